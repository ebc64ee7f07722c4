//! Programs: what machines start from.

use std::sync::{Arc, LazyLock};

use crate::builtins;
use crate::code::{Clause, list_code};
use crate::database::{Contents, Database, Predicate};
use crate::diagnostic::{Diagnostic, Severity};
use crate::error::{Error, Result};
use crate::machine::Machine;
use crate::names::{Module, PredId, Scope, indicator};
use crate::syntax::{DoubleQuotes, Input, Operators, Syntax, read_term};
use crate::term::{Atom, Cell, Heap, Record, StackAtoms, TermCells, atom};

/// The standard library. It is read before any Prolog can run, so it holds plain clauses only.
const LIBRARY: &[(&str, &str)] = {
    macro_rules! files {
        ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../library/", $name)))),*] };
    }
    files!(
        "control.pl",
        "error.pl",
        "terms.pl",
        "text.pl",
        "numbers.pl",
        "database.pl",
        "solutions.pl",
        "parallel.pl",
        "join.pl",
        "bestof.pl",
        "asynchronous.pl",
        "io.pl",
        "listing.pl",
        "load.pl",
        "modules.pl",
        "literals.pl",
        "files.pl",
        "tabling.pl",
        "concurrent.pl",
        "dcg.pl",
        "lists.pl",
        "apply.pl",
        "pairs.pl",
        "assoc.pl",
        "ordsets.pl"
    )
};

/// The predicates in which the standard library keeps its state.
const DYNAMIC: [(&str, usize); 7] = [
    ("$meta_predicate", 1),
    ("$loaded", 1),
    ("$flag", 2),
    ("$module_file", 2),
    ("$exported", 2),
    ("$internal_module", 1),
    ("$gives_atom", 2),
];

fn library_id(name: &str, arity: usize) -> PredId {
    PredId::new(Cell::functor(Atom::new(name), arity), Module::LIBRARY)
}

/// Adds the fact `'$library_exports'(Name, Indicators)`, if a program may import a file by name.
fn list_exports(database: &mut Database, file: &str, mut functors: Vec<Cell>) {
    let name = file.trim_end_matches(".pl");
    if !Module(Atom::new(name)).is_part_of_library() {
        return;
    }
    functors.dedup();
    functors.retain(|f| !f.name().name().starts_with('$') && !f.name().name().ends_with('_'));
    let mut heap = Heap::default();
    let indicators: Vec<_> = functors.iter().map(|&f| heap.new_indicator(f)).collect();
    let args = [Cell::named(name), heap.new_list(indicators)];
    let fact = heap.new_named("$library_exports", &args);
    let clause = Clause::new(Record::new(&heap.cells, fact), false, None);
    (database.edit(library_id("$library_exports", 2)).store).add(clause, false);
}

/// Does what `meta_predicate/1` would for each head of `'$standard_meta'/1`.
fn mark_goal_arguments(database: &mut Database) {
    let facts = database.edit(library_id("$standard_meta", 1)).store.clone();
    for Clause { record, .. } in facts.clauses() {
        let head = record.args_of(record.root())[0];
        let functor = record.functor_of(head).expect("a callable head");
        let places = Predicate::goal_places(record.cells(), head).expect("few arguments");
        (database.edit(PredId::new(functor, Module::LIBRARY))).goal_arguments = places;
    }
}

/// Clauses, foreign predicates, operators and flags, ready to be run by any number of machines.
///
/// Cloning is shallow and cheap. Each predicate is compiled at its first call, once for all the
/// machines that share it.
#[derive(Clone)]
pub struct Program {
    pub(crate) database: Database,
    pub(crate) syntax: Syntax,
}

impl Default for Program {
    fn default() -> Program {
        Program::new()
    }
}

impl Program {
    /// The builtins and the standard library.
    pub fn new() -> Program {
        static STANDARD: LazyLock<Program> = LazyLock::new(Program::read_library);
        STANDARD.clone()
    }

    fn read_library() -> Program {
        let (mut database, operators) = (
            Database::with_builtins(&builtins::TABLE),
            Operators::standard(),
        );
        let mut heap = Heap::default();
        for (file, text) in LIBRARY {
            let (mut input, mut functors) = (Input::from_text(text), Vec::new());
            while let Some(parsed) = read_term(
                &mut input,
                &mut heap,
                &operators,
                DoubleQuotes::Codes,
                false,
            )
            .unwrap_or_else(|error| panic!("{file}:{}: {}", error.line, error.message))
            {
                std::mem::take(&mut heap.atoms).pin_all();
                let singleton = parsed.singletons().next();
                debug_assert!(singleton.is_none(), "{file}:{}: singleton", parsed.line);
                let is_rule = heap.match_compound::<2>(parsed.term, atom::NECK).is_some();
                let clause = Clause::new(Record::new(&heap.cells, parsed.term), is_rule, None);
                let functor = clause
                    .record
                    .functor_of(clause.head())
                    .expect("a callable head");
                database
                    .edit(PredId::new(functor, Scope::Library))
                    .store
                    .add(clause, false);
                heap.cells.clear();
                functors.push(functor);
            }
            list_exports(&mut database, file, functors);
        }
        mark_goal_arguments(&mut database);
        let values_of_refs = library_id("$ref_value", 2);
        database.edit(values_of_refs).dynamic = true;
        database.copy_to_shared_store(values_of_refs);
        for (name, arity) in DYNAMIC {
            database.edit(library_id(name, arity)).dynamic = true;
        }
        let syntax = Syntax {
            operators: Arc::new(operators),
            double_quotes: DoubleQuotes::Codes,
        };
        Program { database, syntax }
    }

