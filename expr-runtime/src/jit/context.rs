//! What machine code shares with Rust while it runs, and the functions that it calls.
//!
//! A failure never unwinds through machine code. It sets `stopped`, and every frame returns.

use alloc::boxed::Box;
use core::any::Any;
use core::mem::offset_of;
use core::panic::AssertUnwindSafe;

use expr_core::Real;
use expr_core::eval::{EvalError, Fault};
use expr_core::ir::{Op, Place};

use super::Entry;

use crate::formula::Compiled;
use crate::function::ScalarBody;
use crate::machine::{Machine, Site};

/// The part of the context that machine code reads and writes.
#[repr(C)]
#[derive(Default)]
pub(super) struct Shared {
    /// [`Budget::fuel`](crate::machine::Budget), while machine code has it.
    fuel: i64,
    /// Not zero once the evaluation has failed.
    stopped: u64,
    /// The unit and the instruction that failed, in the upper and the lower half.
    site: u64,
    /// An index that was out of range.
    index: f64,
    /// The size of that index's vector, or of the one that [`view`] was last asked for.
    len: usize,
}

pub(super) const FUEL: i32 = offset_of!(Shared, fuel) as i32;
pub(super) const STOPPED: i32 = offset_of!(Shared, stopped) as i32;
pub(super) const SITE: i32 = offset_of!(Shared, site) as i32;
pub(super) const INDEX: i32 = offset_of!(Shared, index) as i32;
pub(super) const LEN: i32 = offset_of!(Shared, len) as i32;

#[repr(C)]
pub(crate) struct Context<'c, 'm, 'a, T> {
    shared: Shared,
    machine: Option<&'c mut Machine<'m, 'a, T>>,
    /// Why a call into Rust stopped the evaluation.
    cause: Option<Cause>,
}

enum Cause {
    Error(EvalError),
    Panic(Box<dyn Any + Send>),
}

impl<'c, 'm, 'a, T: Real> Context<'c, 'm, 'a, T> {
    /// Runs the code of `compiled` at `entry`, in which `depth` calls may be open at once.
    ///
    /// # Safety
    /// `inputs` has the program's scalar inputs. If the code needs a machine, it is given this
    /// formula's, with the formula's locals entered, and the inputs are writable.
    #[inline]
    pub(super) unsafe fn run(
        compiled: &Compiled<T>,
        machine: Option<&'c mut Machine<'m, 'a, T>>,
        entry: *const u8,
        depth: usize,
        inputs: *mut T,
    ) -> Result<T, EvalError> {
        let fuel = machine.as_ref().map_or(0, |machine| machine.budget.fuel);
        let mut context =
            Self { shared: Shared { fuel, ..Shared::default() }, machine, cause: None };
        // SAFETY: the code was compiled for `T` with this signature, and the caller gives it what
        // it needs. It touches other memory only within the bounds that `view` gave it.
        let result = unsafe {
            core::mem::transmute::<*const u8, Entry<T>>(entry)(inputs, &raw mut context, depth)
        };
        if context.shared.stopped == 0 {
            // It holds nothing, and this spares the hot path the drop.
            core::mem::forget(context);
            return Ok(result);
        }
        Err(context.explain(compiled, depth))
    }

    #[cold]
    fn explain(self, compiled: &Compiled<T>, depth: usize) -> EvalError {
        let unit = (self.shared.site >> 32) as u32;
        let function = &compiled.program.unit(unit).function;
        let op = function.code[self.shared.site as u32 as usize].op;
        let error = match (self.cause, op) {
            (Some(Cause::Panic(payload)), _) => std::panic::resume_unwind(payload),
            (Some(Cause::Error(error)), _) => error,
            (None, Op::Check(_, failure, _)) => EvalError::new(failure.fault()),
            (None, Op::Call(_)) => compiled.too_deep(depth < compiled.config.limits.recursion),
            (None, _) => EvalError::new(Fault::Index(self.shared.index, self.shared.len)),
        };
        let span = match op {
            Op::Call(call) => function.calls[call as usize].span,
            Op::Check(.., span)
            | Op::Element(.., span)
            | Op::SetElement(.., span)
            | Op::Loop(_, span) => span,
            _ => return error,
        };
        compiled.locate(error, Site { unit, span })
    }

