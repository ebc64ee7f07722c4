//! Where each k-mer lies in a text, so that a wide gap can jump to its target instead of walking.
//!
//! A k-mer's *key* is its bases, two bits each.

use super::column_scan::{ANY, ColumnScan};
use crate::bits::ones;
use crate::simd::LINE;
use crate::text::Text;
use crate::unit::Edits;

/// The longest k-mer that fits a key.
pub(super) const MAX_K: usize = 16;

/// 0 to 3, for the code of a known base.
#[inline(always)]
pub(super) fn base_number(code: u8) -> u8 {
    ((code >> 1) - (code >> 3)) & 3
}

/// Adds a known base's code to a key.
#[inline(always)]
pub(super) fn extend_key(key: u32, code: u8) -> u32 {
    key << 2 | u32::from(base_number(code))
}

/// Which k-mers an index holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct KmerSelection {
    pub k: usize,
    /// Only those with these bases: a code for each of the `k` letters, or 0 for any.
    pub literal: [u8; MAX_K],
}

impl KmerSelection {
    /// Whether `literal` leaves out most k-mers.
    pub fn are_rare(&self) -> bool {
        self.literal != [0; MAX_K]
    }
}

#[derive(Debug, Default)]
pub(super) struct KmerIndex {
    /// Where each bucket begins in `positions`, and where the last one ends.
    buckets: Vec<u32>,
    /// Ascending within a bucket.
    positions: Vec<u32>,
    /// A Bloom filter of the keys, with 64 bits for each bucket.
    seen: Vec<u64>,
    hash_shift: u32,
}

impl KmerIndex {
    /// Indexes `text`, which must be shorter than 2^32.
    pub fn build(&mut self, text: &Text, kmers: KmerSelection) {
        let (codes, k) = (&text.padded()[..text.len()], kmers.k);
        if kmers.are_rare() {
            let found = rare_kmers(text, kmers);
            self.sort(found.len(), k, found.into_iter());
        } else {
            self.sort(codes.len(), k, every_kmer(codes, k));
        }
    }

    /// `kmers` are about `count` positions, ascending, with their keys.
    fn sort(&mut self, count: usize, k: usize, kmers: impl Iterator<Item = (usize, u32)> + Clone) {
        let bits = (count / 4).max(2).ilog2().min(2 * k as u32);
        self.hash_shift = 32 - bits;
        let shift = self.hash_shift;
        self.buckets.clear();
        self.buckets.resize((1 << bits) + 2, 0);
        self.seen.clear();
        self.seen.resize(1 << bits, 0);
        // A counting sort, one entry along, so that filling leaves each entry at its bucket's start.
        let counts = &mut self.buckets[2..];
        kmers.clone().for_each(|(_, key)| {
            counts[bucket(key, shift)] += 1;
            self.seen[bucket(key, shift)] |= fingerprint(key);
        });
        let mut total = 0;
        for count in counts {
            total += *count;
            *count = total;
        }
        self.positions.resize(total as usize, 0);
        let (cursors, positions) = (&mut self.buckets[1..], &mut self.positions[..]);
        kmers.for_each(|(position, key)| {
            let cursor = &mut cursors[bucket(key, shift)];
            positions[*cursor as usize] = position as u32;
            *cursor += 1;
        });
    }

    /// False only if the k-mer of `key` is nowhere.
    #[inline]
    pub fn may_hold(&self, key: u32) -> bool {
        fingerprint(key) & !self.seen[bucket(key, self.hash_shift)] == 0
    }

    /// The first position from `from` on where the k-mer of `key`, or another in its bucket, lies.
    #[inline]
    pub fn next(&self, key: u32, from: usize) -> Option<usize> {
        if !self.may_hold(key) {
            return None;
        }
        let bucket = bucket(key, self.hash_shift);
        let positions =
            &self.positions[self.buckets[bucket] as usize..self.buckets[bucket + 1] as usize];
        let before = positions.partition_point(|&position| (position as usize) < from);
        positions.get(before).map(|&position| position as usize)
    }
}

#[inline(always)]
fn bucket(key: u32, shift: u32) -> usize {
    (key.wrapping_mul(0x9e37_79b1) >> shift) as usize
}

#[inline(always)]
fn fingerprint(key: u32) -> u64 {
    let hash = key.wrapping_mul(0x85eb_ca6b);
    1 << (hash >> 26) | 1 << (hash >> 20 & 63) | 1 << (hash >> 14 & 63)
}

fn every_kmer(codes: &[u8], k: usize) -> impl Iterator<Item = (usize, u32)> + Clone {
    let mask = u32::MAX >> (32 - 2 * k);
    let (mut key, mut known) = (0, 0);
    codes
        .iter()
        .enumerate()
        .filter_map(move |(position, &code)| {
            key = extend_key(key, code & 15);
            known = if code & 15 == 0 { 0 } else { known + 1 };
            (known >= k).then(|| (position + 1 - k, key & mask))
        })
}

fn rare_kmers(text: &Text, KmerSelection { k, literal }: KmerSelection) -> Vec<(usize, u32)> {
    let (padded, sets) = (
        text.padded(),
        literal.map(|code| if code == 0 { ANY } else { code }),
    );
    let (mut found, mut from) = (Vec::new(), 0);
    while from < text.len() {
        let (first, fitting) = text.simd().run(ColumnScan {
            sets: &sets[..k],
            padded,
            places: from..text.len(),
            edits: Edits::default(),
        });
        for place in ones(fitting).map(|bit| first + bit) {
            found.extend(every_kmer(&padded[place..place + k], k).map(|(_, key)| (place, key)));
        }
        from = first + LINE;
    }
    found
}
