//! Chains as AVX2 or AVX-512 code, which has no dispatch between links and keeps values in registers.
//!
//! Cranelift has no vectors beyond 128 bits, and each link is only a few instructions.

mod emit;
mod encode;
mod lower;

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::{fmt, mem};

use super::Chain;
use super::link::{Action, Link};
use crate::executable::Executable;
use crate::simd::isa::{Isa, Kind};
use emit::{MOST_VECTORS, emit};
use encode::Encoder;
use lower::lower;

/// The code for more links would not stay in the processor's caches.
const MOST_LINKS: usize = 1024;
/// The rows of a round have a bit each in one register.
const MOST_ROWS: usize = 64;
/// For how many links a value may wait in registers. The first that they suffice for is taken.
const REACHES: [usize; 4] = [MOST_LINKS, 32, 8, 0];

/// Takes the columns in `rdi`, the uniforms in `rsi`, how many bytes of each column to do in `rdx`, and
/// the list of marks in `rcx`. Returns the end of that list, or null if a row fails.
type Entry<T> = unsafe extern "sysv64" fn(*const *mut T, *const T, usize, *mut u32) -> *mut u32;

/// The machine code of one chain.
#[derive(Clone)]
pub struct Native {
    code: Arc<Executable>,
    start: usize,
    /// The rows in a round of its loop, a power of two.
    tile: usize,
    can_fail: bool,
}

impl Native {
    /// The code of each chain, for numbers of so many bytes. There is none without AVX2 or executable
    /// memory.
    pub fn of_all(chains: &[&[Link]], isa: Isa, number_bytes: usize) -> Option<Vec<Self>> {
        let links: usize = chains.iter().map(|links| links.len()).sum();
        if links > MOST_LINKS || matches!(isa.kind(), Kind::Portable) {
            return None;
        }
        let mut out = Encoder::new(number_bytes == 8, matches!(isa.kind(), Kind::Avx512));
        let entries: Option<Vec<_>> =
            chains.iter().map(|links| add_entry(&mut out, links)).collect();
        let code = Arc::new(Executable::new(&out.bytes).ok()?);
        let native = |(links, (start, tile)): (&&[Link], (usize, usize))| {
            let can_fail = links.iter().any(|link| link.action == Action::Fail);
            Self { code: Arc::clone(&code), start, tile, can_fail }
        };
        Some(chains.iter().zip(entries?).map(native).collect())
    }

    /// Runs whole tiles from the first row on. Returns the first row left over, unless a row fails.
    ///
    /// # Safety
    /// As for [`Chain::run`], and this is the code of the chain's links for `T`.
    pub(super) unsafe fn run<T>(&self, chain: &mut Chain<'_, T>) -> Option<usize> {
        // The code cannot tell a failure of a row that is computed in vain.
        let room = if self.can_fail { chain.rows } else { chain.room };
        let end = (chain.rows + self.tile - 1).min(room) & !(self.tile - 1);
        if end == 0 {
            return Some(0);
        }
        let marks = chain.marks[..end].as_mut_ptr();
        // SAFETY: the code has this signature. It touches `end` rows of the columns, and marks each at
        // most once.
        chain.marked = unsafe {
            let entry = mem::transmute::<*const u8, Entry<T>>(self.code.start().add(self.start));
            let (columns, uniforms) = (chain.columns.as_ptr(), chain.uniforms.as_ptr());
            let last = entry(columns, uniforms, end * size_of::<T>(), marks);
            (!last.is_null()).then(|| last.offset_from_unsigned(marks))?
        };
        while chain.marks[..chain.marked].last().is_some_and(|&row| row as usize >= chain.rows) {
            chain.marked -= 1;
        }
        Some(end)
    }
}

impl fmt::Debug for Native {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Native").finish_non_exhaustive()
    }
}

/// Adds an [`Entry`] with as many vectors to a round as the registers allow. Gives its start, and the
/// rows of a round.
fn add_entry(out: &mut Encoder, links: &[Link]) -> Option<(usize, usize)> {
    let start = out.bytes.len();
    for reach in REACHES {
        let entries = lower(links, reach);
        for vectors in [MOST_VECTORS, 4, 2] {
            let rows = vectors * out.lanes();
            if rows <= MOST_ROWS && emit(out, &entries, vectors).is_some() {
                return Some((start, rows));
            }
            out.bytes.truncate(start);
        }
    }
    None
}
