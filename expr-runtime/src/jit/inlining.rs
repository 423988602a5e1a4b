//! Which vector expressions become machine code, and which vectors the code then reaches.

use alloc::vec::Vec;
use core::ops::Range;

use expr_core::collections::Map;
use expr_core::eval::vector::{PARTIALS, Reduction};
use expr_core::ir::{Argument, Call, Callee, Function, Kernel, Lane, Op, Place};
use expr_core::number::{Binary, Unary};

use super::callbacks::Access;

/// How a kernel is inlined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Inlining {
    /// Each of its few elements, one after the other.
    Unrolled(u32),
    /// A loop of 128-bit vector instructions.
    Looped,
}

/// The kernel of a call, and how to inline it.
pub(super) fn inlining<'c>(
    function: &Function,
    call: &'c Call,
    parts: usize,
) -> Option<(&'c Kernel, Inlining)> {
    const MOST_LANES: usize = 32;
    let (kernel, most) = match &call.callee {
        Callee::Map { target, resize, kernel }
            if !resize || function.fixed_len(*target).is_some() =>
        {
            (kernel, u32::MAX)
        }
        Callee::Reduce(Reduction::Sum | Reduction::Min | Reduction::Max, kernel) => {
            (kernel, u32::MAX)
        }
        Callee::Reduce(Reduction::First, kernel) => (kernel, 1),
        _ => return None,
    };
    // A long program is more likely to run each statement once than to repay inlining them.
    if kernel.ranged
        || parts > 1
        || kernel.lanes.len() > MOST_LANES
        || kernel.extent.is_empty()
        || function.code.len() > 5000
    {
        return None;
    }
    let lens: Option<Vec<u32>> =
        kernel.extent.iter().map(|vector| function.fixed_len(*vector)).collect();
    let has_instruction = |lane: &Lane| match lane {
        Lane::Element(_) | Lane::Scalar(_) | Lane::Power(_, 1..) => true,
        Lane::Unary(op, _) => matches!(op, Unary::Neg | Unary::Abs | Unary::Sqrt),
        Lane::Binary(op, ..) => matches!(op, Binary::Add | Binary::Sub | Binary::Mul | Binary::Div),
        _ => false,
    };
    match lens.and_then(|lens| lens.into_iter().min()).map(|len| len.min(most)) {
        Some(len) if len as usize <= PARTIALS => Some((kernel, Inlining::Unrolled(len))),
        _ => (most > 1 && kernel.lanes.iter().all(has_instruction))
            .then_some((kernel, Inlining::Looped)),
    }
}

/// The vectors that a range of a function's code reaches directly.
pub(super) fn reached_vectors(
    function: &Function,
    range: Range<usize>,
    parts: usize,
) -> Map<Place, Access> {
    let mut reached = Map::new();
    let mut reach = |vector: Place, access: Access| {
        let known = reached.get_or_insert_with(vector, || access);
        *known = access.max(*known);
    };
    for instruction in &function.code[range] {
        match instruction.op {
            Op::Length(vector) | Op::Element(vector, ..) => reach(vector, Access::Read),
            Op::SetElement(vector, ..) => reach(vector, Access::Write),
            Op::Call(call)
                if inlining(function, &function.calls[call as usize], parts).is_some() =>
            {
                function.calls[call as usize].for_each_reference(|argument| match argument {
                    Argument::Vector(vector) => reach(vector, Access::Read),
                    Argument::VectorMut(vector) => reach(vector, Access::Write),
                    _ => {}
                });
            }
            _ => {}
        }
    }
    reached
}
