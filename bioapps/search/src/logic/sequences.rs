//! Sequences by handle: the foreign half of `prolog/sequence.pl`.
//!
//! A handle is `seq(Strand, From, To)`. `Strand` is twice the number of a record, plus one for its
//! reverse strand, and the positions count along that strand from 0.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

use borealis_scanner::{Alphabet, Strand};
use borealis_seqio::{Batch, Input, Options, Reader, Scratch};
use borealis_wam::{Atom, Error, Program, Term, Terms, View};
use parking_lot::Mutex;

use super::Context;
use super::terms::{arguments, integer, language_term, name_of};
use crate::model::{Language, Track, copy_strand};

type Result<T> = std::result::Result<T, Error>;

static SEQ: LazyLock<Atom> = LazyLock::new(|| Atom::new("seq"));

/// The records of the search are numbered from here, and those loaded by a program from 0.
const FIRST_SEARCHED: i64 = 1 << 32;

/// A letter in a list takes two cells.
const BYTES_PER_CODE: usize = 16;

/// A read takes at least this many letters, to serve the reads that follow it.
const LEAST_READ: i64 = 128;

fn raise(terms: &mut Terms, ball: &str) -> Error {
    terms
        .parse(ball)
        .map_or_else(|error| error, |(ball, _)| terms.throw(ball))
}

pub(super) fn handle(terms: &mut Terms, strand: i64, span: Range<i64>) -> Term {
    let arguments = [strand, span.start, span.end].map(|value| terms.int(value));
    terms.compound(*SEQ, &arguments)
}

/// `Terms::view` would keep every atom that a rule passes as text for good.
fn is_handle(terms: &Terms, term: Term) -> bool {
    terms.name(term) == Some("seq") && terms.args(term).len() == 3
}

struct Record {
    batch: Arc<Batch>,
    index: usize,
    alphabet: Alphabet,
    circular: bool,
}

impl Record {
    fn len(&self) -> i64 {
        let span = self.batch.span(self.index);
        (span.end - span.start) as i64
    }

    /// The furthest end of a span from `start`; `None` if no span starts there.
    fn limit_from(&self, start: i64) -> Option<i64> {
        match self.circular {
            true => (start.unsigned_abs() < 1 << 48).then(|| start + self.len()),
            false => (start >= 0).then(|| self.len()),
        }
    }
}

/// The letters that were read last. A rule mostly goes on to ask for some a little further on.
#[derive(Default)]
struct Stretch {
    strand: Option<i64>,
    first: i64,
    letters: Vec<u8>,
}

impl Stretch {
    /// The letters at `span` of a strand of `record`, if they are all there.
    fn read(&mut self, record: &Record, strand: i64, span: Range<i64>) -> Option<&[u8]> {
        let limit = record.limit_from(span.start)?;
        if span.start > span.end || span.end > limit {
            return None;
        }
        let end = self.first + self.letters.len() as i64;
        if self.strand != Some(strand) || span.start < self.first || span.end > end {
            let positions = span.start..(span.start + LEAST_READ).clamp(span.end, limit);
            let way = [Strand::Forward, Strand::Reverse][strand as usize & 1];
            copy_strand(
                &record.batch,
                record.index,
                way,
                positions,
                &mut self.letters,
            );
            normalise(record.alphabet, &mut self.letters);
            (self.strand, self.first) = (Some(strand), span.start);
        }
        Some(&self.letters[(span.start - self.first) as usize..(span.end - self.first) as usize])
    }
}

fn normalise(alphabet: Alphabet, letters: &mut [u8]) {
    for letter in letters {
        letter.make_ascii_uppercase();
        *letter -= u8::from(*letter == b'U' && alphabet == Alphabet::Dna);
    }
}

/// The files that a program has loaded. Clones share them, so a handle means the same to all.
#[derive(Clone, Default)]
pub struct LoadedFiles(Arc<Loaded>);

#[derive(Default)]
struct Loaded {
    records: boxcar::Vec<Record>,
    /// Where each file's records lie in `records`.
    files: Mutex<HashMap<(String, bool), Range<usize>>>,
}

#[derive(Default)]
struct Records {
    loaded: Arc<Loaded>,
    /// The record being searched, and its number.
    current: Option<(i64, Record)>,
}

impl Records {
    fn of(&self, terms: &Terms, strand: Term) -> Result<&Record> {
        let number = terms.get_int(strand)? >> 1;
        let current = self
            .current
            .as_ref()
            .filter(|(current, _)| *current == number)
            .map(|(_, record)| record);
        let loaded = || self.loaded.records.get(usize::try_from(number).ok()?);
        current
            .or_else(loaded)
            .ok_or_else(|| terms.existence_error("sequence", strand))
    }
}

#[derive(Default)]
pub(super) struct Sequences {
    records: Records,
    stretch: Stretch,
    /// The letters of the last sequence that was given as text.
    text: Vec<u8>,
}

impl Sequences {
    pub fn sharing(files: &LoadedFiles) -> Self {
        let mut sequences = Self::default();
        sequences.records.loaded = Arc::clone(&files.0);
        sequences
    }

