//! A sparse array whose copies share what they have not changed.

// Having no weak count, this `Arc` needs no locked instruction to find that it is unshared.
use triomphe::Arc;

const PAGE_LENGTH: usize = 128;

type Page<T> = [Option<Arc<T>>; PAGE_LENGTH];

/// A copy costs a count for each page, so a new machine does not pay for each predicate.
#[derive(Clone, Default)]
pub(super) struct Pages<T>(Vec<Option<Arc<Page<T>>>>);

impl<T: Clone + Default> Pages<T> {
    #[inline]
    pub fn get(&self, index: usize) -> Option<&T> {
        self.0.get(index / PAGE_LENGTH)?.as_ref()?[index % PAGE_LENGTH].as_deref()
    }

    /// The item, made first if there is none, and copied first if it is shared.
    pub fn edit(&mut self, index: usize) -> &mut T {
        let number = index / PAGE_LENGTH;
        if self.0.len() <= number {
            self.0.resize(number + 1, None);
        }
        let page = self.0[number].get_or_insert_with(|| Arc::new([const { None }; PAGE_LENGTH]));
        Arc::make_mut(Arc::make_mut(page)[index % PAGE_LENGTH].get_or_insert_default())
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, &T)> {
        (0..self.0.len() * PAGE_LENGTH).filter_map(|index| Some((index, self.get(index)?)))
    }
}
