//! Evaluating a formula over columns.
//!
//! ```text
//! IR ─ graph (no branches) ─ plan (steps, slots) ─ block ─┬─ chain     fused + - * /
//!                                                         └─ kernels   the rest, from `simd`
//! ```
//!
//! A formula that has no graph, or a number type that has no vectors, runs row by row on the scalar
//! engine. So does a row that fails, to get its exact error.

mod block;
mod cache;
mod chain;
mod graph;
mod plan;
#[cfg(test)]
mod tests;

use expr_core::Number;
use expr_core::eval::EvalError;

use crate::program::Program;
#[cfg(test)]
use crate::simd::testing;
use crate::simd::{isa, kernels, lanes};
use block::Blocks;
pub(crate) use cache::Plans;
use kernels::Kernels;

/// The values of one input of a batch.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Input<'a, T = f64> {
    /// The same value in every row.
    Scalar(T),
    /// One value for each row.
    Column(&'a [T]),
}

type Finish<'f, T> = dyn FnMut(usize, &mut [T], &[T]) -> Result<(), EvalError> + 'f;

impl Plans {
    /// Whether the program runs on vectors for inputs of these kinds.
    pub(crate) fn is_vectorised<T: Number>(
        &self,
        program: &Program<T>,
        inputs: &[Input<'_, T>],
    ) -> bool {
        block::runner::<T>().is_some() && self.get(program, inputs).is_some()
    }

    /// Fills `out` with the rows from `first_row` on, of a program that is vectorised. After each
    /// block, `finish` gets its first row, its results, and which of them failed.
    pub(crate) fn run<T: Number>(
        &self,
        program: &Program<T>,
        kernels: Kernels,
        (inputs, tables): (&[Input<'_, T>], &[T]),
        first_row: usize,
        out: &mut [T],
        finish: &mut Finish<'_, T>,
    ) -> Result<(), EvalError> {
        let Some((run, plan)) = block::runner::<T>().zip(self.get(program, inputs)) else {
            return Ok(());
        };
        let blocks = Blocks { plan: &plan, kernels, constants: &program.constants, inputs, tables };
        run(&blocks, first_row, out, finish)
    }
}
