//! The matcher's choice points: the lengths of a gap and the branches of an alternative.

use std::ops::Range;

use super::dead_ends::DeadEnds;
use super::ops::{DeadEndScope, Gap, Op};
use super::sequel::SequelPlaces;
use super::target_finder::TargetColumns;
use super::{Matcher, Pattern, Placed};
use crate::text::{LetterSet, Text};

/// The lengths of a gap that failed before one matched are remembered only if they are more than this.
const WORTH_REMEMBERING: usize = 32;

/// A point to backtrack to.
#[derive(Debug)]
pub(super) struct Choice {
    op: usize,
    position: usize,
    /// How many units were placed before it.
    placed: usize,
    /// All the places where the gap may end, and those not yet tried.
    ends: Range<usize>,
    untried: Range<usize>,
    matches_found: u64,
}

/// What the matcher keeps for one operation. A pattern has no loop, so one of each is enough.
#[derive(Debug, Default)]
pub(super) struct OpState {
    /// When the operation last set a name.
    pub stamp: u64,
    dead_ends: DeadEnds,
    target_columns: TargetColumns,
    sequel: Option<Box<SequelSearch>>,
    /// The last stretch found to be all of a gap's letters, and the track in which it was.
    allowed: (u64, Range<usize>),
}

#[derive(Debug, Default)]
struct SequelSearch {
    matcher: Matcher,
    /// The track that the matcher is in, and its last start.
    position: (u64, usize),
    places: SequelPlaces,
}

impl Matcher {
    #[inline]
    pub(super) fn push_choice(&mut self, op: usize, position: usize, ends: Range<usize>) {
        let (placed, matches_found) = (self.placed.len(), self.matches_found);
        self.choices.push(Choice {
            op,
            position,
            placed,
            untried: ends.clone(),
            ends,
            matches_found,
        });
    }

    /// Leaves a choice of the gap's lengths, if it has any. Backtracking takes the first.
    #[inline]
    pub(super) fn open_gap(
        &mut self,
        pattern: &Pattern,
        text: &Text,
        at: usize,
        gap: &Gap,
        position: usize,
    ) {
        let mut last = position.saturating_add(gap.run.max).min(self.limit);
        if let Some(letters) = gap.run.letters {
            last = self.end_of_allowed(text, at, letters, position..last);
        }
        let least = gap
            .run
            .min
            .max(self.least_checked_length(pattern, at, position));
        if last - position < least {
            return;
        }
        self.renew(at, gap.dead_end_scope);
        if !self.prepare_target(pattern, text, gap) {
            return;
        }
        self.push_choice(at, position, position + least..last + 1);
    }

    /// The length below which the stem check has found that the gap at `at` leads to no match.
    #[inline]
    fn least_checked_length(&self, pattern: &Pattern, at: usize, position: usize) -> usize {
        let span_of = |side: usize| match pattern.ops[side - 1] {
            Op::Open(name) => (self.names[name].start - self.start, self.names[name].len()),
            _ => (usize::MAX, 0),
        };
        let offset = position - self.start;
        (pattern.stem_check.as_ref()).map_or(0, |check| {
            check.least_length(&self.first_sides, at, offset, span_of)
        })
    }

    /// Returns false if the gap's target can fit nowhere.
    #[inline]
    fn prepare_target(&mut self, pattern: &Pattern, text: &Text, gap: &Gap) -> bool {
        let Some((lookahead, owner)) = &gap.lookahead else {
            return true;
        };
        let stamp = lookahead
            .newest_name
            .map_or(self.track_stamp, |op| self.states[op].stamp);
        self.states[*owner].target_columns.prepare(
            stamp,
            lookahead,
            &pattern.ops,
            text.padded(),
            &self.names,
        )
    }

