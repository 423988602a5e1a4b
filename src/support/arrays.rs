//! ndarray's one-dimensional arrays as vectors.
//!
//! The elements of one with gaps are used in place, until something needs them as a slice.

use alloc::vec::Vec;
use core::cell::OnceCell;
use core::ops::{Deref, DerefMut, Index, IndexMut};

use ndarray::{ArrayRef1, ArrayView1, ArrayViewMut1};

/// The elements of a vector that is read.
pub enum View<'a, T> {
    /// They lie side by side.
    Slice(&'a [T]),
    /// They do not, and may have been copied.
    Strided(ArrayView1<'a, T>, OnceCell<Vec<T>>),
}

/// The elements of a vector that is assigned.
pub enum ViewMut<'a, T> {
    /// They lie side by side.
    Slice(&'a mut [T]),
    /// They do not. A copy goes back at the end, also after a failure.
    Strided(ArrayViewMut1<'a, T>, OnceCell<Vec<T>>),
}

macro_rules! reading {
    ($view:ident $(, $mutable:tt)?) => {
        impl<'a, T> From<&'a $($mutable)? [T]> for $view<'a, T> {
            #[inline(always)]
            fn from(elements: &'a $($mutable)? [T]) -> Self {
                Self::Slice(elements)
            }
        }

        impl<T> $view<'_, T> {
            /// How many there are.
            #[inline(always)]
            #[allow(clippy::len_without_is_empty, reason = "only generated code calls it")]
            pub fn len(&self) -> usize {
                match self {
                    Self::Slice(elements) => elements.len(),
                    Self::Strided(array, _) => array.len(),
                }
            }
        }

        impl<T> Index<usize> for $view<'_, T> {
            type Output = T;

            #[inline(always)]
            fn index(&self, at: usize) -> &T {
                match self {
                    Self::Slice(elements) => &elements[at],
                    Self::Strided(array, copy) => copy.get().map_or(&array[at], |copy| &copy[at]),
                }
            }
        }

        impl<T: Clone> Deref for $view<'_, T> {
            type Target = [T];

            #[inline(always)]
            fn deref(&self) -> &[T] {
                match self {
                    Self::Slice(elements) => elements,
                    Self::Strided(array, copy) => copy.get_or_init(|| array.to_vec()),
                }
            }
        }
    };
}

reading!(View);
reading!(ViewMut, mut);

impl<T> IndexMut<usize> for ViewMut<'_, T> {
    #[inline(always)]
    fn index_mut(&mut self, at: usize) -> &mut T {
        match self {
            Self::Slice(elements) => &mut elements[at],
            Self::Strided(array, copy) => copy.get_mut().map_or(&mut array[at], |it| &mut it[at]),
        }
    }
}

impl<T: Clone> DerefMut for ViewMut<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Slice(elements) => elements,
            Self::Strided(array, copy) => {
                copy.get_or_init(|| array.to_vec());
                copy.get_mut().map_or(&mut [], Vec::as_mut_slice)
            }
        }
    }
}

impl<T> Drop for ViewMut<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Self::Strided(array, copy) = self
            && let Some(copy) = copy.take()
        {
            array.iter_mut().zip(copy).for_each(|(to, from)| *to = from);
        }
    }
}

impl<'a, T> View<'a, T> {
    #[inline]
    pub(super) fn of(array: &'a ArrayRef1<T>) -> Self {
        array.as_slice().map_or_else(|| Self::Strided(array.view(), OnceCell::new()), Self::Slice)
    }
}

impl<'a, T> ViewMut<'a, T> {
    #[inline]
    pub(super) fn of(array: &'a mut ArrayRef1<T>) -> Self {
        match array.is_standard_layout() {
            true => Self::Slice(array.as_slice_mut().unwrap_or_default()),
            false => Self::Strided(array.view_mut(), OnceCell::new()),
        }
    }
}
