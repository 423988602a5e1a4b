use exprforge::expr;

fn main() {
    let (x, v, o) = (1.0, [1.0], Some(1.0));
    let _ = expr!(2 * match o { Some(x) => x, None => 0.0 });
    let _ = expr!(let (a, b) = (1, 2); a + b);
    let _ = expr!(if let Some(y) = o { y } else { 0 });
    let _ = expr!(for i in v.iter() { x });
    let _ = expr!(sum(vec![1.0, 2.0]));
    let _ = expr!(sum(&v));
    let _ = expr!((|y| y + 1)(x));
    let _ = expr!(o? + 1);
    let _ = expr!((x, 2));
    let _ = expr!(unsafe { x });
    let _ = expr!(v.first().unwrap() += 1);
    let _ = expr!("x + sum(v[1..])[2..3] + &x");
}
