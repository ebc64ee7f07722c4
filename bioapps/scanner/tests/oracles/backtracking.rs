//! The matches of a pattern by plain backtracking, and the check of the matcher against them.

use std::ops::Range;

use borealis_scanner::{
    Alphabet, Bounds, Edits, LetterSet, Matcher, Pattern, Placed, Reference, Run, Simd, Strand,
    Text, Unit,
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
