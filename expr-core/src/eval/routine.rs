//! The routines of the vector package.

use core::ops::Range;

use super::Fault;
use super::sorting::Sorter;
use super::vector::{index, range};
use super::watch::{PIECE, Watch, find, in_pieces, unwatched};
use crate::number::{Number, Precision, ops};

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
    /// The position in the source of its first NaN, or else of what a stable sort would put at `n`. The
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
    #[inline]
    pub fn run<T: Number>(self, source: &[T], target: &mut [T], scalars: &[T]) -> Result<T, Fault> {
        self.run_watched(source, target, scalars, &unwatched)
    }

    /// As [`run`](Self::run), but `watch` can stop it. The target is then partly written.
    pub fn run_watched<T: Number>(
        self,
        source: &[T],
        target: &mut [T],
        scalars: &[T],
        watch: Watch<'_>,
    ) -> Result<T, Fault> {
        let (lead, rest) = match scalars {
            [lead, rest @ ..] => (lead.clone(), rest),
            [] => (T::from_f64(1.0), scalars),
        };
        let rising = Sorter { is_descending: false, watch };
        match self {
            Self::CompensatedSum => {
                let stride = scalars.get(2).map_or(Ok(1), stride)?;
                let elements = &source[optional_range(scalars, source.len())?];
                return compensated_sum(elements, stride, watch);
            }
            Self::Reverse => reverse(part(target, scalars)?, watch)?,
            Self::RotateLeft | Self::RotateRight => {
                let part = part(target, rest)?;
                let places = (count(&lead)? % part.len().max(1) as f64) as usize;
                let places = if self == Self::RotateLeft { places } else { part.len() - places };
                rotate_left(part, places, watch)?;
            }
            Self::ShiftLeft | Self::ShiftRight => {
                let part = part(target, rest)?;
                let places = (count(&lead)? as usize).min(part.len());
                let kept = part.len() - places;
                let (lost, places) = match self {
                    Self::ShiftLeft => (0..places, places),
                    _ => (kept..part.len(), kept),
                };
                in_pieces(lost, watch, |piece| part[piece].fill(T::from_f64(0.0)))?;
                rotate_left(part, places, watch)?;
            }
            Self::NthElement => {
                let part = part(target, rest)?;
                rising.select(part, index(&lead, part.len())?)?;
            }
            Self::Sort => {
                Sorter { is_descending: ops::is_true(&lead), watch }.sort(part(target, rest)?)?;
            }
            Self::Copy => {
                let source = &source[optional_range(scalars, source.len())?];
                copy(source, part(target, scalars.get(2..).unwrap_or_default())?, watch)?;
            }
            Self::Diff => {
                let stride = stride(&lead)?;
                in_pieces(0..target.len().min(source.len()), watch, |piece| {
                    for position in piece {
                        target[position] = match position.checked_sub(stride) {
                            Some(earlier) => source[position].clone() - source[earlier].clone(),
                            None => T::from_f64(f64::NAN),
                        };
                    }
                })?;
            }
            Self::CumulativeSum => in_pieces(1..target.len(), watch, |piece| {
                for position in piece {
                    target[position] = target[position - 1].clone() + target[position].clone();
                }
            })?,
            Self::Rank | Self::Interval if is_beyond_counting::<T>(source.len()) => {
                return Err(Fault::Argument(COUNTING_RULE));
            }
            Self::Rank => return Ok(T::from_f64(rank(source, target, &lead, rising)? as f64)),
            Self::Interval => return Ok(T::from_f64(interval(source, &lead)? as f64)),
            Self::AddShifted => {
                let [a, b, ends @ ..] = rest else { return Ok(T::from_f64(f64::NAN)) };
                let positions = optional_range(ends, source.len().min(target.len()))?;
                let first_read = shifted(&positions, &lead, target.len())?.start;
                in_pieces(positions.clone(), watch, |piece| {
                    for to in piece {
                        let read = target[to - positions.start + first_read].clone();
                        target[to] = a.clone() * source[to].clone() + b.clone() * read;
                    }
                })?;
            }
            Self::CopyShifted => {
                let positions = optional_range(rest, target.len())?;
                let source = &source[shifted(&positions, &lead, source.len())?];
                copy(source, &mut target[positions], watch)?;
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

/// The positions `shift` places further, if all of those are below `len`.
fn shifted<T: Number>(
    positions: &Range<usize>,
    shift: &T,
    len: usize,
) -> Result<Range<usize>, Fault> {
    let moved = |position: usize| index(&(position as f64 + libm::trunc(shift.to_f64())), len);
    if positions.is_empty() {
        return Ok(0..0);
    }
    Ok(moved(positions.start)?..moved(positions.end - 1)? + 1)
}

/// Copies as far as the shorter goes.
fn copy<T: Clone>(source: &[T], target: &mut [T], watch: Watch<'_>) -> Result<(), Fault> {
    in_pieces(0..source.len().min(target.len()), watch, |piece| {
        target[piece.clone()].clone_from_slice(&source[piece]);
    })
}

fn reverse<T>(items: &mut [T], watch: Watch<'_>) -> Result<(), Fault> {
    let (front, back) = items.split_at_mut(items.len() / 2);
    in_pieces(0..front.len(), watch, |piece| {
        let mirrored = back.len() - piece.end..back.len() - piece.start;
        let pairs = front[piece].iter_mut().zip(back[mirrored].iter_mut().rev());
        pairs.for_each(|(a, b)| core::mem::swap(a, b));
    })
}

fn rotate_left<T>(items: &mut [T], places: usize, watch: Watch<'_>) -> Result<(), Fault> {
    let (len, kept) = (items.len(), items.len() - places);
    // A short side is carried past one piece of the other after another.
    if places <= PIECE.min(kept) {
        return in_pieces(0..kept, watch, |piece| {
            items[piece.start..piece.end + places].rotate_left(places);
        });
    } else if kept <= PIECE {
        return in_pieces(0..places, watch, |piece| {
            items[places - piece.end..len - piece.start].rotate_left(piece.len());
        });
    }
    [0..places, places..items.len(), 0..items.len()]
        .into_iter()
        .try_for_each(|part| reverse(&mut items[part], watch).and_then(|()| watch()))
}

fn rank<T: Number>(
    source: &[T],
    copy: &mut [T],
    n: &T,
    sorter: Sorter<'_>,
) -> Result<usize, Fault> {
    let first_nan = find(source.len(), sorter.watch, |at| ops::is_nan(&source[at]))?;
    if let Some(position) = first_nan.or(source.is_empty().then_some(0)) {
        return Ok(position);
    }
    let n = index(n, copy.len())?;
    sorter.select(copy, n)?;
    // Equal elements keep their order, so that each rank has a position of its own.
    let (nth, mut earlier) = (&copy[n], 0);
    in_pieces(0..n, sorter.watch, |piece| {
        earlier += copy[piece].iter().filter(|it| *it == nth).count()
    })?;
    let is_it = |at: usize| {
        let is_equal = source[at] == *nth;
        let is_next = is_equal && earlier == 0;
        earlier = earlier.saturating_sub(is_equal.into());
        is_next
    };
    Ok(find(source.len(), sorter.watch, is_it)?.unwrap_or(0))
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

fn compensated_sum<T: Number>(elements: &[T], stride: usize, watch: Watch<'_>) -> Result<T, Fault> {
    let is_finite = |part: &T::Part| crate::Real::to_f64(part).is_finite();
    let (mut sum, mut lost) = (T::from_f64(0.0), T::from_f64(0.0));
    in_pieces(0..elements.len().div_ceil(stride), watch, |piece| {
        for number in piece {
            let term = elements[number * stride].clone() - lost.clone();
            let next = sum.clone() + term.clone();
            lost = (next.clone() - sum.clone()) - term;
            if !(is_finite(lost.real_part()) && is_finite(&lost.imaginary_part())) {
                lost = T::from_f64(0.0);
            }
            sum = next;
        }
    })?;
    Ok(sum)
}
