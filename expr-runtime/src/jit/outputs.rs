//! Writing the outputs of a system or a Jacobian to the caller's buffer.
//!
//! Each is written as soon as it is known, which frees its register. Neighbours that are computed
//! alike, as the equations of a stencil are, share the lanes of a vector.

use alloc::vec::Vec;

use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use expr_core::collections::Set;
use expr_core::ir::{Op, Place, Value};
use expr_core::number::Binary;

use super::translate::Translator;

const VECTOR_BYTES: u32 = 16;
/// Below this, what is computed alike is gathered instead.
const DEEPEST: u32 = 12;

/// One value for each lane of a vector, or a single one.
type Group = smallvec::SmallVec<[Value; 4]>;

/// A store that is still to be made.
pub(super) struct Output {
    /// The last of the values.
    pub(super) ready_at: Value,
    position: u32,
    values: Group,
}

/// How a group gets into a vector.
enum Packing {
    Operation(Binary, [Group; 2]),
    Constants,
    /// Inputs that follow each other, from this one on.
    Inputs(u32),
    Same,
    Gathered,
}

impl Translator<'_> {
    /// The stores of the outputs that the piece computes, the first to make at the end.
    pub(super) fn plan_outputs(&mut self) -> Vec<Output> {
        /// Values that are further apart would hold their registers for too long.
        const NEAR: u32 = 200;
        let all = if self.unit == 0 { &self.plan.written_outputs[..] } else { &[] };
        let [start, end] = [self.range.start, self.range.end]
            .map(|bound| all.partition_point(|(value, _)| value.index() < bound));
        let mut own = all[start..end].to_vec();
        own.sort_unstable_by_key(|(_, position)| *position);
        let lanes = (VECTOR_BYTES / self.plan.number.bytes()) as usize;
        let (mut outputs, mut at) = (Vec::new(), 0);
        while let Some(&(first, position)) = own.get(at) {
            let group = own.get(at..at + lanes).filter(|group| {
                let are_neighbours = (group[lanes - 1].1 - position) as usize == lanes - 1;
                are_neighbours && group.iter().all(|(value, _)| value.0.abs_diff(first.0) < NEAR)
            });
            let group = group.map(|group| group.iter().map(|(value, _)| *value).collect::<Group>());
            let values = group.filter(|group| self.saving(group, DEEPEST) > 0);
            let values = values.unwrap_or_else(|| Group::from_slice(&[first]));
            at += values.len();
            let ready_at = values.iter().copied().fold(first, Value::max);
            outputs.push(Output { ready_at, position, values });
        }
        outputs
            .sort_unstable_by_key(|output| core::cmp::Reverse((output.ready_at, output.position)));
        outputs
    }

    /// The instructions that these outputs compute in vectors, and that need no scalar code.
    pub(super) fn packed_values(&self, outputs: &[Output]) -> Set<Value> {
        let groups = outputs.iter().filter(|output| output.values.len() > 1);
        let mut waiting: Vec<_> = groups.map(|output| (output.values.clone(), DEEPEST)).collect();
        let mut packed = Set::new();
        while let Some((group, depth)) = waiting.pop() {
            if let Packing::Operation(_, sides) = self.packing(&group, depth) {
                packed.extend(group);
                waiting.extend(sides.map(|side| (side, depth - 1)));
            }
        }
        packed
    }

    pub(super) fn write_output(&mut self, output: &Output) {
        let written = match output.values[..] {
            [only] => self.float(only),
            _ => self.pack(&output.values, DEEPEST),
        };
        if output.values.iter().any(|value| self.constant_bits_of(*value).is_none()) {
            self.note_output(written);
        }
        let offset = (output.position * self.plan.number.bytes()) as i32;
        self.builder.ins().store(MemFlagsData::new().with_notrap(), written, self.out, offset);
    }

    fn constant_bits_of(&self, value: Value) -> Option<u64> {
        let Op::Constant(index) = self.facts.function.op(value) else { return None };
        Some(self.plan.constant_bits[index as usize])
    }

    /// Sets all outputs to zero at once, if the plan leaves some to that.
    pub(super) fn clear_outputs(&mut self) {
        /// # Safety
        /// `out` is valid for writing `bytes` bytes.
        unsafe extern "C" fn clear(out: *mut u8, bytes: usize) {
            // SAFETY: `out` is valid for writing `bytes` bytes.
            unsafe { out.write_bytes(0, bytes) }
        }
        let count = self.plan.outputs.map_or(0, |call| call.arguments.len());
        if self.unit == 0 && self.plan.written_outputs.len() < count {
            let bytes = self.word(count * self.plan.number.bytes() as usize);
            self.call_rust((clear as *const ()).expose_provenance(), &[self.out, bytes], None);
        }
    }

    fn packing(&self, group: &[Value], depth: u32) -> Packing {
        use Binary::{Add, Div, Mul, Sub};
        let function = self.facts.function;
        let is_input = |value: Value, input: u32| {
            function.op(value) == Op::Load(Place::Input(input))
                && !self.plan.assigned.contains(&input)
        };
        match function.op(group[0]) {
            _ if group.iter().all(|value| self.constant_bits_of(*value).is_some()) => {
                Packing::Constants
            }
            _ if group.iter().all(|value| *value == group[0]) => Packing::Same,
            Op::Load(Place::Input(first))
                if group.iter().zip(first..).all(|(value, input)| is_input(*value, input)) =>
            {
                Packing::Inputs(first)
            }
            Op::Binary(op @ (Add | Sub | Mul | Div), ..) if depth > 0 => {
                let operands = |value: &Value| match function.op(*value) {
                    Op::Binary(own, a, b)
                        if own == op
                            && function.code[value.index()].uses == 1
                            && self.range.contains(&value.index()) =>
                    {
                        Some((a, b))
                    }
                    _ => None,
                };
                let sides: Option<(Group, Group)> = group.iter().map(operands).collect();
                sides.map_or(Packing::Gathered, |sides| Packing::Operation(op, sides.into()))
            }
            _ => Packing::Gathered,
        }
    }

    /// Roughly how many instructions fewer the group takes as a vector.
    fn saving(&self, group: &[Value], depth: u32) -> i32 {
        let others = group.len() as i32 - 1;
        match self.packing(group, depth) {
            Packing::Operation(op, sides) => {
                let own = if op == Binary::Div { 4 * others } else { others };
                sides.iter().map(|side| self.saving(side, depth - 1)).sum::<i32>() + own
            }
            Packing::Constants | Packing::Inputs(_) => others,
            Packing::Same => -1,
            Packing::Gathered => -1 - 2 * others,
        }
    }

    pub(super) fn pack(&mut self, group: &[Value], depth: u32) -> clif::Value {
        let (number, vector) = (self.plan.number, self.vector_type());
        match self.packing(group, depth) {
            Packing::Operation(op, sides) => {
                let [a, b] = sides.map(|side| self.pack(&side, depth - 1));
                let ins = self.builder.ins();
                match op {
                    Binary::Add => ins.fadd(a, b),
                    Binary::Sub => ins.fsub(a, b),
                    Binary::Mul => ins.fmul(a, b),
                    _ => ins.fdiv(a, b),
                }
            }
            Packing::Constants => {
                let lanes = group.iter().rev().filter_map(|value| self.constant_bits_of(*value));
                let bits =
                    lanes.fold(0_u128, |high, lane| high << number.bits() | u128::from(lane));
                let bytes = self.builder.func.dfg.constants.insert(bits.to_le_bytes()[..].into());
                self.builder.ins().vconst(vector, bytes)
            }
            Packing::Inputs(first) => {
                let fixed = MemFlagsData::new().with_notrap().with_readonly().with_can_move();
                self.builder.ins().load(vector, fixed, self.inputs, (first * number.bytes()) as i32)
            }
            Packing::Same | Packing::Gathered => {
                let first = self.float(group[0]);
                let mut packed = self.builder.ins().splat(vector, first);
                for (lane, value) in (0..).zip(group).filter(|(_, value)| **value != group[0]) {
                    let element = self.float(*value);
                    packed = self.builder.ins().insertlane(packed, element, lane);
                }
                packed
            }
        }
    }

    pub(super) fn vector_type(&self) -> clif::Type {
        if self.plan.number == clif::types::F64 { clif::types::F64X2 } else { clif::types::F32X4 }
    }
}
