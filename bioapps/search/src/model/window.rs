//! A worker's copy of the letters that it is searching.

use std::ops::Range;

use borealis_scanner::{Bounds, Strand};
use borealis_seqio::Batch;

/// One record, or a piece of it, in a window. Positions count along one strand of the window.
#[derive(Clone, Debug, Default)]
pub struct Segment {
    pub record: usize,
    pub record_len: u64,
    /// Where the strand's first letter is, or would be.
    pub origin: i64,
    /// The letters that the window has. Those of a circular record run on past its ends.
    pub letters: Range<usize>,
}

impl Segment {
    /// A position of the window as a position of the record's strand.
    pub fn to_record(&self, position: usize) -> u64 {
        (position as i64 - self.origin) as u64
    }

    pub fn to_window(&self, position: u64) -> usize {
        (position as i64 + self.origin).max(0) as usize
    }

    /// Where matches may start, given these positions of the record's strand: each letter, once.
    #[inline]
    pub fn starts_among(&self, positions: Range<u64>) -> Range<usize> {
        self.to_window(positions.start).max(self.letters.start)
            ..self.to_window(positions.end).min(self.letters.end)
    }

    pub fn bounds(&self, circular: bool) -> Bounds {
        Bounds {
            end: self.letters.end,
            longest: if circular {
                self.record_len as usize
            } else {
                usize::MAX
            },
            sequence_start: self.origin.try_into().ok(),
            sequence_end: Some(self.to_window(self.record_len)),
        }
    }

    /// A span of the window's `strand` as one of the record's forward strand. One that crosses the
    /// origin ends past the record's length.
    #[inline]
    pub fn forward_span(&self, strand: Strand, span: Range<usize>) -> Range<u64> {
        let start = match strand {
            Strand::Forward => self.to_record(span.start),
            Strand::Reverse => self
                .record_len
                .checked_sub(self.to_record(span.end))
                .unwrap_or_else(|| 2 * self.record_len - self.to_record(span.end)),
        };
        start..start + span.len() as u64
    }
}

/// Letters as typed, always of the forward strand.
#[derive(Debug, Default)]
pub struct Window {
    letters: Vec<u8>,
    segments: Vec<Segment>,
    /// The first segment that reaches into each stretch of 64 letters.
    index: Vec<u32>,
}

impl Window {
    pub fn letters(&self) -> &[u8] {
        &self.letters
    }

    pub fn segment_count(&self) -> usize {
        self.segments.len()
    }

    /// Copies whole records. `wrap` is how far a circular one runs on past each end.
    pub fn load_records(&mut self, batch: &Batch, records: Range<usize>, wrap: u64) {
        self.clear();
        if wrap == 0 {
            let text = batch.span(records.start).start..batch.span(records.end - 1).end;
            self.segments.extend(records.map(|record| {
                let span = batch.span(record);
                let letters = (span.start - text.start) as usize..(span.end - text.start) as usize;
                Segment {
                    record,
                    record_len: span.end - span.start,
                    origin: letters.start as i64,
                    letters,
                }
            }));
            batch
                .slices(text)
                .for_each(|slice| self.letters.extend_from_slice(slice));
        } else {
            for record in records {
                let span = batch.span(record);
                let (len, wrap) = (
                    (span.end - span.start) as i64,
                    wrap.min(span.end - span.start) as i64,
                );
                self.append(batch, record, -wrap..len + wrap);
            }
        }
        self.build_index();
    }

    /// Copies the `positions` of one strand of a record. They may run on past a circular one's ends.
    pub fn load_piece(
        &mut self,
        batch: &Batch,
        record: usize,
        strand: Strand,
        positions: Range<i64>,
    ) {
        self.clear();
        let span = batch.span(record);
        let (len, Range { start, end }) = ((span.end - span.start) as i64, positions);
        self.append(
            batch,
            record,
            if strand == Strand::Forward {
                start..end
            } else {
                len - end..len - start
            },
        );
        self.build_index();
    }

    /// Changes the letters of each record in place.
    pub fn edit_records(&mut self, edit: impl Fn(&mut [u8])) {
        for segment in &self.segments {
            edit(&mut self.letters[segment.letters.clone()]);
        }
    }

    fn clear(&mut self) {
        self.letters.clear();
        self.segments.clear();
    }

    fn append(&mut self, batch: &Batch, record: usize, positions: Range<i64>) {
        let (span, first) = (batch.span(record), self.letters.len());
        copy_around(batch, record, positions.clone(), &mut self.letters);
        let origin = first as i64 - positions.start;
        self.segments.push(Segment {
            record,
            record_len: span.end - span.start,
            origin,
            letters: first..self.letters.len(),
        });
    }

    fn build_index(&mut self) {
        self.index.clear();
        for (number, segment) in self.segments.iter().enumerate() {
            self.index
                .resize(segment.letters.end.div_ceil(64), number as u32);
        }
    }

    /// The number of the segment that holds a position of `strand`, or of a neighbour if none does.
    #[inline]
    pub fn segment_at(&self, strand: Strand, position: usize) -> usize {
        let position = if strand == Strand::Forward {
            position
        } else {
            self.letters.len() - 1 - position
        };
        let mut number = self.index[position / 64] as usize;
        while self.segments[number].letters.end <= position {
            number += 1;
        }
        number
    }

    /// A segment, with its positions counted along `strand`.
    #[inline]
    pub fn segment(&self, number: usize, strand: Strand) -> Segment {
        let (segment, len) = (self.segments[number].clone(), self.letters.len());
        if strand == Strand::Forward {
            return segment;
        }
        let origin = len as i64 - segment.origin - segment.record_len as i64;
        Segment {
            origin,
            letters: len - segment.letters.end..len - segment.letters.start,
            ..segment
        }
    }
}

/// Appends `positions` of a record to `out`, going round where they lie outside it.
pub fn copy_around(batch: &Batch, record: usize, mut positions: Range<i64>, out: &mut Vec<u8>) {
    let span = batch.span(record);
    let len = (span.end - span.start) as i64;
    while !positions.is_empty() && len > 0 {
        let from = match positions.start {
            inside if (0..len).contains(&inside) => inside,
            outside => outside.rem_euclid(len),
        };
        let count = (positions.end - positions.start).min(len - from);
        let text = span.start + from as u64..span.start + (from + count) as u64;
        batch
            .slices(text)
            .for_each(|slice| out.extend_from_slice(slice));
        positions.start += count;
    }
}
