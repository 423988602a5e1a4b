#![deny(warnings)]

use exprforge::expr;

fn main() {
    let x = 1.0;
    let _ = expr!("return [x, 2x]");
    let _ = expr!(if x > 0 { return [x] }; [x, 2x]);
    let _ = expr!(#[allow(lost_result)] "x");
}
