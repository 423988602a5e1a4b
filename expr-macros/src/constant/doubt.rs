//! The second computation of an integer constant: see [`doubt`].

use expr_core::eval::doubt;
use expr_core::ir::{self, Function, Literal, Op, Value, digits};
use expr_core::number::{Binary, Unary};
use quote::ToTokens;

use crate::input::Input;

/// The other value of an arithmetic instruction, whose usual one is `nearest`.
pub fn result(op: Op, nearest: f64, operand: impl Fn(Value) -> f64) -> f64 {
    match op {
        Op::Binary(op, a, b) => {
            let (a, b) = (operand(a), operand(b));
            match op.platform() {
                Binary::Add => doubt::add(a, b),
                Binary::Sub => doubt::sub(a, b),
                Binary::Mul => doubt::mul(a, b),
                Binary::Div => doubt::div(a, b),
                Binary::Pow => doubt::power(nearest, a, b),
                Binary::Combin => doubt::known(nearest, selections(a, b.min(a - b), false)),
                Binary::Permut => doubt::known(nearest, selections(a, b, true)),
                _ => nearest,
            }
        }
        Op::Power(a, exponent) => doubt::power(nearest, operand(a), exponent.into()),
        Op::Unary(Unary::Fact, n) => {
            doubt::known(nearest, selections(operand(n), operand(n), true))
        }
        _ => nearest,
    }
}

/// The ways to pick `k` of `n` things, unless that overflows.
fn selections(n: f64, k: f64, is_ordered: bool) -> Option<i128> {
    let (n, k) = (doubt::whole(n)?, doubt::whole(k).filter(|k| (0..128).contains(k))?);
    let next = |count: i128, step: i128| {
        Some(count.checked_mul(n - k + step)? / if is_ordered { 1 } else { step })
    };
    (1..=k).try_fold(1, next)
}

/// The function with the other value in the place of each literal and constant that has one.
pub fn with_other_constants(function: &Function, input: &Input) -> Function {
    let mut function = function.clone();
    let mut values: Vec<Option<f64>> = Vec::with_capacity(function.code.len());
    for instruction in &mut function.code {
        let op = instruction.op;
        let nearest = match op {
            Op::Literal(literal) => Some(literal.approximate()),
            _ => ir::evaluate(op, |value| values[value.index()]),
        };
        let other = nearest.map(|nearest| match op {
            Op::Literal(Literal::Decimal(_, span)) => {
                doubt::known(nearest, integer(&digits(&input.source.text, span)))
            }
            Op::Literal(Literal::Host(_, argument)) => {
                let written =
                    input.arguments[argument as usize].value.to_token_stream().to_string();
                doubt::known(nearest, integer(&written))
            }
            _ => result(op, nearest, |value| values[value.index()].unwrap_or(f64::NAN)),
        });
        if let Some(other) =
            other.filter(|other| Some(other.to_bits()) != nearest.map(f64::to_bits))
        {
            instruction.op = Op::Literal(Literal::Exact(other));
        }
        values.push(other);
    }
    function
}

/// The value of an integer as Rust writes it.
fn integer(text: &str) -> Option<i128> {
    syn::parse_str::<syn::LitInt>(text).ok()?.base10_parse().ok()
}
