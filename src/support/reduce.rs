//! The loop of a sum, a product or an extreme over a vector expression.

use core::array;

use expr_core::eval::vector::{PARTIALS, Reduction};

/// Reduces what `element` makes of each position of `sources`, which have `len` elements.
#[inline(always)]
pub fn reduce<T: crate::Number, const SOURCES: usize>(
    reduction: Reduction,
    sources: [&[T]; SOURCES],
    len: usize,
    mut element: impl FnMut([&T; SOURCES], usize) -> T,
) -> T {
    if reduction == Reduction::First || len == 0 {
        return reduction
            .over(len, |at| element(array::from_fn(|source| &sources[source][at]), at));
    }
    // In chunks of a fixed size, which need no bounds checks and so become vector instructions.
    let chunks: [_; SOURCES] = array::from_fn(|source| sources[source].as_chunks::<PARTIALS>());
    let mut partials = reduction.start(|| element(sources.map(|source| &source[0]), 0));
    for chunk in 0..len / PARTIALS {
        let rows: [_; SOURCES] = array::from_fn(|source| &chunks[source].0[chunk]);
        reduction.accumulate(&mut partials, PARTIALS, |at| {
            element(array::from_fn(|source| &rows[source][at]), chunk * PARTIALS + at)
        });
    }
    reduction.accumulate(&mut partials, len % PARTIALS, |at| {
        element(array::from_fn(|source| &chunks[source].1[at]), len - len % PARTIALS + at)
    });
    reduction.finish(partials)
}
