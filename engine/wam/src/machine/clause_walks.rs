//! Walks over stored clauses, for a call, `clause/2` and `retract/1`.

use super::choice::{FixedInstr, PREVIOUS};
use super::{Machine, strip_module};
use crate::code::{Access, Address, Clause};
use crate::database::{Cursor, ModuleKind, Predicate};
use crate::error::{Error, Result};
use crate::names::{Module, PredId, is_protected};
use crate::term::{Cell, Heap, Tag, TermCells};

/// The state of a walk over stored clauses, as its choice point keeps it.
#[derive(Clone, Copy)]
struct ClauseWalk {
    pred: PredId,
    access: Access,
    /// The clause to use next. The cursor is already past it.
    slot: u32,
    cursor: Cursor,
}

impl ClauseWalk {
    fn to_words(self) -> [u64; 5] {
        let [a, b, c] = self.cursor.to_words();
        [
            self.pred.index() as u64,
            u64::from(self.slot) << 8 | self.access as u64,
            a,
            b,
            c,
        ]
    }

    fn from_words([pred, slot, a, b, c]: [u64; 5]) -> ClauseWalk {
        ClauseWalk {
            pred: PredId::from_index(pred as usize),
            access: [Access::Call, Access::Inspect, Access::Retract][slot as usize & 3],
            slot: (slot >> 8) as u32,
            cursor: Cursor::from_words([a, b, c]),
        }
    }
}

impl Machine {
    /// The predicate whose clauses a choice point walks, if it does, and how.
    pub(super) fn walk_at(&self, choice: usize) -> Option<(PredId, Access)> {
        let is_shared = self.alternative(choice) == FixedInstr::NextShared.address();
        (self.own_walk_at(choice)).or_else(|| is_shared.then(|| self.shared_walk(choice)))
    }

    /// The same, but for the machine's own clauses only.
    pub(super) fn own_walk_at(&self, choice: usize) -> Option<(PredId, Access)> {
        (self.alternative(choice) == FixedInstr::NextClause.address()).then(|| {
            let walk = ClauseWalk::from_words(self.state(choice));
            (walk.pred, walk.access)
        })
    }

    /// Lets the open walks go on in a later version of their stores, which has indexes of its own.
    pub(super) fn forget_indexes_of_walks(&mut self) {
        let is_walk = |&b: &usize| self.alternative(b) == FixedInstr::NextClause.address();
        for b in self.choice_points().filter(is_walk).collect::<Vec<_>>() {
            let mut walk = ClauseWalk::from_words(self.state(b));
            if let Some(Predicate { store, .. }) = self.database.get(walk.pred) {
                walk.cursor = store.without_index(walk.cursor, walk.slot);
                self.set_state_at(b, walk.to_words());
            }
        }
    }

    pub(super) fn call_stored(&mut self, pred: PredId) -> Address {
        self.start_walk(pred, pred.functor().arity(), Access::Call)
    }

    /// `clause/2` or `retract/1`, with the head and the body in the first two registers.
    pub(super) fn access_clauses(&mut self, access: Access, site: Address) -> Result<Address> {
        if access == Access::Retract {
            if self.database.refuses_effects {
                return Err(Error::effect_in_shard("retract/1"));
            }
            if self.has_team() && !self.is_shared_clause(self.registers[0])? {
                self.wait_to_lead(site)?;
            }
        }
        let (module, head) = strip_module(&self.heap, self.registers[0], Module::USER)?;
        let body = self.heap.resolve(self.registers[1]);
        let functor = self
            .heap
            .functor_of(head)
            .ok_or_else(|| self.heap.expected("callable", head))?;
        let mut pred = self.predicate_to_change(functor, module)?;
        if access == Access::Inspect && module != Module::USER {
            let is_declared = self.database.kind_of(module) == ModuleKind::User;
            let inherited = self.database.visible(pred).map(|(id, _)| id);
            let is_open = |id: &PredId| !is_declared || !self.database.is_host(id.module());
            pred = inherited.filter(is_open).unwrap_or(pred);
        }
        if access == Access::Retract {
            self.check_modifiable(pred)?;
        } else if self
            .database
            .defined(pred)
            .map_or_else(|| is_protected(functor), |p| p.native.is_some())
        {
            return Err(Error::procedure("access", "private_procedure", functor));
        } else if !self.heap.is_var(body) && self.heap.functor_of(body).is_none() {
            return Err(self.heap.type_error("callable", body));
        }
        self.registers[..functor.arity()].copy_from_slice(self.terms.heap.args_of(head));
        self.registers[functor.arity()] = body;
        Ok(self.start_walk(pred, functor.arity(), access))
    }

