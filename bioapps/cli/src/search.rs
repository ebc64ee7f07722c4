//! What knotsearch and motifscan share: their common flags, and the steps of a run.

use std::io::{IsTerminal, stdin, stdout};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use borealis_search::{
    DoubleQuotes, Engine, Format, Input, SearchBuilder, SimdKind, Summary, listed_inputs,
};

use crate::command_line::{Choices, one_of, parse_size};
use crate::failure::{Failure, Result};
use crate::flags::{DOUBLE_QUOTES, ReportFlags, ShardFlags, output_or_stdout, start_workers};
use crate::signals;
use crate::terminal::{BEGAN, Terminal};

const ENGINES: Choices<Engine> = &[
    ("native", Engine::Native, "The SIMD scanner"),
    (
        "prolog",
        Engine::Prolog,
        "The plain matcher written in Prolog: the same hits, far slower",
    ),
];

const VECTOR_PATHS: Choices<Option<SimdKind>> = &[
    ("auto", None, ""),
    ("avx512", Some(SimdKind::Avx512), ""),
    ("avx2", Some(SimdKind::Avx2), ""),
    ("neon", Some(SimdKind::Neon), ""),
    ("portable", Some(SimdKind::Portable), ""),
];

#[derive(Debug, clap::Parser)]
pub struct CommonArgs {
    /// Also search the files and folders that LIST names, one on each line; may be repeated
    #[arg(long, value_name = "LIST", help_heading = "Input")]
    files_from: Vec<PathBuf>,

    /// Write to FILE, which appears only if the run succeeds [default: standard output]
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,

    /// Stop after the first N hits
    #[arg(long, value_name = "N", help_heading = "Output")]
    pub max_hits: Option<u64>,

    /// Print only how many hits each pattern has
    #[arg(long, help_heading = "Output")]
    count: bool,

    /// With --format ids, list the records that have no hit
    #[arg(long, help_heading = "Output")]
    invert: bool,

    /// Show up to N letters on each side of a hit, in the formats tsv, jsonl and fasta
    #[arg(long, value_name = "N", help_heading = "Output")]
    flank: Option<u64>,

    /// Add a last column with the file that each hit is from; with --count, count each file apart
    #[arg(long, help_heading = "Output")]
    with_file: bool,

    /// Show no progress bar and no summary
    #[arg(short, long, help_heading = "Output")]
    pub quiet: bool,

    /// Keep a match only if this Prolog goal holds
    #[arg(long = "where", value_name = "GOAL", help_heading = "Rules")]
    goal: Option<String>,

    /// Load the Prolog predicates that the goal calls, or the built-in `frameshift`; may be repeated
    #[arg(long, value_name = "FILE.pl", help_heading = "Rules")]
    rules: Vec<PathBuf>,

    /// What "text" means in the goal and the rules
    #[arg(long, value_name = "MEANING", value_parser = one_of(DOUBLE_QUOTES), default_value = "codes", help_heading = "Rules")]
    double_quotes: DoubleQuotes,

    /// The most memory that each worker's Prolog stacks may take
    #[arg(long, value_name = "SIZE", default_value = "256M", value_parser = parse_size, help_heading = "Rules")]
    stack_limit: usize,

    /// The number of workers [default: the CPUs that the process may use]
    #[arg(short, long, value_name = "N", help_heading = "Speed")]
    threads: Option<NonZeroUsize>,

    /// Leave it to the system where the workers run
    #[arg(long, help_heading = "Speed")]
    no_pin: bool,

    /// The matcher
    #[arg(long, value_parser = one_of(ENGINES), default_value = "native", help_heading = "Speed")]
    engine: Engine,

    /// The vector instructions
    #[arg(
        long,
        value_parser = one_of(VECTOR_PATHS),
        default_value = "auto",
        value_name = "PATH",
        help_heading = "Speed"
    )]
    // Spelled out, so that clap takes it for the value and not for an optional flag.
    simd: std::option::Option<SimdKind>,

    /// For tests: cut the input into pieces of this many letters
    #[arg(long, hide = true)]
    chunk_size: Option<NonZeroUsize>,

    #[command(flatten)]
    shards: ShardFlags,

    #[command(flatten)]
    reports: ReportFlags,
}

