//! Checks a batch, and hands its rows to the engines.

use alloc::borrow::Cow;
use alloc::format;
use core::mem;
use core::ops::Range;

use expr_core::Number;
use expr_core::eval::{EvalError, EvalErrorKind};
use expr_core::ir::Place;

use crate::batch::{self, Columns, Input, Plan, Shape, Wanted};
use crate::evaluation::Evaluation;
use crate::machine::Results;
use crate::simd::isa::Isa;
use crate::simd::kernels::Kernels;

/// How the rows of a checked batch are evaluated.
pub(super) struct Route<'p> {
    isa: Isa,
    wanted: Wanted,
    /// Without one, they go to a scalar engine.
    pub(super) plan: Option<Cow<'p, Plan>>,
}

impl<'a, T: Number> Evaluation<'a, T> {
    /// Evaluates a whole batch on this thread.
    pub(super) fn eval_columns(
        &mut self,
        isa: Isa,
        inputs: &[Input<'_, T>],
        outputs: &mut [&mut [T]],
        wanted: Wanted,
    ) -> Result<(), EvalError> {
        let rows = self.check_batch(inputs, outputs, wanted)?;
        let route = self.route(isa, inputs, wanted);
        self.eval_rows(&route, Columns { inputs, outputs, first_row: 0, rows })
    }

    /// Gives the number of rows, if the batch fits the formula.
    pub(super) fn check_batch(
        &mut self,
        inputs: &[Input<'_, T>],
        outputs: &[&mut [T]],
        wanted: Wanted,
    ) -> Result<usize, EvalError> {
        let program = &self.compiled.program;
        program.check_arity(inputs.len())?;
        let columns = || {
            inputs.iter().zip(program.text.inputs.iter()).filter_map(|(input, name)| match input {
                Input::Column(column) => Some((name, column.len())),
                Input::Scalar(_) => None,
            })
        };
        // Without any column, one row shows whether the formula has no outputs.
        let rows = outputs.first().map(|output| output.len());
        let rows = rows.or_else(|| Some(columns().next()?.1)).unwrap_or(1);
        let uneven = |message| Err(EvalError::described(EvalErrorKind::ColumnLength, message));
        if let Some(at) = outputs.iter().position(|output| output.len() != rows) {
            return uneven(format!(
                "output {at} has {} rows, but output 0 has {rows}",
                outputs[at].len()
            ));
        }
        if let Some((name, given)) = columns().find(|(_, given)| *given != rows) {
            return uneven(format!(
                "the column `{name}` has {given} rows, but the output has {rows}"
            ));
        }
        if wanted == Wanted::Number && self.compiled.plans.only_returns(program) {
            let message = "the formula returns a list of outputs, not a number; use `eval_batch_into`, with a column for each";
            return Err(EvalError::described(EvalErrorKind::OutputCount, message.into()));
        }
        self.check_variables()?;
        self.interrupt.check().map(|()| rows)
    }

    pub(super) fn route(&mut self, isa: Isa, inputs: &[Input<'_, T>], wanted: Wanted) -> Route<'a> {
        let compiled = self.compiled;
        let plan = self.with_frame(Results::Ignored, |frame| {
            let is_column = &|input: usize| matches!(inputs.get(input), Some(Input::Column(_)));
            let vector_len = &|vector| frame.machine.memory.vector(Place::Input(vector)).len();
            compiled.plans.get(&compiled.program, Shape { is_column, vector_len, wanted })
        });
        Route { isa, wanted, plan: plan.ok() }
    }

    /// Evaluates some rows of a checked batch.
    pub(super) fn eval_rows(
        &mut self,
        route: &Route<'_>,
        mut columns: Columns<'_, '_, T>,
    ) -> Result<(), EvalError> {
        #[cfg(feature = "complex")]
        if const { T::IS_COMPLEX }
            && let Ok(twin) = self.compiled.twin(route.wanted)
        {
            return self.eval_pairs(twin, (route.isa, route.wanted), &mut columns);
        }
        let Some((plan, run)) = route.plan.as_ref().zip(batch::runner::<T>()) else {
            let outcome = self.eval_each(0..columns.rows, &mut columns, route.wanted);
            self.write_back(false);
            return outcome;
        };
        let kernels = Kernels { isa: route.isa, exact: self.compiled.config.exact_batch };
        let mut next = 0;
        while next < columns.rows {
            self.set_inputs(columns.inputs, columns.first_row + next);
            let left = self.with_frame(Results::Ignored, |frame| {
                run(plan, kernels, frame, &mut columns, next)
            });
            next = left.end;
            if !left.is_empty() {
                self.eval_each(left, &mut columns, route.wanted)?;
            }
        }
        Ok(())
    }

    /// Evaluates rows one at a time, on a scalar engine.
    pub(super) fn eval_each(
        &mut self,
        mut rows: Range<usize>,
        columns: &mut Columns<'_, '_, T>,
        wanted: Wanted,
    ) -> Result<(), EvalError> {
        let mut numbers = mem::take(&mut self.scratch().block.numbers);
        let count = columns.outputs.len();
        numbers.resize(numbers.len().max(count), T::from_f64(0.0));
        let outcome = rows.try_for_each(|row| {
            self.set_inputs(columns.inputs, columns.first_row + row);
            match wanted {
                Wanted::Number => {
                    self.run(Results::Ignored).map(|number| columns.outputs[0][row] = number)
                }
                Wanted::Results(_) => {
                    Results::into_buffer(&mut numbers[..count], |results| self.run(results)).map(
                        |()| {
                            let outputs = columns.outputs.iter_mut().zip(&numbers);
                            outputs.for_each(|(output, number)| output[row].clone_from(number));
                        },
                    )
                }
            }
            .map_err(|error| error.in_row(columns.first_row + row))
        });
        self.scratch().block.numbers = numbers;
        outcome
    }

    #[inline]
    pub(super) fn set_inputs(&mut self, inputs: &[Input<'_, T>], row: usize) {
        for (scalar, input) in self.scalars().iter_mut().zip(inputs) {
            scalar.clone_from(match input {
                Input::Scalar(number) => number,
                Input::Column(column) => &column[row],
            });
        }
    }
}
