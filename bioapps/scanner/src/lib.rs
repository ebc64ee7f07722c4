//! Bit-parallel kernels for pattern search in DNA and protein sequences.
//!
//! The scheme is filter, then verify. [`Filters`] drops most starts of a [`Text`], 512 at a time,
//! and a [`Matcher`] settles the rest exactly. [`profile`] does the same for PROSITE's profiles,
//! and [`words`] for long lists of words.
//!
//! # Invariants
//!
//! - The crate does no I/O, starts no threads, keeps no global state and knows no Prolog.
//! - A filter or a shortcut may pass too many starts, but never too few. It changes speed, never results.
//! - Every vector path ([`Simd`]) gives the same results. `unsafe` is only in the modules that wrap them.
//! - What is compiled, such as a [`Pattern`] or [`Filters`], never changes, so threads can share it.
//!   What changes during a search, such as a [`Matcher`] or a [`FilterScratch`], belongs to one worker.
//! - Positions count from 0 along the strand that a [`Text`] was loaded as, and spans exclude their end.
//! - A call whose time is not linear in its text can be stopped from another thread by an interrupt flag.
//! - Each fast path is tested against a plain definition, on seeded random input.

#![warn(missing_docs)]

mod bits;
pub mod descriptor;
mod edit_states;
mod filter;
mod interrupt;
mod matcher;
pub mod profile;
mod simd;
mod text;
mod unit;
pub mod words;

pub use filter::{FilterScratch, Filters, Pairs, Starts, Test};
pub use matcher::{Bounds, Matcher, Pattern, Placed};
pub use simd::{Simd, SimdKind};
pub use text::{Alphabet, LetterSet, Strand, Text};
pub use unit::{Edits, Reference, Relation, Run, Unit};
