//! Calls of the host's functions.

use alloc::format;
use alloc::vec;
use alloc::vec::Vec;

use super::Resolver;
use super::expression::{Action, Run};
use super::operand::{Kind, Operand, Target, Text};
use crate::collections::{CollectVec, Set};
use crate::ir::{Argument, Callee, Place};
use crate::lower::Num;
use crate::number::Binary;
use crate::report::{DiagnosticKind, Finding, Span};
use crate::reporter::Step;
use crate::scope::{Overload, Symbol, Type};
use crate::settings::Feature;
use crate::tree::{Id, Syntax};

impl Resolver<'_, '_> {
    /// A function of the host, with its arguments. It gives false for a call without brackets.
    pub(super) fn host_function(&mut self, run: &mut Run, id: Id, function: u32) -> Step<bool> {
        let mut first = self.operands.len();
        if self.at_arguments(run) {
            self.make_call(run, id)?;
            first = self.list(id)?;
        } else if self.takes_bare_argument(run, function) {
            self.bare_call(id, Action::Host(function));
            return Ok(false);
        }
        self.call_host(function, first, self.tree[id].symbol, self.tree[id].span);
        Ok(true)
    }

    fn takes_bare_argument(&mut self, run: &Run, function: u32) -> bool {
        let is_sign = matches!(run.upcoming, Syntax::Infix(_));
        self.grammar.spreadsheet
            && self.at_operand(run)
            && !(is_sign && self.scope.overload(function, &[]).is_some())
    }

    /// Replaces the operands from `first` on by the result of the host's function.
    pub(super) fn call_host(&mut self, function: u32, first: usize, name: Span, span: Span) {
        let arguments = self.take_from(first);
        let kind = self.lower_host_call(function, &arguments, name, span).unwrap_or(Kind::Invalid);
        self.push(kind, span);
    }

    /// fparser's `eval`.
    pub(super) fn recursion(
        &mut self,
        arguments: &[Operand],
        name: Span,
        span: Span,
    ) -> Option<Kind> {
        let Some(function) = self.scope.itself() else {
            let message = "`eval` needs the formula's inputs to be listed, to know their order";
            self.log.error(DiagnosticKind::UnknownName, name, message);
            return None;
        };
        self.lower_host_call(function, arguments, name, span)
    }

    fn lower_host_call(
        &mut self,
        function: u32,
        arguments: &[Operand],
        name: Span,
        span: Span,
    ) -> Option<Kind> {
        if arguments.iter().any(Operand::is_invalid) {
            return None;
        }
        self.builder.site = span;
        let types: Vec<Type> = arguments.iter().map(Operand::kind_of).collect_vec();
        if let Some(overload) = self.scope.overload(function, &types) {
            let Some(elements) = self.scope.elements(&overload) else {
                return self.call_overload(function, &overload, arguments, span);
            };
            let first = self.operands.len();
            for element in &elements {
                let kind = self.call_overload(function, element, arguments, span);
                self.push(kind.unwrap_or(Kind::Invalid), span);
            }
            self.gather(first, span);
            return Some(self.pop().kind);
        }
        let elements: Vec<Type> = types
            .iter()
            .map(|kind| if *kind == Type::Vector { Type::Scalar } else { *kind })
            .collect_vec();
        match self.scope.overload(function, &elements) {
            Some(overload) if !overload.returns_string && overload.written.is_empty() => {
                let call = |resolver: &mut Self, arguments: &[Operand]| {
                    resolver.call_overload(function, &overload, arguments, span)
                };
                self.for_each_element(arguments, span, call)
            }
            _ => {
                self.no_overload(function, &types, name, span);
                None
            }
        }
    }

    #[cold]
    fn no_overload(&mut self, function: u32, given: &[Type], name: Span, span: Span) {
        let (shown, takes) = (self.log.quoted(name), self.scope.describe(function));
        let all_scalars = given.iter().all(|kind| *kind == Type::Scalar);
        let (kind, given) = match given {
            [] => (DiagnosticKind::Arity, "no arguments".into()),
            [_, _, ..] if all_scalars => {
                (DiagnosticKind::Arity, format!("{} numbers", given.len()))
            }
            _ => {
                let listed: Vec<&str> =
                    given.iter().take(24).map(|kind| kind.described()).collect_vec();
                (
                    if all_scalars { DiagnosticKind::Arity } else { DiagnosticKind::Type },
                    listed.join(", "),
                )
            }
        };
        self.log.report(Finding::new(
            kind,
            span,
            format!("{shown} takes {takes}, but is given {given}"),
        ));
    }

