use exprforge::expr;

fn main() {
    let x = 1.0;
    let _: f64 = expr!("x + * 2");
    let _: f32 = expr!(x + * 2);
    let _ = expr!(x ^).sqrt();
}
