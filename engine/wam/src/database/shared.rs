//! The clauses of an asynchronous predicate: one store, which the machines of a team change in place.
//!
//! A walk may move to another machine, and the store cannot know who is walking. So a clause keeps
//! one number for life, which sorts it, and a walk is only the range of numbers that is left.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, PoisonError};

use crossbeam_utils::sync::{ShardedLock, ShardedLockReadGuard};

use super::Database;
use crate::code::Clause;
use crate::names::PredId;
use crate::term::{Cell, TermCells};

const INDEXED_ARGUMENTS: usize = 4;
const BYTES_PER_KEY: usize = 64;

#[derive(Default)]
pub(crate) struct Clauses {
    by_number: BTreeMap<i64, Clause>,
    /// An argument, a clause's key there, and the clause's number.
    keys: BTreeSet<(u8, Option<u64>, i64)>,
    /// How many have ever been added. That is the newest one's number, negative if it went in front.
    added: i64,
}

fn keys_of(clause: &Clause, number: i64) -> impl Iterator<Item = (u8, Option<u64>, i64)> {
    let arguments = 0..clause.arguments().len().min(INDEXED_ARGUMENTS);
    arguments.map(move |at| (at as u8, clause.key(at).map(|key| key.0), number))
}

fn footprint(clause: &Clause) -> usize {
    2 * size_of::<Clause>() + size_of_val(clause.record.cells()) + INDEXED_ARGUMENTS * BYTES_PER_KEY
}

impl Clauses {
    /// The numbers that a walk which begins now may see.
    pub fn present(&self) -> RangeInclusive<i64> {
        -self.added..=self.added
    }

    /// The first clause in a range that may match these resolved arguments.
    pub fn first_match(
        &self,
        numbers: RangeInclusive<i64>,
        heap: &[Cell],
        args: &[Cell],
    ) -> Option<(i64, &Clause)> {
        let (mut first, last) = numbers.into_inner();
        let indexed = (0..).zip(args.iter().take(INDEXED_ARGUMENTS));
        let bound = { indexed }.find_map(|(at, &arg)| Some((at, heap.key(arg)?.0)));
        while first <= last {
            let number = match bound {
                None => *self.by_number.range(first..=last).next()?.0,
                Some((at, key)) => {
                    let next = |key| self.keys.range((at, key, first)..=(at, key, last)).next();
                    let both = [next(Some(key)), next(None)].into_iter().flatten();
                    both.map(|&(.., number)| number).min()?
                }
            };
            let clause = &self.by_number[&number];
            if clause.may_match(heap, args) {
                return Some((number, clause));
            }
            first = number + 1;
        }
        None
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (i64, &Clause)> {
        self.by_number
            .iter()
            .map(|(&number, clause)| (number, clause))
    }
}

/// Readers on different threads write to no common cache line.
#[derive(Default)]
pub(crate) struct SharedClauses {
    clauses: ShardedLock<Clauses>,
    bytes: AtomicUsize,
}

impl SharedClauses {
    pub fn read(&self) -> ShardedLockReadGuard<'_, Clauses> {
        self.clauses.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives the clause's number.
    pub fn add(&self, clause: Clause, at_front: bool) -> i64 {
        self.change(|clauses| {
            clauses.added += 1;
            let number = if at_front {
                -clauses.added
            } else {
                clauses.added
            };
            self.insert(clauses, number, clause);
            number
        })
    }

    /// Gives the clause, unless another branch has taken it first.
    pub fn erase(&self, number: i64) -> Option<Clause> {
        self.change(|clauses| {
            let clause = clauses.by_number.remove(&number)?;
            keys_of(&clause, number).for_each(|key| _ = clauses.keys.remove(&key));
            self.bytes.fetch_sub(footprint(&clause), Ordering::Relaxed);
            Some(clause)
        })
    }

    /// Puts an erased clause back in its place.
    pub fn restore(&self, number: i64, clause: Clause) {
        self.change(|clauses| self.insert(clauses, number, clause));
    }

    pub fn bytes(&self) -> usize {
        self.bytes.load(Ordering::Relaxed)
    }

    fn insert(&self, clauses: &mut Clauses, number: i64, clause: Clause) {
        self.bytes.fetch_add(footprint(&clause), Ordering::Relaxed);
        clauses.keys.extend(keys_of(&clause, number));
        clauses.by_number.insert(number, clause);
    }

    fn change<T>(&self, change: impl FnOnce(&mut Clauses) -> T) -> T {
        change(&mut self.clauses.write().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Database {
    pub fn shared_bytes(&self) -> usize {
        self.shared.values().map(|store| store.bytes()).sum()
    }

    /// Gives each asynchronous predicate of a program a store of its own, for a new machine.
    pub fn open_shared_stores(&mut self) {
        for id in Vec::from_iter(self.shared.keys().copied()) {
            if self.copy_to_shared_store(id) {
                self.edit(id).store = Default::default();
            }
        }
    }

    /// Says whether the predicate had any clause.
    pub fn copy_to_shared_store(&mut self, id: PredId) -> bool {
        let store = SharedClauses::default();
        for clause in self.get(id).iter().flat_map(|own| own.store.clauses()) {
            store.add(clause.uncompiled(), false);
        }
        let had_clauses = store.bytes() > 0;
        self.shared.insert(id, Arc::new(store));
        had_clauses
    }

    /// A copy for a program, in which asynchronous predicates hold their clauses as others do.
    pub fn frozen(&self) -> Database {
        let mut copy = self.clone();
        for (&id, store) in &self.shared {
            copy.shared.insert(id, Arc::default());
            if store.bytes() > 0 {
                let clauses = store.read();
                copy.edit(id).store = clauses.iter().map(|(_, own)| own.uncompiled()).collect();
            }
        }
        copy
    }
}
