use exprforge::expr;

fn main() {
    let (x, limit) = (1.0, Some(2.0_f64));
    let _ = expr!("x * limit + limit");
    let _ = expr!(x * limit);
    let _ = expr!("x * k", k = 'c');
    let _ = expr!(limit(x));
}
