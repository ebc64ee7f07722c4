//! A program as bytes: its clauses as records, with the atoms that they name.
//!
//! Code is left out, since a predicate is compiled in microseconds at its first call.

use std::borrow::Cow;
use std::hash::Hasher;
use std::sync::Arc;

use rustc_hash::FxHasher;

use super::packing::{Decoder, Encoder, Image};
use super::{Database, LazyStore, ModuleKind, Unknown};
use crate::code::BuiltinTable;
use crate::names::{Module, PredId};
use crate::syntax::{DoubleQuotes, Operator, Operators, Syntax};
use crate::term::Atom;

const MAGIC: &str = concat!("borealis-wam ", env!("CARGO_PKG_VERSION"), "\n");

fn checksum(bytes: &[u8]) -> [u8; 8] {
    let mut hasher = FxHasher::default();
    bytes.chunks(4).for_each(|chunk| {
        hasher.write_u32(
            chunk
                .iter()
                .fold(0, |word, &byte| word << 8 | u32::from(byte)),
        );
    });
    hasher.finish().to_le_bytes()
}

impl Database {
    pub fn to_image(&self, syntax: &Syntax) -> Vec<u8> {
        let mut out = Encoder::default();
        out.count(syntax.double_quotes as usize);
        out.count(self.unknown as usize);
        let operators = syntax.operators.all();
        out.count(operators.len());
        for (name, operator) in operators {
            out.atom(name);
            out.count(operator.priority.into());
            out.atom(Atom::new(operator.specifier));
        }
        out.count(self.globals.len());
        for (&key, value) in &self.globals {
            out.atom(key);
            out.record(value);
        }
        out.count(self.modules.entries.len());
        for (&module, entry) in &self.modules.entries {
            out.atom(module.0);
            out.count(entry.kind as usize);
            out.count(entry.imports.len());
            for (&functor, &target) in &entry.imports {
                out.atom(functor.name());
                out.name(target);
            }
        }
        let predicates: Vec<_> = self.iter().filter(|(_, p)| p.native.is_none()).collect();
        out.count(predicates.len());
        for (id, p) in predicates {
            out.name(id);
            out.count(p.goal_arguments as usize);
            out.count(p.table_modes.iter().len());
            p.table_modes.iter().for_each(|modes| out.record(modes));
            out.bytes
                .extend([p.dynamic, p.discontiguous, p.multifile].map(u8::from));
            out.bytes.push(self.shared.contains_key(&id).into());
            out.clauses(&p.store);
        }
        let mut image = Encoder::default();
        image.bytes.extend(MAGIC.bytes());
        image.count(out.atoms.len());
        for atom in out.atoms {
            image.count(atom.name().len());
            image.bytes.extend(atom.name().bytes());
        }
        image.bytes.extend(out.bytes);
        image.bytes.extend(checksum(&image.bytes));
        image.bytes
    }

    /// `None` if the bytes are damaged, or come from another version.
    pub fn from_image(image: &[u8], builtins: &'static BuiltinTable) -> Option<(Database, Syntax)> {
        image
            .split_last_chunk()
            .filter(|(bytes, sum)| checksum(bytes) == **sum)?;
        Database::from_unchecked_image(image.to_vec().into(), builtins)
            .filter(|(database, _)| database.iter().all(|(_, p)| p.store.is_sound()))
    }

    /// Looks at no clause: one that is damaged is a panic when it is first used.
    pub fn from_unchecked_image(
        bytes: Cow<'static, [u8]>,
        builtins: &'static BuiltinTable,
    ) -> Option<(Database, Syntax)> {
        let mut names = Decoder {
            bytes: bytes.strip_prefix(MAGIC.as_bytes())?,
            atoms: &[],
        };
        let atom = |names: &mut Decoder| {
            let length = names.count()?;
            Some(Atom::new(std::str::from_utf8(names.take(length)?).ok()?))
        };
        let atoms = (0..names.count()?).map(|_| atom(&mut names));
        let atoms = atoms.collect::<Option<_>>()?;
        let offset = bytes.len() - names.bytes.len();
        let image = Arc::new(Image { bytes, atoms });
        let mut input = Decoder {
            bytes: &image.bytes[offset..],
            atoms: &image.atoms,
        };
        let mut database = Database::with_builtins(builtins);
        let quotes = [DoubleQuotes::Codes, DoubleQuotes::Chars, DoubleQuotes::Atom];
        let double_quotes = *quotes.get(input.count()?)?;
        database.unknown =
            *[Unknown::Error, Unknown::Fail, Unknown::Warning].get(input.count()?)?;
        let mut operators = Operators::default();
        for _ in 0..input.count()? {
            let (name, priority) = (input.atom()?, input.count()? as u16);
            operators.set(name, Operator::new(priority, input.atom()?.name())?);
        }
        for _ in 0..input.count()? {
            database
                .globals
                .insert(input.atom()?, Arc::new(input.record()?));
        }
        for _ in 0..input.count()? {
            let module = Module(input.atom()?);
            let kinds = [ModuleKind::Undeclared, ModuleKind::User, ModuleKind::Host];
            database.declare_module(module, *kinds.get(input.count()?)?);
            for _ in 0..input.count()? {
                let (name, target) = (input.atom()?, input.name()?);
                database.import(PredId::new(target.functor().renamed(name), module), target);
            }
        }
        for _ in 0..input.count()? {
            let id = input.name()?;
            let (arity, p) = (id.functor().arity(), database.edit(id));
            p.goal_arguments = input.count()? as u32;
            for _ in 0..input.count()? {
                p.table_modes = Some(Arc::new(input.record()?));
            }
            [p.dynamic, p.discontiguous, p.multifile] = input.flags()?;
            let [is_shared] = input.flags()?;
            p.store = LazyStore::packed(input.clauses(&image, arity)?);
            if is_shared {
                database.shared.insert(id, Arc::default());
            }
        }
        Some((
            database,
            Syntax {
                operators: Arc::new(operators),
                double_quotes,
            },
        ))
    }
}
