//! Runs a plan on one block of rows after another.

use alloc::vec::Vec;
use core::slice;

use expr_core::eval::EvalError;
use expr_core::number::ops;

use super::Input;
use super::chain::{Chain, Slot};
use super::graph::Node;
use super::kernels::Kernels;
use super::lanes::Element;
use super::plan::{OUTPUT, Plan, Step};
use crate::same_type;

const CACHE_LINE: usize = 64;

/// A plan, and inputs of the kinds that it was made for.
pub struct Blocks<'a, T> {
    pub plan: &'a Plan,
    pub kernels: Kernels,
    pub constants: &'a [T],
    pub inputs: &'a [Input<'a, T>],
    /// The scalars of symbol tables, which are numbered after the inputs.
    pub tables: &'a [T],
}

/// Gets a finished block: its first row, its results, and for each row a number that is true if the
/// row failed. Those numbers are left out if none did.
type Review<'a, T> = &'a mut dyn FnMut(usize, &mut [T], &[T]) -> Result<(), EvalError>;

type Runner<T> = fn(&Blocks<'_, T>, usize, &mut [T], Review<'_, T>) -> Result<(), EvalError>;

/// [`Blocks::run`], if `T` has vectors.
#[inline]
pub fn runner<T: 'static>() -> Option<Runner<T>> {
    // Statics, so that the kernels are compiled here and not again in every crate that uses them.
    static DOUBLE: Runner<f64> = |blocks, row, out, review| blocks.run(row, out, review);
    static SINGLE: Runner<f32> = |blocks, row, out, review| blocks.run(row, out, review);
    same_type(DOUBLE).or_else(|| same_type(SINGLE))
}

impl<T: Element> Blocks<'_, T> {
    /// Fills `out` with the rows from `first_row` on.
    fn run(&self, first_row: usize, out: &mut [T], review: Review<'_, T>) -> Result<(), EvalError> {
        let plan = self.plan;
        let mut uniforms = ([T::from(0.0); 32], Vec::new());
        let uniforms = take(&mut uniforms, plan.uniforms.len());
        for (at, &node) in plan.uniforms.iter().enumerate() {
            uniforms[at] = self.evaluate(node, uniforms);
        }

        let line = CACHE_LINE / size_of::<T>();
        let block_rows = plan.cache_lines.min(out.len().div_ceil(line)).max(1) * line;
        let mut memory = ([T::from(0.0); 64], Vec::new());
        let memory = take(&mut memory, plan.scratch as usize * block_rows + line);
        let padding = memory.as_ptr().align_offset(CACHE_LINE).min(line);
        let scratch = &mut memory[padding..];
        let first_scratch = 1 + plan.columns.len();
        for &(slot, uniform) in &plan.broadcasts {
            let start = (slot.0 as usize - first_scratch) * block_rows;
            scratch[start..start + block_rows].fill(uniforms[uniform as usize]);
        }

        let scratch = scratch.as_mut_ptr();
        let mut columns = ([scratch; 16], Vec::new());
        let columns = take(&mut columns, first_scratch + plan.scratch as usize);
        for (at, column) in columns[first_scratch..].iter_mut().enumerate() {
            *column = scratch.wrapping_add(at * block_rows);
        }

        let mut row = first_row;
        for out in out.chunks_mut(block_rows) {
            let rows = out.len();
            columns[OUTPUT.0 as usize] = out.as_mut_ptr();
            for (column, &input) in columns[1..].iter_mut().zip(&plan.columns) {
                let Input::Column(values) = self.inputs[input as usize] else {
                    unreachable!("the plan is for these kinds of input");
                };
                *column = values[row..row + rows].as_ptr().cast_mut();
            }
            let block = Block { kernels: self.kernels, columns, uniforms, rows };
            // SAFETY: the columns are `rows` of the output, of the inputs, and of disjoint parts of
            // `memory`. The plan never gives the output's slot to the failures.
            let failed = unsafe {
                plan.steps.iter().for_each(|step| block.run(step));
                plan.failed.map(|slot| block.read(slot)).filter(|failed| self.kernels.any(failed))
            };
            review(row, out, failed.unwrap_or_default())?;
            row += rows;
        }
        Ok(())
    }

    /// The value of a uniform node, given those before it.
    fn evaluate(&self, node: Node, earlier: &[T]) -> T {
        let value = |id: u32| earlier[id as usize];
        match node {
            Node::Integer(integer) => T::from(f32::from(integer)),
            Node::Constant(index) => self.constants[index as usize],
            Node::Input(input) => match self.inputs.get(input as usize) {
                Some(Input::Scalar(value)) => *value,
                Some(Input::Column(_)) => unreachable!("the plan is for these kinds of input"),
                None => self.tables[input as usize - self.inputs.len()],
            },
            Node::Unary(op, a) => op.function()(value(a)),
            Node::Binary(op, a, b) => op.function()(value(a), value(b)),
            Node::Select(a, b, c) => ops::select(value(a), value(b), value(c)),
        }
    }
}

/// `len` elements of the array if it has them, so that a tiny batch allocates nothing.
#[inline]
fn take<T: Copy, const N: usize>((small, large): &mut ([T; N], Vec<T>), len: usize) -> &mut [T] {
    if len <= N {
        return &mut small[..len];
    }
    large.resize(len, small[0]);
    large
}

/// One block of rows.
struct Block<'a, T> {
    kernels: Kernels,
    columns: &'a [*mut T],
    uniforms: &'a [T],
    rows: usize,
}

impl<T: Element> Block<'_, T> {
    /// # Safety
    /// Each column points to `rows` numbers. Nothing else refers to the output or to a scratch column.
    unsafe fn run(&self, step: &Step) {
        let Self { kernels, columns, uniforms, rows } = *self;
        // SAFETY: a step writes to no input, and only a chain, which makes no references, writes
        // to a column that it reads.
        unsafe {
            match *step {
                Step::Chain(ref links) => Chain { links, columns, uniforms, rows }.run(kernels.isa),
                Step::Unary { op, x, out } => kernels.unary(op, self.read(x), self.write(out)),
                Step::Binary { op, a, b, out } => {
                    kernels.binary(op, self.read(a), self.read(b), self.write(out));
                }
                Step::Select { operands, out } => {
                    kernels.select(operands.map(|slot| self.read(slot)), self.write(out));
                }
                Step::SinCos { x, sin, cos } => {
                    kernels.sin_cos(self.read(x), self.write(sin), self.write(cos));
                }
            }
        }
    }

    /// # Safety
    /// The column has `rows` numbers, and nothing writes to it while the slice lives.
    unsafe fn read(&self, slot: Slot) -> &[T] {
        // SAFETY: the caller's promise.
        unsafe { slice::from_raw_parts(self.columns[slot.0 as usize], self.rows) }
    }

    /// # Safety
    /// The column has `rows` writable numbers, and nothing else uses it while the slice lives.
    #[allow(clippy::mut_from_ref, reason = "the caller promises exclusive use")]
    unsafe fn write(&self, slot: Slot) -> &mut [T] {
        // SAFETY: the caller's promise.
        unsafe { slice::from_raw_parts_mut(self.columns[slot.0 as usize], self.rows) }
    }
}
