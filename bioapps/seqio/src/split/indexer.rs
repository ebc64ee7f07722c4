//! Makes an index, by reading on all the workers.

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use super::index::{AccessPoint, Index, LongRecord, Waypoint};
use crate::assembler::Assembler;
use crate::batch::Batch;
use crate::buffer::lock;
use crate::cancel::PATIENCE;
use crate::errand::Scratch;
use crate::error::{Cause, Error};
use crate::file::SequenceFile;
use crate::gzip::Window;
use crate::job::{Block, Outcome};
use crate::position::Position;
use crate::reader::{Queued, Reader, Step};
use crate::reading::Reading;
use crate::source::{Payload, Stretch};

pub type OnAllWorkers<'a> = &'a dyn Fn(&(dyn Fn() + Sync));

pub struct Indexer<'a> {
    /// A cut this near to the end of a record does not split it. `None` if no record is split.
    pub slack: Option<u64>,
    pub on_all_workers: OnAllWorkers<'a>,
}

impl Indexer<'_> {
    /// The index of what `reading` gives, from `start` on. A gzip file's windows go to `windows`.
    pub fn index(
        &self,
        file: &SequenceFile,
        reading: Reading,
        start: Position,
        windows: &mut (dyn Write + Send),
    ) -> Result<Index, Error> {
        let files = [Queued::Open(Box::new(reading))].into();
        let reader = Reader::of_files(files, None, Arc::clone(&file.settings))?;
        let notes = Notes {
            file,
            slack: self.slack,
            assembler: reader.assembler(),
            windows,
            index: Index {
                start,
                end: None,
                text_len: 0,
                records: Vec::new(),
                points: Vec::new(),
                warnings: Vec::new(),
            },
            next_point: 0,
            waypoints: Vec::new(),
            last_record: None,
        };
        let pass = Mutex::new(Pass {
            reader,
            notes,
            jobs_given: 0,
            jobs_noted: 0,
            early: BTreeMap::new(),
            outcome: None,
        });
        let has_changed = Condvar::new();
        (self.on_all_workers)(&|| work(&pass, &has_changed));
        let pass = pass.into_inner().unwrap_or_else(PoisonError::into_inner);
        let unfinished = || Err(Error::new(&file.name, Cause::Cancelled));
        pass.outcome.unwrap_or_else(unfinished)?;
        Ok(pass.notes.finish())
    }
}

struct Pass<'a> {
    reader: Reader,
    notes: Notes<'a>,
    jobs_given: usize,
    jobs_noted: usize,
    /// The blocks that wait for an earlier one, by their job's number.
    early: BTreeMap<usize, Block>,
    outcome: Option<Result<(), Error>>,
}

fn work(shared: &Mutex<Pass>, has_changed: &Condvar) {
    let _guard = EndOnPanic(shared);
    let (mut scratch, mut pass) = (Scratch::default(), lock(shared));
    let file = pass.notes.file;
    while pass.outcome.is_none() {
        let (number, out) = (pass.jobs_given, pass.jobs_given - pass.jobs_noted);
        let has_room = out < 4 * file.settings.workers;
        match has_room.then(|| pass.reader.next_step()) {
            Some(Step::Job(job)) => {
                pass.jobs_given += 1;
                drop(pass);
                has_changed.notify_one();
                let block = job.run(&mut scratch);
                pass = lock(shared);
                pass.deliver(number, block);
            }
            Some(Step::Errand(errand)) => {
                drop(pass);
                has_changed.notify_one();
                errand.run(&mut scratch);
                pass = lock(shared);
            }
            Some(Step::End) if out == 0 => pass.outcome = Some(Ok(())),
            _ => {
                let waited = has_changed.wait_timeout(pass, PATIENCE);
                pass = waited.unwrap_or_else(PoisonError::into_inner).0;
            }
        }
        if let Err(error) = file.settings.cancel.check() {
            pass.outcome = Some(Err(Error::new(&file.name, error)));
        }
    }
    has_changed.notify_all();
}

/// Frees the other workers, which would otherwise wait for this one's job for ever.
struct EndOnPanic<'a, 'b>(&'a Mutex<Pass<'b>>);

impl Drop for EndOnPanic<'_, '_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let mut pass = lock(self.0);
            pass.outcome = Some(Err(Error::new(&pass.notes.file.name, Cause::Cancelled)));
        }
    }
}

