use exprforge::expr;

fn main() {
    let _ = expr!(#[dialect = TinyExpr] "LOG(10)");
}
