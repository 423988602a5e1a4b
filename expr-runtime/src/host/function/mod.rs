//! The host's functions.

mod closure;
mod print;
mod scalars;
mod signature;
mod slices;
mod state;

use alloc::boxed::Box;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::any::Any;
use core::fmt;
use core::marker::PhantomData;

use expr_core::Number;
use expr_core::collections::CollectVec;
use expr_core::eval::Value;
use expr_core::scope::Type;

use super::{Definition, SymbolError};
use closure::{ClosureWithState, NumberOutcome, Outcome, ScalarClosure, TypedClosure};
pub(crate) use scalars::Stop;
use scalars::{Arity, Scalars, SliceClosure, Variadic};
pub(crate) use scalars::{Caller, ScalarBody};
pub(crate) use signature::Signature;
pub(crate) use state::{State, host_failure};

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
    takes_state: bool,
    /// What a number among its arguments counts against the work limit.
    pub(crate) weigh: Option<fn(&T) -> usize>,
    /// Whether calls take turns on a lock.
    #[cfg_attr(not(feature = "rayon"), allow(dead_code, reason = "only threads ask"))]
    pub(crate) is_locked: bool,
    pub(crate) body: Body<T>,
    /// By the position of an argument.
    pub(crate) derivatives: Vec<(usize, Function<T>)>,
}

#[derive(Clone)]
pub(crate) enum Body<T> {
    Scalars(Arc<dyn ScalarBody<T>>),
    General(Arc<GeneralBody<T>>),
    Formula(Arc<Definition<T>>),
}

