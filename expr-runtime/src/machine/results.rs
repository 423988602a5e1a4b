//! Handing the items of `return [...]`, or a final vector or string, to the caller.

use alloc::format;
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::eval::{EvalError, EvalErrorKind, Value};
use expr_core::ir::{Argument, Call, Function};

use super::Machine;

/// Where they go.
pub(crate) enum Results<'f, T> {
    Ignored,
    Values(&'f mut Option<Vec<Value<T>>>),
    /// Numbers and the elements of vectors, one after the other, and whether they were given.
    Numbers(&'f mut [T], &'f mut bool),
}

impl<T> Results<'_, T> {
    #[inline]
    pub(super) fn reborrow(&mut self) -> Results<'_, T> {
        match self {
            Self::Ignored => Results::Ignored,
            Self::Values(values) => Results::Values(values),
            Self::Numbers(out, is_given) => Results::Numbers(out, is_given),
        }
    }

    /// Fills `out` by an evaluation, with its one number if it hands nothing over.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn into_buffer(
        out: &mut [T],
        evaluate: impl FnOnce(Results<'_, T>) -> Result<T, EvalError>,
    ) -> Result<(), EvalError> {
        let mut is_given = false;
        let number = evaluate(Results::Numbers(out, &mut is_given))?;
        match out {
            _ if is_given => {}
            [only] => *only = number,
            _ => return Err(wrong_count(1, out.len())),
        }
        Ok(())
    }
}

impl<T: Number> Results<'_, T> {
    /// Takes the outputs of a program that has a fixed number of them.
    #[cfg(feature = "jit")]
    pub(crate) fn take_numbers(&mut self, numbers: &[T]) -> Result<(), EvalError> {
        match self {
            Self::Ignored => {}
            Self::Values(values) => {
                **values = Some(numbers.iter().cloned().map(Value::Scalar).collect())
            }
            Self::Numbers(out, _) if out.len() != numbers.len() => {
                return Err(wrong_count(numbers.len(), out.len()));
            }
            Self::Numbers(out, is_given) => {
                out.clone_from_slice(numbers);
                **is_given = true;
            }
        }
        Ok(())
    }
}

#[cold]
fn wrong_count(given: usize, room: usize) -> EvalError {
    let plural = if given == 1 { "" } else { "s" };
    let message = format!("the formula gives {given} output{plural}, but there is room for {room}");
    EvalError::described(EvalErrorKind::OutputCount, message)
}

impl<T: Number> Machine<'_, '_, T> {
    #[inline(never)]
    pub(super) fn hand_over(
        &mut self,
        function: &Function,
        call: &Call,
        scalars: &[T],
    ) -> Result<(), EvalError> {
        let (memory, mut scalars) = (&mut self.memory, scalars.iter());
        match &mut self.results {
            Results::Ignored => {}
            Results::Numbers(out, is_given)
                if out.len() == scalars.len() && out.len() == call.arguments.len() =>
            {
                out.clone_from_slice(scalars.as_slice());
                **is_given = true;
            }
            Results::Numbers(out, is_given) => {
                let mut count = 0;
                for argument in &call.arguments {
                    let numbers = match *argument {
                        Argument::Scalar(_) => {
                            scalars.next().map_or(&[][..], core::slice::from_ref)
                        }
                        Argument::Vector(place) => memory.vector(place),
                        _ => {
                            let message = "a string cannot go in a buffer of numbers; use `Evaluation::results`";
                            let kind = EvalErrorKind::OutputCount;
                            return Err(EvalError::described(kind, message.into()));
                        }
                    };
                    match (out.get_mut(count..count + numbers.len()), numbers) {
                        (Some([slot]), [number]) => slot.clone_from(number),
                        (Some(slots), _) => slots.clone_from_slice(numbers),
                        (None, _) => {}
                    }
                    count += numbers.len();
                }
                if count != out.len() {
                    return Err(wrong_count(count, out.len()));
                }
                **is_given = true;
            }
            Results::Values(results) => {
                let mut values = Vec::with_capacity(call.arguments.len());
                // One result may be as large as the limit allows a local to be; only more of them count.
                let mut counts = false;
                for argument in &call.arguments {
                    let bytes = match *argument {
                        Argument::Vector(place) => size_of_val(memory.vector(place)),
                        other => memory.text(function, other).len(),
                    };
                    if counts {
                        memory.account(0, bytes)?;
                    }
                    counts |= bytes > 0;
                    values.extend(match *argument {
                        Argument::Scalar(_) => scalars.next().cloned().map(Value::Scalar),
                        Argument::Vector(place) => {
                            Some(Value::Vector(memory.vector(place).to_vec()))
                        }
                        other => Some(Value::String(memory.text(function, other).into())),
                    });
                }
                **results = Some(values);
            }
        }
        Ok(())
    }
}
