//! A model's entries in the order of its text, and where each of them starts.

use alloc::vec::Vec;

use super::entry::Entry;
use crate::collections::MapEach;
use crate::report::Position;

/// Entries keep their numbers: one that is removed leaves an empty one.
#[derive(Clone, Debug, Default)]
pub(super) struct Document {
    entries: Vec<Entry>,
    /// A Fenwick tree of their sizes, so that neither an edit nor a position costs the whole text.
    sums: Vec<Size>,
    removed: usize,
}

/// Bytes and line breaks.
pub(super) type Size = [usize; 2];

fn size_of(entry: &Entry) -> Size {
    [entry.text.len(), Position::of(&entry.text, entry.text.len()).line - 1]
}

fn lowest_bit(number: usize) -> usize {
    number & number.wrapping_neg()
}

impl Document {
    pub(super) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The size of the text before an entry.
    pub(super) fn before(&self, mut number: usize) -> Size {
        let mut size = [0, 0];
        while number > 0 {
            let [bytes, lines] = self.sums[number - 1];
            size = [size[0] + bytes, size[1] + lines];
            number -= lowest_bit(number);
        }
        size
    }

    pub(super) fn bytes(&self) -> usize {
        self.before(self.entries.len())[0]
    }

    /// Appends an entry, and gives its number.
    pub(super) fn push(&mut self, entry: Entry) -> usize {
        let (number, own) = (self.entries.len(), size_of(&entry));
        let (all, outside) =
            (self.before(number), self.before(number + 1 - lowest_bit(number + 1)));
        self.sums.push([0, 1].map_each(|part| own[part] + all[part] - outside[part]));
        self.entries.push(entry);
        number
    }

    /// Takes the entries from `first` on.
    pub(super) fn split_off(&mut self, first: usize) -> Vec<Entry> {
        self.sums.truncate(first);
        self.entries.split_off(first)
    }

    pub(super) fn replace(&mut self, number: usize, entry: Entry) {
        let (old, new) = (size_of(&self.entries[number]), size_of(&entry));
        self.entries[number] = entry;
        let mut covering = number + 1;
        while let Some(sum) = self.sums.get_mut(covering - 1) {
            *sum = [0, 1].map_each(|part| sum[part] + new[part] - old[part]);
            covering += lowest_bit(covering);
        }
    }

    pub(super) fn remove(&mut self, number: usize) {
        self.replace(number, Entry::default());
        self.removed += 1;
    }

    /// Once most entries are removed ones, takes all the others, for the caller to add again.
    pub(super) fn drain_if_sparse(&mut self) -> Option<Vec<Entry>> {
        (2 * self.removed > self.entries.len()).then(|| {
            let mut entries = core::mem::take(self).entries;
            entries.retain(|entry| !entry.text.is_empty());
            entries
        })
    }
}
