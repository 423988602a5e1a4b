//! The errors that only the program can word or place.

use alloc::format;
use alloc::string::String;
use core::num::NonZero;
use core::ops::Deref;

use expr_core::collections::{CollectVec, MapEach};
use expr_core::eval::{EvalError, EvalErrorKind};
use expr_core::model::Regions;
use expr_core::report::Span;

use super::{Binding, Program};
use crate::host::Text;

/// Where an instruction is: its unit, and its span in that unit's source.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub(crate) unit: u32,
    pub(crate) span: Span,
}

/// The source of a function, and whose text its parts are.
#[derive(Clone)]
pub(crate) struct FunctionSource {
    pub(super) text: String,
    pub(super) regions: Regions,
}

impl Deref for FunctionSource {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

/// Says that an error is at `span` of a source, in the definition or function that has those bytes.
fn in_region(error: EvalError, source: &str, regions: &Regions, span: Span) -> EvalError {
    let Some((bytes, origin)) = regions.at(span) else { return error };
    let [start, end] = [span.start, span.end].map_each(|at| at.min(bytes.end) - bytes.start);
    error.in_definition(origin.clone(), &source[bytes.range()], Span::new(start, end))
}

impl<T> Program<T> {
    /// Says where an error happened.
    #[cold]
    pub(crate) fn locate(&self, error: EvalError, site: Site) -> EvalError {
        let function =
            site.unit.checked_sub(1).map(|it| (&self.functions[it as usize].source, site.span));
        let Text { source, members, model, .. } = &self.text;
        match (self.inlined_function(site.span).or(function), model) {
            (Some((function, span)), _) => in_region(error, function, &function.regions, span),
            (None, Some(model)) => {
                let system = &model.plan.units[0];
                let error = in_region(error, source, &system.regions, site.span);
                error.within(source, system.outputs(), site.span)
            }
            (None, None) => error.within(source, members, site.span),
        }
    }

    /// The source and the span in it, if `span` is that of an inlined instruction.
    pub(crate) fn inlined_at(&self, span: Span) -> Option<(&String, Span)> {
        self.inlined_function(span).map(|(function, span)| (&function.text, span))
    }

    fn inlined_function(&self, span: Span) -> Option<(&FunctionSource, Span)> {
        let (first, source) = self.inlined.iter().rfind(|(first, _)| *first <= span.start)?;
        Some((source, Span::new(span.start - first, span.end - first)))
    }

    /// The error for one call too many.
    #[cold]
    pub(crate) fn too_deep(&self) -> EvalError {
        let message = format!(
            "calls nest deeper than the recursion limit of {}; raise it with `Limits::recursion`",
            self.limits.recursion
        );
        EvalError::described(EvalErrorKind::RecursionLimit, message)
    }

    #[inline]
    pub(crate) fn check_arity(&self, given: usize) -> Result<(), EvalError> {
        if given == self.arity { Ok(()) } else { Err(self.wrong_arity(given)) }
    }

    /// Checks that so many inputs are all that it needs.
    #[inline]
    pub(crate) fn check_inputs_alone(&self, given: usize) -> Result<(), EvalError> {
        let is_enough =
            NonZero::new(given.wrapping_add(1)).is_some_and(|it| Some(it) == self.alone);
        if is_enough { Ok(()) } else { Err(self.not_alone(given)) }
    }

    #[cold]
    fn not_alone(&self, given: usize) -> EvalError {
        let binding = self.bindings.first().filter(|_| given == self.arity);
        binding.map_or_else(|| self.wrong_arity(given), Binding::missing)
    }

    #[cold]
    fn wrong_arity(&self, given: usize) -> EvalError {
        const SHOWN: usize = 10;
        let names = self.text.inputs.iter().take(SHOWN).collect_vec().join(", ");
        let takes: String = match self.arity {
            0 => "no inputs".into(),
            1 => format!("1 input ({names})"),
            arity => {
                format!("{arity} inputs ({names}{})", if arity > SHOWN { ", ..." } else { "" })
            }
        };
        let message = format!("the formula takes {takes}, but was given {given}");
        EvalError::described(EvalErrorKind::InputCount, message)
    }
}

impl Binding {
    #[cold]
    pub(crate) fn missing(&self) -> EvalError {
        let message = format!(
            "`{}` is a variable of a symbol table that was not supplied; use `Formula::eval_in` or `Formula::evaluation`",
            self.name
        );
        EvalError::described(EvalErrorKind::Symbol, message)
    }
}
