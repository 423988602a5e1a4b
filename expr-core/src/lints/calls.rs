//! Calls that other tools read in another way.

use alloc::format;

use super::Linter;
use crate::Dialect;
use crate::builtins::{Angle, Builtin, Pitfall, Shape};
use crate::collections::MapEach;
use crate::report::{DiagnosticKind::*, Finding, Fix, Span};
use crate::syntax::Level;
use crate::tree::{Id, Node, Outcome, Syntax};

impl Linter<'_, '_> {
    #[inline]
    pub(super) fn check_call(&mut self, id: Id) {
        let Some(builtin) = self.tree[id].builtin else { return };
        let is_plain =
            builtin.pitfall == Pitfall::None && matches!(builtin.shape, Shape::Numbers(..));
        if !is_plain || builtin.angle == Angle::Argument && self.parts::<1>(id)[0].is_constant() {
            self.check_arguments(id, builtin);
        }
    }

    fn check_arguments(&mut self, id: Id, builtin: &Builtin) {
        let (tree, Node { symbol: name, span, .. }) = (self.tree, self.tree[id]);
        let first: [&Node; 5] = self.parts(id);
        let count = first.iter().take_while(|argument| argument.syntax != Syntax::Absent).count();
        let has_vector =
            || tree.children(id).any(|argument| tree[argument].outcome == Outcome::Vector);
        match (builtin.pitfall, &first[..count]) {
            (_, [_, _, _, _]) if builtin.fold.is_some() => self.check_series(id),
            (Pitfall::ValueInMiddle, &[low, value, high]) => {
                self.check_bounds([low, value, high], name, span)
            }
            (Pitfall::Reduces { elementwise }, [_, _, ..])
                if self.log.grammar.statements && has_vector() =>
            {
                let (shown, written) = (self.quoted(name), self.text(name));
                let message =
                    format!("{shown} gives one number for all the elements of its arguments");
                let help = format!(
                    "write `{elementwise}` to work element by element, or `{written}({written}(v), x)` for one number"
                );
                self.suspect(
                    NotElementwise,
                    span,
                    message,
                    help,
                    Fix::NOTHING.replace(name, elementwise),
                );
            }
            (Pitfall::StartThenStep, _) if self.log.settings.dialect == Dialect::ExprTk => {
                let message = format!(
                    "{} takes the start and then the step, but ExprTk 2023 takes the step first",
                    self.quoted(name)
                );
                self.suspect(
                    ArgumentOrder,
                    span,
                    message,
                    "check the order, or write `var v[n] := [start : step]`",
                    None,
                );
            }
            (Pitfall::DecimalInSpreadsheets, [_])
                if !self.text(name).contains(char::is_lowercase) =>
            {
                let message = format!(
                    "{} is the natural logarithm, but in spreadsheets it has the base 10",
                    self.quoted(name)
                );
                self.suspect(
                    OtherMeaning,
                    name,
                    message,
                    "write `LOG10` or `LN`",
                    Fix::NOTHING.insert(name.end, "10"),
                );
            }
            (_, &[angle]) if builtin.angle == Angle::Argument && !self.log.settings.degrees => {
                self.check_angle(angle)
            }
            (_, [only])
                if builtin.shape.summarises()
                    && only.outcome == Outcome::Number
                    && !self.has_stated_type(only) =>
            {
                self.summaries.push(id);
            }
            _ => {}
        }
    }

    /// `clamp(x, 0, 1)`
    fn check_bounds(&mut self, [low, value, high]: [&Node; 3], name: Span, span: Span) {
        let is_swapped = match [low, value, high].map_each(|argument| self.value_of(argument)) {
            [Some(low), Some(value), Some(high)] => low > high && value < high,
            [None, Some(value), high] => {
                high.is_none_or(|high| value < high) && low.outcome != Outcome::Invalid
            }
            _ => false,
        };
        if is_swapped && self.log.warns_of(ArgumentOrder) {
            let fix = Fix::NOTHING
                .replace(low.span, self.text(value.span))
                .replace(value.span, self.text(low.span));
            let message = format!(
                "{} is taken as the lower bound, and {} as the value",
                self.quoted(low.span),
                self.quoted(value.span)
            );
            self.suspect(
                ArgumentOrder,
                span,
                message,
                format!("write `{}(low, x, high)`", self.text(name)),
                fix,
            );
        }
    }

    /// `sin(90)`
    fn check_angle(&mut self, angle: &Node) {
        let is_in_degrees = |value: f64| (30.0..=360.0).contains(&value) && value % 15.0 == 0.0;
        if self.literal(angle).is_some_and(|value| is_in_degrees(value.abs())) {
            let message = format!("{} is an angle in radians", self.quoted(angle.span));
            let help = "for degrees, write `deg2rad(x)` or use the degrees setting";
            self.suspect(
                OtherMeaning,
                angle.span,
                message,
                help,
                Fix::NOTHING.wrap(angle.span, "deg2rad(", ")"),
            );
        }
    }

