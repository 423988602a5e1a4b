//! The macro's input, its outputs and its errors.

use std::cell::Cell;

use exprforge::{EvalErrorKind, expr_batch, try_expr_batch};

fn counting(rows: usize) -> Vec<f64> {
    (0..rows).map(|row| row as f64).collect()
}

#[test]
fn every_length_works() {
    for rows in 0..140 {
        let xs: Vec<f32> = counting(rows).iter().map(|x| *x as f32).collect();
        let mut out = vec![-1.0; rows + 1];
        expr_batch!(2x + 1, x in &xs => &mut out[..rows]);
        let wanted: Vec<f32> = xs.iter().map(|x| 2.0 * x + 1.0).chain([-1.0]).collect();
        assert_eq!(out, wanted);
    }
}

#[test]
fn outputs_may_be_listed_in_several_ways() {
    let (xs, mut a, mut b) = ([1.0, 2.0], [0.0; 2], vec![0.0; 2]);
    expr_batch!([x, -x], x in xs => &mut a, &mut b);
    assert_eq!((a, &b[..]), ([1.0, 2.0], &[-1.0, -2.0][..]));
    expr_batch!("return [2x, 3x]", x in &xs[..] => [&mut a, &mut b]);
    assert_eq!((a, &b[..]), ([2.0, 4.0], &[3.0, 6.0][..]));
    expr_batch!("var v[2] := {x, k}; v", x in &xs, k = 5 => &mut [&mut a, &mut b]);
    assert_eq!((a, &b[..]), ([1.0, 2.0], &[5.0, 5.0][..]));
    let slice = &mut a[..];
    expr_batch!(#[number = f64] "7" => slice);
    assert_eq!(slice, [7.0; 2]);
}

#[test]
fn columns_of_different_lengths_are_named() {
    let (xs, ys, mut out) = (counting(3), counting(4), [0.0; 3]);
    let error = try_expr_batch!(x + y, x in &xs, y in &ys => &mut out).unwrap_err();
    assert_eq!(error.kind(), EvalErrorKind::ColumnLength);
    assert_eq!(error.to_string(), "the column `y` has 4 rows, but the output has 3");
}

#[test]
#[should_panic = "index 5 is out of range for a vector of size 5 (in row 5)"]
fn a_failing_row_panics_with_its_number() {
    let table = counting(5);
    expr_batch!("table[i]", i in counting(100));
}

#[test]
fn the_first_row_that_fails_gives_the_error() {
    let (xs, mut out) = (counting(200), vec![0.0; 200]);
    let outcome = try_expr_batch!(#[checked] "1 / (x - 150) + sqrt(99 - x)", x in &xs => &mut out);
    let error = outcome.unwrap_err();
    assert_eq!((error.kind(), error.row()), (EvalErrorKind::SqrtDomain, Some(100)));
    assert_eq!(out[99], -1.0 / 51.0);

    let error = try_expr_batch!("if (x < 70) return [x, x]; 0", x in &xs).unwrap_err();
    assert_eq!((error.kind(), error.row()), (EvalErrorKind::OutputCount, Some(70)));
}

#[test]
fn a_branch_that_no_row_takes_cannot_fail() {
    let empty: [f64; 0] = [];
    assert_eq!(expr_batch!("x < 0 ? empty[0] + empty[x] : x", x in counting(50)), counting(50));
    assert_eq!(expr_batch!("x < 0 ? empty[x] : x", x in counting(50)), counting(50));
}

#[test]
fn a_rust_function_is_called_once_for_each_row_that_reaches_it() {
    let calls = Cell::new(0);
    let next = |_: f64| calls.replace(calls.get() + 1);
    let out = expr_batch!("x >= 10 ? next(1) : -1", x in counting(75));
    assert_eq!((calls.get(), out[9], out[10], out[74]), (65, -1.0, 0.0, 64.0));
}

#[test]
fn rust_in_the_formula_sees_the_row() {
    let (points, k) = ([(1.0_f64, 10.0_f64), (2.0, 20.0)], 1.5_f64);
    let out =
        expr_batch!(points[x % 2].0 + x.max(3.0) + k.min(x) + points.len(), x in counting(40));
    assert_eq!((out[0], out[39]), (6.0, 44.5));
}

#[test]
fn assigning_a_rust_variable_keeps_the_rows_in_order() {
    let mut total = 0.0;
    assert_eq!(expr_batch!("total += x", x in counting(4)), [0.0, 1.0, 3.0, 6.0]);
    assert_eq!(total, 6.0);
}
