//! The interpreter, in safe Rust.
//!
//! A program is a thread of [`node`]s, each of which does several operations and jumps to the next.
//! A formula that is one expression reads the caller's inputs in place. Any other works on a frame
//! of scalars, and [`run`] serves it where it loops, fails or calls, without recursion.

mod action;
mod arithmetic;
mod assemble;
mod effects;
mod expression;
mod fast_path;
mod node;
mod operations;
mod routine;
mod run;

use alloc::vec::Vec;

use expr_core::Number;
use expr_core::collections::CollectVec;
use expr_core::eval::EvalError;

use crate::machine::{Frame, Machine, Scalars, unpacked};
use crate::precompiled::precompiled;
use crate::program::Program;
use assemble::Assembled;
use node::{Node, Reading};
use routine::Routine;
use run::from_exit;

/// A program in the interpreter's form. The default is for a formula that only the JIT runs.
pub(crate) struct Interpreter<T> {
    /// The whole formula, if it is one expression.
    expression: Vec<Node<T, Reading<T>>>,
    main: Routine<T>,
    functions: Vec<Routine<T>>,
}

impl<T> Default for Interpreter<T> {
    #[inline]
    fn default() -> Self {
        Self { expression: Vec::new(), main: Routine::default(), functions: Vec::new() }
    }
}

impl<T: Number> Interpreter<T> {
    /// Gives a new interpreter its program.
    #[inline]
    pub(crate) fn load(&mut self, program: &Program<T>) {
        let Assembled { draft, frame_len, is_expression } = assemble::unit(program, 0);
        if is_expression {
            self.expression = draft.into_expression();
            return;
        }
        let function = |unit: u32| {
            let Assembled { draft, frame_len, .. } = assemble::unit(program, unit);
            draft.into_routine(frame_len)
        };
        self.functions = (1..=program.functions.len() as u32).map(function).collect_vec();
        self.main = draft.into_routine(frame_len);
    }

    /// The slots of the formula's frame: its scalar inputs, its locals and its temporaries.
    #[inline]
    pub(crate) fn frame_len(&self) -> usize {
        self.main.frame_len
    }

    /// Evaluates the program that it was made from, and reports any steps of loops and calls.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn run(
        &self,
        frame: Frame<'_, '_, T>,
        report: impl FnOnce(u64),
    ) -> Result<T, EvalError> {
        if !self.expression.is_empty() {
            return Ok(node::evaluate(&self.expression, frame.scalars.get(), None));
        }
        match frame.scalars {
            Scalars::Unique(scalars) if scalars.len() >= self.main.frame_len => {
                if self.main.is_bare {
                    return Ok(node::evaluate(&self.main.nodes, scalars, None));
                }
                self.start(&mut { frame.machine }, scalars, report)
            }
            scalars => unpacked(self.start_on_copy(&mut { frame.machine }, scalars, report)),
        }
    }

    #[inline(never)]
    fn start_on_copy(
        &self,
        machine: &mut Machine<'_, '_, T>,
        mut scalars: Scalars<'_, T>,
        report: impl FnOnce(u64),
    ) -> Result<T, EvalError> {
        let program = machine.program;
        scalars
            .with_room(program, self.main.frame_len, |scalars| self.start(machine, scalars, report))
    }

    /// The first segment needs none of the machine's buffers.
    #[cfg_attr(optimised, inline(always))]
    fn start(
        &self,
        machine: &mut Machine<'_, '_, T>,
        scalars: &mut [T],
        report: impl FnOnce(u64),
    ) -> Result<T, EvalError> {
        let first = &self.main.nodes[..self.main.first_len];
        let value = node::evaluate(first, &mut *scalars, Some(&mut *machine));
        if machine.exit == 0 {
            return Ok(value);
        }
        let value = precompiled!(
            from_exit::<T>
                as fn(
                    &Routine<T>,
                    &[Routine<T>],
                    &mut Machine<'_, '_, T>,
                    &mut [T],
                    T,
                ) -> Result<T, EvalError>
        )(&self.main, &self.functions, machine, scalars, value);
        report(machine.budget.spent());
        unpacked(value)
    }
}
