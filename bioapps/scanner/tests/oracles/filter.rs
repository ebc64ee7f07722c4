use borealis_scanner::{
    Alphabet, Edits, FilterScratch, Filters, Pairs, Relation, Simd, Strand, Test, Text,
};
use fastrand::Rng;

use crate::letters::*;

fn random_test(random: &mut Rng, alphabet: Alphabet, depth: u8) -> Test {
    let several = |random: &mut Rng| {
        (0..random.u8(..4))
            .map(|_| random_test(random, alphabet, depth - 1))
            .collect()
    };
    match random.u8(..if depth == 0 { 2 } else { 6 }) {
        0 => {
            let (first, edits) = (random.usize(..70), random_edits(random));
            let step = if edits.deletions + edits.insertions > 0 {
                1
            } else {
                random.usize(1..9)
            };
            let count = random.usize(1..6) + 3 * usize::from(edits.mismatches + edits.deletions);
            Test::Columns(
                (0..count)
                    .map(|index| (first + index * step, random_set(random, alphabet)))
                    .collect(),
                edits,
            )
        }
        1 => {
            let (len, right) = (random.usize(1..12), random.usize(..80));
            Test::Pairs(Pairs {
                left: len + random.usize(..20),
                left_backwards: random.bool(),
                right: right
                    ..=right
                        + [0, 1, 2, 4, 4, 70][random.usize(..6)] / (1 + 9 * usize::from(len > 5)),
                len,
                relation: random_relation(random, alphabet),
                edits: random_edits(random),
            })
        }
        2 => Test::All(several(random)),
        3 => Test::Any(several(random)),
        4 => {
            let columns = (0..random.u8(..3))
                .map(|_| (random.usize(..200), random_set(random, alphabet)))
                .collect();
            Test::Refined(Box::new(random_test(random, alphabet, depth - 1)), columns)
        }
        _ => {
            let (from, width) = (random.usize(..70), random.usize(..12).pow(2));
            Test::Slide(
                from..=from + width,
                Box::new(random_test(random, alphabet, depth - 1)),
            )
        }
    }
}

/// Whether some alignment of the columns from `column` on, shifted by `shift`, is within the edits.
fn aligns(
    matches: &dyn Fn(isize, isize) -> bool,
    len: usize,
    column: isize,
    shift: isize,
    left: Edits,
) -> bool {
    let go = |column, shift, left| aligns(matches, len, column, shift, left);
    column as usize == len
        || matches(column, shift) && go(column + 1, shift, left)
        || left.mismatches > 0
            && go(
                column + 1,
                shift,
                Edits {
                    mismatches: left.mismatches - 1,
                    ..left
                },
            )
        || left.deletions > 0
            && go(
                column + 1,
                shift - 1,
                Edits {
                    deletions: left.deletions - 1,
                    ..left
                },
            )
        || left.insertions > 0
            && go(
                column,
                shift + 1,
                Edits {
                    insertions: left.insertions - 1,
                    ..left
                },
            )
}

/// The verdict at each of `count` starts. Past its end, the text is filled with letters that match nothing.
fn verdicts(test: &Test, alphabet: Alphabet, text: &[u8], count: usize) -> Vec<bool> {
    let filler = if alphabet == Alphabet::Dna {
        b'-'
    } else {
        b'*'
    };
    let letter = |position: isize| text.get(position as usize).copied().unwrap_or(filler);
    let each = |holds: &dyn Fn(isize) -> bool| (0..count as isize).map(holds).collect();
    let of_all = |tests: &[Test]| -> Vec<_> {
        tests
            .iter()
            .map(|test| verdicts(test, alphabet, text, count))
            .collect()
    };
    match test {
        Test::Columns(columns, edits) => each(&|start| {
            let matches = |column: isize, shift: isize| {
                let (offset, set) = columns[column as usize];
                singleton(alphabet, letter(start + offset as isize + shift)) & set != 0
            };
            aligns(&matches, columns.len(), 0, 0, *edits)
        }),
        Test::Pairs(pairs) => each(&|start| {
            pairs.right.clone().any(|right| {
                let matches = |column: isize, shift: isize| {
                    let step = if pairs.left_backwards { -1 } else { 1 };
                    let left = start + pairs.left as isize + step * column;
                    let right = start + right as isize + column + shift;
                    let letter = |position| match letter(position) {
                        unknown
                            if pairs.relation == Relation::WATSON_CRICK
                                && singleton(alphabet, unknown) == UNKNOWN =>
                        {
                            b'A'
                        }
                        other => other,
                    };
                    let unknown =
                        alphabet == Alphabet::Dna && singleton(alphabet, letter(left)) == UNKNOWN;
                    let held = if unknown && pairs.relation == Relation::Same {
                        b'N'
                    } else {
                        letter(left)
                    };
                    let wanted = counterparts(alphabet, pairs.relation, held).unwrap_or(0);
                    left < right && singleton(alphabet, letter(right)) & wanted != 0
                };
                aligns(&matches, pairs.len, 0, 0, pairs.edits)
            })
        }),
        Test::Refined(first, columns) => {
            let both = vec![
                *first.clone(),
                Test::Columns(columns.clone(), Edits::default()),
            ];
            verdicts(&Test::All(both), alphabet, text, count)
        }
        Test::All(tests) => {
            let parts = of_all(tests);
            each(&|start| parts.iter().all(|part| part[start as usize]))
        }
        Test::Any(tests) => {
            let parts = of_all(tests);
            each(&|start| parts.iter().any(|part| part[start as usize]))
        }
        Test::Slide(shifts, inner) => {
            let inner = verdicts(inner, alphabet, text, count + shifts.end());
            each(&|start| shifts.clone().any(|shift| inner[start as usize + shift]))
        }
    }
}

