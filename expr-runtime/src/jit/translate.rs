//! The translator, and its walk over the instructions of one piece of machine code.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::ops::Range;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    self as clif, Block, InstBuilder, MemFlagsData, Signature, StackSlot, StackSlotData,
    StackSlotKind, types,
};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use expr_core::collections::{Map, Set};
use expr_core::ir::{Callee, Instruction, Op, Value};
use expr_core::number::Precision;
use expr_core::passes::{Facts, Integers};

use super::held::{Held, Home, ResultSums, Values};
use super::plan::{Piece, Plan, Routine, has_loop};
use super::split::Status;
use super::views::Views;

/// Addresses, counters and integers. Only 64-bit targets are supported.
pub(super) const WORD: clif::Type = types::I64;

/// Builds one piece of the program in `target`.
pub(super) fn piece(
    plan: &Plan<'_>,
    piece: usize,
    isa: &dyn TargetIsa,
    target: &mut clif::Function,
    scratch: &mut FunctionBuilderContext,
) {
    let convention = isa.default_call_conv();
    target.signature = plan.signature(piece, convention);
    let mut builder = FunctionBuilder::new(target, scratch);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    builder.seal_block(entry);
    let arguments = builder.block_params(entry).to_vec();
    let piece = plan.piece(piece);
    let (routine, range) = match piece {
        Piece::Entry(routine) if routine.split.is_none() => {
            (routine, 0..routine.function.code.len())
        }
        Piece::Entry(routine) => (routine, 0..0),
        Piece::Part(routine, range) => (routine, range.clone()),
        Piece::Refuel => (&plan.routines[0], 0..0),
    };
    // A piece that needs fewer takes only the first few, and the last of those for its outputs.
    let words = arguments.iter().take_while(|it| builder.func.dfg.value_type(**it) == WORD).count();
    let word = |at: usize| arguments[at.min(words - 1)];
    let function = &*routine.function;
    let others = routine.split.as_ref().map_or(&[][..], |split| &split.values);
    // A limit of days of work stands in for none.
    let most_steps = (plan.limits.steps.min(1 << 50) + plan.instructions as u64) as f64;
    let precision = if plan.number == types::F64 { Precision::Double } else { Precision::Single };
    let mut translator = Translator {
        plan,
        facts: Facts {
            function,
            constants: &plan.constants,
            precision,
            most_steps,
            has_bit_operations: true,
        },
        routine,
        unit: routine.unit,
        is_part: matches!(piece, Piece::Part(..)),
        builder,
        convention,
        rounds: cfg!(target_arch = "aarch64") || isa.has_round(),
        inputs: word(0),
        context: word(1),
        parked_context: None,
        depth: word(2),
        out: word(3),
        given_views: word(4),
        shared: word(5),
        values: Values::new(range.clone(), function.code.len(), plan.parts, others),
        range,
        early: Set::new(),
        next_gathering: None,
        sums: ResultSums::default(),
        retry: None,
        integers: Integers::default(),
        whole_inputs: Map::new(),
        locals: Map::new(),
        has_locals_in_registers: true,
        assigned: Vec::new(),
        views: Views::default(),
        fuel: None,

        spill: None,
        signatures: Vec::new(),
        failed: None,
        bail: None,
        conditionals: Vec::new(),
        loops: Vec::new(),
    };
    match piece {
        Piece::Entry(_) => translator.entry(&arguments[words..]),
        Piece::Part(..) => translator.instructions(&[]),
        Piece::Refuel => {
            translator.call_rust(plan.callbacks.refuel, &arguments, None);
            translator.builder.ins().return_(&[]);
        }
    }
    translator.finish_failures();
    translator.finish_retry(&arguments);
    translator.builder.seal_all_blocks();
    translator.builder.finalize(isa.frontend_config());
}

pub(super) struct OpenLoop {
    /// Its `Loop` inpub(super) struction.
    pub(super) start: Value,
    pub(super) steps: u32,
    pub(super) head: Block,
    pub(super) next: Option<Block>,
    pub(super) exit: Block,
}

