//! From the IR's variables and control flow to Cranelift's.

use alloc::collections::{BTreeMap, VecDeque};
use alloc::vec;
use alloc::vec::Vec;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    self as clif, Block, InstBuilder, MemFlagsData, Signature, StackSlot, StackSlotData,
    StackSlotKind, types,
};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use expr_core::ir::{Callee, Instruction, Op, Place, Value};
use expr_core::number::Precision;
use expr_core::passes::{Facts, Integers};

use super::arithmetic::Held;

use super::plan::Plan;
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
    let word = |at: usize| arguments[at.min(arguments.len() - 1)];
    let function = plan.units[piece.min(plan.units.len() - 1)];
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
        unit: piece,
        builder,
        convention,
        rounds: cfg!(target_arch = "aarch64") || isa.has_round(),
        inputs: word(0),
        context: word(1),
        parked_context: None,
        depth: word(2),
        out: word(3),
        given_views: word(4),
        values: vec![Held::Nothing; function.code.len() * plan.parts],
        integers: Integers::default(),
        whole_inputs: BTreeMap::new(),
        locals: Vec::new(),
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
    if piece < plan.units.len() {
        translator.unit(&arguments[arguments.len() - function.parameters as usize * plan.parts..]);
    } else {
        translator.call_rust(plan.callbacks.refuel, &arguments, None);
        translator.builder.ins().return_(&[]);
    }
    translator.builder.seal_all_blocks();
    translator.builder.finalize(isa.frontend_config());
}

/// Where a scalar variable lives.
#[derive(Clone, Copy)]
enum Home {
    Register(Variable),
    /// Registers cost Cranelift time in proportion to variables times blocks.
    Stack(StackSlot),
}

struct OpenLoop {
    /// Its `Loop` instruction.
    start: Value,
    steps: u32,
    head: Block,
    next: Option<Block>,
    exit: Block,
}

pub(super) struct Translator<'a> {
    pub(super) plan: &'a Plan<'a>,
    pub(super) facts: Facts<'a>,
    pub(super) unit: usize,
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
    pub(super) values: Vec<Held>,
    pub(super) integers: Integers,
    /// The inputs that `integers` assumes, converted.
    whole_inputs: BTreeMap<u32, clif::Value>,
    locals: Vec<Option<Home>>,
    /// Copies in registers of the inputs that loops may assign.
    assigned: Vec<(u32, Variable)>,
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
    conditionals: Vec<Block>,
    loops: Vec<OpenLoop>,
}

