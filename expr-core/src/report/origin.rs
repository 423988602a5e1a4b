//! Which definition of a model, or which function, something is about.

use alloc::string::String;
use core::fmt;

use super::Printable;

/// The name of a definition, and where its text starts in the text of its model.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    /// A line that defines nothing has none.
    pub name: Option<String>,
    /// The bytes before it.
    pub offset: usize,
    /// The lines before it.
    pub lines: usize,
}

impl Origin {
    /// That of a function whose text stands alone.
    pub fn of_function(name: &str) -> Self {
        Self { name: Some(name.into()), ..Self::default() }
    }
}

/// What follows a message.
impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.as_deref().map_or(Ok(()), |name| write!(f, " (in `{}`)", Printable(name)))
    }
}
