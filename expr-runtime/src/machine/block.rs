//! One operation on a block of elements.

use expr_core::Number;
use expr_core::eval::vector::{PARTIALS, Reduction};
use expr_core::number::{Binary, Cost, Specialise, Unary};

use crate::simd::exact::{self, Block};

#[inline(always)]
pub(super) fn map<T: Number>(out: &mut [T], a: Block<'_, T>, op: impl Fn(T) -> T) {
    match a {
        Block::Each(a) => out.iter_mut().zip(a).for_each(|(out, a)| *out = op(a.clone())),
        Block::Same(a) => out.fill(op(a.clone())),
    }
}

pub(super) struct UnaryLoop<'b, T>(pub(super) &'b mut [T], pub(super) Block<'b, T>);

impl<T: Number> Specialise for UnaryLoop<'_, T> {
    type Output = ();

    #[inline(always)]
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

pub(super) struct BinaryLoop<'b, T>(
    pub(super) &'b mut [T],
    pub(super) Block<'b, T>,
    pub(super) Block<'b, T>,
);

impl<T: Number> Specialise for BinaryLoop<'_, T> {
    type Output = ();

    #[inline(always)]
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
#[inline(always)]
pub(super) fn accumulate<T: Number>(
    reduction: Reduction,
    partials: &mut [T; PARTIALS],
    block: Block<'_, T>,
    len: usize,
) {
    match (block, reduction) {
        (Block::Each(elements), Reduction::Sum) => in_groups(Reduction::Sum, partials, elements),
        (Block::Each(elements), Reduction::Min) => in_groups(Reduction::Min, partials, elements),
        (Block::Each(elements), Reduction::Max) => in_groups(Reduction::Max, partials, elements),
        (block, _) => reduction.accumulate(partials, len, |at| block.get(at)),
    }
}

/// [`Reduction::accumulate`], in a shape that becomes vector instructions.
#[inline(always)]
fn in_groups<T: Number>(reduction: Reduction, partials: &mut [T; PARTIALS], elements: &[T]) {
    let (groups, rest) = elements.as_chunks::<PARTIALS>();
    let mut local = partials.clone();
    for group in groups {
        reduction.accumulate(&mut local, PARTIALS, |at| group[at].clone());
    }
    *partials = local;
    reduction.accumulate(partials, rest.len(), |at| rest[at].clone());
}
