//! Vectors and strings, and the limit on their size.

use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use expr_core::Real;
use expr_core::eval::{EvalError, EvalErrorKind};
use expr_core::ir::{Function, Place};
use smallvec::SmallVec;

/// A vector of the host. One that the formula assigns is never `Shared`.
#[derive(Default)]
pub(crate) enum LentVector<'a, T> {
    #[default]
    Missing,
    Shared(&'a [T]),
    Unique(&'a mut [T]),
    Owned(Vec<T>),
}

/// A string of the host. One that the formula assigns is never `Shared`.
#[derive(Default)]
pub(crate) enum LentString<'a> {
    #[default]
    Missing,
    Shared(&'a str),
    Unique(&'a mut String),
    Owned(String),
}

impl<T> LentVector<'_, T> {
    #[inline]
    pub(super) fn get(&self) -> &[T] {
        match self {
            Self::Missing => &[],
            Self::Shared(elements) => elements,
            Self::Unique(elements) => elements,
            Self::Owned(elements) => elements,
        }
    }

    #[inline]
    pub(super) fn get_mut(&mut self) -> &mut [T] {
        match self {
            Self::Missing | Self::Shared(_) => &mut [],
            Self::Unique(elements) => elements,
            Self::Owned(elements) => elements,
        }
    }
}

impl LentString<'_> {
    pub(super) fn get(&self) -> &str {
        match self {
            Self::Missing => "",
            Self::Shared(text) => text,
            Self::Unique(text) => text,
            Self::Owned(text) => text,
        }
    }

    pub(super) fn get_mut(&mut self) -> &mut String {
        if matches!(self, Self::Missing | Self::Shared(_)) {
            *self = Self::Owned(self.get().into());
        }
        match self {
            Self::Unique(text) => text,
            Self::Owned(text) => text,
            Self::Missing | Self::Shared(_) => unreachable!("it was just made owned"),
        }
    }
}

/// The host's vectors and strings, by their input numbers.
pub(crate) struct Lent<'a, T> {
    pub(crate) vectors: SmallVec<[LentVector<'a, T>; 4]>,
    pub(crate) strings: SmallVec<[LentString<'a>; 2]>,
}

impl<T> Default for Lent<'_, T> {
    #[inline]
    fn default() -> Self {
        Self { vectors: SmallVec::new(), strings: SmallVec::new() }
    }
}

/// Buffers that outlive an evaluation, so that the next one allocates nothing.
pub(crate) struct Scratch<T> {
    /// The locals of the open calls, outermost first, and spare buffers after them.
    vectors: Vec<Vec<T>>,
    strings: Vec<String>,
    /// Where the locals of the callers start.
    callers: Vec<[usize; 2]>,
    /// The registers of a kernel.
    pub(super) blocks: Vec<Vec<T>>,
    /// The scalar arguments of the latest call of the host.
    pub(super) written: Vec<T>,
    /// For the engine's scalars.
    pub(crate) frames: Vec<T>,
}

impl<T> Default for Scratch<T> {
    #[inline]
    fn default() -> Self {
        Self {
            vectors: Vec::new(),
            strings: Vec::new(),
            callers: Vec::new(),
            blocks: Vec::new(),
            written: Vec::new(),
            frames: Vec::new(),
        }
    }
}

/// The idle [`Scratch`] buffers of a formula: one for each thread that has run it at the same time.
pub(crate) struct Pool<T> {
    #[cfg(feature = "std")]
    #[allow(clippy::vec_box, reason = "a buffer moves in and out at every evaluation")]
    idle: std::sync::Mutex<Vec<Box<Scratch<T>>>>,
    #[cfg(not(feature = "std"))]
    idle: core::marker::PhantomData<T>,
}

impl<T> Pool<T> {
    #[inline]
    pub(crate) fn new() -> Self {
        Self { idle: Default::default() }
    }

    pub(crate) fn take(&self) -> Box<Scratch<T>> {
        #[cfg(feature = "std")]
        if let Some(scratch) = self.idle.lock().ok().and_then(|mut idle| idle.pop()) {
            return scratch;
        }
        Box::default()
    }

