//! Where the columns of a block lie in its buffers.

use alloc::vec::Vec;
use core::ptr;
use core::sync::atomic::AtomicPtr;

use expr_core::Number;

use super::maths::{MOST_COLUMNS, MOST_PADDED};
use crate::batch::plan::Plan;
use crate::storage::{BlockBuffers, CACHE_LINE, aligned};

/// A short batch gets columns for a multiple of so many rows, so that its tiles can be whole.
const ROUNDED_ROWS: usize = 64;

/// The buffers of a block, cut up for a plan.
pub struct Layout<'a, T> {
    /// The rows of each of the block's own columns, a whole number of cache lines.
    pub room: usize,
    pub uniforms: &'a mut [T],
    /// Where each slot is. Those of the caller's columns are not set.
    pub columns: &'a mut [*mut T],
    /// A column of `room` numbers for each scalar that the plan reads as a column.
    pub filled: &'a mut [T],
    /// A cache line for each of the caller's columns, to stand in for one that is shorter.
    pub staged: &'a mut [T],
    /// Columns of at most `room` numbers, for padded copies of the caller's.
    pub spare: &'a mut [T],
    pub marks: &'a mut [u32],
    pub loops: &'a mut Vec<(usize, usize)>,
}

impl<'a, T: Number> Layout<'a, T> {
    /// For a batch of so many rows, with so many scalars to be read as columns. The buffers grow if
    /// they must.
    #[inline]
    pub fn new(plan: &Plan, buffers: &'a mut BlockBuffers<T>, rows: usize, scalars: usize) -> Self {
        let line = CACHE_LINE / size_of::<T>();
        let room = (plan.cache_lines * line).min(rows.max(1).next_multiple_of(ROUNDED_ROWS));
        let own = plan.broadcasts.len() + plan.scratch;
        let spare = MOST_COLUMNS * room.min(MOST_PADDED);
        let len = (own + scalars) * room + spare + plan.lent() * line + plan.uniforms;
        let (own_numbers, rest) = aligned(&mut buffers.numbers, len).split_at_mut(own * room);
        let (filled, rest) = rest.split_at_mut(scalars * room);
        let (spare, rest) = rest.split_at_mut(spare);
        let (staged, uniforms) = rest.split_at_mut(plan.lent() * line);

        let columns = at_least(&mut buffers.columns, plan.lent() + own, AtomicPtr::default);
        // SAFETY: an `AtomicPtr` is laid out as a pointer, and these are borrowed uniquely.
        let columns = unsafe { &mut *(ptr::from_mut(columns) as *mut [*mut T]) };
        let first = own_numbers.as_mut_ptr();
        for (at, column) in columns[plan.lent()..].iter_mut().enumerate() {
            *column = first.wrapping_add(at * room);
        }
        buffers.loops.clear();
        buffers.loops.reserve(plan.loops.len());
        let (marks, loops) = (at_least(&mut buffers.rows, room, || 0), &mut buffers.loops);
        Self { room, uniforms, columns, filled, staged, spare, marks, loops }
    }
}

/// Grows the buffers to all that any batch can need with this plan.
pub fn reserve<T: Number>(plan: &Plan, buffers: &mut BlockBuffers<T>) {
    Layout::new(plan, buffers, plan.cache_lines * CACHE_LINE, plan.columns.len());
}

/// The first `len` items of a buffer, which grows if it has fewer.
fn at_least<I>(buffer: &mut Vec<I>, len: usize, fill: impl FnMut() -> I) -> &mut [I] {
    if buffer.len() < len {
        buffer.resize_with(len, fill);
    }
    &mut buffer[..len]
}
