//! `derivative!`, `gradient!` and `jacobian!`, against finite differences and the run-time derivatives.

#![deny(warnings)]

use exprforge::{Real, derivative, expr, gradient, jacobian};

/// Checks the gradient of each formula at a point where it is smooth.
macro_rules! check {
    ($x:ident, $y:ident: $($formula:literal)*) => {$({
        const STEP: f64 = 1e-6;
        let value = |$x: f64, $y: f64| expr!($formula);
        let ($x, $y) = (0.7, 1.9);
        let exact = gradient!($formula, [$x, $y]);
        let rises = [
            value($x + STEP, $y) - value($x - STEP, $y),
            value($x, $y + STEP) - value($x, $y - STEP),
        ];
        for (exact, estimate) in exact.into_iter().zip(rises.map(|rise| rise / (2.0 * STEP))) {
            assert!((exact - estimate).abs() < 1e-6 * exact.abs().max(1.0), "{}: {exact}", $formula);
        }
        assert_eq!(derivative!($formula, $y), exact[1]);
        #[cfg(feature = "runtime")]
        {
            let by_x = exprforge::compile($formula, &["x", "y"]).unwrap().derivative("x").unwrap();
            assert_eq!(by_x.eval(&[$x, $y]).unwrap().to_bits(), exact[0].to_bits(), "{}", $formula);
        }
    })*};
}

#[test]
fn derivatives_match_finite_differences() {
    check! { x, y:
        "3x^4 - x y / (1 + y^-2)"
        "sin(x y) exp(-x) + atan2(y, x) + log(y) sqrt(x)"
        "x^y + 2^x + hypot(x, y) + erf(x) + tanh(y)"
        "x < y ? y cos(x) : x"
        "var t := x y; t += sin(t); if (t > 1) { t *= t }; max(t, y)"
        "var v[3] := {x, y, x y}; sum(v^2) + dot(v, v + 1) + v[2]"
        "y(x + 1)^2"
    }
}

#[test]
fn variables_may_be_arguments_fields_or_absent() {
    let (point, weights, unused) = ((2.0_f32, 5.0_f32), [1.0, 2.0], 0);
    assert_eq!(gradient!("point.0^2 t", [point.0, t = 3, unused]), [12.0, 4.0, 0.0]);
    assert_eq!(derivative!(sum(weights * x^2), x = point.1, weights: vector), 30.0);
    assert_eq!(derivative!("gain(x + 1)", x = 0.0, gain = 4), 4.0);
    assert_eq!(derivative!("x f(2)", x = 0.0, f: fn = f64::exp2), 4.0);
    assert_eq!(
        derivative!(
            #[dialect = FParser]
            "-x^2",
            x = 3.0
        ),
        6.0
    );
}

#[test]
fn derivatives_are_generic() {
    fn slope<T: Real>(x: T) -> [T; 2] {
        gradient!("x^3 y", [x, y = 2])
    }
    assert_eq!(slope(2.0_f32), [24.0, 8.0]);
}

#[test]
#[rustfmt::skip]
fn a_jacobian_has_a_row_for_each_result() {
    fn polar<T: Real>(r: T, t: T) -> ([T; 2], [[T; 2]; 2]) {
        jacobian!(#[with_values] [r cos(t), r sin(t)], [r, t])
    }
    let (a, b, c, d, e) = (1.0, 2.0, 3.0, 4.0, 5.0);
    assert_eq!(polar(2.0_f32, 0.0), ([2.0, 0.0], [[1.0, 0.0], [0.0, 2.0]]));
    assert_eq!(jacobian!([a b c d e, a + e], [a, b, c, d, e]), [[120.0, 60.0, 40.0, 30.0, 24.0], [1.0, 0.0, 0.0, 0.0, 1.0]]);
    assert_eq!(jacobian!("if (a > 0) { return [a b, 1] }; return [0, b]", [a, b]), [[2.0, 1.0], [0.0, 0.0]]);
    assert_eq!(jacobian!(b * [a, b, c], [b]), [[1.0], [4.0], [3.0]]);
    assert_eq!((jacobian!(a b, [a]), jacobian!([a, b], [])), ([[2.0]], [[], []]));
    assert_eq!(derivative!([a b, b^2], b), [1.0, 4.0]);
    assert_eq!(gradient!(a b, []), [0.0; 0]);
}

#[test]
#[rustfmt::skip]
fn a_gradient_is_one_pass() {
    let (a, b, c, d, v) = (1.0, 2.0, 3.0, 4.0, vec![1.0, 2.0]);
    let mut calls = [10.0, 20.0].into_iter();
    let outcome = gradient!(#[with_values] calls.next().unwrap() * a b c d, [a, b, c, d]);
    assert_eq!((outcome, calls.len()), ((240.0, [240.0, 120.0, 80.0, 60.0]), 1));
    let slopes = gradient!("var t := a; for (var i := 0; i < v[]; i += 1) { t := t b + v[i] c }; t + d", [a, b, c, d]);
    assert_eq!(slopes, [4.0, 7.0, 4.0, 1.0]);
    assert_eq!(gradient!("v a^2", [a], v: vector), [2.0]);
}
