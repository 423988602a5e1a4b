//! `piecewise`, `sigmoid`, `softplus` and `logaddexp`, and that they take over no name.

use exprforge::{Compiler, expr};

use crate::common::same;
use crate::engines::of_pairs;

#[test]
fn infinities_and_nan() {
    let (inf, nan) = (f64::INFINITY, f64::NAN);
    for (source, x, y, want) in [
        ("sigmoid(x)", inf, 0.0, 1.0),
        ("sigmoid(x)", -inf, 0.0, 0.0),
        ("sigmoid(x)", nan, 0.0, nan),
        ("softplus(x)", inf, 0.0, inf),
        ("softplus(x)", -inf, 0.0, 0.0),
        ("softplus(x)", nan, 0.0, nan),
        ("logaddexp(x, y)", inf, inf, inf),
        ("logaddexp(x, y)", -inf, -inf, -inf),
        ("logaddexp(x, y)", -inf, inf, inf),
        ("logaddexp(x, y)", 2.0, -inf, 2.0),
        ("logaddexp(x, y)", nan, inf, nan),
        ("logaddexp(x, y)", 1.0, nan, nan),
    ] {
        for (engine, got) in of_pairs(source, false, &[[x, y]]) {
            assert!(same(got[0], want), "{source} at {x}, {y}, {engine}: {got:?}");
        }
    }
}

#[test]
fn second_derivatives_at_zero() {
    for (source, want) in [("softplus(x)", 0.25), ("sigmoid(x)", 0.0), ("logaddexp(x, 0)", 0.25)] {
        let slope = exprforge::compile(source, &["x"]).unwrap().derivative("x").unwrap();
        assert_eq!(slope.derivative("x").unwrap().eval(&[0.0]).unwrap(), want, "{source}");
    }
}

#[test]
fn a_piecewise_slope_is_that_of_its_piece() {
    let formula = exprforge::compile("piecewise(sqrt(-x), x < 0, x^2, x < 5, 3x)", &["x"]).unwrap();
    let slope = formula.derivative("x").unwrap();
    assert_eq!([-4.0, 2.0, 7.0].map(|x| slope.eval(&[x]).unwrap()), [-0.25, 4.0, 3.0]);
}

#[test]
fn a_name_of_the_user_wins() {
    for name in ["piecewise", "sigmoid", "softplus", "logaddexp"] {
        let source = format!("{name}(3)");
        let product = exprforge::compile(&source, &[name]).unwrap();
        assert_eq!(product.eval(&[2.0]).unwrap(), 6.0);
        let own = Compiler::new().function(name, |x: f64| -x).compile(&source, &[]).unwrap();
        assert_eq!(own.eval(&[]).unwrap(), -3.0);
    }
    fn sigmoid(x: f64) -> f64 {
        -x
    }
    let (softplus, x): (f64, f64) = (2.0, 3.0);
    assert_eq!(expr!("sigmoid(x) + softplus(x)"), 3.0);
}

#[test]
fn a_macro_imports_them() {
    use exprforge::functions::{logaddexp, piecewise, sigmoid, softplus};
    let x: f64 = 800.0;
    assert_eq!(
        expr!("sigmoid(x) + softplus(x) + logaddexp(x, 0) + piecewise(1, x < 0, 2)"),
        1603.0
    );
}
