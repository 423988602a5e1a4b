use std::sync::Arc;

use datafusion::arrow::array::*;
use datafusion::arrow::compute::cast;
use datafusion::arrow::datatypes::{DataType, Int32Type};
use datafusion::common::DataFusionError;
use expr_datafusion::eval_record_batch;
use exprforge::{Compiler, EvalError, EvalErrorKind};

fn eval(source: &str, batch: &RecordBatch) -> Result<Vec<Option<f64>>, DataFusionError> {
    let formula = Compiler::new().checked(true).discover(source).unwrap();
    Ok(eval_record_batch(&formula, batch)?.iter().collect())
}

fn named_x(array: impl Array + 'static) -> RecordBatch {
    RecordBatch::try_from_iter([("x", Arc::new(array) as ArrayRef)]).unwrap()
}

#[test]
fn every_type_of_number_converts_whole_sliced_and_empty() {
    use DataType::*;
    let plain =
        [Int8, Int16, Int32, Int64, UInt8, UInt16, UInt32, UInt64, Float16, Float32, Float64];
    let others = [Boolean, Decimal128(9, 2), Dictionary(Box::new(UInt8), Box::new(Int64))];
    for data_type in plain.into_iter().chain(others) {
        let numbers = Int64Array::from(vec![Some(0), Some(1), None, Some(1), Some(0)]);
        let batch = named_x(cast(&numbers, &data_type).unwrap());
        let all = [Some(0.5), Some(3.5), None, Some(3.5), Some(0.5)];
        for (start, len) in [(0, 5), (1, 3), (3, 2), (2, 1), (4, 0)] {
            let values = eval("3 x + 0.5", &batch.slice(start, len)).unwrap();
            assert_eq!(values, all[start..start + len], "{data_type} from {start}");
        }
    }
}

#[test]
fn nulls_inside_encoded_arrays_are_nulls() {
    let values = Float32Array::from(vec![Some(2.0), None]);
    let keys = Int8Array::from(vec![Some(1), Some(0), None]);
    let dictionary = DictionaryArray::new(keys, Arc::new(values.clone()));
    assert_eq!(eval("1 / x", &named_x(dictionary)).unwrap(), [None, Some(0.5), None]);

    let runs = RunArray::<Int32Type>::try_new(&Int32Array::from(vec![2, 4]), &values).unwrap();
    assert_eq!(eval("1 / x", &named_x(runs.slice(1, 2))).unwrap(), [Some(0.5), None]);
    assert_eq!(eval("1 / x", &named_x(NullArray::new(2))).unwrap(), [None, None]);
}

#[test]
fn a_null_row_cannot_fail_and_a_failing_row_keeps_its_number() {
    let batch = record_batch!(
        ("a", Int32, [None, Some(6), Some(1), Some(1)]),
        ("b", Float64, [Some(0.0), Some(2.0), None, Some(0.0)])
    );
    let batch = batch.unwrap();
    assert_eq!(eval("a / b", &batch.slice(0, 3)).unwrap(), [None, Some(3.0), None]);

    let Err(DataFusionError::External(error)) = eval("a / b", &batch) else { panic!() };
    let error = error.downcast::<EvalError>().unwrap();
    assert_eq!((error.kind(), error.row()), (EvalErrorKind::DivisionByZero, Some(3)));
}

#[test]
fn inputs_find_their_columns_by_name() {
    let batch = record_batch!(
        ("flow rate", Int32, [2]),
        ("R", Int32, [3]),
        ("r", Int32, [5]),
        ("Mass", Int32, [7]),
        ("AB", Int32, [0]),
        ("Ab", Int32, [0]),
        ("label", Utf8, ["1"])
    );
    let batch = batch.unwrap();
    assert_eq!(eval("1000 mass + 100 r + `flow rate`", &batch).unwrap(), [Some(7502.0)]);
    assert_eq!(eval("R", &batch).unwrap(), [Some(3.0)]);
    assert_eq!(eval("4", &batch).unwrap(), [Some(4.0)]);
    for (source, message) in [
        ("speed", "no column is named `speed`; there are [\"flow rate\", \"R\""),
        ("ab", "`ab` could be any of the columns [\"AB\", \"Ab\"]"),
        ("label", "`label` is given Utf8"),
    ] {
        let error = eval(source, &batch).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}
