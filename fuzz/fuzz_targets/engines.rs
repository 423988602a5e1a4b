//! Steers the generator of whole programs, and checks the engines against each other.

#![no_main]

#[path = "../../tests/common/agree.rs"]
mod agree;
#[path = "../../tests/common/counters.rs"]
mod counters;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/common/generate.rs"]
mod generate;

use exprforge::{Compiler, Dialect, Limits, Math, Real};
use generate::Dice;

fn check<T: Real + Copy>(dice: &mut Dice) {
    let dialect = dice.pick(&[
        Dialect::ExprTk,
        Dialect::ExprTk,
        Dialect::ExprTk,
        Dialect::ExprTk2025,
        Dialect::FParser,
        Dialect::FParser4,
        Dialect::TinyExpr,
        Dialect::TinyExpr2024,
    ]);
    let limits = dice.pick(&[Limits::default(), Limits::unlimited()]);
    let compiler = Compiler::<T>::new().dialect(dialect).limits(limits).checked(dice.below(8) == 0);
    let compiler = compiler.math(dice.pick(&[Math::Platform, Math::Portable]));
    let rows: Vec<[f64; 4]> = (0..4).map(|_| dice.inputs()).collect();
    let source = match dialect {
        Dialect::ExprTk if dice.below(4) == 0 => counters::program(dice),
        _ => generate::program(dice, dialect.name()),
    };
    agree::engines_agree(&compiler, &source, &rows);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut dice = Dice::scripted(bytes);
    if dice.below(4) == 0 { check::<f32>(&mut dice) } else { check::<f64>(&mut dice) }
});
