//! Renumbering a function, so that an engine sets nothing aside for what was removed.

use alloc::vec;
use alloc::vec::Vec;

use super::sweep::sweep;
use crate::collections::CollectVec;
use crate::ir::{Function, Local, Op, Place, Value};

/// Sweeps a function, and frees the memory of what that removes.
pub fn shrink(function: &mut Function, keep_results: bool) {
    sweep(function, keep_results);
    let live: Vec<Value> = function.live().map(|(value, _)| value).collect_vec();
    compact(function, &live);
    sweep(function, keep_results);
}

/// Keeps the instructions of a swept function that are in `order`, and the calls, scalars and
/// vectors that they use. The function must then be swept again.
pub(super) fn compact(function: &mut Function, order: &[Value]) {
    let scalar = retain_used(&mut function.scalars, function.parameters as usize);
    let vector = retain_used(&mut function.vectors, 0);
    let mut moved = vec![Value(0); function.code.len()];
    let (mut code, mut calls) = (Vec::with_capacity(order.len()), Vec::new());
    for value in order {
        let op = function.op(*value).map_operands(|operand| moved[operand.index()]);
        let op = match op.map_places(&scalar, &vector) {
            Op::Call(call) => {
                let mut call = function.calls[call as usize].clone();
                call.map_scalars(|operand| moved[operand.index()]);
                call.map_vectors(&vector);
                calls.push(call);
                Op::Call(calls.len() as u32 - 1)
            }
            op => op,
        };
        moved[value.index()] = Value(code.len() as u32);
        code.push(op.into());
    }
    (function.code, function.calls) = (code, calls);
}

/// Drops the unused locals after the first `fixed`, and gives the new place of each that stays.
fn retain_used(locals: &mut Vec<Local>, fixed: usize) -> impl Fn(Place) -> Place + use<> {
    let (mut numbers, mut kept) = (Vec::with_capacity(locals.len()), 0);
    locals.retain(|local| {
        let stays = local.used || numbers.len() < fixed;
        numbers.push(kept);
        kept += u32::from(stays);
        stays
    });
    move |place| match place {
        Place::Local(local) => Place::Local(numbers[local as usize]),
        input => input,
    }
}

impl Op {
    /// The same instruction on other variables. Those of a call stay.
    pub fn map_places(
        self,
        scalar: impl FnOnce(Place) -> Place,
        vector: impl FnOnce(Place) -> Place,
    ) -> Self {
        match self {
            Self::Load(place) => Self::Load(scalar(place)),
            Self::Store(place, stored) => Self::Store(scalar(place), stored),
            Self::Length(place) => Self::Length(vector(place)),
            Self::Element(place, index, span) => Self::Element(vector(place), index, span),
            Self::SetElement(place, index, element, span) => {
                Self::SetElement(vector(place), index, element, span)
            }
            other => other,
        }
    }

    /// The same instruction on other operands. Those of a call are in its `Call`, and stay.
    pub fn map_operands(self, mut map: impl FnMut(Value) -> Value) -> Self {
        match self {
            Self::Store(place, a) => Self::Store(place, map(a)),
            Self::Unary(op, a) => Self::Unary(op, map(a)),
            Self::Binary(op, a, b) => Self::Binary(op, map(a), map(b)),
            Self::Power(a, exponent) => Self::Power(map(a), exponent),
            Self::Select(a, b, c) => Self::Select(map(a), map(b), map(c)),
            Self::Element(vector, a, span) => Self::Element(vector, map(a), span),
            Self::SetElement(vector, a, b, span) => Self::SetElement(vector, map(a), map(b), span),
            Self::Check(a, failure, span) => Self::Check(map(a), failure, span),
            Self::If(a) => Self::If(map(a)),
            Self::BreakIf(a, when) => Self::BreakIf(map(a), when),
            Self::Return(a) => Self::Return(map(a)),
            other => other,
        }
    }
}
