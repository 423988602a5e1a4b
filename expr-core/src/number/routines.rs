//! The definitions of the primitives that take more than one step.

use super::maths::POWERS_OF_TEN;
use super::real::{Precision, Real, Special, one, zero};
use super::{portable, special};

#[inline]
fn is_nan<T: Real>(x: &T) -> bool {
    x.partial_cmp(x).is_none()
}

/// The product in a derivative, where zero times an infinity or a NaN is zero.
#[inline]
pub(super) fn chain_product<T: Real>(a: T, b: T) -> T {
    let has_zero = (a == zero()) | (b == zero());
    let product = a * b;
    if has_zero & is_nan(&product) { zero() } else { product }
}

/// The quotient in a derivative, where zero divided by zero or by a NaN is zero.
#[inline]
pub(super) fn chain_quotient<T: Real>(a: T, b: T) -> T {
    let is_zero = a == zero();
    let quotient = a / b;
    if is_zero & is_nan(&quotient) { zero() } else { quotient }
}

/// `x^0.5`, which differs from `sqrt(x)` at -0 and -inf.
#[inline]
pub(super) fn power_of_half<T: Real>(x: T) -> T {
    if x < zero() && is_infinite(&x) { -x } else { x.sqrt().abs() }
}

/// Avoids asking a custom type for infinity.
#[inline]
fn is_infinite<T: Real>(x: &T) -> bool {
    x.to_f64().is_infinite() && x.clone() + x.clone() == *x
}

pub(super) fn bessel<T: Real>(kind: fn(i32, f64) -> f64, order: f64, x: T) -> T {
    let value = special::bessel(kind, order, x.to_f64());
    T::exprforge_special(Special::Bessel(kind, order, x), value)
}

pub(super) fn cube_root<T: Real>(x: T) -> T {
    match T::PRECISION {
        Precision::Custom => nth_root(x, T::from_f64(3.0)),
        _ => T::from_f64(portable::cbrt(x.to_f64())),
    }
}

/// `function` of an angle in degrees. A custom type has only the function `of_radians`.
#[inline]
pub(super) fn of_degrees<T: Real>(angle: T, function: fn(f64) -> f64, of_radians: fn(T) -> T) -> T {
    match T::PRECISION {
        Precision::Custom => of_radians(angle * (T::pi() / T::from_f64(180.0))),
        _ => T::from_f64(function(angle.to_f64())),
    }
}

/// The result of an inverse function, in degrees. No multiple of 15 degrees has an exact number of
/// radians, so the numbers next to it stand for it.
#[inline]
pub(super) fn angle_in_degrees<T: Real>(radians: T) -> T {
    let degrees = radians * (T::from_f64(180.0) / T::pi());
    let rounding = T::from_f64(match T::PRECISION {
        Precision::Custom => return degrees,
        Precision::Single => f32::EPSILON.into(),
        Precision::Double => f64::EPSILON,
    });
    let whole = (degrees.clone() / T::from_f64(15.0)).round() * T::from_f64(15.0);
    let is_whole = (degrees.clone() - whole.clone()).abs() <= whole.clone().abs() * rounding;
    if is_whole { whole } else { degrees }
}

pub(super) fn logarithm<T: Real>(x: T, base: T) -> T {
    match T::PRECISION {
        Precision::Custom => x.ln() / base.ln(),
        _ => T::from_f64(portable::logn(x.to_f64(), base.to_f64())),
    }
}

/// A power would round `1 / n`, and so miss whole roots.
pub(super) fn nth_root<T: Real>(x: T, n: T) -> T {
    if T::PRECISION != Precision::Custom {
        return T::from_f64(portable::root(x.to_f64(), n.to_f64()));
    }
    let exponent = one::<T>() / n.clone();
    if x < zero() {
        let odd = n.fmod(T::from_f64(2.0)).abs() == one();
        if odd { -(-x).powf(exponent) } else { T::from_f64(f64::NAN) }
    } else {
        x.powf(exponent)
    }
}

/// 10^n, correctly rounded, for a whole n that is not negative.
fn power_of_ten<T: Real>(n: T) -> T {
    match T::PRECISION {
        Precision::Custom => T::from_f64(10.0).powf(n),
        _ if is_nan(&n) => n,
        _ => T::from_f64(*POWERS_OF_TEN.get(n.to_f64() as usize).unwrap_or(&f64::INFINITY)),
    }
}

/// 2^n, for a whole n that is not negative.
fn power_of_two<T: Real>(n: T) -> T {
    match T::PRECISION {
        Precision::Custom => n.exp2(),
        _ if is_nan(&n) => n,
        _ => T::from_f64(libm::scalbn(1.0, n.to_f64() as i32)),
    }
}

pub(super) fn round_to<T: Real>(x: T, places: T) -> T {
    let places = places.floor();
    let scale = power_of_ten(places.clone().abs());
    if places < zero() {
        let units = (x / scale.clone()).round();
        return if units == zero() { units } else { units * scale };
    }
    let scaled = x.clone() * scale.clone();
    if is_infinite(&scale) || is_infinite(&scaled) { x } else { scaled.round() / scale }
}

pub(super) fn scale_by_two<T: Real>(x: T, n: T) -> T {
    let n = n.trunc();
    let (divides, places) = (n < zero(), n.abs());
    let scale = |x: T, power: T| if divides { x / power } else { x * power };
    let power = power_of_two(places.clone());
    if !is_infinite(&power) {
        scale(x, power)
    } else if x == zero() || is_infinite(&x) {
        x
    } else {
        // The power overflows, though the result may not.
        let third = (places.clone() / T::from_f64(3.0)).trunc();
        let rest =
            if is_infinite(&places) { places } else { places - third.clone() - third.clone() };
        [third.clone(), third, rest].into_iter().map(power_of_two).fold(x, scale)
    }
}

/// Each factor of a count of selections at least doubles it, so more of them overflow `f64`.
pub const MOST_FACTORS: f64 = 1100.0;

/// A count of selections, with one more thing picked. `step` says how many that makes.
#[inline(always)]
pub fn next_count<T: Real>(count: T, factor: T, step: T, ordered: bool) -> T {
    /// Below this the division of the running product is exact.
    const EXACT: f64 = (1u64 << 53) as f64;

    let product = count.clone() * factor.clone();
    if ordered {
        product
    } else if product.to_f64() < EXACT {
        product / step
    } else {
        count / step * factor
    }
}

/// The ways to pick `k` of `n` things.
pub(super) fn count_selections<T: Real>(n: T, k: T, ordered: bool) -> T {
    if !(k >= zero() && n >= k) {
        return T::from_f64(f64::NAN);
    }
    let (n, k) = (n.floor(), k.floor());
    let rest = n.clone() - k.clone();
    let factors = if !ordered && (rest < k || is_nan(&rest)) { rest } else { k }.to_f64();
    if factors > MOST_FACTORS || factors.is_nan() {
        return T::from_f64(f64::INFINITY);
    }
    let first = n - T::from_f64(factors);
    let mut count = one::<T>();
    for step in 1..=factors as u32 {
        let step = T::from_f64(f64::from(step));
        count = next_count(count, first.clone() + step.clone(), step, ordered);
        if is_infinite(&count) {
            break;
        }
    }
    count.round()
}
