//! What only expansions that may be complex call.

use core::marker::PhantomData;

pub use expr_core::number::complex::Complex;

use super::convert::ToNumber;
use super::family::{Family, Native, RealFamily};
use super::inference::{By, Inference, TheResult};
use super::number::Number;
use crate::Real;

/// Starts with a complex type. The argument is a float literal without a suffix, for its parts.
#[inline]
pub fn complex_type<Float>(_: Float) -> Inference<Complex<Float>, By<TheResult>> {
    Inference(PhantomData)
}

impl<T, F: Family<T>> Number<T, F> {
    /// Whether the type is complex.
    #[inline(always)]
    pub fn is_complex(self) -> bool {
        F::IS_COMPLEX
    }

    /// Refuses a real type.
    #[inline(always)]
    pub fn must_be_complex(self) {
        const { assert!(F::IS_COMPLEX, "the formula is complex, but its number type is real") }
    }

    /// Refuses a complex type, for a formula that has no complex version.
    #[inline(always)]
    pub fn must_be_real(self)
    where
        F: RealFamily<T>,
    {
    }

    /// `a < b`, of numbers that are real.
    #[inline(always)]
    pub fn is_below(self, a: &T, b: &T) -> bool {
        F::is_below(a, b)
    }

    /// `a <= b`, of numbers that are real.
    #[inline(always)]
    pub fn is_at_most(self, a: &T, b: &T) -> bool {
        F::is_at_most(a, b)
    }
}

/// A capture that is read as a number by a formula that is known to be complex, and so may be real.
#[diagnostic::on_unimplemented(
    message = "the formula cannot use `{Name}`, of type `{Self}`, as one of its complex numbers",
    label = "neither of the formula's type nor of that of its parts",
    note = "convert another type of number with an argument such as `x = x as f64`",
    note = "for a slice or a string, index it or add an argument such as `v: vector` or `s: string`"
)]
pub trait UsableAsComplex<T, Kind, Name> {
    /// The number.
    fn read<S>(_: Name, types: Inference<T, S>, capture: &Self) -> (Inference<T, S>, T);
}

#[diagnostic::do_not_recommend]
impl<T, Kind, Name, U: ToNumber<T, Kind, Native>> UsableAsComplex<T, (Kind,), Name> for U {
    #[inline]
    fn read<S>(_: Name, types: Inference<T, S>, capture: &U) -> (Inference<T, S>, T) {
        (types, capture.to_number())
    }
}

macro_rules! promoted {
    ($($kind:ty: $capture:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<F: Real, Name> UsableAsComplex<Complex<F>, $kind, Name> for $capture {
            #[inline]
            fn read<S>(_: Name, types: Inference<Complex<F>, S>, capture: &Self) -> (Inference<Complex<F>, S>, Complex<F>) {
                (types, Complex { re: F::clone(capture), im: F::from_f64(0.0) })
            }
        }
    )*};
}

promoted!([(); 0]: F, [(); 1]: &F);
