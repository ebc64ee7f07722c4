//! The operations that a pattern is compiled to.

use std::ops::Range;

use super::counterparts::CounterpartTable;
use super::kmer_index::KmerSelection;
use super::weights::WeightTable;
use crate::text::LetterSet;
use crate::unit::{Edits, Reference, Run};

/// The least and the greatest length of something.
pub(super) type Lengths = (usize, usize);

/// A step of the matcher. Those that match a unit carry its number among the leaves of the tree.
#[derive(Clone, Debug)]
pub(super) enum Op {
    /// A run of one length.
    Fixed {
        unit: u32,
        letters: Option<LetterSet>,
        len: usize,
    },
    /// Several `Fixed` in a row, in a protein: the first one's number, and each one's letters and length.
    FixedRuns {
        first_unit: u32,
        runs: Vec<(LetterSet, usize)>,
    },
    Gap(Box<Gap>),
    Word {
        unit: u32,
        sets: Box<[LetterSet]>,
        edits: Edits,
    },
    Reference {
        unit: u32,
        reference: Reference,
        counterparts: CounterpartTable,
    },
    Weights {
        unit: u32,
        table: Box<WeightTable>,
    },
    Length {
        unit: u32,
        names: Box<[usize]>,
        below: usize,
    },
    Start {
        unit: u32,
    },
    End {
        unit: u32,
    },
    /// A name's letters begin here.
    Open(usize),
    /// A name's letters end here.
    Close(usize),
    /// A word that every branch of the coming alternative begins with. It is there for a gap to look ahead to.
    Opening {
        sets: Box<[LetterSet]>,
        edits: Edits,
    },
    /// Go on, and on failure try that operation instead.
    Split(usize),
    Jump(usize),
    /// The branches of an alternative meet.
    Join(DeadEndScope),
    Accept,
}

impl Op {
    /// How many letters it takes.
    pub fn lengths(&self, name_lengths: &[Lengths]) -> Lengths {
        let exactly = |len| (len, len);
        match self {
            Self::Fixed { len, .. } => exactly(*len),
            Self::FixedRuns { runs, .. } => exactly(runs.iter().map(|(_, len)| len).sum()),
            Self::Gap(gap) => (gap.run.min, gap.run.max),
            Self::Word { sets, edits, .. } => edits.widen(exactly(sets.len())),
            Self::Reference { reference, .. } => {
                reference.edits.widen(name_lengths[reference.name])
            }
            Self::Weights { table, .. } => exactly(table.len()),
            Self::Length { .. } | Self::Start { .. } | Self::End { .. } => (0, 0),
            Self::Open(_) | Self::Close(_) | Self::Opening { .. } => (0, 0),
            Self::Split(_) | Self::Jump(_) | Self::Join(_) | Self::Accept => (0, 0),
        }
    }

    pub fn jump_target(&self) -> Option<usize> {
        match *self {
            Self::Split(target) | Self::Jump(target) => Some(target),
            _ => None,
        }
    }
}

/// For each operation from `from` on, how many letters lie between the start of that one and its
/// own, if that one leads to it.
pub(super) fn distances(ops: &[Op], from: usize, name_lengths: &[Lengths]) -> Vec<Option<Lengths>> {
    let mut distances = vec![None; ops.len() - from];
    distances[0] = Some((0, 0));
    for (at, op) in ops.iter().enumerate().skip(from) {
        let Some((near, far)): Option<Lengths> = distances[at - from] else {
            continue;
        };
        let (min, max) = op.lengths(name_lengths);
        let (near, far) = (near.saturating_add(min), far.saturating_add(max));
        let following = (!matches!(op, Op::Jump(_))).then_some(at + 1);
        for next in following.into_iter().chain(op.jump_target()) {
            if let Some(known) = distances.get_mut(next - from) {
                *known = Some(known.map_or((near, far), |(a, b)| (near.min(a), far.max(b))));
            }
        }
    }
    distances
}

/// A run of several lengths.
#[derive(Clone, Debug)]
pub(super) struct Gap {
    pub unit: u32,
    pub run: Run,
    pub dead_end_scope: DeadEndScope,
    /// With the operation that keeps the target's columns: the first gap that has the same target.
    pub lookahead: Option<(Lookahead, usize)>,
    /// For the named side of a stem: the later gap whose target is the other side, and the
    /// distance from this gap to that one.
    pub stem: Option<(usize, usize)>,
    /// The number of its sequel among those of the pattern, if it has one.
    pub sequel: Option<usize>,
}

/// How long it stays true that the rest of the pattern fails from some position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DeadEndScope {
    /// Not worth keeping: the position cannot be reached again while it stays true.
    Off,
    /// For the whole track, since the rest uses no name from before.
    Track,
    /// Until this operation, which sets the newest name that the rest uses, runs again.
    Until(usize),
}

/// A gap's *target*: a later word, alternative of words, or back-reference whose name is already
/// set. The gap skips the lengths after which its target cannot fit.
#[derive(Clone, Debug)]
pub(super) struct Lookahead {
    /// The target, and the exact units after it that add columns.
    pub ops: Range<usize>,
    /// The least and the greatest distance from the gap's end to the target.
    pub distance: Lengths,
    /// The operation that sets the newest name that the columns use, if they use any.
    pub newest_name: Option<usize>,
    pub edits: Edits,
    /// The k-mers to index the text by, if the gap is wide.
    pub kmers: Option<KmerSelection>,
}
