//! Joins blocks, in order, into batches of whole records. This is the serial part of reading.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use crate::assembly::{Assembly, HeadStart, Unfinished};
use crate::batch::{Batch, Names, Origin, Rope};
use crate::budget::Charge;
use crate::decode::{Decoded, State};
use crate::error::Error;
use crate::header;
use crate::job::{Block, DecodedStretch, Event, Outcome};
use crate::position::{Landmark, Position};
use crate::repeats::Repeats;
use crate::source::Loader;
use crate::warning::Warning;

/// Turns [`Block`]s into [`Batch`]es.
pub struct Assembler {
    repeats: Arc<Repeats>,
    current: Option<Assembly>,
    loader: Loader,
    warnings: Vec<Warning>,
    /// Bytes on disk that no batch has counted yet.
    input_bytes: u64,
    /// The record at which the share ends, if the reader knows it, and the share's part of that.
    stop: Option<Position>,
    last_part: Option<Box<Batch>>,
    next_share: Option<Position>,
    /// An error that waits for the next block, so that the records before it are not lost.
    deferred: Option<Error>,
    failed: bool,
}

impl Assembler {
    pub(crate) fn new(repeats: Arc<Repeats>) -> Self {
        Self {
            repeats,
            current: None,
            loader: Loader::default(),
            warnings: Vec::new(),
            input_bytes: 0,
            stop: None,
            last_part: None,
            next_share: None,
            deferred: None,
            failed: false,
        }
    }

    /// Takes the block of the next job, and gives the batches that it completes.
    pub fn push(&mut self, block: Block) -> Result<Vec<Batch>, Error> {
        let mut batches = Vec::new();
        if self.is_done() {
            return Ok(batches);
        }
        let mut result = self.deferred.take().map_or(Ok(()), Err);
        for outcome in block.0 {
            if result.is_err() || self.is_done() {
                break;
            }
            result = self.add(outcome, &mut batches);
        }
        if !batches.is_empty() {
            self.deferred = std::mem::replace(&mut result, Ok(())).err();
        }
        self.failed = result.is_err();
        if self.next_share.is_some() {
            batches.extend(self.last_part.take().map(|part| *part));
        }
        for batch in &batches {
            if batch.part().is_none_or(|letters| letters.start == 0) {
                self.repeats.submit(&batch.origin.file_name, &batch.names);
            }
        }
        result.map(|()| batches)
    }

    fn add(&mut self, outcome: Outcome, batches: &mut Vec<Batch>) -> Result<(), Error> {
        match outcome {
            Outcome::Text(decoded) => self.add_stretch(*decoded, batches)?,
            Outcome::Tell(Event::EndOfFile) => self.end_file(batches)?,
            Outcome::Tell(Event::HeadStart(done)) => {
                batches.extend(done.batches);
                (done.warnings.into_iter()).for_each(|warning| warning.add_to(&mut self.warnings));
                self.input_bytes += done.input_bytes;
                self.current = done.rest?;
            }
            Outcome::Tell(Event::Part(part)) => batches.push(*part),
            Outcome::Tell(Event::StopAt(stop, part)) => {
                (self.stop, self.last_part) = (Some(stop), part);
            }
            Outcome::Tell(Event::Failure(error)) => return Err(error),
            Outcome::Tell(Event::Warning(warning)) => warning.add_to(&mut self.warnings),
        }
        Ok(())
    }

    /// Leaves the rest of a file to another assembler. The caller brings what [`Self::push`] gave.
    pub(crate) fn hand_over(
        self,
        (batches, failure): (Vec<Batch>, Option<Error>),
        charge: Charge,
    ) -> HeadStart {
        HeadStart {
            batches,
            warnings: self.warnings,
            input_bytes: self.input_bytes,
            rest: failure.or(self.deferred).map_or(Ok(self.current), Err),
            _charge: charge,
        }
    }

    /// Whether further blocks are of no use, because the share has ended or a block has failed.
    pub fn is_done(&self) -> bool {
        self.failed || self.next_share.is_some()
    }

    /// The record that ended the share, if one did: the first of the next share that has any.
    pub fn next_share(&self) -> Option<Position> {
        self.next_share
    }

    /// The warnings about all the blocks so far.
    pub fn finish(&mut self) -> Vec<Warning> {
        let mut warnings = self.warnings.clone();
        if let Some(repeated) = self.repeats.check() {
            repeated.clone().add_to(&mut warnings);
        }
        warnings
    }

    /// The decoder's state inside the record that the next block goes on with, and its letters so far.
    pub(crate) fn unfinished_record(&self) -> Option<(&State, u64)> {
        let current = self.current.as_ref()?;
        Some((&current.state, current.unfinished.as_ref()?.text.len()))
    }

    /// Frees that record's letters, for a caller that wants only the lengths of records.
    pub(crate) fn forget_letters(&mut self) {
        if let Some(record) = self.current.as_mut().and_then(|c| c.unfinished.as_mut()) {
            record.text.forget_letters();
        }
    }

