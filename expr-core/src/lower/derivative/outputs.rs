//! The outputs that go into a Jacobian, and the order of those that come out.

use alloc::vec::Vec;

use super::chain::Chain;
use super::{Allowance, refuse};
use crate::ir::{Argument, Callee, Function, Instruction, Literal, Op, Value};
use crate::lower::Num;
use crate::passes::sweep;
use crate::report::{Finding, Span};

/// The derivatives of a number that are not always zero, in the order of their directions. A
/// direction is the position of a variable among those of differentiation.
pub(super) type Slopes = Vec<(u32, Num)>;

pub(super) fn slope_in(slopes: &Slopes, direction: u32) -> Option<Num> {
    slopes.binary_search_by_key(&direction, |(own, _)| *own).ok().map(|at| slopes[at].1)
}

#[derive(Clone, Copy)]
pub(super) struct Layout<'a> {
    /// The direction of each column.
    pub(super) columns: &'a [u32],
    pub(super) with_values: bool,
    /// There is one output, so a number that is returned without results is that.
    pub(super) is_single: bool,
}

impl Layout<'_> {
    /// Emits the results for these outputs, and gives the first.
    pub(super) fn hand_over(
        self,
        chain: &mut Chain<'_>,
        outputs: &[(Value, Slopes)],
        span: Span,
    ) -> Result<Option<Num>, Finding> {
        // They are paid for before they take any memory.
        let entries = outputs.len().saturating_mul(self.columns.len());
        chain.allowance.clone().spend(entries)?;
        let zero = chain.builder.exact(0.0);
        let values = outputs.iter().filter(|_| self.with_values).map(|(it, _)| chain.num(*it));
        let rows = outputs.iter().flat_map(|(_, slopes)| {
            self.columns.iter().map(|direction| slope_in(slopes, *direction).unwrap_or(zero))
        });
        let results: Vec<Num> = values.chain(rows).collect();
        let arguments =
            results.iter().map(|it| Argument::Scalar(chain.builder.value(*it))).collect();
        chain.builder.site = span;
        chain.builder.call(Callee::Results, arguments);
        Ok(results.first().copied())
    }
}

/// Replaces each vector in the results of a swept function by its elements. Gives the most outputs
/// that it has.
pub(super) fn spread(function: &mut Function, allowance: &mut Allowance) -> Result<usize, Finding> {
    let mut code: Vec<Instruction> = Vec::with_capacity(function.code.len());
    let mut emit = |op: Op| {
        code.push(op.into());
        Value(code.len() as u32 - 1)
    };
    let (mut moved, mut most) = (Vec::with_capacity(function.code.len()), 1);
    for at in 0..function.code.len() {
        let op = function.code[at].op.map_operands(|operand| moved[operand.index()]);
        if let Op::Call(call) = op {
            function.calls[call as usize].map_scalars(|operand| moved[operand.index()]);
        }
        if let Op::Call(index) = op
            && let call = &function.calls[index as usize]
            && call.callee == Callee::Results
        {
            let mut scalars = Vec::new();
            for argument in &call.arguments {
                let vector = match *argument {
                    Argument::Scalar(_) => {
                        scalars.push(*argument);
                        continue;
                    }
                    Argument::Vector(vector) => vector,
                    _ => return Err(refuse(call.span, "a result that is not a number")),
                };
                let len = function.fixed_len(vector).ok_or_else(|| {
                    refuse(call.span, "in a Jacobian, a vector whose size is not constant")
                        .help("`derivative` gives a vector of the derivatives by one variable")
                })?;
                allowance.spend(2 * len as usize)?;
                for position in 0..len {
                    let index = emit(Op::Literal(Literal::Exact(position.into())));
                    scalars.push(Argument::Scalar(emit(Op::Element(vector, index, call.span))));
                }
            }
            most = most.max(scalars.len());
            function.calls[index as usize].arguments = scalars;
        }
        moved.push(emit(op));
    }
    function.code = code;
    sweep(function, true);
    Ok(most)
}
