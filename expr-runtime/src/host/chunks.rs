//! A growing collection whose clones share their parts.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use expr_core::collections::Map;
use expr_core::names::Names;

/// Parts in order, each but the last more than twice as long as the next.
///
/// It grows in place while nothing shares its last part, so it is usually one part. Otherwise it starts
/// a new part, and merges those of similar length. So if a clone is kept after every addition, all of
/// them together hold each item about log n times.
#[derive(Clone)]
pub(crate) struct Chunks<P>(Vec<Arc<P>>);

pub(crate) trait Part: Clone + Default {
    fn len(&self) -> usize;
    fn append(&mut self, later: &Self);
}

impl<P> Chunks<P> {
    pub(super) const fn new() -> Self {
        Self(Vec::new())
    }

    #[inline]
    pub(super) fn parts(&self) -> impl DoubleEndedIterator<Item = &P> + Clone {
        self.0.iter().map(|part| &**part)
    }
}

impl<P: Part> Chunks<P> {
    pub(crate) fn len(&self) -> usize {
        self.parts().map(P::len).sum()
    }

    /// The part to add to.
    pub(super) fn open(&mut self) -> &mut P {
        if self.0.last_mut().is_none_or(|last| Arc::get_mut(last).is_none()) {
            while let [.., before, last] = &mut self.0[..]
                && before.len() <= 2 * last.len()
            {
                Arc::make_mut(before).append(last);
                self.0.pop();
            }
            self.0.push(Arc::default());
        }
        Arc::make_mut(self.0.last_mut().expect("there is a part"))
    }
}

impl<E> Chunks<Vec<E>> {
    #[inline]
    pub(super) fn get(&self, mut index: usize) -> Option<&E> {
        for part in self.parts() {
            match part.get(index) {
                Some(item) => return Some(item),
                None => index -= part.len(),
            }
        }
        None
    }

    /// The item, unless a clone shares it.
    pub(super) fn get_mut(&mut self, mut index: usize) -> Option<&mut E> {
        for part in &mut self.0 {
            match index.checked_sub(Vec::len(part)) {
                Some(rest) => index = rest,
                None => return Arc::get_mut(part)?.get_mut(index),
            }
        }
        None
    }
}

/// As for [`Names`].
impl Chunks<Names> {
    pub(crate) fn get(&self, mut number: usize) -> &str {
        for part in self.parts() {
            match number.checked_sub(part.len()) {
                Some(rest) => number = rest,
                None => return part.get(number),
            }
        }
        panic!("the name is not in the table")
    }

    #[inline]
    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        let mut before = 0;
        for part in self.parts() {
            match part.find(name) {
                Some(number) => return Some(before + number),
                None => before += part.len(),
            }
        }
        None
    }

    pub(crate) fn similar(&self, name: &str, found: &mut Vec<String>) {
        self.parts().for_each(|part| part.similar(name, found));
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.parts().flat_map(Names::iter)
    }
}

impl Part for Names {
    fn len(&self) -> usize {
        self.len()
    }

    fn append(&mut self, later: &Self) {
        later.iter().for_each(|name| _ = self.push(name));
    }
}

impl<E: Clone> Part for Vec<E> {
    fn len(&self) -> usize {
        self.len()
    }

    fn append(&mut self, later: &Self) {
        self.extend_from_slice(later);
    }
}

impl<E: Clone> Part for Map<usize, E> {
    fn len(&self) -> usize {
        self.len()
    }

    fn append(&mut self, later: &Self) {
        self.extend(later.iter().map(|(key, item)| (*key, item.clone())));
    }
}
