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
    /// A sequence from `seed`. Without one, it differs from run to run where `std` has entropy.
    pub const fn new(seed: Option<u64>) -> Self {
        Self { seed, drawn: AtomicU32::new(0) }
    }

    /// The next number, at least 0 and below 1.
    pub fn next<T: Number>(&self) -> T {
        let position = u64::from(self.drawn.fetch_add(1, Ordering::Relaxed)) + 1;
        let seed = self.seed.unwrap_or_else(entropy);
        let mut bits = seed.wrapping_add(position.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        bits ^= bits >> 31;
        // More digits than the type holds could round up to 1.
        let digits = if Precision::of_parts::<T>() == Precision::Single { 24 } else { 53 };
        T::from_f64((bits >> (64 - digits)) as f64 / (1u64 << digits) as f64)
    }
}

#[cfg(feature = "std")]
fn entropy() -> u64 {
    std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), 0u8)
}

#[cfg(not(feature = "std"))]
fn entropy() -> u64 {
    0
}
