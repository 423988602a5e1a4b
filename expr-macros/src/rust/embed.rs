//! Making an opaque piece of an operand that rustc has to evaluate.

use std::ops::Range;

use expr_core::collections::CollectVec;
use expr_core::report::{DiagnosticKind, Finding, Span};
use expr_core::syntax::{Bracket, Token, TokenKind};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;
use syn::Expr;
use syn::ext::IdentExt;

use super::method::Member;
use super::operand::{Head, Link, Operand};
use super::output::implied;
use super::piece::{Chain, Either, Piece, Root, Step, Use};
use super::translator::Translator;
use crate::error::Error;

impl Translator<'_> {
    /// Makes a piece of the operand that starts here.
    pub(super) fn embed(&mut self, at: usize, operand: &Operand, usage: Use) -> Result<(), Error> {
        let span = self.tokens.between(at, operand.end);
        let mut names = Vec::new();
        let mut rust = |part: Span| {
            // A step is only an expression with something before it.
            let receiver =
                (!matches!(operand.head, Head::Name(head) | Head::Rust(head) if head == part))
                    .then(|| quote!(receiver));
            let is_valid =
                |tokens: &TokenStream| syn::parse2::<Expr>(quote!(#receiver #tokens)).is_ok();
            let tokens = self.source.rust(part).filter(is_valid).ok_or_else(|| {
                let message = "this is neither a formula nor valid Rust";
                self.source.error(Finding::new(DiagnosticKind::Syntax, part, message))
            })?;
            mentions(tokens.clone(), &mut names);
            Ok::<_, Error>(tokens)
        };
        // The tokens of the formulas inside it, which stay where they are.
        let mut holes = Vec::new();
        let mut shared = None;
        let root = match operand.head {
            Head::Name(name) => {
                let first = self.source.text[name.range()].split('.').next().unwrap_or_default();
                if self.find_local(first, at).is_some() {
                    Root::Local(rust(name)?)
                } else {
                    shared = Some(first.to_string());
                    Root::Name(name)
                }
            }
            Head::Rust(part) => Root::Rust(rust(part)?),
            Head::Formula(first, end) => {
                holes.push(first..end);
                Root::Formula
            }
        };
        let mut steps = Vec::new();
        for link in &operand.links {
            steps.push(match *link {
                Link::Place(part) => Step::Place(rust(part)?),
                Link::Method(part) | Link::MethodOrField(part, ..) => Step::Method(rust(part)?),
                Link::Cast(part) => Step::Cast(rust(part)?),
                Link::Prefix(symbol) => Step::Prefix(symbol),
                Link::Index(open) => {
                    let end = self.tokens.after(open);
                    holes.push(open + 1..end - 1);
                    Step::Index(Span::new(span.start, self.tokens.span(end - 1).end))
                }
            });
        }
        let local = |name: &Ident| {
            let hygiene = || self.source.hygiene(name.span());
            Some(self.find_local_for(&name.unraw().to_string(), at, hygiene)?.token)
        };
        let (locals, mentions): (Vec<Ident>, Vec<Ident>) =
            names.into_iter().partition(|name| local(name).is_some());
        let variables: Vec<Token> = locals.iter().filter_map(local).collect_vec();
        let either = self.either(operand);
        let chain = Chain { span, root, steps, usage, either, locals, mentions };
        let is_value = |step: &Step| matches!(step, Step::Cast(_) | Step::Prefix('-'));
        let is_place = matches!(chain.root, Root::Name(_))
            && !chain.has_call()
            && !chain.steps.iter().any(is_value);
        if usage == Use::Assign && !is_place {
            return Err(self.unsupported(at, operand.end, "an assignment to a call or a cast"));
        }
        self.check_chain(at, operand);
        self.found
            .shared
            .extend(chain.mentions.iter().map(|name| name.unraw().to_string()).chain(shared));
        let kind = self.add_piece(Piece::Chain(Box::new(chain)));
        self.stand_in(at..operand.end, kind, &holes, &variables);
        Ok(())
    }

    fn either(&self, operand: &Operand) -> Option<Either> {
        let [Link::MethodOrField(_, _, at)] = operand.links[..] else { return None };
        let call = self.member_call(at)?;
        let warns_of_field = self.plain_reading(call) == Member::Method;
        let (message, help) = self.older_reading_warning(
            call,
            if warns_of_field { Member::Field } else { Member::Method },
        );
        let span = self.tokens.between(at, self.tokens.after(call.open));
        Some(Either { warns_of_field, warning: self.error(span, message, &help) })
    }

    /// Replaces all of a piece but its `holes` by its token, and a list of the holes and `variables`.
    fn stand_in(
        &mut self,
        all: Range<usize>,
        mut kind: TokenKind,
        holes: &[Range<usize>],
        variables: &[Token],
    ) {
        let mut next = all.start;
        for hole in holes {
            let start = self.tokens.span(next).start;
            let span = if next == hole.start {
                Span::new(start, start)
            } else {
                self.tokens.between(next, hole.start)
            };
            self.output.replace(next..hole.start, vec![Token { kind, span }]);
            (kind, next) = (TokenKind::Separator, hole.end);
        }
        let rest = self.tokens.between(next, all.end);
        let mut tokens = Vec::new();
        if holes.is_empty() || !variables.is_empty() {
            tokens.push(Token { kind, span: rest });
        }
        for (count, variable) in variables.iter().enumerate() {
            tokens.extend((count > 0).then(|| implied(TokenKind::Separator, rest.end)));
            tokens.push(*variable);
        }
        tokens.push(implied(TokenKind::Close(Bracket::Round), rest.end));
        self.output.replace(next..all.end, tokens);
    }
}

/// Adds the names in Rust code that could be variables.
fn mentions(tokens: TokenStream, found: &mut Vec<Ident>) {
    let (mut dots, mut colons) = (0, 0);
    for token in tokens {
        let symbol = match token {
            TokenTree::Punct(punct) => punct.as_char(),
            TokenTree::Group(group) => {
                mentions(group.stream(), found);
                ' '
            }
            TokenTree::Ident(name) if dots != 1 && colons != 2 && !found.contains(&name) => {
                found.push(name);
                ' '
            }
            _ => ' ',
        };
        dots = if symbol == '.' { dots + 1 } else { 0 };
        colons = if symbol == ':' { colons + 1 } else { 0 };
    }
}
