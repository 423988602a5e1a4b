//! A Jacobian that tries [ordinary products](with_ordinary_products) first, since those join into
//! longer nodes.

use alloc::vec::Vec;
use core::ops::Range;

use expr_core::collections::{CollectVec, sort};
use expr_core::ir::{Callee, Function, Op, Value};
use expr_core::number::Binary;
use expr_core::passes::{sweep, with_ordinary_products};

/// The function with ordinary products, which returns unless an output is NaN, and then the function
/// as it is. Its calls are those of `function`, twice over.
///
/// There is none for a long function, or unless it ends by handing over its outputs.
pub(super) fn with_fast_path(function: &Function) -> Option<Function> {
    /// Longer code waits for memory, not for its nodes, and a second copy would take much more of that.
    const MOST_INSTRUCTIONS: usize = 20_000;
    if function.code.len() > MOST_INSTRUCTIONS {
        return None;
    }
    let is_plain = |op: Op| matches!(op, Op::Nop | Op::Constant(_) | Op::Load(_));
    let (_, before_return) = function.code.split_last()?;
    let hand_over = before_return.iter().rposition(|instruction| !is_plain(instruction.op))?;
    let Op::Call(results) = function.code[hand_over].op else { return None };
    let results = &function.calls[results as usize];
    let returns_early = before_return.iter().any(|it| matches!(it.op, Op::Return(_)));
    if results.callee != Callee::Results
        || returns_early
        || results.scalars().count() < results.arguments.len()
    {
        return None;
    }
    let mut both = with_ordinary_products(function)?;
    let mut outputs: Vec<Value> =
        results.scalars().filter(|it| !matches!(function.op(*it), Op::Constant(_))).collect_vec();
    sort(&mut outputs);
    outputs.dedup();

    both.code.truncate(hand_over);
    let mut emit = |op: Op| {
        both.code.push(op.into());
        Value(both.code.len() as u32 - 1)
    };
    let sum =
        outputs.into_iter().reduce(|sum, output| emit(Op::Binary(Binary::Add, sum, output)))?;
    let is_number = emit(Op::Binary(Binary::Eq, sum, sum));
    emit(Op::If(is_number));
    append(&mut both, function, hand_over..function.code.len(), 0);
    both.code.push(Op::EndIf.into());
    both.calls.extend_from_slice(&function.calls);
    append(&mut both, function, 0..function.code.len(), function.calls.len() as u32);
    sweep(&mut both, true);
    Some(both)
}

/// Copies a range of `from`, whose earlier values `to` has in the same places. Its calls are in `to`
/// from `first_call` on.
fn append(to: &mut Function, from: &Function, range: Range<usize>, first_call: u32) {
    let (start, shift) = (range.start, (to.code.len() - range.start) as u32);
    let moved = |value: Value| Value(value.0 + if value.index() < start { 0 } else { shift });
    for instruction in &from.code[range] {
        let mut op = instruction.op.map_operands(moved);
        if let Op::Call(call) = &mut op {
            *call += first_call;
            to.calls[*call as usize].map_scalars(moved);
        }
        to.code.push(op.into());
    }
}
