//! Rules out a start of a short DNA pattern with stems, at a fraction of the cost of backtracking.
//!
//! The letters from the start on fit one machine word for each base. So does the set of positions
//! that the units so far may end at, and a gap or a word moves the whole set at once. Only the named
//! side of a stem is tried place by place. Like the filter, it may pass too much but never too little.

mod plan;

use num_traits::{AsPrimitive, PrimInt};

use super::counterparts::CounterpartTable;
use super::ops::Lengths;
use crate::simd::{Kernel, LINE, Vector};
use crate::text::{BASES, Text};
use crate::unit::Edits;

const MAX_STEMS: usize = 8;
const MAX_EDITS: usize = 3;
/// A start that needs more tries than this passes: the matcher's dead ends serve such cases better.
const MAX_TRIES: u32 = 200;

#[derive(Clone, Debug)]
pub(super) struct StemCheck {
    steps: Vec<CheckStep>,
    /// No step ends further than this from the start.
    reach: usize,
    /// For each stem, the matcher's operation that is its named side.
    side_ops: Vec<usize>,
    has_branches: bool,
}

/// The first places and lengths of the named sides that passed the check, compared stem by stem.
/// No match has earlier ones, so the matcher need not try those again.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FirstSides {
    /// From the start. Only `count` are known.
    sides: [(u8, u8); MAX_STEMS],
    count: usize,
}

#[derive(Clone, Debug)]
enum CheckStep {
    Skip(Lengths),
    Word(Box<[u8]>, Edits),
    NamedSide(NamedSide),
    /// The other side of the stem with this number.
    OtherSide(usize, Edits),
    /// Go on, and on failure try that step instead.
    Split(usize),
    Jump(usize),
    /// The start may match.
    Pass,
}

/// The named side of a stem.
#[derive(Clone, Debug)]
struct NamedSide {
    stem: usize,
    lengths: Lengths,
    /// From its end to the other side.
    distance: Lengths,
    counterparts: CounterpartTable,
    edits: Edits,
    crossing: Option<Crossing>,
}

/// The other side of an earlier stem that lies between the two sides of this one, with only gaps
/// beside it. Where that may be is known already, and tells where these two may be.
#[derive(Clone, Copy, Debug)]
struct Crossing {
    stem: usize,
    edits: Edits,
    before: Lengths,
    after: Lengths,
}

impl StemCheck {
    pub fn has_varying_side(&self) -> bool {
        let varies = |step: &CheckStep| matches!(step, CheckStep::NamedSide(side) if side.lengths.0 < side.lengths.1);
        self.steps.iter().any(varies)
    }

    /// The least length that the gap `op` can have in a match, at `offset` from the start.
    /// `span_of` gives the offset and the length of the side that an earlier operation has matched.
    #[inline]
    pub fn least_length(
        &self,
        first: &FirstSides,
        op: usize,
        offset: usize,
        span_of: impl Fn(usize) -> (usize, usize),
    ) -> usize {
        let Some(stem) = self.side_ops[..first.count]
            .iter()
            .position(|&side| side == op)
        else {
            return 0;
        };
        let side = |stem: usize| {
            (
                usize::from(first.sides[stem].0),
                usize::from(first.sides[stem].1),
            )
        };
        let (place, len) = side(stem);
        if offset > place
            || (0..stem).any(|earlier| span_of(self.side_ops[earlier]) != side(earlier))
        {
            0
        } else if offset < place {
            usize::MAX
        } else {
            len
        }
    }

    /// Returns `None` if no match begins at `start`.
    #[inline]
    pub fn first_sides(&self, text: &Text, start: usize) -> Option<FirstSides> {
        if self.reach < LINE {
            self.run::<u64>(text, start)
        } else {
            self.run::<u128>(text, start)
        }
    }

    fn run<P: PositionSet>(&self, text: &Text, start: usize) -> Option<FirstSides>
    where
        u128: AsPrimitive<P>,
    {
        let codes = &text.padded()[start..][..P::COUNT];
        let bases = text.simd().run(FindBases(codes));
        let mut letters = [P::zero(); 16];
        for (base, places) in bases.into_iter().enumerate() {
            for set in 0..1 << base {
                letters[1 << base | set] = letters[set] | places.as_();
            }
        }
        let mut window = StartCheck {
            steps: &self.steps,
            codes,
            letters,
            partners: [(P::zero(), 0); MAX_STEMS],
            sides: [(0, 0); MAX_STEMS],
            tries: 0,
        };
        let is_in_order = |tries| tries <= MAX_TRIES && !self.has_branches;
        window.run(0, P::one()).then(|| FirstSides {
            count: if is_in_order(window.tries) {
                self.side_ops.len()
            } else {
                0
            },
            sides: window.sides,
        })
    }
}

