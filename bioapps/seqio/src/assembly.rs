//! How far the assembling of one file has come.

use std::sync::Arc;

use crate::batch::{Batch, Rope};
use crate::budget::Charge;
use crate::decode::State;
use crate::error::Error;
use crate::file::{Preceding, SequenceFile};
use crate::gzip::Verifier;
use crate::header::Start;
use crate::position::{Landmark, Position};
use crate::warning::Warning;

/// Where a stretch lies with respect to the share that is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Zone {
    Before,
    Inside,
    After,
}

/// A record whose end has not come yet.
pub(crate) struct Unfinished {
    pub header: Vec<u8>,
    pub text: Rope,
    pub position: Position,
    pub is_findable: bool,
}

/// The file that is being assembled. Offsets and counts are from `start`.
pub(crate) struct Assembly {
    pub file: Arc<SequenceFile>,
    pub start: Position,
    /// What precedes `start`, once it has been needed.
    pub before: Option<Preceding>,
    pub state: State,
    pub text_offset: u64,
    pub lines: u64,
    pub records: u64,
    /// Whether the share's first record has come.
    pub keeping: bool,
    /// The text offsets of the share's two cuts, once they have been reached.
    pub share_start: Option<u64>,
    pub share_end: Option<u64>,
    pub unfinished: Option<Unfinished>,
    pub verifier: Verifier,
}

/// What one worker has made of the start of a file, for the run's assembler to go on from.
pub(crate) struct HeadStart {
    pub batches: Vec<Batch>,
    pub warnings: Vec<Warning>,
    /// Bytes on disk that none of the batches counts.
    pub input_bytes: u64,
    /// What follows the batches: the rest of the file, if there is any, or an error.
    pub rest: Result<Option<Assembly>, Error>,
    pub _charge: Charge,
}

impl Assembly {
    pub fn new(file: &Arc<SequenceFile>, start: Position, zone: Zone) -> Self {
        Self {
            file: Arc::clone(file),
            start,
            before: None,
            state: file.state_at(start),
            text_offset: 0,
            lines: 0,
            records: 0,
            keeping: zone != Zone::Before,
            share_start: None,
            share_end: None,
            unfinished: None,
            verifier: Verifier::default(),
        }
    }

    /// Notes that the next stretch lies in `zone`.
    pub fn enter(&mut self, zone: Zone) {
        if zone >= Zone::Inside {
            self.share_start.get_or_insert(self.text_offset);
        }
        if zone == Zone::After {
            self.share_end.get_or_insert(self.text_offset);
        }
    }

    /// Among the records that start in one text, the first that is not before the share, and the first that
    /// is after it.
    pub fn cut(&mut self, starts: &[Start], in_stretch: usize) -> (usize, Option<usize>) {
        let base = self.text_offset + in_stretch as u64;
        let first_after = |cut: u64| {
            (starts.iter()).position(|start| start.findable && base + u64::from(start.raw) > cut)
        };
        let kept_from = match self.keeping {
            true => Some(0),
            false => self.share_start.and_then(first_after),
        };
        self.keeping = kept_from.is_some();
        (
            kept_from.unwrap_or(starts.len()),
            self.share_end.and_then(first_after),
        )
    }

    pub fn position(&self, start: &Start, landmarks: &[Landmark], in_stretch: usize) -> Position {
        let offset = in_stretch + start.raw as usize;
        let Self {
            file, text_offset, ..
        } = self;
        // Only the start of the file leads a decoder to a record that has no header.
        let is_headerless = file.layout.headerless
            && self.start.is_file_start()
            && text_offset + offset as u64 == file.layout.preamble as u64;
        match is_headerless {
            true => self.start,
            false => Position::at(file.index, landmarks, offset),
        }
    }

    pub fn preceding(&mut self) -> Result<Preceding, Error> {
        match self.before {
            Some(preceding) => Ok(preceding),
            None => Ok(*self.before.insert(self.file.preceding(self.start)?)),
        }
    }
}
