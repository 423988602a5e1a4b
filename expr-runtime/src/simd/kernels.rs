//! One operation on whole columns.
//!
//! The core's definitions are the only ones. Those listed here are inlined into a loop that the
//! compiler vectorises; any other is called row by row.

use expr_core::number::{Binary, Unary, ops};

use super::isa::Isa;
use super::lanes::Element;
use super::math;

/// How to run operations.
#[derive(Clone, Copy, Debug)]
pub struct Kernels {
    pub isa: Isa,
    /// Whether transcendental functions must give the bits of the scalar engines.
    pub exact: bool,
}

impl Kernels {
    pub fn unary<T: Element>(self, op: Unary, x: &[T], out: &mut [T]) {
        macro_rules! vectorised {
            ($($variant:ident => $function:path),*) => {
                match op {
                    $(Unary::$variant => self.isa.vectorise(
                        #[inline(always)]
                        || map(x, out, $function),
                    ),)*
                    _ if !self.exact && math::unary(self.isa, op, x, out).is_some() => {}
                    _ => map(x, out, op.function()),
                }
            };
        }
        vectorised! {
            Neg => ops::neg, Abs => ops::abs, Sqrt => ops::sqrt, PowHalf => ops::pow_half,
            Floor => ops::floor, Ceil => ops::ceil, Trunc => ops::trunc, Round => ops::round
        }
    }

    pub fn binary<T: Element>(self, op: Binary, a: &[T], b: &[T], out: &mut [T]) {
        macro_rules! vectorised {
            ($($variant:ident => $function:path),*) => {
                match op {
                    $(Binary::$variant => self.isa.vectorise(
                        #[inline(always)]
                        || zip_map(a, b, out, $function),
                    ),)*
                    Binary::Pow if !self.exact && math::pow(self.isa, a, b, out).is_some() => {}
                    _ => zip_map(a, b, out, op.function()),
                }
            };
        }
        vectorised! {
            Min => ops::min, Max => ops::max, Lt => ops::lt, Le => ops::le, Eq => ops::eq,
            Ne => ops::ne, And => ops::and, Or => ops::or, Xor => ops::xor
        }
    }

    pub fn sin_cos<T: Element>(self, x: &[T], sin: &mut [T], cos: &mut [T]) {
        if self.exact || math::sin_cos(self.isa, x, sin, cos).is_none() {
            self.unary(Unary::Sin, x, sin);
            self.unary(Unary::Cos, x, cos);
        }
    }

    pub fn select<T: Element>(self, [condition, then, otherwise]: [&[T]; 3], out: &mut [T]) {
        self.isa.vectorise(
            #[inline(always)]
            || {
                let operands = condition.iter().zip(then).zip(otherwise);
                for (out, ((&condition, &then), &otherwise)) in out.iter_mut().zip(operands) {
                    *out = ops::select(condition, then, otherwise);
                }
            },
        );
    }

    /// Whether any of `conditions` is true.
    pub fn any<T: Element>(self, conditions: &[T]) -> bool {
        self.isa.vectorise(
            #[inline(always)]
            || conditions.iter().fold(false, |any, condition| any | ops::is_true(condition)),
        )
    }
}

#[inline(always)]
fn map<T: Copy>(x: &[T], out: &mut [T], function: impl Fn(T) -> T) {
    for (out, &x) in out.iter_mut().zip(x) {
        *out = function(x);
    }
}

#[inline(always)]
fn zip_map<T: Copy>(a: &[T], b: &[T], out: &mut [T], function: impl Fn(T, T) -> T) {
    for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
        *out = function(a, b);
    }
}
