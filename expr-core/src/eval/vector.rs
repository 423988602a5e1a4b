//! Indices, ranges, and the order of reductions.

use core::ops::Range;

use super::Fault;
pub use super::routine::{COUNTING_RULE, PAGE, Routine, STRIDE_RULE};
use crate::number::{Binary, Number, ops};

/// `index` truncated, if that is below `len`.
#[inline]
pub fn index<T: Number>(index: &T, len: usize) -> Result<usize, Fault> {
    let index = index.to_f64();
    // The narrow conversion takes fewer instructions.
    let narrow = index as u32;
    if index > -1.0 && narrow < u32::MAX && (narrow as usize) < len {
        return Ok(narrow as usize);
    }
    wide_index(index, len)
}

#[cold]
#[inline]
fn wide_index(index: f64, len: usize) -> Result<usize, Fault> {
    let position = index as usize;
    if index > -1.0 && position < len { Ok(position) } else { Err(Fault::Index(index, len)) }
}

/// The closed range from `first` to `last`, if it lies within `len`.
#[inline]
pub fn range<T: Number>(first: &T, last: &T, len: usize) -> Result<Range<usize>, Fault> {
    match (index(first, len), index(last, len)) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..last + 1),
        _ => Err(Fault::Range(first.to_f64(), last.to_f64(), len)),
    }
}

/// The size of a vector that is declared in terms of other vectors' sizes.
pub fn size<T: Number>(size: &T) -> Result<usize, Fault> {
    let size = size.to_f64();
    if size >= 0.0 && libm::trunc(size) == size {
        Ok(size as usize)
    } else {
        Err(Fault::Argument("the size of a vector must be a whole number that is not negative"))
    }
}

/// How many partial results a [`Reduction`] keeps.
pub const PARTIALS: usize = 8;

/// A way to turn the elements of a vector into one number.
///
/// Element `i` is combined into partial result `i % PARTIALS`, and these are then combined from
/// left to right. The order is the same in every engine, and suits vector instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    /// The sum.
    Sum,
    /// The product.
    Product,
    /// The smallest element.
    Min,
    /// The largest element.
    Max,
    /// The first element, or NaN if there is none.
    First,
}

impl Reduction {
    /// The result for no elements.
    pub const fn identity(self) -> f64 {
        match self {
            Self::Sum => 0.0,
            Self::Product => 1.0,
            Self::Min => f64::INFINITY,
            Self::Max => f64::NEG_INFINITY,
            Self::First => f64::NAN,
        }
    }

    /// Combines a partial result with an element, or with a later partial result.
    #[inline(always)]
    pub fn combine<T: Number>(self, partial: T, next: T) -> T {
        match self {
            Self::Sum => partial + next,
            Self::Product => partial * next,
            Self::Min => ops::min(partial, next),
            Self::Max => ops::max(partial, next),
            Self::First => partial,
        }
    }

    /// The partial results before the elements are added. Where the first element serves as well as the
    /// identity it is used, since a custom type may have no infinity.
    #[inline(always)]
    pub fn start<T: Number>(self, first: impl FnOnce() -> T) -> [T; PARTIALS] {
        let start = if matches!(self, Self::Sum | Self::Product) {
            T::from_f64(self.identity())
        } else {
            first()
        };
        core::array::from_fn(|_| start.clone())
    }

    /// Adds `count` elements. Every call but the last must add a multiple of [`PARTIALS`].
    #[inline(always)]
    pub fn accumulate<T: Number>(
        self,
        partials: &mut [T; PARTIALS],
        count: usize,
        mut element: impl FnMut(usize) -> T,
    ) {
        let mut start = 0;
        while count - start >= PARTIALS {
            for (offset, partial) in partials.iter_mut().enumerate() {
                *partial = self.combine(partial.clone(), element(start + offset));
            }
            start += PARTIALS;
        }
        for (partial, position) in partials.iter_mut().zip(start..count) {
            *partial = self.combine(partial.clone(), element(position));
        }
    }

    /// The result from the partial results.
    #[inline(always)]
    pub fn finish<T: Number>(self, partials: [T; PARTIALS]) -> T {
        let [first, rest @ ..] = partials;
        rest.into_iter().fold(first, |result, partial| self.combine(result, partial))
    }

    /// Reduces `element(0)` to `element(count - 1)`.
    #[inline(always)]
    pub fn over<T: Number>(self, count: usize, mut element: impl FnMut(usize) -> T) -> T {
        if count == 0 {
            return T::from_f64(self.identity());
        } else if self == Self::First {
            return element(0);
        }
        let mut partials = self.start(|| element(0));
        self.accumulate(&mut partials, count, element);
        self.finish(partials)
    }

    /// The operations of [`over`](Self::over) on one or more `elements` of any kind, such as code. Of
    /// the values that the partial results start from, only the first `zero` of a sum can change the
    /// result: it turns -0 into 0.
    pub fn written_out<V: Copy>(
        self,
        elements: &[V],
        zero: V,
        mut binary: impl FnMut(Binary, V, V) -> V,
    ) -> V {
        let op = match self {
            Self::Sum => Binary::Add,
            Self::Product => Binary::Mul,
            Self::Min => Binary::Min,
            Self::Max => Binary::Max,
            Self::First => return elements[0],
        };
        let mut partials: [V; PARTIALS] =
            core::array::from_fn(|at| elements.get(at).copied().unwrap_or(zero));
        if self == Self::Sum {
            partials[0] = binary(op, zero, partials[0]);
        }
        for (at, element) in elements.iter().enumerate().skip(PARTIALS) {
            partials[at % PARTIALS] = binary(op, partials[at % PARTIALS], *element);
        }
        let used = &partials[1..elements.len().min(PARTIALS)];
        used.iter().fold(partials[0], |all, partial| binary(op, all, *partial))
    }
}
