//! Derivatives and integrals.

mod bounds;
mod jacobians;
mod printing;

use std::f64::consts::PI;

use expr_core::builtins::Builtin;
use exprforge::{Compiler, DiagnosticKind, Dialect, Formula, Function, Symbols};

use crate::common::{close, compilers};

/// Compares the symbolic derivative by `x` with finite differences.
fn check(f: &Formula, inputs: &[f64]) {
    let exact = f.derivative("x").unwrap_or_else(|error| panic!("{error}")).eval(inputs).unwrap();
    let estimate = f.evaluation().inputs(inputs).differentiate("x", 1).unwrap();
    assert!(
        (exact - estimate.value).abs() <= 1e-7 * exact.abs().max(1.0),
        "{}: {exact}, but {estimate:?} at {inputs:?}",
        f.source()
    );
}

#[test]
fn every_scalar_built_in_has_the_right_derivative() {
    let mut checked = 0;
    for builtin in Builtin::all().filter(|builtin| builtin.is_in(Dialect::ExprTk)) {
        let count = builtin.parameters().map_or(0, |parameters| parameters.split(',').count());
        let arguments = ["0.7x", "y - x/3", "x x + 0.9", "3.1 - x"]
            .into_iter()
            .cycle()
            .take(count)
            .collect::<Vec<_>>()
            .join(", ");
        let Ok(f) =
            exprforge::compile(&format!("{}({arguments})", builtin.names()[0]), &["x", "y"])
        else {
            continue;
        };
        for inputs in [[0.37, 1.9], [1.83, 0.95], [-0.61, 2.3], [0.01, 0.4]] {
            if builtin.names()[0] != "rand" && f.eval(&inputs).is_ok_and(f64::is_finite) {
                check(&f, &inputs);
                checked += 1;
            }
        }
    }
    assert!(checked > 600, "{checked}");
}

#[test]
fn derivatives_pass_through_statements_vectors_and_functions() {
    for compiler in compilers() {
        let compiler = compiler
            .define("raise", &["a", "n"], "n > 0 ? a * raise(a, n - 1) : 1")
            .unwrap()
            .function("host", f64::cbrt);
        for source in [
            "x^y + y^x + 2^x + x^-3 + x % 0.3 + 7 % x",
            "var a := x y; if (x > 1) { a *= sin(a) } else { y += a^2 }; x := a + y; x x",
            "sqrt(y > 9 ? y : 0) + switch { case x < 1: exp(x); default: log(x) }",
            "var v[3] := {x, y, x^2}; var u[12] := [x : y]; u[1] := v[2] * 3; u *= v; sum(sin(u)) + max(v) + mul(v) + dot(u, v) + avg(x > 1 ? v : u)",
            "var v[3] := {x, 0, 2}; v[1] := x - 0.4; mul(v)",
            "var v[3] := {x, 2x - 0.8, x - 0.4}; mul(v)",
            "raise(2x, 4) + host(y) * x + ('a' < 'b')",
        ] {
            let f = compiler.compile(source, &["x", "y"]).unwrap();
            for inputs in [[0.4, 1.7], [1.3, 0.6]] {
                check(&f, &inputs);
                check(&f.derivative("x").unwrap(), &inputs);
            }
        }
    }
}

#[test]
fn derivatives_pass_through_loops() {
    for compiler in compilers() {
        let body =
            "var p := 1; for (var i := 0; i < n; i += 1) { if (p > 9) return [p]; p *= a }; p";
        let compiler = compiler.define("raise", &["a", "n"], body).unwrap();
        for source in [
            "while (x < 9) { x *= 1 + y }",
            "var r := y; repeat r := (r + x / r) / 2; until (abs(r r - x) < 1e-14); r",
            "var a := 1; var b := 1; for (var i := 0; i < 30; i += 1) { a += b / 50; b := sin(a + x) }; a",
            "var s := 0; for (var i := 0; i < 40; i += 1) { if (i % 3) continue; if (s > 2) break; s += x^2 / (i + 1) }; s",
            "var v[20] := [y]; for (var i := 1; i < 20; i += 1) { v[i] := sin(x v[i - 1]) }; reverse(v); sum(v^2) + v[3]",
            "raise(x + 2, 7) + raise(x, 3)",
        ] {
            let f = compiler.compile(source, &["x", "y"]).unwrap();
            for inputs in [[0.41, 1.7], [1.3, 0.6]] {
                check(&f, &inputs);
                check(&f.derivative("x").unwrap(), &inputs);
            }
        }
    }
}

