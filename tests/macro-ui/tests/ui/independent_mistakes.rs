use exprforge::expr;

fn main() {
    let x = 1.0;
    let _ = expr!(sin(x, 2) + "a" * x; var v[2]; v[5] + nothing);
    let _ = expr!("x +; 2 * ); x", unused = 1);
}
