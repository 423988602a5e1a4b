//! What the engines share while a formula runs: its limits, its vectors and strings, and the
//! calls that work on them.

mod budget;
mod host;
mod kernel;
mod memory;
mod service;

use alloc::format;
use alloc::vec::Vec;

use expr_core::Real;
use expr_core::eval::{EvalError, EvalErrorKind, Value};
use expr_core::ir::Function;
use expr_core::report::Span;

use crate::formula::Compiled;
pub(crate) use budget::{Budget, Interrupt};
pub(crate) use kernel::KernelPlan;
pub(crate) use memory::{Lent, LentString, LentVector, Memory, Pool, Scratch, out_of_memory};

/// The state of one evaluation, but for its scalars, which are the engine's.
pub(crate) struct Machine<'m, 'a, T> {
    pub(crate) compiled: &'m Compiled<T>,
    pub(crate) budget: Budget<'m>,
    pub(crate) memory: Memory<'m, 'a, T>,
    /// Where the results go, if the caller wants them.
    pub(crate) results: Option<&'m mut Option<Vec<Value<T>>>>,
}

/// Where an instruction is: its unit, and its span in that unit's source.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub(crate) unit: u32,
    pub(crate) span: Span,
}

impl<T: Real> Compiled<T> {
    /// Says where an error happened.
    #[cold]
    pub(crate) fn locate(&self, error: EvalError, site: Site) -> EvalError {
        let source = site.unit.checked_sub(1).map_or(&self.text.source, |function| {
            &self.program.functions[function as usize].source
        });
        let (source, span) = self.program.inlined_at(site.span).unwrap_or((source, site.span));
        error.at(source.clone(), span)
    }

    /// The error for one call too many.
    #[cold]
    pub(crate) fn too_deep(&self, is_stack: bool) -> EvalError {
        let limits = &self.config.limits;
        let message = match is_stack {
            true => format!(
                "the recursion needs more than the stack limit of {} bytes; raise it with `Limits::stack_bytes`",
                limits.stack_bytes
            ),
            false => format!(
                "calls nest deeper than the recursion limit of {}; raise it with `Limits::recursion`",
                limits.recursion
            ),
        };
        EvalError::described(EvalErrorKind::RecursionLimit, message)
    }
}

impl<T: Real> Machine<'_, '_, T> {
    /// Makes room for the vectors and strings of a function that is being called.
    pub(crate) fn enter(&mut self, function: &Function) -> Result<(), EvalError> {
        let elements: u64 =
            function.vectors.iter().filter_map(|local| local.len).map(u64::from).sum();
        self.budget.charge(elements + (function.vectors.len() + function.strings.len()) as u64)?;
        self.memory.enter(function)
    }
}
