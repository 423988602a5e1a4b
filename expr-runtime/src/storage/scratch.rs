//! Buffers that outlive an evaluation, so that the next one allocates nothing.

use alloc::string::String;
use alloc::vec::Vec;
use core::sync::atomic::AtomicPtr;

pub(crate) struct Scratch<T> {
    /// The locals of the open calls, outermost first, and spare buffers after them.
    pub(crate) vectors: Vec<Vec<T>>,
    pub(crate) strings: Vec<String>,
    /// Where the running function's vectors and strings start, and where they end.
    pub(crate) base: [usize; 2],
    pub(crate) top: [usize; 2],
    /// Where those of its callers start.
    pub(crate) callers: Vec<[usize; 2]>,
    /// The bytes that count against the memory limit.
    pub(crate) used: usize,
    /// The registers of a kernel, one after the other.
    pub(crate) blocks: Vec<T>,
    /// The scalar arguments of the latest call of the host.
    pub(crate) written: Vec<T>,
    /// The frames of the functions that the interpreter has open.
    pub(crate) frames: Vec<T>,
    pub(crate) block: BlockBuffers<T>,
}

/// What a batch needs for a block of rows.
pub(crate) struct BlockBuffers<T> {
    pub(crate) numbers: Vec<T>,
    /// Plain pointers, of a type that threads can share. They are set anew for each batch.
    pub(crate) columns: Vec<AtomicPtr<T>>,
    pub(crate) rows: Vec<u32>,
}

impl<T> Default for BlockBuffers<T> {
    fn default() -> Self {
        Self { numbers: Vec::new(), columns: Vec::new(), rows: Vec::new() }
    }
}

impl<T> Default for Scratch<T> {
    fn default() -> Self {
        Self {
            vectors: Vec::new(),
            strings: Vec::new(),
            base: [0; 2],
            top: [0; 2],
            callers: Vec::new(),
            used: 0,
            blocks: Vec::new(),
            written: Vec::new(),
            frames: Vec::new(),
            block: BlockBuffers::default(),
        }
    }
}

impl<T> Scratch<T> {
    /// Forgets the calls that the last evaluation left open.
    #[inline]
    pub(crate) fn reset(&mut self) {
        (self.base, self.top, self.used) = ([0; 2], [0; 2], 0);
        self.callers.clear();
    }

    /// Frees the buffers if they are so large that filling them takes far longer than allocating.
    #[inline]
    pub(crate) fn trim(&mut self) {
        const MOST_BYTES: usize = 32 << 20;
        let elements =
            self.vectors.iter().map(Vec::capacity).sum::<usize>() + self.frames.capacity();
        let text = self.strings.iter().map(String::capacity).sum::<usize>();
        if elements * size_of::<T>() + text > MOST_BYTES {
            (self.vectors, self.strings, self.frames) = Default::default();
        }
    }
}
