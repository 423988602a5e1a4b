//! Code that is generic over num-traits' `Float` or simba's `RealField`.

use std::f64::consts;

use exprforge::{Real, derivative, expr, expr_batch, expr_fn, gradient, try_expr};
use nalgebra::{RealField, Vector3};
use num_dual::Dual64;
use num_traits::Float;

const G: f64 = 9.81;

/// The same functions for each bound, and for the concrete types that they must agree with.
macro_rules! formulas {
    ($($module:ident $(<$generic:ident: $bound:ident>)? $(= $float:ident)?;)*) => {$(
        mod $module {
            use super::*;
            $(type T = $float;)?

            pub fn all$(<$generic: $bound>)?(x: T, y: T) -> Vec<T> {
                let (v, n, reference) = ([x.clone(), y.clone(), expr!(x y)], 3_u8, &y);
                let twice = |t: T| expr!(2t);
                let (mut total, mut sorted) = (x.clone(), v.clone());
                expr!("total += reference; sort(sorted, 'descending')");
                let mut all = vec![
                    total,
                    sorted[0].clone(),
                    expr!("0.1 x^3 + y^-2 + n pi + x^y - asinh(x) erf(y) + x % 0.3"),
                    expr!("x < y and n > 2 ? max(x, y) : -x"),
                    expr!("var s := 0; for (var i := 0; i < v[]; i += 1) { s += v[i] / (i + 1) }; s"),
                    expr!("sum(exp(v)) + avg(v) + min(v)", v: vector),
                    expr!("twice(x) + y (x + 1)"),
                    expr!(#[math = Portable] sin(x) * y),
                    derivative!("x^y sin(x)", x),
                    try_expr!(#[checked] "sqrt(x)").unwrap(),
                ];
                all.extend(gradient!("log(x y + 1)", [x, y]));
                all.extend(expr_batch!("exp(-t) y", t in &v));
                all
            }
        }
    )*};
}

formulas! {
    float<T: Float>;
    field<T: RealField>;
    double = f64;
    single = f32;
}

#[test]
fn floats_get_the_bits_of_concrete_code() {
    assert_eq!(float::all(0.7, 1.9), double::all(0.7, 1.9));
    assert_eq!(field::all(0.7, 1.9), double::all(0.7, 1.9));
    assert_eq!(float::all(0.7, 1.9), single::all(0.7, 1.9));
    assert_eq!(field::all(0.7, 1.9), single::all(0.7, 1.9));
}

expr_fn! {
    fn period<T: Float>(length: T) -> T { consts::TAU sqrt(length / G) }

    fn fall<T: RealField>(t: T) -> T { G t^2 / 2 + max(t, 1) + root(t, 3) }
}

#[test]
fn constants_of_f64_are_converted() {
    fn weight<T: Float>(mass: T) -> T {
        let scale = 0.5;
        expr!(G mass scale + G (mass - 1))
    }
    assert_eq!((period(G), period(G as f32)), (consts::TAU, consts::TAU as f32));
    assert_eq!((weight(2.0), weight(2.0_f32)), (2.0 * G, 2.0 * G as f32));
}

#[test]
fn another_type_uses_its_own_methods() {
    let Dual64 { re, eps, .. } = fall(Dual64::new(8.0, 1.0));
    assert!((re - (32.0 * G + 10.0)).abs() < 1e-12, "{re}");
    assert!((eps - (8.0 * G + 1.0 + 1.0 / 12.0)).abs() < 1e-12, "{eps}");
}

#[test]
fn fields_and_elements_show_the_trait() {
    struct Body<T> {
        mass: T,
    }
    fn momentum<T: RealField>(bodies: &[Body<T>], speed: &Vector3<T>) -> [T; 2] {
        [expr!(G bodies[1].mass), expr!(2 speed[0])]
    }
    let bodies = [Body { mass: 1.0 }, Body { mass: 2.0 }];
    assert_eq!(momentum(&bodies, &Vector3::x()), [2.0 * G, 2.0]);
}

#[test]
fn types_that_are_not_known_yet_stay_native() {
    let (add, apply) = (|a, n| expr!(a + n), |f| expr!(f(0)));
    assert_eq!((add(1.5_f32, 2_u8), apply(f64::cos)), (3.5, 1.0));

    fn both<T: Float + Real>(x: T) -> T {
        expr!(x + 1)
    }
    assert_eq!(both(1.0), 2.0);
}
