//! Numbers outside the heap, and how to read their boxed form.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{FromPrimitive, Signed, ToPrimitive};

use super::Cell;
use crate::watch;

pub(super) const FLOAT: u8 = 0;
pub(super) const POSITIVE: u8 = 1;
pub(super) const NEGATIVE: u8 = 2;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Number {
    Int(i64),
    Float(f64),
    /// Always outside the range of `i64`.
    Big(Box<BigInt>),
}

impl From<BigInt> for Number {
    fn from(value: BigInt) -> Number {
        value
            .to_i64()
            .map_or_else(|| Number::Big(Box::new(value)), Number::Int)
    }
}

impl Number {
    /// Reads a blob: its header and the words after it.
    #[inline(always)]
    pub(super) fn from_blob(blob: &[Cell]) -> Number {
        match blob[0].blob_kind() {
            FLOAT => Number::Float(f64::from_bits(blob[1].0)),
            POSITIVE => Number::from_digits(Sign::Plus, blob),
            _ => Number::from_digits(Sign::Minus, blob),
        }
    }

    #[inline(never)]
    fn from_digits(sign: Sign, blob: &[Cell]) -> Number {
        let digits = blob[1..]
            .iter()
            .flat_map(|word| [word.0 as u32, (word.0 >> 32) as u32]);
        BigInt::from_biguint(sign, BigUint::new(digits.collect())).into()
    }

    /// The nearest float; infinite for a huge integer.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        match self {
            Number::Int(value) => *value as f64,
            Number::Float(value) => *value,
            Number::Big(value) => value.to_f64().unwrap_or(f64::NAN),
        }
    }

    /// The integer part.
    pub fn to_big(&self) -> BigInt {
        match self {
            Number::Int(value) => BigInt::from(*value),
            Number::Float(value) => BigInt::from_f64(value.trunc()).unwrap_or_default(),
            Number::Big(value) => (**value).clone(),
        }
    }

    /// The integer part in a radix.
    pub fn digits(&self, radix: u32) -> String {
        let value = self.to_big();
        watch::unbroken([value.bits(); 2], move || value.to_str_radix(radix))
    }

    /// The memory that the digits of a big integer take.
    pub fn big_bytes(&self) -> usize {
        match self {
            Number::Big(value) => value.bits() as usize / 8,
            _ => 0,
        }
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Number::Float(_))
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Number::Int(value) => *value < 0,
            Number::Float(value) => value.is_sign_negative(),
            Number::Big(value) => value.is_negative(),
        }
    }

    pub fn negated(self) -> Number {
        match self {
            Number::Float(value) => Number::Float(-value),
            Number::Int(value) if value != i64::MIN => Number::Int(-value),
            other => (-other.to_big()).into(),
        }
    }

    /// Compares by value; `None` if either is not a number (NaN).
    #[inline]
    pub fn compare(&self, other: &Number) -> Option<Ordering> {
        match (self, other) {
            (Number::Int(a), Number::Int(b)) => Some(a.cmp(b)),
            (Number::Float(_), _) | (_, Number::Float(_)) => {
                self.to_f64().partial_cmp(&other.to_f64())
            }
            _ => Some(self.to_big().cmp(&other.to_big())),
        }
    }

    /// The standard order of terms, which is total: a float comes before an equal integer.
    #[inline]
    pub fn standard_order(&self, other: &Number) -> Ordering {
        match (self, other) {
            (Number::Float(a), Number::Float(b)) => a.total_cmp(b),
            // Rounding the integer keeps the order transitive: all that tie come after the float.
            (Number::Float(a), _) => a.total_cmp(&other.to_f64()).then(Ordering::Less),
            (_, Number::Float(b)) => self.to_f64().total_cmp(b).then(Ordering::Greater),
            _ => self.compare(other).unwrap_or(Ordering::Equal),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Int(value) => value.fmt(f),
            Number::Big(_) => f.write_str(&self.digits(10)),
            Number::Float(value) if value.is_nan() => f.write_str("1.5NaN"),
            Number::Float(value) if value.is_infinite() => write!(f, "{:?}Inf", value.signum()),
            Number::Float(value) if *value == 0.0 || (1e-4..1e15).contains(&value.abs()) => {
                write!(f, "{value:?}")
            }
            Number::Float(value) => {
                let text = format!("{value:e}");
                let (digits, exponent) = text.split_once('e').ok_or(fmt::Error)?;
                let exponent: i32 = exponent.parse().map_err(|_| fmt::Error)?;
                let point = if digits.contains('.') { "" } else { ".0" };
                write!(f, "{digits}{point}e{exponent:+}")
            }
        }
    }
}
