//! One mapping of executable memory, and which of its bytes are free.

use alloc::vec::Vec;
use core::ops::Range;
use std::io;

use super::system;

pub(super) struct Chunk {
    range: Range<usize>,
    /// The free addresses, in order. No two gaps touch.
    gaps: Vec<Range<usize>>,
    free: usize,
    /// Code was written beside other code, which may have split the mapping.
    is_patched: bool,
}

impl Chunk {
    /// Maps `len` bytes, a whole number of pages, and if possible at `wish`.
    pub(super) fn map(wish: usize, len: usize) -> io::Result<Self> {
        let start = system::map(wish, len)?;
        let range = start..start + len;
        Ok(Self { gaps: Vec::from([range.clone()]), range, free: len, is_patched: false })
    }

    pub(super) fn start(&self) -> usize {
        self.range.start
    }

    pub(super) fn free(&self) -> usize {
        self.free
    }

    /// The first gap that has `len` bytes at a multiple of `grain`, and those bytes.
    pub(super) fn fits(&self, len: usize, grain: usize) -> Option<(usize, Range<usize>)> {
        let starts = self.gaps.iter().map(|gap| gap.start.next_multiple_of(grain));
        let places = starts.map(|start| start..start + len);
        places.enumerate().find(|(index, place)| place.end <= self.gaps[*index].end)
    }

    /// Takes `len` bytes at a multiple of `grain`, if there is room, and writes the code there.
    pub(super) fn add(
        &mut self,
        code: &[u8],
        len: usize,
        grain: usize,
    ) -> Option<io::Result<Range<usize>>> {
        assert!(code.len() <= len);
        let (index, place) = self.fits(len, grain)?;
        let (gap, pages) = (self.gaps[index].clone(), pages_around(&place));
        let is_shared = pages.start < gap.start || gap.end < pages.end;
        self.is_patched |= is_shared;
        // SAFETY: the pages are this chunk's and the place is free. Other code is on them only if they
        // are shared.
        let written = unsafe { system::write(pages, is_shared, place.start, code) };
        Some(written.map(|()| {
            let rest = [gap.start..place.start, place.end..gap.end];
            self.gaps.splice(index..=index, rest.into_iter().filter(|gap| !gap.is_empty()));
            self.free -= len;
            place
        }))
    }

    /// Frees the place, and gives the system the pages that this leaves without code.
    ///
    /// # Safety
    /// [`add`](Self::add) gave the place, and its code is not run any more.
    pub(super) unsafe fn remove(&mut self, place: Range<usize>) {
        let first = self.gaps.partition_point(|gap| gap.end < place.start);
        let end = self.gaps.partition_point(|gap| gap.start <= place.end);
        let gap = self.gaps[first..end].iter().fold(place.clone(), |gap, neighbour| {
            gap.start.min(neighbour.start)..gap.end.max(neighbour.end)
        });
        let (page, around) = (system::page_bytes(), pages_around(&place));
        let empty = around.start.max(gap.start.next_multiple_of(page))
            ..around.end.min(gap.end / page * page);
        if !empty.is_empty() {
            // SAFETY: the pages lie within a gap.
            unsafe { system::discard(empty) };
        }
        self.gaps.splice(first..end, [gap]);
        self.free += place.len();
    }

    /// Makes the chunk one mapping again. If that fails, it is as it was.
    pub(super) fn rejoin(&mut self) {
        if self.is_patched {
            let starts = [self.range.start].into_iter().chain(self.gaps.iter().map(|gap| gap.end));
            let ends = self.gaps.iter().map(|gap| gap.start).chain([self.range.end]);
            let live = starts.zip(ends).map(|(start, end)| start..end);
            // SAFETY: the mapping is this chunk's, and all of its code lies between the gaps.
            self.is_patched = unsafe { system::rejoin(self.range.clone(), live) }.is_err();
        }
    }

    /// Gives the chunk back if it holds code, or if the system refuses.
    pub(super) fn unmap_if_empty(self) -> Result<(), Self> {
        // SAFETY: the mapping is this chunk's, and holds no code.
        if self.free == self.range.len() && unsafe { system::unmap(self.range.clone()) }.is_ok() {
            Ok(())
        } else {
            Err(self)
        }
    }
}

fn pages_around(range: &Range<usize>) -> Range<usize> {
    let page = system::page_bytes();
    range.start / page * page..range.end.next_multiple_of(page)
}
