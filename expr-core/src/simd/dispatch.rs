//! From the instruction set that the processor turns out to have, to code for its registers.

use super::isa::{Isa, Kind};
use super::kernels::Kernel;
use super::register::Register;
use crate::number::Real;
use crate::number::maths::{Float, Format};

/// Code that is generic over the registers of the number type `T`.
pub trait Job<T> {
    /// What it gives.
    type Output;
    /// Whether it takes two registers for one, where the processor has 32 of them. That hides the
    /// latency of a long chain of operations, and doubles the size of the code.
    const IS_WIDE: bool;
    /// Whether it has code for AVX-512. Without that, the code for AVX2 serves.
    const HAS_AVX512: bool = true;

    /// Runs it. This must be inlined, and so must all that it calls with registers.
    fn run<R: Register<Number = T>>(self) -> Self::Output;
}

mod sealed {
    pub trait Sealed {}
}

/// A number type that has vectors: `f64` or `f32`.
pub trait Element:
    sealed::Sealed + Real + Copy + From<f32> + Float<Truth = bool> + Format<Float = Self>
{
    /// Runs a job, unless the instruction set has no fused multiply-add.
    fn dispatch<J: Job<Self>>(isa: Isa, job: J) -> Option<J::Output>;
}

#[allow(dead_code, reason = "some targets have no registers")]
#[inline(always)]
fn run<R: Register, J: Job<R::Number>>(job: J) -> J::Output {
    R::outlined(
        #[inline(always)]
        move || job.run::<R>(),
    )
}

macro_rules! element {
    ($float:ident: $avx512:ident, $avx2:ident, $neon:ident) => {
        impl sealed::Sealed for $float {}

        impl Element for $float {
            #[inline]
            fn dispatch<J: Job<Self>>(isa: Isa, job: J) -> Option<J::Output> {
                #[allow(unused_imports, reason = "some targets have no registers")]
                use crate::number::maths::Pair;
                match isa.kind() {
                    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
                    Kind::Avx512 => Some(if const { !J::HAS_AVX512 } {
                        run::<super::x86::$avx2, J>(job)
                    } else if J::IS_WIDE {
                        run::<Pair<super::x86::$avx512>, J>(job)
                    } else {
                        run::<super::x86::$avx512, J>(job)
                    }),
                    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
                    Kind::Avx2 => Some(run::<super::x86::$avx2, J>(job)),
                    #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
                    Kind::Neon => Some(if J::IS_WIDE {
                        run::<Pair<super::neon::$neon>, J>(job)
                    } else {
                        run::<super::neon::$neon, J>(job)
                    }),
                    #[allow(unreachable_patterns)]
                    Kind::Portable | _ => {
                        drop(job);
                        None
                    }
                }
            }
        }
    };
}

element!(f64: Avx512Double, Avx2Double, NeonDouble);
element!(f32: Avx512Single, Avx2Single, NeonSingle);

/// What a batch gives for one row of these operands.
#[inline]
pub fn one_row<T: Element, K: Kernel<N>, const N: usize>(operands: [T; N]) -> T {
    if K::IS_EXACT || !Isa::best().has_fused() {
        K::definition(operands)[0]
    } else if K::IN_DOUBLE {
        T::from_f64(fused_row::<f64, K, N>(operands.map(|operand| operand.to_f64())))
    } else {
        fused_row::<T, K, N>(operands)
    }
}

fn fused_row<T: Element, K: Kernel<N>, const N: usize>(operands: [T; N]) -> T {
    if K::is_rare(operands) {
        return K::rare(operands)[0];
    }
    Isa::best().with_fused_scalars(
        #[inline(always)]
        move || K::general(operands)[0],
    )
}
