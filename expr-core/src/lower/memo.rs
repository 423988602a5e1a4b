//! Common subexpressions, and the values that variables are known to hold.

use alloc::vec::Vec;

use super::Builder;
use crate::ir::{Argument, Callee, Literal, Op, Place, Value};

/// Entries of a bucket. In the largest table a full bucket forgets one, which bounds the time on
/// hostile input. A smaller table grows instead, so that its first size changes no program.
const WAYS: usize = 4;
/// A larger table would leave the cache, to merge what is thousands of operations apart.
const MOST_BUCKETS: usize = 1 << 10;

/// Recent instructions by what they compute, and which of them may still be used.
pub(super) struct Memo {
    /// Indices plus one. No two entries have the same key.
    buckets: Vec<[u32; WAYS]>,
    /// The open branches and loops, outermost first.
    regions: Vec<Region>,
    /// What was known about inputs before this position no longer holds.
    inputs_from: u32,
    /// The same for the elements of vectors.
    elements_from: u32,
}

#[derive(Clone, Copy)]
struct Region {
    start: u32,
    /// The start of the innermost loop. Any variable may change before the next round.
    loop_start: u32,
}

impl Memo {
    #[inline]
    pub(super) fn for_source(source: &str) -> Self {
        let buckets = (source.len() / 3).clamp(4, MOST_BUCKETS).next_power_of_two();
        Self {
            buckets: alloc::vec![[0; WAYS]; buckets],
            regions: Vec::new(),
            inputs_from: 0,
            elements_from: 0,
        }
    }

    #[inline]
    pub(super) fn depth(&self) -> u32 {
        self.regions.len() as u32
    }

    #[inline]
    fn bucket(&self, key: (u32, u64)) -> usize {
        let hash = (key.1 ^ u64::from(key.0).rotate_left(23)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((hash >> 48) ^ (hash >> 32)) as usize & (self.buckets.len() - 1)
    }

    #[inline]
    fn loop_start(&self) -> u32 {
        self.regions.last().map_or(0, |region| region.loop_start)
    }

    /// Tracks a marker that ends at `position`.
    pub(super) fn follow(&mut self, marker: Op, position: u32) {
        match marker {
            Op::If(_) => {
                self.regions.push(Region { start: position, loop_start: self.loop_start() })
            }
            Op::Loop(..) => self.regions.push(Region { start: position, loop_start: position }),
            Op::Else | Op::Next => {
                self.regions.last_mut().into_iter().for_each(|region| region.start = position)
            }
            Op::EndIf | Op::EndLoop => drop(self.regions.pop()),
            _ => {}
        }
    }

    pub(super) fn forget_inputs(&mut self, position: u32) {
        self.inputs_from = position;
    }

    pub(super) fn forget_elements(&mut self, position: u32) {
        self.elements_from = position;
    }

    /// Whether the result of `op`, emitted at `position` and `depth`, is available and current.
    #[inline]
    fn holds(&self, op: &Op, position: u32, depth: u32) -> bool {
        let visible = depth == 0
            || self.regions.get(depth as usize - 1).is_some_and(|open| open.start <= position);
        let current_from = match op {
            Op::Load(Place::Input(_)) => self.loop_start().max(self.inputs_from),
            Op::Load(Place::Local(_)) => self.loop_start(),
            Op::Element(..) => self.loop_start().max(self.elements_from),
            _ => 0,
        };
        visible && position >= current_from
    }
}

impl Builder<'_> {
    /// The value of `op`: from an earlier instruction if one still has it, else from a new one.
    #[inline]
    pub(super) fn merge(&mut self, op: Op) -> Value {
        // Whether a variable is known to hold a real number decides the sign of a zero.
        if !(self.settings.optimise || self.settings.complex && matches!(op, Op::Load(_))) {
            return self.emit(op);
        }
        let (bucket, way, found) = self.locate(&op);
        if let Some(position) = found {
            let earlier = &self.function.code[position as usize];
            if self.memo.holds(&op, position, earlier.depth) {
                return if let Op::Store(_, value) = earlier.op { value } else { Value(position) };
            }
        }
        self.memo.buckets[bucket][way] = self.position() + 1;
        self.emit(op)
    }

