//! The formats of knotsearch.

use std::ops::Range;

use borealis_scanner::Strand;

use super::text::{GffId, GffValue, Json, TextCell, put};
use super::{GFF_HEADER, has_scores, stability, write_fasta_lines};
use crate::model::{Brackets, Match, Query, ScoreValue};

/// In tsv, a longer unit shows only its ends.
const LONGEST_SHOWN: usize = 200;
const SHOWN_END: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KnotFormat {
    Tsv,
    Bed,
    Gff3,
    Jsonl,
    Fasta,
    Dbn,
    Patscan,
}

impl KnotFormat {
    pub(super) fn header(self, queries: &[Query]) -> String {
        const PLACE: &str = "seq_id\tstart\tend\tstrand\tpattern";
        let has_energies = queries.iter().any(|query| query.folding.is_some());
        let energies = if has_energies { stability::COLUMNS } else { "" };
        let score = if has_scores(queries) { "\tscore" } else { "" };
        match self {
            Self::Tsv if queries.iter().any(Query::is_fold) => {
                format!("{PLACE}{energies}\tsequence\tstructure\n")
            }
            Self::Tsv => format!("{PLACE}\tedits\tunits\tstructure{score}{energies}\n"),
            Self::Gff3 => GFF_HEADER.to_owned(),
            _ => String::new(),
        }
    }

    #[inline]
    pub(super) fn write(self, hit: &Match, id: &str, scratch: &mut KnotScratch, out: &mut Vec<u8>) {
        match self {
            Self::Tsv => scratch.write_row(hit, id, out),
            Self::Bed => write_bed(hit, id, out),
            Self::Gff3 => write_gff(hit, id, out),
            Self::Jsonl => write_json(hit, id, scratch.structure.of(hit), out),
            Self::Fasta => {
                write_title(hit, id, out);
                write_fasta_lines(hit, out);
            }
            Self::Dbn => {
                write_title(hit, id, out);
                write_with_marks(hit, b'\n', scratch.structure.of(hit), out);
            }
            Self::Patscan => write_patscan(hit, id, out),
        }
    }
}

/// What a worker keeps from one hit to the next.
pub(super) struct KnotScratch {
    has_scores: bool,
    structure: Brackets,
    /// The last name as a cell of the table, and the pattern and the word that it belongs to.
    name: Vec<u8>,
    name_owner: Option<(u32, Option<u32>)>,
}

impl KnotScratch {
    pub fn new(queries: &[Query]) -> Self {
        Self {
            has_scores: has_scores(queries),
            structure: Brackets::default(),
            name: Vec::new(),
            name_owner: None,
        }
    }

    fn write_row(&mut self, hit: &Match, id: &str, out: &mut Vec<u8>) {
        let Range { start, end } = hit.forward_span();
        let owner = (hit.track.pattern, hit.word);
        if self.name_owner.replace(owner) != Some(owner) {
            self.name.clear();
            put!(&mut self.name, TextCell(hit.name()));
        }
        put!(out, id, "\t", start + 1, "\t", end);
        put!(out, "\t", hit.sign(), "\t", &self.name[..]);
        if hit.query.is_fold() {
            stability::write_cells(hit, out);
            out.push(b'\t');
            return write_with_marks(hit, b'\t', self.structure.of(hit), out);
        }
        put!(out, "\t", hit.edits(), "\t");
        write_table_units(hit, self.structure.of(hit), out);
        match hit.score {
            Some(ScoreValue::Text(text)) => put!(out, "\t", TextCell(text)),
            Some(number) => put!(out, "\t", &number.to_string()),
            None if self.has_scores => out.push(b'\t'),
            None => {}
        }
        stability::write_cells(hit, out);
        out.push(b'\n');
    }
}

fn write_bed(hit: &Match, id: &str, out: &mut Vec<u8>) {
    let Range { start, end } = hit.forward_span();
    put!(out, id, "\t", start, "\t", end, "\t", hit.name());
    put!(out, "\t", stability::bed_score(hit), "\t", hit.sign(), "\n");
}

/// The first line of a FASTA record.
fn write_title(hit: &Match, id: &str, out: &mut Vec<u8>) {
    let Range { start, end } = hit.forward_span();
    put!(out, ">", id, ":", start + 1, "-", end);
    put!(out, "(", hit.sign(), ") ", hit.name());
    stability::write_named(hit, " ", "=", out);
    out.push(b'\n');
}

fn write_patscan(hit: &Match, id: &str, out: &mut Vec<u8>) {
    let Range { start, end } = hit.forward_span();
    let (from, to) = match hit.track.strand {
        Strand::Forward => (start + 1, end),
        Strand::Reverse => (end, start + 1),
    };
    put!(out, ">", id, ":[", from, ",", to, "]\n");
    for unit in hit.placed {
        hit.write_letters(unit.start..unit.end, out);
        out.push(b' ');
    }
    out.push(b'\n');
}

fn write_table_units(hit: &Match, marks: &[u8], out: &mut Vec<u8>) {
    for (index, unit) in hit.placed.iter().enumerate() {
        if index > 0 {
            out.push(b' ');
        }
        if unit.start == unit.end {
            out.push(b'.');
        }
        abbreviate(unit.start..unit.end, out, |part, out| {
            hit.write_letters(part, out)
        });
    }
    out.push(b'\t');
    if marks.len() <= LONGEST_SHOWN {
        return out.extend_from_slice(marks);
    }
    for unit in hit.placed {
        let part = unit.start - hit.span.start..unit.end - hit.span.start;
        abbreviate(part, out, |part, out| out.extend_from_slice(&marks[part]));
    }
}

