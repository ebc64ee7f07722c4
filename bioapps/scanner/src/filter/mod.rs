//! The bit-parallel filter. It tests 512 starts at a time, and may pass too many but never too few.

mod anchoring;
mod anchors;
mod compile;
mod evaluate;
mod kernels;
mod letter_planes;
mod pairings;
mod plane;
mod rigid_stem;

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use self::anchors::{AnchorScratch, Anchors};
use self::compile::{CompiledTest, TestCompiler};
use self::evaluate::Evaluator;
pub use self::kernels::Starts;
use self::kernels::Unstripe;
use self::plane::Plane;
use crate::interrupt;
use crate::simd::{LINE, Simd};
use crate::text::{Alphabet, LetterSet, Text};
use crate::unit::{Edits, Relation};

/// The least length of a stripe, in 64-byte lines: enough to pay for setting a test up, and few enough to stay in the cache.
const MIN_LINES: usize = 32;

/// Something that holds at every start of a match. Offsets count from the start.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// The letter at each offset is in its set, within the edits. With deletions or insertions,
    /// the offsets must be consecutive.
    Columns(Vec<(usize, LetterSet)>, Edits),
    /// The test holds, and the letter at each offset is in its set. The test should pass few starts.
    Refined(Box<Test>, Vec<(usize, LetterSet)>),
    /// Two stretches pair with each other, or one repeats the other.
    Pairs(Pairs),
    /// All of the tests hold. With no tests, it passes everything.
    All(Vec<Test>),
    /// At least one of the tests holds.
    Any(Vec<Test>),
    /// The test holds at the start moved on by one of these.
    Slide(RangeInclusive<usize>, Box<Test>),
}

/// A test for a stem or a repeat: two stretches of letters stand in a relation, within the edits.
///
/// A letter of the left stretch is only ever related to a later one. Under [`Relation::WATSON_CRICK`] an unknown
/// letter reads as A, which is cheaper and passes more. Under another, an unknown left letter also reads as
/// each base that may face an unknown one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pairs {
    /// The offset of the left stretch's first letter, in the order in which it is read.
    pub left: usize,
    /// Whether the left stretch is read from right to left, as in a stem.
    pub left_backwards: bool,
    /// The offsets at which the right stretch may begin.
    pub right: RangeInclusive<usize>,
    /// The letters in each stretch.
    pub len: usize,
    /// What a right letter must be, given the left one.
    pub relation: Relation,
    /// The edits allowed.
    pub edits: Edits,
}

/// The tests of several patterns, which share the planes of each block.
#[derive(Clone, Debug)]
pub struct Filters {
    /// Each with its test's number, in the order in which they are best run.
    nodes: Vec<(usize, CompiledTest)>,
    /// For each test: its place in `nodes`, and how far past a start it reads.
    places: Vec<(usize, usize)>,
    slots: usize,
    /// Serves a scan for all the tests, together with the nodes at these places.
    anchors: Option<(Anchors, Vec<usize>)>,
}

/// A worker's memory for filtering.
#[derive(Debug, Default)]
pub struct FilterScratch {
    evaluator: Evaluator,
    anchors: AnchorScratch,
    /// Those of the nodes that a scan runs.
    places: Vec<usize>,
    passed: Plane,
    live_lines: Vec<usize>,
}

impl FilterScratch {
    /// While `flag` is set, [`Filters::scan`] soon returns, and may leave out starts that pass.
    pub fn set_interrupt_flag(&mut self, flag: Arc<AtomicBool>) {
        self.evaluator.interrupt = flag;
    }
}

impl Filters {
    /// Compiles `tests`, which are numbered from 0.
    pub fn new(alphabet: Alphabet, tests: &[Test]) -> Self {
        let mut compiler = TestCompiler::new(alphabet, tests);
        let mut nodes: Vec<(usize, CompiledTest)> = tests
            .iter()
            .map(|test| compiler.compile(test))
            .enumerate()
            .collect();
        nodes.sort_by_cached_key(|(_, node)| node.first_slots());
        let mut places = vec![(0, 0); nodes.len()];
        for (place, (test, node)) in nodes.iter().enumerate() {
            places[*test] = (place, node.reach());
        }
        let anchors = (alphabet == Alphabet::Protein).then(|| Anchors::new(tests));
        let anchors = anchors.flatten().map(|anchors| {
            let mut is_left = vec![true; nodes.len()];
            (anchors.numbers()).for_each(|test| is_left[places[test].0] = false);
            (
                anchors,
                (0..nodes.len()).filter(|&place| is_left[place]).collect(),
            )
        });
        Self {
            anchors,
            nodes,
            places,
            slots: compiler.slots(),
        }
    }

    /// Appends to `passed[i]` those of `starts` that pass the test numbered `first_test + i`.
    pub fn scan(
        &self,
        simd: Simd,
        text: &Text,
        starts: Range<usize>,
        first_test: usize,
        passed: &mut [Vec<Starts>],
        scratch: &mut FilterScratch,
    ) {
        let FilterScratch {
            evaluator,
            anchors: anchor_scratch,
            places,
            passed: plane,
            live_lines,
        } = scratch;
        places.clear();
        match (&self.anchors, passed.len() == self.nodes.len()) {
            (Some((anchors, others)), true) => {
                anchors.scan(simd, text, starts.clone(), passed, anchor_scratch);
                places.extend(others);
            }
            (_, true) => places.extend(0..passed.len()),
            _ => {
                let own = &self.places[first_test..][..passed.len()];
                places.extend(own.iter().map(|&(place, _)| place));
            }
        }
        let extra_lines = (places.iter())
            .map(|&place| self.places[self.nodes[place].0].1.div_ceil(LINE))
            .max()
            .unwrap_or(0);
        // Equal blocks leave no small one at the end, which would cost each test as much to set up.
        let blocks = (starts.len() / (8 * LINE * MIN_LINES.max(2 * extra_lines))).max(1);
        let block_len = starts
            .len()
            .div_ceil(blocks)
            .max(1)
            .next_multiple_of(8 * LINE);
        for first in starts.clone().step_by(block_len) {
            let positions = first..starts.end.min(first + block_len);
            let lines = positions.len().div_ceil(8 * LINE);
            evaluator.letters.load(
                simd,
                text,
                first,
                lines * LINE,
                lines + extra_lines,
                self.slots,
            );
            evaluator.forget_block();
            let plane = plane.lines_mut(lines);
            for &place in &*places {
                if interrupt::check(&evaluator.interrupt).is_err() {
                    return;
                }
                let (test, node) = &self.nodes[place];
                if evaluator.evaluate(simd, node, 0, plane) {
                    let starts = &mut passed[test - first_test];
                    simd.run(Unstripe {
                        plane,
                        positions: positions.clone(),
                        live_lines,
                        starts,
                    });
                }
            }
        }
    }
}