    /// Makes the track's record readable, and returns the track's strand.
    pub fn enter_record(
        &mut self,
        track: Track,
        batch: &Arc<Batch>,
        index: usize,
        alphabet: Alphabet,
        circular: bool,
    ) -> i64 {
        let number = FIRST_SEARCHED + track.record as i64;
        let current = &mut self.records.current;
        if current.as_ref().is_none_or(|(own, _)| *own != number) {
            *current = Some((
                number,
                Record {
                    batch: Arc::clone(batch),
                    index,
                    alphabet,
                    circular,
                },
            ));
        }
        2 * number + i64::from(track.strand == Strand::Reverse)
    }

    /// Lets the searched record's memory go.
    pub fn leave_record(&mut self) {
        (self.records.current, self.stretch.strand) = (None, None);
    }

    /// The alphabet of a handle, or `None` for text.
    fn alphabet(&self, terms: &Terms, sequence: Term) -> Result<Option<Alphabet>> {
        if !is_handle(terms, sequence) {
            return Ok(None);
        }
        let [strand, _, _] = arguments(terms, sequence)?;
        Ok(Some(self.records.of(terms, strand)?.alphabet))
    }

    /// The letters of a handle or of text, in upper case, and DNA with T for U.
    pub fn letters(
        &mut self,
        terms: &Terms,
        sequence: Term,
        text_alphabet: Alphabet,
    ) -> Result<&[u8]> {
        if is_handle(terms, sequence) {
            let [strand, from, to] = arguments(terms, sequence)?;
            let span = integer(terms, from)?..integer(terms, to)?;
            return self.read(terms, strand, span, sequence);
        }
        let text = match terms.name(sequence) {
            None if matches!(terms.view(sequence), View::Var) => return Err(Error::instantiation()),
            None => None,
            Some("[]") if terms.args(sequence).next().is_none() => Some(String::new()),
            Some(_) => terms.get_text(sequence).ok().filter(|text| text.is_ascii()),
        };
        self.text = (text.ok_or_else(|| terms.type_error("sequence", sequence))?).into_bytes();
        normalise(text_alphabet, &mut self.text);
        Ok(&self.text)
    }

    fn read(
        &mut self,
        terms: &Terms,
        strand: Term,
        span: Range<i64>,
        culprit: Term,
    ) -> Result<&[u8]> {
        let record = self.records.of(terms, strand)?;
        (self.stretch.read(record, terms.get_int(strand)?, span))
            .ok_or_else(|| terms.domain_error("inside_the_sequence", culprit))
    }

    fn load(
        &mut self,
        path: String,
        alphabet: Alphabet,
    ) -> std::result::Result<Range<usize>, borealis_seqio::Error> {
        let key = (path, alphabet == Alphabet::Dna);
        let Loaded { records, files } = &*self.records.loaded;
        let mut files = files.lock();
        if let Some(records) = files.get(&key) {
            return Ok(records.clone());
        }
        let mut reader = Reader::open([Input::argument(key.0.as_ref())], Options::new(alphabet))?;
        let (mut assembler, mut scratch, first) =
            (reader.assembler(), Scratch::default(), records.count());
        while let Some(job) = reader.next_job() {
            for batch in assembler
                .push(job.run(&mut scratch))?
                .into_iter()
                .map(Arc::new)
            {
                let record = |index| Record {
                    batch: Arc::clone(&batch),
                    index,
                    alphabet,
                    circular: false,
                };
                (0..batch.count()).for_each(|index| _ = records.push(record(index)));
            }
        }
        files.insert(key, first..records.count());
        Ok(first..records.count())
    }
}

