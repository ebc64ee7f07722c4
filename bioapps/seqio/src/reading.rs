//! One open file: the work that it has ready, and the errands that bring more.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;
use std::task::Poll;

use crate::assembly::Zone;
use crate::batch::Batch;
use crate::decode::Format;
use crate::errand::Errand;
use crate::error::Error;
use crate::fai;
use crate::file::{Opened, SequenceFile};
use crate::input::CheckedInput;
use crate::job::{Event, PlacedStretch, Work};
use crate::position::Position;
use crate::sample::Sample;
use crate::settings::Settings;
use crate::share::Portion;
use crate::source::{Source, Stream};
use crate::store::Store;
use crate::unpack::{Demand, Unpacking};
use crate::warning::Warning;

enum Supply {
    /// The reader cuts the stretches itself, and ends them at the edges of `share`.
    Cut {
        source: Source,
        share: Range<u64>,
        /// Whether stretches may grow inside a long record. Those of an index may not.
        may_grow: bool,
    },
    Unpacked(Unpacking),
}

/// The text of a file that is yet to be handed out.
struct Text {
    file: Arc<SequenceFile>,
    supply: Supply,
    zone: Zone,
    /// Where reading starts, until the first job has taken it.
    start: Option<Position>,
    /// The offsets on disk that are yet to be counted as progress.
    uncounted: Range<u64>,
}

#[derive(Default)]
pub(crate) struct Reading {
    ready: VecDeque<Work>,
    text: Option<Text>,
    /// Absent if the file is empty.
    pub sample: Option<Sample>,
}

impl Reading {
    pub fn open(
        input: CheckedInput,
        portion: &Portion,
        settings: &Arc<Settings>,
    ) -> Result<Self, Error> {
        let path = input
            .path()
            .filter(|_| portion.is_whole() && portion.resume.is_none());
        let (mut reading, opened) = Self::begin(input, portion.index, settings)?;
        let Some((file, stream)) = opened else {
            return Ok(reading);
        };
        let wanted = path.zip(settings.wanted.as_ref());
        match wanted.and_then(|(path, ids)| fai::batches(&file, &path, ids)) {
            Some(batches) => {
                (batches.into_iter()).for_each(|batch| reading.give(Some(Box::new(batch))))
            }
            None => reading.read_portion(file, stream, portion)?,
        }
        Ok(reading)
    }

    /// Opens the `index`-th input, and gives it with its whole text unless it is empty.
    pub fn begin(
        input: CheckedInput,
        index: usize,
        settings: &Arc<Settings>,
    ) -> Result<(Self, Option<Opened>), Error> {
        let (mut reading, name) = (Self::default(), input.name.to_string());
        let Some((opened, sample)) = SequenceFile::open(input, index, settings)? else {
            reading.tell(Event::Warning(Warning::EmptyFile { file: name }));
            return Ok((reading, None));
        };
        if let Some(line) = opened.0.layout.doubtful_title {
            reading.tell(Event::Warning(Warning::SkippedTitle { file: name, line }));
        }
        reading.sample = Some(sample);
        Ok((reading, Some(opened)))
    }

    pub fn failed(error: Error) -> Self {
        let mut reading = Self::default();
        reading.tell(Event::Failure(error));
        reading
    }

    /// Adds what the assembler is to hear before any text that is not ready yet.
    pub fn tell(&mut self, event: Event) {
        self.ready.push_back(Work::Tell(event));
    }

    /// The same, before even the text that is ready.
    pub fn tell_first(&mut self, event: Event) {
        self.ready.push_front(Work::Tell(event));
    }

    /// Adds a part of a long record, if there is one.
    pub fn give(&mut self, part: Option<Box<Batch>>) {
        self.ready.extend(part.map(Event::Part).map(Work::Tell));
    }

    /// Goes on with the records whose line end before them lies in `portion`.
    pub fn read_portion(
        &mut self,
        file: Arc<SequenceFile>,
        stream: Stream,
        portion: &Portion,
    ) -> Result<(), Error> {
        let fail = |error| file.error(error, None);
        let share = file.offset_of(portion.bytes.start)..file.offset_of(portion.bytes.end);
        let mut start = portion.resume.unwrap_or(Position::start_of(file.index));
        let mut zone = Zone::Inside;
        if portion.resume.is_none() && share.start > 0 {
            match file.source_near(share.start).map_err(fail)? {
                Some(source) => match file.first_record(source, share.end).map_err(fail)? {
                    Some(first) => start = first,
                    None => return Ok(()),
                },
                None => zone = Zone::Before,
            }
        }
        let is_small = stream.fits_in(file.settings.job_bytes);
        let supply = match file.packed_store() {
            Some(store) if portion.is_whole() && !is_small => {
                Supply::Unpacked(Unpacking::new(store, stream, start.skip, &file.settings))
            }
            _ => Supply::Cut {
                source: file.source_at(start, stream).map_err(fail)?,
                share,
                may_grow: file.layout.format == Format::Fasta,
            },
        };
        let mut text = Text {
            file,
            supply,
            zone,
            start: Some(start),
            uncounted: portion.bytes.clone(),
        };
        // The worker that opens a small file has read it all, and spares the reader its turn.
        while is_small && let Poll::Ready(placed) = text.next()? {
            let Some(placed) = placed else {
                self.tell(Event::EndOfFile);
                return Ok(());
            };
            self.ready.push_back(Work::Decode(placed));
        }
        self.text = Some(text);
        Ok(())
    }

