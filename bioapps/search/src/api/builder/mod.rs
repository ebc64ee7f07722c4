//! The choices that make a search.

mod build;

use std::collections::HashSet;
use std::path::PathBuf;

use borealis_scanner::SimdKind;
use borealis_scanner::words::Tolerance;

use super::fold::FoldChoices;
use super::{Motifs, Pattern, Regions, Search, Words, presets};
use crate::logic::{DoubleQuotes, RuleSource};
use crate::model::{CancelToken, Event, Limits, Listener};
use crate::pipeline::{Engine, Overlap};

/// The strands of DNA that are searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strands {
    /// The sequence as it is written, and then its reverse complement.
    Both,
    /// The sequence as it is written.
    Forward,
    /// Its reverse complement.
    Reverse,
}

/// Makes a [`Search`], for patterns and words or for motifs. The defaults are those of the commands.
#[derive(Default)]
#[must_use]
pub struct SearchBuilder {
    pub(super) words: Vec<Words>,
    tolerance: Option<Tolerance>,
    pub(super) patterns: Vec<Pattern>,
    pub(super) motifs: Vec<Motifs>,
    pub(super) folding: FoldChoices,
    goal: Option<String>,
    rules: Vec<RuleSource>,
    double_quotes: DoubleQuotes,
    limits: Option<Limits>,
    strands: Option<Strands>,
    pub(super) overlap: Option<Overlap>,
    regions: Vec<Regions>,
    circular: bool,
    dedup: bool,
    flank: Option<u64>,
    invert: bool,
    with_file: bool,
    pub(super) max_hits: Option<u64>,
    max_misses: Option<u64>,
    skipped_ids: HashSet<String>,
    level: i32,
    is_lazy: bool,
    max_x: usize,
    pub(super) engine: Engine,
    simd: Option<SimdKind>,
    stack_limit: Option<usize>,
    chunk_size: Option<usize>,
    token: Option<CancelToken>,
    listener: Listener,
}

impl Search {
    /// A search with no pattern yet.
    pub fn builder() -> SearchBuilder {
        SearchBuilder::default()
    }
}

impl SearchBuilder {
    /// Adds a pattern. A name that another has gets `.2`, `.3` and so on.
    pub fn pattern(mut self, pattern: Pattern) -> Self {
        self.patterns.push(pattern);
        self
    }

    /// Adds words. Their hits follow those of the patterns, by start and then in the words' order.
    pub fn words(mut self, words: Words) -> Self {
        self.words.push(words);
        self
    }

    /// Lets up to `most` letters of each word differ. It replaces [`edits`](Self::edits).
    pub fn mismatches(mut self, most: u8) -> Self {
        self.tolerance = Some(Tolerance::Mismatches(most));
        self
    }

    /// Lets each word have up to `most` mismatches, deletions and insertions in all. A place has
    /// one hit: its alignment of fewest edits.
    pub fn edits(mut self, most: u8) -> Self {
        self.tolerance = Some(Tolerance::Edits(most));
        self
    }

    /// Adds motifs, which are searched for in proteins.
    pub fn motifs(mut self, motifs: Motifs) -> Self {
        self.motifs.push(motifs);
        self
    }

    /// Keeps a match only if this Prolog goal holds, such as `gc(P1, G), G > 0.6`.
    pub fn filter(mut self, goal: &str) -> Self {
        self.goal = Some(goal.to_owned());
        self
    }

    /// Adds Prolog clauses that the filter may call.
    pub fn rules(mut self, text: &str) -> Self {
        self.rules.push(RuleSource::Text(text.to_owned()));
        self
    }

