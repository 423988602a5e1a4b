//! The names of the primitive operations, and what is known about them without a number type.

use super::table::{binary_rows, unary_rows};

/// Whose `sin`, `exp` and other maths functions a formula uses in `f64` and `f32`.
///
/// Arithmetic, `sqrt`, `%` and rounding are the same everywhere with either, and a number type of
/// your own always uses its own [`Real`](super::Real) methods.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Math {
    /// Those that [`f64::sin`] and its kin call. Their last bits differ between systems, and a batch
    /// uses vector versions of its own.
    ///
    /// [`f64::sin`]: https://doc.rust-lang.org/std/primitive.f64.html#method.sin
    #[default]
    Platform,
    /// exprforge's own, which are within 2 units in the last place of the true value. They give the
    /// same bits in the macros, the interpreter, the JIT and batches, on every processor and system.
    /// Only the sign and payload of a NaN may differ.
    Portable,
}

/// How much an operation costs, roughly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cost {
    /// A fast instruction or two.
    Cheap,
    /// A slow instruction, or a short exact routine.
    Moderate,
    /// A routine of the maths library.
    Library,
}

impl Cost {
    /// What the operation counts against the work limit.
    pub const fn steps(self) -> u32 {
        match self {
            Self::Cheap | Self::Moderate => 1,
            Self::Library => 10,
        }
    }
}

/// Code that is compiled once for each operation of a family.
pub trait Specialise {
    /// What it gives.
    type Output;
    /// The code for one operation.
    fn visit<const OP: usize>(self) -> Self::Output;
}

macro_rules! family {
    ($(#[$doc:meta])* $family:ident $definitions:ident $count:literal $parameters:tt {
        $($variant:ident, $cost:ident, $name:ident($($parameter:ident),*) = $body:expr;)*
    } $twins:ident {
        $($twin:ident, $twin_name:ident($($operand:ident),*) for $of:ident, $of_name:ident;)*
    }) => {
        family! { $(#[$doc])* $family $definitions $count $parameters {
            $($variant, $cost, $name($($parameter),*) = ();)*
            $($twin, Library, $twin_name($($operand),*) = ();)*
        }}

        impl $family {
            /// The operation that stands for this one under `math`. A portable one stays as it is.
            #[inline]
            pub const fn with_math(self, math: Math) -> Self {
                match (math, self) {
                    $((Math::Portable, Self::$of) => Self::$twin,)*
                    _ => self,
                }
            }

            /// The operation whose portable twin this is, or else this one.
            #[inline]
            pub const fn platform(self) -> Self {
                match self {
                    $(Self::$twin => Self::$of,)*
                    _ => self,
                }
            }
        }

        /// The pattern of every portable twin.
        #[cfg(feature = "compiler")]
        macro_rules! $twins {
            () => { $($family::$twin)|* };
        }
        #[cfg(feature = "compiler")]
        pub(crate) use $twins;
    };
    ($(#[$doc:meta])* $family:ident $definitions:ident $count:literal $parameters:tt {
        $($variant:ident, $cost:ident, $name:ident($($parameter:ident),*) = $body:expr;)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $family {
            $(#[doc = concat!("[`", stringify!($name), "`](crate::number::ops::", stringify!($name), "())")] $variant,)*
        }

        /// The definitions of a family of operations, for the number type `T`.
        #[allow(missing_docs, reason = "each is the function of the same name")]
        pub trait $definitions<T> {
            fn apply(op: $family, operands: [T; $count]) -> T;
            $(
                #[inline]
                fn $name($($parameter: T),*) -> T {
                    Self::apply($family::$variant, [$($parameter),*])
                }
            )*
        }

        impl $family {
            /// Every operation of the family.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name of the function in [`ops`](super::ops) that defines the operation.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => stringify!($name),)* }
            }

            /// How much the operation costs.
            #[inline]
            pub const fn cost(self) -> Cost {
                match self { $(Self::$variant => Cost::$cost,)* }
            }

            /// Hands the operation to `visitor` as a constant: its index in [`ALL`](Self::ALL).
            #[inline]
            pub fn specialise<V: Specialise>(self, visitor: V) -> V::Output {
                match self { $(Self::$variant => visitor.visit::<{ Self::$variant as usize }>(),)* }
            }
        }
    };
}

unary_rows!(family);
binary_rows!(family);

impl Unary {
    /// For a function of degrees, the same function of radians.
    pub const fn of_radians(self) -> Option<Self> {
        match self {
            Self::SinDegrees => Some(Self::Sin),
            Self::CosDegrees => Some(Self::Cos),
            Self::TanDegrees => Some(Self::Tan),
            _ => None,
        }
    }
}

impl Binary {
    /// Whether the result is always 1 or 0.
    pub const fn is_boolean(self) -> bool {
        matches!(self, Self::Lt | Self::Le | Self::Eq | Self::Ne | Self::And | Self::Or | Self::Xor)
    }
}
