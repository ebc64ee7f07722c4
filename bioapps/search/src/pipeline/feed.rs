//! The state of the input: whose turn it is to read, and how far reading may run ahead.

use std::collections::VecDeque;
use std::time::Duration;

use borealis_pool::Reorder;
use borealis_seqio::{Assembler, Block, Errand, Reader, Step};

use super::cutter::Cutter;

/// A read that takes this long waits for a pipe, so it is the bottleneck and should never pause.
const SLOW_READ: Duration = Duration::from_micros(100);
const READ_AHEAD: u64 = 8 << 20;
const READ_AHEAD_PER_WORKER: u64 = 2 << 20;

pub struct Feed {
    /// Absent while a worker has it.
    reader: Option<Reader>,
    has_ended: bool,
    /// False from when the reader had nothing to give until a job or an errand has come back.
    may_have_work: bool,
    is_slow: bool,
    /// Whether the last errand was one that only a single worker can do at a time.
    has_serial_errands: bool,
    /// Each with the worker that decoded it.
    blocks: Reorder<(Block, usize)>,
    assembler: Assembler,
    /// It is reported once all that came before it is written, so at any number of workers alike.
    error: Option<borealis_seqio::Error>,
    /// The size of each batch that is not yet written, and their sum.
    live: VecDeque<u64>,
    live_bytes: u64,
    workers: usize,
}

impl Feed {
    pub fn new(reader: Reader, workers: usize) -> Self {
        Self {
            assembler: reader.assembler(),
            reader: Some(reader),
            has_ended: false,
            may_have_work: true,
            is_slow: false,
            has_serial_errands: false,
            blocks: Reorder::default(),
            error: None,
            live: VecDeque::new(),
            live_bytes: 0,
            workers,
        }
    }

    /// Whether reading should come before searching.
    pub fn is_urgent(&self) -> bool {
        (self.is_slow || self.has_serial_errands) && self.workers > 1
    }

    /// Lends the reader, unless enough is read for now.
    ///
    /// The oldest batch is not counted, so one long record can be read while another is searched.
    pub fn lend_reader(&mut self) -> Option<Reader> {
        let ahead = self.live_bytes - self.live.front().unwrap_or(&0);
        let has_room = ahead < READ_AHEAD + READ_AHEAD_PER_WORKER * self.workers as u64
            && self.blocks.outstanding() < 4 * self.workers;
        let is_wanted = has_room && self.may_have_work && !self.has_ended;
        let reader = self.reader.take_if(|_| is_wanted)?;
        self.may_have_work = false;
        Some(reader)
    }

    /// The errand that the reader wants done before any task, if it is at hand and has one.
    pub fn pressing_errand(&mut self) -> Option<Errand> {
        (self.reader.as_mut().filter(|_| !self.has_ended))?.pressing_errand()
    }

    /// Takes the reader back, which has needed `time` to give `step`.
    pub fn return_reader(&mut self, reader: Reader, step: &Step, time: Duration) {
        self.is_slow = time > SLOW_READ;
        self.may_have_work |= !matches!(step, Step::Wait);
        self.has_ended |= matches!(step, Step::End);
        if let Step::Errand(errand) = step {
            self.has_serial_errands = errand.is_serial();
        }
        self.reader = Some(reader);
    }

    /// The ticket of the job that the reader has just given.
    pub fn issue_ticket(&mut self) -> u64 {
        self.blocks.issue()
    }

    pub fn finish_errand(&mut self) {
        self.may_have_work = true;
    }

    /// Takes the block of a ticket from a worker, and passes the batches now whole to `cutter`.
    pub fn deliver(&mut self, ticket: u64, block: Block, worker: usize, cutter: &mut Cutter) {
        self.may_have_work = true;
        self.blocks.park(ticket, (block, worker));
        while let Some((block, worker)) = self.blocks.take() {
            self.blocks.advance();
            match self.assembler.push(block) {
                Ok(batches) => {
                    for batch in batches {
                        self.live.push_back(batch.memory());
                        self.live_bytes += batch.memory();
                        cutter.push(batch, worker);
                    }
                }
                Err(error) => self.error = Some(error),
            }
            self.has_ended |= self.error.is_some() || self.assembler.is_done();
        }
    }

    pub fn release_oldest_batch(&mut self) {
        self.live_bytes -= self.live.pop_front().unwrap_or(0);
    }

    /// How the input ended, once no more batches will come.
    pub fn take_end(&mut self) -> Option<Result<(), borealis_seqio::Error>> {
        (self.has_ended && self.blocks.outstanding() == 0)
            .then(|| self.error.take().map_or(Ok(()), Err))
    }

    pub fn into_assembler(self) -> Assembler {
        self.assembler
    }
}
