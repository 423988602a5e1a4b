//! Our own maths functions: those of [`Math::Portable`](super::Math::Portable), and of batches.
//!
//! Each is written once, for one [`Lane`], without loops, calls or branches that cannot become
//! selections. Inlined into a loop, it turns into the vectors of any instruction set, so a row gets
//! the same bits on all of them, whatever its position and its neighbours. Each takes every
//! argument, NaN and infinity too, except where it names a test for those that it does not.
//!
//! The [`Format`] decides whether a multiply-add is rounded once. It is in the batches of
//! `Math::Platform`, which is faster. It is not in `Math::Portable`, because WebAssembly and older
//! processors have no such instruction. So every step in [`Unfused`] is part of a promise: to
//! reorder one changes the recorded bits.

mod constants;
mod discrete;
mod erf;
mod exp;
mod format;
mod gamma;
mod hyperbolic;
mod inverse_trig;
mod lane;
mod log;
mod power;
mod trig;
mod wide;

pub(super) use constants::POWERS_OF_TEN;
pub use discrete::{
    bit_and, ceil, floor, is_far_place, is_far_shift, is_huge_quotient, rem, round, roundn, shl,
    trunc,
};
pub use erf::{erf, erfc, erfinv};
pub use exp::{exp, exp2, expm1, is_far_exp, is_far_exp2};
pub use format::{Float, Format, Ordinary, Pair, Unfused};
pub use gamma::tgamma;
pub use hyperbolic::{acosh, asinh, atanh, cosh, sinh, tanh};
pub use inverse_trig::{acos, asin, atan, atan2};
pub use lane::Lane;
pub use log::{is_special_log, log, log1p, log2, log10, logn};
pub use power::{cbrt, hypot, is_special_pow, pow, root};
pub(super) use trig::Angle;
pub use trig::{
    cos, cos_degrees, is_huge_angle, is_huge_tangent, sin, sin_cos, sin_degrees, sinc, tan,
    tan_degrees,
};
