//! Batch evaluation through the public API. The runtime's own tests cover each instruction set.

#![cfg(feature = "runtime")]

#[cfg(feature = "ndarray")]
mod arrays;
mod bits;
#[path = "../common/mod.rs"]
mod common;
mod hosts;
mod interruptions;
mod loops;
mod outputs;
#[cfg(feature = "rayon")]
mod threads;

use std::sync::atomic::{AtomicUsize, Ordering};

use common::{close, corpus, same};
use exprforge::Input::{Column, Scalar};
use exprforge::{CancelToken, Compiler, EvalErrorKind, Formula, Limits, Symbols, compile};

/// 0, 1, 2, …
fn ramp(rows: u32) -> Vec<f64> {
    (0..rows).map(f64::from).collect()
}

fn batch(formula: &Formula, x: &[f64]) -> Vec<f64> {
    let mut out = vec![f64::NAN; x.len()];
    formula.eval_batch(&[Column(x)], &mut out).unwrap();
    out
}

fn one_by_one(formula: &Formula, x: &[f64]) -> Vec<f64> {
    x.iter().map(|&x| formula.eval(&[x]).unwrap()).collect()
}

#[test]
fn wrong_shapes_are_errors() {
    let formula = compile("x + y", &["x", "y"]).unwrap();
    let mut out = [0.0; 3];
    let error = formula.eval_batch(&[Scalar(1.0), Column(&[1.0, 2.0])], &mut out).unwrap_err();
    assert_eq!(error.kind(), EvalErrorKind::ColumnLength);
    assert!(error.to_string().contains("`y` has 2 rows"), "{error}");
    let error = formula.eval_batch(&[Scalar(1.0)], &mut out).unwrap_err();
    assert_eq!(error.kind(), EvalErrorKind::InputCount);
}

#[test]
fn one_formula_takes_any_mix_of_columns_and_scalars() {
    let formula = compile("a + 10b + 100c + 1000d", &["a", "b", "c", "d"]).unwrap();
    for columns in (0..16).chain(0..16) {
        let input =
            |bit: u32| if columns >> bit & 1 == 1 { Column(&[1.0; 5]) } else { Scalar(0.0) };
        let mut out = [f64::NAN; 5];
        formula.eval_batch(&[0, 1, 2, 3].map(input), &mut out).unwrap();
        assert_eq!(out, [format!("{columns:b}").parse::<f64>().unwrap(); 5]);
    }
}

#[test]
fn functions_are_close_by_default_and_the_same_when_exact() {
    let source = "sin(x) + cos(x) + tan(x / 7) + exp(-x) + log(x + 1) + x^0.3";
    let x = ramp(3000);
    let fast = compile(source, &["x"]).unwrap();
    let exact = Compiler::new().exact_batch(true).compile(source, &["x"]).unwrap();
    let wanted = one_by_one(&fast, &x);
    assert!(batch(&fast, &x).iter().zip(&wanted).all(|(&got, &want)| close(got, want)));
    assert_eq!(batch(&exact, &x), wanted);
}

#[test]
fn splitting_a_batch_changes_no_result() {
    let formula = compile("tan(x^1.5) + exp(x / 9)", &["x"]).unwrap();
    let x = ramp(1500);
    for rows in [1, 7, 100] {
        let pieces: Vec<f64> = x.chunks(rows).flat_map(|x| batch(&formula, x)).collect();
        assert_eq!(pieces, batch(&formula, &x));
    }
}

#[test]
fn an_error_names_the_first_failing_row_and_keeps_those_before() {
    let source = "x == 5 ? 0 : 1 / ((x - 5) * (x - 1300) * (x - 1301))";
    let formula = Compiler::new().checked(true).compile(source, &["x"]).unwrap();
    let (x, mut out) = (ramp(2000), vec![f64::NAN; 2000]);
    let error = formula.eval_batch(&[Column(&x)], &mut out).unwrap_err();
    let single = formula.eval(&[1300.0]).unwrap_err();
    assert_eq!(error.row(), Some(1300));
    assert_eq!((error.kind(), error.range()), (single.kind(), single.range()));
    assert_eq!(out[..1300], one_by_one(&formula, &x[..1300]));
}

#[test]
fn loops_run_row_by_row_under_the_work_limit() {
    let source = "var s := 0; for (var i := 0; i < x; i += 1) { s += i }; s";
    let formula =
        Compiler::new().limits(Limits::default().steps(1000)).compile(source, &["x"]).unwrap();
    assert_eq!(batch(&formula, &[0.0, 3.0, 5.0]), [0.0, 3.0, 10.0]);
    let error = formula.eval_batch(&[Column(&[1.0, 1e9])], &mut [0.0; 2]).unwrap_err();
    assert_eq!((error.kind(), error.row()), (EvalErrorKind::WorkLimit, Some(1)));
}