#[test]
fn a_derivative_has_the_outputs_of_its_formula() {
    for compiler in compilers() {
        let source = "var v[2] := {x^3, 7}; if (x < 0) return [-x, 0, x y]; return [x^2, v]";
        let slopes = compiler.compile(source, &["x", "y"]).unwrap().derivative("x").unwrap();
        for (x, want) in [(2.0, [4.0, 12.0, 0.0]), (-2.0, [-1.0, 0.0, 5.0])] {
            let mut out = [f64::NAN; 3];
            slopes.eval_into(&[x, 5.0], &mut out).unwrap();
            assert_eq!(out, want);
        }
    }
}

#[test]
fn a_closure_can_bring_its_derivatives() {
    let cosine = Function::new(f64::cos).with_derivative(0, |x: f64| -x.sin());
    let sine = Function::new(f64::sin).with_derivative(0, cosine);
    let scale = |unit: &str| if unit == "km" { 1000.0 } else { 1.0 };
    let area = Function::typed(move |unit: &str, side: f64| scale(unit) * side * side)
        .with_derivative(1, Function::typed(move |unit: &str, side: f64| scale(unit) * 2.0 * side));
    let product = Function::new(|a: f64, b: f64| a * b)
        .with_derivative(0, exprforge::compile("b", &["a", "b"]).unwrap());
    for compiler in compilers() {
        let compiler = compiler.function("sine", sine.clone()).function("area", area.clone());
        let compiler = compiler.function("times", product.clone());
        let compile = |source: &str| compiler.compile(source, &["x", "y"]).unwrap();
        for source in ["area('km', x y)", "times(x^2, y)", "var v[30] := [x : y]; sum(sine(v))"] {
            check(&compile(source), &[0.4, 1.7]);
        }
        let slope = compile("sine(x y)^2").derivative("x").unwrap();
        check(&slope, &[0.4, 1.7]);
        for refused in [compile("times(y, x)"), slope.derivative("x").unwrap()] {
            assert_eq!(
                refused.derivative("x").unwrap_err().kind(),
                DiagnosticKind::NotDifferentiable
            );
        }
    }
}

#[test]
fn flat_ground_has_no_slope() {
    for (source, x) in [
        ("sqrt(max(x, 0))", -1.0),
        ("1 / (1 + exp(-x))", -800.0),
        ("x sqrt(x)", 0.0),
        ("sqrt(x > 0 ? x : 0) + log(clamp(0, x, 1))", -1.0),
        ("atan(exp(x)) + tanh(exp(x))", 800.0),
        ("exp(-1 / x^2)", 0.0),
        ("y sqrt(x) + x^y + y^(x + 2)", 0.0),
        ("hypot(x, y) + max(x - 1, 0)^0.3 + asin(min(x + 2, 1))", 0.0),
        ("var v[40] := [x]; sum(sqrt(v * (v > 0))) + sum(1 / (1 + exp(-v)))", -800.0),
        ("flat(x) + steep(max(x, 0))", -1.0),
        ("var s := x; for (var i := 0; i < 30; i += 1) { s := sqrt(max(s, 0)) }", -1.0),
    ] {
        for compiler in compilers() {
            let compiler = compiler.define("flat", &["a"], "sqrt(max(a, 0))").unwrap();
            let steep = Function::new(f64::sqrt).with_derivative(0, |a: f64| 0.5 / a.sqrt());
            let f = compiler.function("steep", steep).compile(source, &["x", "y"]).unwrap();
            let slope = f.derivative("x").unwrap();
            let (xs, mut rows) = ([x; 9], [f64::NAN; 9]);
            let columns = [exprforge::Input::Column(&xs), exprforge::Input::Column(&[0.0; 9])];
            slope.eval_batch(&columns, &mut rows).unwrap();
            assert_eq!((slope.eval(&[x, 0.0]).unwrap(), rows), (0.0, [0.0; 9]), "{source}");
        }
    }
    assert_eq!(exprforge::derivative!("x sqrt(x) + sqrt(max(x - 1, 0))", x = 0.0), 0.0);
    let steep = exprforge::compile("sqrt(x)", &["x"]).unwrap().derivative("x").unwrap();
    assert!(steep.eval(&[0.0]).unwrap() == f64::INFINITY && steep.eval(&[-1.0]).unwrap().is_nan());
}

#[test]
fn a_derivative_is_a_formula_like_any_other() {
    let f = exprforge::compile("x > 0 ? x^2 sin(y) : -x", &["x", "y"]).unwrap();
    let gradient = f.gradient().unwrap();
    assert_eq!(
        gradient.iter().map(|slope| slope.eval(&[3.0, 0.0]).unwrap()).collect::<Vec<_>>(),
        [0.0, 9.0]
    );
    let reparsed = exprforge::compile(&gradient[1].to_string(), &["x", "y"]).unwrap();
    let called = Compiler::new()
        .function("slope", &gradient[1])
        .compile("slope(x, y)", &["x", "y"])
        .unwrap();
    assert!([reparsed, called].iter().all(|g| g.eval(&[3.0, 0.0]).unwrap() == 9.0));
    let power = Compiler::new()
        .dialect(Dialect::FParser)
        .compile("if(n > 0, x * eval(x, n - 1), 1)", &["x", "n"])
        .unwrap();
    assert_eq!(power.derivative("x").unwrap().eval(&[2.0, 3.0]).unwrap(), 12.0);
}

