//! `collect` and an array's `map` in one function each. Those of the standard library compile about
//! ten for each use.

use alloc::vec::Vec;

/// `collect::<Vec<_>>()`, quick to compile.
pub trait CollectVec: Iterator + Sized {
    /// The items, in their order.
    #[inline]
    fn collect_vec(self) -> Vec<Self::Item> {
        let mut items = Vec::with_capacity(self.size_hint().0);
        for item in self {
            items.push(item);
        }
        items
    }
}

impl<I: Iterator> CollectVec for I {}

/// `map` of a short array, quick to compile.
pub trait MapEach<T, const N: usize> {
    /// The results of `function`, which is called in the order of the elements.
    fn map_each<U>(self, function: impl FnMut(T) -> U) -> [U; N];
}

macro_rules! map_each {
    ($($len:literal: $($element:ident)*;)*) => {$(
        impl<T> MapEach<T, $len> for [T; $len] {
            #[inline]
            fn map_each<U>(self, mut function: impl FnMut(T) -> U) -> [U; $len] {
                let [$($element),*] = self;
                [$(function($element)),*]
            }
        }
    )*};
}

map_each! { 1: a; 2: a b; 3: a b c; 4: a b c d; }
