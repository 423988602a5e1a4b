//! exprforge's run-time engines, with default settings and limits.

use std::hint::black_box;

use corpus::Row;
use exprforge::{Backend, Compiler, Formula, Input, Math};
use plain::each_row;

use super::{Work, with_width};
use crate::Fallible;
use crate::formulas::inputs::Case;

/// Calls `eval` on the first `width` inputs of each row.
pub fn evaluate_rows(formula: &Formula, width: usize, rows: &[Row], out: &mut [f64]) {
    with_width!(width, WIDTH => each_row(rows, out, |row| {
        formula.eval(&row[..WIDTH]).expect("arithmetic cannot fail")
    }));
}

fn scalar<'a>(case: &'a Case<'a>, compiler: Compiler) -> Fallible<Work<'a>> {
    let inputs = &case.formula.inputs;
    let formula = compiler.compile(&case.formula.text, inputs)?;
    Work::double(move |out| evaluate_rows(&formula, inputs.len(), &case.rows, out))
}

pub fn interpreter<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    scalar(case, Compiler::new().backend(Backend::Interpreter))
}

pub fn jit<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    scalar(case, Compiler::new().backend(Backend::Jit))
}

pub fn jit_portable<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    scalar(case, Compiler::new().backend(Backend::Jit).math(Math::Portable))
}

fn batch_parts<'a>(case: &Case<'_>, exact: bool) -> Fallible<(Formula, Vec<Input<'a, f64>>)> {
    let formula =
        Compiler::new().exact_batch(exact).compile(&case.formula.text, &case.formula.inputs)?;
    Ok((formula, case.columns.iter().map(|&column| Input::Column(column)).collect()))
}

pub fn batch<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let (formula, inputs) = batch_parts(case, false)?;
    Work::double(move |out| formula.eval_batch(&inputs, out).expect("arithmetic cannot fail"))
}

pub fn batch_parallel<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let (formula, inputs) = batch_parts(case, false)?;
    Work::double(move |out| formula.par_eval_batch(&inputs, out).expect("arithmetic cannot fail"))
}

pub fn batch_exact<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let (formula, inputs) = batch_parts(case, true)?;
    Work::double(move |out| formula.eval_batch(&inputs, out).expect("arithmetic cannot fail"))
}

pub fn batch_single<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let formula = Compiler::<f32>::new().compile(&case.formula.text, &case.formula.inputs)?;
    let columns = case.copy_columns(|value| value as f32);
    Ok(Work::Single(Box::new(move |out| {
        let inputs: Vec<_> = columns.iter().map(|column| Input::Column(column)).collect();
        formula.eval_batch(&inputs, out).expect("arithmetic cannot fail");
    })))
}

fn compile<'a>(case: &'a Case<'a>, backend: Backend) -> Fallible<Work<'a>> {
    let compiler = Compiler::<f64>::new().backend(backend);
    Work::compile(move || {
        black_box(compiler.compile(black_box(&case.formula.text), &case.formula.inputs)?);
        Ok(())
    })
}

pub fn compile_interpreter<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    compile(case, Backend::Interpreter)
}

pub fn compile_jit<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    compile(case, Backend::Jit)
}
