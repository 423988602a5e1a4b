//! Pure functions of the host.

use std::sync::{Arc, Mutex};

use exprforge::Input::Column;
use exprforge::{Compiler, EvalErrorKind, Function};

use super::{batch, one_by_one, ramp};

#[test]
fn a_pure_function_is_called_once_for_each_row_that_reaches_it() {
    let sources = [
        "x % 3 == 1 ? 2 f(x) : x",
        "x < 0 ? f(7) : x",
        "x > 600 & f(x) > 0",
        "if (x % 2) { return [] }; f(x)",
        "var s := 0; while (x > 990) { s += f(x); x -= 4 }; s",
    ];
    let x = ramp(1000);
    for source in sources {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&seen);
        let f = Function::new(move |x: f64| {
            log.lock().unwrap().push(x as u32);
            x + 1.0
        });
        let formula = Compiler::new().function("f", f.pure()).compile(source, &["x"]).unwrap();
        assert_eq!(formula.batch_obstacle(), None);
        let run = |evaluate: fn(&exprforge::Formula, &[f64]) -> Vec<f64>| {
            seen.lock().unwrap().clear();
            let results: Vec<u64> = evaluate(&formula, &x).into_iter().map(f64::to_bits).collect();
            let mut calls = seen.lock().unwrap().clone();
            calls.sort_unstable();
            (results, calls)
        };
        assert_eq!(run(batch), run(one_by_one), "{source}");
    }
}

#[test]
fn a_pure_function_may_take_strings_and_fail() {
    let length = Function::typed(|text: &str, x: f64| match x {
        ..700.0 => Ok(text.len() as f64 + x),
        _ => Err("too far"),
    });
    let formula =
        Compiler::new().function("f", length.pure()).compile("f('ab', x)", &["x"]).unwrap();
    assert_eq!(formula.batch_obstacle(), None);
    let (x, mut out) = (ramp(1000), vec![0.0; 1000]);
    let error = formula.eval_batch(&[Column(&x)], &mut out).unwrap_err();
    assert_eq!((error.kind(), error.row()), (EvalErrorKind::Host, Some(700)));
    assert_eq!(out[..700], x[2..702]);
}

#[test]
fn a_function_over_slices_gets_many_rows_and_works_in_every_engine() {
    let lens = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&lens);
    let ratio = Function::over_slices(move |[a, b]: [&[f64]; 2], out: &mut [f64]| {
        log.lock().unwrap().push(out.len());
        if b.contains(&0.0) {
            return Err("no ratio to zero");
        }
        out.iter_mut().zip(a).zip(b).for_each(|((out, a), b)| *out = a / b);
        Ok(())
    });
    let (compiler, x) = (Compiler::new().function("ratio", ratio), ramp(1000));
    let formula = compiler.compile("x % 2 ? ratio(6, x) : 0", &["x"]).unwrap();
    let results = batch(&formula, &x);
    let calls = lens.lock().unwrap().clone();
    assert!(calls.len() < 10 && calls.iter().sum::<usize>() == 500, "{calls:?}");

    for backend in super::common::backends() {
        let formula = compiler.clone().backend(backend).compile(formula.source(), &["x"]).unwrap();
        assert_eq!(one_by_one(&formula, &x), results);
    }
    assert_eq!(results[..4], [0.0, 6.0, 0.0, 2.0]);

    let failing = compiler.compile("ratio(1, x - 450)", &["x"]).unwrap();
    let error = failing.eval_batch(&[Column(&x)], &mut [0.0; 1000]).unwrap_err();
    assert_eq!((error.kind(), error.row()), (EvalErrorKind::Host, Some(450)));
}
