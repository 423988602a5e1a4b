//! What editors and other tools need to know about a formula's text, in a form that can stay.

mod file;
mod tokens;

pub use file::{DecodeError, FormulaFile};
pub use tokens::{Token, TokenKind, Tokenizer};