/// A stem as the planner tests it, which has a kernel of its own.
fn random_rigid_stem(random: &mut Rng, _: Alphabet) -> Test {
    let (len, mismatches) = (random.usize(3..12), random.u8(..3));
    let left = len - 1 + random.usize(..3);
    let right = left + random.usize(1..70);
    let stem = Test::Pairs(Pairs {
        left,
        left_backwards: true,
        right: right..=right + random.usize(4..20),
        len,
        relation: Relation::WATSON_CRICK,
        edits: Edits {
            mismatches,
            ..Edits::default()
        },
    });
    let from = random.usize(..70);
    Test::Slide(from..=from + random.usize(..3), Box::new(stem))
}

#[test]
fn the_filter_passes_exactly_the_starts_that_meet_its_tests() {
    let selective = check(0..300, |random, alphabet| random_test(random, alphabet, 2));
    assert!(selective > 200, "only {selective} tests told starts apart");
}

/// Each place of a stem has a gate, as in the planner's test for a pseudoknot.
fn random_gated_stem(random: &mut Rng, alphabet: Alphabet) -> Test {
    let gate = Test::Slide(
        0..=random.usize(..3),
        Box::new(random_test(random, alphabet, 1)),
    );
    let mut place = |_| {
        let shift = random.usize(..90);
        let gate = Test::Slide(
            shift..=shift + random.usize(..8) / 7,
            Box::new(gate.clone()),
        );
        let (len, right) = (random.usize(1..4), random.usize(4..80));
        let stem = Pairs {
            left: len - 1,
            left_backwards: true,
            right: right..=right,
            len,
            relation: random_relation(random, alphabet),
            edits: Edits {
                mismatches: random.u8(..8) / 7,
                ..Edits::default()
            },
        };
        Test::All(vec![gate, Test::Pairs(stem)])
    };
    Test::Any((0..3).map(&mut place).collect())
}

#[test]
fn a_test_that_several_slides_share_passes_what_it_would_for_each() {
    let selective = check(0..80, random_gated_stem);
    assert!(selective > 60, "only {selective} tests told starts apart");
}

#[test]
fn a_rigid_stem_passes_exactly_where_it_pairs() {
    let selective = check((0..80).filter(|seed| seed % 4 != 0), random_rigid_stem);
    assert!(selective > 60, "only {selective} tests told starts apart");
}

/// The exact test of a motif, as the planner makes it, with columns that mostly fit `text` somewhere.
fn random_motif(random: &mut Rng, text: &[u8]) -> Test {
    let (start, mut offset) = (random.usize(..text.len()), 0);
    let mut part = |random: &mut Rng, shift: usize| {
        let mut columns = Vec::new();
        for _ in 0..random.u8(3..9) {
            offset += random.usize(1..4).pow(2) / 2 + random.usize(..2);
            let letter = text.get(start + shift + offset).copied().unwrap_or(b'*');
            let others = (0..random.u8(..3)).map(|_| 1 << random.u8(1..27));
            columns.push((
                offset,
                others.fold(singleton(Alphabet::Protein, letter), |a, b| a | b),
            ));
        }
        let further = columns.split_off(3);
        Test::Refined(Box::new(Test::Columns(columns, Edits::default())), further)
    };
    let first = part(random, 0);
    let (width, shift) = (random.usize(1..9).pow(2), random.usize(..2));
    match random.u8(..8) {
        0 => Test::All(vec![
            first,
            Test::Slide(0..=width, Box::new(part(random, shift))),
        ]),
        1 => Test::Slide(shift..=width, Box::new(first)),
        2 => random_test(random, Alphabet::Protein, 0),
        _ => first,
    }
}

