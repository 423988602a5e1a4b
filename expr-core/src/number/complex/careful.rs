//! The complex primitives where their [`formulas`](super::formulas) do not hold: without needless
//! overflow or underflow, and with the special values of C99's Annex G.
//!
//! All is in `f64`, whose range also covers whatever is extreme for `f32`.

use core::f64::consts::{E, FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, LOG10_E};

use super::parts::Pair;
use crate::number::{Binary, Math, Unary, ops};

use Unary::*;

type Z = Pair<f64>;

const INFINITY: f64 = f64::INFINITY;
const NAN: f64 = f64::NAN;

/// The rare cases, by one choice of maths functions.
#[derive(Clone, Copy)]
pub(super) struct Careful {
    pub(super) math: Math,
    /// The whole definitions in `f64`, for steps that may be ordinary.
    pub(super) unary: fn(Unary, Z) -> Z,
    pub(super) binary: fn(Binary, Z, Z) -> Z,
}

impl Careful {
    pub(super) fn of_one(self, op: Unary, z @ [x, y]: Z) -> Z {
        let turned = |op: Unary| {
            let [x, y] = (self.unary)(op, [-y, x]);
            [y, -x]
        };
        let times = |[x, y]: Z, factor: f64| [x * factor, y * factor];
        match op.platform() {
            Abs => [hypot(z), 0.0],
            Sqrt | PowHalf => sqrt(z),
            Exp => self.exp(z),
            Exp2 | Expm1 if y == 0.0 => [self.real(op, x), y],
            Exp2 => (self.unary)(Exp, times(z, LN_2)),
            Expm1 => (self.binary)(Binary::Sub, self.exp(z), [1.0, 0.0]),
            Log => self.log(z),
            Log2 | Log10 if y == 0.0 => [self.real(op, x.abs()), self.angle(z) * self.real(op, E)],
            Log2 => times(self.log(z), LOG2_E),
            Log10 => times(self.log(z), LOG10_E),
            Sinh => self.sinh(z),
            Cosh => self.cosh(z),
            Tanh => self.tanh(z),
            Asinh => self.asinh(z),
            Acosh => [self.log_of_twice(z), self.angle(z)],
            Acos if x == 0.0 && y.is_nan() => [FRAC_PI_2, NAN],
            Acos => [self.angle([x, y.abs()]), -self.log_of_twice(z).copysign(y)],
            Atanh => self.atanh(z),
            Cos => (self.unary)(Cosh, [-y, x]),
            Sin => turned(Sinh),
            Tan => turned(Tanh),
            Asin => turned(Asinh),
            Atan => turned(Atanh),
            Sinc if z == [0.0; 2] => [1.0, 0.0],
            Sinc => (self.binary)(Binary::Div, (self.unary)(Sin, z), z),
            _ => unreachable!("{op:?} has no requirements"),
        }
    }

    pub(super) fn of_two(self, op: Binary, z: Z, w: Z) -> Z {
        if op.platform() == Binary::Pow { self.pow(z, w) } else { divide(z, w) }
    }

    fn real(self, op: Unary, x: f64) -> f64 {
        op.with_math(self.math).function()(x)
    }

    fn angle(self, [x, y]: Z) -> f64 {
        Binary::Atan2.with_math(self.math).function()(y, x)
    }

    /// `factor e^x (cos y + i sin y)`, in two steps because `e^x` may overflow where a part does not.
    fn spiral(self, factor: f64, [x, y]: Z) -> Z {
        let root = self.real(Exp, x * 0.5);
        [Cos, Sin].map(|op| self.real(op, y) * (factor * root) * root)
    }

    fn exp(self, z @ [x, y]: Z) -> Z {
        match x {
            _ if y == 0.0 => [self.real(Exp, x), y],
            f64::NEG_INFINITY if !y.is_finite() => [0.0; 2],
            INFINITY if !y.is_finite() => [x, NAN],
            _ => self.spiral(1.0, z),
        }
    }

    fn log(self, z @ [x, y]: Z) -> Z {
        let (scaled, exponent) = if y == 0.0 { (z, 0) } else { normalised(z) };
        [self.real(Log, hypot(scaled)) + f64::from(exponent) * LN_2, self.angle([x, y])]
    }

    fn log_of_twice(self, z: Z) -> f64 {
        self.log(z)[0] + LN_2
    }

    fn sinh(self, [x, y]: Z) -> Z {
        if y == 0.0 {
            return [self.real(Sinh, x), y];
        } else if !y.is_finite() && (x == 0.0 || x.is_infinite()) {
            return [x, NAN];
        }
        let [even, odd] = self.spiral(0.5, [x.abs(), y]);
        [even * x.signum(), odd]
    }

