//! Calling the host's functions.

use alloc::format;

use expr_core::Number;
use expr_core::eval::{EvalError, EvalErrorKind, Value};
use expr_core::ir::{self, Call, Function, Place};
use smallvec::SmallVec;

use super::memory::Taken;
use super::{Machine, Memory};
use crate::host::{Argument, Body, host_failure};
use crate::storage::Store;

/// A call allocates nothing if it has at most so many arguments, and writes at most so many.
pub(crate) const MOST_LENT: usize = 8;
pub(crate) const MOST_WRITTEN: usize = 2;

/// The vectors and strings that a call writes, taken out until it is over, even by a panic.
struct Written<'m, 'f, 'a, T> {
    memory: &'m mut Memory<'f, 'a, T>,
    stores: SmallVec<[Taken<'a, T>; MOST_WRITTEN]>,
}

impl<T> Written<'_, '_, '_, T> {
    fn string_bytes(&self) -> usize {
        self.stores.iter().map(|taken| taken.store.string().len()).sum()
    }
}

impl<T> Drop for Written<'_, '_, '_, T> {
    fn drop(&mut self) {
        while let Some(taken) = self.stores.pop() {
            self.memory.put(taken);
        }
    }
}

impl<T: Number> Machine<'_, '_, T> {
    #[inline(never)]
    pub(super) fn call_host(
        &mut self,
        function: &Function,
        call: &Call,
        index: u32,
        string_result: Option<Place>,
        scalars: &[T],
    ) -> Result<T, EvalError> {
        let host = &self.program.hosts[index as usize];
        let body = match &host.form.body {
            Body::Scalars(body) => {
                return body.call(self.caller.state(), scalars).map_err(host_failure);
            }
            Body::General(body) => body,
            Body::Formula(_) => unreachable!("a formula is called directly"),
        };
        let mut numbers = core::mem::take(&mut self.memory.scratch().written);
        numbers.clear();
        numbers.extend_from_slice(scalars);
        let mut written = Written { memory: &mut self.memory, stores: SmallVec::new() };
        for position in &host.written {
            match call.arguments[*position] {
                ir::Argument::VectorMut(it) => written.stores.push(written.memory.take_vector(it)),
                ir::Argument::StringMut(it) => written.stores.push(written.memory.take_string(it)),
                _ => {}
            }
        }
        let bytes_before = written.string_bytes();

        let (memory, mut steps) = (&*written.memory, 0);
        let mut stores = written.stores.iter_mut().map(|taken| &mut taken.store);
        let mut scalars = numbers.iter_mut();
        let mut arguments: SmallVec<[Argument<'_, T>; MOST_LENT]> = SmallVec::new();
        for (position, argument) in call.arguments.iter().enumerate() {
            let lent = match (*argument, host.written.binary_search(&position).is_ok()) {
                (ir::Argument::Scalar(_), true) => scalars.next().map(Argument::ScalarMut),
                (ir::Argument::Scalar(_), _) => {
                    scalars.next().map(|it| Argument::Scalar(it.clone()))
                }
                (ir::Argument::VectorMut(_), true) => {
                    stores.next().map(Store::vector_mut).map(Argument::VectorMut)
                }
                (ir::Argument::StringMut(_), true) => {
                    stores.next().map(Store::string_mut).map(Argument::StringMut)
                }
                (ir::Argument::Vector(place) | ir::Argument::VectorMut(place), _) => {
                    Some(Argument::Vector(memory.vector(place)))
                }
                (other, _) => Some(Argument::String(memory.text(function, other))),
            };
            let Some(lent) = lent else { break };
            steps += steps_for(&lent, host.form.weigh) as u64;
            arguments.push(lent);
        }
        let state = self.caller.state();
        let outcome = (self.budget.charge(steps))
            .and_then(|()| body(state, &mut arguments).map_err(host_failure));
        drop(arguments);
        let bytes_after = written.string_bytes();
        drop(written);
        self.memory.scratch().written = numbers;

        let result = outcome?;
        self.memory.account(bytes_before, bytes_after)?;
        match (result, string_result) {
            (Value::Scalar(number), None) => return Ok(number),
            (Value::String(text), Some(place)) => {
                self.budget.charge(text.len() as u64)?;
                self.memory.account(self.memory.string(place).len(), text.len())?;
                self.memory.with_string(place, |target, _| *target = text);
            }
            (_, place) => {
                let wanted = if place.is_some() { "a string" } else { "a number" };
                let message =
                    format!("`{}` did not return {wanted}, as its signature says", host.name);
                return Err(EvalError::described(EvalErrorKind::Host, message));
            }
        }
        Ok(T::from_f64(0.0))
    }
}

fn steps_for<T>(argument: &Argument<'_, T>, weigh: Option<fn(&T) -> usize>) -> usize {
    match (argument, weigh) {
        (Argument::Scalar(number), Some(weigh)) => weigh(number),
        (Argument::Vector(elements), Some(weigh)) => {
            elements.iter().map(weigh).fold(0, usize::saturating_add)
        }
        (Argument::Scalar(_) | Argument::ScalarMut(_), _) => 0,
        (Argument::Vector(elements), _) => elements.len(),
        (Argument::VectorMut(elements), _) => elements.len(),
        (Argument::String(text), _) => text.len(),
        (Argument::StringMut(text), _) => text.len(),
    }
}
