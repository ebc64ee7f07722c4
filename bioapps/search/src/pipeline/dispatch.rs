//! Hands tasks to the workers, and their results to the writer in order.
//!
//! There is no reading or writing thread. A worker with nothing to search reads, and the worker
//! that finishes the task whose turn it is writes all that is ready.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use borealis_pool::{Pool, Queues, Reorder, State as Activity, Worker};
use borealis_seqio::{Assembler, Errand, Reader, Scratch, Step};
use parking_lot::{Condvar, Mutex, MutexGuard};

use super::checkpoint::Resume;
use super::cutter::{Cutter, Task};
use super::feed::Feed;
use super::task_output::TaskOutput;
use super::writer::{Flow, Writer};
use crate::error::{Error, ErrorKind, Result};

const READ: Activity = Activity::serial("read");
const UNPACK: Activity = Activity::busy("unpack");
const UNPACK_ALONE: Activity = Activity::serial("unpack one stream");
const DECODE: Activity = Activity::busy("decode");
const WRITE: Activity = Activity::serial("write");
const DISPATCH: Activity = Activity::serial("dispatch");
const FREE: Activity = Activity::busy("free memory");
const WAIT_FOR_DISPATCHER: Activity = Activity::waiting("wait for the dispatcher");
const WAIT_FOR_WORK: Activity = Activity::waiting("wait for work");
const WAIT_FOR_WRITER: Activity = Activity::waiting("wait for the writer");

/// The window of unwritten results, for each worker.
const OPEN_TASKS: usize = 16;
const PARKED_BYTES: usize = 4 << 20;

/// A task that a worker has taken.
pub struct Assignment {
    ticket: u64,
    pub task: Task,
    /// Where the last hit before the task ended, if all that came before is written.
    pub frontier: Option<u64>,
}

/// What a worker does after handing in part of a task.
pub enum Handover {
    GoOn,
    /// The task began from a wrong guess. It begins again from this frontier.
    Restart(u64),
    Stop,
}

struct State {
    feed: Feed,
    cutter: Cutter,
    queues: Queues<(u64, Task)>,
    results: Reorder<(Task, TaskOutput)>,
    parked_bytes: usize,
    /// The writer's frontier, as of the current turn.
    frontier: u64,
    outcome: Option<Result<()>>,
}

pub struct Dispatcher {
    state: Mutex<State>,
    work_is_ready: Condvar,
    turn_has_passed: Condvar,
    /// Only the worker whose turn it is takes this lock.
    writer: Mutex<Writer>,
    stopped: Arc<AtomicBool>,
    workers: usize,
}

impl Dispatcher {
    pub fn new(
        pool: &Pool,
        reader: Reader,
        cutter: Cutter,
        writer: Writer,
        stopped: Arc<AtomicBool>,
    ) -> Self {
        let workers = pool.workers().len();
        let state = State {
            feed: Feed::new(reader, workers),
            cutter,
            queues: Queues::new(pool),
            results: Reorder::default(),
            parked_bytes: 0,
            frontier: 0,
            outcome: None,
        };
        Self {
            state: Mutex::new(state),
            work_is_ready: Condvar::new(),
            turn_has_passed: Condvar::new(),
            writer: Mutex::new(writer),
            stopped,
            workers,
        }
    }

    /// Goes on from where an earlier attempt stopped. The reader must start at that record.
    pub fn resume(&self, resume: Resume) {
        let mut state = self.state.lock();
        state
            .cutter
            .resume(resume.checkpoint.track, resume.checkpoint.start);
        state.frontier = resume.checkpoint.frontier;
        self.writer.lock().resume(resume);
    }

    /// It is set when the run ends, for whatever reason. The caller sets it to cancel the run. That
    /// cuts the matchers short, so nothing may be written afterwards.
    pub fn stopped(&self) -> &Arc<AtomicBool> {
        &self.stopped
    }

