//! The clauses of one predicate, with the logical update view and indexes built on demand.
//!
//! Clauses lie in slots that keep their numbers, and are linked in chains: one of all clauses, and
//! in each index one for every key. An erased clause stays linked until the store is compacted, so
//! a [`Cursor`] is only a generation and two slot numbers.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::code::{Clause, Code};
use crate::term::{Cell, TermCells};
use crate::watch;

const END: u32 = u32::MAX;
const INDEXED_ARGUMENTS: usize = 16;
/// Up to this many clauses are quicker to scan than to index.
const FEW: u32 = 8;

#[derive(Clone)]
struct StoredClause {
    clause: Clause,
    /// Sorts the clauses, for merging two chains.
    order: i64,
    born: u64,
    erased: u64,
}

impl StoredClause {
    fn is_live(&self) -> bool {
        self.erased == u64::MAX
    }
}

#[derive(Clone, Copy)]
struct Chain {
    first: u32,
    last: u32,
    live: u32,
}

impl Default for Chain {
    fn default() -> Chain {
        Chain {
            first: END,
            last: END,
            live: 0,
        }
    }
}

impl Chain {
    fn link(&mut self, next: &mut [u32], slot: u32, at_front: bool) {
        if self.first == END {
            (self.first, self.last) = (slot, slot);
        } else if at_front {
            next[slot as usize] = std::mem::replace(&mut self.first, slot);
        } else {
            next[std::mem::replace(&mut self.last, slot) as usize] = slot;
        }
        self.live += 1;
    }

    /// Notes an erasure. Dropping dead clauses from the front keeps queues and counters quick.
    fn shrink(&mut self, next: &[u32], entries: &[StoredClause]) {
        self.live -= 1;
        while self.first != END && !entries[self.first as usize].is_live() {
            self.first = next[self.first as usize];
        }
    }
}

#[derive(Clone, Default)]
struct Index {
    keyed: FxHashMap<Cell, Chain>,
    /// The clauses that have a variable as this argument.
    open: Chain,
    next: Vec<u32>,
}

impl Index {
    fn chain(&mut self, key: Option<Cell>) -> (&mut Chain, &mut [u32]) {
        let chain = match key {
            Some(key) => self.keyed.entry(key).or_default(),
            None => &mut self.open,
        };
        (chain, &mut self.next)
    }
}

/// A walk over the clauses that existed when it began.
#[derive(Clone, Copy)]
pub(crate) struct Cursor {
    generation: u64,
    /// The argument whose index it follows, or `END`.
    index: u32,
    keyed: u32,
    open: u32,
}

impl Cursor {
    pub fn to_words(self) -> [u64; 3] {
        [
            self.generation,
            self.index.into(),
            u64::from(self.keyed) << 32 | u64::from(self.open),
        ]
    }

