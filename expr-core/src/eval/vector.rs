//! Indices, ranges, the order of reductions, and the routines of the vector package.

use core::cmp::Ordering;
use core::ops::Range;

use super::Fault;
use crate::number::{Binary, Number, Precision, ops};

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

/// A function of the vector package that does not work element by element.
///
/// It reads a source, writes a target, or both. They are never the same vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Routine {
    /// Kahan's sum of the source. Scalars: `[r0, r1 [, stride]]`.
    CompensatedSum,
    /// Scalars: `[r0, r1]`.
    Reverse,
    /// Scalars: `n [, r0, r1]`.
    RotateLeft,
    /// Scalars: `n [, r0, r1]`.
    RotateRight,
    /// Fills up with zeros. Scalars: `n [, r0, r1]`.
    ShiftLeft,
    /// Fills up with zeros. Scalars: `n [, r0, r1]`.
    ShiftRight,
    /// Moves into place the element that sorting would put at `r0 + n`. Scalars: `n [, r0, r1]`.
    NthElement,
    /// Sorts, with NaN last. Scalars: `descending [, r0, r1]`.
    Sort,
    /// Scalars: the range of the source, then that of the target.
    Copy,
    /// Differences of the source, NaN where there is no earlier element. Scalars: `[stride]`.
    Diff,
    /// Adds to each element those before it.
    CumulativeSum,
    /// The position in the source of its first NaN, or else of what sorting would put at `n`. The
    /// target is a copy of the source, which is reordered. Scalars: `n`.
    Rank,
    /// The position of the last element of the rising source that is at most `x`, but that of the
    /// last but one at most, and 0 at least. Scalars: `x`.
    Interval,
    /// `target[i] = a source[i] + b target[i + shift]`. Scalars: `shift, a, b [, r0, r1]`.
    AddShifted,
    /// `target[i] = source[i + shift]`. Scalars: `shift [, r0, r1]`.
    CopyShifted,
    /// How many elements of the source are on a [`PAGE`]. Scalars: `page`.
    PageLength,
    /// An element of the source. Scalars: `page, index`.
    GetOnPage,
    /// Sets an element of the target. Scalars: `page, index, element`.
    SetOnPage,
}

/// How far `f32` counts. A position beyond that takes two numbers: a page, and an index on it.
pub const PAGE: u32 = 1 << 24;

impl Routine {
    /// Whether it has a source.
    pub const fn reads(self) -> bool {
        matches!(
            self,
            Self::CompensatedSum
                | Self::Copy
                | Self::Diff
                | Self::Rank
                | Self::Interval
                | Self::AddShifted
                | Self::CopyShifted
                | Self::PageLength
                | Self::GetOnPage
        )
    }

    /// Whether it has a target.
    pub const fn writes(self) -> bool {
        !matches!(self, Self::CompensatedSum | Self::Interval | Self::PageLength | Self::GetOnPage)
    }

    /// Whether it only finds a position, which has no derivative but zero.
    pub const fn is_search(self) -> bool {
        matches!(self, Self::Rank | Self::Interval | Self::PageLength)
    }

    /// What it counts against the work limit, for a vector of `len` elements.
    pub fn steps(self, len: usize) -> u64 {
        let halvings = u64::from(len.max(1).ilog2() + 1);
        match self {
            Self::Sort => len as u64 * halvings,
            Self::Interval => halvings,
            Self::PageLength | Self::GetOnPage | Self::SetOnPage => 1,
            _ => len as u64,
        }
    }

    /// Runs the routine. An absent source or target is an empty slice.
    pub fn run<T: Number>(self, source: &[T], target: &mut [T], scalars: &[T]) -> Result<T, Fault> {
        let (lead, rest) = match scalars {
            [lead, rest @ ..] => (lead.clone(), rest),
            [] => (T::from_f64(1.0), scalars),
        };
        match self {
            Self::CompensatedSum => {
                let stride = scalars.get(2).map_or(Ok(1), stride)?;
                let elements = &source[optional_range(scalars, source.len())?];
                return Ok(compensated_sum(elements.iter().step_by(stride)));
            }
            Self::Reverse => part(target, scalars)?.reverse(),
            Self::RotateLeft | Self::RotateRight => {
                let part = part(target, rest)?;
                let places = (count(&lead)? % part.len().max(1) as f64) as usize;
                if self == Self::RotateLeft {
                    part.rotate_left(places);
                } else {
                    part.rotate_right(places);
                }
            }
            Self::ShiftLeft | Self::ShiftRight => {
                let part = part(target, rest)?;
                let places = (count(&lead)? as usize).min(part.len());
                let kept = part.len() - places;
                if self == Self::ShiftLeft {
                    part[..places].fill(T::from_f64(0.0));
                    part.rotate_left(places);
                } else {
                    part[kept..].fill(T::from_f64(0.0));
                    part.rotate_right(places);
                }
            }
            Self::NthElement => {
                let part = part(target, rest)?;
                part.select_nth_unstable_by(index(&lead, part.len())?, |a, b| order(a, b, false));
            }
            Self::Sort => {
                let descending = ops::is_true(&lead);
                part(target, rest)?.sort_unstable_by(|a, b| order(a, b, descending));
            }
            Self::Copy => {
                let source = &source[optional_range(scalars, source.len())?];
                let target = part(target, scalars.get(2..).unwrap_or_default())?;
                target.iter_mut().zip(source).for_each(|(to, from)| to.clone_from(from));
            }
            Self::Diff => {
                let stride = stride(&lead)?;
                for (position, (to, from)) in target.iter_mut().zip(source).enumerate() {
                    *to = match position.checked_sub(stride) {
                        Some(earlier) => from.clone() - source[earlier].clone(),
                        None => T::from_f64(f64::NAN),
                    };
                }
            }
            Self::CumulativeSum => {
                for position in 1..target.len() {
                    target[position] = target[position - 1].clone() + target[position].clone();
                }
            }
            Self::Rank | Self::Interval if is_beyond_counting::<T>(source.len()) => {
                return Err(Fault::Argument(COUNTING_RULE));
            }
            Self::Rank => return Ok(T::from_f64(rank(source, target, &lead)? as f64)),
            Self::Interval => return Ok(T::from_f64(interval(source, &lead)? as f64)),
            Self::AddShifted => {
                let [a, b, ends @ ..] = rest else { return Ok(T::from_f64(f64::NAN)) };
                let positions = optional_range(ends, source.len().min(target.len()))?;
                for (to, from) in shifted(positions, &lead, target.len())? {
                    target[to] = a.clone() * source[to].clone() + b.clone() * target[from].clone();
                }
            }
            Self::CopyShifted => {
                for (to, from) in shifted(optional_range(rest, target.len())?, &lead, source.len())?
                {
                    target[to].clone_from(&source[from]);
                }
            }
            Self::PageLength => {
                let left = source.len() as f64 - on_page(&lead, &[]);
                return Ok(T::from_f64(left.clamp(0.0, PAGE.into())));
            }
            Self::GetOnPage => {
                return Ok(source[index(&on_page(&lead, rest), source.len())?].clone());
            }
            Self::SetOnPage => {
                let position = index(&on_page(&lead, rest), target.len())?;
                rest.last().into_iter().for_each(|element| target[position].clone_from(element));
            }
        }
        Ok(T::from_f64(1.0))
    }
}

