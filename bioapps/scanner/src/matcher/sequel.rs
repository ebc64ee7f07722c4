//! The units after a wide gap that use no name from before it are the gap's *sequel*.
//!
//! Whether a sequel matches at a place does not depend on the start. So each place is tried once, by
//! a matcher of its own, and the gap skips those where it failed, however often it passes them.

use std::ops::Range;

use crate::unit::Unit;

/// The longest such row at the start of `after`, if it is worth keeping track of. It ends before the
/// next gap for which `is_wide` holds, so no sequel has one of its own.
pub(super) fn sequel_of(after: &[Unit], is_wide: impl Fn(&Unit) -> bool) -> Option<&[Unit]> {
    let mut names = Vec::new();
    let mut stands_alone = |unit: &&Unit| {
        every_part(unit, &mut |part| match part {
            Unit::Named(name, _) => {
                names.push(*name);
                true
            }
            Unit::Reference(reference) => names.contains(&reference.name),
            Unit::Length { names: used, .. } => used.iter().all(|name| names.contains(name)),
            _ => !is_wide(part),
        })
    };
    let count = after.iter().take_while(&mut stands_alone).count();
    // A gap scans for words by itself, and runs rule nothing out.
    let is_scanned = |part: &Unit| match part {
        Unit::Word(_, edits) => !edits.has_indels(),
        Unit::Reference(_) | Unit::Weights { .. } | Unit::Either(_) => false,
        _ => true,
    };
    let is_telling = |unit: &Unit| !every_part(unit, &mut |part| is_scanned(part));
    let is_run = |unit: &Unit| {
        every_part(unit, &mut |part| {
            matches!(part, Unit::Named(..) | Unit::Run(_))
        })
    };
    let last = after[..count].iter().rposition(|unit| !is_run(unit))?;
    Some(&after[..=last]).filter(|sequel| sequel.iter().any(is_telling))
}

/// Whether `holds` for the unit and all inside it, in the order written.
fn every_part(unit: &Unit, holds: &mut dyn FnMut(&Unit) -> bool) -> bool {
    holds(unit)
        && match unit {
            Unit::Named(_, inner) => every_part(inner, holds),
            Unit::Either(branches) => (branches.iter().flatten()).all(|own| every_part(own, holds)),
            _ => true,
        }
}

/// What is known of a sequel at each place of a track.
#[derive(Debug, Default)]
pub(super) struct SequelPlaces {
    stamp: u64,
    /// The number, among all the words of 64 places, of the first in `words`.
    first_word: usize,
    words: Vec<Word>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Word {
    failed: u64,
    matched: u64,
}

impl SequelPlaces {
    /// Forgets everything, unless it was learnt under the same `stamp`. Makes room for `places`,
    /// and under this stamp none that is asked for later begins before them.
    #[inline]
    pub fn cover(&mut self, stamp: u64, places: Range<usize>) {
        if self.stamp != stamp || places.start / 64 < self.first_word {
            (self.stamp, self.first_word) = (stamp, places.start / 64);
            self.words.clear();
        }
        let count = places.end / 64 + 1 - self.first_word;
        if self.words.len() < count {
            self.words.resize(count, Word::default());
        }
    }

    /// The first of `places` where it has not failed.
    #[inline]
    pub fn first_open(&self, places: Range<usize>) -> Option<usize> {
        let words = self
            .words
            .get(places.start / 64 - self.first_word..=places.end / 64 - self.first_word)?;
        let (mut first, mut wanted) = (places.start / 64 * 64, u64::MAX << (places.start % 64));
        for word in words {
            let open = !word.failed & wanted;
            if open != 0 {
                return Some(first + open.trailing_zeros() as usize)
                    .filter(|&open| open < places.end);
            }
            (first, wanted) = (first + 64, u64::MAX);
        }
        None
    }

    #[inline]
    pub fn has_matched(&self, place: usize) -> bool {
        self.words[place / 64 - self.first_word].matched >> (place % 64) & 1 == 1
    }

    pub fn note_match(&mut self, place: usize) {
        self.words[place / 64 - self.first_word].matched |= 1 << (place % 64);
    }

    pub fn note_failures(&mut self, mut places: Range<usize>) {
        while !places.is_empty() {
            let count = places.len().min(64 - places.start % 64);
            let bits = u64::MAX >> (64 - count) << (places.start % 64);
            self.words[places.start / 64 - self.first_word].failed |= bits;
            places.start += count;
        }
    }
}
