//! The exact tests of a match, each made as soon as the boundaries that it reads are in place.

use std::ops::Range;

use super::letters::{Partners, is_listed};
use super::model::{Descriptor, Helix};
use super::shape::{CompiledShape, Facing, Insertion, Walk};
use crate::interrupt::InterruptLatch;

/// Each has the number of an element, a helix or a site.
#[derive(Clone, Copy, Debug)]
pub(super) enum Check {
    Shape(usize),
    Mirrored(usize),
    /// The columns of three or four strands. Those of two are settled when the strands are found.
    Columns(usize),
    StrictEnds(usize),
    Site(usize),
}

/// A descriptor, with what its checks need.
#[derive(Clone, Debug)]
pub(super) struct Rules {
    pub descriptor: Descriptor,
    /// By element: the helix that it is a strand of.
    pub helix_of: Vec<Option<usize>>,
    /// By element. That of a mirrored helix is with its first strand.
    shapes: Vec<Option<CompiledShape>>,
    /// By helix, from its first strand to its second.
    partners: Vec<Partners>,
}

impl Rules {
    pub fn new(descriptor: &Descriptor) -> Self {
        let (elements, ambiguity) = (&descriptor.elements, descriptor.ambiguity);
        let compile = |element: usize, mirror| {
            let shape = elements[element].shape.as_ref()?;
            Some(CompiledShape::new(shape, mirror, ambiguity))
        };
        let mut shapes: Vec<_> = (0..elements.len())
            .map(|element| compile(element, None))
            .collect();
        let mut helix_of = vec![None; elements.len()];
        for (number, helix) in descriptor.helices.iter().enumerate() {
            for &(element, _) in &helix.strands {
                helix_of[element] = Some(number);
            }
            if helix.is_mirrored {
                let (first, later) = (helix.strands[0].0, helix.strands[1].0);
                shapes[first] = compile(first, elements[later].shape.as_ref());
                shapes[later] = None;
            }
        }
        let partners = |helix: &Helix| Partners::new(&helix.tuples, [0, 1], ambiguity);
        Self {
            descriptor: descriptor.clone(),
            helix_of,
            shapes,
            partners: descriptor.helices.iter().map(partners).collect(),
        }
    }

    /// Every check, with the boundaries that it reads. The cheap ones come first.
    pub fn checks(&self) -> Vec<(Check, Vec<usize>)> {
        let Descriptor { helices, sites, .. } = &self.descriptor;
        let mut checks = Vec::new();
        for (number, site) in sites.iter().enumerate() {
            let read = site.positions.iter().map(|position| position.place().0);
            checks.push((Check::Site(number), read.collect()));
        }
        for (element, shape) in self.shapes.iter().enumerate() {
            let is_mirrored = self.helix_of[element].is_some_and(|own| helices[own].is_mirrored);
            if shape.is_some() && !is_mirrored {
                checks.push((Check::Shape(element), vec![element, element + 1]));
            }
        }
        for (number, helix) in helices.iter().enumerate() {
            let strands = || helix.strands.iter().map(|&(element, _)| element);
            let ends = || strands().flat_map(|element| [element, element + 1]);
            if helix.is_mirrored {
                checks.push((Check::Mirrored(number), ends().collect()));
            } else if helix.strands.len() > 2 {
                checks.push((Check::Columns(number), ends().collect()));
            }
            if helix.strict_ends != [false; 2] {
                let read = strands().flat_map(|element| self.surroundings(element));
                checks.push((Check::StrictEnds(number), read.collect()));
            }
        }
        checks
    }

    /// The boundaries that tell which elements have the letters on both sides of this one.
    fn surroundings(&self, element: usize) -> Range<usize> {
        let elements = &self.descriptor.elements;
        let is_solid = |&other: &usize| elements[other].min > 0;
        let before = (0..element).rev().find(is_solid).unwrap_or(0);
        let after = (element + 1..elements.len()).find(is_solid);
        before..after.map_or(elements.len(), |after| after + 1) + 1
    }
}

