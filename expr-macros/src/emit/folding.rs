//! Operations on literals that LLVM cannot fold.

use expr_core::Real;
use expr_core::collections::CollectVec;
use expr_core::ir::{self, Function, Op, Value};

use super::style::value_of;

/// For each instruction that is a constant, its value in `f64` and in `f32`.
pub fn values(function: &Function, source: &str) -> Vec<Option<(f64, f32)>> {
    let (double, single) =
        (evaluate(function, source, |_| None), evaluate(function, source, |_| None));
    double.into_iter().zip(single).map(|(double, single)| double.zip(single)).collect_vec()
}

/// The value of each instruction that is arithmetic on literals, and on what is `given`.
pub fn evaluate<T: Real>(
    function: &Function,
    source: &str,
    given: impl Fn(Op) -> Option<T>,
) -> Vec<Option<T>> {
    let mut values: Vec<Option<T>> = Vec::with_capacity(function.code.len());
    for instruction in &function.code {
        values.push(match instruction.op {
            Op::Literal(literal) => Some(value_of(literal, source)),
            op => {
                given(op).or_else(|| ir::evaluate(op, |value: Value| values[value.index()].clone()))
            }
        });
    }
    values
}