/// Writes all the letters, `between`, their marks and the end of the line.
fn write_with_marks(hit: &Match, between: u8, marks: &[u8], out: &mut Vec<u8>) {
    hit.write_letters(hit.span.clone(), out);
    out.push(between);
    out.extend_from_slice(marks);
    out.push(b'\n');
}

/// Writes `part`, or its two ends around `~N~` for the N letters left out.
#[inline(always)]
fn abbreviate(part: Range<usize>, out: &mut Vec<u8>, write: impl Fn(Range<usize>, &mut Vec<u8>)) {
    if part.len() <= LONGEST_SHOWN {
        return write(part, out);
    }
    write(part.start..part.start + SHOWN_END, out);
    put!(out, "~", (part.len() - 2 * SHOWN_END) as u64, "~");
    write(part.end - SHOWN_END..part.end, out);
}

/// The named units and the back-references of a hit, from left to right: the name, whether it is a
/// back-reference, and the place.
fn named_parts<'a>(hit: &'a Match) -> Vec<(&'a str, bool, Range<usize>)> {
    let names = &hit.query.names;
    let named = names
        .iter()
        .filter_map(|name| Some((&*name.name, false, name.span(hit.placed)?)));
    let mut parts: Vec<_> = named
        .chain(
            hit.references()
                .map(|(name, part)| (&*names[name].name, true, part)),
        )
        .collect();
    parts.sort_by_key(|(_, _, part)| part.start);
    parts
}

fn write_gff(hit: &Match, id: &str, out: &mut Vec<u8>) {
    let (span, name) = (hit.forward_span(), hit.name());
    let columns = |kind: &str, span: Range<u64>, out: &mut Vec<u8>| {
        put!(
            out,
            GffId(id),
            "\tknotsearch\t",
            kind,
            "\t",
            span.start + 1,
            "\t",
            span.end,
            "\t.\t",
            hit.sign(),
            "\t.\t"
        );
    };
    // A worker cannot know whether another has written this landmark: `UniqueIds` drops repeats.
    if span.end > hit.segment.record_len {
        put!(
            out,
            GffId(id),
            "\tknotsearch\tregion\t1\t",
            hit.segment.record_len
        );
        put!(out, "\t.\t.\t.\tID=", GffValue(id), ";Is_circular=true\n");
    }
    let mut feature = Vec::new();
    put!(
        &mut feature,
        GffValue(id),
        ":",
        span.start + 1,
        "-",
        span.end,
        hit.sign(),
        ":",
        GffValue(name)
    );
    // With --overlap all, hits may differ only in how their units share the span.
    for unit in hit.placed {
        put!(&mut feature, ".", (unit.end - unit.start) as u64);
    }
    columns("match", span, out);
    put!(out, "ID=");
    out.extend_from_slice(&feature);
    put!(out, ";Name=", GffValue(name), ";edits=", hit.edits());
    if let Some(score) = hit.score {
        put!(out, ";score=", GffValue(&score.to_string()));
    }
    stability::write_named(hit, ";", "=", out);
    out.push(b'\n');
    for (name, is_partner, part) in named_parts(hit)
        .into_iter()
        .filter(|(_, _, part)| !part.is_empty())
    {
        columns("match_part", hit.forward_span_of(&part), out);
        put!(out, "Parent=");
        out.extend_from_slice(&feature);
        put!(
            out,
            ";Name=",
            GffValue(name),
            if is_partner { "_partner\n" } else { "\n" }
        );
    }
    put!(out, "###\n");
}

fn write_json(hit: &Match, id: &str, marks: &[u8], out: &mut Vec<u8>) {
    let span = hit.forward_span();
    put!(
        out,
        "{\"seq_id\":",
        Json(id),
        ",\"start\":",
        span.start + 1,
        ",\"end\":",
        span.end
    );
    put!(
        out,
        ",\"strand\":\"",
        hit.sign(),
        "\",\"pattern\":",
        Json(hit.name()),
        ",\"edits\":",
        hit.edits(),
        ",\"units\":["
    );
    for (index, unit) in hit.placed.iter().enumerate() {
        put!(out, if index == 0 { "\"" } else { ",\"" });
        hit.write_letters(unit.start..unit.end, out);
        out.push(b'"');
    }
    put!(out, "],\"structure\":\"");
    out.extend_from_slice(marks);
    put!(out, "\",\"names\":{");
    for (index, (name, _, part)) in named_parts(hit)
        .into_iter()
        .filter(|(_, is_partner, _)| !is_partner)
        .enumerate()
    {
        let span = hit.forward_span_of(&part);
        put!(
            out,
            if index == 0 { "" } else { "," },
            Json(name),
            ":{\"start\":",
            span.start + 1,
            ",\"end\":",
            span.end,
            "}"
        );
    }
    out.push(b'}');
    match hit.score {
        Some(score) if score.number().is_some_and(f64::is_finite) => {
            put!(out, ",\"score\":", &score.to_string());
        }
        Some(score) => put!(out, ",\"score\":", Json(&score.to_string())),
        None => {}
    }
    stability::write_named(hit, ",\"", "\":", out);
    put!(out, "}\n");
}
