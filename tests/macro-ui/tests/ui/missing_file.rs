use exprforge::include_expr;

fn main() {
    let _ = include_expr!("no/such/model.expr");
}
