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

use expr_core::Real;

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

impl<T: Real> Interpreter<T> {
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

    /// Evaluates a formula that is one expression, on all its scalar inputs.
    #[inline]
    pub(crate) fn eval_expression(&self, inputs: &[T]) -> Option<T> {
        (!self.expression.is_empty()).then(|| node::evaluate(&self.expression, inputs))
    }
}
