//! [`Real`] for num-dual's numbers, which carry derivatives through a formula.
//!
//! Their own methods serve, but for those that they lack or that give NaN where a formula has a slope.

use core::f64::consts::{FRAC_2_SQRT_PI, PI};

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, Dim, U1};
use num_dual::{
    Dual, Dual2, Dual2Vec, Dual3, DualNum, DualVec, HyperDual, HyperDualVec, HyperHyperDual,
};

use super::real::Special;
use super::{Real, ops, special};

/// A real number with derivatives, up to this order.
trait Jet: Real {
    const ORDER: usize;
}

macro_rules! own_methods {
    ($($method:ident)*) => {$(
        #[inline]
        fn $method(self) -> Self {
            DualNum::$method(&self)
        }
    )*};
}

macro_rules! duals {
    ($($dual:ty $(, $size:ident)* $(: $($storage:path),+)?;)*) => {$(
        impl<T: DualNum<Primitive: Real> $(, $size: Dim)*> Jet for $dual $(where $(DefaultAllocator: $storage),+)? {
            const ORDER: usize = <Self as DualNum>::NDERIV;
        }

        impl<T: DualNum<Primitive: Real> $(, $size: Dim)*> Real for $dual $(where $(DefaultAllocator: $storage),+)? {
            #[inline]
            fn from_f64(value: f64) -> Self {
                Self::from(<T::Primitive as Real>::from_f64(value))
            }
            #[inline]
            fn to_f64(&self) -> f64 {
                Real::to_f64(&num_dual::DualStruct::re(self))
            }
            fn tolerance() -> Self {
                Self::from(<T::Primitive as Real>::tolerance())
            }
            fn floor(self) -> Self {
                constant(libm::floor(value(&self)))
            }
            fn powf(self, exponent: Self) -> Self {
                power(self, exponent)
            }
            fn atan2(self, x: Self) -> Self {
                angle(self, x)
            }
            fn tanh(self) -> Self {
                if value(&self).abs() < 20.0 { DualNum::tanh(&self) } else { far_tanh(self) }
            }
            fn erf(self) -> Self {
                erf(self)
            }
            fn erfc(self) -> Self {
                with_value(libm::erfc(value(&self)), -erf(self))
            }
            fn gamma(self) -> Self {
                with_logarithm(libm::tgamma(value(&self)), log_gamma(self))
            }
            fn exprforge_special(function: Special<Self>, value: f64) -> Self {
                special_function(function, value)
            }

            own_methods!(sqrt exp exp2 exp_m1 ln ln_1p log2 log10 sin cos tan asin acos atan);
            own_methods!(sinh cosh asinh acosh atanh);
        }
    )*};
}

duals! {
    num_dual::Real<T>;
    Dual<T>;
    Dual2<T>;
    Dual3<T>;
    HyperDual<T>;
    HyperHyperDual<T>;
    DualVec<T, D>, D: Allocator<D>;
    Dual2Vec<T, D>, D: Allocator<U1, D>, Allocator<D, D>;
    HyperDualVec<T, M, N>, M, N: Allocator<M>, Allocator<M, N>, Allocator<U1, N>;
}

fn constant<J: Jet>(value: f64) -> J {
    J::from_f64(value)
}

fn value<J: Jet>(x: &J) -> f64 {
    x.to_f64()
}

/// The derivatives alone, of a finite number.
fn change<J: Jet>(x: J) -> J {
    x.clone() - constant(value(&x))
}

/// A value with the derivatives of `like`, if that has any.
fn with_value<J: Jet>(result: f64, like: J) -> J {
    if value(&like).is_finite() { change(like) + constant(result) } else { constant(result) }
}

/// A value whose logarithm has the derivatives of `like`.
fn with_logarithm<J: Jet>(result: f64, like: J) -> J {
    with_value(0.0, like).exp() * constant(result)
}

/// A function of `x`, from its derivatives there. They are asked for in order, from the value up.
fn taylor<J: Jet>(x: J, mut derivative: impl FnMut(usize) -> f64) -> J {
    let (mut sum, mut term) = (constant::<J>(derivative(0)), constant::<J>(1.0));
    let step = with_value(0.0, x);
    for order in 1..=J::ORDER {
        term = term * step.clone() / constant(order as f64);
        sum = sum
            + match derivative(order) {
                slope if slope.is_finite() => term.clone() * constant(slope),
                // It is zero, with no finite derivative.
                _ => step.clone().sqrt(),
            };
    }
    sum
}

