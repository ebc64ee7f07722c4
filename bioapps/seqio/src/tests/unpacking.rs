//! Compressed files and 2bit on many workers, whole and damaged.

use std::io::Write;

use fastrand::Rng;

use super::cases::dna;
use super::{Files, Read, generate, oracle, read_into};
use crate::gzip::Page;
use crate::job::Work;
use crate::source::Payload;
use crate::{Alphabet, ErrorKind, Options, Reader, Scratch, Share, Step};

/// Gzip in many small blocks, so that leaps find some.
pub fn gzip_in_blocks(rng: &mut Rng, bytes: &[u8]) -> Vec<u8> {
    let level = flate2::Compression::new(rng.u32(2..7));
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), level);
    for piece in bytes.chunks(rng.usize(500..4000)) {
        encoder.write_all(piece).unwrap();
        encoder.flush().unwrap();
    }
    encoder.finish().unwrap()
}

fn in_parts(rng: &mut Rng, bytes: &[u8], pack: fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
    let parts = bytes.chunks(rng.usize(bytes.len() / 6..bytes.len()));
    parts.flat_map(pack).collect()
}

fn xz_in_blocks(bytes: &[u8]) -> Vec<u8> {
    let mut options = lzma_rust2::XzOptions::with_preset(0);
    options.lzma_options.dict_size = 4096;
    options.set_block_size(4096.try_into().ok());
    let mut encoder = lzma_rust2::XzWriter::new(Vec::new(), options).unwrap();
    bytes
        .chunks(4096)
        .for_each(|b| encoder.write_all(b).unwrap());
    encoder.finish().unwrap()
}

fn packed(rng: &mut Rng, bytes: &[u8]) -> Vec<u8> {
    let (front, back) = bytes.split_at(rng.usize(..bytes.len()));
    match rng.u8(..8) {
        0 => in_parts(rng, bytes, generate::zstd),
        1 => in_parts(rng, bytes, xz_in_blocks),
        2 => generate::bzip2(bytes),
        3 => [
            gzip_in_blocks(rng, front),
            vec![0; 9],
            gzip_in_blocks(rng, back),
        ]
        .concat(),
        4 => [gzip_in_blocks(rng, front), generate::bgzip(back, 5000)].concat(),
        _ => gzip_in_blocks(rng, bytes),
    }
}

fn options(rng: &mut Rng) -> Options {
    Options {
        job_bytes: rng.usize(300..9000),
        workers: rng.usize(1..7),
        ..dna()
    }
}

#[test]
fn many_packed_files_give_the_oracles_records_and_resume() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let texts: Vec<_> = (0..rng.usize(1..4))
            .map(|_| generate::genome(rng, 40_000))
            .collect();
        let stored: Vec<_> = texts.iter().map(|t| packed(rng, t.as_bytes())).collect();
        let (files, expected) = (
            Files::new(&stored),
            oracle::parse(&texts.concat(), Alphabet::Dna),
        );
        let read = files.read(options(rng)).unwrap();
        assert!(read.records == expected, "seed {seed}");
        let from = rng.usize(..expected.len());
        let resume = Some(read.positions[from]);
        let rest = files
            .read(Options {
                resume,
                ..options(rng)
            })
            .unwrap();
        assert!(rest.records == expected[from..], "seed {seed}");
        assert_eq!(rest.positions, read.positions[from..], "seed {seed}");
    }
}

#[test]
fn files_with_a_head_start_read_as_on_one_worker_up_to_any_fault() {
    let (mut faults, mut saved_jobs) = (0, 0);
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let file = |rng: &mut Rng| {
            let mut text = generate::genome(rng, 8000).into_bytes();
            match rng.u8(..40) {
                0 => text.extend(b"\n>late\nAC?GT\n"),
                1 => text.extend(b"\n>\nACGT\n"),
                2 => return Vec::new(),
                _ => {}
            }
            let mut bytes = if rng.bool() {
                gzip_in_blocks(rng, &text)
            } else {
                text
            };
            bytes.truncate(bytes.len() - usize::from(rng.u8(..40) == 0) * 5);
            bytes
        };
        let files = Files::new(&(0..12).map(|_| file(rng)).collect::<Vec<_>>());
        let job_bytes = rng.usize(300..3000);
        let [(alone, alone_end), (many, many_end)] = [1, rng.usize(2..6)].map(|workers| {
            let options = Options {
                job_bytes,
                workers,
                ..dna()
            };
            let mut read = Read::default();
            let end = Reader::open(files.inputs(), options).and_then(|r| read_into(r, &mut read));
            (read, end.map_err(|error| error.to_string()))
        });
        assert_eq!(many_end, alone_end, "seed {seed}");
        assert!(many.records == alone.records, "seed {seed}");
        assert_eq!(many.positions, alone.positions, "seed {seed}");
        assert_eq!(many.warnings, alone.warnings, "seed {seed}");
        if alone_end.is_ok() {
            assert_eq!(many.input_bytes, alone.input_bytes, "seed {seed}");
        }
        faults += usize::from(alone_end.is_err());
        saved_jobs += usize::from(2 * many.jobs < alone.jobs);
    }
    assert!(faults > 20 && saved_jobs > 20, "{faults}, {saved_jobs}");
}

