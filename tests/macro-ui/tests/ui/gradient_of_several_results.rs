use exprforge::{derivative, gradient};

fn main() {
    let x = 1.0;
    let _ = gradient!([x, x^2], [x]);
    let _ = derivative!("return [x]", x);
    let _ = derivative!(#[with_values] x^2, x);
}
