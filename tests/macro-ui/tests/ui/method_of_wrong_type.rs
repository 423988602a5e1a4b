use exprforge::expr;

fn main() {
    let (v, names) = (vec![1.0_f64], [("a", 1.0)]);
    let _ = expr!(2 * v.split_first());
    let _ = expr!("names[0].0");
    let _ = expr!(names[0][1]);
    let _ = expr!(*v.len() + v[0] as f32);
}
