use exprforge::expr;

fn main() {
    let name = "abc";
    let _ = expr!("'abc' * 2");
    let _ = expr!("abc" * 2);
    let _ = expr!("name + 1");
}
