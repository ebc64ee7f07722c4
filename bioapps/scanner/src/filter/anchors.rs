//! Hundreds of exact protein tests in one pass over the text.
//!
//! Each test is filed under the letters of one of its columns, its *anchor*. A position of the text
//! then concerns only the tests of its own letter, up to 512. Each letter near it selects a row with
//! a bit for each of them, and the AND of those rows leaves the few that are worth a closer look.

use std::ops::Range;

use super::Test;
use super::anchoring::{AnchoredTest, Part, SIDE, TESTS_OF_A_LETTER, anchored_tests};
use super::kernels::Starts;
use super::letter_planes::MAX_LETTERS;
use crate::bits::ones;
use crate::simd::{Kernel, LINE, Line, Simd, Vector};
use crate::text::{LetterSet, Text};

/// A code times this is the distance to its row, in the units of eight bytes that an address can have.
const SCALE: u8 = (LINE / 8) as u8;
const ROWS_OF_A_COLUMN: usize = MAX_LETTERS * LINE;

/// By column and then by letter. Any byte can index the last column, which spares the bounds checks.
#[derive(Clone, Debug)]
#[repr(align(64))]
struct Rows([u8; (2 * SIDE - 1) * ROWS_OF_A_COLUMN + 255 * 8 + LINE]);

/// The tests that are filed under one letter.
#[derive(Clone, Debug)]
struct Drawer {
    /// By bit: the place among all the anchored tests.
    tests: Vec<u32>,
    rows: Box<Rows>,
}

impl Drawer {
    fn new() -> Self {
        Self {
            tests: Vec::new(),
            rows: Box::new(Rows([u8::MAX; _])),
        }
    }

    fn clear_bit(&mut self, bit: usize, column: usize, letters: LetterSet) {
        for letter in ones((letters & ((1 << MAX_LETTERS) - 1)).into()) {
            self.rows.0[column * ROWS_OF_A_COLUMN + letter * LINE + bit / 8] &= !(1 << (bit % 8));
        }
    }

    fn file(&mut self, place: usize, test: &AnchoredTest) {
        let anchor = test.anchor.0;
        for &(offset, set) in &test.parts[0].columns {
            if (1..=SIDE).contains(&offset.abs_diff(anchor)) {
                let column = offset + SIDE - anchor - usize::from(offset > anchor);
                self.clear_bit(self.tests.len(), column, !set);
            }
        }
        self.tests.push(place as u32);
    }

    /// Makes the bits that stand for no test fail.
    fn close(&mut self) {
        (self.tests.len()..TESTS_OF_A_LETTER).for_each(|bit| self.clear_bit(bit, 0, !0));
    }
}

#[derive(Clone, Debug)]
pub(super) struct Anchors {
    tests: Vec<AnchoredTest>,
    /// By code.
    drawers: [Option<Drawer>; MAX_LETTERS],
    /// How far past a start any test reads.
    reach: usize,
}

/// A worker's memory for [`Anchors::scan`].
#[derive(Debug, Default)]
pub(super) struct AnchorScratch {
    /// The scaled codes, from [`SIDE`] before the first start.
    letters: Vec<u8>,
    /// Where one letter occurs, counted from the first start.
    positions: Vec<u32>,
    /// The anchors that the rows have passed, each with the place of its test.
    found: Vec<(u32, u32)>,
}

impl Anchors {
    /// For those of `tests` that gain by it, if they are enough.
    pub fn new(tests: &[Test]) -> Option<Self> {
        let tests = anchored_tests(tests);
        let mut drawers: [Option<Drawer>; _] = Default::default();
        for (place, test) in tests.iter().enumerate() {
            for letter in ones(test.anchor.1.into()) {
                (drawers[letter].get_or_insert_with(Drawer::new)).file(place, test);
            }
        }
        drawers.iter_mut().flatten().for_each(Drawer::close);
        let parts = tests.iter().flat_map(|test| &test.parts);
        let ends =
            parts.flat_map(|part| part.columns.iter().map(|column| part.shifts.end + column.0));
        let reach = ends.max()?;
        Some(Self {
            tests,
            drawers,
            reach,
        })
    }

    pub fn numbers(&self) -> impl Iterator<Item = usize> {
        self.tests.iter().map(|test| test.number)
    }

