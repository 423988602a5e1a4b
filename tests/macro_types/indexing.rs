//! `v[i]` of anything that a `usize` indexes.

use std::collections::VecDeque;

use exprforge::{EvalErrorKind, expr, expr_fn, try_expr};
use glam::{DVec3, Vec3};
use nalgebra::{Vector2, Vector3};

#[test]
fn elements_are_read() {
    let (v, w, queue) =
        (Vec3::new(1.0, 2.0, 3.0), Vector2::new(4.0, 5.0), VecDeque::from([6.0, 7.0]));
    assert_eq!(expr!("v[0] + v[1] v[2]"), 7.0_f32);
    assert_eq!(expr!(w[1] + queue[i], i = 1), 12.0);
    let (borrowed, twice) = (&w, &Box::new(v));
    assert_eq!((expr!(borrowed[0]), expr!(twice[2])), (4.0, 3.0));
    assert_eq!(expr!("var s := 0; for (var i := 0; i < n; i += 1) { s += queue[i] }", n = 2), 13.0);
}

#[test]
fn elements_are_assigned() {
    let (mut v, mut w) = (DVec3::ZERO, Vector3::new(1.0, 2.0, 3.0));
    let borrowed = &mut w;
    expr!("v[1] := borrowed[2]; borrowed[0] += 1");
    assert_eq!((v.y, w.x), (3.0, 2.0));
}

#[test]
fn a_parameter_is_indexed() {
    expr_fn! {
        fn height(p: DVec3, q: &Vector3<f64>) -> f64 { p[2] - q[2] }
    }
    assert_eq!(height(DVec3::Z, &Vector3::new(0.0, 0.0, 0.25)), 0.75);
}

#[test]
fn a_slice_still_reports_its_index_and_another_type_a_negative_one() {
    let (v, w) = (vec![1.0_f32], Vec3::ONE);
    assert_eq!(try_expr!(v[1]).unwrap_err().kind(), EvalErrorKind::IndexOutOfRange);
    assert_eq!(try_expr!(w[i], i = -1).unwrap_err().kind(), EvalErrorKind::IndexOutOfRange);
    // The type of a closure's parameter is not known yet where the formula is.
    let first = |u| expr!(u[0] + v[0]);
    assert_eq!(first([2.0]), 3.0);
}
