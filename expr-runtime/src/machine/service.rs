//! Making the IR's calls, other than those of functions that are written as formulas.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use expr_core::Real;
use expr_core::eval::vector::{self, Routine};
use expr_core::eval::{EvalError, EvalErrorKind, Value, text};
use expr_core::ir::{Argument, Call, Callee, Function, Place, StringOp, StringRange};
use expr_core::number::ops::from_bool;

use super::memory::{Memory, out_of_memory};
use super::{Machine, Site};

impl<T: Real> Machine<'_, '_, T> {
    /// Makes a call of a unit, with the values of its scalar arguments.
    pub(crate) fn call(&mut self, unit: u32, index: u32, scalars: &[T]) -> Result<T, EvalError> {
        let compiled = self.compiled;
        let code = compiled.program.unit(unit);
        let (function, call) = (&code.function, &code.function.calls[index as usize]);
        let nothing = |()| T::from_f64(0.0);
        let outcome = match (&call.callee, &call.arguments[..], &code.kernels[index as usize]) {
            (&Callee::Host { index, string_result, .. }, ..) => {
                self.call_host(function, call, index, string_result, scalars)
            }
            (Callee::Map { target, resize, kernel }, _, Some(plan)) => {
                self.map(plan, kernel, *target, *resize, scalars).map(nothing)
            }
            (Callee::Reduce(reduction, kernel), _, Some(plan)) => {
                self.reduce(plan, kernel, *reduction, scalars)
            }
            (Callee::Routine(routine), arguments, _) => self.routine(*routine, arguments, scalars),
            (Callee::String(op), arguments, _) => self.string_op(function, *op, arguments, scalars),
            (Callee::Resize, &[Argument::VectorMut(place), _], _) => {
                self.declare(place, &scalars[0]).map(nothing)
            }
            (Callee::SwapVectors, &[Argument::VectorMut(a), Argument::VectorMut(b)], _) => {
                self.swap_vectors(a, b).map(nothing)
            }
            (Callee::Written(number), ..) => {
                Ok(self.memory.scratch.written[*number as usize].clone())
            }
            (Callee::Random, ..) => Ok(compiled.random.next()),
            (Callee::Fail, &[message], _) => {
                let message =
                    format!("assertion failed: {}", read(&self.memory, function, message));
                Err(EvalError::described(EvalErrorKind::AssertionFailed, message))
            }
            (Callee::Results, ..) => self.hand_over(function, call, scalars).map(nothing),
            (callee, ..) => unreachable!("{callee:?} is not the machine's to call"),
        };
        outcome.map_err(|error| compiled.locate(error, Site { unit, span: call.span }))
    }

    fn declare(&mut self, place: Place, size: &T) -> Result<(), EvalError> {
        self.memory.resize(place, vector::size(size).map_err(EvalError::new)?)
    }

    fn swap_vectors(&mut self, a: Place, b: Place) -> Result<(), EvalError> {
        let len = self.memory.vector(a).len().min(self.memory.vector(b).len());
        self.budget.charge(len as u64)?;
        let mut first = self.memory.take_vector(a);
        first.get_mut()[..len].swap_with_slice(&mut self.memory.vector_mut(b)[..len]);
        self.memory.put_vector(a, first);
        Ok(())
    }

    fn routine(
        &mut self,
        routine: Routine,
        arguments: &[Argument],
        scalars: &[T],
    ) -> Result<T, EvalError> {
        let (source, target) = match *arguments {
            [Argument::Vector(source), Argument::VectorMut(target), ..] => {
                (Some(source), Some(target))
            }
            [Argument::Vector(source), ..] => (Some(source), None),
            [Argument::VectorMut(target), ..] => (None, Some(target)),
            _ => (None, None),
        };
        self.budget.charge(
            routine.steps(target.or(source).map_or(0, |place| self.memory.vector(place).len())),
        )?;
        let mut written = target.map(|place| self.memory.take_vector(place)).unwrap_or_default();
        let outcome = routine.run(
            source.map_or(&[], |place| self.memory.vector(place)),
            written.get_mut(),
            scalars,
        );
        if let Some(place) = target {
            self.memory.put_vector(place, written);
        }
        outcome.map_err(EvalError::new)
    }

