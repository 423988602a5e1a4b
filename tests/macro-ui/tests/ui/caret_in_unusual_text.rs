use exprforge::expr;

fn main() {
    let (x, größe) = (1.0, 2.0);
    let _ = expr!("\u{78} +\t'\\n'[] + \x2a 2");
    let _ = expr!(r#"'"\n'[] + * x"#);
    let _ = expr!(
        "var a := x;
         a + / 2"
    );
    let _ = expr!("größe × '日本'[] − §x");
}
