//! How a worker's current match becomes a hit.

use borealis_scanner::{Matcher, Placed};

use super::Searcher;
use crate::model::{Folded, Folding, Hit, Match, Scoring};
use crate::output::Layout;
use crate::pipeline::Overlap;
use crate::pipeline::task_output::{HitEntry, Seam};

/// A task with more output than this waits for its turn, and then writes as it goes.
const BUFFERED_BYTES: usize = 3 << 20;

/// The units of the current match: those set from outside, or else the scanner's.
fn current<'a>(set: &'a [Placed], matcher: &'a Matcher) -> &'a [Placed] {
    if set.is_empty() {
        matcher.placed()
    } else {
        set
    }
}

impl Searcher {
    #[inline]
    pub fn current_match(&self) -> Option<Match<'_>> {
        let (track, batch, segment) = self.site()?;
        let placed = current(&self.placed, &self.matcher);
        let query = &self.replica.plan.queries[track.pattern as usize];
        Some(Match {
            batch,
            track,
            segment,
            query,
            chunk: &self.chunk,
            span: self.start..placed.last()?.end,
            placed,
            rating: self.held.rating(),
            word: self.word,
            folded: None,
            score: (query.scoring() != Scoring::None).then_some(&self.score.value),
        })
    }

    /// Makes the current match a hit, if the hit before allows it.
    pub fn report_match(&mut self) {
        let last = current(&self.placed, &self.matcher).last();
        let (Some(track), Some(last)) = (self.track, last) else {
            return;
        };
        let (settings, span) = (&self.replica.settings, self.start..last.end);
        if self.overlap == Overlap::Outermost && span.end <= self.frontier {
            return;
        }
        // As in ps_scan.pl, a match with too many X is no hit, but a search without overlaps passes it.
        let has_too_many_x = (settings.max_x).is_some_and(|most| {
            self.current_match()
                .is_some_and(|hit| hit.unlisted_x() > most)
        });
        if has_too_many_x && self.overlap != Overlap::None {
            return;
        }
        if self.overlap == Overlap::Spans {
            let query = &self.replica.plan.queries[track.pattern as usize];
            let is_scanned = self.placed.is_empty() && query.described.is_some();
            if is_scanned && self.replica.scoring != Scoring::Stateful {
                self.matcher.close_span(&query.pattern);
            } else if !self.ends_taken.insert(span.end) {
                return;
            }
        }
        self.frontier = span.end;
        let (start, end) = (
            self.segment.to_record(span.start),
            self.segment.to_record(span.end),
        );
        if let Some(lead_in) = &mut self.lead_in {
            let frontier = lead_in.add(start..end);
            self.output.seam = Seam::leaving(frontier);
            self.frontier = self.segment.to_window(frontier);
            return;
        }
        let is_own = self.output.seam.extend(start..end, self.overlap);
        if has_too_many_x || !is_own {
            return;
        }
        if settings.catalog.is_none() {
            return self.write_match();
        }
        let segment = self.chunk.window.segment_at(track.strand, span.start);
        let placed = current(&self.placed, &self.matcher);
        self.held.hold(
            track.pattern as usize,
            segment,
            start as usize..end as usize,
            placed,
        );
    }

    /// Adds the current match to the task's hits.
    #[inline]
    pub fn write_match(&mut self) {
        self.format_match();
        self.hand_over_if_full();
    }

    #[inline]
    pub(super) fn format_match(&mut self) {
        let mut folded = None;
        if let Some(Folding { min_margin, .. }) = self.replica.settings.folding {
            let is_stable =
                |own: &Folded| min_margin.is_none_or(|least| own.stability.margin >= least);
            let Some(own) = self.fold_match().filter(is_stable) else {
                return;
            };
            self.output.value_bytes += size_of::<Folded>() + own.marks.len();
            folded = Some(Box::new(own));
        }
        let (Some(track), Some(work)) = (self.track, &self.work) else {
            return;
        };
        let has_had_hit =
            || (self.output.entries.last()).is_some_and(|last| last.track.record == track.record);
        if self.replica.layout == Layout::Ids && has_had_hit() {
            return;
        }
        let placed = current(&self.placed, &self.matcher);
        let query = &self.replica.plan.queries[track.pattern as usize];
        let hit = Match {
            batch: &work.assignment.task.batch,
            track,
            segment: &self.segment,
            query,
            chunk: &self.chunk,
            span: self.start..placed.last().map_or(self.start, |last| last.end),
            placed,
            rating: self.held.rating(),
            word: self.word,
            folded: folded.as_deref(),
            score: (query.scoring() != Scoring::None).then_some(&self.score.value),
        };
        let is_first = self
            .output
            .entries
            .last()
            .is_none_or(|last| last.track != track);
        if is_first {
            self.formatter.write_heading(&hit, &mut self.output.bytes);
            if self.output.entries.is_empty() {
                self.output.heading = self.output.bytes.len();
            }
        }
        let value = self.formatter.write_hit(&hit, &mut self.output.bytes);
        if value.is_some() {
            self.output.value_bytes += 2 * (size_of::<Hit>() + hit.span.len());
        }
        self.sketcher.offer(&hit, &mut self.output.sketches);
        // An entry that is built on the stack cannot be copied until all the text has been stored.
        let entries = &mut self.output.entries;
        entries.resize_with(entries.len() + 1, HitEntry::default);
        if let Some(entry) = entries.last_mut() {
            (entry.track, entry.span) = (track, hit.forward_span());
            (entry.word, entry.record_len) = (self.word.unwrap_or(0), self.segment.record_len);
            (entry.text_end, entry.value, entry.folded) = (self.output.bytes.len(), value, folded);
        }
    }

    #[inline]
    pub(super) fn hand_over_if_full(&mut self) {
        if self.output.memory() > BUFFERED_BYTES
            || self.replica.settings.max_hits == Some(self.output.entries.len() as u64)
        {
            self.hand_over();
        }
    }
}