#[test]
fn a_tables_scalar_can_be_the_variable() {
    let mut symbols = Symbols::new();
    symbols.add("t", 2.0).unwrap();
    let f = Compiler::new()
        .symbols(&symbols)
        .define("g", &["a"], "a t^2")
        .unwrap()
        .compile("g(t)", &[])
        .unwrap();
    assert_eq!(f.derivative("t").unwrap().eval_in(&mut symbols).unwrap(), 12.0);
    assert!(close(f.evaluation().symbols(&symbols).integrate("t", 0.0, 2.0).unwrap().value, 4.0));
}

#[test]
fn what_has_no_derivative_is_refused() {
    let compiler = Compiler::new().function("host", f64::cbrt);
    for source in ["host(x)", "'text'", "var v[2] := [x]; sort(v); v[0]"] {
        assert_eq!(
            compiler.compile(source, &["x"]).unwrap().derivative("x").unwrap_err().kind(),
            DiagnosticKind::NotDifferentiable
        );
    }
    assert_eq!(
        compiler.compile("x", &["x"]).unwrap().derivative("y").unwrap_err().kind(),
        DiagnosticKind::UnknownName
    );
}

#[test]
fn integrals_lie_within_their_error() {
    let infinity = f64::INFINITY;
    for (source, from, to, want, accuracy) in [
        ("x^22", 0.0, 1.0, 1.0 / 23.0, 1e-14),
        ("sqrt(1 - x^2)", -1.0, 1.0, PI / 2.0, 1e-12),
        ("abs(x - 0.3)", 1.0, 0.0, -0.29, 1e-12),
        ("log(x)", 0.0, 1.0, -1.0, 1e-12),
        ("sin(100x)", 0.0, 2.0, (1.0 - 200f64.cos()) / 100.0, 1e-12),
        ("exp(-x^2)", -infinity, infinity, PI.sqrt(), 1e-12),
        ("1 / x^2", 2.0, infinity, 0.5, 1e-12),
    ] {
        let estimate = exprforge::compile(source, &["x"])
            .unwrap()
            .evaluation()
            .inputs(&[0.0])
            .integrate("x", from, to)
            .unwrap();
        assert!(
            (estimate.value - want).abs() <= estimate.error && estimate.error < accuracy,
            "{source}: {estimate:?}"
        );
    }
    let divergent = exprforge::compile("1 / x", &["x"])
        .unwrap()
        .evaluation()
        .inputs(&[0.0])
        .integrate("x", 0.0, 1.0)
        .unwrap();
    assert!(divergent.error > 0.1 || divergent.error.is_nan());
}

#[test]
fn numerical_derivatives_lie_within_their_error() {
    for (source, at) in [
        ("sin(x)", 0.0),
        ("sin(1000x)", 0.3),
        ("sin(x)", 1e5),
        ("log(x)", 1e-4),
        ("exp(x) / (1 + x^2)", 2.0),
        ("x^2", 1e8),
    ] {
        let f = Compiler::new().checked(true).compile(source, &["x"]).unwrap();
        let mut exact = f.clone();
        for order in 1..=3 {
            exact = exact.derivative("x").unwrap();
            let (want, estimate) = (
                exact.eval(&[at]).unwrap(),
                f.evaluation().inputs(&[at]).differentiate("x", order).unwrap(),
            );
            assert!(
                (estimate.value - want).abs() <= estimate.error
                    && estimate.error < 1e-4 * want.abs().max(1.0),
                "{source} {order}: {want} {estimate:?}"
            );
        }
    }
}

#[test]
fn an_integral_admits_a_bad_bound_or_a_slow_singularity() {
    let integral = |source: &str, to: f64| {
        let f = exprforge::compile(source, &["x"]).unwrap();
        f.evaluation().inputs(&[0.0]).integrate("x", 0.0, to).unwrap()
    };
    assert!(integral("x", f64::NAN).value.is_nan());
    for (source, want) in [("x^-0.99", 100.0), ("(1 - x)^-0.9", 10.0), ("x < 1/3", 1.0 / 3.0)] {
        let area = integral(source, 1.0);
        assert!((area.value - want).abs() <= area.error, "{source}: {area:?}");
    }
    assert!(integral("x < 1/3", 1.0).error < 1e-9);
    let divergent = integral("1 / x", 1.0);
    assert!(divergent.error > divergent.value, "{divergent:?}");
}
