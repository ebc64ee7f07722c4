//! The abstract machine: its state, and the steps that lie outside the emulator's loop.

mod bag;
mod choice;
mod clause_walks;
mod clauses;
mod collector;
mod confinement;
mod continuation;
mod control;
mod emulator;
mod limits;
mod linking;
mod loader;
#[cfg(target_arch = "x86_64")]
mod native;
mod parallel;
mod priority;
mod registers;
mod shared_clauses;
mod tabling;

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashMap;

pub(crate) use bag::Bag;
pub(crate) use clauses::strip_module;
pub(crate) use confinement::BYTES_PER_NAME;
pub(crate) use loader::{Load, SourceFile};
pub use parallel::{Activity, Sharing, Team};

use self::loader::Loader;
use crate::code::{Address, Builtin, Code, REGISTERS};
use crate::database::Database;
use crate::error::Result;
use crate::host::Terms;
use crate::names::{Module, PredId};
use crate::stream::Streams;
use crate::syntax::Syntax;
use crate::term::Cell;
use crate::watch::Watch;

/// The resolved arguments of a builtin.
pub(crate) type Args = [Cell; Builtin::MAX_ARITY];

/// It may grow the heap, but never collects it and never changes the registers.
pub(crate) type BuiltinFunction = fn(&mut Machine, &Args) -> Result<bool>;

/// Runs queries, one at a time, on one thread at a time.
///
/// What it asserts, its global variables, flags, operators and streams are its own. It shares the
/// rest with its [`Program`](crate::Program). It dereferences to [`Terms`], with which the host builds goals.
pub struct Machine {
    pub(crate) terms: Terms,
    /// The X registers.
    pub(crate) registers: Box<[Cell]>,
    /// Environments. At a frame's position lie its caller's position and the continuation; its
    /// variables lie below them.
    frames: Vec<Cell>,
    /// Choice points, laid out as `choice.rs` says.
    choices: Vec<Cell>,
    /// The position of the current frame: the WAM's E.
    frame: usize,
    /// The position of the newest choice point: B.
    newest_choice: usize,
    /// The newest choice point when the current predicate was called, to which it cuts: B0.
    cut_level: usize,
    /// The level of the newest of `fences`, or zero.
    top_fence: usize,
    /// The choice points that other machines of the team know of, oldest first.
    fences: Vec<parallel::Fence>,
    member: Option<Box<parallel::Membership>>,
    /// The NUMA domain whose replica of the code it calls, if its team has several.
    domain: Option<usize>,
    /// Where the current predicate returns to: CP.
    continuation: Address,
    /// The heap cells below this hold the host's terms, and the collector does not move them.
    host_cells: usize,
    /// The heap size, in bytes, at which the next call collects garbage.
    collect_at: u64,
    /// How many inferences are left until the next check for interrupts and limits.
    calls_left: i64,
    /// How many returns and failures are left until the next check, which calls may never reach.
    returns_left: i32,
    /// The inferences between checks.
    quantum: i64,
    /// The inferences made before the last check.
    earlier_inferences: u64,
    /// The code of each predicate by its number; zero until it is first called.
    linked: Vec<Address>,
    /// A cache, without a lock, of the numbers of predicates.
    numbers: FxHashMap<(Cell, Module), PredId>,
    /// The entries of `linked` that have a functor, or lead to a predicate that has it.
    linked_by_functor: FxHashMap<Cell, Vec<PredId>>,
    tabling: tabling::Tabling,
    /// Code that has been replaced, but may still be running.
    retired: Vec<Arc<Code>>,
    sweep_at: usize,
    pub(crate) database: Database,
    /// The function of each builtin, by its number.
    functions: &'static [BuiltinFunction],
    /// Roughly, the bytes that the program has stored off the stacks: clauses, globals and names.
    pub(crate) stored_bytes: usize,
    /// The solutions so far of each running `findall/3`.
    pub(crate) bags: Vec<Bag>,
    pub(crate) is_random_seeded: bool,
    pub(crate) stack_limit: usize,
    pub(crate) watch: Watch,
    pub(crate) samples: Option<FxHashMap<PredId, u64>>,
    pub(crate) streams: Streams,
    pub(crate) loader: Loader,
    pub(crate) started: Instant,
}

impl Machine {
    pub(crate) fn with(
        mut database: Database,
        syntax: Syntax,
        functions: &'static [BuiltinFunction],
    ) -> Machine {
        database.tables = Arc::default();
        database.open_shared_stores();
        let mut machine = Machine {
            terms: Terms::new(syntax),
            registers: vec![Cell::default(); REGISTERS].into(),
            frames: Vec::new(),
            choices: Vec::new(),
            frame: 0,
            newest_choice: 0,
            cut_level: 0,
            top_fence: 0,
            fences: Vec::new(),
            member: None,
            domain: None,
            quantum: limits::QUANTUM,
            is_random_seeded: false,
            continuation: Address::default(),
            host_cells: 0,
            collect_at: 0,
            calls_left: limits::QUANTUM,
            earlier_inferences: 0,
            returns_left: limits::QUANTUM as i32,
            linked: Vec::new(),
            numbers: FxHashMap::default(),
            linked_by_functor: FxHashMap::default(),
            tabling: tabling::Tabling::default(),
            retired: Vec::new(),
            sweep_at: 0,
            database,
            functions,
            stored_bytes: 0,
            bags: Vec::new(),
            stack_limit: 1 << 30,
            watch: Watch::default(),
            samples: None,
            streams: Streams::standard(),
            loader: Loader::default(),
            started: Instant::now(),
        };
        machine.clear();
        machine
    }

    /// How many predicates the machine has called. Builtins that compile to instructions, such as
    /// arithmetic and unification, do not count; each retry of a foreign predicate does.
    pub fn inferences(&self) -> u64 {
        self.earlier_inferences + (self.quantum - self.calls_left) as u64
    }

    /// An address in the machine's heap, for asking the kernel which node holds its pages.
    pub fn stack_address(&self) -> usize {
        self.terms.heap.cells.as_ptr().addr()
    }
}

impl Deref for Machine {
    type Target = Terms;

    #[inline]
    fn deref(&self) -> &Terms {
        &self.terms
    }
}

impl DerefMut for Machine {
    #[inline]
    fn deref_mut(&mut self) -> &mut Terms {
        &mut self.terms
    }
}
