//! Finds where a gap's target may fit.
//!
//! It scans 64 places at a time. Across a wide gap it looks the target's k-mers up in an index of the
//! text instead: with `e` edits, one of `e + 1` separate k-mers must be intact.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::column_scan::{ANY, ColumnScan, MAX_COLUMNS};
use super::counterparts::NO_COUNTERPART;
use super::kmer_index::{KmerIndex, KmerSelection, extend_key};
use super::lookahead::{MAX_KEYS, WIDE_GAP};
use super::ops::{Lookahead, Op};
use crate::simd::LINE;
use crate::text::{BASES, Text};
use crate::unit::Edits;

/// Indexing a letter costs about as much as scanning this many.
const INDEX_COST: usize = 24;
/// The most indexes of one text. Targets that would need another are scanned for.
const MAX_INDEXES: usize = 4;

/// A target's columns, given the letters that the names hold now.
#[derive(Debug)]
pub(super) struct TargetColumns {
    stamp: u64,
    is_possible: bool,
    /// The bases allowed in each column.
    sets: [u8; MAX_COLUMNS],
    len: usize,
    /// Offsets in the target, and the key of the k-mer at each. Empty if an index cannot find the target.
    keys: ArrayVec<(usize, u32), MAX_KEYS>,
    /// The first of the 64 places scanned last, and a bit for each that fits.
    scanned: Option<(usize, u64)>,
}

impl Default for TargetColumns {
    fn default() -> Self {
        Self {
            stamp: 0,
            is_possible: false,
            sets: [0; MAX_COLUMNS],
            len: 0,
            keys: ArrayVec::new(),
            scanned: None,
        }
    }
}

impl TargetColumns {
    /// Fills the columns, unless they were filled under `stamp`. Returns false if the target fits nowhere.
    #[inline]
    pub fn prepare(
        &mut self,
        stamp: u64,
        lookahead: &Lookahead,
        ops: &[Op],
        codes: &[u8],
        names: &[Range<usize>],
    ) -> bool {
        if self.stamp != stamp {
            (self.stamp, self.scanned) = (stamp, None);
            self.is_possible = self.fill(&ops[lookahead.ops.clone()], codes, names);
            self.keys.clear();
            if let Some(KmerSelection { k, .. }) = lookahead.kmers {
                self.choose_keys(k, lookahead.edits.total() + 1);
            }
        }
        self.is_possible
    }

    fn fill(&mut self, ops: &[Op], codes: &[u8], names: &[Range<usize>]) -> bool {
        let (mut len, mut flags) = (0, 0);
        for op in ops {
            let room = &mut self.sets[len..];
            let added = match op {
                &Op::Fixed { len, .. } => {
                    room.iter_mut().take(len).for_each(|set| *set = ANY);
                    len
                }
                Op::Word { sets, .. } | Op::Opening { sets, .. } => {
                    room.iter_mut()
                        .zip(sets)
                        .for_each(|(column, set)| *column = (set & BASES) as u8);
                    sets.len()
                }
                Op::Reference {
                    reference,
                    counterparts,
                    ..
                } => {
                    let held = &codes[names[reference.name].clone()];
                    let fill_column = |(column, &code): (&mut u8, &u8)| {
                        flags |= counterparts.of(code);
                        *column = counterparts.of(code) as u8;
                    };
                    if reference.reversed {
                        room.iter_mut().zip(held.iter().rev()).for_each(fill_column);
                    } else {
                        room.iter_mut().zip(held).for_each(fill_column);
                    }
                    held.len()
                }
                _ => 0,
            };
            len = MAX_COLUMNS.min(len + added);
        }
        self.len = len;
        flags & NO_COUNTERPART == 0
    }

    fn choose_keys(&mut self, k: usize, count: usize) {
        let mut offset = 0;
        while self.keys.len() < count {
            let Some(word) = self.sets[..self.len].get(offset..offset + k) else {
                return self.keys.clear();
            };
            let (key, is_definite) = word.iter().fold((0, true), |(key, all), &set| {
                (extend_key(key, set), all & set.is_power_of_two())
            });
            if is_definite {
                self.keys.push((offset, key));
            }
            offset += if is_definite { k } else { 1 };
        }
    }

