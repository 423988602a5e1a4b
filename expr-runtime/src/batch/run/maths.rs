//! A batch's maths functions, on any number of rows.
//!
//! Every use of a function in a batch comes here, so a value has the same bits in a column, as a
//! scalar and as an element of a vector.

use core::ops::Range;
use core::slice;

use expr_core::collections::MapEach;
use expr_core::number::{Binary, Cost, Unary};

use super::{Block, Float};
use crate::batch::plan::{Pass, Work};
use crate::simd::isa::{Isa, Kind};
use crate::simd::kernels::Kernels;
use crate::simd::lanes::Element;
use crate::storage::BatchMaths;

/// A kernel does a multiple of so many rows on vectors alone, and any others one at a time.
const SPAN: usize = 32;
/// So few rows are done sooner one at a time than on vectors.
const FEW: usize = 2;
/// Up to so many rows, copying a column takes less time than a second call of a kernel.
pub const MOST_PADDED: usize = 8 * SPAN;
/// The most inputs and outputs of a function together.
pub const MOST_COLUMNS: usize = 3;

impl<T: Float> Block<'_, '_, '_, T> {
    /// Runs the pass of a function. Its kernel gets whole spans only: a short column is padded, and
    /// the last span of a long one goes over some rows again.
    ///
    /// # Safety
    /// As for [`run_block`](Self::run_block), and the pass is the plan's.
    pub(super) unsafe fn function(&mut self, pass: &Pass) {
        let (kernels, work, rows) = (self.kernels, pass.work, self.rows);
        let slots = || pass.inputs.iter().chain(&pass.outputs).map(|slot| slot.index());
        let mut columns = [core::ptr::null_mut(); MOST_COLUMNS];
        columns.iter_mut().zip(slots()).for_each(|(column, slot)| *column = self.columns[slot]);
        let padded = if rows <= SPAN / 2 { SPAN / 2 } else { rows.next_multiple_of(SPAN) };
        let spare_len = self.spare.len() / MOST_COLUMNS;
        // SAFETY: every column has the rows, and a pass writes to distinct columns, none of which it
        // reads. The block's own columns and the spare ones have at least `spare_len` numbers, and
        // those after the rows are not in use.
        unsafe {
            if rows == padded || rows <= FEW || !has_kernel::<T>(kernels, work) {
                return apply(kernels, work, columns, 0..rows);
            } else if padded > spare_len {
                let whole = rows / SPAN * SPAN;
                apply(kernels, work, columns, 0..whole);
                return apply(kernels, work, columns, rows.saturating_sub(SPAN)..rows);
            }
            let (lent, inputs, spare) =
                (self.plan.lent(), pass.inputs.len(), self.spare.as_mut_ptr());
            let mut used = columns;
            for (at, slot) in slots().enumerate() {
                if slot < lent {
                    used[at] = spare.add(at * spare_len);
                }
                if at < inputs {
                    if slot < lent {
                        used[at].copy_from_nonoverlapping(columns[at], rows);
                    }
                    // Copies of a real row keep the kernel off its paths for rare arguments.
                    slice::from_raw_parts_mut(used[at].add(rows), padded - rows).fill(*columns[at]);
                }
            }
            apply(kernels, work, used, 0..padded);
            for at in (inputs..MOST_COLUMNS).filter(|at| used[*at] != columns[*at]) {
                columns[at].copy_from_nonoverlapping(used[at], rows);
            }
        }
    }
}

fn has_kernel<T: Element>(kernels: Kernels, work: Work) -> bool {
    has_vector_maths(kernels)
        && match work {
            Work::Unary(op) => kernels.unary_kernel::<T>(op).is_some(),
            Work::Binary(op) => kernels.binary_kernel::<T>(op).is_some(),
            _ => !kernels.exact,
        }
}

/// # Safety
/// The columns are the function's inputs and then its outputs. Each has these rows, and no output
/// overlaps another column.
#[inline(never)]
unsafe fn apply<T: Element>(
    kernels: Kernels,
    work: Work,
    columns: [*mut T; MOST_COLUMNS],
    rows: Range<usize>,
) {
    // SAFETY: the function's columns have these rows, and only inputs overlap.
    let (input, output) = unsafe {
        (
            |at: usize| slice::from_raw_parts(columns[at].add(rows.start), rows.len()),
            |at: usize| slice::from_raw_parts_mut(columns[at].add(rows.start), rows.len()),
        )
    };
    match work {
        Work::Unary(op) => kernels.unary(op, input(0), output(1)),
        Work::Binary(op) => kernels.binary(op, input(0), input(1), output(2)),
        Work::SinCos => kernels.sin_cos(input(0), output(1), output(2)),
        _ => unreachable!("{work:?} is not a function"),
    }
}

/// A function of one number that all rows share.
#[inline]
pub fn unary_of<T: Element>(kernels: Kernels, op: Unary, x: T) -> T {
    if op.cost() != Cost::Library {
        return op.function()(x);
    }
    let mut out = [x];
    kernels.unary(op, &[x], &mut out);
    out[0]
}

/// A function of two numbers that all rows share.
#[inline]
pub fn binary_of<T: Element>(kernels: Kernels, op: Binary, a: T, b: T) -> T {
    if op.cost() != Cost::Library {
        return op.function()(a, b);
    }
    let mut out = [a];
    kernels.binary(op, &[a], &[b], &mut out);
    out[0]
}

/// The same functions for the machine's vector expressions, unless its own have the same bits.
pub fn for_machine<T: Element>(kernels: Kernels) -> Option<BatchMaths<T>> {
    // The vector instruction sets agree on every bit, so the best serves for any.
    fn best() -> Kernels {
        Kernels { isa: Isa::best(), exact: false }
    }
    (!kernels.exact && has_vector_maths(kernels)).then_some(BatchMaths {
        unary: |op, x, out| match *x {
            [shared] => out.fill(unary_of(best(), op, shared)),
            _ => best().unary(op, x, out),
        },
        binary: |op, operands, out| {
            /// How many copies of a shared operand stand in for a column.
            const COPIES: usize = 4 * SPAN;
            let copies = operands.map_each(|operand| [operand[0]; COPIES]);
            for (start, out) in (0..).step_by(COPIES).zip(out.chunks_mut(COPIES)) {
                let part = |at: usize| match operands[at] {
                    [_] => &copies[at][..out.len()],
                    column => &column[start..][..out.len()],
                };
                best().binary(op, part(0), part(1), out);
            }
        },
    })
}

fn has_vector_maths(kernels: Kernels) -> bool {
    !matches!(kernels.isa.kind(), Kind::Portable)
}
