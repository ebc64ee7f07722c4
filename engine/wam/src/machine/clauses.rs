//! Adding and erasing stored clauses, and finding the predicate that a change means.

use std::sync::Arc;

use super::Machine;
use super::limits::PROGRAM_LIMIT;
use crate::code::{Clause, MAX_ARITY};
use crate::compile::to_body;
use crate::database::{Database, ModuleKind, Predicate};
use crate::error::{Error, Result, SEALED};
use crate::names::{Module, PredId, SourceLine, indicator, is_protected};
use crate::term::{Cell, Heap, Record, TermCells, atom};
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
    pub(super) fn compact_store(&mut self, id: PredId) {
        let mut visited = 0;
        let is_walked = (self.choice_points().inspect(|_| visited += 1))
            .any(|choice| self.own_walk_at(choice).is_some_and(|(pred, _)| pred == id));
        // A child that has survived the change may be walking too.
        if !is_walked && !self.has_children() {
            let erased = self
                .database
                .get(id)
                .into_iter()
                .flat_map(|p| p.store.erased());
            let bytes: usize = erased.map(|clause| self.footprint(clause)).sum();
            self.stored_bytes = self.stored_bytes.saturating_sub(bytes);
            self.database.edit(id).store.compact(&mut self.retired);
        }
        let store = &mut self.database.edit(id).store;
        store.patience += visited.max(store.patience);
    }
}
