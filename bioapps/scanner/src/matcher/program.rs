//! Compiles a tree of units to the flat operations that the matcher runs.

use std::ops::{Range, RangeInclusive};

use super::absent_word::AbsentWordCheck;
use super::counterparts::CounterpartTable;
use super::lookahead::{common_opening, is_wide};
use super::ops::{DeadEndScope, Gap, Lengths, Lookahead, Op};
use super::rigid::RigidWay;
use super::sequel::sequel_of;
use super::stem_check::StemCheck;
use super::weights::WeightTable;
use super::window_join::WindowJoin;
use crate::descriptor::{Descriptor, Program};
use crate::text::{Alphabet, RESIDUES};
use crate::unit::{Run, Unit};

/// A pattern, ready for the [`Matcher`](super::Matcher).
#[derive(Clone, Debug)]
pub struct Pattern {
    pub(super) ops: Vec<Op>,
    pub(super) names: usize,
    pub(super) absent_word: Option<AbsentWordCheck>,
    pub(super) window_join: Option<WindowJoin>,
    pub(super) stem_check: Option<StemCheck>,
    pub(super) sequels: Vec<Pattern>,
    /// If there are these, they take the place of the operations.
    pub(super) rigid_ways: Option<Vec<RigidWay>>,
    /// A descriptor has this in place of all the above.
    pub(super) descriptor: Option<Box<Program>>,
    lengths: RangeInclusive<usize>,
    holds_start: bool,
    holds_end: bool,
}

impl Pattern {
    /// Compiles `units`, in which every name must be matched before it is used.
    ///
    /// The units other than [`Unit::Either`] and [`Unit::Named`] are numbered from 0, in the
    /// order written; a [`Placed`](super::Placed) refers to them by that number.
    pub fn new(alphabet: Alphabet, units: &[Unit]) -> Self {
        let mut compiler = OpCompiler {
            alphabet,
            ops: Vec::with_capacity(units.len() + 1),
            leaves: 0,
            name_lengths: Vec::new(),
        };
        let mut last_ops = Vec::with_capacity(units.len());
        let (min, max) = compiler.sequence(units, &mut |op| last_ops.push(op));
        compiler.ops.push(Op::Accept);
        let OpCompiler {
            mut ops,
            name_lengths,
            ..
        } = compiler;
        plan_choices(&mut ops, alphabet, &name_lengths);
        let sequels = plan_sequels(units, &last_ops, &mut ops, alphabet);
        let window_join = (alphabet == Alphabet::Dna)
            .then(|| WindowJoin::plan(&ops, name_lengths.len()))
            .flatten();
        // Where every place would be hashed, an index of the whole text costs less.
        let absent_word = AbsentWordCheck::plan(&ops, name_lengths.len()).filter(|_| {
            !window_join
                .as_ref()
                .is_some_and(WindowJoin::skips_most_places)
        });
        Self {
            window_join: window_join.filter(|_| absent_word.is_none()),
            absent_word,
            stem_check: match alphabet {
                Alphabet::Dna => StemCheck::plan(&ops, &name_lengths),
                Alphabet::Protein => None,
            },
            sequels,
            rigid_ways: RigidWay::all_of(&ops, alphabet),
            ops,
            names: name_lengths.len(),
            descriptor: None,
            lengths: min..=max,
            holds_start: always_has(units, &Unit::Start),
            holds_end: always_has(units, &Unit::End),
        }
    }

    /// Compiles a descriptor, for DNA. A [`Placed`](super::Placed) refers to an element by its number.
    ///
    /// # Panics
    ///
    /// It, or the matcher, may panic if the descriptor breaks a rule that its fields state.
    pub fn of_descriptor(descriptor: &Descriptor) -> Self {
        let program = Program::new(descriptor);
        Self {
            ops: Vec::new(),
            names: 0,
            absent_word: None,
            window_join: None,
            holds_start: false,
            holds_end: false,
            stem_check: None,
            sequels: Vec::new(),
            rigid_ways: None,
            lengths: program.lengths.clone(),
            descriptor: Some(Box::new(program)),
        }
    }

    /// Bounds on the length of a match. The upper one is `usize::MAX` if there is none.
    #[inline]
    pub fn lengths(&self) -> RangeInclusive<usize> {
        self.lengths.clone()
    }

    /// Whether the matcher tries all lengths of a stem's side in one quick pass, before it
    /// backtracks. A start then costs it far less than the number of those lengths suggests.
    pub fn tries_stem_lengths_at_once(&self) -> bool {
        self.stem_check
            .as_ref()
            .is_some_and(StemCheck::has_varying_side)
    }

    /// Where a match may start in a sequence of `len` letters, given [`Unit::Start`] and [`Unit::End`].
    #[inline]
    pub fn possible_starts(&self, len: u64) -> Range<u64> {
        let longest = *self.lengths.end() as u64;
        let first = if self.holds_end {
            len.saturating_sub(longest)
        } else {
            0
        };
        first..if self.holds_start { len.min(1) } else { len }
    }
}

