//! The energies of a hit, in each format.

use super::text::put;
use crate::model::{Folded, Match, rate_text};

pub(super) const COLUMNS: &str = "\tenergy\tmargin\tchance_per_mb";

/// Each name and value.
fn fields(Folded { stability, .. }: &Folded) -> impl Iterator<Item = (&'static str, String)> {
    let values = [
        format!("{:.2}", stability.energy),
        format!("{:.2}", stability.margin),
        rate_text(stability.chance_per_mb),
    ];
    COLUMNS.split('\t').skip(1).zip(values)
}

#[inline]
pub(super) fn write_cells(hit: &Match, out: &mut Vec<u8>) {
    if let Some(folded) = hit.folded {
        fields(folded).for_each(|(_, value)| put!(out, "\t", &value));
    }
}

/// Writes each name with `before` and `after` it, and then its value.
pub(super) fn write_named(hit: &Match, before: &str, after: &str, out: &mut Vec<u8>) {
    if let Some(folded) = hit.folded {
        fields(folded).for_each(|(name, value)| put!(out, before, name, after, &value));
    }
}

/// BED takes whole numbers from 0 to 1000: here, the margin in tenths, or else the edits.
pub(super) fn bed_score(hit: &Match) -> u64 {
    let tenths = (hit.folded).map(|folded| (folded.stability.rank().max(0) as u64 + 5) / 10);
    tenths.unwrap_or_else(|| hit.edits()).min(1000)
}