    #[cfg_attr(not(feature = "std"), allow(clippy::boxed_local, unused_variables))]
    pub(crate) fn give_back(&self, scratch: Box<Scratch<T>>) {
        #[cfg(feature = "std")]
        {
            /// Larger buffers take so long to fill that allocating them hardly counts.
            const MOST_BYTES: usize = 32 << 20;
            let elements = scratch.vectors.iter().map(Vec::capacity).sum::<usize>()
                + scratch.frames.capacity();
            let bytes = elements * size_of::<T>()
                + scratch.strings.iter().map(String::capacity).sum::<usize>();
            if bytes <= MOST_BYTES
                && let Ok(mut idle) = self.idle.lock()
            {
                idle.push(scratch);
            }
        }
    }
}

pub(crate) struct Memory<'m, 'a, T> {
    lent_vectors: &'m mut [LentVector<'a, T>],
    lent_strings: &'m mut [LentString<'a>],
    pub(crate) scratch: &'m mut Scratch<T>,
    /// Where the running function's vectors and strings start, and where they end.
    base: [usize; 2],
    top: [usize; 2],
    used: usize,
    limit: usize,
}

impl<'m, 'a, T: Real> Memory<'m, 'a, T> {
    #[inline]
    pub(crate) fn new(
        lent: &'m mut Lent<'a, T>,
        scratch: &'m mut Scratch<T>,
        limit: usize,
    ) -> Self {
        scratch.callers.clear();
        Self {
            lent_vectors: &mut lent.vectors,
            lent_strings: &mut lent.strings,
            scratch,
            base: [0; 2],
            top: [0; 2],
            used: 0,
            limit,
        }
    }

    /// Whether a function needs [`enter`](Self::enter) and [`leave`](Self::leave).
    #[inline]
    pub(crate) fn is_needed_by(function: &Function) -> bool {
        !function.vectors.is_empty() || !function.strings.is_empty()
    }

    /// Gives a function its locals. The elements of its vectors are whatever was there before.
    pub(crate) fn enter(&mut self, function: &Function) -> Result<(), EvalError> {
        let lens = || {
            function
                .vectors
                .iter()
                .map(|local| local.len.filter(|_| local.used).unwrap_or(0) as usize)
        };
        let elements = lens().fold(0, usize::saturating_add);
        self.account(
            0,
            elements.saturating_mul(size_of::<T>()).saturating_add(self.overhead(function)),
        )?;
        self.scratch.callers.push(self.base);
        self.base = self.top;
        self.top = [self.base[0] + function.vectors.len(), self.base[1] + function.strings.len()];
        let Scratch { vectors, strings, .. } = &mut *self.scratch;
        vectors.resize_with(vectors.len().max(self.top[0]), Vec::new);
        strings.resize_with(strings.len().max(self.top[1]), String::new);
        strings[self.base[1]..self.top[1]].iter_mut().for_each(String::clear);
        vectors[self.base[0]..]
            .iter_mut()
            .zip(lens())
            .try_for_each(|(vector, len)| resize(vector, len))
    }

    /// What the slots of a call take, even if they stay empty. The formula's own are bounded by
    /// its length, and do not count.
    fn overhead(&self, function: &Function) -> usize {
        if self.top == [0; 2] {
            0
        } else {
            (function.vectors.len() + function.strings.len()) * size_of::<String>()
        }
    }

    /// Frees the locals of the function that was entered last.
    pub(crate) fn leave(&mut self, function: &Function) {
        let mut freed = 0;
        for vector in &mut self.scratch.vectors[self.base[0]..self.top[0]] {
            freed += vector.len() * size_of::<T>();
            if vector.capacity() > SMALL {
                *vector = Vec::new();
            }
        }
        for string in &mut self.scratch.strings[self.base[1]..self.top[1]] {
            freed += string.len();
            string.clear();
            string.shrink_to(SMALL);
        }
        self.top = self.base;
        self.base = self.scratch.callers.pop().unwrap_or_default();
        self.used = self.used.saturating_sub(freed + self.overhead(function));
    }

