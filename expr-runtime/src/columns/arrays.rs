//! Evaluating a formula over `ndarray` arrays, by cutting them into batches.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::cmp::Reverse;

use expr_core::Number;
use expr_core::eval::{EvalError, EvalErrorKind};
use ndarray::{
    ArrayBase, ArrayD, ArrayRef, ArrayViewD, ArrayViewMutD, Axis, Data, Dimension, Slice,
};
use smallvec::SmallVec;

use crate::batch::{Allowance, Input, Wanted};
use crate::evaluation::Evaluation;
use crate::formula::Formula;
use crate::precompiled::precompiled;
use crate::simd::isa::Isa;

/// The most elements of an array that are copied at a time, so that the copies stay in the cache.
const BLOCK: usize = 2048;
/// From this length on, a batch for each run of elements costs less than copying runs together.
const LONG_RUN: usize = 256;

/// An input of [`Formula::eval_arrays`]: any array, view or `&ArrayRef`, or an `f64` or `f32` for all
/// elements.
pub trait ArrayInput<T> {
    /// The elements. A number has no axes.
    fn as_array_view(&self) -> ArrayViewD<'_, T>;
}

impl<T, S: Data<Elem = T>, D: Dimension> ArrayInput<T> for ArrayBase<S, D> {
    fn as_array_view(&self) -> ArrayViewD<'_, T> {
        self.view().into_dyn()
    }
}

/// An `ArrayRef` has no size, so only a reference to one can be a `dyn ArrayInput`.
impl<T, D: Dimension> ArrayInput<T> for &ArrayRef<T, D> {
    fn as_array_view(&self) -> ArrayViewD<'_, T> {
        self.view().into_dyn()
    }
}

impl<T, D: Dimension> ArrayInput<T> for &mut ArrayRef<T, D> {
    fn as_array_view(&self) -> ArrayViewD<'_, T> {
        self.view().into_dyn()
    }
}

impl ArrayInput<f64> for f64 {
    fn as_array_view(&self) -> ArrayViewD<'_, f64> {
        ndarray::aview0(self).into_dyn()
    }
}

impl ArrayInput<f32> for f32 {
    fn as_array_view(&self) -> ArrayViewD<'_, f32> {
        ndarray::aview0(self).into_dyn()
    }
}

impl<T: Number> Formula<T> {
    /// As [`eval_batch`](Self::eval_batch), for each element of arrays that are broadcast together
    /// by NumPy's rules. They may have any dimension and any strides.
    ///
    /// The result is contiguous, and its strides are positive. Its axes lie in memory in the same order
    /// as those of the first input that has its shape. The elements are evaluated in the order of the
    /// result's memory, so each index rises, also along an input's axis whose stride is negative.
    ///
    /// ```
    /// use ndarray::array;
    ///
    /// let f = exprforge::compile("a x + y", &["a", "x", "y"])?;
    /// let grid = f.eval_arrays(&[&10.0, &array![[1.0], [2.0]], &array![1.0, 2.0, 3.0]])?;
    /// assert_eq!(grid, array![[11.0, 12.0, 13.0], [21.0, 22.0, 23.0]].into_dyn());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If two shapes do not fit, if there is no memory for the result, and as for
    /// [`eval_batch`](Self::eval_batch). An error's [`row`](EvalError::row) is the position of its
    /// element in the order of `iter`.
    pub fn eval_arrays(&self, inputs: &[&dyn ArrayInput<T>]) -> Result<ArrayD<T>, EvalError> {
        self.evaluation().eval_arrays(inputs)
    }

    /// As [`eval_arrays`](Self::eval_arrays), into an array to whose shape the inputs are broadcast.
    ///
    /// The axis of `out` with the shortest stride runs fastest. Each index rises, whatever the sign of
    /// its stride.
    ///
    /// # Errors
    /// As for [`eval_arrays`](Self::eval_arrays). Then `out` is partly written.
    pub fn eval_arrays_into<D: Dimension>(
        &self,
        inputs: &[&dyn ArrayInput<T>],
        out: &mut ArrayRef<T, D>,
    ) -> Result<(), EvalError> {
        self.evaluation().eval_arrays_into(inputs, out)
    }
}