impl Default for CommonArgs {
    fn default() -> Self {
        clap::Parser::parse_from([""])
    }
}

impl CommonArgs {
    /// Adds these flags to `search`, and runs it on the named files.
    pub fn run(
        &self,
        command: &'static str,
        search: SearchBuilder,
        format: Format,
        files: &[PathBuf],
    ) -> Result<()> {
        self.summarize(command, search, format, files).map(drop)
    }

    /// As [`Self::run`]. There is no summary of a shard that had been finished before.
    pub fn summarize(
        &self,
        command: &'static str,
        search: SearchBuilder,
        format: Format,
        files: &[PathBuf],
    ) -> Result<Option<Summary>> {
        signals::watch(command);
        let terminal = Terminal::new(command, self.quiet);
        let search = self
            .apply_to(search)
            .on_event(terminal.listener())
            .build()?;
        let (inputs, output) = (self.inputs(files)?, self.output.as_deref());
        let format = if self.count { Format::Count } else { format };
        let workers = start_workers(self.threads, self.no_pin)?;
        let run = search
            .on(&workers)
            .on_event(terminal.listener())
            .reports(self.reports.reports(&terminal));
        let path = output_or_stdout(output);
        let outcome = match self.shards.job(output) {
            Some((job, share)) => run.shard(inputs, format, &job, share),
            None if path == Path::new("-") && terminal.is_watched() && stdout().is_terminal() => {
                run.write(inputs, format, &terminal).map(Some)
            }
            None => run.save(inputs, format, path).map(Some),
        };
        // The process ends next, and freeing a thousand motifs one by one would only delay that.
        std::mem::forget(search);
        terminal.clear_bar();
        let summary = outcome?;
        if let Some(summary) = summary.as_ref().filter(|_| terminal.is_watched()) {
            terminal.tell(in_words(summary));
        }
        Ok(summary)
    }

    /// The named files, and then the listed ones.
    fn inputs(&self, files: &[PathBuf]) -> Result<Vec<Input>> {
        if self.files_from.is_empty() {
            return inputs(files);
        }
        let mut inputs: Vec<_> = files.iter().map(|path| Input::argument(path)).collect();
        let output = self.output.as_ref().and_then(|o| o.canonicalize().ok());
        for list in &self.files_from {
            if list.is_file() && list.canonicalize().ok() == output {
                return Err(Failure::usage(format!(
                    "-o would overwrite the list {}: choose another name",
                    list.display()
                )));
            }
            inputs.extend(listed_inputs(list)?);
        }
        Ok(inputs)
    }

    fn apply_to(&self, search: SearchBuilder) -> SearchBuilder {
        let mut search = search
            .engine(self.engine)
            .stack_limit(self.stack_limit)
            .invert(self.invert)
            .with_file(self.with_file);
        search = self.rules.iter().fold(search, SearchBuilder::rules_named);
        if let Some(goal) = &self.goal {
            search = search.filter(goal).double_quotes(self.double_quotes);
        }
        if let Some(count) = self.max_hits {
            search = search.max_hits(count);
        }
        if let Some(letters) = self.flank {
            search = search.flank(letters);
        }
        if let Some(kind) = self.simd {
            search = search.simd(kind);
        }
        if let Some(letters) = self.chunk_size {
            search = search.chunk_size(letters.get());
        }
        search
    }
}

/// The named files, or else standard input.
pub fn inputs(files: &[PathBuf]) -> Result<Vec<Input>> {
    if files.is_empty() && stdin().is_terminal() {
        return Err(Failure::usage(
            "no sequences: name a file, pipe them in, or give `-` to type them",
        ));
    }
    let named = files.iter().map(PathBuf::as_path);
    Ok(named
        .chain(files.is_empty().then_some(Path::new("-")))
        .map(Input::argument)
        .collect())
}

fn in_words(summary: &Summary) -> String {
    let counted = |count: u64, noun: &str| {
        format!(
            "{} {noun}{}",
            indicatif::HumanCount(count),
            if count == 1 { "" } else { "s" }
        )
    };
    let (hits, records) = (
        counted(summary.hits(), "hit"),
        counted(summary.records(), "record"),
    );
    format!(
        "{hits} in {records} ({}), {:.2} s",
        counted(summary.letters(), "letter"),
        BEGAN.elapsed().as_secs_f64()
    )
}
