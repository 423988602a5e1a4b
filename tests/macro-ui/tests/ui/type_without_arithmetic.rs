use exprforge::{expr, expr_fn};

const R: f32 = 8.314;

fn unbounded<T>(x: T) -> T {
    expr!("2x")
}

expr_fn! {
    fn stated<T>(x: T) -> T { "sin(x) + 1" }
}

expr_fn! {
    fn with_vectors<T>(x: T) -> T { "var w[3] := [x:1]; sort(w); w[x] + x^7" }
}

fn chooses<T>(x: T) -> T {
    expr!("x > 0 ? exp(x) : max(x, 1)")
}

fn main() {
    let x = 1.0_f64;
    let _ = expr!("R x");
}
