//! Appends fields to a line, escaped as each format demands.

use std::borrow::Cow;

pub trait Field {
    fn append_to(self, out: &mut Vec<u8>);
}

/// Appends each field to `out`.
macro_rules! put {
    ($out:expr, $($field:expr),+ $(,)?) => {{
        $($crate::output::text::Field::append_to($field, $out);)+
    }};
}
pub(super) use put;

impl Field for &str {
    #[inline]
    fn append_to(self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.as_bytes());
    }
}

impl Field for &[u8] {
    #[inline]
    fn append_to(self, out: &mut Vec<u8>) {
        out.extend_from_slice(self);
    }
}

impl Field for &String {
    #[inline]
    fn append_to(self, out: &mut Vec<u8>) {
        self.as_str().append_to(out);
    }
}

impl Field for u64 {
    #[inline(always)]
    fn append_to(self, out: &mut Vec<u8>) {
        if self < 10 {
            return out.push(b'0' + self as u8);
        } else if self >= 100_000_000 {
            return itoa::Buffer::new().format(self).append_to(out);
        }
        // A copy of a fixed size needs no call, and positions are most of the work in a short line.
        // Counting the digits apart lets the next field begin before they are known.
        let zeros = 7 - (self as u32).ilog10() as usize;
        let end = out.len() + 8 - zeros;
        let text = eight_digits(self) | u64::from_le_bytes([b'0'; 8]);
        out.extend_from_slice(&(text >> (8 * zeros)).to_le_bytes());
        out.truncate(end);
    }
}

/// The digits of a number below 10^8, the first in the lowest byte. Each step halves all the groups
/// of digits at once, and divides by multiplying.
#[inline]
fn eight_digits(number: u64) -> u64 {
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | (twos - 10 * tens) << 8
}

/// A JSON string, with its quotes.
pub struct Json<'a>(pub &'a str);

impl Field for Json<'_> {
    fn append_to(self, out: &mut Vec<u8>) {
        serde_json::to_writer(out, self.0).expect("a string can be written to memory");
    }
}

/// A cell of a tab-separated line.
pub struct Cell<'a>(pub &'a str);

impl Field for Cell<'_> {
    #[inline]
    fn append_to(self, out: &mut Vec<u8>) {
        out.extend(self.0.bytes().map(|byte| byte.max(b' ')));
    }
}

/// A cell of our own tables, which spreadsheets and CSV readers must take as plain text.
pub struct TextCell<'a>(pub &'a str);

impl Field for TextCell<'_> {
    #[inline]
    fn append_to(self, out: &mut Vec<u8>) {
        match self.0.as_bytes().first() {
            Some(b'"') => put!(out, "\"", Cell(&self.0.replace('"', "\"\"")), "\""),
            Some(b'=' | b'+' | b'-' | b'@') => put!(out, "'", Cell(self.0)),
            _ => put!(out, Cell(self.0)),
        }
    }
}

/// `text` with an escape such as `\x1b` for each character that would steer a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    let changes_direction = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let steers = |c: char| c.is_control() || changes_direction(c);
    if !text.contains(steers) {
        return text.into();
    }
    let shown = |c: char| match u8::try_from(c) {
        _ if !steers(c) => c.to_string(),
        Ok(byte) if byte.is_ascii() => byte.escape_ascii().to_string(),
        _ => c.escape_unicode().to_string(),
    };
    text.chars().map(shown).collect()
}

/// The first column of GFF3.
pub struct GffId<'a>(pub &'a str);

impl Field for GffId<'_> {
    fn append_to(self, out: &mut Vec<u8>) {
        percent_encode(
            self.0,
            |byte| byte.is_ascii_alphanumeric() || b".:^*$@!+_?-|".contains(&byte),
            out,
        );
    }
}

/// The value of a GFF3 attribute.
pub struct GffValue<'a>(pub &'a str);

impl Field for GffValue<'_> {
    fn append_to(self, out: &mut Vec<u8>) {
        percent_encode(
            self.0,
            |byte| !byte.is_ascii_control() && !b";=&,%".contains(&byte),
            out,
        );
    }
}

fn percent_encode(text: &str, is_plain: impl Fn(u8) -> bool, out: &mut Vec<u8>) {
    let digit = |value: u8| b"0123456789ABCDEF"[usize::from(value)];
    for byte in text.bytes() {
        if is_plain(byte) {
            out.push(byte);
        } else {
            out.extend([b'%', digit(byte >> 4), digit(byte & 15)]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Field;

    #[test]
    fn a_number_is_written_as_the_standard_library_writes_it() {
        let powers = (0..20).flat_map(|power| [10_u64.pow(power) - 1, 10_u64.pow(power)]);
        let groups = (0..10_000).flat_map(|group| [group, group * 10_000, group * 10_001]);
        for number in powers.chain(groups).chain([u64::MAX]) {
            let mut out = b"at ".to_vec();
            number.append_to(&mut out);
            assert_eq!(out, format!("at {number}").as_bytes());
        }
    }
}
