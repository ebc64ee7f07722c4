//! What all the files of one reader have in common.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use borealis_scanner::Alphabet;

use crate::budget::Budget;
use crate::buffer::Buffers;
use crate::cancel::Cancel;
use crate::gzip::PagePool;
use crate::options::{Options, WantedIds};
use crate::source::{Compression, Stream};

/// Keeps the offsets within a job far below 2^32.
const LARGEST_JOB: usize = 1 << 26;
/// Inside a long record, a job of a plain file may grow to this many times its usual size.
const MOST_GROWTH: u64 = 32;
/// The memory for text that is unpacked ahead of its turn.
const AHEAD_BYTES: usize = 40 << 20;
const AHEAD_BYTES_PER_WORKER: usize = 4 << 20;

pub(crate) struct Settings {
    pub alphabet: Alphabet,
    pub job_bytes: usize,
    pub workers: usize,
    pub several_files: bool,
    pub wanted: Option<WantedIds>,
    pub cancel: Cancel,
    pub memory: Budget,
    pub buffers: Buffers,
    pub byte_pages: Arc<PagePool<u8>>,
    pub placeholder_pages: Arc<PagePool<u16>>,
    /// The letters so far of the record that the assembler has not finished.
    pub unfinished_letters: AtomicU64,
}

impl Settings {
    pub fn new(options: &Options, file_count: usize) -> Arc<Self> {
        let job_bytes = options.job_bytes.clamp(1, LARGEST_JOB);
        let workers = options.workers.max(1);
        Arc::new(Self {
            alphabet: options.alphabet,
            job_bytes,
            workers,
            several_files: file_count > 1,
            wanted: options.wanted.clone(),
            cancel: options.cancel.clone(),
            memory: Budget::new(AHEAD_BYTES + AHEAD_BYTES_PER_WORKER * workers),
            buffers: Buffers::default(),
            byte_pages: PagePool::new(job_bytes, workers),
            placeholder_pages: PagePool::new(job_bytes, workers),
            unfinished_letters: AtomicU64::new(0),
        })
    }

    /// The size of a plain file's next job, with `left` bytes to go.
    ///
    /// Handing a job out and taking it back is serial work, so a long record is read in few jobs.
    /// Together they hold less than the record does already, and they shrink towards the end.
    pub fn plain_job_bytes(&self, left: u64) -> usize {
        let each = self.unfinished_letters.load(Relaxed).min(left) / (4 * self.workers as u64);
        self.job_bytes * (each / self.job_bytes as u64).clamp(1, MOST_GROWTH) as usize
    }

    /// How many pages of a gzip file an errand inflates, and a job decodes. Handing one out and
    /// taking it back is serial work, but a lone worker does best to keep each page in its cache.
    pub fn pages_at_once(&self) -> usize {
        if self.workers == 1 { 1 } else { 4 }
    }

    /// The text of a whole file, in whatever compression and encoding.
    pub fn stream(&self, bytes: impl Read + Send + 'static) -> io::Result<Stream> {
        Stream::new(bytes, &self.cancel, &self.buffers)
    }

    /// The text of a part of a file.
    pub fn stream_of(&self, compression: Compression, bytes: impl Read + Send + 'static) -> Stream {
        Stream::of(compression, bytes, &self.cancel, &self.buffers)
    }
}
