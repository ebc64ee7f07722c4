//! A program as bytes: its clauses as records, with the atoms that they name.
//!
//! It has the predicates' bodies, the atoms, a directory of all else, and a checksum. Loading reads
//! only the atoms and the directory.

use std::borrow::Cow;
use std::hash::Hasher;
use std::sync::Arc;

use rustc_hash::FxHasher;

use super::lazy_store::{Bodies, Packed};
use super::packed_code::Packable;
use super::packing::{Decoder, Encoder};
use super::{Database, LazyStore, ModuleKind, Predicate, Unknown};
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

/// Whether an image has compiled code, or that code is used.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Contents {
    Clauses,
    ClausesAndCode,
}

impl Database {
    pub fn to_image(&self, syntax: &Syntax, contents: Contents) -> Vec<u8> {
        let mut out = Encoder::default();
        out.bytes.extend(MAGIC.bytes().chain([0; 4]));
        let predicates: Vec<_> = self.iter().filter(|(_, p)| p.native.is_none()).collect();
        let pack_body = |&(id, p): &(PredId, &Predicate)| {
            let clauses_at = out.bytes.len();
            p.store.clauses().for_each(|clause| out.clause(clause));
            let has_code = contents == Contents::ClausesAndCode && !p.runs_from_store();
            let code_at = has_code.then_some(out.bytes.len());
            if has_code {
                p.compile(id, self.builtins).pack(&mut out);
            }
            (clauses_at, code_at)
        };
        let offsets: Vec<_> = predicates.iter().map(pack_body).collect();
        let mut image = Encoder::default();
        image.bytes = std::mem::take(&mut out.bytes);
        let bodies_end = (image.bytes.len() as u32).to_le_bytes();
        image.bytes[MAGIC.len()..][..4].copy_from_slice(&bodies_end);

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
        out.count(predicates.len());
        for ((id, p), offsets) in predicates.into_iter().zip(offsets) {
            out.name(id);
            out.count(p.goal_arguments as usize);
            out.count(p.table_modes.iter().len());
            p.table_modes.iter().for_each(|modes| out.record(modes));
            out.bytes
                .extend([p.dynamic, p.discontiguous, p.multifile].map(u8::from));
            out.bytes.push(self.shared.contains_key(&id).into());
            out.count(p.store.len());
            offsets.pack(&mut out);
        }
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
        Database::from_unchecked_image(image.to_vec().into(), Contents::Clauses, builtins)
            .filter(|(database, _)| database.iter().all(|(_, p)| p.store.is_sound()))
    }

    /// Looks at no clause: one that is damaged is a panic when it is first used. Code is used only
    /// if `trusted` includes it.
    pub fn from_unchecked_image(
        bytes: Cow<'static, [u8]>,
        trusted: Contents,
        builtins: &'static BuiltinTable,
    ) -> Option<(Database, Syntax)> {
        let bodies_end = u32::from_le_bytes(*bytes.strip_prefix(MAGIC.as_bytes())?.first_chunk()?);
        let mut names = Decoder {
            bytes: bytes.get(bodies_end as usize..)?,
            atoms: &[],
            builtins,
        };
        let atom = |names: &mut Decoder| {
            let length = names.count()?;
            Some(Atom::new(std::str::from_utf8(names.take(length)?).ok()?))
        };
        let atoms = (0..names.count()?).map(|_| atom(&mut names));
        let atoms = atoms.collect::<Option<_>>()?;
        let offset = bytes.len() - names.bytes.len();
        let bodies = Arc::new(Bodies {
            bytes,
            atoms,
            builtins,
        });
        let mut input = bodies.read_from(offset)?;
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
            let count = input.count()?;
            let (clauses_at, code_at) = <(_, Option<_>)>::unpack(&mut input)?;
            p.store = LazyStore::packed(Packed {
                bodies: Arc::clone(&bodies),
                arity,
                count,
                clauses_at,
                code_at: code_at.filter(|_| trusted == Contents::ClausesAndCode),
            });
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
