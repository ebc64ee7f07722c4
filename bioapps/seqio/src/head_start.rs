//! Among many files, the worker that opens one also unpacks, decodes and assembles its first
//! megabytes. A bacterial genome then passes through the serial part of reading in one step.

use std::sync::Arc;
use std::task::Poll;

use crate::assembler::Assembler;
use crate::errand::Scratch;
use crate::job::{Event, Job};
use crate::reading::Reading;
use crate::settings::Settings;
use crate::unpack::Demand;

/// It ends after about so many jobs' worth of text.
const MOST_JOBS: usize = 16;

/// Does the first work of a file that is read whole, if there is memory to keep the result.
pub(crate) fn take(reading: &mut Reading, settings: &Settings, scratch: &mut Scratch) {
    let room = (MOST_JOBS * settings.job_bytes).min(settings.memory.limit / settings.workers);
    let Some(mut charge) = settings.memory.charge(room, false) else {
        return;
    };
    // The run's assembler looks for repeated ids, so these jobs are given none to check.
    let (mut assembler, repeats) = (Assembler::new(Arc::default()), Arc::default());
    let (mut batches, mut failure, mut bytes) = (Vec::new(), None, 0);
    while bytes < room && failure.is_none() && settings.cancel.check().is_ok() {
        match reading.next() {
            Poll::Ready(Some(work)) => {
                bytes += work.text_len();
                let (repeats, works) = (Arc::clone(&repeats), vec![work]);
                match assembler.push(Job { repeats, works }.run(scratch)) {
                    Ok(whole) => batches.extend(whole),
                    Err(error) => failure = Some(error),
                }
            }
            Poll::Ready(None) => break,
            Poll::Pending => match reading.errand(Demand::Needed) {
                Some(errand) => errand.run(scratch),
                None => break,
            },
        }
    }
    charge.reduce_to(bytes);
    let done = assembler.hand_over((batches, failure), charge);
    reading.tell_first(Event::HeadStart(Box::new(done)));
}
