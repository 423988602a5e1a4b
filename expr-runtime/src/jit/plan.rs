//! What the translator needs to know about a program.

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use cranelift_codegen::ir::{self as clif, AbiParam, Signature, types};
use cranelift_codegen::isa::CallConv;
use expr_core::collections::Set;
use expr_core::ir::{Call, Callee, Function, Instruction, Op, Place, Value};
use expr_core::number::{Binary, Precision, Unary};
use expr_core::passes::with_ordinary_products;
use expr_core::scope::Type;
use expr_core::{Number, Real};

use super::callbacks::{self, Access, Callbacks};
use super::inlining::{inlining, reached_vectors};
use super::split::{Context, Split};
use super::translate::WORD;
use super::{MOST_GIVEN, Needs};
use crate::host::{Body, Limits};
use crate::program::{Host, Program, short_text_test};

/// The code of a unit.
pub(super) struct Routine<'a> {
    pub(super) unit: usize,
    pub(super) function: Cow<'a, Function>,
    /// If its products are ordinary ones, the routine to run instead when a result is NaN.
    pub(super) fallback: Option<usize>,
    pub(super) split: Option<Split>,
    /// The number of the piece of its first part.
    pub(super) first_part: usize,
}

impl Routine<'_> {
    fn parts(&self) -> &[Range<usize>] {
        self.split.as_ref().map_or(&[], |split| &split.parts)
    }
}

/// A function of machine code. They are numbered in this order.
#[derive(Clone, Copy)]
pub(super) enum Piece<'a> {
    Entry(&'a Routine<'a>),
    Part(&'a Routine<'a>, &'a Range<usize>),
    /// The stub that gets more fuel, in code that counts steps.
    Refuel,
}

/// A program with its number type erased, so that the translator is compiled only once.
pub(super) struct Plan<'a> {
    pub(super) units: Vec<&'a Function>,
    /// One for each unit, and then the formula's fallback if it has one.
    pub(super) routines: Vec<Routine<'a>>,
    /// The type of a number, or of each of its parts.
    pub(super) number: clif::Type,
    /// 1, or 2 for complex numbers. The constants and the assigned inputs are counted in parts.
    pub(super) parts: usize,
    pub(super) constants: Vec<f64>,
    /// The same in the number type, in which a NaN has its own payload.
    pub(super) constant_bits: Vec<u64>,
    /// For each host function of scalars, its shim and its closure.
    pub(super) hosts: Vec<Option<(usize, usize)>>,
    pub(super) assigned: Cow<'a, Set<u32>>,
    pub(super) callbacks: Callbacks,
    /// The definitions for real numbers, which the parts of complex ones are too.
    pub(super) unary: fn(Unary) -> usize,
    pub(super) binary: fn(Binary) -> usize,
    /// Those that take both parts, if the program is complex.
    #[cfg(feature = "complex")]
    pub(super) complex_unary: fn(Unary) -> usize,
    #[cfg(feature = "complex")]
    pub(super) complex_binary: fn(Binary) -> usize,
    /// Whether each unit has vectors or strings of its own.
    pub(super) has_locals: Vec<bool>,
    pub(super) limits: Limits,
    pub(super) needs: Needs,
    pub(super) needs_memory: bool,
    /// The call whose arguments the code writes to the caller's buffer itself.
    pub(super) outputs: Option<&'a Call>,
    /// Those arguments with their positions, by value. If any are left out, all start as zero.
    pub(super) written_outputs: Vec<(Value, u32)>,
    /// The inputs whose views the caller fills, for the formula itself.
    pub(super) given: Vec<(u32, Access)>,
    pub(super) is_metered: bool,
    /// Whether it has loops or calls, without which metering changes nothing.
    pub(super) counts_steps: bool,
    pub(super) instructions: usize,
}

