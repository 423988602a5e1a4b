//! Chains as AVX2 or AVX-512 code, which has no dispatch between links and keeps values in registers.
//!
//! Cranelift has no vectors beyond 128 bits, and each link is only a few instructions.

mod emit;
mod encode;
mod lower;

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::{fmt, mem};

use expr_core::collections::{CollectVec, MapEach};

use super::Chain;
use super::cover::{Cover, Run};
use super::link::{Action, Link};
use crate::executable::{self, Executable};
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

/// Takes the columns in `rdi` and the uniforms in `rsi`, and does the bytes of each column from `rdx`
/// up to `r8`. `rcx` is the end of the list of marks. For a chain that marks no rows, it is `rdx` less
/// the bytes by which the halves of a tile overlap. Returns the new `rcx`, or 0 if a row fails.
type Entry<T> = unsafe extern "sysv64" fn(*const *mut T, *const T, usize, usize, usize) -> usize;

/// The machine code of one chain.
#[derive(Clone)]
pub struct Native {
    code: Arc<Executable>,
    /// The loop with the most vectors to a round, and the one with two.
    loops: [Loop; 2],
    can_fail: bool,
    marks: bool,
}

#[derive(Clone, Copy)]
struct Loop {
    /// Where its [`Entry`] is in the code.
    start: usize,
    /// The rows of a round, a power of two.
    tile: usize,
}

impl Native {
    /// The code of each chain, for numbers of so many bytes. There is none without AVX2 or executable
    /// memory.
    pub fn of_all(chains: &[&[Link]], isa: Isa, number_bytes: usize) -> Option<Vec<Self>> {
        let links: usize = chains.iter().map(|links| links.len()).sum();
        let is_possible = executable::is_allowed() && !matches!(isa.kind(), Kind::Portable);
        if links == 0 || links > MOST_LINKS || !is_possible {
            return None;
        }
        let mut out = Encoder::new(number_bytes == 8, matches!(isa.kind(), Kind::Avx512));
        let loops: Vec<[Loop; 2]> =
            chains.iter().map(|links| add_loops(&mut out, links)).collect::<Option<_>>()?;
        let code = Arc::new(Executable::new(&out.bytes).ok()?);
        let native = |(links, loops): (&&[Link], [Loop; 2])| Self {
            code: Arc::clone(&code),
            loops,
            can_fail: links.iter().any(|link| link.action == Action::Fail),
            marks: links.iter().any(|link| link.action.marks()),
        };
        Some(chains.iter().zip(loops).map(native).collect_vec())
    }

    /// Gives the outcome of [`Chain::run`], or nothing if the code cannot take this number of rows.
    ///
    /// # Safety
    /// As for [`Chain::run`], and this is the code of the chain's links for `T`.
    #[inline]
    pub(super) unsafe fn run<T>(&self, chain: &mut Chain<'_, T>) -> Option<Option<()>> {
        // The code cannot tell a failure of a row that is computed in vain.
        let room = if self.can_fail { chain.rows } else { chain.room };
        let [wide, narrow] = self.loops;
        let mut cover = Cover::new(chain.rows, room, wide.tile, narrow.tile / 2);
        // Code that marks rows has no overlap.
        if room < narrow.tile / 2 || self.marks && cover.len() & (narrow.tile - 1) != 0 {
            return None;
        }
        let (columns, uniforms) = (chain.columns.as_ptr(), chain.uniforms.as_ptr());
        let first_mark = chain.marks[..cover.len()].as_mut_ptr().expose_provenance();
        let mut last = first_mark;
        for Loop { start: offset, tile } in self.loops {
            while (!self.marks || cover.len() >= tile)
                && let Some(Run { start, end, overlap }) = cover.next(tile)
            {
                let [start, end, overlap] =
                    [start, end, overlap].map_each(|it| it * size_of::<T>());
                let third = if self.marks { last } else { start.wrapping_sub(overlap) };
                // SAFETY: the code there has this signature. It touches only the run's rows of the
                // columns, which are within `room`. It marks each at most once, and the list has a
                // place for every row of the cover.
                last = unsafe {
                    let entry = self.code.start().add(offset);
                    mem::transmute::<*const u8, Entry<T>>(entry)(
                        columns, uniforms, start, third, end,
                    )
                };
                if last == 0 {
                    return Some(None);
                }
            }
        }
        if self.marks {
            chain.marked = (last - first_mark) / size_of::<u32>();
            while chain.marks[..chain.marked].last().is_some_and(|&row| row as usize >= chain.rows)
            {
                chain.marked -= 1;
            }
        }
        Some(Some(()))
    }
}

impl fmt::Debug for Native {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Native").finish_non_exhaustive()
    }
}

/// Adds a loop with as many vectors to a round as the registers allow, and one with two.
fn add_loops(out: &mut Encoder, links: &[Link]) -> Option<[Loop; 2]> {
    REACHES.into_iter().find_map(|reach| {
        let entries = lower(links, reach);
        let mut add = |vectors: usize| {
            let (start, tile) = (out.bytes.len(), vectors * out.lanes());
            if tile <= MOST_ROWS && emit(out, &entries, vectors).is_some() {
                return Some(Loop { start, tile });
            }
            out.bytes.truncate(start);
            None
        };
        let narrow = add(2)?;
        Some([add(MOST_VECTORS).or_else(|| add(4)).unwrap_or(narrow), narrow])
    })
}
