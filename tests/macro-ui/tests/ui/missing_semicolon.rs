#![deny(warnings)]

use exprforge::expr;

fn main() {
    let x = 1.0;
    let _ = expr!(
        "var a := 2; a += x
         a"
    );
    let _ = expr! {
        var a := 2; a += x
        a
    };
}
