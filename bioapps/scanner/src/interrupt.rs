//! How another thread stops a long call.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A call gave up because its interrupt flag was set.
#[derive(Debug)]
pub(crate) struct Interrupted;

/// Fails if `flag` is set. It costs one load, so an inner loop can afford it.
#[inline(always)]
pub(crate) fn check(flag: &AtomicBool) -> Result<(), Interrupted> {
    if flag.load(Ordering::Relaxed) {
        Err(Interrupted)
    } else {
        Ok(())
    }
}

/// An interrupt flag for code that gives up by reporting "no match". Once seen, the flag counts as
/// set until [`Self::reset`], so the caller learns of it even if it has been cleared meanwhile.
#[derive(Clone, Debug, Default)]
pub(crate) struct InterruptLatch {
    flag: Arc<AtomicBool>,
    was_seen: bool,
}

impl InterruptLatch {
    pub fn new(flag: Arc<AtomicBool>) -> Self {
        Self {
            flag,
            was_seen: false,
        }
    }

    #[inline(always)]
    pub fn is_set(&mut self) -> bool {
        if check(&self.flag).is_err() {
            self.was_seen = true;
        }
        self.was_seen
    }

    /// Takes the word of another latch that the flag was set.
    pub fn trip(&mut self) {
        self.was_seen = true;
    }

    pub fn reset(&mut self) {
        self.was_seen = false;
    }
}