    pub fn from_words([generation, index, slots]: [u64; 3]) -> Cursor {
        Cursor {
            generation,
            index: index as u32,
            keyed: (slots >> 32) as u32,
            open: slots as u32,
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct ClauseStore {
    entries: Vec<StoredClause>,
    all: Chain,
    next: Vec<u32>,
    /// One for each argument, once there are clauses enough.
    indexes: Vec<OnceLock<Index>>,
    generation: u64,
    /// Compaction waits for this many more erased clauses. It grows when an open walk forbids one.
    pub patience: usize,
    pub has_rules: bool,
}

impl FromIterator<Clause> for ClauseStore {
    fn from_iter<I: IntoIterator<Item = Clause>>(clauses: I) -> ClauseStore {
        let (mut store, clauses) = (ClauseStore::default(), clauses.into_iter());
        store.entries.reserve_exact(clauses.size_hint().0);
        clauses.for_each(|clause| store.add(clause, false));
        store
    }
}

impl ClauseStore {
    pub fn len(&self) -> usize {
        self.all.live as usize
    }

    /// The slots of the live clauses, in order.
    pub fn slots(&self) -> impl Iterator<Item = u32> {
        let linked = |slot: u32| (slot != END).then_some(slot);
        std::iter::successors(linked(self.all.first), move |&slot| {
            linked(self.next[slot as usize])
        })
        .filter(|&slot| self.is_live(slot))
    }

    pub fn clauses(&self) -> impl Iterator<Item = &Clause> {
        self.slots().map(|slot| self.clause(slot))
    }

    #[inline]
    pub fn clause(&self, slot: u32) -> &Clause {
        &self.entries[slot as usize].clause
    }

    pub fn is_live(&self, slot: u32) -> bool {
        self.entries[slot as usize].is_live()
    }

    pub fn add(&mut self, clause: Clause, at_front: bool) {
        let slot = self.entries.len() as u32;
        self.generation += 1;
        self.has_rules |= clause.is_rule;
        self.next.push(END);
        self.all.link(&mut self.next, slot, at_front);
        if self.all.live > FEW && self.indexes.is_empty() {
            self.indexes.resize(
                clause.arguments().len().min(INDEXED_ARGUMENTS),
                OnceLock::new(),
            );
        }
        for (argument, index) in self.indexes.iter_mut().enumerate() {
            if let Some(index) = index.get_mut() {
                index.next.push(END);
                let (chain, next) = index.chain(clause.key(argument));
                chain.link(next, slot, at_front);
            }
        }
        let order = if at_front {
            -(self.generation as i64)
        } else {
            self.generation as i64
        };
        self.entries.push(StoredClause {
            clause,
            order,
            born: self.generation,
            erased: u64::MAX,
        });
    }

    /// Erases a live clause.
    pub fn erase(&mut self, slot: u32) {
        self.generation += 1;
        self.entries[slot as usize].erased = self.generation;
        self.all.shrink(&self.next, &self.entries);
        for (argument, index) in self.indexes.iter_mut().enumerate() {
            if let Some(index) = index.get_mut() {
                let (chain, next) = index.chain(self.entries[slot as usize].clause.key(argument));
                chain.shrink(next, &self.entries);
            }
        }
    }

    pub fn wants_compacting(&self) -> bool {
        self.entries.len() > 2 * self.len() + 32 + self.patience
    }

    /// The erased clauses that are still held.
    pub fn erased(&self) -> impl Iterator<Item = &Clause> {
        let erased = self.entries.iter().filter(|entry| !entry.is_live());
        erased.map(|entry| &entry.clause)
    }

    /// Drops the erased clauses but for their code, which may be running. No cursor may be open.
    pub fn compact(&mut self, retired: &mut impl Extend<Arc<Code>>) {
        let mut entries = std::mem::take(self).entries;
        entries.retain_mut(|entry| {
            if !entry.is_live() {
                retired.extend(entry.clause.code.take());
            }
            entry.is_live()
        });
        entries.sort_by_key(|entry| entry.order);
        *self = entries.into_iter().map(|entry| entry.clause).collect();
    }

    fn build_index(&self, argument: usize) -> Index {
        let mut index = Index {
            next: vec![END; self.entries.len()],
            ..Index::default()
        };
        for slot in self.slots() {
            watch::spend(16);
            let (chain, next) = index.chain(self.clause(slot).key(argument));
            chain.link(next, slot, false);
        }
        index
    }

    /// Starts a walk for a call with these resolved arguments, along its most selective index.
    #[inline]
    pub fn open(&self, heap: &[Cell], args: &[Cell]) -> Cursor {
        let generation = self.generation;
        let mut best = Cursor {
            generation,
            index: END,
            keyed: self.all.first,
            open: END,
        };
        let mut fewest = self.all.live;
        for (argument, (index, &arg)) in self.indexes.iter().zip(args).enumerate() {
            if fewest <= FEW && best.index != END {
                break;
            }
            let Some(key) = heap.key(arg) else { continue };
            let index = index.get_or_init(|| self.build_index(argument));
            let keyed = index.keyed.get(&key).copied().unwrap_or_default();
            if keyed.live + index.open.live < fewest {
                fewest = keyed.live + index.open.live;
                let (keyed, open) = (keyed.first, index.open.first);
                best = Cursor {
                    generation,
                    index: argument as u32,
                    keyed,
                    open,
                };
            }
        }
        best
    }

    /// A cursor that has passed `slot`, and follows no index.
    pub fn without_index(&self, cursor: Cursor, slot: u32) -> Cursor {
        Cursor {
            index: END,
            keyed: self.next[slot as usize],
            open: END,
            ..cursor
        }
    }

    /// The slot of the next clause that may match; the cursor moves past it.
    #[inline]
    pub fn advance(&self, cursor: &mut Cursor, heap: &[Cell], args: &[Cell]) -> Option<u32> {
        let index = self
            .indexes
            .get(cursor.index as usize)
            .and_then(OnceLock::get);
        let next = index.map_or(&self.next, |index| &index.next);
        let order = |slot: u32| {
            self.entries
                .get(slot as usize)
                .map_or(i64::MAX, |e| e.order)
        };
        loop {
            watch::spend(1);
            let from_open = cursor.open != END && order(cursor.open) < order(cursor.keyed);
            let chain = if from_open {
                &mut cursor.open
            } else {
                &mut cursor.keyed
            };
            let slot = *chain;
            let entry = self.entries.get(slot as usize)?;
            if entry.born > cursor.generation {
                // All that follow were added later still.
                (cursor.keyed, cursor.open) = (END, END);
                return None;
            }
            *chain = next[slot as usize];
            if entry.erased > cursor.generation && entry.clause.may_match(heap, args) {
                return Some(slot);
            }
        }
    }
}
