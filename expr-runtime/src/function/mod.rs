//! The host's functions.

mod closure;
mod signature;

use alloc::boxed::Box;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

use expr_core::Real;
use expr_core::eval::Value;

use crate::program::link::Definition;
use crate::symbols::SymbolError;
use closure::{NumberOutcome, Outcome, ScalarClosure, TypedClosure};
pub(crate) use signature::Signature;

pub(crate) type HostError = Box<dyn core::error::Error + Send + Sync>;

/// A function that formulas can call.
///
/// A closure of numbers needs no wrapping: pass it to [`Compiler::function`](crate::Compiler::function)
/// or [`Symbols::add_function`](crate::Symbols::add_function). This type builds the rest.
///
/// A closure returns a number or a `bool`, and for [`typed`](Self::typed) and
/// [`generic`](Self::generic) also a `String`. It may wrap that in a `Result`, whose error fails the
/// evaluation. Its panic reaches the caller of the formula.
///
/// ```
/// use exprforge::{Compiler, Function};
///
/// let size = Function::new(|x: f64| x.abs())
///     .overload(Function::typed(|v: &[f64]| v.iter().map(|x| x * x).sum::<f64>().sqrt()))
///     .pure();
/// let f = Compiler::new().function("size", size).compile("var v[2] := {3, 4}; size(v) + size(-1)", &[])?;
/// assert_eq!(f.eval(&[])?, 6.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Function<T = f64> {
    pub(crate) forms: Vec<Form<T>>,
}

/// One overload.
#[derive(Clone)]
pub(crate) struct Form<T> {
    pub(crate) signature: Signature,
    pub(crate) pure: bool,
    pub(crate) returns_string: bool,
    pub(crate) body: Body<T>,
}

#[derive(Clone)]
pub(crate) enum Body<T> {
    Scalars(Arc<dyn ScalarBody<T>>),
    General(Arc<GeneralBody<T>>),
    Formula(Arc<Definition<T>>),
}

