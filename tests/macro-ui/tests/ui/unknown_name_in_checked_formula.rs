use exprforge::formula;

fn main() {
    let _ = formula!("gian * x", [gain, x]);
    let _ = formula!("x");
}
