//! Calls of built-ins, and their constants.

use alloc::format;
use alloc::vec;
use alloc::vec::Vec;

use super::Resolver;
use super::expression::{Action, Run};
use super::operand::{Kind, Operand, Target, Text};
use crate::builtins::{Builtin, Definition, Intrinsic, Rule, Shape};
use crate::collections::{CollectVec, MapEach};
use crate::eval::text::Comparison;
use crate::ir::Failure;
use crate::lower::{Bounds, Num, with_terms};
use crate::number::Binary;
use crate::report::{DiagnosticKind, Finding, Span};
use crate::reporter::Step;
use crate::scope::Type;
use crate::syntax::{Bracket, Operator};
use crate::tree::{Id, Items, Syntax};

impl Resolver<'_, '_> {
    /// A built-in, with its arguments. It gives false for a call without brackets.
    pub(super) fn builtin(
        &mut self,
        run: &mut Run,
        id: Id,
        builtin: &'static Builtin,
    ) -> Step<bool> {
        let (name, next) = (self.tree[id].span, run.upcoming);
        self.log.permit(builtin.classes, builtin.names(), name);
        self.tree[id].builtin = Some(builtin);
        let is_empty =
            self.grammar.spreadsheet && next == Syntax::Brackets(Bracket::Round, Items::None);
        match (builtin.definition, builtin.shape, next) {
            (Definition::Constant(literal), ..) => {
                if is_empty {
                    self.make_call(run, id)?;
                }
                let mut value = self.builder.literal(literal);
                if let Some(factor) = builtin.factor {
                    value = self.builder.against(value, Binary::Mul, factor);
                }
                self.constant(Kind::Number(value), self.tree[id].span);
            }
            (_, Shape::Numbers(1, 1), _)
                if self.grammar.spreadsheet && !is_empty && self.at_operand(run) =>
            {
                self.bare_call(id, Action::Builtin(builtin));
                return Ok(false);
            }
            (.., Syntax::Brackets(_, Items::Generator { is_closed }))
                if let Some(op) = builtin.fold =>
            {
                self.adopt_brackets(run, id, Syntax::Reduction { is_closed });
                self.reduction(id, builtin, op, is_closed)?;
            }
            (.., Syntax::Brackets(Bracket::Round, _)) => {
                self.make_call(run, id)?;
                self.builtin_call(id, builtin)?;
            }
            (_, Shape::Numbers(0, 0), _) => {
                self.call_builtin(builtin, self.operands.len(), name, name)
            }
            _ => self.missing_brackets(builtin, name, next),
        }
        Ok(true)
    }

    /// A call whose children are its arguments.
    pub(super) fn builtin_call(&mut self, call: Id, builtin: &Builtin) -> Step {
        match builtin.definition {
            Definition::Intrinsic(Intrinsic::If) => self.if_function(call),
            Definition::Intrinsic(Intrinsic::Cases) => self.case_list(call, builtin),
            Definition::Intrinsic(Intrinsic::Piecewise) => self.piecewise(call, builtin),
            Definition::Intrinsic(Intrinsic::LazyAnd) => {
                self.lazy_list(call, builtin, Operator::Ampersand)
            }
            Definition::Intrinsic(Intrinsic::LazyOr) => {
                self.lazy_list(call, builtin, Operator::Bar)
            }
            Definition::Intrinsic(Intrinsic::Assert) => self.assertion(call),
            _ => {
                let first = self.list(call)?;
                self.call_builtin(builtin, first, self.tree[call].symbol, self.tree[call].span);
                Ok(())
            }
        }
    }

    #[cold]
    fn missing_brackets(&mut self, builtin: &Builtin, name: Span, next: Syntax) {
        let message =
            format!("the function {} needs its arguments in brackets", self.log.quoted(name));
        let has_bare_argument = matches!(builtin.shape, Shape::Numbers(1, 1))
            && matches!(next, Syntax::Name | Syntax::Number | Syntax::Bound(_));
        let finding = Finding::new(DiagnosticKind::Syntax, name, message);
        let help = format!("write {}", self.usage(builtin, name));
        self.log.report(match has_bare_argument {
            true => finding.dialect_help(help + "; only the TinyExpr dialect needs none"),
            false => finding.help(help),
        });
        self.push(Kind::Invalid, name);
    }

    fn usage(&self, builtin: &Builtin, name: Span) -> alloc::string::String {
        format!("`{}({})`", self.log.text(name), builtin.parameters().unwrap_or_default())
    }