    /// `sum(k^2, k, 1, 4)`, as computer algebra systems write a series.
    fn check_series(&mut self, id: Id) {
        const MOST_NODES: usize = 200;
        let (tree, [body, ..]) = (self.tree, self.tree.parts::<1>(id));
        let [first, variable, start, end] = self.parts(id);
        let name = self.text(variable.span);
        let uses = |part: Id| tree[part].is_bare_name() && self.text(tree[part].span) == name;
        if variable.is_bare_name()
            && start.is_constant()
            && tree.descendants(body).take(MOST_NODES).any(uses)
        {
            let between = |a: &Node, b: &Node| Span::new(a.span.end, b.span.start);
            let fix = Fix::NOTHING
                .replace(between(first, variable), " for ")
                .replace(between(variable, start), " in ")
                .replace(between(start, end), "..=");
            let function = self.text(tree[id].symbol);
            let message =
                format!("`{function}` combines these four numbers, and `{name}` runs over nothing");
            let help = format!("write `{function}(term for {name} in first..=last)` for a series");
            self.suspect(OtherMeaning, tree[id].span, message, help, fix);
        }
    }

    /// `avg(x)`, where `x` is one row's number and not its column.
    pub(super) fn check_summaries(&mut self) {
        for id in core::mem::take(&mut self.summaries).into_iter().rev() {
            let (Node { symbol: name, span, .. }, [only]) = (self.tree[id], self.parts(id));
            let is_cause = |warning: &Finding| {
                warning.span.is_some_and(|inner| inner.start > span.start && inner.start < span.end)
            };
            if self.log.warns_of(NotAVector) && !self.log.warnings.iter().any(is_cause) {
                let message = format!(
                    "{} is one number and not a vector, so {} has nothing to combine",
                    self.quoted(only.span),
                    self.quoted(name)
                );
                let help = "a formula sees one row at a time; pass a whole column as a vector";
                self.suspect(NotAVector, span, message, help, None);
            }
        }
    }

    /// A conditional whose condition is a vector, where elements are wanted.
    #[inline]
    pub(super) fn check_choice(&mut self, id: Id) {
        let ([condition], choice) = (self.parts(id), &self.tree[id]);
        if condition.outcome == Outcome::Vector
            && self.log.warns_of(NotElementwise)
            && (choice.outcome == Outcome::Vector || self.is_used_for_elements(id))
        {
            let message =
                format!("{} chooses one branch for all the elements", self.quoted(condition.span));
            let help = "write `where(c, a, b)` to choose for each, or `all_true(c)` for one choice";
            self.suspect(NotElementwise, choice.span, message, help, self.choosing_each(id));
        }
    }

    /// Whether a number is part of what is assigned to a vector, or is summed up as one.
    fn is_used_for_elements(&self, id: Id) -> bool {
        const MOST_LEVELS: usize = 16;
        let pairs = core::iter::successors(Some((id, self.parent(id))), |(_, outer)| {
            Some((*outer, self.parent(*outer)))
        });
        pairs.take(MOST_LEVELS).any(|(inner, outer)| {
            let (node, [first, second, third]) = (&self.tree[outer], self.tree.parts(outer));
            match node.syntax {
                Syntax::Infix(operator) => {
                    operator.assigns()
                        && inner == second
                        && self.tree[first].outcome == Outcome::Vector
                }
                Syntax::Array { .. } => {
                    inner == third
                        && self.tree[inner].syntax != Syntax::Filling
                        && self.tree[inner].syntax != Syntax::List
                }
                Syntax::Call => {
                    !second.is_some()
                        && self.tree[inner].outcome == Outcome::Number
                        && node.builtin.is_some_and(|builtin| builtin.shape.summarises())
                }
                _ => false,
            }
        })
    }

    /// The fix that makes a conditional with two branches a `where`.
    #[cold]
    fn choosing_each(&self, id: Id) -> Option<Fix> {
        let (choice, [condition, then, otherwise, more]) = (&self.tree[id], self.parts(id));
        if choice.syntax == Syntax::IfCall {
            return Some(Fix::NOTHING.replace(choice.symbol, "where"));
        }
        let between = |a: &Node, b: &Node| Span::new(a.span.end, b.span.start);
        let fix = Fix::NOTHING.wrap(choice.span, "where(", ")");
        (more.syntax == Syntax::Absent).then(|| {
            fix.replace(between(condition, then), self.comma())
                .replace(between(then, otherwise), self.comma())
        })
    }

    /// `~(x > 1)`
    pub(super) fn check_sequence(&mut self, id: Id) {
        let (Node { symbol: tilde, span, first, .. }, [only, second]) =
            (self.tree[id], self.tree.parts(id));
        let item = &self.tree[only];
        if second.is_some()
            || self.tree[first].syntax == Syntax::Block
            || self.slice(item.span.end, span.end).contains(';')
        {
            return;
        }
        let start = &self.tree[self.leftmost(only)];
        let is_statement = item.level == Level::Assignment
            || !start.is_named()
                && !matches!(
                    start.syntax,
                    Syntax::Number
                        | Syntax::String
                        | Syntax::Opaque(_)
                        | Syntax::Prefix(_)
                        | Syntax::Group(_)
                        | Syntax::Vector
                        | Syntax::Block
                );
        if item.is_condition() || item.is_numeric() && !item.is_constant() && !is_statement {
            let is_after_word = self.byte(tilde.start.wrapping_sub(1)).is_ascii_alphabetic();
            let fix = Fix::NOTHING.replace(tilde, if is_after_word { " not" } else { "not" });
            self.suspect(
                TildeAsNot,
                tilde,
                "`~` starts a sequence, and negates nothing",
                "write `not(x)`, or `v == 0` for each element",
                Some(fix).filter(|_| !matches!(item.outcome, Outcome::Vector | Outcome::String)),
            );
        }
    }
}
