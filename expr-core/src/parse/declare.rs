//! `var` and `const var`.

use alloc::format;
use alloc::vec;

use super::loops::Loop;
use super::name::{Binding, Meaning, check_name};
use super::operand::{Kind, Text};
use super::{Parse, Parser};
use crate::ir::{Argument, Callee, Op, Place, StringOp};
use crate::lower::{Builder, ElementLoop, Num, Varies};
use crate::number::{Binary, Precision};
use crate::report::{DiagnosticKind, Finding, Span};
use crate::scope::Type;
use crate::syntax::{Bracket, Keyword, Operator, TokenKind, unquoted};

const ASSIGN: TokenKind = TokenKind::Operator(Operator::Assign);

/// A loop that gives each element the value of an expression, if that turns out to be needed.
#[derive(Clone, Copy)]
struct Filling {
    start: u32,
    body: u32,
    effects: u32,
    open: ElementLoop,
}

impl Parser<'_> {
    /// `"const"? "var" name (vector | "{" "}" | ":=" expression)?`
    pub(super) fn declaration(&mut self, is_const: bool) -> Parse {
        let start = self.token.span;
        let name = self.declared_name(is_const)?;
        let outcome = if self.at(TokenKind::Open(Bracket::Square)) {
            self.vector(name, is_const)
        } else {
            self.scalar_or_string(name, is_const)
        };
        if outcome.is_err() && self.local_names.find(unquoted(self.text(name))).is_none() {
            self.bind(name, Meaning::Invalid);
        }
        outcome?;
        self.enclose(start);
        self.declaration_end = self.previous.end;
        match self.token.kind {
            // It would act on the statement's value, and not on the variable's.
            TokenKind::Operator(_) | TokenKind::Superscript => {
                Err(self.unexpected("`;` after the declaration"))
            }
            _ => Ok(()),
        }
    }

    fn declared_name(&mut self, is_const: bool) -> Parse<Span> {
        if is_const {
            let span = self.advance();
            self.permit(&[], &["const", "var"], span);
        }
        self.advance();
        let name = self.token.span;
        if !self.text(name).starts_with(|c: char| c.is_alphabetic() || c == '_')
            && !self.at(TokenKind::Name)
        {
            return Err(self.unexpected("a name"));
        }
        if let Err(finding) = check_name(self.text(name), self.settings.dialect, false) {
            self.report(Finding { span: Some(name), ..finding });
        }
        Ok(self.advance())
    }

    /// Makes a name visible, and gives its number among the locals.
    fn bind(&mut self, span: Span, meaning: Meaning) -> usize {
        let name = unquoted(self.text(span));
        let earlier = self.local_names.find(name);
        if earlier.is_some() || self.scope.declares(name) {
            let finding = Finding::new(
                DiagnosticKind::InvalidName,
                span,
                format!("{} is already defined", self.quoted(span)),
            );
            self.report(finding.help("choose another name, or leave out `var` to assign to it"));
        }
        earlier.unwrap_or_else(|| {
            self.locals.push(Binding { meaning, mentioned: false, is_listed: false });
            self.local_names.push(name)
        })
    }

    /// Forgets the locals after the first `visible`.
    pub(super) fn end_scope(&mut self, visible: usize) {
        self.local_names.truncate(visible);
        self.locals.truncate(visible);
    }

    fn scalar_or_string(&mut self, name: Span, is_const: bool) -> Parse {
        let has_value = self.eat(ASSIGN);
        let is_empty = self.at(TokenKind::Open(Bracket::Curly))
            && self.peek().kind == TokenKind::Close(Bracket::Curly);
        if has_value && !is_empty {
            self.expression()?;
        } else {
            self.without_value(name, is_empty)?;
        }
        self.define(name, is_const);
        Ok(())
    }

    fn without_value(&mut self, name: Span, has_braces: bool) -> Parse {
        if has_braces {
            self.advance();
            self.advance();
        } else if self.at(TokenKind::Operator(Operator::Eq)) {
            let finding = Finding::new(
                DiagnosticKind::Syntax,
                self.token.span,
                "`=` compares, and does not assign",
            );
            return Err(self.report(finding.help("write `:=`")));
        }
        let zero = self.builder.exact(0.0);
        self.push(Kind::Number(zero), name);
        Ok(())
    }

    fn define(&mut self, name: Span, is_const: bool) {
        let initial = self.pop();
        self.builder.site = self.since(name);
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
                    || vector.is_vector() && self.scope.keeps_vector(name) =>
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
                        self.quoted(initial.span)
                    );
                    self.report(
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
        let local = self.bind(name, meaning);
        self.locals[local].is_listed =
            is_listed && matches!(meaning, Meaning::Variable { kind: Type::Vector, .. });
        self.push(kind, name);
    }

    /// `vector = "[" expression "]" (":="? "{" list | ":=" (filling | "null" | expression))?`
    fn vector(&mut self, name: Span, is_const: bool) -> Parse {
        let opener = self.advance();
        self.expression()?;
        self.close(Bracket::Square, opener)?;
        let place = self.allocate(name);
        let local =
            self.bind(name, Meaning::Variable { kind: Type::Vector, place, writable: !is_const });
        let zeroing = self.zero(place);
        let has_value = self.eat(ASSIGN);
        let fills_all = if self.eat(TokenKind::Open(Bracket::Curly)) {
            let first = self.list(Bracket::Curly)?;
            self.set_listed(place, first)
        } else if !has_value || self.eat(TokenKind::Keyword(Keyword::Null)) {
            false
        } else if self.at(TokenKind::Open(Bracket::Square)) && !self.at_vector_literal() {
            self.filling(place, local)?
        } else {
            self.expression()?;
            self.set_from_vector(place)
        };
        if fills_all && !self.locals[local].mentioned {
            self.builder.function.code[zeroing].op = Op::Nop;
        }
        let elements = self.builder.vector(place);
        self.push(Kind::Number(elements), name);
        Ok(())
    }

    /// A vector of the size on top of the stack.
    fn allocate(&mut self, name: Span) -> Place {
        let operand = self.pop();
        let size = self.scalar(operand);
        self.builder.site = name.to(self.previous);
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
        self.report(problem);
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
            self.error(DiagnosticKind::OutOfRange, extra.span, message);
        }
        for (position, item) in items.iter().enumerate() {
            let (value, index) = (self.scalar(*item), self.builder.exact(position as f64));
            let index = self.builder.value(index);
            self.builder.set_element(place, index, value);
        }
        len == Some(items.len())
    }

    /// Copies the vector on top of the stack. Says whether it is known to cover all elements.
    fn set_from_vector(&mut self, place: Place) -> bool {
        let source = self.pop();
        self.check_choice_for_elements(&source);
        let Kind::Number(vector @ Num::Vector(_)) = source.kind else {
            if !source.is_invalid() && !self.infer(source, Type::Vector) {
                let message = format!(
                    "expected a vector, `{{` or `[`, but {} is {}",
                    self.quoted(source.span),
                    source.kind_of().described()
                );
                let finding = Finding::new(DiagnosticKind::Type, source.span, message);
                self.report(finding.help("to give every element one value, write it in `[ ]`"));
            }
            return false;
        };
        self.builder.fill(place, vector, None);
        let sizes = self.builder.fixed_len(vector).zip(self.builder.function.fixed_len(place));
        let Some((from, to)) = sizes else { return false };
        if from > to && self.latest_vector_literal == Some(source.span) {
            let message = format!("there are {from} values for a vector of size {to}");
            self.error(DiagnosticKind::OutOfRange, source.span, message);
        }
        from >= to
    }

    /// `filling = "[" ("null" | expression (":" expression)?) "]"`. Says whether it sets anything.
    fn filling(&mut self, place: Place, local: usize) -> Parse<bool> {
        let opener = self.advance();
        if self.eat(TokenKind::Keyword(Keyword::Null)) {
            return self.close(Bracket::Square, opener).map(|()| false);
        }
        let filling = self.open_filling(place, opener);
        self.loops.push(Loop::without_body());
        self.expression()?;
        self.settle_scalar();
        let has_step = self.at(TokenKind::Colon);
        let is_looped = self.close_filling(filling, local, has_step);
        if self.eat(TokenKind::Colon) {
            self.expression()?;
        }
        self.loops.pop();
        self.close(Bracket::Square, opener)?;
        if !is_looped {
            self.fill_evenly(place, has_step);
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
