//! Calling the host's functions.

use expr_core::Real;
use expr_core::eval::{EvalError, Value};
use expr_core::ir::{self, Call, Function, Place};
use smallvec::SmallVec;

use super::Machine;
use super::memory::{LentString, LentVector};
use crate::function::{Argument, Body};

/// An argument, taken out of the machine for the length of a call.
enum Taken<'t, 'a, T> {
    Scalar(T),
    Vector(LentVector<'a, T>),
    String(LentString<'a>),
    Literal(&'t str),
}

impl<T: Real> Machine<'_, '_, T> {
    #[inline]
    pub(super) fn call_host(
        &mut self,
        function: &Function,
        call: &Call,
        index: u32,
        string_result: Option<Place>,
        scalars: &[T],
    ) -> Result<T, EvalError> {
        let host = &self.compiled.program.hosts[index as usize];
        let body = match &host.form.body {
            Body::Scalars(body) => return body.call(scalars).map_err(EvalError::from_host),
            Body::General(body) => body,
            Body::Formula(_) => unreachable!("a formula is called directly"),
        };
        let mut scalars = scalars.iter().cloned();
        let mut taken: SmallVec<[Taken<'_, '_, T>; 8]> = SmallVec::new();
        taken.extend(call.arguments.iter().filter_map(|argument| match *argument {
            ir::Argument::Scalar(_) => scalars.next().map(Taken::Scalar),
            ir::Argument::Vector(place) | ir::Argument::VectorMut(place) => {
                Some(Taken::Vector(self.memory.take_vector(place)))
            }
            ir::Argument::String(place) | ir::Argument::StringMut(place) => {
                Some(Taken::String(self.memory.take_string(place)))
            }
            ir::Argument::Literal(index) => {
                Some(Taken::Literal(&function.literals[index as usize]))
            }
        }));
        let (steps, bytes_before) =
            (taken.iter().map(Taken::len).sum::<usize>(), string_bytes(&taken));

        let outcome = self.budget.charge(steps as u64).and_then(|()| {
            let lend = |(position, taken)| {
                Taken::lend(taken, host.written.binary_search(&position).is_ok())
            };
            let mut arguments: SmallVec<[Argument<'_, T>; 8]> =
                taken.iter_mut().enumerate().map(lend).collect();
            body(&mut arguments).map_err(EvalError::from_host)
        });

        let bytes_after = string_bytes(&taken);
        self.memory.scratch.written.clear();
        for (taken, argument) in taken.into_iter().zip(&call.arguments) {
            match (taken, *argument) {
                (Taken::Scalar(number), _) if !host.written.is_empty() => {
                    self.memory.scratch.written.push(number)
                }
                (
                    Taken::Vector(vector),
                    ir::Argument::Vector(place) | ir::Argument::VectorMut(place),
                ) => self.memory.put_vector(place, vector),
                (
                    Taken::String(string),
                    ir::Argument::String(place) | ir::Argument::StringMut(place),
                ) => self.memory.put_string(place, string),
                _ => {}
            }
        }
        let result = outcome?;
        self.memory.account(bytes_before, bytes_after)?;
        match (result, string_result) {
            (Value::Scalar(number), _) => return Ok(number),
            (Value::String(text), Some(place)) => {
                self.budget.charge(text.len() as u64)?;
                self.memory.account(self.memory.string(place).len(), text.len())?;
                self.memory.put_string(place, LentString::Owned(text));
            }
            _ => {}
        }
        Ok(T::from_f64(0.0))
    }
}

impl<T: Real> Taken<'_, '_, T> {
    fn len(&self) -> usize {
        match self {
            Self::Scalar(_) => 0,
            Self::Vector(vector) => vector.get().len(),
            Self::String(string) => string.get().len(),
            Self::Literal(text) => text.len(),
        }
    }

    fn lend(&mut self, is_written: bool) -> Argument<'_, T> {
        match (self, is_written) {
            (Self::Scalar(number), true) => Argument::ScalarMut(number),
            (Self::Scalar(number), false) => Argument::Scalar(number.clone()),
            (Self::Vector(vector), true) => Argument::VectorMut(vector.get_mut()),
            (Self::Vector(vector), false) => Argument::Vector(vector.get()),
            (Self::String(string), true) => Argument::StringMut(string.get_mut()),
            (Self::String(string), false) => Argument::String(string.get()),
            (Self::Literal(text), _) => Argument::String(text),
        }
    }
}

fn string_bytes<T: Real>(taken: &[Taken<'_, '_, T>]) -> usize {
    taken.iter().filter(|taken| matches!(taken, Taken::String(_))).map(Taken::len).sum()
}
