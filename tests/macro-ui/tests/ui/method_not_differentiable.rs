use exprforge::derivative;

fn main() {
    let x = 1.0_f64;
    let _ = derivative!(x.rem_euclid(2.0).to_bits(), x);
}
