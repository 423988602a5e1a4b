//! What is emitted differently for complex numbers.
//!
//! Whatever needs an order gets a check that its operands are real. Whatever is real by the rules of
//! the language, as a literal or `abs(z)` is, needs no check, and multiplies and divides each part by
//! itself. So that this shows in one instruction, real arithmetic ends in a [`Unary::Re`].

use super::{Bounds, Builder, Num, Varies};
use crate::eval::EvalErrorKind;
use crate::eval::vector::{Reduction, Routine};
use crate::ir::{Argument, Call, Callee, Failure, Lane, Literal, Op, Value};
use crate::number::{Binary, Unary, ops};
use crate::syntax::Checks;

/// What an operation does with complex numbers.
#[derive(Clone, Copy, PartialEq)]
enum Domain {
    /// It has no complex version.
    RealsOnly,
    /// Its result is always real.
    ToReal,
    /// Its result is real if its operands are.
    KeepsReals,
    Any,
}

impl Domain {
    fn of_unary(op: Unary) -> Self {
        use Unary::*;
        match op.platform() {
            Re | Im | Abs => Self::ToReal,
            Neg | Exp | Exp2 | Expm1 | Sin | Cos | Tan | Sinc | Sinh | Cosh | Tanh | Atan
            | Asinh => Self::KeepsReals,
            Conj | TimesI | Sqrt | PowHalf | Log | Log1p | Log2 | Log10 | Asin | Acos | Acosh
            | Atanh => Self::Any,
            _ => Self::RealsOnly,
        }
    }

    fn of_binary(op: Binary) -> Self {
        use Binary::*;
        match op.platform() {
            Eq | Ne | And | Or | Xor => Self::ToReal,
            Add | Sub | Mul | Div | Scale | Unscale => Self::KeepsReals,
            Pow => Self::Any,
            _ => Self::RealsOnly,
        }
    }

    fn gives_reals(self) -> bool {
        matches!(self, Self::RealsOnly | Self::ToReal)
    }
}

