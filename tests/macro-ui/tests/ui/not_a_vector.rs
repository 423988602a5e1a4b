use exprforge::expr;

fn main() {
    let (x, counts) = (1.0_f64, vec![1_i32]);
    let _ = expr!(x[0] + 1);
    let _ = expr!(counts[0] + 1);
}
