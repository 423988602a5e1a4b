//! Fused arithmetic: any run of cheap operations on an accumulator that stays in vector registers.
//!
//! One pass over memory for each operation would be bound by its stores. Here a tile of rows is
//! loaded once, goes through every link, and is stored only where something later needs it. The tile
//! is wide enough to hide both the latency of an operation and the dispatch of the next.

mod cover;
mod lanes;
mod link;
#[cfg_attr(not(all(feature = "jit", target_arch = "x86_64")), path = "no_native.rs")]
mod native;
mod tile;

use crate::simd::isa::{Isa, Kind};
use cover::Cover;
use lanes::Lanes;
pub use lanes::Vectors;
pub use link::{Action, Link, Operand, Slot};
pub use native::Native;

/// So many cache lines hold a whole number of tiles, on every instruction set.
pub const TILE_LINES: usize = 48;

/// A run of links, and the block of rows to run it on.
pub struct Chain<'a, T> {
    pub links: &'a [Link],
    pub native: Option<&'a Native>,
    pub columns: &'a [*mut T],
    pub uniforms: &'a [T],
    pub rows: usize,
    /// The rows that every column has room for, at least a cache line of them. Those after `rows` may be computed in vain.
    pub room: usize,
    /// Room for the rows that a test picks, and how many there are so far.
    pub marks: &'a mut [u32],
    pub marked: usize,
}

impl<T: Vectors> Chain<'_, T> {
    /// Runs the links on every row, unless one fails.
    ///
    /// # Safety
    /// The links name only columns and uniforms that there are. Every column has `room` numbers to
    /// read, and nothing else refers to those that are stored to. `marks` has `room` places, and
    /// any machine code is that of the links, for `T`.
    pub unsafe fn run(&mut self, isa: Isa) -> Option<()> {
        // SAFETY: an `Isa` is the proof that the processor has it. The columns, the uniforms, the marks
        // and the machine code are as this function requires, which is what those below require.
        unsafe {
            if let Some(outcome) = self.native.and_then(|native| native.run(self)) {
                return outcome;
            }
            match isa.kind() {
                #[cfg(target_arch = "x86_64")]
                Kind::Avx512 if cfg!(specialised) => self.interpret::<T::Avx512, 16>(),
                #[cfg(target_arch = "x86_64")]
                Kind::Avx512 | Kind::Avx2 => self.interpret::<T::Avx2, 8>(),
                #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
                Kind::Neon => self.interpret::<T::Neon, 16>(),
                Kind::Portable => self.interpret::<T, 8>(),
            }
        }
    }

    /// Runs tiles of `N` vectors, and then tiles of two.
    ///
    /// # Safety
    /// As for [`Chain::run`], and the processor has `V`.
    unsafe fn interpret<V: Lanes<T>, const N: usize>(&mut self) -> Option<()> {
        let mut cover = Cover::new(self.rows, self.room, N * V::COUNT, V::COUNT);
        // SAFETY: the processor has `V`, and the cover ends within `room`.
        unsafe {
            if cfg!(specialised) && cover.len() >= N / 2 * V::COUNT {
                V::compiled_for(
                    #[cfg_attr(optimised, inline(always))]
                    || self.run_tiles::<V, N>(&mut cover),
                )?;
            }
            if cover.len() > 0 {
                V::compiled_for(
                    #[cfg_attr(optimised, inline(always))]
                    || self.run_tiles::<V, 2>(&mut cover),
                )?;
            }
        }
        Some(())
    }
}
