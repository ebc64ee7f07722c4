use borealis_scanner::{
    Alphabet, Bounds, Edits, Matcher, Pattern, Reference, Relation, Run, Simd, Strand, Text, Unit,
};
use fastrand::Rng;

use crate::backtracking::{cases_with_matches, check, gap};
use crate::letters::*;

fn random_reference(random: &mut Rng, alphabet: Alphabet, names: usize, edits: Edits) -> Unit {
    let relation = random_relation(random, alphabet);
    let reversed = relation != Relation::Same || random.bool();
    Unit::Reference(Reference {
        name: random.usize(..names),
        reversed,
        relation,
        edits,
    })
}

fn random_unit(random: &mut Rng, alphabet: Alphabet, names: &mut usize, nested: bool) -> Unit {
    let (min, edits) = (random.usize(..5), random_edits(random));
    match random.u8(..20) {
        0..5 => gap(min, min + random.usize(..3).pow(3)),
        5..7 => {
            let letters = random.bool().then(|| random_set(random, alphabet));
            Unit::Run(Run {
                letters,
                min: min / 2,
                max: min + random.usize(..3),
                longest_first: random.bool(),
            })
        }
        7..11 if *names > 0 => random_reference(random, alphabet, *names, edits),
        11 if *names > 0 => Unit::Length {
            names: vec![random.usize(..*names), 0],
            below: random.usize(..12),
        },
        12 => {
            if random.bool() {
                Unit::Start
            } else {
                Unit::End
            }
        }
        7..16 if !nested && *names < 4 => {
            let inner = if random.bool() {
                gap(min, min + random.usize(..3))
            } else {
                random_unit(random, alphabet, names, true)
            };
            *names += 1;
            Unit::Named(*names - 1, Box::new(inner))
        }
        16 | 17 => {
            let mut branch = |_| {
                (0..random.u8(1..3))
                    .map(|_| random_unit(random, alphabet, names, true))
                    .collect()
            };
            Unit::Either((0..2).map(&mut branch).collect())
        }
        _ => Unit::Word(
            (0..=min).map(|_| random_set(random, alphabet)).collect(),
            edits,
        ),
    }
}

#[test]
fn the_matcher_finds_what_plain_backtracking_finds() {
    let mut matcher = Matcher::default();
    let mut with_matches = 0;
    for seed in 0..3000 {
        let random = &mut Rng::with_seed(seed);
        let alphabet = if seed % 5 == 0 {
            Alphabet::Protein
        } else {
            Alphabet::Dna
        };
        let mut names = 0;
        let units: Vec<Unit> = (0..random.u8(1..7))
            .map(|_| random_unit(random, alphabet, &mut names, false))
            .collect();
        let letters = random_text(random, alphabet, 70);
        let longest = if seed % 7 == 0 {
            random.usize(1..20)
        } else {
            usize::MAX
        };
        with_matches +=
            usize::from(check(&mut matcher, alphabet, &units, &letters, longest, seed) > 0);
    }
    assert!(with_matches > 1500, "only {with_matches} patterns matched");
}

#[test]
fn a_stem_grows_as_far_as_plain_backtracking_lets_it() {
    let with_matches = cases_with_matches(400, |random| {
        let (min, edits) = (
            random.usize(..5),
            Edits {
                mismatches: random.u8(..2),
                ..Edits::default()
            },
        );
        let mut units = vec![Unit::Named(0, Box::new(gap(min, min + random.usize(2..9))))];
        for _ in 0..random.u8(1..4) {
            let min = random.usize(..4);
            units.push(gap(min, min + random.usize(..3)));
        }
        units.push(random_reference(random, Alphabet::Dna, 1, edits));
        units.push(Unit::Word(
            vec![random_set(random, Alphabet::Dna)],
            Edits::default(),
        ));
        (units, random_text(random, Alphabet::Dna, 100))
    });
    assert!(with_matches > 200, "only {with_matches} patterns matched");
}

