use exprforge::expr;

fn main() {
    let total = 0.0;
    expr!(total += 1);
    expr!("total := 2");
}
