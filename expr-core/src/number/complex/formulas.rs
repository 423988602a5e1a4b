//! The complex primitives, for ordinary operands.
//!
//! The inverse functions follow Kahan's "Branch Cuts for Complex Elementary Functions", so the sign
//! of a zero picks the side of a cut, as in C99.

use core::f64::consts::{LN_2, LOG2_E, LOG10_E};

use super::parts::{Pair, Part, Parts};
use crate::number::{Binary, Unary, ops};

use Binary::{And, Atan2, Or};
use Unary::*;

type Z<'a, P> = Pair<Part<'a, P>>;

/// `op(z)`. An operation without a complex version sees only the real part.
#[inline(always)]
pub fn unary<P: Parts>(parts: &P, op: Unary, z: Pair<P::Value>) -> Option<Pair<P::Value>> {
    let z @ [x, y] = Part::pair(parts, z);
    let zero = x.number(0.0);
    Some(Part::values(match op.platform() {
        Re => [x, zero],
        Im => [y, zero],
        Conj => [x, -y],
        TimesI => [zero - y, x],
        Neg => [-x, zero - y],
        Abs => [square_size(z)?.apply(Sqrt), zero],
        Sqrt | PowHalf => sqrt(z)?,
        Exp => exp(Exp, z)?,
        Exp2 => exp(Exp2, [x, y * LN_2])?,
        Expm1 => expm1(z)?,
        Log => log(Log, 1.0, z)?,
        Log2 => log(Log2, LOG2_E, z)?,
        Log10 => log(Log10, LOG10_E, z)?,
        Log1p => log1p(z)?,
        Sinh => sinh(z)?,
        Cosh => cosh(z)?,
        Tanh => tanh(z)?,
        Asinh => asinh(z)?,
        Acosh => acosh(z)?,
        Atanh => atanh(z)?,
        Acos => acos(z)?,
        Cos => cosh([-y, x])?,
        Sin => turned_back(sinh([-y, x])?),
        Tan => turned_back(tanh([-y, x])?),
        Asin => turned_back(asinh([-y, x])?),
        Atan => turned_back(atanh([-y, x])?),
        Sinc => {
            (x.abs() + y.abs()).ordinary()?;
            divide(nested(Sin, z)?, z)?
        }
        _ => [x.apply(op), zero],
    }))
}

/// `op(a, b)`. An operation without a complex version sees only the real parts.
#[inline(always)]
pub fn binary<P: Parts>(
    parts: &P,
    op: Binary,
    a: Pair<P::Value>,
    b: Pair<P::Value>,
) -> Option<Pair<P::Value>> {
    let (z @ [a, b], w @ [c, d]) = (Part::pair(parts, a), Part::pair(parts, b));
    let zero = a.number(0.0);
    Some(Part::values(match op.platform() {
        Binary::Add => [a + c, b + d],
        Binary::Sub => [a - c, b - d],
        Binary::Mul => multiply(z, w),
        Binary::Div => divide(z, w)?,
        Binary::Scale => [a * c, b * c],
        Binary::Unscale => [a / c, b / c],
        Binary::Pow => pow(z, w)?,
        Binary::Eq => [a.with(op, c).with(And, b.with(op, d)), zero],
        Binary::Ne => [a.with(op, c).with(Or, b.with(op, d)), zero],
        And | Or | Binary::Xor => [a.with(Or, b).with(op, c.with(Or, d)), zero],
        _ => [a.with(op, c), zero],
    }))
}

/// As [`ops::power`], without its division.
#[inline(always)]
pub fn product<P: Parts>(parts: &P, z: Pair<P::Value>, factors: u32) -> Pair<P::Value> {
    let product = ops::repeated_product(Part::pair(parts, z), factors, multiply);
    product.map_or([parts.number(1.0), parts.number(0.0)], Part::values)
}

#[inline(always)]
fn nested<'a, P: Parts>(op: Unary, z: Z<'a, P>) -> Option<Z<'a, P>> {
    let parts = z[0].parts;
    Some(Part::pair(parts, parts.nested(op, Part::values(z))?))
}

