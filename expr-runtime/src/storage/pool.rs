//! The buffers of evaluations that have no table to keep them.

use alloc::boxed::Box;
use alloc::vec::Vec;

use expr_core::Number;
use once_cell::race::OnceBox;
use spin::mutex::{SpinMutex, SpinMutexGuard};

use super::{Scratch, Store};

pub(crate) struct Workspace<T> {
    /// The formula's frame.
    pub(crate) scalars: Vec<T>,
    pub(crate) scratch: Scratch<T>,
    /// Who lent each variable.
    pub(crate) lenders: Vec<Lender>,
    /// Empty lists, to [`recycle`] for what is lent.
    pub(crate) stores: Vec<Store<'static, ()>>,
    pub(crate) tables: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lender {
    Nobody,
    /// It has no scalar to be written back.
    Other,
    /// By its number among the tables that were lent by `&mut`.
    Table(u32),
}

impl<T> Default for Workspace<T> {
    fn default() -> Self {
        let (scalars, scratch, lenders, stores, tables) = Default::default();
        Self { scalars, scratch, lenders, stores, tables }
    }
}

impl<T: Number> Workspace<T> {
    /// At least `len` of the [`scalars`](Self::scalars), as they were left.
    #[inline]
    pub(crate) fn frame(&mut self, len: usize) -> &mut [T] {
        if self.scalars.len() < len {
            self.scalars.resize(len, T::from_f64(0.0));
        }
        &mut self.scalars
    }
}

/// An empty list with the allocation of another, whose items have the same size and alignment.
#[inline]
pub(crate) fn recycle<From, To>(mut list: Vec<From>) -> Vec<To> {
    list.clear();
    list.into_iter().map(|_| unreachable!("the list is empty")).collect()
}

/// A formula's buffers: a set for each evaluation that has run at the same time. No thread ever waits
/// for one, since it passes over those that are in use.
pub(crate) struct Pool<T>(OnceBox<Link<T>>);

/// Each has twice the sets of the one before, which keeps the chain short.
struct Link<T> {
    sets: Box<[SpinMutex<Workspace<T>>]>,
    rest: Pool<T>,
}

/// Buffers that go back to their pool when this is dropped.
pub(crate) type Borrowed<'p, T> = SpinMutexGuard<'p, Workspace<T>>;

impl<T> Default for Pool<T> {
    #[inline]
    fn default() -> Self {
        Self(OnceBox::new())
    }
}

impl<T> Pool<T> {
    #[inline]
    pub(crate) fn borrow(&self) -> Borrowed<'_, T> {
        match self.0.get().and_then(|first| first.sets.first()?.try_lock()) {
            Some(scratch) => scratch,
            None => self.search(),
        }
    }

    #[inline(never)]
    fn search(&self) -> Borrowed<'_, T> {
        let (mut pool, mut count) = (self, 1);
        loop {
            let sets = || (0..count).map(|_| SpinMutex::default()).collect();
            let link =
                pool.0.get_or_init(|| Box::new(Link { sets: sets(), rest: Self::default() }));
            if let Some(scratch) = link.sets.iter().find_map(SpinMutex::try_lock) {
                return scratch;
            }
            (pool, count) = (&link.rest, 2 * count);
        }
    }
}
