//! A deadline stops even one long operation.

use std::time::{Duration, Instant};

use exprforge::Input::Column;
use exprforge::{EvalErrorKind, Limits, Symbols};

use super::common::compilers;

#[test]
fn a_deadline_ends_a_match_of_billions_of_comparisons() {
    let mut table = Symbols::new();
    table.add("text", "a".repeat(1 << 17)).unwrap();
    table.add("pattern", format!("*{}b", "a".repeat(1 << 16))).unwrap();
    for compiler in compilers() {
        let compiler = compiler.symbols(&table).limits(Limits::unlimited());
        for source in ["x + (text like pattern)", "x + (text ilike pattern)"] {
            let formula = compiler.compile(source, &["x"]).unwrap();
            let soon = || Instant::now() + Duration::from_millis(20);
            let evaluation = || formula.evaluation().symbols(&table).deadline(soon());
            let single = evaluation().inputs(&[0.0]).eval().unwrap_err();
            let batch = evaluation().eval_batch(&[Column(&[0.0])], &mut [0.0]).unwrap_err();
            assert_eq!([single.kind(), batch.kind()], [EvalErrorKind::DeadlineExceeded; 2]);
        }
    }
}