/// A set of positions, counted from the start.
trait PositionSet: PrimInt + 'static {
    const COUNT: usize = 8 * size_of::<Self>();

    #[inline(always)]
    fn between(first: usize, last: usize) -> Self {
        Self::max_value() >> (Self::COUNT - 1 - (last - first)) << first
    }

    /// Each position, moved on by each of the lengths.
    #[inline(always)]
    fn moved(self, (min, max): Lengths) -> Self {
        let (mut moved, mut covered) = (self << min, 0);
        while covered < max - min {
            let further = (covered + 1).min(max - min - covered);
            moved = moved | moved << further;
            covered += further;
        }
        moved
    }

    /// The positions from which one of the lengths leads to one of these.
    #[inline(always)]
    fn moved_back(self, (min, max): Lengths) -> Self {
        (min..=max).fold(Self::zero(), |moved, length| moved | self >> length)
    }
}

impl PositionSet for u64 {}
impl PositionSet for u128 {}

/// The positions of A, C, G and T.
struct FindBases<'a>(&'a [u8]);

impl Kernel for FindBases<'_> {
    type Output = [u128; 4];

    #[inline(always)]
    fn run<V: Vector>(self) -> [u128; 4] {
        let mut bases = [0; 4];
        for line in self.0.as_chunks().0.iter().rev() {
            let codes = V::load(line);
            for (base, places) in bases.iter_mut().enumerate() {
                let found = codes.and(V::splat(1 << base)).nonzero_bytes();
                *places = *places << LINE | u128::from(found);
            }
        }
        bases
    }
}

/// For each number of edits below `LEVELS`, where the letters read so far may have led.
struct ReachedByEdits<P, const LEVELS: usize, const BACKWARDS: bool> {
    within: [P; LEVELS],
    has_indels: bool,
}

impl<P: PositionSet, const LEVELS: usize, const BACKWARDS: bool>
    ReachedByEdits<P, LEVELS, BACKWARDS>
{
    #[inline(always)]
    fn new(from: P, edits: Edits) -> Self {
        let mut reached = Self {
            within: [from; LEVELS],
            has_indels: edits.has_indels(),
        };
        reached.insert();
        reached
    }

    #[inline(always)]
    fn next(places: P) -> P {
        if BACKWARDS { places >> 1 } else { places << 1 }
    }

    /// Reads a letter that is at the positions `fitting`.
    #[inline(always)]
    fn read(&mut self, fitting: P) {
        for level in (0..LEVELS).rev() {
            let here = self.within[level];
            let mut reached = if BACKWARDS {
                Self::next(here) & fitting
            } else {
                Self::next(here & fitting)
            };
            if level > 0 {
                reached = reached | Self::next(self.within[level - 1]);
                if self.has_indels {
                    reached = reached | self.within[level - 1];
                }
            }
            self.within[level] = reached;
        }
        self.insert();
    }

    #[inline(always)]
    fn insert(&mut self) {
        if self.has_indels {
            for level in 1..LEVELS {
                self.within[level] = self.within[level] | Self::next(self.within[level - 1]);
            }
        }
    }

    #[inline(always)]
    fn places(&self) -> P {
        self.within[LEVELS - 1]
    }
}

/// The check of one start.
struct StartCheck<'a, P> {
    steps: &'a [CheckStep],
    codes: &'a [u8],
    /// For each set of bases, the positions of its letters.
    letters: [P; 16],
    /// For each stem, where its other side may begin, and the named side's length.
    partners: [(P, usize); MAX_STEMS],
    /// For each stem, the place and the length that are being tried.
    sides: [(u8, u8); MAX_STEMS],
    tries: u32,
}

