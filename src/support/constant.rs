//! What code in a `const` calls, where no trait's methods can be.

use core::marker::PhantomData;

pub use expr_core::eval::doubt;

/// A Rust value that a `const` can cast to a float.
#[diagnostic::on_unimplemented(
    message = "the formula cannot use a constant of type `{Self}` as a number",
    label = "used by the formula",
    note = "in a `const`, a formula takes floats, integers and `bool`s; write `*r` for a reference"
)]
pub trait ConstantNumber: Copy {
    /// What it is cast to first.
    type Step;
    /// Variables of both types. A function with this bound would be named in rustc's message.
    const PAIR: (Self, Self::Step);
}

#[diagnostic::do_not_recommend]
impl ConstantNumber for bool {
    type Step = u8;
    const PAIR: (Self, u8) = (false, 0);
}

/// The type of a constant, or of the entries of a table.
#[diagnostic::on_unimplemented(
    message = "a formula's constant cannot be of type `{Self}`",
    note = "it can be `f64`, `f32` or an integer"
)]
pub trait FloatOrInteger: Copy {
    /// Zero.
    const ZERO: Self;
    /// Whether the formula is computed in `f32`.
    const IS_SINGLE: bool = false;
    /// For an integer type, its least value and the first that is too large.
    const LIMITS: Option<(f64, f64)> = None;
}

impl FloatOrInteger for f64 {
    const ZERO: Self = 0.0;
}

impl FloatOrInteger for f32 {
    const ZERO: Self = 0.0;
    const IS_SINGLE: bool = true;
}

macro_rules! integers {
    ($($integer:ident)*) => {$(
        impl FloatOrInteger for $integer {
            const ZERO: Self = 0;
            const LIMITS: Option<(f64, f64)> =
                Some((Self::MIN as f64, (Self::MAX / 2 + 1) as f64 * 2.0));
        }

        #[diagnostic::do_not_recommend]
        impl ConstantNumber for $integer {
            type Step = Self;
            const PAIR: (Self, Self) = (0, 0);
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// Makes `T` an `f64` if nothing else decides it, as a float literal is.
pub trait Fallback<T> {}

impl Fallback<f64> for f64 {}

impl<T> Fallback<T> for f32 {}

/// Stands for the type that the context asks for.
#[derive(Clone, Copy)]
pub struct Type<T>(PhantomData<T>);

impl<T> Type<T> {
    /// The argument is a float literal without a suffix.
    pub const fn or<Float: Fallback<T> + Copy>(_: Float) -> Self {
        Self(PhantomData)
    }
}

impl<T: FloatOrInteger> Type<T> {
    /// Whether it is `f32`.
    pub const fn is_single(&self) -> bool {
        T::IS_SINGLE
    }

    /// Whether it is an integer type.
    pub const fn is_integer(&self) -> bool {
        T::LIMITS.is_some()
    }

    /// Zero.
    pub const fn zero(&self) -> T {
        T::ZERO
    }

    /// Whether a cast to it keeps the number.
    pub const fn holds(&self, number: f64) -> bool {
        match T::LIMITS {
            Some((least, beyond)) => {
                number == double::trunc(number) && number >= least && number < beyond
            }
            None => true,
        }
    }

    /// Gives `number as _` the type.
    pub const fn same(&self, cast: T) -> T {
        cast
    }
}

/// The same numbers as `f64`.
pub const fn widened<const LEN: usize>(numbers: [f32; LEN]) -> [f64; LEN] {
    let (mut wide, mut at) = ([0.0; LEN], 0);
    while at < LEN {
        wide[at] = numbers[at] as f64;
        at += 1;
    }
    wide
}

macro_rules! operations {
    ($module:ident, $float:ident) => {
        #[diagnostic::do_not_recommend]
        impl ConstantNumber for $float {
            type Step = Self;
            const PAIR: (Self, Self) = (0.0, 0.0);
        }

        #[doc = concat!("Primitives in `", stringify!($float), "`, with the bits of [`ops`](super::ops).")]
        #[allow(missing_docs, reason = "each is its namesake")]
        pub mod $module {
            use expr_core::eval::vector::{PARTIALS, Reduction};

            pub const fn abs(x: $float) -> $float {
                x.abs()
            }

            pub const fn trunc(x: $float) -> $float {
                // Anything larger is whole already.
                if x.abs() < 1.0 / $float::EPSILON { (x as i64 as $float).copysign(x) } else { x }
            }

            pub const fn floor(x: $float) -> $float {
                if trunc(x) > x { trunc(x) - 1.0 } else { trunc(x) }
            }

            pub const fn ceil(x: $float) -> $float {
                -floor(-x)
            }

            pub const fn round(x: $float) -> $float {
                if (x - trunc(x)).abs() >= 0.5 { trunc(x) + (1.0 as $float).copysign(x) } else { trunc(x) }
            }

            pub const fn min(a: $float, b: $float) -> $float {
                if b < a || b.is_nan() { b } else { a }
            }

            pub const fn max(a: $float, b: $float) -> $float {
                if b > a || b.is_nan() { b } else { a }
            }

            pub const fn rem(a: $float, b: $float) -> $float {
                a % b
            }

            pub const fn power(x: $float, n: i32) -> $float {
                let (mut square, mut product, mut rest) = (x, 1.0, n.unsigned_abs());
                while rest > 0 {
                    if rest & 1 == 1 {
                        product *= square;
                    }
                    (square, rest) = (square * square, rest >> 1);
                }
                if n < 0 { 1.0 / product } else { product }
            }

            /// A [`Reduction`] under way.
            pub struct Total {
                reduction: Reduction,
                partials: [$float; PARTIALS],
                count: usize,
            }

            impl Total {
                pub const fn new(reduction: Reduction) -> Self {
                    Self { reduction, partials: [reduction.identity() as $float; PARTIALS], count: 0 }
                }

                pub const fn add(&mut self, element: $float) {
                    if self.count == 0 && !matches!(self.reduction, Reduction::Sum | Reduction::Product) {
                        self.partials = [element; PARTIALS];
                    }
                    let at = self.count % PARTIALS;
                    self.partials[at] = self.combine(self.partials[at], element);
                    self.count += 1;
                }

                pub const fn finish(&self) -> $float {
                    let (mut total, mut at) = (self.partials[0], 1);
                    while at < PARTIALS {
                        total = self.combine(total, self.partials[at]);
                        at += 1;
                    }
                    total
                }

                const fn combine(&self, partial: $float, next: $float) -> $float {
                    match self.reduction {
                        Reduction::Sum => partial + next,
                        Reduction::Product => partial * next,
                        Reduction::Min => min(partial, next),
                        Reduction::Max => max(partial, next),
                        Reduction::First => partial,
                    }
                }
            }
        }
    };
}

operations!(single, f32);
operations!(double, f64);
