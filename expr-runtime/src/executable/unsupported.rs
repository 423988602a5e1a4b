//! A system without executable memory, such as WebAssembly: nothing can be mapped.

use core::ops::Range;
use std::io::{ErrorKind::Unsupported, Result};

pub(super) const SHARES_PAGES: bool = false;

pub(super) fn page_bytes() -> usize {
    1
}

pub(super) fn map(_: usize, _: usize) -> Result<usize> {
    Err(Unsupported.into())
}

pub(super) unsafe fn unmap(_: Range<usize>) -> Result<()> {
    Err(Unsupported.into())
}

pub(super) unsafe fn discard(_: Range<usize>) {}

pub(super) unsafe fn write(_: Range<usize>, _: bool, _: usize, _: &[u8]) -> Result<()> {
    Err(Unsupported.into())
}

pub(super) unsafe fn rejoin(_: Range<usize>, _: impl Iterator<Item = Range<usize>>) -> Result<()> {
    Err(Unsupported.into())
}
