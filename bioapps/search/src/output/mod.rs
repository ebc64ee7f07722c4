//! The output formats, and where the output goes.

mod descriptor;
mod destination;
pub mod durable;
mod file_column;
mod file_counts;
mod flanked;
mod format;
mod gff_ids;
mod knot;
mod motif;
mod partial_files;
mod ps_scan;
mod saved_hits;
mod stability;
mod text;
mod text_sink;

use borealis_scanner::profile::Order;

pub use self::descriptor::DescriptorFormat;
use self::descriptor::RNAMOTIF_HEADER;
pub use self::destination::{Destination, Outlet, save_file, write_error};
pub use self::file_column::FileColumn;
pub use self::flanked::FlankStyle;
pub use self::format::Format;
pub use self::knot::KnotFormat;
use self::knot::KnotScratch;
pub use self::motif::MotifFormat;
pub use self::partial_files::remove_partial_files;
pub use self::ps_scan::{PsFormat, confirm_together};
pub use self::saved_hits::SavedHits;
pub use self::text::printable;
use self::text::{TextCell, put};
pub use self::text_sink::TextSink;
use crate::error::{Error, Result};
use crate::model::{Flanks, Hit, HitMaker, Language, Match, Query, Scoring};

const FASTA_WIDTH: usize = 60;
const GFF_HEADER: &str = "##gff-version 3\n";
/// bedtools takes a line that starts with one of these, in either case, for a header.
const BED_HEADERS: [&str; 6] = ["#", "!", ">", "track", "browser", "visibility"];

/// What a worker makes of a hit: a [`Format`] as it applies to patterns or to motifs, or no text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    Knot(KnotFormat),
    Motif(MotifFormat),
    Descriptor(DescriptorFormat),
    /// The number of hits of each pattern.
    KnotCounts,
    MotifCounts,
    /// Nothing: the writer lists the records.
    Ids,
    /// A [`Hit`].
    Values,
}

impl Layout {
    pub fn of(format: Format, language: Language) -> Result<Self> {
        let (layout, searched) = match language {
            Language::PatScan(_) => (Self::of_patterns(format), "PatScan patterns"),
            Language::Prosite { .. } => (Self::of_motifs(format), "PROSITE motifs"),
        };
        layout.ok_or_else(|| Error::usage(format!("the format {format} is not for {searched}")))
    }

    fn of_patterns(format: Format) -> Option<Self> {
        let descriptor = |format| Some(Self::Descriptor(format));
        let robo_fasta = |has_bars| descriptor(DescriptorFormat::RoboFasta { has_bars });
        Some(Self::Knot(match format {
            Format::Tsv => KnotFormat::Tsv,
            Format::Bed => KnotFormat::Bed,
            Format::Gff3 => KnotFormat::Gff3,
            Format::Jsonl => KnotFormat::Jsonl,
            Format::Fasta => KnotFormat::Fasta,
            Format::Dbn => KnotFormat::Dbn,
            Format::Patscan => KnotFormat::Patscan,
            Format::Count => return Some(Self::KnotCounts),
            Format::Ids => return Some(Self::Ids),
            Format::RnaMotif => return descriptor(DescriptorFormat::Motif),
            Format::RnaRobo => return descriptor(DescriptorFormat::Robo),
            Format::RnaRoboFasta => return robo_fasta(false),
            Format::RnaRoboSeparated => return robo_fasta(true),
            Format::Pff | Format::Scan => return None,
        }))
    }

    fn of_motifs(format: Format) -> Option<Self> {
        Some(Self::Motif(match format {
            Format::Tsv => MotifFormat::Tsv,
            Format::Bed => MotifFormat::Bed,
            Format::Gff3 => MotifFormat::Gff3,
            Format::Jsonl => MotifFormat::Jsonl,
            Format::Fasta => MotifFormat::Fasta,
            Format::Pff => MotifFormat::PsScan(PsFormat::Pff),
            Format::Scan => MotifFormat::PsScan(PsFormat::Scan),
            Format::Count => return Some(Self::MotifCounts),
            Format::Ids => return Some(Self::Ids),
            _ => return None,
        }))
    }

    /// The order of one profile's hits in a protein. The formats of `ps_scan.pl` keep its order.
    pub fn profile_order(self) -> Order {
        match self {
            Self::Motif(MotifFormat::PsScan(_)) => Order::AsPfscan,
            _ => Order::ByStart,
        }
    }

    pub fn is_bed(self) -> bool {
        matches!(
            self,
            Self::Knot(KnotFormat::Bed) | Self::Motif(MotifFormat::Bed)
        )
    }

    fn header(self, queries: &[Query]) -> String {
        match self {
            Self::Knot(format) => format.header(queries),
            Self::Motif(format) => format.header().to_owned(),
            Self::Descriptor(format) => {
                let described = queries.iter().flat_map(|query| &query.described);
                described.map(|one| format.header(one)).collect()
            }
            Self::KnotCounts | Self::MotifCounts | Self::Ids | Self::Values => String::new(),
        }
    }

