//! Multiplying terms and raising them, with as many factors gathered as is safe.

use alloc::vec;

use super::Audience;
use super::algebra::{Id, Node, Nodes, Number, Term, Terms, whole};
use super::range::is_modest;
use crate::collections::CollectVec;

impl Term {
    fn constant(value: f64) -> Self {
        Self { coefficient: Number::new(value), factors: vec![] }
    }
}

/// How much of a term becomes one factor, which is evaluated as it was.
#[derive(Clone, Copy)]
enum Seal {
    Nothing,
    /// With the coefficient, unless that is modest.
    Factors,
    /// All but the sign.
    Everything,
}

impl Nodes {
    pub(super) fn times(&mut self, a: Terms, b: Terms) -> Terms {
        const MOST_CONDITIONS: usize = 4;
        let (a, b) = (self.single(a), self.single(b));
        if self.is_zero(&a) || self.is_zero(&b) {
            return Terms::new();
        }
        vec![self.product(a, b, MOST_CONDITIONS)]
    }

    pub(super) fn power(&mut self, base: Terms, exponent: i8) -> Terms {
        let base = self.single(base);
        let mut power = base.clone();
        for seal in [Seal::Nothing, Seal::Factors, Seal::Everything] {
            let base = self.sealed(&base, seal);
            let coefficient = crate::number::ops::power(base.coefficient.get(), exponent.into());
            power = Term { coefficient: Number::new(coefficient), factors: base.factors.clone() };
            power.factors.iter_mut().for_each(|(_, own)| *own *= i32::from(exponent));
            self.gather_factors(&mut power);
            if self.is_acceptable(&power, &[&base]) {
                break;
            }
        }
        if self.is_zero(&power) { Terms::new() } else { vec![power] }
    }

    /// `2 (c ? a : 0)` becomes `c ? 2 a : 0`.
    pub(super) fn with_coefficient_inside(&mut self, term: Term) -> Term {
        let is_plain = term.coefficient.get() == 1.0;
        let moved = (!is_plain).then(|| self.within_choice(&term, &Term::constant(1.0), 4));
        moved.flatten().unwrap_or(term)
    }

    fn is_zero(&self, term: &Term) -> bool {
        term.factors.iter().any(|&(id, exponent)| exponent > 0 && self.value(id) == Some(0.0))
    }

    /// It goes into at most so many `conditions`.
    fn product(&mut self, a: Term, b: Term, conditions: usize) -> Term {
        use Seal::{Everything, Factors, Nothing};
        let moved = self.within_choice(&a, &b, conditions);
        if let Some(choice) = moved.or_else(|| self.within_choice(&b, &a, conditions)) {
            return choice;
        }
        let mut product = a.clone();
        for seals in [
            [Nothing, Nothing],
            [Factors, Nothing],
            [Nothing, Factors],
            [Factors, Factors],
            [Everything, Everything],
        ] {
            let (a, b) = (self.sealed(&a, seals[0]), self.sealed(&b, seals[1]));
            let coefficient = Number::new(a.coefficient.get() * b.coefficient.get());
            product = Term { coefficient, factors: [&a.factors[..], &b.factors].concat() };
            self.gather_factors(&mut product);
            if self.is_acceptable(&product, &[&a, &b]) {
                break;
            }
        }
        product
    }

    fn is_acceptable(&self, term: &Term, operands: &[&Term]) -> bool {
        const HIGHEST_POWER: i32 = 1 << 20;
        self.is_normal(term.coefficient.get())
            && term.factors.iter().all(|(_, exponent)| exponent.abs() <= HIGHEST_POWER)
            && (self.audience == Audience::Reader || self.stays_in_range(term, operands))
    }

    /// `(c ? a : 0) b` becomes `c ? a b : 0`, which is zero there whatever `b` is.
    fn within_choice(&mut self, choice: &Term, other: &Term, conditions: usize) -> Option<Term> {
        let ([(id, 1)], 1..) = (&choice.factors[..], conditions) else { return None };
        let Node::Choice(condition, then, otherwise) = self.all[*id] else { return None };
        let mut arms: [Id; 2] = [then, otherwise];
        let taken = 1 - arms.iter().rposition(|arm| self.value(*arm) == Some(0.0))?;
        let arm = self.single(self.open(arms[taken]));
        let scaled = match choice.coefficient.get() {
            1.0 => arm,
            coefficient => self.product(Term::constant(coefficient), arm, conditions - 1),
        };
        let product = self.product(scaled, other.clone(), conditions - 1);
        arms[taken] = self.node_of(vec![product]);
        Some(whole(self.choice(condition, arms[0], arms[1])))
    }

    fn sealed(&mut self, term: &Term, seal: Seal) -> Term {
        let coefficient = term.coefficient.get();
        let outside = match seal {
            Seal::Nothing => return term.clone(),
            Seal::Factors if term.factors.is_empty() => return term.clone(),
            Seal::Factors if is_modest(coefficient) => coefficient,
            _ => coefficient.signum(),
        };
        let mut inside = Term { coefficient: Number::new(coefficient / outside), ..term.clone() };
        // `a / (b c)` reads better than `a * (1 / (b c))`.
        let is_divisor = outside == coefficient && term.factors.iter().all(|(_, it)| *it < 0);
        let exponent = if is_divisor { -1 } else { 1 };
        inside.factors.iter_mut().for_each(|(_, own)| *own *= exponent);
        let factor =
            (inside != Term::constant(1.0)).then(|| (self.node_of(vec![inside]), exponent));
        Term { coefficient: Number::new(outside), factors: factor.into_iter().collect_vec() }
    }
}
