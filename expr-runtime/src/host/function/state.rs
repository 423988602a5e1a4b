//! The state that a caller lends to the host's functions.

use alloc::format;
use alloc::string::String;
use core::any::{Any, type_name};

use expr_core::eval::{EvalError, EvalErrorKind};

use super::HostError;

/// A value of any type.
pub trait State: Any + Send {
    fn type_name(&self) -> &'static str;
}

impl<S: Any + Send> State for S {
    fn type_name(&self) -> &'static str {
        type_name::<S>()
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct WrongState(String);

/// The lent state, if it is an `S`.
#[inline]
pub(super) fn downcast<S: Any>(lent: Option<&mut dyn State>) -> Result<&mut S, HostError> {
    match lent {
        Some(state) if (state as &dyn Any).is::<S>() => {
            (state as &mut dyn Any).downcast_mut().ok_or_else(|| wrong(type_name::<S>(), None))
        }
        other => Err(wrong(type_name::<S>(), other.map(|state| State::type_name(state)))),
    }
}

#[cold]
fn wrong(wanted: &str, lent: Option<&str>) -> HostError {
    let needs = format!("the function needs a state of type `{wanted}`");
    HostError::from(WrongState(match lent {
        Some(lent) => format!("{needs}, but was lent a `{lent}`"),
        None => format!("{needs}; lend one with `Evaluation::state`"),
    }))
}

/// What the failure of a function means for the evaluation.
#[cold]
pub(crate) fn host_failure(error: HostError) -> EvalError {
    match error.downcast::<WrongState>() {
        Ok(wrong) => EvalError::described(EvalErrorKind::State, wrong.0),
        Err(error) => EvalError::from_host(error),
    }
}
