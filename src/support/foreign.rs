//! The families of num-traits' `Float` and simba's `RealField`.
//!
//! Where such a type turns out to be `f64` or `f32`, it gets their definitions and so their bits.
//! Any other uses its trait's methods, and goes through `f64` for the functions that those lack.

use core::cmp::Ordering;
use core::ops::{Add, Div, Mul, Neg, Sub};
use core::{array, slice};

use expr_core::eval::Fault;
use expr_core::eval::vector::{PARTIALS, Reduction, Routine};
use expr_core::number::{Binary, Unary, ops};
use expr_core::simd::{Element, is_same, recast, recast_mut};

use super::family::{Family, RealFamily};

/// What both traits have as operators.
pub trait Operators:
    Clone
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
}

impl<T> Operators for T where
    T: Clone
        + PartialOrd
        + Add<Output = T>
        + Sub<Output = T>
        + Mul<Output = T>
        + Div<Output = T>
        + Neg<Output = T>
{
}

/// The methods of another crate's trait.
pub trait Methods<T> {
    /// The number nearest to `value`.
    fn number(value: f64) -> T;
    /// The nearest `f64`.
    fn double(number: &T) -> f64;
    /// π, to the type's precision.
    fn half_turn() -> T;
    /// The result of an operation, or else its operand if the trait has no method for it.
    fn method(op: Unary, x: T) -> Result<T, T>;
    /// As [`method`](Self::method).
    fn binary_method(op: Binary, a: T, b: T) -> Result<T, (T, T)>;
}

/// Both traits name their methods as `f64` does.
macro_rules! methods {
    () => {
        #[inline(always)]
        fn method(op: Unary, x: T) -> Result<T, T> {
            methods!(op, x: Abs abs, Sqrt sqrt, PowHalf sqrt, Floor floor, Ceil ceil, Trunc trunc,
                Round round, Exp exp, Exp2 exp2, Expm1 exp_m1, Log ln, Log1p ln_1p, Log2 log2,
                Log10 log10, Sin sin, Cos cos, Tan tan, Asin asin, Acos acos, Atan atan, Sinh sinh,
                Cosh cosh, Tanh tanh, Asinh asinh, Acosh acosh, Atanh atanh, Cbrt cbrt)
        }

        #[inline(always)]
        fn binary_method(op: Binary, a: T, b: T) -> Result<T, (T, T)> {
            Ok(match op {
                Binary::Rem => a % b,
                Binary::Pow => a.powf(b),
                Binary::Atan2 => a.atan2(b),
                Binary::Hypot => a.hypot(b),
                _ => return Err((a, b)),
            })
        }
    };
    ($op:ident, $x:ident: $($variant:ident $method:ident),*) => {
        match $op {
            $(Unary::$variant => Ok($x.$method()),)*
            _ => Err($x),
        }
    };
}

/// The family of `num_traits::Float`.
#[cfg(feature = "num-traits")]
pub struct ByFloat;

#[cfg(feature = "num-traits")]
impl<T: num_traits::Float> Methods<T> for ByFloat {
    #[inline(always)]
    fn number(value: f64) -> T {
        T::from(value).unwrap_or_else(T::nan)
    }

    #[inline(always)]
    fn double(number: &T) -> f64 {
        number.to_f64().unwrap_or(f64::NAN)
    }

    #[inline(always)]
    fn half_turn() -> T {
        Self::number(core::f64::consts::PI)
    }

    methods!();
}

/// The family of `simba::scalar::RealField`.
#[cfg(feature = "simba")]
pub struct ByField;

#[cfg(feature = "simba")]
impl<T: simba::scalar::RealField> Methods<T> for ByField {
    #[inline(always)]
    fn number(value: f64) -> T {
        T::from_subset(&value)
    }

    #[inline(always)]
    fn double(number: &T) -> f64 {
        simba::scalar::SupersetOf::<f64>::to_subset_unchecked(number)
    }

    #[inline(always)]
    fn half_turn() -> T {
        T::pi()
    }

    methods!();
}

/// The family that computes through the methods `M`.
pub struct Foreign<M>(M);

impl<T, M> RealFamily<T> for Foreign<M> {}

/// The number, if its type is `E`.
#[inline(always)]
fn as_float<T, E: Element>(number: &T) -> Option<E> {
    recast(slice::from_ref(number)).map(|one| one[0])
}

impl<T: Operators, M: Methods<T>> Family<T> for Foreign<M> {
    #[inline(always)]
    fn copy(number: &T) -> T {
        number.clone()
    }
    #[inline(always)]
    fn from_f64(value: f64) -> T {
        M::number(value)
    }
    #[inline(always)]
    fn to_f64(number: &T) -> f64 {
        M::double(number)
    }
    #[inline(always)]
    fn is_single() -> bool {
        is_same::<T, f32>()
    }
    #[inline(always)]
    fn is_double() -> bool {
        is_same::<T, f64>()
    }
    #[inline(always)]
    fn literal(double: f64, single: f64, _: &str) -> T {
        M::number(if is_same::<T, f32>() { single } else { double })
    }
    #[inline(always)]
    fn pi() -> T {
        M::half_turn()
    }
    #[inline(always)]
    fn e() -> T {
        M::number(core::f64::consts::E)
    }
    #[inline(always)]
    fn tolerance() -> T {
        Self::literal(crate::Real::tolerance(), <f32 as crate::Real>::tolerance().into(), "")
    }
    #[inline(always)]
    fn is_true(number: &T) -> bool {
        // A dual number may compare its derivatives for equality, but not for order.
        number.partial_cmp(&M::number(0.0)) != Some(Ordering::Equal)
    }
    #[inline(always)]
    fn equals(a: &T, b: &T) -> bool {
        a == b
    }
    #[inline(always)]
    fn compare(a: &T, b: &T) -> Option<Ordering> {
        a.partial_cmp(b)
    }
    #[inline(always)]
    fn is_below(a: &T, b: &T) -> bool {
        a < b
    }
    #[inline(always)]
    fn is_at_most(a: &T, b: &T) -> bool {
        a <= b
    }

