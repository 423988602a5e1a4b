//! Where the walk is in a function: its open branches and loops, and the values so far.

use alloc::vec;
use alloc::vec::Vec;

use super::options::FIRST_INLINED_BYTE;
use super::output::{Bookmark, Operand};
use crate::ir::{Function, Op, Place, Value};
use crate::report::Span;

/// A function that is being walked.
pub(super) struct Frame<'f> {
    pub(super) function: &'f Function,
    /// The instruction to walk next.
    pub(super) next: usize,
    /// For each `If`, `Else` and `Loop`, the marker that ends its code.
    pub(super) ends: Vec<u32>,
    /// The loops that turned out too long to unroll, by their start.
    pub(super) is_long: Vec<bool>,
    pub(super) scopes: Vec<Scope>,
    /// A jump that the output does not have skips this point.
    pub(super) is_skipping: bool,
    pub(super) values: Vec<Operand>,
    pub(super) placement: Option<Placement>,
}

/// Where the parts of an inlined function are in the output.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub(super) first_scalar: u32,
    pub(super) first_literal: u32,
    pub(super) first_byte: u32,
    pub(super) result: Place,
    pub(super) end: Label,
}

impl<'f> Frame<'f> {
    pub(super) fn new(function: &'f Function, placement: Option<Placement>) -> Self {
        let (mut ends, mut open) = (vec![0; function.code.len()], Vec::new());
        for (value, instruction) in function.live() {
            if matches!(instruction.op, Op::Else | Op::EndIf | Op::EndLoop) {
                open.pop().into_iter().for_each(|start: Value| ends[start.index()] = value.0);
            }
            if matches!(instruction.op, Op::If(_) | Op::Else | Op::Loop(..)) {
                open.push(value);
            }
        }
        Self {
            function,
            next: 0,
            ends,
            is_long: vec![false; function.code.len()],
            scopes: vec![Scope::body()],
            is_skipping: false,
            values: vec![Operand::Value(Value(0)); function.code.len()],
            placement,
        }
    }

    pub(super) fn operand(&self, value: Value) -> Operand {
        self.values[value.index()]
    }

    pub(super) fn scalar(&self, place: Place) -> Place {
        match (place, self.placement) {
            (Place::Local(local), Some(placed)) => Place::Local(placed.first_scalar + local),
            _ => place,
        }
    }

    pub(super) fn span(&self, span: Span) -> Span {
        match self.placement.filter(|_| span.start < FIRST_INLINED_BYTE) {
            Some(placed) => Span::new(span.start + placed.first_byte, span.end + placed.first_byte),
            None => span,
        }
    }

    pub(super) fn scope(&mut self) -> &mut Scope {
        self.scopes.last_mut().expect("the body is open")
    }

    pub(super) fn leave_scope(&mut self) -> Scope {
        self.scopes.pop().expect("the markers are balanced")
    }

    pub(super) fn innermost_loop(&mut self) -> &mut Kind {
        let mut kinds = self.scopes.iter_mut().map(|scope| &mut scope.kind);
        let is_loop = |kind: &&mut Kind| matches!(kind, Kind::Loop { .. } | Kind::Unrolled(_));
        kinds.rfind(is_loop).expect("a loop is open")
    }

    /// The `EndIf` of the conditional that has its `If` or its `Else` at `marker`.
    pub(super) fn end_of_conditional(&self, marker: usize) -> usize {
        let end = self.ends[marker] as usize;
        if self.function.code[end].op == Op::Else { self.ends[end] as usize } else { end }
    }
}

/// A point that is jumped to, by the variable that is true on the way there.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Label(pub(super) Place);

/// An open part of the function that is being walked.
pub(super) struct Scope {
    pub(super) kind: Kind,
    /// How many guards are open in it.
    pub(super) guards: u32,
    /// The labels that something in it has jumped to.
    pub(super) exits: Vec<Label>,
    /// How many conditionals are open in it that the output does not have.
    pub(super) decided: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Body,
    Branch { is_second: bool },
    Loop { has_continue: bool },
    Unrolled(Unrolled),
}

/// An attempt to unroll a loop.
#[derive(Clone, Copy)]
pub(super) struct Unrolled {
    pub(super) start: usize,
    pub(super) end: Label,
    pub(super) next: Label,
    pub(super) rounds: usize,
    /// What to go back to if it fails.
    pub(super) bookmark: Bookmark,
    pub(super) room: usize,
    /// The counts of these at the start of the round.
    pub(super) decisions: u32,
    pub(super) guards: u32,
}

impl Scope {
    pub(super) fn new(kind: Kind) -> Self {
        Self { kind, guards: 0, exits: Vec::new(), decided: 0 }
    }

    pub(super) fn body() -> Self {
        Self::new(Kind::Body)
    }

    pub(super) fn add_exit(&mut self, label: Label) {
        if !self.exits.contains(&label) {
            self.exits.push(label);
        }
    }
}
