use exprforge::{const_expr, expr_fn, expr_table};

const R: f64 = 2.0;
const N: usize = 8;

const ROOT: f64 = const_expr!("1 + sqrt(R)");
const POWER: f64 = const_expr!(2^R);
const WAVE: [f64; N] = expr_table!("sin(i / N)", i in 0..8);
const PLATFORM: f64 = const_expr!(#[math = Platform] "sin(1)");

expr_fn! {
    const fn wave(t: f64) -> f64 { sin(t) }
    const fn sorted(v: &mut [f64]) -> f64 { sort(v) }
    const fn checked(t: f64) -> Result<f64, exprforge::EvalError> { t }
}

fn main() {}