    fn cosh(self, [x, y]: Z) -> Z {
        if y == 0.0 {
            return [self.real(Cosh, x), if x < 0.0 { -y } else { y }];
        } else if x == 0.0 {
            return [NAN, 0.0];
        } else if x.is_infinite() && !y.is_finite() {
            return [INFINITY, NAN];
        }
        let [even, odd] = self.spiral(0.5, [x.abs(), y]);
        [even, odd * x.signum()]
    }

    fn tanh(self, [x, y]: Z) -> Z {
        if y == 0.0 {
            [self.real(Tanh, x), y]
        } else if y.is_finite() {
            let decay = self.real(Exp, -2.0 * x.abs());
            [x.signum(), 4.0 * self.real(Sin, y) * self.real(Cos, y) * decay]
        } else if x.is_infinite() {
            [x.signum(), 0.0]
        } else {
            [NAN; 2]
        }
    }

    fn asinh(self, z @ [x, y]: Z) -> Z {
        let angle = if y == 0.0 { y } else { self.angle([x.abs(), y]) };
        [self.log_of_twice(z).copysign(x), angle]
    }

    fn atanh(self, z @ [x, y]: Z) -> Z {
        let quarter_turn = if y.is_nan() { y } else { FRAC_PI_2.copysign(y) };
        if x.is_infinite() || y.is_infinite() || x == 0.0 {
            [0f64.copysign(x), quarter_turn]
        } else if x.is_nan() || y.is_nan() {
            [NAN; 2]
        } else if hypot(z) > 2.0 {
            [divide([1.0, 0.0], z)[0].copysign(x), quarter_turn]
        } else {
            // It is next to a pole, at 1 or -1.
            let size = (LN_2 - self.real(Log, y.abs())) * 0.5;
            [size.copysign(x), if y == 0.0 { y } else { FRAC_PI_4.copysign(y) }]
        }
    }

    fn pow(self, z @ [x, y]: Z, w @ [p, q]: Z) -> Z {
        /// The error of repeated multiplication grows with the exponent, as that of the angle does.
        const MOST_FACTORS: f64 = (1u64 << 31) as f64;
        let multiply = |a: Z, b: Z| (self.binary)(Binary::Mul, a, b);
        let invert = |z: Z| (self.binary)(Binary::Div, [1.0, 0.0], z);
        let is_whole = q == 0.0 && ops::floor(p) == p;
        if y == 0.0 && q == 0.0 && (is_whole || x >= 0.0) {
            return [Binary::Pow.with_math(self.math).function()(x, p), 0.0];
        } else if z == [0.0; 2] {
            return if p > 0.0 { z } else { [NAN; 2] };
        } else if is_whole && p.abs() <= MOST_FACTORS {
            let power = ops::repeated_product(z, p.abs() as u32, multiply).unwrap_or([1.0, 0.0]);
            if p == 0.0 || hypot(power).is_normal() {
                return if p < 0.0 { invert(power) } else { power };
            }
        }
        (self.unary)(Exp, multiply(w, (self.unary)(Log, z)))
    }
}

fn hypot([x, y]: Z) -> f64 {
    ops::portable_hypot(x, y)
}

/// A number of about size 1, and the even power of two that makes `z` of it.
fn normalised(z @ [x, y]: Z) -> (Z, i32) {
    let larger = x.abs().max(y.abs());
    let exponent = if larger.is_finite() && larger > 0.0 { libm::ilogb(larger) & !1 } else { 0 };
    (z.map(|part| libm::scalbn(part, -exponent)), exponent)
}

fn sqrt(z @ [x, y]: Z) -> Z {
    if y.is_infinite() {
        return [INFINITY, y];
    } else if z == [0.0; 2] {
        return [0.0, y];
    }
    let (scaled, exponent) = normalised(z);
    let larger = libm::scalbn(libm::sqrt((scaled[0].abs() + hypot(scaled)) * 0.5), exponent / 2);
    let smaller = y / (larger + larger);
    if x < 0.0 { [smaller.abs(), larger.copysign(y)] } else { [larger, smaller] }
}

fn divide(z: Z, w: Z) -> Z {
    let is_finite = |z: Z| z.iter().all(|part| part.is_finite());
    let is_infinite = |z: Z| z.iter().any(|part| part.is_infinite());
    let direction = |z: Z| z.map(|part| f64::from(u8::from(part.is_infinite())).copysign(part));
    let turned = |[a, b]: Z, [c, d]: Z| [a * c + b * d, b * c - a * d];
    let ((top, up), (bottom @ [c, d], down)) = (normalised(z), normalised(w));
    if is_infinite(z) && is_finite(w) {
        turned(direction(z), w).map(|part| part * INFINITY)
    } else if is_infinite(w) && is_finite(z) {
        turned(top, direction(w)).map(|part| part * 0.0)
    } else {
        turned(top, bottom).map(|part| libm::scalbn(part / (c * c + d * d), up - down))
    }
}
