//! Arrow's columns, with their types and nulls, as a batch of exprforge.

use datafusion_common::arrow::array::{Array, AsArray, BooleanArray, Float64Array};
use datafusion_common::arrow::buffer::NullBuffer;
use datafusion_common::arrow::compute::{FilterBuilder, cast};
use datafusion_common::arrow::datatypes::DataType;
use datafusion_common::{DataFusionError, Result, plan_err};
use exprforge::{EvalError, Formula, Input};

/// The values of one input.
pub(crate) enum Column {
    Rows(Float64Array),
    /// One value for all rows, which may be null.
    Shared(Option<f64>),
}

impl Column {
    /// Shares the memory of an array of `Float64`, and converts any other.
    pub(crate) fn convert(array: &dyn Array) -> Result<Self> {
        Ok(Self::Rows(numbers(array)?))
    }

    pub(crate) fn convert_shared(array_of_one: &dyn Array) -> Result<Self> {
        Ok(Self::Shared(numbers(array_of_one)?.iter().next().flatten()))
    }

    pub(crate) fn at(&self, row: usize) -> f64 {
        match self {
            Self::Rows(array) => array.value(row),
            Self::Shared(value) => value.unwrap_or(f64::NAN),
        }
    }

    fn input(&self) -> Input<'_, f64> {
        match self {
            Self::Rows(array) => Input::Column(array.values()),
            Self::Shared(_) => Input::Scalar(self.at(0)),
        }
    }

    fn nulls(&self, rows: usize) -> Option<NullBuffer> {
        match self {
            Self::Rows(array) => array.nulls().cloned(),
            Self::Shared(value) => value.is_none().then(|| NullBuffer::new_null(rows)),
        }
    }
}

fn numbers(array: &dyn Array) -> Result<Float64Array> {
    Ok(cast(array, &DataType::Float64)?.as_primitive().clone())
}

/// Arrow would also turn text and times into numbers, which would hide a wrong column.
pub(crate) fn check_type(input: &str, data_type: &DataType) -> Result<()> {
    if holds_numbers(data_type) {
        return Ok(());
    }
    plan_err!(
        "`{}` is given {data_type}, but a formula takes numbers and booleans; cast it to DOUBLE",
        input.escape_debug()
    )
}

fn holds_numbers(data_type: &DataType) -> bool {
    match data_type {
        DataType::Dictionary(_, values) => holds_numbers(values),
        DataType::RunEndEncoded(_, values) => holds_numbers(values.data_type()),
        DataType::Boolean | DataType::Null => true,
        other => other.is_numeric(),
    }
}

/// Evaluates the rows without a null. What lies under a null is arbitrary, so the formula must not
/// see it: it could fail, or call the host.
pub(crate) fn evaluate(
    formula: &Formula,
    columns: &[Column],
    rows: usize,
    report: impl Fn(EvalError) -> DataFusionError,
) -> Result<Float64Array> {
    let nulls = columns
        .iter()
        .fold(None, |all, column| NullBuffer::union(all.as_ref(), column.nulls(rows).as_ref()));
    let Some(nulls) = nulls.filter(|nulls| nulls.null_count() > 0) else {
        return Ok(evaluate_all(formula, columns, rows).map_err(report)?.into());
    };
    if nulls.null_count() == rows {
        return Ok(Float64Array::new_null(rows));
    }

    let valid = FilterBuilder::new(&BooleanArray::from(nulls.inner().clone())).optimize().build();
    let pack = |column: &Column| match column {
        Column::Rows(array) => {
            let without_nulls = Float64Array::new(array.values().clone(), None);
            Column::convert(&valid.filter(&without_nulls)?)
        }
        Column::Shared(value) => Ok(Column::Shared(*value)),
    };
    let packed = columns.iter().map(pack).collect::<Result<Vec<_>>>()?;
    let results = evaluate_all(formula, &packed, valid.count()).map_err(|error| {
        match error.row().and_then(|packed_row| nulls.valid_indices().nth(packed_row)) {
            Some(row) => report(error.in_row(row)),
            None => report(error),
        }
    })?;

    let mut values = vec![0.0; rows];
    nulls.valid_indices().zip(results).for_each(|(row, result)| values[row] = result);
    Ok(Float64Array::new(values.into(), Some(nulls)))
}

fn evaluate_all(formula: &Formula, columns: &[Column], rows: usize) -> Result<Vec<f64>, EvalError> {
    let inputs: Vec<_> = columns.iter().map(Column::input).collect();
    let mut values = vec![0.0; rows];
    formula.eval_batch(&inputs, &mut values)?;
    Ok(values)
}