impl Pass<'_> {
    fn deliver(&mut self, number: usize, block: Block) {
        self.early.insert(number, block);
        while self.outcome.is_none()
            && let Some(block) = self.early.remove(&self.jobs_noted)
        {
            self.jobs_noted += 1;
            let added = self.notes.add(block);
            self.outcome = (added.is_err() || self.notes.assembler.is_done()).then_some(added);
        }
    }
}

/// The index so far.
struct Notes<'a> {
    file: &'a SequenceFile,
    slack: Option<u64>,
    assembler: Assembler,
    windows: &'a mut (dyn Write + Send),
    index: Index,
    /// The offset in a gzip file's text from which the next access point is due.
    next_point: u64,
    /// Those of the record that the assembler has not finished.
    waypoints: Vec<Waypoint>,
    /// The last whole record, if it may be long. Its end is known once the next one has come.
    last_record: Option<LongRecord>,
}

impl Notes<'_> {
    /// Takes a stretch at a time, since it notes the assembler's state before each.
    fn add(&mut self, block: Block) -> Result<(), Error> {
        (block.0.into_iter()).try_for_each(|outcome| self.add_outcome(outcome))
    }

    fn add_outcome(&mut self, outcome: Outcome) -> Result<(), Error> {
        if let Outcome::Text(decoded) = &outcome {
            self.note_stretch(&decoded.placed.stretch)?;
        }
        for batch in self.assembler.push(Block(vec![outcome]))? {
            if let Some(slack) = self.slack {
                (0..batch.count()).for_each(|i| self.note_record(&batch, i, slack));
            }
        }
        self.assembler.forget_letters();
        Ok(())
    }

    fn note_stretch(&mut self, stretch: &Stretch) -> Result<(), Error> {
        let text_offset = self.index.text_len;
        self.index.text_len += stretch.len as u64;
        if stretch.len == 0 || text_offset < self.next_point {
            return Ok(());
        }
        if let Payload::Page(page) = &stretch.payload {
            // A window for every other page makes the index a thirtieth of the text.
            self.next_point = text_offset + self.file.settings.job_bytes as u64 * 3 / 2;
            let window = page.window_at(0, Window::empty());
            (self.windows.write_all(window.bytes()))
                .map_err(|error| Error::new(&self.file.name, Cause::Index(error)))?;
            self.index.points.push(AccessPoint {
                text_offset,
                place: page.start(),
                window_checksum: crc32fast::hash(window.bytes()),
            });
        }
        if let Some((state, letters_before)) = self.assembler.unfinished_record()
            && self.slack.is_some()
        {
            self.waypoints.push(Waypoint {
                position: Position::at(self.file.index, &stretch.landmarks, 0),
                state: state.clone(),
                letters_before,
            });
        }
        Ok(())
    }

    fn note_record(&mut self, batch: &Batch, i: usize, slack: u64) {
        let (position, span) = (batch.position(i), batch.span(i));
        self.end_record(Some(position), slack);
        let (len, waypoints) = (span.end - span.start, std::mem::take(&mut self.waypoints));
        // A share that starts after an earlier cut could not find any other record.
        let is_findable = batch.is_findable(i) || position.is_file_start();
        self.last_record = (is_findable && len > slack).then(|| LongRecord {
            position,
            next: None,
            offsets: self.file.offset_at(position)..0,
            header: batch.names.header(i).to_vec(),
            number: batch.origin.number + i as u64,
            len,
            waypoints,
        });
    }

    fn end_record(&mut self, next: Option<Position>, slack: u64) {
        if let Some(mut record) = self.last_record.take() {
            record.next = next;
            record.offsets.end = match (next, self.file.packed_store()) {
                (Some(next), _) => self.file.offset_at(next),
                (None, Some(_)) => self.index.text_len,
                (None, None) => self.file.size(),
            };
            if record.offsets.end > record.offsets.start + slack {
                self.index.records.push(record);
            }
        }
    }

    fn finish(mut self) -> Index {
        self.index.end = self.assembler.next_share();
        self.end_record(self.index.end, self.slack.unwrap_or(0));
        self.index.warnings = self.assembler.finish();
        self.index
    }
}
