//! Reads sequence files, in any of their formats and compressions, on many threads.
//!
//! A [`Reader`] cuts its [`Input`]s into [`Job`]s. Any thread runs a job: it reads, unpacks and
//! decodes its bytes into a [`Block`], guessing the decoder's state near the block's start. An
//! [`Assembler`] takes the blocks in order, checks each guess, and joins them into [`Batch`]es of
//! whole records. With many threads, [`Reader::next_step`] also gives [`Errand`]s, which open later
//! files and unpack ahead.
//!
//! ```
//! use borealis_seqio::{Alphabet, Input, Options, Reader, Scratch};
//!
//! let input = Input::bytes(">a first\nACGT\nAC\n>b\nTT\n");
//! let mut reader = Reader::open([input], Options::new(Alphabet::Dna))?;
//! let (mut assembler, mut scratch) = (reader.assembler(), Scratch::default());
//! let mut lengths = Vec::new();
//! while let Some(job) = reader.next_job() {
//!     for batch in assembler.push(job.run(&mut scratch))? {
//!         lengths.extend((0..batch.count()).map(|i| batch.span(i).count()));
//!     }
//! }
//! assert_eq!(lengths, [6, 2]);
//! # Ok::<(), borealis_seqio::Error>(())
//! ```
//!
//! # Invariants
//!
//! - The records do not depend on the size of the jobs, or on the order in which they run. A wrong
//!   guess costs time, never correctness.
//! - No letter is lost in silence. What cannot be read is an [`Error`], given after all the records
//!   before it; what is odd is a [`Warning`]. Nothing is printed.
//! - The caller's threads do the work. The only thread started here waits on an
//!   [`Input::reader`].
//! - There is no global state. A reader's memory is freed with the last of its batches.
//! - A call that waits or runs long asks [`Options::cancel`] every few milliseconds.
//! - Work directories store [`Position`]s, [`Share`]s and [`Warning`]s, so the serialised form of
//!   each, and the records that a share holds, never change.

#![deny(missing_docs)]

mod assembler;
mod assembly;
mod batch;
mod budget;
mod buffer;
mod cancel;
mod decode;
mod errand;
mod error;
mod fai;
mod file;
mod folder;
mod gzip;
mod head_start;
mod header;
mod input;
mod job;
mod options;
mod position;
mod read;
mod reader;
mod reading;
mod records;
mod repeats;
mod resident;
mod sample;
mod settings;
mod share;
mod sniff;
mod source;
mod split;
mod store;
#[cfg(test)]
mod tests;
mod text;
mod twobit;
mod unpack;
mod warning;

pub use borealis_scanner::Alphabet;

pub use assembler::Assembler;
pub use batch::Batch;
pub use cancel::Cancel;
pub use errand::{Errand, Scratch};
pub use error::{Error, ErrorKind};
pub use folder::{Folder, read_paths};
pub use input::Input;
pub use job::{Block, Job};
pub use options::{Options, WantedIds};
pub use position::Position;
pub use reader::{Reader, Step};
pub use share::Share;
pub use split::Splitting;
pub use text::{looks_like_sequences, read_text};
pub use warning::Warning;
