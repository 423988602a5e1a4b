//! Links as operations on values, so that what a chain puts aside can stay in registers.

use alloc::vec;
use alloc::vec::Vec;

use smallvec::{SmallVec, smallvec};

use expr_core::collections::Map;

use super::encode::{Constant, Packed, Rounding, Source, Test};
use crate::batch::chain::link::{Action, Link, Operand, Slot};

/// The result of the operation with this index.
pub type Value = usize;

#[derive(Clone, Copy)]
pub enum Op {
    /// One number for all rows.
    Broadcast(Source),
    Load(Slot),
    Store(Value, Slot),
    Binary(Packed, Value, Value),
    Sqrt(Value),
    Round(Rounding, Value),
    /// The first value where the condition holds, and else the second.
    Choose(Condition, Value, Value),
    Fail(Condition),
    Mark(Condition),
}

/// That the outcome of `a test b` is as wanted. It is tested at each use, so no mask has to be kept.
#[derive(Clone, Copy)]
pub struct Condition {
    pub test: Test,
    pub wanted: bool,
    a: Value,
    b: Value,
}

impl Op {
    pub fn operands(self) -> SmallVec<[Value; 4]> {
        match self {
            Self::Broadcast(_) | Self::Load(_) => smallvec![],
            Self::Store(a, _) | Self::Sqrt(a) | Self::Round(_, a) => smallvec![a],
            Self::Binary(_, a, b) => smallvec![a, b],
            Self::Choose(Condition { a, b, .. }, then, otherwise) => {
                smallvec![a, b, then, otherwise]
            }
            Self::Fail(Condition { a, b, .. }) | Self::Mark(Condition { a, b, .. }) => {
                smallvec![a, b]
            }
        }
    }
}

/// An operation, and what becomes of its value.
#[derive(Clone, Copy)]
pub struct Entry {
    pub op: Op,
    pub is_needed: bool,
    pub uses: u32,
    pub last_use: usize,
}

const ZERO: Value = Constant::Zero as Value;
const ONE: Value = Constant::One as Value;
const SIGN: Value = Constant::Sign as Value;
const LOWEST: Value = Constant::Lowest as Value;

/// The operations of a chain. A column's value is used again without a load for up to `reach` links.
pub fn lower(links: &[Link], reach: usize) -> Vec<Entry> {
    let mut lowering = Lowering { entries: vec![], columns: Map::new(), reach, time: 0 };
    for constant in Constant::ALL {
        lowering.push(Op::Broadcast(Source::Constant(constant)));
    }
    let mut held = ZERO;
    for link in links {
        held = lowering.link(link, held);
        lowering.time += 1;
    }
    let mut entries = lowering.entries;
    for at in (0..entries.len()).rev() {
        let Entry { op, is_needed: true, .. } = entries[at] else { continue };
        for operand in op.operands() {
            let entry = &mut entries[operand];
            (entry.is_needed, entry.last_use) = (true, entry.last_use.max(at));
            entry.uses += 1;
        }
    }
    entries
}

/// What is known about a column.
#[derive(Clone, Copy)]
struct Column {
    value: Value,
    used_at: usize,
    /// The operation that wrote it, which a load needs.
    store: Option<usize>,
}

struct Lowering {
    entries: Vec<Entry>,
    columns: Map<u32, Column>,
    reach: usize,
    time: usize,
}

