//! The limit on the memory that unpacking ahead may hold.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub(crate) struct Budget {
    spent: Arc<AtomicUsize>,
    pub limit: usize,
}

/// A part of a budget, which is given back when this is dropped.
pub(crate) struct Charge {
    spent: Arc<AtomicUsize>,
    amount: usize,
}

impl Budget {
    pub fn new(limit: usize) -> Self {
        let spent = Arc::default();
        Self { spent, limit }
    }

    /// Charges `amount` if it fits. What reading cannot go on without is charged regardless.
    pub fn charge(&self, amount: usize, is_needed: bool) -> Option<Charge> {
        (is_needed || self.spent.load(Relaxed) + amount <= self.limit).then(|| {
            self.spent.fetch_add(amount, Relaxed);
            let spent = Arc::clone(&self.spent);
            Charge { spent, amount }
        })
    }
}

impl Charge {
    /// Gives back what is beyond `amount`.
    pub fn reduce_to(&mut self, amount: usize) {
        let surplus = self.amount.saturating_sub(amount);
        self.spent.fetch_sub(surplus, Relaxed);
        self.amount -= surplus;
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.spent.fetch_sub(self.amount, Relaxed);
    }
}
