//! Random texts, and what their letters mean.

use borealis_scanner::{Alphabet, Edits, LetterSet, Relation};
use fastrand::Rng;

pub const UNKNOWN: LetterSet = 16;
const RESIDUES: LetterSet = (1 << 27) - 2;

/// Few different letters and many repeats, so that patterns match often.
pub fn random_text(random: &mut Rng, alphabet: Alphabet, len: usize) -> Vec<u8> {
    let (common, rare): (&[u8], &[u8]) = match alphabet {
        Alphabet::Dna => (&b"ATcg"[..random.usize(2..=4)], b"NRY-"),
        Alphabet::Protein => (b"ACkZ", b"X*W"),
    };
    let mut text = Vec::new();
    while text.len() < len {
        match random.u8(..100) {
            0 => text.extend(vec![
                random.choice(rare).unwrap();
                random.usize(1..4).pow(4)
            ]),
            1..3 => text.extend(random.choice(rare)),
            3..6 if text.len() > 20 => {
                let from = random.usize(..text.len() - 20);
                text.extend_from_within(from..from + 20);
            }
            _ => text.extend(random.choice(common)),
        }
    }
    text.truncate(len);
    text
}

pub fn random_set(random: &mut Rng, alphabet: Alphabet) -> LetterSet {
    let letters: &[u8] = if alphabet == Alphabet::Dna {
        b"ATCG"
    } else {
        b"ACKZ"
    };
    let size = [1, 1, 1, 2, 4][random.usize(..5)];
    (0..size).fold(0, |set, _| {
        set | singleton(alphabet, letters[random.usize(..4)])
    })
}

pub fn random_edits(random: &mut Rng) -> Edits {
    match random.u8(..10) {
        0..4 => Edits::default(),
        4..7 => Edits {
            mismatches: [1, 1, 2, 3, 4, 5, 6][random.usize(..7)],
            ..Edits::default()
        },
        _ => Edits {
            mismatches: random.u8(..3),
            deletions: random.u8(..3),
            insertions: random.u8(..3),
        },
    }
}

pub fn random_relation(random: &mut Rng, alphabet: Alphabet) -> Relation {
    match random.u8(..4) {
        0 | 1 if alphabet == Alphabet::Dna => Relation::WATSON_CRICK,
        2 if alphabet == Alphabet::Dna => {
            Relation::Pairs(std::array::from_fn(|_| random.u32(..16)))
        }
        _ => Relation::Same,
    }
}

pub fn bases(letter: u8) -> LetterSet {
    let letter = letter.to_ascii_uppercase();
    b"-ACMGRSVTWYHKDBN"
        .iter()
        .position(|&code| code == letter)
        .unwrap() as LetterSet
}

pub fn singleton(alphabet: Alphabet, letter: u8) -> LetterSet {
    match alphabet {
        Alphabet::Dna if bases(letter).is_power_of_two() => bases(letter),
        Alphabet::Dna => UNKNOWN,
        Alphabet::Protein if letter == b'*' => 0,
        Alphabet::Protein => 1 << (letter & 31),
    }
}

/// The letters that a back-reference accepts for a held one, or `None` if it fails its unit.
pub fn counterparts(alphabet: Alphabet, relation: Relation, held: u8) -> Option<LetterSet> {
    match (relation, alphabet) {
        (Relation::Pairs(partners), _) => (0..4)
            .find(|base| bases(held) == 1 << base)
            .map(|base| partners[base]),
        (Relation::Same, Alphabet::Dna) => Some(bases(held)),
        (Relation::Same, _) if held == b'X' => Some(RESIDUES),
        (Relation::Same, _) => Some(singleton(alphabet, held)),
    }
}

/// One of these limits, each as a pattern writes it.
pub fn edits_among(random: &mut Rng, limits: &[[u8; 3]]) -> Edits {
    let [mismatches, deletions, insertions] = limits[random.usize(..limits.len())];
    Edits {
        mismatches,
        deletions,
        insertions,
    }
}
