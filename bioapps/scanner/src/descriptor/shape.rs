//! Aligns the letters of an element with its shape, or those of two strands with their mirrored shapes.

use std::collections::HashSet;

use super::letters::{Class, Partners, bits_between};
use super::model::{Ambiguity, Shape};
use crate::interrupt::InterruptLatch;

/// A walk remembers its states only after this many choices: few walks make more.
const FORGOTTEN_CHOICES: usize = 256;

#[derive(Clone, Debug)]
struct CompiledRun {
    class: Class,
    /// What the other strand's letter must be.
    facing: Class,
    min: usize,
    max: usize,
    /// Bounds on the letters of the runs after this one.
    rest_min: usize,
    rest_max: usize,
}

#[derive(Clone, Debug)]
pub(super) struct CompiledShape {
    runs: Vec<CompiledRun>,
    mismatches: usize,
    insertions: usize,
    inserted: Class,
}

impl CompiledShape {
    /// `mirror` is the shape of the other strand, if the two are matched together.
    pub fn new(shape: &Shape, mirror: Option<&Shape>, ambiguity: Ambiguity) -> Self {
        let mut facing = mirror.into_iter().flat_map(|mirror| &mirror.runs);
        let (mut rest_min, mut rest_max) = (0usize, 0usize);
        let mut runs = Vec::with_capacity(shape.runs.len());
        for run in shape.runs.iter().rev() {
            runs.push(CompiledRun {
                class: Class::new(run.letters, ambiguity),
                facing: Class::new(facing.next().and_then(|run| run.letters), ambiguity),
                min: run.min,
                max: run.max,
                rest_min,
                rest_max,
            });
            rest_min = rest_min.saturating_add(run.min);
            rest_max = rest_max.saturating_add(run.max);
        }
        runs.reverse();
        Self {
            runs,
            mismatches: shape.mismatches,
            insertions: shape.insertions,
            inserted: Class::new(Some(shape.inserted), ambiguity),
        }
    }

    /// Whether it covers `codes`, if it allows no edits and that is quick to tell. The places that
    /// the runs so far can reach are kept as bits, so there is nothing to backtrack over.
    #[inline]
    pub fn fits_exactly(&self, codes: &[u8]) -> Option<bool> {
        let (last, before) = self.runs.split_last().filter(|_| !self.allows_edits())?;
        let (runs, free) = match last.class == Class::ANY {
            true => (before, last.min..=last.max),
            false => (&self.runs[..], 0..=0),
        };
        let (mut reached, mut furthest) = (1_u64, 0_usize);
        for run in runs {
            furthest = furthest.saturating_add(run.max).min(codes.len());
            if furthest > 63 {
                return None;
            }
            let first = reached.trailing_zeros() as usize;
            let members = (first..furthest).fold(0, |bits, at| {
                bits | u64::from(run.class.has(codes[at])) << at
            });
            let mut ends = 0;
            for taken in 0..=run.max.min(furthest) {
                ends |= if taken >= run.min { reached } else { 0 };
                reached = (reached & members) << 1;
            }
            reached = ends;
        }
        let [most, least] = [*free.start(), *free.end()]
            .map(|free| codes.len() as isize - free.min(codes.len() + 1) as isize);
        Some(reached & bits_between(least, most) != 0)
    }

    pub fn allows_edits(&self) -> bool {
        self.mismatches + self.insertions > 0
    }
}

/// The later strand of a mirrored helix.
#[derive(Clone, Copy)]
pub(super) struct Facing<'a> {
    pub codes: &'a [u8],
    pub partners: &'a Partners,
    pub mispairs: usize,
}

/// An extra letter, counted along the first strand, or backwards along the later one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Insertion {
    First(usize),
    Later(usize),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct State {
    run: usize,
    /// The letters that the run has taken.
    taken: usize,
    at: usize,
    facing_at: usize,
    mismatches: usize,
    mispairs: usize,
    insertions: usize,
    follows_insertion: bool,
}

impl State {
    fn edits(&self) -> usize {
        self.mismatches + self.mispairs + self.insertions
    }

    fn in_next_run(self) -> Self {
        Self {
            run: self.run + 1,
            taken: 0,
            ..self
        }
    }
}

/// The memory of a backtracking walk along a shape.
#[derive(Debug, Default)]
pub(super) struct Walk {
    /// Each with the insertion that led to it.
    choices: Vec<(State, Option<Insertion>)>,
    seen: HashSet<State>,
    /// Those of the alignment that was found last.
    pub insertions: Vec<Insertion>,
}

