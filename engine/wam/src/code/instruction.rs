//! The instruction set.

use std::any::Any;
use std::ops::Deref;
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, OnceLock};

use super::{Builtin, Slot, VarSet};
use crate::arithmetic::{Binary, Comparison, Unary};
use crate::host::Foreign;
use crate::names::{Module, PredId, SourceLine};
use crate::term::{Atom, Cell, HeldAtoms, Record, Tag, TermCells, atom};

/// A distance in instructions, counted from the one after the jump.
pub(crate) type Jump = i32;

/// Where an instruction lies in memory.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(crate) struct Address(pub u64);

impl Address {
    pub fn of(instruction: *const Step) -> Address {
        Address(instruction.expose_provenance() as u64)
    }
}

/// An instruction in its place in the code. Both have the same address.
#[repr(C)]
pub(crate) struct Step {
    instruction: Instr,
    /// Where native code takes over from here; zero if it does not.
    pub native: AtomicUsize,
}

impl Step {
    pub const fn new(instruction: Instr) -> Step {
        Step {
            instruction,
            native: AtomicUsize::new(0),
        }
    }
}

impl Deref for Step {
    type Target = Instr;

    #[inline(always)]
    fn deref(&self) -> &Instr {
        &self.instruction
    }
}

/// Compiled code. It never changes and refers to nothing in any machine, so threads share it.
pub(crate) struct Code {
    pub instructions: Vec<Step>,
    /// Where each clause starts, and where it was written.
    pub clauses: Vec<(usize, Option<SourceLine>)>,
    /// Those of its clauses, which it may outlive.
    pub atoms: HeldAtoms,
    /// The first of a chain of copies, each with its NUMA domain.
    pub replica: OnceLock<Box<(usize, Code)>>,
    /// Owns the native code, once that has been asked for.
    pub translation: OnceLock<Box<dyn Any + Send + Sync>>,
}

impl Code {
    pub fn stub(instructions: impl IntoIterator<Item = Instr>) -> Code {
        Code {
            instructions: instructions.into_iter().map(Step::new).collect(),
            clauses: Vec::new(),
            atoms: HeldAtoms::default(),
            replica: OnceLock::new(),
            translation: OnceLock::new(),
        }
    }

    pub fn entry(&self) -> Address {
        Address::of(self.instructions.as_ptr())
    }

    /// The copy for a domain. The first thread there to need it compiles it, in its own memory.
    pub fn in_domain(&self, domain: Option<usize>, compile: impl Fn() -> Code) -> &Code {
        let (Some(domain), mut code) = (domain, self) else {
            return self;
        };
        loop {
            let (home, replica) = &**code
                .replica
                .get_or_init(|| Box::new((domain, compile().in_own_memory())));
            if *home == domain {
                return replica;
            }
            code = replica;
        }
    }

    fn in_own_memory(mut self) -> Code {
        self.instructions = super::local_memory::localised(self.instructions);
        self
    }

    /// The code itself, and its replicas.
    pub fn copies(&self) -> impl Iterator<Item = &Code> {
        std::iter::successors(Some(self), |code| Some(&code.replica.get()?.1))
    }

    /// The number of the instruction at `address`, if it is in this code or in a replica of it.
    pub fn position(&self, address: Address) -> Option<usize> {
        self.copies().find_map(|code| {
            let position = address.0.checked_sub(code.entry().0)? as usize / size_of::<Step>();
            (position < code.instructions.len()).then_some(position)
        })
    }

    pub fn place_at(&self, address: Address) -> Option<SourceLine> {
        let position = self.position(address)?;
        self.clauses
            .iter()
            .rfind(|(start, _)| *start <= position)?
            .1
    }
}

/// The kinds of term that pass a type test: one bit for each tag, and one for floats.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TypeTest(pub u8);