/// `-i z`, which makes a circular function of a hyperbolic one.
#[inline(always)]
fn turned_back<P: Parts>([x, y]: Z<'_, P>) -> Z<'_, P> {
    [y, -x]
}

#[inline(always)]
fn square_size<P: Parts>([x, y]: Z<'_, P>) -> Option<Part<'_, P>> {
    (x * x + y * y).ordinary()
}

#[inline(always)]
fn multiply<'a, P: Parts>([a, b]: Z<'a, P>, [c, d]: Z<'a, P>) -> Z<'a, P> {
    [a * c - b * d, a * d + b * c]
}

/// A real divisor gives the quotients that real numbers have.
#[inline(always)]
fn divide<'a, P: Parts>([a, b]: Z<'a, P>, [c, d]: Z<'a, P>) -> Option<Z<'a, P>> {
    let [x, y, divisor] = d.is_zero().choose(
        #[inline(always)]
        || Some([a, b, c]),
        #[inline(always)]
        || {
            let (x, y) = (a * c + b * d, b * c - a * d);
            (x.abs() + y.abs()).ordinary()?;
            Some([x, y, square_size([c, d])?])
        },
    )?;
    Some([x / divisor, y / divisor])
}

#[inline]
fn sqrt<P: Parts>(z @ [x, y]: Z<'_, P>) -> Option<Z<'_, P>> {
    let larger = ((x.abs() + square_size(z)?.apply(Sqrt)) * 0.5).apply(Sqrt);
    let (smaller, is_left) = (y / (larger + larger), x.is_below(0.0));
    Some([is_left.select(smaller.abs(), larger), is_left.select(larger.signed(y), smaller)])
}

/// Requires that the exponential of `x` is far from overflow, and that the angle `y` is finite.
#[inline(always)]
fn moderate<P: Parts>([x, y]: Z<'_, P>) -> Option<()> {
    (x + y * 0.0).is_below(if x.parts.is_single() { 85.0 } else { 700.0 }).require()
}

#[inline]
fn exp<P: Parts>(op: Unary, z @ [x, y]: Z<'_, P>) -> Option<Z<'_, P>> {
    moderate(z)?;
    let size = x.apply(op);
    Some([size * y.apply(Cos), size * y.apply(Sin)])
}

#[inline]
fn expm1<P: Parts>(z @ [x, y]: Z<'_, P>) -> Option<Z<'_, P>> {
    moderate(z)?;
    let half = (y * 0.5).apply(Sin);
    Some([x.apply(Expm1) * y.apply(Cos) - half * half * 2.0, x.apply(Exp) * y.apply(Sin)])
}

/// `op` is the real logarithm, and `factor` its value at e.
#[inline]
fn log<P: Parts>(op: Unary, factor: f64, z @ [x, y]: Z<'_, P>) -> Option<Z<'_, P>> {
    let (square, is_real) = (square_size(z)?, y.is_zero());
    let logarithm = is_real.select(x.abs(), square).apply(op);
    // Near the unit circle the logarithm is small, and what rounding took from the square shows.
    let [lost] = square.is_above(0.5).with(And, square.is_below(2.0)).choose(
        || {
            let is_wide = y.abs().with(Binary::Lt, x.abs());
            let (long, short) = (is_wide.select(x, y), is_wide.select(y, x));
            let excess = (long - 1.0) * (long + 1.0) + short * short;
            Some([(excess - (square - 1.0)) / square * factor])
        },
        || Some([x.number(0.0)]),
    )?;
    Some([is_real.select(logarithm, (logarithm + lost) * 0.5), y.with(Atan2, x) * factor])
}

#[inline]
fn log1p<P: Parts>([x, y]: Z<'_, P>) -> Option<Z<'_, P>> {
    (x.abs() + y.abs()).is_below(0.5).choose(
        || {
            let is_real = y.is_zero();
            let logarithm = is_real.select(x, x * (x + 2.0) + y * y).apply(Log1p);
            Some([is_real.select(logarithm, logarithm * 0.5), y.with(Atan2, x + 1.0)])
        },
        || nested(Log, [x + 1.0, y]),
    )
}

#[inline]
fn sinh<P: Parts>([x, y]: Z<'_, P>) -> Option<Z<'_, P>> {
    moderate([x.abs(), y])?;
    Some([x.apply(Sinh) * y.apply(Cos), x.apply(Cosh) * y.apply(Sin)])
}

#[inline]
fn cosh<P: Parts>([x, y]: Z<'_, P>) -> Option<Z<'_, P>> {
    moderate([x.abs(), y])?;
    Some([x.apply(Cosh) * y.apply(Cos), x.apply(Sinh) * y.apply(Sin)])
}

#[inline]
fn tanh<P: Parts>([x, y]: Z<'_, P>) -> Option<Z<'_, P>> {
    moderate([x.abs(), y])?;
    let (along, across, cosh) = (x.apply(Tanh), y.apply(Tan), x.apply(Cosh));
    let divisor = (along * across) * (along * across) + 1.0;
    Some([along * (across * across + 1.0) / divisor, across / divisor / cosh / cosh])
}

/// The roots of two numbers of about the size of `z`, if their products cannot overflow.
#[inline(always)]
fn roots<'a, P: Parts>(
    [x, y]: Z<'a, P>,
    first: Z<'a, P>,
    second: Z<'a, P>,
) -> Option<[Z<'a, P>; 2]> {
    (x * x + y * y + 1.0).ordinary()?;
    Some([nested(Sqrt, first)?, nested(Sqrt, second)?])
}

#[inline]
fn asinh<P: Parts>(z @ [x, y]: Z<'_, P>) -> Option<Z<'_, P>> {
    let [[a, b], [c, d]] = roots(z, [y + 1.0, -x], [x.number(1.0) - y, x])?;
    Some([(a * d - c * b).apply(Asinh), y.with(Atan2, a * c - b * d)])
}

#[inline]
fn acos<P: Parts>(z @ [x, y]: Z<'_, P>) -> Option<Z<'_, P>> {
    let [[a, b], [c, d]] = roots(z, [x.number(1.0) - x, -y], [x + 1.0, y])?;
    Some([a.with(Atan2, c) * 2.0, (c * b - d * a).apply(Asinh)])
}

#[inline]
fn acosh<P: Parts>(z @ [x, y]: Z<'_, P>) -> Option<Z<'_, P>> {
    let [[a, b], [c, d]] = roots(z, [x - 1.0, y], [x + 1.0, y])?;
    Some([(a * c + b * d).apply(Asinh), b.with(Atan2, c) * 2.0])
}

#[inline]
fn atanh<P: Parts>([x, y]: Z<'_, P>) -> Option<Z<'_, P>> {
    let (size, gap) = (x.abs(), x.number(1.0) - x.abs());
    let real = (size * 4.0 / square_size([gap, y])?).apply(Log1p) * 0.25;
    Some([real.signed(x), (y + y).with(Atan2, gap * (size + 1.0) - y * y) * 0.5])
}

/// A whole exponent is left to multiplication, which is exact where it can be.
#[inline]
fn pow<'a, P: Parts>(z @ [x, y]: Z<'a, P>, [p, q]: Z<'a, P>) -> Option<Z<'a, P>> {
    let (square, angle) = (square_size(z)?, y.with(Atan2, x));
    let [size, turn] = q.is_zero().choose(
        || {
            p.apply(Floor).with(Binary::Ne, p).with(Or, angle.is_zero()).require()?;
            Some([square.apply(Sqrt).with(Binary::Pow, p), p * angle + 0.0])
        },
        || {
            let logarithm = square.apply(Log) * 0.5;
            Some([(p * logarithm - q * angle).apply(Exp), p * angle + q * logarithm])
        },
    )?;
    (size + turn * 0.0).ordinary()?;
    Some([size * turn.apply(Cos), size * turn.apply(Sin)])
}