#[test]
fn hundreds_of_motifs_at_once_pass_what_each_passes_alone() {
    let (mut scratch, mut text) = (FilterScratch::default(), Text::default());
    for seed in 0..8 {
        let random = &mut Rng::with_seed(seed);
        // With few letters the starts are dense, and more motifs want an anchor than it can have.
        let residues: &[u8] =
            [b"ACDEFGHIKLMNPQRSTVWYBXZ*".as_slice(), b"CWWWW"][seed as usize % 4 / 3];
        let letters: Vec<u8> = (0..random.usize(300..900))
            .map(|_| residues[random.usize(..residues.len())])
            .collect();
        let tests: Vec<Test> = (0..1500).map(|_| random_motif(random, &letters)).collect();
        let starts = random.usize(..70)..letters.len() - seed as usize % 2 * 40;
        let of_test = |test| {
            let verdicts = verdicts(test, Alphabet::Protein, &letters, letters.len());
            starts.clone().filter(|&start| verdicts[start]).collect()
        };
        let expected: Vec<Vec<usize>> = tests.iter().map(of_test).collect();
        assert!(expected.iter().filter(|own| !own.is_empty()).count() > 700);
        let filters = Filters::new(Alphabet::Protein, &tests);
        assert!(
            format!("{filters:?}").contains("anchors: Some"),
            "seed {seed}"
        );
        for simd in Simd::available() {
            text.load(simd, Alphabet::Protein, &letters, Strand::Forward);
            let mut passed = vec![Vec::new(); tests.len()];
            filters.scan(simd, &text, starts.clone(), 0, &mut passed, &mut scratch);
            for ((words, expected), test) in passed.iter().zip(&expected).zip(&tests) {
                let positions: Vec<_> = words.iter().flat_map(|word| word.positions()).collect();
                assert_eq!(&positions, expected, "seed {seed}, {simd:?}, {test:?}");
            }
        }
    }
}

/// Every fourth seed is for proteins. Returns how many tests told starts apart.
fn check(seeds: impl Iterator<Item = u64>, random_test: fn(&mut Rng, Alphabet) -> Test) -> usize {
    let mut scratch = FilterScratch::default();
    let mut text = Text::default();
    let mut selective = 0;
    for seed in seeds {
        let random = &mut Rng::with_seed(seed);
        let alphabet = if seed % 4 == 0 {
            Alphabet::Protein
        } else {
            Alphabet::Dna
        };
        let len = if seed % 50 == 1 {
            9000
        } else {
            random.usize(1..700)
        };
        let letters = random_text(random, alphabet, len);
        let tests: Vec<Test> = (0..3).map(|_| random_test(random, alphabet)).collect();
        let starts = random.usize(..len.min(70))..len;
        let expected = tests[1..].iter().map(|test| {
            let verdicts = verdicts(test, alphabet, &letters, len);
            starts.clone().filter(|&start| verdicts[start]).collect()
        });
        let expected: Vec<Vec<usize>> = expected.collect();
        selective += expected
            .iter()
            .filter(|passed| (1..starts.len()).contains(&passed.len()))
            .count();
        let filters = Filters::new(alphabet, &tests);
        for simd in Simd::available() {
            text.load(simd, alphabet, &letters, Strand::Forward);
            let mut passed = vec![Vec::new(); 2];
            filters.scan(simd, &text, starts.clone(), 1, &mut passed, &mut scratch);
            for ((words, expected), test) in passed.iter().zip(&expected).zip(&tests[1..]) {
                let positions = words.iter().flat_map(|word| word.positions());
                assert_eq!(
                    &positions.collect::<Vec<_>>(),
                    expected,
                    "seed {seed}, {simd:?}, {test:?}"
                );
            }
        }
    }
    selective
}
