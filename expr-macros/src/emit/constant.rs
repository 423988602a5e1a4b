//! Literals, and operations on them that LLVM cannot fold.

use expr_core::Real;
use expr_core::ir::{Function, Literal, Op, Value, digits};
use expr_core::number::ops;

use super::NUMBER;

/// Code for a literal, which keeps its digits for a type that is wider than `f64`.
pub fn literal(literal: Literal, source: &str) -> String {
    match literal {
        Literal::Exact(value) | Literal::Host(value, _) if value.is_finite() => {
            format!("{NUMBER}.exact({value:?})")
        }
        Literal::Exact(value) | Literal::Host(value, _) => {
            format!("{NUMBER}.bits({:#x})", value.to_bits())
        }
        Literal::Decimal(double, span) => {
            let digits = digits(source, span);
            let single = f32::from_decimal(&digits);
            if double.is_infinite() {
                format!("{NUMBER}.beyond_f64({digits:?})")
            } else if single.is_infinite() {
                format!("{NUMBER}.beyond_f32({double:?}, {digits:?})")
            } else if single == double as f32 {
                format!("{NUMBER}.decimal({double:?}, {digits:?})")
            } else {
                format!("{NUMBER}.rounded({double:?}, {:?}, {digits:?})", f64::from(single))
            }
        }
        Literal::Pi => format!("{NUMBER}.pi()"),
        Literal::E => format!("{NUMBER}.e()"),
        Literal::Epsilon => format!("{NUMBER}.epsilon()"),
    }
}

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
                Op::Literal(Literal::Decimal(_, span)) => T::from_decimal(&digits(source, span)),
                Op::Literal(Literal::Pi) => T::pi(),
                Op::Literal(Literal::E) => T::e(),
                Op::Literal(Literal::Epsilon) => T::tolerance(),
                Op::Literal(exact) => T::from_f64(exact.approximate()),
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
