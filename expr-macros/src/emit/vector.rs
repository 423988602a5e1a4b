//! Rust expressions for the primitives on `Lanes`, which hold the numbers of several rows.

use expr_core::collections::MapEach;
use expr_core::ir::{Kernel, Lane};
use expr_core::number::{Binary, Unary, ops};
use expr_core::simd::kernels::{IsExact, visit_binary, visit_unary};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::tokens::{ident, variant};

/// With more calls of kernels than this, their uses share one copy, which keeps the build short.
const MOST_INLINED: usize = 12;

/// A variable of the generated code.
#[derive(Clone)]
pub enum Vector {
    /// It is `Lanes`.
    Numbers(Ident),
    /// It is a `Mask`, for the numbers 1 and 0.
    Mask(Ident),
}

impl Vector {
    /// Code for it as `Lanes`.
    pub fn numbers(&self) -> TokenStream {
        match self {
            Self::Numbers(name) => quote!(#name),
            Self::Mask(name) => quote!(#name.number()),
        }
    }

    /// Code for it as a `Mask`.
    pub fn mask(&self) -> TokenStream {
        match self {
            Self::Numbers(name) => quote!(#name.is_true()),
            Self::Mask(name) => quote!(#name),
        }
    }
}

/// The body of a `Program` that is being written. Each operation is one statement.
pub struct Program {
    /// The path of `exprforge::support`.
    support: TokenStream,
    /// The statements of the innermost block.
    pub code: TokenStream,
    variables: u32,
    kernels: usize,
}

impl Program {
    /// Nothing is written yet.
    pub fn new(support: &TokenStream) -> Self {
        Self { support: support.clone(), code: TokenStream::new(), variables: 0, kernels: 0 }
    }

    /// A name that is not in use.
    pub fn fresh(&mut self) -> Ident {
        self.variables += 1;
        format_ident!("_v{}", self.variables)
    }

    /// A new variable that holds `Lanes`.
    pub fn numbers(&mut self, value: TokenStream) -> Vector {
        let name = self.fresh();
        self.code.extend(quote!(let #name: _Lanes<_R> = #value;));
        Vector::Numbers(name)
    }

    fn mask(&mut self, value: TokenStream) -> Vector {
        let name = self.fresh();
        self.code.extend(quote!(let #name = #value;));
        Vector::Mask(name)
    }

    /// A number, from its nearest `f64` and `f32`.
    pub fn literal(&mut self, double: f64, single: f32) -> Vector {
        let (double, single) = (double.to_bits(), single.to_bits());
        self.numbers(quote!(_Lanes::literal(#double, #single)))
    }

    /// The shared number at this position.
    pub fn shared(&mut self, position: usize) -> Vector {
        self.numbers(quote!(_rows.shared(#position)))
    }

    /// `op(x)`
    pub fn unary(&mut self, op: Unary, x: &Vector) -> Vector {
        let (x, name, support) = (x.numbers(), ident(op.name()), self.support.clone());
        let value = match op {
            Unary::Neg => quote!(-#x),
            Unary::Abs | Unary::Sqrt | Unary::PowHalf => quote!(#x.#name()),
            _ if visit_unary(op, IsExact).is_some() => {
                let results = self.kernel(variant(op), quote!(1, 1), x);
                quote!(#results[0])
            }
            _ => quote!(#x.each(#support::ops::#name)),
        };
        self.numbers(value)
    }

    /// The sine and the cosine of `x`.
    pub fn sin_cos(&mut self, x: &Vector) -> [Vector; 2] {
        let (both, [sin, cos]) =
            (self.kernel(ident("SinCos"), quote!(1, 2), x.numbers()), [self.fresh(), self.fresh()]);
        self.code.extend(quote!(let [#sin, #cos] = #both;));
        [sin, cos].map_each(Vector::Numbers)
    }

    /// `a op b`
    pub fn binary(&mut self, op: Binary, a: &Vector, b: &Vector) -> Vector {
        let (name, support) = (ident(op.name()), self.support.clone());
        let (p, q, a, b) = (a.mask(), b.mask(), a.numbers(), b.numbers());
        let value = match op {
            Binary::Lt | Binary::Le | Binary::Eq | Binary::Ne => {
                return self.mask(quote!(#a.#name(#b)));
            }
            Binary::And => return self.mask(quote!(#p & #q)),
            Binary::Or => return self.mask(quote!(#p | #q)),
            Binary::Xor => return self.mask(quote!(#p ^ #q)),
            Binary::Add => quote!(#a + #b),
            Binary::Sub => quote!(#a - #b),
            Binary::Mul => quote!(#a * #b),
            Binary::Div => quote!(#a / #b),
            Binary::Min | Binary::Max | Binary::ChainMul | Binary::ChainDiv => quote!(#a.#name(#b)),
            _ if visit_binary(op, IsExact).is_some() => {
                let results = self.kernel(variant(op), quote!(2, 1), quote!(#a, #b));
                quote!(#results[0])
            }
            _ => quote!(#a.each_with(#b, #support::ops::#name)),
        };
        self.numbers(value)
    }

    /// `x ^ exponent`
    pub fn power(&mut self, x: &Vector, exponent: i8) -> Vector {
        let multiply = |a: Vector, b: Vector| self.binary(Binary::Mul, &a, &b);
        let product = ops::repeated_product(x.clone(), exponent.unsigned_abs().into(), multiply);
        let product = product.unwrap_or_else(|| self.literal(1.0, 1.0));
        if exponent >= 0 {
            return product;
        }
        let one = self.literal(1.0, 1.0);
        self.binary(Binary::Div, &one, &product)
    }

    /// `then` where `condition` is true, else `otherwise`.
    pub fn select(&mut self, condition: &Vector, then: &Vector, otherwise: &Vector) -> Vector {
        let (condition, then, otherwise) = (condition.mask(), then.numbers(), otherwise.numbers());
        self.numbers(quote!(#condition.select(#then, #otherwise)))
    }

    /// The element of a vector expression. `leaf` gives the code for an element or the position.
    pub fn lanes(
        &mut self,
        kernel: &Kernel,
        scalars: &[Vector],
        mut leaf: impl FnMut(Lane) -> TokenStream,
    ) -> Vector {
        let mut lanes: Vec<Vector> = Vec::with_capacity(kernel.lanes.len());
        for &lane in &kernel.lanes {
            let of = |operand: u32| &lanes[operand as usize];
            lanes.push(match lane {
                Lane::Element(_) | Lane::Index => self.numbers(leaf(lane)),
                Lane::Scalar(number) => scalars[number as usize].clone(),
                Lane::Unary(op, a) => self.unary(op, of(a)),
                Lane::Binary(op, a, b) => self.binary(op, of(a), of(b)),
                Lane::Power(a, exponent) => self.power(of(a), exponent),
                Lane::Select(condition, a, b) => self.select(of(condition), of(a), of(b)),
            });
        }
        lanes.pop().expect("a kernel has an element")
    }

    /// Code for the array of a kernel's results.
    fn kernel(&mut self, kernel: Ident, sizes: TokenStream, operands: TokenStream) -> TokenStream {
        self.kernels += 1;
        let support = &self.support;
        quote!(_Lanes::apply::<#support::simd::kernels::#kernel, _INLINE, #sizes>([#operands]))
    }

    /// The items that define `_Program`, whose inputs have these names.
    pub fn finish(self, inputs: &[Ident], outputs: &[TokenStream]) -> TokenStream {
        let Self { support, code, kernels, .. } = self;
        let [reads, writes] = [inputs.len(), outputs.len()].map_each(Literal::usize_unsuffixed);
        // Without optimisation, each copy of a kernel would take much stack.
        let is_inline = match kernels <= MOST_INLINED {
            true => quote!(!::core::cfg!(debug_assertions)),
            false => quote!(false),
        };
        quote! {
            enum _Program {}
            const _: () = {
                use #support::simd::{Host as _Host, Lanes as _Lanes, Mask as _Mask, Register as _Register};
                const _INLINE: ::core::primitive::bool = #is_inline;
                impl #support::simd::Program<#reads, #writes> for _Program {
                    #[inline(always)]
                    fn run<_R: _Register, _H: _Host>(
                        _rows: &mut #support::simd::Rows<'_, _R, _H>,
                        [#(mut #inputs),*]: [_Lanes<_R>; #reads],
                    ) -> ::core::option::Option<[_Lanes<_R>; #writes]> {
                        #code
                        ::core::option::Option::Some([#(#outputs),*])
                    }
                }
            };
        }
    }
}