impl TypeTest {
    const FLOAT: u8 = 1 << 6;
    const INTEGER: u8 = 1 << Tag::Int as u8 | 1 << Tag::Boxed as u8;
    const VAR: u8 = 1 << Tag::Ref as u8;
    const ATOM: u8 = 1 << Tag::Atom as u8;
    const COMPOUND: u8 = 1 << Tag::Struct as u8 | 1 << Tag::List as u8;
    const TESTS: [(Atom, u8); 9] = [
        (atom::VAR, TypeTest::VAR),
        (atom::NONVAR, !TypeTest::VAR),
        (atom::ATOM, TypeTest::ATOM),
        (atom::INTEGER, TypeTest::INTEGER),
        (atom::FLOAT, TypeTest::FLOAT),
        (atom::NUMBER, TypeTest::INTEGER | TypeTest::FLOAT),
        (
            atom::ATOMIC,
            TypeTest::INTEGER | TypeTest::FLOAT | TypeTest::ATOM,
        ),
        (atom::COMPOUND, TypeTest::COMPOUND),
        (atom::CALLABLE, TypeTest::COMPOUND | TypeTest::ATOM),
    ];

    pub fn of_test(name: Atom) -> Option<TypeTest> {
        TypeTest::TESTS
            .iter()
            .find(|test| test.0 == name)
            .map(|test| TypeTest(test.1))
    }

    pub fn name(self) -> &'static str {
        TypeTest::TESTS
            .iter()
            .find(|test| test.1 == self.0)
            .map_or("", |test| test.0.name())
    }

    #[inline(always)]
    pub fn accepts(self, term: Cell, is_float: impl FnOnce() -> bool) -> bool {
        let kind = if term.is(Tag::Boxed) && is_float() {
            TypeTest::FLOAT
        } else {
            1 << (term.0 & 7)
        };
        self.0 & kind != 0
    }
}

/// An open-addressing table from the keys of [`TermCells::key`] to code.
pub(crate) struct KeyTable {
    pub if_var: Jump,
    pub otherwise: Jump,
    pub entries: Box<[(Cell, Jump)]>,
}

impl KeyTable {
    /// No key is a variable.
    pub const VACANT: Cell = Cell::pointer(Tag::Ref, 0);

    pub fn new(cases: &[(Cell, Jump)], if_var: Jump, otherwise: Jump) -> KeyTable {
        let size = (cases.len() * 4).next_power_of_two();
        let entries = vec![(KeyTable::VACANT, otherwise); size].into();
        let mut table = KeyTable {
            if_var,
            otherwise,
            entries,
        };
        for &case in cases {
            let at = table.probe(case.0);
            table.entries[at] = case;
        }
        table
    }

    pub fn cases(&self) -> impl Iterator<Item = (Cell, Jump)> {
        let entries = self.entries.iter().copied();
        entries.filter(|&(key, _)| key != KeyTable::VACANT)
    }

    #[inline(always)]
    fn probe(&self, key: Cell) -> usize {
        let mask = self.entries.len() - 1;
        let mut at = ((key.0 ^ key.0 >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize;
        loop {
            at &= mask;
            if self.entries[at].0 == key || self.entries[at].0 == KeyTable::VACANT {
                return at;
            }
            at += 1;
        }
    }

    /// Where to go for a resolved term.
    #[inline(always)]
    pub fn target(&self, heap: &[Cell], term: Cell) -> Jump {
        heap.key(term)
            .map_or(self.if_var, |key| self.entries[self.probe(key)].1)
    }
}

pub(crate) struct OrderTable {
    /// The right operand; without one, `constant` is.
    pub right: Option<Slot>,
    pub constant: Cell,
    /// For less, equal and greater, and for operands that are not both small integers.
    pub targets: [Jump; 4],
}

/// The frame of a clause that waits for a call.
pub(crate) struct CallSite {
    /// The variables that matter after the call.
    pub live: VarSet,
    /// Those of them that hold a level to cut to.
    pub levels: VarSet,
    pub frame_size: u16,
}

/// How a walk over stored clauses uses each one.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Access {
    Call,
    Inspect,
    Retract,
}

#[repr(u8)]
pub(crate) enum Instr {
    // Loading registers.
    Move {
        to: Slot,
        from: Slot,
    },
    Move2 {
        to: [Slot; 2],
        from: [Slot; 2],
    },
    PutVar {
        to: Slot,
        also: Slot,
    },
    PutConst {
        to: Slot,
        value: Cell,
    },
    PutRecord {
        to: Slot,
        record: Box<Record>,
    },
    PutList {
        to: Slot,
        head: Slot,
        tail: Slot,
    },
    /// `Set` instructions for the arguments follow.
    PutStruct {
        to: Slot,
        functor: Cell,
    },
    SetVar {
        to: Slot,
    },
    SetVal {
        from: Slot,
    },
    SetVal2 {
        from: [Slot; 2],
    },
    SetConst {
        value: Cell,
    },

