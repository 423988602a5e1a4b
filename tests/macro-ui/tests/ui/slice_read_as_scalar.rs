use exprforge::expr;

fn main() {
    let samples: &[f64] = &[1.0, 2.0];
    let _ = expr!("2 * samples");
}