fn power<J: Jet>(base: J, exponent: J) -> J {
    let (x, p) = (value(&base), value(&exponent));
    let mut factor = 1.0;
    let by_base = taylor(base.clone(), |order| {
        let derivative = if factor == 0.0 { 0.0 } else { factor * ops::pow(x, p - order as f64) };
        factor *= p - order as f64;
        derivative
    });
    let has_logarithm = x > 0.0 && x.is_finite() && p.is_finite();
    if has_logarithm { by_base * (base.ln() * change(exponent)).exp() } else { by_base }
}

/// The angle of the point's value, and the small one between that and the point.
fn angle<J: Jet>(y: J, x: J) -> J {
    let angle = ops::atan2(value(&y), value(&x));
    let [sin, cos] = [libm::sin(angle), libm::cos(angle)].map(constant::<J>);
    let across = y.clone() * cos.clone() - x.clone() * sin.clone();
    with_value(angle, (across / (x * cos + y * sin)).atan())
}

/// Where `sinh` and `cosh` would overflow.
fn far_tanh<J: Jet>(x: J) -> J {
    let side = constant::<J>(value(&x).signum());
    (constant::<J>(1.0) - (x.abs() * constant(-2.0)).exp() * constant(2.0)) * side
}

/// The derivatives of the bell curve follow the recurrence of Hermite's polynomials.
fn erf<J: Jet>(x: J) -> J {
    let at = value(&x);
    let (mut earlier, mut latest) = (0.0, FRAC_2_SQRT_PI * libm::exp(-at * at));
    taylor(x, |order| {
        if order == 0 {
            return libm::erf(at);
        }
        let next = -2.0 * (at * latest + (order - 1) as f64 * earlier);
        earlier = core::mem::replace(&mut latest, next);
        earlier
    })
}

/// `ln(abs(gamma(x)))` but for a constant: Stirling's series, after a reflection and a shift.
fn log_gamma<J: Jet>(mut x: J) -> J {
    const SERIES: [f64; 5] = [1.0 / 1188.0, -1.0 / 1680.0, 1.0 / 1260.0, -1.0 / 360.0, 1.0 / 12.0];
    if value(&x) < 0.0 {
        return -log_gamma(constant::<J>(1.0) - x.clone()) - (x * constant(PI)).sin().abs().ln();
    }
    let mut shifted = constant::<J>(0.0);
    while value(&x) < 20.0 {
        (shifted, x) = (shifted + x.clone().ln(), x + constant(1.0));
    }
    let inverse = constant::<J>(1.0) / x.clone();
    let square = inverse.clone() * inverse.clone();
    let series =
        SERIES.iter().fold(constant::<J>(0.0), |sum, term| sum * square.clone() + constant(*term));
    (x.clone() - constant(0.5)) * x.clone().ln() - x + series * inverse - shifted
}

fn special_function<J: Jet>(function: Special<J>, result: f64) -> J {
    match function {
        Special::Lgamma(x) => with_value(result, log_gamma(x)),
        Special::Beta(a, b) => {
            with_logarithm(result, log_gamma(a.clone()) + log_gamma(b.clone()) - log_gamma(a + b))
        }
        // Each of Newton's steps makes one more derivative right.
        Special::Erfinv(x) if result.is_finite() => {
            let slope = constant::<J>(FRAC_2_SQRT_PI * libm::exp(-result * result));
            let step = |y: J, _| y.clone() - change(erf(y) - x.clone()) / slope.clone();
            (0..J::ORDER).fold(constant(result), step)
        }
        Special::Erfinv(_) => constant(result),
        Special::Bessel(kind, n, x) => {
            let at = value(&x);
            taylor(x, |order| bessel_derivative(kind, n, at, order))
        }
    }
}

fn bessel_derivative(kind: fn(i32, f64) -> f64, n: f64, x: f64, order: usize) -> f64 {
    match order.checked_sub(1) {
        Some(lower) => {
            0.5 * (bessel_derivative(kind, n - 1.0, x, lower)
                - bessel_derivative(kind, n + 1.0, x, lower))
        }
        None => special::bessel(kind, n, x),
    }
}
