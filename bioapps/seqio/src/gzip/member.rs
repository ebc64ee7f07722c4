//! What surrounds deflated data in a gzip file: a header, and a trailer with a checksum.

use std::io;

use crc32fast::Hasher;

use super::bits::invalid;
use crate::error::damaged;

/// Room for a header's extra field, name and comment, of 64 KB each.
pub const LONGEST_HEADER: usize = 200 << 10;

pub fn no_end_marker() -> io::Error {
    io::Error::other("the empty block that ends a bgzip file is missing")
}

/// An end of a member. A file may have any number of members.
#[derive(Clone, Copy)]
pub enum Edge {
    Start { is_bgzip: bool },
    End { checksum: u32, len: u32 },
}

/// The header with which `bytes` start, and its length.
pub fn read_header(bytes: &[u8]) -> io::Result<(Edge, usize)> {
    const HAS_CHECKSUM: u8 = 2;
    const HAS_EXTRA: u8 = 4;
    const HAS_NAME: u8 = 8;
    const HAS_COMMENT: u8 = 16;
    let part = |at: usize, len: usize| bytes.get(at..at + len).ok_or(io::ErrorKind::UnexpectedEof);
    let number = |at| part(at, 2).map(|two| u16::from_le_bytes([two[0], two[1]]));
    let &[0x1F, 0x8B, 8, flags @ ..0x20, ..] = part(0, 10)? else {
        return Err(invalid("invalid gzip header"));
    };
    let (mut len, mut is_bgzip) = (10, false);
    if flags & HAS_EXTRA != 0 {
        let extra = part(len + 2, number(len)?.into())?;
        (len, is_bgzip) = (len + 2 + extra.len(), extra.starts_with(b"BC"));
    }
    for text in [HAS_NAME, HAS_COMMENT] {
        if flags & text != 0 {
            len += memchr::memchr(0, &bytes[len..]).ok_or(io::ErrorKind::UnexpectedEof)? + 1;
        }
    }
    if flags & HAS_CHECKSUM != 0 {
        if number(len)? != crc32fast::hash(&bytes[..len]) as u16 {
            return Err(invalid("a header has a wrong checksum"));
        }
        len += 2;
    }
    Ok((Edge::Start { is_bgzip }, len))
}

/// The checksums of the parts into which edges cut some text. Any worker can compute them.
#[derive(Default)]
pub struct Checksums(Vec<(Hasher, usize, Option<Edge>)>);

impl Checksums {
    /// `edges` have their offsets in `text`.
    pub fn of(text: &[u8], edges: &[(usize, Edge)]) -> Self {
        let ends = edges.iter().map(|&(at, edge)| (at, Some(edge)));
        let mut start = 0;
        let part = |(end, edge)| {
            let (mut sum, part) = (Hasher::new(), &text[start..end]);
            sum.update(part);
            start = end;
            (sum, part.len(), edge)
        };
        Self(ends.chain([(text.len(), None)]).map(part).collect())
    }

    /// Takes over the last part of the text before, which leaves less to join in order.
    pub fn extend_back(&mut self, before: &mut Self) {
        if let Some((own, own_len, _)) = self.0.first_mut()
            && let Some((mut sum, len, _)) = before.0.pop()
        {
            sum.combine(own);
            (*own, *own_len) = (sum, len + *own_len);
        }
    }
}

/// Joins the checksums of a file in order, and compares them with its trailers.
#[derive(Default)]
pub struct Verifier {
    /// The checksum and the length of the current member so far.
    sum: Hasher,
    len: u64,
    is_bgzip: bool,
    needs_end_marker: bool,
}

impl Verifier {
    pub fn add(&mut self, checksums: &Checksums) -> io::Result<()> {
        for (sum, len, edge) in &checksums.0 {
            self.sum.combine(sum);
            self.len += *len as u64;
            match *edge {
                Some(Edge::Start { is_bgzip }) => self.is_bgzip = is_bgzip,
                Some(Edge::End { checksum, len }) => {
                    let member = std::mem::take(self);
                    if (member.sum.finalize(), member.len as u32) != (checksum, len) {
                        return Err(damaged("gzip", invalid("the text has a wrong checksum")));
                    }
                    self.needs_end_marker = member.is_bgzip && member.len > 0;
                }
                None => {}
            }
        }
        Ok(())
    }

    pub fn finish(&self) -> io::Result<()> {
        match self.needs_end_marker {
            true => Err(damaged("gzip", no_end_marker())),
            false => Ok(()),
        }
    }
}
