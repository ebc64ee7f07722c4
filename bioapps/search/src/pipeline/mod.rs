//! A search from end to end: input, tasks, workers, ordered hits, output.

mod checkpoint;
mod cost_meter;
mod cutter;
mod dedup;
mod dispatch;
mod feed;
mod findings;
mod id_list;
mod lead_in;
mod legs;
mod lent_sink;
mod misses;
mod piece;
mod region_check;
mod replica;
mod searcher;
mod settings;
mod sink;
mod task_output;
mod writer;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use borealis_pool::{Pool, Replicated, Worker};
use borealis_seqio::{Position, Reader};

pub use self::checkpoint::{Checkpoint, Resume, Totals};
use self::cutter::Cutter;
use self::dispatch::Dispatcher;
use self::findings::FindingsCollector;
pub use self::legs::TrackPart;
use self::lent_sink::LentSink;
pub use self::replica::Replica;
pub use self::searcher::{HeldHit, Searcher};
pub use self::settings::{Engine, Overlap, Settings};
pub use self::sink::{Delivery, Sink, Taken};
use self::writer::Writer;
use crate::error::{Error, Result};
use crate::model::{Listener, Scoring};
use crate::report::{Findings, Profiler};

/// Moves one worker's searcher on until the run ends.
pub type Driver = fn(Searcher, &Listener, &Profiler);

/// One run of a planned search.
pub struct Pipeline<'a> {
    pub pool: &'a Pool,
    pub search: &'a Replica,
    pub driver: Driver,
    pub resume: Option<Resume<'a>>,
    /// The run has only a share of the input.
    pub is_shard: bool,
    /// Setting it cancels the run.
    pub stopped: &'a Arc<AtomicBool>,
    pub listener: &'a Listener,
    pub profiler: &'a Profiler,
}

pub struct Outcome {
    /// The first record that was left to the next shard.
    pub next_share: Option<Position>,
    pub totals: Totals,
    /// If the profiler is on.
    pub findings: Option<Findings>,
}

impl Pipeline<'_> {
    /// Searches all that `reader` has, and gives the hits to `sink`.
    pub fn run(&self, reader: Reader, sink: &mut dyn Sink) -> Result<Outcome> {
        lent_sink::lend(sink, |sink| {
            let dispatcher = Arc::new(self.dispatcher(reader, sink));
            let replicas = Replicated::new(self.pool);
            self.profiler.watch(self.pool);
            self.profiler.phase("search");
            let ran = self
                .pool
                .run(|worker| self.work(worker, &dispatcher, &replicas));
            self.profiler.phase("finish");
            ran.map_err(Error::failed)?;
            self.conclude(dispatcher)
        })
    }

    fn dispatcher(&self, reader: Reader, sink: LentSink) -> Dispatcher {
        let Replica { settings, plan, .. } = self.search;
        let collector = self.profiler.is_on().then(|| FindingsCollector::new(plan));
        let (listener, total_bytes) = (self.listener.clone(), reader.total_bytes());
        let writer = Writer::new(self.search, sink, listener, total_bytes, collector);
        let (cutter, stopped) = (Cutter::new(settings, plan), Arc::clone(self.stopped));
        let dispatcher = Dispatcher::new(self.pool, reader, cutter, writer, stopped);
        if let Some(resume) = self.resume {
            dispatcher.resume(resume);
        }
        dispatcher
    }

    fn work(
        &self,
        worker: &Worker,
        dispatcher: &Arc<Dispatcher>,
        replicas: &Replicated<Arc<Replica>>,
    ) {
        if self.search.scoring == Scoring::Stateful && worker.index() > 0 {
            return;
        }
        let _guard = StopOnLeaving(dispatcher);
        let placement = self.pool.placement();
        let replica = replicas.get(worker, || match worker.node() {
            Some(_) if placement.has_distant_memory() => {
                Arc::new(self.search.deep_copy(placement.domain_count()))
            }
            _ => Arc::new(self.search.clone()),
        });
        let searcher = Searcher::new(Arc::clone(dispatcher), Arc::clone(replica), worker.clone());
        (self.driver)(searcher, self.listener, self.profiler);
    }

    fn conclude(&self, dispatcher: Arc<Dispatcher>) -> Result<Outcome> {
        let dispatcher = Arc::into_inner(dispatcher)
            .ok_or_else(|| Error::failed("a worker outlived the run"))?;
        let (mut writer, mut assembler, outcome) = dispatcher.finish();
        outcome?;
        if !self.is_shard {
            writer.check_regions()?;
        }
        let (totals, findings) = writer.finish();
        let next_share = assembler.next_share();
        for warning in assembler.finish() {
            self.listener.warn(warning);
        }
        Ok(Outcome {
            next_share,
            totals,
            findings,
        })
    }
}

/// A worker that leaves a run which has not ended was cancelled, or has panicked. This wakes the
/// others, which would wait for its task for ever.
struct StopOnLeaving<'a>(&'a Dispatcher);

impl Drop for StopOnLeaving<'_> {
    fn drop(&mut self) {
        self.0.stop(Err(Error::cancelled()));
    }
}
