//! What the engines share while a formula runs: its limits, its vectors and strings, and the
//! calls that work on them.

mod block;
mod budget;
mod frame;
mod host;
mod kernel;
mod memory;
mod results;
mod service;

use expr_core::Number;
use expr_core::eval::{EvalError, Random};
use expr_core::ir::Function;

use crate::host::{Caller, State};
use crate::program::{Program, Site};
use crate::storage::{Lent, Scratch};
pub(crate) use budget::{Budget, Interrupt};
pub(crate) use frame::{Frame, Scalars, unpacked};
pub(crate) use host::{MOST_LENT, MOST_WRITTEN};
pub(crate) use memory::{Memory, out_of_memory};
pub(crate) use results::Results;

/// The state of one evaluation, but for its scalars.
pub(crate) struct Machine<'f, 'a, T> {
    pub(crate) program: &'f Program<T>,
    pub(crate) budget: Budget<'f>,
    pub(crate) memory: Memory<'f, 'a, T>,
    pub(crate) results: Results<'f, T>,
    pub(crate) caller: Caller<'f>,
    /// Takes the place of the program's random numbers.
    pub(crate) random: Option<&'f Random>,
    /// Where the interpreter's nodes have stopped, or 0.
    pub(crate) exit: u32,
}

/// What the caller adds to the variables.
pub(crate) struct Extras<'f, T> {
    pub(crate) interrupt: Option<&'f Interrupt<'f>>,
    pub(crate) state: Option<&'f mut dyn State>,
    pub(crate) results: Results<'f, T>,
}

impl<T> Default for Extras<'_, T> {
    #[cfg_attr(optimised, inline(always))]
    fn default() -> Self {
        Self { interrupt: None, state: None, results: Results::Ignored }
    }
}

impl<'f, 'a, T: Number> Machine<'f, 'a, T> {
    /// Without `scratch`, it borrows from the program's pool if it needs any.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn new(
        program: &'f Program<T>,
        lent: Lent<'f, 'a, T>,
        scratch: Option<&'f mut Scratch<T>>,
        extras: Extras<'f, T>,
    ) -> Self {
        Self {
            program,
            budget: Budget::new(&program.limits, extras.interrupt),
            memory: Memory::new(lent, scratch, &program.limits),
            results: extras.results,
            caller: Caller::new(extras.state),
            random: None,
            exit: 0,
        }
    }

    /// Calls `action` with buffers, in which the formula's own vectors and strings are ready.
    #[inline]
    pub(crate) fn with_memory<R>(
        &mut self,
        action: impl FnOnce(&mut Machine<'_, 'a, T>) -> Result<R, EvalError>,
    ) -> Result<R, EvalError> {
        if self.memory.has_scratch() {
            return self.with_locals(action);
        }
        let mut borrowed = self.program.pool.borrow();
        let mut machine = Machine {
            program: self.program,
            budget: self.budget.clone(),
            memory: self.memory.with_scratch(&mut borrowed.scratch),
            results: self.results.reborrow(),
            caller: Caller::new(self.caller.state()),
            random: self.random,
            exit: 0,
        };
        let outcome = machine.with_locals(action);
        self.budget.catch_up(&machine.budget);
        outcome
    }

    #[inline]
    fn with_locals<R>(
        &mut self,
        action: impl FnOnce(&mut Machine<'_, 'a, T>) -> Result<R, EvalError>,
    ) -> Result<R, EvalError> {
        let main = &self.program.main;
        self.memory.scratch().reset();
        if main.has_locals {
            self.memory.enter(&main.function).map_err(|error| {
                let largest = main.function.vectors.iter().max_by_key(|local| local.len);
                let span = largest.and_then(|local| local.name).unwrap_or_default();
                self.program.locate(error, Site { unit: 0, span })
            })?;
        }
        let outcome = action(self);
        if main.has_locals || !self.program.functions.is_empty() {
            self.memory.scratch().trim();
        }
        outcome
    }

    /// Makes room for the vectors and strings of a function that is being called.
    pub(crate) fn enter(&mut self, function: &Function) -> Result<(), EvalError> {
        let elements: u64 =
            function.vectors.iter().filter_map(|local| local.len).map(u64::from).sum();
        self.budget.charge(elements + (function.vectors.len() + function.strings.len()) as u64)?;
        self.memory.enter(function)
    }
}
