//! Rust that a formula cannot hold, which gets one error in place of the parser's many.

use expr_core::report::{DiagnosticKind, Finding};
use expr_core::syntax::{Bracket, Keyword, TokenKind};

use super::translator::Translator;
use crate::error::Error;

impl Translator<'_> {
    /// The error for the tokens from `first` up to `end`.
    pub(super) fn unsupported(&self, first: usize, end: usize, what: &str) -> Error {
        let message = format!("{what} is Rust syntax that a formula does not support");
        let finding =
            Finding::new(DiagnosticKind::Syntax, self.tokens.between(first, end), message);
        self.source.error(finding.help(
            "compute the value in a named argument, as in `expr!(2 * n, n = /* any Rust */)`",
        ))
    }

    /// Fails for what the parser would take for a product of variables, and notes what it would
    /// refuse for a reason of its own.
    pub(super) fn refuse_unsupported(&mut self, at: usize) -> Result<(), Error> {
        if let Some(what) = self.keyword_form(at) {
            return Err(self.unsupported(at, at + 1, &what));
        }
        if self.found.suspect.is_none()
            && let Some((end, what)) = self.other_form(at)
        {
            self.found.suspect = Some(self.unsupported(at, end, what));
        }
        Ok(())
    }

    fn keyword_form(&self, at: usize) -> Option<String> {
        let (tokens, word) = (&self.tokens, self.tokens.text(at));
        let is_block = |at: usize| tokens.kind(at) == TokenKind::Open(Bracket::Curly);
        let has_shape = match word {
            "loop" | "unsafe" | "async" | "const" => is_block(at + 1),
            "match" => tokens.starts_operand(at + 1) && tokens.siblings(at + 2).any(is_block),
            "fn" | "struct" | "enum" | "use" | "static" => {
                self.source.has_tokens() && tokens.kind(at + 1) == TokenKind::Name
            }
            "move" => tokens.text(at + 1) == "||" || self.is_closure(at + 1),
            "as" => !self.is_prefix(at) && tokens.kind(at + 1) == TokenKind::Name,
            _ => word.ends_with(".await"),
        };
        let what = if word == "as" { "this cast".into() } else { format!("`{word}`") };
        (has_shape && self.is_word(at, word)).then_some(what)
    }

    /// Where the form that starts here ends, and what it is.
    fn other_form(&self, at: usize) -> Option<(usize, &'static str)> {
        let (tokens, next) = (&self.tokens, at + 1);
        let has_inside = |kind: TokenKind| tokens.siblings(next).any(|at| tokens.kind(at) == kind);
        Some(match tokens.kind(at) {
            TokenKind::Name if tokens.kind(next) == TokenKind::Bang && tokens.touches(next) => {
                matches!(tokens.kind(at + 2), TokenKind::Open(_)).then_some(())?;
                (tokens.after(at + 2), "a macro call")
            }
            TokenKind::Name if tokens.is_group(next, Bracket::Curly) => {
                (tokens.is_name(at + 2) && tokens.kind(at + 3) == TokenKind::Colon).then_some(())?;
                (tokens.after(next), "a struct literal")
            }
            TokenKind::Keyword(Keyword::For) if tokens.text(at + 2) == "in" => {
                (at + 3, "a `for` over anything but a range such as `0..n`")
            }
            TokenKind::Question if tokens.touches(at) && !self.is_conditional(at) => (next, "`?`"),
            TokenKind::Open(Bracket::Square)
                if self.is_prefix(at) && has_inside(TokenKind::Semicolon) =>
            {
                (self.source.has_tokens().then(|| tokens.after(at))?, "`[value; size]`")
            }
            TokenKind::Open(Bracket::Round) if self.is_tuple(at) => (tokens.after(at), "a tuple"),
            TokenKind::Operator(_) if self.is_prefix(at) => match tokens.text(at) {
                "&" if tokens.is_name(next) => (at + 2, "a reference"),
                "||" if tokens.starts_operand(next) && self.source.has_tokens() => {
                    (next, "a closure")
                }
                "|" if self.is_closure(at) => (next, "a closure"),
                _ => return None,
            },
            TokenKind::Range { .. } => (next, "a range"),
            TokenKind::Invalid(_) if tokens.text(at) == "." && tokens.is_name(next) && at > 0 => {
                matches!(tokens.kind(at - 1), TokenKind::Close(_) | TokenKind::String)
                    .then_some(())?;
                (at + 2, "a method or field of this")
            }
            _ => return None,
        })
    }

    /// Whether a `?` has an operand after it, or a `:` somewhere.
    fn is_conditional(&self, at: usize) -> bool {
        let tokens = &self.tokens;
        tokens.starts_operand(at + 1)
            || tokens.siblings(at).any(|at| tokens.kind(at) == TokenKind::Colon)
    }

    fn is_tuple(&self, at: usize) -> bool {
        let tokens = &self.tokens;
        self.source.has_tokens()
            && tokens.has_statements
            && self.is_prefix(at)
            && (at == 0 || !matches!(tokens.kind(at - 1), TokenKind::Keyword(_) | TokenKind::Tilde))
            && tokens.siblings(at + 1).any(|at| tokens.kind(at) == TokenKind::Separator)
    }

    /// Whether `|a, b: T| body` starts here. The likes of `|x| + 1` are absolute values.
    fn is_closure(&self, at: usize) -> bool {
        let tokens = &self.tokens;
        let is_parameter =
            |at: &usize| tokens.is_name(*at) || matches!(tokens.text(*at), "," | ":" | "&");
        let closer = (at + 1..).find(|at| !is_parameter(at)).unwrap_or(at);
        let is_used = || {
            (closer..tokens.len())
                .any(|other| tokens.text(other).split('.').next() == Some(tokens.text(at + 1)))
        };
        tokens.text(at) == "|"
            && tokens.text(closer) == "|"
            && tokens.starts_operand(closer + 1)
            && is_used()
    }
}
