//! Running, adding and erasing stored clauses.

use std::sync::Arc;

use super::Machine;
use super::choice::{FixedInstr, PREVIOUS};
use super::limits::PROGRAM_LIMIT;
use crate::code::{Access, Address, Clause, MAX_ARITY};
use crate::compile::to_body;
use crate::database::{Cursor, Database, ModuleKind, Predicate};
use crate::error::{Error, Result, SEALED};
use crate::names::{Module, PredId, SourceLine, indicator, is_protected};
use crate::term::{Cell, Heap, Record, Tag, TermCells, atom};
use crate::watch;

/// Takes the `Module:` prefixes off a term, and gives the module that they name.
#[inline(always)]
pub(crate) fn strip_module(
    heap: &Heap,
    whole: Cell,
    outer: impl Into<Module>,
) -> Result<(Module, Cell)> {
    let term = heap.resolve(whole);
    match heap.functor_of(term) == Some(Cell::functor(atom::COLON, 2)) {
        true => strip_prefixes(heap, term, outer.into()),
        false => Ok((outer.into(), term)),
    }
}

fn strip_prefixes(heap: &Heap, whole: Cell, mut module: Module) -> Result<(Module, Cell)> {
    let mut term = whole;
    for _ in 0..=heap.cells.len() {
        watch::spend(1);
        let Some([name, inner]) = heap.match_compound(term, atom::COLON) else {
            return Ok((module, term));
        };
        (module, term) = (Module(heap.get_atom(name)?), inner);
    }
    Err(heap.type_error("callable", whole))
}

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
    /// The predicate that a database builtin means. A library's predicate is reached only from
    /// the host's modules, so the user's facts never mix with its own.
    #[inline]
    pub(crate) fn predicate_to_change(&mut self, functor: Cell, module: Module) -> Result<PredId> {
        if functor.arity() > MAX_ARITY {
            return Err(Error::representation("max_procedure_arity"));
        }
        let id = self.pred_id(functor, module);
        Ok(match self.database.defined(id) {
            Some(_) => id,
            None => self.defined_elsewhere(id),
        })
    }

    /// As `predicate_to_change`, for a name that its module does not define.
    fn defined_elsewhere(&mut self, id: PredId) -> PredId {
        let (database, functor, module) = (&self.database, id.functor(), id.module());
        if let Some(home) = database.imported(module, functor)
            && (database.is_host(module) || home.module() != Module::LIBRARY)
        {
            return home;
        }
        let is_changeable = |found: &Predicate| found.dynamic || database.is_host(module);
        let reached = database
            .resolve(id)
            .filter(|(_, found)| is_changeable(found));
        match (
            module,
            reached.map(|(home, _)| (home, database.kind_of(home.module()))),
        ) {
            (_, Some((home, ModuleKind::Host))) if database.is_host(module) => home,
            (Module::LIBRARY, _) => {
                let users = self.pred_id(functor, Module::USER);
                self.database
                    .visible(users)
                    .filter(|(_, p)| p.dynamic)
                    .map_or(users, |p| p.0)
            }
            (Module::USER, Some((home, ModuleKind::User))) => {
                self.warn_of_trespass(id, home, self.continuation);
                home
            }
            _ => id,
        }
    }

    /// The predicate that a file's clause or declaration belongs to. An imported one takes it if it
    /// is open to other files.
    pub(crate) fn predicate_to_define(&mut self, functor: Cell, module: Module) -> PredId {
        let id = self.pred_id(functor, module);
        if self.database.defined(id).is_some() {
            return id;
        }
        let imported = self.database.own_or_imported(module, functor);
        let open = imported.filter(|(_, predicate)| predicate.dynamic || predicate.multifile);
        open.map_or(id, |(home, _)| home)
    }

    /// Makes a predicate dynamic, unless it is so already or has static clauses.
    #[inline]
    pub(crate) fn ensure_dynamic(&mut self, id: PredId) -> Result<()> {
        if self.check_modifiable(id)? {
            return Ok(());
        }
        let hidden = self.database.visible(id).filter(|(_, other)| other.dynamic);
        if hidden.is_some_and(|(other, _)| other.module() == Module::USER)
            && self.database.kind_of(id.module()) == ModuleKind::User
        {
            self.warn_once(id, self.continuation, || {
                format!(
                    "module {} now has a {} of its own; declare that dynamic, or write user: \
                     before the clause",
                    id.module().0,
                    indicator(id.functor())
                )
            });
        }
        self.redefine(id).dynamic = true;
        Ok(())
    }

    /// Closes the library's present predicates, but for those in `open`, to every change: no file
    /// or goal can then add to them, replace them or remove them. See [`Error::is_sealed`].
    pub fn seal_library(&mut self, open: &[(&str, usize)]) {
        let is_open = |id: PredId, predicate: &Predicate| {
            let (name, arity) = (id.functor().name().name(), id.functor().arity());
            // The standard library keeps its own state in those that start with `$`.
            predicate.dynamic && (name.starts_with('$') || open.contains(&(name, arity)))
        };
        let predicates = self.database.iter();
        let sealed =
            predicates.filter(|&(id, p)| self.database.is_host(id.module()) && !is_open(id, p));
        self.database.sealed = Arc::new(sealed.map(|(id, _)| id).collect());
    }

    #[inline]
    pub(crate) fn check_unsealed(&self, id: PredId) -> Result<()> {
        let Database { sealed, .. } = &self.database;
        // A new definition in one of the host's modules could hide a sealed one.
        let is_hidden = || (self.database.resolve(id)).is_some_and(|(id, _)| sealed.contains(&id));
        let is_hosts = || match self.database.kind_of(id.module()) {
            ModuleKind::Undeclared => id.module().is_part_of_library(),
            kind => kind == ModuleKind::Host,
        };
        if !sealed.is_empty() && is_hosts() && is_hidden() {
            return Err(Error::procedure("modify", SEALED, id.functor()));
        }
        Ok(())
    }

    /// Checks that a predicate's clauses may change, and says whether it is dynamic already.
    pub(crate) fn check_modifiable(&self, id: PredId) -> Result<bool> {
        self.check_unsealed(id)?;
        match self.database.get(id) {
            Some(predicate) if predicate.dynamic => Ok(true),
            other
                if other.is_some_and(|p| p.native.is_some() || p.store.len() > 0)
                    || is_protected(id.functor()) =>
            {
                Err(Error::procedure("modify", "static_procedure", id.functor()))
            }
            _ => Ok(false),
        }
    }

    /// Gives a predicate for a change that its compiled code, and calls linked to it, cannot follow.
    pub(crate) fn redefine(&mut self, id: PredId) -> &mut Predicate {
        self.unlink(id.functor());
        let predicate = self.database.edit(id);
        self.retired.extend(predicate.code.take());
        predicate
    }

    /// Checks a clause and copies it off the heap. `home` finds its predicate from its head.
    pub(crate) fn prepare_clause(
        &mut self,
        (term, module): (Cell, Module),
        place: Option<SourceLine>,
        home: impl FnOnce(&mut Machine, Cell, Module) -> Result<PredId>,
    ) -> Result<(PredId, Clause)> {
        let heap = &self.terms.heap;
        let (module, term) = strip_module(heap, term, module)?;
        let [head, mut body] = heap
            .match_compound(term, atom::NECK)
            .unwrap_or([term, Cell::TRUE]);
        let (head_module, mut head) = strip_module(heap, head, module)?;
        let functor = heap
            .functor_of(head)
            .ok_or_else(|| heap.expected("callable", head))?;
        if functor.arity() > MAX_ARITY {
            return Err(Error::representation("max_procedure_arity"));
        }
        let id = home(self, functor, head_module)?;
        let heap = &mut self.terms.heap;
        if id.functor() != functor {
            let args = heap.args_of(head).to_vec();
            head = heap.new_compound(id.functor().name(), &args);
        }
        // A body runs in the module in which it was written.
        if body != Cell::TRUE && id.module() != module {
            body = to_body(heap, body).map(|body| heap.new_qualified(module.0, body))?;
        }
        let is_rule = body != Cell::TRUE;
        let term = match is_rule {
            true => to_body(heap, body).map(|body| heap.new_compound(atom::NECK, &[head, body]))?,
            false => head,
        };
        if heap
            .args_of(term)
            .iter()
            .any(|&arg| heap.resolve(arg).is_compound())
            && !heap.is_acyclic(term)
        {
            return Err(Error::representation("acyclic_term"));
        }
        Ok((
            id,
            Clause::new(Record::new(&heap.cells, term), is_rule, place),
        ))
    }

    pub(crate) fn add_clause(&mut self, id: PredId, clause: Clause, at_front: bool) -> Result<()> {
        if let Some(store) = self.database.shared.get(&id) {
            return self.add_shared(store.clone(), clause, at_front);
        }
        let bytes = self.footprint(&clause);
        if self.stored_bytes + bytes > PROGRAM_LIMIT {
            return Err(Error::resource("clause_space"));
        }
        watch::need(self.stored_bytes + bytes);
        self.stored_bytes += bytes;
        let predicate = self.database.edit(id);
        predicate.store.add(clause, at_front);
        if !predicate.dynamic {
            self.redefine(id);
        }
        Ok(())
    }

    /// Erases the clauses of a predicate that `doomed` picks.
    pub(crate) fn erase_clauses(&mut self, id: PredId, doomed: impl Fn(&Clause) -> bool) {
        self.erase_shared_clauses(id, &doomed);
        self.erase_own_clauses(id, doomed);
    }

    pub(super) fn erase_own_clauses(&mut self, id: PredId, doomed: impl Fn(&Clause) -> bool) {
        let store = &mut self.redefine(id).store;
        let slots: Vec<_> = store
            .slots()
            .filter(|&slot| doomed(store.clause(slot)))
            .collect();
        slots.into_iter().for_each(|slot| store.erase(slot));
        if store.wants_compacting() {
            self.compact_store(id);
        }
    }

    /// Frees a predicate's erased clauses, unless a walk that may see them is open.
    #[cold]
    fn compact_store(&mut self, id: PredId) {
        let mut visited = 0;
        let is_walked = self.choice_points().inspect(|_| visited += 1).any(|b| {
            self.alternative(b) == FixedInstr::NextClause.address()
                && ClauseWalk::from_words(self.state(b)).pred == id
        });
        // A child that has survived the change may be walking too.
        if !is_walked && !self.has_children() {
            let erased = self.database.get(id).into_iter().flat_map(|p| p.store.erased());
            let bytes: usize = erased.map(|clause| self.footprint(clause)).sum();
            self.stored_bytes = self.stored_bytes.saturating_sub(bytes);
            self.database.edit(id).store.compact(&mut self.retired);
        }
        let store = &mut self.database.edit(id).store;
        store.patience += visited.max(store.patience);
    }

    /// The predicate whose clauses a choice point walks, if it does, and how.
    pub(super) fn walk_at(&self, choice: usize) -> Option<(PredId, Access)> {
        let alternative = self.alternative(choice);
        if alternative == FixedInstr::NextClause.address() {
            let walk = ClauseWalk::from_words(self.state(choice));
            return Some((walk.pred, walk.access));
        }
        (alternative == FixedInstr::NextShared.address()).then(|| self.shared_walk(choice))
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