    /// Tells whether the newest choice, the named side of a stem, may match when it is longer. The other
    /// side would then end in the partners of its present letters, so those must occur within reach.
    fn may_grow(
        &mut self,
        pattern: &Pattern,
        text: &Text,
        (next_gap, distance): (usize, usize),
    ) -> bool {
        let (Some(Choice { ends, untried, .. }), Op::Gap(gap)) =
            (self.choices.last(), &pattern.ops[next_gap])
        else {
            return true;
        };
        let Some((lookahead, owner)) = gap
            .lookahead
            .as_ref()
            .filter(|_| untried.start > ends.start && untried.len() > 1)
        else {
            return true;
        };
        let first = untried.start + distance + gap.run.min + lookahead.distance.0;
        let last = (untried.end + untried.len() + distance + lookahead.distance.1)
            .saturating_add(gap.run.max);
        let places = first..last.min(self.limit + 1);
        self.prepare_target(pattern, text, gap)
            && self.target_finders[text.strand() as usize]
                .seek(
                    lookahead,
                    &mut self.states[*owner].target_columns,
                    text,
                    places,
                )
                .is_some()
    }

    /// Tells whether the rest of the pattern may match from `position`.
    pub(super) fn open_join(
        &mut self,
        at: usize,
        dead_end_scope: DeadEndScope,
        position: usize,
    ) -> bool {
        if dead_end_scope != DeadEndScope::Off {
            self.renew(at, dead_end_scope);
            if self.states[at].dead_ends.around(position).is_some() {
                return false;
            }
            self.push_choice(at, position, position..position + 1);
        }
        true
    }

    /// Forgets the dead ends of operation `at` if they no longer hold.
    #[inline]
    fn renew(&mut self, at: usize, dead_end_scope: DeadEndScope) {
        let stamp = match dead_end_scope {
            DeadEndScope::Off => return,
            DeadEndScope::Track => self.track_stamp,
            DeadEndScope::Until(op) => self.states[op].stamp,
        };
        self.states[at].dead_ends.renew(stamp);
    }

    /// Where the first letter of `span` that is not in `letters` lies, or else the end of `span`.
    fn end_of_allowed(
        &mut self,
        text: &Text,
        at: usize,
        letters: LetterSet,
        span: Range<usize>,
    ) -> usize {
        let (stamp, allowed) = &mut self.states[at].allowed;
        if *stamp != self.track_stamp || !allowed.contains(&span.start) {
            (*stamp, *allowed) = (self.track_stamp, span.start..span.start);
        }
        let singletons = text.alphabet().singletons();
        let unseen = text.padded().get(allowed.end..span.end).unwrap_or_default();
        allowed.end += unseen
            .iter()
            .take_while(|&&code| singletons[usize::from(code)] & letters != 0)
            .count();
        allowed.end.min(span.end)
    }

    /// Takes the next alternative of the newest choice that has one.
    #[inline]
    pub(super) fn backtrack(&mut self, pattern: &Pattern, text: &Text) -> Option<(usize, usize)> {
        loop {
            let &Choice {
                op,
                position,
                placed,
                ..
            } = self.choices.last()?;
            self.placed.truncate(placed);
            let dead_end_scope = match &pattern.ops[op] {
                Op::Gap(gap) => {
                    if gap
                        .stem
                        .is_none_or(|stem| self.may_grow(pattern, text, stem))
                        && let Some(end) = match gap.sequel {
                            Some(sequel) if *pattern.lengths().end() <= self.bounds.longest => {
                                self.next_end_before(&pattern.sequels[sequel], text, gap)
                            }
                            _ => self.next_end(text, gap),
                        }
                    {
                        self.placed.push(Placed {
                            unit: gap.unit,
                            edits: 0,
                            start: position,
                            end,
                        });
                        return Some((op + 1, end));
                    }
                    if gap.sequel.is_some() && self.interrupt.is_set() {
                        self.give_up();
                        return None;
                    }
                    gap.dead_end_scope
                }
                &Op::Split(other) => {
                    self.choices.pop();
                    return Some((other, position));
                }
                &Op::Join(dead_end_scope) => dead_end_scope,
                _ => DeadEndScope::Off,
            };
            let spent = self.choices.pop()?;
            if dead_end_scope != DeadEndScope::Off && spent.matches_found == self.matches_found {
                self.states[op].dead_ends.insert(spent.ends, self.start);
            }
        }
    }