    fn call_overload(
        &mut self,
        function: u32,
        overload: &Overload,
        operands: &[Operand],
        span: Span,
    ) -> Option<Kind> {
        let mut targets = vec![Target::None; operands.len()];
        for &position in &overload.written {
            targets[position] = self.writable(operands[position])?;
        }
        // Each variable is lent once: a second mention gets a copy.
        let mut lent = Set::new();
        let mut is_first = |kind: Type, place: Place| lent.insert((kind == Type::Vector, place));
        for (target, operand) in targets.iter().zip(operands) {
            let is_lent_twice = matches!(*target, Target::Whole(kind, place) if kind != Type::Scalar && !is_first(kind, place));
            if is_lent_twice || matches!(target, Target::Range(..)) {
                let problem = if is_lent_twice {
                    "is written twice by this call"
                } else {
                    "is a range, which a function cannot write"
                };
                self.log.error(
                    DiagnosticKind::ReadOnly,
                    operand.span,
                    format!("{} {problem}", self.log.quoted(operand.span)),
                );
                return None;
            }
        }
        let mut arguments = Vec::with_capacity(operands.len());
        for (operand, target) in operands.iter().zip(&targets) {
            arguments.push(match (*target, operand.kind) {
                (Target::Whole(Type::Vector, place), _) => Argument::VectorMut(place),
                (Target::Whole(Type::String, place), _) => Argument::StringMut(place),
                (_, Kind::String(text @ Text::Variable(place)))
                    if !is_first(Type::String, place) =>
                {
                    Argument::String(self.copy_string(text))
                }
                (_, Kind::String(text)) => text.argument(),
                (_, Kind::Number(vector @ Num::Vector(_))) => {
                    Argument::Vector(match self.builder.place_of(vector) {
                        Some(place) if is_first(Type::Vector, place) => place,
                        _ => self.builder.copy(vector),
                    })
                }
                _ => {
                    let number = self.number(*operand);
                    Argument::Scalar(self.builder.value(number))
                }
            });
        }
        for symbol in self.scope.captured(function) {
            let number = match symbol {
                Symbol::Computed(value) => Num::variable(value),
                Symbol::Variable { place, .. } => self.builder.load(place),
                _ => self.nan(),
            };
            arguments.push(Argument::Scalar(self.builder.value(number)));
        }
        let string_result = overload.returns_string.then(|| self.builder.new_string(None));
        let callee = match overload.is_formula {
            true => Callee::Function(overload.index),
            false => Callee::Host {
                index: overload.index,
                pure: overload.pure && overload.written.is_empty(),
                string_result,
            },
        };
        self.builder.site = span;
        let result = self.builder.call(callee, arguments);
        let scalar_targets = targets
            .into_iter()
            .zip(operands)
            .filter(|(_, operand)| operand.kind_of() == Type::Scalar);
        for (number, (target, _)) in
            scalar_targets.enumerate().filter(|(_, (target, _))| *target != Target::None)
        {
            let written = self.builder.call(Callee::Written(number as u32), Vec::new());
            self.write_scalar(target, written);
        }
        Some(match string_result {
            Some(place) if self.log.permit(&[Feature::Strings], &[], span) => {
                Kind::String(Text::Scratch(place))
            }
            Some(_) => Kind::Invalid,
            None => Kind::Number(result),
        })
    }

    /// A vector of the results of `call` on each element of the vectors among `operands`.
    pub(super) fn for_each_element(
        &mut self,
        operands: &[Operand],
        span: Span,
        call: impl FnOnce(&mut Self, &[Operand]) -> Option<Kind>,
    ) -> Option<Kind> {
        let mut operands = operands.to_vec();
        // Copies, so that the calls cannot change what later ones are given.
        let mut shortest = None;
        for operand in &mut operands {
            if let Kind::Number(vector @ Num::Vector(_)) = &mut operand.kind {
                let copy = self.builder.copy(*vector);
                *vector = self.builder.vector(copy);
                shortest = Some(
                    shortest
                        .map_or(*vector, |other| self.builder.binary(Binary::Add, other, *vector)),
                );
            }
        }
        let results = self.builder.copy(shortest?);
        let open = self.builder.open_element_loop(results, span);
        for operand in &mut operands {
            if let Kind::Number(vector @ Num::Vector(_)) = &mut operand.kind {
                let copy = self.builder.stored(*vector);
                *vector = self.builder.current_element(open, copy);
            }
        }
        let Some(Kind::Number(result)) = call(self, &operands) else { return None };
        self.builder.close_element_loop(open, result);
        Some(Kind::Number(self.builder.vector(results)))
    }
}
