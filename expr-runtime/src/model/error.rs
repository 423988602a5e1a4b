//! Why a name of a model has no value.

use alloc::format;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::error::Error;
use core::fmt;

use expr_core::collections::{CollectVec, MapEach};
use expr_core::eval::EvalError;
use expr_core::model::{Definitions, Id};
use expr_core::report::{CompileError, Diagnostic, DiagnosticKind, Finding, Printable};

/// A failure that a model remembers. Its positions are those of the text as it was then.
pub(super) struct Failure {
    /// The definition that was being compiled or evaluated.
    pub(super) id: Id,
    pub(super) cause: Cause,
}

pub(super) enum Cause {
    Compilation(CompileError),
    Evaluation(Arc<EvalError>),
}

impl Failure {
    pub(super) fn of_compiling(id: Id, error: CompileError) -> Arc<Self> {
        Arc::new(Self { id, cause: Cause::Compilation(error) })
    }
}

/// A name of a [`Model`](crate::Model) has no value.
///
/// It displays as the error of the definition that is at fault, with its line in the model's text.
///
/// ```
/// let model = exprforge::Compiler::<f64>::new().checked(true).model("total = 2 share\nshare = 1 / n\nn = 0");
/// let error = model.value("total").unwrap_err();
/// assert_eq!(error.definition(), "share");
/// assert_eq!(error.eval_error().and_then(|error| error.line()), Some(2));
/// ```
pub struct ModelError {
    asked: String,
    definition: String,
    cause: Cause,
}

impl ModelError {
    /// The name whose definition is at fault: the one that was asked for, or one that it needs.
    pub fn definition(&self) -> &str {
        &self.definition
    }

    /// The error, if the definition is missing or does not compile.
    pub fn compile_error(&self) -> Option<&CompileError> {
        if let Cause::Compilation(error) = &self.cause { Some(error) } else { None }
    }

    /// The error, if evaluating the definition failed.
    pub fn eval_error(&self) -> Option<&EvalError> {
        if let Cause::Evaluation(error) = &self.cause { Some(error) } else { None }
    }

    /// The failure with the positions of the text as it is now.
    pub(super) fn new(definitions: &Definitions, asked: Id, failure: &Failure) -> Self {
        let origin =
            |name: Option<&str>| Some(definitions.origin(definitions.find_defined(name?)?));
        let moved = |diagnostic: Diagnostic| match origin(diagnostic.definition()) {
            Some(origin) => diagnostic.in_definition(origin),
            None => diagnostic,
        };
        let faults = definitions.faults(failure.id);
        let cause = match &failure.cause {
            _ if !faults.is_empty() => Cause::Compilation(CompileError::of(faults, Vec::new())),
            Cause::Compilation(error) => Cause::Compilation(
                error.clone().map(|said| said.into_iter().map(moved).collect_vec()),
            ),
            Cause::Evaluation(error) => {
                Cause::Evaluation(Arc::new(EvalError::repeat(error, origin(error.definition()))))
            }
        };
        let [asked, definition] = [asked, failure.id].map_each(|id| definitions.name(id).into());
        Self { asked, definition, cause }
    }

    pub(super) fn of_name(name: &str, error: CompileError) -> Self {
        Self { asked: name.into(), definition: name.into(), cause: Cause::Compilation(error) }
    }

    pub(super) fn of_type(name: &str, kind: &str, help: &str) -> Self {
        let finding =
            Finding::general(DiagnosticKind::Type, format!("`{name}` is {kind}, not a number"));
        Self::of_name(name, CompileError::single("", finding.help(help)))
    }
}

impl fmt::Display for ModelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (asked, definition) = (Printable(&self.asked), Printable(&self.definition));
        let (cause, is_named): (&dyn fmt::Display, _) = match &self.cause {
            Cause::Compilation(error) => {
                (error, error.definition().is_none_or(|name| name == self.definition))
            }
            Cause::Evaluation(error) => (error, error.definition() == Some(&self.definition)),
        };
        if self.asked != self.definition {
            write!(f, "`{asked}` needs `{definition}`, which has no value: ")?;
        } else if !is_named {
            write!(f, "`{asked}` has no value: ")?;
        }
        cause.fmt(f)
    }
}

impl fmt::Debug for ModelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ModelError: {self}")
    }
}

/// Its source is the error of the host's function that failed, if one did.
impl Error for ModelError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        // The first source is the error that the model remembers.
        self.eval_error()?.source()?.source()
    }
}
