use exprforge::expr;

fn main() {
    let x = 1.0;
    let _ = expr!("if (x > 0) { break }; x");
    let _ = expr!(continue; x);
}
