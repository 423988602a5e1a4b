//! The numbers of several rows, and the operations of formulas on them.
//!
//! A closure or an iterator that is not inlined would be compiled without the vector instructions,
//! so registers pass through none here.

#![allow(clippy::needless_range_loop)]

use core::hint::cold_path;
use core::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Sub};

use super::kernels::Kernel;
use super::register::{MOST_LANES, Register};
use crate::number::Real;
use crate::number::maths::{Float, Pair};

/// A number for each of several rows. It takes two of `R`, whose instructions alternate.
#[derive(Clone, Copy)]
pub struct Lanes<R>(Pair<R>);

/// A truth value for each of those rows.
#[derive(Clone, Copy)]
pub struct Mask<R: Register>(Pair<R::Truth>);

/// Room for the numbers of any [`Lanes`].
pub(super) type Buffer<R> = [<R as Register>::Number; MOST_LANES];

#[inline(always)]
pub(super) fn buffer<R: Register>() -> Buffer<R> {
    [Real::from_f64(0.0); MOST_LANES]
}

/// Methods that are each one expression.
macro_rules! methods {
    ($($(#[$doc:meta])* fn $name:ident $parameters:tt -> $result:ty = $body:expr;)*) => {$(
        $(#[$doc])*
        #[cfg_attr(optimised, inline(always))]
        pub fn $name $parameters -> $result {
            $body
        }
    )*};
}

impl<R: Register> Lanes<R> {
    /// How many rows there are.
    pub const ROWS: usize = 2 * R::LANES;

    methods! {
        /// The same number in every row.
        fn splat(value: f64) -> Self = Self(Pair::splat(value));
        /// A literal, from the bits of its nearest `f64` and `f32`.
        fn literal(double: u64, single: u32) -> Self = Self::splat(match size_of::<R::Number>() {
            4 => f64::from(f32::from_bits(single)),
            _ => f64::from_bits(double),
        });
        /// [`ops::abs`](crate::number::ops::abs)
        fn abs(self) -> Self = Self(self.0.magnitude());
        /// [`ops::sqrt`](crate::number::ops::sqrt)
        fn sqrt(self) -> Self = Self(self.0.square_root());
        /// [`ops::pow_half`](crate::number::ops::pow_half)
        fn pow_half(self) -> Self = self.eq(Self::splat(f64::NEG_INFINITY)).select(-self, self.sqrt().abs());
        /// [`ops::min`](crate::number::ops::min)
        fn min(self, other: Self) -> Self = other.is_nan().select(other, Self(other.0.smaller(self.0)));
        /// [`ops::max`](crate::number::ops::max)
        fn max(self, other: Self) -> Self = other.is_nan().select(other, Self(other.0.larger(self.0)));
        /// [`ops::chain_mul`](crate::number::ops::chain_mul)
        fn chain_mul(self, other: Self) -> Self = (self * other).zero_if_nan(!(self.is_true() & other.is_true()));
        /// [`ops::chain_div`](crate::number::ops::chain_div)
        fn chain_div(self, other: Self) -> Self =
            (self / other).zero_if_nan(!self.is_true());
        /// `self < other`
        fn lt(self, other: Self) -> Mask<R> = Mask(self.0.less(other.0));
        /// `self <= other`
        fn le(self, other: Self) -> Mask<R> = Mask(self.0.less_or_equal(other.0));
        /// `self == other`
        fn eq(self, other: Self) -> Mask<R> = Mask(self.0.equal(other.0));
        /// `self != other`
        fn ne(self, other: Self) -> Mask<R> = !self.eq(other);
        /// The rows that are not zero.
        fn is_true(self) -> Mask<R> = self.ne(Self::splat(0.0));
    }

    #[cfg_attr(optimised, inline(always))]
    fn is_nan(self) -> Mask<R> {
        self.ne(self)
    }

    #[cfg_attr(optimised, inline(always))]
    fn zero_if_nan(self, rows: Mask<R>) -> Self {
        (rows & self.is_nan()).select(Self::splat(0.0), self)
    }

    /// The first numbers of a column, which has at least one. If it ends early, the last repeats.
    #[cfg_attr(optimised, inline(always))]
    pub fn load(column: &[R::Number]) -> Self {
        if column.len() >= Self::ROWS {
            return Self(Pair::load(column));
        }
        cold_path();
        Self(Pair::load(&padded(column)))
    }

    /// Writes as many rows as the column has room for.
    #[cfg_attr(optimised, inline(always))]
    pub fn store(self, column: &mut [R::Number]) {
        if column.len() >= Self::ROWS {
            return self.0.store(column);
        }
        cold_path();
        column.copy_from_slice(&self.to_buffer()[..column.len()]);
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn to_buffer(self) -> Buffer<R> {
        let mut numbers = buffer::<R>();
        self.0.store(&mut numbers);
        numbers
    }

    /// The definition of a primitive that has no kernel, one row at a time.
    #[cfg_attr(optimised, inline(always))]
    pub fn each(self, function: impl Fn(R::Number) -> R::Number) -> Self {
        self.each_with(self, |x, _| function(x))
    }

    /// As [`each`](Self::each), with two operands.
    #[cfg_attr(optimised, inline(always))]
    pub fn each_with(
        self,
        other: Self,
        function: impl Fn(R::Number, R::Number) -> R::Number,
    ) -> Self {
        let (mut numbers, others) = (self.to_buffer(), other.to_buffer());
        for row in 0..Self::ROWS {
            numbers[row] = function(numbers[row], others[row]);
        }
        Self::load(&numbers)
    }

    /// The results of a kernel. Unless it is `INLINE`, all its uses share one copy of its code.
    #[cfg_attr(optimised, inline(always))]
    pub fn apply<K: Kernel<N, M>, const INLINE: bool, const N: usize, const M: usize>(
        operands: [Self; N],
    ) -> [Self; M] {
        let mut results = [operands[0]; M];
        if const { K::IN_DOUBLE && size_of::<R::Number>() == 4 } {
            // Each half is as many registers as the rows of `f64` are, and so shares their code.
            let (mut firsts, mut seconds) =
                ([operands[0].0.0.widen(); N], [operands[0].0.1.widen(); N]);
            for at in 1..N {
                (firsts[at], seconds[at]) = (operands[at].0.0.widen(), operands[at].0.1.widen());
            }
            let (firsts, seconds) =
                (outlined::<K, _, N, M>(firsts), outlined::<K, _, N, M>(seconds));
            for at in 0..M {
                results[at].0 = Pair(R::narrow(firsts[at]), R::narrow(seconds[at]));
            }
        } else {
            let mut registers = [operands[0].0; N];
            for at in 1..N {
                registers[at] = operands[at].0;
            }
            let registers = match const { INLINE || K::IS_SHORT } {
                true => inlined::<K, _, N, M>(registers),
                false => outlined::<K, _, N, M>(registers),
            };
            for at in 0..M {
                results[at].0 = registers[at];
            }
        }
        results
    }
}

#[inline(never)]
fn padded<T: Copy>(column: &[T]) -> [T; MOST_LANES] {
    let mut numbers = [column[column.len() - 1]; MOST_LANES];
    numbers[..column.len()].copy_from_slice(column);
    numbers
}

#[cfg_attr(optimised, inline(always))]
fn outlined<K: Kernel<N, M>, W: Register, const N: usize, const M: usize>(
    operands: [W; N],
) -> [W; M] {
    W::outlined(
        #[inline(always)]
        move || inlined::<K, W, N, M>(operands),
    )
}

/// The short way through a kernel, with calls for the operands that need another.
#[cfg_attr(optimised, inline(always))]
fn inlined<K: Kernel<N, M>, W: Register, const N: usize, const M: usize>(
    operands: [W; N],
) -> [W; M] {
    if K::HAS_SHORTCUT && K::is_special(operands) {
        cold_path();
        return W::outlined(
            #[inline(always)]
            move || K::general(operands),
        );
    }
    let results = K::ordinary(operands);
    if K::HAS_RARE && K::is_rare(operands) {
        cold_path();
        return with_rare::<K, W, N, M>(operands, results);
    }
    results
}

/// The results, with the rare lanes done again one at a time.
#[inline(never)]
fn with_rare<K: Kernel<N, M>, W: Register, const N: usize, const M: usize>(
    operands: [W; N],
    mut results: [W; M],
) -> [W; M] {
    let (mut inputs, mut outputs) = ([buffer::<W>(); N], [buffer::<W>(); M]);
    for at in 0..N {
        operands[at].store(&mut inputs[at]);
    }
    for at in 0..M {
        results[at].store(&mut outputs[at]);
    }
    redo_rare::<K, W::Number, N, M>(&inputs, &mut outputs, W::LANES);
    for at in 0..M {
        results[at] = W::load(&outputs[at]);
    }
    results
}

/// The part of [`with_rare`] that registers of every width share.
#[inline(never)]
fn redo_rare<K: Kernel<N, M>, T: Real + Float, const N: usize, const M: usize>(
    inputs: &[[T; MOST_LANES]; N],
    outputs: &mut [[T; MOST_LANES]; M],
    lanes: usize,
) {
    for lane in 0..lanes {
        let mut row = [inputs[0][lane]; N];
        for at in 1..N {
            row[at] = inputs[at][lane];
        }
        if K::is_rare(row) {
            let values = K::rare(row);
            for at in 0..M {
                outputs[at][lane] = values[at];
            }
        }
    }
}

impl<R: Register> Mask<R> {
    methods! {
        /// Every row.
        fn all() -> Self = Lanes::splat(1.0).is_true();
        /// Whether it holds in any row.
        fn any(self) -> bool = Pair::<R>::any(self.0);
        /// `then` in these rows, and `otherwise` in the others.
        fn select(self, then: Lanes<R>, otherwise: Lanes<R>) -> Lanes<R> =
            Lanes(Pair::select(self.0, then.0, otherwise.0));
        /// 1 or 0.
        fn number(self) -> Lanes<R> = self.select(Lanes::splat(1.0), Lanes::splat(0.0));
        /// A bit for each row, from the lowest.
        fn to_bits(self) -> u64 = Pair::<R>::to_bits(self.0);
    }
}

macro_rules! operators {
    ($($wrapper:ident $operator:ident $method:ident($this:ident $(, $other:ident)?) = $body:expr;)*) => {$(
        impl<R: Register> $operator for $wrapper<R> {
            type Output = Self;

            #[cfg_attr(optimised, inline(always))]
            fn $method($this $(, $other: Self)?) -> Self {
                Self($body)
            }
        }
    )*};
}

operators! {
    Lanes Add add(self, other) = self.0 + other.0;
    Lanes Sub sub(self, other) = self.0 - other.0;
    Lanes Mul mul(self, other) = self.0 * other.0;
    Lanes Div div(self, other) = self.0 / other.0;
    Lanes Neg neg(self) = -self.0;
    Mask BitAnd bitand(self, other) = self.0 & other.0;
    Mask BitOr bitor(self, other) = self.0 | other.0;
    Mask BitXor bitxor(self, other) = (self.0 | other.0) & !(self.0 & other.0);
    Mask Not not(self) = !self.0;
}
