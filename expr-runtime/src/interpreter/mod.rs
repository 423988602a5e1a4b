//! The interpreter, in safe Rust.
//!
//! An arithmetic expression is a thread of [`node`]s, each of which does several operations and
//! jumps to the next. A formula that is one such expression reads the caller's inputs in place. Any
//! other is assembled into instructions over a frame of scalars, which [`run`] executes without
//! recursion.

mod assemble;
mod expression;
mod instruction;
mod node;
mod run;

use alloc::vec::Vec;

use expr_core::Number;
use expr_core::eval::EvalError;

use crate::machine::Frame;
use crate::program::Program;
use instruction::Routine;
use node::Node;

/// A program in the interpreter's form. The default is for a formula that only the JIT runs.
pub(crate) struct Interpreter<T> {
    /// The whole formula, if it is one expression.
    expression: Vec<Node<T>>,
    /// Otherwise, one routine for each unit.
    routines: Vec<Routine<T>>,
}

impl<T> Default for Interpreter<T> {
    fn default() -> Self {
        Self { expression: Vec::new(), routines: Vec::new() }
    }
}

impl<T: Number> Interpreter<T> {
    #[inline]
    pub(crate) fn new(program: &Program<T>) -> Self {
        let main = assemble::routine(program, 0);
        if main.code.is_empty() {
            return Self { expression: main.nodes, routines: Vec::new() };
        }
        let functions =
            (1..=program.functions.len() as u32).map(|unit| assemble::routine(program, unit));
        Self { expression: Vec::new(), routines: core::iter::once(main).chain(functions).collect() }
    }

    /// The slots of the formula's frame: its scalar inputs, its locals and its temporaries.
    #[inline]
    pub(crate) fn frame_len(&self) -> usize {
        self.routines.first().map_or(0, |main| main.frame_len)
    }

    /// Evaluates the program that it was made from, and adds the steps of loops and calls to `spent`.
    #[inline(always)]
    pub(crate) fn run(&self, frame: Frame<'_, '_, T>, spent: &mut u64) -> Result<T, EvalError> {
        if !self.expression.is_empty() {
            return Ok(node::evaluate(&self.expression, frame.scalars.get()));
        }
        let mut frame = frame;
        let outcome = run::program(&self.routines, &mut frame);
        *spent = frame.machine.budget.spent();
        outcome
    }
}
