//! Buffers that outlive an evaluation, so that the next one allocates nothing.

use alloc::string::String;
use alloc::vec::Vec;
use core::sync::atomic::AtomicPtr;

use expr_core::Number;
use expr_core::number::{Binary, Unary};

/// The bytes of a cache line, which is also the widest vector.
pub(crate) const CACHE_LINE: usize = 64;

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
    /// Set while a batch runs, for its vector expressions.
    pub(crate) batch_maths: Option<BatchMaths<T>>,
    /// Whether the buffers were reserved ahead, and so must never shrink.
    pub(crate) is_reserved: bool,
}

/// A batch's versions of the maths functions. An operand of one element serves for all.
pub(crate) struct BatchMaths<T> {
    pub(crate) unary: fn(Unary, &[T], &mut [T]),
    pub(crate) binary: fn(Binary, [&[T]; 2], &mut [T]),
}

/// What a batch needs for a block of rows.
pub(crate) struct BlockBuffers<T> {
    pub(crate) numbers: Vec<T>,
    /// Plain pointers, of a type that threads can share. They are set anew for each batch.
    pub(crate) columns: Vec<AtomicPtr<T>>,
    pub(crate) rows: Vec<u32>,
    /// The open loops, and how many rows entered each.
    pub(crate) loops: Vec<(usize, usize)>,
}

impl<T> Default for BlockBuffers<T> {
    fn default() -> Self {
        Self { numbers: Vec::new(), columns: Vec::new(), rows: Vec::new(), loops: Vec::new() }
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
            batch_maths: None,
            is_reserved: false,
        }
    }
}

impl<T> Scratch<T> {
    /// Forgets the calls that the last evaluation left open.
    #[inline]
    pub(crate) fn reset(&mut self) {
        (self.base, self.top, self.used) = ([0; 2], [0; 2], 0);
        self.callers.clear();
        self.batch_maths = None;
    }

    /// Frees the buffers if they are so large that filling them takes far longer than allocating.
    #[inline]
    pub(crate) fn trim(&mut self) {
        const MOST_BYTES: usize = 32 << 20;
        let elements =
            self.vectors.iter().map(Vec::capacity).sum::<usize>() + self.frames.capacity();
        let text = self.strings.iter().map(String::capacity).sum::<usize>();
        if elements * size_of::<T>() + text > MOST_BYTES && !self.is_reserved {
            (self.vectors, self.strings, self.frames) = Default::default();
        }
    }
}

/// `len` numbers of a buffer, from the start of a cache line on. The buffer grows if it must.
#[inline]
pub(crate) fn aligned<T: Number>(buffer: &mut Vec<T>, len: usize) -> &mut [T] {
    let most_padding = CACHE_LINE / size_of::<T>();
    if buffer.len() < len + most_padding {
        buffer.reserve_exact(len + most_padding - buffer.len());
        buffer.resize(len + most_padding, T::from_f64(0.0));
    }
    let padding = buffer.as_ptr().align_offset(CACHE_LINE).min(most_padding);
    &mut buffer[padding..][..len]
}
