//! The exact matcher: every match at a start, in backtracking order.

mod absent_word;
mod align;
mod choices;
mod column_scan;
mod counterparts;
mod dead_ends;
mod descriptors;
mod kmer_index;
mod lookahead;
mod ops;
mod program;
mod rigid;
mod sequel;
mod stem_check;
mod target_finder;
mod weights;
mod window_join;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use self::align::{EditWalk, Fit, fit_plain};
use self::choices::{Choice, OpState};
use self::counterparts::counterparts_of;
use self::ops::Op;
pub use self::program::Pattern;
use self::rigid::RigidWay;
use self::stem_check::FirstSides;
use self::target_finder::TargetFinder;
use self::window_join::ReachedPlaces;
use crate::descriptor::{Search, Subject};
use crate::interrupt::InterruptLatch;
use crate::text::{BARRIER, RESIDUES, Text};
use crate::unit::{Reference, Relation};

/// Where one sequence lies in a [`Text`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bounds {
    /// No match ends after this.
    pub end: usize,
    /// No match is longer than this: the length of a circular sequence.
    pub longest: usize,
    /// Where [`Unit::Start`](crate::Unit::Start) holds, if within the text.
    pub sequence_start: Option<usize>,
    /// Where [`Unit::End`](crate::Unit::End) holds, if within the text.
    pub sequence_end: Option<usize>,
}

/// A unit of a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placed {
    /// The unit's number: see [`Pattern::new`].
    pub unit: u32,
    /// The edits that the unit used.
    pub edits: u32,
    /// The position of its first letter.
    pub start: usize,
    /// The position after its last letter.
    pub end: usize,
}

/// A worker's matching state.
///
/// A *track* is one pattern on one strand of one sequence. Call [`Self::begin_text`] whenever the
/// text changes, other than to its other strand, and [`Self::begin_track`] whenever the track does. Within a track, starts must not
/// decrease.
#[derive(Debug, Default)]
pub struct Matcher {
    bounds: Bounds,
    start: usize,
    /// No match from `start` ends after this.
    limit: usize,
    /// The stretch of protein last found to hold no `*`. It ends at one, or at the end of the sequence.
    between_stops: Range<usize>,
    placed: Vec<Placed>,
    names: Vec<Range<usize>>,
    choices: Vec<Choice>,
    /// How many of a rigid pattern's ways have been tried at this start.
    ways_tried: usize,
    states: Vec<OpState>,
    /// Counts the changes of track and of names. What the matcher remembers is stamped with this count,
    /// and holds as long as the track or the name that it depends on has the same stamp.
    clock: u64,
    track_stamp: u64,
    /// If this count has grown since a choice was made, the choice led to a match and is no dead end.
    matches_found: u64,
    walk: EditWalk,
    /// By strand, since the tracks of one text alternate between its strands.
    target_finders: [TargetFinder; 2],
    reached_places: ReachedPlaces,
    first_sides: FirstSides,
    division: Search,
    interrupt: InterruptLatch,
    /// Tells the owner of a sequel's matcher that its last "no match" was an interruption.
    has_given_up: bool,
}

impl Matcher {
    /// While `flag` is set, [`Self::first`] and [`Self::next`] soon return false, whether or not
    /// there is a match, and [`Self::for_each_pair`] may visit nothing. Once it is cleared, the
    /// matcher works as before from the next call of `first`.
    pub fn set_interrupt_flag(&mut self, flag: Arc<AtomicBool>) {
        self.interrupt = InterruptLatch::new(flag);
    }

    /// Forgets what was learnt about the text before.
    pub fn begin_text(&mut self) {
        self.target_finders
            .iter_mut()
            .for_each(TargetFinder::forget_text);
        self.reached_places.forget();
    }

    /// Begins to match `pattern` in the sequence that lies at `bounds`.
    #[inline]
    pub fn begin_track(&mut self, pattern: &Pattern, bounds: Bounds) {
        self.bounds = bounds;
        if let Some(program) = &pattern.descriptor {
            return self.begin_descriptor_track(program);
        }
        self.track_stamp = self.tick();
        self.between_stops = 0..0;
        if pattern.window_join.is_some() {
            self.reached_places.forget();
        }
        if self.states.len() < pattern.ops.len() {
            self.states.resize_with(pattern.ops.len(), OpState::default);
        }
        if self.names.len() < pattern.names {
            self.names.resize(pattern.names, 0..0);
        }
    }

    /// Looks for the first match at `start`. An empty match is none.
    #[inline]
    pub fn first(&mut self, pattern: &Pattern, text: &Text, start: usize) -> bool {
        if let Some(program) = pattern.descriptor.as_deref() {
            return self.divide(Subject { program, text }, Some(start));
        }
        let Some(ways) = &pattern.rigid_ways else {
            return self.first_by_backtracking(pattern, text, start);
        };
        (self.start, self.limit) = (start, self.limit_at(pattern, text, start));
        self.ways_tried = 0;
        self.next_way(ways, text)
    }

