use exprforge::derivative;

fn main() {
    let x = 1.0_f64;
    let _ = derivative!(x.powi(2), x);
}
