//! Reading a closure's arity and types from its Rust signature.
//!
//! The marker parameters only keep the implementations apart. None of this can be named outside.

use alloc::string::String;
use alloc::vec;

use expr_core::Number;
use expr_core::eval::Value;
use expr_core::number::ops::from_bool;
use expr_core::scope::Type;

use super::scalars::{Arity, count};
use super::signature::Slot;
use super::{Argument, HostError, Signature};

/// What a closure may return.
pub trait Outcome<T, Marker> {
    /// None if only the signature can tell.
    const IS_STRING: Option<bool> = Some(false);
    fn into_value(self) -> Result<Value<T>, HostError>;
}

/// An outcome that is a number.
pub trait NumberOutcome<T, Marker> {
    fn into_number(self) -> Result<T, HostError>;
}

impl<T: Number> NumberOutcome<T, ()> for T {
    #[inline]
    fn into_number(self) -> Result<T, HostError> {
        Ok(self)
    }
}

impl<T: Number> NumberOutcome<T, bool> for bool {
    #[inline]
    fn into_number(self) -> Result<T, HostError> {
        Ok(from_bool(self))
    }
}

impl<T, M, R: NumberOutcome<T, M>, E: Into<HostError>> NumberOutcome<T, (M,)> for Result<R, E> {
    #[inline]
    fn into_number(self) -> Result<T, HostError> {
        self.map_err(Into::into)?.into_number()
    }
}

impl<T, M, R: NumberOutcome<T, M>> Outcome<T, (M,)> for R {
    #[inline]
    fn into_value(self) -> Result<Value<T>, HostError> {
        self.into_number().map(Value::Scalar)
    }
}

impl<T> Outcome<T, String> for String {
    const IS_STRING: Option<bool> = Some(true);
    fn into_value(self) -> Result<Value<T>, HostError> {
        Ok(Value::String(self))
    }
}

impl<T, E: Into<HostError>> Outcome<T, String> for Result<String, E> {
    const IS_STRING: Option<bool> = Some(true);
    fn into_value(self) -> Result<Value<T>, HostError> {
        self.map(Value::String).map_err(Into::into)
    }
}

/// Marks a closure that returns a number for some arguments, and a string for others.
pub struct Either;

impl<T> Outcome<T, Either> for Value<T> {
    const IS_STRING: Option<bool> = None;
    fn into_value(self) -> Result<Value<T>, HostError> {
        Ok(self)
    }
}

impl<T, E: Into<HostError>> Outcome<T, Either> for Result<Value<T>, E> {
    const IS_STRING: Option<bool> = None;
    fn into_value(self) -> Result<Value<T>, HostError> {
        self.map_err(Into::into)
    }
}

/// A closure of numbers.
pub trait ScalarClosure<T, Marker> {
    type Arity: Arity;
    fn call(&self, arguments: &[T]) -> Result<T, HostError>;
}

/// A closure of numbers that changes its captures.
#[cfg(feature = "std")]
pub trait StatefulClosure<T, Marker> {
    type Arity: Arity;
    fn call(&mut self, arguments: &[T]) -> Result<T, HostError>;
}

#[cold]
pub(super) fn unchecked_call() -> HostError {
    "the arguments do not fit the function".into()
}

macro_rules! scalar_closure {
    ($closure:ident, $kind:ident, [$($mutability:tt)?], $($argument:ident)*) => {
        impl<T: Number, M, R: NumberOutcome<T, M>, F: $kind($(scalar_closure!($argument)),*) -> R>
            $closure<T, (M, R, [(); count!($($argument)*)])> for F
        {
            type Arity = [(); count!($($argument)*)];

            #[inline]
            fn call(&$($mutability)? self, arguments: &[T]) -> Result<T, HostError> {
                let [$($argument),*] = arguments else { return Err(unchecked_call()) };
                self($($argument.clone()),*).into_number()
            }
        }
    };
    ($argument:ident) => { T };
}

macro_rules! scalar_closures {
    ($($first:ident $($rest:ident)*)?) => {
        scalar_closure!(ScalarClosure, Fn, [], $($first $($rest)*)?);
        #[cfg(feature = "std")]
        scalar_closure!(StatefulClosure, FnMut, [mut], $($first $($rest)*)?);
        $(scalar_closures!($($rest)*);)?
    };
}

scalar_closures!(a b c d e f g h i j k l m n o p q r s t);

/// The type of a parameter of a [`TypedClosure`].
pub trait Parameter<T: 'static, Marker> {
    /// The same type, borrowed for one call.
    type Lent<'a>;
    const SLOT: Slot;
    fn lend<'a>(argument: &'a mut Argument<'_, T>) -> Option<Self::Lent<'a>>;
}

