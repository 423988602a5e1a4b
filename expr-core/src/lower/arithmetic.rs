//! Arithmetic on scalars and vectors alike: its checks, and its simplifications.

use super::{Builder, Num, Varies};
use crate::collections::MapEach;
use crate::eval::EvalErrorKind;
use crate::eval::vector::Reduction;
use crate::ir::{Failure, Lane, Literal, Op, Value};
use crate::number::{Binary, Unary};
use crate::syntax::{Checks, Truth};

/// The largest constant exponent that becomes multiplications.
const MOST_FACTORS: f64 = 60.0;

impl Builder<'_> {
    #[inline]
    pub(crate) fn unary(&mut self, op: Unary, mut a: Num) -> Num {
        if self.settings.complex {
            return self.complex_unary(op, a);
        } else if self.checks != Checks::None {
            a = self.check_domain(op, a);
        }
        self.plain_unary(op, a)
    }

    #[inline]
    pub(super) fn plain_unary(&mut self, op: Unary, a: Num) -> Num {
        let op = op.with_math(self.settings.math);
        match a {
            Num::Scalar(a, varies) => Num::Scalar(self.merge(Op::Unary(op, a)), varies),
            Num::Vector(a) => self.lane(Lane::Unary(op, a)),
        }
    }

    #[inline]
    pub(crate) fn binary(&mut self, op: Binary, a: Num, mut b: Num) -> Num {
        if self.checks != Checks::None && matches!(op, Binary::Div | Binary::Rem) {
            b = self.refuse(b, Binary::Eq, 0.0, EvalErrorKind::DivisionByZero);
        }
        self.unchecked(op, a, b)
    }

    pub(super) fn unchecked(&mut self, op: Binary, a: Num, b: Num) -> Num {
        if self.settings.complex {
            self.complex_binary(op, a, b)
        } else {
            self.plain_binary(op, a, b)
        }
    }

    #[inline(always)]
    pub(super) fn plain_binary(&mut self, op: Binary, a: Num, b: Num) -> Num {
        let op = op.with_math(self.settings.math);
        match (a, b) {
            (Num::Scalar(a, a_varies), Num::Scalar(b, b_varies)) => {
                let value =
                    self.simplified(op, a, b).unwrap_or_else(|| self.merge(Op::Binary(op, a, b)));
                Num::Scalar(value, a_varies.max(b_varies))
            }
            _ => {
                let lane = Lane::Binary(op, self.as_lane(a), self.as_lane(b));
                self.lane(lane)
            }
        }
    }

    /// `a op value`, for a comparison with a literal.
    pub(crate) fn against(&mut self, a: Num, op: Binary, value: f64) -> Num {
        let b = self.exact(value);
        self.unchecked(op, a, b)
    }

    /// `base ^ exponent`. These are definitions, not optimisations: the bits differ from `pow`'s.
    pub(crate) fn power(&mut self, mut base: Num, mut exponent: Num) -> Num {
        if self.checks == Checks::All {
            (base, exponent) = self.check_power(base, exponent);
        }
        match self.constant(exponent) {
            Some(n) if n.abs() <= MOST_FACTORS && f64::from(n as i8) == n => {
                self.integer_power(base, n as i8)
            }
            Some(0.5) => self.unary(Unary::PowHalf, base),
            None if self.constant(base) == Some(2.0) => self.unary(Unary::Exp2, exponent),
            _ => self.unchecked(Binary::Pow, base, exponent),
        }
    }

    pub(super) fn integer_power(&mut self, base: Num, exponent: i8) -> Num {
        match (base, exponent) {
            (_, 1) => base,
            (_, 2) => self.unchecked(Binary::Mul, base, base),
            (Num::Scalar(_, varies), 0) => {
                Num::Scalar(self.merge(Op::Literal(Literal::Exact(1.0))), varies)
            }
            (Num::Vector(_), 0) => {
                let one = self.exact(1.0);
                self.select(base, one, one)
            }
            _ if self.settings.complex => self.complex_power(base, exponent),
            (Num::Scalar(base, varies), _) => {
                Num::Scalar(self.merge(Op::Power(base, exponent)), varies)
            }
            (Num::Vector(base), _) => self.lane(Lane::Power(base, exponent)),
        }
    }

    /// A choice between two operands that are both evaluated.
    pub(crate) fn select(&mut self, condition: Num, then: Num, otherwise: Num) -> Num {
        let (Num::Scalar(c, _), Num::Scalar(a, _), Num::Scalar(b, _)) =
            (condition, then, otherwise)
        else {
            let lane =
                Lane::Select(self.as_lane(condition), self.as_lane(then), self.as_lane(otherwise));
            return self.lane(lane);
        };
        let op = if self.is_boolean(a) && self.is_exactly(b, 0.0) {
            Op::Binary(Binary::And, c, a)
        } else if self.is_boolean(b) && self.is_exactly(a, 1.0) {
            Op::Binary(Binary::Or, c, b)
        } else {
            Op::Select(c, a, b)
        };
        Num::Scalar(self.merge(op), condition.varies().max(then.varies()).max(otherwise.varies()))
    }

    /// A number that is other than zero exactly when `num` is true by the dialect's rule.
    pub(crate) fn condition(&mut self, num: Num) -> Num {
        if self.grammar.truth == Truth::NotZero
            || matches!(num, Num::Scalar(value, _) if self.is_boolean(value))
        {
            return num;
        }
        if self.grammar.truth == Truth::FiniteAndNotZero {
            let difference = self.unchecked(Binary::Sub, num, num);
            let is_finite = self.not(difference);
            return self.unchecked(Binary::And, is_finite, num);
        }
        let (magnitude, half) = (self.unary(Unary::Abs, num), self.exact(0.5));
        if self.grammar.truth == Truth::AtLeastHalf {
            return self.unchecked(Binary::Le, half, magnitude);
        }
        let is_false = self.unchecked(Binary::Lt, magnitude, half);
        self.not(is_false)
    }

    /// 1 if `num` is other than zero, else 0.
    pub(crate) fn truth(&mut self, num: Num) -> Num {
        match num {
            Num::Scalar(value, _) if self.is_boolean(value) => num,
            _ => self.against(num, Binary::Ne, 0.0),
        }
    }

    /// 1 if `num` is zero, else 0.
    pub(crate) fn not(&mut self, num: Num) -> Num {
        self.against(num, Binary::Eq, 0.0)
    }

    /// A bit shift of whole numbers that are not negative.
    pub(crate) fn shift(&mut self, number: Num, places: Num, left: bool) -> Num {
        let [number, places] = [number, places].map_each(|operand| {
            let operand = self.evaluated(operand);
            let magnitude = self.unary(Unary::Abs, operand);
            let whole = self.unary(Unary::Trunc, magnitude);
            let invalid = self.unchecked(Binary::Ne, operand, whole);
            self.fail_if(invalid, Failure::Shift);
            operand
        });
        let places = if left { places } else { self.unary(Unary::Neg, places) };
        let scaled = self.unchecked(Binary::Shl, number, places);
        self.unary(Unary::Floor, scaled)
    }

    /// Fails the evaluation if `failed`, or any element of it, is true.
    pub(crate) fn fail_if(&mut self, failed: Num, failure: Failure) {
        let failed = self.reduce(Reduction::Sum, failed, None);
        let failed = self.value(failed);
        self.emit(Op::Check(failed, failure, self.site));
    }

    /// Fails if `operand op bound`. Gives the operand, evaluated once if it is a vector.
    pub(super) fn refuse(
        &mut self,
        operand: Num,
        op: Binary,
        bound: f64,
        kind: EvalErrorKind,
    ) -> Num {
        let operand = self.evaluated(operand);
        let failed = self.against(operand, op, bound);
        // The macros fold nothing, and `f32` may see a zero where `f64` does not.
        let is_ordinary =
            self.constant(operand).is_some_and(|value| f64::from(value as f32) == value);
        if !(is_ordinary && self.constant(failed) == Some(0.0)) {
            self.fail_if(failed, Failure::Plain(kind));
        }
        operand
    }

    fn check_domain(&mut self, op: Unary, a: Num) -> Num {
        use EvalErrorKind::{LogDomain, SqrtDomain, TrigDomain};
        let all = self.checks == Checks::All;
        let hyperbolics = self.checks >= Checks::WithHyperbolics;
        let mut refuse_magnitude = |op: Binary| {
            let a = self.evaluated(a);
            let magnitude = self.unary(Unary::Abs, a);
            let negated = self.unary(Unary::Neg, magnitude);
            self.refuse(negated, op, -1.0, TrigDomain);
            a
        };
        match op {
            Unary::Asin | Unary::Acos => refuse_magnitude(Binary::Lt),
            Unary::Atanh if hyperbolics => refuse_magnitude(Binary::Le),
            Unary::Acosh if hyperbolics => self.refuse(a, Binary::Lt, 1.0, TrigDomain),
            Unary::Sqrt => self.refuse(a, Binary::Lt, 0.0, SqrtDomain),
            Unary::Log | Unary::Log2 | Unary::Log10 if self.checks >= Checks::WithLogarithms => {
                self.refuse(a, Binary::Le, 0.0, LogDomain)
            }
            Unary::Log1p if all => self.refuse(a, Binary::Le, -1.0, LogDomain),
            _ => a,
        }
    }

    fn check_power(&mut self, base: Num, exponent: Num) -> (Num, Num) {
        if self.constant(exponent).is_some_and(|n| n >= 0.0 && libm::trunc(n) == n) {
            return (base, exponent);
        }
        let (base, exponent) = (self.evaluated(base), self.evaluated(exponent));
        let real = if self.settings.complex { self.unary(Unary::Re, exponent) } else { exponent };
        let (is_zero, divides) = (self.not(base), self.against(real, Binary::Lt, 0.0));
        let failed = self.unchecked(Binary::And, is_zero, divides);
        self.fail_if(failed, Failure::Plain(EvalErrorKind::DivisionByZero));
        if self.settings.complex {
            return (base, exponent);
        }
        let whole = self.unary(Unary::Floor, exponent);
        let is_fraction = self.unchecked(Binary::Lt, whole, exponent);
        let is_negative = self.against(base, Binary::Lt, 0.0);
        let failed = self.unchecked(Binary::And, is_negative, is_fraction);
        self.fail_if(failed, Failure::Plain(EvalErrorKind::PowerDomain));
        (base, exponent)
    }

    /// The `n`th root, which with checked arithmetic must be real.
    pub(crate) fn root(&mut self, x: Num, n: Num) -> Num {
        if self.checks != Checks::All {
            return self.unchecked(Binary::Root, x, n);
        }
        let (x, n) =
            (self.evaluated(x), self.refuse(n, Binary::Eq, 0.0, EvalErrorKind::DivisionByZero));
        let root = self.unchecked(Binary::Root, x, n);
        let (is_negative, is_nan) =
            (self.against(x, Binary::Lt, 0.0), self.unchecked(Binary::Ne, root, root));
        let failed = self.unchecked(Binary::And, is_negative, is_nan);
        self.fail_if(failed, Failure::Plain(EvalErrorKind::PowerDomain));
        root
    }

    fn is_boolean(&self, value: Value) -> bool {
        self.settings.optimise
            && matches!(self.function.op(value), Op::Binary(op, ..) if op.is_boolean())
    }

    #[inline]
    fn exact_value(&self, value: Value) -> Option<f64> {
        match self.function.code[value.index()].op {
            Op::Literal(Literal::Exact(value)) => Some(value),
            _ => None,
        }
    }

    #[inline]
    fn is_exactly(&self, value: Value, wanted: f64) -> bool {
        self.exact_value(value).is_some_and(|value| value.to_bits() == wanted.to_bits())
    }

    /// A cheaper way to the same bits, or with rewrites on to nearly the same.
    #[inline]
    fn simplified(&mut self, op: Binary, a: Value, b: Value) -> Option<Value> {
        if !self.settings.optimise || self.settings.complex {
            return None;
        }
        match (op, self.exact_value(b)) {
            (Binary::Mul | Binary::Div, Some(1.0)) => Some(a),
            (Binary::Mul, _) if self.is_exactly(a, 1.0) => Some(b),
            (Binary::Div, Some(divisor @ 2.0..=65536.0)) if divisor.to_bits() << 12 == 0 => {
                let reciprocal = self.merge(Op::Literal(Literal::Exact(1.0 / divisor)));
                Some(self.merge(Op::Binary(Binary::Mul, a, reciprocal)))
            }
            _ if matches!(op, Binary::Add | Binary::Sub | Binary::Mul | Binary::Div)
                && let Some(value) = self.without_sign(op, a, b) =>
            {
                Some(value)
            }
            _ if self.settings.rewrites && self.checks == Checks::None => self.rewritten(op, a, b),
            _ => None,
        }
    }

    /// An operation on a negated operand, without the negation where the bits stay the same.
    #[inline]
    fn without_sign(&mut self, op: Binary, a: Value, b: Value) -> Option<Value> {
        let negated = |value: Value| match self.function.code[value.index()].op {
            Op::Unary(Unary::Neg, operand) => Some(operand),
            _ => None,
        };
        let (op, a, b) = match (op, negated(a), negated(b)) {
            (Binary::Add, _, Some(b)) => (Binary::Sub, a, b),
            (Binary::Add, Some(a), None) => (Binary::Sub, b, a),
            (Binary::Sub, _, Some(b)) => (Binary::Add, a, b),
            (Binary::Mul | Binary::Div, Some(a), Some(b)) => (op, a, b),
            _ => return None,
        };
        Some(self.merge(Op::Binary(op, a, b)))
    }

    /// The opt-in algebraic rewrites. Each saves a division or a multiplication.
    #[cold]
    fn rewritten(&mut self, op: Binary, a: Value, b: Value) -> Option<Value> {
        use Binary::{Add, Div, Mul, Sub};
        let (left, right) = (self.function.op(a), self.function.op(b));
        // A product with a literal, as the literal and the other factor.
        let scaled = |product: Op| match product {
            Op::Binary(Mul, p, q) => [(p, q), (q, p)]
                .into_iter()
                .find(|(factor, _)| matches!(self.function.op(*factor), Op::Literal(_))),
            _ => None,
        };
        let factors = scaled(left).zip(scaled(right));
        let mut apply = |op: Binary, a: Value, b: Value| self.merge(Op::Binary(op, a, b));
        let (op, a, b) = match (op, left, right, factors) {
            (Div, Op::Binary(Div, x, y), Op::Binary(Div, z, w), _) => {
                (Div, apply(Mul, x, w), apply(Mul, y, z))
            }
            (Div, Op::Binary(Div, x, y), ..) => (Div, x, apply(Mul, y, b)),
            (Add | Sub, .., Some(((c, x), (d, y)))) if c == d => (Mul, c, apply(op, x, y)),
            (Mul, .., Some(((c, x), (d, y)))) => (Mul, apply(Mul, c, d), apply(Mul, x, y)),
            _ => return None,
        };
        Some(apply(op, a, b))
    }

    /// `num` as a constant only if `varies` is too.
    pub(crate) fn varying(num: Num, varies: Varies) -> Num {
        match num {
            Num::Scalar(value, own) => Num::Scalar(value, own.max(varies)),
            vector => vector,
        }
    }
}