pub(super) struct Translator<'a> {
    pub(super) plan: &'a Plan<'a>,
    pub(super) facts: Facts<'a>,
    pub(super) routine: &'a Routine<'a>,
    pub(super) unit: usize,
    /// The instructions that it translates, which are not all if it `is_part` of a long unit.
    pub(super) range: Range<usize>,
    pub(super) is_part: bool,
    pub(super) builder: FunctionBuilder<'a>,
    pub(super) convention: CallConv,
    /// Whether the processor has instructions for `floor` and the like.
    pub(super) rounds: bool,
    pub(super) inputs: clif::Value,
    context: clif::Value,
    /// Where the context is kept in a function with loops, which seldom need it but do need registers.
    parked_context: Option<StackSlot>,
    pub(super) depth: clif::Value,
    pub(super) out: clif::Value,
    pub(super) given_views: clif::Value,
    /// The memory that the parts of a long unit share.
    pub(super) shared: clif::Value,
    pub(super) values: Values<'a>,
    /// The values that were computed ahead of their turn, for a vector call.
    pub(super) early: Set<Value>,
    /// Where it may next look ahead for such calls, if anywhere. The gaps keep the time linear.
    pub(super) next_gathering: Option<usize>,
    pub(super) sums: ResultSums,
    /// Goes to the routine's fallback.
    pub(super) retry: Option<Block>,
    pub(super) integers: Integers,
    /// The inputs that `integers` assumes, converted.
    pub(super) whole_inputs: Map<u32, clif::Value>,
    pub(super) locals: Map<u32, Home>,
    pub(super) has_locals_in_registers: bool,
    /// Copies in registers of the inputs that loops may assign.
    pub(super) assigned: Vec<(u32, Variable)>,
    pub(super) views: Views,
    /// The fuel, in a function that has loops. Otherwise it stays in the context.
    pub(super) fuel: Option<Variable>,

    /// Room for the scalar arguments of a call, and its size.
    pub(super) spill: Option<(StackSlot, u32)>,
    pub(super) signatures: Vec<(Signature, clif::SigRef)>,
    /// Records a failure, given its site, an index and a size.
    pub(super) failed: Option<Block>,
    /// Returns at once, after a failure that is already recorded.
    pub(super) bail: Option<Block>,
    /// For each open conditional, the block that its current branch skips to.
    pub(super) conditionals: Vec<Block>,
    pub(super) loops: Vec<OpenLoop>,
}

