//! symjit, with its default optimisations, which include fused multiply-add.
//!
//! It reads no formulas as text. It is handed a tree with the constants already folded, and is
//! not charged for building that.

use std::hint::black_box;

use corpus::{Operator, Tree};
use plain::each_row;
use symjit::{Compiler, Config, Expr, FastFunc, Matrix};

use super::Work;
use crate::Fallible;
use crate::formulas::column::Column;
use crate::formulas::inputs::{BATCH_ROWS, Case};

/// The variables and the expression. symjit needs at least one variable.
fn model(case: &Case<'_>) -> (Vec<Expr>, [Expr; 1]) {
    let names = if case.columns.is_empty() { &["unused"] } else { &case.formula.inputs[..] };
    let variables: Vec<Expr> = names.iter().map(|name| Expr::var(name)).collect();
    let expression = translate(&case.formula.tree, &variables);
    (variables, [expression])
}

fn translate(tree: &Tree, variables: &[Expr]) -> Expr {
    if let Some(value) = tree.constant() {
        return value.into();
    }
    match tree {
        Tree::Number(value) => (*value).into(),
        Tree::Input(position) => variables[*position].clone(),
        Tree::Negate(operand) => translate(operand, variables).neg(),
        Tree::Call(function, argument) => match function.name {
            "sqrt" => translate(argument, variables).sqrt(),
            "log10" => translate(argument, variables).log10(),
            "asin" => translate(argument, variables).asin(),
            "acos" => translate(argument, variables).acos(),
            "atan" => translate(argument, variables).atan(),
            "ceil" => translate(argument, variables).ceil(),
            _ => Expr::unary(function.method, &translate(argument, variables)),
        },
        Tree::Binary(operator, left, right) => {
            let (left, right) = (translate(left, variables), translate(right, variables));
            let number = |condition: Expr| condition.ifelse(&1.0.into(), &0.0.into());
            match operator {
                Operator::Add => left.add(&right),
                Operator::Subtract => left.sub(&right),
                Operator::Multiply => left.mul(&right),
                Operator::Divide => left.div(&right),
                Operator::Power => left.pow(&right),
                Operator::Less => number(left.lt(&right)),
                Operator::LessOrEqual => number(left.le(&right)),
                Operator::Greater => number(left.gt(&right)),
                Operator::GreaterOrEqual => number(left.ge(&right)),
            }
        }
    }
}

/// Through `fast_func`, which takes its arguments in registers.
pub fn scalar<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let (variables, expression) = model(case);
    let mut application = Compiler::new().compile(&variables, &expression)?;
    application.fast_func()?;
    let rows = &case.rows;
    Work::double(move |out| match application.fast_func().expect("it compiled before") {
        FastFunc::F1(f, _) => each_row(rows, out, |r| f(r[0])),
        FastFunc::F2(f, _) => each_row(rows, out, |r| f(r[0], r[1])),
        FastFunc::F3(f, _) => each_row(rows, out, |r| f(r[0], r[1], r[2])),
        FastFunc::F4(f, _) => each_row(rows, out, |r| f(r[0], r[1], r[2], r[3])),
        FastFunc::F5(f, _) => each_row(rows, out, |r| f(r[0], r[1], r[2], r[3], r[4])),
        FastFunc::F6(f, _) => each_row(rows, out, |r| f(r[0], r[1], r[2], r[3], r[4], r[5])),
        FastFunc::F7(f, _) => each_row(rows, out, |r| f(r[0], r[1], r[2], r[3], r[4], r[5], r[6])),
        FastFunc::F8(..) => unreachable!("a row has seven inputs"),
    })
}

/// AVX-512 is faster but off by default. It is used only where the CPU has it.
fn widest_vectors(has_threads: bool) -> Config {
    let mut config = Config::default();
    config.set_threads(has_threads);
    config.enable_simd512(true);
    config
}

pub fn matrix<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    matrix_on(case, false)
}

pub fn matrix_parallel<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    matrix_on(case, true)
}

/// Through `evaluate_matrix`, which takes the inputs row by row.
fn matrix_on<'a>(case: &'a Case<'a>, has_threads: bool) -> Fallible<Work<'a>> {
    let (variables, expression) = model(case);
    let mut compiler = Compiler::with_config(widest_vectors(has_threads));
    let mut application = compiler.compile_params(&[], &expression, &variables)?;
    // Without this it would silently evaluate one row at a time.
    application.prepare_simd();
    let applet = application.seal()?;
    let row = |index: usize| case.row(index).into_iter().take(variables.len());
    let inputs = Column::new(0, &(0..BATCH_ROWS).flat_map(row).collect::<Vec<f64>>());
    Work::double(move |out| applet.evaluate_matrix(&inputs, out, BATCH_ROWS))
}

pub fn columns<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    columns_on(case, false)
}

pub fn columns_parallel<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    columns_on(case, true)
}

/// Through `exec_vectorized`, which takes the inputs column by column, as exprforge does. It is
/// public but not documented, and faster.
fn columns_on<'a>(case: &'a Case<'a>, has_threads: bool) -> Fallible<Work<'a>> {
    let (variables, expression) = model(case);
    let mut config = widest_vectors(has_threads);
    config.set_symbolica(false);
    let mut application = Compiler::with_config(config).compile(&variables, &expression)?;
    let mut columns = case.copy_columns(|value| value);
    columns.resize_with(variables.len(), || Column::new(0, &vec![0.0; BATCH_ROWS]));
    Work::double(move |out| {
        let slices = columns.iter_mut().map(|column| &mut **column).collect();
        let mut inputs = Matrix { p: slices, vecsize: BATCH_ROWS };
        application.exec_vectorized(&mut inputs, &mut Matrix::from_buf(out, 1, BATCH_ROWS));
    })
}

/// As far as the first machine code: `fast_func` would compile a second time.
pub fn compile<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let (variables, expression) = model(case);
    let mut compiler = Compiler::new();
    Work::compile(move || {
        black_box(compiler.compile(&variables, black_box(&expression))?);
        Ok(())
    })
}
