//! A predicate's clauses, which stay packed in an image until something looks at them.
//!
//! A short run calls few of a library's predicates, and unpacking all would be most of its time.

use std::ops::{Deref, DerefMut};
use std::sync::OnceLock;

use super::packing::PackedClauses;
use super::store::ClauseStore;
use crate::code::Clause;

#[derive(Clone, Default)]
pub(crate) struct LazyStore {
    unpacked: OnceLock<Box<ClauseStore>>,
    /// Present until the clauses are changed.
    packed: Option<PackedClauses>,
}

impl LazyStore {
    pub(super) fn packed(clauses: PackedClauses) -> LazyStore {
        LazyStore {
            unpacked: OnceLock::new(),
            packed: Some(clauses),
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

    /// Whether the clauses can be unpacked.
    pub(super) fn is_sound(&self) -> bool {
        (self.packed.as_ref()).is_none_or(|packed| packed.unpack().is_some())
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
            let unpack = |packed: &PackedClauses| packed.unpack().expect("the image is sound");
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
