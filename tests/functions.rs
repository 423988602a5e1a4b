//! The functions that ExprTk lacks: their accuracy, and that they take over no name.

mod common;

use common::{assert_none, compilers};
use exprforge::{
    Compiler, DiagnosticKind, EvalErrorKind, Input, Math, SymbolKind, Symbols, derivative, expr,
};

/// The formula, its inputs, and from mpmath its value and its two derivatives.
fn recorded() -> impl Iterator<Item = (&'static str, [f64; 2], [f64; 3])> {
    include_str!("recorded/functions.tsv").lines().map(|line| {
        let (source, numbers) = line.split_once('\t').unwrap();
        let numbers: Vec<f64> = numbers.split('\t').map(|text| text.parse().unwrap()).collect();
        (source, [numbers[0], numbers[1]], [numbers[2], numbers[3], numbers[4]])
    })
}

/// The relative errors that the function reference allows.
fn tolerance(source: &str) -> f64 {
    match source.split('(').next().unwrap() {
        "beta" | "besselj" | "bessely" => 1e-12,
        _ => 1e-14,
    }
}

#[test]
fn values_agree_with_mpmath() {
    let (rows, mut failures) = (recorded().collect::<Vec<_>>(), Vec::new());
    for (compiler, math) in
        compilers().into_iter().flat_map(|it| [(it.clone(), Math::Platform), (it, Math::Portable)])
    {
        for rows in rows.chunk_by(|a, b| a.0 == b.0) {
            let formula = compiler.clone().math(math).compile(rows[0].0, &["x", "y"]).unwrap();
            let [xs, ys]: [Vec<f64>; 2] =
                [0, 1].map(|at| rows.iter().map(|row| row.1[at]).collect());
            let mut batch = vec![0.0; rows.len()];
            formula.eval_batch(&[Input::Column(&xs), Input::Column(&ys)], &mut batch).unwrap();
            for ((source, inputs, [want, ..]), in_batch) in rows.iter().zip(batch) {
                let got = [formula.eval(inputs).unwrap(), in_batch];
                let is_close = |got: &f64| (got - want).abs() <= tolerance(source) * want.abs();
                if !got.iter().all(is_close) {
                    failures
                        .push(format!("{source} at {inputs:?}, {math:?}: {got:?}, not {want:e}"));
                }
            }
        }
    }
    assert_none(&failures);
}

#[test]
fn derivatives_agree_with_mpmath() {
    let (rows, mut failures) = (recorded().collect::<Vec<_>>(), Vec::new());
    for rows in rows.chunk_by(|a, b| a.0 == b.0) {
        let formula = exprforge::compile(rows[0].0, &["x", "y"]).unwrap();
        for (column, by) in [(1, "x"), (2, "y")] {
            let slope = formula.derivative(by).unwrap();
            for (source, inputs, results) in rows {
                let (got, want) = (slope.eval(inputs).unwrap(), results[column]);
                // A slope that is tiny beside its function is what is left of a cancellation.
                let noise = 1e-13 * results[0].abs() / inputs[column - 1].abs().clamp(1.0, 1e3);
                let is_close = (got - want).abs() <= 1e-11 * want.abs() + noise;
                if !is_close {
                    failures.push(format!("{source} by {by} at {inputs:?}: {got:e}, not {want:e}"));
                }
            }
        }
    }
    assert_none(&failures);
}

#[test]
fn whole_number_functions_are_steps() {
    let source = "gcd(x, 4) + lcm(x, 4) + bitand(x, 3) + bitor(x, 3) + bitxor(x, 3) + argmax(x, 1)";
    let slope = exprforge::compile(source, &["x"]).unwrap().derivative("x").unwrap();
    assert_eq!(slope.eval(&[6.0]).unwrap(), 0.0);
}

#[test]
fn vectors_of_the_host_may_be_empty_or_of_the_wrong_size() {
    for compiler in compilers() {
        let mut symbols = Symbols::new();
        symbols.add("none", Vec::<f64>::new()).unwrap();
        symbols.add("pair", [1.0, 2.0]).unwrap();
        let compiler = compiler.symbols(&symbols);
        let mut eval = |source: &str| compiler.compile(source, &[]).unwrap().eval_in(&mut symbols);
        for name in ["median", "variance", "stddev", "pvariance", "argmin", "argmax"] {
            assert!(eval(&format!("{name}(none)")).unwrap().is_nan(), "{name}");
        }
        assert_eq!(eval("norm(none) + sum(cumsum(none))").unwrap(), 0.0);
        for source in ["cross(pair, pair)[0]", "interp(1, none, none)", "interp(1, pair, none)"] {
            assert_eq!(
                eval(source).unwrap_err().kind(),
                EvalErrorKind::InvalidArgument,
                "{source}"
            );
        }
    }
}

