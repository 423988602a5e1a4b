//! A value that only `&mut` can reach.

/// It is `Sync` whatever it holds. Unlike a mutex, it stays covariant in the lifetimes of that.
pub(crate) struct Exclusive<T>(T);

// SAFETY: a shared reference to it gives access to nothing.
#[allow(unsafe_code)]
unsafe impl<T> Sync for Exclusive<T> {}

impl<T> Exclusive<T> {
    #[inline]
    pub(crate) fn new(value: T) -> Self {
        Self(value)
    }

    #[inline]
    pub(crate) fn into_inner(self) -> T {
        self.0
    }

    #[inline]
    pub(crate) fn get_mut(&mut self) -> &mut T {
        &mut self.0
    }
}