    // Unification.
    GetVal {
        slot: Slot,
        other: Slot,
    },
    GetConst {
        slot: Slot,
        value: Cell,
    },
    /// `Unify` instructions follow: they read the arguments, or write them if `slot` was unbound.
    GetStruct {
        slot: Slot,
        functor: Cell,
    },
    GetList {
        slot: Slot,
    },
    GetListVarVar {
        slot: Slot,
        head: Slot,
        tail: Slot,
    },
    GetListValVar {
        slot: Slot,
        head: Slot,
        tail: Slot,
    },
    GetListConstVar {
        slot: Slot,
        tail: Slot,
        head: Cell,
    },
    UnifyVar {
        to: Slot,
    },
    UnifyVar2 {
        to: [Slot; 2],
    },
    UnifyVal {
        from: Slot,
    },
    UnifyConst {
        value: Cell,
    },

    // Arithmetic. An operand may be any term: all but small integers take a slow path.
    Add {
        to: Slot,
        left: Slot,
        right: Slot,
    },
    Subtract {
        to: Slot,
        left: Slot,
        right: Slot,
    },
    AddInt {
        to: Slot,
        left: Slot,
        right: Cell,
    },
    Apply1 {
        op: Unary,
        to: Slot,
        from: Slot,
    },
    Apply2 {
        op: Binary,
        to: Slot,
        left: Slot,
        right: Slot,
    },
    Apply2Int {
        op: Binary,
        to: Slot,
        left: Slot,
        right: Cell,
    },

    // Tests, which jump if they do not hold and need no choice point.
    Compare {
        orders: Comparison,
        left: Slot,
        right: Slot,
        or: Jump,
    },
    CompareInt {
        orders: Comparison,
        left: Slot,
        or: Jump,
        right: Cell,
    },
    TestKind {
        kinds: TypeTest,
        slot: Slot,
        or: Jump,
    },
    TestSame {
        expected: bool,
        left: Slot,
        right: Slot,
        or: Jump,
    },
    TestUnifyConst {
        slot: Slot,
        or: Jump,
        value: Cell,
    },

    // Calls.
    Allocate {
        size: u16,
    },
    Call {
        pred: PredId,
        site: Box<CallSite>,
    },
    Execute {
        pred: PredId,
    },
    DeallocateExecute {
        pred: PredId,
    },
    Proceed,
    DeallocateProceed,
    /// A builtin of more than three arguments finds them in the registers from `args[0]` on.
    Builtin {
        args: [Slot; 3],
        builtin: &'static Builtin,
    },
    Goto {
        to: Jump,
    },
    Fail,

    // Choosing a clause.
    SwitchList {
        slot: Slot,
        if_var: Jump,
        if_list: Jump,
        otherwise: Jump,
    },
    SwitchKey {
        slot: Slot,
        table: Box<KeyTable>,
    },
    SwitchOrder {
        left: Slot,
        table: Box<OrderTable>,
    },
    /// Loads the head of a register that is known to hold a list.
    PeekHead {
        to: Slot,
        list: Slot,
    },
    Try {
        arity: u16,
        clause: Jump,
    },
    Retry {
        clause: Jump,
    },
    Trust {
        clause: Jump,
    },

