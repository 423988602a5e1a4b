use exprforge::expr;

fn main() {
    let _ = expr!("m * 2", m = 1.0, v = 2.0);
    let _ = expr!("mass * 2", mas = 1.0);
}
