use exprforge::expr;

fn main() {
    let (x, y) = (1.0_f64, 2.0_f32);
    let _ = expr!("x + y");
    let _ = expr!(y * x);
}
