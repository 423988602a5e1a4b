//! The functions that machine code calls, with the evaluation's [`Machine`] first.
//!
//! A failure never unwinds through machine code. It is left in the machine, and every frame returns.

use alloc::boxed::Box;
use core::marker::PhantomData;
use core::mem::offset_of;

use expr_core::Number;
use expr_core::eval::{EvalError, Fault};
use expr_core::ir::{Op, Place};
use expr_core::number::{Binary, Specialise, Unary};

use crate::host::Stop;
use crate::machine::{Machine, Memory};
use crate::program::Site;

/// Where a vector's elements or a string's bytes are. They stay there until it is resized.
#[repr(C)]
pub(super) struct View {
    start: *const u8,
    len: usize,
}

impl View {
    /// A vector that the program writes is never lent shared, so its pointer is writable.
    #[inline(always)]
    pub(super) fn of<T: Number>(
        memory: &mut Memory<'_, '_, T>,
        place: Place,
        access: Access,
    ) -> Self {
        match access {
            Access::Read => {
                let elements = memory.vector(place);
                Self { start: elements.as_ptr().cast(), len: elements.len() }
            }
            Access::Write => {
                let elements = memory.vector_mut(place);
                Self { start: elements.as_mut_ptr().cast_const().cast(), len: elements.len() }
            }
            Access::Text => {
                let text = memory.string(place);
                Self { start: text.as_ptr(), len: text.len() }
            }
        }
    }
}

/// What a [`View`] is for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Access {
    Read,
    Write,
    Text,
}

/// Where the functions below are, and the fields that machine code reaches, for one number type.
pub(super) struct Callbacks {
    pub(super) refuel: usize,
    pub(super) call: usize,
    pub(super) fail: usize,
    /// For inputs and for locals, by [`Access`].
    pub(super) view: [[usize; 3]; 2],
    pub(super) enter: usize,
    pub(super) leave: usize,
    pub(super) fuel: i32,
    pub(super) caller: i32,
    /// A pointer that is null until the evaluation has failed.
    pub(super) stop: i32,
}

impl Callbacks {
    pub(super) fn of<T: Number>() -> Self {
        let address = |function: *const ()| function.expose_provenance();
        macro_rules! views {
            ($local:literal) => {
                [view::<T, $local, 0> as _, view::<T, $local, 1> as _, view::<T, $local, 2> as _]
                    .map(address)
            };
        }
        Self {
            refuel: address(refuel::<T> as _),
            call: address(if T::IS_COMPLEX { call_in_place::<T> as _ } else { call::<T> as _ }),
            fail: address(fail::<T> as _),
            view: [views!(false), views!(true)],
            enter: address(enter::<T> as _),
            leave: address(leave::<T> as _),
            fuel: offset_of!(Machine<'_, '_, T>, budget.fuel) as i32,
            caller: offset_of!(Machine<'_, '_, T>, caller) as i32,
            stop: offset_of!(Machine<'_, '_, T>, caller.stop) as i32,
        }
    }
}

/// Runs `action`, and turns its error or its panic into a stop.
#[inline]
fn guard<'f, 'a, T, R>(
    machine: &mut Machine<'f, 'a, T>,
    action: impl FnOnce(&mut Machine<'f, 'a, T>) -> Result<R, EvalError>,
) -> Option<R> {
    let mut result = None;
    if let Some(stop) = Stop::catch(|| action(machine).map(|it| result = Some(it))) {
        *machine.caller.stop = Some(stop);
    }
    result
}

extern "C" fn refuel<T: Number>(machine: &mut Machine<'_, '_, T>) {
    guard(machine, |machine| machine.budget.refuel());
}

/// # Safety
/// `scalars` points to `count` numbers, and is aligned and not null even if that is none.
unsafe extern "C" fn call<T: Number>(
    machine: &mut Machine<'_, '_, T>,
    unit: usize,
    index: usize,
    scalars: *const T,
    count: usize,
) -> T {
    // SAFETY: `scalars` is aligned and not null, and points to `count` numbers on the caller's stack,
    // which nothing writes until this returns.
    let scalars = unsafe { core::slice::from_raw_parts(scalars, count) };
    guard(machine, |machine| machine.call(unit as u32, index as u32, scalars))
        .unwrap_or_else(|| T::from_f64(0.0))
}

