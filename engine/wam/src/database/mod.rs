//! The predicates of a program.

mod effects;
mod image;
mod lazy_store;
mod modules;
mod packed_code;
mod packing;
mod pages;
mod shared;
mod store;
mod tables;
mod undefined;

use std::sync::{Arc, LazyLock, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use image::Contents;
pub(crate) use lazy_store::LazyStore;
pub(crate) use modules::ModuleKind;
pub(crate) use shared::SharedClauses;
pub(crate) use store::Cursor;
pub(crate) use tables::{CompleteTables, Variant, table_footprint};

use self::modules::Modules;
use self::pages::Pages;
use crate::code::{
    Access, Address, BranchStep, Builtin, BuiltinTable, Clause, Code, Instr, Service, TableStep,
};
use crate::compile::compile;
use crate::host::Foreign;
use crate::names::{Module, PredId};
use crate::term::{Atom, Cell, HeldAtoms, Record, Tag, TermCells, atom};

/// A static predicate with more clauses is not compiled whole, but indexed on demand.
const MAX_COMPILED_CLAUSES: usize = 256;

#[derive(Clone)]
pub(crate) enum Native {
    Builtin(&'static Builtin),
    Service(Service),
    Foreign(Arc<Foreign>),
}

#[derive(Clone, Default)]
pub(crate) struct Predicate {
    pub native: Option<Native>,
    pub store: LazyStore,
    pub dynamic: bool,
    pub discontiguous: bool,
    pub multifile: bool,
    /// A bit for each argument that is a goal, a clause or a name in the caller's module.
    pub goal_arguments: u32,
    /// Present if it is tabled: `[]`, or the mode of each argument.
    pub table_modes: Option<Arc<Record>>,
    /// Compiled at the first call.
    pub code: OnceLock<Arc<Code>>,
}

impl Predicate {
    pub const MOST_GOAL_PLACES: usize = u32::BITS as usize;

    /// The `goal_arguments` that a head of `meta_predicate/1` declares; `None` if one lies too far on.
    pub fn goal_places(cells: &[Cell], head: Cell) -> Option<u32> {
        let is_goal = |kind: Cell| match kind.as_atom() {
            Some(name) => [":", "^", "//", "body", "module"].contains(&name.name()),
            None => kind.is(Tag::Int),
        };
        let kinds = (0..).zip(cells.args_of(head));
        let mut places = kinds.filter(|&(_, &kind)| is_goal(cells.resolve(kind)));
        places.try_fold(0, |bits, (place, _)| Some(bits | 1_u32.checked_shl(place)?))
    }

    pub fn native(native: Native) -> Predicate {
        Predicate {
            native: Some(native),
            ..Predicate::default()
        }
    }

    pub fn is_defined(&self) -> bool {
        let declared = self.dynamic || self.discontiguous || self.multifile;
        declared || self.native.is_some() || self.store.len() > 0
    }

    /// Whether calls walk the store, and do not run code compiled from all the clauses.
    pub fn runs_from_store(&self) -> bool {
        self.dynamic || self.store.len() > MAX_COMPILED_CLAUSES
    }

    /// The predicate's code and that of its stored rules, as far as they have been compiled.
    pub fn codes(&self) -> impl Iterator<Item = &Arc<Code>> {
        let has_own_code = self.runs_from_store() && self.store.has_rules;
        let rules = has_own_code.then(|| self.store.clauses());
        let rules = rules.into_iter().flatten();
        let codes = [&self.code].into_iter().chain(rules.map(|rule| &rule.code));
        codes.filter_map(OnceLock::get)
    }

    pub fn holds_code_at(&self, address: Address) -> bool {
        self.codes().any(|code| code.position(address).is_some())
    }

    /// Whether it has a cut that follows a call, interprets a body that could, or is `catch/3`.
    pub fn may_prune_after_a_call(&self) -> bool {
        let mut instructions = self.codes().flat_map(|code| &code.instructions);
        instructions.any(|step| match &**step {
            Instr::Cut { .. } => true,
            Instr::Builtin { builtin, .. } => builtin.name == "$leave_catch",
            Instr::Call { pred, .. }
            | Instr::Execute { pred }
            | Instr::DeallocateExecute { pred } => {
                pred.functor() == Cell::functor(atom::CONTROL, 3)
            }
            _ => false,
        })
    }

    fn compile(&self, pred: PredId, builtins: &'static BuiltinTable) -> Code {
        match self.native.clone() {
            Some(Native::Builtin(builtin)) => Code::stub([
                Instr::Builtin {
                    args: [0, 1, 2],
                    builtin,
                },
                Instr::Proceed,
            ]),
            Some(Native::Service(service)) => Code::stub([Instr::Service(service)]),
            Some(Native::Foreign(foreign)) => Code::stub([
                Instr::Foreign {
                    foreign: foreign.clone(),
                },
                Instr::ForeignRedo { foreign },
            ]),
            None if self.runs_from_store() => {
                Code::stub([Instr::Service(Service::Stored { pred })])
            }
            None => self.store.packed_code().unwrap_or_else(|| {
                let clauses: Vec<_> = self.store.clauses().collect();
                compile(&clauses, pred.functor().arity(), pred.module(), builtins)
            }),
        }
    }
}

/// What a call to an undefined procedure does.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Unknown {
    #[default]
    Error,
    Fail,
    Warning,
}

/// When a predicate is translated to the processor's own instructions.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum NativeCode {
    #[default]
    WhenBusy,
    Never,
    AtFirstCall,
}