/// A match, or as much of one as is in place.
#[derive(Clone, Copy)]
pub(super) struct Division<'a> {
    pub rules: &'a Rules,
    pub codes: &'a [u8],
    pub boundaries: &'a [isize],
}

impl<'a> Division<'a> {
    #[inline]
    pub fn span(&self, element: usize) -> Range<usize> {
        self.boundaries[element] as usize..self.boundaries[element + 1] as usize
    }

    /// The positions of a column of a helix with no insertions. The first is column 0.
    fn column(&self, helix: &'a Helix, column: isize) -> impl Iterator<Item = isize> + Clone {
        let boundaries = self.boundaries;
        helix.strands.iter().map(move |&(element, is_backwards)| {
            if is_backwards {
                boundaries[element + 1] - 1 - column
            } else {
                boundaries[element] + column
            }
        })
    }

    fn pairs(&self, helix: &Helix, positions: impl Iterator<Item = isize> + Clone) -> bool {
        let codes = positions.map(|position| self.codes[position as usize]);
        is_listed(&helix.tuples, codes, self.rules.descriptor.ambiguity)
    }

    fn columns(&self, helix: &Helix) -> isize {
        self.span(helix.strands[0].0).len() as isize
    }

    fn mispairs(&self, helix: &'a Helix) -> usize {
        let is_mispair = |&column: &isize| !self.pairs(helix, self.column(helix, column));
        (0..self.columns(helix)).filter(is_mispair).count()
    }

    fn has_good_columns(&self, helix: &'a Helix) -> bool {
        let columns = self.columns(helix);
        let mut ends = helix.paired_ends.into_iter().zip([0, columns - 1]);
        columns == 0
            || ends.all(|(must, end)| !must || self.pairs(helix, self.column(helix, end)))
                && self.mispairs(helix) <= helix.mispairs_within(columns as usize)
    }

    /// `readable` are the positions of the sequence.
    fn has_strict_ends(&self, helix: &'a Helix, readable: &Range<usize>) -> bool {
        let mut ends = helix.strict_ends.into_iter().zip([-1, self.columns(helix)]);
        ends.all(|(is_strict, column)| {
            let is_free = |(position, &(strand, _)): (isize, &(usize, bool))| {
                readable.contains(&(position as usize))
                    && self
                        .neighbour(strand, position)
                        .is_none_or(|element| self.rules.helix_of[element].is_none())
            };
            let positions = self.column(helix, column);
            !(is_strict
                && positions.clone().zip(&helix.strands).all(is_free)
                && self.pairs(helix, positions))
        })
    }

    /// The element that has the letter at `position`, which is next to `strand`.
    fn neighbour(&self, strand: usize, position: isize) -> Option<usize> {
        let has_letters = |&element: &usize| !self.span(element).is_empty();
        if position < self.boundaries[strand] {
            (0..strand).rev().find(has_letters)
        } else {
            (strand + 1..self.rules.helix_of.len()).find(has_letters)
        }
    }

    /// What a walk needs for the shape of an element, and of its partner if that mirrors it.
    #[inline]
    fn shape(&self, element: usize) -> Option<(&'a CompiledShape, &'a [u8], Option<Facing<'a>>)> {
        let rules = self.rules;
        let facing = rules.helix_of[element].and_then(|number| {
            let helix = &rules.descriptor.helices[number];
            helix.is_mirrored.then(|| Facing {
                codes: &self.codes[self.span(helix.strands[1].0)],
                partners: &rules.partners[number],
                mispairs: helix.mispairs_within(0),
            })
        });
        let shape = rules.shapes[element].as_ref()?;
        Some((shape, &self.codes[self.span(element)], facing))
    }
}

/// A worker's memory for the checks.
#[derive(Debug, Default)]
pub(super) struct Checker {
    walk: Walk,
}

