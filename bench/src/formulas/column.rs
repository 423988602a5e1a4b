//! Columns at predictable addresses.

use std::ops::{Deref, DerefMut, Range};

const PAGE_BYTES: usize = 4096;
/// Seven cache lines, so that eight slots fit in a page.
const SLOT_BYTES: usize = 7 * 64;

/// The slot of the output. Inputs take those before it.
pub const OUTPUT_SLOT: usize = corpus::VARIABLES.len();

/// Values that start on a cache line, at an offset in the page that depends on their slot.
///
/// Left to the allocator, one contender's vectors might straddle cache lines and another's not.
pub struct Column<T> {
    storage: Vec<T>,
    range: Range<usize>,
}

impl<T: Copy + Default> Column<T> {
    pub fn new(slot: usize, values: &[T]) -> Self {
        let mut storage = vec![T::default(); values.len() + PAGE_BYTES / size_of::<T>()];
        let padding = (slot * SLOT_BYTES).wrapping_sub(storage.as_ptr().addr()) % PAGE_BYTES;
        let start = padding / size_of::<T>();
        let range = start..start + values.len();
        storage[range.clone()].copy_from_slice(values);
        Self { storage, range }
    }
}

impl<T> Deref for Column<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.storage[self.range.clone()]
    }
}

impl<T> DerefMut for Column<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.range.clone()]
    }
}
