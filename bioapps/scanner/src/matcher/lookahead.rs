//! Plans how a DNA gap skips the lengths after which a later unit cannot match.
//!
//! That unit is the gap's *target*. Several gaps may share a target, and so share the work of finding where it fits.

use super::column_scan::{MAX_COLUMNS, can_scan};
use super::kmer_index::{KmerSelection, MAX_K};
use super::ops::{Gap, Lengths, Lookahead, Op, distances};
use crate::text::LetterSet;
use crate::unit::{Edits, Run, Unit};

/// The most k-mers of one target that are looked up in an index.
pub(super) const MAX_KEYS: usize = 8;
/// A gap with fewer lengths than this never uses an index of k-mers.
pub(super) const WIDE_GAP: usize = 128;
/// A target whose distance from the gap varies more than this says little about the gap.
const MAX_DISTANCE_SPREAD: usize = 48;
/// How many operations past a gap a target may lie.
const MAX_OPS: usize = 128;
/// The most targets that a gap chooses from.
const MAX_TARGETS: usize = 8;
/// A later target must pass this many times fewer lengths than an earlier one.
const WORTH_A_LATER_TARGET: f64 = 4.0;
/// If an index passes a greater share of the places, aligning them all costs more than a scan.
const VAGUEST_INDEX: f64 = 0.01;
const MIN_K: usize = 4;
/// If the pattern spells out this many bases of a k-mer, only the k-mers that have them are indexed.
const MIN_LITERAL: usize = 3;

impl Lookahead {
    /// A narrow gap takes the nearest target that it can scan for. A wide one takes a later target
    /// if that skips far more, as an exact repeat does behind a stem with edits.
    pub fn plan(ops: &[Op], at: usize, gap: &Gap, name_lengths: &[Lengths]) -> Option<Self> {
        let targets = find_targets(ops, at, name_lengths).into_iter();
        let mut plans =
            targets.filter_map(|target| Self::of_target(ops, at, gap, name_lengths, target));
        let nearest = plans.next()?;
        if !is_wide(&gap.run) {
            return Some(nearest.0);
        }
        let better =
            |best: (Self, f64), next: (Self, f64)| match next.1 * WORTH_A_LATER_TARGET < best.1 {
                true => next,
                false => best,
            };
        Some(plans.fold(nearest, better).0)
    }

    /// With the share of the gap's lengths that it would not skip in a random text.
    fn of_target(
        ops: &[Op],
        at: usize,
        gap: &Gap,
        name_lengths: &[Lengths],
        (first, distance): (usize, Lengths),
    ) -> Option<(Self, f64)> {
        let mut lookahead = Self {
            ops: first..first,
            distance,
            newest_name: None,
            edits: Edits::default(),
            kmers: None,
        };
        // For each column that is sure to exist, whether it is sure to be one base.
        let mut definite = Vec::new();
        let mut literal = [0; MAX_K];
        let mut lengths_are_fixed = true;
        for (index, op) in ops.iter().enumerate().skip(first) {
            let (columns, edits, fixed, set_at): (Vec<bool>, _, _, _) = match op {
                Op::Open(_) | Op::Close(_) => continue,
                &Op::Fixed { len, .. } if len < MAX_COLUMNS => {
                    definite.extend(vec![false; len]);
                    continue;
                }
                Op::Word { sets, edits, .. } | Op::Opening { sets, edits } => (
                    sets.iter().map(|set| set.is_power_of_two()).collect(),
                    *edits,
                    true,
                    None,
                ),
                Op::Reference {
                    reference,
                    counterparts,
                    ..
                } => {
                    let Some(close) = close_of(&ops[..at], reference.name) else {
                        break;
                    };
                    let (min, max) = name_lengths[reference.name];
                    let is_definite = [1, 2, 4, 8]
                        .into_iter()
                        .all(|base| counterparts.of(base).is_power_of_two());
                    (
                        vec![is_definite; min.min(MAX_COLUMNS)],
                        reference.edits,
                        min == max,
                        Some(close),
                    )
                }
                _ => break,
            };
            let is_exact = edits.total() == 0;
            if !is_exact && index > first {
                break;
            }
            if lengths_are_fixed {
                if let Op::Word { sets, .. } | Op::Opening { sets, .. } = op {
                    literal
                        .iter_mut()
                        .skip(definite.len())
                        .zip(sets)
                        .for_each(|(code, &set)| *code = set as u8);
                }
                definite.extend(columns);
            }
            lengths_are_fixed &= fixed;
            (lookahead.ops.end, lookahead.edits) = (index + 1, edits);
            lookahead.newest_name = lookahead.newest_name.max(set_at);
            if !is_exact || definite.len() >= MAX_COLUMNS {
                break;
            }
        }
        definite.truncate(MAX_COLUMNS);
        let keys = lookahead.edits.total() + 1;
        if is_wide(&gap.run) && keys <= MAX_KEYS {
            let fitting_kmers = |k: usize| {
                definite
                    .split(|&one| !one)
                    .map(|run| run.len() / k)
                    .sum::<usize>()
            };
            lookahead.kmers = (MIN_K..=MAX_K)
                .rev()
                .find(|&k| fitting_kmers(k) >= keys)
                .map(|k| {
                    literal[k..].fill(0);
                    let is_rare = literal.iter().filter(|&&code| code != 0).count() >= MIN_LITERAL;
                    let is_first_word = keys == 1 && !definite[..k].contains(&false);
                    KmerSelection {
                        k,
                        literal: if is_rare && is_first_word {
                            literal
                        } else {
                            [0; MAX_K]
                        },
                    }
                });
        }
        let bases = definite.iter().filter(|&&one| one).count();
        let is_index_vague = lookahead.share_of_places(bases) > VAGUEST_INDEX;
        if lookahead.edits.has_indels() && lookahead.can_scan() && is_index_vague {
            lookahead.kmers = None;
        }
        let share = lookahead.share_of_places(bases) * (distance.1 - distance.0 + 1) as f64;
        let share = share.min(1.0);
        (is_wide(&gap.run) || lookahead.can_scan()).then_some((lookahead, share))
    }

