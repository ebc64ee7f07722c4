//! The matcher's stem check must never rule out a start that matches.

use borealis_scanner::{Alphabet::Dna, Edits, Matcher, Reference, Relation, Unit};
use fastrand::Rng;

use crate::backtracking::{cases_with_matches, check, gap};
use crate::letters::*;

fn few_edits(random: &mut Rng) -> Edits {
    if random.u8(..5) == 0 {
        return random_edits(random);
    }
    let [mismatches, deletions, insertions] = [3, 5, 5].map(|odds| random.u8(..odds) / (odds - 1));
    Edits {
        mismatches,
        deletions,
        insertions,
    }
}

fn filler(random: &mut Rng) -> Unit {
    let min = random.usize(..4);
    match random.u8(..10) {
        0 => Unit::Either(vec![vec![filler(random)], vec![filler(random)]]),
        1..3 => Unit::Word(
            (0..=min).map(|_| random_set(random, Dna)).collect(),
            few_edits(random),
        ),
        _ => gap(min, min + random.usize(..5)),
    }
}

fn random_other_side(random: &mut Rng, name: usize) -> Unit {
    Unit::Reference(Reference {
        name,
        reversed: true,
        relation: random_relation(random, Dna),
        edits: few_edits(random),
    })
}

/// One or two stems, in a row, nested or crossed. The other side may lie in a branch.
fn stems(random: &mut Rng, first_name: usize) -> Vec<Unit> {
    let mut order: Vec<usize> = [0, 0, 1, 1][..2 * random.usize(1..=2)].into();
    random.shuffle(&mut order);
    let mut units = Vec::new();
    for (index, stem) in order.iter().enumerate() {
        let name = first_name + stem;
        if order[..index].contains(stem) {
            let other_side = random_other_side(random, name);
            units.push(match random.u8(..10) {
                0 => Unit::Either(vec![vec![other_side], vec![filler(random)]]),
                _ => other_side,
            });
        } else {
            let min = random.usize(..8);
            units.push(Unit::Named(
                name,
                Box::new(gap(min, min + random.usize(..3))),
            ));
        }
        units.extend((0..random.u8(..2)).map(|_| filler(random)));
    }
    units
}

#[test]
fn stems_match_where_plain_backtracking_matches_them() {
    let mut matcher = Matcher::default();
    let mut with_matches = 0;
    for seed in 0..1200 {
        let random = &mut Rng::with_seed(seed);
        let mut units = match random.u8(..5) {
            0 => vec![Unit::Either(vec![stems(random, 0), stems(random, 2)])],
            _ => stems(random, 0),
        };
        // The check changes its width at 64 letters, and gives up at 128.
        let spacer = [0, random.usize(30..64), random.usize(94..128)][random.usize(..3)];
        units.insert(random.usize(..=units.len()), gap(spacer, spacer + 1));
        let letters = random_text(random, Dna, spacer + 70);
        with_matches +=
            usize::from(check(&mut matcher, Dna, &units, &letters, usize::MAX, seed) > 0);
    }
    assert!(with_matches > 600, "only {with_matches} patterns matched");
}

#[test]
fn crossing_stems_with_only_gaps_between_match_where_plain_backtracking_matches_them() {
    let with_matches = cases_with_matches(600, |random| {
        let mut units = Vec::new();
        for (place, name) in [0, 1, 0, 1].into_iter().enumerate() {
            let (side, spacer) = (random.usize(1..5), random.usize(..4));
            units.push(match place {
                0 | 1 => Unit::Named(name, Box::new(gap(side, side + random.usize(..4)))),
                _ => random_other_side(random, name),
            });
            let spread = [0, 1, 5, 20][random.usize(..4)];
            units.extend(random.bool().then(|| gap(spacer, spacer + spread)));
        }
        (units, random_text(random, Dna, 90))
    });
    assert!(with_matches > 300, "only {with_matches} patterns matched");
}

#[test]
fn a_stem_matches_at_every_distance_from_the_start() {
    let loose = Edits {
        mismatches: 2,
        deletions: 1,
        insertions: 0,
    };
    let other_side = Unit::Reference(Reference {
        name: 0,
        reversed: true,
        relation: Relation::WATSON_CRICK,
        edits: Edits::default(),
    });
    for (edits, len, hairpin) in [(Edits::default(), 4, "AAAACTTTT"), (loose, 1, "AT")] {
        let letters = "C".repeat(160) + hairpin;
        for spacer in 0..140 {
            let units = [
                Unit::Word(vec![singleton(Dna, b'C'); 3], edits),
                gap(spacer, spacer + 1),
                gap(0, 1),
                Unit::Named(0, Box::new(gap(len, len))),
                gap(hairpin.len() % 2, hairpin.len() % 2),
                other_side.clone(),
            ];
            let matcher = &mut Matcher::default();
            assert!(check(matcher, Dna, &units, letters.as_bytes(), usize::MAX, 1) > 0);
        }
    }
}
