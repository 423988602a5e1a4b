//! num-dual's numbers, whose derivatives must be those that `derivative` finds.

use exprforge::{Compiler, expr};
use num_dual::{Dual2_64, Dual32, Dual64, DualSVec64};

use crate::common::close;

#[test]
fn two_derivatives_pass_through_every_kind_of_function() {
    let sources = [
        "x^x + 2^x + x^2.5 + x^(x > 0 ? 3 : 4) + (-x)^(x > 0 ? 3 : 4) + root(x, 3) + cbrt(-x)",
        "sqrt(x) exp(x) / log(x + 1) + log10(x) + expm1(x) + hypot(x, 2)",
        "sin(x) + tan(x) + asin(x / 3) + atan2(x, 0) + atan2(x^2, 1 - 2x)",
        "tanh(x) + tanh(1000 x) + asinh(x) + acosh(x + 1) + atanh(x / 3)",
        "floor(3x) + abs(-x) + x^2 % 0.4 + max(x^2, 1) + clamp(0, x, 2)",
        "erf(x) + 2 erfc(x^2) + erfinv(x / 3)",
        "tgamma(x) + tgamma(-x) + lgamma(300 x) + beta(x, 2x)",
        "besselj(1, x) + bessely(0, x)",
    ];
    for source in sources {
        let real = Compiler::<f64>::new().compile(source, &["x"]).unwrap();
        let slope = real.derivative("x").unwrap();
        let dual = Compiler::<Dual2_64>::new().compile(source, &["x"]).unwrap();
        for x in [0.7, 2.25] {
            let got = dual.eval(&[Dual2_64::from_re(x).derivative()]).unwrap();
            let at = |x: f64| slope.eval(&[x]).unwrap();
            let bend = (at(x + 1e-5) - at(x - 1e-5)) / 2e-5;
            assert!(
                close(got.re, real.eval(&[x]).unwrap()) && close(got.v1, at(x)),
                "{source}: {got}"
            );
            assert!(
                (got.v2 - bend).abs() <= 1e-6 * bend.abs().max(1.0),
                "{source}: {got}, not {bend}"
            );
        }
    }
}

#[test]
fn a_power_of_zero_has_its_value_and_slope() {
    let formula = Compiler::<Dual64>::new().compile("x^p", &["x", "p"]).unwrap();
    let eval = |p: f64| formula.eval(&[Dual64::from_re(0.0).derivative(), p.into()]).unwrap();
    let results = [0.0, 1.0, 2.5].map(|p| (eval(p).re, eval(p).eps));
    assert_eq!(results, [(1.0, 0.0), (0.0, 1.0), (0.0, 0.0)]);
    assert!(eval(0.5).re == 0.0 && !eval(0.5).eps.is_finite());
}

#[test]
fn the_macro_serves_num_duals_drivers() {
    let (value, slope) = num_dual::first_derivative(|x: Dual32| expr!("x^3 + 0.5x"), 2.0);
    assert_eq!((value, slope), (9.0, 12.5));
    let [x, y] = [0, 1].map(|at| DualSVec64::<2>::from_re(3.0 + at as f64).derivative(at));
    let product = expr!("x y^2");
    assert_eq!(product.eps.0.unwrap().as_slice(), [16.0, 24.0]);
}
