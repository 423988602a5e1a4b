//! What the optimiser makes of scripts, and what it must leave as it was.

#![cfg(feature = "runtime")]

mod common;

use std::sync::{Arc, Mutex};

use common::agree::engines_agree;
use common::generate::{AWKWARD, Dice, program};
use common::{NAMES, VALUES, compilers};
use exprforge::{Compiler, Dialect, EvalErrorKind, Formula, Function, Limits, Symbols};

fn with_functions(compiler: Compiler) -> Compiler {
    [
        ("square", &["a"][..], "a * a"),
        ("norm", &["a", "b"], "sqrt(square(a) + square(b))"),
        ("ramp", &["a"], "if (a < 0) { return [0] }; if (a > 1) { return [1] }; a"),
        ("raise", &["a", "n"], "var p := 1; for (var i := 0; i < n; i += 1) { p *= a }; p"),
        ("total", &["a"], "var v[3] := {a, 2, 3}; sum(v)"),
    ]
    .into_iter()
    .fold(compiler, |compiler, (name, parameters, body)| {
        compiler.define(name, parameters, body).unwrap()
    })
}

fn listing(source: &str) -> String {
    with_functions(Compiler::new()).compile(source, &NAMES).unwrap().listing()
}

fn awkward_rows() -> Vec<[f64; 4]> {
    let mut dice = Dice::new(1);
    AWKWARD.map(|value| [value; 4]).into_iter().chain((0..16).map(|_| dice.inputs())).collect()
}

#[test]
fn calls_short_loops_and_small_vectors_become_expressions() {
    for (source, expected) in [
        ("norm(x, y)", "sqrt(x * x + y * y)"),
        ("raise(x, 3) + ramp(7)", "x * x * x + 1"),
        ("total(y)", "0 + y + 2 + 3"),
        ("var u[2] := {x, y}; var v[2] := {z, w}; dot(u, v)", "0 + x * z + y * w"),
        (
            "var c[3] := {2, 3, 4}; var s := y; for (var i := 0; i < c[]; i += 1) { s := s x + c[i] }",
            "((y * x + 2) * x + 3) * x + 4",
        ),
        (
            "var s := x; for (var i := 0; i < 4; i += 1) { if (i % 2) continue; s += i }; s",
            "x + 0 + 2",
        ),
        ("var i := 0; repeat i += 1; x *= y; until (i == 2); z", "x := x * y * y;\nz"),
    ] {
        assert_eq!(listing(source), expected, "{source}");
    }
}

#[test]
fn early_exits_become_conditionals() {
    for source in [
        "ramp(x) + ramp(y)",
        "var t[4] := {0, 1, 2, 3}; for (var i := 0; i < 4; i += 1) { if (x < t[i]) break[i] }",
        "for (var i := 0; i < 3; i += 1) { if (x < i) continue; if (y > i) break; z += i }; z",
        "for (var i := 0; i < 3; i += 1) { if (x > i) { w += 1; if (y > i) break; else continue; }; z += i }",
        "var i := 0; while (i < 4 & x < 100) { i += 1; x *= y }; i",
    ] {
        let listing = listing(source);
        assert!(!["while", "function", "["].iter().any(|it| listing.contains(it)), "{listing}");
        engines_agree(&with_functions(Compiler::new()), source, &awkward_rows());
    }
}

#[test]
fn a_loop_that_stays_loses_what_it_does_not_change() {
    let listing = listing("var s := 0; for (var i := 0; i < x; i += 1) { s += exp(y z) i }; s");
    assert!(listing.find("exp(").unwrap() < listing.find("while").unwrap(), "{listing}");
}

#[test]
fn reductions_keep_their_order_and_the_sign_of_zero() {
    for len in [1, 2, 7, 8, 9, 16, 17] {
        for reduction in ["sum", "mul", "min", "max", "avg"] {
            let source = format!("var v[{len}] := [x : y]; v[{len} - 1] := z; {reduction}(v w)");
            engines_agree(&Compiler::<f64>::new(), &source, &awkward_rows());
        }
    }
}

