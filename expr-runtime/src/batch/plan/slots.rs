//! Lets values share scratch columns, so that a block stays in the cache.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::collections::CollectVec;

use super::step::{Loop, Plan, Step};
use crate::batch::chain::Slot;

/// Renumbers the scratch columns of a plan that has this many slots.
pub fn allocate(plan: &mut Plan, slots: usize) {
    let mut allocator = Allocator {
        first_scratch: plan.first_scratch(),
        ends: lifetimes(plan, slots),
        columns: vec![None; slots],
        count: 0,
        free: Vec::new(),
        used: Vec::new(),
        owned: vec![Vec::new()],
        time: 0,
    };
    let (lent, mut origins) = (plan.lent(), Vec::new());
    for step in &mut plan.steps {
        match step {
            Step::Chain { links, is_padded, .. } => {
                *is_padded = true;
                for link in links {
                    link.for_each_slot(|slot, _| {
                        *is_padded &= slot.index() >= lent;
                        allocator.rename(slot);
                    });
                    allocator.tick();
                }
                continue;
            }
            Step::Enter(index) => {
                let Loop { results, origins: slot, .. } = &mut plan.loops[*index];
                results.iter_mut().for_each(|slot| allocator.rename(slot));
                origins.push(*slot);
                allocator.rename(slot);
                allocator.owned.push(Vec::new());
            }
            Step::Repeat(_) => {
                allocator.used.extend(origins.pop());
                allocator.used.extend(allocator.owned.pop().into_iter().flatten());
            }
            _ => step.for_each_slot(|slot, _| allocator.rename(slot)),
        }
        allocator.tick();
        if let Step::Exit(exit) = step {
            exit.live = allocator.live();
        }
    }
    plan.scratch = allocator.count;
}

/// For each slot, the time of its last use. Each link, and each step but a chain, takes one tick.
fn lifetimes(plan: &mut Plan, slots: usize) -> Vec<usize> {
    let (mut starts, mut ends) = (vec![usize::MAX; slots], vec![0; slots]);
    // For each loop whose rounds have begun, when they do, and the earlier slots that they use.
    let mut rounds: Vec<(usize, Vec<Slot>)> = Vec::new();
    let (mut time, mut head) = (0, None);
    for (at, step) in plan.steps.iter_mut().enumerate() {
        if head == Some(at) {
            rounds.push((time, Vec::new()));
        }
        let mut note = |slot: Slot, time: usize| {
            let start = &mut starts[slot.index()];
            (*start, ends[slot.index()]) = (time.min(*start), time);
            if let Some((_, carried)) = rounds.last_mut().filter(|(begin, _)| *start < *begin) {
                carried.push(slot);
            }
        };
        match step {
            Step::Chain { links, .. } => {
                for link in links {
                    link.for_each_slot(|slot, _| note(*slot, time));
                    time += 1;
                }
                continue;
            }
            Step::Enter(index) => {
                let entered = &plan.loops[*index];
                entered.results.iter().for_each(|slot| note(*slot, time));
                head = Some(entered.head);
            }
            Step::Repeat(index) => {
                let carried = rounds.pop().into_iter().flat_map(|(_, carried)| carried);
                carried
                    .chain([plan.loops[*index].origins])
                    .for_each(|slot| ends[slot.index()] = time);
            }
            _ => step.for_each_slot(|slot, _| note(*slot, time)),
        }
        time += 1;
    }
    ends
}

struct Allocator {
    first_scratch: usize,
    ends: Vec<usize>,
    /// The column of each slot, while it has one.
    columns: Vec<Option<Slot>>,
    count: usize,
    free: Vec<Slot>,
    /// The slots that may end in this tick.
    used: Vec<Slot>,
    /// The slots that got a column outside any loop, and in each open one.
    owned: Vec<Vec<Slot>>,
    time: usize,
}

impl Allocator {
    fn rename(&mut self, slot: &mut Slot) {
        if slot.index() < self.first_scratch {
            return;
        }
        self.used.push(*slot);
        *slot = *self.columns[slot.index()].get_or_insert_with(|| {
            self.owned.last_mut().into_iter().for_each(|owned| owned.push(*slot));
            self.free.pop().unwrap_or_else(|| {
                self.count += 1;
                Slot((self.first_scratch + self.count - 1) as u32)
            })
        });
    }

    /// Frees the columns that were used for the last time.
    fn tick(&mut self) {
        for slot in self.used.drain(..).filter(|slot| self.ends[slot.index()] <= self.time) {
            self.free.extend(self.columns[slot.index()].take());
        }
        self.time += 1;
    }

    /// The columns of the innermost loop that are in use.
    fn live(&mut self) -> Vec<Slot> {
        let Some(owned) = self.owned.last_mut() else { return Vec::new() };
        owned.retain(|slot| self.columns[slot.index()].is_some());
        owned.iter().filter_map(|slot| self.columns[slot.index()]).collect_vec()
    }
}
