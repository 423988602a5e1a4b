//! Local vectors, and the loops of vector expressions.

use core::array;
use core::ops::Range;

use expr_core::eval::vector::Reduction;

use super::family::Family;
use super::number::Number;

impl<T: Clone, F: Family<T>> Number<T, F> {
    /// A local vector on the stack.
    #[inline]
    pub fn array<const LEN: usize>(self) -> [T; LEN] {
        array::repeat(self.exact(0.0))
    }

    /// A vector of this size as the value of a formula.
    #[inline]
    pub fn to_array<const LEN: usize>(self, elements: &[T]) -> [T; LEN] {
        array::from_fn(|at| elements[at].clone())
    }

    /// A large local vector, for which there is no heap.
    #[cfg(not(feature = "alloc"))]
    #[inline]
    pub fn large<const LEN: usize>(self) -> [T; LEN] {
        self.array()
    }

    /// Sets `target` within `range` from its old element, those of `sources` and the position.
    #[inline(always)]
    pub fn map<const SOURCES: usize>(
        self,
        target: &mut [T],
        sources: [&[T]; SOURCES],
        range: Range<usize>,
        mut element: impl FnMut(&T, [&T; SOURCES], usize) -> T,
    ) {
        let sources = narrowed(sources, &range);
        let target = &mut target[range];
        #[allow(clippy::needless_range_loop, reason = "one index lets LLVM drop all bounds checks")]
        for at in 0..target.len() {
            target[at] = element(&target[at], array::from_fn(|source| &sources[source][at]), at);
        }
    }

    /// Reduces what `element` makes of the elements of `sources` within `range`.
    #[inline(always)]
    pub fn reduce<const SOURCES: usize>(
        self,
        reduction: Reduction,
        sources: [&[T]; SOURCES],
        range: Range<usize>,
        element: impl FnMut([&T; SOURCES], usize) -> T,
    ) -> T {
        let (sources, len) = (narrowed(sources, &range), range.end - range.start);
        F::reduce(reduction, sources, len, element)
    }
}

#[inline(always)]
fn narrowed<'a, T, const SOURCES: usize>(
    mut sources: [&'a [T]; SOURCES],
    range: &Range<usize>,
) -> [&'a [T]; SOURCES] {
    for source in &mut sources {
        *source = &source[range.clone()];
    }
    sources
}

/// The least of some sizes.
#[inline]
pub const fn shortest<const COUNT: usize>(lens: [usize; COUNT]) -> usize {
    let (mut least, mut at) = (usize::MAX, 0);
    while at < COUNT {
        least = if lens[at] < least { lens[at] } else { least };
        at += 1;
    }
    least
}

/// Swaps elements as far as the shorter vector goes.
#[inline]
pub fn swap_vectors<T>(first: &mut [T], second: &mut [T]) {
    let len = first.len().min(second.len());
    first[..len].swap_with_slice(&mut second[..len]);
}
