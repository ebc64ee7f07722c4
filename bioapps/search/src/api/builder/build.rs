//! Checks a builder's choices against each other, and makes the search.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use borealis_scanner::words::Tolerance;
use borealis_scanner::{Alphabet, Simd, SimdKind, Strand};
use parking_lot::Mutex;

use super::{SearchBuilder, Strands};
use crate::api::motif_set::MotifSet;
use crate::api::{Pattern, Search, Words, words};
use crate::error::{Error, Result};
use crate::logic::{self, DoubleQuotes, Interpreter, ParsedPattern, RuleSource, Supervision};
use crate::model::{Event, Language, Listener, RegionSet, Scoring, stoppable};
use crate::pipeline::{Engine, Overlap, Settings};

const DEFAULT_STACK_LIMIT: usize = 256 << 20;
/// A directive that writes for ever must not fill the memory.
const MOST_UNTOLD_BYTES: usize = 1 << 20;

impl SearchBuilder {
    /// Checks the choices, and loads the rules.
    pub fn build(mut self) -> Result<Search> {
        self.settle_folding()?;
        self.check_combinations()?;
        match (
            self.patterns.is_empty() && self.words.is_empty(),
            self.motifs.is_empty(),
        ) {
            (true, true) => Err(Error::usage("a search needs a pattern or motifs")),
            (false, false) => Err(Error::usage(
                "a search is for patterns or for motifs, not both",
            )),
            (false, true) => self.build_for_patterns(),
            (true, false) => {
                let mut set = MotifSet::new(std::mem::take(&mut self.motifs), self.level)?;
                set.post_process();
                self.build_for_motifs(set)
            }
        }
    }

    fn check_combinations(&self) -> Result<()> {
        let has_words = !self.words.is_empty();
        let is_chained = self.overlap.is_some_and(Overlap::is_chained);
        Err(Error::usage(if !has_words && self.tolerance.is_some() {
            "--mismatches and --edits are for --words; in a pattern, write WORD[mismatches,deletions,insertions]"
        } else if has_words && self.engine == Engine::Prolog {
            "--engine prolog matches patterns, and has no index of words: leave it out"
        } else if has_words && self.patterns.is_empty() && is_chained {
            "every occurrence of a word is a hit, overlapping ones too: leave out --overlap"
        } else if !self.regions.is_empty() && self.circular {
            "a region has two ends, so --circular does not go with it"
        } else if self.invert && self.max_misses.is_some() {
            "a search that lists the records without a hit cannot also limit their number"
        } else {
            return Ok(());
        }))
    }

    fn build_for_patterns(mut self) -> Result<Search> {
        let mut patterns = std::mem::take(&mut self.patterns);
        let mut alphabets = (patterns.iter().map(|pattern| pattern.alphabet))
            .chain(self.words.iter().map(|words| words.alphabet));
        let alphabet = alphabets.next().unwrap_or_default();
        if alphabets.any(|other| other != alphabet) {
            return Err(Error::usage(
                "the patterns of a search must be all for DNA or all for proteins",
            ));
        }
        let usual_overlap = self.settle_descriptors(&patterns)?;
        let (mut files, mut warnings) = (Vec::new(), Vec::new());
        for pattern in &mut patterns {
            files.extend(
                pattern
                    .file
                    .take()
                    .into_iter()
                    .chain(pattern.included.drain(..)),
            );
            warnings.append(&mut pattern.warnings);
        }
        files.extend(self.words.iter().filter_map(|words| words.file.clone()));
        files.extend(
            self.regions
                .iter()
                .filter_map(|regions| regions.file.clone()),
        );
        warnings.extend(self.words.iter().flat_map(Words::warnings));
        let mut patterns: Vec<_> = patterns.into_iter().map(|pattern| pattern.parsed).collect();
        name_apart(&mut patterns);
        let settings = self.settings(Language::PatScan(alphabet), usual_overlap)?;
        self.finish(settings, patterns, files, warnings)
    }

    /// Takes the strands that the descriptors ask for, and returns the overlap that is usual for them.
    fn settle_descriptors(&mut self, patterns: &[Pattern]) -> Result<Overlap> {
        if let Some(pattern) = patterns.iter().find(|pattern| !pattern.included.is_empty())
            && self.limits.is_some()
        {
            let origin = &pattern.parsed.source.origin;
            let message = format!("{origin}: a confined search does not allow #include");
            return Err(Error::pattern(message).at(origin, None, None));
        }
        let described = patterns
            .iter()
            .flat_map(|pattern| &pattern.parsed.described);
        let is_mixed = |count: usize| (1..patterns.len()).contains(&count);
        let forward_only = described.clone().filter(|one| one.is_forward_only).count();
        let differ = is_mixed(forward_only) || (forward_only > 0 && !self.words.is_empty());
        if self.strands.is_none() && differ {
            return Err(Error::usage(
                "only some of the patterns have chk_both_strs = 0: choose for all with --strand",
            ));
        }
        self.strands = self
            .strands
            .or((forward_only > 0).then_some(Strands::Forward));
        match described.count() {
            0 => Ok(Overlap::None),
            count if is_mixed(count) && self.overlap.is_none() => Err(Error::usage(
                "PatScan patterns and descriptors differ in which matches are hits: choose for all with --overlap",
            )),
            _ => Ok(Overlap::Spans),
        }
    }

