//! A match, with all that a format may ask of it.

use std::ops::Range;
use std::sync::Arc;

use borealis_scanner::{Placed, Run, Strand, Unit};
use borealis_seqio::Batch;

use super::catalog::Rating;
use super::chunk::Chunk;
use super::described::ScoreValue;
use super::folded::Folded;
use super::query::Query;
use super::window::{Segment, copy_around};

/// One strand of one record, searched for one pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Track {
    /// Counted from the start of the input.
    pub record: u64,
    pub pattern: u32,
    pub strand: Strand,
}

/// A match while its letters are at hand. Positions count along the track's strand of the chunk's window.
pub struct Match<'a> {
    pub batch: &'a Arc<Batch>,
    pub track: Track,
    pub segment: &'a Segment,
    pub query: &'a Query,
    pub chunk: &'a Chunk,
    pub span: Range<usize>,
    pub placed: &'a [Placed],
    pub rating: Rating<'a>,
    /// Its number, if the query is a list of words.
    pub word: Option<u32>,
    /// Present in a hit of a search with energies.
    pub folded: Option<&'a Folded>,
    /// Present if the query has a score section.
    pub score: Option<&'a ScoreValue>,
}

impl Match<'_> {
    /// The name of the pattern or the word, or the accession of the motif.
    #[inline]
    pub fn name(&self) -> &str {
        match (&self.query.words, self.word) {
            (Some(words), Some(word)) => words.names.get(word as usize),
            _ => &self.query.label.key,
        }
    }

    /// On the record's forward strand, from 0.
    #[inline]
    pub fn forward_span(&self) -> Range<u64> {
        self.segment
            .forward_span(self.track.strand, self.span.clone())
    }

    /// Where a part of the hit lies within [`Self::forward_span`].
    pub fn forward_span_of(&self, part: &Range<usize>) -> Range<u64> {
        let before = match self.track.strand {
            Strand::Forward => part.start - self.span.start,
            Strand::Reverse => self.span.end - part.end,
        };
        let start = self.forward_span().start + before as u64;
        start..start + part.len() as u64
    }

    pub fn sign(&self) -> &'static str {
        if self.track.strand == Strand::Forward {
            "+"
        } else {
            "-"
        }
    }

    pub fn edits(&self) -> u64 {
        self.placed.iter().map(|unit| u64::from(unit.edits)).sum()
    }

    /// Appends the letters of `part` as typed, or their complements on the reverse strand.
    #[inline]
    pub fn write_letters(&self, part: Range<usize>, out: &mut Vec<u8>) {
        let letters = self.chunk.window.letters();
        match self.track.strand {
            Strand::Forward => out.extend_from_slice(&letters[part]),
            Strand::Reverse => {
                let mirrored = &letters[letters.len() - part.end..letters.len() - part.start];
                out.extend(mirrored.iter().rev().map(|&letter| complement(letter)));
            }
        }
    }

    /// The number of the name that each back-reference uses, and where the reference lies. The
    /// later strands of a descriptor's helices count as such.
    pub fn references(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let strands = self.query.named_partners().map(|(name, strand)| {
            let strand = self.placed[strand];
            (name, strand.start..strand.end)
        });
        self.placed
            .iter()
            .filter_map(|unit| match &self.query.leaves[unit.unit as usize] {
                Unit::Reference(reference) => Some((reference.name, unit.start..unit.end)),
                _ => None,
            })
            .chain(strands)
    }

    /// How many X of a protein stand where the motif lists other residues.
    pub fn unlisted_x(&self) -> usize {
        let lacks_x = |unit: &&Placed| matches!(self.query.leaves[unit.unit as usize], Unit::Run(Run { letters: Some(set), .. }) if set >> (b'X' & 31) & 1 == 0);
        let letters = self
            .placed
            .iter()
            .filter(lacks_x)
            .flat_map(|unit| &self.chunk.window.letters()[unit.start..unit.end]);
        letters
            .filter(|letter| letter.eq_ignore_ascii_case(&b'X'))
            .count()
    }
}

/// Replaces `out` by `positions` of one strand of a record, going round where they lie outside it.
pub fn copy_strand(
    batch: &Batch,
    record: usize,
    strand: Strand,
    positions: Range<i64>,
    out: &mut Vec<u8>,
) {
    out.clear();
    if strand == Strand::Forward {
        return copy_around(batch, record, positions, out);
    }
    let len = (batch.span(record).end - batch.span(record).start) as i64;
    copy_around(
        batch,
        record,
        len - positions.end..len - positions.start,
        out,
    );
    out.reverse();
    out.iter_mut()
        .for_each(|letter| *letter = complement(*letter));
}

/// The complement of an IUPAC code, in the same case, and never U. Other letters stay as they are.
#[inline]
pub fn complement(letter: u8) -> u8 {
    static TABLE: [u8; 256] = {
        let (from, to) = (b"ACGTUMRYKBVDH", b"TGCAAKYRMVBHD");
        let mut table = [0; 256];
        let mut index = 0;
        while index < 256 {
            table[index] = index as u8;
            index += 1;
        }
        index = 0;
        while index < from.len() {
            table[from[index] as usize] = to[index];
            table[from[index].to_ascii_lowercase() as usize] = to[index].to_ascii_lowercase();
            index += 1;
        }
        table
    };
    TABLE[usize::from(letter)]
}
