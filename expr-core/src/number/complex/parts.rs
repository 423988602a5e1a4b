//! The real arithmetic that complex formulas are written in.

use core::ops::{Add, Div, Mul, Neg, Sub};

use crate::number::{Binary, Unary};

/// The real and the imaginary part.
pub type Pair<V> = [V; 2];

/// Computes with real numbers, or emits code that does. A truth is 1 or 0.
///
/// `None` means that a requirement is not met. Emitted code finds that out when it runs.
pub trait Parts: Sized {
    /// A number, or where it will be.
    type Value: Copy;

    /// Whether the numbers are `f32`s.
    fn is_single(&self) -> bool;
    /// A constant.
    fn number(&self, value: f64) -> Self::Value;
    /// A primitive, by the [`Math`](crate::Math) of the complex operation.
    fn unary(&self, op: Unary, a: Self::Value) -> Self::Value;
    /// The same, of two numbers.
    fn binary(&self, op: Binary, a: Self::Value, b: Self::Value) -> Self::Value;
    /// A choice between two numbers.
    fn select(&self, truth: Self::Value, then: Self::Value, otherwise: Self::Value) -> Self::Value;
    /// `size`, which is not negative, with the sign of a number that is not NaN.
    fn signed(&self, size: Self::Value, sign: Self::Value) -> Self::Value;
    /// A choice between two computations, of which only the requirements of the chosen one count.
    fn choose<const N: usize>(
        &self,
        truth: Self::Value,
        then: impl FnOnce() -> Option<[Self::Value; N]>,
        otherwise: impl FnOnce() -> Option<[Self::Value; N]>,
    ) -> Option<[Self::Value; N]>;
    /// Requires a truth.
    fn require(&self, truth: Self::Value) -> Option<()>;
    /// Requires a finite number that is at least `least`, which is positive.
    fn require_from(&self, least: f64, value: Self::Value) -> Option<()>;

    /// A complex primitive that is a step of another.
    fn nested(&self, op: Unary, z: Pair<Self::Value>) -> Option<Pair<Self::Value>>;
}

/// A number of `P`, with operators.
pub(super) struct Part<'a, P: Parts> {
    pub(super) value: P::Value,
    pub(super) parts: &'a P,
}

impl<P: Parts> Clone for Part<'_, P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P: Parts> Copy for Part<'_, P> {}

impl<'a, P: Parts> Part<'a, P> {
    #[inline(always)]
    pub(super) fn pair(parts: &'a P, [x, y]: Pair<P::Value>) -> Pair<Self> {
        [Self { value: x, parts }, Self { value: y, parts }]
    }

    #[inline(always)]
    pub(super) fn values([x, y]: Pair<Self>) -> Pair<P::Value> {
        [x.value, y.value]
    }

    #[inline(always)]
    fn beside(self, value: P::Value) -> Self {
        Self { value, ..self }
    }

    #[inline(always)]
    pub(super) fn number(self, value: f64) -> Self {
        self.beside(self.parts.number(value))
    }

    #[inline(always)]
    pub(super) fn apply(self, op: Unary) -> Self {
        self.beside(self.parts.unary(op, self.value))
    }

    #[inline(always)]
    pub(super) fn with(self, op: Binary, other: Self) -> Self {
        self.beside(self.parts.binary(op, self.value, other.value))
    }

    #[inline(always)]
    pub(super) fn abs(self) -> Self {
        self.apply(Unary::Abs)
    }

    #[inline(always)]
    pub(super) fn is_zero(self) -> Self {
        self.with(Binary::Eq, self.number(0.0))
    }

    #[inline(always)]
    pub(super) fn is_below(self, bound: f64) -> Self {
        self.with(Binary::Lt, self.number(bound))
    }

    #[inline(always)]
    pub(super) fn is_above(self, bound: f64) -> Self {
        self.number(bound).with(Binary::Lt, self)
    }

    #[inline(always)]
    pub(super) fn select(self, then: Self, otherwise: Self) -> Self {
        self.beside(self.parts.select(self.value, then.value, otherwise.value))
    }

    #[inline(always)]
    pub(super) fn signed(self, sign: Self) -> Self {
        self.beside(self.parts.signed(self.value, sign.value))
    }

    #[inline(always)]
    pub(super) fn choose<const N: usize>(
        self,
        then: impl FnOnce() -> Option<[Self; N]>,
        otherwise: impl FnOnce() -> Option<[Self; N]>,
    ) -> Option<[Self; N]> {
        let chosen = self.parts.choose(
            self.value,
            #[inline(always)]
            || Some(then()?.map(|part| part.value)),
            #[inline(always)]
            || Some(otherwise()?.map(|part| part.value)),
        );
        Some(chosen?.map(|value| self.beside(value)))
    }

    #[inline(always)]
    pub(super) fn require(self) -> Option<()> {
        self.parts.require(self.value)
    }

    /// The number, if it is positive, finite, and too large for underflow in its terms to matter.
    #[inline(always)]
    pub(super) fn ordinary(self) -> Option<Self> {
        let least = if self.parts.is_single() { 1e-30 } else { 1e-290 };
        self.parts.require_from(least, self.value).map(|()| self)
    }
}

macro_rules! operators {
    ($($op:ident $method:ident),*) => {$(
        impl<P: Parts> $op for Part<'_, P> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, right: Self) -> Self {
                self.with(Binary::$op, right)
            }
        }

        impl<P: Parts> $op<f64> for Part<'_, P> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, right: f64) -> Self {
                self.with(Binary::$op, self.number(right))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl<P: Parts> Neg for Part<'_, P> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.apply(Unary::Neg)
    }
}
