//! Vectors and strings, and the limit on their size.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::mem;

use expr_core::Number;
use expr_core::eval::{EvalError, EvalErrorKind};
use expr_core::ir::{Argument, Function, Place};

use crate::host::Limits;
use crate::storage::{BatchMaths, Lent, Scratch, Store};

pub(crate) struct Memory<'f, 'a, T> {
    lent: Lent<'f, 'a, T>,
    /// Code that needs it runs inside [`Machine::with_memory`](super::Machine::with_memory).
    scratch: Option<&'f mut Scratch<T>>,
    limit: usize,
}

/// A vector or string that is out of the memory, so that it can be written while others are read.
pub(super) struct Taken<'a, T> {
    place: Place,
    pub(super) store: Store<'a, T>,
}

/// Puts it back also after a panic, since it may be the host's.
struct Borrow<'m, 'f, 'a, T>(&'m mut Memory<'f, 'a, T>, Taken<'a, T>);

impl<T> Drop for Borrow<'_, '_, '_, T> {
    #[inline]
    fn drop(&mut self) {
        self.0.put(Taken { place: self.1.place, store: mem::take(&mut self.1.store) });
    }
}

impl<'a, T> Memory<'_, 'a, T> {
    #[inline]
    pub(crate) fn scratch(&mut self) -> &mut Scratch<T> {
        self.scratch.as_deref_mut().expect("code that needs buffers is given them")
    }

    /// The maths functions of the batch that is running, if they are not those of single evaluations.
    #[inline]
    pub(super) fn batch_maths(&self) -> Option<&BatchMaths<T>> {
        self.scratch.as_ref()?.batch_maths.as_ref()
    }

    #[inline]
    fn local_vector(&mut self, local: u32) -> &mut Vec<T> {
        let scratch = self.scratch();
        &mut scratch.vectors[scratch.base[0] + local as usize]
    }

    fn local_string(&mut self, local: u32) -> &mut String {
        let scratch = self.scratch();
        &mut scratch.strings[scratch.base[1] + local as usize]
    }

    #[inline]
    pub(super) fn put(&mut self, taken: Taken<'a, T>) {
        match (taken.place, taken.store) {
            (Place::Input(input), store) => self.lent.put(input as usize, store),
            (Place::Local(local), Store::OwnedVector(vector)) => *self.local_vector(local) = vector,
            (Place::Local(local), Store::OwnedString(mut string)) => {
                string.shrink_to(2 * string.len() + SMALL);
                *self.local_string(local) = string;
            }
            _ => {}
        }
    }
}

impl<'f, 'a, T: Number> Memory<'f, 'a, T> {
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn new(
        lent: Lent<'f, 'a, T>,
        scratch: Option<&'f mut Scratch<T>>,
        limits: &Limits,
    ) -> Self {
        Self { lent, scratch, limit: limits.memory_bytes }
    }

    #[inline]
    pub(super) fn has_scratch(&self) -> bool {
        self.scratch.is_some()
    }

