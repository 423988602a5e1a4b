//! What the translator needs to know about a program.

use alloc::borrow::Cow;
use alloc::collections::BTreeSet;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use cranelift_codegen::ir::{self as clif, AbiParam, Signature, types};
use cranelift_codegen::isa::CallConv;
use expr_core::ir::{Call, Callee, Function, Op, Place};
use expr_core::number::{Binary, Precision, Unary};
use expr_core::scope::Type;
use expr_core::{Number, Real};

use super::callbacks::{self, Access, Callbacks};
use super::inlining::{inlining, reached_vectors};
use super::translate::WORD;
use super::{MOST_GIVEN, Needs};
use crate::host::{Body, Limits};
use crate::program::{Host, Program, short_text_test};

/// A program with its number type erased, so that the translator is compiled only once.
pub(super) struct Plan<'a> {
    pub(super) units: Vec<&'a Function>,
    /// The type of a number, or of each of its parts.
    pub(super) number: clif::Type,
    /// 1, or 2 for complex numbers. The constants and the assigned inputs are counted in parts.
    pub(super) parts: usize,
    pub(super) constants: Vec<f64>,
    /// The same in the number type, in which a NaN has its own payload.
    pub(super) constant_bits: Vec<u64>,
    /// For each host function of scalars, its shim and its closure.
    pub(super) hosts: Vec<Option<(usize, usize)>>,
    pub(super) assigned: Cow<'a, BTreeSet<u32>>,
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
        Ok(Self {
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
        })
    }

    /// The size of a number in memory.
    pub(super) fn element_bytes(&self) -> u32 {
        self.number.bytes() * self.parts as u32
    }

    /// The units, and after them the stub that refuels if there is one.
    pub(super) fn pieces(&self) -> usize {
        self.units.len() + usize::from(self.is_metered && self.counts_steps)
    }

    /// Straight code is already folded and merged, so Cranelift's optimiser finds nothing in it.
    pub(super) fn is_worth_optimising(&self, piece: usize) -> bool {
        const MOST_INSTRUCTIONS: usize = 20_000;
        self.units.get(piece).is_some_and(|function| {
            function.code.len() <= MOST_INSTRUCTIONS && (piece > 0 || function.has_loop())
        })
    }

    /// The inputs, the machine, how many more calls may be opened, and the outputs and the views, or
    /// the parameters.
    /// A complex result is written as the one output, also by a function.
    pub(super) fn signature(&self, piece: usize, convention: CallConv) -> Signature {
        let Some(function) = self.units.get(piece) else {
            // The stub saves every register, so that a loop need not spill any around it.
            return Signature {
                params: vec![AbiParam::new(WORD)],
                returns: Vec::new(),
                call_conv: CallConv::PreserveAll,
            };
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

/// The first few inputs that the formula reaches directly, and that cannot move while it runs.
fn given_views<T>(program: &Program<T>, parts: usize) -> Vec<(u32, Access)> {
    if program.store_count == 0 {
        return Vec::new();
    }
    let main = &program.main.function;
    let assigned = program.bindings.iter().filter(|it| it.kind == Type::String && it.assigned);
    let assigned: BTreeSet<Place> = assigned.map(|it| Place::Input(it.input)).collect();
    let strings = main.live_calls().filter_map(|call| Some(short_text_test(main, call)?.0));
    let mut reached = reached_vectors(main, parts);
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
