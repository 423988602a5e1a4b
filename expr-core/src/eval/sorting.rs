//! Sorting and selecting, in a way that can be interrupted.
//!
//! A long vector is partitioned here, until its parts are short enough for the standard library. That
//! is done with or without a deadline, so that equal elements always end in the same order.

use core::cmp::Ordering;
use core::ops::Range;

use super::Fault;
use super::watch::{PIECE, Watch, find, in_pieces};
use crate::number::{Number, ops};

/// An order of numbers by their real parts, with NaN last.
#[derive(Clone, Copy)]
pub(super) struct Sorter<'a> {
    pub(super) is_descending: bool,
    pub(super) watch: Watch<'a>,
}

impl Sorter<'_> {
    pub(super) fn sort<T: Number>(self, items: &mut [T]) -> Result<(), Fault> {
        let is_misplaced = |at: usize| self.compare(&items[at], &items[at + 1]).is_gt();
        if items.len() > PIECE && find(items.len() - 1, self.watch, is_misplaced)?.is_none() {
            return Ok(());
        }
        self.sort_part(items, most_splits(items.len()))
    }

    /// It recurses into the shorter side only, which halves the length each time.
    fn sort_part<T: Number>(self, mut items: &mut [T], mut splits: u32) -> Result<(), Fault> {
        while items.len() > PIECE {
            let placed = self.split(items, &mut splits)?;
            let (before, rest) = items.split_at_mut(placed.start);
            let after = &mut rest[placed.len()..];
            let shorter;
            (shorter, items) =
                if before.len() < after.len() { (before, after) } else { (after, before) };
            self.sort_part(shorter, splits)?;
            (self.watch)()?;
        }
        items.sort_unstable_by(|a, b| self.compare(a, b));
        Ok(())
    }

    /// Moves to `position` the item that sorting would put there.
    pub(super) fn select<T: Number>(self, items: &mut [T], position: usize) -> Result<(), Fault> {
        let (mut part, mut splits) = (0..items.len(), most_splits(items.len()));
        while part.len() > PIECE {
            let placed = self.split(&mut items[part.clone()], &mut splits)?;
            let placed = part.start + placed.start..part.start + placed.end;
            if placed.contains(&position) {
                return Ok(());
            }
            part = if position < placed.start {
                part.start..placed.start
            } else {
                placed.end..part.end
            };
        }
        self.select_at_once(&mut items[part.clone()], position - part.start);
        Ok(())
    }

    fn select_at_once<T: Number>(self, items: &mut [T], position: usize) {
        items.select_nth_unstable_by(position, |a, b| self.compare(a, b));
    }

    /// Partitions the items around a pivot. Gives the range of those that are now in their final
    /// places, which is not empty unless both sides are shorter than the whole.
    fn split<T: Number>(self, items: &mut [T], splits: &mut u32) -> Result<Range<usize>, Fault> {
        (self.watch)()?;
        let len = items.len();
        // Only an input that is made to defeat the choice of pivots runs out of splits.
        let Some(fewer) = splits.checked_sub(1) else {
            self.select_at_once(items, len / 2);
            return Ok(len / 2..len / 2 + 1);
        };
        *splits = fewer;
        let mut sample: [T; 31] = core::array::from_fn(|at| items[len / 31 * at].clone());
        self.select_at_once(&mut sample, 15);
        let less = self.partition(items, &sample[15], Ordering::Less)?;
        // Few lesser items may mean many equal ones.
        let equal = match less < len / 4 {
            true => self.partition(&mut items[less..], &sample[15], Ordering::Equal)?,
            false => 0,
        };
        Ok(less..less + equal)
    }

    /// Moves to the front the items that compare to `pivot` as `wanted`, and counts them.
    fn partition<T: Number>(
        self,
        items: &mut [T],
        pivot: &T,
        wanted: Ordering,
    ) -> Result<usize, Fault> {
        let mut count = 0;
        in_pieces(0..items.len(), self.watch, |piece| {
            for at in piece {
                let is_wanted = self.compare(&items[at], pivot) == wanted;
                items.swap(count, at);
                count += usize::from(is_wanted);
            }
        })?;
        Ok(count)
    }

    #[inline]
    fn compare<T: Number>(self, a: &T, b: &T) -> Ordering {
        match a.real_part().partial_cmp(b.real_part()) {
            Some(order) if self.is_descending => order.reverse(),
            Some(order) => order,
            None => ops::is_nan(a).cmp(&ops::is_nan(b)),
        }
    }
}

fn most_splits(len: usize) -> u32 {
    2 * len.max(1).ilog2()
}
