use exprforge::expr;

fn main() {
    let _ = expr!("x + y", x = 1, x = 2);
    let _ = expr!("x", 1.0);
    let _ = expr!("v[0]", v: &[f64]);
}