    /// The first of `places` at which the columns are within `edits`.
    #[inline]
    fn scan(&mut self, text: &Text, places: Range<usize>, edits: Edits) -> Option<usize> {
        let mut from = places.start;
        while from < places.end {
            let (first, fitting) = match self.scanned {
                Some((first, fitting)) if from.wrapping_sub(first) < LINE => (first, fitting),
                _ => {
                    let (sets, padded) = (&self.sets[..self.len], text.padded());
                    *self.scanned.insert(text.simd().run(ColumnScan {
                        sets,
                        padded,
                        places: from..places.end,
                        edits,
                    }))
                }
            };
            let ahead = fitting >> from.saturating_sub(first);
            if ahead != 0 {
                return Some(from.max(first) + ahead.trailing_zeros() as usize)
                    .filter(|place| *place < places.end);
            }
            from = first + LINE;
        }
        None
    }

    /// The first of `places` near which one of the keys may lie.
    #[inline]
    fn look_up(&self, index: &KmerIndex, places: Range<usize>, edits: Edits) -> Option<usize> {
        let mut earliest = places.end;
        for &(offset, key) in &self.keys {
            if let Some(found) = index.next(
                key,
                places.start + offset.saturating_sub(edits.deletions.into()),
            ) {
                earliest = earliest.min(
                    found
                        .saturating_sub(offset + usize::from(edits.insertions))
                        .max(places.start),
                );
            }
        }
        (earliest < places.end).then_some(earliest)
    }
}

/// What is worth keeping from one gap to the next in the same text.
#[derive(Debug, Default)]
pub(super) struct TargetFinder {
    /// What each of the first few `indexes` holds. The rest are memory left from earlier texts.
    indexed: ArrayVec<KmerSelection, MAX_INDEXES>,
    indexes: [KmerIndex; MAX_INDEXES],
    /// Places scanned that an index would have skipped. Enough of them pay for an index.
    scanned: usize,
    /// The last run of unknown letters met.
    unknown: Range<usize>,
}

impl TargetFinder {
    pub fn forget_text(&mut self) {
        self.indexed.clear();
        (self.scanned, self.unknown) = (0, 0..0);
    }

    /// The index of this text's `kmers`, if it has been built.
    #[inline]
    pub fn index(&self, kmers: &KmerSelection) -> Option<&KmerIndex> {
        self.indexed
            .iter()
            .zip(&self.indexes)
            .find_map(|(indexed, index)| (indexed == kmers).then_some(index))
    }

    /// Builds an index, once scanning has cost as much as that will.
    fn build_if_due(&mut self, text: &Text, kmers: KmerSelection) {
        let cost = if kmers.are_rare() { 1 } else { INDEX_COST };
        if self.scanned > cost * text.len()
            && u32::try_from(text.len()).is_ok()
            && !self.indexed.is_full()
        {
            self.indexes[self.indexed.len()].build(text, kmers);
            self.indexed.push(kmers);
        }
    }

    /// The first of `places` at which the target may fit. It may be too early, never too late.
    #[inline]
    pub fn seek(
        &mut self,
        lookahead: &Lookahead,
        target_columns: &mut TargetColumns,
        text: &Text,
        mut places: Range<usize>,
    ) -> Option<usize> {
        let edits = lookahead.edits;
        if places.len() < WIDE_GAP {
            return if lookahead.can_scan() {
                target_columns.scan(text, places, edits)
            } else {
                places.next()
            };
        }
        // An index of rare k-mers has only those that begin a target.
        if let Some(kmers) = &lookahead.kmers
            && target_columns
                .keys
                .first()
                .is_some_and(|&(offset, _)| offset == 0 || !kmers.are_rare())
        {
            if let Some(index) = self.index(kmers) {
                return target_columns.look_up(index, places, edits);
            }
            self.build_if_due(text, *kmers);
        }
        if target_columns.len > edits.total() {
            // Some column must match, and none can inside a run of N.
            let known = self.end_of_unknown(text, places.start);
            places.start = known
                .saturating_sub(MAX_COLUMNS + edits.total())
                .max(places.start);
        }
        if !lookahead.can_scan() {
            self.scanned += 2 * LINE;
            return places.next();
        }
        let found = target_columns.scan(text, places.clone(), edits);
        self.scanned += found.unwrap_or(places.end).saturating_sub(places.start);
        found
    }

    fn end_of_unknown(&mut self, text: &Text, from: usize) -> usize {
        if !self.unknown.contains(&from) {
            let run = text.padded()[from..text.len()]
                .iter()
                .take_while(|&code| code & 15 == 0)
                .count();
            if run == 0 {
                return from;
            }
            self.unknown = from..from + run;
        }
        self.unknown.end
    }
}
