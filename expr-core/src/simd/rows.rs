//! Running the code that a macro has generated over columns, several rows at a time.

#![allow(clippy::needless_range_loop)]

use core::marker::PhantomData;

use super::dispatch::{Element, Job};
use super::isa::Isa;
use super::lanes::{Lanes, Mask, buffer};
use super::register::Register;
use crate::eval::vector::{PARTIALS, Reduction};
use crate::number::Real;

/// A formula as code for several rows at once. Branches are masks in it.
pub trait Program<const INPUTS: usize, const OUTPUTS: usize> {
    /// The results for these inputs, unless a row may fail. It must be inlined.
    fn run<R: Register, H: Host>(
        rows: &mut Rows<'_, R, H>,
        inputs: [Lanes<R>; INPUTS],
    ) -> Option<[Lanes<R>; OUTPUTS]>;
}

/// The parts of a formula that run one row at a time, as the caller's functions do. It takes the
/// number of the part, that of the row, and the operands. It gives `None` if the row fails.
pub trait Host: FnMut(usize, usize, &[f64]) -> Option<f64> {}

impl<F: FnMut(usize, usize, &[f64]) -> Option<f64>> Host for F {}

/// What all rows share.
#[derive(Clone, Copy)]
pub struct Shared<'a, T> {
    /// The numbers that were computed before the first row.
    pub numbers: &'a [f64],
    /// The vectors that rows read.
    pub vectors: &'a [&'a [T]],
    /// The random numbers.
    #[cfg(target_has_atomic = "32")]
    pub draws: crate::eval::Draws,
}

/// The rows that a [`Program`] is at.
#[cfg_attr(not(target_has_atomic = "32"), allow(dead_code, reason = "it draws no numbers"))]
pub struct Rows<'a, R: Register, H> {
    shared: Shared<'a, R::Number>,
    host: H,
    /// The first row of this run, and of this group.
    start: usize,
    first: usize,
    /// How many there are. Lanes after these repeat the last.
    count: usize,
    /// How many random numbers were drawn in no order.
    drawn: u32,
}

impl<R: Register, H: Host> Rows<'_, R, H> {
    /// A shared number.
    #[cfg_attr(optimised, inline(always))]
    pub fn shared(&self, number: usize) -> Lanes<R> {
        Lanes::splat(self.shared.numbers[number])
    }

    /// Whether a shared number is not zero.
    #[inline(always)]
    pub fn holds(&self, number: usize) -> bool {
        self.shared.numbers[number] != 0.0
    }

    /// The size of a shared vector.
    #[inline(always)]
    pub fn len(&self, vector: usize) -> usize {
        self.shared.vectors[vector].len()
    }

    /// One element of a shared vector, in every row.
    #[cfg_attr(optimised, inline(always))]
    pub fn element(&self, vector: usize, position: usize) -> Lanes<R> {
        Lanes::splat(self.shared.vectors[vector][position].to_f64())
    }

    /// The elements of a shared vector at these indices, unless one of `active` may be out of range.
    #[cfg_attr(optimised, inline(always))]
    pub fn gather(&self, vector: usize, indices: Lanes<R>, active: Mask<R>) -> Option<Lanes<R>> {
        let vector = self.shared.vectors[vector];
        let len = Lanes::splat(vector.len().min(1 << 30) as f64);
        let is_valid = Lanes::splat(-1.0).lt(indices) & indices.lt(len);
        if (active & !is_valid).any() {
            return None;
        } else if vector.is_empty() {
            return Some(indices);
        }
        let mut numbers = is_valid.select(indices, Lanes::splat(0.0)).to_buffer();
        for lane in 0..Lanes::<R>::ROWS {
            // SAFETY: the index is 0, in a vector that is not empty, or else it is above -1 and below
            // `len`. That is at most 2^30, and is the size rounded to the number type, so every
            // number below it is below the size too.
            numbers[lane] = unsafe {
                *vector.get_unchecked(numbers[lane].to_f64().to_int_unchecked::<i32>() as usize)
            };
        }
        Some(Lanes::load(&numbers))
    }

    /// Runs a part of the [`Host`] for each of the `active` rows, unless it fails for one.
    #[cfg_attr(optimised, inline(always))]
    pub fn call<const N: usize>(
        &mut self,
        part: usize,
        operands: [Lanes<R>; N],
        active: Mask<R>,
    ) -> Option<Lanes<R>> {
        let (mut columns, mut results) = ([buffer::<R>(); N], buffer::<R>());
        for at in 0..N {
            columns[at] = operands[at].to_buffer();
        }
        let (all, first) = (u64::MAX >> (64 - Lanes::<R>::ROWS), self.first);
        let mut left = active.to_bits() & (u64::MAX >> (64 - self.count));
        macro_rules! run {
            ($lane:ident) => {{
                let mut numbers = [0.0; N];
                for at in 0..N {
                    numbers[at] = columns[at][$lane].to_f64();
                }
                results[$lane] = Real::from_f64((self.host)(part, first + $lane, &numbers)?);
            }};
        }
        if left == all {
            // Without tests, so that a function of plain arithmetic becomes vector code.
            for lane in 0..Lanes::<R>::ROWS {
                run!(lane);
            }
            return Some(Lanes::load(&results));
        }
        while left != 0 {
            let lane = left.trailing_zeros() as usize;
            run!(lane);
            left &= left - 1;
        }
        Some(Lanes::load(&results[..self.count]))
    }

    /// The random numbers that the rows draw after `earlier` others, if each draws `all` in order.
    #[cfg(target_has_atomic = "32")]
    #[cfg_attr(optimised, inline(always))]
    pub fn random_in_order(&self, earlier: u32, all: u32) -> Lanes<R> {
        self.draw(((self.first - self.start) as u32).wrapping_mul(all).wrapping_add(earlier), all)
    }

    /// Random numbers that no row has had.
    #[cfg(target_has_atomic = "32")]
    #[cfg_attr(optimised, inline(always))]
    pub fn random(&mut self) -> Lanes<R> {
        self.drawn = self.drawn.wrapping_add(Lanes::<R>::ROWS as u32);
        self.draw(self.drawn, 1)
    }

    #[cfg(target_has_atomic = "32")]
    #[cfg_attr(optimised, inline(always))]
    fn draw(&self, first: u32, stride: u32) -> Lanes<R> {
        let mut numbers = buffer::<R>();
        for lane in 0..Lanes::<R>::ROWS {
            numbers[lane] =
                self.shared.draws.at(first.wrapping_add(stride.wrapping_mul(lane as u32)));
        }
        Lanes::load(&numbers[..self.count])
    }
}

