//! Making the IR's calls, other than those of functions that are written as formulas.

use alloc::format;
use alloc::string::String;

use expr_core::Number;
use expr_core::eval::vector::{self, Routine};
use expr_core::eval::watch::{PIECE, in_pieces};
use expr_core::eval::{EvalError, EvalErrorKind, text};
use expr_core::ir::{Argument, Callee, Function, Place, StringOp, StringRange};
use expr_core::number::ops::from_bool;

use super::memory::{Memory, out_of_memory};
use super::{Budget, Machine};
use crate::program::Site;

impl<T: Number> Machine<'_, '_, T> {
    /// Makes a call of a unit, with the values of its scalar arguments.
    pub(crate) fn call(&mut self, unit: u32, index: u32, scalars: &[T]) -> Result<T, EvalError> {
        let program = self.program;
        let code = program.unit(unit);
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
                Ok(self.memory.scratch().written[*number as usize].clone())
            }
            (Callee::Random, ..) => Ok(self.random.unwrap_or(&program.random).next()),
            (Callee::Fail, &[message], _) => {
                let message = format!("assertion failed: {}", self.memory.text(function, message));
                Err(EvalError::described(EvalErrorKind::AssertionFailed, message))
            }
            (Callee::Results, ..) => self.hand_over(function, call, scalars).map(nothing),
            (callee, ..) => unreachable!("{callee:?} is not the machine's to call"),
        };
        outcome.map_err(|error| program.locate(error, Site { unit, span: call.span }))
    }

    #[inline(never)]
    fn declare(&mut self, place: Place, size: &T) -> Result<(), EvalError> {
        self.memory.resize(place, vector::size(size).map_err(EvalError::new)?)
    }

    #[inline(never)]
    fn swap_vectors(&mut self, a: Place, b: Place) -> Result<(), EvalError> {
        let len = self.memory.vector(a).len().min(self.memory.vector(b).len());
        self.budget.charge(len as u64)?;
        self.memory
            .with_vector(a, |first, memory| {
                in_pieces(0..len, &|| self.budget.poll(), |piece| {
                    first[piece.clone()].swap_with_slice(&mut memory.vector_mut(b)[piece]);
                })
            })
            .map_err(EvalError::new)
    }

    #[inline(never)]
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
        let run = |target: &mut [T], memory: &mut Memory<'_, '_, T>| {
            let source = source.map_or(&[][..], |place| memory.vector(place));
            routine.run_watched(source, target, scalars, &|| self.budget.poll())
        };
        let outcome = match target {
            Some(place) => self.memory.with_vector(place, run),
            None => run(&mut [], &mut self.memory),
        };
        outcome.map_err(EvalError::new)
    }

    #[inline(never)]
    fn string_op(
        &mut self,
        function: &Function,
        op: StringOp,
        arguments: &[Argument],
        scalars: &[T],
    ) -> Result<T, EvalError> {
        let first = self.memory.text(function, arguments[0]);
        match (op, arguments) {
            (StringOp::Length, _) => {
                self.budget.charge(first.len() as u64 / BYTES_PER_SCAN_STEP)?;
                return Ok(T::from_f64(text::length(first) as f64));
            }
            (StringOp::Compare(comparison), _) => {
                let second = self.memory.text(function, arguments[1]);
                self.budget.charge(comparison.steps(first, second))?;
                let holds = comparison.holds_watched(first, second, &|| self.budget.poll());
                return holds.map(from_bool).map_err(EvalError::new);
            }
            (StringOp::Swap, &[Argument::StringMut(a), Argument::StringMut(b)]) => {
                self.memory.with_string(a, |first, memory| {
                    memory.with_string(b, |second, _| core::mem::swap(first, second))
                });
            }
            (_, &[Argument::StringMut(place), source, ..]) => {
                self.memory.with_string(place, |target, memory| {
                    write_string(memory, &mut self.budget, function, op, target, source, scalars)
                })?;
            }
            _ => unreachable!("{op:?} has a target"),
        }
        Ok(T::from_f64(0.0))
    }
}

/// Replaces the end of `target` by a part of the source, or for `Overwrite` a part of it.
fn write_string<T: Number>(
    memory: &mut Memory<'_, '_, T>,
    budget: &mut Budget<'_>,
    function: &Function,
    op: StringOp,
    target: &mut String,
    source: Argument,
    scalars: &[T],
) -> Result<(), EvalError> {
    let whole = memory.text(function, source);
    let (kept, part, scanned) = match op {
        StringOp::Slice(form) => (0, byte_range(whole, form, scalars)?, whole.len()),
        StringOp::Overwrite(form) => {
            let (range, old) = (byte_range(target, form, scalars)?, target.len());
            budget.charge((old + whole.len()) as u64 / BYTES_PER_SCAN_STEP + range.len() as u64)?;
            // Only characters that take more bytes than those they replace can lengthen it.
            let most = if whole.is_ascii() { old } else { old + whole.len().min(3 * range.len()) };
            memory.account(old, most)?;
            text::overwrite(target, range, memory.text(function, source));
            return memory.account(most, target.len());
        }
        StringOp::Append => (target.len(), 0..whole.len(), 0),
        _ => (0, 0..whole.len(), 0),
    };
    budget.charge(scanned as u64 / BYTES_PER_SCAN_STEP + part.len() as u64)?;
    memory.account(target.len(), kept + part.len())?;
    target
        .try_reserve((kept + part.len()).saturating_sub(target.len()))
        .map_err(|_| out_of_memory())?;
    target.truncate(kept);
    append(target, &memory.text(function, source)[part], budget)
}

/// Copies a piece at a time, so that it can be interrupted.
#[inline]
fn append(target: &mut String, mut text: &str, budget: &Budget<'_>) -> Result<(), EvalError> {
    while text.len() > PIECE {
        let (piece, rest) = text.split_at(text.floor_char_boundary(PIECE));
        target.push_str(piece);
        budget.poll().map_err(EvalError::new)?;
        text = rest;
    }
    target.push_str(text);
    Ok(())
}

/// Counting characters is much faster than any other work on them.
const BYTES_PER_SCAN_STEP: u64 = 16;

fn byte_range<T: Number>(
    text: &str,
    form: StringRange,
    ends: &[T],
) -> Result<core::ops::Range<usize>, EvalError> {
    let first = ends.first().filter(|_| form.has_first).map(T::to_f64);
    let last = ends.last().filter(|_| form.has_last).map(T::to_f64);
    text::byte_range(text, first, last, form.closed).map_err(EvalError::new)
}
