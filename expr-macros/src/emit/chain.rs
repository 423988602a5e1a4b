//! The Rust in a formula, which is evaluated where it is written.

use expr_core::collections::CollectVec;
use expr_core::ir::{Argument, Call, Callee, Place, Value};
use proc_macro2::{Ident, Punct, Spacing, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::Expr;
use syn::ext::IdentExt;

use super::body::{Body, Code};
use super::expression::{Expression, Kind};
use super::formula::Formula;
use super::path::{Path, argument_name};
use crate::rust::{Chain, Root, Step, Use};

/// For `m[i][j]`: whether `m` has rows, and if not the factor `m[i]`.
fn factor_name(capture: usize) -> Ident {
    format_ident!("_factor{capture}")
}

/// Applies a step other than an index.
fn applied(code: TokenStream, step: &Step, path: &Path) -> TokenStream {
    match step {
        Step::Place(part) | Step::Method(part) => quote!(#code #part),
        Step::Cast(part) => quote_spanned!(path.span=> (#code #part)),
        Step::Prefix(symbol) => {
            let mut symbol = Punct::new(*symbol, Spacing::Alone);
            symbol.set_span(path.span);
            quote_spanned!(path.span=> (#symbol #code))
        }
        Step::Index(_) => quote_spanned!(path.span=> #code[0]),
    }
}

impl Formula<'_> {
    /// A place whose type shows that of a chain's numbers, and the trait that reads it. It is never
    /// evaluated. A chain with calls has none, since it cannot be written twice.
    pub(super) fn evidence(
        &self,
        chain: &Chain,
        path: &Path,
    ) -> Option<(TokenStream, &'static str)> {
        let is_plain = matches!(chain.root, Root::Name(_))
            && !chain.has_call()
            && chain.mentions.iter().all(|name| self.given(name).is_none())
            && chain.locals.is_empty();
        (is_plain && self.input.options.number.is_none()).then_some(())?;
        let is_ambiguous = chain.usage == Use::ReadOrMultiply;
        let has_rows = is_ambiguous && matches!(chain.steps.last(), Some(Step::Index(_)));
        let steps = &chain.steps[..chain.steps.len() - usize::from(has_rows)];
        let place = match steps {
            [first, second] if is_ambiguous => {
                let layer = self.layer(applied(path.place.clone(), first, path), has_rows, path);
                applied(quote!(#layer.1), second, path)
            }
            _ => steps.iter().fold(path.place.clone(), |code, step| applied(code, step, path)),
        };
        Some((place, if has_rows { "NumberOrRow" } else { self.number_bridge() }))
    }

    /// For the `m[i]` of `m[i][j][k]` or `m[i].1`: whether it is a number, and either way
    /// something that the rest applies to.
    fn layer(&self, place: TokenStream, has_rows: bool, path: &Path) -> TokenStream {
        let support = &self.style.support;
        let method = if has_rows { quote!(exprforge_layer) } else { quote!(exprforge_tuple) };
        let layer = quote_spanned!(path.span=> &#place);
        quote!(({ use #support::{FlatLayer as _, Layer as _}; (#layer).#method() }))
    }

    /// The position of the argument that gives a name its value, if one does.
    fn given(&self, name: &Ident) -> Option<usize> {
        let (name, mut arguments) = (name.unraw(), self.input.arguments.iter());
        arguments.position(|argument| name == argument.name && argument.value.is_some())
    }
}

impl<'a> Body<'a> {
    /// The statements that the chains need before all others.
    pub(super) fn chain_declarations(&self) -> TokenStream {
        let captures = self.formula.captures;
        let may_multiply = |capture: &usize| {
            captures.chain(*capture).is_some_and(|chain| chain.usage == Use::ReadOrMultiply)
        };
        let declare = |capture: usize| {
            let (factor, zero) = (factor_name(capture), self.style.exact(0.0));
            quote!(let mut #factor = ::core::option::Option::Some(#zero);)
        };
        (0..captures.all.len()).filter(may_multiply).map(declare).collect()
    }

    /// The capture and the chain that a call stands for, if it does.
    pub(super) fn chain_of(&self, call: &Call) -> Option<(usize, &'a Chain)> {
        let capture = match call.callee {
            Callee::Host { index, .. } | Callee::Function(index) => {
                self.formula.captures.forms[index as usize].capture
            }
            Callee::ApplyOrPass(symbol) | Callee::IsFunction(symbol) => symbol as usize,
            _ => return None,
        };
        Some((capture, self.formula.captures.chain(capture)?))
    }

    /// The code of such a call.
    pub(super) fn chain_call(
        &mut self,
        value: Value,
        call: &Call,
        capture: usize,
        chain: &Chain,
    ) -> Code {
        let (factor, real) = (factor_name(capture), |code| Code::Value(code, Kind::Real));
        match (&call.callee, &call.arguments[..]) {
            (Callee::IsFunction(_), _) => {
                return Code::Value(quote!(#factor.is_none()), Kind::Truth);
            }
            (Callee::ApplyOrPass(_), [Argument::Scalar(applied)]) => {
                return real(self.take(*applied).real());
            }
            (Callee::ApplyOrPass(_), _) => {
                let number = &self.style.number;
                return real(quote!(#number.factor(&#factor)));
            }
            _ => {}
        }
        let formulas: Vec<Expression> =
            call.scalars().take(chain.formulas()).map(|value| self.take_place(value)).collect_vec();
        let locals = self.mentioned(call, chain);
        if chain.usage == Use::Assign {
            self.targets.insert(value, (formulas, locals));
            return real(self.style.exact(0.0));
        }
        let code = self.read_chain(capture, chain, &formulas);
        real(quote!({ #locals #code }))
    }

    /// Statements that show the formula's variables and arguments to the Rust in a chain.
    fn mentioned(&mut self, call: &Call, chain: &Chain) -> TokenStream {
        let mut code = TokenStream::new();
        for (name, argument) in chain.locals.iter().zip(&call.arguments[chain.formulas()..]) {
            let value = match *argument {
                Argument::Scalar(value) => self.take_place(value).real(),
                other => self.argument(other),
            };
            code.extend(quote!(#[allow(unused_variables, non_snake_case)] let #name = #value;));
        }
        for name in &chain.mentions {
            let value = self.formula.given(name).map(|position| {
                let (holder, argument) =
                    (argument_name(position), &self.formula.input.arguments[position]);
                match argument.value {
                    Some(Expr::Closure(_)) => quote!(&mut #holder),
                    _ if argument.is_owned() => quote!(&mut *#holder),
                    _ if self.style.is_const => quote!(*#holder),
                    _ => quote!(::core::clone::Clone::clone(&*#holder)),
                }
            });
            code.extend(value.map(
                |value| quote!(#[allow(unused_variables, non_snake_case)] let #name = #value;),
            ));
        }
        code
    }

    /// The code for an element of the vector that stands for an assigned chain, if `vector` is one.
    /// With a `value` it is set.
    pub(super) fn chain_element(
        &mut self,
        vector: Place,
        key: Value,
        value: Option<Value>,
    ) -> Option<TokenStream> {
        let Place::Input(capture) = vector else { return None };
        let (capture, formula) = (capture as usize, self.formula);
        let (chain, path) = (formula.captures.chain(capture)?, &formula.paths[capture]);
        let (formulas, locals) = self.targets[&key].clone();
        let code = match value.map(|value| self.take_place(value).real()) {
            None => self.read_chain(capture, chain, &formulas),
            Some(value) => self.follow(chain, &chain.steps, path, &formulas, &mut |_, place| {
                if formula.style.is_const {
                    return quote!(#place = #value;);
                }
                let borrow = quote_spanned!(path.span=> #place.exprforge_reborrow());
                let variable = formula.reread("AssignableNumber", path, borrow);
                quote!(*#variable = #value;)
            }),
        };
        Some(quote!({ #locals #code }))
    }

    fn read_chain(
        &mut self,
        capture: usize,
        chain: &Chain,
        formulas: &[Expression<'a>],
    ) -> TokenStream {
        let (formula, number) = (self.formula, &self.style.number);
        let path = &formula.paths[capture];
        if let (Some(either), [Step::Method(call)]) = (&chain.either, &chain.steps[..]) {
            let factor = (chain.usage == Use::ReadOrMultiply).then(|| factor_name(capture));
            return formula.method_or_field(path, call, either, factor);
        }
        if let (Use::ReadOrMultiply, [_, Step::Place(part)]) = (chain.usage, &chain.steps[..]) {
            let digit = part.to_string().chars().find_map(|c| c.to_digit(10)).unwrap_or_default();
            let (factor, tenths) =
                (factor_name(capture), formula.style.exact(f64::from(digit) / 10.0));
            return self.follow(chain, &chain.steps[..1], path, formulas, &mut |_, place| {
                let (tuple, field) = (formula.layer(place, false, path), quote!(_tuple #part));
                let read =
                    formula.reread("UsableAsNumber", path, quote_spanned!(path.span=> &#field));
                quote! {
                    let (_is_flat, _tuple) = #tuple;
                    let _value = #read;
                    #factor = _is_flat.then(|| #number.get(&_value));
                    if _is_flat { #tenths } else { _value }
                }
            });
        }
        if let (Use::ReadOrMultiply, [.., Step::Index(span)], [_, middle @ .., last]) =
            (chain.usage, &chain.steps[..], formulas)
        {
            return self.follow(chain, &chain.steps[..1], path, formulas, &mut |body, mut place| {
                let (factor, mut before, mut after) = (factor_name(capture), None, None);
                if let ([middle], Step::Index(span)) = (middle, &chain.steps[1]) {
                    let layer = formula.layer(place, true, path);
                    let index = body.position(middle.clone(), quote!(_layer.len()), *span);
                    let middle = middle.clone().real();
                    before = Some(quote! {
                        let (_is_flat, _layer) = #layer;
                        let _middle = if _is_flat { 0 } else { #index };
                    });
                    after = Some(quote! {
                        if _is_flat {
                            let _middle = #middle;
                            #factor = ::core::option::Option::Some(#number.factor(&#factor) * _middle);
                        }
                    });
                    place = quote!(_layer[_middle]);
                }
                let row = formula.reread("NumberOrRow", path, quote_spanned!(path.span=> &#place));
                let index = body.position(last.clone(), quote!(_row.len()), *span);
                let last = last.clone().real();
                quote! {
                    #before
                    let _row = #row;
                    #factor = _row.factor();
                    #after
                    if #factor.is_some() { #last } else { _row.element(#index) }
                }
            });
        }
        self.follow(chain, &chain.steps, path, formulas, &mut |_, place| {
            let value = quote_spanned!(path.span=> &#place);
            if formula.style.is_const {
                return formula.style.cast(place);
            }
            let read = match chain.has_call() {
                true => formula.result(path, value),
                false => formula.reread(formula.number_bridge(), path, value),
            };
            // Its temporaries end with the statement.
            quote!(let _value = #read; _value)
        })
    }

    /// Statements that check the indices among `steps`, and end in what `finish` makes of the place.
    fn follow(
        &mut self,
        chain: &Chain,
        steps: &[Step],
        path: &Path,
        formulas: &[Expression<'a>],
        finish: &mut dyn FnMut(&mut Self, TokenStream) -> TokenStream,
    ) -> TokenStream {
        let mut formulas = formulas.iter().cloned();
        let mut next_formula =
            || formulas.next().expect("the call has an argument for each formula");
        let mut place = match &chain.root {
            Root::Name(_) => path.place.clone(),
            Root::Local(code) | Root::Rust(code) => code.clone(),
            Root::Formula => {
                let receiver = next_formula().real();
                quote!((#receiver))
            }
        };
        // An index needs the size, so what comes before it is written twice, unless it has a call.
        // Then it is kept by a `match`, which keeps its temporaries too.
        let mut until_call =
            matches!(chain.root, Root::Rust(_)).then(|| (place.clone(), TokenStream::new()));
        let (mut statements, mut outer) = (TokenStream::new(), Vec::new());
        for (at, step) in steps.iter().enumerate() {
            if let Step::Index(span) = step {
                if let Some((call, fields)) = until_call.take() {
                    outer.push((std::mem::take(&mut statements), call));
                    place = quote!(_part #fields);
                }
                let (name, len) = (format_ident!("_at{at}"), path.showing(quote!(.len())));
                let position = self.position(next_formula(), quote!(#place #len), *span);
                statements.extend(quote!(let #name = #position;));
                place = quote_spanned!(path.span=> #place[#name]);
                continue;
            }
            place = applied(place, step, path);
            match (step, &mut until_call) {
                (Step::Place(part), Some((_, fields))) => fields.extend(part.clone()),
                (Step::Method(_), _) | (_, Some(_)) => {
                    until_call = Some((place.clone(), TokenStream::new()))
                }
                _ => {}
            }
        }
        statements.extend(finish(self, place));
        let keep = |inner, (before, call)| quote!(#before let _value = match #call { mut _part => { #inner } }; _value);
        outer.into_iter().rev().fold(statements, keep)
    }
}
