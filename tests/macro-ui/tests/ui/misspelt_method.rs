use std::time::Duration;

use exprforge::expr;

fn main() {
    let delay = Duration::ZERO;
    let _ = expr!("2 delay.secnds() + 1");
}
