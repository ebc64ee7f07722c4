//! How predicates and places in the source are named. Predicates are numbered for the whole process.

use std::fmt;
use std::sync::{LazyLock, PoisonError, RwLock};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::syntax::quote_atom;
use crate::term::{Atom, Cell, atom};

/// Whose code a text or a goal is.
///
/// A call reaches the definition of its own scope if there is one, and else that of the other. So
/// a user may define `append/3` without changing what library code calls. The scopes are the
/// modules `user` and `library`, and a module file belongs to the scope that loads it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Scope {
    /// The user's programs.
    User,
    /// Builtins, the standard library, foreign predicates and the host's own Prolog code.
    Library,
}

/// A name space of predicates.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Module(pub Atom);

impl Module {
    pub const USER: Module = Module(atom::USER);
    pub const LIBRARY: Module = Module(atom::LIBRARY);
    /// What the host's files define and export for each other, but not for the user.
    pub const INTERNAL: Module = Module(atom::INTERNAL);

    /// Whether it is the name under which other Prologs have a part of the standard library.
    pub fn is_part_of_library(self) -> bool {
        ["apply", "assoc", "error", "lists", "ordsets", "pairs"].contains(&self.0.name())
    }

    pub fn cell(self) -> Cell {
        Cell::atom(self.0)
    }
}

impl From<Scope> for Module {
    fn from(scope: Scope) -> Module {
        match scope {
            Scope::User => Module::USER,
            Scope::Library => Module::LIBRARY,
        }
    }
}

/// A functor in a module. It means the same in every program, and so does code that calls it.
///
/// It does not hold its names. When the number of a freed atom is given out again, so is this.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct PredId(u32);

struct Numbering {
    names: boxcar::Vec<(Cell, Module)>,
    numbers: RwLock<FxHashMap<(Cell, Module), PredId>>,
}

static NUMBERING: LazyLock<Numbering> = LazyLock::new(|| Numbering {
    names: boxcar::Vec::new(),
    // Room for a library, so that loading one does not rehash.
    numbers: RwLock::new(FxHashMap::with_capacity_and_hasher(3000, FxBuildHasher)),
});

impl PredId {
    pub fn new(functor: Cell, module: impl Into<Module>) -> PredId {
        let name = (functor, module.into());
        PredId::find(functor, name.1).unwrap_or_else(|| {
            let Numbering { names, numbers } = &*NUMBERING;
            let mut numbers = numbers.write().unwrap_or_else(PoisonError::into_inner);
            *(numbers.entry(name)).or_insert_with(|| PredId(names.push(name) as u32))
        })
    }

    /// `None` if nothing in the process has named it yet.
    pub fn find(functor: Cell, module: Module) -> Option<PredId> {
        let numbers = NUMBERING.numbers.read();
        let numbers = numbers.unwrap_or_else(PoisonError::into_inner);
        numbers.get(&(functor, module)).copied()
    }

    pub fn from_index(index: usize) -> PredId {
        PredId(index as u32)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn functor(self) -> Cell {
        NUMBERING.names[self.index()].0
    }

    pub fn module(self) -> Module {
        NUMBERING.names[self.index()].1
    }
}

/// `name/arity`.
pub(crate) fn indicator(functor: Cell) -> String {
    format!("{}/{}", quote_atom(functor.name()), functor.arity())
}

/// The builtins of the standard, and the other control constructs: each name with its arities.
const PROTECTED: &str = r"
    ,:2 ;:2 |:2 ->:2 *->:2 =>:2 ::2 :-:12 .:2 !:0 \+:1 true:0 fail:0 false:0 call:12345678 catch:3 throw:1
    once:1 repeat:0 forall:2 findall:3 bagof:3 setof:3 halt:01 =:2 \=:2 unify_with_occurs_check:2
    subsumes_term:2 var:1 nonvar:1 atom:1 number:1 atomic:1 compound:1 integer:1 float:1 callable:1
    ground:1 acyclic_term:1 ==:2 \==:2 @<:2 @>:2 @=<:2 @>=:2 compare:3 sort:2 keysort:2 functor:3
    arg:3 =..:2 copy_term:2 term_variables:2 is:2 =:=:2 =\=:2 <:2 >:2 =<:2 >=:2 clause:2
    current_predicate:1 asserta:1 assertz:1 retract:1 retractall:1 abolish:1 current_input:1
    current_output:1 set_input:1 set_output:1 open:34 close:12 flush_output:01 stream_property:2
    at_end_of_stream:01 set_stream_position:2 get_char:12 get_code:12 get_byte:12 peek_char:12
    peek_code:12 peek_byte:12 put_char:12 put_code:12 put_byte:12 nl:01 read_term:23 read:12
    write_term:23 write:12 writeq:12 write_canonical:12 op:3 current_op:3
    atom_length:2 atom_concat:3 sub_atom:5 atom_chars:2 atom_codes:2
    char_code:2 number_chars:2 number_codes:2 set_prolog_flag:2 current_prolog_flag:2";

/// Whether no program may define a predicate with this functor.
pub(crate) fn is_protected(functor: Cell) -> bool {
    static ALL: LazyLock<FxHashSet<Cell>> = LazyLock::new(|| {
        let entries = PROTECTED
            .split_whitespace()
            .filter_map(|entry| entry.rsplit_once(':'));
        let functors = entries.flat_map(|(name, arities)| {
            arities
                .bytes()
                .map(|digit| Cell::functor(Atom::new(name), usize::from(digit - b'0')))
        });
        functors.collect()
    });
    ALL.contains(&functor)
}

/// Where a clause was written.
#[derive(Clone, Copy)]
pub(crate) struct SourceLine {
    pub file: Atom,
    pub line: u32,
}

impl fmt::Display for SourceLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}