    #[inline(always)]
    fn unary<const OP: usize>(x: T) -> T {
        let double = const { Unary::ALL[OP].function::<f64>() };
        if let Some(x) = as_float::<T, f64>(&x) {
            return M::number(double(x));
        } else if let Some(x) = as_float::<T, f32>(&x) {
            return M::number((const { Unary::ALL[OP].function::<f32>() })(x).into());
        }
        composed::<T, M>(const { Unary::ALL[OP].platform() }, x, double)
    }

    #[inline(always)]
    fn binary<const OP: usize>(a: T, b: T) -> T {
        let double = const { Binary::ALL[OP].function::<f64>() };
        if let Some((a, b)) = as_float::<T, f64>(&a).zip(as_float(&b)) {
            return M::number(double(a, b));
        } else if let Some((a, b)) = as_float::<T, f32>(&a).zip(as_float(&b)) {
            return M::number((const { Binary::ALL[OP].function::<f32>() })(a, b).into());
        }
        composed_binary::<T, M>(const { Binary::ALL[OP].platform() }, a, b, double)
    }

    #[inline]
    fn reduce<const SOURCES: usize>(
        reduction: Reduction,
        sources: [&[T]; SOURCES],
        len: usize,
        mut element: impl FnMut([&T; SOURCES], usize) -> T,
    ) -> T {
        let combine = |partial: T, next: T| match reduction {
            Reduction::Sum => partial + next,
            Reduction::Product => partial * next,
            Reduction::Min => Self::binary::<{ Binary::Min as usize }>(partial, next),
            Reduction::Max => Self::binary::<{ Binary::Max as usize }>(partial, next),
            Reduction::First => partial,
        };
        let mut partials: [Option<T>; PARTIALS] = Default::default();
        partials[0] = (reduction == Reduction::Sum).then(|| M::number(0.0));
        for at in 0..if reduction == Reduction::First { len.min(1) } else { len } {
            let next = element(array::from_fn(|source| &sources[source][at]), at);
            let partial = &mut partials[at % PARTIALS];
            *partial = Some(match partial.take() {
                Some(partial) => combine(partial, next),
                None => next,
            });
        }
        let total = partials.into_iter().flatten().reduce(combine);
        total.unwrap_or_else(|| M::number(reduction.identity()))
    }

    fn run(routine: Routine, source: &[T], target: &mut [T], scalars: &[T]) -> Result<T, Fault> {
        run_in::<T, f64>(routine, source, target, scalars)
            .or_else(|| run_in::<T, f32>(routine, source, target, scalars))
            .unwrap_or(Err(Fault::Argument(
                "this function of vectors needs `f64`, `f32` or a type that implements `exprforge::Real`",
            )))
            .map(M::number)
    }
}

/// Runs a routine if `T` is `E`.
fn run_in<T, E: Element>(
    routine: Routine,
    source: &[T],
    target: &mut [T],
    scalars: &[T],
) -> Option<Result<f64, Fault>> {
    let result = routine.run::<E>(recast(source)?, recast_mut(target)?, recast(scalars)?);
    Some(result.map(|number| number.to_f64()))
}

/// A primitive from the trait's methods, or else by its definition in `f64`.
#[inline(always)]
fn composed<T: Operators, M: Methods<T>>(op: Unary, x: T, double: fn(f64) -> f64) -> T {
    let method = |op: Unary, x: T| M::method(op, x).unwrap_or_else(|x| x);
    let degree = || M::half_turn() / M::number(180.0);
    M::method(op, x).unwrap_or_else(|x| match op {
        Unary::Neg => -x,
        Unary::Re | Unary::Conj => x,
        Unary::Sinc if M::double(&x) != 0.0 => method(Unary::Sin, x.clone()) / x,
        Unary::ToDegrees => x / degree(),
        _ if let Some(op) = op.of_radians() => method(op, x * degree()),
        _ => M::number(double(M::double(&x))),
    })
}

/// As [`composed`].
#[inline(always)]
fn composed_binary<T: Operators, M: Methods<T>>(
    op: Binary,
    a: T,
    b: T,
    double: fn(f64, f64) -> f64,
) -> T {
    let method = |op: Unary, x: T| M::method(op, x).unwrap_or_else(|x| x);
    M::binary_method(op, a, b).unwrap_or_else(|(a, b)| {
        let (x, y) = (M::double(&a), M::double(&b));
        match op {
            Binary::Add => a + b,
            Binary::Sub => a - b,
            Binary::Mul | Binary::Scale => a * b,
            Binary::Div | Binary::Unscale => a / b,
            Binary::Min if b < a || y.is_nan() => b,
            Binary::Max if b > a || y.is_nan() => b,
            Binary::Min | Binary::Max => a,
            Binary::ChainMul if !(x * y).is_nan() => a * b,
            Binary::ChainDiv if !(x / y).is_nan() => a / b,
            Binary::Shl => a * M::number(ops::shl(1.0, y)),
            Binary::Logn => method(Unary::Log, a) / method(Unary::Log, b),
            Binary::Root if x != 0.0 && !double(x, y).is_nan() => {
                let (size, exponent) = (method(Unary::Abs, a), M::number(1.0) / b);
                let root =
                    M::binary_method(Binary::Pow, size, exponent).unwrap_or_else(|(size, _)| size);
                if x < 0.0 { -root } else { root }
            }
            _ => M::number(double(x, y)),
        }
    })
}