#[test]
fn an_error_in_an_inlined_function_shows_that_function() {
    for compiler in compilers() {
        let compiler = compiler.checked(true).define("inverse", &["a"], "2 + 1 / a").unwrap();
        let compiler = compiler.define("outer", &["b"], "sqrt(b) + inverse(b)").unwrap();
        for (x, line) in [(0.0, "2 + 1 / a"), (-1.0, "sqrt(b) + inverse(b)"), (1.0, "log(x - 1)")] {
            let [on, off] = [true, false].map(|optimise| {
                let compiler = compiler.clone().optimise(optimise);
                let formula = compiler.compile("outer(x) + log(x - 1)", &["x"]).unwrap();
                assert_eq!(formula.listing().contains("function"), !optimise);
                formula.eval(&[x]).unwrap_err()
            });
            assert!(on.to_string().contains(line), "{on}");
            assert_eq!((on.to_string(), on.range()), (off.to_string(), off.range()));
        }
    }
}

#[test]
fn tight_limits_fail_where_they_did() {
    let limits = Limits::default();
    for (limits, source, kind) in [
        (limits.recursion(0), "square(x)", EvalErrorKind::RecursionLimit),
        (limits.recursion(1), "norm(x, y)", EvalErrorKind::RecursionLimit),
        (limits.recursion(5), "down(4)", EvalErrorKind::RecursionLimit),
        (
            limits.steps(20),
            "for (var i := 0; i < 9; i += 1) { x += sin(x) }",
            EvalErrorKind::WorkLimit,
        ),
        (limits.memory_bytes(40), "var v[4] := [x]; total(sum(v))", EvalErrorKind::MemoryLimit),
    ] {
        for compiler in compilers() {
            let compiler = with_functions(compiler);
            let compiler = compiler.define("down", &["n"], "n > 0 ? down(n - 1) : square(n)");
            let compiler = compiler.unwrap().limits(limits);
            let [on, off] = [true, false].map(|optimise| {
                let formula = compiler.clone().optimise(optimise).compile(source, &NAMES);
                formula.unwrap().eval(&VALUES).unwrap_err()
            });
            assert_eq!((on.kind(), on.to_string()), (kind, off.to_string()), "{source}");
        }
    }
}

#[test]
fn growth_is_bounded() {
    let mut compiler = Compiler::<f64>::new().define("f0", &["a"], "sin(a)").unwrap();
    for level in 1..40 {
        let body = format!("f{0}(a) + f{0}(a + {level})", level - 1);
        compiler = compiler.define(&format!("f{level}"), &["a"], &body).unwrap();
    }
    let nested = (0..12).fold("x := sin(x)".to_string(), |body, level| {
        format!("for (var i{level} := 0; i{level} < 4; i{level} += 1) {{ {body} }}")
    });
    for source in ["f39(x)", &nested] {
        let length = compiler.compile(source, &["x"]).unwrap().listing().len();
        assert!(length < 200_000, "{length} bytes for {source}");
    }
}

const OVER_TABLES: [&str; 9] = [
    "u := x u + v; sum(u v)",
    "var s := 0; for (var i := 0; i < u[]; i += 1) { s += u[i] v[i] }",
    "var t[u[]] := u + x; t[0] += 1; v := t / sum(t); max(t)",
    "u /= sum(u); u += u[0]; min(u, v) + avg(v)",
    "if (x > 0) { v := square(u) }; return [sum(v), u - v]",
    "mul(x > 0 ? u : v)",
    "var t[3] := {1, x, 3}; t *= v; u := t; dot(u, t, 0, 1)",
    "u[1] := x; v := 2; u[2] + sum(v)",
    "var s := 'a'; if (sum(u) > x) s += 'b'; s[] + (u < v)",
];

