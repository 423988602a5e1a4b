//! What the tests of this engine share.

use alloc::vec::Vec;
use core::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};
use core::fmt::Debug;

use expr_core::number::ops;

use super::lanes::Element;

/// A number type under test.
pub trait Sample: Element + Debug {
    fn pattern(self) -> u64;
    fn from_pattern(bits: u64) -> Self;

    /// Whether the bits are equal or both numbers are NaN.
    fn same(self, other: Self) -> bool {
        self.pattern() == other.pattern() || ops::is_nan(&self) && ops::is_nan(&other)
    }
}

impl Sample for f64 {
    fn pattern(self) -> u64 {
        self.to_bits()
    }
    fn from_pattern(bits: u64) -> Self {
        Self::from_bits(bits)
    }
}

impl Sample for f32 {
    fn pattern(self) -> u64 {
        self.to_bits().into()
    }
    fn from_pattern(bits: u64) -> Self {
        Self::from_bits((bits >> 32) as u32)
    }
}

/// Zeros, infinities, NaN, the ends of both types' ranges and a few plain numbers, in both signs.
pub fn special_values<T: Sample>() -> Vec<T> {
    let plain =
        [0.0, 0.5, 1.0, 2.0, 2.5, 3.0, FRAC_PI_4, FRAC_PI_2, PI, 1e22, f64::INFINITY, f64::NAN];
    let double = [5e-324, 1e-310, f64::MIN_POSITIVE, 1e-160, 709.7, 745.1, 1074.0, f64::MAX];
    let single =
        [1e-45, 1e-40, f32::MIN_POSITIVE, 1e-20, 88.7, 103.9, 149.0, f32::MAX].map(f64::from);
    let magnitudes = plain.into_iter().chain(double).chain(single);
    magnitudes.flat_map(|x| [x, -x]).map(T::from_f64).collect()
}

/// A linear congruential generator, with its high bits folded into the weak low ones.
pub struct Random(pub u64);

impl Random {
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        self.0 ^ (self.0 >> 32)
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * (self.next() as f64 / u64::MAX as f64)
    }
}
