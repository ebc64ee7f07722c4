//! Calls that would run for hours stop when their flag is set, and leave nothing wrong behind.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use borealis_scanner::{
    Alphabet::Dna, Bounds, Edits, FilterScratch, Filters, Matcher, Pattern, Reference, Relation,
    Simd, Strand, Test, Text, Unit,
};

use crate::backtracking::gap;

const A: u32 = 1;
const G: u32 = 4;

fn load(letters: &str) -> Text {
    let mut text = Text::default();
    text.load(Simd::best(), Dna, letters.as_bytes(), Strand::Forward);
    text
}

fn matcher_for(pattern: &Pattern, text: &Text) -> (Matcher, Arc<AtomicBool>) {
    let (mut matcher, flag) = (Matcher::default(), Arc::<AtomicBool>::default());
    matcher.set_interrupt_flag(Arc::clone(&flag));
    let bounds = Bounds {
        end: text.len(),
        longest: usize::MAX,
        ..Bounds::default()
    };
    matcher.begin_track(pattern, bounds);
    (matcher, flag)
}

/// Calls `first` at position 0, and sets the flag while it runs.
fn interrupted_first(units: &[Unit], letters: &str) -> bool {
    let (pattern, text) = (Pattern::new(Dna, units), load(letters));
    let (mut matcher, flag) = matcher_for(&pattern, &text);
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(20));
        flag.store(true, Ordering::Relaxed);
    });
    matcher.first(&pattern, &text, 0)
}

#[test]
fn endless_backtracking_stops() {
    let named = (0..4).map(|name| Unit::Named(name, Box::new(gap(1, 1000))));
    let repeats = (0..4).map(|name| {
        Unit::Reference(Reference {
            name,
            reversed: false,
            relation: Relation::Same,
            edits: Edits::default(),
        })
    });
    let units: Vec<Unit> = named.chain(repeats).chain([Unit::End]).collect();
    assert!(!interrupted_first(&units, &"A".repeat(10_000)));
}

#[test]
fn one_unit_with_many_edits_stops() {
    let edits = Edits {
        mismatches: 255,
        deletions: 255,
        insertions: 255,
    };
    let word = Unit::Word(vec![G; 600], edits);
    assert!(!interrupted_first(&[word], &"A".repeat(2000)));
}

#[test]
fn a_match_is_found_again_once_the_flag_is_cleared() {
    let units = [gap(1, 9), gap(1, 9), Unit::Word(vec![G], Edits::default())];
    let (pattern, text) = (Pattern::new(Dna, &units), load("AAAAAGAA"));
    let (mut matcher, flag) = matcher_for(&pattern, &text);
    assert!(matcher.first(&pattern, &text, 0));
    flag.store(true, Ordering::Relaxed);
    assert!(!matcher.next(&pattern, &text));
    assert!(!matcher.first(&pattern, &text, 1));
    flag.store(false, Ordering::Relaxed);
    assert!(matcher.first(&pattern, &text, 1));
    assert_eq!(matcher.placed()[2].start, 5);
}

#[test]
fn a_filter_stops() {
    let filters = Filters::new(Dna, &[Test::Columns(vec![(0, A)], Edits::default())]);
    let text = load("AAAA");
    for is_set in [true, false] {
        let (mut scratch, mut passed) = (FilterScratch::default(), [Vec::new()]);
        scratch.set_interrupt_flag(Arc::new(AtomicBool::new(is_set)));
        filters.scan(Simd::best(), &text, 0..4, 0, &mut passed, &mut scratch);
        assert_eq!(passed[0].is_empty(), is_set);
    }
}
