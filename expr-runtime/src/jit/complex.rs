//! Complex numbers as pairs of floats.
//!
//! The parts of input, local or constant `n` are numbered `2n` and `2n + 1`, as they lie in memory.
//! Arithmetic follows the core's formulas, and calls the definition for operands that they refuse.

use alloc::vec::Vec;
use core::cell::{Cell, RefCell};

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, Block, BlockArg, InstBuilder, MemFlagsData, types};
use expr_core::ir::{Call, Callee, Op, Place, Value};
use expr_core::number::complex::{Pair, Parts, formulas};
use expr_core::number::{Binary, Cost, Unary};

use super::held::Held;
use super::translate::{Translator, WORD};

/// A part that is known to be +0.
const ZERO: Held = Held::Nothing;

impl Translator<'_> {
    /// Emits an instruction that deals in both parts, and gives its real part.
    pub(super) fn complex_instruction(&mut self, value: Value, op: Op) -> Option<Held> {
        let parts_of = |place: Place| match place {
            Place::Input(number) => [0, 1].map(|part| Place::Input(2 * number + part)),
            Place::Local(number) => [0, 1].map(|part| Place::Local(2 * number + part)),
        };
        let [real, imaginary] = match op {
            Op::Constant(index) => {
                let is_real = self.plan.constant_bits[2 * index as usize + 1] == 0;
                [
                    Held::Constant(2 * index),
                    if is_real { ZERO } else { Held::Constant(2 * index + 1) },
                ]
            }
            Op::Load(place) => parts_of(place).map(|part| self.load(part)),
            Op::Store(place, stored) => {
                let [real, imaginary] = parts_of(place);
                self.store(real, stored);
                self.store(imaginary, self.imaginary(stored));
                [ZERO; 2]
            }
            Op::Unary(op, z) => self.complex_unary(op, self.pair(z)),
            Op::Binary(op, z, w) => self.complex_binary(op, self.pair(z), self.pair(w)),
            Op::Power(z, exponent) => self.complex_power(self.pair(z), exponent),
            Op::Select(condition, then, otherwise) => {
                let (truth, then, otherwise) =
                    (Held::Truth(self.truth(condition)), self.pair(then), self.pair(otherwise));
                [0, 1].map(|part| self.select(truth, then[part], otherwise[part]))
            }
            Op::Element(vector, index, _) => {
                let address = self.address(value, vector, index);
                self.load_pair(address, 0)
            }
            Op::SetElement(vector, index, element, _) => {
                let address = self.address(value, vector, index);
                self.store_pair(self.pair(element), address, 0);
                [ZERO; 2]
            }
            Op::Call(index) => self.complex_call(value, index),
            Op::Return(result) => {
                self.store_pair(self.pair(result), self.out, 0);
                return None;
            }
            _ => return None,
        };
        let at = self.imaginary(value).index();
        self.values[at] = imaginary;
        Some(real)
    }

    /// Where the imaginary part of a value is held: after all the real parts.
    pub(super) fn imaginary(&self, value: Value) -> Value {
        Value(value.0 + self.facts.function.code.len() as u32)
    }

    fn pair(&self, value: Value) -> Pair<Held> {
        [value, self.imaginary(value)].map(|part| self.values[part.index()])
    }

    pub(super) fn complex_truth(&mut self, value: Value) -> clif::Value {
        let either = match self.pair(value) {
            [real, Held::Nothing] => real,
            [real, imaginary] => self.binary(Binary::Or, real, imaginary),
        };
        self.truth_of(either)
    }

    fn load_pair(&mut self, address: clif::Value, position: usize) -> Pair<Held> {
        let (number, flags) = (self.plan.number, MemFlagsData::new().with_notrap());
        [0, 1].map(|part| {
            let offset = (2 * position + part) as i32 * number.bytes() as i32;
            Held::Float(self.builder.ins().load(number, flags, address, offset))
        })
    }

    /// In one store, since a load of the whole number would have to wait for two.
    fn store_pair(&mut self, z: Pair<Held>, address: clif::Value, position: usize) {
        let [real, imaginary] = z.map(|part| self.float_of(part));
        let is_double = self.plan.number == types::F64;
        let both =
            self.builder.ins().splat(if is_double { types::F64X2 } else { types::F32X4 }, real);
        let mut both = self.builder.ins().insertlane(both, imaginary, 1);
        if !is_double {
            let flags = MemFlagsData::new().with_endianness(clif::Endianness::Little);
            both = self.builder.ins().bitcast(types::F64X2, flags, both);
            both = self.builder.ins().extractlane(both, 0);
        }
        let offset = position as i32 * self.plan.element_bytes() as i32;
        self.builder.ins().store(MemFlagsData::new().with_notrap(), both, address, offset);
    }

    /// Puts numbers on the stack, where a callee then leaves its result in the place of the first.
    fn spill_pairs(&mut self, numbers: &[Pair<Held>]) -> clif::StackSlot {
        let slot = self.spill_slot(numbers.len() as u32 * self.plan.element_bytes());
        let address = self.builder.ins().stack_addr(WORD, slot, 0);
        numbers.iter().enumerate().for_each(|(at, z)| self.store_pair(*z, address, at));
        slot
    }

    fn spilled_result(&mut self, slot: clif::StackSlot) -> Pair<Held> {
        let address = self.builder.ins().stack_addr(WORD, slot, 0);
        self.load_pair(address, 0)
    }

    fn call_definition(&mut self, definition: usize, operands: &[Pair<Held>]) -> Pair<Held> {
        let slot = self.spill_pairs(operands);
        let address = self.builder.ins().stack_addr(WORD, slot, 0);
        self.call_rust(definition, &[address], None);
        self.spilled_result(slot)
    }

    fn complex_call(&mut self, site: Value, index: u32) -> Pair<Held> {
        let call: &Call = &self.facts.function.calls[index as usize];
        if let Some(truth) = self.inline_comparison(call) {
            return [truth, ZERO];
        }
        let scalars: Vec<Pair<Held>> = call.scalars().map(|scalar| self.pair(scalar)).collect();
        let Callee::Function(function) = call.callee else {
            let slot = self.spill_pairs(&scalars);
            let spilled = (self.builder.ins().stack_addr(WORD, slot, 0), self.word(scalars.len()));
            self.call_machine(index, spilled);
            self.finish_call(site, call);
            return self.spilled_result(slot);
        };
        let slot = self.spill_pairs(&[]);
        self.invoke(site, function as usize + 1, |translator, arguments| {
            arguments.push(translator.builder.ins().stack_addr(WORD, slot, 0));
            arguments.extend(scalars.iter().flatten().map(|part| translator.float_of(*part)));
        });
        self.spilled_result(slot)
    }

    fn complex_unary(&mut self, op: Unary, z: Pair<Held>) -> Pair<Held> {
        let definition = (self.plan.complex_unary)(op);
        self.follow(op.cost(), definition, &[z], |code| formulas::unary(code, op, z))
    }

    fn complex_binary(&mut self, op: Binary, z: Pair<Held>, w: Pair<Held>) -> Pair<Held> {
        let definition = (self.plan.complex_binary)(op);
        self.follow(op.cost(), definition, &[z, w], |code| formulas::binary(code, op, z, w))
    }

    fn complex_power(&mut self, z: Pair<Held>, exponent: i8) -> Pair<Held> {
        let product = formulas::product(&Code::new(self), z, exponent.unsigned_abs().into());
        if exponent > 0 {
            return product;
        }
        let one = Held::Float(self.float_constant(1.0));
        self.complex_binary(Binary::Div, [one, ZERO], product)
    }

    /// Emits a formula, and a call of the definition for where its requirements are not met. One that
    /// would call the maths library anyway is only that call.
    fn follow(
        &mut self,
        cost: Cost,
        definition: usize,
        operands: &[Pair<Held>],
        formula: impl FnOnce(&Code<'_, '_>) -> Option<Pair<Held>>,
    ) -> Pair<Held> {
        let code = Code::new(self);
        let usual = if cost == Cost::Library { None } else { formula(&code) };
        let (usual, rare) = match (usual, code.rare.get()) {
            (None, _) => return self.call_definition(definition, operands),
            (Some(usual), None) => return usual,
            (Some(usual), Some(rare)) => (usual, rare),
        };
        let (end, results) = self.meeting_point();
        self.go_to(end, usual);
        self.enter(rare);
        let unusual = self.call_definition(definition, operands);
        self.go_to(end, unusual);
        self.enter(end);
        results
    }

    /// A block that takes numbers.
    fn meeting_point<const N: usize>(&mut self) -> (Block, [Held; N]) {
        let block = self.builder.create_block();
        (
            block,
            [(); N].map(|()| Held::Float(self.builder.append_block_param(block, self.plan.number))),
        )
    }

    fn go_to<const N: usize>(&mut self, block: Block, numbers: [Held; N]) {
        let arguments = numbers.map(|number| BlockArg::Value(self.float_of(number)));
        self.builder.ins().jump(block, &arguments);
    }
}

