//! The scalar variables of a table, laid out to be a formula's frame.

use alloc::vec::Vec;

use expr_core::Number;
use expr_core::collections::CollectVec;
use expr_core::eval::Value;
use spin::Once;

/// ```text
/// unused … | slot 2 | slot 1 | slot 0 | room for a formula's own values …
///                                     ^ origin
/// ```
///
/// The slots go backwards so that the first `n` and the room are one slice, however many variables
/// were added after a formula was compiled.
pub(crate) struct Cells<T> {
    values: Vec<T>,
    origin: usize,
    /// The serial number of the variable in each slot.
    serials: Vec<usize>,
    /// The same numbers as [`Value`]s, kept only once a caller has asked for a reference to one.
    shown: Once<Vec<Value<T>>>,
}

impl<T> Default for Cells<T> {
    fn default() -> Self {
        Self { values: Vec::new(), origin: 0, serials: Vec::new(), shown: Once::new() }
    }
}

impl<T: Clone> Clone for Cells<T> {
    fn clone(&self) -> Self {
        let (values, serials) = (self.values[..self.origin].to_vec(), self.serials.clone());
        Self { values, origin: self.origin, serials, shown: Once::new() }
    }
}

impl<T> Cells<T> {
    /// Whether the slot holds the variable with this serial number. The slots before it then hold
    /// what they held when that variable was added.
    #[inline]
    pub(crate) fn holds(&self, slot: usize, serial: usize) -> bool {
        self.serials.get(slot) == Some(&serial)
    }

    #[inline]
    pub(crate) fn get(&self, slot: usize) -> &T {
        &self.values[self.origin - 1 - slot]
    }

    pub(crate) fn len(&self) -> usize {
        self.serials.len()
    }
}

impl<T: Number> Cells<T> {
    pub(crate) fn push(&mut self, serial: usize, value: T) {
        if self.origin == self.len() {
            let more = self.origin.max(4);
            self.values.splice(..0, core::iter::repeat_n(value.clone(), more));
            self.origin += more;
        }
        self.serials.push(serial);
        if let Some(shown) = self.shown.get_mut() {
            shown.push(Value::Scalar(value.clone()));
        }
        self.set(self.len() - 1, value);
    }

    #[inline]
    pub(crate) fn set(&mut self, slot: usize, value: T) {
        self.values[self.origin - 1 - slot] = value;
        if self.is_shown() {
            self.refresh(slot);
        }
    }

    /// The first `width` slots, followed by the room.
    #[inline]
    pub(crate) fn frame(&mut self, width: usize) -> &mut [T] {
        &mut self.values[self.origin.wrapping_sub(width)..]
    }

    /// Whether there is such a frame, of at least `len` values.
    #[inline]
    pub(crate) fn has_room(&self, width: usize, len: usize) -> bool {
        self.values.get(self.origin.wrapping_sub(width)..).is_some_and(|frame| frame.len() >= len)
    }

    /// Makes that frame at least `len` long.
    pub(crate) fn make_room(&mut self, width: usize, len: usize) {
        self.values.resize(self.values.len().max(self.origin - width + len), T::from_f64(0.0));
    }

    pub(crate) fn show(&self, slot: usize) -> &Value<T> {
        let all =
            || (0..self.len()).map(|slot| Value::Scalar(self.get(slot).clone())).collect_vec();
        &self.shown.call_once(all)[slot]
    }

    /// Whether a slot that was written through [`frame`](Self::frame) needs a
    /// [`refresh`](Self::refresh).
    #[inline]
    pub(crate) fn is_shown(&mut self) -> bool {
        self.shown.get_mut().is_some()
    }

    #[cold]
    pub(crate) fn refresh(&mut self, slot: usize) {
        let value = Value::Scalar(self.get(slot).clone());
        if let Some(shown) = self.shown.get_mut() {
            shown[slot] = value;
        }
    }
}
