//! Executable memory. Its pages are never writable and executable at once.

#[cfg(not(unix))]
pub(super) use anywhere::Executable;
#[cfg(unix)]
pub(super) use nearby::Executable;

#[cfg(not(unix))]
mod anywhere {
    pub(in crate::jit) struct Executable(memmap2::Mmap);

    impl Executable {
        pub(in crate::jit) fn new(code: &[u8]) -> std::io::Result<Self> {
            let mut memory = memmap2::MmapMut::map_anon(code.len())?;
            memory.copy_from_slice(code);
            memory.make_exec().map(Self)
        }

        #[inline]
        pub(in crate::jit) fn start(&self) -> *const u8 {
            self.0.as_ptr()
        }
    }
}

/// Processors predict a call more slowly if its target is far away, by as much as a short formula
/// takes to evaluate. So this asks for pages near the program's own code, which no crate offers.
#[cfg(unix)]
mod nearby {
    use core::ptr;
    use core::sync::atomic::{AtomicUsize, Ordering};
    use std::io;

    /// The pages are asked for in a window of this size, which ends as far below this code.
    const WINDOW: usize = 1 << 29;
    /// No system has larger pages by default.
    const PAGE: usize = 1 << 16;

    /// The address that was freed last, which is the best guess for a free one.
    static FREED: AtomicUsize = AtomicUsize::new(0);
    static HANDED_OUT: AtomicUsize = AtomicUsize::new(0);

    pub(in crate::jit) struct Executable {
        address: usize,
        len: usize,
    }

    /// Only a wish: the system picks another address if this one is taken.
    fn wish(len: usize) -> usize {
        match FREED.swap(0, Ordering::Relaxed) {
            0 => {
                // SAFETY: it only reads a setting.
                let page =
                    usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).unwrap_or(PAGE);
                let offset =
                    HANDED_OUT.fetch_add(len.next_multiple_of(page), Ordering::Relaxed) % WINDOW;
                ((wish as *const ()).addr() / PAGE * PAGE)
                    .checked_sub(2 * WINDOW)
                    .map_or(0, |window| window + offset)
            }
            freed => freed,
        }
    }

    impl Executable {
        pub(in crate::jit) fn new(code: &[u8]) -> io::Result<Self> {
            let (wish, len) = (ptr::without_provenance_mut(wish(code.len())), code.len());
            let (access, flags) =
                (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANON);
            // SAFETY: without `MAP_FIXED` the mapping is new, and replaces nothing.
            let start = unsafe { libc::mmap(wish, len, access, flags, -1, 0) };
            if start == libc::MAP_FAILED {
                return Err(io::Error::last_os_error());
            }
            let memory = Self { address: start.expose_provenance(), len };
            // SAFETY: the mapping has `len` writable bytes, and nothing else refers to it.
            let status = unsafe {
                ptr::copy_nonoverlapping(code.as_ptr(), start.cast(), len);
                libc::mprotect(start, len, libc::PROT_READ | libc::PROT_EXEC)
            };
            if status == 0 { Ok(memory) } else { Err(io::Error::last_os_error()) }
        }

        #[inline]
        pub(in crate::jit) fn start(&self) -> *const u8 {
            ptr::with_exposed_provenance(self.address)
        }
    }

    impl Drop for Executable {
        fn drop(&mut self) {
            // SAFETY: this value owns the mapping, and its code runs only while it is borrowed.
            unsafe { libc::munmap(self.start().cast_mut().cast(), self.len) };
            FREED.store(self.address, Ordering::Relaxed);
        }
    }
}
