//! Where `=` assigns, as it does in Rust, and does not compare.

use expr_core::builtins::Builtin;
use expr_core::syntax::{Bracket, Keyword, Operator, TokenKind};

use super::operand::{Head, Link};
use super::translator::Translator;

impl Translator<'_> {
    /// Makes an assignment of the `place = value` that starts here, if the place is from a `let`.
    /// Without quotes it does so for any place, if nothing uses the statement's value.
    pub(super) fn assignment(&mut self, at: usize) {
        let tokens = &self.tokens;
        let is_in_header = at >= 2
            && tokens.kind(at - 2) == TokenKind::Keyword(Keyword::For)
            && tokens.kind(at - 1) == TokenKind::Open(Bracket::Round);
        if !tokens.has_statements || !(self.starts_statement(at) || is_in_header) {
            return;
        }
        let next =
            if tokens.is_group(at + 1, Bracket::Square) { tokens.after(at + 1) } else { at + 1 };
        let is_let = self.find_local(tokens.text(at), at).is_some_and(|local| local.is_let());
        let sign = match is_let && !is_in_header {
            true => Some(next),
            false if self.source.has_tokens() => {
                self.end_of_place(at).filter(|end| tokens.text(*end) == "=" && self.is_unused(at))
            }
            false => None,
        };
        if let Some(sign) = sign.filter(|sign| tokens.text(*sign) == "=") {
            self.tokens.set_kind(sign, TokenKind::Operator(Operator::Assign));
        }
    }

    /// The position after the variable, field or element that starts here, if one does.
    fn end_of_place(&self, at: usize) -> Option<usize> {
        let (operand, name) = (self.operand(at, false)?, self.tokens.text(at));
        let is_part =
            |link: &Link| matches!(link, Link::Place(_) | Link::Index(_) | Link::Prefix('*'));
        let is_constant = Builtin::find(name, self.context.settings.dialect).is_some()
            && self.is_flat(name, at)
            && self.declared(name).is_none()
            && !self.is_like_local(name, at);
        (matches!(operand.head, Head::Name(_)) && operand.links.iter().all(is_part) && !is_constant)
            .then_some(operand.end)
    }

    /// Whether nothing uses the value of the statement that starts here.
    fn is_unused(&self, first: usize) -> bool {
        let tokens = &self.tokens;
        let inside =
            tokens.siblings(first).take_while(|at| tokens.kind(*at) != TokenKind::Semicolon);
        let end = inside.last().map_or(first, |last| tokens.after(last));
        let closer = tokens.siblings(end).last().map_or(end, |last| tokens.after(last));
        if tokens.kind(closer) != TokenKind::Close(Bracket::Round) {
            return self.drops_value_before(end);
        }
        // Of the three parts of a `for`, only the condition is used.
        tokens.kind(first - 1) != TokenKind::Semicolon || end == closer
    }

    /// Whether the statement that ends before this token is not the last, or else the last of a
    /// block whose value is not used.
    fn drops_value_before(&self, end: usize) -> bool {
        let tokens = &self.tokens;
        let next = (end..).find(|at| tokens.kind(*at) != TokenKind::Semicolon).unwrap_or(end);
        match tokens.kind(next) {
            TokenKind::Close(_) => self.unused_blocks.contains(&next),
            TokenKind::End
            | TokenKind::Keyword(
                Keyword::Else | Keyword::Until | Keyword::Case | Keyword::Default,
            ) => false,
            TokenKind::Keyword(_) => true,
            _ => next > end || self.parted.contains(&next),
        }
    }

    /// Notes whether the blocks of the statement from `first` up to `end` give values that are used.
    pub(super) fn note_blocks(&mut self, first: usize, end: usize) {
        if self.starts_statement(first) && self.drops_value_before(end) {
            let tokens = &self.tokens;
            let is_body = |at: &usize| {
                tokens.is_group(*at, Bracket::Curly)
                    && (tokens.after(*at) == end
                        || tokens.kind(tokens.after(*at)) == TokenKind::Keyword(Keyword::Else))
            };
            let bodies = tokens.siblings(first).take_while(|at| *at < end).filter(is_body);
            self.unused_blocks.extend(bodies.map(|body| tokens.after(body) - 1));
        }
    }
}
