//! The loops over bit planes. Each writes `out` and tells whether it set any bit.

use crate::bits::ones;
use crate::edit_states::{Column, EditStates, with_edit_states};
use crate::simd::{Kernel, LINE, Line, Vector};
use crate::text::{Alphabet, LetterSet};
use crate::unit::Edits;

/// Turns eight stripes of codes into one plane for each letter. Returns the letters that occur.
pub(super) struct Transpose<'a, 'p> {
    pub alphabet: Alphabet,
    /// From the block's first position on.
    pub codes: &'a [u8],
    /// Positions from one stripe to the next.
    pub stride: usize,
    pub planes: &'a mut [&'p mut [Line]],
}

impl Kernel for Transpose<'_, '_> {
    type Output = LetterSet;

    #[inline(always)]
    fn run<V: Vector>(self) -> LetterSet {
        let (zero, ones) = (V::splat(0), V::splat(0xff));
        for line in 0..self.planes[0].len() {
            let mut bits = [zero; 8];
            for (stripe, vector) in bits.iter_mut().enumerate() {
                let rest = self
                    .codes
                    .get(stripe * self.stride + line * LINE..)
                    .unwrap_or_default();
                if let Some(codes) = rest.first_chunk() {
                    *vector = V::load(codes);
                }
            }
            swap_bits::<V, 4>(&mut bits, 0x0f);
            swap_bits::<V, 2>(&mut bits, 0x33);
            swap_bits::<V, 1>(&mut bits, 0x55);
            if self.alphabet == Alphabet::Dna {
                let unknown = ones.without(bits[0].or(bits[1]).or(bits[2]).or(bits[3]));
                let letters = [bits[0], bits[1], bits[2], bits[3], unknown];
                for (plane, letter) in self.planes.iter_mut().zip(letters) {
                    letter.store(&mut plane[line]);
                }
            } else {
                let low = decode_pair(bits[0], bits[1], ones);
                let middle = decode_pair(bits[2], bits[3], ones);
                let high = [ones.without(bits[4]), bits[4]];
                for (group, planes) in self.planes.chunks_mut(4).enumerate() {
                    let upper = middle[group & 3].and(high[group >> 2 & 1]);
                    for (plane, lower) in planes.iter_mut().zip(low) {
                        upper.and(lower).store(&mut plane[line]);
                    }
                }
            }
        }
        let mut present = 0;
        for (letter, plane) in self.planes.iter().enumerate() {
            for line in plane.iter() {
                if !V::load(line).is_zero() {
                    present |= 1 << letter;
                    break;
                }
            }
        }
        present
    }
}

/// One round of transposing the 8 x 8 bit matrix that lies at each byte of eight vectors.
#[inline(always)]
fn swap_bits<V: Vector, const DISTANCE: usize>(rows: &mut [V; 8], mask: u8) {
    for pair in 0..4 {
        let upper = pair / DISTANCE * 2 * DISTANCE + pair % DISTANCE;
        let lower = upper + DISTANCE;
        let differing = rows[upper]
            .shift_right(DISTANCE as u32)
            .xor(rows[lower])
            .and(V::splat(mask));
        rows[lower] = rows[lower].xor(differing);
        rows[upper] = rows[upper].xor(differing.shift_left(DISTANCE as u32));
    }
}

/// Where two bits spell 0, 1, 2 and 3.
#[inline(always)]
fn decode_pair<V: Vector>(low: V, high: V, ones: V) -> [V; 4] {
    [
        ones.without(low.or(high)),
        low.without(high),
        high.without(low),
        low.and(high),
    ]
}

/// The AND (if `ALL`) or the OR of `N` planes, and of `out` too if `accumulate`.
pub(super) struct CombinePlanes<'a, const ALL: bool, const N: usize> {
    pub inputs: [&'a [Line]; N],
    pub out: &'a mut [Line],
    pub accumulate: bool,
}

impl<const ALL: bool, const N: usize> Kernel for CombinePlanes<'_, ALL, N> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(self) -> bool {
        if self.accumulate {
            self.combine_planes::<V, true>()
        } else {
            self.combine_planes::<V, false>()
        }
    }
}

