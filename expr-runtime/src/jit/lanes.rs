//! The portable maths functions on a few numbers at a time, for machine code to call.
//!
//! They are the definitions themselves, so each lane has the bits of a scalar call.

use expr_core::ir::Op;
use expr_core::number::maths::{self, Lane, Ordinary, Unfused};
use expr_core::number::{Binary, Unary, ops};

/// How many numbers a block has.
pub(super) const LANES: usize = 4;

/// A block of each of `N` operands. The results take the place of the first.
type Operands<const N: usize> = [[f64; LANES]; N];

/// The address of a function of a pointer to [`Operands`] and their number. A block with a lane that
/// `$is_special` goes to the scalar definition.
macro_rules! vectorised {
    ($function:ident($($operand:ident),*), $count:literal, in $format:ty, $scalar:ident $(if $is_special:ident)?) => {{
        /// # Safety
        /// `blocks` points to `count` initialised blocks that nothing else refers to. On x86-64 the
        /// processor has AVX2.
        #[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2"))]
        unsafe extern "C" fn run(blocks: *mut Operands<$count>, count: usize) {
            // SAFETY: `blocks` points to `count` initialised blocks that nothing else refers to.
            for block in unsafe { core::slice::from_raw_parts_mut(blocks, count) } {
                let [$($operand),*] = *block;
                let mut is_special = false;
                for lane in 0..LANES {
                    is_special |= vectorised!(@test lane $($is_special)? ($($operand),*));
                }
                if is_special {
                    one_by_one(block, |[$($operand),*]| ops::$scalar($($operand),*));
                    continue;
                }
                for lane in 0..LANES {
                    block[0][lane] = maths::$function::<$format>($(Lane($operand[lane])),*).0;
                }
            }
        }
        (run as *const ()).expose_provenance()
    }};
    (@test $lane:ident ($($operand:ident),*)) => {{ let _ = $lane; false }};
    (@test $lane:ident $is_special:ident($($operand:ident),*)) => {
        maths::$is_special::<Unfused>($(Lane($operand[$lane])),*)
    };
}

#[cold]
#[inline(never)]
fn one_by_one<const N: usize>(block: &mut Operands<N>, function: fn([f64; N]) -> f64) {
    block[0] = core::array::from_fn(|lane| function(block.map(|operand| operand[lane])));
}

/// The function that does the arithmetic of `op` on blocks, if there is one that this processor runs.
pub(super) fn function_of(op: Op) -> Option<usize> {
    let function = match op {
        Op::Unary(Unary::PortableExp, _) => {
            vectorised!(exp(x), 1, in Ordinary<Unfused>, portable_exp if is_far_exp)
        }
        Op::Unary(Unary::PortableLog, _) => {
            vectorised!(log(x), 1, in Ordinary<Unfused>, portable_log if is_special_log)
        }
        Op::Unary(Unary::PortableSin, _) => {
            vectorised!(sin(x), 1, in Unfused, portable_sin if is_huge_angle)
        }
        Op::Unary(Unary::PortableCos, _) => {
            vectorised!(cos(x), 1, in Unfused, portable_cos if is_huge_angle)
        }
        Op::Unary(Unary::PortableTanh, _) => vectorised!(tanh(x), 1, in Unfused, portable_tanh),
        Op::Binary(Binary::PortablePow, ..) => {
            vectorised!(pow(a, b), 2, in Ordinary<Unfused>, portable_pow if is_special_pow)
        }
        _ => return None,
    };
    #[cfg(target_arch = "x86_64")]
    if !std::arch::is_x86_feature_detected!("avx2") {
        return None;
    }
    Some(function)
}
