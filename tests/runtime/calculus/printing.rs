//! Derivatives as text.

use exprforge::{Backend, Compiler, Feature, Function, Symbols};

use super::jacobians::outputs;
use crate::common::generate::{Dice, program};
use crate::common::{DIALECTS, NAMES, assert_none, close};

/// The text of the derivative by `x`, which must compile to the same values.
fn printed(compiler: &Compiler, source: &str) -> String {
    let slope = compiler.compile(source, &NAMES).unwrap().derivative("x").unwrap();
    let text = slope.to_string();
    let again = compiler.compile(&text, &NAMES).unwrap_or_else(|error| panic!("{text}\n{error}"));
    assert!(again.warnings().is_empty(), "{text}\n{:?}", again.warnings());
    for inputs in [[0.37, 1.9, 3.0, 0.5], [1.83, 0.95, -1.0, 2.0]] {
        let [got, want] = [&again, &slope].map(|formula| outputs(formula, &inputs).unwrap());
        let agree = got.len() == want.len() && got.iter().zip(&want).all(|(a, b)| close(*a, *b));
        assert!(agree, "{source}: {got:?}, not {want:?}, from\n{text}");
    }
    text
}

fn expect(compiler: &Compiler, cases: &[(&str, &str)]) {
    let failure = |(source, want): &(&str, &str)| {
        Some(printed(compiler, source))
            .filter(|got| got != want)
            .map(|got| format!("{source}: {got}"))
    };
    assert_none(&cases.iter().filter_map(failure).collect::<Vec<_>>());
}

#[test]
fn a_derivative_reads_as_in_a_textbook() {
    expect(
        &Compiler::new(),
        &[
            ("x^3", "3 x^2"),
            ("y", "0"),
            ("x^2 + 3 x + 1", "2 x + 3"),
            ("y x^2 - x / 3", "2 x y - 1 / 3"),
            ("0.1 x^3", "0.3 x^2"),
            ("1 / x", "-1 / x^2"),
            ("x / (1 + y)", "1 / (1 + y)"),
            ("sqrt(x)", "1 / (2 sqrt(x))"),
            ("x^2.5", "2.5 x^1.5"),
            ("x^y", "y x^(y - 1)"),
            ("2^x", "log(2) * 2^x"),
            ("x sin(x)", "sin(x) + x cos(x)"),
            ("cos(2 pi x)", "-2 pi sin(2 pi x)"),
            ("exp(-x^2 / 2)", "-x exp(-x^2 / 2)"),
            ("log(x^2 + 1)", "2 x / (x^2 + 1)"),
            ("(x + y)^2", "2 (x + y)"),
            ("erf(x)", "2 exp(-x^2) / sqrt(pi)"),
            ("sin(x)^2 + cos(x)^2", "0"),
            ("abs(x)", "sign(x)"),
            ("x > 1 ? x^2 : -x", "x > 1 ? 2 x : -1"),
            ("sqrt(max(x, 0))", "x >= 0 ? 1 / (2 sqrt(max(x, 0))) : 0"),
            ("var t := x y; if (t > 1) { t *= t }; t", "x y > 1 ? 2 x y^2 : y"),
            ("var s := 0; for (var i := 1; i < 4; i += 1) { s += x x / i }", "11 x / 3"),
            ("return [x y, x^2]", "return [y, 2 x]"),
            ("[x y, x^2]", "[y, 2 x]"),
        ],
    );
    let single = Compiler::<f32>::new().compile("0.1 x^3 + sin(pi x)", &["x"]).unwrap();
    assert_eq!(single.derivative("x").unwrap().to_string(), "0.3 x^2 + pi cos(pi x)");
}

#[test]
fn the_compiler_that_made_a_derivative_reads_it() {
    let [_, _, fparser, tinyexpr, ..] = DIALECTS.map(|dialect| Compiler::new().dialect(dialect));
    expect(&fparser, &[("if(x > 1, 0 - x^3, 2^x)", "if(x > 1, -(3 * x^2), log(2) * 2^x)")]);
    expect(&tinyexpr.separators(',', ';'), &[("atan2(x; 2) + 2,5 * x", "2 / (x^2 + 4) + 2,5")]);
    expect(&Compiler::new().degrees(true), &[("sin(x)", "pi cos(x) / 180")]);
    expect(&Compiler::new().checked(true), &[("log(x)", "1 / x")]);
    expect(&Compiler::new().disable(Feature::ImplicitMultiplication), &[("x^3", "3 * x^2")]);
    expect(&Compiler::new().constant("Pi", 3.0), &[("4 atan(1) x", "3.141592653589793")]);
    let labelled = exprforge::compile("`flow rate`^2", &["flow rate"]).unwrap();
    assert_eq!(labelled.derivative("flow rate").unwrap().to_string(), "2 `flow rate`");
}

