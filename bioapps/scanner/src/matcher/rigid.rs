//! Patterns that leave no length to choose: exact words, fixed runs, and a few alternatives of those.
//!
//! They tend to have many hits, so each way through them is laid out once, and needs no backtracking.

use super::Placed;
use super::ops::Op;
use crate::text::{Alphabet, LetterSet, RESIDUES};

const MOST_WAYS: usize = 8;
/// All the columns of a way are tested, since a branch for each would cost more.
const MOST_COLUMNS: usize = 24;

/// One choice of a branch in each alternative. Positions count from the start.
#[derive(Clone, Debug, Default)]
pub(super) struct RigidWay {
    columns: Vec<(usize, LetterSet)>,
    units: Vec<Placed>,
    len: usize,
}

impl RigidWay {
    /// Those that are not empty, in backtracking order; `None` if the pattern is of another kind.
    pub fn all_of(ops: &[Op], alphabet: Alphabet) -> Option<Vec<Self>> {
        let (mut ways, mut begun, mut splits) = (Vec::new(), vec![(0, Self::default())], 0);
        while let Some((mut at, mut way)) = begun.pop() {
            loop {
                at += 1;
                match &ops[at - 1] {
                    &Op::Fixed { unit, letters, len } => way.add_run(unit, letters, len)?,
                    Op::FixedRuns { first_unit, runs } => {
                        for (unit, &(set, len)) in (*first_unit..).zip(runs) {
                            way.add_run(unit, Some(set).filter(|&set| set != RESIDUES), len)?;
                        }
                    }
                    Op::Word { unit, sets, edits } if edits.total() == 0 => {
                        way.add(*unit, sets.iter().copied(), sets.len())?;
                    }
                    &Op::Split(other) if splits + 1 < MOST_WAYS => {
                        splits += 1;
                        begun.push((other, way.clone()));
                    }
                    &Op::Jump(target) => at = target,
                    Op::Open(_) | Op::Close(_) | Op::Opening { .. } | Op::Join(_) => {}
                    Op::Accept => break,
                    _ => return None,
                }
            }
            (way.columns.iter_mut()).for_each(|(_, set)| *set &= alphabet.known());
            ways.extend((way.len > 0).then_some(way));
        }
        Some(ways)
    }

    fn add_run(&mut self, unit: u32, letters: Option<LetterSet>, len: usize) -> Option<()> {
        let sets = letters.map(|set| std::iter::repeat_n(set, len));
        self.add(unit, sets.into_iter().flatten(), len)
    }

    fn add(&mut self, unit: u32, sets: impl Iterator<Item = LetterSet>, len: usize) -> Option<()> {
        let (start, end) = (self.len, self.len.checked_add(len)?);
        (self.columns).extend((start..end).zip(sets).take(MOST_COLUMNS + 1));
        self.units.push(Placed {
            unit,
            edits: 0,
            start,
            end,
        });
        self.len = end;
        (self.columns.len() <= MOST_COLUMNS).then_some(())
    }

    /// Whether it matches at the start of `codes`.
    #[inline(always)]
    pub fn fits(&self, alphabet: Alphabet, codes: &[u8]) -> bool {
        let singletons = alphabet.singletons();
        let has =
            |&(offset, set): &(usize, LetterSet)| singletons[usize::from(codes[offset])] & set != 0;
        self.len <= codes.len() && (self.columns.iter()).fold(true, |all, column| all & has(column))
    }

    #[inline(always)]
    pub fn placed_at(&self, start: usize) -> impl Iterator<Item = Placed> {
        self.units.iter().map(move |unit| Placed {
            start: start + unit.start,
            end: start + unit.end,
            ..*unit
        })
    }
}
