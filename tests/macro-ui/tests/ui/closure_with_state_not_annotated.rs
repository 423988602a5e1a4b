use exprforge::expr;

fn main() {
    let mut total = 0.0;
    let mut add = |x: f64| {
        total += x;
        total
    };
    let _ = expr!(add(2));
}
