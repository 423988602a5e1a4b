use exprforge::expr_table;

static HALVES: [u8; 4] = expr_table!("i / 2", i in 0..4);
static SQUARES: [u8; 17] = expr_table!("i^2", i in 0..17);
static LARGE: [f32; 1] = expr_table!("1e39", i in 0..1);

fn main() {}