    #[inline]
    pub fn has_stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed)
    }

    pub fn stop(&self, outcome: Result<()>) {
        self.end(&mut self.state.lock(), outcome);
    }

    fn end(&self, state: &mut State, outcome: Result<()>) {
        state.outcome.get_or_insert(outcome);
        self.stopped.store(true, Ordering::Relaxed);
        self.work_is_ready.notify_all();
        self.turn_has_passed.notify_all();
    }

    fn lock(&self, worker: &Worker) -> MutexGuard<'_, State> {
        let state = self.state.try_lock().unwrap_or_else(|| {
            worker.enter(WAIT_FOR_DISPATCHER);
            self.state.lock()
        });
        worker.enter(DISPATCH);
        state
    }

    /// The writer, the input's state, and how the run ended.
    pub fn finish(self) -> (Writer, Assembler, Result<()>) {
        let state = self.state.into_inner();
        (
            self.writer.into_inner(),
            state.feed.into_assembler(),
            state.outcome.unwrap_or_else(|| Err(Error::cancelled())),
        )
    }

    /// The worker's next task. It reads input, or waits, until there is one or the run has ended.
    /// With `has_epilogue`, the end of the input does not end the run: the worker must.
    pub fn next(
        &self,
        worker: &Worker,
        scratch: &mut Scratch,
        has_epilogue: bool,
    ) -> Option<Assignment> {
        let mut state = self.lock(worker);
        while !self.has_stopped() {
            if let Some(errand) = state.feed.pressing_errand() {
                self.run_errand(&mut state, worker, errand, scratch);
                continue;
            }
            if state.feed.is_urgent() && self.read(&mut state, worker, scratch) {
                continue;
            }
            let mut task = self.own_task(&mut state, worker);
            if task.is_none() && state.cutter.is_empty() && self.read(&mut state, worker, scratch) {
                continue;
            }
            task = task.or_else(|| state.queues.steal(worker));
            if let Some((ticket, task)) = task {
                // Each worker that finds work wakes one more, until one finds none.
                self.work_is_ready.notify_one();
                let frontier = (ticket == state.results.turn()).then_some(state.frontier);
                return Some(Assignment {
                    ticket,
                    task,
                    frontier,
                });
            }
            if state.cutter.is_empty()
                && state.results.outstanding() == 0
                && let Some(end) = state.feed.take_end()
            {
                if has_epilogue && end.is_ok() {
                    break;
                }
                self.end(
                    &mut state,
                    end.map_err(|error| Error::reading(ErrorKind::Input, &error)),
                );
            } else {
                worker.enter(WAIT_FOR_WORK);
                self.work_is_ready.wait(&mut state);
                worker.enter(DISPATCH);
            }
        }
        worker.enter(FREE);
        None
    }

    /// Cuts tasks, as far as the window allows, until one falls to this worker.
    fn own_task(&self, state: &mut State, worker: &Worker) -> Option<(u64, Task)> {
        loop {
            if let Some(task) = state.queues.pop(worker) {
                return Some(task);
            }
            if state.results.outstanding() >= OPEN_TASKS * self.workers
                || state.parked_bytes >= PARKED_BYTES * self.workers
            {
                return None;
            }
            let (task, home) = state.cutter.next()?;
            let ticket = state.results.issue();
            state
                .queues
                .push(home.unwrap_or(worker.index()), (ticket, task));
        }
    }

    /// Does one step of reading, if the reader is free and there is room.
    fn read(&self, state: &mut MutexGuard<State>, worker: &Worker, scratch: &mut Scratch) -> bool {
        let Some(mut reader) = state.feed.lend_reader() else {
            return false;
        };
        // A pipe may keep this worker while tasks are waiting.
        if !state.cutter.is_empty() || state.results.outstanding() > 0 {
            self.work_is_ready.notify_one();
        }
        let (step, time) = MutexGuard::unlocked(state, || {
            worker.enter(READ);
            let began = Instant::now();
            (reader.next_step(), began.elapsed())
        });
        state.feed.return_reader(reader, &step, time);
        match step {
            Step::Job(job) => {
                let ticket = state.feed.issue_ticket();
                let block = self.meanwhile(state, worker, DECODE, || job.run(scratch));
                let State { feed, cutter, .. } = &mut **state;
                feed.deliver(ticket, block, worker.index(), cutter);
            }
            Step::Errand(errand) => self.run_errand(state, worker, errand, scratch),
            Step::Wait | Step::End => {}
        }
        true
    }

    fn run_errand(
        &self,
        state: &mut MutexGuard<State>,
        worker: &Worker,
        errand: Errand,
        scratch: &mut Scratch,
    ) {
        let activity = if errand.is_serial() {
            UNPACK_ALONE
        } else {
            UNPACK
        };
        self.meanwhile(state, worker, activity, || errand.run(scratch));
        state.feed.finish_errand();
    }

    /// Does `work` without the lock, and lets another worker look for more.
    fn meanwhile<T>(
        &self,
        state: &mut MutexGuard<State>,
        worker: &Worker,
        activity: Activity,
        work: impl FnOnce() -> T,
    ) -> T {
        let result = MutexGuard::unlocked(state, || {
            worker.enter(activity);
            self.work_is_ready.notify_one();
            work()
        });
        worker.enter(DISPATCH);
        result
    }

    /// Waits for the task's turn, then writes what it has found so far. That bounds its memory.
    pub fn hand_over(
        &self,
        worker: &Worker,
        assignment: &Assignment,
        output: &mut TaskOutput,
    ) -> Handover {
        let _waiting = worker.during(WAIT_FOR_WRITER);
        let mut state = self.state.lock();
        self.turn_has_passed.wait_while(&mut state, |state| {
            !self.has_stopped() && state.results.turn() != assignment.ticket
        });
        if self.has_stopped() {
            return Handover::Stop;
        }
        if !output.seam.allows(state.frontier) {
            return Handover::Restart(state.frontier);
        }
        if self.write(&mut state, worker, &assignment.task, output, false) {
            Handover::GoOn
        } else {
            Handover::Stop
        }
    }

    /// Writes hits that an earlier task has found. No other worker may be searching.
    pub fn write_late(&self, worker: &Worker, task: &Task, output: &mut TaskOutput) {
        if !self.has_stopped() {
            self.write(&mut self.lock(worker), worker, task, output, false);
        }
    }

    /// Takes a finished task's `output`, and leaves an empty one. Returns a task to do again, if the
    /// writer comes to one that began from a wrong guess.
    pub fn complete(
        &self,
        worker: &Worker,
        assignment: Assignment,
        output: &mut TaskOutput,
        time: Duration,
    ) -> Option<Assignment> {
        let mut state = self.lock(worker);
        state
            .cutter
            .learn(assignment.task.letters, time, output.produced());
        state.parked_bytes += output.memory();
        state
            .results
            .park(assignment.ticket, (assignment.task, std::mem::take(output)));
        while !self.has_stopped()
            && let Some((task, ready)) = state.results.take()
        {
            state.parked_bytes -= ready.memory();
            *output = ready;
            if !output.seam.allows(state.frontier) {
                return Some(Assignment {
                    ticket: state.results.turn(),
                    task,
                    frontier: Some(state.frontier),
                });
            }
            self.write(&mut state, worker, &task, output, true);
            state.frontier = output.seam.exit(state.frontier);
            state.results.advance();
            self.turn_has_passed.notify_all();
            self.work_is_ready.notify_one();
            if task.completes.end == task.batch.count() {
                // Freeing a long record takes a while, and comes before its memory is spent again.
                let freeing = worker.during(FREE);
                MutexGuard::unlocked(&mut state, || drop(task));
                drop(freeing);
                state.feed.release_oldest_batch();
            }
        }
        None
    }

    /// Tells whether the run goes on.
    fn write(
        &self,
        state: &mut MutexGuard<State>,
        worker: &Worker,
        task: &Task,
        output: &mut TaskOutput,
        is_last: bool,
    ) -> bool {
        let frontier = state.frontier;
        let flow = MutexGuard::unlocked(state, || {
            let _writing = worker.during(WRITE);
            self.writer.lock().write(task, frontier, output, is_last)
        });
        match flow {
            Ok(Flow::GoOn) => return true,
            Ok(Flow::Enough) => self.end(state, Ok(())),
            Err(error) => self.end(state, Err(error)),
        }
        false
    }
}
