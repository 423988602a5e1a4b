//! An ordered set of names that can be searched with and without regard to case.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use crate::collections::Map;

/// Names, numbered in the order that they were added.
#[derive(Clone, Debug, Default)]
pub struct Names {
    text: String,
    ends: Vec<u32>,
    /// By the name in lower case, then as spelt. It covers the names from `SCANNED` on. A tree,
    /// because a stranger can choose names that collide in a hash table.
    ///
    /// Copies share it until one of them changes.
    index: Option<Arc<Map<(String, String), u32>>>,
    /// The [`signature`] of each name that was ever added, which rules out most others at once.
    signatures: u64,
}

impl Names {
    /// This many names are faster to compare one by one than to index.
    const SCANNED: usize = 16;

    /// An empty set with room for `count` names of `bytes` in all.
    pub fn with_capacity(count: usize, bytes: usize) -> Self {
        Self {
            text: String::with_capacity(bytes),
            ends: Vec::with_capacity(count),
            index: None,
            signatures: 0,
        }
    }

    /// How many names there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are none.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The name with this number.
    #[inline]
    pub fn get(&self, number: usize) -> &str {
        let start = number.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.text[start as usize..self.ends[number] as usize]
    }

    /// All names, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + DoubleEndedIterator + Clone {
        (0..self.len()).map(|number| self.get(number))
    }

    /// Adds a name that is not there yet, and gives its number.
    #[inline]
    pub fn push(&mut self, name: &str) -> usize {
        let number = self.len();
        if number >= Self::SCANNED {
            Arc::make_mut(self.index.get_or_insert_default()).insert(key(name), number as u32);
        }
        self.signatures |= signature(name);
        self.text.push_str(name);
        self.ends.push(self.text.len() as u32);
        number
    }

    /// Keeps the first `count` names.
    pub fn truncate(&mut self, count: usize) {
        for number in count.max(Self::SCANNED)..self.len() {
            let key = key(self.get(number));
            Arc::make_mut(self.index.get_or_insert_default()).remove(&key);
        }
        self.ends.truncate(count);
        self.text.truncate(self.ends.last().map_or(0, |end| *end as usize));
    }

    /// The number of exactly this name.
    #[inline]
    pub fn find(&self, name: &str) -> Option<usize> {
        if self.may_have(name) { self.search(name) } else { None }
    }

    #[inline]
    fn may_have(&self, name: &str) -> bool {
        self.signatures != 0 && self.signatures & signature(name) != 0
    }

    fn search(&self, name: &str) -> Option<usize> {
        let (text, wanted) = (self.text.as_bytes(), name.as_bytes());
        let mut start = 0;
        for (number, end) in self.ends.iter().take(Self::SCANNED).enumerate() {
            let end = *end as usize;
            // Names are short: a loop beats a call to compare memory.
            if end - start == wanted.len()
                && text[start..end].iter().zip(wanted).all(|(a, b)| a == b)
            {
                return Some(number);
            }
            start = end;
        }
        self.index.as_ref()?.get(&key(name)).map(|number| *number as usize)
    }

    /// Adds to `found` the names that equal `name` when case is ignored, until it has two.
    #[inline]
    pub fn similar(&self, name: &str, found: &mut Vec<String>) {
        if self.may_have(name) {
            self.search_similar(name, found);
        }
    }

    fn search_similar(&self, name: &str, found: &mut Vec<String>) {
        let mut add = |candidate: &str| {
            if found.len() < 2 && !found.iter().any(|known| known == candidate) {
                found.push(candidate.into());
            }
        };
        for candidate in self.iter().take(Self::SCANNED) {
            let is_similar = if name.is_ascii() && candidate.is_ascii() {
                name.eq_ignore_ascii_case(candidate)
            } else {
                folded(name).eq(folded(candidate))
            };
            if is_similar {
                add(candidate);
            }
        }
        if let Some(index) = &self.index {
            let wanted: String = folded(name).collect();
            let candidates = index.iter_from(&(wanted.clone(), String::new())).map(|(key, _)| key);
            candidates.take_while(|key| key.0 == wanted).take(2).for_each(|key| add(&key.1));
        }
    }
}

/// One bit, which is the same in every case of letters. A name beyond ASCII has all of them.
#[inline]
fn signature(name: &str) -> u64 {
    match name.as_bytes() {
        [first, ..] if name.is_ascii() => 1 << ((usize::from(first | 0x20) + 27 * name.len()) % 64),
        _ => u64::MAX,
    }
}

fn folded(name: &str) -> impl Iterator<Item = char> {
    name.chars().flat_map(char::to_lowercase)
}

fn key(name: &str) -> (String, String) {
    (folded(name).collect(), name.into())
}
