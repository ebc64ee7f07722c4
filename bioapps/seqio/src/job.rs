//! The part of reading that any worker can do.

use std::sync::Arc;

use borealis_scanner::Alphabet;

use crate::assembly::{HeadStart, Zone};
use crate::batch::Batch;
use crate::decode::{Decoded, State};
use crate::errand::Scratch;
use crate::error::Error;
use crate::file::SequenceFile;
use crate::gzip::Checksums;
use crate::position::Position;
use crate::repeats::Repeats;
use crate::source::{Payload, Stretch};
use crate::warning::Warning;

/// A stretch, and its place in the input.
pub(crate) struct PlacedStretch {
    pub file: Arc<SequenceFile>,
    pub stretch: Stretch,
    /// Where the reading of the file starts, if it starts with this stretch.
    pub start: Option<Position>,
    pub zone: Zone,
    /// Its bytes on disk, as far as they are part of the share.
    pub input_bytes: u64,
}

/// What the assembler must hear of, other than text.
pub(crate) enum Event {
    EndOfFile,
    HeadStart(Box<HeadStart>),
    /// A part of a long record.
    Part(Box<Batch>),
    /// The share's whole records end before this one, of which it may have a part.
    StopAt(Position, Option<Box<Batch>>),
    Warning(Warning),
    Failure(Error),
}

pub(crate) enum Work {
    Decode(PlacedStretch),
    Tell(Event),
}

impl Work {
    pub fn text_len(&self) -> usize {
        match self {
            Self::Decode(placed) => placed.stretch.len,
            Self::Tell(_) => 0,
        }
    }

    pub fn is_page(&self) -> bool {
        matches!(self, Self::Decode(placed) if matches!(placed.stretch.payload, Payload::Page(_)))
    }
}

/// Some stretches of input that are yet to be read, inflated and decoded.
pub struct Job {
    pub(crate) repeats: Arc<Repeats>,
    pub(crate) works: Vec<Work>,
}

/// A finished job, for the assembler.
pub struct Block(pub(crate) Vec<Outcome>);

pub(crate) enum Outcome {
    Text(Box<DecodedStretch>),
    Tell(Event),
}

pub(crate) struct DecodedStretch {
    pub placed: PlacedStretch,
    /// The bytes before the guess, which the assembler decodes; with no guess, all of them.
    pub head: Vec<u8>,
    pub guessed: Option<Guessed>,
    pub checksums: Checksums,
}

/// The rest of a stretch, decoded from a guessed state.
pub(crate) struct Guessed {
    pub from: State,
    pub to: State,
    /// Each piece with its offset in the stretch.
    pub decoded: Vec<(usize, Decoded)>,
    pub wrong_alphabet: Option<Warning>,
}

impl Job {
    /// Does the job. Jobs may run in any order, and at once.
    pub fn run(self, scratch: &mut Scratch) -> Block {
        self.repeats.check();
        let outcome = |work| match work {
            Work::Decode(placed) => match decode(placed, scratch) {
                Ok(decoded) => Outcome::Text(Box::new(decoded)),
                Err(error) => Outcome::Tell(Event::Failure(error)),
            },
            Work::Tell(event) => Outcome::Tell(event),
        };
        let mut outcomes: Vec<_> = self.works.into_iter().map(outcome).collect();
        for next in 1..outcomes.len() {
            if let [Outcome::Text(before), Outcome::Text(text)] = &mut outcomes[next - 1..=next] {
                text.checksums.extend_back(&mut before.checksums);
            }
        }
        Block(outcomes)
    }
}

/// A long stretch is loaded and decoded a piece at a time, so that each stays in the cache.
fn decode(placed: PlacedStretch, scratch: &mut Scratch) -> Result<DecodedStretch, Error> {
    let (file, settings) = (&placed.file, &placed.file.settings);
    let (alphabet, buffers) = (settings.alphabet, settings.buffers.on_node(scratch.node));
    let fail = |error| file.error(error, None);
    let pieces = placed.stretch.pieces(settings.job_bytes);
    let (first, later) = pieces.split_first().unwrap_or((&placed.stretch, &[]));
    let (raw, checksums) = scratch.loader.load_and_sum(first).map_err(fail)?;
    let guess = match placed.start {
        Some(start) => Some((0, file.state_at(start))),
        None => file.layout.format.guess(raw),
    };
    let Some((offset, from)) = guess else {
        let head = match later {
            [] => raw.to_vec(),
            _ => scratch.loader.load(&placed.stretch).map_err(fail)?.to_vec(),
        };
        return Ok(DecodedStretch {
            placed,
            head,
            guessed: None,
            checksums,
        });
    };
    let (head, mut to) = (raw[..offset].to_vec(), from.clone());
    let mut decoded = vec![(offset, to.decode(&raw[offset..], alphabet, &buffers))];
    for (piece, index) in later.iter().zip(1..) {
        if decoded[index - 1].1.fault.is_some() {
            break;
        }
        settings.cancel.check().map_err(fail)?;
        let raw = scratch.loader.load(piece).map_err(fail)?;
        decoded.push((index * first.len, to.decode(raw, alphabet, &buffers)));
    }
    let is_first = placed.start.is_some_and(Position::is_file_start);
    let wrong_alphabet = check_alphabet(&decoded[0].1.text, is_first, alphabet, &file.name);
    let guessed = Some(Guessed {
        from,
        to,
        decoded,
        wrong_alphabet,
    });
    Ok(DecodedStretch {
        placed,
        head,
        guessed,
        checksums,
    })
}

/// Judges a few letters, spread over `text`. The first text of a file may be short; later ones
/// must be long, lest one odd record speak for the file.
fn check_alphabet(text: &[u8], is_first: bool, alphabet: Alphabet, file: &str) -> Option<Warning> {
    const SAMPLE: usize = 128;
    if text.len() < if is_first { 12 } else { 64 << 10 } {
        return None;
    }
    let mut counts = [0usize; 256];
    for byte in text.iter().step_by((text.len() / SAMPLE) | 1) {
        counts[usize::from(byte.to_ascii_uppercase())] += 1;
    }
    let count = |letters: &[u8]| {
        letters
            .iter()
            .map(|&l| counts[usize::from(l)])
            .sum::<usize>()
    };
    let letters: usize = counts[usize::from(b'A')..=usize::from(b'Z')].iter().sum();
    match alphabet {
        Alphabet::Dna if count(b"EFIJLOPQZ") * 10 > letters => {
            Some(Warning::LooksLikeProtein { file: file.into() })
        }
        Alphabet::Protein if letters >= 10 && count(b"ACGTUN") * 10 >= letters * 9 => {
            Some(Warning::LooksLikeDna { file: file.into() })
        }
        _ => None,
    }
}
