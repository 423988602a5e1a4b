//! From the IR's variables, control flow and calls to Cranelift's.

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    self as clif, AbiParam, Block, ExtFuncData, ExternalName, InstBuilder, MemFlagsData, Signature,
    StackSlot, StackSlotData, StackSlotKind, UserExternalName, types,
};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use expr_core::Real;
use expr_core::ir::{Argument, Call, Callee, Function, Op, Place, Value};
use expr_core::number::{Binary, Precision, Unary};

use super::Needs;
use super::arithmetic::Held;
use super::context::{self, Callbacks};
use super::integers::{Facts, Integers};
use super::vectors::Views;
use crate::formula::Compiled;
use crate::function::Body;
use crate::limits::Limits;
use crate::machine::Memory;

/// Addresses, counters and integers. Only 64-bit targets are supported.
pub(super) const WORD: clif::Type = types::I64;

/// A program with its number type erased, so that the translator is compiled only once.
pub(super) struct Plan<'a> {
    pub(super) units: Vec<&'a Function>,
    pub(super) number: clif::Type,
    pub(super) constants: Vec<f64>,
    /// The same in the number type, in which a NaN has its own payload.
    pub(super) constant_bits: Vec<u64>,
    /// For each host function of scalars, its callback and its closure.
    hosts: Vec<Option<(usize, usize)>>,
    assigned: &'a alloc::collections::BTreeSet<u32>,
    pub(super) callbacks: Callbacks,
    pub(super) unary: fn(Unary) -> usize,
    pub(super) binary: fn(Binary) -> usize,
    /// Whether each unit has vectors or strings of its own.
    has_locals: Vec<bool>,
    pub(super) limits: Limits,
    pub(super) needs: Needs,
    pub(super) is_metered: bool,
    pub(super) instructions: usize,
}

impl<'a> Plan<'a> {
    pub(super) fn new<T: Real>(
        compiled: &'a Compiled<T>,
        is_metered: bool,
    ) -> Result<Self, String> {
        let program = &compiled.program;
        let number = match T::PRECISION {
            Precision::Double if crate::same_type::<T, f64>(T::from_f64(0.0)).is_some() => {
                types::F64
            }
            Precision::Single if crate::same_type::<T, f32>(T::from_f64(0.0)).is_some() => {
                types::F32
            }
            _ => return Err("it supports only `f64` and `f32`".into()),
        };
        let units: Vec<&Function> = program.units().map(|unit| &unit.function).collect();
        let can_fail = || {
            units[0]
                .code
                .iter()
                .any(|instruction| matches!(instruction.op, Op::Call(_) | Op::Check(..)))
        };
        let needs = match compiled.is_light && program.assigned.is_empty() {
            false => Needs::Machine,
            true if can_fail() => Needs::Context,
            true => Needs::Nothing,
        };
        let bits = |constant: &T| {
            crate::same_type(constant.clone())
                .map_or_else(|| constant.to_f64().to_bits(), |single: f32| single.to_bits().into())
        };
        let host = |host: &crate::link::Host<T>| match &host.form.body {
            Body::Scalars(body) => Some((
                body.callback(),
                alloc::sync::Arc::as_ptr(body).cast::<()>().expose_provenance(),
            )),
            _ => None,
        };
        Ok(Self {
            number,
            constants: program.constants.iter().map(T::to_f64).collect(),
            constant_bits: program.constants.iter().map(bits).collect(),
            hosts: program.hosts.iter().map(host).collect(),
            assigned: &program.assigned,
            callbacks: Callbacks::of::<T>(),
            unary: |op| (op.c_function::<T>() as *const ()).expose_provenance(),
            binary: |op| (op.c_function::<T>() as *const ()).expose_provenance(),
            has_locals: units.iter().map(|function| Memory::<T>::is_needed_by(function)).collect(),
            limits: compiled.config.limits,
            needs,
            is_metered,
            instructions: units.iter().map(|function| function.code.len()).sum(),
            units,
        })
    }

    /// The units, and after them the stub that refuels if there is one.
    pub(super) fn pieces(&self) -> usize {
        self.units.len() + usize::from(self.is_metered && self.needs == Needs::Machine)
    }

    /// Straight code is already folded and merged, so Cranelift's optimiser finds nothing in it.
    pub(super) fn is_worth_optimising(&self, piece: usize) -> bool {
        const MOST_INSTRUCTIONS: usize = 20_000;
        self.units.get(piece).is_some_and(|function| {
            function.code.len() <= MOST_INSTRUCTIONS && (piece > 0 || has_loop(function))
        })
    }

