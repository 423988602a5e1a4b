//! A stable merge sort.

use alloc::vec::Vec;

/// Sorts the items.
pub fn sort<T: Ord>(items: &mut [T]) {
    let order = sorted(items.len(), &|a, b| items[a] < items[b]);
    permute(order, &mut |a, b| items.swap(a, b));
}

/// Sorts the items by a key. Those with equal keys keep their order.
pub fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    let order = sorted(items.len(), &|a, b| key(&items[a]) < key(&items[b]));
    permute(order, &mut |a, b| items.swap(a, b));
}

/// The positions `0..len` in the order of their items, or none if that is their order now.
fn sorted(len: usize, is_less: &dyn Fn(usize, usize) -> bool) -> Vec<u32> {
    if !(1..len).any(|at| is_less(at, at - 1)) {
        return Vec::new();
    }
    let mut order: Vec<u32> = (0..len as u32).collect();
    let (mut left, mut width) = (Vec::new(), 1);
    while width < len {
        for runs in order.chunks_mut(2 * width) {
            if runs.len() <= width || !is_less(runs[width] as usize, runs[width - 1] as usize) {
                continue;
            }
            left.clear();
            left.extend_from_slice(&runs[..width]);
            let (mut filled, mut right) = (0, width);
            for &item in &left {
                while right < runs.len() && is_less(runs[right] as usize, item as usize) {
                    runs[filled] = runs[right];
                    (filled, right) = (filled + 1, right + 1);
                }
                runs[filled] = item;
                filled += 1;
            }
        }
        width *= 2;
    }
    order
}

/// Moves the item at `order[i]` to `i`, for each `i`.
pub(super) fn permute(mut order: Vec<u32>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..order.len() {
        let mut at = start;
        loop {
            let from = core::mem::replace(&mut order[at], at as u32) as usize;
            if from == start || from == at {
                break;
            }
            swap(at, from);
            at = from;
        }
    }
}
