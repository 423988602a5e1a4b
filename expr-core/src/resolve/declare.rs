//! Declaring the formula's own variables.

use alloc::format;
use alloc::vec;

use super::Resolver;
use super::loops::Loop;
use super::name::{Binding, Meaning};
use super::operand::{Kind, Text};
use super::valid_name::check_name;
use crate::ir::{Argument, Callee, Op, Place, StringOp};
use crate::lower::{Builder, ElementLoop, Num, Varies};
use crate::number::{Binary, Precision};
use crate::report::{DiagnosticKind, Finding, Span};
use crate::reporter::{Step, Stop};
use crate::scope::Type;
use crate::syntax::{Keyword, unquoted};
use crate::tree::{Id, Outcome, Syntax};

/// A loop that gives each element the value of an expression, if that turns out to be needed.
#[derive(Clone, Copy)]
struct Filling {
    start: u32,
    body: u32,
    effects: u32,
    open: ElementLoop,
}

impl Resolver<'_, '_> {
    /// A [`Syntax::Variable`] or a [`Syntax::Array`].
    pub(super) fn declaration(&mut self, id: Id, is_const: bool) -> Step {
        let name = self.tree[id].first;
        if !name.is_some() {
            return Err(Stop);
        }
        let span = self.declared_name(name);
        let outcome = match self.tree[id].syntax {
            Syntax::Array { .. } => self.vector(id, is_const),
            _ => self.scalar_or_string(id, is_const),
        };
        if outcome.is_err() && self.local_names.find(unquoted(self.log.text(span))).is_none() {
            self.bind(name, Binding::new(Meaning::Invalid));
        }
        outcome?;
        self.top().span = self.tree[id].span;
        Ok(())
    }

    /// Checks a name that is being declared, and gives its place.
    pub(super) fn declared_name(&mut self, name: Id) -> Span {
        let node = &mut self.tree[name];
        (node.is_local, node.outcome) = (true, Outcome::Other);
        let span = node.span;
        if node.syntax == Syntax::Binding
            && let Err(finding) = check_name(self.log.text(span), self.settings.dialect, false)
        {
            self.log.report(Finding { span: Some(span), ..finding });
        }
        span
    }

    /// Makes a name visible.
    pub(super) fn bind(&mut self, name: Id, binding: Binding) {
        if let Syntax::Bound(number) = self.tree[name].syntax {
            self.bound.insert(number, binding);
            return;
        }
        let span = self.tree[name].span;
        let text = unquoted(self.log.text(span));
        let is_new = self.local_names.find(text).is_none();
        if !is_new || self.scope.declares(text) {
            self.already_defined(span, "choose another name, or leave out `var` to assign to it");
        }
        if is_new {
            self.locals.push(binding);
            self.local_names.push(text);
        }
    }

    #[cold]
    fn already_defined(&mut self, name: Span, help: &str) {
        let message = format!("{} is already defined", self.log.quoted(name));
        self.log.report(Finding::new(DiagnosticKind::InvalidName, name, message).help(help));
    }

    /// Makes a name visible in place of any that is spelt the same. It gives the local that it hides.
    pub(super) fn shadow(&mut self, name: Id, binding: Binding) -> Option<(usize, Binding)> {
        if let Syntax::Bound(_) = self.tree[name].syntax {
            self.bind(name, binding);
            return None;
        }
        let text = unquoted(self.log.text(self.tree[name].span));
        let Some(earlier) = self.local_names.find(text) else {
            self.locals.push(binding);
            self.local_names.push(text);
            return None;
        };
        Some((earlier, core::mem::replace(&mut self.locals[earlier], binding)))
    }

    /// `name := value;`, which may define a name again.
    pub(super) fn definition(&mut self, id: Id) -> Step {
        let [name, value] = self.tree.linked_parts(id);
        self.expression(value)?;
        if self.scope.declares(unquoted(self.log.text(self.tree[name].span))) {
            self.already_defined(self.tree[name].span, "choose another name");
        }
        let (span, operand) = (self.declared_name(name), self.pop());
        let (value, place) = (self.scalar(operand), self.builder.new_scalar(Some(span)));
        self.builder.store(place, value);
        self.shadow(
            name,
            Binding::new(Meaning::Variable { kind: Type::Scalar, place, writable: false }),
        );
        self.push(Kind::Number(value), self.tree[id].span);
        self.note(id);
        Ok(())
    }

    /// Forgets the locals after the first `visible`.
    pub(super) fn end_scope(&mut self, visible: usize) {
        self.local_names.truncate(visible);
        self.locals.truncate(visible);
    }

    fn scalar_or_string(&mut self, id: Id, is_const: bool) -> Step {
        let [name, value] = self.tree.linked_parts(id);
        if value.is_some() {
            self.open_expression(value)?;
        } else {
            let zero = self.builder.exact(0.0);
            self.push(Kind::Number(zero), self.tree[name].span);
        }
        self.require_complete(id)?;
        self.define(name, self.tree[id].span, is_const);
        Ok(())
    }