    /// The inputs, the context, how many more calls may be opened, and the parameters.
    fn signature(&self, piece: usize, convention: CallConv) -> Signature {
        let Some(function) = self.units.get(piece) else {
            // The stub saves every register, so that a loop need not spill any around it.
            return Signature {
                params: vec![AbiParam::new(WORD)],
                returns: Vec::new(),
                call_conv: CallConv::PreserveAll,
            };
        };
        let words = if self.needs == Needs::Nothing { 1 } else { 3 };
        let types = core::iter::repeat_n(WORD, words)
            .chain(core::iter::repeat_n(self.number, function.parameters as usize));
        Signature {
            params: types.map(AbiParam::new).collect(),
            returns: vec![AbiParam::new(self.number)],
            call_conv: convention,
        }
    }
}

fn has_loop(function: &Function) -> bool {
    function.code.iter().any(|instruction| matches!(instruction.op, Op::Loop(..)))
}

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
    let exact = if plan.number == types::F64 { 2f64.powi(53) } else { 2f64.powi(24) };
    let mut translator = Translator {
        plan,
        facts: Facts { function, constants: &plan.constants, exact, most_steps },
        unit: piece,
        builder,
        convention,
        rounds: cfg!(target_arch = "aarch64") || isa.has_round(),
        inputs: word(0),
        context: word(1),
        parked_context: None,
        depth: word(2),
        values: vec![Held::Nothing; function.code.len()],
        integers: Integers::default(),
        locals: Vec::new(),
        assigned: Vec::new(),
        views: Views::default(),
        fuel: None,

        spill: None,
        signatures: Vec::new(),
        bail: None,
        conditionals: Vec::new(),
        loops: Vec::new(),
    };
    if piece < plan.units.len() {
        translator.unit(arguments.get(3..).unwrap_or_default());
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
    unit: usize,
    pub(super) builder: FunctionBuilder<'a>,
    convention: CallConv,
    /// Whether the processor has instructions for `floor` and the like.
    pub(super) rounds: bool,
    pub(super) inputs: clif::Value,
    context: clif::Value,
    /// Where the context is kept in a function with loops, which seldom need it but do need registers.
    parked_context: Option<StackSlot>,
    depth: clif::Value,
    pub(super) values: Vec<Held>,
    pub(super) integers: Integers,
    locals: Vec<Option<Home>>,
    /// Copies in registers of the inputs that loops may assign.
    assigned: Vec<(u32, Variable)>,
    pub(super) views: Views,
    /// The fuel, in a function that has loops. Otherwise it stays in the context.
    fuel: Option<Variable>,

    /// Room for the scalar arguments of a call, and its size.
    spill: Option<(StackSlot, u32)>,
    signatures: Vec<(Signature, clif::SigRef)>,
    /// Returns at once, after a failure that is already recorded.
    bail: Option<Block>,
    /// For each open conditional, the block that its current branch skips to.
    conditionals: Vec<Block>,
    loops: Vec<OpenLoop>,
}

