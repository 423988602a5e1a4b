//! Binding a formula's inputs to columns by their names.

use datafusion_common::arrow::array::{ArrayRef, Float64Array, RecordBatch};
use datafusion_common::{DataFusionError, Result, plan_err};
use exprforge::Formula;

use crate::columns::{self, Column};

/// Evaluates a formula for each row. An input is the column of its name, or else the only one
/// whose name differs in case. A row with a null in one of those is null, and is not evaluated.
///
/// ```
/// use datafusion::arrow::array::record_batch;
///
/// let batch = record_batch!(("v", Int32, [Some(3), None]), ("m", Float32, [2.0, 4.0]))?;
/// let energy = exprforge::Compiler::new().discover("m v^2 / 2")?;
/// let energies = expr_datafusion::eval_record_batch(&energy, &batch)?;
/// assert!(energies.iter().eq([Some(9.0), None]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// [`DataFusionError::Plan`] if a column is missing, ambiguous or holds no numbers, and
/// [`DataFusionError::External`] with the [`EvalError`](exprforge::EvalError) of the first row
/// that fails.
pub fn eval_record_batch(formula: &Formula, batch: &RecordBatch) -> Result<Float64Array> {
    let bind = |input: &str| {
        let array = find(input, batch)?;
        columns::check_type(input, array.data_type())?;
        Column::convert(array)
    };
    let columns = formula.inputs().map(bind).collect::<Result<Vec<_>>>()?;
    columns::evaluate(formula, &columns, batch.num_rows(), |error| {
        DataFusionError::External(error.into())
    })
}

fn find<'a>(input: &str, batch: &'a RecordBatch) -> Result<&'a ArrayRef> {
    let names = || batch.schema_ref().fields().iter().map(|field| field.name().as_str());
    let matching = |matches: &dyn Fn(&str) -> bool| -> Vec<(&str, &ArrayRef)> {
        names().zip(batch.columns()).filter(|(name, _)| matches(name)).collect()
    };
    let mut found = matching(&|name| name == input);
    if found.is_empty() {
        let lowercase = input.to_lowercase();
        found = matching(&|name| name.to_lowercase() == lowercase);
    }
    let input = input.escape_debug();
    match found[..] {
        [(_, array)] => Ok(array),
        [] => plan_err!("no column is named `{input}`; there are {:?}", Vec::from_iter(names())),
        _ => {
            let names = Vec::from_iter(found.iter().map(|(name, _)| name));
            plan_err!("`{input}` could be any of the columns {names:?}")
        }
    }
}
