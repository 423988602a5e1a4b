//! Transcendental functions on columns, within 2 ULP of the scalar ones.
//!
//! Each function is written once, for one number and without branches, and the compiler turns the
//! loop around it into the vectors of each instruction set. So a row gets the same bits on all of
//! them, whatever its position and its neighbours. For an argument that it does not cover, such as
//! a huge angle, a function gives NaN, and those rows are redone with the scalar definition.
//!
//! The algorithms need a fused multiply-add. Without one, the scalar definitions serve throughout.

mod constants;
mod exp_log;
mod float;
#[cfg(test)]
mod tests;
mod trig;

use expr_core::number::{Unary, ops};
pub use float::Float;

use super::isa::Isa;
use super::lanes::Element;

/// Sets `out` to `op` of `x`, unless there is no vector version: then the result is `None`.
pub fn unary<T: Element>(isa: Isa, op: Unary, x: &[T], out: &mut [T]) -> Option<()> {
    macro_rules! each {
        ($function:path) => {
            isa.vectorise_fused(
                #[inline(always)]
                || {
                    let mut missed = false;
                    for (out, &x) in out.iter_mut().zip(x) {
                        *out = $function(x);
                        missed |= out.is_nan();
                    }
                    missed
                },
            )
        };
    }
    let missed = match op {
        Unary::Sin => each!(trig::sin),
        Unary::Cos => each!(trig::cos),
        Unary::Tan => each!(trig::tan),
        Unary::Exp => each!(exp_log::exp),
        Unary::Exp2 => each!(exp_log::exp2),
        Unary::Log => each!(exp_log::ln),
        Unary::Log2 => each!(exp_log::log2),
        Unary::Log10 => each!(exp_log::log10),
        _ => None,
    }?;
    if missed {
        let scalar = op.function();
        redo_missed(out, |row| scalar(x[row]));
    }
    Some(())
}

/// As [`unary`] for both sine and cosine, at little more than the cost of one.
pub fn sin_cos<T: Element>(isa: Isa, x: &[T], sin: &mut [T], cos: &mut [T]) -> Option<()> {
    let missed = isa.vectorise_fused(
        #[inline(always)]
        || {
            let mut missed = false;
            for ((sin, cos), &x) in sin.iter_mut().zip(cos.iter_mut()).zip(x) {
                (*sin, *cos) = trig::sin_cos(x);
                missed |= sin.is_nan();
            }
            missed
        },
    )?;
    if missed {
        redo_missed(sin, |row| ops::sin(x[row]));
        redo_missed(cos, |row| ops::cos(x[row]));
    }
    Some(())
}

/// As [`unary`] for powers.
pub fn pow<T: Element>(isa: Isa, base: &[T], exponent: &[T], out: &mut [T]) -> Option<()> {
    let missed = isa.vectorise_fused(
        #[inline(always)]
        || {
            let mut missed = false;
            for ((out, &base), &exponent) in out.iter_mut().zip(base).zip(exponent) {
                *out = exp_log::pow(base, exponent);
                missed |= out.is_nan();
            }
            missed
        },
    )?;
    if missed {
        redo_missed(out, |row| ops::pow(base[row], exponent[row]));
    }
    Some(())
}

#[cold]
fn redo_missed<T: Float>(out: &mut [T], scalar: impl Fn(usize) -> T) {
    for (row, out) in out.iter_mut().enumerate() {
        if out.is_nan() {
            *out = scalar(row);
        }
    }
}
