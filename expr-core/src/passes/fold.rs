//! Constant folding, in the number type that the formula will run in.

use alloc::vec::Vec;

use crate::ir::{Argument, Call, Callee, Function, Literal, Op, Value, digits, evaluate};
use crate::number::{Number, Precision, ops};

/// The host's part in folding.
pub trait ConstantSource<T> {
    /// The value of a [`Literal::Host`].
    fn constant(&self, index: u32) -> T;
    /// The result of a pure function of scalars, unless it fails.
    fn call(&self, index: u32, arguments: &[T]) -> Option<T>;
}

/// Turns every literal into an entry of `constants`. With `optimise`, it does the same for every
/// operation on constants, and removes the branches that a constant condition rules out.
pub fn fold<T: Number>(
    function: &mut Function,
    source: &str,
    host: &dyn ConstantSource<T>,
    optimise: bool,
    constants: &mut Vec<T>,
) {
    // For each open `If`, the truth of its condition where that is constant.
    let mut decided: Vec<Option<bool>> = Vec::new();
    let mut at = 0;
    while let Some(op) = function.code.get(at).map(|instruction| instruction.op) {
        let known = |value: Value| match function.op(value) {
            Op::Constant(index) if optimise => Some(constants[index as usize].clone()),
            _ => None,
        };
        let truth = |value: Value| known(value).map(|value| ops::is_true(&value));
        let mut removed_to = at;
        let value = match op {
            Op::Literal(literal) => Some(convert(literal, source, host)),
            Op::Call(call) => match &function.calls[call as usize] {
                call @ Call { callee: Callee::Host { index, pure: true, .. }, .. }
                    if optimise && is_all_scalar(call) =>
                {
                    let arguments: Option<Vec<T>> = call.scalars().map(known).collect();
                    arguments.and_then(|arguments| host.call(*index, &arguments))
                }
                _ => None,
            },
            Op::Check(failed, ..) => {
                removed_to += usize::from(truth(failed) == Some(false));
                None
            }
            Op::BreakIf(condition, when) => {
                removed_to += usize::from(truth(condition) == Some(!when));
                None
            }
            Op::If(condition) => {
                decided.push(truth(condition));
                removed_to = match truth(condition) {
                    Some(true) => at + 1,
                    Some(false) => end_of_branch(function, at),
                    None => at,
                };
                None
            }
            Op::Else => {
                removed_to = match decided.last() {
                    Some(Some(true)) => end_of_branch(function, at),
                    Some(Some(false)) => at + 1,
                    _ => at,
                };
                None
            }
            Op::EndIf => {
                removed_to += usize::from(decided.pop().flatten().is_some());
                None
            }
            _ => evaluate(op, known),
        };
        if let Some(value) = value {
            function.code[at].op = Op::Constant(constants.len() as u32);
            constants.push(value);
        }
        function.code[at..removed_to].iter_mut().for_each(|instruction| instruction.op = Op::Nop);
        at = removed_to.max(at + 1);
    }
}

fn is_all_scalar(call: &Call) -> bool {
    let mut all = true;
    call.for_each_reference(|argument| all &= matches!(argument, Argument::Scalar(_)));
    all
}

#[inline]
fn convert<T: Number>(literal: Literal, source: &str, host: &dyn ConstantSource<T>) -> T {
    match literal {
        Literal::Exact(value) => T::from_f64(value),
        Literal::Decimal(value, _) if T::PRECISION == Precision::Double => T::from_f64(value),
        Literal::Decimal(_, span) => T::from_decimal(&digits(source, span)),
        Literal::Pi => T::pi(),
        Literal::E => T::e(),
        Literal::Epsilon => T::tolerance(),
        Literal::Host(_, index) => host.constant(index),
    }
}

/// The `Else` or `EndIf` that ends the branch opened at `start`.
fn end_of_branch(function: &Function, start: usize) -> usize {
    let mut depth = 0;
    for (at, instruction) in function.code.iter().enumerate().skip(start + 1) {
        match instruction.op {
            Op::If(_) => depth += 1,
            Op::Else | Op::EndIf if depth == 0 => return at,
            Op::EndIf => depth -= 1,
            _ => {}
        }
    }
    function.code.len()
}
