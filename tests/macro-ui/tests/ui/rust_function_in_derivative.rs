fn sq(x: f64) -> f64 {
    x * x
}

fn main() {
    let x = 1.0;
    let _ = exprforge::derivative!(sq(x), x);
}
