//! Checks a batch, and hands its rows to the engines.
//!
//! The vector engine's maths functions may differ from the scalar engines' in their last bits. So the
//! choice of an engine for a row must depend neither on other rows nor on which inputs are scalars.
//! The general plan, the one for columns in all inputs, makes that choice: a row has the scalar
//! engines' bits only if there is no such plan, or if that plan gives the row up when it is alone.

use alloc::borrow::Cow;
use alloc::format;
use core::mem;
use core::ops::Range;

use expr_core::Number;
use expr_core::eval::{EvalError, EvalErrorKind};

use crate::batch::{self, Columns, Input, Plan, Shape, Task, Wanted};
use crate::evaluation::Evaluation;
use crate::machine::Results;
use crate::precompiled::precompiled;
use crate::simd::isa::Isa;
use crate::simd::kernels::Kernels;

/// How the rows of a checked batch are evaluated.
pub(super) struct Route<'p> {
    kernels: Kernels,
    /// Whether a scalar engine may give other bits than the plan does.
    has_own_maths: bool,
    wanted: Wanted,
    /// Without one, they go to a scalar engine.
    pub(super) plan: Option<Cow<'p, Plan>>,
}

impl<'a, T: Number> Evaluation<'a, T> {
    /// Evaluates a whole batch on this thread.
    #[inline]
    pub(super) fn eval_columns(
        &mut self,
        isa: Isa,
        inputs: &[Input<'_, T>],
        outputs: &mut [&mut [T]],
        wanted: Wanted,
    ) -> Result<(), EvalError> {
        type Whole<T> = fn(
            &mut Evaluation<'_, T>,
            Isa,
            &[Input<'_, T>],
            &mut [&mut [T]],
            Wanted,
        ) -> Result<(), EvalError>;
        precompiled!(eval_whole::<T> as Whole<T>)(self, isa, inputs, outputs, wanted)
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
        if wanted == Wanted::Number && self.plans().facts(program).only_returns {
            let message = "the formula returns a list of outputs, not a number; use `eval_batch_into`, with a column for each";
            return Err(EvalError::described(EvalErrorKind::OutputCount, message.into()));
        }
        self.check_variables()?;
        self.check_vector_lens()?;
        self.interrupt.check().map(|()| rows)
    }

    pub(super) fn route(&self, isa: Isa, inputs: &[Input<'_, T>], wanted: Wanted) -> Route<'a> {
        let facts = self.plans().facts(&self.compiled.program);
        let mut exact = self.compiled.config.exact_batch;
        let mut plan = self.plan(&|input| matches!(inputs[input], Input::Column(_)), wanted, true);
        if facts.has_platform_maths && facts.shape_matters && !exact && has_scalar(inputs) {
            let general = self.plan(&|_| true, wanted, true);
            exact = general.is_none();
            plan = plan.or(general);
        }
        let has_own_maths = facts.has_platform_maths && !exact;
        Route { kernels: Kernels { isa, exact }, has_own_maths, wanted, plan }
    }

    fn plan(
        &self,
        is_column: &dyn Fn(usize) -> bool,
        wanted: Wanted,
        may_read_ahead: bool,
    ) -> Option<Cow<'a, Plan>> {
        let shape = Shape {
            is_column,
            vector_len: &|vector| self.vector_len(vector),
            wanted,
            may_read_ahead,
        };
        self.plans().get(&self.compiled.program, shape).ok()
    }

    /// The general plan that makes no read ahead, if there is one, since such a read can fail a row
    /// that does not reach it.
    pub(super) fn plan_of_last_resort(&self, wanted: Wanted) -> Option<Cow<'a, Plan>> {
        let general = self.plan(&|_| true, wanted, true)?;
        let careful = general.reads_ahead.then(|| self.plan(&|_| true, wanted, false));
        careful.flatten().or(Some(general))
    }

    /// Evaluates some rows of a checked batch.
    pub(super) fn eval_rows(
        &mut self,
        route: &Route<'_>,
        mut columns: Columns<'_, '_, T>,
    ) -> Result<(), EvalError> {
        #[cfg(feature = "complex")]
        if const { T::IS_COMPLEX }
            && self.reserved().is_none()
            && let Ok(twin) = self.compiled.as_real(route.wanted)
        {
            return self.eval_pairs(twin, (route.kernels.isa, route.wanted), &mut columns);
        }
        let Some(plan) = &route.plan else {
            let outcome = self.eval_each(0..columns.rows, &mut columns, route.wanted);
            self.write_back(false);
            return outcome;
        };
        let tries_general = route.has_own_maths && (plan.reads_ahead || has_scalar(columns.inputs));
        self.eval_planned(plan, route, 0..columns.rows, &mut columns, tries_general)
    }

    /// Evaluates rows by a plan. Those that it gives up go to the general plan, if that is to be
    /// tried, and then to a scalar engine.
    fn eval_planned(
        &mut self,
        plan: &Plan,
        route: &Route<'_>,
        mut rows: Range<usize>,
        columns: &mut Columns<'_, '_, T>,
        tries_general: bool,
    ) -> Result<(), EvalError> {
        let run = batch::runner::<T>().expect("only a type with vectors has plans");
        let (kernels, isolates) = (route.kernels, route.has_own_maths);
        let (mut general, mut first_block) = (None, usize::MAX);
        while !rows.is_empty() {
            self.set_inputs(columns.inputs, columns.first_row + rows.start);
            let task = Task { kernels, rows: rows.clone(), first_block, isolates };
            let left = self.with_frame(Results::Ignored, |frame| run(plan, frame, columns, task));
            if left.is_empty() {
                break;
            }
            // The next row may be given up too, which is soonest found by trying it alone.
            (rows.start, first_block) = (left.end, left.len());
            if tries_general && general.is_none() {
                general = self.plan_of_last_resort(route.wanted);
            }
            match &general {
                Some(general) => self.eval_planned(general, route, left, columns, false)?,
                None => self.eval_each(left, columns, route.wanted)?,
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

fn eval_whole<T: Number>(
    evaluation: &mut Evaluation<'_, T>,
    isa: Isa,
    inputs: &[Input<'_, T>],
    outputs: &mut [&mut [T]],
    wanted: Wanted,
) -> Result<(), EvalError> {
    let rows = evaluation.check_batch(inputs, outputs, wanted)?;
    let route = evaluation.route(isa, inputs, wanted);
    evaluation.eval_rows(&route, Columns { inputs, outputs, first_row: 0, rows })
}

fn has_scalar<T>(inputs: &[Input<'_, T>]) -> bool {
    inputs.iter().any(|input| matches!(input, Input::Scalar(_)))
}
