//! Executable memory. No page is ever writable and executable at once, and a page stays executable
//! for as long as any code on it lives, since another thread may be running that.
//!
//! Systems limit how many mappings a process has, and unmapping the middle of one makes two. So code
//! lives in [`Chunk`]s, which give their free pages back but are unmapped only as a whole.

mod chunk;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(any(unix, windows)), path = "unsupported.rs")]
mod system;
mod targets;

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use core::ops::Range;
use core::sync::atomic::{AtomicPtr, Ordering};
use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};

use chunk::Chunk;
pub(super) use targets::is_allowed;

const CHUNK_BYTES: usize = 256 << 10;
/// Code starts at a cache line, and shares its page where the system allows that.
const LINE_BYTES: usize = 64;

/// Machine code that any thread may run. Dropping it frees its memory.
pub(super) struct Executable {
    range: Range<usize>,
    heap: &'static ProcessHeap,
}

impl Executable {
    pub(super) fn new(code: &[u8]) -> io::Result<Self> {
        if !is_allowed() {
            return Err(io::ErrorKind::Unsupported.into());
        }
        let heap = ProcessHeap::current();
        let executable = Self { range: heap.lock().add(code)?, heap };
        #[cfg(target_arch = "aarch64")]
        executable.replace_cached_instructions()?;
        Ok(executable)
    }

    #[inline]
    pub(super) fn start(&self) -> *const u8 {
        core::ptr::with_exposed_provenance(self.range.start)
    }

    /// Any core may still hold the instructions that were at these addresses before, in its cache or
    /// its pipeline. On x86 the processor sees to that.
    #[cfg(target_arch = "aarch64")]
    fn replace_cached_instructions(&self) -> io::Result<()> {
        use wasmtime_internal_jit_icache_coherence::{clear_cache, pipeline_flush_mt};

        // SAFETY: the range is mapped and readable.
        unsafe { clear_cache(self.start().cast(), self.range.len()) }
            .and_then(|()| pipeline_flush_mt())
            .map_err(|error| io::Error::other(alloc::format!("{error}")))
    }
}

impl Drop for Executable {
    fn drop(&mut self) {
        // A forked child keeps the code that it inherited until it exits.
        if self.heap.process == std::process::id() {
            // SAFETY: this heap gave the range to this value, and its code runs only while the value
            // is borrowed.
            unsafe { self.heap.lock().remove(self.range.clone()) };
        }
    }
}

/// The heap of one process.
///
/// A forked child inherits its parent's, maybe locked by a thread that the child does not have. So it
/// never touches that heap, and starts its own.
struct ProcessHeap {
    process: u32,
    heap: Mutex<Heap>,
}

impl ProcessHeap {
    fn current() -> &'static Self {
        static LATEST: AtomicPtr<ProcessHeap> = AtomicPtr::new(core::ptr::null_mut());
        let process = std::process::id();
        loop {
            let latest = LATEST.load(Ordering::Acquire);
            // SAFETY: the pointer is null, or comes from a box that is never freed.
            if let Some(heap) = unsafe { latest.as_ref() }.filter(|heap| heap.process == process) {
                return heap;
            }
            let new = Box::into_raw(Box::new(Self { process, heap: Mutex::new(Heap::new()) }));
            if LATEST.compare_exchange(latest, new, Ordering::Release, Ordering::Relaxed).is_err() {
                // SAFETY: the pointer comes from the box above, and no other thread has seen it.
                drop(unsafe { Box::from_raw(new) });
            }
        }
    }

    fn lock(&self) -> MutexGuard<'_, Heap> {
        self.heap.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Heap {
    /// By their first address.
    chunks: BTreeMap<usize, Chunk>,
    /// The chunk that new code goes to until it is full. It stays mapped when it is empty.
    current: usize,
    /// Where in the window to ask for the next chunk.
    offset: usize,
}

impl Heap {
    const fn new() -> Self {
        Self { chunks: BTreeMap::new(), current: 0, offset: 0 }
    }

    fn add(&mut self, code: &[u8]) -> io::Result<Range<usize>> {
        if system::SHARES_PAGES
            && let Ok(range) = self.add_aligned(code, LINE_BYTES)
        {
            return Ok(range);
        }
        self.add_aligned(code, system::page_bytes())
    }

