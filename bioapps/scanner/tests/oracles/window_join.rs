use borealis_scanner::{Alphabet, Edits, Matcher, Reference, Relation, Unit};
use fastrand::Rng;

use crate::backtracking::{check, gap};
use crate::letters::edits_among;

fn bases(random: &mut Rng, count: usize) -> Vec<u8> {
    (0..count).map(|_| b"ACGT"[random.usize(..4)]).collect()
}

fn place(letter: u8) -> usize {
    b"ACGT".iter().position(|&base| base == letter).unwrap()
}

fn word(letters: &[u8]) -> Unit {
    Unit::Word(
        letters.iter().map(|&letter| 1 << place(letter)).collect(),
        Edits::default(),
    )
}

fn random_reference(random: &mut Rng, name: usize) -> Reference {
    let edits = edits_among(
        random,
        &[
            [0, 0, 0],
            [0, 0, 0],
            [1, 0, 0],
            [2, 0, 0],
            [0, 1, 0],
            [0, 0, 1],
            [0, 1, 1],
        ],
    );
    let relation = [Relation::WATSON_CRICK, Relation::Same][random.usize(..2)];
    let reversed = relation != Relation::Same || random.bool();
    Reference {
        name,
        reversed,
        relation,
        edits,
    }
}

/// What `reference` accepts for `held`, often with all the edits that it allows.
fn other_side(random: &mut Rng, reference: &Reference, held: &[u8]) -> Vec<u8> {
    let mut side = held.to_vec();
    if reference.reversed {
        side.reverse();
    }
    if reference.relation != Relation::Same {
        side.iter_mut()
            .for_each(|letter| *letter = b"TGCA"[place(*letter)]);
    }
    for _ in 0..reference.edits.mismatches {
        let at = random.usize(..side.len());
        side[at] = b"ACGTN"[random.usize(..5)];
    }
    if reference.edits.deletions > 0 && random.bool() {
        side.remove(random.usize(..side.len()));
    }
    if reference.edits.insertions > 0 && random.bool() {
        side.insert(random.usize(..side.len()), b'C');
    }
    side
}

#[test]
fn a_planted_repeat_is_found_at_either_end_of_a_wide_gap_and_no_further() {
    let (mut matcher, mut with_matches) = (Matcher::default(), 0);
    for seed in 0..150 {
        let random = &mut Rng::with_seed(seed);
        let (least, most) = (random.usize(..40), random.usize(170..220));
        let lens = [random.usize(16..40), random.usize(3..8)];
        let [before, after] = [random.usize(..3), random.usize(..4)].map(|len| bases(random, len));
        let mut references = vec![random_reference(random, 0), random_reference(random, 1)];
        random.shuffle(&mut references);
        references.retain(|reference| reference.name == 0 || seed % 3 == 0);

        let mut units = vec![word(&before)];
        units.extend((0..2).map(|name| Unit::Named(name, Box::new(gap(lens[name], lens[name])))));
        units.push(gap(least, most));
        units.extend(references.iter().copied().map(Unit::Reference));
        units.push(word(&after));
        units.retain(|unit| *unit != word(&[]));

        let mut letters = bases(random, 200);
        for between in [least, most, most + 1, (least + most) / 2] {
            let held = lens.map(|len| bases(random, len));
            letters.extend([&before[..], &held[0], &held[1], &bases(random, between)].concat());
            for reference in &references {
                letters.extend(other_side(random, reference, &held[reference.name]));
            }
            letters.extend(&after);
        }
        if seed % 5 == 0 {
            let at = random.usize(..letters.len() - 80);
            letters[at..at + [1, 80][random.usize(..2)]].fill(b'N');
        }
        let matches = check(
            &mut matcher,
            Alphabet::Dna,
            &units,
            &letters,
            usize::MAX,
            seed,
        );
        with_matches += usize::from(matches >= 3);
    }
    assert!(
        with_matches > 90,
        "only {with_matches} patterns had all their matches"
    );
}
