//! Loops, shared tables, strings and random numbers.

use std::time::{Duration, Instant};

use exprforge::Input::{Column, Scalar};
use exprforge::{Compiler, EvalErrorKind, Formula, Limits, Symbols, compile};

use super::{batch, one_by_one, ramp};

#[track_caller]
fn vectorised(compiler: &Compiler, source: &str) -> Formula {
    let formula = compiler.compile(source, &["x"]).unwrap();
    assert_eq!(formula.batch_obstacle(), None);
    formula
}

#[test]
fn each_row_takes_its_own_number_of_rounds() {
    let sources = [
        "var n := 0; while (x > 1) { x := x % 2 ? 3x + 1 : x / 2; n += 1 }; n",
        "var r := x + 1; repeat r := (r + x / r) / 2 until (abs(r r - x) <= 1e-9 x + 1e-9); r",
        "for (var d := 2; d d <= x; d += 1) { if (x % d == 0) { return [] } }; x",
        "var s := 0; for (var i := 0; i < x % 7; i += 1) { for (var j := i; j < 5; j += 1) { if (j == 3) { continue }; s += i j } }; s",
    ];
    let x = ramp(1001);
    for source in sources {
        let formula = vectorised(&Compiler::new(), source);
        let bits = |numbers: Vec<f64>| numbers.into_iter().map(f64::to_bits).collect::<Vec<_>>();
        assert_eq!(bits(batch(&formula, &x)), bits(one_by_one(&formula, &x)), "{source}");
    }
}

#[test]
fn the_work_limit_stops_the_same_row_as_in_single_evaluations() {
    let sources = [
        "var s := 0; for (var i := 0; i < x; i += 1) { s += sum(v) }; s",
        "var s := 0; repeat s += 1 until (s > x); s",
        "var s := 0; while (s < x) { s += 1 + 0 * max(v x) + (name like 'a*') }; s",
    ];
    let x = ramp(900);
    for len in [3, 100] {
        let mut table = Symbols::new();
        table.add("v", vec![1.0; len]).unwrap();
        table.add("name", String::from("abc")).unwrap();
        let compiler = Compiler::new().symbols(&table).limits(Limits::default().steps(1500));
        for source in sources {
            let formula = vectorised(&compiler, source);
            let evaluation = || formula.evaluation().symbols(&table);
            let first =
                x.iter().position(|x| evaluation().inputs(std::slice::from_ref(x)).eval().is_err());
            let error = evaluation().eval_batch(&[Column(&x)], &mut [0.0; 900]).unwrap_err();
            assert_eq!((error.kind(), error.row()), (EvalErrorKind::WorkLimit, first), "{source}");
        }
    }
}

#[test]
fn a_deadline_ends_a_loop_that_never_does() {
    let formula =
        vectorised(&Compiler::new().limits(Limits::unlimited()), "while (x >= 0) { x += 1 }");
    let evaluation = formula.evaluation().deadline(Instant::now() + Duration::from_millis(20));
    let error = evaluation.eval_batch(&[Column(&ramp(500))], &mut [0.0; 500]).unwrap_err();
    assert_eq!((error.kind(), error.row()), (EvalErrorKind::DeadlineExceeded, Some(0)));
}

#[test]
fn a_table_is_indexed_only_by_the_rows_that_reach_it() {
    let mut table = Symbols::new();
    table.add("t", Vec::new()).unwrap();
    let compiler = Compiler::new().symbols(&table);
    let squares: Vec<f64> = ramp(700).iter().map(|x| x * x).collect();
    let (x, mut out) = (ramp(1000), vec![0.0; 1000]);

    let guarded = vectorised(&compiler, "x < t[] ? t[x + 0.5] : -1");
    guarded.evaluation().vector("t", &squares).eval_batch(&[Column(&x)], &mut out).unwrap();
    assert_eq!((&out[..700], &out[700..]), (&squares[..], &[-1.0; 300][..]));
    guarded.evaluation().vector("t", &[]).eval_batch(&[Column(&x)], &mut out).unwrap();
    assert_eq!(out, [-1.0; 1000]);

    let bare = vectorised(&compiler, "t[floor(x)]");
    let error =
        bare.evaluation().vector("t", &squares).eval_batch(&[Column(&x)], &mut out).unwrap_err();
    assert_eq!((error.kind(), error.row()), (EvalErrorKind::IndexOutOfRange, Some(700)));
    assert_eq!(out[..700], squares);
}