    /// What stands around the hits of these queries.
    pub fn frame(self, queries: &[Query]) -> Frame {
        let row = |cells: &[&str]| {
            let mut row = Vec::new();
            cells
                .iter()
                .for_each(|cell| put!(&mut row, TextCell(cell), "\t"));
            row.pop();
            String::from_utf8_lossy(&row).into_owned()
        };
        let (heading, rows) = match self {
            Self::KnotCounts => {
                let names = queries.iter().flat_map(Query::counted_names);
                ("pattern\thits\n", names.map(|name| row(&[name])).collect())
            }
            Self::MotifCounts => {
                let labels = queries.iter().map(|query| &query.label);
                let rows = labels.map(|label| row(&[&label.key, &label.name]));
                ("accession\tname\thits\n", rows.collect())
            }
            _ => ("", Vec::new()),
        };
        Frame {
            header: self.header(queries),
            heading: heading.to_owned(),
            rows,
            files: Vec::new(),
        }
    }
}

/// Whether the table has a column for the scores of descriptors.
fn has_scores(queries: &[Query]) -> bool {
    queries.iter().any(|query| query.scoring() != Scoring::None)
}

/// The output without its hits. A cluster job stores it for the merge.
#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub struct Frame {
    pub header: String,
    /// The table of `--count`, without the counts.
    heading: String,
    rows: Vec<String>,
    /// The inputs, if that table has rows for each.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    files: Vec<String>,
}

impl Frame {
    /// Whether the header is left out if there is no hit.
    pub fn is_header_for_hits(&self) -> bool {
        self.header.starts_with(RNAMOTIF_HEADER)
    }

    /// What follows the hits, given how many each query had.
    pub fn footer(&self, hits: &[u64]) -> String {
        let rows = self
            .rows
            .iter()
            .zip(hits)
            .map(|(row, hits)| format!("{row}\t{hits}\n"));
        std::iter::once(self.heading.clone()).chain(rows).collect()
    }
}

/// A worker's means of turning hits into text.
pub struct Formatter {
    layout: Layout,
    file_column: Option<FileColumn>,
    /// The id of the last record that had a hit, escaped if it is for a table, and that record's number.
    id: String,
    record: Option<u64>,
    knots: KnotScratch,
    values: HitMaker,
    flanks: Option<(FlankStyle, Flanks)>,
}

impl Formatter {
    pub fn new(layout: Layout, queries: &[Query], flanks: Option<Flanks>, with_file: bool) -> Self {
        Self {
            flanks: FlankStyle::of(layout).ok().zip(flanks),
            layout,
            file_column: FileColumn::of(layout).ok().flatten().filter(|_| with_file),
            id: String::new(),
            record: None,
            knots: KnotScratch::new(queries),
            values: HitMaker::default(),
        }
    }

    /// Writes what stands before the first hit of a track.
    #[inline]
    pub fn write_heading(&mut self, hit: &Match, out: &mut Vec<u8>) {
        if self.record != Some(hit.track.record) {
            self.record = Some(hit.track.record);
            self.id.clear();
            let id = hit.batch.id(hit.segment.record);
            match self.layout {
                Layout::Knot(KnotFormat::Tsv) | Layout::Motif(MotifFormat::Tsv) => {
                    let mut cell = std::mem::take(&mut self.id).into_bytes();
                    put!(&mut cell, TextCell(&printable(&id)));
                    self.id = String::from_utf8(cell).expect("a cell changes only ASCII bytes");
                }
                _ => self.id.push_str(&id),
            }
        }
        if let Layout::Motif(format) = self.layout {
            format.write_heading(hit, &self.id, out);
        }
    }

    /// Writes a hit of the track whose heading was written last, or returns it as a value.
    #[inline]
    pub fn write_hit(&mut self, hit: &Match, out: &mut Vec<u8>) -> Option<Box<Hit>> {
        let first = out.len();
        if let Some((_, flanks)) = &mut self.flanks {
            flanks.load(hit);
        }
        match self.layout {
            Layout::Knot(format) => format.write(hit, &self.id, &mut self.knots, out),
            Layout::Descriptor(format) => format.write(hit, &self.id, out),
            Layout::Motif(format) => format.write(hit, &self.id, out),
            Layout::KnotCounts | Layout::MotifCounts | Layout::Ids => {}
            Layout::Values => {
                let flanks = self.flanks.as_ref().map(|(_, flanks)| flanks);
                return Some(Box::new(self.values.make(hit, flanks)));
            }
        }
        if let Some((style, flanks)) = &self.flanks {
            style.extend_hit(hit, flanks, first, out);
        }
        if let Some(column) = self.file_column {
            column.add(hit, first, out);
        }
        None
    }
}

/// A warning if readers of BED would drop the hits of the record with this id.
pub fn bed_warning(id: &str) -> Option<String> {
    let is_start = |start: &&str| {
        id.get(..start.len())
            .is_some_and(|own| own.eq_ignore_ascii_case(start))
    };
    let column_title = id.eq_ignore_ascii_case("chrom").then_some("chrom");
    let start = BED_HEADERS.into_iter().find(is_start).or(column_title)?;
    Some(format!(
        "the id `{id}` starts with `{start}`, so bedtools and genome browsers take its BED lines \
         for headers and drop them; rename such records"
    ))
}

fn write_fasta_lines(hit: &Match, out: &mut Vec<u8>) {
    for start in hit.span.clone().step_by(FASTA_WIDTH) {
        hit.write_letters(start..hit.span.end.min(start + FASTA_WIDTH), out);
        out.push(b'\n');
    }
}
