//! A batch's maths functions, on any number of rows.
//!
//! Every use of a function in a batch comes here, so a value has the same bits in a column, as a
//! scalar and as an element of a vector.

use expr_core::number::{Binary, Cost, Unary};

use crate::simd::isa::{Isa, Kind};
use crate::simd::kernels::Kernels;
use crate::simd::lanes::Element;
use crate::storage::BatchMaths;

/// A kernel does a multiple of so many rows on vectors alone, and any others one at a time.
pub const SPAN: usize = 32;
/// So few rows are done sooner one at a time than as a span.
const FEW: usize = 2;

pub fn unary<T: Element>(kernels: Kernels, op: Unary, x: &[T], out: &mut [T]) {
    if is_direct(kernels, out.len()) || kernels.unary_kernel::<T>(op).is_none() {
        return kernels.unary(op, x, out);
    }
    in_spans([x], [out], |[x], [out]| kernels.unary(op, x, out));
}

pub fn binary<T: Element>(kernels: Kernels, op: Binary, [a, b]: [&[T]; 2], out: &mut [T]) {
    if is_direct(kernels, out.len()) || kernels.binary_kernel::<T>(op).is_none() {
        return kernels.binary(op, a, b, out);
    }
    in_spans([a, b], [out], |[a, b], [out]| kernels.binary(op, a, b, out));
}

pub fn sin_cos<T: Element>(kernels: Kernels, x: &[T], sin: &mut [T], cos: &mut [T]) {
    if is_direct(kernels, x.len()) || kernels.exact {
        return kernels.sin_cos(x, sin, cos);
    }
    in_spans([x], [sin, cos], |[x], [sin, cos]| kernels.sin_cos(x, sin, cos));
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
            _ => unary(best(), op, x, out),
        },
        binary: |op, operands, out| {
            /// How many copies of a shared operand stand in for a column.
            const COPIES: usize = 4 * SPAN;
            let copies = operands.map(|operand| [operand[0]; COPIES]);
            for (start, out) in (0..).step_by(COPIES).zip(out.chunks_mut(COPIES)) {
                let part = |at: usize| match operands[at] {
                    [_] => &copies[at][..out.len()],
                    column => &column[start..][..out.len()],
                };
                binary(best(), op, [part(0), part(1)], out);
            }
        },
    })
}

fn has_vector_maths(kernels: Kernels) -> bool {
    !matches!(kernels.isa.kind(), Kind::Portable)
}

fn is_direct(kernels: Kernels, rows: usize) -> bool {
    rows.is_multiple_of(SPAN) || rows <= FEW || !has_vector_maths(kernels)
}

/// Calls `kernel` on whole spans only. The last goes over some rows again, or a short one is padded.
fn in_spans<T: Element, const N: usize, const M: usize>(
    inputs: [&[T]; N],
    mut outputs: [&mut [T]; M],
    kernel: impl Fn([&[T]; N], [&mut [T]; M]),
) {
    let rows = outputs[0].len();
    if rows > SPAN {
        for part in [0..rows / SPAN * SPAN, rows - SPAN..rows] {
            let outputs = outputs.each_mut().map(|output| &mut output[part.clone()]);
            kernel(inputs.map(|input| &input[part.clone()]), outputs);
        }
        return;
    }
    // Copies of a real row keep the kernel off its paths for rare arguments.
    let mut padded = inputs.map(|input| [input[0]; SPAN]);
    for (padded, input) in padded.iter_mut().zip(inputs) {
        padded[..rows].copy_from_slice(input);
    }
    let (mut results, len) = ([[T::from(0.0); SPAN]; M], rows.next_multiple_of(SPAN / 2));
    kernel(padded.each_ref().map(|it| &it[..len]), results.each_mut().map(|it| &mut it[..len]));
    for (output, results) in outputs.into_iter().zip(&results) {
        output.copy_from_slice(&results[..rows]);
    }
}
