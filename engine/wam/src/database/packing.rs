//! Numbers, names, terms and clauses as the bytes of an image.

use rustc_hash::FxHashMap;

use crate::code::{Builtin, BuiltinTable, Clause, MAX_ARITY};
use crate::names::{Module, PredId, SourceLine};
use crate::term::{Atom, Cell, Record, Tag, TermCells};

/// Renames the atoms among cells.
fn rename(cells: &mut [Cell], mut rename: impl FnMut(Atom) -> Option<Atom>) -> Option<()> {
    let mut at = 0;
    while let Some(cell) = cells.get_mut(at) {
        match cell.tag() {
            Tag::Atom | Tag::Functor => *cell = cell.renamed(rename(cell.name())?),
            Tag::Blob => at += cell.blob_words(),
            _ => {}
        }
        at += 1;
    }
    Some(())
}

#[derive(Default)]
pub(super) struct Encoder {
    pub bytes: Vec<u8>,
    pub atoms: Vec<Atom>,
    numbers: FxHashMap<Atom, u32>,
}

impl Encoder {
    pub fn count(&mut self, value: usize) {
        self.bytes.extend((value as u32).to_le_bytes());
    }

    fn number(&mut self, atom: Atom) -> u32 {
        *self.numbers.entry(atom).or_insert_with(|| {
            self.atoms.push(atom);
            self.atoms.len() as u32 - 1
        })
    }

    pub fn atom(&mut self, atom: Atom) {
        let number = self.number(atom);
        self.count(number as usize);
    }

    pub fn name(&mut self, id: PredId) {
        self.atom(id.functor().name());
        self.count(id.functor().arity());
        self.atom(id.module().0);
    }

    pub fn record(&mut self, record: &Record) {
        self.count(record.cells().len());
        self.cells(&mut record.cells().to_vec());
    }

    /// It leaves the image's numbers in `cells`.
    pub fn cells(&mut self, cells: &mut [Cell]) {
        rename(cells, |atom| Some(Atom(self.number(atom))));
        self.bytes
            .extend(cells.iter().flat_map(|cell| cell.0.to_le_bytes()));
    }

    pub fn builtin(&mut self, builtin: &Builtin) {
        self.atom(Atom::new(builtin.name));
        self.count(builtin.arity);
    }

    pub fn clause(&mut self, clause: &Clause) {
        self.record(&clause.record);
        (self.bytes).extend([clause.is_rule, clause.place.is_some()].map(u8::from));
        clause.place.into_iter().for_each(|place| self.place(place));
    }

    pub fn place(&mut self, place: SourceLine) {
        self.atom(place.file);
        self.count(place.line as usize);
    }
}

pub(super) struct Decoder<'a> {
    pub bytes: &'a [u8],
    pub atoms: &'a [Atom],
    pub builtins: &'static BuiltinTable,
}

impl<'a> Decoder<'a> {
    pub fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.bytes.split_off(..length)
    }

    pub fn flags<const N: usize>(&mut self) -> Option<[bool; N]> {
        Some(
            <[u8; N]>::try_from(self.take(N)?)
                .ok()?
                .map(|byte| byte != 0),
        )
    }

    pub fn count(&mut self) -> Option<usize> {
        Some(u32::from_le_bytes(self.take(4)?.try_into().ok()?) as usize)
    }

    pub fn atom(&mut self) -> Option<Atom> {
        let number = self.count()?;
        self.atoms.get(number).copied()
    }

    pub fn name(&mut self) -> Option<PredId> {
        let (name, arity) = (self.atom()?, self.count().filter(|&n| n <= MAX_ARITY)?);
        Some(PredId::new(
            Cell::functor(name, arity),
            Module(self.atom()?),
        ))
    }

    pub fn record(&mut self) -> Option<Record> {
        let most = self.bytes.len() / size_of::<Cell>();
        let length = self.count().filter(|&length| length <= most)?;
        let mut cells: Box<_> = vec![Cell::default(); length].into();
        self.cells(&mut cells)?;
        Some(Record::from_cells(cells)).filter(Record::is_well_formed)
    }

    /// Fills `cells`.
    pub fn cells(&mut self, cells: &mut [Cell]) -> Option<()> {
        let words = self.take(size_of_val(cells))?.as_chunks().0;
        for (cell, &word) in cells.iter_mut().zip(words) {
            *cell = Cell(u64::from_le_bytes(word));
        }
        rename(cells, |atom| self.atoms.get(atom.0 as usize).copied())
    }

    pub fn place(&mut self) -> Option<SourceLine> {
        Some(SourceLine {
            file: self.atom()?,
            line: self.count()? as u32,
        })
    }

    pub fn builtin(&mut self) -> Option<&'static Builtin> {
        let functor = Cell::functor(self.atom()?, self.count()?);
        self.builtins.find(functor)
    }

    pub fn clause(&mut self) -> Option<Clause> {
        let (record, [is_rule, placed]) = (self.record()?, self.flags()?);
        let place = if placed { Some(self.place()?) } else { None };
        Some(Clause::new(record, is_rule, place))
    }
}