type GeneralBody<T> = dyn Fn(&mut [Argument<'_, T>]) -> Result<Value<T>, HostError> + Send + Sync;

/// A function from numbers to a number.
pub(crate) trait ScalarBody<T>: Send + Sync {
    fn call(&self, arguments: &[T]) -> Result<T, HostError>;

    /// The address that machine code calls it by.
    #[cfg(feature = "jit")]
    fn callback(&self) -> usize;
}

impl<T: Real, F: Fn(&[T]) -> Result<T, HostError> + Send + Sync> ScalarBody<T> for F {
    #[inline]
    fn call(&self, arguments: &[T]) -> Result<T, HostError> {
        self(arguments)
    }

    #[cfg(feature = "jit")]
    fn callback(&self) -> usize {
        (crate::jit::call_host::<T, Self> as *const ()).expose_provenance()
    }
}

/// An argument of a [`Function::generic`], in the form that its signature asks for.
#[derive(Debug, PartialEq)]
#[non_exhaustive]
pub enum Argument<'a, T = f64> {
    /// `T`
    Scalar(T),
    /// `&T`
    ScalarMut(&'a mut T),
    /// `V`
    Vector(&'a [T]),
    /// `&V`
    VectorMut(&'a mut [T]),
    /// `S`
    String(&'a str),
    /// `&S`
    StringMut(&'a mut String),
}

impl<T: Real> Function<T> {
    /// A closure of 0 to 20 numbers, or a [`Formula`](crate::Formula), whose inputs are the parameters.
    /// Given vectors, it applies element by element.
    pub fn new<M>(function: impl IntoFunction<T, M>) -> Self {
        function.into_function()
    }

    /// A closure of 0 to 20 numbers that changes what it captures. Calls take turns on a lock, so it
    /// must not evaluate a formula that calls it.
    #[cfg(feature = "std")]
    pub fn stateful<M, F: closure::StatefulClosure<T, M> + Send + 'static>(closure: F) -> Self {
        let closure = std::sync::Mutex::new(closure);
        Self::of_scalars(Signature::scalars(F::ARITY), move |arguments| {
            closure.lock().unwrap_or_else(std::sync::PoisonError::into_inner).call(arguments)
        })
    }

    /// A closure of any number of numbers, none included.
    pub fn variadic<M, R: NumberOutcome<T, M>>(
        closure: impl Fn(&[T]) -> R + Send + Sync + 'static,
    ) -> Self {
        let form = Self::of_scalars(Signature::scalars(0), move |arguments| {
            closure(arguments).into_number()
        });
        let mut some = form.clone();
        some.forms[0].signature = Signature::one_or_more_scalars();
        form.overload(some)
    }

    /// A closure of 0 to 8 parameters whose types say what it takes: `T`, `&[T]` or `&str`, and
    /// `&mut T`, `&mut [T]` or `&mut String` for a variable that it may write.
    pub fn typed<M, F: TypedClosure<T, M> + Send + Sync + 'static>(closure: F) -> Self {
        let body = Body::General(Arc::new(move |arguments| closure.call(arguments)));
        Self {
            forms: vec![Form {
                signature: F::signature(),
                pure: false,
                returns_string: F::RETURNS_STRING,
                body,
            }],
        }
    }

    /// A closure over arguments that match a signature, which is checked at compile time.
    ///
    /// In a signature `T` is a scalar, `V` a vector, `S` a string and `?` any of them. `&` before one
    /// asks for a variable to write, `*` after one repeats it once or more, and `|` separates
    /// alternatives, which may be empty: `"S&VT*|?"`.
    ///
    /// # Errors
    /// If the signature is malformed.
    pub fn generic<M, R: Outcome<T, M>>(
        signature: &str,
        closure: impl Fn(&mut [Argument<'_, T>]) -> R + Send + Sync + 'static,
    ) -> Result<Self, SymbolError> {
        let body = Body::General(Arc::new(move |arguments| closure(arguments).into_value()));
        let form = |text: &str| {
            Ok(Form {
                signature: Signature::parse(text)?,
                pure: false,
                returns_string: R::IS_STRING,
                body: body.clone(),
            })
        };
        Ok(Self { forms: signature.split('|').map(form).collect::<Result<_, _>>()? })
    }

    /// Declares that the function, in all its overloads so far, depends only on its arguments and has
    /// no effect. A call may then be made while compiling, once for several, or not at all.
    pub fn pure(mut self) -> Self {
        self.forms.iter_mut().for_each(|form| form.pure = true);
        self
    }

    /// Adds a form for other arguments. A call takes the first that fits.
    pub fn overload<M>(mut self, other: impl IntoFunction<T, M>) -> Self {
        self.forms.extend(other.into_function().forms);
        self
    }

    fn of_scalars(
        signature: Signature,
        body: impl Fn(&[T]) -> Result<T, HostError> + Send + Sync + 'static,
    ) -> Self {
        Self {
            forms: vec![Form {
                signature,
                pure: false,
                returns_string: false,
                body: Body::Scalars(Arc::new(body)),
            }],
        }
    }

    pub(crate) fn of_definition(definition: Definition<T>) -> Self {
        let signature = Signature::scalars(definition.text.inputs.len());
        Self {
            forms: vec![Form {
                signature,
                pure: false,
                returns_string: false,
                body: Body::Formula(Arc::new(definition)),
            }],
        }
    }
}

impl<T> fmt::Debug for Function<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let signatures: Vec<_> = self.forms.iter().map(|form| form.signature.describe()).collect();
        f.debug_tuple("Function").field(&signatures).finish()
    }
}

/// What can be given a name in formulas: a closure of 0 to 20 numbers, a [`Function`], or a
/// [`Formula`](crate::Formula). `Marker` tells the implementations apart, and is inferred.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a function of 0 to 20 `{T}`s that returns a number",
    note = "for vectors or strings use `Function::typed`, and for a closure that changes its captures `Function::stateful`"
)]
pub trait IntoFunction<T, Marker> {
    /// Makes the conversion.
    fn into_function(self) -> Function<T>;
}

impl<T> IntoFunction<T, ()> for Function<T> {
    fn into_function(self) -> Self {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<T: Real, M, F: ScalarClosure<T, M> + Send + Sync + 'static> IntoFunction<T, (M,)> for F {
    fn into_function(self) -> Function<T> {
        Function::of_scalars(Signature::scalars(F::ARITY), move |arguments| self.call(arguments))
    }
}
