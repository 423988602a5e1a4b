//! Finding out that a generic number type is `f64` or `f32`.

use core::any::TypeId;
use core::marker::PhantomData;
use core::{mem, slice};

use super::dispatch::Element;

/// Whether `T`, which need not be `'static`, is `E`.
#[inline(always)]
pub fn is_same<T, E: Element>() -> bool {
    trait Identified {
        fn id(&self) -> TypeId
        where
            Self: 'static;
    }

    impl<T> Identified for PhantomData<T> {
        #[inline(always)]
        fn id(&self) -> TypeId
        where
            Self: 'static,
        {
            TypeId::of::<T>()
        }
    }

    // SAFETY: only a lifetime changes. The object has no data that could outlive it, and its one
    // method gives an id, which does not depend on lifetimes.
    let marker = unsafe {
        mem::transmute::<&dyn Identified, &(dyn Identified + 'static)>(&PhantomData::<T>)
    };
    marker.id() == TypeId::of::<E>()
}

/// The same slice, if `T` is `E`.
#[inline(always)]
pub fn recast<T, E: Element>(numbers: &[T]) -> Option<&[E]> {
    // SAFETY: `E` is `f64` or `f32`, which have no lifetimes, so a type with the same id is `E`.
    is_same::<T, E>()
        .then(|| unsafe { slice::from_raw_parts(numbers.as_ptr().cast(), numbers.len()) })
}

/// As [`recast`].
#[inline(always)]
pub fn recast_mut<T, E: Element>(numbers: &mut [T]) -> Option<&mut [E]> {
    let (start, len) = (numbers.as_mut_ptr().cast(), numbers.len());
    // SAFETY: `T` is `E`, as in `recast`, and the result takes over the borrow of `numbers`.
    is_same::<T, E>().then(|| unsafe { slice::from_raw_parts_mut(start, len) })
}
