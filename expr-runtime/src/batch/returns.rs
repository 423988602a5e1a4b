//! Tells a program that has outputs from one that has a number.

use alloc::vec::Vec;

use expr_core::ir::{Argument, Call, Callee, Op};
use expr_core::parse::Return;

use crate::program::Program;

/// Whether the program does nothing but `return [...]`, so that its number is always NaN.
pub fn only_returns<T>(program: &Program<T>) -> bool {
    let function = &program.main.function;
    let mut calls = program.units().flat_map(|unit| unit.function.live_calls());
    if program.bindings.iter().any(|binding| binding.assigned)
        || calls.any(|call| matches!(call.callee, Callee::Host { pure: false, .. }))
    {
        return false;
    }
    // Whether any row gets here without a `return`, and to where each open statement goes on.
    let (mut is_reached, mut open) = (true, Vec::new());
    for (_, instruction) in function.live() {
        match instruction.op {
            Op::Call(call) if is_return(program, &function.calls[call as usize]) => {
                is_reached = false
            }
            Op::Return(_) if is_reached => return false,
            Op::If(_) | Op::Loop(..) => open.push(is_reached),
            Op::Else => open
                .last_mut()
                .into_iter()
                .for_each(|other| core::mem::swap(other, &mut is_reached)),
            Op::EndIf | Op::EndLoop => is_reached |= open.pop().unwrap_or(true),
            Op::Next => is_reached |= open.last().copied().unwrap_or(true),
            _ => {}
        }
    }
    // Constant conditions can lead every row to an early `return`, which still gives NaN.
    let last = function.live_calls().filter(|call| call.callee == Callee::Results).last();
    last.is_some_and(|call| statement(program, call).is_none_or(|it| it.is_last))
}

/// Whether a call hands over the items of a `return`, and not a final vector or string.
fn is_return<T>(program: &Program<T>, call: &Call) -> bool {
    let may_be_final = matches!(
        call.arguments[..],
        [Argument::Vector(_) | Argument::String(_) | Argument::Literal(_)]
    );
    call.callee == Callee::Results && (!may_be_final || statement(program, call).is_some())
}

/// The `return` that a call comes from, if it does.
fn statement<'a, T>(program: &'a Program<T>, call: &Call) -> Option<&'a Return> {
    let at = program.returns.binary_search_by_key(&call.span.start, |it| it.span.start).ok()?;
    Some(&program.returns[at])
}
