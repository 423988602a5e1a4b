//! Pages of code on Unix. Every range that these functions take is a whole number of pages.

use core::ffi::{c_int, c_void};
use core::ops::Range;
use core::ptr;
use std::io;

/// Apple silicon keeps such pages either writable or executable for each thread, by a switch.
const HAS_THREAD_SWITCH: bool = cfg!(all(target_os = "macos", target_arch = "aarch64"));

/// Whether code can be added to a page while other code on it runs.
pub(super) const SHARES_PAGES: bool = cfg!(target_os = "linux") || HAS_THREAD_SWITCH;

const WRITABLE: c_int = libc::PROT_READ | libc::PROT_WRITE;

fn pointer(address: usize) -> *mut c_void {
    ptr::with_exposed_provenance_mut(address)
}

fn check(has_succeeded: bool) -> io::Result<()> {
    if has_succeeded { Ok(()) } else { Err(io::Error::last_os_error()) }
}

pub(super) fn page_bytes() -> usize {
    // SAFETY: it only reads a setting.
    usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).unwrap_or(1 << 16)
}

/// Maps `len` bytes, if possible at `wish`, and gives their address.
pub(super) fn map(wish: usize, len: usize) -> io::Result<usize> {
    let access = if HAS_THREAD_SWITCH { WRITABLE | libc::PROT_EXEC } else { WRITABLE };
    let flags = libc::MAP_PRIVATE | libc::MAP_ANON;
    // The hardened runtime runs no other memory.
    #[cfg(target_os = "macos")]
    let flags = flags | libc::MAP_JIT;
    // SAFETY: without `MAP_FIXED` the mapping is new, and replaces nothing.
    let start = unsafe { libc::mmap(ptr::without_provenance_mut(wish), len, access, flags, -1, 0) };
    check(start != libc::MAP_FAILED).map(|()| start.expose_provenance())
}

/// # Safety
/// [`map`] gave the pages, and nothing uses them any more.
pub(super) unsafe fn unmap(pages: Range<usize>) -> io::Result<()> {
    // SAFETY: the pages are a mapping of ours, and nothing uses them.
    check(unsafe { libc::munmap(pointer(pages.start), pages.len()) } == 0)
}

/// Lets the system take the memory behind the pages. If it will not, they are merely kept.
///
/// # Safety
/// The pages are from [`map`], and hold no live code.
pub(super) unsafe fn discard(pages: Range<usize>) {
    #[cfg(target_vendor = "apple")]
    let advice = libc::MADV_FREE;
    #[cfg(not(target_vendor = "apple"))]
    let advice = libc::MADV_DONTNEED;
    // SAFETY: the pages are ours, and no code on them will run again.
    unsafe { libc::madvise(pointer(pages.start), pages.len(), advice) };
}

/// Puts the code at an address within the pages, and leaves them executable.
///
/// # Safety
/// The pages are from [`map`], and no live code is where this code goes. Unless they are shared, none
/// is on them at all. No other thread changes them meanwhile.
#[cfg(not(all(target_os = "macos", target_arch = "aarch64")))]
pub(super) unsafe fn write(
    pages: Range<usize>,
    is_shared: bool,
    at: usize,
    code: &[u8],
) -> io::Result<()> {
    // SAFETY: the pages are ours, no other thread changes them, and the code goes to free bytes.
    // Pages with live code are not made writable, but replaced.
    unsafe {
        if is_shared {
            return replace(pages.clone(), [pages.start..at, at + code.len()..pages.end], at, code);
        }
        protect(&pages, WRITABLE)?;
        ptr::copy_nonoverlapping(code.as_ptr(), pointer(at).cast(), code.len());
        make_executable(&pages)
    }
}

/// Puts the code at an address.
///
/// # Safety
/// The address is from [`map`], and no live code is where this code goes.
#[cfg(all(target_os = "macos", target_arch = "aarch64"))]
pub(super) unsafe fn write(_: Range<usize>, _: bool, at: usize, code: &[u8]) -> io::Result<()> {
    unsafe extern "C" {
        fn sys_icache_invalidate(start: *mut c_void, len: usize);
    }
    // SAFETY: the code goes to free bytes of our mapping.
    // The switch affects only this thread, which runs no formula now.
    unsafe {
        libc::pthread_jit_write_protect_np(0);
        ptr::copy_nonoverlapping(code.as_ptr(), pointer(at).cast(), code.len());
        libc::pthread_jit_write_protect_np(1);
        sys_icache_invalidate(pointer(at), code.len());
    }
    Ok(())
}

