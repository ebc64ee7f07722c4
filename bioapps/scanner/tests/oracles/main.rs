//! The filter and the matcher against plain definitions, on seeded random input.

mod alternatives;
mod backtracking;
mod filter;
mod interrupt;
mod letters;
mod matcher;
mod stem_check;
mod window_join;
mod words;
