exprforge::expr_fn! {
    fn no_result(x: f64) { "x" }
    fn bad_body(x: f64) -> f64 { x + }
}

fn main() {
    let _: f64 = bad_body(1.0);
}
