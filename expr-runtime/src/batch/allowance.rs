//! How a batch shares out the memory limit.

use crate::host::Limits;

/// A batch may always use so many bytes, so that a short formula runs on vectors under any limit.
const LEAST_BYTES: usize = 64 << 10;
/// What planning takes for each node at its peak, with the spare capacity of its lists.
const NODE_BYTES: usize = 448;
/// The same for compiling a link to machine code.
const LINK_BYTES: usize = 2048;

/// The bytes that a batch may use for its own work, besides the formula's vectors and strings.
#[derive(Clone, Copy)]
pub struct Allowance(usize);

impl Allowance {
    #[inline]
    pub fn of(limits: &Limits) -> Self {
        Self(limits.memory_bytes.max(LEAST_BYTES))
    }

    /// The most nodes of a graph. The finished plan keeps about a quarter of their bytes.
    pub fn nodes(self) -> usize {
        self.0 / NODE_BYTES
    }

    /// The most links that get machine code.
    pub fn links(self) -> usize {
        self.0 / LINK_BYTES
    }

    /// The most bytes for the columns of a block, or for copies of the caller's columns.
    #[inline]
    pub fn column_bytes(self) -> usize {
        self.0 / 4
    }
}
