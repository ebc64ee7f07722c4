//! Compiles tests: gives each set of letters a slot, and finds how far each test reaches.
//!
//! A test that is too large is weakened, never refused, since a filter may pass too much.

use std::collections::HashMap;

use super::letter_planes::{SetSlot, letter_count};
use super::pairings::CompiledPairs;
use super::{Pairs, Test};
use crate::edit_states::{MAX_STATES, state_count};
use crate::simd::LINE;
use crate::text::{ANY_RESIDUE, Alphabet, LetterSet, UNKNOWN_BASE};
use crate::unit::{Edits, Relation};

const MAX_COLUMNS: usize = 96;
const MAX_PAIRS: usize = 32;
const MAX_REACH: usize = 8192;
/// A set with this many uses keeps its plane for the whole block. The others share a few planes,
/// which stay in the fastest cache.
const SHARED_USES: u32 = 3;

#[derive(Clone, Debug)]
pub(super) enum CompiledTest {
    Columns {
        columns: Vec<(usize, SetSlot)>,
        edits: Edits,
    },
    /// Exact columns for the few starts that `first` passes.
    Refined {
        first: Box<CompiledTest>,
        columns: Vec<(usize, LetterSet)>,
    },
    Pairs(CompiledPairs),
    All(Vec<CompiledTest>),
    Any(Vec<CompiledTest>),
    Slide {
        from: usize,
        width: usize,
        inner: Box<CompiledTest>,
    },
    /// At least one of these holds. Each takes one pass over its planes.
    AnyGated(Vec<GatedPairs>),
    /// A test that several slides have. It is run once for each block, and kept under its number.
    Shared {
        number: usize,
        inner: Box<CompiledTest>,
    },
}

/// An exact stem at one place, and a shared test at some offset.
#[derive(Clone, Debug)]
pub(super) struct GatedPairs {
    pub stem: CompiledPairs,
    pub offset: usize,
    pub number: usize,
    pub gate: CompiledTest,
}

impl GatedPairs {
    fn of(node: &CompiledTest) -> Option<Self> {
        let CompiledTest::All(parts) = node else {
            return None;
        };
        let [
            CompiledTest::Slide {
                from,
                width: 1,
                inner,
            },
            CompiledTest::Pairs(stem),
        ] = &parts[..]
        else {
            return None;
        };
        let CompiledTest::Shared {
            number,
            inner: gate,
        } = &**inner
        else {
            return None;
        };
        let is_one_product = stem.pairs.edits.total() == 0 && stem.pairs.right.clone().count() == 1;
        is_one_product.then(|| Self {
            stem: stem.clone(),
            offset: *from,
            number: *number,
            gate: (**gate).clone(),
        })
    }

    fn reach(&self) -> usize {
        self.stem
            .reach()
            .max(self.offset + self.gate.reach().next_multiple_of(LINE))
    }
}

impl CompiledTest {
    const ALWAYS: Self = Self::All(Vec::new());

    /// The slots that the node reads first, classes before letters. Tests that are run in the order of
    /// these find their planes in the cache.
    pub fn first_slots(&self) -> Vec<u32> {
        match self {
            Self::Columns { columns, .. } => {
                let mut slots: Vec<u32> = columns.iter().map(|(_, set)| set.slot).collect();
                slots.sort_unstable_by(|a, b| b.cmp(a));
                slots
            }
            Self::Refined { first: inner, .. }
            | Self::Slide { inner, .. }
            | Self::Shared { inner, .. } => inner.first_slots(),
            Self::All(nodes) | Self::Any(nodes) => {
                nodes.first().map(Self::first_slots).unwrap_or_default()
            }
            Self::Pairs(_) | Self::AnyGated(_) => Vec::new(),
        }
    }

    /// How many bytes past its own lines the node reads.
    pub fn reach(&self) -> usize {
        match self {
            Self::Columns { columns, edits } => {
                let last = columns.iter().map(|&(offset, _)| offset).max().unwrap_or(0);
                last.saturating_add(edits.insertions.into())
            }
            Self::Refined { first, columns } => columns
                .iter()
                .map(|&(offset, _)| offset)
                .fold(first.reach(), usize::max),
            Self::Pairs(stem) => stem.reach(),
            Self::AnyGated(all) => all.iter().map(GatedPairs::reach).max().unwrap_or(0),
            Self::All(nodes) | Self::Any(nodes) => nodes.iter().map(Self::reach).max().unwrap_or(0),
            Self::Slide { from, width, inner } => from
                .saturating_add(*width)
                .saturating_add(LINE + inner.reach()),
            Self::Shared { inner, .. } => inner.reach().next_multiple_of(LINE),
        }
    }
}

pub(super) struct TestCompiler<'a> {
    alphabet: Alphabet,
    uses: HashMap<LetterSet, u32>,
    shared: HashMap<LetterSet, u32>,
    /// For each test that a slide has: how many do, and its number.
    slid: HashMap<&'a Test, (u32, usize)>,
}

impl<'a> TestCompiler<'a> {
    pub fn new(alphabet: Alphabet, tests: &'a [Test]) -> Self {
        let mut compiler = Self {
            alphabet,
            uses: HashMap::new(),
            shared: HashMap::new(),
            slid: HashMap::new(),
        };
        compiler.count_uses(tests);
        compiler
    }

    /// The slots of the letters come first, then those that any set may use, then the shared ones.
    pub fn slots(&self) -> usize {
        letter_count(self.alphabet) + MAX_COLUMNS + self.shared.len()
    }

