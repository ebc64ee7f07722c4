//! The bridge to the Prolog code in `prolog/`: its foreign predicates, and the calls into it.

mod descriptors;
mod driver;
mod guard;
mod interpreter;
mod knots;
mod outline;
mod parser;
mod patterns;
mod planner;
mod postprocess;
mod rules;
mod scores;
mod sequences;
mod team;
mod terms;

use std::sync::{Arc, LazyLock};

use borealis_scanner::Alphabet;
use borealis_wam::Program;

pub use self::descriptors::{Syntax, fault_in};
pub use self::driver::drive;
use self::guard::Guard;
pub use self::interpreter::{Interpreter, Supervision};
pub use self::parser::{MAX_PATTERN_BYTES, ParsedPattern, PatternSource};
use self::patterns::CompiledPatterns;
pub use self::planner::Planner;
pub use self::postprocess::post_process_saved;
pub use self::rules::{DoubleQuotes, RuleSource};
use self::sequences::Sequences;
pub use self::team::with_team;
use crate::error::{Error, Result};
use crate::model::{Frequencies, Language};
use crate::pipeline::Searcher;

/// What the sequence library keeps for one machine. Lend it to each of that machine's queries.
pub struct Context {
    /// The language of the search's patterns, which is the default for those of its rules.
    language: Language,
    frequencies: Frequencies,
    supervision: Supervision,
    /// Whether any of the machine's code is the user's.
    runs_rules: bool,
    sequences: Sequences,
    patterns: CompiledPatterns,
    searcher: Option<Searcher>,
    /// For `fold/3`, made on first use.
    folder: Option<borealis_fold::Folder>,
    guard: Guard,
}

impl Context {
    fn new(language: Language, supervision: Supervision) -> Self {
        Self {
            language,
            frequencies: Frequencies::uniform(language.alphabet()),
            supervision,
            runs_rules: false,
            sequences: Sequences::default(),
            patterns: CompiledPatterns::default(),
            searcher: None,
            folder: None,
            guard: Guard::default(),
        }
    }
}

impl Default for Context {
    /// For programs that are no search.
    fn default() -> Self {
        Self {
            runs_rules: true,
            ..Self::new(Language::PatScan(Alphabet::Dna), Supervision::default())
        }
    }
}

/// The Prolog library, the searches and the sequence library. Its goals need a [`Context`].
///
/// All searches share it, so that each predicate is compiled once.
pub fn library() -> Result<Arc<Program>> {
    static LIBRARY: LazyLock<std::result::Result<Arc<Program>, String>> = LazyLock::new(|| {
        load_library()
            .map(Arc::new)
            .map_err(|error| error.to_string())
    });
    LIBRARY.clone().map_err(Error::failed)
}

fn load_library() -> std::result::Result<Program, borealis_wam::Error> {
    let image = include_bytes!(concat!(env!("OUT_DIR"), "/search.image"));
    // SAFETY: build.rs has just made these bytes, with the engine that is linked here.
    #[allow(unsafe_code)]
    let mut program = unsafe { Program::from_compiled_image(image) }?;
    driver::define(&mut program);
    guard::define(&mut program);
    knots::define(&mut program);
    patterns::define(&mut program);
    planner::define(&mut program);
    postprocess::define(&mut program);
    scores::define(&mut program);
    sequences::define(&mut program);
    #[cfg(test)]
    program.define("provoke_panic", 0, |_, _: &mut Context| panic!("provoked"));
    Ok(program)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_prolog_code_calls_nothing_undefined_but_the_users_goal() {
        let undefined = super::library()
            .unwrap()
            .undefined(borealis_wam::Scope::Library);
        let undefined: Vec<_> = undefined.iter().map(|call| &call.message).collect();
        assert_eq!(undefined, ["unknown procedure '--where'/0"]);
    }
}
