//! Interrupting one long operation on a vector or a string.

use core::ops::Range;

use super::Fault;

/// A long operation calls this now and then, and stops with its error.
pub type Watch<'a> = &'a dyn Fn() -> Result<(), Fault>;

/// The most elements or bytes that an operation goes through between two calls of its [`Watch`].
pub const PIECE: usize = 1 << 16;

/// The [`Watch`] of an operation that nothing interrupts.
#[inline]
pub fn unwatched() -> Result<(), Fault> {
    Ok(())
}

/// Calls `work` on one piece of `range` after another, and `watch` between them.
///
/// # Errors
/// The first of `watch`.
#[inline]
pub fn in_pieces(
    range: Range<usize>,
    watch: Watch<'_>,
    mut work: impl FnMut(Range<usize>),
) -> Result<(), Fault> {
    let mut start = range.start;
    while start < range.end {
        if start > range.start {
            watch()?;
        }
        let end = start + PIECE.min(range.end - start);
        work(start..end);
        start = end;
    }
    Ok(())
}

/// The first position below `len` that passes a test.
#[inline]
pub(super) fn find(
    len: usize,
    watch: Watch<'_>,
    mut test: impl FnMut(usize) -> bool,
) -> Result<Option<usize>, Fault> {
    let mut found = None;
    in_pieces(0..len, watch, |mut piece| found = found.or_else(|| piece.find(|at| test(*at))))?;
    Ok(found)
}