impl Lowering {
    /// Gives the accumulator after a link.
    fn link(&mut self, link: &Link, held: Value) -> Value {
        let Link { action, operands: [first, second], wanted } = *link;
        if let (Action::Store | Action::Aside, Operand::Column(slot)) = (action, first) {
            let store = self.push(Op::Store(held, slot));
            self.entries[store].is_needed = action == Action::Store;
            let column = Column { value: held, used_at: self.time, store: Some(store) };
            self.columns.insert(slot.0, column);
            return held;
        }
        let (a, b) = (self.read(first), self.read(second));
        let compare = |test: Test| Condition { test, wanted, a: held, b: a };
        let op = match action {
            Action::Load => return a,
            Action::Store | Action::Aside => return held,
            Action::Add => Op::Binary(Packed::Add, held, a),
            Action::Sub => Op::Binary(Packed::Sub, held, a),
            Action::Mul => Op::Binary(Packed::Mul, held, a),
            Action::Div => Op::Binary(Packed::Div, held, a),
            Action::SubFrom => Op::Binary(Packed::Sub, a, held),
            Action::DivInto => Op::Binary(Packed::Div, a, held),
            Action::Min => self.extreme(Packed::Min, held, a),
            Action::Max => self.extreme(Packed::Max, held, a),
            Action::Lt => Op::Choose(compare(Test::Lt), ONE, ZERO),
            Action::Le => Op::Choose(compare(Test::Le), ONE, ZERO),
            Action::Gt => Op::Choose(compare(Test::Gt), ONE, ZERO),
            Action::Ge => Op::Choose(compare(Test::Ge), ONE, ZERO),
            Action::Eq => Op::Choose(compare(Test::Eq), ONE, ZERO),
            Action::Ne => Op::Choose(compare(Test::Ne), ONE, ZERO),
            Action::And => Op::Choose(self.truth(held, true), self.one_if(a, true), ZERO),
            Action::Or => Op::Choose(self.truth(held, true), ONE, self.one_if(a, true)),
            Action::Xor => {
                Op::Choose(self.truth(held, true), self.one_if(a, false), self.one_if(a, true))
            }
            Action::Square => Op::Binary(Packed::Mul, held, held),
            Action::Abs => Op::Binary(Packed::AndNot, SIGN, held),
            Action::Sqrt => Op::Sqrt(held),
            Action::PowHalf => {
                let is_lowest = Condition { b: LOWEST, ..compare(Test::Eq) };
                let root = self.push(Op::Sqrt(held));
                Op::Binary(Packed::AndNot, SIGN, self.push(Op::Choose(is_lowest, held, root)))
            }
            Action::Floor => Op::Round(Rounding::Down, held),
            Action::Ceil => Op::Round(Rounding::Up, held),
            Action::Trunc => Op::Round(Rounding::TowardZero, held),
            Action::AddSquare => Op::Binary(Packed::Add, held, self.product(a, a)),
            Action::AddProduct => Op::Binary(Packed::Add, held, self.product(a, b)),
            Action::SubProduct => Op::Binary(Packed::Sub, held, self.product(a, b)),
            Action::MulAdd => Op::Binary(Packed::Add, self.product(held, a), b),
            Action::ReplaceIf => Op::Choose(self.truth(a, true), b, held),
            Action::ReplaceUnless => Op::Choose(self.truth(a, true), held, b),
            Action::Fail => Op::Fail(self.truth(held, wanted)),
            Action::Mark => Op::Mark(self.truth(held, wanted)),
            Action::MarkLt => Op::Mark(compare(Test::Lt)),
            Action::MarkLe => Op::Mark(compare(Test::Le)),
            Action::MarkGt => Op::Mark(compare(Test::Gt)),
            Action::MarkGe => Op::Mark(compare(Test::Ge)),
        };
        let value = self.push(op);
        if self.entries[value].is_needed { held } else { value }
    }

    fn push(&mut self, op: Op) -> Value {
        let is_needed = matches!(op, Op::Fail(_) | Op::Mark(_));
        self.entries.push(Entry { op, is_needed, uses: 0, last_use: 0 });
        self.entries.len() - 1
    }

    fn read(&mut self, operand: Operand) -> Value {
        let slot = match operand {
            Operand::Uniform(index) => return self.push(Op::Broadcast(Source::Uniform(index))),
            Operand::Column(slot) => slot,
        };
        let known = self.columns.get(&slot.0).copied();
        let store = known.and_then(|column| column.store);
        let value = match known {
            Some(column) if self.time - column.used_at <= self.reach => column.value,
            _ => {
                store.into_iter().for_each(|store| self.entries[store].is_needed = true);
                self.push(Op::Load(slot))
            }
        };
        self.columns.insert(slot.0, Column { value, used_at: self.time, store });
        value
    }

    fn product(&mut self, a: Value, b: Value) -> Value {
        self.push(Op::Binary(Packed::Mul, a, b))
    }

    /// The instructions give their second operand if either is NaN.
    fn extreme(&mut self, op: Packed, held: Value, a: Value) -> Op {
        let is_nan = Condition { test: Test::Unordered, wanted: true, a, b: a };
        Op::Choose(is_nan, a, self.push(Op::Binary(op, a, held)))
    }

    /// That the truth of a value is as wanted.
    fn truth(&self, value: Value, wanted: bool) -> Condition {
        match self.entries[value].op {
            Op::Choose(inner, ONE, ZERO) => Condition { wanted: inner.wanted == wanted, ..inner },
            _ => Condition { test: Test::Ne, wanted, a: value, b: ZERO },
        }
    }

    fn one_if(&mut self, value: Value, wanted: bool) -> Value {
        self.push(Op::Choose(self.truth(value, wanted), ONE, ZERO))
    }
}