/// The rule that [`Fault::Argument`] states for a stride.
pub const STRIDE_RULE: &str = "a stride must be at least 1";

/// The rule for what has to tell all positions apart as numbers.
pub const COUNTING_RULE: &str = "in `f32`, this takes at most 2^24 elements; use `f64`";

fn is_beyond_counting<T: Number>(len: usize) -> bool {
    Precision::of_parts::<T>() == Precision::Single && len > PAGE as usize
}

/// The position of the first of `indices` on a page, or else of the page.
fn on_page<T: Number>(page: &T, indices: &[T]) -> f64 {
    page.to_f64() * f64::from(PAGE) + indices.first().map_or(0.0, T::to_f64)
}

fn stride<T: Number>(value: &T) -> Result<usize, Fault> {
    let value = value.to_f64();
    if value >= 1.0 { Ok(value as usize) } else { Err(Fault::Argument(STRIDE_RULE)) }
}

fn count<T: Number>(value: &T) -> Result<f64, Fault> {
    let value = libm::trunc(value.to_f64());
    if value >= 0.0 && value.is_finite() {
        Ok(value)
    } else {
        Err(Fault::Argument("the number of places must be finite and not negative"))
    }
}

fn optional_range<T: Number>(scalars: &[T], len: usize) -> Result<Range<usize>, Fault> {
    match scalars {
        [first, last, ..] => range(first, last, len),
        _ => Ok(0..len),
    }
}

fn part<'a, T: Number>(vector: &'a mut [T], scalars: &[T]) -> Result<&'a mut [T], Fault> {
    let range = optional_range(scalars, vector.len())?;
    Ok(&mut vector[range])
}

/// Each of the positions, and the one `shift` places further, if all of those are below `len`.
fn shifted<T: Number>(
    positions: Range<usize>,
    shift: &T,
    len: usize,
) -> Result<impl Iterator<Item = (usize, usize)> + use<T>, Fault> {
    let moved = |position: usize| index(&(position as f64 + libm::trunc(shift.to_f64())), len);
    let sources = if positions.is_empty() {
        0..0
    } else {
        moved(positions.start)?..moved(positions.end - 1)? + 1
    };
    Ok(positions.zip(sources))
}

fn rank<T: Number>(source: &[T], copy: &mut [T], n: &T) -> Result<usize, Fault> {
    if let Some(position) = source.iter().position(ops::is_nan).or(source.is_empty().then_some(0)) {
        return Ok(position);
    }
    let (_, nth, _) = copy.select_nth_unstable_by(index(n, copy.len())?, |a, b| order(a, b, false));
    Ok(source.iter().position(|element| element == nth).unwrap_or(0))
}

/// Only the ends are checked for their order, so that a search takes logarithmic time.
fn interval<T: Number>(rising: &[T], x: &T) -> Result<usize, Fault> {
    match rising {
        [] => Err(Fault::Argument("a table needs at least one point")),
        [_] => Ok(0),
        [first, inner @ .., last] if first.real_part() <= last.real_part() => {
            Ok(inner.partition_point(|knot| knot.real_part() <= x.real_part()))
        }
        _ => Err(Fault::Argument("the xs of a table must rise")),
    }
}

fn order<T: Number>(a: &T, b: &T, descending: bool) -> Ordering {
    match a.real_part().partial_cmp(b.real_part()) {
        Some(order) if descending => order.reverse(),
        Some(order) => order,
        None => ops::is_nan(a).cmp(&ops::is_nan(b)),
    }
}

fn compensated_sum<'a, T: Number>(elements: impl Iterator<Item = &'a T>) -> T {
    let mut sum = T::from_f64(0.0);
    let mut lost = sum.clone();
    for element in elements {
        let term = element.clone() - lost;
        let next = sum.clone() + term.clone();
        lost = (next.clone() - sum) - term;
        let is_finite = |part: &T::Part| crate::Real::to_f64(part).is_finite();
        if !(is_finite(lost.real_part()) && is_finite(&lost.imaginary_part())) {
            lost = T::from_f64(0.0);
        }
        sum = next;
    }
    sum
}
