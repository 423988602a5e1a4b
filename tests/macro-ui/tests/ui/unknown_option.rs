use exprforge::expr;

fn main() {
    let _ = expr!(#[radians] "1");
    let _ = expr!(#[dialect = Excel] "1");
    let _ = expr!(#[separators = (',', ',')] "1");
}