    /// Runs `action`, and turns its error or its panic into a stop.
    #[inline]
    fn guard<R>(
        &mut self,
        otherwise: R,
        action: impl FnOnce(&mut Self) -> Result<R, EvalError>,
    ) -> R {
        let cause = match std::panic::catch_unwind(AssertUnwindSafe(|| action(self))) {
            Ok(Ok(result)) => return result,
            Ok(Err(error)) => Cause::Error(error),
            Err(payload) => Cause::Panic(payload),
        };
        (self.cause, self.shared.stopped) = (Some(cause), 1);
        otherwise
    }

    /// Runs `action` on the machine, which has the fuel meanwhile.
    #[inline]
    fn with_machine<R>(
        &mut self,
        otherwise: R,
        action: impl FnOnce(&mut Machine<'m, 'a, T>) -> Result<R, EvalError>,
    ) -> R {
        self.guard(otherwise, |context| {
            let machine =
                context.machine.as_deref_mut().expect("code that needs a machine is given one");
            machine.budget.fuel = context.shared.fuel;
            let outcome = action(machine);
            context.shared.fuel = machine.budget.fuel;
            outcome
        })
    }
}

/// Where the functions below are, for one number type.
pub(super) struct Callbacks {
    pub(super) refuel: usize,
    pub(super) call: usize,
    pub(super) view: usize,
    pub(super) enter: usize,
    pub(super) leave: usize,
}

impl Callbacks {
    pub(super) fn of<T: Real>() -> Self {
        let address = |function: *const ()| function.expose_provenance();
        Self {
            refuel: address(refuel::<T> as _),
            call: address(call::<T> as _),
            view: address(view::<T> as _),
            enter: address(enter::<T> as _),
            leave: address(leave::<T> as _),
        }
    }
}

extern "C" fn refuel<T: Real>(context: &mut Context<'_, '_, '_, T>) {
    context.with_machine((), |machine| machine.budget.refuel());
}

/// # Safety
/// `scalars` points to `count` numbers, and is aligned and not null even if that is none.
unsafe extern "C" fn call<T: Real>(
    context: &mut Context<'_, '_, '_, T>,
    unit: usize,
    index: usize,
    scalars: *const T,
    count: usize,
) -> T {
    // SAFETY: the caller's promise.
    let scalars = unsafe { core::slice::from_raw_parts(scalars, count) };
    context
        .with_machine(T::from_f64(0.0), |machine| machine.call(unit as u32, index as u32, scalars))
}

/// The callback for a host function of scalars, compiled with the function inlined.
///
/// # Safety
/// As for [`call`].
pub(crate) unsafe extern "C" fn call_host<T: Real, F: ScalarBody<T>>(
    context: &mut Context<'_, '_, '_, T>,
    function: &F,
    scalars: *const T,
    count: usize,
) -> T {
    // SAFETY: the caller's promise.
    let scalars = unsafe { core::slice::from_raw_parts(scalars, count) };
    context.guard(T::from_f64(0.0), |_| function.call(scalars).map_err(EvalError::from_host))
}

/// The elements of a vector, which stay where they are until it is resized. Their number goes to
/// `len`. A vector that the program writes is never lent shared, so its pointer is writable.
extern "C" fn view<T: Real>(
    context: &mut Context<'_, '_, '_, T>,
    is_local: usize,
    number: usize,
    is_written: usize,
) -> *const T {
    let place =
        if is_local == 0 { Place::Input(number as u32) } else { Place::Local(number as u32) };
    let (elements, len) = context.with_machine((core::ptr::null(), 0), |machine| {
        Ok(match is_written {
            0 => (machine.memory.vector(place).as_ptr(), machine.memory.vector(place).len()),
            _ => {
                let elements = machine.memory.vector_mut(place);
                (elements.as_mut_ptr().cast_const(), elements.len())
            }
        })
    });
    context.shared.len = len;
    elements
}

extern "C" fn enter<T: Real>(context: &mut Context<'_, '_, '_, T>, unit: usize) {
    context.with_machine((), |machine| {
        machine.enter(&machine.compiled.program.unit(unit as u32).function)
    });
}

extern "C" fn leave<T: Real>(context: &mut Context<'_, '_, '_, T>, unit: usize) {
    context.with_machine((), |machine| {
        machine.memory.leave(&machine.compiled.program.unit(unit as u32).function);
        Ok(())
    });
}