/// The steps of a [`Reduction`] over a vector expression, in the order that it defines.
impl<R: Register> Lanes<R> {
    /// Adds the element at `position`.
    #[cfg_attr(optimised, inline(always))]
    pub fn accumulate(
        self,
        reduction: Reduction,
        partials: &mut [Self; PARTIALS],
        position: usize,
    ) {
        let partial = &mut partials[position % PARTIALS];
        *partial = match reduction {
            Reduction::Sum if position < PARTIALS => Self::splat(0.0) + self,
            _ if position < PARTIALS => self,
            _ => partial.combine(reduction, self),
        };
    }

    /// The result, after `count` elements.
    #[cfg_attr(optimised, inline(always))]
    pub fn total(reduction: Reduction, partials: &[Self; PARTIALS], count: usize) -> Self {
        let mut total = if count == 0 { Self::splat(reduction.identity()) } else { partials[0] };
        for at in 1..count.min(PARTIALS) {
            total = total.combine(reduction, partials[at]);
        }
        total
    }

    #[cfg_attr(optimised, inline(always))]
    fn combine(self, reduction: Reduction, next: Self) -> Self {
        match reduction {
            Reduction::Sum => self + next,
            Reduction::Product => self * next,
            Reduction::Min => self.min(next),
            Reduction::Max => self.max(next),
            Reduction::First => self,
        }
    }
}

/// Columns of one length, for a [`Program`] to read and write.
pub struct Batch<'a, T, H, const INPUTS: usize, const OUTPUTS: usize> {
    /// The columns to read.
    pub inputs: [&'a [T]; INPUTS],
    /// The columns to write.
    pub outputs: [&'a mut [T]; OUTPUTS],
    /// The first row to do.
    pub start: usize,
    /// How many rows the columns have.
    pub rows: usize,
    /// What the rows share.
    pub shared: Shared<'a, T>,
    /// See [`Host`].
    pub host: H,
}

impl<T: Element, H: Host, const INPUTS: usize, const OUTPUTS: usize>
    Batch<'_, T, H, INPUTS, OUTPUTS>
{
    /// Runs `P` up to a group of rows of which one may fail. Gives where that group starts and ends,
    /// or `None` if the processor has no vectors.
    #[inline]
    pub fn run<P: Program<INPUTS, OUTPUTS>>(self, isa: Isa) -> Option<(usize, usize)> {
        T::dispatch(isa, (self, PhantomData::<P>))
    }
}

impl<T, H: Host, P: Program<INPUTS, OUTPUTS>, const INPUTS: usize, const OUTPUTS: usize> Job<T>
    for (Batch<'_, T, H, INPUTS, OUTPUTS>, PhantomData<P>)
{
    type Output = (usize, usize);
    const IS_WIDE: bool = true;

    #[inline(always)]
    fn run<R: Register<Number = T>>(self) -> (usize, usize) {
        let Batch { mut inputs, outputs, start, rows: end, shared, host } = self.0;
        for at in 0..INPUTS {
            inputs[at] = &inputs[at][..end];
        }
        for at in 0..OUTPUTS {
            assert!(outputs[at].len() == end, "the columns have one length");
        }
        let mut rows = Rows::<R, H> { shared, host, start, first: start, count: 0, drawn: 0 };
        let mut first = start;
        while first < end {
            (rows.first, rows.count) = (first, Lanes::<R>::ROWS.min(end - first));
            let mut numbers = [Lanes::splat(0.0); INPUTS];
            for at in 0..INPUTS {
                numbers[at] = Lanes::load(&inputs[at][first..]);
            }
            let Some(results) = P::run(&mut rows, numbers) else {
                return (first, first + rows.count);
            };
            for at in 0..OUTPUTS {
                results[at].store(&mut outputs[at][first..]);
            }
            first += Lanes::<R>::ROWS;
        }
        (end, end)
    }
}
