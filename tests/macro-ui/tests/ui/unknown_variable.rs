use exprforge::expr;

fn main() {
    let speed = 1.0;
    let _ = expr!("mass * speed^2 + mass");
    let _ = expr!(speed + sped^2);
}
