//! Stores that nothing can see.

use crate::collections::Set;
use crate::ir::{Function, Op, Place};

/// Removes each store that another overwrites before any jump, and before the variable is read.
pub(super) fn remove_overwritten(function: &mut Function) {
    let (mut locals, mut inputs) = (Set::new(), Set::new());
    for instruction in function.code.iter_mut().rev() {
        let is_overwritten = match instruction.op {
            Op::Store(Place::Local(local), _) => !locals.insert(local),
            Op::Store(Place::Input(input), _) => !inputs.insert(input),
            _ => false,
        };
        match instruction.op {
            _ if is_overwritten => instruction.op = Op::Nop,
            Op::Load(Place::Local(local)) => drop(locals.remove(&local)),
            Op::Load(Place::Input(input)) => drop(inputs.remove(&input)),
            Op::Nop | Op::Literal(_) | Op::Constant(_) | Op::Store(..) | Op::Length(_) => {}
            op if op.is_arithmetic() => {}
            // The host sees its variables after a failure too.
            Op::Element(..) | Op::SetElement(..) | Op::Check(..) | Op::Call(_) => inputs.clear(),
            _ => (locals, inputs) = Default::default(),
        }
    }
}
