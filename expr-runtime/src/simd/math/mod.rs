//! The core's kernels as loops over columns.
//!
//! They need a fused multiply-add. Without one, the scalar definitions serve throughout.

mod counting;
#[cfg(test)]
mod tests;

use core::marker::PhantomData;

use expr_core::number::{Binary, Unary};
use expr_core::simd::isa::Isa;
use expr_core::simd::kernels::{self, IsExact, SinCos, Visitor};
use expr_core::simd::{Element, Job, Lanes, Register};

/// An operation on `N` columns. It gives `None`, and does nothing, without a fused multiply-add.
pub type Kernel<T, const N: usize> = fn(Isa, [&[T]; N], &mut [T]) -> Option<()>;

/// The operands and results of the kernel `K`.
struct Columns<'a, K, T, const N: usize, const M: usize> {
    operands: [&'a [T]; N],
    results: [&'a mut [T]; M],
    kernel: PhantomData<K>,
}

impl<K: kernels::Kernel<N, M>, T, const N: usize, const M: usize> Job<T>
    for Columns<'_, K, T, N, M>
{
    type Output = ();
    const IS_WIDE: bool = false;
    const HAS_AVX512: bool = cfg!(specialised);

    #[cfg_attr(optimised, inline(always))]
    #[allow(clippy::needless_range_loop, reason = "a closure may lose the vector instructions")]
    fn run<R: Register<Number = T>>(self) {
        let (rows, mut row) = (self.results[0].len(), 0);
        while row < rows {
            let mut operands = [Lanes::<R>::splat(0.0); N];
            for at in 0..N {
                operands[at] = Lanes::load(&self.operands[at][..rows][row..]);
            }
            let results = Lanes::apply::<K, true, N, M>(operands);
            for at in 0..M {
                results[at].store(&mut self.results[at][..rows][row..]);
            }
            row += Lanes::<R>::ROWS;
        }
    }
}

/// Makes the loop for a kernel.
struct Loop<T>(PhantomData<T>);

impl<T: Element, const N: usize> Visitor<N> for Loop<T> {
    type Output = Kernel<T, N>;

    fn visit<K: kernels::Kernel<N>>(self) -> Kernel<T, N> {
        if const { K::IN_DOUBLE && size_of::<T>() == 4 } {
            return |isa, operands, out| widened(columns::<K, f64, N>, isa, operands, out);
        }
        columns::<K, T, N>
    }
}

fn columns<K: kernels::Kernel<N>, T: Element, const N: usize>(
    isa: Isa,
    operands: [&[T]; N],
    out: &mut [T],
) -> Option<()> {
    T::dispatch(isa, Columns { operands, results: [out], kernel: PhantomData::<K> })
}

/// Runs a kernel of `f64` on a narrower type, so that both types share its code.
#[inline(never)]
#[allow(clippy::needless_range_loop, reason = "a closure may lose the vector instructions")]
fn widened<T: Element, const N: usize>(
    kernel: Kernel<f64, N>,
    isa: Isa,
    operands: [&[T]; N],
    out: &mut [T],
) -> Option<()> {
    const ROWS: usize = 128;

    let (mut wide, mut results) = ([[0.0; ROWS]; N], [0.0; ROWS]);
    isa.vectorise_fused(
        #[cfg_attr(optimised, inline(always))]
        || {
            for (chunk, out) in out.chunks_mut(ROWS).enumerate() {
                for at in 0..N {
                    let operand = &operands[at][chunk * ROWS..][..out.len()];
                    for row in 0..out.len() {
                        wide[at][row] = operand[row].to_f64();
                    }
                }
                kernel(isa, core::array::from_fn(|at| &wide[at][..]), &mut results[..out.len()])?;
                for row in 0..out.len() {
                    out[row] = T::from_f64(results[row]);
                }
            }
            Some(())
        },
    )?
}

/// The kernel that gives the bits of the operation's definition.
pub fn exact_unary<T: Element>(op: Unary) -> Option<Kernel<T, 1>> {
    match op {
        Unary::Fact => Some(counting::factorials),
        _ => kernels::visit_unary(op, IsExact)?.then(|| unary(op))?,
    }
}

/// The kernel that stands in for a function of the platform, and is within 2 ULP of the true value.
pub fn close_unary<T: Element>(op: Unary) -> Option<Kernel<T, 1>> {
    (!kernels::visit_unary(op, IsExact)?).then(|| unary(op))?
}

/// As [`exact_unary`].
pub fn exact_binary<T: Element>(op: Binary) -> Option<Kernel<T, 2>> {
    match op {
        Binary::Combin => Some(counting::selections::<T, false>),
        Binary::Permut => Some(counting::selections::<T, true>),
        Binary::Gcd => Some(counting::gcd),
        _ => kernels::visit_binary(op, IsExact)?.then(|| binary(op))?,
    }
}

/// As [`close_unary`].
pub fn close_binary<T: Element>(op: Binary) -> Option<Kernel<T, 2>> {
    (!kernels::visit_binary(op, IsExact)?).then(|| binary(op))?
}

fn unary<T: Element>(op: Unary) -> Option<Kernel<T, 1>> {
    kernels::visit_unary(op, Loop(PhantomData))
}

fn binary<T: Element>(op: Binary) -> Option<Kernel<T, 2>> {
    kernels::visit_binary(op, Loop(PhantomData))
}

/// The kernels of both [`Unary::Sin`] and [`Unary::Cos`], at little more than the cost of one.
pub fn sin_cos<T: Element>(isa: Isa, x: &[T], sin: &mut [T], cos: &mut [T]) -> Option<()> {
    T::dispatch(isa, Columns { operands: [x], results: [sin, cos], kernel: PhantomData::<SinCos> })
}
