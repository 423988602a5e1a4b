use exprforge::{derivative, gradient};

fn main() {
    let (x, mut y, f) = (1.0, 2.0, f64::max);
    let _ = derivative!("var v[2] := {x, 1}; sort(v); v[0]", x);
    let _ = derivative!(1 + f(x, 2), x);
    let _ = gradient!(y := x^2, [x]);
    let _ = gradient!("x y", x);
}