/// As [`call`], for a number that no register holds: it takes the place of the first scalar.
///
/// # Safety
/// As for `call`, and there is room for one number even if `count` is zero.
unsafe extern "C" fn call_in_place<T: Number>(
    machine: &mut Machine<'_, '_, T>,
    unit: usize,
    index: usize,
    scalars: *mut T,
    count: usize,
) {
    // SAFETY: `scalars` points to `count` numbers, as `call` needs. It has room for one, and `call` has
    // finished reading before that is written.
    unsafe { scalars.write(call(machine, unit, index, scalars, count)) }
}

/// The address of a primitive's definition. A complex one takes an array of its operands, and leaves
/// its result in the first.
pub(super) fn unary<T: Number>(op: Unary) -> usize {
    struct InPlace<T>(PhantomData<T>);
    impl<T: Number> Specialise for InPlace<T> {
        type Output = *const ();
        fn visit<const OP: usize>(self) -> *const () {
            extern "C" fn define<T: Number, const OP: usize>(z: &mut T) {
                *z = (const { Unary::ALL[OP].function::<T>() })(z.clone());
            }
            define::<T, OP> as _
        }
    }
    let definition = if const { T::IS_COMPLEX } {
        op.specialise(InPlace::<T>(PhantomData))
    } else {
        op.c_function::<T>() as _
    };
    definition.expose_provenance()
}

/// As [`unary`].
pub(super) fn binary<T: Number>(op: Binary) -> usize {
    struct InPlace<T>(PhantomData<T>);
    impl<T: Number> Specialise for InPlace<T> {
        type Output = *const ();
        fn visit<const OP: usize>(self) -> *const () {
            extern "C" fn define<T: Number, const OP: usize>([z, w]: &mut [T; 2]) {
                *z = (const { Binary::ALL[OP].function::<T>() })(z.clone(), w.clone());
            }
            define::<T, OP> as _
        }
    }
    let definition = if const { T::IS_COMPLEX } {
        op.specialise(InPlace::<T>(PhantomData))
    } else {
        op.c_function::<T>() as _
    };
    definition.expose_provenance()
}

/// Gives a stop its position, or makes the one that the instruction stands for. `site` has the unit
/// in its upper half. `index` and `len` are those of an element that is out of range.
extern "C" fn fail<T: Number>(machine: &mut Machine<'_, '_, T>, site: u64, index: f64, len: usize) {
    let (program, unit) = (machine.program, (site >> 32) as u32);
    let function = &program.unit(unit).function;
    let op = function.code[site as u32 as usize].op;
    let error = match (machine.caller.stop.take().map(|stop| *stop), op) {
        (Some(Stop::Error(error)), _) => error,
        (Some(panic), _) => return *machine.caller.stop = Some(Box::new(panic)),
        (None, Op::Check(_, failure, _)) => EvalError::new(failure.fault()),
        (None, Op::Call(_)) => program.too_deep(),
        (None, _) => EvalError::new(Fault::Index(index, len)),
    };
    let span = match op {
        Op::Call(call) => function.calls[call as usize].span,
        Op::Check(.., span)
        | Op::Element(.., span)
        | Op::SetElement(.., span)
        | Op::Loop(_, span) => span,
        _ => Default::default(),
    };
    *machine.caller.stop = Some(Box::new(Stop::Error(program.locate(error, Site { unit, span }))));
}

extern "C" fn view<T: Number, const IS_LOCAL: bool, const ACCESS: u8>(
    machine: &mut Machine<'_, '_, T>,
    number: usize,
    view: &mut core::mem::MaybeUninit<View>,
) {
    let place = if IS_LOCAL { Place::Local(number as u32) } else { Place::Input(number as u32) };
    let access = [Access::Read, Access::Write, Access::Text][ACCESS as usize];
    view.write(View::of(&mut machine.memory, place, access));
}

extern "C" fn enter<T: Number>(machine: &mut Machine<'_, '_, T>, unit: usize) {
    guard(machine, |machine| machine.enter(&machine.program.unit(unit as u32).function));
}

extern "C" fn leave<T: Number>(machine: &mut Machine<'_, '_, T>, unit: usize) {
    machine.memory.leave(&machine.program.unit(unit as u32).function);
}
