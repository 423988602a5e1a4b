//! Moving arithmetic up to its operands, so that these need not be kept until the end.

use alloc::vec::Vec;

use super::compact::compact;
use super::sweep;
use crate::collections::{CollectVec, sort_by_key};
use crate::ir::{Function, Op, Value};

/// Moves the arithmetic and the loads from `first` on, which is in no branch or loop, to just after the later of its
/// operands and its entry in `floors`. The function keeps its results, and is swept afterwards.
pub(crate) fn advance(function: &mut Function, first: Value, floors: &[Value]) {
    sweep(function, true);
    // What each instruction goes after, which for one that stays is itself.
    let mut anchors: Vec<Value> = (0..function.code.len() as u32).map(Value).collect_vec();
    for (at, floor) in (first.index()..).zip(floors) {
        let op = function.code[at].op;
        if op.is_arithmetic() || matches!(op, Op::Literal(_) | Op::Load(_)) {
            let mut anchor = if let Op::Literal(_) = op { Value(0) } else { *floor };
            op.for_each_operand(&[], |operand| anchor = anchor.max(anchors[operand.index()]));
            anchors[at] = anchor;
        }
    }
    let mut order: Vec<Value> = function.live().map(|(value, _)| value).collect_vec();
    sort_by_key(&mut order, |value| anchors[value.index()]);
    compact(function, &order);
    sweep(function, true);
}
