use exprforge::{expr, expr_batch};

fn main() {
    let (xs, mut out) = ([1.0], [0.0]);
    expr_batch!("[x, 2x]", x in &xs => &mut out);
    expr_batch!("x", x in &xs =>);
    expr_batch!("x", x = 1);
    expr!("x", x in &xs);
    expr!(#[operators] "while (out[0] < 1) { out[0] += 1 }");
}