impl<T: Number> Evaluation<'_, T> {
    /// As [`Formula::eval_arrays`], with the variables that were lent.
    ///
    /// # Errors
    /// As for [`Formula::eval_arrays`] and [`Evaluation::eval`].
    pub fn eval_arrays(self, inputs: &[&dyn ArrayInput<T>]) -> Result<ArrayD<T>, EvalError> {
        type New<T> = fn(Evaluation<'_, T>, &[&dyn ArrayInput<T>]) -> Result<ArrayD<T>, EvalError>;
        precompiled!(fill_new::<T> as New<T>)(self, inputs)
    }

    /// As [`Formula::eval_arrays_into`], with the variables that were lent.
    ///
    /// # Errors
    /// As for [`Formula::eval_arrays_into`] and [`Evaluation::eval`].
    pub fn eval_arrays_into<D: Dimension>(
        self,
        inputs: &[&dyn ArrayInput<T>],
        out: &mut ArrayRef<T, D>,
    ) -> Result<(), EvalError> {
        type Given<T> = fn(
            Evaluation<'_, T>,
            &[&dyn ArrayInput<T>],
            ArrayViewMutD<'_, T>,
        ) -> Result<(), EvalError>;
        precompiled!(fill_given::<T> as Given<T>)(self, inputs, out.view_mut().into_dyn())
    }

    fn fill(self, inputs: &[Named<'_, T>], out: ArrayViewMutD<'_, T>) -> Result<(), EvalError> {
        let (shape, axes) = (out.raw_dim(), outermost_first(out.strides()));
        let mut views = Vec::with_capacity(inputs.len());
        for (name, view) in inputs {
            let Some(view) = view.broadcast(shape.clone()) else {
                let (given, wanted) = (view.shape(), shape.slice());
                return Err(mismatch(format!(
                    "`{name}` has the shape {given:?}, which does not broadcast to the output's {wanted:?}"
                )));
            };
            views.push(view.permuted_axes(&axes[..]));
        }
        let row_bytes = (views.len() + 1) * size_of::<T>();
        let allowance = Allowance::of(&self.compiled.program.limits);
        let most_copied = (allowance.column_bytes() / row_bytes).clamp(1, BLOCK);
        let buffers = alloc::vec![Vec::new(); views.len()];
        let mut walk =
            Walk { evaluation: self, buffers, results: Vec::new(), most_copied, done: 0 };
        walk.visit(&views, out.permuted_axes(&axes[..])).map_err(|error| match error.row() {
            Some(row) => at_element(error, walk.done + row, shape.slice(), &axes),
            None => error,
        })
    }
}

impl<'a, T: Number> Evaluation<'a, T> {
    fn named<'v>(&self, inputs: &[&'v dyn ArrayInput<T>]) -> Result<Vec<Named<'v, T>>, EvalError>
    where
        'a: 'v,
    {
        let program = &self.compiled.program;
        program.check_arity(inputs.len())?;
        Ok(program
            .text
            .inputs
            .iter()
            .zip(inputs.iter().map(|input| (*input).as_array_view()))
            .collect())
    }
}

fn fill_new<T: Number>(
    evaluation: Evaluation<'_, T>,
    inputs: &[&dyn ArrayInput<T>],
) -> Result<ArrayD<T>, EvalError> {
    let inputs = evaluation.named(inputs)?;
    let shape = common_shape(&inputs)?;
    let guide = inputs.iter().find(|(_, view)| view.shape() == shape && !is_broadcast(view));
    let axes = guide
        .map_or_else(|| (0..shape.len()).collect(), |(_, view)| outermost_first(view.strides()));
    let Some(out) = zeros(axes.iter().map(|axis| shape[*axis]).collect()) else {
        let message = format!("there is no memory for a result of shape {shape:?}");
        return Err(EvalError::described(EvalErrorKind::MemoryLimit, message));
    };
    let mut out = out.permuted_axes(inverse(&axes));
    evaluation.fill(&inputs, out.view_mut()).map(|()| out)
}

fn fill_given<T: Number>(
    evaluation: Evaluation<'_, T>,
    inputs: &[&dyn ArrayInput<T>],
    out: ArrayViewMutD<'_, T>,
) -> Result<(), EvalError> {
    let inputs = evaluation.named(inputs)?;
    evaluation.fill(&inputs, out)
}

type Named<'a, T> = (&'a str, ArrayViewD<'a, T>);

/// Goes through arrays of one shape, with the last axis innermost.
struct Walk<'a, T> {
    evaluation: Evaluation<'a, T>,
    /// For each input, room for a block whose elements are not next to each other.
    buffers: Vec<Vec<T>>,
    /// The same for the output.
    results: Vec<T>,
    /// The most elements of a block that is copied.
    most_copied: usize,
    /// How many elements came before this block.
    done: usize,
}

