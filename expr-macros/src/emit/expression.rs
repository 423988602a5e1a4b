//! Rust expressions for the primitive operations.

use expr_core::collections::MapEach;
use expr_core::number::{Binary, Precision, Unary};
use expr_core::simd::kernels::{IsExact, visit_binary, visit_unary};
use proc_macro2::{Delimiter, Literal, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use super::style::Style;
use super::tokens::{ident, variant};

/// The Rust type of an expression.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// The number type.
    Real,
    /// A `bool`, for the number 1 or 0.
    Truth,
    /// A `Whole`.
    Whole,
}

/// How tightly an expression binds, loosest first. rustc ignores a macro's invisible brackets, and
/// real ones around everything would make an expansion hard to read.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Loose,
    Sum,
    Product,
    Prefix,
    Atom,
}

/// Rust code without side effects.
#[derive(Clone)]
pub struct Expression<'a> {
    style: &'a Style,
    code: TokenStream,
    /// Its type.
    pub kind: Kind,
    precedence: Precedence,
    depth: u32,
    /// It is a variable that is needed again, so it may be borrowed but not moved.
    is_place: bool,
}

impl Style {
    /// A call, a literal, or a variable that can be moved.
    pub fn value(&self, code: TokenStream, kind: Kind) -> Expression<'_> {
        Expression {
            style: self,
            code,
            kind,
            precedence: Precedence::Atom,
            depth: 0,
            is_place: false,
        }
    }

    /// A variable that has to be copied.
    pub fn place(&self, code: impl ToTokens, kind: Kind) -> Expression<'_> {
        self.value(code.into_token_stream(), kind).into_place()
    }

    /// What a variable holds until it is first set.
    pub fn zero(&self, kind: Kind) -> TokenStream {
        match kind {
            Kind::Real => self.exact(0.0),
            Kind::Truth => quote!(false),
            Kind::Whole => self.value(self.exact(0.0), Kind::Real).into_whole(0).code,
        }
    }
}