    fn string_op(
        &mut self,
        function: &Function,
        op: StringOp,
        arguments: &[Argument],
        scalars: &[T],
    ) -> Result<T, EvalError> {
        let first = read(&self.memory, function, arguments[0]);
        match (op, arguments) {
            (StringOp::Length, _) => {
                self.budget.charge(first.len() as u64 / BYTES_PER_SCAN_STEP)?;
                return Ok(T::from_f64(text::length(first) as f64));
            }
            (StringOp::Compare(comparison), _) => {
                let second = read(&self.memory, function, arguments[1]);
                self.budget.charge(comparison.steps(first, second))?;
                return Ok(from_bool(comparison.holds(first, second)));
            }
            (StringOp::Swap, &[Argument::StringMut(a), Argument::StringMut(b)]) => {
                let (mut first, mut second) =
                    (self.memory.take_string(a), self.memory.take_string(b));
                core::mem::swap(first.get_mut(), second.get_mut());
                self.memory.put_string(a, first);
                self.memory.put_string(b, second);
            }
            (_, &[Argument::StringMut(place), source, ..]) => {
                let mut target = self.memory.take_string(place);
                let outcome = self.write_string(function, op, target.get_mut(), source, scalars);
                self.memory.put_string(place, target);
                outcome?;
            }
            _ => unreachable!("{op:?} has a target"),
        }
        Ok(T::from_f64(0.0))
    }

    /// Replaces the end of `target` by a part of the source, or for `Overwrite` a part of it.
    fn write_string(
        &mut self,
        function: &Function,
        op: StringOp,
        target: &mut String,
        source: Argument,
        scalars: &[T],
    ) -> Result<(), EvalError> {
        let whole = read(&self.memory, function, source);
        let (kept, part, scanned) = match op {
            StringOp::Slice(form) => (0, byte_range(whole, form, scalars)?, whole.len()),
            StringOp::Overwrite(form) => {
                let (range, old) = (byte_range(target, form, scalars)?, target.len());
                self.budget.charge(
                    (old + whole.len()) as u64 / BYTES_PER_SCAN_STEP + range.len() as u64,
                )?;
                // Only characters that take more bytes than those they replace can lengthen it.
                let most =
                    if whole.is_ascii() { old } else { old + whole.len().min(3 * range.len()) };
                self.memory.account(old, most)?;
                text::overwrite(target, range, read(&self.memory, function, source));
                return self.memory.account(most, target.len());
            }
            StringOp::Append => (target.len(), 0..whole.len(), 0),
            _ => (0, 0..whole.len(), 0),
        };
        self.budget.charge(scanned as u64 / BYTES_PER_SCAN_STEP + part.len() as u64)?;
        self.memory.account(target.len(), kept + part.len())?;
        target
            .try_reserve((kept + part.len()).saturating_sub(target.len()))
            .map_err(|_| out_of_memory())?;
        target.truncate(kept);
        target.push_str(&read(&self.memory, function, source)[part]);
        Ok(())
    }

    fn hand_over(
        &mut self,
        function: &Function,
        call: &Call,
        scalars: &[T],
    ) -> Result<(), EvalError> {
        let Some(results) = &mut self.results else { return Ok(()) };
        let mut scalars = scalars.iter().cloned();
        let mut values = Vec::with_capacity(call.arguments.len());
        // One result may be as large as the limit allows a local to be; only more of them count.
        let mut counts = false;
        for argument in &call.arguments {
            let bytes = match *argument {
                Argument::Vector(place) => size_of_val(self.memory.vector(place)),
                other => read(&self.memory, function, other).len(),
            };
            self.memory.account(0, if counts { bytes } else { 0 })?;
            counts |= bytes > 0;
            values.extend(match *argument {
                Argument::Scalar(_) => scalars.next().map(Value::Scalar),
                Argument::Vector(place) => Some(Value::Vector(self.memory.vector(place).to_vec())),
                other => Some(Value::String(read(&self.memory, function, other).into())),
            });
        }
        **results = Some(values);
        Ok(())
    }
}

/// Counting characters is much faster than any other work on them.
const BYTES_PER_SCAN_STEP: u64 = 16;

/// The text of a string argument. Any other has none.
pub(super) fn read<'t, T: Real>(
    memory: &'t Memory<'_, '_, T>,
    function: &'t Function,
    argument: Argument,
) -> &'t str {
    match argument {
        Argument::Literal(index) => &function.literals[index as usize],
        Argument::String(place) | Argument::StringMut(place) => memory.string(place),
        _ => "",
    }
}

fn byte_range<T: Real>(
    text: &str,
    form: StringRange,
    ends: &[T],
) -> Result<core::ops::Range<usize>, EvalError> {
    let first = ends.first().filter(|_| form.has_first).map(T::to_f64);
    let last = ends.last().filter(|_| form.has_last).map(T::to_f64);
    text::byte_range(text, first, last, form.closed).map_err(EvalError::new)
}
