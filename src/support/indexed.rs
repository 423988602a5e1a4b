//! `v[i]` of a type that is no slice, but that a `usize` indexes.
//!
//! Such a type has no size to check an index against, so it does that itself. As in `probe`, a method
//! call picks the implementation with the most references that applies, so a slice stays a slice.

use core::marker::PhantomData;
use core::ops::{Deref, DerefMut, Index, IndexMut};

/// The question of how a capture of type `V` is indexed.
pub struct Indexing<V: ?Sized>(PhantomData<V>);

/// Asks it.
#[inline(always)]
pub fn indexing<V: ?Sized>(_: &V) -> Indexing<V> {
    Indexing(PhantomData)
}

/// Answers it.
pub trait FindIndexing<Kind> {
    /// [`AsSlice`], [`ByIndex`], or that [`Behind`] pointers.
    type Answer: Default;

    /// The answer.
    #[inline(always)]
    fn exprforge_indexing(&self) -> Self::Answer {
        Default::default()
    }
}

impl<Kind, V: Contiguous<Kind> + ?Sized> FindIndexing<Kind> for &&&&Indexing<V> {
    type Answer = AsSlice;
}

impl<V: Index<usize> + ?Sized> FindIndexing<()> for &&&Indexing<V> {
    type Answer = ByIndex;
}

impl<P: Deref<Target: Index<usize>> + ?Sized> FindIndexing<()> for &&Indexing<P> {
    type Answer = Behind<ByIndex>;
}

impl<P: Deref<Target: Deref<Target: Index<usize>>> + ?Sized> FindIndexing<()> for &Indexing<P> {
    type Answer = Behind<Behind<ByIndex>>;
}

impl<V: ?Sized> FindIndexing<()> for Indexing<V> {
    type Answer = AsSlice;
}

/// A slice or an array, or anything that points to one.
pub trait Contiguous<Kind> {}

impl<T> Contiguous<()> for [T] {}

impl<T, const LEN: usize> Contiguous<()> for [T; LEN] {}

#[cfg(feature = "ndarray")]
impl<T> Contiguous<()> for ndarray::ArrayRef1<T> {}

impl<Kind, P: Deref<Target: Contiguous<Kind>> + ?Sized> Contiguous<(Kind,)> for P {}

/// Splits a reference to a capture in two. The first part is read as any vector is, and the second
/// [chooses](Indexed::or) what the formula then indexes.
pub trait Split<Reference> {
    /// The two.
    type Parts;

    /// Splits it.
    fn split(capture: Reference) -> Self::Parts;

    /// The same, as a method of the answer.
    #[inline(always)]
    fn exprforge_split(&self, capture: Reference) -> Self::Parts {
        Self::split(capture)
    }
}

/// The capture is read as any vector is.
#[derive(Default)]
pub struct AsSlice;

impl AsSlice {
    /// What that reading gave.
    #[inline(always)]
    pub fn or<View>(self, view: View) -> View {
        view
    }
}

impl<Reference> Split<Reference> for AsSlice {
    type Parts = (Reference, Self);

    #[inline(always)]
    fn split(capture: Reference) -> Self::Parts {
        (capture, Self)
    }
}

/// The capture indexes itself. An empty slice shows the type of its elements.
#[derive(Default)]
pub struct ByIndex;

/// The capture points to something that is indexed in the way `Inner`.
#[derive(Default)]
pub struct Behind<Inner>(Inner);

macro_rules! splits {
    ($deref:ident $($mutable:tt)?) => {
        impl<'a, V: Index<usize, Output: Sized + 'a> + ?Sized> Split<&'a $($mutable)? V> for ByIndex {
            type Parts = (&'a $($mutable)? [V::Output], Indexed<&'a $($mutable)? V>);

            #[inline(always)]
            fn split(capture: &'a $($mutable)? V) -> Self::Parts {
                (&$($mutable)? [], Indexed(capture))
            }
        }

        impl<'a, P: $deref + ?Sized, Inner> Split<&'a $($mutable)? P> for Behind<Inner>
        where
            Inner: Split<&'a $($mutable)? P::Target>,
        {
            type Parts = Inner::Parts;

            #[inline(always)]
            fn split(capture: &'a $($mutable)? P) -> Self::Parts {
                Inner::split(&$($mutable)? **capture)
            }
        }
    };
}

splits!(Deref);
splits!(DerefMut mut);

/// A reference to a capture that checks its own indices.
pub struct Indexed<P>(P);

impl<P> Indexed<P> {
    /// Stands in for the view of the empty slice.
    #[inline(always)]
    pub fn or<View>(self, _: View) -> Self {
        self
    }

    /// A size that every index is below.
    #[inline(always)]
    #[allow(clippy::len_without_is_empty, reason = "only generated code calls it")]
    pub fn len(&self) -> usize {
        isize::MAX as usize
    }
}

impl<P: Deref<Target: Index<usize>>> Index<usize> for Indexed<P> {
    type Output = <P::Target as Index<usize>>::Output;

    #[inline(always)]
    #[track_caller]
    fn index(&self, position: usize) -> &Self::Output {
        &self.0[position]
    }
}

impl<P: DerefMut<Target: IndexMut<usize>>> IndexMut<usize> for Indexed<P> {
    #[inline(always)]
    #[track_caller]
    fn index_mut(&mut self, position: usize) -> &mut Self::Output {
        &mut self.0[position]
    }
}
