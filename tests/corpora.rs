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

/// The few warnings are for what the lines test on purpose, such as `1 < 2 < 3` and `6/2(1+2)`.
#[test]
#[ignore = "needs the corpora"]
fn warnings_are_rare() {
    for (file, dialect, most) in [
        ("exprtk-2023/exprtk_functional_test.txt", Dialect::ExprTk, 5),
        ("exprtk-2023/exprtk_functional_ext_test.txt", Dialect::ExprTk, 0),
        ("exprtk-2025/exprtk_functional_test.txt", Dialect::ExprTk2025, 19),
    ] {
        let compiler = compilers().remove(0).dialect(dialect);
        let warns = |line: &&str| {
            compiler.compile(line, &NAMES).is_ok_and(|formula| !formula.warnings().is_empty())
        };
        let text = corpus(file);
        let warned: Vec<_> = text.lines().filter(warns).collect();
        assert!(warned.len() <= most, "{warned:#?}");
    }
}
