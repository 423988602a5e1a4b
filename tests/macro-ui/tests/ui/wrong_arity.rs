use exprforge::expr;

fn main() {
    let (x, blend) = (1.0, |a: f64, b: f64| a + b);
    let _ = expr!("1 + clamp(x, 2)");
    let _ = expr!(1 + atan2(x));
    let _ = expr!(blend(x, 1, 2));
}
