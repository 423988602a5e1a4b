//! `#[operators]`: a formula as Rust's own operators, in the order that it is written.
//!
//! It is written from the syntax tree, since the IR reorders and folds what only numbers allow.

use expr_core::Math;
use expr_core::collections::Set;
use expr_core::ir::digits;
use expr_core::number::{Precision, ops};
use expr_core::report::{DiagnosticKind, Finding, Span};
use expr_core::syntax::{Keyword, Operator, superscript};
use expr_core::tree::{Id, Items, Node, Outcome, Prefix, Syntax, Tree};
use proc_macro2::{Ident, Literal, Punct, Spacing, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

use crate::captures::{Captures, Usage};
use crate::check::{Checked, check};
use crate::emit::{self, Output, Shape, raw};
use crate::error::{Error, Errors};
use crate::input::{Annotation, Argument, Input};
use crate::rust::{Chain, Piece, Root, Step};

/// The macro recurses on the tree, and rustc on the code.
const DEEPEST: u32 = 500;
/// A higher power is no longer written as products.
const HIGHEST_POWER: f64 = 64.0;
/// The built-ins whose methods have the same name and meaning, by convention.
const METHODS: [&str; 29] = [
    "abs", "sqrt", "cbrt", "exp", "exp2", "log2", "log10", "sin", "cos", "tan", "asin", "acos",
    "atan", "atan2", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "hypot", "floor", "ceil",
    "round", "trunc", "min", "max", "dot", "cross",
];
/// The built-ins whose methods have another name.
const RENAMED: [(&str, &str); 4] =
    [("log", "ln"), ("pow", "powf"), ("expm1", "exp_m1"), ("log1p", "ln_1p")];

/// A block that evaluates the formula.
pub fn expand(library: &TokenTree, input: Input, output: Output) -> Result<TokenStream, Errors> {
    let mut input = input.translated()?;
    refuse_other_uses(&input, output)?;
    // `a(x)` is read as a call, and then written so that rustc can make it a product.
    let mut captures = Captures::new(&input);
    drop(check(&input, &mut captures));
    let either = captures.all.iter().filter(|capture| capture.usage == Usage::NumberOrFunction);
    let either: Set<String> = either.map(|capture| capture.name.clone()).collect();
    for name in &either {
        let at = input.arguments.iter().position(|argument| argument.name == *name).unwrap_or_else(
            || {
                input.arguments.push(Argument::named(name.clone(), input.source.span_at(0)));
                input.arguments.len() - 1
            },
        );
        input.arguments[at].annotation = Some(Annotation::Function(None));
    }
    let mut captures = Captures::new(&input);
    let Checked { tree, warnings, .. } = match check(&input, &mut captures) {
        Ok(checked) => checked,
        Err(refused) => return Ok(emit::refusal(&captures, &refused)),
    };

    let (mut names, mut values) = (Vec::new(), Vec::new());
    for argument in &input.arguments {
        let Some(value) = &argument.value else { continue };
        let refusal = || argument.error("with `operators`, an argument needs a plain name".into());
        names.push(raw(&argument.name, argument.span).ok_or_else(refusal)?);
        values.push(value);
    }
    let support = quote!(#library::support);
    let writer = Writer { input: &input, tree: &tree, support, either, depth: 0, is_index: false };
    let (preamble, code) = (input.preamble(&warnings), writer.statements(Tree::ROOT)?);
    Ok(quote!({
        #(#preamble)*
        #[allow(non_snake_case, unused_mut, unused_parens, unused_braces)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery)]
        match (#(#values,)*) { (#(mut #names,)*) => { #code } }
    }))
}

fn refuse_other_uses(input: &Input, output: Output) -> Result<(), Error> {
    let (options, settings) = (&input.options, &input.options.settings);
    let is_plain = output.shape == Shape::Number && !output.is_fallible && input.listed == 0;
    let message = if !is_plain || options.is_batch || options.is_const {
        "`operators` is for `expr!`, `include_expr!` and the plain functions of `expr_fn!`"
    } else if settings.degrees || settings.checked || settings.math != Math::Platform {
        "`operators` leaves the arithmetic to the types, so it cannot go with `degrees`, `checked` or `math`"
    } else {
        return Ok(());
    };
    Err(Error::new(input.source.span_at(0), message))
}

#[derive(Clone)]
struct Writer<'a> {
    input: &'a Input,
    tree: &'a Tree,
    support: TokenStream,
    /// The names that are followed by `(`, and may be factors or functions.
    either: Set<String>,
    depth: u32,
    /// Whether it is inside an index, where numbers are integers.
    is_index: bool,
}

type Code = Result<TokenStream, Error>;

impl Writer<'_> {
    fn text(&self, span: Span) -> &str {
        &self.input.source.text[span.range()]
    }

    fn refusal(&self, span: Span, message: &str) -> Error {
        let finding = Finding::new(DiagnosticKind::Disabled, span, message);
        self.input.source.error(
            finding.help("write this part in Rust, and give it to the formula as `name = value`"),
        )
    }

    fn unsupported(&self, id: Id) -> Error {
        self.refusal(
            self.tree[id].span,
            "this has no form in Rust's operators, which the option `operators` asks for",
        )
    }

    fn statements(&self, id: Id) -> Code {
        let statements = self.all(id)?;
        let ends_in_variable = self
            .tree
            .children(id)
            .last()
            .filter(|last| matches!(self.tree[*last].syntax, Syntax::Variable { .. }));
        let last =
            ends_in_variable.map(|last| self.name(self.tree[self.tree.parts::<1>(last)[0]].span));
        let parts = statements.into_iter().map(Ok).chain(last).collect::<Result<Vec<_>, _>>()?;
        Ok(quote!(#(#parts);*))
    }

    fn all(&self, parent: Id) -> Result<Vec<TokenStream>, Error> {
        self.tree.children(parent).map(|child| self.code(child)).collect()
    }

    /// Code that is one operand, whatever is put beside it.
    fn operand(&self, id: Id) -> Code {
        let code = self.code(id)?;
        let is_atom = matches!(
            self.tree[id].syntax,
            Syntax::Name | Syntax::Bound(_) | Syntax::Number | Syntax::Group(_)
        );
        Ok(if is_atom { code } else { quote!((#code)) })
    }

    fn code(&self, id: Id) -> Code {
        let (Node { syntax, span, builtin, .. }, [first, second]) =
            (self.tree[id], self.tree.parts(id));
        if self.depth > DEEPEST {
            return Err(self.refusal(span, "the formula is too long for the option `operators`"));
        }
        let inner = Self { depth: self.depth + 1, ..self.clone() };
        Ok(match syntax {
            Syntax::Number => {
                self.number(self.value(id).ok_or_else(|| self.unsupported(id))?, Some(span))
            }
            Syntax::Word(Keyword::True) => quote!(true),
            Syntax::Word(Keyword::False) => quote!(false),
            Syntax::Name if let Some(builtin) = builtin => match builtin.names()[0] {
                "pi" => self.number(std::f64::consts::PI, None),
                _ => return Err(self.unsupported(id)),
            },
            Syntax::Name | Syntax::Bound(_) => self.name(span)?,
            Syntax::Opaque(number) => match &self.input.rust.pieces[usize::from(number)] {
                Piece::Chain(chain) => inner.chain(id, chain)?,
                Piece::Builtin("not") => inner.operand(first).map(|truth| quote!(!#truth))?,
                _ => return Err(self.unsupported(id)),
            },
            Syntax::Prefix(Prefix::Plus) => inner.code(first)?,
            Syntax::Prefix(Prefix::Minus) => {
                inner.operand(first).map(|operand| quote!(-#operand))?
            }
            Syntax::Prefix(Prefix::Not) => inner.operand(first).map(|operand| quote!(!#operand))?,
            Syntax::Prefix(Prefix::Root) => inner.method(id, "sqrt")?,
            Syntax::Infix(Operator::Pow) if self.is_either(first) => {
                inner.factor_or_call(id, None)?
            }
            Syntax::Infix(Operator::Pow) => inner.power(inner.operand(first)?, second)?,
            Syntax::Infix(operator) => inner.infix(id, operator)?,
            Syntax::Product { .. } => inner.infix(id, Operator::Mul)?,
            Syntax::Call if let Some(builtin) = builtin => inner.method(id, builtin.names()[0])?,
            Syntax::Call if self.is_either(id) => inner.factor_or_call(id, None)?,
            Syntax::Call => {
                let (function, arguments) = (self.name(self.tree[id].symbol)?, inner.all(id)?);
                quote!((#function)(#(#arguments),*))
            }
            Syntax::Subscript(Items::One) => {
                let (subject, index) = (inner.operand(first)?, inner.index(second)?);
                quote!(#subject[#index])
            }
            Syntax::Group(_) if second == Id::NONE => {
                inner.code(first).map(|code| quote!((#code)))?
            }
            Syntax::Vector => inner.all(id).map(|elements| quote!([#(#elements),*]))?,
            Syntax::Conditional | Syntax::If | Syntax::IfCall => {
                let parts = inner.all(id)?;
                let branches = parts.chunks(2).map(|branch| match branch {
                    [condition, value] => quote!(if #condition { #value }),
                    last => quote!({ #(#last)* }),
                });
                quote!(#(#branches)else*)
            }
            Syntax::Variable { .. } if second != Id::NONE => {
                let (name, value) = (self.name(self.tree[first].span)?, inner.code(second)?);
                quote!(let mut #name = #value)
            }
            Syntax::Block | Syntax::Statements => {
                inner.statements(id).map(|code| quote!({ #code }))?
            }
            _ => return Err(self.unsupported(id)),
        })
    }

    fn index(&self, id: Id) -> Code {
        Self { is_index: true, ..self.clone() }.code(id)
    }

    /// The value of a literal, with any signs and brackets.
    fn value(&self, id: Id) -> Option<f64> {
        let (Node { syntax, span, .. }, [first]) = (self.tree[id], self.tree.parts(id));
        match syntax {
            Syntax::Number => digits(&self.input.source.text, span).parse().ok(),
            Syntax::Raised => Some(superscript(self.text(span))),
            Syntax::Prefix(Prefix::Minus) => self.value(first).map(|value| -value),
            Syntax::Group(_) => self.value(first),
            _ => None,
        }
    }

    /// A literal, whose type is left to rustc unless the formula's is stated.
    fn number(&self, value: f64, written: Option<Span>) -> TokenStream {
        let mut literal = match self.input.options.float() {
            _ if self.is_index && value.fract() == 0.0 => Literal::u64_unsuffixed(value as u64),
            _ if !(value as f32).is_finite() => return emit::double(value),
            Some(Precision::Single) => Literal::f32_suffixed(value as f32),
            Some(_) => Literal::f64_suffixed(value),
            None => Literal::f64_unsuffixed(value),
        };
        if let Some(written) = written {
            literal.set_span(literal.span().located_at(self.input.source.span_at(written.start)));
        }
        quote!(#literal)
    }

    /// A variable, a field or a path.
    fn name(&self, span: Span) -> Code {
        let (source, text) = (&self.input.source, self.text(span));
        let (root, fields) = text.split_at(text.find('.').unwrap_or(text.len()));
        let given = self
            .input
            .arguments
            .iter()
            .find(|argument| argument.name == root && argument.value.is_some());
        let written = source.span_at(span.start);
        let root = raw(root, given.map_or(written, |argument| argument.span.located_at(written)));
        let code = match (root, fields) {
            (Some(root), "") => Some(quote!(#root)),
            (root, _) => source.rust(span).map(|tokens| {
                let rest = tokens.into_iter().skip(usize::from(root.is_some()));
                quote!(#root #(#rest)*)
            }),
        };
        code.ok_or_else(|| self.refusal(span, "this cannot be the name of a Rust variable"))
    }

    fn chain(&self, id: Id, chain: &Chain) -> Code {
        let mut formulas = self.tree.children(id);
        let mut next = || formulas.next().unwrap_or(Id::NONE);
        let mut code = match &chain.root {
            Root::Name(span) => self.name(*span)?,
            Root::Local(code) | Root::Rust(code) => code.clone(),
            Root::Formula => self.operand(next())?,
        };
        for step in &chain.steps {
            code = match step {
                Step::Place(part) | Step::Method(part) => quote!(#code #part),
                Step::Index(_) => self.index(next()).map(|index| quote!(#code[#index]))?,
                Step::Cast(part) => quote!((#code #part)),
                Step::Prefix(symbol) => {
                    let symbol = Punct::new(*symbol, Spacing::Alone);
                    quote!((#symbol #code))
                }
            };
        }
        Ok(code)
    }

    fn infix(&self, id: Id, operator: Operator) -> Code {
        let [left, right] = self.tree.parts(id);
        let is_raised_call = self.tree[right].syntax == Syntax::Infix(Operator::Pow)
            && self.is_either(self.tree.parts::<1>(right)[0]);
        if matches!(operator, Operator::Mul | Operator::Div)
            && (self.is_either(right) || is_raised_call)
        {
            return self.factor_or_call(right, Some((self.code(left)?, operator)));
        }
        let span = self.input.source.span_at(self.tree[id].symbol.start);
        let symbol = match operator {
            Operator::Add => quote_spanned!(span=> +),
            Operator::Sub => quote_spanned!(span=> -),
            Operator::Mul => quote_spanned!(span=> *),
            Operator::Div => quote_spanned!(span=> /),
            Operator::Rem => quote_spanned!(span=> %),
            Operator::Lt => quote_spanned!(span=> <),
            Operator::Le => quote_spanned!(span=> <=),
            Operator::Gt => quote_spanned!(span=> >),
            Operator::Ge => quote_spanned!(span=> >=),
            Operator::Eq => quote_spanned!(span=> ==),
            Operator::Ne => quote_spanned!(span=> !=),
            Operator::And | Operator::Ampersand => quote_spanned!(span=> &&),
            Operator::Or | Operator::Bar => quote_spanned!(span=> ||),
            Operator::Assign => quote_spanned!(span=> =),
            Operator::AddAssign => quote_spanned!(span=> +=),
            Operator::SubAssign => quote_spanned!(span=> -=),
            Operator::MulAssign => quote_spanned!(span=> *=),
            Operator::DivAssign => quote_spanned!(span=> /=),
            _ => return Err(self.unsupported(id)),
        };
        let (left, right) = (self.operand(left)?, self.operand(right)?);
        Ok(quote!(#left #symbol #right))
    }

    /// Whole powers are products, whose type may differ from that of the base.
    fn power(&self, base: TokenStream, exponent: Id) -> Code {
        let whole = self
            .value(exponent)
            .filter(|n| n.fract() == 0.0 && (1.0..=HIGHEST_POWER).contains(&n.abs()));
        let Some(whole) = whole else {
            return self.code(exponent).map(|exponent| quote!(#base.powf(#exponent)));
        };
        let (mut steps, mut count) = (quote!(let _power0 = &#base;), 0_u32);
        let multiply = |a: Ident, b: Ident| {
            count += 1;
            let product = format_ident!("_power{count}");
            steps.extend(quote!(let #product = &(::core::clone::Clone::clone(#a) * ::core::clone::Clone::clone(#b));));
            product
        };
        let product = ops::repeated_product(format_ident!("_power0"), whole.abs() as u32, multiply);
        let one = (whole < 0.0).then(|| self.number(1.0, None)).into_iter();
        Ok(quote!(({ #steps #(#one /)* ::core::clone::Clone::clone(#product) })))
    }

    /// A built-in, as a method of its first argument.
    fn method(&self, id: Id, builtin: &str) -> Code {
        let renamed = RENAMED.iter().find(|(name, _)| *name == builtin).map(|(_, method)| *method);
        let method = renamed.or(METHODS.into_iter().find(|method| *method == builtin));
        let method = Ident::new(
            method.ok_or_else(|| self.unsupported(id))?,
            self.input.source.span_at(self.tree[id].symbol.start),
        );
        let (first, arguments) = (self.tree.parts::<1>(id)[0], self.all(id)?);
        let is_extreme = matches!(builtin, "min" | "max");
        if self.tree[first].outcome == Outcome::Constant && !self.is_index && arguments.len() <= 2 {
            // Rust calls no method on a literal whose type it has yet to infer.
            let (support, function) = (&self.support, format_ident!("{builtin}"));
            return Ok(quote!(#support::ops::#function(#(#arguments),*)));
        }
        let (receiver, others) = (self.operand(first)?, &arguments[1..]);
        match is_extreme {
            true if others.is_empty() => Err(self.unsupported(id)),
            true => Ok(quote!(#receiver #(.#method(#others))*)),
            false => Ok(quote!(#receiver.#method(#(#others),*))),
        }
    }

    /// Whether a node is `a(x)`, which is a call or a product.
    fn is_either(&self, id: Id) -> bool {
        let Node { syntax, symbol, builtin, .. } = self.tree[id];
        syntax == Syntax::Call
            && builtin.is_none()
            && self.tree.children(id).count() == 1
            && self.either.contains(self.text(symbol))
    }

    /// `a(x)` or `a(x)^n`, with what comes before it. As a product it is two factors.
    fn factor_or_call(&self, id: Id, before: Option<(TokenStream, Operator)>) -> Code {
        let [base, exponent] = self.tree.parts(id);
        let call = if self.tree[id].syntax == Syntax::Call { id } else { base };
        let (support, name) = (&self.support, self.name(self.tree[call].symbol)?);
        let argument = self.code(self.tree.parts::<1>(call)[0])?;
        let raised =
            if call == id { quote!(_applied) } else { self.power(quote!(_applied), exponent)? };
        let value = match before {
            None => quote!(_role.alone(#name, _raised)),
            Some((left, Operator::Mul)) => quote!(_role.times(#left, #name, _raised)),
            Some((left, _)) => quote!(_role.under(#left, #name, _raised)),
        };
        Ok(quote!(({
            use #support::operators::roles::*;
            let _argument = #argument;
            let _role = (&&#support::operators::bracketed(&#name, &_argument)).exprforge_role();
            let _applied = _role.apply(&#name, _argument);
            let _raised = #raised;
            #value
        })))
    }
}