/// Cloning is shallow: a predicate is copied when one of its holders changes it.
#[derive(Clone)]
pub(crate) struct Database {
    pub builtins: &'static BuiltinTable,
    predicates: Pages<Predicate>,
    modules: Arc<Modules>,
    /// Unlike the rest, these change in place. Each machine starts with its own.
    pub tables: Arc<CompleteTables>,
    /// The files that asked for a library that is missing. Their unknown procedures are no news.
    pub incomplete_files: Vec<Atom>,
    pub globals: FxHashMap<Atom, Arc<Record>>,
    pub unknown: Unknown,
    pub native_code: NativeCode,
    /// The predicates whose alternatives stay with the machine that calls them.
    pub sequential: Vec<PredId>,
    /// Those whose alternatives are given away even among suspended branches.
    pub parallel: Vec<PredId>,
    /// The clauses of the asynchronous predicates. These too change in place, and in a program are empty.
    pub shared: FxHashMap<PredId, Arc<SharedClauses>>,
    /// A shard is being solved, and other shards would not see a side effect.
    pub refuses_effects: bool,
    /// The predicates that the host has closed to every change.
    pub sealed: Arc<FxHashSet<PredId>>,
    /// The names of predicates, global variables, operators and source files.
    names: Arc<HeldAtoms>,
}

impl Database {
    fn empty(builtins: &'static BuiltinTable) -> Database {
        Database {
            builtins,
            predicates: Pages::default(),
            modules: Arc::default(),
            tables: Arc::default(),
            incomplete_files: Vec::new(),
            globals: FxHashMap::default(),
            unknown: Unknown::default(),
            native_code: NativeCode::default(),
            sequential: vec![Database::repeat()],
            parallel: Vec::new(),
            shared: FxHashMap::default(),
            refuses_effects: false,
            sealed: Arc::default(),
            names: Arc::default(),
        }
    }

    /// `repeat/0` is sequential: a copy of a loop that polls could take what the loop waits for.
    pub fn repeat() -> PredId {
        static REPEAT: LazyLock<PredId> =
            LazyLock::new(|| PredId::new(Cell::functor(Atom::new("repeat"), 0), Module::LIBRARY));
        *REPEAT
    }

