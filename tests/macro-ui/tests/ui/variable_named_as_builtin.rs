use exprforge::expr;

fn main() {
    let max = 1.0;
    let _ = expr!(2 * max);
}
