//! Replaces links by cheaper ones that do the same.

use alloc::vec;
use alloc::vec::Vec;

use super::step::{Plan, Step};
use crate::batch::chain::{Action, Link, Operand, Slot};

pub fn fuse(plan: &mut Plan, slots: usize) {
    let mut uses = vec![0_u32; slots];
    for step in &mut plan.steps {
        step.for_each_slot(|slot, _| uses[slot.index()] += 1);
    }
    let first_scratch = plan.first_scratch();
    let is_read_once = |slot: Slot| slot.index() >= first_scratch && uses[slot.index()] == 2;
    for step in &mut plan.steps {
        if let Step::Chain { links, .. } = step {
            *links = merge(links, is_read_once);
        }
    }
    mark_asides(plan, slots);
}

/// Finds the stores to a scratch column that no other step has. Machine code may leave them out.
fn mark_asides(plan: &mut Plan, slots: usize) {
    let mut steps = vec![(usize::MAX, 0); slots];
    for (at, step) in plan.steps.iter_mut().enumerate() {
        step.for_each_slot(|slot, _| {
            let (first, last) = &mut steps[slot.index()];
            (*first, *last) = (at.min(*first), at);
        });
    }
    let first_scratch = plan.first_scratch();
    for (at, step) in plan.steps.iter_mut().enumerate() {
        let Step::Chain { links, .. } = step else { continue };
        for link in links {
            if let (Action::Store, Operand::Column(slot)) = (link.action, link.operands[0])
                && slot.index() >= first_scratch
                && steps[slot.index()] == (at, at)
            {
                link.action = Action::Aside;
            }
        }
    }
}

fn merge(mut links: &[Link], is_read_once: impl Fn(Slot) -> bool) -> Vec<Link> {
    let mut merged = Vec::with_capacity(links.len());
    while let Some(&first) = links.first() {
        let (link, len) =
            product(links, &is_read_once).or_else(|| pair(links)).unwrap_or((first, 1));
        merged.push(link);
        links = &links[len..];
    }
    merged
}

/// The accumulator is put aside for a product, which is then added to it or taken from it.
fn product(links: &[Link], is_read_once: impl Fn(Slot) -> bool) -> Option<(Link, usize)> {
    let [store, load, multiply, add, ..] = *links else { return None };
    let aside @ Operand::Column(slot) = store.operands[0] else { return None };
    let is_aside = (store.action, load.action) == (Action::Store, Action::Load)
        && add.operands[0] == aside
        && is_read_once(slot);
    let (a, b) = (load.operands[0], multiply.operands[0]);
    let link = match (multiply.action, add.action) {
        _ if !is_aside => return None,
        (Action::Square, Action::Add) => Action::AddSquare.with(a),
        (Action::Square, Action::SubFrom) => Action::SubProduct.with_both(a, a),
        (Action::Mul, Action::Add) => Action::AddProduct.with_both(a, b),
        (Action::Mul, Action::SubFrom) => Action::SubProduct.with_both(a, b),
        _ => return None,
    };
    Some((link, 4))
}

fn pair(links: &[Link]) -> Option<(Link, usize)> {
    let [first, second, ..] = *links else { return None };
    let action = match (first.action, second.action) {
        (Action::Mul, Action::Add) => Action::MulAdd,
        (Action::Lt, Action::Mark) => Action::MarkLt,
        (Action::Le, Action::Mark) => Action::MarkLe,
        (Action::Gt, Action::Mark) => Action::MarkGt,
        (Action::Ge, Action::Mark) => Action::MarkGe,
        _ => return None,
    };
    Some((Link { action, operands: [first.operands[0], second.operands[0]], ..second }, 2))
}