impl<P: PositionSet> StartCheck<'_, P> {
    /// Whether the steps from `at` on may match from one of `places`.
    fn run(&mut self, mut at: usize, mut places: P) -> bool {
        self.tries += 1;
        if self.tries > MAX_TRIES {
            return true;
        }
        while !places.is_zero() {
            let step = &self.steps[at];
            at += 1;
            match *step {
                CheckStep::Skip(lengths) => places = places.moved(lengths),
                CheckStep::Word(ref sets, edits) => {
                    places = match edits.total() {
                        0 => self.word::<1>(sets, edits, places),
                        1 => self.word::<2>(sets, edits, places),
                        2 => self.word::<3>(sets, edits, places),
                        _ => self.word::<{ MAX_EDITS + 1 }>(sets, edits, places),
                    }
                }
                CheckStep::NamedSide(ref side) => {
                    return match side.edits.total() {
                        0 => self.side::<1>(side, at, places),
                        1 => self.side::<2>(side, at, places),
                        2 => self.side::<3>(side, at, places),
                        _ => self.side::<{ MAX_EDITS + 1 }>(side, at, places),
                    };
                }
                CheckStep::OtherSide(stem, edits) => {
                    let (starts, len) = self.partners[stem];
                    places = (places & starts).moved(edits.widen((len, len)));
                }
                CheckStep::Split(_) if self.run(at, places) => return true,
                CheckStep::Split(other) | CheckStep::Jump(other) => at = other,
                CheckStep::Pass => return true,
            }
        }
        false
    }

    #[inline(always)]
    fn word<const LEVELS: usize>(&self, sets: &[u8], edits: Edits, starts: P) -> P {
        let mut ends = ReachedByEdits::<P, LEVELS, false>::new(starts, edits);
        for &set in sets {
            ends.read(self.letters[usize::from(set & BASES as u8)]);
        }
        if edits.has_indels() {
            // Any edit was allowed to be an insertion, which may have led past the check's reach.
            return ends.places() & starts.moved(edits.widen((sets.len(), sets.len())));
        }
        ends.places()
    }

    /// Tries each start and length. The other side grows backwards from its end as this one grows.
    #[inline(always)]
    fn side<const LEVELS: usize>(&mut self, side: &NamedSide, next: usize, mut starts: P) -> bool {
        let ((min, max), (nearest, furthest)) = (side.lengths, side.distance);
        let (shortest, longest) = side.edits.widen(side.lengths);
        let ends = P::between(min + nearest + shortest, max + furthest + longest);
        let in_reach = P::between(min + nearest, min + furthest);
        let (own_ends, other_starts) = self.room_beside(side.crossing);
        let other_ends = other_starts.moved((shortest, longest));
        while !starts.is_zero() {
            let start = starts.trailing_zeros() as usize;
            starts = starts & (starts - P::one());
            let mut other =
                ReachedByEdits::<P, LEVELS, true>::new(ends << start & other_ends, side.edits);
            let (shortest, extra) = self.codes[start..start + max].split_at(min);
            for &code in shortest {
                other.read(self.partners_of(side, code));
            }
            let (mut len, mut in_reach) = (min, in_reach << start);
            while !other.places().is_zero() {
                let end = P::one() << (start + len) & own_ends;
                if !end.is_zero() & !(other.places() & in_reach & other_starts).is_zero() {
                    self.partners[side.stem] = (other.places(), len);
                    self.sides[side.stem] = (start as u8, len as u8);
                    if self.run(next, end) {
                        return true;
                    }
                }
                let Some(&code) = extra.get(len - min) else {
                    break;
                };
                other.read(self.partners_of(side, code));
                (len, in_reach) = (len + 1, in_reach << 1);
            }
        }
        false
    }

    /// Where a named side may end, and where its other side may begin.
    #[inline(always)]
    fn room_beside(&self, crossing: Option<Crossing>) -> (P, P) {
        let Some(crossing) = crossing else {
            return (P::max_value(), P::max_value());
        };
        let (starts, len) = self.partners[crossing.stem];
        let ends = starts.moved(crossing.edits.widen((len, len)));
        (
            starts.moved_back(crossing.before),
            ends.moved(crossing.after),
        )
    }

    #[inline(always)]
    fn partners_of(&self, side: &NamedSide, code: u8) -> P {
        self.letters[(side.counterparts.of(code) & BASES) as usize]
    }
}

#[cfg(test)]
mod tests {
    use crate::unit::gap;
    use crate::{Alphabet, Edits, Pattern, Reference, Relation, Simd, Strand, Text, Unit};

    #[test]
    fn a_hairpin_passes_only_where_it_matches() {
        let other_side = Unit::Reference(Reference {
            name: 0,
            reversed: true,
            relation: Relation::WATSON_CRICK,
            edits: Edits::default(),
        });
        for spacer in [0, 70] {
            let side = Unit::Named(0, Box::new(gap(4, 6)));
            let units = [gap(spacer, spacer), side, gap(3, 4), other_side.clone()];
            let stem_check = Pattern::new(Alphabet::Dna, &units).stem_check.unwrap();
            let letters = "N".repeat(spacer) + "AAGGACGAAAACGTCCAA";
            let mut text = Text::default();
            text.load(
                Simd::best(),
                Alphabet::Dna,
                letters.as_bytes(),
                Strand::Forward,
            );
            let passed: Vec<usize> = (0..text.len())
                .filter(|&start| stem_check.first_sides(&text, start).is_some())
                .collect();
            assert_eq!(passed, [2, 3]);
        }
    }
}