impl Builder<'_> {
    pub(crate) fn imaginary_unit(&mut self) -> Num {
        let one = self.exact(1.0);
        self.plain_unary(Unary::TimesI, one)
    }

    #[inline(never)]
    pub(super) fn complex_unary(&mut self, op: Unary, mut a: Num) -> Num {
        let domain = Domain::of_unary(op);
        if domain == Domain::RealsOnly {
            a = self.required_real(a, None);
        }
        a = self.check_pole(op, a);
        let is_real = domain == Domain::KeepsReals && self.is_real(a);
        let result = self.plain_unary(op, a);
        if is_real { self.plain_unary(Unary::Re, result) } else { result }
    }

    #[inline(never)]
    pub(super) fn complex_binary(&mut self, op: Binary, mut a: Num, mut b: Num) -> Num {
        let domain = Domain::of_binary(op);
        if domain == Domain::RealsOnly {
            (a, b) = (self.required_real(a, None), self.required_real(b, None));
        }
        let (a_is_real, b_is_real) = (self.is_real(a), self.is_real(b));
        let result = match op {
            Binary::Mul if self.is_imaginary_unit(a) => self.plain_unary(Unary::TimesI, b),
            Binary::Mul if self.is_imaginary_unit(b) => self.plain_unary(Unary::TimesI, a),
            Binary::Mul if a_is_real && b_is_real => self.plain_binary(Binary::Scale, a, b),
            Binary::Mul if a_is_real => self.scaled(b, a),
            Binary::Mul if b_is_real => self.scaled(a, b),
            Binary::Div if b_is_real => self.plain_binary(Binary::Unscale, a, b),
            _ => self.plain_binary(op, a, b),
        };
        let is_real = domain == Domain::KeepsReals && a_is_real && b_is_real;
        if is_real { self.plain_unary(Unary::Re, result) } else { result }
    }

    /// Like a negation, a negative factor keeps an imaginary +0, so that `sqrt(-2x)` is `sqrt(-(2x))`.
    fn scaled(&mut self, z: Num, factor: Num) -> Num {
        let product = self.plain_binary(Binary::Scale, z, factor);
        if self.constant(factor).is_some_and(|factor| factor > 0.0) {
            return product;
        }
        // Its parts are -0, which changes nothing, and +0.
        let zero = self.exact(-0.0);
        self.plain_binary(Binary::Add, product, zero)
    }

    /// A whole power as its products, which stay real if the base is.
    pub(super) fn complex_power(&mut self, base: Num, exponent: i8) -> Num {
        let multiply = |a, b| self.unchecked(Binary::Mul, a, b);
        let product = ops::repeated_product(base, exponent.unsigned_abs().into(), multiply);
        let one = self.exact(1.0);
        let product = product.unwrap_or(one);
        if exponent < 0 { self.unchecked(Binary::Div, one, product) } else { product }
    }

    /// The domain errors that complex numbers still have.
    fn check_pole(&mut self, op: Unary, a: Num) -> Num {
        use EvalErrorKind::{LogDomain, TrigDomain};
        match op {
            Unary::Log | Unary::Log2 | Unary::Log10 if self.checks >= Checks::WithLogarithms => {
                self.refuse(a, Binary::Eq, 0.0, LogDomain)
            }
            Unary::Log1p if self.checks == Checks::All => {
                self.refuse(a, Binary::Eq, -1.0, LogDomain)
            }
            Unary::Atanh | Unary::Atan if self.checks >= Checks::WithHyperbolics => {
                let a = self.evaluated(a);
                let turned = if op == Unary::Atan { self.plain_unary(Unary::TimesI, a) } else { a };
                for pole in [-1.0, 1.0] {
                    self.refuse(turned, Binary::Eq, pole, TrigDomain);
                }
                a
            }
            _ => a,
        }
    }

    /// `num`, after a check that its elements within `bounds` are real.
    pub(super) fn required_real(&mut self, mut num: Num, bounds: Bounds) -> Num {
        /// A shorter vector expression is evaluated twice, which takes no memory.
        const MOST_LANES: usize = 32;
        if !self.settings.complex || self.is_real(num) {
            return num;
        }
        if num.is_vector() && self.lane_count(num) > MOST_LANES {
            num = self.evaluated(num);
        }
        let mut failed = self.plain_unary(Unary::Im, num);
        if num.is_vector() {
            failed = self.truth(failed);
            failed = self.reduce(Reduction::Sum, failed, bounds);
        }
        self.fail_if(failed, Failure::NotReal);
        num
    }

    /// Checks a number that stands for a position or a count.
    #[inline]
    pub(super) fn require_real_position(&mut self, position: Value) {
        if self.settings.complex {
            self.required_real(Num::variable(position), None);
        }
    }

    /// Checks the arguments of a call that are counted with or sorted.
    #[inline(never)]
    pub(super) fn require_real_arguments(&mut self, call: &Call) {
        let count = call.scalars().count();
        let is_position = |at: usize| match &call.callee {
            Callee::Map { kernel, .. } | Callee::Reduce(_, kernel) => {
                kernel.ranged && at + 2 >= count
            }
            Callee::Routine(Routine::AddShifted) => !matches!(at, 1 | 2),
            callee => matches!(callee, Callee::Routine(_) | Callee::Resize | Callee::String(_)),
        };
        for (_, scalar) in call.scalars().enumerate().filter(|(at, _)| is_position(*at)) {
            self.require_real_position(scalar);
        }
        if let (
            Callee::Routine(
                routine @ (Routine::Sort | Routine::NthElement | Routine::Rank | Routine::Interval),
            ),
            Some(&(Argument::Vector(place) | Argument::VectorMut(place))),
        ) = (&call.callee, call.arguments.first())
        {
            let mut ends = call.scalars().skip(1).filter(|_| !routine.is_search());
            let (elements, bounds) = (self.vector(place), ends.next().zip(ends.next()));
            self.required_real(elements, bounds.map(Into::into));
        }
    }

    fn is_imaginary_unit(&self, num: Num) -> bool {
        let Num::Scalar(value, _) = num else { return false };
        matches!(self.function.op(value), Op::Unary(Unary::TimesI, one)
            if self.function.op(one) == Op::Literal(Literal::Exact(1.0)))
    }

    /// Whether `num` is real by the rules of the language.
    fn is_real(&mut self, num: Num) -> bool {
        let value = match num {
            Num::Scalar(value, _) => value,
            Num::Vector(lane) => match self.lane_at(lane) {
                Lane::Scalar(value) => Value(value),
                Lane::Unary(op, _) => return Domain::of_unary(op).gives_reals(),
                Lane::Binary(op, ..) => return Domain::of_binary(op).gives_reals(),
                other => return other == Lane::Index,
            },
        };
        let is_evident = match self.function.op(value) {
            Op::Literal(literal) => !matches!(literal, Literal::Host(..)),
            Op::Unary(op, _) => Domain::of_unary(op).gives_reals(),
            Op::Binary(op, ..) => Domain::of_binary(op).gives_reals(),
            op => matches!(op, Op::Length(_)),
        };
        is_evident || num.varies() == Varies::Never && self.constant(num).is_some()
    }
}
