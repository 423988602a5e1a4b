//! The trees of numbers, products and sums, as a person would write them.

use alloc::vec::Vec;

use super::Vocabulary;
use super::algebra::{self, Node, Nodes, Term};
use super::numbers::{Fraction, Unit, digits};
use super::range::is_modest;
use crate::builtins::Builtin;
use crate::collections::{CollectVec, MapEach};
use crate::print::Draft;
use crate::settings::{Feature, Settings};
use crate::syntax::{Grammar, Level, Operator};
use crate::tree::{Id, Syntax};

/// How many nodes are looked at to make a product read better, which keeps the time linear.
const HORIZON: usize = 48;

pub(super) struct Drafter<'a> {
    pub(super) nodes: &'a Nodes,
    pub(super) settings: &'a Settings,
    pub(super) grammar: &'static Grammar,
    pub(super) host: &'a dyn Vocabulary,
    pub(super) draft: Draft,
    /// The tree of each of the nodes so far.
    pub(super) drafted: Vec<Id>,
}

impl Drafter<'_> {
    pub(super) fn level(&self, id: Id) -> Level {
        self.draft.tree()[id].level
    }

    fn syntax(&self, id: Id) -> Syntax {
        self.draft.tree()[id].syntax
    }

    /// Whether a built-in can be used under this name.
    pub(super) fn has(&self, name: &str) -> bool {
        Builtin::find(name, self.settings.dialect).is_some() && !self.host.is_taken(name)
    }

    /// The same product with another first factor.
    fn with_first_factor(&mut self, mut id: Id, change: impl FnOnce(&mut Self, Id) -> Id) -> Id {
        let mut rest = Vec::new();
        while self.level(id) == Level::Product
            && self.syntax(id) != Syntax::Infix(Operator::Rem)
            && rest.len() < HORIZON
        {
            let [left, right] = self.draft.tree().parts(id);
            rest.push((self.syntax(id), right));
            id = left;
        }
        let first = change(self, id);
        rest.into_iter()
            .rfold(first, |left, (syntax, right)| self.draft.node(syntax, &[left, right]))
    }

    /// The sign of a product goes on its first factor.
    pub(super) fn negated(&mut self, operand: Id) -> Id {
        let is_power = |id: Id| self.level(id) == Level::Power;
        // Where `-x^2` may be `(-x)^2`, a reader is helped by `-(3 * x^2)` too.
        if !self.grammar.statements
            && self.draft.tree().descendants(operand).take(HORIZON).any(is_power)
        {
            return self.draft.negation(operand);
        }
        self.with_first_factor(operand, |it, first| it.draft.negation(first))
    }

    /// Side by side where that cannot be misread, and else with a `*`.
    pub(super) fn product(&mut self, left: Id, right: Id) -> Id {
        let is_implicit = self.grammar.statements
            && self.settings.allows(&[Feature::ImplicitMultiplication], |_| false)
            && !self.is_divided(left)
            && self.can_touch(left, right);
        let implicit = Syntax::Product { is_plain: true };
        let syntax = if is_implicit { implicit } else { Syntax::Infix(Operator::Mul) };
        self.draft.node(syntax, &[left, right])
    }

    /// Whether a product has a `/` or a `%`, after which `a / b c` could be misread.
    fn is_divided(&self, id: Id) -> bool {
        let lefts = core::iter::successors(Some(id), |id| self.draft.tree().children(*id).next());
        let mut products = lefts.take_while(|id| self.level(*id) == Level::Product).enumerate();
        products.any(|(depth, id)| {
            depth == HORIZON
                || matches!(self.syntax(id), Syntax::Infix(Operator::Div | Operator::Rem))
        })
    }

    fn can_touch(&self, left: Id, right: Id) -> bool {
        let tree = self.draft.tree();
        let (last, ends_in_bracket) = match self.level(left) {
            Level::Product | Level::LooseSign => {
                let last = tree.children(left).last().unwrap_or(left);
                (last, self.level(last) < Level::Power)
            }
            level => (left, level < Level::Product),
        };
        let exponent = Some(tree.parts::<2>(last)[1]).filter(|_| self.level(last) == Level::Power);
        let ends_in_bracket = ends_in_bracket
            || self.syntax(exponent.unwrap_or(last)) == Syntax::Call
            || exponent.is_some_and(|it| self.level(it) < Level::Operand);
        // `2^x y` could be meant as `2^(x y)`.
        if !ends_in_bracket && exponent.is_some_and(|it| self.syntax(it) != Syntax::Number) {
            return false;
        }
        let (first, starts_with_bracket) = match (self.level(right), self.syntax(right)) {
            (Level::Power, _) | (_, Syntax::Subscript(_)) => {
                let [base] = tree.parts(right);
                (base, self.level(base) < Level::Operand)
            }
            (level, _) => (right, level < Level::Power),
        };
        match tree[first].builtin {
            // `a (b + c)` looks like a call.
            _ if starts_with_bracket => ends_in_bracket || self.syntax(last) == Syntax::Number,
            Some(builtin) => !builtin.starts_statement,
            None => self.syntax(first) != Syntax::Number,
        }
    }

    pub(super) fn literal(&mut self, value: f64) -> Id {
        let Settings { precision, decimal_separator, .. } = *self.settings;
        let text =
            digits(value, precision).replace('.', decimal_separator.encode_utf8(&mut [0; 4]));
        self.draft.leaf(Syntax::Number, &text)
    }

    pub(super) fn number(&mut self, value: f64) -> Id {
        let magnitude = match value.abs() {
            0.0 => self.literal(0.0),
            finite if finite.is_finite() => self.term(finite, &[], true),
            f64::INFINITY if self.has("inf") => self.draft.builtin("inf", None),
            _ => {
                let [top, zero] = [f64::from(!value.is_nan()), 0.0].map_each(|it| self.literal(it));
                self.draft.infix(Operator::Div, top, zero)
            }
        };
        if value < 0.0 { self.negated(magnitude) } else { magnitude }
    }

    fn raised(&mut self, base: Id, exponent: u32) -> Id {
        if exponent == 1 {
            return base;
        }
        let exponent = self.literal(exponent.into());
        self.draft.infix(Operator::Pow, base, exponent)
    }

    fn unit(&mut self, unit: Unit) -> Id {
        let multiple = (unit.multiple != 1).then(|| self.literal(unit.multiple.into()));
        let power = (unit.power_of_pi > 0).then(|| {
            let pi = self.draft.builtin("pi", None);
            self.raised(pi, unit.power_of_pi.into())
        });
        let argument = match (multiple, power) {
            (Some(multiple), Some(power)) => self.draft.infix(Operator::Mul, multiple, power),
            _ => multiple.or(power).unwrap_or_else(|| self.literal(1.0)),
        };
        match unit.function {
            "" => argument,
            function => self.draft.builtin(function, Some(&[argument])),
        }
    }

    /// It starts with a positive term, if the first or the second is one.
    pub(super) fn sum(&mut self, terms: &[Term]) -> Option<Id> {
        let mut terms: Vec<&Term> = terms.iter().collect_vec();
        if matches!(terms[..], [a, b, ..] if a.coefficient.get() < 0.0 && b.coefficient.get() > 0.0)
        {
            terms.swap(0, 1);
        }
        let mut sum = None;
        for Term { coefficient, factors } in terms {
            let term = self.term(coefficient.get().abs(), factors, false);
            sum = Some(match (sum, coefficient.get() < 0.0) {
                (None, true) => self.negated(term),
                (None, false) => term,
                (Some(sum), true) => self.draft.infix(Operator::Sub, sum, term),
                (Some(sum), false) => self.draft.infix(Operator::Add, sum, term),
            });
        }
        sum
    }

    pub(super) fn sum_of_squares(&mut self, operands: [algebra::Id; 2]) -> Id {
        let [a, b] = operands.map_each(|id| match self.nodes.value(id).map(|it| it * it) {
            Some(square) if self.nodes.is_normal(square) => self.term(square, &[], false),
            _ => self.raised(self.drafted[id], 2),
        });
        self.draft.infix(Operator::Add, a, b)
    }

    fn factor(&mut self, id: algebra::Id, exponent: u32) -> Id {
        let is_named = self.syntax(self.drafted[id]) == Syntax::Name;
        match self.nodes.all[id] {
            Node::Hypot(a, b) if exponent.is_multiple_of(2) && !is_named => {
                let squares = self.sum_of_squares([a, b]);
                self.raised(squares, exponent / 2)
            }
            _ => self.raised(self.drafted[id], exponent),
        }
    }

    fn term(&mut self, magnitude: f64, factors: &[(algebra::Id, i32)], is_exact: bool) -> Id {
        let precision = self.settings.precision;
        let mut fraction = Fraction::of(magnitude, precision, is_exact, |name| self.has(name));
        let inverse = 1.0 / fraction.top;
        if factors.iter().any(|(_, exponent)| *exponent < 0) && f64::from(inverse as u8) == inverse
        {
            (fraction.top, fraction.bottom) = (1.0, fraction.bottom * inverse);
        }
        let sides = [(fraction.top, true), (fraction.bottom, false)];
        let [top, bottom] = sides.map_each(|(number, is_above)| {
            let mut side = (number != 1.0).then(|| self.literal(number));
            if let Some((unit, _)) = fraction.unit.filter(|(_, own)| *own == is_above) {
                let unit = self.unit(unit);
                side = Some(side.map_or(unit, |number| self.product(number, unit)));
            }
            let own = factors.iter().filter(|(_, exponent)| (*exponent > 0) == is_above);
            for (position, &(id, exponent)) in own.enumerate() {
                let factor = self.factor(id, exponent.unsigned_abs());
                side = Some(match side {
                    None => factor,
                    Some(number) if position == 0 && is_modest(magnitude) => {
                        self.with_first_factor(factor, |it, first| it.scaled(number, first))
                    }
                    Some(left) => self.product(left, factor),
                });
            }
            side
        });
        let top = top.unwrap_or_else(|| self.literal(1.0));
        bottom.map_or(top, |bottom| self.draft.infix(Operator::Div, top, bottom))
    }

    fn scaled(&mut self, number: Id, factor: Id) -> Id {
        let is_one = self.syntax(factor) == Syntax::Number && self.draft.spelling(factor) == "1";
        if is_one { number } else { self.product(number, factor) }
    }
}
