//! num-complex's types as [`Number`](crate::number::Number)s.

use core::marker::PhantomData;

use num_complex::Complex;

use super::careful::Careful;
use super::formulas;
use super::parts::{Pair, Parts};
use crate::number::ops;
use crate::number::primitives::{BinaryOps, UnaryOps};
use crate::number::{Binary, Math, Precision, Real, Unary};

/// The definitions of the primitives for complex numbers.
pub struct Complexes;

macro_rules! complex_number {
    ($float:ident) => {
        impl crate::number::Arithmetic for Complex<$float> {
            type Part = $float;
            type Ops = Complexes;

            const PRECISION: Precision = Precision::Custom;
            const IS_COMPLEX: bool = true;

            #[inline(always)]
            fn from_parts(re: $float, im: $float) -> Self {
                Self { re, im }
            }
            #[inline(always)]
            fn from_part(re: $float) -> Self {
                Self { re, im: 0.0 }
            }
            #[inline(always)]
            fn real_part(&self) -> &$float {
                &self.re
            }
            #[inline(always)]
            fn imaginary_part(&self) -> $float {
                self.im
            }
            #[inline]
            fn to_f64(&self) -> f64 {
                if self.im == 0.0 { self.re.into() } else { f64::NAN }
            }
        }
    };
}

complex_number!(f64);
complex_number!(f32);

impl<F: Real + Copy> UnaryOps<Complex<F>> for Complexes {
    #[inline(always)]
    fn apply(op: Unary, [z]: [Complex<F>; 1]) -> Complex<F> {
        let [re, im] = if op.platform() == op {
            Floats::<F, false>::of_one(op, [z.re, z.im])
        } else {
            Floats::<F, true>::of_one(op, [z.re, z.im])
        };
        Complex { re, im }
    }
}

impl<F: Real + Copy> BinaryOps<Complex<F>> for Complexes {
    #[inline(always)]
    fn apply(op: Binary, [z, w]: [Complex<F>; 2]) -> Complex<F> {
        let [re, im] = if op.platform() == op {
            Floats::<F, false>::of_two(op, [z.re, z.im], [w.re, w.im])
        } else {
            Floats::<F, true>::of_two(op, [z.re, z.im], [w.re, w.im])
        };
        Complex { re, im }
    }
}

/// Follows the formulas on `f64` or `f32`.
///
/// Optimised builds inline the choice of the operation, which then folds away. Others would only grow.
struct Floats<F, const PORTABLE: bool>(PhantomData<F>);

impl<F: Real + Copy, const PORTABLE: bool> Floats<F, PORTABLE> {
    const MATH: Math = if PORTABLE { Math::Portable } else { Math::Platform };
    const CAREFUL: Careful = Careful {
        math: Self::MATH,
        unary: Floats::<f64, PORTABLE>::of_one,
        binary: Floats::<f64, PORTABLE>::of_two,
    };

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn of_one(op: Unary, z @ [x, y]: Pair<F>) -> Pair<F> {
        match formulas::unary(&Self(PhantomData), op, z) {
            Some(result) => result,
            None => Self::rare_of_one(op, x, y).into(),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn of_two(op: Binary, z @ [a, b]: Pair<F>, w @ [c, d]: Pair<F>) -> Pair<F> {
        match formulas::binary(&Self(PhantomData), op, z, w) {
            Some(result) => result,
            None => Self::rare_of_two(op, a, b, c, d).into(),
        }
    }

    /// The parts come and go in registers. What is extreme for `f32` may be ordinary for `f64`.
    #[cold]
    #[inline(never)]
    fn rare_of_one(op: Unary, x: F, y: F) -> (F, F) {
        let (careful, z) = (Self::CAREFUL, [x.to_f64(), y.to_f64()]);
        let is_double = F::PRECISION == Precision::Double;
        let result = if is_double { careful.of_one(op, z) } else { (careful.unary)(op, z) };
        result.map(F::from_f64).into()
    }

    #[cold]
    #[inline(never)]
    fn rare_of_two(op: Binary, a: F, b: F, c: F, d: F) -> (F, F) {
        let (careful, z, w) = (Self::CAREFUL, [a.to_f64(), b.to_f64()], [c.to_f64(), d.to_f64()]);
        let is_double = F::PRECISION == Precision::Double;
        let result = if is_double { careful.of_two(op, z, w) } else { (careful.binary)(op, z, w) };
        result.map(F::from_f64).into()
    }
}

impl<F: Real + Copy, const PORTABLE: bool> Parts for Floats<F, PORTABLE> {
    type Value = F;

    #[inline(always)]
    fn is_single(&self) -> bool {
        F::PRECISION == Precision::Single
    }

    #[inline(always)]
    fn number(&self, value: f64) -> F {
        F::from_f64(value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unary(&self, op: Unary, a: F) -> F {
        match op {
            Unary::Neg => -a,
            Unary::Abs => a.abs(),
            _ => op.with_math(Self::MATH).function()(a),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn binary(&self, op: Binary, a: F, b: F) -> F {
        match op {
            Binary::Add => a + b,
            Binary::Sub => a - b,
            Binary::Mul => a * b,
            Binary::Div => a / b,
            _ => op.with_math(Self::MATH).function()(a, b),
        }
    }

    #[inline(always)]
    fn select(&self, truth: F, then: F, otherwise: F) -> F {
        ops::select(truth, then, otherwise)
    }

    #[inline(always)]
    fn signed(&self, size: F, sign: F) -> F {
        F::from_f64(size.to_f64().copysign(sign.to_f64()))
    }

    #[inline(always)]
    fn choose<const N: usize>(
        &self,
        truth: F,
        then: impl FnOnce() -> Option<[F; N]>,
        otherwise: impl FnOnce() -> Option<[F; N]>,
    ) -> Option<[F; N]> {
        if ops::is_true(&truth) { then() } else { otherwise() }
    }

    #[inline(always)]
    fn require(&self, truth: F) -> Option<()> {
        ops::is_true(&truth).then_some(())
    }

    /// Positive floats are in the order of their bits, so one comparison of integers tests both ends.
    #[inline(always)]
    fn require_from(&self, least: f64, value: F) -> Option<()> {
        let bits = |value: f64| match self.is_single() {
            true => u64::from((value as f32).to_bits()),
            false => value.to_bits(),
        };
        let above = bits(value.to_f64()).wrapping_sub(bits(least));
        (above < bits(f64::INFINITY) - bits(least)).then_some(())
    }

    #[inline]
    fn nested(&self, op: Unary, z: Pair<F>) -> Option<Pair<F>> {
        Some(Self::of_one(op, z))
    }
}