#[test]
fn functions_are_written_out_or_their_derivatives_named() {
    let compiler = Compiler::new()
        .function("wave", Function::new(f64::sin).with_derivative(0, f64::cos))
        .define("cube", &["a"], "a^3")
        .unwrap()
        .define("raise", &["a", "n"], "n > 0 ? a * raise(a, n - 1) : 1")
        .unwrap();
    expect(
        &compiler,
        &[
            ("cube(2 x)", "24 x^2"),
            ("wave(x y)", "y wave_d1(x y)"),
            ("raise(x, 3)", "raise_d1(x, 3)"),
        ],
    );
    for unknown in ["wave_d2(x)", "wave_d1_d1(x)", "y_d1(x)", "cube_d0(x)"] {
        assert!(compiler.compile(unknown, &NAMES).is_err(), "{unknown}");
    }
}

#[test]
fn a_tables_vectors_stay_vectors() {
    let mut table = Symbols::new();
    table.add("u", vec![1.0, 2.0, 3.0]).unwrap();
    table.add("v", vec![5.0, 7.0]).unwrap();
    let compiler = Compiler::new().symbols(&table);
    for (source, want) in [
        ("sum(exp(x u))", "sum(u exp(x u))"),
        ("sum(x u + v)", "sum(u + 0 v)"),
        ("u[1] x^2 / v[]", "2 x u[1] / v[]"),
    ] {
        let slope = compiler.compile(source, &["x"]).unwrap().derivative("x").unwrap();
        assert_eq!(slope.to_string(), want);
        let [got, want] = [compiler.compile(want, &["x"]).unwrap(), slope]
            .map(|formula| formula.evaluation().inputs(&[0.3]).symbols(&table).eval().unwrap());
        assert!(close(got, want), "{source}");
    }
}

#[test]
fn loops_and_long_derivatives_compile_again() {
    for source in [
        "while (x < 9) { x *= 1 + y }",
        "var s := 0; for (var i := 0; i < 40; i += 1) { if (i % 3) continue; if (s > 9) return [s, x]; s += x^2 / (i + 1) }; [s, y]",
        "var v[20] := [y]; for (var i := 1; i < 20; i += 1) { v[i] := sin(x v[i - 1]) }; sum(v^2)",
        "tgamma(x)",
    ] {
        printed(&Compiler::new(), source);
    }
    let chain = format!("var s := x; {} s", "s := sin(s) + cos(s y);".repeat(300));
    assert!(printed(&Compiler::new(), &chain).len() < 10 * chain.len());
}

#[test]
fn random_derivatives_compile_to_the_same_values() {
    let (count, mut compared) =
        (std::env::var("PROGRAMS").map_or(400, |it| it.parse().unwrap()), 0);
    let (inputs, mut failures) = ([1.37, -2.19, 3.11, 0.53], Vec::new());
    for (seed, dialect) in (0..count).zip(DIALECTS.into_iter().cycle()) {
        let source = program(&mut Dice::new(9 << 32 | seed), dialect.name());
        let compiler = Compiler::new().backend(Backend::Interpreter).dialect(dialect);
        let Ok(slope) = compiler.compile(&source, &NAMES).unwrap().derivative("x") else {
            continue;
        };
        let Ok(again) = compiler.compile(&slope.to_string(), &NAMES) else { continue };
        let [got, want] = [&again, &slope].map(|it| it.eval(&inputs).unwrap_or(f64::NAN));
        if got.abs() < 1e6 && want.abs() < 1e6 {
            compared += 1;
            failures.extend(
                ((got - want).abs() > 1e-6)
                    .then(|| format!("{got}, not {want}:\n{source}\n{slope}")),
            );
        }
    }
    assert_none(&failures);
    assert!(compared > count / 2, "only {compared} were compared");
}
