//! Vectors that are written out, as in `[a, b, c]`.

use super::Resolver;
use super::operand::Kind;
use crate::report::{DiagnosticKind, Finding, Span};
use crate::reporter::Step;
use crate::tree::{Id, Syntax};

impl Resolver<'_, '_> {
    #[inline(never)]
    pub(super) fn vector_literal(&mut self, id: Id) -> Step {
        let (first, mut element) = (self.operands.len(), self.tree[id].first);
        while element.is_some() {
            self.expression(element)?;
            self.settle_element(self.tree.inner(element));
            element = self.tree[element].next;
        }
        self.require_complete(id)?;
        self.tree[id].syntax = Syntax::Vector;
        self.gather(first, self.tree[id].span);
        Ok(())
    }

    /// Nobody who writes a row as an element means its first number.
    fn settle_element(&mut self, id: Id) {
        if self.tree[id].syntax == Syntax::Vector && !self.top().is_invalid() {
            let message = "a vector cannot hold another vector";
            let finding = Finding::new(DiagnosticKind::Type, self.tree[id].span, message);
            self.log.report(finding.help("list all the numbers in one `[...]`"));
        }
        self.settle_scalar();
    }

    /// Replaces the scalars from `first` on by a nameless vector of them.
    pub(super) fn gather(&mut self, first: usize, span: Span) {
        if self.operands[first..].iter().any(|element| element.is_invalid()) {
            self.operands.truncate(first);
            return self.push(Kind::Invalid, span);
        }
        let place = self.builder.new_vector(None, Some((self.operands.len() - first) as u32));
        self.set_listed(place, first);
        self.latest_listed = Some(span.start);
        let elements = self.builder.vector(place);
        self.push(Kind::Number(elements), span);
    }
}