    fn add_stretch(
        &mut self,
        decoded: DecodedStretch,
        batches: &mut Vec<Batch>,
    ) -> Result<(), Error> {
        let DecodedStretch {
            placed,
            head,
            guessed,
            checksums,
        } = decoded;
        let mut current = match placed.start {
            Some(start) => Assembly::new(&placed.file, start, placed.zone),
            None => self.current.take().expect("blocks come in job order"),
        };
        (current.verifier.add(&checksums)).map_err(|error| placed.file.error(error, None))?;
        current.enter(placed.zone);
        self.input_bytes += placed.input_bytes;
        let landmarks = &placed.stretch.landmarks;
        if !head.is_empty() {
            let decoded = placed.file.decode(&mut current.state, &head);
            batches.extend(self.add_decoded(&mut current, decoded, landmarks, 0)?);
        }
        if let Some(guessed) = guessed.filter(|_| !self.is_done()) {
            let pieces = if current.state.confirms(&guessed.from) {
                current.state = guessed.to;
                if let Some(warning) = guessed.wrong_alphabet {
                    warning.add_to(&mut self.warnings);
                }
                guessed.decoded
            } else {
                let raw =
                    (self.loader.load(&placed.stretch)).map_err(|e| placed.file.error(e, None))?;
                let decoded = placed.file.decode(&mut current.state, &raw[head.len()..]);
                vec![(head.len(), decoded)]
            };
            for (offset, decoded) in pieces {
                batches.extend(self.add_decoded(&mut current, decoded, landmarks, offset)?);
                if self.is_done() {
                    break;
                }
            }
        }
        let letters = current.unfinished.as_ref().map_or(0, |r| r.text.len());
        (placed.file.settings.unfinished_letters).store(letters, Relaxed);
        current.text_offset += placed.stretch.len as u64;
        self.current = Some(current);
        Ok(())
    }

    fn end_file(&mut self, batches: &mut Vec<Batch>) -> Result<(), Error> {
        let Some(mut current) = self.current.take() else {
            return Ok(());
        };
        current.file.settings.unfinished_letters.store(0, Relaxed);
        current.file.check_unchanged()?;
        (current.verifier.finish()).map_err(|error| current.file.error(error, None))?;
        let settings = &current.file.settings;
        let decoded = current.state.finish(settings.alphabet, &settings.buffers);
        batches.extend(self.add_decoded(&mut current, decoded, &[Landmark::new(0, 0, 0)], 0)?);
        // A stop that was not met was no record. No share starts here, so the merge will refuse.
        let nowhere = |stop| Position {
            skip: u64::MAX,
            ..stop
        };
        self.next_share = self.stop.map(nowhere);
        Ok(())
    }

    /// Adds the decoded text that starts `in_stretch` bytes into the stretch with these landmarks.
    fn add_decoded(
        &mut self,
        current: &mut Assembly,
        decoded: Decoded,
        landmarks: &[Landmark],
        in_stretch: usize,
    ) -> Result<Option<Batch>, Error> {
        let Decoded {
            text,
            findings,
            fault,
        } = decoded;
        let headers = findings.headers;
        let (text, starts) = (Arc::new(text), &headers.starts[..]);
        let (kept_from, next_share) = current.cut(starts, in_stretch);
        let position = |index: usize| current.position(&starts[index], landmarks, in_stretch);
        let next_share = next_share.or_else(|| {
            let stop = self.stop?;
            let kept =
                starts.partition_point(|s| current.position(s, landmarks, in_stretch) < stop);
            (kept < starts.len()).then_some(kept)
        });
        if let Some(index) = next_share {
            current.file.check_unchanged()?;
            self.next_share = Some(position(index));
        } else if let Some(cause) = fault {
            let before = current.preceding()?.lines;
            return Err(current
                .file
                .error(cause, Some(before + current.lines + findings.lines + 1)));
        }
        if findings.has_entry_without_sequence {
            let file = current.file.name.to_string();
            Warning::EntryWithoutSequence { file }.add_to(&mut self.warnings);
        }
        if findings.has_header_inside_line {
            let file = current.file.name.to_string();
            Warning::HeaderInsideLine { file }.add_to(&mut self.warnings);
        }
        let Some(last) = next_share.or(starts.len().checked_sub(1)) else {
            if let Some(record) = &mut current.unfinished {
                record.header.extend_from_slice(headers.continued());
                record.text.push(&text, 0..text.len());
            }
            current.lines += findings.lines;
            return Ok(None);
        };

        let whole = kept_from.min(last)..last;
        let (mut first, mut first_is_findable) =
            (position(whole.start), starts[whole.start].findable);
        let unfinished = (kept_from <= last && next_share.is_none()).then(|| {
            let mut rope = Rope::default();
            rope.push(&text, starts[last].text as usize..text.len());
            Unfinished {
                header: headers.get(last).to_vec(),
                text: rope,
                position: position(last),
                is_findable: starts[last].findable,
            }
        });
        let mut number = current.records + whole.start as u64 + 1;
        current.records += starts.len() as u64;
        current.lines += findings.lines;

        let (mut rope, mut from, mut carried) = (Rope::default(), starts[whole.start].text, None);
        if let Some(mut record) = std::mem::replace(&mut current.unfinished, unfinished) {
            record.header.extend_from_slice(headers.continued());
            if text[0] == b'\n' {
                record.text.trim_stops();
            }
            (rope, from, carried) = (record.text, 0, Some(record.header));
            (first, first_is_findable, number) = (record.position, record.is_findable, number - 1);
        }
        rope.push(&text, from as usize..starts[last].text as usize);
        if rope.len() == 0 {
            return Ok(None);
        }
        if findings.has_unnamed || carried.as_deref().is_some_and(header::is_blank) {
            number += current.preceding()?.records;
            let file = current.file.name.to_string();
            Warning::MissingId { file }.add_to(&mut self.warnings);
        }
        let names = Arc::new(Names {
            carried,
            headers,
            whole,
        });
        let origin = Origin {
            first,
            first_is_findable,
            landmarks: landmarks.to_vec(),
            in_stretch,
            number,
            file_name: Arc::clone(&current.file.name),
            file_number: current.file.number,
            input_bytes: std::mem::take(&mut self.input_bytes),
        };
        Ok(Some(Batch {
            text: rope,
            names,
            origin,
            part: None,
        }))
    }
}
