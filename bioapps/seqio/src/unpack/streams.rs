//! Unpacks a file as one or more independent streams, each a step at a time on any worker.

use std::collections::VecDeque;
use std::io;
use std::iter::{self, Peekable};
use std::sync::Arc;
use std::task::Poll;

use super::unpacker::{Demand, Unpacker};
use crate::budget::Charge;
use crate::errand::{Awaited, Errand};
use crate::settings::Settings;
use crate::source::{Stream, Stretch};

/// What a decompressor needs besides its window; bzip2 needs the most.
const DECOMPRESSOR_BYTES: usize = 4 << 20;

/// The streams of a file in order, each with the offset on disk at which it starts.
pub type Parts = Box<dyn Iterator<Item = (Stream, u64)> + Send>;

/// A stretch with the offset in its part's bytes after it, and the stream unless that has ended.
type Step = (Option<(Stretch, u64)>, Option<Box<Stream>>);

enum Progress {
    Resting(Box<Stream>),
    Unpacking(Awaited<io::Result<Step>>, Charge),
    Failed(io::Error),
    Ended,
}

struct Part {
    disk_start: u64,
    progress: Progress,
    ready: VecDeque<(Stretch, u64, Charge)>,
    decompressor: Option<Charge>,
}

impl Part {
    fn collect(&mut self) {
        if let Progress::Unpacking(result, _) = &self.progress
            && let Some(result) = result.take()
        {
            let (stretch, next) = match result {
                Ok((stretch, stream)) => {
                    (stretch, stream.map_or(Progress::Ended, Progress::Resting))
                }
                Err(error) => (None, Progress::Failed(error)),
            };
            self.decompressor
                .take_if(|_| matches!(next, Progress::Ended));
            if let Progress::Unpacking(_, charge) = std::mem::replace(&mut self.progress, next) {
                (self.ready).extend(stretch.map(|(stretch, used)| (stretch, used, charge)));
            }
        }
    }

    fn errand(&mut self, settings: &Settings, is_needed: bool) -> Option<Errand> {
        self.collect();
        if !matches!(self.progress, Progress::Resting(_)) {
            return None;
        }
        if self.decompressor.is_none() {
            self.decompressor = Some(settings.memory.charge(DECOMPRESSOR_BYTES, is_needed)?);
        }
        // The decompressor's window may hold the text a second time.
        let limit = settings.job_bytes;
        let charge = settings.memory.charge(2 * limit, is_needed)?;
        let Progress::Resting(mut stream) = std::mem::replace(&mut self.progress, Progress::Ended)
        else {
            return None;
        };
        let (errand, result) = Errand::new(move |_| {
            let stretch = stream.next(limit, u64::MAX)?;
            let stretch = stretch.map(|stretch| (stretch, stream.disk_offset()));
            let has_more = !stream.fits_in(0);
            Ok((stretch, has_more.then_some(stream)))
        });
        self.progress = Progress::Unpacking(result, charge);
        Some(errand)
    }
}

pub struct Streams {
    settings: Arc<Settings>,
    begun: VecDeque<Part>,
    later: Peekable<Parts>,
}

impl Streams {
    pub fn of_parts(parts: Parts, settings: &Arc<Settings>) -> Self {
        Self {
            settings: Arc::clone(settings),
            begun: VecDeque::new(),
            later: parts.peekable(),
        }
    }

    pub fn of_whole(stream: Stream, settings: &Arc<Settings>) -> Self {
        Self::of_parts(Box::new(iter::once((stream, 0))), settings)
    }

    fn begin_part(&mut self) -> Option<&mut Part> {
        let (stream, disk_start) = self.later.next()?;
        self.begun.push_back(Part {
            disk_start,
            progress: Progress::Resting(Box::new(stream)),
            ready: VecDeque::new(),
            decompressor: None,
        });
        self.begun.back_mut()
    }
}

impl Unpacker for Streams {
    fn next(&mut self) -> io::Result<Poll<Option<(Stretch, u64)>>> {
        while !self.begun.is_empty() || self.begin_part().is_some() {
            let part = &mut self.begun[0];
            part.collect();
            if let Some((stretch, used, _)) = part.ready.pop_front() {
                return Ok(Poll::Ready(Some((stretch, part.disk_start + used))));
            }
            if matches!(
                part.progress,
                Progress::Resting(_) | Progress::Unpacking(..)
            ) {
                return Ok(Poll::Pending);
            }
            if let Some(Progress::Failed(error)) = self.begun.pop_front().map(|p| p.progress) {
                return Err(error);
            }
        }
        Ok(Poll::Ready(None))
    }

    fn errand(&mut self, demand: Demand) -> Option<Errand> {
        let settings = Arc::clone(&self.settings);
        let mut errand = match demand {
            Demand::Pressing => return None,
            Demand::Needed => self.begun.front_mut()?.errand(&settings, true),
            _ => (self.begun.iter_mut()).find_map(|part| part.errand(&settings, false)),
        };
        // A part that rests is short of memory, and another would be too.
        let is_resting = |part: &Part| matches!(part.progress, Progress::Resting(_));
        if errand.is_none() && demand != Demand::Needed && !self.begun.iter().any(is_resting) {
            errand = self.begin_part()?.errand(&settings, false);
        }
        let is_only_part = self.begun.len() == 1 && self.later.peek().is_none();
        errand.map(|errand| errand.serial_if(is_only_part))
    }
}