type GeneralBody<T> = dyn Fn(Option<&mut dyn State>, &mut [Argument<'_, T>]) -> Result<Value<T>, HostError>
    + Send
    + Sync;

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

impl<T: Number> Function<T> {
    /// A closure of 0 to 20 numbers, or a [`Formula`](crate::Formula), whose inputs are the parameters.
    /// Given vectors, it applies element by element.
    pub fn new<M>(function: impl IntoFunction<T, M>) -> Self {
        function.into_function()
    }

    /// A closure of 0 to 20 numbers that changes what it captures. Calls take turns on a lock, so it
    /// must not evaluate a formula that calls it. [`with_state`](Self::with_state) needs no lock.
    #[cfg(feature = "std")]
    pub fn stateful<M, F: closure::StatefulClosure<T, M> + Send + 'static>(closure: F) -> Self {
        let closure = std::sync::Mutex::new(closure);
        let mut function = Self::of_scalars::<F::Arity>(move |_, arguments| {
            closure.lock().unwrap_or_else(std::sync::PoisonError::into_inner).call(arguments)
        });
        function.forms[0].is_locked = true;
        function
    }

    /// A closure of any number of numbers, none included.
    pub fn variadic<M, R: NumberOutcome<T, M>>(
        closure: impl Fn(&[T]) -> R + Send + Sync + 'static,
    ) -> Self {
        let form =
            Self::of_scalars::<Variadic>(move |_, arguments| closure(arguments).into_number());
        let mut some = form.clone();
        some.forms[0].signature = Signature::one_or_more(Some(Type::Scalar));
        form.overload(some)
    }

    /// A closure of 0 to 8 parameters whose types say what it takes: `T`, `&[T]` or `&str`, and
    /// `&mut T`, `&mut [T]` or `&mut String` for a variable that it may write.
    pub fn typed<M, F: TypedClosure<T, M> + Send + Sync + 'static>(closure: F) -> Self {
        Self::of_typed::<F::Arity>(F::signature(), F::RETURNS_STRING, move |_, arguments| {
            closure.call(arguments)
        })
    }

    /// As [`typed`](Self::typed), with up to 20 parameters after a first one of type `&mut S`: the
    /// state that each evaluation [lends](crate::Evaluation::state).
    ///
    /// ```
    /// use exprforge::{Compiler, Function};
    ///
    /// struct Voice {
    ///     phase: f64,
    /// }
    /// let saw = Function::with_state(|voice: &mut Voice, step: f64| {
    ///     voice.phase = (voice.phase + step).fract();
    ///     voice.phase
    /// });
    /// let f = Compiler::new().function("saw", saw).compile("2 saw(pitch) - 1", &["pitch"])?;
    ///
    /// let mut voices = [Voice { phase: 0.0 }, Voice { phase: 0.5 }];
    /// assert_eq!(f.evaluation().inputs(&[0.25]).state(&mut voices[0]).eval()?, -0.5);
    /// assert_eq!(f.evaluation().inputs(&[0.25]).state(&mut voices[1]).eval()?, 0.5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_state<S: Any + Send, M, F: ClosureWithState<T, S, M> + Send + Sync + 'static>(
        closure: F,
    ) -> Self {
        Self::of_typed::<F::Arity>(F::signature(), F::RETURNS_STRING, move |lent, arguments| {
            closure.call(state::downcast(lent)?, arguments)
        })
        .taking_state()
    }

    /// A closure over arguments that match a signature, which is checked at compile time.
    ///
    /// In a signature `T` is a scalar, `V` a vector, `S` a string and `?` any of them. `&` before one
    /// asks for a variable to write, `*` after one repeats it once or more, and `|` separates
    /// alternatives: `"S&VT*|?"`. An alternative without parameters is empty, or `Z`.
    ///
    /// A closure that returns a [`Value`] can give a number for some alternatives and a string for
    /// others. Each then starts with its result, `T:` or `S:`.
    ///
    /// ```
    /// use exprforge::{Argument, Compiler, Function, Value};
    ///
    /// let double = Function::generic("T:T|S:S", |arguments: &mut [Argument]| match arguments {
    ///     [Argument::Scalar(number)] => Value::from(2.0 * *number),
    ///     [Argument::String(text)] => Value::from(text.repeat(2)),
    ///     _ => unreachable!("the signature was checked"),
    /// })?;
    /// let f = Compiler::new().function("double", double).compile("double(3) + double('ab')[]", &[])?;
    /// assert_eq!(f.eval(&[])?, 10.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the signature is malformed.
    pub fn generic<M, R: Outcome<T, M>>(
        signature: &str,
        closure: impl Fn(&mut [Argument<'_, T>]) -> R + Send + Sync + 'static,
    ) -> Result<Self, SymbolError> {
        let body = Body::General(Arc::new(move |_, arguments| closure(arguments).into_value()));
        Self::of_pattern(signature, R::IS_STRING, &body)
    }

    /// As [`generic`](Self::generic), with the state that each evaluation
    /// [lends](crate::Evaluation::state).
    ///
    /// # Errors
    /// If the signature is malformed.
    pub fn generic_with_state<S: Any + Send, M, R: Outcome<T, M>>(
        signature: &str,
        closure: impl Fn(&mut S, &mut [Argument<'_, T>]) -> R + Send + Sync + 'static,
    ) -> Result<Self, SymbolError> {
        let body = Body::General(Arc::new(move |lent, arguments| {
            closure(state::downcast(lent)?, arguments).into_value()
        }));
        Self::of_pattern(signature, R::IS_STRING, &body).map(Self::taking_state)
    }

    /// Declares that the function, in all its overloads so far, depends only on its arguments and has
    /// no effect. A call may then be made while compiling, once for several, or not at all. A form
    /// that takes a state is never pure.
    pub fn pure(mut self) -> Self {
        for form in &mut self.forms {
            form.pure = !form.takes_state;
            form.derivatives =
                form.derivatives.drain(..).map(|(by, it)| (by, it.pure())).collect_vec();
        }
        self
    }

    /// Gives the function, in all its overloads so far, its derivative by the argument at `position`,
    /// counted from 0. That takes the same arguments, and may have derivatives of its own. It is
    /// [`pure`](Self::pure) if the function is.
    ///
    /// ```
    /// use exprforge::{Compiler, Function};
    ///
    /// let drag = Function::new(|k: f64, v: f64| k * v * v.abs())
    ///     .with_derivative(0, |_: f64, v: f64| v * v.abs())
    ///     .with_derivative(1, |k: f64, v: f64| 2.0 * k * v.abs());
    /// let f = Compiler::new().function("drag", drag).compile("drag(0.5, 3 t)", &["t"])?;
    /// assert_eq!(f.derivative("t")?.eval(&[2.0])?, 18.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_derivative<M>(
        mut self,
        position: usize,
        derivative: impl IntoFunction<T, M>,
    ) -> Self {
        let derivative = derivative.into_function();
        for form in &mut self.forms {
            let own = if form.pure { derivative.clone().pure() } else { derivative.clone() };
            form.derivatives.push((position, own));
        }
        self
    }

    /// Adds a form for other arguments. A call takes the first that fits.
    pub fn overload<M>(mut self, other: impl IntoFunction<T, M>) -> Self {
        self.forms.extend(other.into_function().forms);
        self
    }

    fn of_form(signature: Signature, returns_string: bool, body: Body<T>) -> Self {
        Self {
            forms: vec![Form {
                signature,
                pure: false,
                returns_string,
                takes_state: false,
                weigh: None,
                is_locked: false,
                body,
                derivatives: Vec::new(),
            }],
        }
    }

    fn of_scalars<A: Arity>(closure: impl SliceClosure<T>) -> Self {
        let body = Body::Scalars(Arc::new(Scalars::<_, A>(closure, PhantomData)));
        Self::of_form(Signature::scalars(A::COUNT), false, body)
    }

    fn of_typed<A: Arity>(
        signature: Signature,
        returns_string: bool,
        closure: impl Fn(Option<&mut dyn State>, &mut [Argument<'_, T>]) -> Result<Value<T>, HostError>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        if returns_string || !signature.is_plain() {
            return Self::of_form(signature, returns_string, Body::General(Arc::new(closure)));
        }
        Self::of_scalars::<A>(move |state, numbers| {
            match closure(state, A::wrap(numbers).as_mut())? {
                Value::Scalar(number) => Ok(number),
                _ => Err(closure::unchecked_call()),
            }
        })
    }

    fn of_pattern(
        pattern: &str,
        is_string: Option<bool>,
        body: &Body<T>,
    ) -> Result<Self, SymbolError> {
        pattern.split('|').try_fold(Self { forms: Vec::new() }, |function, text| {
            let (signature, returns_string) = Signature::parse(text, is_string)?;
            Ok(function.overload(Self::of_form(signature, returns_string, body.clone())))
        })
    }

    pub(crate) fn of_definition(definition: Definition<T>) -> Self {
        let signature = Signature::scalars(definition.text.inputs.len());
        Self::of_form(signature, false, Body::Formula(Arc::new(definition)))
    }

    fn taking_state(mut self) -> Self {
        self.forms.iter_mut().for_each(|form| form.takes_state = true);
        self
    }
}

impl<T> Function<T> {
    /// Whether it was made by [`Compiler::define`](crate::Compiler::define).
    pub(super) fn is_defined(&self) -> bool {
        matches!(&self.forms[..], [Form { body: Body::Formula(it), .. }] if it.config.is_none())
    }
}

impl<T> fmt::Debug for Function<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let signatures = self.forms.iter().map(|form| form.signature.describe()).collect_vec();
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
impl<T: Number, M, F: ScalarClosure<T, M> + Send + Sync + 'static> IntoFunction<T, (M,)> for F {
    fn into_function(self) -> Function<T> {
        Function::of_scalars::<F::Arity>(move |_, arguments| self.call(arguments))
    }
}
