mod cases;
mod folders;
mod generate;
mod inputs;
mod oracle;
mod properties;
mod splitting;
mod unpacking;

use std::ops::Range;
use std::path::PathBuf;

use tempfile::TempDir;

use crate::{Batch, Error, Input, Options, Position, Reader, Scratch, Step, Warning};
use oracle::Record;

/// Files that last as long as this value.
struct Files {
    paths: Vec<PathBuf>,
    _folder: TempDir,
}

impl Files {
    fn new(contents: &[impl AsRef<[u8]>]) -> Self {
        let folder = TempDir::new().unwrap();
        let path = |index| folder.path().join(format!("f{index}"));
        let paths: Vec<PathBuf> = (0..contents.len()).map(path).collect();
        for (path, content) in paths.iter().zip(contents) {
            std::fs::write(path, content).unwrap();
        }
        Self {
            paths,
            _folder: folder,
        }
    }

    fn inputs(&self) -> Vec<Input> {
        self.paths.iter().map(Input::path).collect()
    }

    fn read(&self, options: Options) -> Result<Read, Error> {
        read(Reader::open(self.inputs(), options)?)
    }
}

#[derive(Debug, Default)]
struct Read {
    records: Vec<Record>,
    positions: Vec<Position>,
    /// The letters of each record that belong to the share.
    owned: Vec<Range<u64>>,
    warnings: Vec<Warning>,
    next_share: Option<Position>,
    input_bytes: u64,
    jobs: usize,
}

fn read(reader: Reader) -> Result<Read, Error> {
    let mut read = Read::default();
    read_into(reader, &mut read).map(|()| read)
}

/// Reads to the end, running a few jobs and errands ahead and out of order as workers would.
fn read_into(mut reader: Reader, read: &mut Read) -> Result<(), Error> {
    let (mut assembler, mut scratch) = (reader.assembler(), Scratch::default());
    let mut rng = fastrand::Rng::with_seed(0);
    let (mut errands, mut has_ended) = (Vec::new(), false);
    while !assembler.is_done() && !has_ended {
        let mut jobs = Vec::new();
        for _ in 0..3 {
            match reader.next_step() {
                Step::Job(job) => jobs.push(job),
                Step::Errand(errand) => errands.push(errand),
                Step::Wait => assert!(!errands.is_empty(), "it waits for nothing"),
                Step::End => has_ended = true,
            }
        }
        for _ in 0..rng.usize(..=errands.len()) {
            errands
                .swap_remove(rng.usize(..errands.len()))
                .run(&mut scratch);
        }
        read.jobs += jobs.len();
        let run = |job: crate::Job| job.run(&mut scratch);
        let blocks: Vec<_> = jobs.into_iter().rev().map(run).collect();
        for block in blocks.into_iter().rev() {
            for batch in assembler.push(block)? {
                read.add(&batch);
                batch.check()?;
            }
        }
    }
    read.warnings = assembler.finish();
    read.next_share = assembler.next_share();
    Ok(())
}

impl Read {
    /// Takes the records of `batch`, and checks what every batch promises.
    fn add(&mut self, batch: &Batch) {
        let text = |range| batch.slices(range).collect::<Vec<_>>().concat();
        let mut start = 0;
        for i in 0..batch.count() {
            let span = batch.span(i);
            assert_eq!(span.start, start);
            start = span.end + 1;
            assert_eq!(text(span.end..start), b"\n");
            assert_eq!(
                [batch.record_at(span.start), batch.record_at(span.end)],
                [i, i]
            );
            assert!(
                batch
                    .slices(span.clone())
                    .rev()
                    .all(|slice| !slice.is_empty())
            );
            self.owned
                .push(batch.part().unwrap_or(0..span.end - span.start));
            self.positions.push(batch.position(i));
            self.records.push(Record {
                id: batch.id(i).into(),
                description: batch.description(i).into(),
                letters: String::from_utf8(text(span)).unwrap(),
            });
        }
        assert!(start > 0 && start == batch.text_len());
        self.input_bytes += batch.input_bytes();
    }
}
