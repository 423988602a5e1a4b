//! Ordinary products and quotients in the place of those of the chain rule.
//!
//! The two differ only where the ordinary one is NaN. So an engine can run the cheaper code first,
//! and run the function itself only if a result is NaN.

use alloc::vec;

use crate::ir::{Callee, Function, Op, Place};
use crate::number::{Binary, Unary};

/// A copy of a swept function in which each result is that of the function, or else NaN. Its
/// instructions keep their positions.
///
/// There is none if it would save little, or if the function cannot be run twice because it has more
/// than arithmetic and branches.
pub fn with_ordinary_products(function: &Function) -> Option<Function> {
    /// Fewer do not repay the test of the results.
    const FEWEST: usize = 8;
    let is_chained = |op: Op| matches!(op, Op::Binary(Binary::ChainMul | Binary::ChainDiv, ..));
    function.code.iter().filter(|it| is_chained(it.op)).nth(FEWEST - 1)?;

    let (mut copy, mut replaced) = (function.clone(), 0);
    // What reaches an operation that could hide a NaN, such as a comparison, must stay as it is.
    let mut is_exact = vec![false; function.code.len()];
    let mut is_exact_local = vec![false; function.scalars.len()];
    for (value, instruction) in function.live().rev() {
        let mut needs_exact = is_exact[value.index()];
        match instruction.op {
            Op::Binary(op, a, b) if is_chained(instruction.op) && !needs_exact => {
                let ordinary = if op == Binary::ChainMul { Binary::Mul } else { Binary::Div };
                copy.code[value.index()].op = Op::Binary(ordinary, a, b);
                replaced += 1;
            }
            Op::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Div, ..)
            | Op::Unary(Unary::Neg, _)
            | Op::Power(..)
            | Op::Constant(_)
            | Op::Load(Place::Input(_))
            | Op::Else
            | Op::EndIf
            | Op::Return(_) => {}
            Op::Call(call) if function.calls[call as usize].callee == Callee::Results => {}
            Op::Select(condition, ..) => is_exact[condition.index()] = true,
            Op::Load(Place::Local(local)) => is_exact_local[local as usize] |= needs_exact,
            Op::Store(Place::Local(local), _) => needs_exact = is_exact_local[local as usize],
            Op::Unary(..) | Op::Binary(..) | Op::If(_) => needs_exact = true,
            _ => return None,
        }
        if needs_exact {
            instruction.op.for_each_operand(&[], |operand| is_exact[operand.index()] = true);
        }
    }
    (replaced >= FEWEST).then_some(copy)
}
