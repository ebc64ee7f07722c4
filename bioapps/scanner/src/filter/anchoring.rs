//! Chooses the protein tests that gain by an [anchor](super::anchors), and the anchor of each.

use std::cmp::Reverse;
use std::ops::Range;

use super::Test;
use super::letter_planes::MAX_LETTERS;
use crate::bits::ones;
use crate::simd::LINE;
use crate::text::{LetterSet, RESIDUES};

/// A test is first known by this many letters on each side of its anchor.
pub(super) const SIDE: usize = 8;
pub(super) const TESTS_OF_A_LETTER: usize = 8 * LINE;
/// Looking around every position of a text costs as much as this many tests on bit planes.
const COST_IN_TESTS: f64 = 600.0;
/// Fewer tests than this do not repay sorting the positions by their letters.
const FEWEST_TESTS: usize = 300;
/// An anchor is of no use if the letters around it pass a greater share of the positions.
const GREATEST_SHARE: f64 = 2.5e-4;
const MOST_ANCHOR_LETTERS: u32 = 5;
const FURTHEST_OFFSET: usize = 1000;
const WIDEST_SLIDE: usize = 64;
/// Of each thousand residues in Swiss-Prot, about so many are A, B, C and so on.
const PER_THOUSAND: [u8; 26] = [
    83, 0, 14, 55, 67, 39, 71, 23, 59, 0, 58, 96, 24, 41, 0, 47, 39, 55, 66, 54, 0, 69, 11, 0, 29,
    0,
];

fn share_of(set: LetterSet) -> f64 {
    let counts = ones((set >> 1).into()).filter_map(|letter| PER_THOUSAND.get(letter));
    counts.map(|&count| f64::from(count)).sum::<f64>() / 1000.0
}

/// Exact columns that hold at a start moved on by one of `shifts`.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub shifts: Range<usize>,
    pub columns: Vec<(usize, LetterSet)>,
}

impl Part {
    /// Adds the parts that must all hold for `test` to. `None` if it is of another kind.
    fn gather(test: &Test, shifts: &Range<usize>, parts: &mut Vec<Self>) -> Option<()> {
        match test {
            Test::Columns(columns, edits) if edits.total() == 0 => parts.push(Self {
                shifts: shifts.clone(),
                columns: columns.clone(),
            }),
            Test::Refined(first, columns) if matches!(**first, Test::Columns(..)) => {
                Self::gather(first, shifts, parts)?;
                parts.last_mut()?.columns.extend(columns);
            }
            Test::All(tests) if shifts.len() == 1 => {
                (tests.iter()).try_for_each(|test| Self::gather(test, shifts, parts))?;
            }
            Test::Slide(by, inner) if *by.end() <= FURTHEST_OFFSET => {
                let moved = shifts.start + by.start()..shifts.end + by.end();
                Self::gather(inner, &moved, parts)?;
            }
            _ => return None,
        }
        Some(())
    }

    fn is_small(&self) -> bool {
        (1..=WIDEST_SLIDE).contains(&self.shifts.len())
            && (self.columns.iter()).all(|column| column.0 <= FURTHEST_OFFSET)
    }
}

#[derive(Clone, Debug)]
pub(super) struct AnchoredTest {
    pub number: usize,
    /// All must hold. The first has the anchor.
    pub parts: Vec<Part>,
    pub anchor: (usize, LetterSet),
}

/// A column that could be an anchor.
struct Offer {
    /// That of the positions which it and the columns around it pass.
    share: f64,
    part: usize,
    column: (usize, LetterSet),
}

struct Candidate {
    number: usize,
    parts: Vec<Part>,
    offers: Vec<Offer>,
}

impl Candidate {
    fn of((number, test): (usize, &Test)) -> Option<Self> {
        let (mut parts, mut offers, mut shares) = (Vec::new(), Vec::new(), Vec::new());
        Part::gather(test, &(0..1), &mut parts).filter(|()| parts.iter().all(Part::is_small))?;
        for (part, Part { columns, .. }) in parts.iter().enumerate() {
            shares.clear();
            shares.extend(columns.iter().map(|&(offset, set)| (offset, share_of(set))));
            for &column in
                (columns.iter()).filter(|column| column.1.count_ones() <= MOST_ANCHOR_LETTERS)
            {
                let near = shares.iter().filter(|own| own.0.abs_diff(column.0) <= SIDE);
                let share = near.map(|own| own.1).product();
                offers.extend((share <= GREATEST_SHARE).then_some(Offer {
                    share,
                    part,
                    column,
                }));
            }
        }
        Some(Self {
            number,
            parts,
            offers,
        })
    }

    fn offers_among(&self, letters: LetterSet) -> impl Iterator<Item = &Offer> {
        (self.offers.iter()).filter(move |offer| offer.column.1 & !letters == 0)
    }
}

/// The letters that repay the look at each of their positions. The commonest are given up first.
fn anchor_letters(candidates: &[Candidate]) -> LetterSet {
    let served = |letters| {
        let is_served = |own: &&Candidate| own.offers_among(letters).next().is_some();
        candidates.iter().filter(is_served).count()
    };
    let mut order: Vec<_> = (1..MAX_LETTERS).collect();
    order.sort_by_key(|&letter| Reverse(PER_THOUSAND[letter - 1]));
    let (mut letters, mut count) = (RESIDUES, served(RESIDUES));
    for set in order.into_iter().map(|letter| 1 << letter) {
        let without = served(letters & !set);
        if ((count - without) as f64) < COST_IN_TESTS * share_of(set) {
            (letters, count) = (letters & !set, without);
        }
    }
    letters
}

/// Those of `tests` that are quicker with an anchor. There may be none.
pub(super) fn anchored_tests(tests: &[Test]) -> Vec<AnchoredTest> {
    if tests.len() < FEWEST_TESTS {
        return Vec::new();
    }
    let candidates: Vec<_> = tests.iter().enumerate().filter_map(Candidate::of).collect();
    let (mut open, mut counts) = (anchor_letters(&candidates), [0; MAX_LETTERS]);
    let anchor = |mut candidate: Candidate| {
        let best = (candidate.offers_among(open)).min_by(|a, b| a.share.total_cmp(&b.share))?;
        let (part, anchor) = (best.part, best.column);
        for letter in ones(anchor.1.into()) {
            counts[letter] += 1;
            open &= !(LetterSet::from(counts[letter] == TESTS_OF_A_LETTER) << letter);
        }
        candidate.parts.swap(0, part);
        let Candidate { number, parts, .. } = candidate;
        Some(AnchoredTest {
            number,
            parts,
            anchor,
        })
    };
    let mut anchored: Vec<_> = candidates.into_iter().filter_map(anchor).collect();
    if anchored.len() < FEWEST_TESTS {
        anchored.clear();
    }
    anchored
}