    /// Takes a whole number of `grain` bytes, at a multiple of it.
    fn add_aligned(&mut self, code: &[u8], grain: usize) -> io::Result<Range<usize>> {
        let len = code.len().max(1).next_multiple_of(grain);
        let add = |chunk: &mut Chunk| chunk.add(code, len, grain);
        if let Some(outcome) = self.chunks.get_mut(&self.current).and_then(add) {
            return outcome;
        }
        // Leaving a chunk may copy it, so only one with much room is worth going to.
        let is_roomy =
            |chunk: &&Chunk| chunk.free() >= CHUNK_BYTES / 4 && chunk.fits(len, grain).is_some();
        let next = match self.chunks.values().find(is_roomy) {
            Some(chunk) => chunk.start(),
            None => self.grow(len.next_multiple_of(CHUNK_BYTES))?,
        };
        let previous = core::mem::replace(&mut self.current, next);
        self.unmap_if_empty(previous);
        if let Some(chunk) = self.chunks.get_mut(&previous) {
            chunk.rejoin();
        }
        self.chunks.get_mut(&next).and_then(add).unwrap_or(Err(io::ErrorKind::OutOfMemory.into()))
    }

    /// Maps another chunk, and gives its start.
    ///
    /// Processors predict a call more slowly if its target is far away, by as much as a short formula
    /// takes to evaluate. So this asks for an address near the program's own code, which no crate
    /// offers. The system picks another if that one is taken.
    fn grow(&mut self, len: usize) -> io::Result<usize> {
        /// The size of the window to ask in, which ends as far below this code.
        const WINDOW: usize = 1 << 29;

        let here = (ProcessHeap::current as *const ()).addr() / CHUNK_BYTES * CHUNK_BYTES;
        let wish = here.checked_sub(2 * WINDOW).map_or(0, |window| window + self.offset);
        let chunk = Chunk::map(wish, len)?;
        let start = chunk.start();
        self.offset = (self.offset + len) % WINDOW;
        self.chunks.insert(start, chunk);
        Ok(start)
    }

    /// # Safety
    /// [`add`](Self::add) gave the range, and its code is not run any more.
    unsafe fn remove(&mut self, range: Range<usize>) {
        if let Some((&start, chunk)) = self.chunks.range_mut(..=range.start).next_back() {
            // SAFETY: the range lies in this chunk, whose `add` gave it, and its code is not run any more.
            unsafe { chunk.remove(range) };
            if start != self.current {
                self.unmap_if_empty(start);
            }
        }
    }

    /// A chunk that the system refuses to unmap is kept for later code.
    fn unmap_if_empty(&mut self, start: usize) {
        if let Some(Err(chunk)) = self.chunks.remove(&start).map(Chunk::unmap_if_empty) {
            self.chunks.insert(start, chunk);
        }
    }
}

#[cfg(all(test, any(unix, windows)))]
mod tests {
    use alloc::vec;
    use alloc::vec::Vec;

    use super::*;

    fn is_intact((range, code): &(Range<usize>, Vec<u8>)) -> bool {
        let start = core::ptr::with_exposed_provenance::<u8>(range.start);
        // SAFETY: the range is live, and at least as long as its code.
        unsafe { core::slice::from_raw_parts(start, code.len()) == code }
    }

    #[test]
    fn code_of_any_size_stays_intact_in_any_order_of_drops() {
        let (mut heap, mut live, mut state) = (Heap::new(), Vec::new(), 1u64);
        let mut below = |bound: usize| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) as usize % bound
        };
        for round in 0..6000 {
            let most = if round % 200 == 0 { 3 * CHUNK_BYTES } else { [60, 900, 9000][below(3)] };
            let code = vec![(round % 255 + 1) as u8; 1 + below(most)];
            live.push((heap.add(&code).unwrap(), code));
            // The heap grows and shrinks in turn.
            for _ in 0..below(if round / 1000 % 2 == 0 { 2 } else { 4 }).min(live.len()) {
                let dropped = live.swap_remove(below(live.len()));
                assert!(is_intact(&dropped));
                // SAFETY: it is never run.
                unsafe { heap.remove(dropped.0) };
            }
        }
        for dropped in live {
            assert!(is_intact(&dropped));
            // SAFETY: it is never run.
            unsafe { heap.remove(dropped.0) };
        }
        assert_eq!(heap.chunks.len(), 1);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn small_code_shares_pages_and_mappings() {
        let mut heap = Heap::new();
        let ranges: Vec<_> = (0..8000).map(|_| heap.add(&[1; 1000]).unwrap()).collect();
        assert_eq!(heap.chunks.len(), (8000 * 1024usize).div_ceil(CHUNK_BYTES));
        for range in ranges.chunks(8).step_by(2).flatten() {
            // SAFETY: it is never run.
            unsafe { heap.remove(range.clone()) };
        }
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        let starts = maps.lines().map(|line| line.split_once('-').unwrap().0);
        let ours = starts.map(|start| usize::from_str_radix(start, 16).unwrap()).filter(|start| {
            heap.chunks.range(..=start).next_back().is_some_and(|(at, _)| start - at < CHUNK_BYTES)
        });
        // Only the current chunk is in pieces.
        assert!(ours.count() <= heap.chunks.len() + CHUNK_BYTES / system::page_bytes());
    }
}
