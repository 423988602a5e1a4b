//! Names, and what they stand for.

use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::sync::atomic::{AtomicUsize, Ordering};

use expr_core::Dialect;
use expr_core::collections::Map;
use expr_core::names::Names;
use expr_core::parse::check_name;
use expr_core::report::Finding;
use expr_core::scope::Type;

use super::chunks::Chunks;
use super::{Function, Handle, SymbolError, SymbolErrorKind, SymbolKey};

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SymbolKind {
    /// A scalar variable.
    Scalar,
    /// A vector variable.
    Vector,
    /// A string variable.
    String,
    /// A constant number or string.
    Constant,
    /// A function.
    Function,
}

impl SymbolKind {
    pub(crate) fn of(kind: Type) -> Self {
        match kind {
            Type::Scalar => Self::Scalar,
            Type::Vector => Self::Vector,
            Type::String => Self::String,
        }
    }
}

impl fmt::Display for SymbolKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Scalar => "scalar",
            Self::Vector => "vector",
            Self::String => "string",
            Self::Constant => "constant",
            Self::Function => "function",
        })
    }
}

/// What a compiler needs of a table: all but the values of its variables.
///
/// Every formula keeps a clone, and the table may grow between them, so clones share their parts.
#[derive(Clone)]
pub(crate) struct Declarations<T> {
    pub(crate) names: Chunks<Names>,
    entries: Chunks<Vec<Entry<T>>>,
    /// The entries that changed while a clone shared them.
    replaced: Chunks<Map<usize, Entry<T>>>,
}

#[derive(Clone)]
pub(crate) struct Entry<T> {
    pub(crate) handle: Handle,
    pub(crate) meaning: Meaning<T>,
    /// The size that a vector was added with.
    pub(crate) first_len: usize,
}

#[derive(Clone)]
pub(crate) enum Meaning<T> {
    Variable { kind: Type, writable: bool },
    Constant(T),
    StringConstant(Arc<str>),
    Function(Function<T>),
}

impl<T> Meaning<T> {
    pub(crate) fn kind(&self) -> SymbolKind {
        match self {
            Self::Variable { kind, .. } => SymbolKind::of(*kind),
            Self::Constant(_) | Self::StringConstant(_) => SymbolKind::Constant,
            Self::Function(_) => SymbolKind::Function,
        }
    }
}

impl<T> Default for Declarations<T> {
    #[inline]
    fn default() -> Self {
        Self { names: Chunks::new(), entries: Chunks::new(), replaced: Chunks::new() }
    }
}

impl<T: Clone> Declarations<T> {
    /// Adds a name, or replaces a function that `define` made. Its value goes in `slot`, and has `len`
    /// elements. With `replaces`, the name may be that of a built-in.
    pub(crate) fn declare(
        &mut self,
        name: &str,
        meaning: Meaning<T>,
        (slot, len): (usize, usize),
        dialect: Dialect,
        replaces: bool,
    ) -> Result<Handle, SymbolError> {
        check_symbol_name(name, dialect, replaces)?;
        let Some(index) = self.names.find(name) else {
            return Ok(self.push(name, meaning, (slot, len)));
        };
        match (&self.get(index).meaning, &meaning) {
            (Meaning::Function(old), Meaning::Function(_)) if old.is_defined() => {
                self.replace(index, meaning);
                Ok(self.get(index).handle)
            }
            (old, _) => {
                let message = format!("`{name}` is already defined, as a {}", old.kind());
                Err(SymbolError { kind: SymbolErrorKind::Duplicate, message })
            }
        }
    }

    /// Adds a name that is not there yet, whether or not a formula can write it.
    pub(crate) fn push(
        &mut self,
        name: &str,
        meaning: Meaning<T>,
        (slot, first_len): (usize, usize),
    ) -> Handle {
        let handle =
            Handle { index: self.names.len() as u32, slot: slot as u32, serial: next_serial() };
        self.names.open().push(name);
        self.entries.open().push(Entry { handle, meaning, first_len });
        handle
    }

    pub(super) fn replace(&mut self, index: usize, meaning: Meaning<T>) {
        let entry = Entry { meaning, ..*self.get(index) };
        match self.entries.get_mut(index).filter(|_| self.replaced.len() == 0) {
            Some(own) => *own = entry,
            None => drop(self.replaced.open().insert(index, entry)),
        }
    }
}

impl<T> Declarations<T> {
    /// The entry of the name with this number.
    #[inline]
    pub(crate) fn get(&self, index: usize) -> &Entry<T> {
        let replaced = self.replaced.parts().rev().find_map(|part| part.get(&index));
        replaced.or_else(|| self.entries.get(index)).expect("every name has an entry")
    }

    /// The symbol that was added last.
    pub(crate) fn latest(&self) -> Option<Handle> {
        Some(self.entries.parts().next_back()?.last()?.handle)
    }

    #[inline]
    pub(crate) fn has(&self, handle: Handle) -> bool {
        self.entries.get(handle.index as usize).is_some_and(|it| it.handle.serial == handle.serial)
    }

    /// The symbol that a key picks.
    #[inline]
    pub(crate) fn find(&self, key: &impl SymbolKey) -> Option<&Entry<T>> {
        match key.key() {
            Ok(handle) => self.has(handle).then(|| self.get(handle.index as usize)),
            Err(name) => Some(self.get(self.names.find(name)?)),
        }
    }
}

fn next_serial() -> usize {
    static SERIALS: AtomicUsize = AtomicUsize::new(1);
    SERIALS.fetch_add(1, Ordering::Relaxed)
}

fn check_symbol_name(name: &str, dialect: Dialect, replaces: bool) -> Result<(), SymbolError> {
    check_name(name, dialect, replaces).map_err(|Finding { message, help, .. }| {
        let is_reserved =
            check_name(name, Dialect::TinyExpr, false).is_ok() || name.starts_with("$f");
        let kind =
            if is_reserved { SymbolErrorKind::Reserved } else { SymbolErrorKind::InvalidName };
        SymbolError { kind, message: format!("{message}; {}", help.unwrap_or_default()) }
    })
}
