//! `a(x)` under the option `operators`: a call if `a` takes `x`, and otherwise a product.

use core::marker::PhantomData;
use core::ops::{Div, Mul};

/// The question of what a name of type `U` is to an argument of type `A`.
pub struct Bracketed<U, A>(PhantomData<(U, A)>);

/// Asks it.
#[inline(always)]
pub fn bracketed<U, A>(_: &U, _: &A) -> Bracketed<U, A> {
    Bracketed(PhantomData)
}

/// The first answer that a method call on `&&bracketed` finds.
pub trait IsFunction {
    /// It is a function.
    #[inline(always)]
    fn exprforge_role(&self) -> Function {
        Function
    }
}

impl<U: Fn(A) -> R, A, R> IsFunction for &Bracketed<U, A> {}

/// The second.
pub trait IsFactor {
    /// It is a factor.
    #[inline(always)]
    fn exprforge_role(&self) -> Factor {
        Factor
    }
}

impl<U, A> IsFactor for Bracketed<U, A> {}

/// Both answers, for generated code to import without their names.
pub mod roles {
    pub use super::{IsFactor as _, IsFunction as _};
}

/// `a(x)^n` is a power of the call.
pub struct Function;

impl Function {
    /// The base of the power.
    #[inline(always)]
    pub fn apply<A, R>(&self, function: &impl Fn(A) -> R, argument: A) -> R {
        function(argument)
    }

    /// `a(x)^n`
    #[inline(always)]
    pub fn alone<U, P>(&self, _: U, power: P) -> P {
        power
    }

    /// `left a(x)^n`
    #[inline(always)]
    pub fn times<L: Mul<P>, U, P>(&self, left: L, _: U, power: P) -> L::Output {
        left * power
    }

    /// `left / a(x)^n`
    #[inline(always)]
    pub fn under<L: Div<P>, U, P>(&self, left: L, _: U, power: P) -> L::Output {
        left / power
    }
}

/// `a(x)^n` is the two factors `a` and `x^n`.
pub struct Factor;

#[allow(missing_docs, reason = "each is as for `Function`")]
impl Factor {
    #[inline(always)]
    pub fn apply<U, A>(&self, _: &U, argument: A) -> A {
        argument
    }

    #[inline(always)]
    pub fn alone<U: Mul<P>, P>(&self, factor: U, power: P) -> U::Output {
        factor * power
    }

    #[inline(always)]
    pub fn times<L: Mul<U, Output: Mul<P, Output = R>>, U, P, R>(
        &self,
        left: L,
        factor: U,
        power: P,
    ) -> R {
        left * factor * power
    }

    #[inline(always)]
    pub fn under<L: Div<U, Output: Mul<P, Output = R>>, U, P, R>(
        &self,
        left: L,
        factor: U,
        power: P,
    ) -> R {
        left / factor * power
    }
}
