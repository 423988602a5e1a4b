//! ndarray's arrays as vectors.

use exprforge::{expr, expr_fn, try_expr};
use ndarray::{Array1, ArrayRef1, ArrayView1, array, s};

#[test]
fn arrays_and_views_of_any_stride_are_read() {
    let (v, m) = (array![1.0_f32, 2.0, 3.0], array![[1.0_f32, 10.0], [2.0, 20.0], [3.0, 30.0]]);
    let (column, reversed, shared) = (m.column(1), v.slice(s![..;-1]), v.to_shared());
    assert_eq!(expr!("sum(v) + v[2]"), 9.0);
    assert_eq!(expr!("dot(v, column) + column[1] + column[]"), 163.0);
    assert_eq!(expr!("max(reversed - shared)", reversed: vector, shared: vector), 2.0);
    assert_eq!(expr!(sum(column) / column.len()), 20.0);
    assert_eq!(expr!("sum(w)", w = m.row(2)), 33.0);
    assert!(try_expr!("column[3]").is_err());
}

#[test]
fn assignments_reach_a_strided_view_even_before_a_failure() {
    let mut m = array![[3.0, 0.0], [1.0, 0.0], [2.0, 0.0]];
    let mut v = m.column_mut(0);
    assert!(try_expr!("v[0] += 1; sort(v); v[1] *= 10; v += v; v[v[2]]").is_err());
    assert_eq!(m, array![[2.0, 0.0], [40.0, 0.0], [8.0, 0.0]]);

    let mut v = m.column_mut(1);
    expr!(for (var i := 0; i < v.len(); i += 1) { v[i] := v[] + v[0] }; v := v * v + v);
    assert_eq!(v, array![12.0, 42.0, 42.0]);

    let mut whole = array![2.0, 1.0];
    expr!("sort(whole)");
    assert_eq!(whole, array![1.0, 2.0]);
}

#[test]
fn parameters_that_are_arrays_are_vectors() {
    expr_fn! {
        fn total(a: &Array1<f64>, b: ArrayView1<f64>, c: &ArrayRef1<f64>) -> f64 { sum(a * b + c) }
    }
    let v = array![1.0, 2.0];
    assert_eq!(total(&v, v.slice(s![..;-1]), &v), 7.0);
}
