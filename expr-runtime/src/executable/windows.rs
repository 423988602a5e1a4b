//! Pages of code on Windows. Every range that these functions take is a whole number of pages.

use core::ffi::c_void;
use core::ops::Range;
use core::ptr;
use std::io;

use windows_sys::Win32::System::Diagnostics::Debug::FlushInstructionCache;
use windows_sys::Win32::System::Memory::{
    MEM_COMMIT, MEM_DECOMMIT, MEM_RELEASE, MEM_RESERVE, PAGE_EXECUTE_READ, PAGE_NOACCESS,
    PAGE_READWRITE, VirtualAlloc, VirtualFree, VirtualProtect,
};
use windows_sys::Win32::System::Threading::GetCurrentProcess;

/// Code cannot be added to a page while other code on it runs.
pub(super) const SHARES_PAGES: bool = false;

fn pointer(address: usize) -> *mut c_void {
    ptr::with_exposed_provenance_mut(address)
}

fn check(has_succeeded: bool) -> io::Result<()> {
    if has_succeeded { Ok(()) } else { Err(io::Error::last_os_error()) }
}

pub(super) fn page_bytes() -> usize {
    4096
}

/// Reserves `len` bytes, if possible at `wish`, and gives their address.
pub(super) fn map(wish: usize, len: usize) -> io::Result<usize> {
    // SAFETY: reserving fails rather than replace anything.
    let reserve = |address: usize| unsafe {
        VirtualAlloc(ptr::without_provenance(address), len, MEM_RESERVE, PAGE_NOACCESS)
    };
    let start = [wish, 0].into_iter().map(reserve).find(|start| !start.is_null());
    start.map(|start| start.expose_provenance()).ok_or_else(io::Error::last_os_error)
}

/// # Safety
/// [`map`] gave the pages, and nothing uses them any more.
pub(super) unsafe fn unmap(pages: Range<usize>) -> io::Result<()> {
    // SAFETY: the pages are one whole reservation of ours, and nothing uses them.
    check(unsafe { VirtualFree(pointer(pages.start), 0, MEM_RELEASE) } != 0)
}

/// Lets the system take the memory behind the pages. If it will not, they are merely kept.
///
/// # Safety
/// The pages are from [`map`], and hold no live code.
pub(super) unsafe fn discard(pages: Range<usize>) {
    // SAFETY: the pages are ours, and no code on them will run again.
    unsafe { VirtualFree(pointer(pages.start), pages.len(), MEM_DECOMMIT) };
}

/// Puts the code at an address within the pages, and leaves them executable.
///
/// # Safety
/// The pages are from [`map`]. Unless they are shared, no live code is on them.
pub(super) unsafe fn write(
    pages: Range<usize>,
    is_shared: bool,
    at: usize,
    code: &[u8],
) -> io::Result<()> {
    if is_shared {
        return Err(io::ErrorKind::Unsupported.into());
    }
    let (start, len, mut before) = (pointer(pages.start), pages.len(), 0);
    // SAFETY: the pages are ours and hold no live code, so they may be made writable. The code fits
    // in them from `at` on.
    unsafe {
        check(!VirtualAlloc(start, len, MEM_COMMIT, PAGE_READWRITE).is_null())?;
        ptr::copy_nonoverlapping(code.as_ptr(), pointer(at).cast(), code.len());
        check(VirtualProtect(start, len, PAGE_EXECUTE_READ, &mut before) != 0)?;
        check(FlushInstructionCache(GetCurrentProcess(), start, len) != 0)
    }
}

/// Nothing splits a reservation.
pub(super) unsafe fn rejoin(
    _: Range<usize>,
    _: impl Iterator<Item = Range<usize>>,
) -> io::Result<()> {
    Ok(())
}