impl Translator<'_> {
    /// Up to this many variables times instructions, variables go in registers.
    const REGISTER_BUDGET: usize = 4_000_000;
    /// A value that is needed this many instructions later, as on the way back of a gradient, goes to
    /// the stack at once. Cranelift takes quadratic time to find that out for thousands of them.
    const FAR: u32 = 256;
    /// For this many instructions it stays in its register too.
    const NEAR: u32 = 24;

    fn unit(&mut self, parameters: &[clif::Value]) {
        let function = self.facts.function;
        if function.has_loop() {
            self.prepare_loops();
        }
        self.open_views();
        if function.has_loop() && self.plan.parts == 1 && self.plan.is_worth_optimising(self.unit) {
            self.specialised_body(parameters);
            self.integers = Integers::find(&self.facts);
        }
        self.body(parameters);
        self.finish_failures();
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
        let in_registers = function.scalars.iter().filter(|local| local.used).count()
            * function.code.len()
            <= Self::REGISTER_BUDGET;
        let parts = self.plan.parts;
        let locals = function.scalars.iter().flat_map(|local| core::iter::repeat_n(local, parts));
        for (number, local) in locals.enumerate() {
            let kind = if self.integers.has_variable(Place::Local(number as u32)) {
                WORD
            } else {
                self.plan.number
            };
            let home = local.used.then(|| match in_registers {
                true => Home::Register(self.builder.declare_var(kind)),
                false => Home::Stack(self.stack_slot(kind.bytes())),
            });
            self.locals.push(home);
            if let Some(parameter) = parameters.get(number) {
                self.set_local(number as u32, *parameter);
            }
        }
        let (mut outputs, mut parked) = (self.plan_outputs(), VecDeque::new());
        let packed = self.packed_values(&outputs);
        let mut room = if function.has_loop() { 0 } else { self.plan.limits.stack_bytes / 64 };
        for (value, instruction) in function.live() {
            let held = if packed.contains(&value) {
                Held::Nothing
            } else {
                self.instruction(value, instruction.op)
            };
            self.values[value.index()] = held;
            while let Some(output) = outputs.pop_if(|output| output.ready_at == value) {
                self.write_output(&output);
            }
            if let Held::Float(float) = held
                && instruction.last_use > value.0 + Self::FAR
                && self.is_used_later(value)
                && room > 0
            {
                let slot = self.stack_slot(8);
                self.builder.ins().stack_store(WORD, float, slot, 0);
                parked.push_back((value, slot));
                room -= 1;
            }
            while let Some((old, slot)) =
                parked.pop_front_if(|(old, _)| old.0 + Self::NEAR < value.0)
            {
                self.values[old.index()] = Held::Parked(slot);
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

    fn instruction(&mut self, value: Value, op: Op) -> Held {
        #[cfg(feature = "complex")]
        if self.plan.parts > 1
            && let Some(real) = self.complex_instruction(value, op)
        {
            return real;
        }
        match op {
            Op::Constant(index) => return Held::Constant(index),
            Op::Load(place) => return self.load(value, place),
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

    pub(super) fn load_input(&mut self, input: u32) -> clif::Value {
        let number = self.plan.number;
        self.builder.ins().load(
            number,
            MemFlagsData::trusted(),
            self.inputs,
            (input * number.bytes()) as i32,
        )
    }

    fn copy_of(&self, input: u32) -> Option<Variable> {
        self.assigned.iter().find(|(known, _)| *known == input).map(|(_, copy)| *copy)
    }

    pub(super) fn load(&mut self, value: Value, place: Place) -> Held {
        let local = match place {
            Place::Input(input) if !self.plan.assigned.contains(&input) => {
                let whole = self.whole_inputs.get(&input);
                return whole.map_or(Held::Input(input), |whole| Held::Integer(*whole));
            }
            Place::Input(input) => {
                return Held::Float(match self.copy_of(input) {
                    Some(copy) => self.builder.use_var(copy),
                    None => self.load_input(input),
                });
            }
            Place::Local(local) => local,
        };
        let is_integer = self.integers.has_variable(place);
        let loaded = match self.locals[local as usize] {
            Some(Home::Register(variable)) => self.builder.use_var(variable),
            Some(Home::Stack(slot)) => self.builder.ins().stack_load(
                WORD,
                if is_integer { WORD } else { self.plan.number },
                slot,
                0,
            ),
            None => unreachable!("{value:?} loads a local that is not used"),
        };
        if is_integer { Held::Integer(loaded) } else { Held::Float(loaded) }
    }

    pub(super) fn store(&mut self, place: Place, stored: Value) {
        match place {
            Place::Input(input) => {
                // Written through at once, so that it stands if the evaluation fails later.
                let (stored, offset) = (self.float(stored), input * self.plan.number.bytes());
                self.builder.ins().store(
                    MemFlagsData::trusted(),
                    stored,
                    self.inputs,
                    offset as i32,
                );
                if let Some(copy) = self.copy_of(input) {
                    self.builder.def_var(copy, stored);
                }
            }
            Place::Local(local) => {
                let stored = if self.integers.has_variable(place) {
                    self.integer(stored)
                } else {
                    self.float(stored)
                };
                self.set_local(local, stored);
            }
        }
    }

    fn set_local(&mut self, local: u32, stored: clif::Value) {
        match self.locals[local as usize] {
            Some(Home::Register(variable)) => self.builder.def_var(variable, stored),
            Some(Home::Stack(slot)) => drop(self.builder.ins().stack_store(WORD, stored, slot, 0)),
            None => {}
        }
    }

    fn control(&mut self, value: Value, op: Op) {
        match op {
            Op::If(condition) => {
                let otherwise = self.builder.create_block();
                self.leave_if(condition, false, otherwise);
                self.conditionals.push(otherwise);
            }
            Op::Else | Op::EndIf => {
                let Some(skipped_to) = self.conditionals.pop() else { return };
                let end = if op == Op::Else { self.builder.create_block() } else { skipped_to };
                self.conditionals.extend((op == Op::Else).then_some(end));
                self.builder.ins().jump(end, &[]);
                self.enter(skipped_to);
            }
            Op::Loop(steps, _) => {
                let (head, exit) = (self.builder.create_block(), self.builder.create_block());
                self.builder.ins().jump(head, &[]);
                self.builder.switch_to_block(head);
                self.loops.push(OpenLoop { start: value, steps, head, next: None, exit });
            }
            Op::Return(result) => {
                let result = self.float(result);
                self.give_fuel();
                self.builder.ins().return_(&[result]);
                if value.index() + 1 < self.facts.function.code.len() {
                    self.enter_unreachable();
                }
            }
            _ => self.loop_control(op),
        }
    }

    fn loop_control(&mut self, op: Op) {
        let Some(open) = self.loops.last_mut() else { return };
        let (start, steps, head, exit) = (open.start, open.steps, open.head, open.exit);
        match op {
            Op::BreakIf(condition, when) => self.leave_if(condition, when, exit),
            Op::Break => {
                self.builder.ins().jump(exit, &[]);
                self.enter_unreachable();
            }
            Op::Continue | Op::Next => {
                let next = *open.next.get_or_insert_with(|| self.builder.create_block());
                self.builder.ins().jump(next, &[]);
                if op == Op::Next { self.enter(next) } else { self.enter_unreachable() }
            }
            _ => {
                self.loops.pop();
                let steps = self.word(steps as usize);
                self.charge(steps, start);
                self.builder.ins().jump(head, &[]);
                self.builder.seal_block(head);
                self.enter(exit);
            }
        }
    }

    /// Goes to `target` if the truth of `condition` is `when`, and else goes on.
    fn leave_if(&mut self, condition: Value, when: bool, target: Block) {
        let (condition, rest) = (self.truth(condition), self.builder.create_block());
        // Cranelift lays out the second target first, so going on takes no jump.
        let leaves = if when { condition } else { self.negated(condition) };
        self.builder.ins().brif(leaves, target, &[], rest, &[]);
        self.enter(rest);
    }

    /// Goes on in a block whose predecessors are all known.
    pub(super) fn enter(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.builder.seal_block(block);
    }

    fn enter_unreachable(&mut self) {
        let block = self.builder.create_block();
        self.enter(block);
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