    pub(in crate::api) fn build_for_motifs(mut self, set: MotifSet) -> Result<Search> {
        if self.circular {
            return Err(Error::usage(
                "motifs cannot be searched for around a circle",
            ));
        }
        let language = Language::Prosite {
            greedy: !self.is_lazy,
            lenient: self.max_x > 0,
        };
        let mut settings = self.settings(language, Overlap::Outermost)?;
        settings.max_x = Some(self.max_x).filter(|count| (1..usize::MAX).contains(count));
        settings.catalog = (!set.catalog.is_idle()).then(|| Arc::new(set.catalog));
        let mut parser = Interpreter::new(logic::library()?, language, Supervision::default());
        let patterns = set.patterns.into_iter().map(|source| parser.parse(source));
        self.finish(
            settings,
            patterns.collect::<Result<_>>()?,
            set.files,
            set.warnings,
        )
    }

    fn settings(&mut self, language: Language, usual_overlap: Overlap) -> Result<Settings> {
        let simd = self.simd.map_or(Ok(Simd::best()), supported)?;
        let strands: &[Strand] = match (self.strands, language.alphabet()) {
            (Some(Strands::Reverse), Alphabet::Protein) => {
                return Err(Error::usage(
                    "a protein has no reverse strand: leave out --strand",
                ));
            }
            (Some(Strands::Forward), _) | (_, Alphabet::Protein) => &[Strand::Forward],
            (Some(Strands::Reverse), _) => &[Strand::Reverse],
            (Some(Strands::Both) | None, _) => &[Strand::Forward, Strand::Reverse],
        };
        let regions = (!self.regions.is_empty()).then(|| {
            let spans = self.regions.drain(..).flat_map(|regions| regions.spans);
            Arc::new(RegionSet::new(spans))
        });
        Ok(Settings {
            regions,
            language,
            strands,
            overlap: self.overlap.unwrap_or(usual_overlap),
            circular: self.circular,
            dedup: self.dedup && strands.len() == 2,
            with_file: self.with_file,
            max_x: None,
            catalog: None,
            flank: self.flank,
            invert: self.invert,
            folding: self.folding.settled,
            max_hits: self.max_hits,
            max_misses: self.max_misses,
            skipped_ids: Arc::new(std::mem::take(&mut self.skipped_ids)),
            goal: self.goal.take(),
            engine: self.engine,
            simd,
            stack_limit: self.stack_limit.unwrap_or(DEFAULT_STACK_LIMIT),
            limits: self.limits,
            chunk_size: self.chunk_size,
        })
    }

    fn finish(
        mut self,
        settings: Settings,
        patterns: Vec<ParsedPattern>,
        pattern_files: Vec<PathBuf>,
        warnings: Vec<String>,
    ) -> Result<Search> {
        if settings.regions.is_some() && (settings.knots().is_some() || settings.catalog.is_some())
        {
            return Err(Error::usage(
                "folding and profiles look at whole sequences, so they take no regions: cut those out first",
            ));
        }
        if settings.goal.is_some() && self.double_quotes != DoubleQuotes::default() {
            self.rules
                .insert(0, RuleSource::Quoting(self.double_quotes));
        }
        let untold = Arc::default();
        let listener = match self.listener.is_deaf() {
            true => keeper(Arc::clone(&untold)),
            false => self.listener,
        };
        warnings.iter().for_each(|warning| listener.warn(warning));
        let tolerance = self.tolerance.unwrap_or(Tolerance::Mismatches(0));
        let words = (!self.words.is_empty()).then(|| words::index(&self.words, tolerance));
        let words = words.transpose()?.map(Arc::new);
        let mut program = logic::library()?;
        let has_scores = patterns.iter().any(|one| one.scoring() != Scoring::None);
        let has_rules = settings.goal.is_some() || !self.rules.is_empty() || has_scores;
        if has_rules || settings.engine == Engine::Prolog {
            program = stoppable(self.token.as_ref(), self.limits, |stopped| {
                let supervision = Supervision {
                    listener,
                    stopped: Arc::clone(stopped),
                    limits: self.limits,
                };
                let interpreter = Interpreter::new(program, settings.language, supervision);
                interpreter
                    .load(&settings, &patterns, &self.rules)
                    .map(Arc::new)
            })?;
        }
        let untold = std::mem::take(&mut untold.lock().0);
        Ok(Search {
            settings,
            patterns,
            words,
            pattern_files,
            rules: self.rules,
            program,
            untold,
            latest_plan: Mutex::default(),
        })
    }
}

/// A listener that keeps the events, and counts the bytes of their output.
fn keeper(kept: Arc<Mutex<(Vec<Event>, usize)>>) -> Listener {
    Listener::new(move |event| {
        let (events, bytes) = &mut *kept.lock();
        if let Event::RuleOutput(text) = &event {
            *bytes += size_of::<Event>() + text.len();
            if *bytes > MOST_UNTOLD_BYTES {
                return;
            }
        }
        events.push(event);
    })
}

fn supported(kind: SimdKind) -> Result<Simd> {
    Simd::new(kind).ok_or_else(|| {
        let available: Vec<_> = Simd::available().map(|simd| simd.kind().name()).collect();
        Error::usage(format!(
            "this CPU does not support --simd {}; it has {}",
            kind.name(),
            available.join(", ")
        ))
    })
}

/// Gives each pattern a name that no other has.
fn name_apart(patterns: &mut [ParsedPattern]) {
    let (mut taken, mut unnamed) = (HashSet::new(), 0);
    for pattern in patterns {
        let name = &mut Arc::make_mut(&mut pattern.source.label).key;
        if name.is_empty() {
            unnamed += 1;
            *name = format!("pattern{unnamed}");
        }
        let mut choices =
            std::iter::once(name.clone()).chain((2..).map(|copy| format!("{name}.{copy}")));
        *name = choices
            .find(|choice| taken.insert(choice.clone()))
            .unwrap_or_default();
    }
}