impl Translator<'_> {
    /// Up to this many variables times instructions, variables go in registers.
    const REGISTER_BUDGET: usize = 4_000_000;

    fn unit(&mut self, parameters: &[clif::Value]) {
        let function = self.facts.function;
        if has_loop(function) {
            self.prepare_loops();
        }
        let in_registers = function.scalars.iter().filter(|local| local.used).count()
            * function.code.len()
            <= Self::REGISTER_BUDGET;
        for (number, local) in function.scalars.iter().enumerate() {
            let kind = if self.integers.has_local(number as u32) { WORD } else { self.plan.number };
            let home = local.used.then(|| match in_registers {
                true => Home::Register(self.builder.declare_var(kind)),
                false => Home::Stack(self.stack_slot(kind.bytes())),
            });
            self.locals.push(home);
            if let Some(parameter) = parameters.get(number) {
                self.set_local(number as u32, *parameter);
            }
        }
        self.open_views();
        for (value, instruction) in function.live() {
            self.values[value.index()] = self.instruction(value, instruction.op);
        }
        if let Some(bail) = self.bail {
            self.builder.switch_to_block(bail);
            let nothing = self.float_constant(0.0);
            self.builder.ins().return_(&[nothing]);
        }
    }

    fn prepare_loops(&mut self) {
        const MOST_ASSIGNED: usize = 32;
        let slot = self.stack_slot(8);
        self.builder.ins().stack_store(WORD, self.context, slot, 0);
        self.parked_context = Some(slot);
        if self.plan.is_worth_optimising(self.unit) {
            self.integers = Integers::find(&self.facts);
        }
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
                self.fail_if(failed, value, |_| {});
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

    fn load(&mut self, value: Value, place: Place) -> Held {
        let local = match place {
            Place::Input(input) if !self.plan.assigned.contains(&input) => {
                return Held::Input(input);
            }
            Place::Input(input) => {
                return Held::Float(match self.copy_of(input) {
                    Some(copy) => self.builder.use_var(copy),
                    None => self.load_input(input),
                });
            }
            Place::Local(local) => local,
        };
        let is_integer = self.integers.has_local(local);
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

    fn store(&mut self, place: Place, stored: Value) {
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
                let stored = if self.integers.has_local(local) {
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
                if value.index() + 1 < self.values.len() {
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

    /// Runs what `unusual` emits, out of line, if `condition` is not zero. It must end its block.
    fn if_rarely(&mut self, condition: clif::Value, unusual: impl FnOnce(&mut Self, Block)) {
        let (rare, rest) = (self.builder.create_block(), self.builder.create_block());
        self.builder.set_cold_block(rare);
        self.builder.ins().brif(condition, rare, &[], rest, &[]);
        self.enter(rare);
        unusual(self, rest);
        self.enter(rest);
    }

    /// Fails the instruction `site` if `condition` is not zero, with what `record` adds to the context.
    pub(super) fn fail_if(
        &mut self,
        condition: clif::Value,
        site: Value,
        record: impl FnOnce(&mut Self),
    ) {
        self.if_rarely(condition, |translator, _| {
            record(translator);
            translator.fail(site);
        });
    }

    fn fail(&mut self, site: Value) {
        let (site, stopped) = (self.word(self.unit << 32 | site.index()), self.word(1));
        self.set(context::SITE, site);
        self.set(context::STOPPED, stopped);
        let bail = self.bail();
        self.builder.ins().jump(bail, &[]);
    }

    fn bail(&mut self) -> Block {
        *self.bail.get_or_insert_with(|| {
            let bail = self.builder.create_block();
            self.builder.set_cold_block(bail);
            bail
        })
    }

    /// Fails the instruction `site` if the call into Rust before has stopped the evaluation.
    fn check_stopped(&mut self, site: Value) {
        let stopped = self.get(context::STOPPED);
        self.fail_if(stopped, site, |_| {});
    }

    /// Counts steps against the work limit.
    pub(super) fn charge(&mut self, steps: clif::Value, site: Value) {
        if !self.plan.is_metered {
            return;
        }
        let fuel = match self.fuel {
            Some(fuel) => self.builder.use_var(fuel),
            None => self.get(context::FUEL),
        };
        let is_empty = self.builder.ins().icmp(IntCC::UnsignedLessThan, fuel, steps);
        let left = self.builder.ins().isub(fuel, steps);
        match self.fuel {
            Some(fuel) => self.builder.def_var(fuel, left),
            None => self.set(context::FUEL, left),
        }

        self.if_rarely(is_empty, |translator, rest| {
            translator.give_fuel();
            let context = translator.context();
            translator.call_piece(translator.plan.units.len(), &[context]);
            translator.take_fuel();
            let (stopped, failed) =
                (translator.get(context::STOPPED), translator.builder.create_block());
            translator.builder.set_cold_block(failed);
            translator.builder.ins().brif(stopped, failed, &[], rest, &[]);
            translator.enter(failed);
            translator.fail(site);
        });
    }

    fn give_fuel(&mut self) {
        if let Some(fuel) = self.fuel {
            let fuel = self.builder.use_var(fuel);
            self.set(context::FUEL, fuel);
        }
    }

    fn take_fuel(&mut self) {
        if let Some(variable) = self.fuel {
            let fuel = self.get(context::FUEL);
            self.builder.def_var(variable, fuel);
        }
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

    fn call(&mut self, site: Value, index: u32) -> Held {
        let call = &self.facts.function.calls[index as usize];
        if let Callee::Function(function) = call.callee {
            return Held::Float(self.invoke(site, function as usize + 1, call));
        }
        if let Some(result) = self.inline_kernel(site, call) {
            return result;
        }
        let (scalars, count) = self.spill_arguments(call);
        let (number, context) = (Some(self.plan.number), self.context());
        let host = if let Callee::Host { index, .. } = call.callee {
            self.plan.hosts[index as usize]
        } else {
            None
        };
        let result = if let Some((callback, closure)) = host {
            let closure = self.word(closure);
            self.call_rust(callback, &[context, closure, scalars, count], number)
        } else {
            let (unit, index) = (self.word(self.unit), self.word(index as usize));
            self.give_fuel();
            let result = self.call_rust(
                self.plan.callbacks.call,
                &[context, unit, index, scalars, count],
                number,
            );
            self.take_fuel();
            result
        };
        self.check_stopped(site);
        match (&call.callee, call.arguments.first()) {
            (Callee::Map { target, resize: true, .. }, _)
            | (Callee::Resize, Some(Argument::VectorMut(target))) => self.refresh_view(*target),
            _ => {}
        }
        Held::Float(result[0])
    }

    /// Puts the scalar arguments on the stack, and gives their address and number.
    fn spill_arguments(&mut self, call: &Call) -> (clif::Value, clif::Value) {
        let (count, size) = (call.scalars().count(), self.plan.number.bytes());
        let bytes = (count as u32 * size).max(64).next_power_of_two();
        let (slot, _) = match self.spill.filter(|(_, room)| *room >= bytes) {
            Some(spill) => spill,
            None => *{
                let slot = self.stack_slot(bytes);
                self.spill.insert((slot, bytes))
            },
        };
        for (at, scalar) in call.scalars().enumerate() {
            let scalar = self.float(scalar);
            self.builder.ins().stack_store(WORD, scalar, slot, (at as u32 * size) as i32);
        }
        (self.builder.ins().stack_addr(WORD, slot, 0), self.word(count))
    }

    /// Calls a function that is written as a formula.
    fn invoke(&mut self, site: Value, unit: usize, call: &Call) -> clif::Value {
        let is_too_deep = self.builder.ins().icmp_imm_u(IntCC::Equal, self.depth, 0);
        self.fail_if(is_too_deep, site, |_| {});
        let steps = self.word(self.plan.units[unit].steps as usize);
        self.charge(steps, site);
        self.give_fuel();
        let (number, context) =
            (self.plan.has_locals[unit].then(|| self.word(unit)), self.context());
        if let Some(number) = number {
            self.call_rust(self.plan.callbacks.enter, &[context, number], None);
            self.check_stopped(site);
        }
        let mut arguments =
            vec![self.inputs, context, self.builder.ins().iadd_imm_s(self.depth, -1)];
        arguments.extend(call.scalars().map(|scalar| self.float(scalar)));
        let result = self.call_piece(unit, &arguments)[0];
        let (stopped, bail, rest) =
            (self.get(context::STOPPED), self.bail(), self.builder.create_block());
        self.builder.ins().brif(stopped, bail, &[], rest, &[]);
        self.enter(rest);
        if let Some(number) = number {
            self.call_rust(self.plan.callbacks.leave, &[context, number], None);
        }
        self.take_fuel();
        result
    }

    fn import(&mut self, signature: Signature) -> clif::SigRef {
        if let Some((_, known)) = self.signatures.iter().find(|(known, _)| *known == signature) {
            return *known;
        }
        let reference = self.builder.import_signature(signature.clone());
        self.signatures.push((signature, reference));
        reference
    }

    fn call_piece(&mut self, piece: usize, arguments: &[clif::Value]) -> &[clif::Value] {
        let signature = self.import(self.plan.signature(piece, self.convention));
        let name = ExternalName::user(
            self.builder
                .func
                .declare_imported_user_function(UserExternalName::new(0, piece as u32)),
        );
        let callee = self.builder.import_function(ExtFuncData {
            name,
            signature,
            colocated: true,
            patchable: false,
        });
        let call = self.builder.ins().call(callee, arguments);
        self.builder.inst_results(call)
    }

    /// Calls the `extern "C"` function at `address`, whose parameters have the arguments' types.
    pub(super) fn call_rust(
        &mut self,
        address: usize,
        arguments: &[clif::Value],
        result: Option<clif::Type>,
    ) -> smallvec::SmallVec<[clif::Value; 1]> {
        let params = arguments
            .iter()
            .map(|argument| AbiParam::new(self.builder.func.dfg.value_type(*argument)))
            .collect();
        let signature = self.import(Signature {
            params,
            returns: result.into_iter().map(AbiParam::new).collect(),
            call_conv: self.convention,
        });
        let address = self.word(address);
        let call = self.builder.ins().call_indirect(signature, address, arguments);

        self.builder.inst_results(call).into()
    }
}
