//! Tokens, and the data that tells the dialects' grammars apart.

mod grammar;
mod lexer;
mod literal;
mod token;

pub use grammar::has_statements;
pub(crate) use grammar::{Checks, Grammar, Level, Reserved, Truth};
pub use lexer::Lexer;
pub(crate) use literal::{fraction, hexadecimal, narrow, number, unescape};
pub use literal::{superscript, unquoted};
pub use token::{Bracket, Flaw, Keyword, Operator, Token, TokenKind};
