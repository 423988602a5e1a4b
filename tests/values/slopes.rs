//! Slopes where a value overflows, and at corners and ties.

use exprforge::{Compiler, derivative};

use crate::common::{assert_none, compilers};
use crate::engines::results;

const NAMES: [&str; 4] = ["x", "y", "z", "w"];

/// The slope by `x` in every engine, and from a gradient, which is computed in reverse.
fn slopes(source: &str, x: f64, y: f64) -> Vec<(String, f64)> {
    let row = vec![x, y, 0.0, 0.0];
    let compile = |compiler: &Compiler| compiler.compile(source, &NAMES).unwrap();
    let forward = |compiler: &Compiler| compile(compiler).derivative("x").unwrap();
    let found = results(&Compiler::new(), forward, std::slice::from_ref(&row));
    let reverse = compilers().into_iter().map(|compiler| {
        let mut gradient = [0.0; 4];
        compile(&compiler).jacobian(&NAMES).unwrap().eval_into(&row, &mut gradient).unwrap();
        ("reverse".to_owned(), gradient[0])
    });
    found.into_iter().map(|(engine, slopes)| (engine, slopes[0])).chain(reverse).collect()
}

/// Each case is a formula, x, y and the true slope.
fn check(cases: &[(&str, f64, f64, f64)], may_be_nan: bool) {
    let mut failures = Vec::new();
    for &(source, x, y, want) in cases {
        for (engine, got) in slopes(source, x, y) {
            let is_right = got == want || (got / want - 1.0).abs() <= 1e-12;
            if !(is_right || may_be_nan && got.is_nan()) {
                failures.push(format!("{source} at {x}, {y}, {engine}: {got}, not {want}"));
            }
        }
    }
    assert_none(&failures);
}

#[test]
fn an_overflow_makes_up_no_slope() {
    let half = 355_f64.exp() / 2.0;
    check(
        &[
            ("log(1 + exp(x))", 710.0, 0.0, 1.0),
            ("x + log1p(exp(x))", 710.0, 0.0, 2.0),
            ("log2(2^x + y)", 1100.0, 1.0, 1.0),
            ("log10(10^x + 1)", 400.0, 0.0, 1.0),
            ("logn(3^x + 1, 3)", 700.0, 0.0, 1.0),
            ("log(cosh(x))", 800.0, 0.0, 1.0),
            ("log(1e300 x)", 1e10, 0.0, 1e-10),
            ("asinh(exp(x))", 710.0, 0.0, 1.0),
            ("acosh(exp(x))", 710.0, 0.0, 1.0),
            ("sqrt(1 + x^2)", 1e200, 0.0, 1.0),
            ("sqrt(exp(x))", 710.0, 0.0, half),
            ("exp(x)^0.5", 710.0, 0.0, half),
            ("exp(2x)^0.25", 710.0, 0.0, half),
            ("exp(x)^y", 710.0, 0.5, half),
            ("root(exp(x), 2)", 710.0, 0.0, half),
            ("cbrt(x^3)", 1e200, 0.0, 1.0),
            ("log(hypot(exp(x), 1))", 710.0, 0.0, 1.0),
            ("exp(x + 355) / exp(x / 2 + 355)", 710.0, 0.0, half),
        ],
        true,
    );
}

#[test]
fn a_function_that_levels_off_has_the_slope_zero() {
    check(
        &[
            ("1 / (1 + exp(-x))", -800.0, 0.0, 0.0),
            ("x / (1 + exp(-x))", -800.0, 0.0, 0.0),
            ("(1 + exp(-x))^-1", -800.0, 0.0, 0.0),
            ("(1 + exp(-x))^y", -800.0, -1.5, 0.0),
            ("1 / sqrt(1 + exp(-x))", -1600.0, 0.0, 0.0),
            ("atan(exp(x))", 800.0, 0.0, 0.0),
            ("atan2(exp(x), 1)", 800.0, 0.0, 0.0),
            ("atan2(x, exp(y))", 1.0, 800.0, 0.0),
            ("erf(exp(x))", 800.0, 0.0, 0.0),
            ("exp(-exp(x))", 800.0, 0.0, 0.0),
            ("x tanh(log(1 + exp(x)))", 800.0, 0.0, 1.0),
            ("sqrt(max(x, 0))", -1.0, 0.0, 0.0),
            ("x sqrt(x)", 0.0, 0.0, 0.0),
        ],
        false,
    );
}

#[test]
fn roots_at_zero_and_medians_at_ties() {
    check(
        &[
            ("root(x, y)", 0.0, 1.0, 1.0),
            ("root(x, 1)", 0.0, 0.0, 1.0),
            ("root(x, y)", 0.0, 0.5, 0.0),
            ("root(x, 3)", 0.0, 0.0, f64::INFINITY),
            ("median(x, y)", 1.0, 1.0, 0.5),
            ("median(y, x)", 1.0, 1.0, 0.5),
            ("median(5, y, -3, x)", 1.0, 1.0, 0.5),
            ("median([x, x, y, y])", 1.0, 1.0, 0.5),
            ("median(x, x)", 1.0, 0.0, 1.0),
            ("median(x, y, x)", 1.0, 4.0, 1.0),
            ("logaddexp(x, y)", 3.0, 3.0, 0.5),
            ("logaddexp(x, x)", 3.0, 0.0, 1.0),
        ],
        false,
    );
}

#[test]
fn the_macros_follow_the_same_rules() {
    let (x, tiny): (f64, f64) = (710.0, 1e-200);
    assert!(derivative!("log(1 + exp(x))", x).is_nan());
    assert_eq!(derivative!("1 / (1 + exp(x))", x), 0.0);
    assert_eq!(
        derivative!(
            #[builtins]
            "softplus(x)",
            x
        ),
        1.0
    );
    assert_eq!(
        derivative!(
            #[builtins]
            "asech(tiny)",
            tiny
        ),
        -1e200
    );
}