    /// Appends to `passed`, by the number of each test, those of `starts` that pass it.
    pub fn scan(
        &self,
        simd: Simd,
        text: &Text,
        starts: Range<usize>,
        passed: &mut [Vec<Starts>],
        scratch: &mut AnchorScratch,
    ) {
        /// Anchors are looked at in groups, so that a repeat cannot fill the memory with finds.
        const GROUP: usize = 256;
        let AnchorScratch {
            letters,
            positions,
            found,
        } = scratch;
        let codes =
            &text.padded()[starts.start..text.len().min(starts.end + self.reach).max(starts.start)];
        letters.clear();
        letters.resize(SIDE, 0);
        letters.extend(codes.iter().map(|code| code * SCALE));
        letters.resize(starts.len() + 2 * (self.reach + SIDE) + LINE, 0);
        let mut unsorted = Vec::new();
        for (code, drawer) in (0..).zip(&self.drawers) {
            let Some(drawer) = drawer else { continue };
            let lines = letters[SIDE..][..codes.len().next_multiple_of(LINE)]
                .as_chunks()
                .0;
            let count = simd.run(FindLetter {
                lines,
                letter: code * SCALE,
                positions,
            });
            for positions in positions[..count].chunks(GROUP) {
                simd.run(AndRows {
                    drawer,
                    letters,
                    positions,
                    found,
                });
                for (position, place) in found.drain(..) {
                    let test = &self.tests[place as usize];
                    test.for_each_start(
                        &letters[SIDE..],
                        position as usize,
                        starts.len(),
                        |start| {
                            if !add_start(&mut passed[test.number], starts.start, start)
                                && unsorted.last() != Some(&test.number)
                            {
                                unsorted.push(test.number);
                            }
                        },
                    );
                }
            }
        }
        unsorted.sort_unstable();
        unsorted.dedup();
        for number in unsorted {
            passed[number].sort_unstable_by_key(|word| word.first);
            passed[number].dedup_by(|next, kept| {
                kept.bits |= if next.first == kept.first {
                    next.bits
                } else {
                    0
                };
                next.first == kept.first
            });
        }
    }
}

impl Part {
    #[inline(always)]
    fn fits(&self, letters: &[u8], at: usize) -> bool {
        let has =
            |&(offset, set): &(usize, LetterSet)| set >> (letters[at + offset] / SCALE) & 1 == 1;
        self.columns
            .iter()
            .fold(true, |all, column| all & has(column))
    }
}

impl AnchoredTest {
    /// Visits the starts below `count` at which it holds with its anchor at `position`.
    #[inline(always)]
    fn for_each_start(
        &self,
        letters: &[u8],
        position: usize,
        count: usize,
        mut visit: impl FnMut(usize),
    ) {
        let (own, others) = (&self.parts[0], &self.parts[1..]);
        let Some(at) = position
            .checked_sub(self.anchor.0)
            .filter(|&at| own.fits(letters, at))
        else {
            return;
        };
        let starts = own
            .shifts
            .clone()
            .rev()
            .filter_map(|shift| at.checked_sub(shift));
        for start in starts.filter(|&start| start < count) {
            if others.iter().all(|part| {
                part.shifts
                    .clone()
                    .any(|shift| part.fits(letters, start + shift))
            }) {
                visit(start);
            }
        }
    }
}

/// Adds the start `offset` past `base`, and tells whether the words are still in order.
fn add_start(words: &mut Vec<Starts>, base: usize, offset: usize) -> bool {
    let (first, bits) = (base + offset / 64 * 64, 1 << (offset % 64));
    // The starts of one anchor lie within two words.
    if let Some(word) = words
        .iter_mut()
        .rev()
        .take(2)
        .find(|word| word.first == first)
    {
        word.bits |= bits;
        return true;
    }
    let is_in_order = words.last().is_none_or(|last| last.first < first);
    words.push(Starts { first, bits });
    is_in_order
}

/// Writes where a letter occurs to the start of `positions`, and tells how often that is.
struct FindLetter<'a> {
    lines: &'a [Line],
    letter: u8,
    positions: &'a mut Vec<u32>,
}

impl Kernel for FindLetter<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<V: Vector>(self) -> usize {
        /// So many are written whether or not they exist: a branch for each would be mispredicted.
        const AT_ONCE: usize = 6;
        let room = (self.lines.len() + 1) * LINE;
        self.positions.resize(room.max(self.positions.len()), 0);
        let mut count = 0;
        for (first, line) in (0..).step_by(LINE).zip(self.lines) {
            let mut bits = !V::load(line).xor(V::splat(self.letter)).nonzero_bytes();
            let mut next = count;
            count += bits.count_ones() as usize;
            while next < count {
                for position in &mut self.positions[next..next + AT_ONCE] {
                    *position = first + bits.trailing_zeros();
                    bits &= bits.wrapping_sub(1);
                }
                next += AT_ONCE;
            }
        }
        count
    }
}

/// Appends to `found` what the rows of a drawer pass at some positions of its letter.
struct AndRows<'a> {
    drawer: &'a Drawer,
    letters: &'a [u8],
    positions: &'a [u32],
    found: &'a mut Vec<(u32, u32)>,
}

impl Kernel for AndRows<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let rows = &self.drawer.rows.0;
        for &position in self.positions {
            let Some(window) = self.letters[position as usize..].first_chunk::<{ 2 * SIDE + 1 }>()
            else {
                continue;
            };
            let mut tests = V::splat(u8::MAX);
            for column in 0..2 * SIDE {
                let letter = usize::from(window[column + column / SIDE]);
                if let Some(row) = rows[column * ROWS_OF_A_COLUMN + letter * 8..].first_chunk() {
                    tests = tests.and(V::load(row));
                }
            }
            if !tests.is_zero() {
                let mut bytes: Line = [0; LINE];
                tests.store(&mut bytes);
                for byte in ones(tests.nonzero_bytes()) {
                    for bit in ones(bytes[byte].into()) {
                        self.found
                            .push((position, self.drawer.tests[8 * byte + bit]));
                    }
                }
            }
        }
    }
}
