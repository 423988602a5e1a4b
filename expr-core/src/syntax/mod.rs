//! Tokens, and the data that tells the dialects' grammars apart.

mod grammar;
mod lexer;
mod literal;
mod token;

pub(crate) use grammar::{Checks, Grammar, Level};
pub use lexer::Lexer;
pub use literal::superscript;
pub(crate) use literal::{number, unescape};
pub use token::{Bracket, Flaw, Keyword, Operator, Token, TokenKind};