    /// All of a compressed file. That of a gzip file comes in pages, however small it is.
    pub fn unpacked(file: &Arc<SequenceFile>, store: &Store, stream: Stream) -> Self {
        let text = Text {
            file: Arc::clone(file),
            supply: Supply::Unpacked(Unpacking::new(store, stream, 0, &file.settings)),
            zone: Zone::Inside,
            start: Some(Position::start_of(file.index)),
            uncounted: 0..0,
        };
        Self {
            text: Some(text),
            ..Self::default()
        }
    }

    /// Goes on with the text of `source`, which is at the record `start`. The assembler keeps the
    /// records whose line end before them lies before `end`.
    pub fn read_source(
        &mut self,
        file: &Arc<SequenceFile>,
        (source, start): (Source, Position),
        end: u64,
        uncounted: Range<u64>,
    ) {
        let share = 0..end;
        self.text = Some(Text {
            file: Arc::clone(file),
            supply: Supply::Cut {
                source,
                share,
                may_grow: false,
            },
            zone: Zone::Inside,
            start: Some(start),
            uncounted,
        });
    }

    /// Adds to `works` the pages of a gzip file that are ready, up to `most` works in all.
    pub fn add_ready_pages(&mut self, works: &mut Vec<Work>, most: usize) {
        while works.len() < most
            && works.last().is_some_and(Work::is_page)
            && let Poll::Ready(Some(work)) = self.next()
        {
            works.push(work);
        }
    }

    /// `None` once all the file's work has been given.
    pub fn next(&mut self) -> Poll<Option<Work>> {
        let (None, Some(text)) = (self.ready.front(), &mut self.text) else {
            return Poll::Ready(self.ready.pop_front());
        };
        let last = match text.next() {
            Ok(Poll::Pending) => return Poll::Pending,
            Ok(Poll::Ready(Some(placed))) => return Poll::Ready(Some(Work::Decode(placed))),
            Ok(Poll::Ready(None)) => Event::EndOfFile,
            Err(error) => Event::Failure(error),
        };
        self.text = None;
        Poll::Ready(Some(Work::Tell(last)))
    }

    pub fn errand(&mut self, demand: Demand) -> Option<Errand> {
        match &mut self.text.as_mut()?.supply {
            Supply::Cut { .. } => None,
            Supply::Unpacked(unpacking) => unpacking.errand(demand),
        }
    }
}

impl Text {
    fn next(&mut self) -> Result<Poll<Option<PlacedStretch>>, Error> {
        let file = &self.file;
        let next = match &mut self.supply {
            Supply::Unpacked(unpacking) => unpacking.next(),
            Supply::Cut {
                source,
                share,
                may_grow,
            } => {
                if source.has_reached(share.end) {
                    self.zone = Zone::After;
                } else if source.has_reached(share.start) {
                    self.zone = self.zone.max(Zone::Inside);
                }
                let stop = match self.zone {
                    Zone::Before => share.start,
                    Zone::Inside => share.end,
                    Zone::After => u64::MAX,
                };
                let limit = match source {
                    Source::Plain { at, .. } if *may_grow => {
                        (file.settings).plain_job_bytes(file.size().min(stop).saturating_sub(*at))
                    }
                    _ => file.settings.job_bytes,
                };
                let stretch = source.next(limit, stop);
                let reached = file.disk_offset_of(source.offset());
                stretch.map(|stretch| Poll::Ready(stretch.map(|stretch| (stretch, reached))))
            }
        };
        let place = |(stretch, reached): (_, u64)| {
            let reached = reached.min(self.uncounted.end).max(self.uncounted.start);
            PlacedStretch {
                file: Arc::clone(file),
                stretch,
                start: self.start.take(),
                zone: self.zone,
                input_bytes: reached - std::mem::replace(&mut self.uncounted.start, reached),
            }
        };
        let next = next.map_err(|error| file.error(error, None))?;
        Ok(next.map(|next| next.map(place)))
    }
}