    /// Notes that something grows or shrinks from `old` to `new` bytes, before it does.
    #[inline]
    pub(crate) fn account(&mut self, old: usize, new: usize) -> Result<(), EvalError> {
        let used = self.used.saturating_add(new).saturating_sub(old);
        if used > self.limit && new > old {
            return Err(self.over_limit());
        }
        self.used = used;
        Ok(())
    }

    #[cold]
    fn over_limit(&self) -> EvalError {
        let message = format!(
            "the evaluation needs more than the memory limit of {} bytes; raise it with `Limits::memory_bytes`",
            self.limit
        );
        EvalError::described(EvalErrorKind::MemoryLimit, message)
    }

    #[inline]
    pub(crate) fn vector(&self, place: Place) -> &[T] {
        match place {
            Place::Input(input) => self.lent_vectors[input as usize].get(),
            Place::Local(local) => &self.scratch.vectors[self.base[0] + local as usize],
        }
    }

    #[inline]
    pub(crate) fn vector_mut(&mut self, place: Place) -> &mut [T] {
        match place {
            Place::Input(input) => self.lent_vectors[input as usize].get_mut(),
            Place::Local(local) => &mut self.scratch.vectors[self.base[0] + local as usize],
        }
    }

    /// Changes the size of a local vector.
    pub(super) fn resize(&mut self, place: Place, len: usize) -> Result<(), EvalError> {
        let Place::Local(local) = place else { return Ok(()) };
        self.account(size_of_val(self.vector(place)), len.saturating_mul(size_of::<T>()))?;
        let vector = &mut self.scratch.vectors[self.base[0] + local as usize];
        resize(vector, len)?;
        vector.shrink_to(2 * len + SMALL);
        Ok(())
    }

    pub(super) fn string(&self, place: Place) -> &str {
        match place {
            Place::Input(input) => self.lent_strings[input as usize].get(),
            Place::Local(local) => &self.scratch.strings[self.base[1] + local as usize],
        }
    }

    /// Takes a vector out, so that it can be written while others are read.
    pub(super) fn take_vector(&mut self, place: Place) -> LentVector<'a, T> {
        match place {
            Place::Input(input) => core::mem::take(&mut self.lent_vectors[input as usize]),
            Place::Local(local) => LentVector::Owned(core::mem::take(
                &mut self.scratch.vectors[self.base[0] + local as usize],
            )),
        }
    }

    pub(super) fn put_vector(&mut self, place: Place, vector: LentVector<'a, T>) {
        match (place, vector) {
            (Place::Input(input), vector) => self.lent_vectors[input as usize] = vector,
            (Place::Local(local), LentVector::Owned(vector)) => {
                self.scratch.vectors[self.base[0] + local as usize] = vector
            }
            _ => {}
        }
    }

    pub(super) fn take_string(&mut self, place: Place) -> LentString<'a> {
        match place {
            Place::Input(input) => core::mem::take(&mut self.lent_strings[input as usize]),
            Place::Local(local) => LentString::Owned(core::mem::take(
                &mut self.scratch.strings[self.base[1] + local as usize],
            )),
        }
    }

    pub(super) fn put_string(&mut self, place: Place, string: LentString<'a>) {
        match (place, string) {
            (Place::Input(input), string) => self.lent_strings[input as usize] = string,
            (Place::Local(local), LentString::Owned(mut string)) => {
                string.shrink_to(2 * string.len() + SMALL);
                self.scratch.strings[self.base[1] + local as usize] = string;
            }
            _ => {}
        }
    }
}

/// The spare room that a buffer may keep, besides as much again as it uses.
const SMALL: usize = 64;

fn resize<T: Real>(vector: &mut Vec<T>, len: usize) -> Result<(), EvalError> {
    vector.try_reserve_exact(len.saturating_sub(vector.len())).map_err(|_| out_of_memory())?;
    vector.resize(len, T::from_f64(0.0));
    Ok(())
}

#[cold]
pub(crate) fn out_of_memory() -> EvalError {
    EvalError::described(
        EvalErrorKind::MemoryLimit,
        "the system has no more memory for the evaluation".into(),
    )
}