#[test]
fn checked_arithmetic_refuses_only_what_has_no_value() {
    let compiler = Compiler::<f64>::new().checked(true);
    let eval = |source: &str, x: f64| compiler.compile(source, &["x"]).unwrap().eval(&[x]);
    let defined = "copysign(1, x) + acot(x) + lcm(x, x) + norm(x, x) + interp(x, [0, 0], [1, 2])";
    assert_eq!(eval(defined, 0.0).unwrap(), 3.0 + std::f64::consts::FRAC_PI_2);
    for source in ["asec(x)", "acsc(x)", "acoth(x)", "asech(-x)"] {
        assert_eq!(eval(source, 0.5).unwrap_err().kind(), EvalErrorKind::TrigDomain, "{source}");
    }
}

#[test]
fn the_hosts_names_win() {
    let compiler =
        Compiler::<f64>::new().function("lerp", |a, b, t| a + b + t).constant("Beta", 2.0);
    let formula = compiler.compile("gamma(x + 1) + lerp(1, 2, 3) + beta(x)", &["gamma", "x"]);
    assert_eq!(formula.unwrap().eval(&[10.0, 3.0]).unwrap(), 52.0);

    let error = exprforge::compile("2 beta", &[]).unwrap_err();
    assert_eq!(error.kind(), DiagnosticKind::UnknownName);
}

#[test]
fn discovered_inputs_win() {
    let eval = |source: &str, inputs: &[f64]| {
        Compiler::new().discover(source).unwrap().eval(inputs).unwrap()
    };
    assert_eq!(eval("beta x", &[10.0, 3.0]), 30.0);
    assert_eq!(eval("gamma(x + 1) + gamma", &[10.0, 3.0]), 50.0);
    assert_eq!(eval("gamma + gamma(x + 1)", &[10.0, 3.0]), 50.0);
    assert_eq!(eval("gamma(x + 1)", &[3.0]), 6.0);
    assert_eq!(eval("tau + nan", &[10.0, 3.0]), 13.0);
}

#[test]
fn a_resolver_is_asked_first() {
    let mut symbols = Symbols::new();
    let formula =
        Compiler::new().resolve("gamma(4) + cbrt(8)", &mut symbols, |name, kind, symbols| {
            assert_eq!(kind, SymbolKind::Function);
            if name == "gamma" {
                symbols.add(name, 10.0).unwrap();
            }
        });
    assert_eq!(formula.unwrap().eval_in(&mut symbols).unwrap(), 42.0);

    let formula = Compiler::new().resolve("tau", &mut symbols, |name, _, symbols| {
        symbols.add(name, 0.5).unwrap();
    });
    assert_eq!(formula.unwrap().eval_in(&mut symbols).unwrap(), 0.5);
}

#[test]
fn rusts_names_win_in_the_macros() {
    const BETA: f64 = 2.0;
    fn lerp(a: f64, b: f64, t: f64) -> f64 {
        a + b + t
    }
    let (gamma, x) = (10.0, 3.0);
    assert_eq!(expr!("gamma(x + 1) + lerp(1, 2, 3) + BETA(x)"), 52.0);
    assert_eq!(
        expr!(
            #[builtins]
            "gamma(x + 1) + gamma"
        ),
        16.0
    );
    assert_eq!(expr!(#[builtins] "lerp(1, 2, 3)", lerp: fn), 6.0);
    assert_eq!(
        derivative!(
            #[builtins]
            "lerp(1, 5, x)",
            x
        ),
        4.0
    );
}

#[test]
fn the_macros_call_what_is_imported() {
    use exprforge::functions::{cbrt, gcd, interp, median, r#where};
    let (x, v) = (8.0_f32, [1.0_f32, 9.0, 17.0]);
    assert_eq!(expr!("cbrt(x) + where(x > 9, 1, gcd(x, 12))"), 6.0);
    assert_eq!(
        expr!("median(v) + interp(x, v, v)", median: fn(vector), interp: fn(scalar, vector, vector)),
        17.0
    );
    assert!(gcd(1.5_f64, 2.0).is_nan());
}
