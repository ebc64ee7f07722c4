//! Compiled code as the bytes of an image. Nothing checks it when it is read back, and the emulator
//! relies on its being right, so only the build's own images have any.

use super::packing::{Decoder, Encoder};
use crate::arithmetic::{Binary, Comparison, Unary};
use crate::code::{
    Builtin, CallSite, Code, Instr, Jump, KeyTable, OrderTable, Slot, TypeTest, VarSet,
};
use crate::names::{PredId, SourceLine};
use crate::term::{Atom, Cell, Record};

/// A part of some code, which is written so that it means the same in another process.
pub(super) trait Packable: Sized {
    fn pack(&self, out: &mut Encoder);
    fn unpack(input: &mut Decoder) -> Option<Self>;
}

/// Makes a type packable as the value that the first closure gives, and the second takes.
macro_rules! pack_as {
    ($($type:ty => $plain:ty, $to:expr, $from:expr;)*) => {$(
        impl Packable for $type {
            fn pack(&self, out: &mut Encoder) {
                let to: fn(&Self) -> $plain = $to;
                to(self).pack(out);
            }

            fn unpack(input: &mut Decoder) -> Option<Self> {
                let from: fn($plain) -> Option<Self> = $from;
                from(Packable::unpack(input)?)
            }
        }
    )*};
}

/// Makes a type packable by methods of the encoder and the decoder.
macro_rules! pack_by {
    ($($type:ty => $method:ident, |$value:ident| $argument:expr;)*) => {$(
        impl Packable for $type {
            fn pack(&self, out: &mut Encoder) {
                let $value = self;
                out.$method($argument);
            }

            fn unpack(input: &mut Decoder) -> Option<Self> {
                input.$method()
            }
        }
    )*};
}

pack_by! {
    usize => count, |count| *count;
    Atom => atom, |atom| *atom;
    PredId => name, |id| *id;
    SourceLine => place, |place| *place;
    Record => record, |record| record;
    &'static Builtin => builtin, |builtin| builtin;
}

impl Packable for u8 {
    fn pack(&self, out: &mut Encoder) {
        out.bytes.push(*self);
    }

    fn unpack(input: &mut Decoder) -> Option<u8> {
        input.bytes.split_off_first().copied()
    }
}

type Cases = (Vec<(Cell, Jump)>, [Jump; 2]);

pack_as! {
    bool => u8, |&flag| flag.into(), |byte| Some(byte != 0);
    u16 => [u8; 2], |n| n.to_le_bytes(), |bytes| Some(u16::from_le_bytes(bytes));
    Slot => [u8; 2], |n| n.to_le_bytes(), |bytes| Some(Slot::from_le_bytes(bytes));
    Jump => [u8; 4], |n| n.to_le_bytes(), |bytes| Some(Jump::from_le_bytes(bytes));
    Comparison => u8, |orders| orders.0, |bits| Some(Comparison(bits));
    TypeTest => u8, |kinds| kinds.0, |bits| Some(TypeTest(bits));
    Unary => u8, |&op| op as u8, Unary::numbered;
    Binary => u8, |&op| op as u8, Binary::numbered;
    VarSet => Vec<u16>,
        |set| set.iter().map(|var| var as u16).collect(),
        |vars| Some(vars.into_iter().map(usize::from).collect());
    CallSite => ((VarSet, VarSet), u16),
        |site| ((site.live, site.levels), site.frame_size),
        |((live, levels), frame_size)| Some(CallSite { live, levels, frame_size });
    OrderTable => ((Option<Slot>, Cell), [Jump; 4]),
        |table| ((table.right, table.constant), table.targets),
        |((right, constant), targets)| Some(OrderTable { right, constant, targets });
    // Where a key lies in the table depends on the number of its atom.
    KeyTable => Cases,
        |table| (table.cases().collect(), [table.if_var, table.otherwise]),
        |(cases, [if_var, otherwise])| Some(KeyTable::new(&cases, if_var, otherwise));
}

impl Packable for Cell {
    fn pack(&self, out: &mut Encoder) {
        out.cells(&mut [*self]);
    }

    fn unpack(input: &mut Decoder) -> Option<Cell> {
        let mut cells = [Cell::default()];
        input.cells(&mut cells).map(|()| cells[0])
    }
}

impl<T: Packable + Copy + Default, const N: usize> Packable for [T; N] {
    fn pack(&self, out: &mut Encoder) {
        self.iter().for_each(|item| item.pack(out));
    }

    fn unpack(input: &mut Decoder) -> Option<Self> {
        let mut items = [T::default(); N];
        for item in &mut items {
            *item = T::unpack(input)?;
        }
        Some(items)
    }
}

