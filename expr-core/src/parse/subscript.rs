//! Square brackets after a vector or a string: an element, a range or the size.

use alloc::format;
use alloc::vec;

use super::operand::{Ends, Kind, Operand, Target, Text};
use super::{Parse, Parser};
use crate::eval::{text, vector};
use crate::ir::{Callee, Place, StringOp, StringRange, Value};
use crate::lower::Num;
use crate::report::{DiagnosticKind, Finding, Fix, Span};
use crate::scope::Type;
use crate::syntax::{Bracket, Operator, TokenKind};

impl Ends {
    /// The ends that are given.
    pub(super) fn given(&self) -> &[Value] {
        &self.values[usize::from(!self.form.has_first)..1 + usize::from(self.form.has_last)]
    }
}

impl Parser<'_> {
    /// Whether the next `[` belongs to the top operand, and does not start a factor.
    pub(super) fn is_subscript(&mut self) -> bool {
        let operand = *self.top();
        if !self.grammar.statements
            || !self.factors.is_empty()
            || self.previous.end == self.declaration_end
        {
            return false;
        }
        if operand.is_invalid() || operand.kind_of() == Type::String {
            return true;
        }
        let start = self.bookmark();
        self.advance();
        let is_size = self.at(TokenKind::Close(Bracket::Square));
        let mut open_conditionals = 0;
        self.skip_until(|token| {
            open_conditionals += i32::from(token.kind == TokenKind::Question)
                - i32::from(token.kind == TokenKind::Colon);
            open_conditionals < 0
        });
        let wanted = if self.at(TokenKind::Colon) { Type::String } else { Type::Vector };
        self.go_to(start);
        if operand.kind_of() == wanted {
            return true;
        }
        if is_size || wanted == Type::String {
            self.mismatch(operand, wanted);
        } else if self.at_vector_literal() || !self.infer(operand, wanted) {
            return false;
        }
        self.top().kind = Kind::Invalid;
        true
    }

    /// `subscript = "[" expression? (":" expression?)? "]"`
    pub(super) fn subscript(&mut self) -> Parse {
        // A variable is read after its subscript, which may change it.
        if self.top().target == Target::None {
            self.hold();
        }
        let opener = self.advance();
        let has_first = !self.at(TokenKind::Colon) && !self.at(TokenKind::Close(Bracket::Square));
        if has_first {
            self.expression()?;
            self.settle_scalar();
        }
        let is_range = self.eat(TokenKind::Colon);
        let has_last = is_range && !self.at(TokenKind::Close(Bracket::Square));
        if has_last {
            self.expression()?;
        }
        self.close(Bracket::Square, opener)?;
        self.apply_subscript(
            is_range,
            StringRange { has_first, has_last, closed: self.grammar.closed_ranges },
            opener,
        );
        Ok(())
    }

    /// Makes the top operand a scalar now, before more is parsed.
    pub(super) fn settle_scalar(&mut self) {
        let operand = self.pop();
        let (errors, scalar) = (self.errors.len(), self.scalar(operand));
        let is_invalid = operand.is_invalid() || self.errors.len() > errors;
        let kind = if is_invalid { Kind::Invalid } else { Kind::Number(scalar) };
        self.push(kind, operand.span);
    }

    fn apply_subscript(&mut self, is_range: bool, form: StringRange, opener: Span) {
        let mut is_invalid = false;
        let [last, first] = [form.has_last, form.has_first].map(|given| {
            given.then(|| {
                let end = self.pop();
                is_invalid |= end.is_invalid();
                self.scalar(end)
            })
        });
        let subject = self.pop();
        let (span, brackets) = (self.since(subject.span), self.since(opener));
        self.builder.site = span;
        let (kind, target) = match (subject.kind, first) {
            _ if is_invalid => (Kind::Invalid, Target::None),
            (Kind::Number(vector), Some(index)) => self.element(subject, vector, index, brackets),
            (Kind::Number(vector), None) => {
                (Kind::Number(self.builder.length(vector)), Target::None)
            }
            (Kind::String(text), _) if is_range => {
                self.substring(subject, text, form, [first, last], brackets)
            }
            (Kind::String(text), None) => (Kind::Number(self.string_length(text)), Target::None),
            (Kind::String(_), Some(_)) => {
                let finding = Finding::new(
                    DiagnosticKind::Type,
                    brackets,
                    "a string takes a range, not an index",
                );
                let one = if form.closed { "s[i:i]" } else { "s[i:i + 1]" };
                self.report(finding.help(format!("write `{one}` for one character")));
                (Kind::Invalid, Target::None)
            }
            _ => (Kind::Invalid, Target::None),
        };
        self.operands.push(Operand::new(kind, span).with_target(target));
    }

    fn element(
        &mut self,
        subject: Operand,
        vector: Num,
        index: Num,
        brackets: Span,
    ) -> (Kind, Target) {
        if let Some(len) = self.builder.fixed_len(vector)
            && let Some(constant) = self.builder.constant(index)
            && let Err(fault) = vector::index(&constant, len as usize)
        {
            let finding = Finding::new(DiagnosticKind::OutOfRange, brackets, format!("{fault}"));
            // Python counts a negative index from the end.
            let is_from_end =
                self.text(brackets).starts_with("[-") && subject.target != Target::None;
            let size = format!("{}[] ", self.text(subject.span));
            let fix = is_from_end.then(|| Fix::NOTHING.insert(brackets.start + 1, size));
            self.report(finding.propose(fix).help(format!(
                "the indices of {} go from 0 to {}",
                self.quoted(subject.span),
                len - 1
            )));
        }
        let index = self.builder.value(index);
        let target = match subject.target {
            Target::Whole(_, place) => Target::Element(place, index),
            other => other,
        };
        if matches!(self.token.kind, TokenKind::Operator(operator) if operator.assigns()) {
            return (Kind::Unread, target);
        }
        let element = match self.builder.place_of(vector) {
            Some(place) => self.builder.element(place, index),
            None => self.builder.element_of(vector, index),
        };
        (Kind::Number(element), target)
    }

    fn string_length(&mut self, text: Text) -> Num {
        match text {
            Text::Literal(index) => self
                .builder
                .exact(text::length(&self.builder.function.literals[index as usize]) as f64),
            _ => self.builder.call(Callee::String(StringOp::Length), vec![text.argument()]),
        }
    }

    fn substring(
        &mut self,
        subject: Operand,
        text: Text,
        form: StringRange,
        ends: [Option<Num>; 2],
        brackets: Span,
    ) -> (Kind, Target) {
        let constants = ends.map(|end| end.map(|end| self.builder.constant(end)));
        if let Some(problem) = hopeless(constants.map(Option::flatten)) {
            self.error(DiagnosticKind::OutOfRange, brackets, problem);
        } else if let Text::Literal(index) = text
            && !constants.contains(&Some(None))
        {
            let literal = &self.builder.function.literals[index as usize];
            if let Err(fault) = text::byte_range(
                literal,
                constants[0].flatten(),
                constants[1].flatten(),
                form.closed,
            ) {
                self.error(DiagnosticKind::OutOfRange, brackets, format!("{fault}"));
            }
        }
        let ends = Ends {
            form,
            values: ends.map(|end| end.map(|end| self.builder.value(end)).unwrap_or_default()),
        };
        let target = match subject.target {
            Target::Whole(_, place) => Target::Range(place, ends),
            Target::ReadOnly => Target::ReadOnly,
            _ => Target::None,
        };
        if self.at(TokenKind::Operator(Operator::Assign)) {
            return (Kind::Unread, target);
        }
        let part: Place = self.builder.new_string(None);
        self.write_string(StringOp::Slice(form), part, text, ends.given());
        (Kind::String(Text::Scratch(part)), target)
    }
}

/// Why a range with these constant ends fits no string at all.
fn hopeless(ends: [Option<f64>; 2]) -> Option<&'static str> {
    match ends.map(|end| end.map(libm::trunc)) {
        ends if ends.iter().flatten().any(|end| *end < 0.0) => {
            Some("a range cannot have a negative end")
        }
        [Some(first), Some(last)] if first > last => Some("this range is reversed"),
        _ => None,
    }
}
