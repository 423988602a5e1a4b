//! Sine, cosine and tangent.

use super::constants::{
    COS, COT, DEGREE, HALF_PI, PI, QUARTER_PI, SHORT_HALF_PI, SIN, TAN, TWO_OVER_PI,
    TWO_OVER_PI_BITS,
};
use super::format::{Float, Format, Unfused};
use super::lane::{Bits, CUBE_VANISHES, Lane, Mask, ROUNDER, choose, two_to};
use super::wide::Wide;

/// Whether three parts of π/2 are too few to reduce `x`. The functions here do not take such angles.
#[cfg_attr(optimised, inline(always))]
pub fn is_huge_angle<F: Format>(x: Lane<F>) -> bool {
    !(!x.abs().gt([two_to(if F::FUSED { 40 } else { 20 }), two_to(20)])).all()
}

/// As [`is_huge_angle`] for [`tan`], which in `f32` loses accuracy sooner.
#[cfg_attr(optimised, inline(always))]
pub fn is_huge_tangent<F: Format>(x: Lane<F>) -> bool {
    is_huge_angle(x) | !(!x.abs().gt([f64::INFINITY, two_to(17)])).all()
}

/// An angle whose magnitude is n π/2 + r, with r within about ±π/4.
#[derive(Clone, Copy)]
pub struct Angle<F: Format> {
    whole: Lane<F>,
    /// n, in the low bits.
    quadrant: Bits<F>,
    r: Wide<F>,
}

/// n in the low bits, and −n.
#[cfg_attr(optimised, inline(always))]
fn quarter_turns<F: Format>(x: Lane<F>) -> (Bits<F>, Lane<F>) {
    let rounded = x.abs().mul_add(TWO_OVER_PI, ROUNDER);
    (rounded.bits(), Lane::of(ROUNDER) - rounded)
}

impl<F: Format> Angle<F> {
    #[cfg_attr(optimised, inline(always))]
    pub fn new(x: Lane<F>) -> Self {
        let (quadrant, minus_n) = quarter_turns(x);
        Self::less(x, quadrant, minus_n)
    }

    #[cfg_attr(optimised, inline(always))]
    fn less(x: Lane<F>, quadrant: Bits<F>, minus_n: Lane<F>) -> Self {
        let [first, second, third] =
            if F::FUSED { HALF_PI[F::Float::COLUMN] } else { SHORT_HALF_PI };
        let rough = minus_n.mul_add(first, x.abs());
        let high = rough + minus_n * (second + third);
        let low = minus_n.mul_add(third, minus_n.mul_add(second, rough - high));
        Self { whole: x, quadrant, r: Wide { high, low } }
    }