    /// A database of the predicates that are written in Rust.
    pub fn with_builtins(builtins: &'static BuiltinTable) -> Database {
        let mut database = Database::empty(builtins);
        let mut add = |name: Atom, arity, native| {
            let id = PredId::new(Cell::functor(name, arity), Module::LIBRARY);
            let mut predicate = Predicate::native(native);
            let takes_goal = ["call", "clause", "assert", "asserta", "assertz", "abolish"];
            predicate.goal_arguments = takes_goal.contains(&name.name()).into();
            *database.edit(id) = predicate;
        };
        for builtin in &builtins.all {
            add(
                Atom::new(builtin.name),
                builtin.arity,
                Native::Builtin(builtin),
            );
        }
        for extra in 0..=10 {
            add(
                atom::CALL,
                usize::from(extra) + 1,
                Native::Service(Service::MetaCall { extra }),
            );
        }
        add(Atom::new("$catch"), 2, Native::Service(Service::Catch));
        add(Atom::new("$fork"), 4, Native::Service(Service::Fork));
        for (name, arity, step) in [
            ("$table_find", 3, TableStep::Find),
            ("$table_clauses", 1, TableStep::Clauses),
            ("$table_consume", 2, TableStep::Consume),
            ("$table_feed", 0, TableStep::Feed),
            ("abolish_all_tables", 0, TableStep::Abolish),
        ] {
            add(
                Atom::new(name),
                arity,
                Native::Service(Service::Table(step)),
            );
        }
        for (name, arity, step) in [
            ("$set_branch_aside", 4, BranchStep::SetAside),
            ("$resume_branch", 3, BranchStep::Resume),
            ("$suspend", 1, BranchStep::Suspend),
            ("$resume", 1, BranchStep::Wake),
        ] {
            add(
                Atom::new(name),
                arity,
                Native::Service(Service::Branch(step)),
            );
        }
        for (name, access) in [("clause", Access::Inspect), ("$retract", Access::Retract)] {
            add(
                Atom::new(name),
                2,
                Native::Service(Service::Clauses { access }),
            );
        }
        database
    }

    #[inline]
    pub fn get(&self, id: PredId) -> Option<&Predicate> {
        self.predicates.get(id.index())
    }

    /// The code of the predicate `id` for a domain, compiled now if this is its first call there.
    pub fn code<'a>(
        &self,
        id: PredId,
        predicate: &'a Predicate,
        domain: Option<usize>,
    ) -> &'a Code {
        let compile = || predicate.compile(id, self.builtins);
        let code = predicate.code.get_or_init(|| Arc::new(compile()));
        code.in_domain(domain, compile)
    }

    /// The same for one rule of a predicate that runs from its store.
    #[inline]
    pub fn rule_code<'a>(&self, id: PredId, rule: &'a Clause, domain: Option<usize>) -> &'a Code {
        let compile = || compile(&[rule], rule.arguments().len(), id.module(), self.builtins);
        let code = rule.code.get_or_init(|| Arc::new(compile()));
        code.in_domain(domain, compile)
    }

    /// Whether a predicate is unchanged in a copy of this database.
    pub fn has_same(&self, copy: &Database, id: PredId) -> bool {
        self.get(id).map(std::ptr::from_ref) == copy.get(id).map(std::ptr::from_ref)
    }

    pub fn defined(&self, id: PredId) -> Option<&Predicate> {
        self.get(id).filter(|predicate| predicate.is_defined())
    }

    /// Keeps a name alive for as long as the database.
    pub fn keep_name(&mut self, name: Atom) {
        if !self.names.covers(name) {
            Arc::make_mut(&mut self.names).hold(name);
        }
    }

    pub fn edit(&mut self, id: PredId) -> &mut Predicate {
        if self.get(id).is_none() {
            self.keep_name(id.functor().name());
            if !self.modules.entries.contains_key(&id.module()) {
                self.edit_module(id.module());
            }
        }
        self.predicates.edit(id.index())
    }

    /// The defined predicates.
    pub fn iter(&self) -> impl Iterator<Item = (PredId, &Predicate)> {
        let all = self.predicates.iter().filter(|(_, p)| p.is_defined());
        all.map(|(index, predicate)| (PredId::from_index(index), predicate))
    }

    /// A copy that shares no clause, index or code with this one.
    pub fn replicate(&self) -> Database {
        let mut replica = Database {
            unknown: self.unknown,
            native_code: self.native_code,
            sequential: self.sequential.clone(),
            parallel: self.parallel.clone(),
            shared: self.shared.clone(),
            sealed: Arc::new((*self.sealed).clone()),
            names: self.names.clone(),
            modules: self.modules.clone(),
            tables: self.tables.clone(),
            ..Database::empty(self.builtins)
        };
        for (id, predicate) in self.iter() {
            *replica.edit(id) = Predicate {
                native: predicate.native.clone(),
                store: predicate.store.replicate(),
                code: OnceLock::new(),
                table_modes: predicate.table_modes.clone(),
                ..*predicate
            };
        }
        let globals = self.globals.iter();
        replica.globals = globals
            .map(|(&key, value)| (key, Arc::new((**value).clone())))
            .collect();
        replica
    }
}