impl Checker {
    #[inline]
    pub fn holds(
        &mut self,
        check: Check,
        division: Division,
        readable: &Range<usize>,
        interrupt: &mut InterruptLatch,
    ) -> bool {
        let descriptor = &division.rules.descriptor;
        let element = match check {
            Check::Shape(element) => element,
            Check::Mirrored(helix) => descriptor.helices[helix].strands[0].0,
            Check::Columns(helix) => return division.has_good_columns(&descriptor.helices[helix]),
            Check::StrictEnds(helix) => {
                return division.has_strict_ends(&descriptor.helices[helix], readable);
            }
            Check::Site(site) => {
                let site = &descriptor.sites[site];
                let codes = site.positions.iter().map(|position| {
                    let (boundary, offset) = position.place();
                    division.codes[(division.boundaries[boundary] + offset) as usize]
                });
                return is_listed(&site.tuples, codes, descriptor.ambiguity);
            }
        };
        division
            .shape(element)
            .is_none_or(|(shape, codes, facing)| {
                let quick = facing
                    .is_none()
                    .then(|| shape.fits_exactly(codes))
                    .flatten();
                let mut walk = || self.walk.align(shape, codes, facing, usize::MAX, interrupt);
                quick.unwrap_or_else(|| walk().is_some())
            })
    }

    /// The fewest mismatches and insertions of an element of a match. The first strand of a helix
    /// has the mispairs too.
    pub fn edits(
        &mut self,
        division: Division,
        element: usize,
        interrupt: &mut InterruptLatch,
    ) -> usize {
        let rules = division.rules;
        let helix = rules.helix_of[element].map(|helix| &rules.descriptor.helices[helix]);
        let inexact = helix
            .filter(|helix| helix.strands[0].0 == element && helix.mispairs_within(usize::MAX) > 0);
        let of_shape = match division.shape(element) {
            Some((shape, codes, facing)) if shape.allows_edits() || inexact.is_some() => {
                self.walk.align_best(shape, codes, facing, interrupt)
            }
            _ => None,
        };
        let counted = inexact.filter(|helix| !helix.is_mirrored);
        of_shape.unwrap_or(0) + counted.map_or(0, |helix| division.mispairs(helix))
    }

    /// Visits each two letters of a match that pair: the number of their helix, and their positions.
    /// Of three strands the first two pair, and of four also the last two.
    pub fn for_each_pair(
        &mut self,
        division: Division,
        mut visit: impl FnMut(usize, usize, usize),
    ) {
        for (number, helix) in division.rules.descriptor.helices.iter().enumerate() {
            let is_exact = helix.mispairs_within(usize::MAX) == 0;
            let mut visit_column = |positions: &[isize]| {
                if is_exact || division.pairs(helix, positions.iter().copied()) {
                    for pair in positions.chunks_exact(2) {
                        visit(number, pair[0] as usize, pair[1] as usize);
                    }
                }
            };
            let (first, later) = (helix.strands[0].0, helix.strands[1].0);
            if let Some((shape, codes, facing @ Some(_))) = division.shape(first) {
                let never = &mut InterruptLatch::default();
                self.walk.align_best(shape, codes, facing, never);
                let is_kept = |insertion| !self.walk.insertions.contains(&insertion);
                let own = division.span(first).enumerate();
                let other = division.span(later).rev().enumerate();
                let own = own.filter(|&(index, _)| is_kept(Insertion::First(index)));
                let other = other.filter(|&(index, _)| is_kept(Insertion::Later(index)));
                for ((_, own), (_, other)) in own.zip(other) {
                    visit_column(&[own as isize, other as isize]);
                }
                continue;
            }
            for column in 0..division.columns(helix) {
                let mut positions = [0; 4];
                for (slot, position) in positions.iter_mut().zip(division.column(helix, column)) {
                    *slot = position;
                }
                visit_column(&positions[..helix.strands.len()]);
            }
        }
    }
}
