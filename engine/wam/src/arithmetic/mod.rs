//! The evaluation of arithmetic expressions.

mod binary;
mod unary;

use std::cmp::Ordering;
use std::sync::LazyLock;
use std::time::{SystemTime, UNIX_EPOCH};

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

pub(crate) use binary::Binary;
pub(crate) use unary::Unary;

use crate::error::{Error, Result};
use crate::term::{Atom, Cell, Heap, Number, Tag, TermCells, atom};

/// No integer may have more bits than this (32 MiB).
const MAX_BITS: u64 = 1 << 28;

#[derive(Clone, Copy)]
pub(crate) enum Evaluable {
    Constant(fn() -> Number),
    Unary(Unary),
    Binary(Binary),
}

type Constant = (&'static str, fn() -> Number);

const CONSTANTS: &[Constant] = &[
    ("pi", || Number::Float(std::f64::consts::PI)),
    ("e", || Number::Float(std::f64::consts::E)),
    ("inf", || Number::Float(f64::INFINITY)),
    ("nan", || Number::Float(f64::NAN)),
    ("epsilon", || Number::Float(f64::EPSILON)),
    ("max_integer", || Number::Int(i64::MAX)),
    ("min_integer", || Number::Int(i64::MIN)),
    ("max_tagged_integer", || Number::Int(Cell::MAX_INT)),
    ("min_tagged_integer", || Number::Int(Cell::MIN_INT)),
    ("random_float", || Number::Float(fastrand::f64())),
    ("cputime", || Number::Float(cpu_seconds())),
    ("realtime", || Number::Int(unix_seconds() as i64)),
];

pub(crate) fn cpu_seconds() -> f64 {
    let time = match IS_IN_TEAM.get() {
        true => cpu_time::ProcessTime::try_now().map(|time| time.as_duration()),
        false => cpu_time::ThreadTime::try_now().map(|time| time.as_duration()),
    };
    time.map_or(0.0, |time| time.as_secs_f64())
}

thread_local! {
    /// A team's query moves between threads, so the clock of one would jump.
    pub(crate) static IS_IN_TEAM: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

pub(crate) fn unix_seconds() -> f64 {
    SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .map_or(0.0, |time| time.as_secs_f64())
}

impl Evaluable {
    pub fn find(functor: Cell) -> Option<Evaluable> {
        static ALL: LazyLock<FxHashMap<Cell, Evaluable>> = LazyLock::new(|| {
            let functor = |name, arity| Cell::functor(Atom::new(name), arity);
            let constants = CONSTANTS
                .iter()
                .map(|&(n, f)| (functor(n, 0), Evaluable::Constant(f)));
            let unary = Unary::ALL
                .iter()
                .map(|&(n, op)| (functor(n, 1), Evaluable::Unary(op)));
            let binary = Binary::ALL
                .iter()
                .map(|&(n, op)| (functor(n, 2), Evaluable::Binary(op)));
            constants.chain(unary).chain(binary).collect()
        });
        ALL.get(&functor).copied()
    }
}

/// The outcomes of a comparison that satisfy it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Comparison(pub u8);

impl Comparison {
    const UNORDERED: u8 = 8;

    pub fn of_comparison(name: Atom) -> Option<Comparison> {
        Some(Comparison(match name {
            atom::LESS => 0b001,
            atom::EQUAL => 0b010,
            atom::AT_MOST => 0b011,
            atom::GREATER => 0b100,
            atom::UNEQUAL => 0b101 | Comparison::UNORDERED,
            atom::AT_LEAST => 0b110,
            _ => return None,
        }))
    }

    /// The same comparison with its operands exchanged.
    pub fn swapped(self) -> Comparison {
        Comparison(self.0 & 0b1010 | (self.0 & 1) << 2 | self.0 >> 2 & 1)
    }

    #[inline(always)]
    pub fn accepts(self, order: Ordering) -> bool {
        self.0 >> (order as i8 + 1) & 1 != 0
    }

    pub fn symbol(self) -> &'static str {
        ["", "<", "=:=", "=<", ">", "=\\=", ">=", ""][usize::from(self.0 & 7)]
    }
}

impl Heap {
    #[inline(always)]
    pub fn evaluate(&self, expression: Cell) -> Result<Number> {
        let expression = self.resolve(expression);
        match self.number(expression) {
            Some(number) => Ok(number),
            None => self.evaluate_compound(expression),
        }
    }

    pub fn compare_values(&self, orders: Comparison, a: Cell, b: Cell) -> Result<bool> {
        Ok(match self.evaluate(a)?.compare(&self.evaluate(b)?) {
            Some(order) => orders.accepts(order),
            None => orders.0 & Comparison::UNORDERED != 0,
        })
    }

    fn evaluate_compound(&self, expression: Cell) -> Result<Number> {
        /// An operation that waits for the value of an operand.
        enum Waiting {
            Only(Unary),
            Left(Binary, Cell),
            Right(Binary, Number),
        }
        let mut waiting = Vec::new();
        let (mut next, mut big_bytes) = (expression, 0);
        loop {
            // A path longer than the heap has gone round a cycle.
            if waiting.len() > self.cells.len() {
                return Err(self.type_error("expression", expression));
            }
            watch::spend(4);
            let term = self.resolve(next);
            let args = self.args_of(term);
            let mut value = match self.functor_of(term) {
                None => self.number(term).ok_or_else(Error::instantiation)?,
                Some(_) if term.is(Tag::List) && self.resolve(args[1]) == Cell::NIL => {
                    waiting.push(Waiting::Only(Unary::Plus));
                    next = args[0];
                    continue;
                }
                Some(functor) => match Evaluable::find(functor) {
                    None => return Err(not_evaluable(functor)),
                    Some(Evaluable::Constant(value)) => value(),
                    Some(Evaluable::Unary(op)) => {
                        waiting.push(Waiting::Only(op));
                        next = args[0];
                        continue;
                    }
                    Some(Evaluable::Binary(op)) => {
                        waiting.push(Waiting::Left(op, args[1]));
                        next = args[0];
                        continue;
                    }
                },
            };
            next = loop {
                value = match waiting.pop() {
                    None => return Ok(value),
                    Some(Waiting::Only(op)) => op.apply(value)?,
                    Some(Waiting::Right(op, left)) => {
                        big_bytes -= left.big_bytes();
                        op.apply(left, value)?
                    }
                    Some(Waiting::Left(op, right)) => {
                        big_bytes += value.big_bytes();
                        watch::need(big_bytes);
                        waiting.push(Waiting::Right(op, value));
                        break right;
                    }
                };
            };
        }
    }
}

fn not_evaluable(functor: Cell) -> Error {
    Error::with_culprit("type_error", &["evaluable"], |heap| {
        heap.new_indicator(functor)
    })
}

fn wrong_type(expected: &str, number: &Number) -> Error {
    Error::with_culprit("type_error", &[expected], |heap| heap.new_number(number))
}

fn evaluation_error(what: &str) -> Error {
    Error::formal("evaluation_error", &[what])
}

fn integer(number: &Number) -> Result<BigInt> {
    if number.is_float() {
        Err(wrong_type("integer", number))
    } else {
        Ok(number.to_big())
    }
}

#[inline]
fn float(number: &Number) -> Result<f64> {
    match number.to_f64() {
        value if value.is_infinite() && !number.is_float() => {
            Err(evaluation_error("float_overflow"))
        }
        value => Ok(value),
    }
}

/// A float result; it may be infinite or NaN only if an operand was.
#[inline]
fn checked(result: f64, operands: &[f64]) -> Result<Number> {
    if result.is_nan() && !operands.iter().any(|x| x.is_nan()) {
        Err(evaluation_error("undefined"))
    } else if result.is_infinite() && operands.iter().all(|x| x.is_finite()) {
        Err(evaluation_error("float_overflow"))
    } else {
        Ok(Number::Float(result))
    }
}

fn check_size(bits: u64) -> Result<()> {
    watch::need((bits / 8) as usize);
    if bits > MAX_BITS {
        Err(Error::resource("integer_size"))
    } else {
        Ok(())
    }
}

/// Declares an enum of operations with their Prolog names.
macro_rules! operations {
    ($kind:ident { $($variant:ident = $($name:literal)|+,)* }) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub(crate) enum $kind { $($variant,)* }

        impl $kind {
            pub(super) const ALL: &[(&str, $kind)] = &[$($(($name, $kind::$variant),)+)*];

            pub fn numbered(number: u8) -> Option<$kind> {
                [$($kind::$variant,)*].get(usize::from(number)).copied()
            }

            pub fn symbol(self) -> &'static str {
                Self::ALL.iter().find(|(_, op)| *op == self).map_or("", |(name, _)| name)
            }
        }
    };
}
use operations;

use crate::watch;
