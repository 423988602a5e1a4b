use exprforge::expr;

fn main() {
    let x = 1.0;
    let _ = expr!(2 * sqr(x));
    let _ = expr!("hypto(x, 2)");
}
