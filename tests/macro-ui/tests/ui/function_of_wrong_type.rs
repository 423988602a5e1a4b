use exprforge::expr;

fn main() {
    let (x, label, single) = (1.0_f64, |_: f64, _: f64| "text", |a: f32, b: f32| a < b);
    let _ = expr!(label(x, 2));
    let _ = expr!(single(x, 2));
}
