//! The numbers behind `RAND`.

use core::sync::atomic::{AtomicU32, Ordering};

use crate::number::{Number, Precision};

/// A SplitMix64 sequence that threads can share. It repeats after 2^32 numbers.
#[derive(Debug)]
pub struct Random {
    seed: Option<u64>,
    drawn: AtomicU32,
}

impl Random {
    /// A sequence from `seed`. Without one, it differs from process to process where `std` has
    /// entropy, also after a `fork`.
    pub const fn new(seed: Option<u64>) -> Self {
        Self { seed, drawn: AtomicU32::new(0) }
    }

    /// Whether the sequence is the same in every run.
    pub const fn is_seeded(&self) -> bool {
        self.seed.is_some()
    }

    /// The next number, at least 0 and below 1.
    pub fn next<T: Number>(&self) -> T {
        self.take(1).at(0)
    }

    /// The next `count` numbers.
    pub fn take(&self, count: u32) -> Draws {
        let first = self.drawn.fetch_add(count, Ordering::Relaxed);
        Draws { seed: self.seed.unwrap_or_else(entropy), first }
    }

    /// Undoes a [`take`](Self::take), unless another came after it.
    pub fn give_back(&self, draws: Draws, count: u32) {
        let end = draws.first.wrapping_add(count);
        _ = self.drawn.compare_exchange(end, draws.first, Ordering::Relaxed, Ordering::Relaxed);
    }

    /// A whole new sequence, which the next number seeds.
    pub fn fork(&self) -> Draws {
        Draws { seed: self.take(1).bits(0), first: 0 }
    }
}

/// A stretch of a [`Random`] sequence, whose numbers can be had in any order.
#[derive(Clone, Copy, Debug, Default)]
pub struct Draws {
    seed: u64,
    first: u32,
}

impl Draws {
    /// The number after `offset` others, at least 0 and below 1.
    #[inline(always)]
    pub fn at<T: Number>(self, offset: u32) -> T {
        // More digits than the type holds could round up to 1.
        let digits = if Precision::of_parts::<T>() == Precision::Single { 24 } else { 53 };
        T::from_f64((self.bits(offset) >> (64 - digits)) as f64 / (1u64 << digits) as f64)
    }

    #[inline(always)]
    fn bits(self, offset: u32) -> u64 {
        let position = u64::from(self.first.wrapping_add(offset)) + 1;
        mix(self.seed.wrapping_add(position.wrapping_mul(INCREMENT)))
    }
}

/// What SplitMix64 adds to its state for each number.
const INCREMENT: u64 = 0x9E37_79B9_7F4A_7C15;

/// SplitMix64's number for a state.
#[inline(always)]
fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ (bits >> 31)
}

/// A new seed at each call.
///
/// A forked child inherits the keys of `RandomState`, so the seed also depends on the process's id.
/// Asking for that is a system call, so it is skipped if the last call was too recent for a `fork`
/// to fit in between.
#[cfg(all(feature = "std", unix))]
fn entropy() -> u64 {
    use core::cell::Cell;
    use core::time::Duration;
    use std::time::Instant;

    /// A small part of the time that any system takes to copy a process.
    const LESS_THAN_A_FORK: Duration = Duration::from_micros(2);
    std::thread_local! {
        /// When this thread last drew a seed, and its state then.
        static LAST: Cell<Option<(Instant, u64)>> = const { Cell::new(None) };
    }

    let now = Instant::now();
    let state = match LAST.get() {
        // A clock that has not moved may be too coarse to tell.
        Some((then, state)) if then < now && now - then < LESS_THAN_A_FORK => {
            state.wrapping_add(INCREMENT)
        }
        _ => std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), std::process::id()),
    };
    LAST.set(Some((now, state)));
    mix(state)
}

#[cfg(all(feature = "std", not(unix)))]
fn entropy() -> u64 {
    std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), 0u8)
}

#[cfg(not(feature = "std"))]
fn entropy() -> u64 {
    0
}
