//! Finds calls to procedures that nothing defines.

use rustc_hash::FxHashSet;

use super::Database;
use crate::code::Clause;
use crate::compile::is_control;
use crate::names::{Module, PredId, Scope, SourceLine};
use crate::term::{Cell, TermCells, atom};

impl Database {
    /// The first call, in the clauses of a scope, to each procedure that is neither defined nor
    /// asserted by one of them.
    pub fn undefined_calls(&self, scope: Scope) -> Vec<(Cell, SourceLine)> {
        let (mut calls, mut asserted) = (Vec::new(), FxHashSet::default());
        let is_in_scope = |id: PredId| self.is_host(id.module()) == (scope == Scope::Library);
        for (id, predicate) in (self.iter()).filter(|&(id, p)| is_in_scope(id) && p.store.has_rules)
        {
            for clause in predicate.store.clauses().filter(|clause| clause.is_rule) {
                scan(clause, id.module(), &mut calls, &mut asserted);
            }
        }
        // The host's own code must not rely on the last resort.
        calls.retain(|&(id, place)| match scope {
            Scope::User => {
                self.resolve(id).is_none() && !self.incomplete_files.contains(&place.file)
            }
            Scope::Library => self.visible(id).is_none(),
        });
        calls.sort_by_key(|(_, place)| (place.file.name(), place.line));
        let calls = calls.into_iter().map(|(id, place)| (id.functor(), place));
        calls
            .filter(|&(functor, _)| asserted.insert(functor))
            .collect()
    }
}

fn scan(
    clause: &Clause,
    module: Module,
    calls: &mut Vec<(PredId, SourceLine)>,
    asserted: &mut FxHashSet<Cell>,
) {
    let record = &clause.record;
    let mut pending = vec![(clause.body(), module)];
    while let Some((goal, module)) = pending.pop() {
        let Some(functor) = record.functor_of(goal) else {
            continue;
        };
        match (functor.name().name(), record.args_of(goal)) {
            (_, args) if is_control(functor) => {
                pending.extend(args.iter().rev().map(|&goal| (goal, module)))
            }
            ("\\+" | "once" | "ignore", &[goal]) => pending.push((goal, module)),
            (":", &[name, goal]) => pending.extend(name.as_atom().map(|name| (goal, Module(name)))),
            ("findall", &[_, goal, _]) => pending.push((goal, module)),
            ("forall", &[condition, action]) => {
                pending.extend([(action, module), (condition, module)])
            }
            ("assert" | "asserta" | "assertz" | "retractall", &[term]) => {
                let term = record
                    .match_compound(term, atom::COLON)
                    .map_or(term, |[_, term]| term);
                let head = record
                    .match_compound(term, atom::NECK)
                    .map_or(term, |[head, _]| head);
                asserted.extend(record.functor_of(head));
            }
            _ => calls.extend(
                clause
                    .place
                    .map(|place| (PredId::new(functor, module), place)),
            ),
        }
    }
}
