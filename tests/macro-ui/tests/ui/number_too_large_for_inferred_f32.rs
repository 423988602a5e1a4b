use exprforge::expr;

fn main() {
    let x = 1.0_f32;
    let _ = expr!(x * 1e39);
}
