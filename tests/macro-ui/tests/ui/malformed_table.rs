use exprforge::expr_table;

fn main() {
    let _ = expr_table!("i");
    let _ = expr_table!("i", i in 0..);
    let _ = expr_table!("i", i in 4..0);
    let _ = expr_table!("i", i in 0..1 << 30);
    let _ = expr_table!("[i, 2i]", i in 0..4);
    let _ = expr_table!("var v[3]; v[i]", i in 0..4);
}