/// Makes one mapping of those that [`write()`] has split a chunk into.
///
/// # Safety
/// [`map`] gave the pages, `live` covers all of their code, and no other thread changes them meanwhile.
pub(super) unsafe fn rejoin(
    pages: Range<usize>,
    live: impl Iterator<Item = Range<usize>>,
) -> io::Result<()> {
    if HAS_THREAD_SWITCH {
        return Ok(());
    }
    // SAFETY: the pages are ours, `live` covers their code, and no other thread changes them.
    unsafe { replace(pages.clone(), live, pages.start, &[]) }
}

/// Drafts new pages with the `kept` bytes of the old ones and the code at `at`, and puts them in their
/// place in one step. A thread that is running the old ones goes on in the new.
///
/// # Safety
/// The pages are from [`map`] and hold all the other ranges, `kept` covers their live code, and no other
/// thread changes them meanwhile.
unsafe fn replace(
    pages: Range<usize>,
    kept: impl IntoIterator<Item = Range<usize>>,
    at: usize,
    code: &[u8],
) -> io::Result<()> {
    let start = map(0, pages.len())?;
    let draft = start..start + pages.len();
    let in_draft = |address: usize| pointer(start + (address - pages.start)).cast::<u8>();
    // SAFETY: the draft is writable and as long as the pages, which are readable. Nothing else knows of
    // it until it has moved.
    unsafe {
        for range in kept {
            ptr::copy_nonoverlapping(
                pointer(range.start).cast(),
                in_draft(range.start),
                range.len(),
            );
        }
        ptr::copy_nonoverlapping(code.as_ptr(), in_draft(at), code.len());
        let outcome = make_executable(&draft).and_then(|()| move_over(&draft, pages.start));
        if outcome.is_err() && unmap(draft.clone()).is_err() {
            discard(draft);
        }
        outcome
    }
}

/// Linux checks its limit on mappings before it touches the target, so a failure leaves that whole.
///
/// # Safety
/// Both ranges are from [`map`], and the draft has all the live code of the target.
#[cfg(target_os = "linux")]
unsafe fn move_over(draft: &Range<usize>, target: usize) -> io::Result<()> {
    let (len, flags) = (draft.len(), libc::MREMAP_MAYMOVE | libc::MREMAP_FIXED);
    // SAFETY: both ranges are ours, and the draft has the target's live code at the same offsets.
    let moved = unsafe { libc::mremap(pointer(draft.start), len, len, flags, pointer(target)) };
    check(moved != libc::MAP_FAILED)
}

#[cfg(not(target_os = "linux"))]
unsafe fn move_over(_: &Range<usize>, _: usize) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// # Safety
/// The pages are from [`map`], and readable.
unsafe fn make_executable(pages: &Range<usize>) -> io::Result<()> {
    // AArch64 fetches instructions past the data cache. Linux cleans that for a fresh page, but not for
    // one that it would not discard, as under `mlockall`.
    #[cfg(target_arch = "aarch64")]
    // SAFETY: cleaning a readable line changes no data. No line is shorter than the step.
    unsafe {
        for line in pages.clone().step_by(32) {
            core::arch::asm!("dc cvau, {}", in(reg) line, options(nostack, preserves_flags));
        }
        core::arch::asm!("dsb ish", options(nostack, preserves_flags));
    }
    // SAFETY: the pages are ours, and nothing writes to them after this.
    unsafe { protect(pages, libc::PROT_READ | libc::PROT_EXEC) }
}

/// # Safety
/// The pages are from [`map`], and nothing needs the access that they lose.
unsafe fn protect(pages: &Range<usize>, access: c_int) -> io::Result<()> {
    // SAFETY: the pages are ours, and nothing needs the access that they lose.
    check(unsafe { libc::mprotect(pointer(pages.start), pages.len(), access) } == 0)
}