    fn define(&mut self, id: Id, declaration: Span, is_const: bool) {
        let (name, initial) = (self.tree[id].span, self.pop());
        self.builder.site = Span::new(name.start, declaration.end);
        let keeps_vector = matches!(self.tree[id].syntax, Syntax::Bound(_));
        let is_listed = self.latest_listed.is_some_and(|at| at >= initial.span.start);
        let (meaning, kind) = match initial.kind {
            Kind::Invalid => (Meaning::Invalid, Kind::Invalid),
            Kind::String(text) => {
                let place = self.builder.new_string(Some(name));
                self.write_string(StringOp::Assign, place, text, &[]);
                (
                    Meaning::Variable { kind: Type::String, place, writable: !is_const },
                    Kind::String(Text::Variable(place)),
                )
            }
            // Any other vector stands for its first element here.
            Kind::Number(vector)
                if is_listed
                    && self.builder.fixed_len(vector).is_some()
                    && !self.builder.is_comparison(vector)
                    || vector.is_vector() && keeps_vector =>
            {
                let len = self.builder.fixed_len(vector);
                let place = self.builder.new_vector(Some(name), len);
                match len {
                    Some(_) => self.builder.fill(place, vector, None),
                    None => self.builder.copy_into(place, vector, &[]),
                }
                (
                    Meaning::Variable { kind: Type::Vector, place, writable: !is_const },
                    Kind::Number(self.builder.vector(place)),
                )
            }
            _ if is_const => {
                let value = self.scalar(initial);
                if value.varies() == Varies::Freely {
                    let message = format!(
                        "a `const var` needs a constant, but {} is not one",
                        self.log.quoted(initial.span)
                    );
                    self.log.report(
                        Finding::new(DiagnosticKind::Type, initial.span, message)
                            .help("leave out `const`"),
                    );
                    (Meaning::Invalid, Kind::Invalid)
                } else {
                    (Meaning::Constant(value), Kind::Number(value))
                }
            }
            _ => {
                let (place, value) = (self.builder.new_scalar(Some(name)), self.scalar(initial));
                self.builder.store(place, value);
                let meaning = Meaning::Variable { kind: Type::Scalar, place, writable: true };
                (meaning, Kind::Number(Builder::varying(value, Varies::Freely)))
            }
        };
        let is_listed =
            is_listed && matches!(meaning, Meaning::Variable { kind: Type::Vector, .. });
        self.bind(id, Binding { is_listed, ..Binding::new(meaning) });
        self.push(kind, name);
    }

    fn vector(&mut self, id: Id, is_const: bool) -> Step {
        let [name, size, initial] = self.tree.linked_parts(id);
        self.expression(size)?;
        if !initial.is_some() {
            self.require_complete(id)?;
        }
        let span = self.tree[name].span;
        let place = self.allocate(span, self.tree[id].symbol);
        let meaning = Meaning::Variable { kind: Type::Vector, place, writable: !is_const };
        self.bind(name, Binding::new(meaning));
        let local = self.local_names.find(unquoted(self.log.text(span))).ok_or(Stop)?;
        let zeroing = self.zero(place);
        let fills_all = match self.tree[initial].syntax {
            Syntax::List => {
                let first = self.list(initial)?;
                self.set_listed(place, first)
            }
            Syntax::Filling => self.filling(initial, place, local)?,
            Syntax::Run => {
                self.open_expression(initial)?;
                self.set_from_vector(place, self.tree.inner(initial))
            }
            _ => false,
        };
        if initial.is_some() && self.tree[initial].syntax != Syntax::Run {
            self.tree[initial].outcome = Outcome::Vector;
        }
        if fills_all && !self.locals[local].mentioned {
            self.builder.function.code[zeroing].op = Op::Nop;
        }
        let elements = self.builder.vector(place);
        self.push(Kind::Number(elements), span);
        Ok(())
    }

    /// A vector of the size on top of the stack.
    fn allocate(&mut self, name: Span, closer: Span) -> Place {
        let operand = self.pop();
        let size = self.scalar(operand);
        self.builder.site = name.to(closer);
        let finding =
            |kind: DiagnosticKind, message: &str| Finding::new(kind, operand.span, message);
        let element_bytes = if self.settings.precision == Precision::Single { 4 } else { 8 };
        let element_bytes = element_bytes << u8::from(self.settings.complex);
        let room = (self.settings.memory_bytes as u64 / element_bytes)
            .saturating_sub(self.declared_elements);
        let problem = match self.builder.constant(size) {
            _ if operand.is_invalid() => return self.builder.new_vector(Some(name), None),
            None if size.varies() == Varies::WithSizes => {
                let place = self.builder.new_vector(Some(name), None);
                let arguments =
                    vec![Argument::VectorMut(place), Argument::Scalar(self.builder.value(size))];
                self.builder.call(Callee::Resize, arguments);
                return place;
            }
            None => finding(DiagnosticKind::Type, "the size of a vector must be a constant")
                .help("use literals, `const var` and the sizes of other vectors"),
            Some(size) if size > room.min(u32::MAX.into()) as f64 => {
                let message = format!(
                    "the vectors need more than the memory limit of {} bytes",
                    self.settings.memory_bytes
                );
                finding(DiagnosticKind::MemoryLimit, &message)
                    .help("raise it with `Limits::memory_bytes`")
            }
            Some(size) if size >= 1.0 && libm::trunc(size) == size => {
                self.declared_elements += size as u64;
                return self.builder.new_vector(Some(name), Some(size as u32));
            }
            Some(_) => finding(
                DiagnosticKind::OutOfRange,
                "the size of a vector must be a whole number, at least 1",
            ),
        };
        self.log.report(problem);
        self.builder.new_vector(Some(name), None)
    }

