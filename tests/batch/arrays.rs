//! References to arrays, and negative strides.

use exprforge::{Compiler, Symbols, compile};
use ndarray::{Array2, ArrayRef1, ArrayRef2, ShapeBuilder, array, s};

#[test]
fn a_reference_to_any_array_is_an_input() {
    fn sums(x: &ArrayRef2<f64>, y: &mut ArrayRef1<f64>) -> Vec<f64> {
        let formula = compile("x + y", &["x", "y"]).unwrap();
        formula.eval_arrays(&[&x, &y]).unwrap().into_iter().collect()
    }
    assert_eq!(sums(&array![[1.0], [2.0]], &mut array![10.0, 20.0]), [11.0, 21.0, 12.0, 22.0]);
}

#[test]
fn indices_rise_and_strides_are_positive_whatever_the_signs_of_the_inputs() {
    let mut table = Symbols::new();
    table.add("n", 0.0).unwrap();
    let formula = Compiler::new().symbols(&table).compile("x + (n += 1)", &["x"]).unwrap();
    let mut by_columns = Array2::zeros((2, 3).f());
    by_columns[[1, 2]] = 10.0;
    let reversed = by_columns.slice(s![..;-1, ..;-1]);
    let wanted = array![[11.0, 3.0, 5.0], [2.0, 4.0, 6.0]];

    let out = formula.evaluation().symbols(&table).eval_arrays(&[&reversed]).unwrap();
    assert_eq!((out.strides(), out.view()), (&[1, 2][..], wanted.view().into_dyn()));
    let mut own = Array2::zeros((2, 3).f());
    let mut backwards = own.slice_mut(s![..;-1, ..]);
    formula.evaluation().symbols(&table).eval_arrays_into(&[&reversed], &mut backwards).unwrap();
    assert_eq!(backwards, wanted);
}

#[test]
fn an_axis_of_one_element_does_not_hide_a_layout() {
    let cube = ndarray::Array3::<f64>::zeros((2, 3, 4).f());
    let out = compile("x", &["x"]).unwrap().eval_arrays(&[&cube.slice(s![.., .., ..1])]).unwrap();
    assert_eq!(out.strides()[..2], [1, 2]);
}
