//! Functions from numbers to a number, and the shims by which machine code calls them directly.

use alloc::boxed::Box;
use core::marker::PhantomData;
use core::mem::ManuallyDrop;

use expr_core::Number;

use super::{Argument, HostError, State};

/// The evaluation, as the host's functions see it.
pub struct Caller<'f> {
    pub(crate) state: Option<&'f mut dyn State>,
    /// Set once an engine's code must return. The engine always takes it, so it needs no drop.
    pub(crate) stop: ManuallyDrop<Option<Box<Stop>>>,
}

pub(crate) enum Stop {
    Error(expr_core::eval::EvalError),
    /// Nothing unwinds through machine code.
    #[cfg(feature = "jit")]
    Panic(Box<dyn core::any::Any + Send>),
}

impl<'f> Caller<'f> {
    #[inline(always)]
    pub(crate) fn new(state: Option<&'f mut dyn State>) -> Self {
        Self { state, stop: ManuallyDrop::new(None) }
    }

    #[cold]
    pub(super) fn fail(&mut self, error: HostError) {
        *self.stop = Some(Box::new(Stop::Error(super::host_failure(error))));
    }

    #[inline(always)]
    pub(crate) fn state(&mut self) -> Option<&mut dyn State> {
        self.state.as_deref_mut()
    }
}

#[cfg(feature = "jit")]
impl Stop {
    /// Runs `action`, and catches its error or its panic.
    #[inline(always)]
    pub(crate) fn catch(
        action: impl FnOnce() -> Result<(), expr_core::eval::EvalError>,
    ) -> Option<Box<Self>> {
        match std::panic::catch_unwind(core::panic::AssertUnwindSafe(action)) {
            Ok(Ok(())) => None,
            Ok(Err(error)) => Some(Self::Error(error).into()),
            Err(payload) => Some(Self::Panic(payload).into()),
        }
    }
}

pub(crate) trait ScalarBody<T>: Send + Sync {
    /// As [`call`](Self::call) on the first `count` of four numbers, which stay in registers. An error
    /// is left in `caller`.
    fn call_with_few(&self, caller: &mut Caller<'_>, count: usize, a: T, b: T, c: T, d: T) -> T;

    fn call(&self, state: Option<&mut dyn State>, arguments: &[T]) -> Result<T, HostError>;

    /// Makes a call without a state for each element of `out`, with a column for each argument.
    fn call_columns(&self, columns: &[&[T]], out: &mut [T]) -> Result<(), HostError>;

    /// If it has a fixed number of parameters, the address of an
    /// `extern "C" fn(&Self, &mut Caller, T, …) -> T` that has the closure inlined.
    #[cfg(feature = "jit")]
    fn shim(&self) -> Option<usize>;
}

/// A closure over a slice that has `A` arguments.
pub(super) struct Scalars<F, A>(pub(super) F, pub(super) PhantomData<fn(A)>);

pub trait SliceClosure<T>:
    Fn(Option<&mut dyn State>, &[T]) -> Result<T, HostError> + Send + Sync + 'static
{
}

impl<T, F> SliceClosure<T> for F where
    F: Fn(Option<&mut dyn State>, &[T]) -> Result<T, HostError> + Send + Sync + 'static
{
}

impl<T: Number, F: SliceClosure<T>, A: Arity> ScalarBody<T> for Scalars<F, A> {
    fn call_with_few(&self, caller: &mut Caller<'_>, count: usize, a: T, b: T, c: T, d: T) -> T {
        // Only a variadic function has a `COUNT` of 0 and arguments.
        let (arguments, count) = ([a, b, c, d], if A::COUNT == 0 { count } else { A::COUNT });
        self.0(caller.state(), &arguments[..count.min(4)]).unwrap_or_else(|error| {
            caller.fail(error);
            T::from_f64(0.0)
        })
    }

    fn call(&self, state: Option<&mut dyn State>, arguments: &[T]) -> Result<T, HostError> {
        self.0(state, arguments)
    }

    fn call_columns(&self, columns: &[&[T]], out: &mut [T]) -> Result<(), HostError> {
        A::each_row(columns, out, |arguments| self.0(None, arguments))
    }

    #[cfg(feature = "jit")]
    fn shim(&self) -> Option<usize> {
        A::shim::<T, F>()
    }
}

/// A number of parameters: `[(); N]`, or [`Variadic`].
pub trait Arity: Sized + 'static {
    const COUNT: usize = 0;

    #[cfg(feature = "jit")]
    fn shim<T: Number, F: SliceClosure<T>>() -> Option<usize> {
        None
    }

    /// Sets each element of `out` to the result for its row of `columns`.
    fn each_row<T: Number>(
        columns: &[&[T]],
        out: &mut [T],
        call: impl Fn(&[T]) -> Result<T, HostError>,
    ) -> Result<(), HostError> {
        let mut arguments = smallvec::SmallVec::<[T; 32]>::new();
        for (row, out) in out.iter_mut().enumerate() {
            arguments.clear();
            arguments.extend(columns.iter().map(|column| column[row].clone()));
            *out = call(&arguments)?;
        }
        Ok(())
    }

    /// The numbers as the arguments of a typed closure.
    fn wrap<T: Number>(numbers: &[T]) -> impl AsMut<[Argument<'static, T>]> {
        numbers.iter().cloned().map(Argument::Scalar).collect::<alloc::vec::Vec<_>>()
    }
}

pub(super) struct Variadic;

impl Arity for Variadic {}

macro_rules! count {
    ($($name:ident)*) => { <[&str]>::len(&[$(stringify!($name)),*]) };
}
pub(super) use count;

macro_rules! arity {
    ($($argument:ident)*) => {
        impl Arity for [(); count!($($argument)*)] {
            const COUNT: usize = count!($($argument)*);

            #[cfg(feature = "jit")]
            fn shim<T: Number, F: SliceClosure<T>>() -> Option<usize> {
                extern "C" fn shim<T: Number, F: SliceClosure<T>, A>(
                    body: &Scalars<F, A>,
                    caller: &mut Caller<'_>,
                    $($argument: T),*
                ) -> T {
                    let (state, arguments, mut result) = (caller.state(), [$($argument),*], T::from_f64(0.0));
                    let call = || body.0(state, &arguments).map(|it| result = it).map_err(super::host_failure);
                    if let Some(stop) = Stop::catch(call) {
                        *caller.stop = Some(stop);
                    }
                    result
                }
                Some((shim::<T, F, Self> as *const ()).expose_provenance())
            }

            #[inline]
            fn each_row<T: Number>(
                columns: &[&[T]],
                out: &mut [T],
                call: impl Fn(&[T]) -> Result<T, HostError>,
            ) -> Result<(), HostError> {
                let [$($argument),*] = core::array::from_fn(|at| &columns[at][..out.len()]);
                for row in 0..out.len() {
                    out[row] = call(&[$($argument[row].clone()),*])?;
                }
                Ok(())
            }

            #[inline]
            fn wrap<T: Number>(numbers: &[T]) -> impl AsMut<[Argument<'static, T>]> {
                core::array::from_fn::<_, { count!($($argument)*) }, _>(|at| {
                    Argument::Scalar(numbers[at].clone())
                })
            }
        }
    };
}

macro_rules! arities {
    ($($first:ident $($rest:ident)*)?) => {
        arity!($($first $($rest)*)?);
        $(arities!($($rest)*);)?
    };
}

arities!(a b c d e f g h i j k l m n o p q r s t);
