//! What the ways to unpack a file have in common.

use std::io;
use std::task::Poll;

use crate::errand::Errand;
use crate::source::Stretch;

/// Why a reader asks a file for an errand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Demand {
    /// A worker has other work, and would put that off for a step that saves work later.
    Pressing,
    /// The file's next stretch is what everything waits for.
    Needed,
    /// A worker is idle, and may unpack ahead as far as the memory for that allows.
    Ahead,
    /// A worker is idle and no other file has work, so even wasteful work is welcome.
    Anything,
}

/// Turns a compressed file into stretches, by way of errands.
pub trait Unpacker: Send {
    /// The next stretch, and how much of the file on disk has been used by its end.
    fn next(&mut self) -> io::Result<Poll<Option<(Stretch, u64)>>>;

    fn errand(&mut self, demand: Demand) -> Option<Errand>;
}
