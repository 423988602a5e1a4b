//! Moving through the tokens.

use super::Parser;
use crate::report::Span;
use crate::reporter::{Step, Stop};
use crate::syntax::{Bracket, Keyword, Lexer, Token, TokenKind};

/// A place among the tokens. A copy of it looks ahead.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    rest: Rest<'a>,
    /// The next token.
    pub(super) token: Token,
    /// The token before it. At the start that is an empty `End`.
    pub(super) previous: Token,
    /// How many tokens were taken. Offsets cannot tell that, since a host's tokens may be empty.
    pub(super) position: u32,
}

#[derive(Clone, Copy)]
enum Rest<'a> {
    Text(Lexer<'a>),
    /// The host's tokens, and where the source ends.
    Listed(&'a [Token], u32),
}

const fn end_at(offset: u32) -> Token {
    Token { kind: TokenKind::End, span: Span { start: offset, end: offset } }
}

impl<'a> Cursor<'a> {
    #[inline]
    pub(super) fn of_text(lexer: Lexer<'a>, start: u32) -> Self {
        Self {
            rest: Rest::Text(lexer),
            token: lexer.token_at(start),
            previous: end_at(start),
            position: 0,
        }
    }

    pub(super) fn of_tokens(tokens: &'a [Token], end: u32) -> Self {
        let mut cursor = Self {
            rest: Rest::Listed(tokens, end),
            token: end_at(0),
            previous: end_at(0),
            position: 0,
        };
        cursor.advance();
        cursor
    }

    /// Takes the next token.
    #[inline]
    pub(super) fn advance(&mut self) -> Span {
        (self.previous, self.position) = (self.token, self.position + 1);
        self.token = match &mut self.rest {
            Rest::Text(lexer) => lexer.token_at(self.previous.span.end),
            Rest::Listed(tokens, end) => tokens.split_off_first().copied().unwrap_or(end_at(*end)),
        };
        self.previous.span
    }

    /// The token after the next.
    pub(super) fn peek(mut self) -> Token {
        self.advance();
        self.token
    }

    /// Whether the host has made the tokens.
    pub(super) fn is_listed(&self) -> bool {
        matches!(self.rest, Rest::Listed(..))
    }

    /// The text between the last token taken and the next.
    #[inline]
    pub(super) fn gap(&self) -> Span {
        let start = self.previous.span.end;
        Span::new(start, self.token.span.start.max(start))
    }

    pub(super) fn skip_semicolons(&mut self) {
        while self.token.kind == TokenKind::Semicolon {
            self.advance();
        }
    }

    /// Skips to a `;` outside brackets that is not before `offset`, a closing bracket or the end.
    pub(super) fn skip_statement(&mut self, offset: u32) {
        let mut depth = 0_usize;
        loop {
            match self.token.kind {
                TokenKind::End => return,
                TokenKind::Semicolon if depth == 0 && self.token.span.start >= offset => return,
                TokenKind::Close(_) if depth == 0 => return,
                TokenKind::Open(_) => depth += 1,
                TokenKind::Close(_) => depth -= 1,
                _ => {}
            }
            self.advance();
        }
    }
}

impl Parser<'_, '_> {
    #[inline]
    pub(super) fn at(&self, kind: TokenKind) -> bool {
        self.cursor.token.kind == kind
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
            self.cursor.advance();
        }
        found
    }

    /// Takes a token of this kind, which the error calls `wanted`.
    pub(super) fn expect(&mut self, kind: TokenKind, wanted: &str) -> Step<Span> {
        if self.at(kind) { Ok(self.cursor.advance()) } else { Err(self.unexpected(wanted)) }
    }

    /// Takes the partner of the bracket at `opener`.
    #[inline]
    pub(super) fn closer(&mut self, bracket: Bracket, opener: Span) -> Step {
        if self.eat(TokenKind::Close(bracket)) {
            return Ok(());
        }
        Err(self.log.unclosed(bracket, opener, self.cursor.token))
    }

    /// Reports the next token, where `wanted` had to come.
    #[cold]
    pub(super) fn unexpected(&mut self, wanted: &str) -> Stop {
        let Cursor { token, previous, .. } = self.cursor;
        let previous = Some(previous.span).filter(|_| previous.kind != TokenKind::End);
        self.log.unexpected(token, previous, wanted)
    }

    /// Whether the last token taken ends a statement that needs no `;`.
    #[inline]
    pub(super) fn follows_statement(&self) -> bool {
        self.statement_end == Some(self.cursor.position)
    }

    pub(super) fn end_without_semicolon(&mut self) {
        self.statement_end = Some(self.cursor.position);
    }

    #[inline]
    pub(super) fn follows_declaration(&self) -> bool {
        self.declaration_end == Some(self.cursor.position)
    }
}
