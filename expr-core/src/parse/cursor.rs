//! Moving through the tokens.

use alloc::vec::Vec;

use super::{Parse, Parser};
use crate::report::Span;
use crate::syntax::{Bracket, Keyword, Token, TokenKind};

/// A place to come back to.
#[derive(Clone, Copy)]
pub(super) struct Bookmark {
    token: Token,
    previous: Span,
}

impl<'a> Parser<'a> {
    /// Takes the next token.
    #[inline]
    pub(super) fn advance(&mut self) -> Span {
        self.previous = self.token.span;
        self.token = self.lexer.token_at(self.previous.end);
        self.previous
    }

    /// The token after the next.
    pub(super) fn peek(&self) -> Token {
        self.lexer.token_at(self.token.span.end)
    }

    #[inline]
    pub(super) fn at(&self, kind: TokenKind) -> bool {
        self.token.kind == kind
    }

    #[inline]
    pub(super) fn at_keyword(&self, keyword: Keyword) -> bool {
        self.at(TokenKind::Keyword(keyword))
    }

    /// Takes the next token if it is of this kind.
    #[inline]
    pub(super) fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn skip_semicolons(&mut self) {
        while self.eat(TokenKind::Semicolon) {}
    }

    /// Takes a token of this kind, which the error calls `wanted`.
    pub(super) fn expect(&mut self, kind: TokenKind, wanted: &str) -> Parse<Span> {
        if self.at(kind) { Ok(self.advance()) } else { Err(self.unexpected(wanted)) }
    }

    /// Takes the partner of the bracket at `opener`.
    #[inline]
    pub(super) fn close(&mut self, bracket: Bracket, opener: Span) -> Parse {
        if self.eat(TokenKind::Close(bracket)) {
            Ok(())
        } else {
            Err(self.unclosed(bracket, opener))
        }
    }

    #[inline]
    pub(super) fn text(&self, span: Span) -> &'a str {
        &self.source[span.range()]
    }

    /// From the start of `first` to the end of the last token taken.
    #[inline]
    pub(super) fn since(&self, first: Span) -> Span {
        first.to(self.previous)
    }

    pub(super) fn bookmark(&self) -> Bookmark {
        Bookmark { token: self.token, previous: self.previous }
    }

    pub(super) fn go_to(&mut self, bookmark: Bookmark) {
        (self.token, self.previous) = (bookmark.token, bookmark.previous);
    }

    /// Skips whole bracketed parts and other tokens, up to one that `stop` accepts, a closing
    /// bracket or the end.
    pub(super) fn skip_until(&mut self, mut stop: impl FnMut(Token) -> bool) {
        const WORTH_REMEMBERING: u32 = 64;
        let mut open = Vec::new();
        loop {
            let Token { kind, span } = self.token;
            match kind {
                TokenKind::End => {
                    return self.closers.extend(open.into_iter().map(|start| (start, span.start)));
                }
                _ if open.is_empty() && stop(self.token) => return,
                TokenKind::Open(_) => match self.closers.get(&span.start) {
                    Some(closer) => self.token = self.lexer.token_at(*closer),
                    None => open.push(span.start),
                },
                TokenKind::Close(_) => match open.pop() {
                    Some(start) if span.start - start > WORTH_REMEMBERING => {
                        self.closers.insert(start, span.start);
                    }
                    Some(_) => {}
                    None => return,
                },
                _ => {}
            }
            self.advance();
        }
    }

    /// Goes one level deeper. The caller comes back up unless it stops.
    #[inline]
    pub(super) fn descend(&mut self) -> Parse {
        if self.abandoned
            || self.depth > self.settings.nesting
            || self.stack.used() > self.settings.stack_bytes
        {
            return Err(self.too_deep());
        }
        self.depth += 1;
        Ok(())
    }
}
