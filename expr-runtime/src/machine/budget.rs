//! The work limit, and stopping an evaluation from outside.

use alloc::format;

use expr_core::eval::{EvalError, EvalErrorKind, Fault};

use crate::host::{CancelToken, Limits};

/// What can stop an evaluation besides its limits.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Interrupt<'a> {
    token: Option<&'a CancelToken>,
    #[cfg(feature = "std")]
    deadline: Option<std::time::Instant>,
    /// Whether it has either.
    is_set: bool,
}

impl<'a> Interrupt<'a> {
    #[inline]
    pub(crate) fn watch(&mut self, token: &'a CancelToken) {
        (self.token, self.is_set) = (Some(token), true);
    }

    #[cfg(feature = "std")]
    #[inline]
    pub(crate) fn end_at(&mut self, deadline: std::time::Instant) {
        (self.deadline, self.is_set) = (Some(deadline), true);
    }

    #[inline]
    pub(crate) fn is_set(&self) -> bool {
        self.is_set
    }

    #[inline]
    pub(crate) fn check(&self) -> Result<(), EvalError> {
        self.poll().map_err(EvalError::new)
    }

    /// As [`check`](Self::check), without allocating an error.
    #[inline]
    pub(crate) fn poll(&self) -> Result<(), Fault> {
        if self.token.is_some_and(CancelToken::is_cancelled) {
            return Err(Fault::Plain(EvalErrorKind::Cancelled));
        }
        #[cfg(feature = "std")]
        if self.deadline.is_some_and(|deadline| std::time::Instant::now() >= deadline) {
            return Err(Fault::Plain(EvalErrorKind::DeadlineExceeded));
        }
        Ok(())
    }
}

/// The steps that an evaluation has left. They are handed out in portions, so that a loop tests
/// one counter for the limit and for interruptions alike.
#[derive(Clone)]
pub(crate) struct Budget<'a> {
    /// What is left of the portion. Below zero, it is time to [`refuel`](Self::refuel).
    pub(crate) fuel: i64,
    /// The steps that have been handed out.
    granted: u64,
    limit: u64,
    pub(crate) interrupt: Option<&'a Interrupt<'a>>,
}

impl<'a> Budget<'a> {
    /// Few enough steps that slow host functions do not delay a cancellation for long.
    const WATCHED_PORTION: u64 = 2048;

    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn new(limits: &Limits, interrupt: Option<&'a Interrupt<'a>>) -> Self {
        let mut budget = Self { fuel: 0, granted: 0, limit: limits.steps, interrupt };
        budget.take_portion();
        budget
    }

    /// Takes over the count of a copy.
    #[inline]
    pub(super) fn catch_up(&mut self, copy: &Budget<'_>) {
        (self.fuel, self.granted) = (copy.fuel, copy.granted);
    }

    /// The steps taken so far.
    #[inline]
    pub(crate) fn spent(&self) -> u64 {
        self.granted.wrapping_sub(self.fuel as u64)
    }

    #[cfg_attr(optimised, inline(always))]
    fn take_portion(&mut self) {
        let most = if self.interrupt.is_some() { Self::WATCHED_PORTION } else { 1 << 60 };
        let portion = most.min(self.limit - self.granted);
        self.granted += portion;
        self.fuel = portion as i64;
    }

    #[inline]
    pub(crate) fn charge(&mut self, steps: u64) -> Result<(), EvalError> {
        self.fuel -= steps.min(1 << 62) as i64;
        if self.fuel < 0 { self.refuel() } else { Ok(()) }
    }

    /// Looks for an interruption, in the middle of an operation whose steps have been charged.
    pub(super) fn poll(&self) -> Result<(), Fault> {
        self.interrupt.map_or(Ok(()), Interrupt::poll)
    }

    #[cold]
    pub(crate) fn refuel(&mut self) -> Result<(), EvalError> {
        let spent = self.granted.checked_add(self.fuel.unsigned_abs());
        self.granted = spent.filter(|spent| *spent <= self.limit).ok_or_else(|| {
            let message = format!("the evaluation takes more than the work limit of {} steps; raise it with `Limits::steps`", self.limit);
            EvalError::described(EvalErrorKind::WorkLimit, message)
        })?;
        self.take_portion();
        self.interrupt.map_or(Ok(()), Interrupt::check)
    }
}