    /// `bases` is the number of columns that allow just one.
    fn share_of_places(&self, bases: usize) -> f64 {
        let chance_of = |bases: usize| 0.25_f64.powi(bases as i32);
        match self.kmers {
            Some(KmerSelection { k, .. }) => {
                ((self.edits.total() + 1) * self.edits.diagonals().count()) as f64 * chance_of(k)
            }
            None if self.can_scan() => {
                let choices = (0..self.edits.total())
                    .map(|used| 3.0 * bases.saturating_sub(used).max(1) as f64 / (used + 1) as f64);
                // Scanning with indels takes as long as aligning some of the places would.
                let least = if self.edits.has_indels() {
                    VAGUEST_INDEX
                } else {
                    0.0
                };
                (choices.product::<f64>() * chance_of(bases)).max(least)
            }
            None => 1.0,
        }
    }

    #[inline]
    pub fn can_scan(&self) -> bool {
        can_scan(self.edits)
    }

    /// Whether the two ask for the same columns and keys.
    pub fn has_target_of(&self, other: &Self) -> bool {
        self.ops == other.ops && self.kmers == other.kmers
    }
}

pub(super) fn is_wide(run: &Run) -> bool {
    run.max - run.min >= WIDE_GAP
}

/// The operation among `ops` at which a name's letters end.
fn close_of(ops: &[Op], name: usize) -> Option<usize> {
    (ops.iter()).position(|op| matches!(*op, Op::Close(other) if other == name))
}

/// The possible targets of the gap at `at`, nearest first, each with its distance. They lie on
/// every path from the gap.
fn find_targets(ops: &[Op], at: usize, name_lengths: &[Lengths]) -> Vec<(usize, Lengths)> {
    let near = &ops[..ops.len().min(at + MAX_OPS)];
    let (mut targets, mut bypassed_until) = (Vec::new(), 0);
    for (index, distance) in (at + 1..).zip(distances(near, at + 1, name_lengths)) {
        let Some((least, most)) = distance else {
            continue;
        };
        if most - least > MAX_DISTANCE_SPREAD || most == usize::MAX || targets.len() == MAX_TARGETS
        {
            break;
        }
        let is_target = match &ops[index] {
            Op::Word { .. } | Op::Opening { .. } => true,
            Op::Reference { reference, .. } => close_of(&ops[..at], reference.name).is_some(),
            _ => false,
        };
        if is_target && index >= bypassed_until {
            targets.push((index, (least, most)));
        }
        bypassed_until = bypassed_until.max(ops[index].jump_target().unwrap_or(0));
    }
    targets
}

/// A word that fits wherever one of the branches does: the union of their first words, column by column.
pub(super) fn common_opening(branches: &[Vec<Unit>]) -> Option<(Box<[LetterSet]>, Edits)> {
    let mut words = branches.iter().map(|branch| opening(branch.first()?));
    let first = words.next()??;
    words.try_fold(first, |(sets, edits), word| {
        let (other_sets, other_edits) = word?;
        let union = std::iter::zip(sets, other_sets)
            .map(|(a, b)| a | b)
            .collect();
        Some((
            union,
            std::cmp::max_by_key(edits, other_edits, |edits| edits.mismatches),
        ))
    })
}

fn opening(unit: &Unit) -> Option<(Box<[LetterSet]>, Edits)> {
    match unit {
        Unit::Word(sets, edits) if !edits.has_indels() => Some((sets.as_slice().into(), *edits)),
        Unit::Named(_, inner) => opening(inner),
        Unit::Either(branches) => common_opening(branches),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matcher::Pattern;
    use crate::text::Alphabet;
    use crate::unit::{Reference, Relation, gap};

    #[test]
    fn a_wide_gap_prefers_an_exact_repeat_to_a_nearer_stem_with_indels() {
        let reference = |name, relation, edits| {
            let reversed = relation != Relation::Same;
            Unit::Reference(Reference {
                name,
                reversed,
                relation,
                edits,
            })
        };
        let vague = Edits {
            mismatches: 2,
            deletions: 1,
            insertions: 1,
        };
        let transposon = [
            Unit::Named(0, Box::new(gap(8, 9))),
            Unit::Named(1, Box::new(gap(20, 20))),
            gap(50, 30_000),
            reference(1, Relation::WATSON_CRICK, vague),
            reference(0, Relation::Same, Edits::default()),
        ];
        let ops = Pattern::new(Alphabet::Dna, &transposon).ops;
        let Some(Op::Gap(wide)) = ops.iter().rfind(|op| matches!(op, Op::Gap(_))) else {
            panic!("it has gaps");
        };
        let (lookahead, _) = wide.lookahead.as_ref().unwrap();
        assert_eq!((lookahead.distance, lookahead.edits.total()), ((19, 21), 0));
    }
}
