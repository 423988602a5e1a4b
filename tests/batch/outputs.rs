//! Batches with several outputs.

use exprforge::Input::{Column, Scalar};
use exprforge::{Compiler, EvalError, EvalErrorKind, Formula, Symbols, compile};

use super::ramp;

fn outputs(
    formula: &Formula,
    table: &Symbols,
    x: &[f64],
    count: usize,
) -> Result<Vec<Vec<f64>>, EvalError> {
    let mut columns = vec![vec![f64::NAN; x.len()]; count];
    let mut outputs: Vec<&mut [f64]> = columns.iter_mut().map(Vec::as_mut_slice).collect();
    formula.evaluation().symbols(table).eval_batch_into(&[Column(x)], &mut outputs)?;
    Ok(columns)
}

#[test]
fn every_way_to_give_outputs_fills_the_columns() {
    let mut table = Symbols::new();
    table.add("w", vec![1.0, 2.0, 3.0]).unwrap();
    let compiler = Compiler::new().symbols(&table).function("same", |x: f64| x);
    let x = ramp(1000);
    let multiples: Vec<Vec<f64>> =
        [1.0, 2.0, 3.0].map(|k| x.iter().map(|x| k * x).collect()).into();
    for source in [
        "return [x, 2x, 3x]",
        "[x, 2x, 3x]",
        "w x",
        "return [x, [2, 3] * x]",
        "var v[3] := [x]; v *= w; v",
        "if (x > 400) { return [x, 2x, 3x] } else { return [w x] }",
        "for (var i := 0; i < x; i += 1) { if (i > 5) { return [x, 2x, 3x] } }; w x",
        "return [same(x), 2x, 3x]",
    ] {
        let formula = compiler.compile(source, &["x"]).unwrap();
        assert_eq!(formula.batch_obstacle().is_some(), source.contains("same"), "{source}");
        assert_eq!(outputs(&formula, &table, &x, 3).unwrap(), multiples, "{source}");
    }
    assert_eq!(outputs(&compile("2x", &["x"]).unwrap(), &table, &x, 1).unwrap(), multiples[1..2]);
}

#[test]
fn the_wrong_number_of_outputs_is_an_error() {
    let error = |source, count| {
        outputs(&compile(source, &["x"]).unwrap(), &Symbols::new(), &ramp(900), count).unwrap_err()
    };
    for count in [0, 1, 3] {
        let error = error("return [x, 2x]", count);
        assert_eq!(error.kind(), EvalErrorKind::OutputCount);
        assert!(error.to_string().contains("gives 2 outputs"), "{error}");
    }
    assert_eq!(error("x", 2).kind(), EvalErrorKind::OutputCount);
    assert_eq!(error("return [x, 'a']", 2).kind(), EvalErrorKind::OutputCount);
    assert_eq!(error("if (x == 800) { return [x] }; [x, x]", 2).row(), Some(800));

    let formula = compile("[x, x]", &["x"]).unwrap();
    let error =
        formula.eval_batch_into(&[Scalar(1.0)], &mut [&mut [0.0; 2], &mut [0.0; 3]]).unwrap_err();
    assert_eq!(error.kind(), EvalErrorKind::ColumnLength);
}

#[test]
fn one_column_is_refused_only_for_a_formula_that_does_nothing_but_return() {
    let eval = |source| {
        let mut out = [0.0];
        compile(source, &["x"]).unwrap().eval_batch(&[Column(&[2.0])], &mut out).map(|()| out[0])
    };
    for source in [
        "return [x, 1]",
        "return [x]",
        "var v[2] := [x]; RETURN [v];",
        "if (x > 0) { return [1] } else { return [2] }",
        "while (x > 0) { x -= 1 }; return [x]; // done",
    ] {
        let error = eval(source).unwrap_err();
        assert!(error.to_string().contains("eval_batch_into"), "{source}: {error}");
    }
    assert_eq!(eval("if (x < 0) { return [1] }; 3x").unwrap(), 6.0);
    assert_eq!(eval("while (x < 0) { return [1] }").unwrap(), 0.0);
    assert_eq!(eval("var returns[2] := [x]; returns").unwrap(), 2.0);
    assert!(eval("var on := 1; if (on) { return [x] }; x").unwrap().is_nan());
    assert!(eval("'text'").unwrap().is_nan());
}