/// Emits the real arithmetic of one complex operation.
struct Code<'t, 'a> {
    translator: RefCell<&'t mut Translator<'a>>,
    /// Where it goes on if a requirement is not met.
    rare: Cell<Option<Block>>,
}

impl<'t, 'a> Code<'t, 'a> {
    fn new(translator: &'t mut Translator<'a>) -> Self {
        Self { translator: RefCell::new(translator), rare: Cell::new(None) }
    }

    fn leave_if(&self, unusual: clif::Value) {
        let translator = &mut **self.translator.borrow_mut();
        let rare = self.rare.get().unwrap_or_else(|| translator.builder.create_block());
        self.rare.set(Some(rare));
        translator.builder.set_cold_block(rare);
        let rest = translator.builder.create_block();
        translator.builder.ins().brif(unusual, rare, &[], rest, &[]);
        translator.enter(rest);
    }
}

impl Parts for Code<'_, '_> {
    type Value = Held;

    fn is_single(&self) -> bool {
        self.translator.borrow().plan.number == types::F32
    }

    fn number(&self, value: f64) -> Held {
        if value.to_bits() == 0 {
            return ZERO;
        }
        Held::Float(self.translator.borrow_mut().float_constant(value))
    }

    fn unary(&self, op: Unary, a: Held) -> Held {
        self.translator.borrow_mut().unary(op, a)
    }