    /// As [`rules`](Self::rules), from a file.
    pub fn rules_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.rules.push(RuleSource::File(path.into()));
        self
    }

    /// As [`rules_file`](Self::rules_file), unless there is no such file and `name` is that of
    /// built-in rules. Those are `frameshift`, which defines `slippery/1` and `in_frame/1`.
    pub fn rules_named(self, name: impl Into<PathBuf>) -> Self {
        let path = name.into();
        match presets::rules(&path).filter(|_| !path.is_file()) {
            Some(text) => self.rules(text),
            None => self.rules_file(path),
        }
    }

    /// What `"text"` means in the filter and the rules.
    pub fn double_quotes(mut self, meaning: DoubleQuotes) -> Self {
        self.double_quotes = meaning;
        self
    }

    /// For filters and rules that are not trusted. They can then reach no file, standard input or
    /// environment variable, cannot halt, and fail with [`Limit`](crate::ErrorKind::Limit) when
    /// they take too much time or memory. The limits hold for score sections too, and a descriptor
    /// that includes a file is refused.
    pub fn confine(mut self, limits: Limits) -> Self {
        self.limits = Some(limits);
        self
    }

    /// The default is both strands of DNA, unless a descriptor asks for the forward one only.
    pub fn strands(mut self, strands: Strands) -> Self {
        self.strands = Some(strands);
        self
    }

    /// The default is [`Overlap::None`] for PatScan patterns, [`Overlap::Spans`] for descriptors and
    /// [`Overlap::Outermost`] for motifs.
    pub fn overlap(mut self, overlap: Overlap) -> Self {
        self.overlap = Some(overlap);
        self
    }

    /// Searches only in these regions and those added before. Regions that overlap or touch are
    /// one. A hit lies wholly in a region, and has the positions of its record.
    pub fn regions(mut self, regions: Regions) -> Self {
        self.regions.push(regions);
        self
    }

    /// Lets a pattern's hits cross the origin of each sequence.
    pub fn circular(mut self, yes: bool) -> Self {
        self.circular = yes;
        self
    }

    /// Drops a reverse hit that has the span of a forward hit.
    pub fn dedup(mut self, yes: bool) -> Self {
        self.dedup = yes;
        self
    }

    /// Adds up to so many letters on each side of a hit. Of the formats, TSV, JSONL and FASTA show them.
    pub fn flank(mut self, letters: u64) -> Self {
        self.flank = Some(letters);
        self
    }

    /// Makes [`Format::Ids`](crate::Format::Ids) list the records that have no hit.
    pub fn invert(mut self, yes: bool) -> Self {
        self.invert = yes;
        self
    }

    /// Has each written hit name the input that it is from, and counts the hits of each input apart.
    pub fn with_file(mut self, yes: bool) -> Self {
        self.with_file = yes;
        self
    }

    /// Ends each run after its first `count` hits.
    pub fn max_hits(mut self, count: u64) -> Self {
        self.max_hits = Some(count);
        self
    }

    /// Fails a run after `count` records without a hit. 0 is no limit.
    pub fn max_misses(mut self, count: u64) -> Self {
        self.max_misses = Some(count).filter(|&count| count > 0);
        self
    }

    /// Leaves out the records with these ids.
    pub fn skip_ids(mut self, ids: impl IntoIterator<Item: Into<String>>) -> Self {
        self.skipped_ids.extend(ids.into_iter().map(Into::into));
        self
    }

    /// The lowest cut-off level of a profile's hit. The default is 0, and -1 adds the weak hits.
    pub fn level(mut self, level: i32) -> Self {
        self.level = level;
        self
    }

    /// Whether each range of a motif tries its longest length first, as it does by default.
    pub fn greedy(mut self, yes: bool) -> Self {
        self.is_lazy = !yes;
        self
    }

    /// Lets up to `count` X of a protein stand for a motif's residues. `usize::MAX` is any number.
    pub fn max_x(mut self, count: usize) -> Self {
        self.max_x = count;
        self
    }

    /// The matcher. It changes only the speed.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.engine = engine;
        self
    }

    /// The vector instructions. The default is the best that the CPU has.
    pub fn simd(mut self, kind: SimdKind) -> Self {
        self.simd = Some(kind);
        self
    }

    /// The most bytes that each worker's Prolog stacks may take. The default is 256 MiB.
    pub fn stack_limit(mut self, bytes: usize) -> Self {
        self.stack_limit = Some(bytes);
        self
    }

    /// For tests: cuts the input into pieces of so many letters.
    #[doc(hidden)]
    pub fn chunk_size(mut self, letters: usize) -> Self {
        self.chunk_size = Some(letters.max(1));
        self
    }

    /// Lets `token` cancel [`build`](Self::build), which runs the rules' directives.
    pub fn cancel(mut self, token: &CancelToken) -> Self {
        self.token = Some(token.clone());
        self
    }

    /// Hears the warnings about the patterns and rules. If no one does, each run tells them.
    pub fn on_event(mut self, on_event: impl Fn(Event) + Send + Sync + 'static) -> Self {
        self.listener = Listener::new(on_event);
        self
    }
}
