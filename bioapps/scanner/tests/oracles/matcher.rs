use std::ops::Range;

use borealis_scanner::{
    Alphabet, Bounds, Edits, LetterSet, Matcher, Pattern, Placed, Reference, Relation, Run, Simd,
    Strand, Text, Unit,
};
use fastrand::Rng;

use crate::letters::*;

/// Each unit's span and edits.
type Match = Vec<(Range<usize>, u32)>;

/// Plain backtracking, with no memory and no skipping.
struct Oracle<'a> {
    alphabet: Alphabet,
    text: &'a [u8],
    whole_len: usize,
    names: [Range<usize>; 4],
    path: Match,
}

impl Oracle<'_> {
    fn sequence(&mut self, units: &[Unit], at: usize, then: &mut dyn FnMut(&mut Self, usize)) {
        match units.split_first() {
            None => then(self, at),
            Some((unit, rest)) => {
                self.unit(unit, at, &mut |this, end| this.sequence(rest, end, then))
            }
        }
    }

    fn unit(&mut self, unit: &Unit, at: usize, then: &mut dyn FnMut(&mut Self, usize)) {
        let nothing_if = |holds: bool| holds.then_some((at, 0)).into_iter().collect();
        let ends: Vec<(usize, u32)> = match unit {
            Unit::Either(branches) => {
                return branches
                    .iter()
                    .for_each(|branch| self.sequence(branch, at, then));
            }
            Unit::Named(name, inner) => {
                return self.unit(inner, at, &mut |this, end| {
                    this.names[*name] = at..end;
                    then(this, end);
                });
            }
            Unit::Run(run) => {
                let allowed = |&&letter: &&u8| {
                    run.letters
                        .is_none_or(|set| singleton(self.alphabet, letter) & set != 0)
                };
                let most = self.text[at..]
                    .iter()
                    .take(run.max)
                    .take_while(allowed)
                    .count();
                let ends = (run.min..=most).map(|len| (at + len, 0));
                if run.longest_first {
                    ends.rev().collect()
                } else {
                    ends.collect()
                }
            }
            Unit::Word(sets, edits) => self.fit(sets, *edits, at).into_iter().collect(),
            Unit::Reference(Reference {
                name,
                reversed,
                relation,
                edits,
            }) => {
                let mut held = self.text[self.names[*name].clone()].to_vec();
                if *reversed {
                    held.reverse();
                }
                let sets: Option<Vec<_>> = held
                    .iter()
                    .map(|&letter| counterparts(self.alphabet, *relation, letter))
                    .collect();
                sets.and_then(|sets| self.fit(&sets, *edits, at))
                    .into_iter()
                    .collect()
            }
            Unit::Length { names, below } => nothing_if(
                names
                    .iter()
                    .map(|&name| self.names[name].len())
                    .sum::<usize>()
                    < *below,
            ),
            Unit::Start => nothing_if(at == 0),
            Unit::End => nothing_if(at == self.whole_len),
            Unit::Weights { .. } => unreachable!("the Prolog engine is the oracle for weights"),
        };
        for (end, edits) in ends {
            self.path.push((at..end, edits));
            then(self, end);
            self.path.pop();
        }
    }

    fn fit(&self, sets: &[LetterSet], edits: Edits, at: usize) -> Option<(usize, u32)> {
        let fit = self.walk(sets, edits, at)?;
        let is_unknown =
            |&letter| self.alphabet == Alphabet::Dna && singleton(self.alphabet, letter) == UNKNOWN;
        (edits.deletions + edits.insertions > 0 || !self.text[at..fit.0].iter().any(is_unknown))
            .then_some(fit)
    }

    fn walk(&self, sets: &[LetterSet], left: Edits, at: usize) -> Option<(usize, u32)> {
        let Some((set, rest)) = sets.split_first() else {
            return Some((at, 0));
        };
        let letter = self.text.get(at);
        if letter.is_some_and(|&letter| singleton(self.alphabet, letter) & set != 0) {
            return self.walk(rest, left, at + 1);
        }
        let mismatch = || {
            self.walk(
                rest,
                Edits {
                    mismatches: letter.and(left.mismatches.checked_sub(1))?,
                    ..left
                },
                at + 1,
            )
        };
        let deletion = || {
            self.walk(
                rest,
                Edits {
                    deletions: left.deletions.checked_sub(1)?,
                    ..left
                },
                at,
            )
        };
        let insertion = || {
            self.walk(
                sets,
                Edits {
                    insertions: letter.and(left.insertions.checked_sub(1))?,
                    ..left
                },
                at + 1,
            )
        };
        mismatch()
            .or_else(deletion)
            .or_else(insertion)
            .map(|(end, edits)| (end, edits + 1))
    }
}

