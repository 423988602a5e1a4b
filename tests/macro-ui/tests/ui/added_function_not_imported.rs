use exprforge::expr;

fn main() {
    let x = 1.0;
    let _ = expr!(lerp(1, 2, x));
    let _ = expr!("gamma(x)");
}