macro_rules! parameters {
    ($($marker:literal: $rust:ty, $lent:ty, $kind:ident, $written:literal, $variant:ident($value:ident) => $lend:expr;)*) => {$(
        #[allow(clippy::needless_lifetimes, reason = "only some of the types borrow")]
        impl<T: Number> Parameter<T, [(); $marker]> for $rust {
            type Lent<'a> = $lent;
            const SLOT: Slot = Slot::new(Type::$kind, $written);

            #[inline]
            fn lend<'a>(argument: &'a mut Argument<'_, T>) -> Option<$lent> {
                if let Argument::$variant($value) = argument { Some($lend) } else { None }
            }
        }
    )*};
}

parameters! {
    0: T, T, Scalar, false, Scalar(number) => number.clone();
    1: &mut T, &'a mut T, Scalar, true, ScalarMut(number) => number;
    2: &[T], &'a [T], Vector, false, Vector(elements) => elements;
    3: &mut [T], &'a mut [T], Vector, true, VectorMut(elements) => elements;
    4: &str, &'a str, String, false, String(text) => text;
    5: &mut String, &'a mut String, String, true, StringMut(text) => text;
}

/// A closure whose parameters are [`Parameter`]s.
pub trait TypedClosure<T, Marker> {
    type Arity: Arity;
    const RETURNS_STRING: bool;
    fn signature() -> Signature;
    fn call(&self, arguments: &mut [Argument<'_, T>]) -> Result<Value<T>, HostError>;
}

/// The same, after a first parameter of type `&mut S`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a function of a state and 0 to 20 arguments",
    note = "write the types of all parameters, with `&mut` of the state first"
)]
pub trait ClosureWithState<T, S, Marker> {
    type Arity: Arity;
    const RETURNS_STRING: bool;
    fn signature() -> Signature;
    fn call(&self, state: &mut S, arguments: &mut [Argument<'_, T>])
    -> Result<Value<T>, HostError>;
}

macro_rules! typed_closure {
    ([$closure:ident $($state:ident $S:ident)?] $($argument:ident $parameter:ident $marker:ident)*) => {
        // The first bound on `F` infers the parameters, and the second lets it borrow them.
        impl<T: Number, $($S,)? M, R: Outcome<T, M>, F, $($parameter: Parameter<T, $marker>, $marker),*>
            $closure<T, $($S,)? (M, fn($(($parameter, $marker)),*) -> R)> for F
        where
            F: Fn($(&mut $S,)? $($parameter),*) -> R
                + for<'a> Fn($(&mut $S,)? $($parameter::Lent<'a>),*) -> R,
        {
            type Arity = [(); count!($($argument)*)];
            const RETURNS_STRING: bool = matches!(R::IS_STRING, Some(true));

            fn signature() -> Signature {
                Signature(vec![$($parameter::SLOT),*])
            }

            #[inline]
            fn call(
                &self,
                $($state: &mut $S,)?
                arguments: &mut [Argument<'_, T>],
            ) -> Result<Value<T>, HostError> {
                /// Picks the second bound.
                #[allow(clippy::too_many_arguments)]
                #[inline]
                fn call<R, $($S,)? $($parameter),*>(
                    closure: impl Fn($(&mut $S,)? $($parameter),*) -> R,
                    $($state: &mut $S,)?
                    $($argument: $parameter),*
                ) -> R {
                    closure($($state,)? $($argument),*)
                }
                let [$($argument),*] = arguments else { return Err(unchecked_call()) };
                $(let $argument = $parameter::lend($argument).ok_or_else(unchecked_call)?;)*
                call::<R, $($S,)? $($parameter::Lent<'_>),*>(self, $($state,)? $($argument),*)
                    .into_value()
            }
        }
    };
}

macro_rules! typed_closures {
    ($kind:tt $($argument:ident $parameter:ident $marker:ident $($rest:ident)*)?) => {
        typed_closure!($kind $($argument $parameter $marker $($rest)*)?);
        $(typed_closures!($kind $($rest)*);)?
    };
}

typed_closures!([TypedClosure] a P1 M1 b P2 M2 c P3 M3 d P4 M4 e P5 M5 f P6 M6 g P7 M7 h P8 M8);
typed_closures!([ClosureWithState state S]
    a P1 M1 b P2 M2 c P3 M3 d P4 M4 e P5 M5 f P6 M6 g P7 M7 h P8 M8 i P9 M9 j P10 M10 k P11 M11
    l P12 M12 m P13 M13 n P14 M14 o P15 M15 p P16 M16 q P17 M17 r P18 M18 s P19 M19 t P20 M20
);
