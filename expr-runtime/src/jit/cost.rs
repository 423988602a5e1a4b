//! The memory that compiling a program takes.

use expr_core::Number;
use expr_core::ir::{Function, Instruction, Op};

use super::inlining::{Inlining, inlining};
use super::split::{most_at_once, parts_of};
use crate::program::Program;

/// Compiling may always take so many bytes, so that a short formula is compiled under any limit.
const LEAST_BYTES: usize = 1 << 20;

/// Whether Cranelift is likely to stay within the program's memory limit. It compiles one function
/// at a time.
pub(crate) fn fits_memory_limit<T: Number>(program: &Program<T>) -> bool {
    let allowed = program.limits.memory_bytes.max(LEAST_BYTES) >> 10;
    let parts = 1 + usize::from(T::IS_COMPLEX);
    program.units().all(|unit| kibibytes(&unit.function, parts) <= allowed)
}

/// The weights are rounded from the peaks that a counting allocator shows for long runs of each kind.
fn kibibytes(function: &Function, parts: usize) -> usize {
    const CALL_OF_A_PART: usize = 14;
    let (at_once, calls) = match parts_of(function) {
        Some(pieces) => (most_at_once(function), CALL_OF_A_PART * pieces.len()),
        None => (function.code.len().max(most_at_once(function)), 0),
    };
    let weight = |op: Op| match op {
        Op::Nop | Op::Constant(_) | Op::Load(_) | Op::Store(..) => 0,
        Op::If(_) | Op::BreakIf(..) => 6,
        Op::Element(..) | Op::SetElement(..) | Op::Check(..) => 12,
        Op::Loop(..) => 64,
        Op::Power(..) => 6 * parts * parts,
        Op::Call(call) => match inlining(function, &function.calls[call as usize], parts) {
            Some((kernel, Inlining::Looped)) => 112 + 6 * kernel.lanes.len(),
            Some((kernel, Inlining::Unrolled(len))) => 16 + 2 * kernel.lanes.len() * len as usize,
            // The outputs of a long list are stored by the parts that compute them, or are cleared.
            None => 16 + 2 * function.calls[call as usize].arguments.len().min(at_once),
        },
        _ => 2 * parts * parts,
    };
    let total = |part: &[Instruction]| part.iter().map(|instruction| weight(instruction.op)).sum();
    function.code.chunks(at_once).map(total).fold(calls, usize::max)
}
