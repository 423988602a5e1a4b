//! Vectors that are written out, as in `[a, b, c]`.

use super::operand::Kind;
use super::{Parse, Parser};
use crate::report::{DiagnosticKind, Finding, Span};
use crate::syntax::{Bracket, TokenKind};

impl Parser<'_> {
    /// Whether the `[` that comes next has a separator of its own.
    pub(super) fn at_vector_literal(&mut self) -> bool {
        let start = self.bookmark();
        self.advance();
        self.skip_until(|token| token.kind == TokenKind::Separator);
        let found = self.at(TokenKind::Separator);
        self.go_to(start);
        found
    }

    /// `(expression ("," expression)* ","?)? "]"`, after the first element and its comma.
    #[inline(never)]
    pub(super) fn vector_literal(&mut self, opener: Span) -> Parse {
        let first = self.operands.len() - 1;
        self.settle_element();
        while !self.at(TokenKind::Close(Bracket::Square)) {
            self.expression()?;
            self.settle_element();
            if !self.next_item() {
                break;
            }
        }
        self.close(Bracket::Square, opener)?;
        self.gather(first, self.since(opener));
        Ok(())
    }

    /// Nobody who writes a row as an element means its first number.
    fn settle_element(&mut self) {
        if let Some(row) =
            self.operands.last().filter(|it| self.latest_vector_literal == Some(it.span))
        {
            let finding =
                Finding::new(DiagnosticKind::Type, row.span, "a vector cannot hold another vector");
            self.report(finding.help("list all the numbers in one `[...]`"));
        }
        self.settle_scalar();
    }

    /// Replaces the scalars from `first` on by a nameless vector of them.
    fn gather(&mut self, first: usize, span: Span) {
        if self.operands[first..].iter().any(|element| element.is_invalid()) {
            self.operands.truncate(first);
            return self.push(Kind::Invalid, span);
        }
        let place = self.builder.new_vector(None, Some((self.operands.len() - first) as u32));
        self.set_listed(place, first);
        (self.latest_vector_literal, self.latest_listed) = (Some(span), Some(span.start));
        let elements = self.builder.vector(place);
        self.push(Kind::Number(elements), span);
    }
}
