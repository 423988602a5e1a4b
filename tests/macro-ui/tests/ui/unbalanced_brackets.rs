use exprforge::expr;

fn main() {
    let x = 1.0;
    let _ = expr!("2 * (x + sin(x)");
    let _ = expr!("(x + 1]");
}
