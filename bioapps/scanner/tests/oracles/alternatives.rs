//! A gap looks ahead to what the branches of an alternative have in common.

use borealis_scanner::{Alphabet::Dna, Edits, Matcher, Unit};
use fastrand::Rng;

use crate::backtracking::{check, gap};
use crate::letters::*;

/// Branches that begin with variants of `word`, so that they share some columns.
fn alternative(random: &mut Rng, word: &[u8], may_nest: bool) -> Unit {
    let branch = |random: &mut Rng| {
        if may_nest && random.u8(..4) == 0 {
            return vec![alternative(random, word, false)];
        }
        let mut sets: Vec<_> = word.iter().map(|&letter| bases(letter).max(1)).collect();
        sets[random.usize(..word.len())] = random_set(random, Dna);
        sets.truncate(word.len() - random.usize(..3));
        let edits = match random.u8(..5) {
            0 => random_edits(random),
            _ => Edits::default(),
        };
        vec![Unit::Word(sets, edits), gap(0, random.usize(..2))]
    };
    Unit::Either((0..random.u8(1..4)).map(|_| branch(random)).collect())
}

#[test]
fn a_gap_before_an_alternative_skips_no_match() {
    let mut matcher = Matcher::default();
    let mut with_matches = 0;
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let letters = random_text(random, Dna, 400);
        let word = &letters[random.usize(..380)..][..random.usize(3..16)];
        let mut units = vec![gap(1, [9, 200][random.usize(..2)])];
        if random.bool() {
            units.push(Unit::Word(vec![random_set(random, Dna)], Edits::default()));
        }
        units.push(alternative(random, word, true));
        with_matches +=
            usize::from(check(&mut matcher, Dna, &units, &letters, usize::MAX, seed) > 0);
    }
    assert!(with_matches > 80, "only {with_matches} patterns matched");
}