#[test]
fn vectors_and_strings_may_change_between_batches() {
    let mut table = Symbols::new();
    table.add("w", Vec::new()).unwrap();
    table.add("unit", String::new()).unwrap();
    let formula =
        vectorised(&Compiler::new().symbols(&table), "unit == 'km' ? 1000 sum(w x) : sum(w x)");
    for len in (1..40).chain([65, 600]) {
        for (unit, scale) in [("km", 1000.0), ("m", 1.0)] {
            let (weights, mut out) = (vec![1.0; len], [0.0; 2]);
            let evaluation = formula.evaluation().vector("w", &weights).string("unit", unit);
            evaluation.eval_batch(&[Column(&[1.0, 2.0])], &mut out).unwrap();
            assert_eq!(out, [1.0, 2.0].map(|x| scale * x * len as f64));
        }
    }
}

#[test]
fn with_a_seed_rows_draw_what_single_evaluations_do() {
    let x = ramp(1000);
    let compile = |source| Compiler::new().seed(7).compile(source, &["x"]).unwrap();
    for (source, is_vectorised) in [("x + rand() - 2 rand()", true), ("x % 3 ? rand() : 0", false)]
    {
        let (formula, twin) = (compile(source), compile(source));
        assert_eq!(formula.batch_obstacle().is_none(), is_vectorised);
        for _ in 0..2 {
            assert_eq!(batch(&formula, &x), one_by_one(&twin, &x));
        }
    }
    let (failing, mut out) = (compile("var r := rand(); assert(x < 500); r"), vec![0.0; 1000]);
    assert!(failing.eval_batch(&[Column(&x)], &mut out).is_err());
    assert_eq!(out[..500], one_by_one(&compile("rand()"), &x[..500]));
}

#[test]
fn without_a_seed_every_draw_is_new_even_in_a_loop() {
    let formula = vectorised(&Compiler::new(), "var r := 1; while (r > x) { r := rand() }; r");
    let mut out = vec![0.0; 4000];
    formula.eval_batch(&[Scalar(0.25)], &mut out).unwrap();
    let mean = out.iter().sum::<f64>() / 4000.0;
    assert!((0.115..0.135).contains(&mean), "{mean}");
    out.sort_by(f64::total_cmp);
    assert!(out.windows(2).all(|pair| 0.0 <= pair[0] && pair[0] < pair[1] && pair[1] <= 0.25));
}

#[test]
fn an_obstacle_quotes_its_part_of_the_formula() {
    let mut table = Symbols::new();
    table.add("total", 0.0).unwrap();
    let compiler = Compiler::new().symbols(&table).seed(1).function("note", |x: f64| x);
    let compiler = compiler.define("down", &["n"], "n < 1 ? 0 : down(n - 1)").unwrap();
    for (source, words) in [
        ("total += x", "`total`"),
        ("1 + note(2x)", "`note(2x)`"),
        ("1 + down(x)", "`down(x)`"),
        ("var v[3] := {x, 2, 1}; sort(v); v[1]", "`v`"),
        ("var s := 'a'; if (x > 0) { s += 'b' }; s[]", "string"),
        ("x > 0 ? rand() : 0", "seed"),
    ] {
        let obstacle = compiler.compile(source, &["x"]).unwrap().batch_obstacle();
        assert!(obstacle.as_ref().is_some_and(|it| it.contains(words)), "{source}: {obstacle:?}");
    }
    let exact = Compiler::<f64>::new().exact_batch(true).compile("1 + exp(x)", &["x"]).unwrap();
    assert!(exact.batch_obstacle().is_some_and(|it| it.starts_with("`exp` alone")));
    assert_eq!(compile("var v[3] := {x, 2x, 1}; v[x % 3]", &["x"]).unwrap().batch_obstacle(), None);
}
