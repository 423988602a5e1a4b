//! Operations on literals that LLVM cannot fold.

use expr_core::Real;
use expr_core::ir::{Function, Op, Value};
use expr_core::number::ops;

use super::style::value_of;

/// For each instruction that is a constant, its value in `f64` and in `f32`.
pub fn values(function: &Function, source: &str) -> Vec<Option<(f64, f32)>> {
    let pairs = evaluate(function, source).into_iter().zip(evaluate(function, source));
    pairs.map(|(double, single)| double.zip(single)).collect()
}

fn evaluate<T: Real>(function: &Function, source: &str) -> Vec<Option<T>> {
    let mut values: Vec<Option<T>> = Vec::with_capacity(function.code.len());
    for instruction in &function.code {
        let known = |value: Value| values[value.index()].clone();
        let value = || {
            Some(match instruction.op {
                Op::Literal(literal) => value_of(literal, source),
                Op::Unary(op, a) => known(a).map(op.function())?,
                Op::Binary(op, a, b) => op.function()(known(a)?, known(b)?),
                Op::Power(a, exponent) => ops::power(known(a)?, exponent.into()),
                Op::Select(condition, a, b) => ops::select(known(condition)?, known(a)?, known(b)?),
                _ => return None,
            })
        };
        values.push(value());
    }
    values
}
