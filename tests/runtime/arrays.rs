//! Formulas over `ndarray`'s arrays.

use exprforge::{Compiler, EvalErrorKind, Formula, Symbols};
use ndarray::{Array, Array1, Array2, ArrayD, ShapeBuilder, Slice, array, aview0, s};

use crate::common::generate::Dice;

fn difference() -> Formula {
    exprforge::compile("a - 1000000 b", &["a", "b"]).unwrap()
}

/// An array of distinct numbers, with its axes in any order, and some reversed or with gaps.
fn scrambled(shape: &[usize], dice: &mut Dice) -> ArrayD<f64> {
    let is_plain = dice.below(2) == 0;
    let mut axes: Vec<usize> = (0..shape.len()).collect();
    if !is_plain {
        (1..axes.len()).for_each(|last| axes.swap(last, dice.below(last + 1)));
    }
    let steps: Vec<isize> =
        axes.iter().map(|_| if is_plain { 1 } else { dice.pick(&[1, 1, -1, 2]) }).collect();
    let stored: Vec<usize> =
        axes.iter().zip(&steps).map(|(axis, step)| shape[*axis] * step.unsigned_abs()).collect();
    let numbers = (0..stored.iter().product()).map(|at: usize| at as f64).collect();
    let mut array = ArrayD::from_shape_vec(stored, numbers).unwrap();
    array.slice_each_axis_inplace(|axis| Slice::new(0, None, steps[axis.axis.0]));
    let back: Vec<usize> =
        (0..axes.len()).map(|axis| axes.iter().position(|it| *it == axis).unwrap()).collect();
    array.permuted_axes(back)
}

#[test]
fn any_layouts_broadcast_as_in_ndarrays_own_arithmetic() {
    let shapes: [&[usize]; 9] = [
        &[],
        &[1],
        &[4100],
        &[0, 3],
        &[3, 300],
        &[1100, 2],
        &[2, 2100],
        &[9, 5, 50],
        &[2, 1, 3, 2, 4],
    ];
    let f = difference();
    for (seed, shape) in (0..90).zip(shapes.iter().cycle()) {
        let dice = &mut Dice::new(seed);
        let [a, b] = [(); 2].map(|()| {
            let dropped = if dice.below(3) == 0 { dice.below(shape.len() + 1) } else { 0 };
            let shape: Vec<usize> =
                shape[dropped..].iter().map(|len| dice.pick(&[*len, *len, *len, 1])).collect();
            scrambled(&shape, dice)
        });
        let want = &a - &(&b * 1e6);
        assert_eq!(f.eval_arrays(&[&a, &b]).unwrap(), want, "seed {seed}");
        let mut out = scrambled(shape, dice);
        f.eval_arrays_into(&[&a, &b], &mut out).unwrap();
        assert_eq!(out, want.broadcast(*shape).unwrap(), "seed {seed}");
    }
}

#[test]
fn numbers_views_and_other_types_are_inputs() {
    let column_major = Array::from_shape_fn((2, 3).f(), |(row, column)| (3 * row + column) as f32);
    let f = Compiler::<f32>::new().compile("a x", &["a", "x"]).unwrap();
    let doubled = f.eval_arrays(&[&2.0, &column_major.view()]).unwrap();
    assert_eq!(doubled, (&column_major * 2.0).into_dyn());
    assert_eq!(doubled.strides(), column_major.strides());
    assert_eq!(f.eval_arrays(&[&2.0, &aview0(&4.0)]).unwrap(), aview0(&8.0).into_dyn());

    let mut table = Array2::zeros((2, 2));
    f.eval_arrays_into(&[&3.0, &array![1.0, 2.0]], &mut table.column_mut(1)).unwrap();
    assert_eq!(table, array![[0.0, 3.0], [0.0, 6.0]]);
}

#[test]
fn a_mismatch_names_both_shapes() {
    let (a, b) = (Array2::<f64>::zeros((2, 3)), Array1::<f64>::zeros(4));
    let error = difference().eval_arrays(&[&a, &b]).unwrap_err();
    assert_eq!(error.kind(), EvalErrorKind::ColumnLength);
    assert_eq!(
        error.to_string(),
        "`a` has the shape [2, 3] and `b` has [4], which do not broadcast together"
    );
    let error = difference().eval_arrays_into(&[&1.0, &a], &mut b.clone()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "`b` has the shape [2, 3], which does not broadcast to the output's [4]"
    );
    assert_eq!(difference().eval_arrays(&[&a]).unwrap_err().kind(), EvalErrorKind::InputCount);
}

#[test]
fn a_result_that_cannot_exist_is_an_error() {
    let (one, long) = (aview0(&1.0), 1 << (usize::BITS / 2));
    let [tall, wide] = [(long, 1), (1, long)].map(|shape| one.broadcast(shape).unwrap());
    assert_eq!(
        difference().eval_arrays(&[&tall, &wide]).unwrap_err().kind(),
        EvalErrorKind::MemoryLimit
    );
}

#[test]
fn a_failure_names_its_element() {
    let f = Compiler::new().checked(true).compile("sqrt(a + b)", &["a", "b"]).unwrap();
    for is_column_major in [false, true] {
        let mut a = Array2::<f64>::zeros((700, 5).set_f(is_column_major));
        a[[650, 3]] = -1.0;
        let error = f.eval_arrays(&[&a, &Array1::zeros(5)]).unwrap_err();
        assert_eq!((error.kind(), error.row()), (EvalErrorKind::SqrtDomain, Some(650 * 5 + 3)));
        assert!(error.to_string().contains("[650, 3]"), "{error}");
    }
}

#[test]
fn a_table_keeps_its_state_from_block_to_block() {
    let mut symbols = Symbols::new();
    symbols.add("total", 0.0).unwrap();
    let f = Compiler::new().symbols(&symbols).compile("total += x", &["x"]).unwrap();
    let ones = Array1::<f64>::ones(10_000);
    let sums =
        f.evaluation().symbols_mut(&mut symbols).eval_arrays(&[&ones.slice(s![..;2])]).unwrap();
    assert_eq!(sums, Array::range(1.0, 5001.0, 1.0).into_dyn());
    assert_eq!(f.eval_arrays(&[&ones]).unwrap_err().kind(), EvalErrorKind::Symbol);
    assert_eq!(f.evaluation().symbols_mut(&mut symbols).inputs(&[0.0]).eval().unwrap(), 5000.0);
}