impl Walk {
    /// The edits of some alignment that has `most` at most.
    pub fn align(
        &mut self,
        shape: &CompiledShape,
        codes: &[u8],
        facing: Option<Facing>,
        most: usize,
        interrupt: &mut InterruptLatch,
    ) -> Option<usize> {
        self.choices.clear();
        self.insertions.clear();
        let (mut state, mut choices_made) = (State::default(), 0);
        loop {
            let is_new = choices_made <= FORGOTTEN_CHOICES || self.seen.insert(state);
            if is_new && let Some(edits) = self.follow(shape, codes, facing, most, state) {
                return Some(edits);
            }
            let insertion;
            (state, insertion) = self.choices.pop().filter(|_| !interrupt.is_set())?;
            let earlier = state.insertions - usize::from(insertion.is_some());
            self.insertions.truncate(earlier);
            self.insertions.extend(insertion);
            choices_made += 1;
            if choices_made == FORGOTTEN_CHOICES {
                self.seen.clear();
            }
        }
    }

    /// The fewest edits of any alignment. [`Self::insertions`] are then those of such a one.
    pub fn align_best(
        &mut self,
        shape: &CompiledShape,
        codes: &[u8],
        facing: Option<Facing>,
        interrupt: &mut InterruptLatch,
    ) -> Option<usize> {
        let some = self.align(shape, codes, facing, usize::MAX, interrupt)?;
        if some == 0 {
            return Some(0);
        }
        (0..=some).find_map(|most| self.align(shape, codes, facing, most, interrupt))
    }

    /// Takes letters for as long as they fit, and notes the other choices on the way.
    #[inline(always)]
    fn follow(
        &mut self,
        shape: &CompiledShape,
        codes: &[u8],
        facing: Option<Facing>,
        most: usize,
        mut state: State,
    ) -> Option<usize> {
        while let Some(run) = shape.runs.get(state.run) {
            let (left, spare) = (codes.len() - state.at, shape.insertions - state.insertions);
            let later = run.rest_max.saturating_add(spare);
            if left < run.rest_min + run.min.saturating_sub(state.taken)
                || left > later.saturating_add(run.max - state.taken)
            {
                return None;
            }
            if run.class == Class::ANY && facing.is_none() && shape.insertions == 0 {
                // It takes at once the letters that no later run can.
                let forced = left.saturating_sub(later);
                (state.at, state.taken) = (state.at + forced, state.taken + forced);
            }
            let left = codes.len() - state.at;
            if !state.follows_insertion {
                if state.taken >= run.min {
                    if state.taken == run.max || left == run.rest_min {
                        state = state.in_next_run();
                        continue;
                    }
                    if left <= later {
                        self.choices.push((state.in_next_run(), None));
                    }
                }
                if spare > 0 && state.at > 0 && state.edits() < most {
                    self.offer_insertions(shape, codes, facing, state);
                }
            }
            let code = *codes.get(state.at)?;
            state.mismatches += usize::from(!run.class.has(code));
            if let Some(facing) = facing {
                let other = *facing.codes.iter().nth_back(state.facing_at)?;
                let is_mispair = facing.partners.of(code) & other == 0;
                state.mispairs += usize::from(is_mispair);
                if !run.facing.has(other) || state.mispairs > facing.mispairs {
                    return None;
                }
                state.facing_at += 1;
            }
            if state.mismatches > shape.mismatches || state.edits() > most {
                return None;
            }
            (state.at, state.taken) = (state.at + 1, state.taken + 1);
            state.follows_insertion = false;
        }
        let is_whole = state.at == codes.len()
            && facing.is_none_or(|facing| state.facing_at == facing.codes.len());
        is_whole.then(|| state.edits())
    }

    fn offer_insertions(
        &mut self,
        shape: &CompiledShape,
        codes: &[u8],
        facing: Option<Facing>,
        state: State,
    ) {
        let fits = |code: Option<&u8>| code.is_some_and(|&code| shape.inserted.has(code));
        let after = State {
            insertions: state.insertions + 1,
            follows_insertion: true,
            ..state
        };
        if fits(codes.get(state.at)) {
            let at = state.at + 1;
            self.choices
                .push((State { at, ..after }, Some(Insertion::First(state.at))));
        }
        if fits(facing.and_then(|facing| facing.codes.iter().nth_back(state.facing_at))) {
            let (facing_at, insertion) = (state.facing_at + 1, Insertion::Later(state.facing_at));
            self.choices
                .push((State { facing_at, ..after }, Some(insertion)));
        }
    }
}
