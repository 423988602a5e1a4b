use exprforge::expr;

fn main() {
    let (view, mut count) = (&[1.0_f64][..], 0_u32);
    expr!(view[0] := 1);
    expr!(count += 1);
}