#[test]
fn host_functions_are_called_only_by_the_rows_that_reach_them() {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    let note = |x: f64| x + CALLS.fetch_add(1, Ordering::Relaxed) as f64;
    let formula = Compiler::new().function("note", note).compile("x > 1 ? note(x) : 0", &["x"]);
    assert_eq!(batch(&formula.unwrap(), &ramp(4)), [0.0, 0.0, 2.0, 4.0]);
}

#[test]
fn variables_of_a_table_are_read_and_carry_over_from_row_to_row() {
    let mut symbols = Symbols::new();
    symbols.add("total", 10.0).unwrap();
    let compiler = Compiler::new().symbols(&symbols);
    let (inputs, mut out) = ([Column(&[1.0, 2.0, 3.0])], [0.0; 3]);

    let reads = compiler.compile("total * x", &["x"]).unwrap();
    reads.evaluation().symbols(&symbols).eval_batch(&inputs, &mut out).unwrap();
    assert_eq!(out, [10.0, 20.0, 30.0]);
    assert_eq!(reads.eval_batch(&inputs, &mut out).unwrap_err().kind(), EvalErrorKind::Symbol);

    let writes = compiler.compile("total += x", &["x"]).unwrap();
    writes.evaluation().symbols_mut(&mut symbols).eval_batch(&inputs, &mut out).unwrap();
    assert_eq!((out, symbols.scalar("total")), ([11.0, 13.0, 16.0], Some(16.0)));
}

#[test]
fn a_cancelled_batch_fails() {
    let (formula, token) = (compile("2x", &["x"]).unwrap(), CancelToken::new());
    token.cancel();
    let outcome = formula.evaluation().cancel_on(&token).eval_batch(&[Scalar(1.0)], &mut [0.0; 9]);
    assert_eq!(outcome.unwrap_err().kind(), EvalErrorKind::Cancelled);
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it needs threads")]
fn very_long_formulas_run_on_a_small_stack() {
    let each = |count: u32, part: fn(u32) -> String| (0..count).map(part).collect::<String>();
    let sources = [
        each(100_000, |_| "x + ".into()) + "1",
        each(10_000, |i| format!("if (x < {i}) {i} - x; else ")) + "-1",
        each(10_000, |i| format!("var v{i} := x + {i};"))
            + &each(10_000, |i| format!("v{i} + "))
            + "1",
    ];
    let x: Vec<f64> = ramp(41).iter().map(|x| x * 260.5).collect();
    for source in sources {
        let formula = compile(&source, &["x"]).unwrap();
        let small = std::thread::Builder::new().stack_size(512 << 10);
        let got = std::thread::scope(|scope| {
            small.spawn_scoped(scope, || batch(&formula, &x)).unwrap().join().unwrap()
        });
        assert_eq!(got, one_by_one(&formula, &x));
    }
}

#[cfg(feature = "rayon")]
#[test]
fn threads_give_the_same_results_and_the_same_first_error() {
    let x = ramp(20_001);
    for prefix in ["", "var n := 0; while (n < 2) { n += 1 };"] {
        let compile =
            |source| Compiler::new().compile(&format!("{prefix} {source}"), &["x"]).unwrap();
        let (formula, mut out) = (compile("sin(x)"), vec![f64::NAN; x.len()]);
        formula.par_eval_batch(&[Column(&x)], &mut out).unwrap();
        assert_eq!(out, batch(&formula, &x));

        let failing = compile("assert(x < 8191); x");
        assert_eq!(failing.par_eval_batch(&[Column(&x)], &mut out).unwrap_err().row(), Some(8191));
        assert_eq!(out[..8191], x[..8191]);
        assert!(formula.par_eval_batch(&[Column(&[])], &mut []).is_ok());
        assert!(formula.par_eval_batch(&[Column(&x[1..])], &mut out).is_err());
    }
}

#[test]
#[ignore = "needs the public corpora"]
fn benchmark_formulas_agree_with_single_evaluations() {
    let names = ["a", "b", "c", "x", "y", "z", "w"];
    let columns = [1.1, 2.2, 3.3, 2.123456, 3.123456, 4.123456, 5.123456]
        .map(|first| ramp(203).iter().map(|row| first + row / 64.0).collect::<Vec<f64>>());
    let compiler = Compiler::new().exact_batch(true);
    for file in ["", "_precedence", "_random_with_functions", "_random_without_functions"] {
        let text = corpus(&format!("bench/bench_expr{file}.txt"));
        for source in text.lines().filter(|line| !line.trim().is_empty() && !line.starts_with('#'))
        {
            let (formula, mut out) = (compiler.compile(source, &names).unwrap(), [0.0; 203]);
            formula.eval_batch(&columns.each_ref().map(|column| Column(column)), &mut out).unwrap();
            for (row, got) in out.into_iter().enumerate() {
                let want = formula.eval(&columns.each_ref().map(|column| column[row])).unwrap();
                assert!(same(got, want), "{source}, row {row}: {got}, not {want}");
            }
        }
    }
}