impl<'a> Plan<'a> {
    pub(super) fn new<T: Number>(program: &'a Program<T>) -> Result<Self, String> {
        let (parts, zero) = (1 + usize::from(T::IS_COMPLEX), || T::from_f64(0.0).imaginary_part());
        let number = match Precision::of_parts::<T>() {
            Precision::Double if crate::same_type::<_, f64>(zero()).is_some() => types::F64,
            Precision::Single if crate::same_type::<_, f32>(zero()).is_some() => types::F32,
            _ => return Err("it supports only `f64` and `f32`".into()),
        };
        let main = &program.main.function;
        let calls_function = |call: &Call| matches!(call.callee, Callee::Function(_));
        // It may list functions whose calls were all folded away.
        let reached = if main.live_calls().any(calls_function) { usize::MAX } else { 1 };
        let units: Vec<&Function> =
            program.units().take(reached).map(|unit| &unit.function).collect();
        let outputs = fixed_outputs(main).filter(|_| !T::IS_COMPLEX);
        let given = given_views(program, parts);
        let needs_machine = |op: Op| match op {
            Op::Call(call) => match (&main.calls[call as usize], outputs) {
                (Call { callee: Callee::Results, .. }, Some(_)) => false,
                (call, _) => !matches!(
                    short_text_test(main, call),
                    Some((Place::Input(input), ..)) if given.contains(&(input, Access::Text))
                ),
            },
            Op::Check(..) | Op::Loop(..) | Op::Length(_) | Op::Element(..) | Op::SetElement(..) => {
                true
            }
            _ => false,
        };
        let needs = match (outputs, program.assigned.is_empty()) {
            _ if main.code.iter().any(|instruction| needs_machine(instruction.op)) => {
                Needs::Machine
            }
            (None, _) if !given.is_empty() && !T::IS_COMPLEX => Needs::Texts,
            _ if !given.is_empty() => Needs::Machine,
            (None, true) => Needs::Reading,
            (None, false) => Needs::Writing,
            (Some(_), true) => Needs::Outputs,
            (Some(_), false) => Needs::Machine,
        };
        let uses_buffers =
            |call: &Call| program.uses_buffers(call) && inlining(main, call, parts).is_none();
        let takes_long = |call: &Call| {
            !matches!(call.callee, Callee::Host { .. } | Callee::Results)
                && short_text_test(main, call).is_none()
        };
        let constants = || {
            let both =
                program.constants.iter().map(|z| [z.real_part().clone(), z.imaginary_part()]);
            both.flat_map(|both| both.into_iter().take(parts))
        };
        let bits = |constant: T::Part| {
            crate::same_type(constant.clone()).map_or_else(
                || Real::to_f64(&constant).to_bits(),
                |single: f32| single.to_bits().into(),
            )
        };
        let host = |host: &Host<T>| match &host.form.body {
            Body::Scalars(body) => Some((
                body.shim()?,
                alloc::sync::Arc::as_ptr(body).cast::<()>().expose_provenance(),
            )),
            _ => None,
        };
        let mut plan = Self {
            routines: Vec::new(),
            written_outputs: Vec::new(),
            number,
            parts,
            constants: constants().map(|constant| Real::to_f64(&constant)).collect(),
            constant_bits: constants().map(bits).collect(),
            hosts: program.hosts.iter().map(host).collect(),
            assigned: match T::IS_COMPLEX {
                true => Cow::Owned(
                    program.assigned.iter().flat_map(|it| [2 * it, 2 * it + 1]).collect(),
                ),
                false => Cow::Borrowed(&program.assigned),
            },
            callbacks: Callbacks::of::<T>(),
            unary: callbacks::unary::<T::Part>,
            binary: callbacks::binary::<T::Part>,
            #[cfg(feature = "complex")]
            complex_unary: callbacks::unary::<T>,
            #[cfg(feature = "complex")]
            complex_binary: callbacks::binary::<T>,
            has_locals: program.units().map(|unit| unit.has_locals).collect(),
            limits: program.limits,
            needs,
            needs_memory: program.needs_memory
                && (units.len() > 1
                    || program.main.has_locals
                    || main.live_calls().any(uses_buffers)),
            outputs,
            given,
            is_metered: program.limits.steps != u64::MAX,
            counts_steps: main.has_loop() || main.live_calls().any(takes_long),
            instructions: units.iter().map(|function| function.code.len()).sum(),
            units,
        };
        plan.add_routines();
        plan.list_outputs();
        Ok(plan)
    }

    fn add_routines(&mut self) {
        let mut functions: Vec<_> =
            self.units.iter().copied().map(Cow::Borrowed).enumerate().collect();
        let can_run_twice =
            matches!(self.needs, Needs::Reading | Needs::Outputs) && self.parts == 1;
        let fast = can_run_twice.then(|| with_ordinary_products(self.units[0])).flatten();
        let mut fallback = fast.map(|fast| {
            let careful = core::mem::replace(&mut functions[0], (0, Cow::Owned(fast)));
            functions.push(careful);
            functions.len() - 1
        });
        let mut first_part = functions.len();
        for (unit, function) in functions {
            let context = Context {
                halves: self.parts as u32,
                writes_outputs: unit == 0 && self.outputs.is_some(),
                is_assigned: &|input| self.assigned.contains(&input),
            };
            let split = Split::of(&function, &context);
            let routine = Routine { unit, function, fallback: fallback.take(), split, first_part };
            first_part += routine.parts().len();
            self.routines.push(routine);
        }
    }

    /// Leaves out the outputs that are zero, if there are many.
    fn list_outputs(&mut self) {
        const FEW: usize = 64;
        let Some(call) = self.outputs else { return };
        let is_zero = |value: &Value| matches!(self.units[0].op(*value), Op::Constant(at) if self.constant_bits[at as usize] == 0);
        let is_sparse = call.scalars().filter(is_zero).count() > FEW.max(call.arguments.len() / 4);
        let outputs = call.scalars().zip(0..).filter(|(value, _)| !(is_sparse && is_zero(value)));
        self.written_outputs = outputs.collect();
        self.written_outputs.sort_unstable();
    }

    /// The size of a number in memory.
    pub(super) fn element_bytes(&self) -> u32 {
        self.number.bytes() * self.parts as u32
    }

