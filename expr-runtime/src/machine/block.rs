//! One operation on a block of elements.

use expr_core::Number;
use expr_core::eval::vector::{PARTIALS, Reduction};
use expr_core::number::{Binary, Cost, Precision, Specialise, Unary};

use crate::simd::exact::{self, Block};

#[cfg_attr(optimised, inline(always))]
pub(super) fn map<T: Number>(out: &mut [T], a: Block<'_, T>, op: impl Fn(T) -> T) {
    match a {
        Block::Each(a) => out.iter_mut().zip(a).for_each(|(out, a)| *out = op(a.clone())),
        Block::Same(a) => out.fill(op(a.clone())),
    }
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn unary<T: Number>(op: Unary, out: &mut [T], a: Block<'_, T>) {
    if cfg!(specialised) { op.specialise(UnaryLoop(out, a)) } else { map_slowly(out, a, op) }
}

struct UnaryLoop<'b, T>(&'b mut [T], Block<'b, T>);

impl<T: Number> Specialise for UnaryLoop<'_, T> {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn visit<const OP: usize>(self) {
        if const { matches!(Unary::ALL[OP].cost(), Cost::Library) } {
            map_slowly(self.0, self.1, Unary::ALL[OP]);
        } else {
            map_quickly::<T, OP>(self.0, self.1);
        }
    }
}

/// As a function of its own, it knows that `out` overlaps no operand.
#[inline(never)]
fn map_quickly<T: Number, const OP: usize>(out: &mut [T], a: Block<'_, T>) {
    map(out, a, const { Unary::ALL[OP].function::<T>() });
}

/// One loop serves all operations that take far longer than a call.
#[inline(never)]
fn map_slowly<T: Number>(out: &mut [T], a: Block<'_, T>, op: Unary) {
    if !matches!(a, Block::Each(a) if exact::unary(op, a, out).is_some()) {
        map(out, a, op.function());
    }
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn binary<T: Number>(op: Binary, out: &mut [T], a: Block<'_, T>, b: Block<'_, T>) {
    if cfg!(specialised) { op.specialise(BinaryLoop(out, a, b)) } else { zip_slowly(out, a, b, op) }
}

struct BinaryLoop<'b, T>(&'b mut [T], Block<'b, T>, Block<'b, T>);

impl<T: Number> Specialise for BinaryLoop<'_, T> {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn visit<const OP: usize>(self) {
        if const { matches!(Binary::ALL[OP].cost(), Cost::Library) } {
            zip_slowly(self.0, self.1, self.2, Binary::ALL[OP]);
        } else {
            zip_quickly::<T, OP>(self.0, self.1, self.2);
        }
    }
}

#[inline(never)]
fn zip_quickly<T: Number, const OP: usize>(out: &mut [T], a: Block<'_, T>, b: Block<'_, T>) {
    let op = const { Binary::ALL[OP].function::<T>() };
    match (a, b) {
        (Block::Each(a), Block::Each(b)) => {
            let pairs = a.iter().zip(b);
            out.iter_mut().zip(pairs).for_each(|(out, (a, b))| *out = op(a.clone(), b.clone()));
        }
        (Block::Same(a), b) => map(out, b, |b| op(a.clone(), b)),
        (a, Block::Same(b)) => map(out, a, |a| op(a, b.clone())),
    }
}

#[inline(never)]
fn zip_slowly<T: Number>(out: &mut [T], a: Block<'_, T>, b: Block<'_, T>, op: Binary) {
    if exact::binary(op, [&a, &b], out).is_none() {
        let op = op.function();
        out.iter_mut().enumerate().for_each(|(at, out)| *out = op(a.get(at), b.get(at)));
    }
}

/// Adds a block of `len` elements to the partial results.
#[cfg_attr(optimised, inline(always))]
pub(super) fn accumulate<T: Number>(
    reduction: Reduction,
    partials: &mut [T; PARTIALS],
    block: Block<'_, T>,
    len: usize,
) {
    match (block, reduction) {
        (Block::Each(elements), Reduction::Sum) => in_groups(partials, elements, |a, b| a + b),
        (Block::Each(elements), Reduction::Min) if has_no_nan(elements) => {
            in_groups(partials, elements, |a, b| if b.real_part() < a.real_part() { b } else { a })
        }
        (Block::Each(elements), Reduction::Max) if has_no_nan(elements) => {
            in_groups(partials, elements, |a, b| if b.real_part() > a.real_part() { b } else { a })
        }
        (block, _) => reduction.accumulate(partials, len, |at| block.get(at)),
    }
}

/// Without a NaN, `min` and `max` are one instruction.
#[cfg_attr(optimised, inline(always))]
fn has_no_nan<T: Number>(elements: &[T]) -> bool {
    #[allow(clippy::eq_op, reason = "a NaN differs from itself")]
    let is_number = |all: bool, element: &T| all & (element == element);
    T::PRECISION != Precision::Custom && elements.iter().fold(true, is_number)
}

/// [`Reduction::accumulate`], in a shape that becomes vector instructions.
#[inline(never)]
fn in_groups<T: Number>(partials: &mut [T; PARTIALS], elements: &[T], combine: impl Fn(T, T) -> T) {
    let add = |partials: &mut [T; PARTIALS], elements: &[T]| {
        for (partial, element) in partials.iter_mut().zip(elements) {
            *partial = combine(partial.clone(), element.clone());
        }
    };
    let (groups, rest) = elements.as_chunks::<PARTIALS>();
    groups.iter().for_each(|group| add(partials, group));
    add(partials, rest);
}

/// As [`Reduction::finish`], after `len` elements.
#[cfg_attr(optimised, inline(always))]
pub(super) fn finish<T: Number>(reduction: Reduction, partials: [T; PARTIALS], len: usize) -> T {
    match reduction {
        // The other partial sums are zero, and the first is not -0.
        Reduction::Sum if len < PARTIALS => {
            let [first, rest @ ..] = partials;
            rest.into_iter().take(len - 1).fold(first, |sum, partial| sum + partial)
        }
        Reduction::Sum => Reduction::Sum.finish(partials),
        Reduction::Min => Reduction::Min.finish(partials),
        Reduction::Max => Reduction::Max.finish(partials),
        _ => reduction.finish(partials),
    }
}
