//! What generated code knows of its number type.
//!
//! For `f64` and `f32` it is plain Rust. Any other type may not be `Copy` and has no literals, so
//! its code goes through a `Number`, which is a value that stands for the type.

use std::cell::Cell;

use expr_core::Real;
use expr_core::ir::{Literal, digits};
use expr_core::number::Precision;
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};

use super::tokens::ident;

/// How the code of one expansion is written.
pub struct Style {
    /// The path of `exprforge::support`.
    pub support: TokenStream,
    /// The number type, if it is known to be one of Rust's floats.
    pub float: Option<Precision>,
    /// Whether the code has to work in a `const`.
    pub is_const: bool,
    /// Whether the type may be complex, whose `/` is not that of formulas, and which has no `<`.
    pub may_be_complex: bool,
    /// Whether the type may be known only by a trait of num-traits or simba.
    pub may_be_foreign: bool,
    /// Whether the maths functions are those of a batch.
    pub uses_kernels: bool,
    /// Whether a `const` rounds large whole numbers the other way, to see if that matters.
    pub is_doubting: bool,
    /// The variable that holds the `Number`.
    pub number: Number,
}

/// A variable that only has to be declared if it was ever written out.
#[derive(Default)]
pub struct Number {
    is_used: Cell<bool>,
}

impl Number {
    /// Whether any code refers to it.
    pub fn is_used(&self) -> bool {
        self.is_used.get()
    }
}

impl ToTokens for Number {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.is_used.set(true);
        ident("_number").to_tokens(tokens);
    }
}

impl Style {
    /// With `library` as the path of `exprforge`.
    pub fn new(library: &TokenTree, float: Option<Precision>, is_const: bool) -> Self {
        Self {
            support: quote!(#library::support),
            float,
            is_const,
            may_be_complex: false,
            may_be_foreign: false,
            uses_kernels: false,
            is_doubting: false,
            number: Number::default(),
        }
    }

    /// The name of the float type.
    pub fn float_type(&self) -> TokenStream {
        if self.float == Some(Precision::Single) { quote!(f32) } else { quote!(f64) }
    }

    /// The module that has the primitives.
    pub fn operations(&self) -> TokenStream {
        let support = &self.support;
        match (self.is_const, self.float) {
            (false, _) => quote!(#support::ops),
            (true, Some(Precision::Single)) => quote!(#support::constant::single),
            (true, _) => quote!(#support::constant::double),
        }
    }

    /// A number that `f64` holds exactly.
    pub fn exact(&self, value: f64) -> TokenStream {
        let number = &self.number;
        match self.float {
            Some(Precision::Single) => single(value as f32),
            Some(_) => double(value),
            None if value.is_finite() => quote!(#number.exact(#value)),
            None => {
                let bits = value.to_bits();
                quote!(#number.bits(#bits))
            }
        }
    }

    /// A literal of the formula, which keeps its digits for a type that is wider than `f64`.
    pub fn literal(&self, literal: Literal, source: &str) -> TokenStream {
        let number = &self.number;
        match (literal, self.float) {
            (Literal::Exact(value) | Literal::Host(value, _), _) => self.exact(value),
            (_, Some(Precision::Single)) => single(value_of(literal, source)),
            (_, Some(_)) => double(literal.approximate()),
            (Literal::Decimal(value, span), None) => self.decimal(value, &digits(source, span)),
            (Literal::Pi, None) => quote!(#number.pi()),
            (Literal::E, None) => quote!(#number.e()),
            (Literal::Epsilon, None) => quote!(#number.epsilon()),
        }
    }

    fn decimal(&self, double: f64, digits: &str) -> TokenStream {
        let (number, single) = (&self.number, f32::from_decimal(digits));
        if double.is_infinite() {
            quote!(#number.beyond_f64(#digits))
        } else if single.is_infinite() {
            quote!(#number.beyond_f32(#double, #digits))
        } else if single == double as f32 {
            quote!(#number.decimal(#double, #digits))
        } else {
            let single = f64::from(single);
            quote!(#number.rounded(#double, #single, #digits))
        }
    }
}

/// What a literal is in a number type.
pub fn value_of<T: Real>(literal: Literal, source: &str) -> T {
    match literal {
        Literal::Decimal(_, span) => T::from_decimal(&digits(source, span)),
        Literal::Pi => T::pi(),
        Literal::E => T::e(),
        Literal::Epsilon => T::tolerance(),
        Literal::Exact(value) | Literal::Host(value, _) => T::from_f64(value),
    }
}

/// Any `f64`.
pub fn double(value: f64) -> TokenStream {
    let bits = value.to_bits();
    if value.is_finite() { quote!(#value) } else { quote!(f64::from_bits(#bits)) }
}

/// Any `f32`.
fn single(value: f32) -> TokenStream {
    let bits = value.to_bits();
    if value.is_finite() { quote!(#value) } else { quote!(f32::from_bits(#bits)) }
}
