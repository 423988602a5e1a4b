//! Evaluations whose plans and buffers were made ahead, apart from the formula's own.

use alloc::format;
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::eval::{EvalError, EvalErrorKind};

use super::{Evaluation, Loans};
use crate::batch::Plans;
use crate::compiled::Compiled;
use crate::storage::Pool;

/// What was decided ahead.
pub(crate) struct Reserved {
    pub(crate) plans: Plans,
    /// The size of each of the host's vectors, by its input number.
    pub(crate) vector_lens: Vec<usize>,
}

impl<'a, T: Number> Evaluation<'a, T> {
    /// An evaluation that takes its buffers from `pool`, and its plans from `reserved`.
    pub(crate) fn with_reserved(
        compiled: &'a Compiled<T>,
        pool: &'a Pool<T>,
        reserved: &'a Reserved,
    ) -> Self {
        let mut loans = Loans::new(compiled, pool);
        loans.reserved = Some(reserved);
        Self { loans: Some(loans), ..Self::new(compiled) }
    }

    #[inline]
    pub(crate) fn reserved(&self) -> Option<&'a Reserved> {
        self.loans.as_ref()?.reserved
    }

    #[inline]
    pub(crate) fn plans(&self) -> &'a Plans {
        self.reserved().map_or(&self.compiled.plans, |reserved| &reserved.plans)
    }

    /// The size of each of the host's vectors, by its input number.
    #[inline]
    pub(crate) fn vector_len(&self, input: u32) -> usize {
        let store = self.loans.as_ref().and_then(|loans| loans.stores.get(input as usize));
        store.map_or(0, |store| store.vector().len())
    }

    /// Checks that the vectors have the sizes that any reserved buffers are for.
    #[inline]
    pub(crate) fn check_vector_lens(&self) -> Result<(), EvalError> {
        let Some(reserved) = self.reserved() else { return Ok(()) };
        let mut lens = (0..).zip(&reserved.vector_lens);
        match lens.find(|&(input, &len)| self.vector_len(input) != len) {
            Some((input, &len)) => Err(self.resized(input, len)),
            None => Ok(()),
        }
    }

    #[cold]
    fn resized(&self, input: u32, prepared: usize) -> EvalError {
        let mut vectors = self.compiled.program.bindings.iter();
        let vector =
            vectors.find(|it| it.kind == expr_core::scope::Type::Vector && it.input == input);
        let (name, len) = (vector.map_or("", |it| &it.name), self.vector_len(input));
        let message = format!(
            "`{name}` has {len} elements, but the batch was prepared for {prepared}; prepare it again"
        );
        EvalError::described(EvalErrorKind::NotRealTime, message)
    }
}