impl Translator<'_> {
    /// Up to this many variables times instructions, variables go in registers.
    const REGISTER_BUDGET: usize = 4_000_000;
    /// A value that is needed this many instructions later, as on the way back of a gradient, goes to
    /// the stack at once. Cranelift takes quadratic time to find that out for thousands of them.
    const FAR: u32 = 256;
    /// For this many instructions it stays in its register too.
    const NEAR: u32 = 24;

    /// The function that a unit is called by.
    fn entry(&mut self, parameters: &[clif::Value]) {
        self.clear_outputs();
        match &self.routine.split {
            Some(split) => self.call_parts(split, parameters),
            None => self.instructions(parameters),
        }
    }

    fn instructions(&mut self, parameters: &[clif::Value]) {
        if self.has_loop() {
            self.prepare_loops();
        }
        self.open_views();
        if self.has_loop() && self.plan.parts == 1 && !self.is_part {
            self.specialised_body(parameters);
            self.integers = Integers::find(&self.facts);
        }
        self.body(parameters);
        if self.range.end < self.facts.function.code.len() {
            self.retry_if_nan(None);
            self.leave_part(Status::Next);
        }
    }

    pub(super) fn has_loop(&self) -> bool {
        has_loop(&self.facts.function.code[self.range.clone()])
    }

    /// A copy of the body for the common case that the sizes among the inputs are small integers.
    fn specialised_body(&mut self, parameters: &[clif::Value]) {
        const MOST_INSTRUCTIONS: usize = 2000;
        if self.facts.function.code.len() > MOST_INSTRUCTIONS {
            return;
        }
        let is_assigned = |input: u32| self.plan.assigned.contains(&input);
        let Some(integers) = Integers::speculate(&self.facts, is_assigned) else { return };
        let general = self.builder.create_block();
        let largest = self.word(self.facts.largest_input() as usize);
        let bits = self.plan.number.as_int();
        for &input in &integers.inputs {
            let given = self.load_input(input);
            let whole = self.builder.ins().fcvt_to_sint_sat(WORD, given);
            let whole = self.builder.ins().umin(whole, largest);
            let restored = self.float_of(Held::Integer(whole));
            // As bits, so that -0 differs.
            let [given, restored] = [given, restored]
                .map(|float| self.builder.ins().bitcast(bits, MemFlagsData::new(), float));
            let differs = self.builder.ins().icmp(IntCC::NotEqual, given, restored);
            let rest = self.builder.create_block();
            self.builder.ins().brif(differs, general, &[], rest, &[]);
            self.enter(rest);
            self.whole_inputs.insert(input, whole);
        }
        self.integers = integers;
        self.body(parameters);
        self.whole_inputs.clear();
        self.enter(general);
    }

    fn body(&mut self, parameters: &[clif::Value]) {
        let function = self.facts.function;
        self.locals.clear();
        self.has_locals_in_registers = self.is_part
            || function.scalars.iter().filter(|local| local.used).count() * function.code.len()
                <= Self::REGISTER_BUDGET;
        for (local, parameter) in (0..).zip(parameters) {
            self.set_local(local, *parameter);
        }
        self.start_gathering();
        let has_many_divisions = self.has_many_divisions();
        let (mut outputs, mut parked) = (self.plan_outputs(), VecDeque::new());
        let packed = self.packed_values(&outputs);
        let mut room = if self.has_loop() { 0 } else { self.plan.limits.stack_bytes / 64 };
        for at in self.range.clone().filter(|at| function.code[*at].op != Op::Nop) {
            let (value, instruction) = (Value(at as u32), &function.code[at]);
            self.gather_from(value);
            if has_many_divisions {
                self.divide_in_pairs(value, &packed);
            }
            if !self.early.remove(&value) && !packed.contains(&value) {
                self.values[at] = self.instruction(value, instruction.op);
            }
            self.share(value);
            while let Some(output) = outputs.pop_if(|output| output.ready_at == value) {
                self.write_output(&output);
            }
            if let Held::Float(float) = self.values[at]
                && instruction.last_use.min(self.range.end as u32) > value.0 + Self::FAR
                && self.is_used_later(value)
                && room > 0
            {
                let held = match self.routine.split.as_ref().map(|split| split.values[at]) {
                    Some(shared @ Held::Shared(_)) => shared,
                    _ => {
                        let slot = self.stack_slot(8);
                        self.builder.ins().stack_store(WORD, float, slot, 0);
                        room -= 1;
                        Held::Parked(slot)
                    }
                };
                parked.push_back((value, held));
            }
            while let Some((old, held)) =
                parked.pop_front_if(|(old, _)| old.0 + Self::NEAR < value.0)
            {
                self.values[old.index()] = held;
            }
        }
    }

    /// Whether anything needs the value besides the stores of the outputs, which are made at once.
    fn is_used_later(&self, value: Value) -> bool {
        let function = self.facts.function;
        let Instruction { uses, last_use, .. } = function.code[value.index()];
        let is_output = matches!(function.op(Value(last_use)), Op::Call(call)
            if self.plan.outputs.is_some() && function.calls[call as usize].callee == Callee::Results);
        uses > 1 || !is_output
    }

    fn prepare_loops(&mut self) {
        const MOST_ASSIGNED: usize = 32;
        let slot = self.stack_slot(8);
        self.builder.ins().stack_store(WORD, self.context, slot, 0);
        self.parked_context = Some(slot);
        if self.plan.is_metered {
            self.fuel = Some(self.builder.declare_var(WORD));
            self.take_fuel();
        }
        // A function could assign them behind the copies' back.
        if self.plan.units.len() == 1 {
            for input in self.plan.assigned.iter().take(MOST_ASSIGNED) {
                let (copy, initial) =
                    (self.builder.declare_var(self.plan.number), self.load_input(*input));
                self.builder.def_var(copy, initial);
                self.assigned.push((*input, copy));
            }
        }
    }

    pub(super) fn instruction(&mut self, value: Value, op: Op) -> Held {
        #[cfg(feature = "complex")]
        if self.plan.parts > 1
            && let Some(real) = self.complex_instruction(value, op)
        {
            return real;
        }
        match op {
            Op::Constant(index) => return Held::Constant(index),
            Op::Load(place) => return self.load(place),
            Op::Store(place, stored) => self.store(place, stored),
            Op::Length(vector) => return self.length(value, vector),
            Op::Element(vector, index, _) => return self.element(value, vector, index),
            Op::SetElement(vector, index, element, _) => {
                self.set_element(value, vector, index, element)
            }
            Op::Check(failed, ..) => {
                let failed = self.truth(failed);
                self.fail_if(failed, value);
            }
            Op::Call(call) => return self.call(value, call),
            _ if op.is_arithmetic() => return self.arithmetic(value, op),
            _ => self.control(value, op),
        }
        Held::Nothing
    }

    /// Goes on in a block whose predecessors are all known.
    pub(super) fn enter(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.builder.seal_block(block);
    }

    pub(super) fn context(&mut self) -> clif::Value {
        self.parked_context
            .map_or(self.context, |slot| self.builder.ins().stack_load(WORD, WORD, slot, 0))
    }

    pub(super) fn get(&mut self, field: i32) -> clif::Value {
        let context = self.context();
        self.builder.ins().load(WORD, MemFlagsData::trusted(), context, field)
    }

    pub(super) fn set(&mut self, field: i32, value: clif::Value) {
        let context = self.context();
        self.builder.ins().store(MemFlagsData::trusted(), value, context, field);
    }

    pub(super) fn word(&mut self, value: usize) -> clif::Value {
        self.builder.ins().iconst(WORD, value as i64)
    }

    pub(super) fn stack_slot(&mut self, bytes: u32) -> StackSlot {
        self.builder.create_sized_stack_slot(StackSlotData::new(
            StackSlotKind::ExplicitSlot,
            bytes,
            3,
        ))
    }
}
