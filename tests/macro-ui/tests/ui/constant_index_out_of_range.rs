use exprforge::expr;

fn main() {
    let _ = expr!("var v[3] := {1, 2, 3}; v[3]");
    let _ = expr!(var v[3]; v[1 + 2]);
}