    #[inline(always)]
    fn next_way(&mut self, ways: &[RigidWay], text: &Text) -> bool {
        self.placed.clear();
        let codes = &text.padded()[self.start..self.limit];
        while let Some(way) = ways.get(self.ways_tried) {
            self.ways_tried += 1;
            if way.fits(text.alphabet(), codes) {
                self.placed.extend(way.placed_at(self.start));
                return true;
            }
        }
        false
    }

    #[inline(always)]
    fn limit_at(&mut self, pattern: &Pattern, text: &Text, start: usize) -> usize {
        let limit = self.next_barrier(text, start);
        match *pattern.lengths().end() > self.bounds.longest {
            true => limit.min(start + self.bounds.longest),
            false => limit,
        }
    }

    #[inline]
    fn first_by_backtracking(&mut self, pattern: &Pattern, text: &Text, start: usize) -> bool {
        self.placed.clear();
        self.choices.clear();
        if let Some(absent_word) = &pattern.absent_word
            && self.target_finders[text.strand() as usize]
                .index(&absent_word.kmers)
                .is_some_and(|index| absent_word.rules_out(&text.padded()[start..], index))
        {
            return false;
        }
        if let Some(join) = &pattern.window_join
            && join.rules_out(text, start, self.bounds.end, &mut self.reached_places)
        {
            return false;
        }
        if let Some(stem_check) = &pattern.stem_check {
            match stem_check.first_sides(text, start) {
                Some(sides) => self.first_sides = sides,
                None => return false,
            }
        }
        let limit = self.limit_at(pattern, text, start);
        if limit != self.limit {
            // What was a dead end within the old limit may be alive now.
            self.track_stamp = self.tick();
        }
        (self.start, self.limit) = (start, limit);
        self.run(pattern, text, Some((0, start)))
    }

    /// Looks for the next match at the start of the last one.
    pub fn next(&mut self, pattern: &Pattern, text: &Text) -> bool {
        match (pattern.descriptor.as_deref(), &pattern.rigid_ways) {
            (Some(program), _) => self.divide(Subject { program, text }, None),
            (None, Some(ways)) => self.next_way(ways, text),
            (None, None) => self.run(pattern, text, None),
        }
    }

    /// The units of the match just found, in order.
    #[inline]
    pub fn placed(&self) -> &[Placed] {
        &self.placed
    }

    /// Visits the positions of each two letters that pair, where `reference` matched at `partner`.
    pub fn for_each_pair(
        &mut self,
        text: &Text,
        reference: &Reference,
        named: Range<usize>,
        partner: Range<usize>,
        mut visit: impl FnMut(usize, usize),
    ) {
        if !matches!(reference.relation, Relation::Pairs(_)) {
            return;
        }
        let mut visit_pair = |set, letter| visit(named.end - 1 - set, partner.start + letter);
        if reference.edits.total() == 0 {
            return (0..named.len().min(partner.len())).for_each(|set| visit_pair(set, set));
        }
        let (held, codes) = (
            &text.padded()[named.clone()],
            &text.padded()[partner.clone()],
        );
        let counterparts = held
            .iter()
            .map(|&code| counterparts_of(text.alphabet(), reference.relation, code));
        if self
            .walk
            .fit_reference(
                text.alphabet(),
                reference,
                counterparts,
                codes,
                &mut self.interrupt,
            )
            .is_some()
        {
            self.walk.for_each_match(held.len(), visit_pair);
        }
        self.interrupt.reset();
    }

    #[inline]
    fn tick(&mut self) -> u64 {
        self.clock += 1;
        self.clock
    }

    #[inline]
    fn next_barrier(&mut self, text: &Text, start: usize) -> usize {
        if !text.has_stops() {
            return self.bounds.end;
        }
        if !self.between_stops.contains(&start) {
            let rest = &text.padded()[start..self.bounds.end];
            self.between_stops = start..start + memchr::memchr(BARRIER, rest).unwrap_or(rest.len());
        }
        self.between_stops.end
    }

    /// Runs from an operation and a position, or else from the newest choice.
    fn run(&mut self, pattern: &Pattern, text: &Text, mut resume: Option<(usize, usize)>) -> bool {
        // The flag is tested before backtracking, which would record a unit that gave up as a dead end.
        while !self.interrupt.is_set() {
            let Some((op, position)) = resume.take().or_else(|| self.backtrack(pattern, text))
            else {
                return false;
            };
            if self.advance(pattern, text, op, position) {
                self.note_match(pattern);
                return true;
            }
        }
        self.give_up();
        false
    }