    /// π x, for an x that is not negative.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn half_turns(x: Lane<F>) -> Self {
        let x = (x * 0.5).trunc().mul_add(-2.0, x);
        let rounded = x.mul_add(2.0, ROUNDER);
        let r = Wide::constant(PI).scale((rounded - ROUNDER).mul_add(-0.5, x));
        Self { whole: x, quadrant: rounded.bits(), r }
    }

    /// `x` degrees. Whole quarter turns are taken off exactly.
    #[cfg_attr(optimised, inline(always))]
    fn degrees(x: Lane<F>) -> Self {
        let rounded = x.abs().mul_add(1.0 / 90.0, ROUNDER);
        let r = Wide::constant(DEGREE).scale((rounded - ROUNDER).mul_add(-90.0, x.abs()));
        Self { whole: x, quadrant: rounded.bits(), r }
    }

    /// The angle whose sine is the cosine of this one.
    #[cfg_attr(optimised, inline(always))]
    fn plus_quarter_turn(self) -> Self {
        Self { whole: self.whole.abs(), quadrant: self.quadrant + F::Float::word(1), r: self.r }
    }

    #[cfg_attr(optimised, inline(always))]
    fn is_odd(self) -> Mask<F> {
        Mask::if_odd(self.quadrant)
    }

    /// The sign of the sine, in the top bit.
    #[cfg_attr(optimised, inline(always))]
    fn sin_sign(self) -> Bits<F> {
        (self.quadrant << (F::Float::SIGN_BIT - 1)) ^ self.whole.bits()
    }

    /// The sign of the cosine, in the top bit.
    #[cfg_attr(optimised, inline(always))]
    fn cos_sign(self) -> Bits<F> {
        (self.quadrant + F::Float::word(1)) << (F::Float::SIGN_BIT - 1)
    }

    #[cfg_attr(optimised, inline(always))]
    fn sin_of_r(self) -> Wide<F> {
        let (Wide { high, low }, square) = (self.r, self.r.high * self.r.high);
        Wide { high, low: (high * square).mul_add(square.polynomial(SIN), low) }
    }

    #[cfg_attr(optimised, inline(always))]
    fn cos_of_r(self) -> Wide<F> {
        let square = self.r.high * self.r.high;
        let head = Wide::sum(1.0, square * -0.5);
        let low = (-self.r.high).mul_add(self.r.low, head.low);
        Wide { high: head.high, low: (square * square).mul_add(square.polynomial(COS), low) }
    }

    #[cfg_attr(optimised, inline(always))]
    fn rough_cos_of_r(self) -> Lane<F> {
        let (Wide { high, low }, square) = (self.r, self.r.high * self.r.high);
        1.0 + square.series(COS, square * square, square.mul_add(-0.5, -high * low))
    }

    #[cfg_attr(optimised, inline(always))]
    fn rough_sin_of_r(self) -> Lane<F> {
        let (Wide { high, low }, square) = (self.r, self.r.high * self.r.high);
        high + square.series(SIN, high * square, low)
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn sin(self) -> Lane<F> {
        let magnitude = choose(self.is_odd(), self.rough_cos_of_r(), self.rough_sin_of_r());
        magnitude.flip(self.sin_sign())
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn cos(self) -> Lane<F> {
        let magnitude = choose(self.is_odd(), self.rough_sin_of_r(), self.rough_cos_of_r());
        magnitude.flip(self.cos_sign())
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn wide_sin(self) -> Wide<F> {
        let Wide { high, low } =
            Wide::choose(self.is_odd(), self.cos_of_r(), self.sin_of_r()).normalised();
        Wide { high: high.flip(self.sin_sign()), low: low.flip(self.sin_sign()) }
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn sinc(self) -> Lane<F> {
        let quotient = self.wide_sin().div(Wide::exact(self.whole)).round();
        choose(self.whole.abs().lt(CUBE_VANISHES), 1.0, quotient)
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn tan(self) -> Lane<F> {
        let magnitude = if F::FUSED { self.tan_in_few_steps() } else { self.tan_in_short_chain() };
        magnitude.flip((self.quadrant << F::Float::SIGN_BIT) ^ self.whole.bits())
    }

    /// tan r, or cot r in odd quadrants. One number at a time computes only the one that it needs.
    #[cfg_attr(optimised, inline(always))]
    fn tan_in_short_chain(self) -> Lane<F> {
        let (Wide { high, low }, square) = (self.r, self.r.high * self.r.high);
        let tan = high + square.series(TAN, high * square, low * square.mul_add(1.5, 1.0));
        let Wide { high: r, low } = self.r.normalised();
        let reciprocal = 1.0 / r;
        let rest_of_cot = square.series(COT, r, Lane::of(-0.0)) - low * reciprocal * reciprocal;
        // The reduction may overshoot π/4 by 2^-31. There the rounding of 1/r would count twice.
        let quarter_pi = Wide::<F>::constant(QUARTER_PI);
        let overshoot = (r.abs() - quarter_pi.high) + (low.flip(r.bits()) - quarter_pi.low);
        let beyond = overshoot.mul_add(-2.0, 1.0).flip(r.bits());
        let cot = choose(r.abs().ge(quarter_pi.high), beyond, reciprocal + rest_of_cot);
        choose(self.is_odd(), cot, tan)
    }

    /// The same from one polynomial and one division, for vectors.
    #[cfg_attr(optimised, inline(always))]
    fn tan_in_few_steps(self) -> Lane<F> {
        let square = self.r.high * self.r.high;
        let series = square.polynomial(COT);
        let Wide { high: r, low } = self.r.normalised();
        let top = (-r * square).mul_add(series, low.mul_add(square, low));
        let quotient =
            choose(self.is_odd(), 1.0, top) / choose(self.is_odd(), r, square.mul_add(series, 1.0));
        // Just beyond π/4, cot r is below 1 and 1/r above it, so that the rounding of 1/r counts twice.
        let lost = (-quotient).mul_add(low, (-quotient).mul_add(r, 1.0));
        let rest_of_cot = r.mul_add(series, lost * quotient);
        quotient + choose(self.is_odd(), rest_of_cot, r)
    }
}

impl Angle<Unfused> {
    /// As [`new`](Self::new), for one number. A small angle finds its n by branches, which the
    /// processor predicts, so that the rest need not wait for it.
    #[cfg_attr(optimised, inline(always))]
    pub fn apply(x: f64, function: impl Fn(Self) -> Lane<Unfused>) -> f64 {
        let (x, turns) = (Lane(x), x.abs() * TWO_OVER_PI[0]);
        let less = |n: i32| Self::less(x, f64::word(n), Lane(f64::from(-n)));
        if turns <= 0.5 {
            function(Self { whole: x, quadrant: f64::word(0), r: Wide::exact(x.abs()) }).0
        } else if turns < 1.5 {
            function(less(1)).0
        } else if turns <= 2.5 {
            function(less(2)).0
        } else if is_huge_angle(x) {
            Self::apply_to_huge(x.0, function)
        } else {
            function(Self::new(x)).0
        }
    }

    #[cold]
    #[inline(never)]
    fn apply_to_huge(x: f64, function: impl Fn(Self) -> Lane<Unfused>) -> f64 {
        function(Self::huge(x)).0
    }

    /// Reduces a huge angle by the bits of 2/π that matter at its exponent, as Payne and Hanek do.
    #[inline(never)]
    fn huge(x: f64) -> Self {
        if x.is_infinite() {
            return Self::new(Lane(f64::NAN));
        }
        let bits = x.abs().to_bits();
        let mantissa = u128::from(bits & ((1 << 52) - 1) | (1 << 52));
        // Earlier bits add only whole turns.
        let first = (bits >> 52) as usize + 62 - 1075;
        let [top, middle, bottom] = [0, 1, 2].map(|word| {
            let at = first / 64 + word;
            let pair =
                u128::from(TWO_OVER_PI_BITS[at]) << 64 | u128::from(TWO_OVER_PI_BITS[at + 1]);
            mantissa * (pair << (first % 64) >> 64)
        });
        let turns = (top << 64).wrapping_add(middle).wrapping_add(bottom >> 64);
        let fraction = (turns << 2) as i128;
        let high = fraction as f64;
        let low = (fraction - high as i128) as f64;
        let half_turns = Wide { high: Lane(high * two_to(-129)), low: Lane(low * two_to(-129)) };
        let quadrant = f64::word((turns.wrapping_add(1 << 125) >> 126) as i32);
        Self { whole: Lane(x), quadrant, r: half_turns.mul(Wide::constant(PI)).normalised() }
    }
}

/// The sine and the cosine from one reduction.
#[cfg_attr(optimised, inline(always))]
pub fn sin_cos<F: Format>(x: Lane<F>) -> (Lane<F>, Lane<F>) {
    let angle = Angle::new(x);
    if !F::FUSED {
        return (angle.sin(), angle.cos());
    }
    // With so few roundings, r and the sums need no extra bits.
    let ([first, second, third], minus_n) = (HALF_PI[F::Float::COLUMN], quarter_turns(x).1);
    let r = minus_n.mul_add(third, minus_n.mul_add(second, minus_n.mul_add(first, x.abs())));
    let square = r * r;
    let sin = (r * square).mul_add(square.horner(SIN), r);
    let cos = square.mul_add(square.mul_add(square.horner(COS), -0.5), 1.0);
    (
        choose(angle.is_odd(), cos, sin).flip(angle.sin_sign()),
        choose(angle.is_odd(), sin, cos).flip(angle.cos_sign()),
    )
}

/// The sine.
#[cfg_attr(optimised, inline(always))]
pub fn sin<F: Format>(x: Lane<F>) -> Lane<F> {
    sin_cos(x).0
}

/// The cosine.
#[cfg_attr(optimised, inline(always))]
pub fn cos<F: Format>(x: Lane<F>) -> Lane<F> {
    sin_cos(x).1
}

/// The tangent.
#[cfg_attr(optimised, inline(always))]
pub fn tan<F: Format>(x: Lane<F>) -> Lane<F> {
    Angle::new(x).tan()
}

/// sin(x) / x, and 1 at zero.
#[cfg_attr(optimised, inline(always))]
pub fn sinc<F: Format>(x: Lane<F>) -> Lane<F> {
    Angle::new(x).sinc()
}

/// `value`, in which a zero is negative only for the angle -0 and those that underflow to it.
#[cfg_attr(optimised, inline(always))]
fn with_plain_zero<F: Format>(value: Lane<F>, angle: Lane<F>) -> Lane<F> {
    choose(angle.abs().lt(1.0), value.copysign(angle), value + 0.0)
}

/// The sine of `x` degrees. Like the next two, it is exact where the result is whole or a half.
#[cfg_attr(optimised, inline(always))]
pub fn sin_degrees<F: Format>(x: Lane<F>) -> Lane<F> {
    with_plain_zero(Angle::degrees(x).wide_sin().high, x)
}

/// The cosine of `x` degrees.
#[cfg_attr(optimised, inline(always))]
pub fn cos_degrees<F: Format>(x: Lane<F>) -> Lane<F> {
    Angle::degrees(x).plus_quarter_turn().wide_sin().high + 0.0
}

/// The tangent of `x` degrees. At a pole it is infinite, with the sign of the sine.
#[cfg_attr(optimised, inline(always))]
pub fn tan_degrees<F: Format>(x: Lane<F>) -> Lane<F> {
    let angle = Angle::degrees(x);
    let (sin, cos) = (angle.wide_sin(), angle.plus_quarter_turn().wide_sin());
    with_plain_zero(choose(cos.high.eq(0.0), sin.high * f64::INFINITY, sin.div(cos).round()), x)
}
