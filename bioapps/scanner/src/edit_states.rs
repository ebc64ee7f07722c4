//! Aligns a row of columns with many places of a text at once, a bit for each place.

use crate::simd::Vector;
use crate::unit::Edits;

/// The most combinations of edits that can be followed.
pub(crate) const MAX_STATES: usize = 64;

pub(crate) fn state_count(edits: Edits) -> usize {
    let counts = [edits.mismatches, edits.deletions, edits.insertions];
    counts.map(|count| usize::from(count) + 1).iter().product()
}

/// A set of places.
pub(crate) trait Places: Copy {
    fn all_or_none(all: bool) -> Self;
    fn both(self, other: Self) -> Self;
    fn either(self, other: Self) -> Self;
}

impl<V: Vector> Places for V {
    #[inline(always)]
    fn all_or_none(all: bool) -> Self {
        V::splat(if all { u8::MAX } else { 0 })
    }

    #[inline(always)]
    fn both(self, other: Self) -> Self {
        self.and(other)
    }

    #[inline(always)]
    fn either(self, other: Self) -> Self {
        self.or(other)
    }
}

impl Places for u64 {
    #[inline(always)]
    fn all_or_none(all: bool) -> Self {
        if all { u64::MAX } else { 0 }
    }

    #[inline(always)]
    fn both(self, other: Self) -> Self {
        self & other
    }

    #[inline(always)]
    fn either(self, other: Self) -> Self {
        self | other
    }
}

/// Gives, for one column, the places where it fits on a diagonal. The diagonals are the text shifted
/// by `-deletions..=insertions`, and are counted from 0.
pub(crate) trait Column<P> {
    fn fits_on(&self, diagonal: usize) -> P;
}

/// For each combination of edits, the places from which the columns so far can be aligned with it.
pub(crate) struct EditStates<P, const STATES: usize> {
    /// Each is one more than the edits of its kind.
    sizes: [usize; 3],
    /// By deletions used, insertions used, and the most mismatches used.
    states: [P; STATES],
}

impl<P: Places, const STATES: usize> EditStates<P, STATES> {
    #[inline(always)]
    pub fn new([mismatches, deletions, insertions]: [u8; 3]) -> Self {
        Self {
            sizes: [
                usize::from(mismatches) + 1,
                usize::from(deletions) + 1,
                usize::from(insertions) + 1,
            ],
            states: [P::all_or_none(false); STATES],
        }
    }

    /// Must come before the first column.
    #[inline(always)]
    pub fn begin(&mut self) {
        let [levels, deletions, insertions] = self.sizes;
        let row = insertions * levels;
        self.states[..row].fill(P::all_or_none(true));
        self.states[row..deletions * row].fill(P::all_or_none(false));
    }

    #[inline(always)]
    pub fn add(&mut self, column: impl Column<P>) {
        let [levels, deletions, insertions] = self.sizes;
        let (row, states) = (insertions * levels, &mut self.states);
        for deleted in (0..deletions).rev() {
            for inserted in 0..insertions {
                let matched = column.fits_on(deletions - 1 + inserted - deleted);
                let first = deleted * row + inserted * levels;
                let mut mismatched = P::all_or_none(false);
                for at in first..first + levels {
                    let mut next = states[at].both(matched).either(mismatched);
                    mismatched = states[at];
                    if deleted > 0 {
                        next = next.either(states[at - row]);
                    }
                    if inserted > 0 {
                        next = next.either(states[at - levels]);
                    }
                    states[at] = next;
                }
            }
        }
    }

    /// The places from which the columns so far can be aligned at all.
    #[inline(always)]
    pub fn alive(&self) -> P {
        let [levels, deletions, insertions] = self.sizes;
        let mut alive = P::all_or_none(false);
        for group in 1..=deletions * insertions {
            alive = alive.either(self.states[group * levels - 1]);
        }
        alive
    }
}

/// Calls a method with the [`EditStates`] for some edits. The usual limits get a loop of their own,
/// whose states stay in registers.
macro_rules! with_edit_states {
    ($edits:expr, $kernel:ident.$method:ident::<$vector:ty>) => {{
        match [$edits.mismatches, $edits.deletions, $edits.insertions] {
            [0, 1, 0] => $kernel.$method::<$vector, 2>(EditStates::new([0, 1, 0])),
            [0, 0, 1] => $kernel.$method::<$vector, 2>(EditStates::new([0, 0, 1])),
            [1, 1, 1] => $kernel.$method::<$vector, 8>(EditStates::new([1, 1, 1])),
            [2, 1, 1] => $kernel.$method::<$vector, 12>(EditStates::new([2, 1, 1])),
            counts => $kernel
                .$method::<$vector, { $crate::edit_states::MAX_STATES }>(EditStates::new(counts)),
        }
    }};
}
pub(crate) use with_edit_states;
