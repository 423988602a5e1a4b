//! The notation that built-ins are defined in: arithmetic on a [`Term`] emits IR.

use alloc::vec::Vec;
use core::cell::RefCell;
use core::ops::{Add, Div, Mul, Neg, Sub};

use super::{Bounds, Builder, Num, Varies};
use crate::collections::{CollectVec, MapEach};
use crate::eval::EvalErrorKind;
use crate::eval::vector::{Reduction, Routine};
use crate::ir::{Argument, Callee, Failure, Literal};
use crate::number::{Binary, Unary};

/// An argument of a built-in, or something computed from them.
#[derive(Clone, Copy)]
pub(crate) struct Term<'a> {
    num: Num,
    context: &'a dyn Context,
}

/// Hides the builder's lifetimes from the definitions.
trait Context {
    fn build(&self, action: &mut dyn FnMut(&mut Builder<'_>, Bounds) -> Num) -> Num;
}

impl Context for (RefCell<&mut Builder<'_>>, Bounds) {
    fn build(&self, action: &mut dyn FnMut(&mut Builder<'_>, Bounds) -> Num) -> Num {
        action(&mut self.0.borrow_mut(), self.1)
    }
}

/// Runs a definition. Its reductions and stores apply within `bounds`.
pub(crate) fn with_terms(
    builder: &mut Builder<'_>,
    arguments: &[Num],
    bounds: Bounds,
    definition: for<'a> fn(&[Term<'a>]) -> Term<'a>,
) -> Num {
    let context = (RefCell::new(builder), bounds);
    let terms: Vec<Term<'_>> =
        arguments.iter().map(|&num| Term { num, context: &context }).collect_vec();
    definition(&terms).num
}

impl<'a> Term<'a> {
    fn build(self, mut action: impl FnMut(&mut Builder<'_>, Bounds) -> Num) -> Self {
        Self { num: self.context.build(&mut action), ..self }
    }

    /// A literal. It is a method only to reach the builder.
    #[inline(never)]
    pub(crate) fn literal(self, literal: Literal) -> Self {
        self.build(|builder, _| builder.literal(literal))
    }

    pub(crate) fn number(self, value: f64) -> Self {
        self.literal(Literal::Exact(value))
    }

    #[inline(never)]
    pub(crate) fn apply(self, op: Unary) -> Self {
        self.build(|builder, _| builder.unary(op, self.num))
    }

    pub(crate) fn with(self, op: Binary, other: impl IntoTerm<'a>) -> Self {
        self.binary(op, other.beside(self))
    }

    /// The definitions have hundreds of these steps, which are slow to compile if inlined.
    #[inline(never)]
    fn binary(self, op: Binary, other: Self) -> Self {
        self.build(|builder, _| match builder.is_in_rule {
            true => builder.chained(op, self.num, other.num),
            false => builder.binary(op, self.num, other.num),
        })
    }

    /// As [`with`](Self::with), but a division by zero is no failure in any dialect.
    pub(crate) fn unchecked(self, op: Binary, other: impl IntoTerm<'a>) -> Self {
        let other = other.beside(self);
        self.build(|builder, _| builder.unchecked(op, self.num, other.num))
    }

    /// The term, after a check that fails the evaluation if any of `failed` is true.
    pub(crate) fn unless(self, failed: Self, failure: Failure) -> Self {
        if failed.constant() == Some(0.0) {
            return self;
        }
        self.build(|builder, _| {
            builder.fail_if(failed.num, failure);
            self.num
        })
    }

    /// As [`unless`](Self::unless), but only with checked arithmetic.
    pub(crate) fn if_checked_unless(self, failed: Self, kind: EvalErrorKind) -> Self {
        self.build(|builder, _| {
            if builder.settings.checked {
                builder.fail_if(failed.num, Failure::Plain(kind));
            }
            self.num
        })
    }

    /// Its value, if it is a constant by the rules of the language.
    pub(crate) fn constant(self) -> Option<f64> {
        let mut value = None;
        self.build(|builder, _| {
            value = builder.constant(self.num);
            self.num
        });
        value
    }

    /// It does not ask a custom type for infinity.
    pub(crate) fn is_finite(self) -> Self {
        self.with(Binary::Sub, self).not()
    }

    pub(crate) fn below(self, other: impl IntoTerm<'a>) -> Self {
        self.with(Binary::Lt, other)
    }

    pub(crate) fn at_most(self, other: impl IntoTerm<'a>) -> Self {
        self.with(Binary::Le, other)
    }

    pub(crate) fn not(self) -> Self {
        self.with(Binary::Eq, 0.0)
    }

    pub(crate) fn pow(self, exponent: impl IntoTerm<'a>) -> Self {
        let exponent = exponent.beside(self);
        self.build(|builder, _| builder.power(self.num, exponent.num))
    }

    pub(crate) fn root(self, n: Self) -> Self {
        self.build(|builder, _| builder.root(self.num, n.num))
    }

    /// A bit shift, to the left for a positive number of places and else to the right.
    pub(crate) fn shift(self, places: Self) -> Self {
        let magnitude = places.apply(Unary::Abs);
        let [left, right] = [true, false]
            .map_each(|left| self.build(|builder, _| builder.shift(self.num, magnitude.num, left)));
        places.below(0.0).select(right, left)
    }

    /// `then` where the term is true, else `otherwise`.
    #[inline(never)]
    pub(crate) fn select(self, then: Self, otherwise: Self) -> Self {
        self.build(|builder, _| builder.select(self.num, then.num, otherwise.num))
    }

    /// The same numbers, but no comparison of vectors.
    pub(crate) fn plain(self) -> Self {
        self.build(|builder, _| builder.as_comparison(self.num, false))
    }

    /// A comparison of vectors as one truth value. Anything else stays as it is.
    pub(crate) fn settled(self) -> Self {
        self.build(|builder, _| {
            if builder.is_comparison(self.num) { builder.scalar(self.num) } else { self.num }
        })
    }

    pub(crate) fn reduce(self, reduction: Reduction) -> Self {
        self.build(|builder, bounds| builder.reduce(reduction, self.num, bounds))
    }

    pub(crate) fn is_vector(self) -> bool {
        self.num.is_vector()
    }

    /// Whether both terms are the same vector variable.
    pub(crate) fn is_variable(self, other: Self) -> bool {
        let mut places = [None; 2];
        self.build(|builder, _| {
            places = [self, other].map_each(|term| builder.place_of(term.num));
            self.num
        });
        places[0].is_some() && places[0] == places[1]
    }

    /// The same numbers, in a form that is cheap to use in more than one pass.
    pub(crate) fn evaluated(self) -> Self {
        self.build(|builder, _| builder.evaluated(self.num))
    }

    /// A new vector with the same elements, for a routine to write.
    pub(crate) fn copied(self) -> Self {
        self.build(|builder, _| {
            let copy = builder.copy(self.num);
            builder.vector(copy)
        })
    }

    /// A new vector of one or more scalars.
    pub(crate) fn gather(elements: &[Self]) -> Self {
        elements[0].build(|builder, _| {
            let vector = builder.new_vector(None, Some(elements.len() as u32));
            for (position, element) in elements.iter().enumerate() {
                let index = builder.exact(position as f64);
                let index = builder.value(index);
                builder.set_element(vector, index, element.num);
            }
            builder.vector(vector)
        })
    }

    /// One element of a vector.
    pub(crate) fn at(self, index: Self) -> Self {
        self.build(|builder, _| {
            let index = builder.value(index.num);
            builder.element_of(self.num, index)
        })
    }

    pub(crate) fn length(self) -> Self {
        self.build(|builder, _| builder.length(self.num))
    }

    /// How many elements one or more terms have between them.
    pub(crate) fn total_length(terms: &[Self]) -> Self {
        let vectors = || terms.iter().filter(|term| term.num.is_vector());
        let scalars = terms[0].number((terms.len() - vectors().count()) as f64);
        vectors().fold(scalars, |total, term| total + term.length())
    }

    /// The first and the last position of the range, or else of the term.
    pub(crate) fn range(self) -> [Self; 2] {
        [0, 1].map_each(|end| {
            let whole = [self.number(0.0), self.length() - 1.0][end];
            self.build(|_, bounds| {
                bounds.map_or(whole.num, |it| Num::Scalar(it[end], Varies::Freely))
            })
        })
    }

    /// The position of each element, from the start of the range.
    pub(crate) fn positions(self) -> Self {
        self.build(|builder, _| builder.positions())
    }

    /// True at every position that is a multiple of the term, which must be at least 1.
    pub(crate) fn strides(self) -> Self {
        let invalid = self.number(1.0).at_most(self).not();
        let checked = self.unless(invalid, Failure::Stride);
        self.positions().with(Binary::Rem, checked.apply(Unary::Trunc)).not()
    }

    /// Writes `value` to the elements of the term, which is a vector variable, and gives 1.
    pub(crate) fn store(self, value: Self) -> Self {
        self.build(|builder, bounds| {
            let target = builder.stored(self.num);
            builder.fill(target, value.num, bounds);
            builder.exact(1.0)
        })
    }

    /// Runs a routine on the term as its source, its target, or with `target` its source. The range
    /// follows the scalars.
    pub(crate) fn run(self, routine: Routine, target: Option<Self>, scalars: &[Self]) -> Self {
        self.build(|builder, bounds| {
            let target = routine.writes().then(|| builder.stored(target.unwrap_or(self).num));
            let source = routine.reads().then(|| match builder.stored(self.num) {
                source if Some(source) == target => builder.copy(self.num),
                source => source,
            });
            let mut arguments: Vec<Argument> = source
                .map(Argument::Vector)
                .into_iter()
                .chain(target.map(Argument::VectorMut))
                .collect_vec();
            arguments.extend(scalars.iter().map(|term| Argument::Scalar(builder.value(term.num))));
            arguments.extend(bounds.into_iter().flatten().map(Argument::Scalar));
            builder.call(Callee::Routine(routine), arguments)
        })
    }
}

/// A term, or a number that stands for its literal.
pub(crate) trait IntoTerm<'a> {
    fn beside(self, other: Term<'a>) -> Term<'a>;
}

impl<'a> IntoTerm<'a> for Term<'a> {
    fn beside(self, _: Term<'a>) -> Self {
        self
    }
}

impl<'a> IntoTerm<'a> for f64 {
    fn beside(self, other: Term<'a>) -> Term<'a> {
        other.number(self)
    }
}

macro_rules! operators {
    ($($op:ident $method:ident),*) => {$(
        impl<'a, Right: IntoTerm<'a>> $op<Right> for Term<'a> {
            type Output = Self;
            fn $method(self, right: Right) -> Self {
                self.with(Binary::$op, right)
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Term<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self.apply(Unary::Neg)
    }
}
