//! An allocator that counts what each thread takes.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// In bytes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    held: isize,
    /// The most that was held at once.
    pub peak: isize,
    /// All that was ever allocated, which grows with the work.
    pub total: usize,
}

thread_local!(static USAGE: Cell<Usage> = const { Cell::new(Usage { held: 0, peak: 0, total: 0 }) });

struct Counting;

// SAFETY: every request goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Usage { held, peak, total } = USAGE.get();
        let held = held + layout.size() as isize;
        USAGE.set(Usage { held, peak: peak.max(held), total: total + layout.size() });
        // SAFETY: `GlobalAlloc` has the caller give a layout whose size is not zero.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        let usage = USAGE.get();
        USAGE.set(Usage { held: usage.held - layout.size() as isize, ..usage });
        // SAFETY: `pointer` came from `alloc` above, and so from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

pub fn measure<R>(action: impl FnOnce() -> R) -> (R, Usage) {
    USAGE.set(Usage::default());
    (action(), USAGE.get())
}
