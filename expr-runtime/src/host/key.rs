//! The ways to pick a symbol.

/// Reaches a symbol of a table, and of its clones, without a search by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handle {
    pub(crate) index: u32,
    /// Where its value is: among the table's scalar variables, or among its other values.
    pub(crate) slot: u32,
    /// Unique in the process, so a handle fits no other table.
    pub(crate) serial: usize,
}

/// Picks a symbol: a name or a [`Handle`].
pub trait SymbolKey: sealed::Key {}

impl<K: sealed::Key> SymbolKey for K {}

pub(crate) mod sealed {
    /// A name or a handle.
    pub trait Key {
        fn key(&self) -> Result<super::Handle, &str>;
    }

    impl Key for super::Handle {
        #[inline]
        fn key(&self) -> Result<super::Handle, &str> {
            Ok(*self)
        }
    }

    impl<S: AsRef<str> + ?Sized> Key for &S {
        fn key(&self) -> Result<super::Handle, &str> {
            Err((*self).as_ref())
        }
    }
}
