use exprforge::const_expr;

const NAME: &str = "a";
const TWICE: f64 = const_expr!(2 * NAME);

fn main() {}
