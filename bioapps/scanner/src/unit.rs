//! What patterns are made of. Both pattern languages come down to these units.

use crate::text::LetterSet;

/// How many edits of each kind a unit allows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Edits {
    /// Letters of the text that differ from those of the pattern.
    pub mismatches: u8,
    /// Letters of the pattern that are missing from the text.
    pub deletions: u8,
    /// Extra letters in the text.
    pub insertions: u8,
}

impl Edits {
    #[inline]
    pub(crate) fn has_indels(self) -> bool {
        self.deletions > 0 || self.insertions > 0
    }

    /// How far the text may be shifted against the pattern.
    pub(crate) fn diagonals(self) -> std::ops::RangeInclusive<isize> {
        -isize::from(self.deletions)..=isize::from(self.insertions)
    }

    /// The least and the greatest length of a match, given those of its pattern.
    #[inline]
    pub(crate) fn widen(self, (min, max): (usize, usize)) -> (usize, usize) {
        (
            min.saturating_sub(self.deletions.into()),
            max.saturating_add(self.insertions.into()),
        )
    }

    #[inline]
    pub(crate) fn total(self) -> usize {
        usize::from(self.mismatches) + usize::from(self.deletions) + usize::from(self.insertions)
    }
}

/// What a letter of a back-reference must be, given the letter that the name holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// The same letter. A held ambiguity code stands for its bases, and a held X for any residue.
    Same,
    /// A partner: the sets are those of A, C, G and T. A held unknown letter fails the unit.
    Pairs([LetterSet; 4]),
}

impl Relation {
    /// A pairs with T, and C with G.
    pub const WATSON_CRICK: Self = Self::Pairs([8, 4, 2, 1]);
}

/// A stretch of `min` to `max` letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    /// The letters allowed; `None` allows all.
    pub letters: Option<LetterSet>,
    /// The least length.
    pub min: usize,
    /// The greatest length, or `usize::MAX` for no limit.
    pub max: usize,
    /// Whether the lengths are tried from the longest down.
    pub longest_first: bool,
}

/// The letters of a name again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference {
    /// The name's number.
    pub name: usize,
    /// Whether the name's letters are taken from last to first.
    pub reversed: bool,
    /// What each letter must be.
    pub relation: Relation,
    /// The edits allowed.
    pub edits: Edits,
}

/// One unit of a pattern. Names are numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unit {
    /// A stretch of letters, such as a gap.
    Run(Run),
    /// A letter of each set in turn.
    Word(Vec<LetterSet>, Edits),
    /// A repeat, or the other side of a stem.
    Reference(Reference),
    /// A letter for each row, such that their weights sum to more than `above` and less than
    /// `below`. A row has 4 weights for DNA; for proteins 20, and maybe one for other letters.
    Weights {
        /// The weights of the letters, for each position.
        rows: Vec<Vec<i32>>,
        /// The sum must be greater than this.
        above: i64,
        /// The sum must be less than this.
        below: i64,
    },
    /// Nothing, if the lengths of the names sum to less than `below`.
    Length {
        /// The numbers of the names.
        names: Vec<usize>,
        /// The sum must be less than this.
        below: usize,
    },
    /// The start of the sequence.
    Start,
    /// The end of the sequence.
    End,
    /// The first list of units that lets the rest match.
    Either(Vec<Vec<Unit>>),
    /// A unit whose letters the name of that number holds from then on.
    Named(usize, Box<Unit>),
}

/// A run of any letters, shortest first.
#[cfg(test)]
pub(crate) fn gap(min: usize, max: usize) -> Unit {
    Unit::Run(Run {
        letters: None,
        min,
        max,
        longest_first: false,
    })
}