    fn count_uses(&mut self, tests: &'a [Test]) {
        for test in tests {
            match test {
                Test::Columns(columns, _) => columns
                    .iter()
                    .for_each(|&(_, set)| *self.uses.entry(set).or_default() += 1),
                Test::All(tests) | Test::Any(tests) => self.count_uses(tests),
                Test::Slide(_, inner) if matches!(**inner, Test::Pairs(_) | Test::Slide(..)) => {
                    let next = self.slid.len();
                    let (slides, _) = self.slid.entry(inner).or_insert((0, next));
                    *slides += 1;
                    if *slides == 1 {
                        self.count_uses(std::slice::from_ref(inner));
                    }
                }
                Test::Slide(_, inner) | Test::Refined(inner, _) => {
                    self.count_uses(std::slice::from_ref(inner))
                }
                Test::Pairs(_) => {}
            }
        }
    }

    pub fn compile(&mut self, test: &Test) -> CompiledTest {
        let node = match test {
            Test::Columns(columns, edits) if is_tractable(*edits) && !columns.is_empty() => {
                let mut spare = Vec::new();
                let columns = columns.iter().take(MAX_COLUMNS);
                let columns = columns
                    .map(|&(offset, set)| (offset, self.place(set, &mut spare)))
                    .collect();
                CompiledTest::Columns {
                    columns,
                    edits: *edits,
                }
            }
            Test::Pairs(pairs) if is_tractable(pairs.edits) && pairs.len > 0 => self.pairs(pairs),
            Test::Columns(..) | Test::Pairs(_) => CompiledTest::ALWAYS,
            Test::Refined(first, columns) => CompiledTest::Refined {
                first: Box::new(self.compile(first)),
                columns: columns.clone(),
            },
            Test::All(tests) if tests.len() == 1 => self.compile(&tests[0]),
            Test::All(tests) => {
                CompiledTest::All(tests.iter().map(|test| self.compile(test)).collect())
            }
            Test::Any(tests) => {
                let nodes: Vec<_> = tests.iter().map(|test| self.compile(test)).collect();
                match nodes.iter().map(GatedPairs::of).collect() {
                    Some(gated) => CompiledTest::AnyGated(gated),
                    None => CompiledTest::Any(nodes),
                }
            }
            Test::Slide(shifts, inner) => CompiledTest::Slide {
                from: *shifts.start(),
                width: shifts
                    .end()
                    .saturating_sub(*shifts.start())
                    .saturating_add(1),
                inner: Box::new(self.compile_slid(inner)),
            },
        };
        if node.reach() <= MAX_REACH {
            node
        } else {
            CompiledTest::ALWAYS
        }
    }

    fn compile_slid(&mut self, test: &Test) -> CompiledTest {
        let node = self.compile(test);
        match self.slid.get(test) {
            Some(&(2.., number)) => CompiledTest::Shared {
                number,
                inner: Box::new(node),
            },
            _ => node,
        }
    }

    fn pairs(&mut self, pairs: &Pairs) -> CompiledTest {
        let sets: Vec<[LetterSet; 2]> = match (pairs.relation, self.alphabet) {
            // The two bits that number a base. Those of its complement both differ.
            (Relation::WATSON_CRICK, _) => vec![[0b1100; 2], [0b1010; 2]],
            (Relation::Pairs(partners), _) => {
                let left = |base: usize| 1 << base | partners[base] & UNKNOWN_BASE;
                (0..4).map(|base| [left(base), partners[base]]).collect()
            }
            (Relation::Same, Alphabet::Dna) => (0..4)
                .map(|base| [1 << base | UNKNOWN_BASE, 1 << base])
                .collect(),
            (Relation::Same, Alphabet::Protein) => (1..=26)
                .map(|code| {
                    [
                        1 << code,
                        if code == ANY_RESIDUE {
                            self.alphabet.known()
                        } else {
                            1 << code
                        },
                    ]
                })
                .collect(),
        };
        let mut spare = Vec::new();
        let terms = sets
            .into_iter()
            .map(|term| term.map(|set| self.place(set, &mut spare)))
            .collect();
        // A side that is read backwards begins at its last letter, so it cannot run past the start.
        let room = if pairs.left_backwards {
            pairs.left + 1
        } else {
            MAX_PAIRS
        };
        CompiledTest::Pairs(CompiledPairs::new(
            Pairs {
                len: pairs.len.min(MAX_PAIRS).min(room),
                ..pairs.clone()
            },
            terms,
        ))
    }

    /// Finds `set` a slot. `spare` lists the sets that this test keeps in the unshared slots.
    fn place(&mut self, set: LetterSet, spare: &mut Vec<LetterSet>) -> SetSlot {
        let letters = letter_count(self.alphabet);
        let slot = if set.is_power_of_two() && set >> letters == 0 {
            set.trailing_zeros()
        } else if self.uses.get(&set).is_some_and(|&uses| uses >= SHARED_USES) {
            let next = self.slots() as u32;
            *self.shared.entry(set).or_insert(next)
        } else {
            let index = spare
                .iter()
                .position(|&other| other == set)
                .unwrap_or_else(|| {
                    spare.push(set);
                    spare.len() - 1
                });
            (letters + index) as u32
        };
        SetSlot { set, slot }
    }
}

fn is_tractable(edits: Edits) -> bool {
    state_count(edits) <= MAX_STATES
}
