//! One operation on whole columns.

use expr_core::number::{Binary, Unary, ops};

use super::isa::Isa;
use super::lanes::Element;
use super::math::{self, Kernel};

/// How to run operations.
#[derive(Clone, Copy, Debug)]
pub struct Kernels {
    pub isa: Isa,
    /// Whether transcendental functions must give the bits of the scalar engines.
    pub exact: bool,
}

/// The kernel that is the definition itself, for operations that are an instruction or a few.
macro_rules! inlined {
    ($function:ident($($operand:ident),*)) => {
        |isa, [$($operand),*], out| {
            isa.vectorise(
                #[cfg_attr(optimised, inline(always))]
                || {
                    $(let $operand = &$operand[..out.len()];)*
                    for row in 0..out.len() {
                        out[row] = ops::$function($($operand[row]),*);
                    }
                },
            );
            Some(())
        }
    };
}

impl Kernels {
    /// The vector version of `op`. Without one, it runs a row at a time.
    pub fn unary_kernel<T: Element>(self, op: Unary) -> Option<Kernel<T, 1>> {
        Some(match op {
            Unary::Neg => inlined!(neg(x)),
            Unary::Abs => inlined!(abs(x)),
            Unary::Sqrt => inlined!(sqrt(x)),
            Unary::PowHalf => inlined!(pow_half(x)),
            Unary::ToDegrees => inlined!(to_degrees(x)),
            _ => math::close_unary(op).filter(|_| !self.exact).or_else(|| math::exact_unary(op))?,
        })
    }

    /// The vector version of `op`. Without one, it runs a row at a time.
    pub fn binary_kernel<T: Element>(self, op: Binary) -> Option<Kernel<T, 2>> {
        Some(match op {
            Binary::Add => inlined!(add(a, b)),
            Binary::Sub => inlined!(sub(a, b)),
            Binary::Mul => inlined!(mul(a, b)),
            Binary::Div => inlined!(div(a, b)),
            Binary::Min => inlined!(min(a, b)),
            Binary::Max => inlined!(max(a, b)),
            Binary::Lt => inlined!(lt(a, b)),
            Binary::Le => inlined!(le(a, b)),
            Binary::Eq => inlined!(eq(a, b)),
            Binary::Ne => inlined!(ne(a, b)),
            Binary::And => inlined!(and(a, b)),
            Binary::Or => inlined!(or(a, b)),
            Binary::Xor => inlined!(xor(a, b)),
            _ => {
                math::close_binary(op).filter(|_| !self.exact).or_else(|| math::exact_binary(op))?
            }
        })
    }

    pub fn unary<T: Element>(self, op: Unary, x: &[T], out: &mut [T]) {
        if self.unary_kernel(op).and_then(|kernel| kernel(self.isa, [x], out)).is_none() {
            let function = op.function();
            for (out, &x) in out.iter_mut().zip(x) {
                *out = function(x);
            }
        }
    }

    pub fn binary<T: Element>(self, op: Binary, a: &[T], b: &[T], out: &mut [T]) {
        if self.binary_kernel(op).and_then(|kernel| kernel(self.isa, [a, b], out)).is_none() {
            let function = op.function();
            for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
                *out = function(a, b);
            }
        }
    }

    pub fn sin_cos<T: Element>(self, x: &[T], sin: &mut [T], cos: &mut [T]) {
        if self.exact || math::sin_cos(self.isa, x, sin, cos).is_none() {
            self.unary(Unary::Sin, x, sin);
            self.unary(Unary::Cos, x, cos);
        }
    }
}