    /// Emits a store, and notes it for later loads.
    pub(super) fn remember(&mut self, store: Op) {
        let (bucket, way, _) = self.locate(&store);
        self.memo.buckets[bucket][way] = self.position() + 1;
        self.emit(store);
    }

    /// The entry for `op`, and the instruction in it if that has the same key.
    #[inline]
    fn locate(&mut self, op: &Op) -> (usize, usize, Option<u32>) {
        let key = self.key(op);
        let bucket = self.memo.bucket(key);
        let entries = &self.memo.buckets[bucket];
        let mut oldest = 0;
        for (way, entry) in entries.iter().enumerate() {
            let Some(position) = entry.checked_sub(1) else { return (bucket, way, None) };
            let candidate = &self.function.code[position as usize].op;
            if self.key(candidate) == key && self.same_details(op, candidate) {
                return (bucket, way, Some(position));
            }
            if *entry < entries[oldest] {
                oldest = way;
            }
        }
        if self.memo.buckets.len() < MOST_BUCKETS {
            self.grow_and_locate(op)
        } else {
            (bucket, oldest, None)
        }
    }

    #[cold]
    fn grow_and_locate(&mut self, op: &Op) -> (usize, usize, Option<u32>) {
        let larger = alloc::vec![[0; WAYS]; 2 * self.memo.buckets.len()];
        let entries = core::mem::replace(&mut self.memo.buckets, larger).into_iter().flatten();
        for entry in entries.filter(|entry| *entry != 0) {
            let bucket = self.memo.bucket(self.key(&self.function.code[entry as usize - 1].op));
            if let Some(free) = self.memo.buckets[bucket].iter_mut().find(|way| **way == 0) {
                *free = entry;
            }
        }
        self.locate(op)
    }

    /// Equal for instructions that compute the same, and for a load and a store of one variable.
    #[inline]
    fn key(&self, op: &Op) -> (u32, u64) {
        let pair = |a: u32, b: u32| u64::from(a) << 32 | u64::from(b);
        let number = |place: Place| match place {
            Place::Input(index) => index << 1,
            Place::Local(index) => index << 1 | 1,
        };
        match *op {
            Op::Load(place) | Op::Store(place, _) => (1, number(place).into()),
            Op::Literal(literal) => (2, literal.approximate().to_bits()),
            Op::Length(vector) => (3, number(vector).into()),
            Op::Element(vector, index, _) => (4, pair(number(vector), index.0)),
            Op::Power(base, exponent) => (5, pair(base.0, exponent as u32)),
            Op::Select(condition, then, _) => (6, pair(condition.0, then.0)),
            Op::Call(call) => {
                let call = &self.function.calls[call as usize];
                let Callee::Host { index, .. } = call.callee else { return (0, 0) };
                let mix =
                    |hash: u64, value: Value| hash.wrapping_mul(31).wrapping_add(value.0.into());
                (7, call.scalars().fold(index.into(), mix))
            }
            Op::Unary(op, a) => (64 + op as u32, a.0.into()),
            Op::Binary(op, a, b) => (192 + op as u32, pair(a.0, b.0)),
            _ => (0, 0),
        }
    }

    /// Compares what the key leaves out.
    #[inline]
    fn same_details(&self, a: &Op, b: &Op) -> bool {
        let call = |index: &u32| -> (&Callee, &[Argument]) {
            let call = &self.function.calls[*index as usize];
            (&call.callee, &call.arguments)
        };
        match (a, b) {
            (Op::Literal(Literal::Decimal(_, a)), Op::Literal(Literal::Decimal(_, b))) => {
                self.source[a.range()] == self.source[b.range()]
            }
            (Op::Literal(Literal::Exact(_)), Op::Literal(Literal::Exact(_))) => true,
            (Op::Literal(a), Op::Literal(b)) => a == b,
            (Op::Select(.., a), Op::Select(.., b)) => a == b,
            (Op::Call(a), Op::Call(b)) => call(a) == call(b),
            _ => true,
        }
    }
}
