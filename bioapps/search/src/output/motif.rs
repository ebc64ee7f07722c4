//! The formats of motifscan.

use std::ops::Range;

use super::ps_scan::{self, PsFormat};
use super::text::{GffId, GffValue, Json, TextCell, put};
use super::{GFF_HEADER, write_fasta_lines};
use crate::model::{Label, Match};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MotifFormat {
    Tsv,
    Bed,
    Gff3,
    Jsonl,
    Fasta,
    PsScan(PsFormat),
}

impl MotifFormat {
    pub(super) fn header(self) -> &'static str {
        match self {
            Self::Tsv => "seq_id\tstart\tend\taccession\tname\tmatch\tscore\tlevel\tdescription\n",
            Self::Gff3 => GFF_HEADER,
            _ => "",
        }
    }

    pub(super) fn write_heading(self, hit: &Match, id: &str, out: &mut Vec<u8>) {
        if let Self::PsScan(format) = self {
            format.write_heading(hit, id, out);
        }
    }

    pub(super) fn write(self, hit: &Match, id: &str, out: &mut Vec<u8>) {
        let (
            Range { start, end },
            Label {
                key,
                name,
                description,
                ..
            },
        ) = (hit.forward_span(), &*hit.query.label);
        match self {
            Self::Tsv => {
                put!(
                    out,
                    id,
                    "\t",
                    start + 1,
                    "\t",
                    end,
                    "\t",
                    TextCell(key),
                    "\t",
                    TextCell(name),
                    "\t"
                );
                hit.write_letters(hit.span.clone(), out);
                out.push(b'\t');
                write_score(hit, "", out);
                out.push(b'\t');
                write_level(hit, "", out);
                put!(out, "\t", TextCell(description), "\n");
            }
            Self::Bed => {
                let score = hit
                    .rating
                    .score()
                    .map_or(0, |score| score.round().min(1000.0) as u64);
                put!(
                    out, id, "\t", start, "\t", end, "\t", key, "\t", score, "\t.\n"
                );
            }
            Self::Gff3 => write_gff3(hit, id, out),
            Self::Jsonl => write_json(hit, id, out),
            Self::Fasta => {
                put!(out, ">", id, "/", start + 1, "-", end, " ", key);
                put!(out, if name.is_empty() { "" } else { " " }, name, "\n");
                write_fasta_lines(hit, out);
            }
            Self::PsScan(format) => format.write(hit, id, out),
        }
    }
}

#[inline]
fn write_score(hit: &Match, absent: &str, out: &mut Vec<u8>) {
    match hit.rating.profile.map(|hit| (hit.score, hit.raw_score)) {
        None => put!(out, absent),
        Some((Some(score), _)) => put!(out, &format!("{score:.3}")),
        Some((None, raw_score)) => put!(out, &raw_score.to_string()),
    }
}

#[inline]
fn write_level(hit: &Match, absent: &str, out: &mut Vec<u8>) {
    match hit.rating.level {
        None => put!(out, absent),
        Some(level) => put!(out, &level.to_string()),
    }
}

fn write_gff3(hit: &Match, id: &str, out: &mut Vec<u8>) {
    let (span, label) = (hit.forward_span(), &hit.query.label);
    put!(
        out,
        GffId(id),
        "\tmotifscan\tprotein_match\t",
        span.start + 1,
        "\t",
        span.end,
        "\t"
    );
    write_score(hit, ".", out);
    put!(out, "\t.\t.\tName=", GffValue(&label.key));
    for (attribute, value) in [(";Alias=", &label.name), (";Note=", &label.description)] {
        if !value.is_empty() {
            put!(out, attribute, GffValue(value));
        }
    }
    if let Some(level) = hit.rating.level {
        put!(out, &format!(";level={level}"));
    }
    out.push(b'\n');
}

fn write_json(hit: &Match, id: &str, out: &mut Vec<u8>) {
    let (span, label) = (hit.forward_span(), &hit.query.label);
    put!(out, "{\"seq_id\":", Json(id), ",\"start\":", span.start + 1);
    put!(
        out,
        ",\"end\":",
        span.end,
        ",\"accession\":",
        Json(&label.key)
    );
    put!(out, ",\"name\":", Json(&label.name), ",\"match\":\"");
    hit.write_letters(hit.span.clone(), out);
    put!(out, "\",\"score\":");
    write_score(hit, "null", out);
    put!(out, ",\"level\":");
    write_level(hit, "null", out);
    put!(out, ",\"description\":", Json(&label.description));
    if let Some(profile) = hit.rating.profile {
        put!(
            out,
            &format!(",\"raw_score\":{}", profile.raw_score),
            ",\"alignment\":\""
        );
        out.extend(ps_scan::alignment(hit));
        out.push(b'"');
    }
    if let Some(tag) = hit.rating.tag {
        put!(out, ",\"tag\":", Json(tag));
    }
    put!(out, "}\n");
}