/// How many errands can be given at one time, and the pages that leaps have ready once those are run.
fn one_round(files: &[Vec<u8>]) -> (usize, usize) {
    let options = Options {
        job_bytes: 2000,
        workers: 8,
        ..dna()
    };
    let files = Files::new(files);
    let mut reader = Reader::open(files.inputs(), options).unwrap();
    let mut errands = Vec::new();
    while errands.len() < 8
        && let Step::Errand(errand) = reader.next_step()
    {
        errands.push(errand);
    }
    let count = errands.len();
    (errands.into_iter()).for_each(|errand| errand.run(&mut Scratch::default()));
    let (mut own, mut leapt) = (0, 0);
    let is_leapt = |work: &&Work| match work {
        Work::Decode(placed) => matches!(
            placed.stretch.payload,
            Payload::Page(Page::Placeholders(..))
        ),
        Work::Tell(_) => false,
    };
    loop {
        match reader.next_step() {
            Step::Job(job) => leapt += job.works.iter().filter(is_leapt).count(),
            // Only the front of a gzip file is let go on, as far as the first leap.
            Step::Errand(errand) if own < 7 => {
                (own, _) = (own + 1, errand.run(&mut Scratch::default()))
            }
            _ => return (count, leapt),
        }
    }
}

#[test]
fn one_stream_its_parts_and_later_files_are_unpacked_at_once() {
    let rng = &mut Rng::with_seed(2);
    let text = [
        b">a\n".to_vec(),
        generate::wrapped_letters(rng, 150_000, 60).into(),
    ]
    .concat();
    let (errands, leapt) = one_round(&[gzip_in_blocks(rng, &text)]);
    assert!(
        errands == 8 && leapt > 24,
        "{errands} errands, {leapt} pages"
    );
    let frames = text.chunks(15_000).flat_map(generate::zstd).collect();
    let many = vec![generate::bzip2(&text[..40_000]); 9];
    for files in [vec![frames], vec![xz_in_blocks(&text)], many] {
        assert_eq!(one_round(&files).0, 8);
    }
    assert_eq!(one_round(&[generate::bzip2(&text)]).0, 1);
}

#[test]
fn damage_anywhere_in_a_packed_file_is_an_error_or_harmless() {
    let mut failures = 0;
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let text = generate::genome(rng, 20_000);
        let mut bytes = match seed % 4 {
            0 => xz_in_blocks(text.as_bytes()),
            _ => gzip_in_blocks(rng, text.as_bytes()),
        };
        let first = if rng.u8(..4) == 0 {
            bytes.len() - 12
        } else {
            6
        };
        let at = rng.usize(first..bytes.len());
        match rng.u8(..4) {
            0 => bytes.truncate(at),
            1 => bytes.insert(at, rng.u8(1..)),
            _ => bytes[at] ^= 1 << rng.u8(..8),
        }
        match Files::new(&[bytes]).read(options(rng)) {
            Ok(read) => assert!(
                read.records == oracle::parse(&text, Alphabet::Dna),
                "seed {seed}"
            ),
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::Damaged, "seed {seed}: {error}");
                failures += 1;
            }
        }
    }
    assert!(failures > 350, "{failures} failures");
}

#[test]
fn a_2bit_file_of_any_kind_gives_its_records_whole_and_in_shares() {
    for seed in 0..80 {
        let rng = &mut Rng::with_seed(seed);
        let expected = oracle::parse(&generate::genome(rng, 3000), Alphabet::Dna);
        let bytes = generate::two_bit(rng, &expected);
        let files = Files::new(&[if seed % 5 == 0 {
            generate::gzip(&bytes)
        } else {
            bytes.clone()
        }]);
        let count = rng.u32(1..5);
        let shares = (0..count).flat_map(|index| {
            let (share, job_bytes) = (Share::new(index, count), rng.usize(1..700));
            files
                .read(Options {
                    share,
                    job_bytes,
                    ..dna()
                })
                .unwrap()
                .records
        });
        assert!(shares.eq(expected), "seed {seed}");
        let cut = Files::new(&[&bytes[..rng.usize(4..bytes.len())]]).read(dna());
        assert_eq!(cut.unwrap_err().kind(), ErrorKind::Damaged, "seed {seed}");
    }
}
