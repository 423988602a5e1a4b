//! `Formula::rename`, and where a dependency is used.

use std::collections::HashSet;

use exprforge::{Backend, Compiler, DiagnosticKind, Dialect, Formula, Function, Symbols};

use crate::common::generate::{Dice, program};
use crate::common::{DIALECTS, NAMES, assert_none};

const VALUES: [f64; 4] = [1.5, -2.25, 3.0, 0.5];

fn bits(formula: &Formula) -> Option<u64> {
    let value = formula.eval(&VALUES[..formula.inputs().len()]).ok()?;
    Some(if value.is_nan() { 0 } else { value.to_bits() })
}

/// The new text, which must compile to the same value.
fn renamed(compiler: &Compiler, source: &str, inputs: &[&str], old: &str, new: &str) -> String {
    let before = compiler.compile(source, inputs).unwrap_or_else(|error| panic!("{error}"));
    let text = before.rename(old, new).unwrap_or_else(|error| panic!("{source}: {error}"));
    let inputs: Vec<&str> = inputs.iter().map(|it| if *it == old { new } else { it }).collect();
    let after = compiler.compile(&text, &inputs).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(bits(&after), bits(&before), "{source} became {text}");
    text
}

#[test]
fn the_new_name_never_runs_into_its_neighbours() {
    for (source, new, want) in [
        ("2x + 1", "speed", "2speed + 1"),
        ("2x + 1", "e1", "2*e1 + 1"),
        ("2x+1", "e", "2*e+1"),
        ("2x−1", "E", "2*E−1"),
        ("2x + 1", "_1", "2*_1 + 1"),
        ("0x + 1", "x1", "0*x1 + 1"),
        ("0x + 1", "b1", "0*b1 + 1"),
        ("1.5x", "f", "1.5*f"),
        ("πx", "α", "π α"),
        ("πx", "_a", "π _a"),
        ("`x`.5", "a", "a .5"),
        ("`x``x`y", "a", "a a y"),
        ("if (y) 1; else`x`", "a", "if (y) 1; else a"),
        ("`x`and`x`", "a", "a and a"),
        ("x²x", "flow rate", "`flow rate`²`flow rate`"),
        ("x + X + ｘ + `X`", "a", "a + a + a + a"),
        ("x(y)", "a", "a(y)"),
        ("x(y) + x (y)", "gamma", "gamma*(y) + gamma * (y)"),
        ("y\nx;\nvar k := 1; x", "const", "y\nconst;\nvar k := 1; const"),
        ("x # x\n\t+ /* x */ 'x'[] // x", "a", "a # x\n\t+ /* x */ 'x'[] // x"),
        ("x + sum(x for x in 0..x)", "a", "a + sum(x for x in 0..a)"),
        ("y", "a", "y"),
        ("X", "x", "X"),
        ("x + y", "X", "X + y"),
    ] {
        assert_eq!(renamed(&Compiler::new(), source, &["x", "y"], "x", new), want);
    }
}

#[test]
fn a_name_that_is_taken_or_changes_the_reading_is_an_error() {
    let compiler = Compiler::new().constant("unused", 1.0).function("twice", |x: f64| 2.0 * x);
    for (source, new, at) in [
        ("x + y", "y", "y"),
        ("x + y", "Y", "y"),
        ("x", "Unused", ""),
        ("x", "twice", ""),
        ("{ var k := 1 }; x", "K", "k"),
        ("x + sum(k for k in 0..2)", "k", "k"),
        ("x + π", "PI", "π"),
        ("x + e", "E", "e"),
        ("x + gamma(y)", "gamma", "gamma"),
        ("x + 0x1", "x1", "0x1"),
        ("x + 0b10", "B10", "0b10"),
        ("x + 1.5f", "F", "1.5f"),
        ("x", "sin", ""),
        ("x", "While", ""),
        ("x", "2x", ""),
        ("x", "a`b", ""),
        ("x", "", ""),
    ] {
        let error = compiler.compile(source, &["x", "y"]).unwrap().rename("x", new).unwrap_err();
        assert_eq!(error.kind(), DiagnosticKind::InvalidName, "{error}");
        assert_eq!(&source[error.range()], at, "{error}");
    }
    for old in ["z", "sin", "pi"] {
        let error = compiler.compile("sin(pi x)", &["x"]).unwrap().rename(old, "a").unwrap_err();
        assert_eq!(error.kind(), DiagnosticKind::UnknownName, "{error}");
    }
}

#[test]
fn locals_and_the_hosts_names_can_be_renamed() {
    let source = "{ var k := 2; x += 3K }; var k[2] := [1]; for i in 0..2 { x += k[i] }";
    assert_eq!(
        renamed(&Compiler::new(), source, &["x"], "k", "e1"),
        "{ var e1 := 2; x += 3*e1 }; var e1[2] := [1]; for i in 0..2 { x += e1[i] }"
    );
    let mut table = Symbols::new();
    table.add("v", [1.0, 2.0]).unwrap();
    let wave = Function::new(f64::sin).with_derivative(0, f64::cos);
    let compiler = Compiler::new().symbols(&table).constant("c", 2.0).function("wave", wave);
    let formula = compiler.compile("2c + V[0] WAVE(c) + wave_d1(c)", &[]).unwrap();
    assert_eq!(formula.rename("c", "e2").unwrap(), "2*e2 + V[0] WAVE(e2) + wave_d1(e2)");
    assert_eq!(formula.rename("v", "a b").unwrap(), "2c + `a b`[0] WAVE(c) + wave_d1(c)");
    assert_eq!(formula.rename("wave", "g").unwrap(), "2c + V[0] g(c) + g_d1(c)");
    assert_eq!(
        renamed(&Compiler::new(), "`max` + max(1, 2)", &["max"], "max", "a"),
        "a + max(1, 2)"
    );
}