#[test]
fn joining_a_wide_gap_finds_what_walking_it_finds() {
    let with_matches = cases_with_matches(100, |random| {
        let edits = match random.u8(..4) {
            0 => Edits {
                mismatches: random.u8(1..3),
                ..Edits::default()
            },
            1 => Edits {
                mismatches: 0,
                deletions: random.u8(..2),
                insertions: random.u8(..2),
            },
            _ => Edits::default(),
        };
        let len = random.usize(if edits == Edits::default() {
            4..13
        } else {
            4..7
        }) * usize::from(1 + edits.mismatches + edits.deletions + edits.insertions);
        let word = Unit::Word(
            (0..5).map(|_| random_set(random, Alphabet::Dna)).collect(),
            Edits::default(),
        );
        let mut tail = vec![
            random_reference(random, Alphabet::Dna, 1, edits),
            word,
            gap(2, 2),
        ];
        random.shuffle(&mut tail);
        tail.truncate(random.usize(1..=3));
        let mut units = vec![
            Unit::Named(0, Box::new(gap(len, len + random.usize(..3) / 2))),
            gap(3, random.usize(140..300)),
        ];
        units.extend(tail);
        (units, random_text(random, Alphabet::Dna, 450))
    });
    assert!(with_matches > 40, "only {with_matches} patterns matched");
}

#[test]
fn a_gap_that_looks_past_a_vague_unit_finds_what_walking_it_finds() {
    let with_matches = cases_with_matches(80, |random| {
        let (repeat, side) = (random.usize(3..7), random.usize(4..9));
        let edits = Edits {
            mismatches: random.u8(1..3),
            deletions: random.u8(..2),
            insertions: random.u8(..2),
        };
        let units = [
            Unit::Named(0, Box::new(gap(repeat, repeat + random.usize(..2)))),
            Unit::Named(1, Box::new(gap(side, side))),
            gap(3, [20, 150][random.usize(..2)]),
            Unit::Reference(Reference {
                name: 1,
                reversed: true,
                relation: Relation::WATSON_CRICK,
                edits,
            }),
            gap(0, random.usize(..3)),
            random_reference(random, Alphabet::Dna, 1, Edits::default()),
        ];
        (units.to_vec(), random_text(random, Alphabet::Dna, 300))
    });
    assert!(with_matches > 30, "only {with_matches} patterns matched");
}

#[test]
fn a_gap_that_scans_past_alternatives_and_for_indels_finds_what_walking_it_finds() {
    let with_matches = cases_with_matches(400, |random| {
        let word = |random: &mut Rng, len: usize, edits| {
            Unit::Word(
                (0..len)
                    .map(|_| random_set(random, Alphabet::Dna))
                    .collect(),
                edits,
            )
        };
        let edits = edits_among(
            random,
            &[
                [0, 1, 0],
                [0, 0, 1],
                [1, 1, 1],
                [2, 1, 1],
                [0, 2, 3],
                [1, 0, 0],
            ],
        );
        let len = random.usize(3..7) + 2 * usize::from(edits.mismatches + edits.deletions);
        let wide = gap(random.usize(..4), [6, 70, 140][random.usize(..3)]);
        let short = |random: &mut Rng| {
            let len = random.usize(1..3);
            word(random, len, Edits::default())
        };
        let nested = Unit::Either(vec![vec![short(random)], vec![gap(0, 1), short(random)]]);
        let mut units = vec![Unit::Named(0, Box::new(gap(len, len + random.usize(..2))))];
        units.extend(match random.u8(..4) {
            0 => vec![wide],
            1 => vec![wide, nested],
            2 => vec![wide, Unit::Either(vec![vec![short(random)], vec![nested]])],
            _ => vec![Unit::Either(vec![vec![wide], vec![short(random)]]), nested],
        });
        units.push(match random.bool() {
            true => word(random, len, edits),
            false => random_reference(random, Alphabet::Dna, 1, edits),
        });
        (units, random_text(random, Alphabet::Dna, 170))
    });
    assert!(with_matches > 250, "only {with_matches} patterns matched");
}

