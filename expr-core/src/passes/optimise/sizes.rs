//! A second copy of a function, for when the host's short vectors have their usual sizes.
//!
//! The host may resize a vector between evaluations, though never during one. So one test at the
//! start chooses between scalar code for the usual sizes and the function as it was.

use super::options::Options;
use super::output::{Output, Sizes};
use super::rewrite::rewrite;
use crate::ir::{Callee, Function, Instruction, Op, Place, Value};
use crate::number::Binary;
use crate::passes::{Numbers, sweep};

/// Adds the copy to an optimised function, if that saves a loop or a vector expression.
pub fn specialise(
    function: &mut Function,
    numbers: &mut dyn Numbers,
    options: Options<'_>,
    mut usual: Sizes,
) {
    let mut measured = Sizes::new();
    for_each_measured(function, |vector| {
        let len =
            usual.remove(&vector).filter(|len| (1..=options.longest).contains(&(*len as usize)));
        measured.extend(Some(vector).zip(len));
    });
    let Some(room) = options.room.checked_sub(function.code.len()) else { return };
    if measured.is_empty() {
        return;
    }
    let output = Output::new(function, numbers).assuming(measured.clone(), function);
    let Some((copy, _)) = rewrite(function, output, Options { room, ..options }) else { return };
    // The vectors of both copies take their memory from the start.
    let elements: u64 = copy.vectors.iter().filter_map(|it| it.len).map(u64::from).sum();
    if repetitions(&copy) < repetitions(function) && elements <= 4 * options.longest as u64 {
        *function = join(&measured, numbers, copy, core::mem::take(function));
        sweep(function, options.keep_results);
    }
}

/// Visits the host's vectors whose size decides what the function does.
fn for_each_measured(function: &Function, mut visit: impl FnMut(u32)) {
    let mut visit = |vector: &Place| {
        if let Place::Input(input) = vector {
            visit(*input);
        }
    };
    for (_, instruction) in function.live() {
        if let Op::Length(vector) = &instruction.op {
            visit(vector);
        }
    }
    for call in function.live_calls() {
        if let Callee::Map { kernel, .. } | Callee::Reduce(_, kernel) = &call.callee {
            kernel.extent.iter().for_each(&mut visit);
        }
    }
}

/// How many loops and vector expressions it has.
fn repetitions(function: &Function) -> usize {
    let loops = function.live().filter(|(_, instruction)| matches!(instruction.op, Op::Loop(..)));
    let callees = function.live_calls().map(|call| &call.callee);
    loops.count()
        + callees.filter(|it| matches!(it, Callee::Map { .. } | Callee::Reduce(..))).count()
}

fn join(sizes: &Sizes, numbers: &mut dyn Numbers, copy: Function, general: Function) -> Function {
    let mut joined = Function { strings: general.strings.clone(), ..Function::default() };
    joined.literals.clone_from(&general.literals);
    let mut emit = |op: Op| {
        joined.code.push(op.into());
        Value(joined.code.len() as u32 - 1)
    };
    let mut all_hold = None;
    for (vector, len) in sizes {
        let actual = emit(Op::Length(Place::Input(*vector)));
        let usual = emit(numbers.exact(f64::from(*len)));
        let holds = emit(Op::Binary(Binary::Eq, actual, usual));
        all_hold = Some(all_hold.map_or(holds, |all| emit(Op::Binary(Binary::And, all, holds))));
    }
    emit(Op::If(all_hold.unwrap_or_default()));
    append(&mut joined, copy);
    joined.code.push(Op::EndIf.into());
    append(&mut joined, general);
    joined
}

/// Adds the code of `part`, with scalars and vectors of its own. The strings are shared.
fn append(whole: &mut Function, mut part: Function) {
    let after = |count: usize| {
        move |place: Place| match place {
            Place::Local(local) => Place::Local(local + count as u32),
            input => input,
        }
    };
    let (scalar, vector) = (after(whole.scalars.len()), after(whole.vectors.len()));
    let (first_value, first_call) = (whole.code.len() as u32, whole.calls.len() as u32);
    let moved = |value: Value| Value(value.0 + first_value);
    whole.code.extend(part.code.iter().map(|instruction| {
        Instruction::from(match instruction.op.map_operands(moved).map_places(scalar, vector) {
            Op::Call(call) => Op::Call(call + first_call),
            op => op,
        })
    }));
    for call in &mut part.calls {
        call.map_scalars(moved);
        call.map_vectors(vector);
    }
    whole.calls.append(&mut part.calls);
    whole.scalars.append(&mut part.scalars);
    whole.vectors.append(&mut part.vectors);
}