    #[inline]
    pub(super) fn with_scratch<'s>(&'s mut self, scratch: &'s mut Scratch<T>) -> Memory<'s, 'a, T> {
        Memory { lent: self.lent.reborrow(), scratch: Some(scratch), limit: self.limit }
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
        let slots = overhead(self.scratch(), function);
        self.account(0, elements.saturating_mul(size_of::<T>()).saturating_add(slots))?;
        let Scratch { vectors, strings, base, top, callers, .. } = self.scratch();
        callers.push(*base);
        *base = *top;
        *top = [base[0] + function.vectors.len(), base[1] + function.strings.len()];
        vectors.resize_with(vectors.len().max(top[0]), Vec::new);
        strings.resize_with(strings.len().max(top[1]), String::new);
        strings[base[1]..top[1]].iter_mut().for_each(String::clear);
        vectors[base[0]..].iter_mut().zip(lens()).try_for_each(|(vector, len)| resize(vector, len))
    }

    /// Frees the locals of the function that was entered last.
    pub(crate) fn leave(&mut self, function: &Function) {
        let (scratch, mut freed) = (self.scratch(), 0);
        for vector in &mut scratch.vectors[scratch.base[0]..scratch.top[0]] {
            freed += vector.len() * size_of::<T>();
            if vector.capacity() > SMALL {
                *vector = Vec::new();
            }
        }
        for string in &mut scratch.strings[scratch.base[1]..scratch.top[1]] {
            freed += string.len();
            string.clear();
            string.shrink_to(SMALL);
        }
        scratch.top = scratch.base;
        scratch.base = scratch.callers.pop().unwrap_or_default();
        scratch.used = scratch.used.saturating_sub(freed + overhead(scratch, function));
    }

    /// Notes that something grows or shrinks from `old` to `new` bytes, before it does.
    #[inline]
    pub(crate) fn account(&mut self, old: usize, new: usize) -> Result<(), EvalError> {
        let used = self.scratch().used.saturating_add(new).saturating_sub(old);
        if used > self.limit && new > old {
            return Err(self.over_limit());
        }
        self.scratch().used = used;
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

    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn vector(&self, place: Place) -> &[T] {
        match (place, &self.scratch) {
            (Place::Input(input), _) => self.lent.vector(input as usize),
            (Place::Local(local), Some(it)) => &it.vectors[it.base[0] + local as usize],
            (Place::Local(_), None) => &[],
        }
    }

    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn vector_mut(&mut self, place: Place) -> &mut [T] {
        match place {
            Place::Input(input) => self.lent.vector_mut(input as usize),
            Place::Local(local) => self.local_vector(local),
        }
    }

    /// Changes the size of a local vector.
    pub(super) fn resize(&mut self, place: Place, len: usize) -> Result<(), EvalError> {
        let Place::Local(local) = place else { return Ok(()) };
        self.account(size_of_val(self.vector(place)), len.saturating_mul(size_of::<T>()))?;
        let may_shrink = !self.scratch().is_reserved;
        let vector = self.local_vector(local);
        resize(vector, len)?;
        if may_shrink {
            vector.shrink_to(2 * len + SMALL);
        }
        Ok(())
    }

    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn string(&self, place: Place) -> &str {
        match (place, &self.scratch) {
            (Place::Input(input), _) => self.lent.string(input as usize),
            (Place::Local(local), Some(it)) => &it.strings[it.base[1] + local as usize],
            (Place::Local(_), None) => "",
        }
    }

    /// The text of a string argument. Any other has none.
    #[inline]
    pub(crate) fn text<'t>(&'t self, function: &'t Function, argument: Argument) -> &'t str {
        match argument {
            Argument::Literal(index) => &function.literals[index as usize],
            Argument::String(place) | Argument::StringMut(place) => self.string(place),
            _ => "",
        }
    }

    #[inline]
    pub(super) fn take_vector(&mut self, place: Place) -> Taken<'a, T> {
        let store = match place {
            Place::Input(input) => self.lent.take(input as usize),
            Place::Local(local) => Store::OwnedVector(mem::take(self.local_vector(local))),
        };
        Taken { place, store }
    }

    pub(super) fn take_string(&mut self, place: Place) -> Taken<'a, T> {
        let store = match place {
            Place::Input(input) => self.lent.take(input as usize),
            Place::Local(local) => Store::OwnedString(mem::take(self.local_string(local))),
        };
        Taken { place, store }
    }

    /// Calls `action` on a vector to write, and on the rest of the memory.
    #[inline]
    pub(super) fn with_vector<R>(
        &mut self,
        place: Place,
        action: impl FnOnce(&mut [T], &mut Self) -> R,
    ) -> R {
        let taken = self.take_vector(place);
        let mut borrow = Borrow(self, taken);
        action(borrow.1.store.vector_mut(), borrow.0)
    }

    /// The same for a string.
    pub(super) fn with_string<R>(
        &mut self,
        place: Place,
        action: impl FnOnce(&mut String, &mut Self) -> R,
    ) -> R {
        let taken = self.take_string(place);
        let mut borrow = Borrow(self, taken);
        action(borrow.1.store.string_mut(), borrow.0)
    }
}

/// What the slots of a call take, even if they stay empty. The formula's own are bounded by its
/// length, and do not count.
fn overhead<T>(scratch: &Scratch<T>, function: &Function) -> usize {
    let slots = function.vectors.len() + function.strings.len();
    if scratch.top == [0; 2] { 0 } else { slots * size_of::<String>() }
}

/// The spare room that a buffer may keep, besides as much again as it uses.
const SMALL: usize = 64;

fn resize<T: Number>(vector: &mut Vec<T>, len: usize) -> Result<(), EvalError> {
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
