//! Running, adding and erasing the clauses of asynchronous predicates.

use std::sync::Arc;

use super::Machine;
use super::choice::{FixedInstr, PREVIOUS};
use super::clause_walks::unify_clause;
use super::limits::PROGRAM_LIMIT;
use super::parallel::Change;
use crate::code::{Access, Address, Clause};
use crate::database::SharedClauses;
use crate::error::{Error, Result};
use crate::names::{Module, PredId};
use crate::term::{Cell, TermCells, atom};
use crate::watch;

/// In place of the last number that a walk may see, until its turn has come.
const NOT_BEGUN: u64 = u64::MAX;

impl Machine {
    /// Makes a dynamic predicate asynchronous.
    pub(crate) fn share_predicate(&mut self, id: PredId) {
        if !self.database.shared.contains_key(&id) {
            self.database.copy_to_shared_store(id);
            self.erase_own_clauses(id, |_| true);
        }
    }

    /// Goes on with a walk that has found no clause among the machine's own. Its choice point keeps
    /// the predicate, the access, and the first and the last number that are left.
    pub(super) fn start_shared_walk(
        &mut self,
        pred: PredId,
        saved: usize,
        access: Access,
    ) -> Address {
        if !self.database.shared.contains_key(&pred) {
            return FixedInstr::Fail.address();
        }
        let state = [pred.index() as u64, access as u64, 0, NOT_BEGUN];
        self.push_choice(FixedInstr::NextShared.address(), saved, state);
        FixedInstr::NextShared.address()
    }

    pub(super) fn shared_walk(&self, choice: usize) -> (PredId, Access) {
        let [pred, access, ..] = self.state::<4>(choice);
        let access = [Access::Call, Access::Inspect, Access::Retract][access as usize];
        (PredId::from_index(pred as usize), access)
    }

    pub(super) fn next_shared_clause(&mut self) -> Result<Address> {
        let (pred, access) = self.shared_walk(self.newest_choice);
        self.before_shared_access(access == Access::Retract, FixedInstr::NextShared.address())?;
        let arity = self.restore_arguments() - usize::from(access != Access::Call);
        self.cut_level = self.field(self.newest_choice, PREVIOUS);
        // To clone the `Arc` would be to write to a cache line that all workers read.
        let stores = std::mem::take(&mut self.database.shared);
        let found = watch::paused(|| match stores.get(&pred) {
            Some(store) => self.unify_next_shared(store, arity, access),
            None => {
                self.pop_choice();
                None
            }
        });
        self.database.shared = stores;
        match (found, access) {
            (None, _) => Ok(FixedInstr::Fail.address()),
            (Some((_, true)), Access::Call) => {
                let body = self.registers[arity];
                let args = [body, pred.module().cell(), Cell::count(self.cut_level)];
                self.registers[..3].copy_from_slice(&args);
                let control = self.pred_id(Cell::functor(atom::CONTROL, 3), Module::LIBRARY);
                self.count_inference(Some(pred))?;
                self.link(control, self.continuation)
            }
            (Some((number, _)), Access::Retract) if !self.erase_shared(pred, number)? => {
                Ok(FixedInstr::Fail.address())
            }
            _ => Ok(self.continuation),
        }
    }

    /// Moves the walk past its next clause. If that unifies, gives its number and whether it is a
    /// rule, whose body is then in the register after the arguments.
    fn unify_next_shared(
        &mut self,
        store: &SharedClauses,
        arity: usize,
        access: Access,
    ) -> Option<(i64, bool)> {
        let clauses = store.read();
        let [pred, kind, first, last] = self.state(self.newest_choice);
        let (first, last) = match last {
            NOT_BEGUN => clauses.present().into_inner(),
            _ => (first as i64, last as i64),
        };
        let next =
            |first| clauses.first_match(first..=last, &self.heap.cells, &self.registers[..arity]);
        let found = next(first);
        match found.and_then(|(number, _)| next(number + 1)) {
            Some((later, _)) => self.set_state([pred, kind, later as u64, last as u64]),
            None => self.pop_choice(),
        }
        let (number, clause) = found?;
        let heap = &mut self.terms.heap;
        if clause.is_rule && access == Access::Call {
            self.registers[arity] = heap.new_var();
        }
        let with_body = clause.is_rule || access != Access::Call;
        unify_clause(heap, clause, &self.registers, with_body).then_some((number, clause.is_rule))
    }

    pub(super) fn add_shared(
        &mut self,
        store: Arc<SharedClauses>,
        clause: Clause,
        at_front: bool,
    ) -> Result<()> {
        if store.bytes() > PROGRAM_LIMIT {
            return Err(Error::resource("clause_space"));
        }
        let add = || Some(Change::Added(store.add(clause, at_front)));
        self.change_shared(&store, add).map(|_| ())
    }

    /// Says whether the clause was still there.
    fn erase_shared(&mut self, pred: PredId, number: i64) -> Result<bool> {
        let store = self.database.shared[&pred].clone();
        self.change_shared(&store, || {
            Some(Change::Erased(number, store.erase(number)?))
        })
    }

    /// For the leader alone.
    pub(super) fn erase_shared_clauses(&self, pred: PredId, doomed: impl Fn(&Clause) -> bool) {
        let Some(store) = self.database.shared.get(&pred) else {
            return;
        };
        let number = |(number, clause)| doomed(clause).then_some(number);
        let numbers: Vec<_> = store.read().iter().filter_map(number).collect();
        numbers
            .into_iter()
            .for_each(|number| _ = store.erase(number));
    }

    /// Whether a clause or a head, as `assertz/1` takes it, is that of an asynchronous predicate.
    pub(super) fn is_shared_clause(&mut self, term: Cell) -> Result<bool> {
        let (module, term) = super::strip_module(&self.heap, term, Module::USER)?;
        let [head, _] = (self.heap.match_compound(term, atom::NECK)).unwrap_or([term; 2]);
        let (module, head) = super::strip_module(&self.heap, head, module)?;
        let is_declared = |functor: &Cell| {
            self.database
                .shared
                .keys()
                .any(|id| id.functor() == *functor)
        };
        let Some(functor) = self.heap.functor_of(head).filter(is_declared) else {
            return Ok(false);
        };
        let id = self.pred_id(functor, module);
        let home = self.database.visible(id).map_or(id, |(home, _)| home);
        let is_shared = self.database.shared.contains_key(&home);
        Ok(is_shared && self.predicate_to_change(functor, module)? == home)
    }
}