    /// How many there are.
    pub(super) fn pieces(&self) -> usize {
        let routines = self.routines.last().map_or(0, |last| last.first_part + last.parts().len());
        routines + usize::from(self.is_metered && self.counts_steps)
    }

    pub(super) fn piece(&self, number: usize) -> Piece<'_> {
        if let Some(routine) = self.routines.get(number) {
            return Piece::Entry(routine);
        }
        let routine =
            &self.routines[self.routines.partition_point(|it| it.first_part <= number) - 1];
        let part = routine.parts().get(number - routine.first_part);
        part.map_or(Piece::Refuel, |range| Piece::Part(routine, range))
    }

    /// The stack that a call of a unit takes, given the frame of each piece.
    pub(super) fn stack_bytes(&self, unit: usize, frames: &[usize]) -> usize {
        let routine = &self.routines[unit];
        let parts = &frames[routine.first_part..][..routine.parts().len()];
        let fallback = routine.fallback.map(|fallback| self.stack_bytes(fallback, frames));
        frames[unit] + parts.iter().copied().chain(fallback).max().unwrap_or(0)
    }

    /// Straight code is already folded and merged, so Cranelift's optimiser finds nothing in it.
    pub(super) fn is_worth_optimising(&self, piece: usize) -> bool {
        match self.piece(piece) {
            Piece::Entry(Routine { split: None, unit, function, .. }) => {
                *unit > 0 || function.has_loop()
            }
            Piece::Part(routine, range) => has_loop(&routine.function.code[range.clone()]),
            _ => false,
        }
    }

    /// The inputs, the machine, how many more calls may be opened, and the outputs and the views, or
    /// the parameters.
    /// A complex result is written as the one output, also by a function.
    pub(super) fn signature(&self, piece: usize, convention: CallConv) -> Signature {
        let of_words = |count: usize| vec![AbiParam::new(WORD); count];
        let function = match self.piece(piece) {
            Piece::Entry(routine) => &routine.function,
            // It takes all five, and the memory that the parts share. It returns a status.
            Piece::Part(..) => {
                return Signature {
                    params: of_words(6),
                    returns: of_words(1),
                    call_conv: convention,
                };
            }
            // The stub saves every register, so that a loop need not spill any around it.
            Piece::Refuel => {
                return Signature {
                    params: of_words(1),
                    returns: of_words(0),
                    call_conv: CallConv::PreserveAll,
                };
            }
        };
        let words = match self.needs {
            Needs::Machine if piece == 0 => 5,
            Needs::Machine => 3 + usize::from(self.parts > 1),
            Needs::Outputs | Needs::Texts => 2,
            Needs::Reading | Needs::Writing => self.parts,
        };
        let types = core::iter::repeat_n(WORD, words)
            .chain(core::iter::repeat_n(self.number, function.parameters as usize * self.parts));
        Signature {
            params: types.map(AbiParam::new).collect(),
            returns: vec![AbiParam::new(self.number)],
            call_conv: convention,
        }
    }
}

pub(super) fn has_loop(code: &[Instruction]) -> bool {
    code.iter().any(|instruction| matches!(instruction.op, Op::Loop(..)))
}

/// The first few inputs that the formula reaches directly, and that cannot move while it runs.
fn given_views<T>(program: &Program<T>, parts: usize) -> Vec<(u32, Access)> {
    if program.store_count == 0 {
        return Vec::new();
    }
    let main = &program.main.function;
    let assigned = program.bindings.iter().filter(|it| it.kind == Type::String && it.assigned);
    let assigned: Set<Place> = assigned.map(|it| Place::Input(it.input)).collect();
    let strings = main.live_calls().filter_map(|call| Some(short_text_test(main, call)?.0));
    let mut reached = reached_vectors(main, 0..main.code.len(), parts);
    reached.extend(
        strings
            .filter(|it| !assigned.contains(it))
            .filter(|it| matches!(it, Place::Input(_)))
            .map(|it| (it, Access::Text)),
    );
    let input = |(place, access): (Place, Access)| {
        if let Place::Input(input) = place { Some((input, access)) } else { None }
    };
    reached.into_iter().filter_map(input).take(MOST_GIVEN).collect()
}

/// The call that hands over the results, if every evaluation ends in it and they are all numbers.
pub(super) fn fixed_outputs(main: &Function) -> Option<&Call> {
    let (mut depth, mut found) = (0_u32, None);
    for (_, instruction) in main.live() {
        match instruction.op {
            Op::If(_) | Op::Loop(..) => depth += 1,
            Op::EndIf | Op::EndLoop => depth -= 1,
            Op::Call(call) if main.calls[call as usize].callee == Callee::Results => {
                if depth > 0 || found.is_some() {
                    return None;
                }
                found = Some(&main.calls[call as usize]);
            }
            Op::Return(_) if found.is_none() => return None,
            _ => {}
        }
    }
    found
        .filter(|call| !call.arguments.is_empty() && call.scalars().count() == call.arguments.len())
}
