//! Rust's own forms in a formula, which become tokens that the one parser knows.
//!
//! Statements and literals become the language's: `let t = 2f64` has the tokens of `var t := 2`.
//! What only rustc can evaluate becomes an opaque token, with the formulas inside it as a list:
//! `p[i + 1].x` is one such piece, whose list is `i + 1`. The piece keeps the user's own tokens.
//!
//! A form applies only where the text has no meaning as a formula, or where rustc is left to choose
//! between the two.

mod assignment;
mod chain;
mod derivative;
mod embed;
mod legacy;
mod lints;
mod literal;
mod locals;
mod method;
mod operand;
mod output;
mod piece;
mod statement;
mod tokens;
mod translator;
mod unsupported;

use expr_core::syntax::TokenKind;

pub use derivative::overlaps;
pub use literal::INTEGERS;
pub use output::implied;
pub use piece::{Chain, Either, Embedded, Piece, Root, Step, Use};
pub use translator::{Context, Declared};

use crate::error::Error;
use crate::source::Source;
use translator::Translator;

/// Finds the Rust in a formula, and makes the tokens that the parser will read.
pub fn translate(source: &Source, context: &Context) -> Result<Embedded, Error> {
    let mut translator = Translator::new(source, context);
    for at in 0..translator.tokens.len() {
        if !translator.output.is_done(at) {
            translator.token(at)?;
        }
    }
    translator.finish()
}

impl Translator<'_> {
    /// A form marks the tokens that it replaces, and leaves the formulas inside it for their turn,
    /// so nothing recurses.
    fn token(&mut self, at: usize) -> Result<(), Error> {
        self.assignment(at);
        if self.statement(at)? || self.chain(at)? {
            return Ok(());
        }
        self.refuse_unsupported(at)?;
        match self.tokens.kind(at) {
            TokenKind::Name => self.local(at),
            TokenKind::Number => self.literal(at),
            TokenKind::Bang if self.tokens.has_statements && self.is_prefix(at) => self.not(at),
            TokenKind::Operator(_) => self.check_stars(at),
            TokenKind::Separator => self.trailing_comma(at),
            _ => {}
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Embedded, Error> {
        if self.found.pieces.len().max(self.locals.len()) > usize::from(u16::MAX) {
            return Err(Error::new(self.source.span_at(0), "the formula has too much Rust in it"));
        }
        self.found.tokens = self.output.finish(&self.tokens);
        self.found.bound = self.locals.len();
        self.copy_listed_vectors();
        let is_size = |at: usize| self.tokens.is_empty_square(at);
        let has_call = self.found.chains().any(Chain::has_call);
        self.found.may_resize = has_call && (0..self.tokens.len()).any(is_size);
        Ok(self.found)
    }
}
