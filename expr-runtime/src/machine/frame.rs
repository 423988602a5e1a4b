//! All that an engine is given to evaluate a program once.

use expr_core::Number;
use expr_core::eval::EvalError;
use expr_core::number::Precision;

use super::Machine;
use crate::program::Program;

/// A private copy of this many scalars goes on the stack.
const ON_STACK: usize = 32;
/// So many take no time to clear.
const FEW: usize = 8;

/// Making one costs nothing: it is plain references, of which an engine's code reads what it needs.
pub(crate) struct Frame<'f, 'a, T> {
    pub(crate) scalars: Scalars<'f, T>,
    pub(crate) machine: Machine<'f, 'a, T>,
}

/// The program's scalar inputs, in place. Any further values are room for the engine.
pub(crate) enum Scalars<'f, T> {
    /// What the formula assigns to them stays private.
    Shared(&'f [T]),
    Unique(&'f mut [T]),
}

impl<T: Number> Scalars<'_, T> {
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn get(&self) -> &[T] {
        match self {
            Self::Shared(scalars) => scalars,
            Self::Unique(scalars) => scalars,
        }
    }

    /// Calls `action` on at least `len` values that it may write, which start with these.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn with_room<R>(
        &mut self,
        program: &Program<T>,
        len: usize,
        action: impl FnOnce(&mut [T]) -> R,
    ) -> R {
        let (mut few, mut on_stack, mut borrowed): ([T; FEW], [T; ON_STACK], _);
        let (room, home) = match self {
            Self::Unique(scalars) if scalars.len() >= len => (&mut **scalars, None),
            _ => {
                let room = if is_on_stack::<T>(len) && len <= FEW {
                    few = core::array::from_fn(|_| T::from_f64(0.0));
                    &mut few[..]
                } else if is_on_stack::<T>(len) {
                    on_stack = core::array::from_fn(|_| T::from_f64(0.0));
                    &mut on_stack[..]
                } else {
                    borrowed = program.pool.borrow();
                    borrowed.frame(len)
                };
                // A call to copy so few would take longer.
                let copy =
                    |(slot, input): (&mut T, &T)| *slot = core::hint::black_box(input).clone();
                room.iter_mut().zip(self.get()).for_each(copy);
                (room, if let Self::Unique(home) = self { Some(&mut **home) } else { None })
            }
        };
        let outcome = action(room);
        if let Some(home) = home {
            home.clone_from_slice(&room[..home.len()]);
        }
        outcome
    }

    /// Allocates now what [`with_room`](Self::with_room) would at the first evaluation.
    #[inline]
    pub(crate) fn reserve_room(program: &Program<T>, len: usize) {
        if !is_on_stack::<T>(len) {
            program.pool.borrow().frame(len);
        }
    }
}

#[cfg_attr(optimised, inline(always))]
fn is_on_stack<T: Number>(len: usize) -> bool {
    len <= ON_STACK && Precision::of_parts::<T>() != Precision::Custom
}

/// The same outcome. One that comes from a call is in memory, and copying it whole from there would
/// stall the processor, also on the paths that make no call.
#[cfg_attr(optimised, inline(always))]
#[allow(clippy::needless_question_mark, reason = "it takes the outcome apart")]
pub(crate) fn unpacked<T>(outcome: Result<T, EvalError>) -> Result<T, EvalError> {
    Ok(outcome?)
}
