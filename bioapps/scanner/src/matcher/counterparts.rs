//! The letters that a back-reference accepts for each letter that its name holds: its *counterparts*.
//! In a repeat that is the same letter, and in a stem it is those that pair with it.

use crate::text::{ANY_RESIDUE, Alphabet, BASES, LetterSet, RESIDUES};
use crate::unit::Relation;

/// Stands for the counterparts of an unknown letter in a stem, which fails the whole unit.
pub(super) const NO_COUNTERPART: LetterSet = 1 << 31;

/// The counterparts of each letter, by its code.
#[derive(Clone, Debug)]
pub(super) struct CounterpartTable(Box<[LetterSet; 256]>);

impl CounterpartTable {
    pub fn new(alphabet: Alphabet, relation: Relation) -> Self {
        Self(Box::new(std::array::from_fn(|code| {
            counterparts_of(alphabet, relation, code as u8)
        })))
    }

    #[inline(always)]
    pub fn of(&self, code: u8) -> LetterSet {
        self.0[usize::from(code)]
    }
}

/// The counterparts of the letter `code`.
#[inline]
pub(super) fn counterparts_of(alphabet: Alphabet, relation: Relation, code: u8) -> LetterSet {
    let bases = LetterSet::from(code) & BASES;
    match (relation, alphabet) {
        (Relation::Pairs(partners), _) => partners
            .get(bases.trailing_zeros() as usize)
            .map_or(NO_COUNTERPART, |set| set & BASES),
        (Relation::Same, Alphabet::Dna) => bases | LetterSet::from(code >> 4),
        (Relation::Same, Alphabet::Protein) if code == ANY_RESIDUE => RESIDUES,
        (Relation::Same, Alphabet::Protein) => 1 << (code & 31) & RESIDUES,
    }
}
