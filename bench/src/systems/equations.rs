//! Systems of equations, written once for Rust, for text and for symjit.

use std::ops::{Add, Div, Mul, Sub};

pub trait Term:
    From<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
}

impl<T> Term for T where
    T: From<f64> + Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Div<Output = T>
{
}

pub trait System {
    /// The rate of variable `i` of `n`.
    fn rate<T: Term>(i: usize, n: usize, u: impl Fn(usize) -> T) -> T;
}

pub struct Lorenz;

impl System for Lorenz {
    #[inline(always)]
    fn rate<T: Term>(i: usize, _: usize, u: impl Fn(usize) -> T) -> T {
        match i {
            0 => T::from(10.0) * (u(1) - u(0)),
            1 => u(0) * (T::from(28.0) - u(2)) - u(1),
            _ => u(0) * u(1) - T::from(8.0 / 3.0) * u(2),
        }
    }
}

/// Mass action and saturation, among species that are wired in no pattern.
pub struct Reactions;

impl System for Reactions {
    #[inline(always)]
    fn rate<T: Term>(i: usize, n: usize, u: impl Fn(usize) -> T) -> T {
        let (a, b) = (u(scramble(i, 1, n)), u(scramble(i, 2, n)));
        let rate = constant::<T>(i, 3) * a * b - constant::<T>(i, 4) * u(i) * u(scramble(i, 5, n));
        match i % 3 {
            0 => rate + u(scramble(i, 6, n)) / (constant::<T>(i, 7) + u(i)),
            _ => rate - constant::<T>(i, 7) * u(i),
        }
    }
}

#[inline(always)]
fn constant<T: Term>(i: usize, salt: usize) -> T {
    T::from(scramble(i, salt, 997) as f64 / 500.0 + 0.001)
}

#[inline(always)]
fn scramble(i: usize, salt: usize, below: usize) -> usize {
    let mixed = (8 * i as u64 + salt as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 32) as usize % below
}

/// Lorenz's model of 1996: one stencil around a ring, which the Rust compiler can vectorise.
pub struct Ring;

impl System for Ring {
    #[inline(always)]
    fn rate<T: Term>(i: usize, n: usize, u: impl Fn(usize) -> T) -> T {
        (u((i + 1) % n) - u((i + n - 2) % n)) * u((i + n - 1) % n) - u(i) + T::from(8.0)
    }
}

/// Up to 300 equations as a person would write them out, one statement each.
#[allow(clippy::erasing_op, clippy::identity_op, reason = "the indices are made of digits")]
pub fn written_out<S: System, const N: usize>(u: &[f64], out: &mut [f64]) {
    let (u, out) = (&u[..N], &mut out[..N]);
    macro_rules! ten {
        ($inner:ident, $tens:expr) => { ten!($inner, $tens, 0 1 2 3 4 5 6 7 8 9) };
        ($inner:ident, $tens:expr, $($digit:literal)*) => { $($inner!(10 * $tens + $digit);)* };
    }
    macro_rules! statement {
        ($i:expr) => {
            if const { $i < N } {
                out[$i] = S::rate(
                    $i,
                    N,
                    #[inline(always)]
                    |at| u[at],
                );
            }
        };
    }
    macro_rules! statements {
        ($tens:expr) => {
            ten!(statement, $tens)
        };
    }
    ten!(statements, 0);
    ten!(statements, 1);
    ten!(statements, 2);
}

/// An expression as text.
pub struct Text(pub String);

impl From<f64> for Text {
    fn from(number: f64) -> Self {
        Self(format!("{number:?}"))
    }
}

#[cfg(feature = "symjit")]
pub struct Tree(pub symjit::Expr);

#[cfg(feature = "symjit")]
impl From<f64> for Tree {
    fn from(number: f64) -> Self {
        Self(number.into())
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $symbol:literal),*) => {$(
        impl $operator for Text {
            type Output = Self;
            fn $method(self, right: Self) -> Self {
                Self(format!("({} {} {})", self.0, $symbol, right.0))
            }
        }

        #[cfg(feature = "symjit")]
        impl $operator for Tree {
            type Output = Self;
            fn $method(self, right: Self) -> Self {
                Self(symjit::Expr::$method(&self.0, &right.0))
            }
        }
    )*};
}

operators!(Add add '+', Sub sub '-', Mul mul '*', Div div '/');