    /// The next end of the newest choice, a gap, that is not known to fail.
    #[inline(always)]
    fn next_end(&mut self, text: &Text, gap: &Gap) -> Option<usize> {
        let Choice { op, untried, .. } = self.choices.last_mut()?;
        let dead_around = |states: &[OpState], end| {
            (gap.dead_end_scope != DeadEndScope::Off)
                .then(|| states[*op].dead_ends.around(end).cloned())
                .flatten()
        };
        if gap.run.longest_first {
            loop {
                let end = untried.next_back()?;
                let Some(dead) = dead_around(&self.states, end) else {
                    return Some(end);
                };
                untried.end = dead.start;
            }
        }
        while untried.start < untried.end {
            if let Some(dead) = dead_around(&self.states, untried.start) {
                untried.start = dead.end;
                continue;
            }
            let mut end = untried.start;
            if let Some((lookahead, owner)) = &gap.lookahead {
                let (nearest, furthest) = lookahead.distance;
                let places = end + nearest..(untried.end + furthest).min(self.limit + 1);
                let place = self.target_finders[text.strand() as usize].seek(
                    lookahead,
                    &mut self.states[*owner].target_columns,
                    text,
                    places,
                )?;
                end = end.max(place.saturating_sub(furthest));
            }
            untried.start = end + 1;
            if dead_around(&self.states, end).is_none() {
                return Some(end);
            }
        }
        None
    }

    /// The same for a gap that has a sequel. That may reach as far as the text does, so the length
    /// of a circle must not limit the match.
    #[inline(never)]
    fn next_end_before(&mut self, sequel: &Pattern, text: &Text, gap: &Gap) -> Option<usize> {
        let Choice { op, ends, .. } = self.choices.last()?;
        let (op, limit) = (*op, ends.end);
        let mut search = self.states[op].sequel.take().unwrap_or_default();
        search.places.cover(self.track_stamp, self.start..limit);
        // What a target skips without the help of a name is skipped from every start.
        let skips_for_good = gap.dead_end_scope == DeadEndScope::Off
            && (gap.lookahead.as_ref()).is_some_and(|(own, _)| own.newest_name.is_none());
        let found = loop {
            let Some(Choice { untried, .. }) = self.choices.last_mut() else {
                break None;
            };
            let Some(open) = search.places.first_open(untried.clone()) else {
                break None;
            };
            untried.start = open;
            let end = self.next_end(text, gap);
            if skips_for_good {
                search.places.note_failures(open..end.unwrap_or(limit));
            }
            match end {
                Some(end) if !self.sequel_matches(&mut search, sequel, text, end) => {}
                end => break end,
            }
            if self.interrupt.is_set() {
                break None;
            }
        };
        self.states[op].sequel = Some(search);
        found
    }

    fn sequel_matches(
        &mut self,
        search: &mut SequelSearch,
        sequel: &Pattern,
        text: &Text,
        place: usize,
    ) -> bool {
        if search.places.has_matched(place) || search.places.first_open(place..place + 1).is_none()
        {
            return search.places.has_matched(place);
        }
        let (track, last) = std::mem::replace(&mut search.position, (self.track_stamp, place));
        if track != self.track_stamp {
            search.matcher.begin_text();
            search.matcher.interrupt = self.interrupt.clone();
        }
        if track != self.track_stamp || place < last {
            search.matcher.begin_track(sequel, self.bounds);
        }
        let matches = search.matcher.first(sequel, text, place);
        if matches {
            search.places.note_match(place);
        } else if std::mem::take(&mut search.matcher.has_given_up) {
            self.interrupt.trip();
        } else {
            search.places.note_failures(place..place + 1);
        }
        matches
    }

    /// Remembers the long stretches that failed on the way to the match just found.
    pub(super) fn note_match(&mut self, pattern: &Pattern) {
        for choice in &self.choices {
            let failed = choice.ends.start..choice.untried.start.saturating_sub(1);
            if failed.len() > WORTH_REMEMBERING
                && choice.matches_found == self.matches_found
                && matches!(&pattern.ops[choice.op], Op::Gap(gap) if gap.dead_end_scope != DeadEndScope::Off)
            {
                self.states[choice.op].dead_ends.insert(failed, self.start);
            }
        }
        self.matches_found += 1;
    }
}
