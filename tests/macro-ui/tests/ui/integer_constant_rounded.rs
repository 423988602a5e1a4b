use exprforge::const_expr;

const N: u64 = (1 << 53) + 1;
const SAME: u64 = const_expr!(N + 0);
const HALF: u32 = 3_000_000_001;
const LAST_DIGIT: u8 = const_expr!(HALF^2 % 10);
const WRITTEN: u64 = const_expr!("9007199254740993");
const POWER: u64 = const_expr!("3^40");

fn main() {}
