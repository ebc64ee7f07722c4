//! A predicate's clauses and code, which stay packed in an image until something needs them.
//!
//! A short run calls few of a library's predicates, and unpacking all would be most of its time.

use std::borrow::Cow;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, OnceLock};

use super::packed_code::Packable;
use super::packing::Decoder;
use super::store::ClauseStore;
use crate::code::{BuiltinTable, Clause, Code};
use crate::term::Atom;

/// An image, for the clauses and the code in it.
pub(super) struct Bodies {
    pub bytes: Cow<'static, [u8]>,
    /// By the numbers that the bytes give them.
    pub atoms: Vec<Atom>,
    pub builtins: &'static BuiltinTable,
}

impl Bodies {
    pub fn read_from(&self, offset: usize) -> Option<Decoder<'_>> {
        Some(Decoder {
            bytes: self.bytes.get(offset..)?,
            atoms: &self.atoms,
            builtins: self.builtins,
        })
    }
}

/// Where one predicate lies in an image.
#[derive(Clone)]
pub(super) struct Packed {
    pub bodies: Arc<Bodies>,
    pub arity: usize,
    pub count: usize,
    pub clauses_at: usize,
    pub code_at: Option<usize>,
}

impl Packed {
    /// `None` if they are damaged.
    fn clauses(&self) -> Option<ClauseStore> {
        let mut input = self.bodies.read_from(self.clauses_at)?;
        let fits = |clause: &Clause| clause.arguments().len() == self.arity;
        (0..self.count)
            .map(|_| input.clause().filter(fits))
            .collect()
    }
}

#[derive(Clone, Default)]
pub(crate) struct LazyStore {
    unpacked: OnceLock<Box<ClauseStore>>,
    /// Present until the clauses are changed.
    packed: Option<Packed>,
}

impl LazyStore {
    pub(super) fn packed(packed: Packed) -> LazyStore {
        LazyStore {
            unpacked: OnceLock::new(),
            packed: Some(packed),
        }
    }

    pub fn len(&self) -> usize {
        match &self.packed {
            Some(packed) => packed.count,
            None => self.unpacked.get().map_or(0, |store| store.len()),
        }
    }

    /// A copy that shares no unpacked clause, index or code with this one.
    pub fn replicate(&self) -> LazyStore {
        match &self.packed {
            Some(packed) => LazyStore::packed(packed.clone()),
            None if self.len() == 0 => LazyStore::default(),
            None => self.clauses().map(Clause::uncompiled).collect(),
        }
    }

    /// The code of these clauses, if their image has it.
    pub(super) fn packed_code(&self) -> Option<Code> {
        let packed = self.packed.as_ref()?;
        Code::unpack(&mut packed.bodies.read_from(packed.code_at?)?)
    }

    /// Whether the clauses can be unpacked.
    pub(super) fn is_sound(&self) -> bool {
        (self.packed.as_ref()).is_none_or(|packed| packed.clauses().is_some())
    }
}

impl FromIterator<Clause> for LazyStore {
    fn from_iter<I: IntoIterator<Item = Clause>>(clauses: I) -> LazyStore {
        LazyStore {
            unpacked: Box::new(ClauseStore::from_iter(clauses)).into(),
            packed: None,
        }
    }
}

impl Deref for LazyStore {
    type Target = ClauseStore;

    #[inline]
    fn deref(&self) -> &ClauseStore {
        self.unpacked.get_or_init(|| {
            let unpack = |packed: &Packed| packed.clauses().expect("the image is sound");
            Box::new(self.packed.as_ref().map(unpack).unwrap_or_default())
        })
    }
}

impl DerefMut for LazyStore {
    #[inline]
    fn deref_mut(&mut self) -> &mut ClauseStore {
        _ = Self::deref(self);
        self.packed = None;
        self.unpacked.get_mut().expect("it has just been unpacked")
    }
}
