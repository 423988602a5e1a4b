//! The code of one unit: its nodes, and what happens where they stop.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use expr_core::Number;
use expr_core::ir::{Failure, Place};
use expr_core::report::Span;

use super::action::{Action, Effect, Head, fuses};
use super::node::{Detail, Leaf, NO_SLOT, Node, Reading, Run, Writing};
use super::{arithmetic, effects};

/// Nodes call each other, and nothing promises that those calls become jumps. So they are cut into
/// segments, and only an exit leads backwards or to another segment.
pub(super) struct Routine<T> {
    pub(super) nodes: Vec<Node<T, Writing<T>>>,
    pub(super) exits: Vec<Exit<T>>,
    /// How many nodes the first segment has.
    pub(super) first_len: usize,
    /// Its slots: the formula's inputs or the function's parameters, then locals and temporaries.
    pub(super) frame_len: usize,
    /// Whether it has no exit, and no node that needs the machine.
    pub(super) is_bare: bool,
}

impl<T> Default for Routine<T> {
    #[inline]
    fn default() -> Self {
        Self { nodes: Vec::new(), exits: Vec::new(), first_len: 0, frame_len: 0, is_bare: true }
    }
}

pub(super) struct Exit<T> {
    pub(super) reason: Reason<T>,
    /// The nodes that run next, up to the end of their segment.
    pub(super) to: Range<usize>,
    /// The slot for its result.
    pub(super) target: u32,
    pub(super) span: Span,
}

impl<T> Exit<T> {
    pub(super) fn new(reason: Reason<T>, to: usize, span: Span) -> Self {
        Self { reason, to: to..to, target: NO_SLOT, span }
    }
}

pub(super) enum Reason<T> {
    Jump,
    /// A loop goes round again, which counts so many steps.
    Repeat(u32),
    Fail(Failure),
    /// The value that the nodes stopped with is no index of this vector.
    Outside(Place),
    /// The host's function has left an error.
    Stopped,
    /// The inputs are in the formula's frame, which a function reaches through these two.
    LoadInput(u32),
    StoreInput(u32, Leaf<T>),
    /// A call that the machine makes.
    Call(u32, Arguments<T>),
    /// A call of the routine of this unit.
    Invoke(u32, Box<[Leaf<T>]>),
}

/// The scalar arguments of a call.
pub(super) struct Arguments<T> {
    leaves: Box<[Leaf<T>]>,
    /// The first of the slots in which more than three are lined up.
    room: u32,
}

impl<T: Number> Arguments<T> {
    /// `reserve` gives the first of so many slots.
    pub(super) fn new(leaves: Box<[Leaf<T>]>, reserve: impl FnOnce(u32) -> u32) -> Self {
        Self { room: if leaves.len() > 3 { reserve(leaves.len() as u32) } else { 0 }, leaves }
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn pass<R>(&self, frame: &mut [T], call: impl FnOnce(&[T]) -> R) -> R {
        let (one, two, three);
        call(match &*self.leaves {
            [] => &[],
            [a] => {
                one = [a.read(frame)];
                &one
            }
            [a, b] => {
                two = [a.read(frame), b.read(frame)];
                &two
            }
            [a, b, c] => {
                three = [a.read(frame), b.read(frame), c.read(frame)];
                &three
            }
            _ => self.line_up(frame),
        })
    }

    #[inline(never)]
    fn line_up<'f>(&self, frame: &'f mut [T]) -> &'f [T] {
        for (slot, leaf) in (self.room as usize..).zip(&self.leaves) {
            frame[slot] = leaf.read(frame);
        }
        &frame[self.room as usize..][..self.leaves.len()]
    }
}

/// A routine whose nodes are still descriptions, and whose jumps name the nodes that they go to.
pub(super) struct Draft<T> {
    pub(super) nodes: Vec<Node<T, Action>>,
    pub(super) exits: Vec<Exit<T>>,
    /// In the order of their nodes.
    pub(super) details: Vec<Detail<T>>,
    /// Where each segment but the first starts.
    pub(super) cuts: Vec<usize>,
}

impl<T: Number> Draft<T> {
    #[inline]
    pub(super) fn with_capacity(nodes: usize) -> Self {
        Self {
            nodes: Vec::with_capacity(nodes),
            exits: Vec::new(),
            details: Vec::new(),
            cuts: Vec::new(),
        }
    }

    /// Its nodes, which are all arithmetic and store nothing.
    #[inline]
    pub(super) fn into_expression(self) -> Vec<Node<T, Reading<T>>> {
        let finish = |node: Node<T, Action>| {
            let run = reading(node.action);
            node.with_action(Reading(run))
        };
        self.nodes.into_iter().map(finish).collect()
    }

