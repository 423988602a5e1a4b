//! Names, and what they stand for.

use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::sync::atomic::{AtomicUsize, Ordering};

use expr_core::Dialect;
use expr_core::names::Names;
use expr_core::parse::check_name;
use expr_core::report::Finding;
use expr_core::scope::Type;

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
#[derive(Clone)]
pub(crate) struct Declarations<T> {
    pub(crate) names: Names,
    pub(crate) entries: Vec<Entry<T>>,
}

#[derive(Clone)]
pub(crate) struct Entry<T> {
    pub(crate) handle: Handle,
    pub(crate) meaning: Meaning<T>,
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
        Self { names: Names::default(), entries: Vec::new() }
    }
}

impl<T> Declarations<T> {
    /// Adds a name, or replaces a function that `define` made. Its value goes in `slot`. With `replaces`, it may be that of a built-in.
    pub(crate) fn declare(
        &mut self,
        name: &str,
        meaning: Meaning<T>,
        slot: usize,
        dialect: Dialect,
        replaces: bool,
    ) -> Result<Handle, SymbolError> {
        static SERIALS: AtomicUsize = AtomicUsize::new(1);

        if let Err(Finding { message, help, .. }) = check_name(name, dialect, replaces) {
            let is_reserved =
                check_name(name, Dialect::TinyExpr, false).is_ok() || name.starts_with("$f");
            let kind =
                if is_reserved { SymbolErrorKind::Reserved } else { SymbolErrorKind::InvalidName };
            return Err(SymbolError {
                kind,
                message: format!("{message}; {}", help.unwrap_or_default()),
            });
        }
        if let Some(earlier) = self.names.find(name) {
            let entry = &mut self.entries[earlier];
            if let (Meaning::Function(old), Meaning::Function(_)) = (&entry.meaning, &meaning)
                && old.is_defined()
            {
                entry.meaning = meaning;
                return Ok(entry.handle);
            }
            let message = format!(
                "`{name}` is already defined, as a {}",
                self.entries[earlier].meaning.kind()
            );
            return Err(SymbolError { kind: SymbolErrorKind::Duplicate, message });
        }
        let serial = SERIALS.fetch_add(1, Ordering::Relaxed);
        let handle = Handle { index: self.names.push(name) as u32, slot: slot as u32, serial };
        self.entries.push(Entry { handle, meaning });
        Ok(handle)
    }

    #[inline]
    pub(crate) fn has(&self, handle: Handle) -> bool {
        self.entries
            .get(handle.index as usize)
            .is_some_and(|entry| entry.handle.serial == handle.serial)
    }

    /// The symbol that a key picks.
    #[inline]
    pub(crate) fn find(&self, key: &impl SymbolKey) -> Option<&Entry<T>> {
        match key.key() {
            Ok(handle) => self.has(handle).then(|| &self.entries[handle.index as usize]),
            Err(name) => Some(&self.entries[self.names.find(name)?]),
        }
    }
}
