//! The `i in 0..256` of a table.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{BinOp, Expr, ExprRange, Lit, RangeLimits, Token, UnOp};

use expr_core::scope::Type;

use super::{Annotation, Argument, list};
use crate::error::Error;

/// The most entries of a table. rustc needs about a kilobyte for each.
const MOST_ENTRIES: i64 = 1 << 20;

/// The indices of a table.
pub struct Range {
    /// Where its name is.
    pub span: Span,
    start: Expr,
    end: Expr,
    is_closed: bool,
}

impl Range {
    /// Takes one item of the list. Gives the index too, as an argument.
    pub(super) fn parse(tokens: ParseStream) -> Result<(Self, Argument), Error> {
        let header = |tokens: ParseStream| {
            let (name, _) = (Ident::parse_any(tokens)?, tokens.parse::<Token![in]>()?);
            match tokens.parse()? {
                Expr::Range(ExprRange { start: Some(start), end: Some(end), limits, .. }) => {
                    let is_closed = matches!(limits, RangeLimits::Closed(_));
                    Ok((Self { span: name.span(), start: *start, end: *end, is_closed }, name))
                }
                _ => Err(tokens.error("expected a range")),
            }
        };
        let (range, name) = list::rest_of_item(tokens, header).map_err(|_| {
            Error::about(
                &list::item_tokens(tokens),
                "expected the index and its range after the formula, as in `i in 0..256`",
            )
        })?;
        match range.known().map(|known| known.end.saturating_sub(known.start)) {
            Some(..0) => return Err(Error::new(range.span, "this range goes backwards")),
            Some(len) if len > MOST_ENTRIES => {
                return Err(Error::new(
                    range.span,
                    format!("a table may have {MOST_ENTRIES} entries, but this has {len}"),
                ));
            }
            _ => {}
        }
        let start = range.bound(&range.start);
        let index = Argument {
            annotation: Some(Annotation::Variable(Type::Scalar)),
            value: Some(Expr::Verbatim(quote!(#start + _entry as i64))),
            is_optional: true,
            ..Argument::named(name.unraw().to_string(), name.span())
        };
        Ok((range, index))
    }

    /// The indices, unless they depend on Rust's constants.
    pub fn known(&self) -> Option<std::ops::Range<i64>> {
        Some(integer(&self.start)?..integer(&self.end)?.checked_add(self.is_closed.into())?)
    }

    /// Code for how many there are.
    pub fn len(&self) -> TokenStream {
        if let Some(known) = self.known() {
            return Literal::usize_unsuffixed(known.count()).into_token_stream();
        }
        let (start, end, last) =
            (self.bound(&self.start), self.bound(&self.end), i64::from(self.is_closed));
        quote!((#end - #start + #last) as ::core::primitive::usize)
    }

    fn bound(&self, bound: &Expr) -> TokenStream {
        integer(bound).map_or_else(|| quote!((#bound) as i64), |known| quote!(#known))
    }
}

/// The value of arithmetic on integer literals.
fn integer(expression: &Expr) -> Option<i64> {
    match expression {
        Expr::Lit(syn::ExprLit { lit: Lit::Int(digits), .. }) => digits.base10_parse().ok(),
        Expr::Group(inner) => integer(&inner.expr),
        Expr::Paren(inner) => integer(&inner.expr),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
            integer(&unary.expr)?.checked_neg()
        }
        Expr::Binary(binary) => {
            let (left, right) = (integer(&binary.left)?, integer(&binary.right)?);
            match binary.op {
                BinOp::Add(_) => left.checked_add(right),
                BinOp::Sub(_) => left.checked_sub(right),
                BinOp::Mul(_) => left.checked_mul(right),
                BinOp::Div(_) => left.checked_div(right),
                BinOp::Shl(_) => left.checked_mul(2_i64.checked_pow(right.try_into().ok()?)?),
                _ => None,
            }
        }
        _ => None,
    }
}