    // Choice points inside a clause, and cuts. A level is a choice point's position, as an integer.
    TryElse {
        level: Slot,
        or: Jump,
    },
    /// `live` is as in a [`CallSite`]; a clause with no frame has none.
    Else {
        /// It begins a branch of a disjunction, and not what follows a condition or a `findall/3`.
        is_branch: bool,
        /// It is reached if a negated goal fails.
        ends_negation: bool,
        live: Option<Box<VarSet>>,
    },
    GetLevel {
        to: Slot,
    },
    NeckCut,
    /// Removes the choice points above a level.
    Cut {
        level: Slot,
    },
    /// Removes the choice point at a level too.
    Commit {
        level: Slot,
    },
    /// Removes only the choice point at a level.
    SoftCommit {
        level: Slot,
    },
    /// Removes the newest choice point and fails.
    Discard,

    /// A step that is too large to be worth a place in the emulator's loop.
    Service(Service),
    Foreign {
        foreign: Arc<Foreign>,
    },
    /// Asks a nondeterministic foreign predicate for its next solution.
    ForeignRedo {
        foreign: Arc<Foreign>,
    },
    /// Returns to the host, with a solution or without.
    Stop {
        solved: bool,
    },
}

#[derive(Clone, Copy)]
pub(crate) enum Service {
    /// `call/N`.
    MetaCall {
        extra: u8,
    },
    /// Pushes the choice point that `throw/1` looks for.
    Catch,
    /// Runs a predicate from its stored clauses.
    Stored {
        pred: PredId,
    },
    /// `clause/2` or `retract/1`.
    Clauses {
        access: Access,
    },
    NextClause,
    /// The same for an asynchronous predicate.
    NextShared,
    /// Comes before a predicate that takes goals from another module, or is tabled.
    Wrapper {
        caller: Module,
        target: PredId,
    },
    Table(TableStep),
    Branch(BranchStep),
    /// Pushes the choice point of `&`.
    Fork,
    /// Backtracks to a choice point that another machine knows of.
    Fence,
}

/// What the library does with the running branch as a whole.
#[derive(Clone, Copy)]
pub(crate) enum BranchStep {
    /// See `machine/priority.rs`.
    SetAside,
    Resume,
    /// See `machine/parallel/clients.rs`.
    Suspend,
    Wake,
}

/// See `machine/tabling`.
#[derive(Clone, Copy)]
pub(crate) enum TableStep {
    Find,
    Clauses,
    Consume,
    Feed,
    Abolish,
}

const _: () = assert!(size_of::<Instr>() == 16);

impl Instr {
    /// Visits every jump of the instruction.
    pub fn each_jump(&mut self, mut visit: impl FnMut(&mut Jump)) {
        match self {
            Instr::Compare { or: jump, .. }
            | Instr::CompareInt { or: jump, .. }
            | Instr::TestKind { or: jump, .. }
            | Instr::TestSame { or: jump, .. }
            | Instr::TestUnifyConst { or: jump, .. }
            | Instr::TryElse { or: jump, .. }
            | Instr::Goto { to: jump }
            | Instr::Try { clause: jump, .. }
            | Instr::Retry { clause: jump }
            | Instr::Trust { clause: jump } => visit(jump),
            Instr::SwitchList {
                if_var,
                if_list,
                otherwise,
                ..
            } => {
                [if_var, if_list, otherwise].into_iter().for_each(visit);
            }
            Instr::SwitchKey { table, .. } => {
                visit(&mut table.if_var);
                visit(&mut table.otherwise);
                table.entries.iter_mut().for_each(|(_, jump)| visit(jump));
            }
            Instr::SwitchOrder { table, .. } => table.targets.iter_mut().for_each(visit),
            _ => {}
        }
    }
}
