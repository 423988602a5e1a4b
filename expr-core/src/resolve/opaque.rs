//! What only the Rust compiler can tell: pieces of Rust, and whether `a(x)` is a call or a product.

use alloc::vec;
use alloc::vec::Vec;

use super::Resolver;
use super::expression::Run;
use super::operand::{Kind, Operand};
use crate::builtins::Builtin;
use crate::ir::{Argument, Callee, Place};
use crate::report::Span;
use crate::reporter::{Step, Stop};
use crate::scope::{Opaque, Type};
use crate::tree::{Id, Items, Node};

impl Resolver<'_, '_> {
    /// A piece of the host's language, which is called with the formulas in it.
    pub(super) fn opaque(&mut self, run: &mut Run, id: Id, number: u16) -> Step {
        let span = self.tree[id].span;
        let call = |resolver: &mut Self, function: u32| {
            let first = resolver.list(id)?;
            resolver.call_host(function, first, span, span);
            Ok(first)
        };
        match self.scope.opaque(number).ok_or(Stop)? {
            Opaque::Value(function) => drop(call(self, function)?),
            Opaque::Place(function) => {
                self.variable(Type::Vector, Place::Input(function), true, span);
                call(self, function)?;
                self.settle_scalar();
                self.apply_subscript(run, Items::One, span, span);
            }
            Opaque::ValueOrProduct(function) => {
                let first = call(self, function)?;
                self.two_factors(run, id, function, first)?;
            }
            Opaque::Builtin(name) => {
                let builtin = Builtin::find(name, crate::Dialect::ExprTk).ok_or(Stop)?;
                self.builtin_call(id, builtin)?;
            }
            Opaque::Input(input) => self.variable(Type::Scalar, Place::Input(input), false, span),
            Opaque::Number(value) => {
                let number = self.builder.exact(value);
                self.push(Kind::Number(number), span);
            }
        }
        Ok(())
    }

    /// `a(x)`, where `a` may be a number or a function.
    pub(super) fn number_or_function(&mut self, run: &mut Run, id: Id, symbol: u32) -> Step {
        if !self.at_arguments(run) {
            return Err(self.unexpected(run.end, "an operator"));
        }
        self.make_call(run, id)?;
        let first = self.list(id)?;
        self.two_factors(run, id, symbol, first)
    }

    /// Applies such a name to the operands from `first` on, and takes the exponents that follow.
    ///
    /// For a number `a(x)^2` is `a * x^2`, and for a function it is `a(x)^2 * 1`. Either way it is
    /// two factors, which bind to their neighbours as any implicit product does. The first goes on
    /// the stack, and the second waits in `factors`.
    fn two_factors(&mut self, run: &mut Run, id: Id, symbol: u32, first: usize) -> Step {
        let Node { symbol: name, span, .. } = self.tree[id];
        if self.apply_or_pass(symbol, first, name, span) {
            self.note(id);
            self.exponents(run)?;
            self.split_factors(symbol);
        }
        Ok(())
    }

    /// Whether the call has the one number that a product could have too.
    fn apply_or_pass(&mut self, symbol: u32, first: usize, name: Span, span: Span) -> bool {
        let [argument @ Operand { kind: Kind::Number(number), .. }] = self.operands[first..] else {
            self.call_host(symbol, first, name, span);
            return false;
        };
        self.operands.truncate(first);
        self.builder.site = span;
        let call = |resolver: &mut Self, arguments: &[Operand]| {
            let number = resolver.number(arguments[0]);
            let arguments = vec![Argument::Scalar(resolver.builder.value(number))];
            Some(Kind::Number(resolver.builder.call(Callee::ApplyOrPass(symbol), arguments)))
        };
        let result = if number.is_vector() {
            self.for_each_element(&[argument], span, call)
        } else {
            call(self, &[argument])
        };
        self.push(result.unwrap_or(Kind::Invalid), span);
        true
    }

    fn split_factors(&mut self, symbol: u32) {
        let operand = self.pop();
        let applied = self.number(operand);
        let is_function = self.builder.call(Callee::IsFunction(symbol), Vec::new());
        let (number, one) =
            (self.builder.call(Callee::ApplyOrPass(symbol), Vec::new()), self.builder.exact(1.0));
        let (first, second) = (
            self.builder.select(is_function, applied, number),
            self.builder.select(is_function, one, applied),
        );
        self.push(Kind::Number(first), operand.span);
        self.factors.push(Operand::new(Kind::Number(second), operand.span));
    }
}
