//! The engine that evaluates a program over columns, on the processor's vectors.
//!
//! ```text
//! IR ─ graph (no branches) ─ plan (steps, slots) ─ run ─┬─ chain     cheap operations, fused
//!                                                       ├─ passes    `simd` kernels, gathers, calls
//!                                                       └─ loops     on the rows that are still in them
//! ```
//!
//! It makes no errors. It gives up the rows that may fail, and a scalar engine then finds the exact
//! error.

mod allowance;
mod cache;
mod chain;
mod graph;
mod obstacle;
mod plan;
mod returns;
mod run;

#[cfg(any(feature = "complex", feature = "ndarray"))]
pub(crate) use allowance::Allowance;
pub(crate) use cache::{Plans, Shape};
pub(crate) use graph::Wanted;
#[cfg(feature = "complex")]
pub(crate) use obstacle::{Obstacle, Reason};
pub(crate) use plan::Plan;
#[cfg(test)]
pub(crate) use plan::{Step, Work};
pub(crate) use run::{MOST_ARGUMENTS, Task, reserve, runner};

/// The values of one input of a batch.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Input<'a, T = f64> {
    /// The same value in every row.
    Scalar(T),
    /// One value for each row.
    Column(&'a [T]),
}

/// Some rows of a batch.
pub(crate) struct Columns<'a, 'o, T> {
    /// Those of the whole batch.
    pub(crate) inputs: &'a [Input<'a, T>],
    /// Those of these rows alone.
    pub(crate) outputs: &'a mut [&'o mut [T]],
    pub(crate) first_row: usize,
    pub(crate) rows: usize,
}
