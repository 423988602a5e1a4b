//! Square brackets after a vector or a string: an element, a range or the size.

use alloc::format;
use alloc::vec;

use super::Resolver;
use super::expression::Run;
use super::operand::{Ends, Kind, Operand, Target, Text};
use crate::collections::MapEach;
use crate::eval::{text, vector};
use crate::ir::{Callee, Place, StringOp, StringRange, Value};
use crate::lower::Num;
use crate::report::{DiagnosticKind, Finding, Fix, Span};
use crate::reporter::Step;
use crate::scope::Type;
use crate::syntax::Operator;
use crate::tree::{Items, Node, Syntax};

impl Ends {
    /// The ends that are given.
    pub(super) fn given(&self) -> &[Value] {
        &self.values[usize::from(!self.form.has_first)..1 + usize::from(self.form.has_last)]
    }
}

impl Resolver<'_, '_> {
    /// Whether square brackets with these items belong to the top operand, and are no factor.
    pub(super) fn is_subscript(&mut self, items: Items) -> bool {
        let operand = *self.top();
        if !self.factors.is_empty() {
            return false;
        }
        let wanted = if matches!(items, Items::Range { .. }) { Type::String } else { Type::Vector };
        if operand.is_invalid() || [Type::String, wanted].contains(&operand.kind_of()) {
            return true;
        }
        if items == Items::None || wanted == Type::String {
            self.mismatch(operand, wanted);
        } else if items == Items::List || !self.infer(operand, wanted) {
            return false;
        }
        self.top().kind = Kind::Invalid;
        true
    }

    /// Applies the brackets that come next to the top operand.
    pub(super) fn subscript(&mut self, run: &mut Run, items: Items) -> Step {
        // A variable is read after its subscript, which may change it.
        if self.top().target == Target::None {
            self.hold();
        }
        let id = self.take(run);
        let Node { first: mut index, span: brackets, symbol: mark, .. } = self.tree[id];
        let (has_first, has_last) = given_ends(items);
        if has_first {
            self.expression(index)?;
            self.settle_scalar();
            index = self.tree[index].next;
        }
        if has_last {
            self.expression(index)?;
        }
        if items == Items::List || items == Items::One && self.log.text(mark) == ";" {
            return Err(self.unexpected(mark.start, "an operator or `]`"));
        }
        self.require_complete(id)?;
        let span = self.tree[run.operand].span.to(brackets);
        self.apply_subscript(run, items, span, brackets);
        self.tree[run.operand].next = self.tree[id].first;
        let node = &mut self.tree[id];
        (node.syntax, node.span, node.symbol) = (Syntax::Subscript(items), span, brackets);
        node.first = core::mem::replace(&mut run.operand, id);
        self.note(id);
        Ok(())
    }

    /// Makes the top operand a scalar now, before more is lowered.
    pub(super) fn settle_scalar(&mut self) {
        let operand = self.pop();
        let (errors, scalar) = (self.log.errors.len(), self.scalar(operand));
        let is_invalid = operand.is_invalid() || self.log.errors.len() > errors;
        let kind = if is_invalid { Kind::Invalid } else { Kind::Number(scalar) };
        self.push(kind, operand.span);
    }

    /// Replaces a vector or a string, and the indices above it on the stack, by their result.
    pub(super) fn apply_subscript(&mut self, run: &Run, items: Items, span: Span, brackets: Span) {
        let (has_first, has_last) = given_ends(items);
        let form = StringRange { has_first, has_last, closed: self.grammar.closed_ranges };
        let is_range = matches!(items, Items::Range { .. });
        // What is about to be assigned is not read.
        let is_read = match run.upcoming {
            Syntax::Infix(operator) if is_range => operator != Operator::Assign,
            Syntax::Infix(operator) => !operator.assigns(),
            _ => true,
        };
        let mut is_invalid = false;
        let [last, first] = [form.has_last, form.has_first].map_each(|given| {
            given.then(|| {
                let end = self.pop();
                is_invalid |= end.is_invalid();
                self.scalar(end)
            })
        });
        let subject = self.pop();
        self.builder.site = span;
        let (kind, target) = match (subject.kind, first) {
            _ if is_invalid => (Kind::Invalid, Target::None),
            (Kind::Number(vector), Some(index)) => {
                self.element(subject, vector, index, brackets, is_read)
            }
            (Kind::Number(vector), None) => {
                (Kind::Number(self.builder.length(vector)), Target::None)
            }
            (Kind::String(text), _) if is_range => {
                self.substring(subject, text, form, [first, last], brackets, is_read)
            }
            (Kind::String(text), None) => (Kind::Number(self.string_length(text)), Target::None),
            (Kind::String(_), Some(_)) => {
                let finding = Finding::new(
                    DiagnosticKind::Type,
                    brackets,
                    "a string takes a range, not an index",
                );
                let one = if form.closed { "s[i:i]" } else { "s[i:i + 1]" };
                self.log.report(finding.help(format!("write `{one}` for one character")));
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
        is_read: bool,
    ) -> (Kind, Target) {
        if let Some(len) = self.builder.fixed_len(vector)
            && let Some(constant) = self.builder.constant(index)
            && let Err(fault) = vector::index(&constant, len as usize)
        {
            let finding = Finding::new(DiagnosticKind::OutOfRange, brackets, format!("{fault}"));
            // Python counts a negative index from the end.
            let is_from_end =
                self.log.text(brackets).starts_with("[-") && subject.target != Target::None;
            let size = format!("{}[] ", self.log.text(subject.span));
            let fix = is_from_end.then(|| Fix::NOTHING.insert(brackets.start + 1, size));
            self.log.report(finding.propose(fix).help(format!(
                "the indices of {} go from 0 to {}",
                self.log.quoted(subject.span),
                len - 1
            )));
        }
        let index = self.builder.value(index);
        let target = match subject.target {
            Target::Whole(_, place) => Target::Element(place, index),
            other => other,
        };
        if !is_read {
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
        is_read: bool,
    ) -> (Kind, Target) {
        let constants = ends.map_each(|end| end.map(|end| self.builder.constant(end)));
        if let Some(problem) = hopeless(constants.map_each(Option::flatten)) {
            self.log.error(DiagnosticKind::OutOfRange, brackets, problem);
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
                self.log.error(DiagnosticKind::OutOfRange, brackets, format!("{fault}"));
            }
        }
        let ends = Ends {
            form,
            values: ends.map_each(|end| end.map(|end| self.builder.value(end)).unwrap_or_default()),
        };
        let target = match subject.target {
            Target::Whole(_, place) => Target::Range(place, ends),
            Target::ReadOnly => Target::ReadOnly,
            _ => Target::None,
        };
        if !is_read {
            return (Kind::Unread, target);
        }
        let part: Place = self.builder.new_string(None);
        self.write_string(StringOp::Slice(form), part, text, ends.given());
        (Kind::String(Text::Scratch(part)), target)
    }
}

/// Why a range with these constant ends fits no string at all.
fn hopeless(ends: [Option<f64>; 2]) -> Option<&'static str> {
    match ends.map_each(|end| end.map(libm::trunc)) {
        ends if ends.iter().flatten().any(|end| *end < 0.0) => {
            Some("a range cannot have a negative end")
        }
        [Some(first), Some(last)] if first > last => Some("this range is reversed"),
        _ => None,
    }
}

/// Whether brackets have a first index, and whether they have a last one.
fn given_ends(items: Items) -> (bool, bool) {
    match items {
        Items::None => (false, false),
        Items::Range { has_first, has_last } => (has_first, has_last),
        _ => (true, false),
    }
}
