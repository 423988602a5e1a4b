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

/// What is charged a piece at a time is also interrupted between pieces.
#[test]
fn a_long_vector_expression_is_charged_as_it_goes() {
    const LEN: usize = 200_003;
    for compiler in compilers() {
        let mut table = Symbols::new();
        table.add("v", vec![0.0; LEN]).unwrap();
        let compiler = compiler.symbols(&table);
        let whole = compiler.compile("v += 2; sum(v / 2) + max(v)", &[]).unwrap();
        assert_eq!(whole.eval_in(&mut table.clone()).unwrap(), LEN as f64 + 2.0);

        let limited = compiler.limits(Limits::default().steps(100_000));
        let error = limited.compile("v += 2; 0", &[]).unwrap().eval_in(&mut table).unwrap_err();
        assert_eq!(error.kind(), EvalErrorKind::WorkLimit);
        let written: f64 = table.vector("v").unwrap().iter().sum::<f64>() / 2.0;
        assert!((1.0..=100_000.0).contains(&written), "{written}");
    }
}
