//! Walks through the files, and hands out their jobs in order and the errands that prepare them.

use std::collections::VecDeque;
use std::sync::Arc;
use std::task::Poll;

use crate::assembler::Assembler;
use crate::errand::{Awaited, Errand, Scratch};
use crate::error::Error;
use crate::head_start;
use crate::input::{CheckedInput, Input};
use crate::job::{Event, Job, Work};
use crate::options::Options;
use crate::reading::Reading;
use crate::repeats::Repeats;
use crate::settings::Settings;
use crate::share::{self, Portion};
use crate::unpack::Demand;

/// Keeps the open files well below the usual limit of 1024, with those that jobs hold.
const MOST_FILES_AHEAD: usize = 128;

/// A file in the reader's queue.
pub(crate) enum Queued {
    Closed(CheckedInput, Portion),
    Opening(Awaited<Box<Reading>>),
    Open(Box<Reading>),
}

/// What a [`Reader`] has for a worker.
#[allow(
    clippy::large_enum_variant,
    reason = "a step is used at once, and boxing is serial work"
)]
pub enum Step {
    /// Its block goes to the assembler, in the order in which the jobs were given.
    Job(Job),
    /// It has no result. Ask the reader again once it has been run.
    Errand(Errand),
    /// Nothing, until an errand that was given has been run.
    Wait,
    /// Nothing more.
    End,
}

/// The source of [`Job`]s.
pub struct Reader {
    settings: Arc<Settings>,
    repeats: Arc<Repeats>,
    files: VecDeque<Queued>,
    letter_counts: [u64; 26],
    total_bytes: Option<u64>,
    has_given_last_job: bool,
    /// For the errands that [`Self::next_job`] runs.
    scratch: Box<Scratch>,
}

impl Reader {
    /// Checks that all of `inputs` can be read, and samples the first.
    ///
    /// A share holds whole records: those whose line end before them lies in its bytes on disk.
    pub fn open(inputs: impl IntoIterator<Item = Input>, options: Options) -> Result<Self, Error> {
        let inputs = Input::check_all(inputs, &options.cancel)?;
        let settings = Settings::new(&options, inputs.len());
        let portions = share::portions(inputs, options.share, options.resume, share::NEAR_EDGE)?;
        let total_bytes = share::total_bytes(&portions);
        let closed = |(input, portion)| Queued::Closed(input, portion);
        Self::of_files(
            portions.into_iter().map(closed).collect(),
            total_bytes,
            settings,
        )
    }

    pub(crate) fn of_files(
        mut files: VecDeque<Queued>,
        total_bytes: Option<u64>,
        settings: Arc<Settings>,
    ) -> Result<Self, Error> {
        let mut letter_counts = [0; 26];
        for file in &mut files {
            if let Some((input, portion)) = file.take_closed() {
                *file = Queued::Open(Box::new(Reading::open(input, &portion, &settings)?));
            }
            if let Some(sample) = file.reading().and_then(|reading| reading.sample.take()) {
                letter_counts = sample.letter_counts(&settings);
                break;
            }
        }
        Ok(Self {
            settings,
            repeats: Arc::default(),
            files,
            letter_counts,
            total_bytes,
            has_given_last_job: false,
            scratch: Box::default(),
        })
    }

    /// How often each letter from A to Z occurs, in either case, near the start of the input.
    pub fn letter_counts(&self) -> [u64; 26] {
        self.letter_counts
    }

    /// The size on disk of what is to be read; `None` if a pipe is part of it.
    pub fn total_bytes(&self) -> Option<u64> {
        self.total_bytes
    }

    /// The assembler for this reader's blocks.
    pub fn assembler(&self) -> Assembler {
        Assembler::new(Arc::clone(&self.repeats))
    }

    /// The next job, for a caller with one thread: any errands are run first.
    ///
    /// # Panics
    ///
    /// If an errand from [`Self::next_step`] has not been run.
    pub fn next_job(&mut self) -> Option<Job> {
        loop {
            match self.next_step() {
                Step::Job(job) => return Some(job),
                Step::Errand(errand) => errand.run(&mut self.scratch),
                Step::Wait => panic!("an errand of the reader has not been run"),
                Step::End => return None,
            }
        }
    }