/// Whether every match of `units` has `wanted`.
fn always_has(units: &[Unit], wanted: &Unit) -> bool {
    units.iter().any(|unit| match unit {
        Unit::Either(branches) => branches.iter().all(|branch| always_has(branch, wanted)),
        Unit::Named(_, inner) => always_has(std::slice::from_ref(inner), wanted),
        leaf => leaf == wanted,
    })
}

struct OpCompiler {
    alphabet: Alphabet,
    ops: Vec<Op>,
    leaves: u32,
    name_lengths: Vec<Lengths>,
}

impl OpCompiler {
    /// `on_unit` is told each unit's last operation.
    fn sequence(&mut self, units: &[Unit], on_unit: &mut dyn FnMut(usize)) -> Lengths {
        units.iter().fold((0, 0), |(min, max), unit| {
            let (least, most) = self.unit(unit);
            on_unit(self.ops.len() - 1);
            (min.saturating_add(least), max.saturating_add(most))
        })
    }

    fn unit(&mut self, source: &Unit) -> Lengths {
        let unit = self.leaves;
        let op = match source {
            Unit::Either(branches) => return self.either(branches),
            Unit::Named(name, inner) => return self.named(*name, inner),
            &Unit::Run(Run {
                letters, min, max, ..
            }) if min == max => Op::Fixed {
                unit,
                letters,
                len: min,
            },
            &Unit::Run(run) => Op::Gap(Box::new(Gap {
                unit,
                run,
                dead_end_scope: DeadEndScope::Off,
                lookahead: None,
                stem: None,
                sequel: None,
            })),
            Unit::Word(sets, edits) => Op::Word {
                unit,
                sets: sets.as_slice().into(),
                edits: *edits,
            },
            &Unit::Reference(reference) => {
                self.lengths_of(reference.name);
                let counterparts = CounterpartTable::new(self.alphabet, reference.relation);
                Op::Reference {
                    unit,
                    reference,
                    counterparts,
                }
            }
            Unit::Weights { rows, above, below } => {
                let table = Box::new(WeightTable::new(self.alphabet, rows, *above, *below));
                Op::Weights { unit, table }
            }
            Unit::Length { names, below } => {
                for &name in names {
                    self.lengths_of(name);
                }
                Op::Length {
                    unit,
                    names: names.as_slice().into(),
                    below: *below,
                }
            }
            Unit::Start => Op::Start { unit },
            Unit::End => Op::End { unit },
        };
        let lengths = op.lengths(&self.name_lengths);
        self.leaves += 1;
        self.push(op);
        lengths
    }

    /// Adds `op`. Most protein motifs are fixed runs only, and merging those saves a branch for each.
    fn push(&mut self, op: Op) {
        let (Op::Fixed { unit, letters, len }, Alphabet::Protein) = (&op, self.alphabet) else {
            return self.ops.push(op);
        };
        let run = (letters.unwrap_or(RESIDUES), *len);
        match self.ops.last_mut() {
            Some(Op::FixedRuns { runs, .. }) => runs.push(run),
            _ => self.ops.push(Op::FixedRuns {
                first_unit: *unit,
                runs: vec![run],
            }),
        }
    }

    fn lengths_of(&mut self, name: usize) -> &mut Lengths {
        if self.name_lengths.len() <= name {
            self.name_lengths.resize(name + 1, (0, 0));
        }
        &mut self.name_lengths[name]
    }

    fn named(&mut self, name: usize, inner: &Unit) -> Lengths {
        self.ops.push(Op::Open(name));
        let lengths = self.unit(inner);
        self.ops.push(Op::Close(name));
        *self.lengths_of(name) = lengths;
        lengths
    }

    fn either(&mut self, branches: &[Vec<Unit>]) -> Lengths {
        let (mut min, mut max) = (usize::MAX, 0);
        let mut jumps = Vec::new();
        let may_follow_gap = !matches!(self.ops.last(), None | Some(Op::Split(_) | Op::Jump(_)));
        if may_follow_gap
            && branches.len() > 1
            && let Some((sets, edits)) = common_opening(branches)
        {
            self.ops.push(Op::Opening { sets, edits });
        }
        for (index, branch) in branches.iter().enumerate() {
            let has_next = index + 1 < branches.len();
            let split = self.ops.len();
            if has_next {
                self.ops.push(Op::Split(0));
            }
            let (least, most) = self.sequence(branch, &mut drop);
            (min, max) = (min.min(least), max.max(most));
            if has_next {
                jumps.push(self.ops.len());
                self.ops.push(Op::Jump(0));
                self.ops[split] = Op::Split(self.ops.len());
            }
        }
        for jump in jumps {
            self.ops[jump] = Op::Jump(self.ops.len());
        }
        self.ops.push(Op::Join(DeadEndScope::Off));
        (min.min(max), max)
    }
}