#[test]
fn case_matters_where_the_settings_say_so() {
    assert_eq!(renamed(&Compiler::new(), "R + r", &["R", "r"], "r", "a"), "R + a");
    let exact = Compiler::new().case_sensitive(true);
    assert_eq!(renamed(&exact, "x + y", &["x", "y"], "x", "Y"), "Y + y");
    let fparser = Compiler::new().dialect(Dialect::FParser4);
    assert_eq!(renamed(&fparser, "t := x; t := t*t; t", &["x"], "t", "X"), "X := x; X := X*X; X");
    let sheet = Compiler::new().dialect(Dialect::TinyExpr);
    assert_eq!(renamed(&sheet, "=SIN X -x", &["x"], "x", "cos"), "=SIN cos -cos");
}

#[test]
fn inputs_that_are_taken_from_the_text_are_found_again() {
    for (source, old, new, want) in [
        ("x(y + 1)", "x", "speed", "speed*(y + 1)"),
        ("3x0 + 0x1", "x0", "a", "3a + 0*x1"),
        ("2x", "x", "pi", "2`pi`"),
        ("x + 0x1", "x", "x2", "`x2` + 0x1"),
        ("x + X", "x", "a", "a + X"),
    ] {
        let before = Compiler::new().discover(source).unwrap();
        assert_eq!(before.rename(old, new).unwrap(), want);
        let after = Compiler::new().discover(want).unwrap();
        assert_eq!((bits(&after), after.inputs().len()), (bits(&before), before.inputs().len()));
    }
}

#[test]
fn systems_derivatives_and_models_keep_their_values() {
    let compiler = Compiler::<f64>::new();
    let system = compiler.compile_all(&["2x # x", "x", "y x"], &["x", "y"]).unwrap();
    assert_eq!(system.rename("x", "e1").unwrap(), "2*e1 # x\ne1\ny e1");
    let slope = compiler.compile("x^3", &["x"]).unwrap().derivative("x").unwrap();
    assert_eq!(slope.rename("x", "a").unwrap(), "3 a^2");
    let modelled = compiler.model("a = 2 b\nb = x + 1").formula(&["a"], &["x"]).unwrap();
    assert_eq!(modelled.rename("x", "t").unwrap(), "2 (t + 1)");
}

#[test]
fn random_programs_keep_their_value() {
    const NEW: [&str; 12] =
        ["e", "e1", "E2", "x1", "b1", "f", "L", "_1", "α", "flow rate", "gamma", "a.b"];
    let (mut failures, mut changed) = (Vec::new(), 0);
    for (seed, dialect) in (0..300).zip(DIALECTS.into_iter().cycle()) {
        let source = program(&mut Dice::new(22 << 32 | seed), dialect.name());
        let compiler = Compiler::new().backend(Backend::Interpreter).dialect(dialect);
        let before = compiler.compile(&source, &NAMES).unwrap();
        let (position, new) = (seed as usize % 4, NEW[seed as usize / 7 % NEW.len()]);
        let Ok(text) = before.rename(NAMES[position], new) else { continue };
        let mut inputs = NAMES;
        inputs[position] = new;
        let after = compiler.compile(&text, &inputs).map(|after| bits(&after));
        changed += usize::from(text != source);
        failures.extend((after != Ok(bits(&before))).then(|| format!("{source}\n{text}")));
    }
    assert_none(&failures);
    assert!(changed > 150, "only {changed} were renamed");
}

#[test]
fn a_dependency_knows_where_it_is_used() {
    let compiler = Compiler::<f64>::new().constant("c", 1.0).define("f", &["a"], "a c").unwrap();
    let source = "var k := 2X; f(`x`) + SIN(π x) + sum(x for x in 0..k) # x";
    let used = compiler.compile(source, &["x"]).unwrap().dependencies();
    let places: Vec<(&str, Vec<&str>)> = used
        .iter()
        .map(|it| (it.name(), it.ranges().iter().map(|at| &source[at.clone()]).collect()))
        .collect();
    let want = [
        ("x", vec!["X", "`x`", "x"]),
        ("f", vec!["f"]),
        ("c", vec![]),
        ("sin", vec!["SIN"]),
        ("pi", vec!["π"]),
        ("sum", vec!["sum"]),
    ];
    assert_eq!(places, want);

    let [first, second] = ["x", "1 + x x"].map(|it| compiler.compile(it, &["x"]).unwrap());
    assert_eq!(first.dependencies(), second.dependencies());
    assert_eq!(HashSet::<_>::from_iter([first, second].map(|it| it.dependencies())).len(), 1);
}
