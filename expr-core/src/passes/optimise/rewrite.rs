//! The optimiser's steps, in order.

use super::options::Options;
use super::output::Output;
use super::walk::Walk;
use super::{stores, vectors};
use crate::ir::{Call, Callee, Function, Lane, Op, Place};
use crate::passes::{Numbers, shrink, sweep};

/// Optimises a swept function, and leaves it swept. Gives how much of the room it took.
pub fn optimise(function: &mut Function, numbers: &mut dyn Numbers, options: Options<'_>) -> usize {
    if has_prospects(function) { optimise_always(function, numbers, options) } else { 0 }
}

/// As [`optimise`], also where it can only forward stores that are far from their loads.
pub(crate) fn optimise_always(
    function: &mut Function,
    numbers: &mut dyn Numbers,
    options: Options<'_>,
) -> usize {
    let output = Output::new(function, numbers);
    let Some((optimised, taken)) = rewrite(function, output, options) else { return 0 };
    *function = optimised;
    taken
}

/// The optimised function and the room that it took, unless that takes too long.
pub(super) fn rewrite(
    model: &Function,
    output: Output<'_>,
    options: Options<'_>,
) -> Option<(Function, usize)> {
    let mut walk = Walk::new(output, options, model.code.len());
    walk.function(model)?;
    let Output { mut function, numbers, .. } = walk.out;
    sweep(&mut function, options.keep_results);
    vectors::split(&mut function, numbers, options.longest);
    stores::remove_overwritten(&mut function);
    shrink(&mut function, options.keep_results);
    Some((function, options.room.saturating_sub(walk.room)))
}

/// Whether a swept function has a loop, calls a function, or reads a vector of its own. In any other,
/// the parser has merged and forwarded what there is.
#[inline]
pub fn has_prospects(function: &Function) -> bool {
    let is_prospect = |op: Op| match op {
        Op::Loop(..) | Op::Element(Place::Local(_), ..) => true,
        Op::Call(call) => match &function.calls[call as usize] {
            Call { callee: Callee::Function(_), .. } => true,
            Call { callee: Callee::Map { kernel, .. } | Callee::Reduce(_, kernel), .. } => {
                kernel.lanes.iter().any(|lane| matches!(lane, Lane::Element(Place::Local(_))))
            }
            _ => false,
        },
        _ => false,
    };
    !function.is_straight && function.code.iter().any(|instruction| is_prospect(instruction.op))
}
