//! Assignments with `=`, loops over ranges, and `return`.

use exprforge::{expr, expr_fn};

use crate::both;

#[derive(Default)]
struct Filter {
    s1: f64,
    taps: [(f64, f64); 2],
}

impl Filter {
    fn s1(&self) -> f64 {
        10.0
    }

    expr_fn! {
        fn step(&mut self, x: f64, y: f64) -> f64 { self.s1 = x + 1.0; self.taps[1].0 = x < y; y }
        fn ratio(&self, x: f64) -> f64 { self.s1 * x / self.s1() }
    }
}

#[test]
fn an_unused_equation_assigns() {
    let (mut filter, mut v, mut y) = (Filter::default(), [0.0; 2], 0.0);
    assert_eq!((filter.step(3.0, 5.0), filter.s1, filter.taps[1].0), (5.0, 4.0, 1.0));
    assert_eq!(filter.ratio(5.0), 2.0);
    assert_eq!(expr!(if v[0] < 1 { v[1] = 2 } else { v[1] = 3 } y = v[1] + 1; y), 3.0);
    assert_eq!(expr!(while y < 5 { y = y + 1; } { y = 2y; }; y), 10.0);
    let place = &mut y;
    assert_eq!(expr!(*place = 4; var i; for (i = 0; i < 3; i = i + 1) { *place += i }; *place), 7.0);
}

#[test]
fn an_equation_whose_value_is_used_compares() {
    let (x, y) = (3.0, 4.0);
    assert_eq!((expr!(x = 3), expr!(y; x = 3;), expr!(2 (x = 3); x)), (1.0, 1.0, 3.0));
    assert_eq!(expr!(#[allow(not_an_assignment)] 1 + if x < y { x = 3 } else { y = 3 }), 2.0);
    assert_eq!(expr!(#[allow(not_an_assignment)] "x = 5; x"), 3.0);
}

#[test]
fn a_let_may_take_a_word_of_the_language() {
    let x = 3.0;
    both!(7.0, "let var = 2x; var + 1", let var = 2x; var + 1);
    both!(9.0, "let default = x; let or = 6; default + or", let default = x; let or = 6; default + or);
}

#[test]
fn loops_go_over_ranges() {
    let (v, n, i, mut total) = ([1.0, 2.0, 4.0], 3_usize, 100.0, 0.0);
    both!(110.0, "let t = 0; for i in 0..n { t += i v[i] } t + i", let t = 0; for i in 0..n { t += i v[i] } t + i);
    both!(7.0, "let t = 0; for k in 0..v.len() { t += v[k]; } t", let t = 0; for k in 0..v.len() { t += v[k]; } t);
    assert_eq!(expr!(let t = 0; for i in 1..=n { for _ in 0..i { if i == 2 { continue; } t += 1 } } t), 4.0);
    expr!(for i in 0..n { total = total + v[i] });
    assert_eq!(total, 7.0);
    both!(14.0, "sum(k^2 for k in 1..=n)", sum(k * k as u8 for k in 1..=n));
    both!(8.0, "mul(v[i] for i in 0..n)", mul(v[i] for i in 0..v.len()));
}

expr_fn! {
    fn perimeter(a: f64) -> f64 { return 4 a; }
    fn first_above(v: &[f64], limit: f64) -> f64 { for i in 0..v.len() { if v[i] > limit { return i; } } -1 }
    fn ordered(a: f64, b: f64) -> [f64; 2] { if a > b { return [b, a]; } return [a, b]; }
}

#[test]
fn a_function_returns_early() {
    assert_eq!(perimeter(2.0), 8.0);
    assert_eq!((first_above(&[1.0, 5.0, 9.0], 2.0), first_above(&[1.0], 2.0)), (1.0, -1.0));
    assert_eq!((ordered(2.0, 1.0), ordered(1.0, 2.0)), ([1.0, 2.0], [1.0, 2.0]));
}
