use exprforge::expr;

fn main() {
    let _ = expr!("1.2.3 + 4");
    let _ = expr!("1._0 + 4");
    let _ = expr!("1e999");
    let _ = expr!(#[number = f32] "1e39");
}