fn expected_matches(
    alphabet: Alphabet,
    units: &[Unit],
    letters: &[u8],
    start: usize,
    longest: usize,
) -> Vec<Match> {
    let end = start
        + letters[start..]
            .iter()
            .take(longest)
            .take_while(|&&letter| letter != b'*')
            .count();
    let mut oracle = Oracle {
        alphabet,
        text: &letters[..end],
        whole_len: letters.len(),
        names: Default::default(),
        path: Vec::new(),
    };
    let mut matches = Vec::new();
    oracle.sequence(units, start, &mut |oracle, end| {
        matches.extend((end > start).then(|| oracle.path.clone()))
    });
    matches
}

pub fn gap(min: usize, max: usize) -> Unit {
    Unit::Run(Run {
        letters: None,
        min,
        max,
        longest_first: false,
    })
}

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

/// Checks every match at every start, and returns how many there were.
pub fn check(
    matcher: &mut Matcher,
    alphabet: Alphabet,
    units: &[Unit],
    letters: &[u8],
    longest: usize,
    seed: u64,
) -> usize {
    let pattern = Pattern::new(alphabet, units);
    let mut text = Text::default();
    text.load(Simd::best(), alphabet, letters, Strand::Forward);
    let end = letters.len();
    matcher.begin_text();
    matcher.begin_track(
        &pattern,
        Bounds {
            end,
            longest,
            sequence_start: Some(0),
            sequence_end: Some(end),
        },
    );
    let mut total = 0;
    for start in 0..end {
        let mut expected = expected_matches(alphabet, units, letters, start, longest);
        let is_possible = pattern
            .possible_starts(end as u64)
            .contains(&(start as u64));
        assert!(is_possible || expected.is_empty(), "seed {seed}: {units:?}");
        // Half of the runs leave each start after its first match, as most searches do.
        let wanted = if seed.is_multiple_of(2) {
            1
        } else {
            usize::MAX
        };
        expected.truncate(wanted);
        let mut found: Vec<Match> = Vec::new();
        let mut more = matcher.first(&pattern, &text, start);
        while more {
            found.push(
                matcher
                    .placed()
                    .iter()
                    .map(
                        |&Placed {
                             start, end, edits, ..
                         }| (start..end, edits),
                    )
                    .collect(),
            );
            more = found.len() < wanted && matcher.next(&pattern, &text);
        }
        assert_eq!(
            found,
            expected,
            "seed {seed}, start {start}, {units:?}, {}",
            letters.escape_ascii()
        );
        total += found.len();
    }
    total
}

/// Checks the pattern and the DNA that `make` gives for each seed, and counts those with a match.
pub fn cases_with_matches(seeds: u64, make: impl Fn(&mut Rng) -> (Vec<Unit>, Vec<u8>)) -> usize {
    let mut matcher = Matcher::default();
    let has_match = |&seed: &u64| {
        let (units, letters) = make(&mut Rng::with_seed(seed));
        check(
            &mut matcher,
            Alphabet::Dna,
            &units,
            &letters,
            usize::MAX,
            seed,
        ) > 0
    };
    (0..seeds).filter(has_match).count()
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
