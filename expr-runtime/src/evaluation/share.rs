//! Letting other threads read what an evaluation was lent.

use expr_core::Number;

use super::Evaluation;
use crate::storage::Store;

impl<T: Number> Evaluation<'_, T> {
    /// Whether evaluations on several threads could [`share`](Self::share) all that this one has.
    pub(crate) fn can_share(&self) -> bool {
        self.state.is_none()
            && self.compiled.program.bindings.iter().all(|binding| !binding.assigned)
    }

    /// Another evaluation that reads the same variables, which have been checked.
    pub(crate) fn share(&self) -> Evaluation<'_, T> {
        let mut other = Evaluation::new(self.compiled);
        let Some(own) = &self.loans else { return other };
        other
            .scalars()
            .clone_from_slice(&own.space.scalars[..self.compiled.program.scalar_count()]);
        for (shared, store) in other.loans().stores.iter_mut().zip(&own.stores) {
            *shared = match store {
                Store::Missing => Store::Missing,
                Store::String(_) | Store::StringMut(_) | Store::OwnedString(_) => {
                    Store::String(store.string())
                }
                _ => Store::Vector(store.vector()),
            };
        }
        other.loans().reserved = own.reserved;
        other.interrupt = self.interrupt;
        other
    }
}