    /// Replaces the operands from `first` on by the result of a built-in.
    pub(super) fn call_builtin(&mut self, builtin: &Builtin, first: usize, name: Span, span: Span) {
        let count = self.operands.len() - first;
        let kind = match builtin.definition_for(self.settings) {
            Definition::Unary(op)
                if count == 1
                    && !self.settings.degrees
                    && matches!(self.top().kind, Kind::Number(_)) =>
            {
                let argument = self.pop();
                let argument = self.number(argument);
                self.builder.site = span;
                Kind::Number(self.builder.unary(op, argument))
            }
            _ => {
                let arguments = self.take_from(first);
                self.builder.site = span;
                self.lower_builtin(builtin, &arguments, name, span).unwrap_or(Kind::Invalid)
            }
        };
        self.push(kind, span);
    }

    fn lower_builtin(
        &mut self,
        builtin: &Builtin,
        arguments: &[Operand],
        name: Span,
        span: Span,
    ) -> Option<Kind> {
        let fits = match builtin.shape {
            Shape::Numbers(least, most) => (least..=most).contains(&arguments.len()),
            Shape::Aggregate => !arguments.is_empty(),
            Shape::Forms(forms) => {
                forms.iter().any(|form| letters(form, arguments.len()).is_some())
            }
        };
        if !fits {
            self.wrong_arity(builtin, arguments.len(), name, span);
        }
        if !fits || arguments.iter().any(Operand::is_invalid) {
            return None;
        }
        let (numbers, bounds) = match (builtin.definition, builtin.shape, arguments) {
            (Definition::Intrinsic(Intrinsic::Swap), _, [left, right]) => {
                self.log.permit_operator(Operator::Swap, name);
                return Some(self.assign(Operator::Swap, *left, *right));
            }
            (Definition::Intrinsic(Intrinsic::Eval), ..) => {
                return self.recursion(arguments, name, span);
            }
            (_, _, [low, x, high])
                if builtin.orders_strings
                    && arguments.iter().any(|a| a.kind_of() == Type::String) =>
            {
                let [low, x, high] = [low, x, high].map_each(|argument| self.string(*argument));
                let (above, below) = (
                    self.compare_strings(Comparison::Le, low?, x?),
                    self.compare_strings(Comparison::Le, x?, high?),
                );
                return Some(Kind::Number(self.builder.binary(Binary::And, above, below)));
            }
            (_, Shape::Aggregate, [only])
                if self.grammar.statements
                    && only.kind_of() == Type::Scalar
                    && self.infer(*only, Type::Vector) =>
            {
                return None;
            }
            (_, Shape::Forms(forms), _) => self.package_arguments(forms, arguments)?,
            _ => (arguments.iter().map(|argument| self.number(*argument)).collect_vec(), None),
        };
        self.builder.site = span;
        if let (Definition::Formula(definition), Shape::Forms([form])) =
            (builtin.definition, builtin.shape)
            && form.starts_with('E')
        {
            return self.for_each_of_first(arguments[0], numbers, definition, span);
        }
        Some(Kind::Number(builtin.lower(&mut self.builder, self.settings, &numbers, bounds)))
    }

    #[cold]
    pub(super) fn wrong_arity(&mut self, builtin: &Builtin, given: usize, name: Span, span: Span) {
        if self.log.abandoned {
            return;
        }
        let plural = |count: usize| if count == 1 { "argument" } else { "arguments" };
        let verb = if given == 1 { "is" } else { "are" };
        let takes = |count: &str| format!("takes {count}, but {given} {verb} given");
        let problem = match builtin.shape {
            Shape::Numbers(least, most) if least == most => {
                takes(&format!("{least} {}", plural(least)))
            }
            Shape::Numbers(least, usize::MAX) => {
                takes(&format!("at least {least} {}", plural(least)))
            }
            Shape::Aggregate => takes("at least 1 argument"),
            Shape::Numbers(least, most) => takes(&format!("{least} to {most} arguments")),
            Shape::Forms(_) => format!("has no form with {given} {}", plural(given)),
        };
        let message = format!("{} {problem}", self.log.quoted(name));
        let has_decimal_comma =
            (span.start..span.end).any(|at| self.log.is_decimal_comma(Span::new(at, at + 1)));
        let advice = match self.settings.decimal_separator {
            _ if !has_decimal_comma => {
                builtin.arity_advice.filter(|(count, _)| *count == given).map(|(_, advice)| advice)
            }
            ',' => Some("the comma is the decimal separator, and does not separate arguments"),
            _ => Some("a comma in a number needs the decimal separator setting"),
        };
        let names_dialect = advice.is_some() && !has_decimal_comma;
        let advice = advice.map(|advice| format!("; {advice}")).unwrap_or_default();
        let help = format!("write {}{advice}", self.usage(builtin, name));
        let finding = Finding::new(DiagnosticKind::Arity, span, message);
        self.log.report(if names_dialect {
            finding.dialect_help(help)
        } else {
            finding.help(help)
        });
    }

