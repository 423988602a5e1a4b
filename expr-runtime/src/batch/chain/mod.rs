//! Fused arithmetic: any run of cheap operations on an accumulator that stays in vector registers.
//!
//! One pass over memory for each operation would be bound by its stores. Here a tile of rows is
//! loaded once, goes through every link, and is stored only where something later needs it. The tile
//! is wide enough to hide both the latency of an operation and the dispatch of the next.

mod lanes;
mod link;
#[cfg_attr(not(all(feature = "jit", target_arch = "x86_64")), path = "no_native.rs")]
mod native;
mod tile;

use crate::simd::isa::{Isa, Kind};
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
    /// The rows that every column has room for. Those after `rows` may be computed in vain.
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
        // SAFETY: an `Isa` is the proof that the processor has it, and the caller vouches for the rest.
        unsafe {
            let row = self.native.map_or(Some(0), |native| native.run(self))?;
            if row >= self.rows {
                return Some(());
            }
            let row = match isa.kind() {
                #[cfg(target_arch = "x86_64")]
                Kind::Avx512 => self.run_wide::<T::Avx512, 16>(row),
                #[cfg(target_arch = "x86_64")]
                Kind::Avx2 => self.run_wide::<T::Avx2, 8>(row),
                #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
                Kind::Neon => self.run_wide::<T::Neon, 16>(row),
                Kind::Portable => self.run_wide::<T, 8>(row),
            }?;
            if row < self.rows {
                T::compiled_for(|| self.run_tiles::<T, 1>(row))?;
            }
        }
        Some(())
    }

    /// Runs tiles of `N` vectors and then of two from `row` on, and returns the first row left over.
    ///
    /// # Safety
    /// As for [`Chain::run`], and the processor has `V`.
    unsafe fn run_wide<V: Lanes<T>, const N: usize>(&mut self, row: usize) -> Option<usize> {
        // SAFETY: the caller's promise.
        unsafe {
            let row = V::compiled_for(
                #[inline(always)]
                || self.run_tiles::<V, N>(row),
            )?;
            if row >= self.rows {
                return Some(row);
            }
            V::compiled_for(
                #[inline(always)]
                || self.run_tiles::<V, 2>(row),
            )
        }
    }
}
