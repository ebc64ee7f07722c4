//! Bit planes of one block of text.
//!
//! A block is cut into eight stripes, and bit `b` of byte `j` of a plane stands for position `j` of
//! stripe `b`. "The letter `n` further on" is then a plain load, `n` bytes further on, with no
//! shift. For that, a stripe runs on into the next one as far as the tests reach.

use arrayvec::ArrayVec;

use super::kernels::{CombinePlanes, Refine, Transpose};
use super::plane::Plane;
use crate::bits::ones;
use crate::simd::{LINE, Line, Simd};
use crate::text::{Alphabet, LetterSet, Text};

pub(super) const MAX_LETTERS: usize = 27;

/// How many planes hold single letters. They take the first slots, in the order of their bits.
pub(super) fn letter_count(alphabet: Alphabet) -> usize {
    match alphabet {
        Alphabet::Dna => 5,
        Alphabet::Protein => MAX_LETTERS,
    }
}

/// For each code, the set of the one plane that has it.
fn planes_by_code(alphabet: Alphabet) -> &'static [LetterSet; 256] {
    /// To a filter, a barrier is one more letter.
    static PROTEIN: [LetterSet; 256] = {
        let (mut sets, mut code) = ([0; 256], 0);
        while code < MAX_LETTERS {
            sets[code] = 1 << code;
            code += 1;
        }
        sets
    };
    match alphabet {
        Alphabet::Dna => alphabet.singletons(),
        Alphabet::Protein => &PROTEIN,
    }
}

/// Writes the AND (if `ALL`) or the OR of `inputs` to `out`, and tells whether any bit is set.
#[inline]
pub(super) fn combine_planes<'a, const ALL: bool>(
    simd: Simd,
    mut inputs: impl ExactSizeIterator<Item = &'a [Line]>,
    out: &mut [Line],
    mut accumulate: bool,
) -> bool {
    if inputs.len() == 0 {
        out.fill([if ALL { 0xff } else { 0 }; LINE]);
        return ALL;
    }
    loop {
        macro_rules! next {
            ($count:literal) => {{
                let mut group: [&[Line]; $count] = [&[]; $count];
                for slot in &mut group {
                    *slot = inputs.next().unwrap_or_default();
                }
                let inputs = group;
                simd.run(CombinePlanes::<ALL, $count> {
                    inputs,
                    out,
                    accumulate,
                })
            }};
        }
        let any = match inputs.len() {
            1 => next!(1),
            2 => next!(2),
            3 => next!(3),
            4 => next!(4),
            5 => next!(5),
            6 => next!(6),
            7 => next!(7),
            _ => next!(8),
        };
        if inputs.len() == 0 {
            return any;
        }
        accumulate = true;
    }
}

/// A set of letters, and the slot that holds its plane when a test needs it.
#[derive(Clone, Copy, Debug)]
pub(super) struct SetSlot {
    pub set: LetterSet,
    pub slot: u32,
}

/// The planes of single letters, and those of sets, which are made on demand.
#[derive(Debug, Default)]
pub(super) struct LetterPlanes {
    planes: Vec<Plane>,
    /// The set that each slot holds for this block.
    held: Vec<Option<LetterSet>>,
    /// The block's text, and zeros as far as the planes reach.
    codes: Vec<u8>,
    alphabet: Alphabet,
    stride: usize,
    letters: usize,
    present: LetterSet,
    lines: usize,
}

impl LetterPlanes {
    /// Begins the block at `first`, with stripes `stride` apart and planes of `lines` lines.
    pub fn load(
        &mut self,
        simd: Simd,
        text: &Text,
        first: usize,
        stride: usize,
        lines: usize,
        slots: usize,
    ) {
        let alphabet = text.alphabet();
        (self.letters, self.lines) = (letter_count(alphabet), lines);
        (self.alphabet, self.stride) = (alphabet, stride);
        let (codes, reach) = (&text.padded()[first..], 7 * stride + (lines + 1) * LINE);
        self.codes.clear();
        (self.codes).extend_from_slice(&codes[..reach.min(codes.len())]);
        self.codes.resize(reach, 0);
        self.planes
            .resize_with(slots.max(self.planes.len()), Plane::default);
        self.held.clear();
        self.held
            .extend((0..self.letters).map(|letter| Some(1 << letter)));
        self.held.resize(slots, None);
        let mut planes: ArrayVec<_, MAX_LETTERS> = self.planes[..self.letters]
            .iter_mut()
            .map(|plane| plane.lines_mut(lines))
            .collect();
        self.present = simd.run(Transpose {
            alphabet,
            codes: &self.codes,
            stride,
            planes: &mut planes,
        });
    }

    #[inline]
    pub fn prepare(&mut self, simd: Simd, wanted: SetSlot) {
        if self.held[wanted.slot as usize] != Some(wanted.set) {
            self.build(simd, wanted);
        }
    }

    fn build(&mut self, simd: Simd, SetSlot { set, slot }: SetSlot) {
        let (letters, sets) = self.planes.split_at_mut(self.letters);
        let members =
            ones((set & self.present).into()).map(|letter| letters[letter].lines(0, self.lines));
        let out = sets[slot as usize - self.letters].lines_mut(self.lines);
        combine_planes::<false>(simd, members, out, false);
        self.held[slot as usize] = Some(set);
    }

    /// Clears the positions of `out` at which some column's letter is not in its set.
    pub fn refine(
        &self,
        simd: Simd,
        columns: &[(usize, LetterSet)],
        shift: usize,
        out: &mut [Line],
    ) -> bool {
        simd.run(Refine {
            singletons: planes_by_code(self.alphabet),
            codes: &self.codes[shift..],
            stride: self.stride,
            columns,
            out,
        })
    }

    /// The length of every plane.
    pub fn line_count(&self) -> usize {
        self.lines
    }

    /// `count` lines of a prepared slot, from byte `offset`.
    #[inline(always)]
    pub fn lines(&self, slot: u32, offset: usize, count: usize) -> &[Line] {
        self.planes[slot as usize].lines(offset, count)
    }
}
