//! The forms of every release, with the values that they have always had. A line that ends in
//! `// warns` must get a warning, and no other may.

#![allow(dead_code)]

mod elsewhere;

use elsewhere::BOTH;
use exprforge::{const_expr, derivative, expr, expr_fn};

struct Spring {
    k: f64,
    scale: f64,
    next: fn() -> f64,
}

impl Spring {
    fn scale(&self) -> f64 {
        10.0
    }

    fn stretch(&mut self, x: f64) -> f64 {
        self.k += x;
        self.k
    }

    expr_fn! {
        fn scaled(&self, x: f64) -> f64 { self.scale(x) } // warns
        fn quoted(&self, x: f64) -> f64 { "self.scale(x + 1)" }
    }
}

/// It has the name of a field and a method of `Both`.
struct Settings {
    gain: f64,
}

fn first_release() {
    let (b, s, x, n) = (BOTH, Spring { k: 2.0, scale: 4.0, next: || 9.0 }, 3.0, 5);
    assert_eq!(expr!("a x^2 + b.gain", a = 2), 20.0);
    assert_eq!(expr!("b.gain(x + 1) + b.curve(2x)"), 15.0);
    assert_eq!(expr!(b.gain(x + 1.0)), 8.0); // warns
    assert_eq!(expr!(b.rest(2x)), 30.0); // warns
    assert_eq!(expr!(b.rest (x)), 15.0); // warns
    assert_eq!(expr!(b.rest(x)^2), 45.0); // warns
    assert_eq!(expr!(b.curve(x)^2), 16.0); // warns
    assert_eq!(expr!(b.rest + b.rest(n / 2)), 17.5); // warns
    assert_eq!(expr!(s.k(x)), 6.0); // warns
    assert_eq!(expr!(s.next()), 9.0); // warns
    assert_eq!(expr!("b.clock()"), 7.0);
    assert_eq!(expr!(b.curve(x), b.curve: fn), 4.0);
    assert_eq!((s.scaled(x), s.quoted(x)), (12.0, 16.0));
    assert_eq!(derivative!(b.gain(x), x), 2.0); // warns
    assert_eq!(expr!(x**2), 9.0); // warns
    assert_eq!(expr!("x**2"), 9.0);
    assert_eq!(expr!(var t := 2; if (x > t) { t := 5 }; t x), 15.0);
    assert_eq!(expr!(x = 3), 1.0);
    assert_eq!(expr!("var v[2] := {4, 5}; v"), 4.0); // warns
}

fn second_release() {
    let (mut b, mut s, x, n) = (BOTH, Spring { k: 2.0, scale: 4.0, next: || 9.0 }, 3.0_f64, 5);
    let (v, y) = ([1.0, 2.0], &2.0);
    assert_eq!(expr!(b.gain(x)), 6.0); // warns
    assert_eq!(expr!(b.lift(x) + b.total() + b.count()), 146.0);
    assert_eq!(expr!((b).gain(x + 1.0) + (b.gain)(x) + b.gain * (x)), 1016.0);
    assert_eq!(expr!((b).pull(x) + b.lift (x)), 109.0);
    assert_eq!(expr!((b).lift(x) + b.rest (x)), 118.0); // warns
    assert_eq!(expr!(s.stretch(x + 1.0)), 6.0);
    assert_eq!(expr!("s.stretch(x)"), 9.0); // warns
    assert_eq!(expr!("b.total()"), 42.0); // warns
    assert_eq!(expr!("v.len() + x.powi(2) + x.sqrt()^2 > 13.9"), 1.0);
    assert_eq!(expr!(x**y), 9.0); // warns
    assert_eq!(expr!(x * *y), 6.0);
    assert_eq!(expr!(x.powi(2^3)), 3.0); // warns
    assert_eq!(expr!(let h = n / 2; h as f64), 2.5); // warns
    assert_eq!(expr!(let h = x / 2.0; h as u8), 1.0);
    assert_eq!(derivative!(u * x, x, u = x * x), 9.0); // warns
    assert_eq!(derivative!(u * x, x, u = v[1] * b.gain), 4.0);
    assert_eq!(expr!("var s := sum([1, 2]); var v[2] := {4, 5}; v"), [4.0, 5.0]); // warns
    assert_eq!(expr!("var v[2] := [4, 5]; 2v"), [8.0, 10.0]);
    assert_eq!(expr!(let t = x; t = t + 1; if t > 3 { t } else { 0 }), 4.0);
    assert_eq!(expr!(#[allow(older_reading)] b.rest(x) + b.rest(x + 1)), 35.0);
    assert_eq!(const_expr!(0xFF + 1_000), 1255.0);
}

fn main() {
    first_release();
    second_release();
}