impl<A: Packable, B: Packable> Packable for (A, B) {
    fn pack(&self, out: &mut Encoder) {
        self.0.pack(out);
        self.1.pack(out);
    }

    fn unpack(input: &mut Decoder) -> Option<Self> {
        Some((A::unpack(input)?, B::unpack(input)?))
    }
}

impl<T: Packable> Packable for Box<T> {
    fn pack(&self, out: &mut Encoder) {
        T::pack(self, out);
    }

    fn unpack(input: &mut Decoder) -> Option<Self> {
        T::unpack(input).map(Box::new)
    }
}

impl<T: Packable> Packable for Option<T> {
    fn pack(&self, out: &mut Encoder) {
        self.is_some().pack(out);
        self.iter().for_each(|item| item.pack(out));
    }

    fn unpack(input: &mut Decoder) -> Option<Self> {
        match bool::unpack(input)? {
            true => T::unpack(input).map(Some),
            false => Some(None),
        }
    }
}

impl<T: Packable> Packable for Vec<T> {
    fn pack(&self, out: &mut Encoder) {
        self.len().pack(out);
        self.iter().for_each(|item| item.pack(out));
    }

    fn unpack(input: &mut Decoder) -> Option<Self> {
        let count = usize::unpack(input)?;
        let mut items = Vec::with_capacity(count);
        for _ in 0..count {
            items.push(T::unpack(input)?);
        }
        Some(items)
    }
}

/// Lists the instructions that the compiler emits for clauses, with their fields.
macro_rules! pack_instructions {
    ($($name:ident $({ $($field:ident),* })?)*) => {
        #[derive(Clone, Copy)]
        enum Opcode { $($name,)* }

        impl Packable for Instr {
            fn pack(&self, out: &mut Encoder) {
                match self {
                    $(Instr::$name $({ $($field),* })? => {
                        (Opcode::$name as u8).pack(out);
                        $($($field.pack(out);)*)?
                    })*
                    Instr::Discard
                    | Instr::Service(_)
                    | Instr::Foreign { .. }
                    | Instr::ForeignRedo { .. }
                    | Instr::Stop { .. } => unreachable!("no clause is compiled to this"),
                }
            }

            fn unpack(input: &mut Decoder) -> Option<Instr> {
                const ALL: &[Opcode] = &[$(Opcode::$name,)*];
                Some(match ALL.get(usize::from(u8::unpack(input)?))? {
                    $(Opcode::$name => Instr::$name $({ $($field: Packable::unpack(input)?),* })?,)*
                })
            }
        }
    };
}

pack_instructions! {
    Move { to, from } Move2 { to, from } PutVar { to, also } PutConst { to, value }
    PutRecord { to, record } PutList { to, head, tail } PutStruct { to, functor }
    SetVar { to } SetVal { from } SetVal2 { from } SetConst { value }

    GetVal { slot, other } GetConst { slot, value } GetStruct { slot, functor } GetList { slot }
    GetListVarVar { slot, head, tail } GetListValVar { slot, head, tail }
    GetListConstVar { slot, tail, head }
    UnifyVar { to } UnifyVar2 { to } UnifyVal { from } UnifyConst { value }

    Add { to, left, right } Subtract { to, left, right } AddInt { to, left, right }
    Apply1 { op, to, from } Apply2 { op, to, left, right } Apply2Int { op, to, left, right }

    Compare { orders, left, right, or } CompareInt { orders, left, or, right }
    TestKind { kinds, slot, or } TestSame { expected, left, right, or }
    TestUnifyConst { slot, or, value }

    Allocate { size } Call { pred, site } Execute { pred } DeallocateExecute { pred }
    Proceed DeallocateProceed Builtin { args, builtin } Goto { to } Fail

    SwitchList { slot, if_var, if_list, otherwise } SwitchKey { slot, table }
    SwitchOrder { left, table } PeekHead { to, list }
    Try { arity, clause } Retry { clause } Trust { clause }

    TryElse { level, or } Else { is_branch, ends_negation, live } GetLevel { to }
    NeckCut Cut { level } Commit { level } SoftCommit { level }
}

/// The code that is read back holds no atoms, since those of an image are never freed.
impl Packable for Code {
    fn pack(&self, out: &mut Encoder) {
        self.clauses.pack(out);
        self.instructions.len().pack(out);
        self.instructions.iter().for_each(|step| step.pack(out));
    }

    fn unpack(input: &mut Decoder) -> Option<Code> {
        Some(Code {
            clauses: Packable::unpack(input)?,
            ..Code::stub(Vec::unpack(input)?)
        })
    }
}
