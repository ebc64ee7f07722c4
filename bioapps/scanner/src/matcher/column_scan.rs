//! Slides a few columns of bases along a text.

use std::marker::PhantomData;
use std::ops::Range;

use crate::edit_states::{Column, EditStates, MAX_STATES, state_count, with_edit_states};
use crate::simd::{Kernel, LINE, Vector};
use crate::unit::Edits;

/// The most columns that one scan tests.
pub(super) const MAX_COLUMNS: usize = 48;
/// The most mismatches that a scan can count.
const MAX_SCANNED_MISMATCHES: u8 = 7;
/// The padding of a text has room for the columns and so many more letters.
const MAX_SCANNED_INSERTIONS: usize = 8;
/// A column that any letter fills.
pub(super) const ANY: u8 = 0xff;

pub(super) fn can_scan(edits: Edits) -> bool {
    edits.mismatches <= MAX_SCANNED_MISMATCHES
        && usize::from(edits.insertions) <= MAX_SCANNED_INSERTIONS
        && state_count(edits) <= MAX_STATES
}

/// Tests 64 places at a time, until some fit or `places` is used up. Returns the first of the last
/// 64 places, and a bit for each of them that fits.
pub(super) struct ColumnScan<'a> {
    pub sets: &'a [u8],
    pub padded: &'a [u8],
    pub places: Range<usize>,
    pub edits: Edits,
}

impl Kernel for ColumnScan<'_> {
    type Output = (usize, u64);

    #[inline(always)]
    fn run<V: Vector>(self) -> (usize, u64) {
        match self.edits.mismatches {
            _ if self.edits.has_indels() => with_edit_states!(self.edits, self.align::<V>),
            0 => self.count::<V, 1>(),
            1 => self.count::<V, 2>(),
            2 => self.count::<V, 3>(),
            _ => self.count::<V, { MAX_SCANNED_MISMATCHES as usize + 1 }>(),
        }
    }
}

/// A column's set, and the letters from which its diagonals begin.
struct TextColumn<'a, V> {
    set: u8,
    window: &'a [u8],
    /// Where diagonal 0 would begin in the window.
    offset: isize,
    vector: PhantomData<V>,
}

impl<V: Vector> Column<u64> for TextColumn<'_, V> {
    #[inline(always)]
    fn fits_on(&self, diagonal: usize) -> u64 {
        // No alignment comes to a diagonal before the window.
        let first = diagonal.saturating_add_signed(self.offset);
        match self.window[first..].first_chunk() {
            Some(codes) => V::load(codes).and(V::splat(self.set)).nonzero_bytes(),
            None => 0,
        }
    }
}

impl ColumnScan<'_> {
    /// It may pass a place from which the matcher's one alignment then fails.
    #[inline(always)]
    fn align<V: Vector, const STATES: usize>(
        self,
        mut states: EditStates<u64, STATES>,
    ) -> (usize, u64) {
        let mut first = self.places.start;
        loop {
            let rest = &self.padded[first..];
            let Some(window) =
                rest.first_chunk::<{ MAX_COLUMNS + MAX_SCANNED_INSERTIONS + LINE }>()
            else {
                return (first, 0);
            };
            states.begin();
            for (column, &set) in self.sets.iter().enumerate() {
                states.add(TextColumn::<V> {
                    set,
                    window,
                    offset: column as isize - isize::from(self.edits.deletions),
                    vector: PhantomData,
                });
                if column % 4 == 3 && states.alive() == 0 {
                    break;
                }
            }
            if states.alive() != 0 || first + LINE >= self.places.end {
                return (first, states.alive());
            }
            first += LINE;
        }
    }

    #[inline(always)]
    fn count<V: Vector, const LEVELS: usize>(self) -> (usize, u64) {
        let top = usize::from(self.edits.mismatches).min(LEVELS - 1);
        let mut first = self.places.start;
        loop {
            let Some(window) = self.padded[first..].first_chunk::<{ MAX_COLUMNS + LINE }>() else {
                return (first, 0);
            };
            let mut within = [u64::MAX; LEVELS];
            for (offset, &set) in (0..MAX_COLUMNS).zip(self.sets) {
                let (Some(codes), true) = (window[offset..].first_chunk(), set != ANY) else {
                    continue;
                };
                let matched = V::load(codes).and(V::splat(set)).nonzero_bytes();
                for level in (1..LEVELS).rev() {
                    within[level] = within[level] & matched | within[level - 1];
                }
                within[0] &= matched;
                // Looking this seldom keeps the branch predictable.
                if offset % 8 == 7 && within[LEVELS - 1] == 0 {
                    break;
                }
            }
            if within[top] != 0 || first + LINE >= self.places.end {
                return (first, within[top]);
            }
            first += LINE;
        }
    }
}
