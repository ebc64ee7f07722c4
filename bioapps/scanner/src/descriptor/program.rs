//! A descriptor, compiled for the search.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use super::checks::Rules;
use super::guards::Guards;
use super::model::{Descriptor, Element, Helix};
use super::schedule::{Schedule, Scheduler};

/// The time that it takes to make the second schedule grows with the cube of the elements.
const MOST_REORDERED: usize = 100;
/// How much cheaper the second schedule must be, since its matches have to be sorted.
const LEAST_GAIN: f64 = 4.0;

#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(super) rules: Rules,
    pub(super) guards: Guards,
    /// It meets the matches in their order.
    pub(super) ordered: Schedule,
    /// One that does not, if it is much cheaper.
    pub(super) quick: Option<Schedule>,
    /// The boundaries that order the matches of a start, each with -1 if the furthest comes first.
    sort_keys: Vec<(usize, isize)>,
    pub(super) allows_edits: bool,
    pub lengths: RangeInclusive<usize>,
}

impl Program {
    pub fn new(descriptor: &Descriptor) -> Self {
        let (rules, guards) = (Rules::new(descriptor), Guards::new(descriptor));
        let elements = &descriptor.elements;
        let ordered = Scheduler::new(&rules, &guards).left_to_right();
        let quick = (elements.len() <= MOST_REORDERED)
            .then(|| Scheduler::new(&rules, &guards).fewest_first())
            .filter(|quick| quick.cost * LEAST_GAIN < ordered.cost);
        let sum = |length: fn(&Element) -> usize| elements.iter().map(length).sum::<usize>();
        let mut shapes = elements.iter().flat_map(|element| &element.shape);
        let is_inexact = |helix: &Helix| helix.mispairs_within(usize::MAX) > 0;
        Self {
            sort_keys: sort_keys(&rules),
            rules,
            guards,
            ordered,
            quick,
            allows_edits: shapes.any(|shape| shape.mismatches + shape.insertions > 0)
                || descriptor.helices.iter().any(is_inexact),
            lengths: sum(|element| element.min)
                ..=sum(|element| element.max).min(descriptor.longest),
        }
    }

    /// The number of elements, which is also that of the last boundary.
    #[inline]
    pub(super) fn end(&self) -> usize {
        self.rules.helix_of.len()
    }

    /// The order of two matches at one start, given their boundaries.
    #[inline]
    pub(super) fn compare(&self, a: &[isize], b: &[isize]) -> Ordering {
        let deciding = self.sort_keys.iter().find(|key| a[key.0] != b[key.0]);
        deciding.map_or(Ordering::Equal, |&(boundary, sign)| {
            (sign * a[boundary]).cmp(&(sign * b[boundary]))
        })
    }
}

/// An unpaired element is longest first. A helix reaches furthest first, and is then shortest first.
fn sort_keys(rules: &Rules) -> Vec<(usize, isize)> {
    let of_element = |(element, helix): (usize, &Option<usize>)| {
        let Some(helix) = helix else {
            return vec![(element + 1, -1)];
        };
        let strands = &rules.descriptor.helices[*helix].strands;
        let last = strands[strands.len() - 1].0;
        vec![(last + 1, -1), (element + 1, 1), (last, -1)]
    };
    let mut keys: Vec<_> = (rules.helix_of.iter().enumerate().flat_map(of_element)).collect();
    let mut is_used = vec![false; rules.helix_of.len() + 1];
    keys.retain(|key| !std::mem::replace(&mut is_used[key.0], true));
    keys
}