/// Gives each gap and join the scope of its dead ends, and each gap its lookahead.
fn plan_choices(ops: &mut [Op], alphabet: Alphabet, name_lengths: &[Lengths]) {
    let mut last_use = vec![0; name_lengths.len()];
    for (at, op) in ops.iter().enumerate() {
        match op {
            Op::Reference { reference, .. } => last_use[reference.name] = at,
            Op::Length { names, .. } => names.iter().for_each(|&name| last_use[name] = at),
            _ => {}
        }
    }
    let mut previous: Option<(Lookahead, usize)> = None;
    for at in 0..ops.len() {
        if !matches!(ops[at], Op::Gap(_) | Op::Join(_)) {
            continue;
        }
        let dead_end_scope = choose_dead_end_scope(ops, at, &last_use);
        let lookahead = match &ops[at] {
            Op::Gap(gap) if alphabet == Alphabet::Dna && !gap.run.longest_first => {
                Lookahead::plan(ops, at, gap, name_lengths)
            }
            _ => None,
        };
        let shared = |own: &Lookahead| {
            previous
                .as_ref()
                .filter(|(other, _)| own.has_target_of(other))
                .map(|&(_, owner)| owner)
        };
        let lookahead = lookahead.map(|own| {
            let owner = shared(&own).unwrap_or(at);
            (own, owner)
        });
        previous.clone_from(&lookahead);
        match &mut ops[at] {
            Op::Gap(gap) => (gap.dead_end_scope, gap.lookahead) = (dead_end_scope, lookahead),
            join => *join = Op::Join(dead_end_scope),
        }
    }
    for at in 0..ops.len() {
        if let (stem, Op::Gap(gap)) = (find_stem(ops, at), &mut ops[at]) {
            gap.stem = stem;
        }
    }
}

/// Gives a sequel to each wide gap whose dead ends do not last. `last_ops` has the last operation
/// of each unit.
fn plan_sequels(
    units: &[Unit],
    last_ops: &[usize],
    ops: &mut [Op],
    alphabet: Alphabet,
) -> Vec<Pattern> {
    let mut sequels = Vec::new();
    let is_wide_run = |unit: &Unit| matches!(unit, Unit::Run(run) if is_wide(run));
    for (index, &at) in last_ops.iter().enumerate() {
        if let Op::Gap(gap) = &mut ops[at]
            && is_wide(&gap.run)
            && !gap.run.longest_first
            && gap.dead_end_scope != DeadEndScope::Track
            && let Some(sequel) = sequel_of(&units[index + 1..], is_wide_run)
            && let sequel = Pattern::new(alphabet, sequel)
            // An empty match is none.
            && *sequel.lengths.start() > 0
        {
            gap.sequel = Some(sequels.len());
            sequels.push(sequel);
        }
    }
    sequels
}

/// See [`Gap::stem`].
fn find_stem(ops: &[Op], at: usize) -> Option<(usize, usize)> {
    let ([Op::Open(name), Op::Gap(side), Op::Close(_)], rest) =
        ops[at.checked_sub(1)?..].split_first_chunk()?
    else {
        return None;
    };
    if side.run.longest_first {
        return None;
    }
    let mut distance = 0;
    for (index, op) in (at + 2..).zip(rest) {
        match op {
            Op::Open(_) | Op::Close(_) => {}
            Op::Fixed { len, .. } => distance += len,
            Op::Gap(gap) => {
                let (lookahead, _) = gap.lookahead.as_ref()?;
                let is_other_side = matches!(&ops[lookahead.ops.start], Op::Reference { reference, .. } if reference.name == *name && reference.reversed);
                let is_alone = !ops[lookahead.ops.clone()][1..]
                    .iter()
                    .any(|op| matches!(op, Op::Reference { .. }));
                return (is_other_side
                    && is_alone
                    && lookahead.can_scan()
                    && !lookahead.edits.has_indels())
                .then_some((index, distance));
            }
            _ => break,
        }
    }
    None
}

fn choose_dead_end_scope(ops: &[Op], at: usize, last_use: &[usize]) -> DeadEndScope {
    let sets_live_name =
        |op: &Op| matches!(*op, Op::Open(name) | Op::Close(name) if last_use[name] > at);
    let Some(newest) = ops[..at].iter().rposition(sets_live_name) else {
        return DeadEndScope::Track;
    };
    // Without another choice since then, each position is reached once.
    let chooses = |op: &Op| matches!(op, Op::Gap(_) | Op::Split(_));
    if ops[newest..at].iter().any(chooses) {
        DeadEndScope::Until(newest)
    } else {
        DeadEndScope::Off
    }
}