impl<const ALL: bool, const N: usize> CombinePlanes<'_, ALL, N> {
    #[inline(always)]
    fn combine_planes<V: Vector, const ACCUMULATE: bool>(self) -> bool {
        let mut inputs = self.inputs;
        for input in &mut inputs {
            *input = &input[..self.out.len()];
        }
        let mut any = V::splat(0);
        for (line, out) in self.out.iter_mut().enumerate() {
            let mut result = if ACCUMULATE {
                V::load(out)
            } else {
                V::splat(if ALL { 0xff } else { 0 })
            };
            for input in &inputs {
                let input = V::load(&input[line]);
                result = if ALL {
                    result.and(input)
                } else {
                    result.or(input)
                };
            }
            result.store(out);
            any = any.or(result);
        }
        !any.is_zero()
    }
}

/// Tests further columns at the few positions of `out`, one position at a time.
pub(super) struct Refine<'a> {
    /// The set that holds just the letter of each code.
    pub singletons: &'a [LetterSet; 256],
    /// From the position that the first bit of `out` stands for.
    pub codes: &'a [u8],
    pub stride: usize,
    pub columns: &'a [(usize, LetterSet)],
    pub out: &'a mut [Line],
}

impl Kernel for Refine<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(self) -> bool {
        let mut any = false;
        for (group, lines) in self.out.chunks_mut(64).enumerate() {
            // A branch for each line, or for each column, would often be mispredicted.
            let mut live = 0;
            for (line, out) in lines.iter().enumerate() {
                live |= u64::from(!V::load(out).is_zero()) << line;
            }
            for line in ones(live) {
                let out = &mut lines[line];
                for byte in ones(V::load(out).nonzero_bytes()) {
                    for stripe in ones(out[byte].into()) {
                        let position = stripe * self.stride + (group * 64 + line) * LINE + byte;
                        let mut fits = true;
                        for &(offset, set) in self.columns {
                            let code = self.codes[position + offset];
                            fits &= self.singletons[usize::from(code)] & set != 0;
                        }
                        out[byte] &= !(u8::from(!fits) << stripe);
                        any |= fits;
                    }
                }
            }
        }
        any
    }
}

/// The OR of the ANDs of four pairs of planes, and of `out` too if `accumulate`.
pub(super) struct OrOfAnds<'a> {
    pub terms: [[&'a [Line]; 2]; 4],
    pub out: &'a mut [Line],
    pub accumulate: bool,
}

impl Kernel for OrOfAnds<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let mut terms = self.terms;
        for plane in terms.as_flattened_mut() {
            *plane = &plane[..self.out.len()];
        }
        for (line, out) in self.out.iter_mut().enumerate() {
            let mut result = if self.accumulate {
                V::load(out)
            } else {
                V::splat(0)
            };
            for [left, right] in &terms {
                result = result.or(V::load(&left[line]).and(V::load(&right[line])));
            }
            result.store(out);
        }
    }
}

/// Where both pairs of planes differ.
pub(super) struct BothDiffer<'a> {
    pub terms: [[&'a [Line]; 2]; 2],
    pub out: &'a mut [Line],
}

impl Kernel for BothDiffer<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let [[a, b], [c, d]] = self.terms;
        for ((((out, a), b), c), d) in self.out.iter_mut().zip(a).zip(b).zip(c).zip(d) {
            V::load(a)
                .xor(V::load(b))
                .and(V::load(c).xor(V::load(d)))
                .store(out);
        }
    }
}

/// ORs into `out` the positions at which, in some group of `len` columns, fewer than `LEVELS` are clear.
pub(super) struct CountMismatches<'a, const LEVELS: usize> {
    pub columns: &'a [&'a [Line]],
    pub len: usize,
    pub out: &'a mut [Line],
}

impl<const LEVELS: usize> Kernel for CountMismatches<'_, LEVELS> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(mut self) -> bool {
        // Several lines share the cost of finding each column, as far as the registers go.
        let (done, any) = match LEVELS * V::REGISTER_SHARE {
            0..=4 => self.lines::<V, 4>(0),
            5..=8 => self.lines::<V, 2>(0),
            _ => (0, false),
        };
        self.lines::<V, 1>(done).1 | any
    }
}

