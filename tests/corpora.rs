//! ExprTk's own test corpora, by Arash Partow. They are not part of the project: `.ci/run` runs
//! these tests where the files are at hand.

mod common;

use common::{NAMES, assert_none, compilers, corpus};
use exprforge::Dialect;

/// Each line is a program whose value is 1, and the first ones assign the inputs.
fn every_line_gives_one(file: &str, dialect: Dialect, lines: usize) {
    let text = corpus(file);
    let programs: Vec<_> = text.lines().filter(|line| !line.trim().is_empty()).collect();
    assert_eq!(programs.len(), lines);
    for compiler in compilers() {
        let compiler = compiler.dialect(dialect).function("isnan", f64::is_nan);
        let mut inputs = [0.0; 4];
        let mut failures = Vec::new();
        for program in &programs {
            match compiler.compile(program, &NAMES).map(|formula| formula.eval_mut(&mut inputs)) {
                Ok(Ok(1.0)) => {}
                other => failures.push(format!("{program}\n  {other:?} from {compiler:?}")),
            }
        }
        assert_none(&failures);
    }
}

#[test]
#[ignore = "needs the corpora"]
fn exprtk_2023() {
    every_line_gives_one("exprtk-2023/exprtk_functional_test.txt", Dialect::ExprTk, 8310);
}

#[test]
#[ignore = "needs the corpora"]
fn exprtk_2023_extended() {
    every_line_gives_one("exprtk-2023/exprtk_functional_ext_test.txt", Dialect::ExprTk, 37_872);
}

#[test]
#[ignore = "needs the corpora"]
fn exprtk_2025() {
    every_line_gives_one("exprtk-2025/exprtk_functional_test.txt", Dialect::ExprTk2025, 10_575);
}
