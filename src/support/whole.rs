//! Counters and indices as integers.

use core::cmp::Ordering;
use core::marker::PhantomData;
use core::ops::{Add, Mul, Neg, Rem, Sub};

use expr_core::eval::{Fault, vector};
use expr_core::number::{Binary, Precision, Unary};

use super::family::Family;
use super::number::Number;

/// A number that the macro has proved to be an integer that `f64` holds exactly, and not -0.
///
/// In a formula of `f64` only `integer` is ever read, and in any other only `real`, since other
/// types round differently. The optimiser removes the other half.
pub struct Whole<T, F> {
    integer: i64,
    real: T,
    family: PhantomData<F>,
}

impl<T: Clone, F: Family<T>> Number<T, F> {
    /// A constant, in both forms.
    #[inline(always)]
    pub fn whole(self, integer: i64, real: T) -> Whole<T, F> {
        Whole { integer, real, family: PhantomData }
    }

    /// Whether the number type is `f64`, and a capture is an integer from +0 to `largest`.
    #[inline(always)]
    pub fn is_whole(self, capture: &T, largest: u32) -> bool {
        let is_small =
            |value: f64| f64::from((value as u32).min(largest)).to_bits() == value.to_bits();
        Whole::<T, F>::IS_INTEGER && is_small(F::to_f64(capture))
    }

    /// A capture that [`is_whole`](Self::is_whole).
    #[inline(always)]
    pub fn whole_capture(self, capture: &T) -> Whole<T, F> {
        self.whole((F::to_f64(capture) as u32).into(), capture.clone())
    }

    /// The size of a vector.
    #[inline(always)]
    pub fn whole_count(self, count: usize) -> Whole<T, F> {
        self.whole(count as i64, self.count(count))
    }
}

impl<T: Clone, F: Family<T>> Whole<T, F> {
    const IS_INTEGER: bool = matches!(F::PRECISION, Precision::Double);

    /// A copy.
    #[inline(always)]
    pub fn get(&self) -> Self {
        Self { real: self.real.clone(), ..*self }
    }

    /// The number.
    #[inline(always)]
    pub fn real(&self) -> T {
        if Self::IS_INTEGER { F::from_f64(self.integer as f64) } else { self.real.clone() }
    }

    /// See [`vector::index`].
    #[inline(always)]
    pub fn index(&self, len: usize) -> Result<usize, Fault> {
        if !Self::IS_INTEGER {
            vector::index(&F::to_f64(&self.real), len)
        } else if (self.integer as u64) < len as u64 {
            Ok(self.integer as usize)
        } else {
            Err(Fault::Index(self.integer as f64, len))
        }
    }

    /// See [`Binary::Min`].
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        let real = F::binary::<{ Binary::Min as usize }>(self.real, other.real);
        Self { integer: self.integer.min(other.integer), real, ..self }
    }

    /// See [`Binary::Max`].
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        let real = F::binary::<{ Binary::Max as usize }>(self.real, other.real);
        Self { integer: self.integer.max(other.integer), real, ..self }
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $on_integers:ident),*) => {$(
        impl<T: Clone, F: Family<T>> $operator for Whole<T, F> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                if Self::IS_INTEGER {
                    Self { integer: self.integer.$on_integers(other.integer), ..self }
                } else {
                    Self { real: F::binary::<{ Binary::$operator as usize }>(self.real, other.real), ..self }
                }
            }
        }
    )*};
}

operators!(Add add wrapping_add, Sub sub wrapping_sub, Mul mul wrapping_mul, Rem rem wrapping_rem);

impl<T: Clone, F: Family<T>> Neg for Whole<T, F> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self {
            integer: self.integer.wrapping_neg(),
            real: F::unary::<{ Unary::Neg as usize }>(self.real),
            ..self
        }
    }
}

impl<T: Clone, F: Family<T>> PartialEq for Whole<T, F> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        if Self::IS_INTEGER {
            self.integer == other.integer
        } else {
            F::equals(&self.real, &other.real)
        }
    }
}

impl<T: Clone, F: Family<T>> PartialOrd for Whole<T, F> {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        if Self::IS_INTEGER {
            Some(self.integer.cmp(&other.integer))
        } else {
            F::compare(&self.real, &other.real)
        }
    }

    #[inline(always)]
    fn lt(&self, other: &Self) -> bool {
        if Self::IS_INTEGER {
            self.integer < other.integer
        } else {
            F::is_below(&self.real, &other.real)
        }
    }

    #[inline(always)]
    fn le(&self, other: &Self) -> bool {
        if Self::IS_INTEGER {
            self.integer <= other.integer
        } else {
            F::is_at_most(&self.real, &other.real)
        }
    }
}
