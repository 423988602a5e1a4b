use exprforge::{expr, expr_fn};

expr_fn! {
    fn is_large(x: f64) -> bool { x > 1 }
    fn scaled(a: [f64; 2], k: f64) -> [f64; 2] { a * k }
}

fn main() {
    let _ = expr!([[1, 2], 3]);
}
