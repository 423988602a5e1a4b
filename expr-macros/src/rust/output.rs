//! The tokens for the parser, as changes to those that were written.

use std::ops::Range;

use expr_core::report::Span;
use expr_core::syntax::{Token, TokenKind};

use super::tokens::Tokens;

/// What becomes of each token.
pub struct Output(Vec<Slot>);

#[derive(Clone, Default)]
struct Slot {
    before: Vec<Token>,
    /// What stands in its place, once a form has dealt with it.
    replacement: Option<Vec<Token>>,
    /// The last comes first, since an outer form is met before an inner one.
    after: Vec<Token>,
}

/// A token that the user did not write.
pub fn implied(kind: TokenKind, offset: u32) -> Token {
    Token { kind, span: Span::new(offset, offset) }
}

impl Output {
    pub fn new(len: usize) -> Self {
        Self(vec![Slot::default(); len + 1])
    }

    pub fn is_done(&self, at: usize) -> bool {
        self.0.get(at).is_some_and(|slot| slot.replacement.is_some())
    }

    /// Puts `tokens` in place of a range. In an empty one they are an insertion.
    pub fn replace(&mut self, range: Range<usize>, tokens: Vec<Token>) {
        let Some((first, rest)) = self.0[range.clone()].split_first_mut() else {
            return self.0[range.start].before.extend(tokens);
        };
        first.replacement = Some(tokens);
        rest.iter_mut().for_each(|slot| slot.replacement = Some(Vec::new()));
    }

    pub fn insert_after(&mut self, at: usize, token: Token) {
        self.0[at].after.push(token);
    }

    pub fn finish(&mut self, written: &Tokens) -> Vec<Token> {
        let mut tokens = Vec::with_capacity(written.len());
        for (at, slot) in self.0.drain(..).take(written.len()).enumerate() {
            tokens.extend(slot.before);
            match slot.replacement {
                Some(replacement) => tokens.extend(replacement),
                None => tokens.push(written.get(at)),
            }
            tokens.extend(slot.after.into_iter().rev());
        }
        tokens
    }
}