impl Expression<'_> {
    /// Deeper expressions are cut by a `let`, because rustc recurses on them.
    const DEEPEST: u32 = 32;

    /// The same variable, but never moved.
    pub fn into_place(self) -> Self {
        Self { is_place: true, ..self }
    }

    /// Whether nothing should be built on it before it has a name.
    pub fn is_too_deep(&self) -> bool {
        self.depth >= Self::DEEPEST
    }

    /// Code for a value of its own kind.
    pub fn owned(self) -> TokenStream {
        self.copied().code
    }

    /// Code for a number.
    pub fn real(self) -> TokenStream {
        self.into_real().owned()
    }

    /// Code for a reference to a number.
    pub fn borrowed(self) -> TokenStream {
        let number = self.into_real().at_least(Precedence::Prefix);
        quote!(&#number)
    }

    /// Code for a `bool`.
    pub fn truth(self) -> TokenStream {
        self.into_truth().code
    }

    /// Code for the opposite `bool`.
    pub fn falsity(self) -> TokenStream {
        let truth = self.into_truth().at_least(Precedence::Prefix);
        quote!(!#truth)
    }

    /// Code for the `Result` of using it as an index below `len`.
    pub fn index(self, len: TokenStream) -> TokenStream {
        if self.kind == Kind::Whole {
            let whole = self.at_least(Precedence::Atom);
            return quote!(#whole.index(#len));
        }
        let (Style { support, number, float, .. }, index) = (self.style, self.borrowed());
        match float {
            Some(_) => quote!(#support::index(#index, #len)),
            None => quote!(#number.index(#index, #len)),
        }
    }

    /// A literal that is `integer`, as a `Whole`.
    pub fn into_whole(self, integer: i64) -> Self {
        let (style, number) = (self.style, &self.style.number);
        let (integer, real) = (Literal::i64_unsuffixed(integer), self.real());
        style.value(quote!(#number.whole(#integer, #real)), Kind::Whole)
    }

    /// An expression that is made of this one.
    fn then(
        self,
        kind: Kind,
        precedence: Precedence,
        write: impl FnOnce(Self) -> TokenStream,
    ) -> Self {
        let (style, depth) = (self.style, self.depth + 1);
        Self { style, code: write(self), kind, precedence, depth, is_place: false }
    }

    fn into_real(self) -> Self {
        let style = self.style;
        match self.kind {
            Kind::Real => self,
            Kind::Truth if style.float.is_some() => {
                let [one, zero] =
                    [1.0, 0.0].map_each(|value| style.value(style.exact(value), Kind::Real));
                self.select(one, zero)
            }
            Kind::Truth => self.then(Kind::Real, Precedence::Atom, |Self { code, .. }| {
                let number = &style.number;
                quote!(#number.truth(#code))
            }),
            Kind::Whole => self.then(Kind::Real, Precedence::Atom, |whole| {
                let whole = whole.at_least(Precedence::Atom);
                quote!(#whole.real())
            }),
        }
    }

    fn into_truth(self) -> Self {
        let Style { number, float, .. } = self.style;
        match self.kind {
            Kind::Truth => self,
            _ if float.is_some() => self.then(Kind::Truth, Precedence::Loose, |number| {
                let number = number.into_real().at_least(Precedence::Sum);
                quote!(#number != 0.0)
            }),
            _ => self.then(Kind::Truth, Precedence::Atom, |value| {
                let value = value.borrowed();
                quote!(#number.is_true(#value))
            }),
        }
    }

    fn copied(self) -> Self {
        let (style, number, place) = (self.style, &self.style.number, &self.code);
        match self.kind {
            Kind::Real if self.is_place && style.float.is_none() => {
                style.value(quote!(#number.get(&#place)), self.kind)
            }
            Kind::Whole if self.is_place => style.value(quote!(#place.get()), self.kind),
            _ => self,
        }
    }

    fn at_least(self, precedence: Precedence) -> TokenStream {
        let code = self.code;
        if self.precedence >= precedence { code } else { quote!((#code)) }
    }

    /// Code that a method can be called on.
    fn receiver(self) -> TokenStream {
        let code = self.into_real().at_least(Precedence::Atom);
        // These count as atoms beside an operator.
        let needs_brackets = match code.clone().into_iter().next() {
            Some(TokenTree::Punct(_)) => true,
            Some(TokenTree::Literal(literal)) => literal.to_string().starts_with('-'),
            Some(TokenTree::Group(group)) => group.delimiter() != Delimiter::Parenthesis,
            _ => false,
        };
        if needs_brackets { quote!((#code)) } else { code }
    }

    /// A call of the definition of a primitive, which is at `position` of its family. With a
    /// `kernel`, it is computed as in a batch.
    fn call(
        self,
        (name, position): (&str, usize),
        other: Option<Self>,
        kernel: Option<TokenStream>,
    ) -> Self {
        let (style @ Style { support, number, .. }, position) =
            (self.style, Literal::usize_unsuffixed(position));
        let (family, other) =
            (if other.is_some() { "binary" } else { "unary" }, other.map(Self::real));
        self.then(Kind::Real, Precedence::Atom, |first| {
            let function = match (kernel, float_method(style, name)) {
                (Some(kernel), _) => {
                    let method = ident(&format!("{family}_kernel"));
                    quote!(#number.#method::<#support::simd::kernels::#kernel, #position>)
                }
                (None, Some(method)) => {
                    let (first, method) = (first.receiver(), ident(method));
                    return quote!(#first.#method(#other));
                }
                // After a capture of a wrong type, rustc says nothing more of a method of `number`.
                _ if style.float.is_none() => {
                    let method = ident(family);
                    quote!(#number.#method::<#position>)
                }
                _ => {
                    let (operations, name) = (style.operations(), ident(name));
                    quote!(#operations::#name)
                }
            };
            let (first, other) = (first.real(), other.into_iter());
            quote!(#function(#first #(, #other)*))
        })
    }

    /// `op(self)`. If it is `by_kernel`, it has the bits of a batch.
    pub fn unary(self, op: Unary, by_kernel: bool) -> Self {
        // Rust has no `-` for a type that it has yet to infer.
        if op == Unary::Neg && self.style.float.is_some() {
            return self.into_real().negated();
        }
        let differs = by_kernel && visit_unary(op, IsExact) == Some(false);
        self.call((op.name(), op as usize), None, differs.then(|| variant(op).into_token_stream()))
    }

    /// `self op other`, on the number type. If it is `by_kernel`, it has the bits of a batch.
    pub fn real_binary(mut self, op: Binary, other: Self, by_kernel: bool) -> Self {
        if !by_kernel || visit_binary(op, IsExact) != Some(false) {
            return self.binary(op, other, Kind::Real);
        }
        self.depth = self.depth.max(other.depth);
        self.call((op.name(), op as usize), Some(other), Some(variant(op).into_token_stream()))
    }

    /// `-self`, of its own kind.
    pub fn negated(self) -> Self {
        let kind = self.kind;
        self.then(kind, Precedence::Prefix, |operand| {
            let operand = operand.copied().at_least(Precedence::Prefix);
            quote!(-#operand)
        })
    }

    /// `self ^ exponent`
    pub fn power(self, exponent: i8) -> Self {
        let (style @ Style { support, .. }, size) = (self.style, exponent.unsigned_abs());
        let times = |a: Self, b: Self| a.binary(Binary::Mul, b, Kind::Real);
        let product = match size {
            2 if self.is_place && style.float.is_some() => times(self.clone(), self),
            3 if self.is_place && style.float.is_some() => {
                times(self.clone(), times(self.clone(), self))
            }
            1 => self.into_real(),
            _ => self.then(Kind::Real, Precedence::Atom, |base| {
                let (base, size, operations) =
                    (base.real(), Literal::u8_unsuffixed(size), style.operations());
                match style.is_const {
                    true if style.is_doubting => quote!({
                        let _base = #base;
                        #support::constant::doubt::power(#operations::power(_base, #size), _base, #size as f64)
                    }),
                    true => quote!(#operations::power(#base, #size)),
                    false => quote!(#support::power::<#size, _>(#base)),
                }
            }),
        };
        match exponent < 0 {
            true => {
                style.value(style.exact(1.0), Kind::Real).binary(Binary::Div, product, Kind::Real)
            }
            false => product,
        }
    }

    /// `then` if `self` is true, else `otherwise`.
    pub fn select(mut self, then: Self, otherwise: Self) -> Self {
        self.depth = self.depth.max(then.depth).max(otherwise.depth) + 1;
        self.then(Kind::Real, Precedence::Loose, |condition| {
            let (condition, then, otherwise) = (condition.truth(), then.real(), otherwise.real());
            quote!(if #condition { #then } else { #otherwise })
        })
    }

    /// `self op other`, on `operands` of the number type or on two `Whole`s.
    pub fn binary(mut self, op: Binary, other: Self, operands: Kind) -> Self {
        use Precedence::{Atom, Loose, Prefix, Product, Sum};
        self.depth = self.depth.max(other.depth);
        let number = |side: Self| if operands == Kind::Whole { side } else { side.into_real() };
        let arithmetic = |a: Self, symbol: TokenStream, b: Self, own: Precedence, right| {
            a.then(operands, own, |a| {
                let (a, b) = (number(a).copied().at_least(own), number(b).copied().at_least(right));
                quote!(#a #symbol #b)
            })
        };
        let comparison = |a: Self, symbol: TokenStream, b: Self| {
            a.then(Kind::Truth, Loose, |a| {
                let (a, b) = (number(a).at_least(Sum), number(b).at_least(Sum));
                quote!(#a #symbol #b)
            })
        };
        let logic = |a: Self, symbol: TokenStream, b: Self| {
            a.then(Kind::Truth, Loose, |a| {
                let (a, b) = (a.into_truth().at_least(Prefix), b.into_truth().at_least(Prefix));
                quote!(#a #symbol #b)
            })
        };
        let is_general = self.style.may_be_complex && operands == Kind::Real;
        match op {
            Binary::Add | Binary::Sub | Binary::Mul | Binary::Div if self.style.is_doubting => self
                .then(Kind::Real, Atom, |a| {
                    let (support, name, a, b) =
                        (&a.style.support, ident(op.name()), a.real(), other.real());
                    quote!(#support::constant::doubt::#name(#a, #b))
                }),
            Binary::Div if is_general => self.call((op.name(), op as usize), Some(other), None),
            Binary::Lt | Binary::Le if is_general => self.then(Kind::Truth, Atom, |a| {
                let (number, a, b) = (&a.style.number, a.borrowed(), other.borrowed());
                let name = ident(if op == Binary::Lt { "is_below" } else { "is_at_most" });
                quote!(#number.#name(#a, #b))
            }),
            Binary::Add => arithmetic(self, quote!(+), other, Sum, Product),
            Binary::Sub => arithmetic(self, quote!(-), other, Sum, Product),
            Binary::Mul => arithmetic(self, quote!(*), other, Product, Prefix),
            Binary::Div => arithmetic(self, quote!(/), other, Product, Prefix),
            Binary::Rem if operands == Kind::Whole => {
                arithmetic(self, quote!(%), other, Product, Prefix)
            }
            Binary::Lt => comparison(self, quote!(<), other),
            Binary::Le => comparison(self, quote!(<=), other),
            Binary::Eq => comparison(self, quote!(==), other),
            Binary::Ne => comparison(self, quote!(!=), other),
            Binary::And => logic(self, quote!(&), other),
            Binary::Or => logic(self, quote!(|), other),
            Binary::Xor => logic(self, quote!(^), other),
            _ if operands == Kind::Whole => self.then(operands, Atom, |a| {
                let (support, name) = (&a.style.support, ident(op.name()));
                let (a, b) = (a.owned(), other.owned());
                quote!(#support::Whole::#name(#a, #b))
            }),
            _ => self.call((op.name(), op as usize), Some(other), None),
        }
    }

    /// The same number, with what the macro computed for when the number type allows it.
    pub fn or_folded(self, double: f64, single: f32) -> Self {
        let (double, single) = (double.to_bits(), f64::from(single).to_bits());
        self.then(Kind::Real, Precedence::Loose, |computed| {
            let (number, computed) = (&computed.style.number, computed.real());
            quote!(if #number.folds() { #number.folded(#double, #single) } else { #computed })
        })
    }
}

/// The method of `f64` or `f32` that is the definition of a primitive, if the code can use one.
fn float_method(style: &Style, primitive: &str) -> Option<&'static str> {
    const SAME: [&str; 15] = [
        "sqrt", "exp", "exp2", "log2", "log10", "sin", "cos", "tan", "asin", "acos", "atan",
        "atan2", "sinh", "cosh", "tanh",
    ];
    match (primitive, style.float?) {
        ("abs", _) => Some("abs"),
        _ if style.is_const || !cfg!(feature = "std") => None,
        ("sqrt", _) => Some("sqrt"),
        // rustc would fold the other methods of `f32` in double precision.
        (_, Precision::Single) => None,
        ("log", _) => Some("ln"),
        _ => SAME.into_iter().find(|method| *method == primitive),
    }
}
