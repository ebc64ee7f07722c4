//! Turns the matcher's operations into the steps of a stem check. What the check cannot test, it skips.

use super::{CheckStep, Crossing, MAX_EDITS, MAX_STEMS, NamedSide, StemCheck};
use crate::matcher::counterparts::CounterpartTable;
use crate::matcher::ops::{Lengths, Op, distances};
use crate::text::BASES;
use crate::unit::Edits;

/// The last position that the widest set holds.
const MAX_REACH: usize = u128::BITS as usize - 1;
/// Bounds the time to plan and the depth of recursion.
const MAX_OPS: usize = 256;

impl StemCheck {
    /// The check of as much of a DNA pattern as is within reach, if that holds a stem.
    pub fn plan(ops: &[Op], name_lengths: &[Lengths]) -> Option<Self> {
        // With a single choice the matcher needs only one scan, and a check would save nothing.
        ops.iter().filter(|op| is_choice(op)).nth(1)?;
        let ops = &ops[..ops.len().min(MAX_OPS)];
        let offsets = distances(ops, 0, name_lengths);
        // For each operation, the furthest position that it ends at, if that is within reach.
        let reaches: Vec<Option<usize>> = std::iter::zip(ops, &offsets)
            .map(|(op, offset)| Some((*offset)?.1.saturating_add(op.lengths(name_lengths).1)))
            .map(|reach| reach.filter(|&reach| reach <= MAX_REACH))
            .collect();
        let mut steps = Vec::new();
        // For each operation, its first step; for each stem, the operation of its other side.
        let (mut first_steps, mut partners, mut side_ops) = (Vec::new(), Vec::new(), Vec::new());
        for (at, op) in ops.iter().enumerate() {
            first_steps.push(steps.len());
            let lengths = op.lengths(name_lengths);
            if let Some((partner, edits, counterparts)) = find_partner(ops, at)
                && reaches[partner].is_some()
                && partners.len() < MAX_STEMS
            {
                steps.push(CheckStep::NamedSide(NamedSide {
                    stem: partners.len(),
                    lengths,
                    distance: distances(ops, at + 1, name_lengths)[partner - at - 1]?,
                    counterparts: counterparts.clone(),
                    edits,
                    crossing: None,
                }));
                partners.push(partner);
                side_ops.push(at);
                continue;
            }
            let stem = partners.iter().position(|&partner| partner == at);
            steps.push(match (op, stem) {
                _ if reaches[at].is_none() => CheckStep::Pass,
                (Op::Reference { reference, .. }, Some(stem)) => {
                    CheckStep::OtherSide(stem, reference.edits)
                }
                (Op::Word { sets, edits, .. }, _) if edits.total() <= MAX_EDITS => {
                    CheckStep::Word(sets.iter().map(|set| (set & BASES) as u8).collect(), *edits)
                }
                (&Op::Split(other), _) => CheckStep::Split(other),
                (&Op::Jump(target), _) => CheckStep::Jump(target),
                _ if lengths.1 == 0 => continue,
                _ => CheckStep::Skip(lengths),
            });
        }
        let last = steps.len();
        steps.push(CheckStep::Pass);
        for step in &mut steps {
            if let CheckStep::Split(target) | CheckStep::Jump(target) = step {
                *target = first_steps.get(*target).copied().unwrap_or(last);
            }
        }
        for at in 0..steps.len() {
            if let [CheckStep::NamedSide(side), rest @ ..] = &mut steps[at..] {
                side.crossing = find_crossing(side.stem, rest);
            }
        }
        let reach = reaches.into_iter().flatten().max()?;
        (!partners.is_empty()).then_some(Self {
            steps,
            reach,
            side_ops,
            has_branches: ops.iter().any(|op| op.jump_target().is_some()),
        })
    }
}

/// `steps` are those after the named side of the stem `own`.
fn find_crossing(own: usize, steps: &[CheckStep]) -> Option<Crossing> {
    let (before, &[CheckStep::OtherSide(stem, edits), ref rest @ ..]) = skip_gaps(steps) else {
        return None;
    };
    let (after, rest) = skip_gaps(rest);
    let ends_stem = matches!(rest, [CheckStep::OtherSide(next, _), ..] if *next == own);
    (stem < own && ends_stem).then_some(Crossing {
        stem,
        edits,
        before,
        after,
    })
}

/// The lengths of the gaps that `steps` start with, and the steps after them.
fn skip_gaps(mut steps: &[CheckStep]) -> (Lengths, &[CheckStep]) {
    let mut sum = (0, 0);
    while let [CheckStep::Skip((min, max)), rest @ ..] = steps {
        (sum, steps) = ((sum.0 + min, sum.1 + max), rest);
    }
    (sum, steps)
}

/// If a run at `at` is the named side of a stem, the other side: the first reversed reference to it
/// that lies on the very same paths through the pattern.
fn find_partner(ops: &[Op], at: usize) -> Option<(usize, Edits, &CounterpartTable)> {
    let [
        Op::Open(name),
        Op::Fixed { .. } | Op::Gap(_),
        Op::Close(_),
        ..,
    ] = ops[at.checked_sub(1)?..]
    else {
        return None;
    };
    let is_closed = |last: usize| {
        let is_inside = |index: usize| (at..=last).contains(&index);
        let crosses = |(index, op): (usize, &Op)| {
            op.jump_target()
                .is_some_and(|target| is_inside(index) != is_inside(target))
        };
        !ops.iter().enumerate().any(crosses)
    };
    (at + 2..ops.len())
        .take_while(|&index| !matches!(ops[index], Op::Open(other) if other == name))
        .find_map(|index| {
            let Op::Reference {
                reference,
                counterparts,
                ..
            } = &ops[index]
            else {
                return None;
            };
            let is_other_side = reference.name == name && reference.reversed && is_closed(index);
            (is_other_side && is_worth_testing(&ops[at], reference.edits)).then_some((
                index,
                reference.edits,
                counterparts,
            ))
        })
}

/// A side of one length with several mismatches is left to the matcher's column scan, which is faster.
fn is_worth_testing(side: &Op, edits: Edits) -> bool {
    let is_rigid = matches!(side, Op::Fixed { .. }) && !edits.has_indels();
    edits.total() <= if is_rigid { 1 } else { MAX_EDITS }
}

fn is_choice(op: &Op) -> bool {
    match op {
        Op::Reference { reference, .. } => reference.edits.has_indels(),
        _ => matches!(op, Op::Gap(_) | Op::Split(_)),
    }
}