#[test]
fn a_gap_that_remembers_its_sequel_finds_what_walking_it_finds() {
    let with_matches = cases_with_matches(150, |random| {
        let side = random.usize(2..5);
        let mut units = vec![Unit::Named(0, Box::new(gap(3, random.usize(3..5))))];
        units.extend(random.bool().then(|| gap(0, 1)));
        units.push(gap(random.usize(..5), random.usize(135..150)));
        units.push(Unit::Named(
            1,
            Box::new(gap(side, side + random.usize(..2))),
        ));
        units.push(gap(0, random.usize(..3)));
        let Unit::Reference(stem) = random_reference(random, Alphabet::Dna, 1, Edits::default())
        else {
            unreachable!()
        };
        units.push(Unit::Reference(Reference { name: 1, ..stem }));
        let mut names = 2;
        for _ in 0..random.u8(..3) {
            let at = random.usize(units.len() - 1..=units.len());
            let sets = (0..3).map(|_| random_set(random, Alphabet::Dna)).collect();
            match random.bool() {
                true => units.insert(at, Unit::Word(sets, Edits::default())),
                false => units.push(random_unit(random, Alphabet::Dna, &mut names, false)),
            }
        }
        units.push(random_reference(random, Alphabet::Dna, 1, Edits::default()));
        (units, random_text(random, Alphabet::Dna, 260))
    });
    assert!(with_matches > 50, "only {with_matches} patterns matched");
}

#[test]
fn a_rigid_pattern_has_the_matches_of_plain_backtracking() {
    fn rigid_unit(random: &mut Rng, depth: usize) -> Unit {
        let (len, letters) = (random.usize(..3), Some(random_set(random, Alphabet::Dna)));
        let branch = |random: &mut Rng| {
            (0..random.u8(1..3))
                .map(|_| rigid_unit(random, depth + 1))
                .collect()
        };
        match random.u8(..if depth < 2 { 4 } else { 3 }) {
            0 => gap(len, len),
            1 => Unit::Run(Run {
                letters,
                min: len,
                max: len,
                longest_first: false,
            }),
            2 => Unit::Word(
                vec![random_set(random, Alphabet::Dna); len + 1],
                Edits::default(),
            ),
            _ => Unit::Either(vec![branch(random), branch(random)]),
        }
    }
    let with_matches = cases_with_matches(1000, |random| {
        let units = (0..random.u8(1..5))
            .map(|_| rigid_unit(random, 0))
            .collect();
        (units, random_text(random, Alphabet::Dna, 70))
    });
    assert!(with_matches > 600, "only {with_matches} patterns matched");
}

/// Plain backtracking would try 10^30 ways to fail.
#[test]
fn many_choices_in_a_row_fail_in_polynomial_time() {
    let absent = Unit::Word(vec![singleton(Alphabet::Dna, b'C')], Edits::default());
    let stem = Reference {
        name: 0,
        reversed: true,
        relation: Relation::WATSON_CRICK,
        edits: Edits::default(),
    };
    let greedy = Unit::Run(Run {
        letters: Some(1),
        min: 0,
        max: 9,
        longest_first: true,
    });
    let either = Unit::Either(vec![vec![gap(1, 1)], vec![gap(2, 2)], vec![gap(3, 3)]]);
    let mut text = Text::default();
    text.load(Simd::best(), Alphabet::Dna, &[b'A'; 400], Strand::Forward);
    for choice in [gap(0, 9), greedy, either] {
        for last in [absent.clone(), Unit::Reference(stem)] {
            let mut units = vec![Unit::Named(0, Box::new(gap(4, 5)))];
            units.extend(vec![choice.clone(); 30]);
            units.push(last);
            let pattern = Pattern::new(Alphabet::Dna, &units);
            let mut matcher = Matcher::default();
            matcher.begin_track(
                &pattern,
                Bounds {
                    end: 400,
                    longest: usize::MAX,
                    ..Bounds::default()
                },
            );
            assert!((0..400).all(|start| !matcher.first(&pattern, &text, start)));
        }
    }
}