    /// The most useful thing for an idle worker to do. It returns at once, unless it has to read a
    /// pipe. A failure is a job too, so that it is reported in input order.
    pub fn next_step(&mut self) -> Step {
        if let Some(errand) = self.pressing_errand() {
            return Step::Errand(errand);
        }
        while let Some(first) = self.files.front_mut() {
            let work = match first.reading().map_or(Poll::Pending, Reading::next) {
                Poll::Ready(Some(work)) => work,
                Poll::Ready(None) => {
                    self.files.pop_front();
                    continue;
                }
                Poll::Pending => return self.errand().map_or(Step::Wait, Step::Errand),
            };
            let mut works = vec![work];
            if let Some(reading) = first.reading() {
                reading.add_ready_pages(&mut works, self.settings.pages_at_once());
            }
            if matches!(works[..], [.., Work::Tell(Event::Failure(_))]) {
                self.files.clear();
            }
            let repeats = Arc::clone(&self.repeats);
            return Step::Job(Job { repeats, works });
        }
        // The assembler gives the records before a fault first, and needs another block to tell of it.
        if !std::mem::replace(&mut self.has_given_last_job, true) {
            let (repeats, works) = (Arc::clone(&self.repeats), Vec::new());
            return Step::Job(Job { repeats, works });
        }
        Step::End
    }

    /// An errand that should come before any other work of the caller's, if there is one. It keeps
    /// a long gzip file going, which spares the other workers from guessing their way into it.
    pub fn pressing_errand(&mut self) -> Option<Errand> {
        let first = self.files.front_mut()?.reading()?;
        (self.settings.workers > 1).then(|| first.errand(Demand::Pressing))?
    }

    fn errand(&mut self) -> Option<Errand> {
        let settings = &self.settings;
        let is_alone = self.files.len() == 1;
        // With fewer files than workers, several should share each.
        let is_one_of_many = (2..self.files.len()).contains(&settings.workers);
        let mut errand = self.files[0].errand(Demand::Needed, is_one_of_many, settings);
        let ahead = settings.workers.min(MOST_FILES_AHEAD);
        for demand in [Demand::Ahead, Demand::Anything] {
            errand = errand.or_else(|| {
                let mut files = self.files.iter_mut().take(1 + ahead);
                files.find_map(|file| file.errand(demand, is_one_of_many, settings))
            });
        }
        let is_serial = is_alone && errand.as_ref()?.is_serial();
        Some(errand?.serial_if(is_serial))
    }
}

impl Queued {
    fn take_closed(&mut self) -> Option<(CheckedInput, Portion)> {
        if !matches!(self, Self::Closed(..)) {
            return None;
        }
        match std::mem::replace(self, Self::Open(Box::default())) {
            Self::Closed(input, portion) => Some((input, portion)),
            _ => None,
        }
    }

    fn reading(&mut self) -> Option<&mut Reading> {
        if let Self::Opening(awaited) = self {
            *self = Self::Open(awaited.take()?);
        }
        match self {
            Self::Open(reading) => Some(reading),
            _ => None,
        }
    }

    fn errand(
        &mut self,
        demand: Demand,
        is_one_of_many: bool,
        settings: &Arc<Settings>,
    ) -> Option<Errand> {
        // A pipe waits for its turn: its writer may be waiting for an earlier one to be read.
        if matches!(self, Self::Closed(input, _) if input.size().is_none() && demand != Demand::Needed)
        {
            return None;
        }
        let Some((input, portion)) = self.take_closed() else {
            return self.reading()?.errand(demand);
        };
        let settings = Arc::clone(settings);
        let gets_head_start = is_one_of_many && portion.is_whole() && input.size().is_some();
        let (errand, awaited) = Errand::new(move |scratch| {
            let opened = Reading::open(input, &portion, &settings);
            let mut reading = Box::new(opened.unwrap_or_else(Reading::failed));
            if gets_head_start {
                head_start::take(&mut reading, &settings, scratch);
            }
            reading
        });
        *self = Self::Opening(awaited);
        Some(errand)
    }
}
