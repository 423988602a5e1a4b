use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::cell::Cell;
use core::cmp::Ordering;

use super::{CollectVec, Map, MapEach, sort_by_key};

fn random_below(mut state: u64) -> impl FnMut(u64) -> u64 {
    move |bound| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) % bound
    }
}

#[test]
fn collecting_and_mapping_keep_the_order() {
    assert_eq!((0..9).filter(|n| n % 4 == 0).collect_vec(), [0, 4, 8]);
    let mut sum = 0;
    let sums = [1, 10, 100].map_each(|n| {
        sum += n;
        sum
    });
    assert_eq!(sums, [1, 11, 111]);
}

#[test]
fn a_map_does_what_the_standard_one_does() {
    for keys in [2, 9, 200] {
        let mut below = random_below(keys);
        let (mut ours, mut theirs) = (Map::new(), BTreeMap::new());
        for step in 0..3000 {
            let key = below(keys);
            match below(10) {
                0 | 1 => assert_eq!(ours.pop_last(), theirs.pop_last()),
                2 | 3 => assert_eq!(ours.remove(&key), theirs.remove(&key)),
                4 => assert_eq!(ours.get_or_default(key), theirs.entry(key).or_default()),
                _ => assert_eq!(ours.insert(key, step), theirs.insert(key, step)),
            }
            let key = below(keys + 1);
            assert_eq!(ours.get(&key), theirs.get(&key));
            assert!(ours.iter_from(&key).eq(theirs.range(key..)));
            assert!(ours.iter_before(&key).rev().eq(theirs.range(..key).rev()));
            assert!(ours.iter().rev().eq(theirs.iter().rev()));
            assert!(ours.clone().into_iter().eq(theirs.clone()));
        }
    }
}

#[test]
fn a_search_stays_short_in_any_order_of_edits() {
    #[derive(PartialEq, Eq)]
    struct Counted<'a>(u64, &'a Cell<u32>);
    impl Ord for Counted<'_> {
        fn cmp(&self, other: &Self) -> Ordering {
            self.1.set(self.1.get() + 1);
            self.0.cmp(&other.0)
        }
    }
    impl PartialOrd for Counted<'_> {
        fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
            Some(self.cmp(other))
        }
    }
    let orders: [fn(u64) -> u64; 3] = [|i| i, |i| 4095 - i, |i| i * 2731 % 4096];
    for order in orders {
        let comparisons = Cell::new(0);
        let mut map: Map<_, _> = (0..4096).map(|i| (Counted(order(i), &comparisons), ())).collect();
        for key in (0..4096).map(order).filter(|key: &u64| key.count_ones() > 2) {
            map.remove(&Counted(key, &comparisons));
        }
        for key in 0..4096 {
            comparisons.set(0);
            assert_eq!(map.contains_key(&Counted(key, &comparisons)), key.count_ones() <= 2);
            // No AVL tree of 79 nodes is taller.
            assert!(comparisons.get() <= 8);
        }
    }
}

#[test]
fn sorting_is_stable() {
    let mut below = random_below(1);
    for len in 0..100 {
        let mut ours: Vec<_> = (0..len).map(|position| (below(12), position)).collect();
        let mut theirs = ours.clone();
        sort_by_key(&mut ours, |item| item.0);
        theirs.sort_by_key(|item| item.0);
        assert_eq!(ours, theirs);
    }
}
