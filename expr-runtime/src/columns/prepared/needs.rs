//! The buffers that a program can ever need, whichever way its branches go.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

use expr_core::Number;
use expr_core::collections::CollectVec;
use expr_core::eval::{EvalError, EvalErrorKind, vector};
use expr_core::ir::{self, Argument, Call, Callee, Op, Place, Value};

use crate::batch::MOST_ARGUMENTS;
use crate::host::Body;
use crate::machine::{MOST_LENT, MOST_WRITTEN, out_of_memory};
use crate::program::{Program, Site};
use crate::storage::Scratch;

/// Grows new buffers to those needs, given the sizes of the host's vectors.
pub(super) fn reserve<T: Number>(
    program: &Program<T>,
    input_lens: &[usize],
    scratch: &mut Scratch<T>,
) -> Result<(), EvalError> {
    let main = &program.main;
    for call in main.function.live_calls() {
        obstacle(program, call).map_or(Ok(()), |cause| Err(refusal(program, call, &cause)))?;
    }
    let lens = longest_lens(program, input_lens)?;
    let elements = lens.iter().fold(0, |all: usize, len| all.saturating_add(*len));
    let limit = program.limits.memory_bytes;
    if elements.saturating_mul(size_of::<T>()) > limit {
        let message = format!(
            "the formula's vectors need more than the memory limit of {limit} bytes; raise it with `Limits::memory_bytes`"
        );
        return Err(EvalError::described(EvalErrorKind::MemoryLimit, message));
    }
    // Writing the elements makes the system supply their pages now.
    let zeros = |len: usize| -> Result<Vec<T>, EvalError> {
        let mut numbers = Vec::new();
        numbers.try_reserve_exact(len).map_err(|_| out_of_memory())?;
        numbers.resize(len, T::from_f64(0.0));
        Ok(numbers)
    };
    scratch.vectors = lens.into_iter().map(zeros).collect::<Result<_, _>>()?;
    scratch.strings = vec![String::new(); main.function.strings.len()];
    scratch.callers.reserve(1);
    let registers = main.kernels.iter().flatten().map(|plan| plan.register_count * plan.block_len);
    scratch.blocks = zeros(registers.max().unwrap_or(0))?;
    scratch.written.reserve(MOST_ARGUMENTS);
    scratch.is_reserved = true;
    Ok(())
}

/// Why a call may allocate or lock, whatever is reserved.
fn obstacle<T>(program: &Program<T>, call: &Call) -> Option<String> {
    let mut writes_string = false;
    call.for_each_reference(|argument| writes_string |= matches!(argument, Argument::StringMut(_)));
    match call.callee {
        _ if writes_string => return Some("it writes a string, which may allocate".into()),
        Callee::Results => return None,
        Callee::Function(function) => {
            let name = &program.functions[function as usize].name;
            return Some(format!(
                "a call of `{name}` may allocate, as it is not inlined: it recurses, is too large, has long vectors or strings of its own, or the optimiser is off"
            ));
        }
        Callee::Host { index, .. } => {
            let host = &program.hosts[index as usize];
            let (name, is_general) = (&host.name, matches!(host.form.body, Body::General(_)));
            if host.form.is_locked {
                return Some(format!("`{name}` takes a lock; make it with `Function::with_state`"));
            } else if is_general
                && (call.arguments.len() > MOST_LENT || host.written.len() > MOST_WRITTEN)
            {
                return Some(format!(
                    "a call of `{name}` allocates, as it has more than {MOST_LENT} arguments or writes more than {MOST_WRITTEN}"
                ));
            }
        }
        _ => {}
    }
    (call.scalars().count() > MOST_ARGUMENTS)
        .then(|| format!("an operation on more than {MOST_ARGUMENTS} scalars allocates"))
}

fn refusal<T: Number>(program: &Program<T>, call: &Call, cause: &str) -> EvalError {
    let message = format!("the formula cannot run in real time: {cause}");
    let error = EvalError::described(EvalErrorKind::NotRealTime, message);
    program.locate(error, Site { unit: 0, span: call.span })
}

/// What is known about the size of a vector.
#[derive(Clone, Copy)]
struct Len {
    most: usize,
    /// Whether it has no other size, once it has one.
    is_exact: bool,
}

/// The most elements of each local vector. A vector gets its size before it is read, so one pass in
/// order finds them.
fn longest_lens<T: Number>(
    program: &Program<T>,
    input_lens: &[usize],
) -> Result<Vec<usize>, EvalError> {
    let function = &program.main.function;
    let exactly = |most: usize| Len { most, is_exact: true };
    let declared =
        |local: &ir::Local| local.len.filter(|_| local.used).map(|it| exactly(it as usize));
    let mut lens: Vec<Option<Len>> = function.vectors.iter().map(declared).collect_vec();
    // The values that depend only on constants and sizes.
    let mut values: Vec<Option<T>> = vec![None; function.code.len()];
    for (at, instruction) in function.live() {
        let known = |value: Value| values[value.index()].clone();
        let len_of = |vector: Place| match vector {
            Place::Input(input) => exactly(input_lens[input as usize]),
            Place::Local(local) => lens[local as usize].unwrap_or(exactly(0)),
        };
        let Op::Call(call) = instruction.op else {
            values[at.index()] = match instruction.op {
                Op::Constant(index) => Some(program.constants[index as usize].clone()),
                Op::Length(vector) => Some(len_of(vector))
                    .filter(|len| len.is_exact)
                    .map(|len| T::from_f64(len.most as f64)),
                op => ir::evaluate(op, known),
            };
            continue;
        };
        let call = &function.calls[call as usize];
        let (local, new) = match (&call.callee, &call.arguments[..]) {
            (Callee::Map { target: Place::Local(local), resize: true, kernel }, _) => {
                let shorter = |a: Len, b: Len| Len {
                    most: a.most.min(b.most),
                    is_exact: a.is_exact && b.is_exact,
                };
                let extent = kernel.extent.iter().map(|vector| len_of(*vector)).reduce(shorter);
                (*local, extent.unwrap_or(exactly(1)))
            }
            (
                Callee::Resize,
                &[Argument::VectorMut(Place::Local(local)), Argument::Scalar(size)],
            ) => {
                let cause = "the size of a vector is not known ahead";
                let size = known(size).ok_or_else(|| refusal(program, call, cause))?;
                (local, exactly(vector::size(&size).unwrap_or(0)))
            }
            _ => continue,
        };
        let old = lens[local as usize].unwrap_or(new);
        let is_exact = old.is_exact && new.is_exact && old.most == new.most;
        lens[local as usize] = Some(Len { most: old.most.max(new.most), is_exact });
    }
    Ok(lens.into_iter().map(|len| len.map_or(0, |len| len.most)).collect_vec())
}
