//! Reading terms out of a run of cells: the heap, or a record.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::{Atom, Cell, Number, Tag, number};
use crate::watch;

/// Tells a walk when it comes to the same place again, once it has run suspiciously long.
pub(crate) struct Revisits<K> {
    free_steps: usize,
    seen: Option<FxHashSet<K>>,
}

impl<K: Hash + Eq> Revisits<K> {
    #[inline]
    pub fn new(cells: &[Cell]) -> Self {
        Revisits {
            free_steps: cells.len(),
            seen: None,
        }
    }

    /// Notes a visit to a compound term of `arity` arguments.
    #[inline]
    pub fn again(&mut self, place: K, arity: usize) -> bool {
        watch::spend(arity);
        if let Some(left) = self.free_steps.checked_sub(arity) {
            self.free_steps = left;
            return false;
        }
        self.remember(place)
    }

    #[cold]
    fn remember(&mut self, place: K) -> bool {
        let seen = self.seen.get_or_insert_default();
        watch::spend(16);
        // Two cyclic terms can meet in as many pairs as the product of their sizes.
        watch::need(2 * seen.capacity() * size_of::<K>());
        !seen.insert(place)
    }
}

/// Cells whose offsets count from the first of them.
pub(crate) trait TermCells {
    fn cells(&self) -> &[Cell];

    /// Follows variable bindings to their end.
    #[inline]
    fn resolve(&self, mut cell: Cell) -> Cell {
        while cell.is(Tag::Ref) {
            let next = self.cells()[cell.index()];
            if next == cell {
                break;
            }
            cell = next;
        }
        cell
    }

    /// The functor of a resolved compound term or atom.
    #[inline]
    fn functor_of(&self, term: Cell) -> Option<Cell> {
        match term.tag() {
            Tag::Struct => Some(self.cells()[term.index()]),
            Tag::List => Some(Cell::LIST_FUNCTOR),
            Tag::Atom => Some(Cell::functor(term.name(), 0)),
            _ => None,
        }
    }

    /// Where the arguments of a resolved term lie; empty unless it is compound.
    #[inline]
    fn arg_range(&self, term: Cell) -> std::ops::Range<usize> {
        let at = term.index();
        match term.tag() {
            Tag::Struct => at + 1..at + 1 + self.cells()[at].arity(),
            Tag::List => at..at + 2,
            _ => 0..0,
        }
    }

    #[inline]
    fn args_of(&self, term: Cell) -> &[Cell] {
        &self.cells()[self.arg_range(term)]
    }

    /// The resolved arguments of `term`, if it has this name and `N` of them.
    #[inline(always)]
    fn match_compound<const N: usize>(&self, term: Cell, name: Atom) -> Option<[Cell; N]> {
        let term = self.resolve(term);
        (self.functor_of(term)? == Cell::functor(name, N)).then(|| {
            let args = self.args_of(term);
            std::array::from_fn(|i| self.resolve(args[i]))
        })
    }

    /// The header and the words of a boxed number.
    #[inline]
    fn blob(&self, boxed: Cell) -> &[Cell] {
        let at = boxed.index();
        watch::spend(self.cells()[at].blob_words());
        &self.cells()[at..=at + self.cells()[at].blob_words()]
    }

    #[inline]
    fn is_float(&self, term: Cell) -> bool {
        term.is(Tag::Boxed) && self.cells()[term.index()].blob_kind() == number::FLOAT
    }

    #[inline(always)]
    fn number(&self, term: Cell) -> Option<Number> {
        match term.tag() {
            Tag::Int => Some(Number::Int(term.int_value())),
            Tag::Boxed => Some(Number::from_blob(self.blob(term))),
            _ => None,
        }
    }

    /// What indexing knows of a resolved term: terms whose keys differ do not unify.
    /// A variable has none.
    #[inline]
    fn key(&self, term: Cell) -> Option<Cell> {
        match term.tag() {
            Tag::Ref => None,
            Tag::Struct => match self.cells()[term.index()] {
                Cell::UNREAD_FUNCTOR => Some(Cell::LIST_FUNCTOR),
                functor => Some(functor),
            },
            Tag::List => Some(Cell::LIST_FUNCTOR),
            Tag::Boxed => {
                let mut hasher = FxHasher::default();
                self.blob(term).hash(&mut hasher);
                Some(Cell(std::hash::Hasher::finish(&hasher) | Tag::Blob as u64))
            }
            _ => Some(term),
        }
    }

    /// Counts the pairs of a list and gives its resolved end, which is a pair if it is cyclic.
    fn skip_list(&self, list: Cell) -> (usize, Cell) {
        let (mut length, mut rest) = (0, self.resolve(list));
        while rest.is(Tag::List) && length <= self.cells().len() {
            watch::spend(1);
            length += 1;
            rest = self.resolve(self.cells()[rest.index() + 1]);
        }
        (length, rest)
    }

    /// Shows `visit` each variable, left to right and perhaps more than once, until it says stop.
    /// Returns whether the walk came to its end.
    fn each_variable(&self, term: Cell, mut visit: impl FnMut(Cell) -> bool) -> bool {
        let mut revisits = Revisits::new(self.cells());
        let mut pending = Vec::new();
        let mut next = Some(term);
        while let Some(term) = next {
            let term = self.resolve(term);
            if term.is(Tag::Ref) && !visit(term) {
                return false;
            }
            let args = self.args_of(term);
            if !args.is_empty() && !revisits.again(term, args.len()) {
                pending.extend(args.iter().rev().filter(|arg| arg.is_pointer()));
            }
            next = pending.pop();
        }
        true
    }

    fn is_ground(&self, term: Cell) -> bool {
        self.each_variable(term, |_| false)
    }

    /// The distinct variables of `term`, left to right.
    fn variables(&self, term: Cell) -> Vec<Cell> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        self.each_variable(term, |var| {
            watch::spend(4);
            if seen.insert(var) {
                found.push(var);
            }
            true
        });
        found
    }

    fn is_acyclic(&self, term: Cell) -> bool {
        let mut steps = 0;
        let mut pending = vec![term];
        while let Some(next) = pending.pop() {
            let args = self.args_of(self.resolve(next));
            steps += args.len();
            watch::spend(args.len());
            if steps > self.cells().len() {
                return !has_cycle(self.cells(), term);
            }
            pending.extend(args.iter().rev().filter(|arg| arg.is_pointer()));
        }
        true
    }
}

impl TermCells for [Cell] {
    #[inline(always)]
    fn cells(&self) -> &[Cell] {
        self
    }
}

fn has_cycle(cells: &[Cell], term: Cell) -> bool {
    let mut finished = FxHashMap::default();
    let mut pending = vec![(term, false)];
    while let Some((term, leaving)) = pending.pop() {
        watch::spend(16);
        let term = cells.resolve(term);
        if leaving {
            finished.insert(term, true);
        } else if term.is_compound() {
            match finished.get(&term) {
                Some(false) => return true,
                Some(true) => {}
                None => {
                    finished.insert(term, false);
                    pending.push((term, true));
                    pending.extend(cells.args_of(term).iter().map(|&arg| (arg, false)));
                }
            }
        }
    }
    false
}