pub(super) fn define(program: &mut Program) {
    program.define("strand_letter", 3, |call, context: &mut Context| {
        let (at, result) = (call.get_int(call.arg(1))?, call.arg(2));
        let letter = context
            .sequences
            .read(call, call.arg(0), at..at.saturating_add(1), call.arg(1))?
            .first()
            .copied();
        Ok(letter.is_some_and(|letter| call.unify_int(result, letter.into())))
    });
    program.define("strand_extent", 3, |call, context: &mut Context| {
        let (record, length, shape) = (
            context.sequences.records.of(call, call.arg(0))?,
            call.arg(1),
            call.arg(2),
        );
        static SHAPES: LazyLock<[Atom; 2]> =
            LazyLock::new(|| ["linear", "circular"].map(Atom::new));
        Ok(call.unify_int(length, record.len())
            && call.unify_atom(shape, SHAPES[usize::from(record.circular)]))
    });
    program.define("strand_id", 2, |call, context: &mut Context| {
        let (record, result) = (
            context.sequences.records.of(call, call.arg(0))?,
            call.arg(1),
        );
        let id = call.text_atom(&record.batch.id(record.index));
        Ok(call.unify(result, id))
    });
    program.define("sequence_codes", 2, |call, context: &mut Context| {
        let letters = context
            .sequences
            .letters(call, call.arg(0), context.language.alphabet())?;
        let limits = context.supervision.limits;
        if limits.is_some_and(|limits| letters.len() > limits.memory / BYTES_PER_CODE) {
            return Err(raise(
                call,
                "error(resource_error(memory), sequence_codes/2)",
            ));
        }
        let (codes, result) = (call.codes(letters), call.arg(1));
        Ok(call.unify(result, codes))
    });
    program.define("gc_share", 2, |call, context: &mut Context| {
        let letters = context
            .sequences
            .letters(call, call.arg(0), context.language.alphabet())?;
        let strong = letters
            .iter()
            .filter(|letter| matches!(letter, b'G' | b'C' | b'S'));
        let (share, result) = (
            strong.count() as f64 / letters.len().max(1) as f64,
            call.arg(1),
        );
        Ok(call.unify_float(result, share))
    });
    program.define("count_letters", 3, |call, context: &mut Context| {
        let alphabet = context
            .sequences
            .alphabet(call, call.arg(0))?
            .unwrap_or(context.language.alphabet());
        let wanted = context
            .sequences
            .letters(call, call.arg(1), alphabet)?
            .iter()
            .fold(0_u128, |set, letter| set | 1 << letter);
        let letters = context.sequences.letters(call, call.arg(0), alphabet)?;
        let (count, result) = (
            letters
                .iter()
                .filter(|&letter| wanted >> letter & 1 == 1)
                .count(),
            call.arg(2),
        );
        Ok(call.unify_int(result, count as i64))
    });
    program.define("default_language", 2, |call, context: &mut Context| {
        let language = match (
            context.sequences.alphabet(call, call.arg(0))?,
            context.language,
        ) {
            (Some(Alphabet::Dna), _) => Language::PatScan(Alphabet::Dna),
            (None, patscan @ Language::PatScan(_))
            | (_, patscan @ Language::PatScan(Alphabet::Protein)) => patscan,
            _ => Language::Prosite {
                greedy: true,
                lenient: false,
            },
        };
        let (language, result) = (language_term(call, language), call.arg(1));
        Ok(call.unify(result, language))
    });
    program.define("load_sequences", 3, |call, context: &mut Context| {
        if context.supervision.limits.is_some() {
            return Err(raise(
                call,
                "error(permission_error(open, source_sink, sequences), _)",
            ));
        }
        let alphabet = if name_of(call, call.arg(1)) == "dna" {
            Alphabet::Dna
        } else {
            Alphabet::Protein
        };
        let records = context
            .sequences
            .load(call.get_text(call.arg(0))?, alphabet);
        let records = records.map_err(|error| Error::system(&error.to_string()))?;
        let handles: Vec<Term> = records
            .map(|number| {
                handle(
                    call,
                    2 * number as i64,
                    0..context.sequences.records.loaded.records[number].len(),
                )
            })
            .collect();
        let (handles, result) = (call.list(&handles), call.arg(2));
        Ok(call.unify(result, handles))
    });
    // The program may have just written the file, and the order of loading numbers the records.
    program.keep_in_order("load_sequences", 3);
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn any_series_of_reads_gives_the_letters_of_each_span() {
        let random = &mut fastrand::Rng::with_seed(1);
        let mut file = tempfile::NamedTempFile::new().unwrap();
        let typed: Vec<Vec<u8>> = [1, 90, 700]
            .map(|len| (0..len).map(|_| b"ACGTacgu"[random.usize(..8)]).collect())
            .into();
        for (number, letters) in typed.iter().enumerate() {
            writeln!(file, ">{number}\n{}", letters.escape_ascii()).unwrap();
        }
        let mut sequences = Sequences::default();
        let path = file.path().display().to_string();
        assert_eq!(sequences.load(path, Alphabet::Dna).unwrap(), 0..3);
        for circular in [false, true] {
            let (mut stretch, mut strand, mut start) = (Stretch::default(), 0, 0);
            for _ in 0..20_000 {
                if random.u8(..20) == 0 {
                    (strand, start) = (random.i64(0..6), random.i64(-100..700));
                }
                start += random.i64(-8..20);
                let longest = [3, 20, 800][random.usize(..3)];
                let span = start..start + random.i64(-1..longest);
                let letters = &typed[strand as usize / 2];
                let len = letters.len() as i64;
                let letter = |at: i64| {
                    let at = if strand % 2 == 0 { at } else { len - 1 - at };
                    let letter = letters[at.rem_euclid(len) as usize];
                    let base = b"ACGTacgu".iter().position(|&own| own == letter).unwrap() % 4;
                    [b"ACGT", b"TGCA"][strand as usize % 2][base]
                };
                let is_inside = match circular {
                    true => (0..=len).contains(&(span.end - span.start)),
                    false => 0 <= span.start && span.start <= span.end && span.end <= len,
                };
                let expected: Option<Vec<u8>> =
                    is_inside.then(|| span.clone().map(letter).collect());
                let loaded = &sequences.records.loaded.records[strand as usize / 2];
                let record = Record {
                    batch: Arc::clone(&loaded.batch),
                    circular,
                    ..*loaded
                };
                let found = stretch.read(&record, strand, span.clone());
                assert_eq!(found, expected.as_deref(), "{strand} {span:?} {circular}");
            }
        }
    }
}
