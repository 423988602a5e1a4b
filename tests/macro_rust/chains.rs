//! Methods, and fields and indices after an index.

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use exprforge::{EvalErrorKind, Real, derivative, expr, expr_fn, try_expr};

use crate::{both, type_of};

#[derive(Clone, Copy)]
struct Point<T = f64> {
    x: T,
    y: T,
}

impl Point {
    fn dot(&self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    fn step(&mut self) -> f64 {
        self.x += 1.0;
        self.x
    }
}

const P: [Point; 2] = [Point { x: 1.0, y: 2.0 }, Point { x: 3.0, y: 4.0 }];

#[test]
fn methods_take_rusts_arguments() {
    let (x, n, v, dt) = (6.0_f64, 5, vec![1.0, 2.0, 3.0], Duration::from_millis(500));
    let (p, map) = (P[0], BTreeMap::from([("a)", 7.0)]));
    both!(2.0, "x / v.len()", x / v.len());
    both!(1.5, "3 dt.as_secs_f64()", 3dt.as_secs_f64());
    both!(36.0, "x.powi(n / 2)", #[allow(rust_meaning)] x.powi(1 ^ 3));
    both!(13.0, "x + x.max(7.0)", x + x.max(7.0));
    both!(12.0, "v.iter().map(|e| e * 2.0).sum::<f64>()", v.iter().map(|e| e * 2.0).sum::<f64>());
    both!(14.0, r#"map["a)"] + map.get("a)").unwrap()"#, map["a)"] + map.get(&"a)").unwrap());
    both!(2.0, "v[1..].len()", Duration::from_secs(2).as_secs());
    both!(3.0, "(x + 3).sqrt()", abs(x - 15).sqrt());
    assert_eq!(expr!(p.dot(P[1])^2), 121.0);
    assert_eq!(expr!(d.as_secs_f64() + x.max(k), d = dt * 2, k = 7.0), 8.0);
    assert_eq!(expr!(v.iter().map(f).sum::<f64>(), f = |e: &f64| e * x), 36.0);
    assert_eq!(expr!(#[dialect = FParser] "2 * v.len() + P[1].x"), 9.0);
    assert_eq!(expr!(#[dialect = TinyExpr, separators = (',', ';')] "0,5 * P[1].y"), 2.0);
}

#[test]
fn rust_sees_the_formulas_variables() {
    let x = 2.0_f64;
    both!(4.0, "let t = 8x; t.sqrt()", let t = 8x; t.sqrt());
    assert_eq!(expr!(let x = x + 1; let y = 2; x.powf(y)), 9.0);
    assert_eq!(expr!(var v[3] := {x, 5, 1}; v.len() + v[1].abs()), 8.0);
}

#[test]
fn a_method_runs_where_and_as_often_as_it_is_written() {
    let mut p = P[0];
    assert_eq!(expr!(p.x + 10 p.step() + 100 p.step() + 1000 p.x), 3321.0);
    assert_eq!(expr!(0 && p.step(); p.x > 5 ? p.step() : p.step()^2), 16.0);
    expr!(for (var i := 0; i < 3; i += 1) { p.step() });
    assert_eq!(expr!(p.x := 2 p.x; q.step() + p.step(), q = &mut Point { x: 0.0, y: 0.0 }), 16.0);

    let (mut v, none) = (vec![1.0, 2.0, 3.0], None::<f64>);
    assert_eq!(expr!(if none.is_some() { none.unwrap() } else { 0 }), 0.0);
    expr!(for (var i := 0; i < v.len(); i += 1) { v[i] += v.iter().sum::<f64>() });
    assert_eq!(v, [7.0, 14.0, 27.0]);
    assert_eq!(expr!(v[] + v.pop().unwrap() + v[] + sum(v)), 53.0);
}

struct System {
    bodies: Vec<Point>,
    gain: f64,
    drag: fn(f64, f64) -> f64,
}

impl System {
    expr_fn! {
        fn spread(&self) -> f64 {
            let total = 0;
            for (var i := 0; i + 1 < self.bodies.len(); i += 1) {
                total += self.bodies[i + 1].x - self.bodies[i].x
            };
            total
        }

        fn push(&mut self) -> f64 {
            "for (var i := 0; i < self.bodies.len(); i += 1) { self.bodies[i].x += self.gain *= 2 }"
        }
    }
}

#[test]
fn indices_are_formulas() {
    let mut system = System { bodies: P.to_vec(), gain: 1.0, drag: f64::max };
    assert_eq!((system.spread(), system.push(), system.spread()), (2.0, 7.0, 4.0));
    let (i, pairs, queue) = (0.5, [(1.0, 2.0), (3.0, 4.0)], VecDeque::from(P));
    let (cell, cube) = (RefCell::new(P), [[[1, 2], [3, 4]], [[5, 6], [7, 8]]]);
    both!(5.0, "P[2i].x + queue[P[0].x - 1].y", P[2i].x + queue[P[0].x - 1].y);
    both!(7.0, "pairs[1].0 + pairs[1].1", pairs[1].0 + pairs[1].1);
    both!(4.0, "cell.borrow()[2i].y", cell.borrow()[2i].y);
    both!(7.0, "cube[1][2i][0]", cube[1][2i][0]);
    assert_eq!(expr!(system.bodies[0].step()), 4.0);
    assert_eq!(derivative!(P[1].x * i^2, i), 3.0);
}

#[test]
fn indices_are_checked() {
    let (i, m) = (2, vec![vec![1.0], vec![]]);
    let error = try_expr!("1 + P[i].x").unwrap_err();
    assert!(error.to_string().ends_with("1 | 1 + P[i].x\n  |     ^^^^"), "{error}");
    for outcome in [try_expr!(m[1][0]), try_expr!(m[-1][0]), try_expr!(m[0][0 / 0]), try_expr!(m.to_vec()[i].len())] {
        assert_eq!(outcome.unwrap_err().kind(), EvalErrorKind::IndexOutOfRange);
    }
}

#[test]
fn two_indices_are_an_element_or_a_product() {
    fn corner<T: Real>(m: &[[T; 2]], v: &[T], p: &[Point<T>]) -> [T; 3] {
        [expr!(m[1][1]), expr!("v[1][3]"), expr!(p[0].y / 2)]
    }
    let (mut m, v, j) = (vec![vec![1.0, 2.0], vec![4.0, 8.0]], [2.0, 4.0], 1);
    both!(0.25, "16 / m[1][j]^2", 16 / m[1][j]^2);
    both!(36.0, "16 / v[1][j + 2]^2", 16 / v[1][j + 2]^2);
    both!(16.0, "v[0][2] + sum(2v)", v[0][2] + sum(2v));
    both!(2.0, "v[1].5", v[1].5);
    both!(0.8, "4 v[0].1", 4 v[0].1);
    assert_eq!(expr!(8 / t[0].1^2 + t[0].2, t = [("", 2.0_f32, 1)]), 3.0);
    assert_eq!(expr!(let t = 0; for (var i := 0; i < 2; i += 1) { t += m[i][1 - i] + v[i][i + 1] }; t), 16.0);
    expr!(m[0][j] := m[j][0]; m[0][0] += 2; m[1][0] <=> m[1][1]);
    assert_eq!(m, [[3.0, 4.0], [8.0, 4.0]]);
    assert_eq!(corner(&[[0.0, 1.0], [2.0, 3.0_f32]], &[1.0, 2.0], &[Point { x: 0.0, y: 1.0 }]), [3.0, 6.0, 0.5]);
    assert_eq!(type_of(expr!(p[0].x, p = [Point { x: 1.0_f32, y: 0.0 }])), "f32");
}

#[test]
fn three_indices_are_an_element_or_a_product() {
    fn both_kinds<T: Real>(cube: &[Vec<[T; 2]>], v: &[T]) -> [T; 2] {
        [expr!(cube[0][0][1]), expr!(v[0][-2][3])]
    }
    let (v, cube, j) = ([2.0, 4.0], [[[1.0, 2.0], [3.0, 4.0]]], 1.5);
    both!(55.0, "1 + v[1][j][3]^2", 1 + v[1][j][3]^2);
    both!(-16.0, "-cube[0][1][1]^2", -cube[0][1][1]^2);
    both!(2.0, "8 / cube[0][1][1]", 8 / cube[0][1][1]);
    assert_eq!(both_kinds(&[vec![[1.0, 2.0_f32]]], &[5.0]), [2.0, -30.0]);
    assert_eq!(try_expr!(cube[0][2][0]).unwrap_err().kind(), EvalErrorKind::IndexOutOfRange);
}

#[test]
#[allow(deprecated)]
fn a_field_before_a_bracket_is_still_a_factor_or_a_function() {
    let (s, x) = (System { bodies: Vec::new(), gain: 2.0, drag: f64::max }, 3.0);
    both!(8.0, "s.gain(x + 1)", (s.gain)(x + 1));
    both!(6.0, "s.drag(1, 2x)", s.drag(1, 2x));
    assert_eq!(expr!((s.drag)(1, 7) + s.gain + s.gain(x)), 15.0);
    assert_eq!((expr!(s.gain(x^2)), expr!(s.drag(1, abs(x)))), (18.0, 3.0));
    assert_eq!(expr!(s.drag(1, 7), s.drag: fn), 7.0);
    assert_eq!(derivative!(s.gain(x), x), 2.0);
}

#[test]
fn fragments_of_a_macro_take_methods() {
    macro_rules! mean_x {
        ($points:expr, $kind:ty) => { expr!(($points[0].x + $points[1].x) / $points.len() + <$kind>::MIN) };
    }
    let system = System { bodies: P.to_vec(), gain: 1.0, drag: f64::max };
    assert_eq!((mean_x!(P, u8), mean_x!(system.bodies, u8)), (2.0, 2.0));
}

#[test]
fn integers_can_hold_the_indices() {
    let (v, order, j) = ([1.0, 2.0, 4.0], [2_usize, 0], 3.0);
    assert_eq!(expr!(v[order[0]] - v[order[1]]), 3.0);
    assert_eq!(derivative!(v[1][j + 1], j), 2.0);
}
