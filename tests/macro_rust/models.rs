//! A model file in the macros.

use exprforge::{Real, derivative, expr, expr_fn, jacobian};

expr_fn! {
    fn rates(x: f64, y: f64) -> [f64; 2] { #[model = "tests/formulas/cell.txt"] [dx, dy] }
    fn with_gain<T: Real>(x: T, y: T, gain: T) -> T { #[model = "tests/formulas/cell.txt"] "dx" }
    fn slopes(x: f64, y: f64) -> [[f64; 2]; 2] { #[model = "tests/formulas/cell.txt"] jacobian!([dx, dy], [x, y]) }
}

#[test]
fn a_formula_uses_the_definitions_that_it_needs() {
    assert_eq!(rates(1.0, 1.0), [0.0, 0.5]);
    assert_eq!(expr!(#[model = "tests/formulas/cell.txt"] factorial(5) + leak), 120.25);
    let (x, y, e) = (1.0_f32, 1.0, 10.0);
    assert_eq!(expr!(#[model = "tests/formulas/cell.txt"] "dy + drive(x) + e"), 11.5);
}

#[test]
fn an_argument_replaces_a_definition() {
    assert_eq!(with_gain(1.0_f32, 1.0, 4.0), 4.0);
    assert_eq!(expr!(#[model = "tests/formulas/cell.txt"] leak + broken, tau_m = 2, broken = 1), 1.5);
}

#[test]
fn derivatives_go_through_values_and_functions() {
    let (x, y, gain) = (1.0, 1.0, 2.0);
    let want = [[-3.0, 1.0], [0.5, 0.0]];
    assert_eq!((slopes(x, y), jacobian!(#[model = "tests/formulas/cell.txt"] [dx, dy], [x, y])), (want, want));
    assert_eq!(derivative!(#[model = "tests/formulas/cell.txt"] dx, gain), 1.0);
}
