//! Why a symbol could not be defined or set.

use alloc::format;
use alloc::string::String;

use expr_core::report::Printable;

/// The class of a [`SymbolError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SymbolErrorKind {
    /// The text is not a name.
    InvalidName,
    /// The name is that of a keyword or a built-in function.
    Reserved,
    /// The table has the name already.
    Duplicate,
    /// The table has no such symbol.
    Unknown,
    /// The symbol has another type.
    WrongType,
    /// The signature given to [`Function::generic`](crate::Function::generic) is malformed.
    Signature,
}

/// A symbol could not be defined or set.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", Printable(.message))]
pub struct SymbolError {
    pub(crate) kind: SymbolErrorKind,
    pub(crate) message: String,
}

impl SymbolError {
    /// The class of the error.
    pub fn kind(&self) -> SymbolErrorKind {
        self.kind
    }

    #[cold]
    pub(crate) fn unknown(name: Option<&str>) -> Self {
        let message = name.map_or_else(
            || "the handle is of another table".into(),
            |name| format!("the table has no `{name}`"),
        );
        Self { kind: SymbolErrorKind::Unknown, message }
    }
}
