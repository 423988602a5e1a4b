//! Counters and indices as integers.

use core::cmp::Ordering;
use core::ops::{Add, Mul, Neg, Rem, Sub};

use expr_core::number::Precision;

use super::number::Number;
use super::{Fault, ops};

/// A number that the macro has proved to be an integer that `f64` holds exactly, and not -0.
///
/// In a formula of `f64` only `integer` is ever read, and in any other only `real`, since other
/// types round differently. The optimiser removes the other half.
#[derive(Clone)]
pub struct Whole<T> {
    integer: i64,
    real: T,
}

impl<T: crate::Number> Number<T> {
    /// A constant, in both forms.
    #[inline]
    pub fn whole(self, integer: i64, real: T) -> Whole<T> {
        Whole { integer, real }
    }

    /// Whether the number type is `f64`, and a capture is an integer from +0 to `largest`.
    #[inline]
    pub fn is_whole(self, capture: &T, largest: u32) -> bool {
        let is_small =
            |value: f64| f64::from((value as u32).min(largest)).to_bits() == value.to_bits();
        Whole::<T>::IS_INTEGER && is_small(capture.to_f64())
    }

    /// A capture that [`is_whole`](Self::is_whole).
    #[inline]
    pub fn whole_capture(self, capture: &T) -> Whole<T> {
        self.whole((capture.to_f64() as u32).into(), capture.clone())
    }

    /// The size of a vector.
    #[inline]
    pub fn whole_count(self, count: usize) -> Whole<T> {
        self.whole(count as i64, self.count(count))
    }
}

impl<T: crate::Number> Whole<T> {
    const IS_INTEGER: bool = matches!(T::PRECISION, Precision::Double);

    /// A copy.
    #[inline]
    pub fn get(&self) -> Self {
        self.clone()
    }

    /// The number.
    #[inline]
    pub fn real(&self) -> T {
        if Self::IS_INTEGER { T::from_f64(self.integer as f64) } else { self.real.clone() }
    }

    /// See [`index`](super::index).
    #[inline]
    pub fn index(&self, len: usize) -> Result<usize, Fault> {
        if !Self::IS_INTEGER {
            super::index(&self.real, len)
        } else if (self.integer as u64) < len as u64 {
            Ok(self.integer as usize)
        } else {
            Err(Fault::Index(self.integer as f64, len))
        }
    }

    /// See [`ops::min`].
    #[inline]
    pub fn min(self, other: Self) -> Self {
        Self { integer: self.integer.min(other.integer), real: ops::min(self.real, other.real) }
    }

    /// See [`ops::max`].
    #[inline]
    pub fn max(self, other: Self) -> Self {
        Self { integer: self.integer.max(other.integer), real: ops::max(self.real, other.real) }
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $on_integers:ident),*) => {$(
        impl<T: crate::Number> $operator for Whole<T> {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                if Self::IS_INTEGER {
                    Self { integer: self.integer.$on_integers(other.integer), ..self }
                } else {
                    Self { real: ops::$method(self.real, other.real), ..self }
                }
            }
        }
    )*};
}

operators!(Add add wrapping_add, Sub sub wrapping_sub, Mul mul wrapping_mul, Rem rem wrapping_rem);

impl<T: crate::Number> Neg for Whole<T> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { integer: self.integer.wrapping_neg(), real: ops::neg(self.real) }
    }
}

impl<T: crate::Number> PartialEq for Whole<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        if Self::IS_INTEGER { self.integer == other.integer } else { self.real == other.real }
    }
}

impl<T: crate::Number> PartialOrd for Whole<T> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        if Self::IS_INTEGER {
            Some(self.integer.cmp(&other.integer))
        } else {
            self.real.real_part().partial_cmp(other.real.real_part())
        }
    }

    #[inline]
    fn lt(&self, other: &Self) -> bool {
        if Self::IS_INTEGER {
            self.integer < other.integer
        } else {
            self.real.real_part() < other.real.real_part()
        }
    }

    #[inline]
    fn le(&self, other: &Self) -> bool {
        if Self::IS_INTEGER {
            self.integer <= other.integer
        } else {
            self.real.real_part() <= other.real.real_part()
        }
    }
}