    /// The arguments of a function of the vector package, by the form that fits them best.
    fn package_arguments(
        &mut self,
        forms: &[&str],
        arguments: &[Operand],
    ) -> Option<(Vec<Num>, Bounds)> {
        let wanted = |letter: u8| match letter {
            b'V' | b'W' | b'3' => Type::Vector,
            b'o' => Type::String,
            _ => Type::Scalar,
        };
        let misfits = |form: &Vec<u8>| {
            form.iter()
                .zip(arguments)
                .filter(|(letter, argument)| wanted(**letter) != argument.kind_of())
                .count()
        };
        let form =
            forms.iter().filter_map(|form| letters(form, arguments.len())).min_by_key(misfits)?;
        if let ([only], b"T" | b"N") = (arguments, &form[..])
            && self.infer(*only, Type::Vector)
        {
            return None;
        }
        let (mut numbers, mut ends, mut is_valid) = (Vec::new(), Vec::new(), true);
        for (letter, argument) in form.into_iter().zip(arguments.iter().copied()) {
            let number = match letter {
                // `count(v, w)` takes every element of every argument, as the aggregates do.
                b'T' if forms.contains(&"T*") => Some(self.number(argument)),
                b'E' => Some(self.number(argument)),
                b'N' if argument.kind_of() == Type::Vector => {
                    let message = format!(
                        "{} is a vector, so it must be the only argument",
                        self.log.quoted(argument.span)
                    );
                    self.log.error(DiagnosticKind::Type, argument.span, message);
                    None
                }
                b'T' | b'N' | b'r' => Some(self.scalar(argument)),
                b'o' => self.sort_order(argument),
                _ if argument.kind_of() != Type::Vector => {
                    self.mismatch(argument, Type::Vector);
                    None
                }
                b'V' => Some(self.number(argument)),
                b'3' => self.triple(argument),
                _ => match self.writable(argument) {
                    Some(Target::Whole(_, place)) => Some(self.builder.vector(place)),
                    _ => None,
                },
            };
            match number {
                Some(end) if letter == b'r' => ends.push(self.builder.value(end)),
                Some(number) => numbers.push(number),
                None => is_valid = false,
            }
        }
        is_valid.then(|| (numbers, ends.try_into().ok()))
    }

    /// A vector that has three elements, as far as its size is known.
    fn triple(&mut self, argument: Operand) -> Option<Num> {
        let vector = self.number(argument);
        let Some(len) = self.builder.fixed_len(vector).filter(|len| *len != 3) else {
            return Some(vector);
        };
        let message = format!(
            "expected a vector of size 3, but {} has size {len}",
            self.log.quoted(argument.span)
        );
        self.log.error(DiagnosticKind::Type, argument.span, message);
        None
    }

    /// Runs a definition whose first argument is a scalar, or else for each of its elements.
    fn for_each_of_first(
        &mut self,
        first: Operand,
        mut numbers: Vec<Num>,
        definition: Rule,
        span: Span,
    ) -> Option<Kind> {
        for number in &mut numbers[1..] {
            *number = self.builder.evaluated(*number);
        }
        let mut run = |resolver: &mut Self, first: &[Operand]| {
            numbers[0] = resolver.number(first[0]);
            Some(Kind::Number(with_terms(&mut resolver.builder, &numbers, None, definition)))
        };
        match first.kind_of() {
            Type::Vector => self.for_each_element(&[first], span, run),
            _ => run(self, &[first]),
        }
    }

    /// Whether a sort order is descending.
    fn sort_order(&mut self, argument: Operand) -> Option<Num> {
        const ORDERS: [&str; 2] = ["ascending", "descending"];
        let text = self.string(argument)?;
        if let Text::Literal(index) = text {
            let literal = &self.builder.function.literals[index as usize];
            let order = ORDERS.iter().position(|order| order.eq_ignore_ascii_case(literal));
            if order.is_none() {
                self.log.error(
                    DiagnosticKind::Type,
                    argument.span,
                    format!("{}", Failure::SortOrder.fault()),
                );
            }
            return order.map(|order| self.builder.exact(order as f64));
        }
        let [ascending, descending] =
            ORDERS.map_each(|order| match self.string_literal(order.into(), argument.span) {
                Kind::String(order) => self.compare_strings(Comparison::ILike, text, order),
                _ => self.nan(),
            });
        let neither = self.builder.binary(Binary::Eq, ascending, descending);
        self.builder.fail_if(neither, Failure::SortOrder);
        Some(descending)
    }
}

/// The letters of a form for `count` arguments, if it takes that many.
fn letters(form: &str, count: usize) -> Option<Vec<u8>> {
    match form {
        "T*" | "N*" => (count > 0).then(|| vec![form.as_bytes()[0]; count]),
        _ => (form.len() == count).then(|| form.into()),
    }
}