    /// Sets the elements to zero, and gives the instruction that does it.
    fn zero(&mut self, place: Place) -> usize {
        let zero = self.builder.exact(0.0);
        self.builder.fill(place, zero, None);
        self.builder.position() as usize - 1
    }

    /// Sets the first elements to the operands from `first` on. Says whether that is all of them.
    pub(super) fn set_listed(&mut self, place: Place, first: usize) -> bool {
        let items = self.take_from(first);
        let len = self.builder.function.fixed_len(place).map(|len| len as usize);
        if let Some((extra, len)) = len.and_then(|len| Some((items.get(len)?, len))) {
            let message = format!("there are {} values for a vector of size {len}", items.len());
            self.log.error(DiagnosticKind::OutOfRange, extra.span, message);
        }
        for (position, item) in items.iter().enumerate() {
            let (value, index) = (self.scalar(*item), self.builder.exact(position as f64));
            let index = self.builder.value(index);
            self.builder.set_element(place, index, value);
        }
        len == Some(items.len())
    }

    /// Copies the vector on top of the stack. Says whether it is known to cover all elements.
    fn set_from_vector(&mut self, place: Place, id: Id) -> bool {
        let source = self.pop();
        let Kind::Number(vector @ Num::Vector(_)) = source.kind else {
            if !source.is_invalid() && !self.infer(source, Type::Vector) {
                let message = format!(
                    "expected a vector, `{{` or `[`, but {} is {}",
                    self.log.quoted(source.span),
                    source.kind_of().described()
                );
                let finding = Finding::new(DiagnosticKind::Type, source.span, message);
                self.log.report(finding.help("to give every element one value, write it in `[ ]`"));
            }
            return false;
        };
        self.builder.fill(place, vector, None);
        let sizes = self.builder.fixed_len(vector).zip(self.builder.function.fixed_len(place));
        let Some((from, to)) = sizes else { return false };
        if from > to && self.tree[id].syntax == Syntax::Vector {
            let message = format!("there are {from} values for a vector of size {to}");
            self.log.error(DiagnosticKind::OutOfRange, source.span, message);
        }
        from >= to
    }

    /// A [`Syntax::Filling`]. Says whether it sets anything.
    fn filling(&mut self, id: Id, place: Place, local: usize) -> Step<bool> {
        let [start, step] = self.tree.linked_parts(id);
        let first = self.tree[start].first;
        if self.tree[first].syntax == Syntax::Word(Keyword::Null) {
            if self.tree[first].next.is_some() || step.is_some() {
                return Err(self.unexpected(self.tree[first].span.end, "an operator or `]`"));
            }
            self.tree[first].outcome = Outcome::Null;
            return Ok(false);
        }
        let filling = self.open_filling(place, self.tree[id].symbol);
        self.loops.push(Loop::without_body());
        self.expression(start)?;
        self.settle_scalar();
        let is_looped = self.close_filling(filling, local, step.is_some());
        if step.is_some() {
            self.expression(step)?;
        }
        self.loops.pop();
        self.require_complete(id)?;
        if !is_looped {
            self.fill_evenly(place, step.is_some());
        }
        self.end_scope(local + 1);
        Ok(true)
    }

    fn open_filling(&mut self, place: Place, span: Span) -> Filling {
        let start = self.builder.position();
        let open = self.builder.open_element_loop(place, span);
        Filling { start, body: self.builder.position(), effects: self.builder.effects, open }
    }

    /// Finishes the loop if each element needs its own evaluation, and says so.
    fn close_filling(&mut self, filling: Filling, local: usize, once: bool) -> bool {
        let is_uniform = self.builder.effects == filling.effects && !self.locals[local].mentioned;
        if once || is_uniform {
            self.builder.cancel_loop(filling.start..filling.body);
            return false;
        }
        let element = self.pop();
        let element = self.scalar(element);
        self.builder.close_element_loop(filling.open, element);
        true
    }

    /// Sets the elements from the start, and the step if there is one, on top of the stack.
    fn fill_evenly(&mut self, place: Place, has_step: bool) {
        let step = has_step.then(|| self.pop()).map(|step| self.scalar(step));
        let start = self.pop();
        let mut value = self.scalar(start);
        if let Some(step) = step {
            let positions = self.builder.positions();
            let offsets = self.builder.binary(Binary::Mul, positions, step);
            value = self.builder.binary(Binary::Add, value, offsets);
        }
        self.builder.fill(place, value, None);
    }
}
