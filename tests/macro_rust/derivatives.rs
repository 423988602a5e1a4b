//! Derivatives of pasted Rust: through the methods of floats, and by elements and fields.

use exprforge::{derivative, gradient};

/// Asserts that the derivative of the tokens by `$x` is the difference quotient of the same Rust.
macro_rules! like_rust {
    ($x:ident: $({ $($token:tt)* })*) => {$({
        let rust = |$x: f64| -> f64 { $($token)* };
        let (want, found) = ((rust($x + 1e-6) - rust($x - 1e-6)) / 2e-6, derivative!($($token)*, $x));
        assert!((found - want).abs() < 1e-6 * want.abs().max(1.0), "{}: {found} for {want}", stringify!($($token)*));
    })*};
}

#[test]
fn methods_of_floats_are_differentiated() {
    let (x, k, n) = (0.7_f64, 1.5_f64, 5);
    like_rust! { x:
        { x.sin() } { x.cos() * x.tan() } { x.asin() + 2.0 * x.acos() + x.atan() } { x.atan2(k) + (k).atan2(2.0 * x) }
        { x.sinh() + x.cosh() + x.tanh() } { x.asinh() + (x + 1.0).acosh() + x.atanh() }
        { x.exp() + x.exp2() + x.exp_m1() } { x.ln() + x.log2() + x.log10() + x.ln_1p() + x.log(3.0) }
        { (x + 1.0).powi(3) } { -x.powi(-2) } { x.powi(n / 2) } { x.powf(k) + k.powf(x) + 2.0_f64.powf(x) }
        { x.sqrt().cbrt().recip() } { (-x).abs() * x.signum() } { 1.0 / x.mul_add(k + 1.0, x * x) }
        { x.max(0.5) + x.min(0.5) + (2.0 * x).clamp(0.0, k) } { x.hypot(k) + x.copysign(-1.0) }
        { x.to_degrees() + x.to_radians() + x.fract() + x.floor() } { (x.sin()).powi(2) + f64::cos(x * x) }
        { let t = 2.0 * x; let u = t.exp(); u.ln_1p() * k.sqrt() }
    }
}

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

#[test]
fn elements_and_fields_are_variables() {
    let (v, p) = (vec![2.0, 3.0, 5.0], [Point { x: 1.0, y: 2.0 }, Point { x: 3.0, y: 4.0 }]);
    assert_eq!(gradient!(v[0] v[1], [v[0], v[1]]), [3.0, 2.0]);
    assert_eq!(gradient!("v[0] v[ 1 ] v[2]", [v[1], v[0]]), [10.0, 15.0]);
    assert_eq!(derivative!(v[1].powi(2) * v.len(), v[1]), 18.0);
    assert_eq!(gradient!(p[0].x p[1].y + p[1].x, [p[0].x, p[1].y]), [4.0, 1.0]);
    let q = p[1];
    assert_eq!(gradient!(q.x.powi(2) * q.y, [q.x, q.y]), [24.0, 9.0]);
}

#[test]
fn a_listed_element_counts_wherever_its_vector_is_used() {
    let (v, i) = ([2.0, 3.0, 5.0], 1);
    assert_eq!(gradient!(dot(v, v) + v[0], [v[0], v[2]]), [5.0, 10.0]);
    assert_eq!(derivative!(v[i]^2, v[1]), 6.0);
    assert_eq!(gradient!(let t = 1; for k in 0..v.len() { t *= v[k] } t, [v[0], v[1]]), [15.0, 10.0]);
}

exprforge::expr_fn! {
    fn square<T: exprforge::Real>(x: T) -> T { x^2 }
    fn bowl(x: f64, y: f64) -> f64 { square(x - 1) + x * y.powi(3) }
    fn slope(x: f64, y: f64) -> f64 { derivative!(bowl(x, y), y) }
    fn curvature(x: f64, y: f64) -> f64 { exprforge::derivative!("slope(x, y)", y) }
    fn steepest(x: f64, y: f64) -> [f64; 2] { gradient!(bowl(x, y), [x, y]) }
    fn hessian(x: f64, y: f64) -> [[f64; 2]; 2] { jacobian!(steepest(x, y), [x, y]) }
    fn both(x: f64) -> (f64, [f64; 1]) { #[with_values] gradient!(square(3x), [x]) }
    fn polar(r: f32, t: f32) -> [f32; 2] { [r cos(t), r sin(t)] }
    fn stretch(r: f32, t: f32) -> [[f32; 2]; 2] { jacobian!(polar(r, t), [r, t]) }
    fn power(x: f64, n: u32) -> f64 { if n == 0 { return 1; } x * power_of(x, n - 1) }
    fn power_of(x: f64, n: f64) -> f64 { n < 1 ? 1 : x power_of(x, n - 1) }
    fn power_slope(x: f64) -> f64 { derivative!(power_of(x, 4), x) }
}

struct Spring {
    k: f64,
}

impl Spring {
    exprforge::expr_fn! {
        fn shape(x: f64) -> f64 { x^2 / 2 }
        fn energy(&self, x: f64) -> f64 { self.k Self::shape(x) }
        fn force(&self, x: f64) -> f64 { derivative!(-self.energy(x), x) }
    }
}

#[test]
fn derivatives_go_through_sibling_functions() {
    assert_eq!((bowl(3.0, 2.0), slope(3.0, 2.0), curvature(3.0, 2.0)), (28.0, 36.0, 36.0));
    assert_eq!((steepest(3.0, 2.0), hessian(3.0, 2.0)), ([12.0, 36.0], [[2.0, 12.0], [12.0, 36.0]]));
    assert_eq!((both(1.0), polar(2.0, 0.0), stretch(2.0, 0.0)), ((9.0, [18.0]), [2.0, 0.0], [[1.0, 0.0], [0.0, 2.0]]));
    assert_eq!((power(2.0, 3), power_slope(2.0)), (8.0, 32.0));
    let spring = Spring { k: 4.0 };
    assert_eq!((spring.energy(3.0), spring.force(3.0)), (18.0, -12.0));
}
