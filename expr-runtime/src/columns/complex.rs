//! Batches of complex numbers, as batches of their parts.
//!
//! A stretch of rows is split into real columns, goes through the formula's [`ComplexAsReal`], and is joined
//! again. The rows for which the real form does not vouch go to a scalar engine.

use expr_core::eval::EvalError;
use expr_core::{Number, Real};
use smallvec::SmallVec;

use crate::batch::{Allowance, Columns, Input, Wanted};
use crate::compiled::{Compiled, ComplexAsReal};
use crate::evaluation::Evaluation;
use crate::simd::isa::Isa;
use crate::storage::aligned;

/// So many rows repay a batch, and their columns stay in the nearest cache. With a power of two, the
/// columns would compete for its sets.
const STRETCH: usize = 576;

impl<T: Number> Evaluation<'_, T> {
    pub(super) fn eval_pairs(
        &mut self,
        twin: &ComplexAsReal,
        (isa, wanted): (Isa, Wanted),
        columns: &mut Columns<'_, '_, T>,
    ) -> Result<(), EvalError> {
        // Each number type then instantiates only the real form that it can have.
        match twin {
            ComplexAsReal::Double(twin) if size_of::<T::Part>() == 8 => {
                self.eval_stretches(twin, isa, wanted, columns)
            }
            ComplexAsReal::Single(twin) if size_of::<T::Part>() == 4 => {
                self.eval_stretches(twin, isa, wanted, columns)
            }
            _ => self.eval_each(0..columns.rows, columns, wanted),
        }
    }

    fn eval_stretches<F: Real + Copy>(
        &mut self,
        twin: &Compiled<F>,
        isa: Isa,
        wanted: Wanted,
        columns: &mut Columns<'_, '_, T>,
    ) -> Result<(), EvalError> {
        let is_column = |input: &&Input<'_, T>| matches!(input, Input::Column(_));
        let given = 2 * columns.inputs.iter().filter(is_column).count();
        let outputs = 2 * columns.outputs.len() + 1;
        let bytes = Allowance::of(&twin.program.limits).column_bytes();
        let room = (bytes / size_of::<F>() / (given + outputs)).min(columns.rows).clamp(1, STRETCH);
        let mut space = twin.program.pool.borrow();
        let numbers = aligned(&mut space.scalars, (given + outputs) * room);
        let mut start = 0;
        while start < columns.rows {
            let rows = start..columns.rows.min(start + room);
            let mut free = numbers.chunks_exact_mut(room).map(|column| &mut column[..rows.len()]);
            let mut inputs: SmallVec<[Input<'_, F>; 32]> = SmallVec::new();
            self.set_inputs(columns.inputs, columns.first_row + start);
            for (at, scalar) in self.scalars().iter().enumerate() {
                if let Some(Input::Column(column)) = columns.inputs.get(at)
                    && let (Some(real), Some(imaginary)) = (free.next(), free.next())
                {
                    split(isa, &column[columns.first_row..][rows.clone()], real, imaginary);
                    inputs.extend([Input::Column(&*real), Input::Column(&*imaginary)]);
                } else {
                    inputs.extend(parts(scalar).map(Input::Scalar));
                }
            }

            let mut results: SmallVec<[&mut [F]; 33]> = free.collect();
            let mut evaluation = Evaluation::new(twin);
            evaluation.interrupt = self.interrupt;
            let outcome =
                evaluation.eval_columns(isa, &inputs, &mut results, Wanted::Results(outputs));
            // The rows before a failure keep their results, so that those do not depend on it.
            let done = outcome.map_or_else(|error| error.row().unwrap_or(0), |()| rows.len());
            let (is_usual, results) = (&results[outputs - 1][..done], &results[..outputs - 1]);
            for (output, pair) in columns.outputs.iter_mut().zip(results.chunks_exact(2)) {
                join(isa, pair[0], pair[1], &mut output[start..start + done]);
            }
            let zero = F::from_f64(0.0);
            if has_zero(isa, is_usual) {
                for (row, _) in (start..).zip(is_usual).filter(|(_, flag)| **flag == zero) {
                    self.eval_each(row..row + 1, columns, wanted)?;
                }
            }
            start += done;
            if start < rows.end {
                self.eval_each(start..start + 1, columns, wanted)?;
                start += 1;
            }
        }
        Ok(())
    }
}

/// `F` is the type of the parts, so the conversions do nothing.
#[inline(always)]
fn parts<T: Number, F: Real>(z: &T) -> [F; 2] {
    [z.real_part(), &z.imaginary_part()].map(|part| F::from_f64(Real::to_f64(part)))
}

fn split<T: Number, F: Real>(isa: Isa, numbers: &[T], real: &mut [F], imaginary: &mut [F]) {
    isa.vectorise(
        #[inline(always)]
        || {
            for ((z, real), imaginary) in numbers.iter().zip(real).zip(imaginary) {
                [*real, *imaginary] = parts(z);
            }
        },
    );
}

fn join<T: Number, F: Real>(isa: Isa, real: &[F], imaginary: &[F], numbers: &mut [T]) {
    let part = |part: &F| Real::from_f64(Real::to_f64(part));
    isa.vectorise(
        #[inline(always)]
        || {
            for ((z, real), imaginary) in numbers.iter_mut().zip(real).zip(imaginary) {
                *z = T::from_parts(part(real), part(imaginary));
            }
        },
    );
}

/// Without an early exit, the search is vector code.
fn has_zero<F: Real>(isa: Isa, flags: &[F]) -> bool {
    let zero = F::from_f64(0.0);
    isa.vectorise(
        #[inline(always)]
        || flags.iter().fold(false, |found, flag| found | (*flag == zero)),
    )
}