impl<const LEVELS: usize> CountMismatches<'_, LEVELS> {
    /// Goes from line `first`, `N` at a time. Returns the line where it stopped too.
    #[inline(always)]
    fn lines<V: Vector, const N: usize>(&mut self, mut first: usize) -> (usize, bool) {
        let mut any = V::splat(0);
        while let Some(out) = self.out[first..].first_chunk_mut::<N>() {
            let mut results = [V::splat(0); N];
            for group in self.columns.chunks_exact(self.len) {
                // A saturating counter: level `n` holds the positions with at most `n` misses.
                let mut counters = [[V::splat(0xff); LEVELS]; N];
                for column in group {
                    for (within, line) in counters.iter_mut().zip(&column[first..first + N]) {
                        let matched = V::load(line);
                        for level in (1..LEVELS).rev() {
                            within[level] = within[level].and(matched).or(within[level - 1]);
                        }
                        within[0] = within[0].and(matched);
                    }
                }
                for (result, within) in results.iter_mut().zip(counters) {
                    *result = result.or(within[LEVELS - 1]);
                }
            }
            for (out, result) in out.iter_mut().zip(results) {
                let result = result.or(V::load(out));
                result.store(out);
                any = any.or(result);
            }
            first += N;
        }
        (first, !any.is_zero())
    }
}

/// ORs into `out` the positions from which some alignment is within `edits`.
pub(super) struct AlignWithEdits<'a> {
    /// For each column, its plane on each diagonal: the text shifted by `-deletions..=insertions`.
    pub diagonals: &'a [&'a [Line]],
    pub edits: Edits,
    pub out: &'a mut [Line],
}

impl Kernel for AlignWithEdits<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(self) -> bool {
        with_edit_states!(self.edits, self.align::<V>)
    }
}

impl AlignWithEdits<'_> {
    #[inline(always)]
    fn align<V: Vector, const STATES: usize>(self, mut states: EditStates<V, STATES>) -> bool {
        let mut any = V::splat(0);
        for (line, out) in self.out.iter_mut().enumerate() {
            states.begin();
            for diagonals in self.diagonals.chunks_exact(self.edits.diagonals().count()) {
                states.add(PlaneColumn { diagonals, line });
            }
            let result = V::load(out).or(states.alive());
            result.store(out);
            any = any.or(result);
        }
        !any.is_zero()
    }
}

struct PlaneColumn<'a> {
    diagonals: &'a [&'a [Line]],
    line: usize,
}

impl<V: Vector> Column<V> for PlaneColumn<'_> {
    #[inline(always)]
    fn fits_on(&self, diagonal: usize) -> V {
        V::load(&self.diagonals[diagonal][self.line])
    }
}

/// Up to 64 consecutive starts: bit `i` stands for `first + i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Starts {
    /// The start that bit 0 stands for.
    pub first: usize,
    /// A bit for each start that passed.
    pub bits: u64,
}

impl Starts {
    /// The starts, in ascending order.
    pub fn positions(self) -> impl Iterator<Item = usize> {
        ones(self.bits).map(move |bit| self.first + bit)
    }
}

/// Appends the set bits of a block's plane to `starts`, in the order of their positions.
pub(super) struct Unstripe<'a> {
    pub plane: &'a [Line],
    /// The positions of the block. The plane may hold bits past them.
    pub positions: std::ops::Range<usize>,
    pub live_lines: &'a mut Vec<usize>,
    pub starts: &'a mut Vec<Starts>,
}

impl Kernel for Unstripe<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        self.live_lines.resize(self.plane.len(), 0);
        let mut live = 0;
        for (index, line) in self.plane.iter().enumerate() {
            self.live_lines[live] = index;
            live += usize::from(!V::load(line).is_zero());
        }
        // Every word is written and only the nonzero ones are kept: a branch would be mispredicted.
        let mut count = self.starts.len();
        self.starts
            .resize(count + 8 * live, Starts { first: 0, bits: 0 });
        for stripe in 0..8 {
            for &line in &self.live_lines[..live] {
                let first = self.positions.start + (stripe * self.plane.len() + line) * LINE;
                let room = self.positions.end.saturating_sub(first);
                let inside = if room < LINE {
                    (1 << room) - 1
                } else {
                    u64::MAX
                };
                let bits = V::load(&self.plane[line])
                    .and(V::splat(1 << stripe))
                    .nonzero_bytes()
                    & inside;
                self.starts[count] = Starts { first, bits };
                count += usize::from(bits != 0);
            }
        }
        self.starts.truncate(count);
    }
}