#[test]
fn a_tables_short_vectors_become_scalars_and_may_still_change_their_size() {
    let elements =
        |len: u8, from: f64| (0..len).map(|at| from + 0.7 * f64::from(at)).collect::<Vec<_>>();
    let mut table = Symbols::new();
    table.add("x", 1.5).unwrap();
    let [u, v] = ["u", "v"].map(|name| table.add(name, elements(3, 0.0)).unwrap());
    for (compiler, source) in
        compilers().iter().flat_map(|it| OVER_TABLES.map(|source| (it, source)))
    {
        let compiler = with_functions(compiler.clone().symbols(&table));
        let [on, off] =
            [true, false].map(|on| compiler.clone().optimise(on).compile(source, &[]).unwrap());
        // The result of a choice between vectors has no one size.
        assert_eq!(on.listing().contains("[] == 3"), !source.contains('?'), "{}", on.listing());
        for lens in [[3, 3], [3, 2], [1, 3], [0, 0], [4, 4], [20, 3]] {
            let [got, want] = [&on, &off].map(|formula| {
                let mut table = table.clone();
                table.set(u, elements(lens[0], -0.3)).unwrap();
                table.set(v, elements(lens[1], 0.1)).unwrap();
                let outcome = formula.evaluation().symbols_mut(&mut table).results();
                format!("{:?} {table:?}", outcome.map_err(|error| error.to_string()))
            });
            assert_eq!(got, want, "{source} with sizes {lens:?}");
        }
    }
}

#[cfg(feature = "jit")]
#[test]
fn calls_element_by_element_go_on_where_f32_stops_counting() {
    const LEN: usize = (1 << 24) + 3;
    let mut elements = vec![0.0_f32; LEN];
    elements[LEN - 4..].copy_from_slice(&[1.0, 2.0, 3.0, 4.0]);
    let mut table = Symbols::<f32>::new();
    table.add("v", elements).unwrap();
    let compiler = Compiler::new().backend(*common::backends().last().unwrap()).symbols(&table);
    let compiler = compiler.function("g", |x: f32| x * x);
    assert_eq!(compiler.compile("sum(g(v))", &[]).unwrap().eval_in(&mut table).unwrap(), 30.0);
    for source in ["median(v)", "interp(1, v, v)", "assign(v, 1, 0, 16777218, 3)"] {
        let error = compiler.compile(source, &[]).unwrap().eval_in(&mut table).unwrap_err();
        assert!(error.to_string().contains("at most 2^24 elements"), "{error}");
    }
}

/// Everything that a host can see of an evaluation, with every NaN alike.
fn observe(formula: &Formula, mut inputs: [f64; 4], calls: &Mutex<Vec<f64>>) -> String {
    let outcome = formula.evaluation().inputs_mut(&mut inputs).results();
    let outcome = outcome.map_err(|error| (error.kind(), error.to_string()));
    format!("{outcome:?} {inputs:?} {:?}", std::mem::take(&mut *calls.lock().unwrap()))
}

#[test]
fn random_programs_do_the_same_with_and_without_it() {
    let calls = Arc::new(Mutex::new(Vec::new()));
    let noted = calls.clone();
    let note = move |value: f64| {
        noted.lock().unwrap().push(value);
        value
    };
    let base = Compiler::<f64>::new().backend(exprforge::Backend::Interpreter);
    let base = base.function("note", note).function("half", Function::new(|x: f64| x / 2.0).pure());
    let (count, mut inlined) = (std::env::var("PROGRAMS").map_or(400, |it| it.parse().unwrap()), 0);
    for seed in 0..count {
        let mut dice = Dice::new(7 << 32 | seed);
        let mut text = || program(&mut dice, Dialect::ExprTk.name());
        let body = text().replace(" 3(", " note(").replace("return[x,'a']", "return[x]");
        let body = body.replace("assert(y)", "return[y]").replace("deg2rad(", "half(");
        let source = text().replace(" 3(", " note(").replace("sum(", "sum(f(y, 2, x, 0), ");
        let source = format!("z := f(x, y, z, w); {source}");
        let compiler = base.clone().checked(seed % 4 == 0).define("f", &NAMES, &body).unwrap();
        let [on, off] = [true, false].map(|optimise| {
            let formula = compiler.clone().optimise(optimise).compile(&source, &NAMES);
            formula.unwrap_or_else(|error| panic!("{source}\n{error}"))
        });
        inlined += u64::from(!on.listing().contains("function"));
        for row in (0..8).map(|_| dice.inputs()) {
            let (got, want) = (observe(&on, row, &calls), observe(&off, row, &calls));
            assert_eq!(got, want, "at {row:?}:\n{source}\nwhere f is\n{body}");
        }
    }
    assert!(inlined > count / 3, "only {inlined} were inlined");
}