    /// Loads Prolog text into a scope and runs its directives. `file` names it in messages.
    ///
    /// A faulty clause is reported and left out, and loading goes on. The result is an error only
    /// if a directive halts; the program is then unchanged. To limit what directives may do, or to
    /// catch what they write, use [`Machine::consult`] and [`Machine::freeze`].
    pub fn consult(&mut self, file: &str, text: &str, scope: Scope) -> Result<Vec<Diagnostic>> {
        let mut machine = Machine::new(Arc::new(self.clone()));
        let diagnostics = machine.consult(file, text, scope, &mut ())?;
        *self = machine.freeze();
        Ok(diagnostics)
    }

    /// A warning for each procedure that the clauses of a scope call, but nothing defines.
    pub fn undefined(&self, scope: Scope) -> Vec<Diagnostic> {
        let calls = self.database.undefined_calls(scope).into_iter();
        let warnings = calls.map(|(functor, place)| Diagnostic {
            severity: Severity::Warning,
            file: place.file.to_string(),
            line: place.line,
            message: format!("unknown procedure {}", indicator(functor)),
        });
        warnings.collect()
    }

    /// Whether the scope itself, in any of its modules, has a predicate with this name and arity.
    pub fn defines(&self, name: &str, arity: usize, scope: Scope) -> bool {
        let mut held = StackAtoms::default();
        let functor = Cell::functor(held.intern(name), arity.min(Cell::MAX_ARITY));
        let mut definitions = self.database.definitions(functor).into_iter();
        definitions.any(|(id, _)| self.database.is_host(id.module()) == (scope == Scope::Library))
    }

    /// The program as bytes that load far faster than its text. Foreign predicates are left out:
    /// define them again after loading.
    pub fn to_image(&self) -> Vec<u8> {
        self.database.to_image(&self.syntax, Contents::Clauses)
    }

    /// The same with each predicate's compiled code, for a build to put into an executable.
    pub fn to_compiled_image(&self) -> Vec<u8> {
        self.database
            .to_image(&self.syntax, Contents::ClausesAndCode)
    }

    /// Loads what [`Program::to_image`] of this version of the crate made.
    pub fn from_image(image: &[u8]) -> Result<Program> {
        Program::loaded(Database::from_image(image, &builtins::TABLE))
    }

    /// Loads what [`Program::to_compiled_image`] made, in a fraction of the time: a predicate is
    /// unpacked only at its first use, and is not compiled again.
    ///
    /// # Safety
    ///
    /// The bytes must be exactly those that the same source of this crate made. Their code is run
    /// unchecked.
    #[allow(unsafe_code)]
    pub unsafe fn from_compiled_image(image: &'static [u8]) -> Result<Program> {
        let (bytes, trusted) = (image.into(), Contents::ClausesAndCode);
        Program::loaded(Database::from_unchecked_image(
            bytes,
            trusted,
            &builtins::TABLE,
        ))
    }

    fn loaded(parts: Option<(Database, Syntax)>) -> Result<Program> {
        let (database, syntax) = parts
            .ok_or_else(|| Error::system("the Prolog image is damaged, or from another version"))?;
        Ok(Program { database, syntax })
    }

    /// A copy that shares no clauses, code or indexes with this one. The calling thread copies
    /// the clauses, except those of an image: the threads that run the copy unpack, compile and index it.
    pub fn replicate(&self) -> Program {
        let operators = Arc::new((*self.syntax.operators).clone());
        let syntax = Syntax {
            operators,
            ..self.syntax
        };
        let replica = Program {
            database: self.database.replicate(),
            syntax,
        };
        replica.code_address();
        replica
    }

    /// An address in the program's code, for asking the kernel which node holds its pages.
    pub fn code_address(&self) -> usize {
        let id = PredId::new(Cell::functor(atom::CONTROL, 3), Scope::Library);
        self.database.get(id).map_or(0, |predicate| {
            self.database.code(id, predicate, None).entry().0 as usize
        })
    }

    /// The WAM code of the user's predicates, in the order in which they were written.
    pub fn listing(&self) -> String {
        let mut predicates: Vec<_> = self
            .database
            .iter()
            .filter(|(id, _)| !self.database.is_host(id.module()))
            .collect();
        predicates.sort_by_key(|(_, predicate)| {
            predicate
                .store
                .clauses()
                .next()?
                .place
                .map(|place| (place.file.name(), place.line))
        });
        let mut out = String::new();
        for (id, predicate) in predicates {
            if id.module() != Module::USER {
                out += &format!("{}:", id.module().0);
            }
            out += &format!("{}:\n", indicator(id.functor()));
            list_code(self.database.code(id, predicate, None), &mut out);
            let stored = predicate
                .store
                .clauses()
                .filter(|_| predicate.runs_from_store());
            stored
                .filter(|c| c.is_rule)
                .for_each(|rule| list_code(self.database.rule_code(id, rule, None), &mut out));
            out.push('\n');
        }
        out
    }
}