    fn binary(&self, op: Binary, a: Held, b: Held) -> Held {
        let translator = &mut **self.translator.borrow_mut();
        let is_minus_zero =
            |index: u32| translator.plan.constants[index as usize].to_bits() == 1 << 63;
        match (op, a, b) {
            (Binary::Sub, _, Held::Nothing)
            | (Binary::Add | Binary::Ne, Held::Nothing, Held::Nothing) => a,
            (Binary::Add, _, Held::Constant(index)) if is_minus_zero(index) => a,
            (Binary::Or, _, Held::Nothing) => Held::Truth(translator.truth_of(a)),
            _ => translator.binary(op, a, b),
        }
    }

    fn select(&self, truth: Held, then: Held, otherwise: Held) -> Held {
        self.translator.borrow_mut().select(truth, then, otherwise)
    }

    fn signed(&self, size: Held, sign: Held) -> Held {
        let translator = &mut **self.translator.borrow_mut();
        let [size, sign] = [size, sign].map(|number| translator.float_of(number));
        Held::Float(translator.builder.ins().fcopysign(size, sign))
    }

    fn choose<const N: usize>(
        &self,
        truth: Held,
        then: impl FnOnce() -> Option<[Held; N]>,
        otherwise: impl FnOnce() -> Option<[Held; N]>,
    ) -> Option<[Held; N]> {
        let (first, (end, results)) = {
            let translator = &mut **self.translator.borrow_mut();
            let [first, second] = [(); 2].map(|()| translator.builder.create_block());
            let truth = translator.truth_of(truth);
            // The formulas have the special case first.
            translator.builder.set_cold_block(first);
            translator.builder.ins().brif(truth, first, &[], second, &[]);
            translator.enter(second);
            (first, translator.meeting_point())
        };
        let finish = |numbers: [Held; N], next: Block| {
            let translator = &mut **self.translator.borrow_mut();
            translator.go_to(end, numbers);
            translator.enter(next);
        };
        finish(otherwise()?, first);
        finish(then()?, end);
        Some(results)
    }

    fn require(&self, truth: Held) -> Option<()> {
        let truth = self.translator.borrow_mut().truth_of(truth);
        let unusual = self.translator.borrow_mut().negated(truth);
        self.leave_if(unusual);
        Some(())
    }

    /// Positive floats are in the order of their bits, so one comparison of integers tests both ends.
    fn require_from(&self, least: f64, value: Held) -> Option<()> {
        let [least, end] = [least, f64::INFINITY].map(|bound| match self.is_single() {
            true => i64::from((bound as f32).to_bits()),
            false => bound.to_bits() as i64,
        });
        let unusual = {
            let translator = &mut **self.translator.borrow_mut();
            let (value, bits) = (translator.float_of(value), translator.plan.number.as_int());
            let value = translator.builder.ins().bitcast(bits, MemFlagsData::new(), value);
            let above = translator.builder.ins().iadd_imm_s(value, -least);
            translator.builder.ins().icmp_imm_u(
                IntCC::UnsignedGreaterThanOrEqual,
                above,
                end - least,
            )
        };
        self.leave_if(unusual);
        Some(())
    }

    fn nested(&self, op: Unary, z: Pair<Held>) -> Option<Pair<Held>> {
        formulas::unary(self, op, z)
    }
}