impl<T: Number> Walk<'_, T> {
    /// Cuts along the outermost axis, until a part needs no copy or is small enough for one.
    fn visit(
        &mut self,
        inputs: &[ArrayViewD<'_, T>],
        mut out: ArrayViewMutD<'_, T>,
    ) -> Result<(), EvalError> {
        let is_direct =
            out.is_standard_layout() && inputs.iter().all(|view| in_place(view).is_some());
        let axis = out.shape().iter().position(|len| *len > 1).map(Axis);
        let Some(axis) = axis.filter(|_| !is_direct && !out.is_empty()) else {
            return self.block(inputs, out);
        };
        let (len, run) = (out.len_of(axis), out.len() / out.len_of(axis));
        let step = if run < LONG_RUN { (self.most_copied / run).max(1) } else { 1 };
        if step >= len {
            return self.block(inputs, out);
        }
        for start in (0..len).step_by(step) {
            let part = Slice::from(start..len.min(start + step));
            let inputs: SmallVec<[_; 4]> =
                inputs.iter().map(|view| view.slice_axis(axis, part)).collect();
            self.visit(&inputs, out.slice_axis_mut(axis, part))?;
        }
        Ok(())
    }

    fn block(
        &mut self,
        inputs: &[ArrayViewD<'_, T>],
        mut out: ArrayViewMutD<'_, T>,
    ) -> Result<(), EvalError> {
        let columns: SmallVec<[_; 8]> = (inputs.iter().zip(&mut self.buffers))
            .map(|(view, buffer)| {
                in_place(view).unwrap_or_else(|| {
                    shaped(buffer, view.shape()).assign(view);
                    Input::Column(buffer)
                })
            })
            .collect();
        let mut eval = |results: &mut [T]| {
            self.evaluation.eval_columns(Isa::best(), &columns, &mut [results], Wanted::Number)
        };
        if let Some(results) = out.as_slice_mut() {
            eval(results)?;
        } else {
            let mut results = shaped(&mut self.results, out.shape());
            eval(results.as_slice_mut().expect("a buffer is contiguous"))?;
            out.assign(&results);
        }
        self.done += out.len();
        Ok(())
    }
}

/// The array as an input of a batch, if that needs no copy.
fn in_place<'a, T: Clone>(view: &'a ArrayViewD<'_, T>) -> Option<Input<'a, T>> {
    view.as_slice().map(Input::Column).or_else(|| {
        let mut axes = view.shape().iter().zip(view.strides());
        let is_uniform = axes.all(|(len, stride)| *len == 1 || *stride == 0);
        view.first().filter(|_| is_uniform).cloned().map(Input::Scalar)
    })
}

/// Whether an axis repeats one element.
fn is_broadcast<T>(view: &ArrayViewD<'_, T>) -> bool {
    view.shape().iter().zip(view.strides()).any(|(len, stride)| *len > 1 && *stride == 0)
}

fn shaped<'a, T: Number>(buffer: &'a mut Vec<T>, shape: &[usize]) -> ArrayViewMutD<'a, T> {
    buffer.resize(shape.iter().product(), T::from_f64(0.0));
    ArrayViewMutD::from_shape(shape, buffer).expect("the buffer has just that many elements")
}

fn zeros<T: Number>(shape: Vec<usize>) -> Option<ArrayD<T>> {
    let len = shape.iter().try_fold(1usize, |len, axis| len.checked_mul(*axis))?;
    let mut elements = Vec::new();
    elements.try_reserve_exact(len).ok()?;
    elements.resize(len, T::from_f64(0.0));
    ArrayD::from_shape_vec(shape, elements).ok()
}

/// The shapes are aligned at their last axes, and an axis of one element fits any other.
fn common_shape<T>(inputs: &[Named<'_, T>]) -> Result<Vec<usize>, EvalError> {
    let mut shape = alloc::vec![1; inputs.iter().map(|(_, view)| view.ndim()).max().unwrap_or(0)];
    for (from_end, common) in shape.iter_mut().rev().enumerate() {
        let mut stretched = inputs.iter().filter_map(|(name, view)| {
            let len = *view.shape().iter().nth_back(from_end)?;
            (len != 1).then_some((name, view.shape(), len))
        });
        let Some((first, its_shape, len)) = stretched.next() else { continue };
        if let Some((second, other_shape, _)) = stretched.find(|(.., other)| *other != len) {
            return Err(mismatch(format!(
                "`{first}` has the shape {its_shape:?} and `{second}` has {other_shape:?}, which do not broadcast together"
            )));
        }
        *common = len;
    }
    Ok(shape)
}

fn mismatch(message: String) -> EvalError {
    EvalError::described(EvalErrorKind::ColumnLength, message)
}

fn outermost_first(strides: &[isize]) -> Vec<usize> {
    let mut axes: Vec<usize> = (0..strides.len()).collect();
    axes.sort_by_key(|axis| Reverse(strides[*axis].unsigned_abs()));
    axes
}

fn inverse(permutation: &[usize]) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..permutation.len()).collect();
    positions.sort_by_key(|position| permutation[*position]);
    positions
}

/// Has an error name the element that comes at `position` with the axes in this order.
#[cold]
fn at_element(error: EvalError, mut position: usize, shape: &[usize], axes: &[usize]) -> EvalError {
    let mut index = alloc::vec![0; shape.len()];
    for &axis in axes.iter().rev() {
        (position, index[axis]) = (position / shape[axis], position % shape[axis]);
    }
    let error = error.in_row(index.iter().zip(shape).fold(0, |row, (at, len)| row * len + at));
    if shape.len() < 2 {
        return error;
    }
    let message = format!("{}, at the element {index:?}", error.message());
    error.with_message(message)
}