    pub(super) fn into_routine(self, frame_len: usize) -> Routine<T> {
        let Self { mut nodes, mut exits, details, cuts } = self;
        return_early(&mut nodes, &cuts);
        let len = nodes.len();
        let end_of = |at: usize| *cuts.get(cuts.partition_point(|cut| *cut <= at)).unwrap_or(&len);
        let mut is_bare = true;
        for (at, node) in nodes.iter_mut().enumerate() {
            is_bare &= matches!(
                effect(node),
                None | Some(Effect::Jump | Effect::Branch(..) | Effect::Return)
            );
            let Some(to) = destination(node) else { continue };
            node.slots[3] = (to - at - 1) as u32;
            if to >= end_of(at) {
                exits.push(Exit::new(Reason::Jump, to, Span::default()));
                node.exit = exits.len() as u32;
            }
        }
        exits.iter_mut().for_each(|exit| exit.to.end = end_of(exit.to.start));
        let mut details = details.into_iter();
        let finish = |node: Node<T, Action>| {
            let has_detail =
                matches!(effect(&node), Some(Effect::Host(_) | Effect::HasText { .. }));
            let detail = has_detail.then(|| details.next()).flatten().unwrap_or(Detail::None);
            let run = writing(node.action);
            node.with_action(Writing(run, detail))
        };
        let nodes = nodes.into_iter().map(finish).collect();
        Routine {
            nodes,
            first_len: end_of(0),
            frame_len,
            is_bare: is_bare && exits.is_empty(),
            exits,
        }
    }
}

fn effect<T>(node: &Node<T, Action>) -> Option<Effect> {
    if let Head::Effect(effect) = node.action.head { Some(effect) } else { None }
}

/// Where a node of a draft may jump to, other than by an exit.
fn destination<T>(node: &Node<T, Action>) -> Option<usize> {
    let jumps = matches!(
        effect(node),
        Some(Effect::Jump | Effect::Branch(..) | Effect::HasText { jumps: true, .. })
    );
    (jumps && node.exit == 0).then_some(node.slots[3] as usize)
}

/// Turns a jump to a return into a return. One that follows the node with its value is left out, or
/// is never reached, since nodes give the top of the stack when they run out.
fn return_early<T: Number>(nodes: &mut Vec<Node<T, Action>>, cuts: &[usize]) {
    for at in (0..nodes.len()).rev() {
        let to = destination(&nodes[at]).filter(|_| effect(&nodes[at]) == Some(Effect::Jump));
        if let Some(to) = to.filter(|to| effect(&nodes[*to]) == Some(Effect::Return)) {
            nodes[at] = nodes[to].clone();
        }
    }
    let is_redundant = |nodes: &[Node<T, Action>]| match nodes {
        [.., value, end] => {
            effect(end) == Some(Effect::Return)
                && end.slots[0] != NO_SLOT
                && value.target == end.slots[0]
                && effect(value).is_none()
        }
        _ => false,
    };
    let mut last_landing = cuts.last().copied().unwrap_or(0);
    for at in 0..nodes.len() {
        let Some(to) = destination(&nodes[at]) else { continue };
        last_landing = last_landing.max(to);
        let skipped = &nodes[at + 1..to];
        if is_redundant(skipped)
            && skipped[..skipped.len() - 1].iter().all(|it| effect(it).is_none())
        {
            nodes[at].slots[2] = skipped.len() as u32 - 1;
        }
    }
    if is_redundant(nodes) && last_landing + 1 < nodes.len() {
        nodes.pop();
    }
}

/// Picks the code of a node that reads its frame.
#[inline(never)]
fn reading<T: Number>(action: Action) -> Run<T, Reading<T>> {
    if const { fuses::<T>() } {
        return arithmetic::fused::<T, Reading<T>>(action.head, action.links);
    }
    arithmetic::plain::<T, Reading<T>>(action.head, action.links[0])
}

/// Picks the code of a node that may write to its frame.
#[inline(never)]
fn writing<T: Number>(action: Action) -> Run<T, Writing<T>> {
    let Action { head, links } = action;
    if const { fuses::<T>() } {
        return match head {
            Head::Effect(effect) => effects::fused(effect, links[0]),
            _ => arithmetic::fused::<T, Writing<T>>(head, links),
        };
    }
    match head {
        Head::Effect(effect) => effects::plain(effect),
        _ => arithmetic::plain::<T, Writing<T>>(head, links[0]),
    }
}