    fn give_up(&mut self) {
        self.choices.clear();
        self.interrupt.reset();
        self.has_given_up = true;
    }

    /// Goes forward until the pattern is matched, something fails, or a gap has to choose.
    #[inline(always)]
    fn advance(
        &mut self,
        pattern: &Pattern,
        text: &Text,
        mut at: usize,
        mut position: usize,
    ) -> bool {
        let alphabet = text.alphabet();
        let codes = &text.padded()[..self.limit];
        let nothing_if = |holds: bool| holds.then_some((0, 0));
        loop {
            let rest = &codes[position..];
            let (unit, fit): (u32, Option<Fit>) = match &pattern.ops[at] {
                &Op::Fixed {
                    unit,
                    letters: None,
                    len,
                } => (unit, (len <= rest.len()).then_some((len, 0))),
                Op::FixedRuns { first_unit, runs } => {
                    for (unit, &(set, len)) in (*first_unit..).zip(runs) {
                        let is_allowed = |&code: &u8| set >> (code & 31) & 1 == 1;
                        let fits = match codes.get(position..position + len) {
                            Some([code]) => is_allowed(code),
                            Some(letters) => set == RESIDUES || letters.iter().all(is_allowed),
                            None => false,
                        };
                        if !fits {
                            return false;
                        }
                        self.placed.push(Placed {
                            unit,
                            edits: 0,
                            start: position,
                            end: position + len,
                        });
                        position += len;
                    }
                    at += 1;
                    continue;
                }
                &Op::Fixed {
                    unit,
                    letters: Some(set),
                    len,
                } => (
                    unit,
                    fit_plain(alphabet, std::iter::repeat_n(set, len), 0, rest),
                ),
                Op::Word { unit, sets, edits } if edits.has_indels() => (
                    *unit,
                    self.walk
                        .fit(alphabet, sets, *edits, rest, &mut self.interrupt),
                ),
                Op::Word { unit, sets, edits } => (
                    *unit,
                    fit_plain(alphabet, sets.iter().copied(), edits.mismatches, rest),
                ),
                Op::Reference {
                    unit,
                    reference,
                    counterparts,
                } => {
                    let held = &text.padded()[self.names[reference.name].clone()];
                    let sets = held.iter().map(|&code| counterparts.of(code));
                    let fit = if reference.edits.has_indels() {
                        self.walk.fit_reference(
                            alphabet,
                            reference,
                            sets,
                            rest,
                            &mut self.interrupt,
                        )
                    } else if reference.reversed {
                        fit_plain(alphabet, sets.rev(), reference.edits.mismatches, rest)
                    } else {
                        fit_plain(alphabet, sets, reference.edits.mismatches, rest)
                    };
                    (*unit, fit)
                }
                Op::Weights { unit, table } => {
                    let letters = rest
                        .get(..table.len())
                        .filter(|letters| table.accepts(letters));
                    (*unit, letters.map(|letters| (letters.len(), 0)))
                }
                Op::Length { unit, names, below } => {
                    let sum: usize = names.iter().map(|&name| self.names[name].len()).sum();
                    (*unit, nothing_if(sum < *below))
                }
                &Op::Start { unit } => (
                    unit,
                    nothing_if(self.bounds.sequence_start == Some(position)),
                ),
                &Op::End { unit } => (unit, nothing_if(self.bounds.sequence_end == Some(position))),
                Op::Accept => return position > self.start,
                Op::Gap(gap) => {
                    self.open_gap(pattern, text, at, gap, position);
                    return false;
                }
                control => match self.run_control_op(control, at, position) {
                    Some(next) => {
                        at = next;
                        continue;
                    }
                    None => return false,
                },
            };
            let Some((len, edits)) = fit else {
                return false;
            };
            self.placed.push(Placed {
                unit,
                edits,
                start: position,
                end: position + len,
            });
            position += len;
            at += 1;
        }
    }

    /// Runs an operation that takes no letter, and returns the next one.
    #[inline(always)]
    fn run_control_op(&mut self, op: &Op, at: usize, position: usize) -> Option<usize> {
        match *op {
            Op::Open(name) => {
                self.names[name].start = position;
                self.states[at].stamp = self.tick();
            }
            Op::Close(name) => {
                self.names[name].end = position;
                self.states[at].stamp = self.tick();
            }
            Op::Split(_) => self.push_choice(at, position, position..position),
            Op::Jump(target) => return Some(target),
            Op::Join(dead_end_scope) => {
                return self
                    .open_join(at, dead_end_scope, position)
                    .then_some(at + 1);
            }
            _ => {}
        }
        Some(at + 1)
    }
}