    fn start_walk(&mut self, pred: PredId, arity: usize, access: Access) -> Address {
        if self.has_team() && self.database.get(pred).is_none_or(|p| p.dynamic) {
            self.note_read_of(pred);
        }
        let (heap, args) = (&self.terms.heap.cells, &mut self.registers[..arity]);
        args.iter_mut().for_each(|arg| *arg = heap.resolve(*arg));
        let Some(Predicate { store, .. }) = self.database.get(pred) else {
            return FixedInstr::Fail.address();
        };
        let mut cursor = store.open(heap, args);
        let saved = arity + usize::from(access != Access::Call);
        let Some(first) = store.advance(&mut cursor, heap, args) else {
            return match store.len() {
                0 => self.start_shared_walk(pred, saved, access),
                _ => FixedInstr::Fail.address(),
            };
        };
        if let Some(slot) = store.advance(&mut cursor, heap, args) {
            let walk = ClauseWalk {
                pred,
                access,
                slot,
                cursor,
            };
            self.push_choice(FixedInstr::NextClause.address(), saved, walk.to_words());
        }
        self.use_clause(pred, first, access)
    }

    pub(super) fn next_clause(&mut self) -> Address {
        let saved = self.restore_arguments();
        let ClauseWalk {
            pred,
            access,
            slot: current,
            mut cursor,
        } = ClauseWalk::from_words(self.state(self.newest_choice));
        let (heap, args) = (&self.heap.cells, &self.registers[..saved]);
        let next = self
            .database
            .get(pred)
            .and_then(|p| p.store.advance(&mut cursor, heap, args));
        self.cut_level = self.field(self.newest_choice, PREVIOUS);
        match next {
            Some(slot) => self.set_state(
                ClauseWalk {
                    pred,
                    access,
                    slot,
                    cursor,
                }
                .to_words(),
            ),
            None => self.pop_choice(),
        }
        self.use_clause(pred, current, access)
    }

    #[inline]
    fn use_clause(&mut self, pred: PredId, slot: u32, access: Access) -> Address {
        let Some(Predicate { store, .. }) = self.database.get(pred) else {
            return FixedInstr::Fail.address();
        };
        let clause = store.clause(slot);
        if clause.is_rule && access == Access::Call {
            return self.database.rule_code(pred, clause, self.domain).entry();
        }
        if !unify_clause(
            &mut self.terms.heap,
            clause,
            &self.registers,
            access != Access::Call,
        ) {
            return FixedInstr::Fail.address();
        }
        if access == Access::Retract && store.is_live(slot) {
            self.before_change();
            let store = &mut self.database.edit(pred).store;
            store.erase(slot);
            if store.wants_compacting() {
                self.compact_store(pred);
            }
        }
        self.continuation
    }
}

/// Unifies a clause's arguments with the registers; `with_body`, its body with the next one.
#[inline]
pub(super) fn unify_clause(
    heap: &mut Heap,
    clause: &Clause,
    registers: &[Cell],
    with_body: bool,
) -> bool {
    let (args, body) = (clause.arguments(), clause.body());
    let mut shift = 0;
    if body.is_pointer() || args.iter().any(|arg| arg.is_pointer()) {
        shift = heap.cells.len() as u64 * 8;
        heap.load(clause.record.cells());
    } else {
        // A constant reaches the stacks only by binding a variable.
        let wanted = args
            .iter()
            .zip(registers)
            .filter(|(_, other)| other.is(Tag::Ref));
        let given = wanted.map(|(&own, _)| own).chain([body]);
        given
            .filter_map(Cell::as_atom)
            .for_each(|atom| heap.atoms.hold(atom));
    }
    let mut unify = |own: Cell, other: Cell| {
        heap.unify(
            if own.is_pointer() {
                Cell(own.0 + shift)
            } else {
                own
            },
            other,
        )
    };
    args.iter()
        .zip(registers)
        .all(|(&own, &other)| unify(own, other))
        && (!with_body || unify(body, registers[args.len()]))
}
