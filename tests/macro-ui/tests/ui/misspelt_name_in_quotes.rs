use exprforge::expr;

const GRAVITY: f64 = 9.8;

struct Body {
    mass: f64,
}

fn main() {
    let (speed, r, body) = (1.0, 2.0, Body { mass: 1.0 });
    let _ = expr!("sped^2 + Speed + R + GRAVTY + body.mass");
    let _ = expr!("speed * f64");
}
