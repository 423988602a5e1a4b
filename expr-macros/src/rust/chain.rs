//! Operands that rustc has to evaluate, and the names that stand for them in the formula.

use std::ops::Range;

use expr_core::report::{DiagnosticKind, Finding, Span};
use expr_core::syntax::{Bracket, Operator, TokenKind};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;
use syn::Expr;
use syn::ext::IdentExt;

use super::Translator;
use super::operand::{Head, Link, Operand};
use crate::error::Error;

/// An operand with methods, casts, or more after an index.
///
/// The formula calls it with its receiver if that is a formula, its indices, and its `locals`.
pub struct Chain {
    /// The name that stands for it, with its backticks.
    pub name: String,
    /// Where the user wrote it.
    pub span: Span,
    /// What it starts with.
    pub root: Root,
    /// What is applied to that, in order.
    pub steps: Vec<Step>,
    /// What the formula does with it.
    pub usage: Use,
    /// Whether it is `a.f(...)`, where `f` is a field unless rustc finds such a method.
    pub may_be_field: bool,
    /// The formula's own variables that its Rust mentions.
    pub locals: Vec<Ident>,
    /// The other names that its Rust mentions, besides the root.
    pub mentions: Vec<Ident>,
}

/// The start of a chain.
pub enum Root {
    /// A name or a path, which the user wrote here.
    Name(Span),
    /// A variable of the formula.
    Local(TokenStream),
    /// A literal or a call.
    Rust(TokenStream),
    /// A formula.
    Formula,
}

/// A part of a chain.
pub enum Step {
    /// Fields, or an index that is Rust.
    Place(TokenStream),
    /// A method call.
    Method(TokenStream),
    /// An index that is a formula, with where the user wrote the chain so far.
    Index(Span),
    /// `as type`
    Cast(TokenStream),
    /// `*` or `-`, before all of it.
    Prefix(char),
}

/// What the formula does with a chain.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    /// It reads a number.
    Read,
    /// It assigns a number. The parser sees an element of a vector, whose index is the call.
    Assign,
    /// It is `m[i][j]`, which is `m[i] * j` unless `m` has rows. The parser sees the `a(x)` that may
    /// be a call or a product, whose argument is the call. So are `m[i][j][k]`, `v[i].1` and
    /// an `a.f(x)` that may be a field.
    ReadOrMultiply,
}

impl Chain {
    /// Whether it runs the user's code, which may change any variable.
    pub fn has_call(&self) -> bool {
        matches!(self.root, Root::Rust(_))
            || self.steps.iter().any(|step| matches!(step, Step::Method(_)))
    }

    /// How many of the arguments of its call are formulas in its text.
    pub fn formulas(&self) -> usize {
        let indices = self.steps.iter().filter(|step| matches!(step, Step::Index(_))).count();
        indices + usize::from(matches!(self.root, Root::Formula))
    }
}

impl Translator<'_> {
    /// Whether a path or a chain starts here, which is now translated.
    pub(super) fn chain(&mut self, at: usize) -> Result<bool, Error> {
        let Some(operand) = self.operand(at, false) else { return Ok(self.bracketed_field(at)) };
        let count =
            |wanted: fn(&Link) -> bool| operand.links.iter().filter(|link| wanted(link)).count();
        let indices = count(|link| matches!(link, Link::Index(_)));
        let stars = count(|link| matches!(link, Link::Prefix('*')));
        let is_indexed_only = indices == operand.links.len();
        let usage = match operand.head {
            Head::Name(name) => {
                let text = &self.source.written[name.range()];
                if stars > 0 && stars == operand.links.len() {
                    return Ok(self.dereference(at, operand.end, text, stars));
                } else if let [Link::Cast(cast)] = operand.links[..]
                    && self.converts_listed(at, operand.end, text, cast)
                {
                    return Ok(true);
                } else if self.is_local_field(text, at)
                    || indices == 1 && is_indexed_only && self.is_index_table(text, at)
                {
                    return self.embed(at, &operand, Use::Read).map(|()| true);
                } else if is_indexed_only
                    && (indices < 2
                        || self.is_flat(text, at)
                        || self.is_differentiated_factor(&operand))
                {
                    return Ok(self.path(at, name));
                }
                let may_be_tenths = matches!(operand.links[..], [Link::Index(_), Link::Place(part)]
                    if matches!(&self.source.written[part.range()], ".1" | ".2" | ".3" | ".4"));
                let is_ambiguous = (may_be_tenths
                    || is_indexed_only && (indices == 2 || indices == 3 && self.starts_term(at))
                    || matches!(operand.links[..], [Link::MethodOrField(_, 1)]))
                    && self.tokens.has_statements
                    && !self.context.is_const;
                if is_ambiguous && !text.contains(':') { Use::ReadOrMultiply } else { Use::Read }
            }
            Head::Rust(_) if self.is_plain_cast_literal(at, operand.end) => {
                self.replace(at + 1, operand.end, "");
                return Ok(true);
            }
            _ => Use::Read,
        };
        let is_swapped = at > 0 && self.tokens.kind(at - 1) == TokenKind::Operator(Operator::Swap);
        let is_assigned = is_swapped
            || matches!(
                self.tokens.text(operand.end),
                ":=" | "+=" | "-=" | "*=" | "/=" | "%=" | "<=>"
            );
        self.embed(at, &operand, if is_assigned { Use::Assign } else { usage })?;
        Ok(true)
    }

    /// `i as f64`, for a name that the macro computes with, and so must not hide from itself.
    fn converts_listed(&mut self, at: usize, end: usize, name: &str, cast: Span) -> bool {
        let is_listed = self.declared(name).is_some_and(|declared| declared.is_listed)
            && self.find_local(name, at).is_none();
        let is_converted =
            is_listed && end == at + 3 && matches!(self.tokens.text(at + 2), "f64" | "f32");
        if is_converted {
            self.replace(at + 1, end, "");
            if self.context.is_differentiated
                && let Some(cast) = self.source.rust(cast)
            {
                self.found.converted.insert(name.into(), cast);
            }
        }
        is_converted
    }

    /// `1 as f64`, which in a `const` is still a literal.
    fn is_plain_cast_literal(&self, at: usize, end: usize) -> bool {
        self.context.is_const
            && self.tokens.kind(at) == TokenKind::Number
            && end == at + 3
            && self.tokens.text(at + 2) == "f64"
    }

    /// `t.re` after `let t`.
    fn is_local_field(&self, name: &str, at: usize) -> bool {
        let root = name.split_once('.').and_then(|(root, _)| self.find_local(root, at));
        root.is_some_and(|local| local.is_let) && self.find_local(name, at).is_none()
    }

    /// Whether a name only serves as `v[name[i]]`, so that it may as well hold integers.
    fn is_index_table(&self, name: &str, at: usize) -> bool {
        let tokens = &self.tokens;
        let is_whole_index = |at: usize| {
            at > 1
                && tokens.is_group(at - 1, Bracket::Square)
                && !self.is_prefix(at - 1)
                && tokens.is_group(at + 1, Bracket::Square)
                && tokens.after(at + 1) > at + 3
                && tokens.after(at + 1) + 1 == tokens.after(at - 1)
        };
        is_whole_index(at)
            && !self.context.is_differentiated
            && !self.is_flat(name, at)
            && (0..tokens.len()).all(|at| tokens.text(at) != name || is_whole_index(at))
    }

    /// Whether the `[x]` of `v[i][x]` has a variable of the derivative, which no index can have.
    fn is_differentiated_factor(&self, operand: &Operand) -> bool {
        let (tokens, Some(&Link::Index(open))) = (&self.tokens, operand.links.last()) else {
            return false;
        };
        let is_listed = |at: usize| self.declared(tokens.text(at)).is_some_and(|it| it.is_listed);
        self.context.is_differentiated && (open..tokens.after(open)).any(is_listed)
    }

    /// Whether no operator before this operand would take only the first factor of a product.
    fn starts_term(&self, at: usize) -> bool {
        let is_sign = |at: usize| matches!(self.tokens.text(at), "+" | "-");
        let Some(before) = (0..at).rfind(|at| !(is_sign(*at) && self.is_prefix(*at))) else {
            return true;
        };
        self.is_prefix(before + 1)
            && !matches!(self.tokens.text(before), "*" | "/" | "%" | "^" | "**" | "!")
            && self.tokens.kind(before) != TokenKind::Root
    }

    /// `(body.drag)(x)`, which is how Rust calls a field.
    fn bracketed_field(&mut self, at: usize) -> bool {
        let tokens = &self.tokens;
        let is_field = tokens.is_group(at, Bracket::Round)
            && tokens.after(at) == at + 3
            && tokens.is_name(at + 1)
            && tokens.text(at + 1).contains('.')
            && tokens.is_group(at + 3, Bracket::Round)
            && (at == 0
                || self.is_prefix(at)
                    && !matches!(tokens.kind(at - 1), TokenKind::Keyword(_) | TokenKind::Tilde));
        if is_field {
            self.replace(at, at + 1, "");
            self.replace(at + 2, at + 3, "");
            self.is_done[at + 1] = true;
        }
        is_field
    }

    /// `*name`, which is still a variable of the formula.
    fn dereference(&mut self, at: usize, end: usize, name: &str, stars: usize) -> bool {
        let is_call = self.tokens.is_group(end, Bracket::Round);
        if is_call
            || self.is_like_local(name, at)
            || self.tokens.kind(at) == TokenKind::Open(Bracket::Round)
        {
            return false;
        }
        let first = (at..end).find(|at| !self.tokens.text(*at).starts_with('*')).unwrap_or(end);
        self.replace(at, first, "");
        self.found.dereferenced.insert(name.split_whitespace().collect(), stars);
        true
    }

    /// Makes one name of a path.
    fn path(&mut self, at: usize, name: Span) -> bool {
        let text = &self.source.written[name.range()];
        let is_path = text.contains(':') && self.tokens.span(at).start == name.start;
        if is_path {
            let end = (at..).find(|end| self.tokens.span(*end).start >= name.end).unwrap_or(at);
            self.replace(at, end, format!("`{}`", text.split_whitespace().collect::<String>()));
        }
        is_path
    }

    fn embed(&mut self, at: usize, operand: &Operand, usage: Use) -> Result<(), Error> {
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
                self.source.written_error(Finding::new(DiagnosticKind::Syntax, part, message))
            })?;
            mentions(tokens.clone(), &mut names);
            Ok::<_, Error>(tokens)
        };
        // The tokens of the formulas inside it, which stay where they are.
        let mut holes = Vec::new();
        let mut shared = None;
        let root = match operand.head {
            Head::Name(name) => {
                let first = self.source.written[name.range()].split('.').next().unwrap_or_default();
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
                Link::Method(part) | Link::MethodOrField(part, _) => Step::Method(rust(part)?),
                Link::Cast(part) => Step::Cast(rust(part)?),
                Link::Prefix(symbol) => Step::Prefix(symbol),
                Link::Index(open) => {
                    let end = self.tokens.after(open);
                    holes.push(open + 1..end - 1);
                    Step::Index(Span::new(span.start, self.tokens.span(end - 1).end))
                }
            });
        }
        let alias = |name: &Ident| {
            let hygiene = || self.source.hygiene(name.span());
            Some(self.find_local_for(&name.unraw().to_string(), at, hygiene)?.alias.clone())
        };
        let (locals, mentions): (Vec<Ident>, Vec<Ident>) =
            names.into_iter().partition(|name| alias(name).is_some());
        let aliases: Vec<String> = locals.iter().filter_map(alias).collect();
        let words = self.source.written[span.range()]
            .split(|c: char| c.is_whitespace() || c.is_control() || c == '`');
        let name =
            format!("`{}`", words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "));
        let may_be_field = matches!(operand.links[..], [Link::MethodOrField(..)]);
        let chain = Chain { name, span, root, steps, usage, may_be_field, locals, mentions };
        let is_value = |step: &Step| matches!(step, Step::Cast(_) | Step::Prefix('-'));
        let is_place = matches!(chain.root, Root::Name(_))
            && !chain.has_call()
            && !chain.steps.iter().any(is_value);
        if usage == Use::Assign && !is_place {
            return Err(self.unsupported(at, operand.end, "an assignment to a call or a cast"));
        }
        self.stand_in(at..operand.end, &holes, &aliases, &chain);
        self.found
            .shared
            .extend(chain.mentions.iter().map(|name| name.unraw().to_string()).chain(shared));
        self.found.chains.push(chain);
        Ok(())
    }

    /// Replaces all of a chain but its `holes` by the text of a call.
    fn stand_in(
        &mut self,
        all: Range<usize>,
        holes: &[Range<usize>],
        locals: &[String],
        chain: &Chain,
    ) {
        let Chain { name, span, usage, .. } = chain;
        let (mut text, closers) = match usage {
            Use::Read => (format!("{name}("), ")"),
            Use::Assign => (format!("{name}[{name}("), ")]"),
            Use::ReadOrMultiply => (format!("{name}({name}("), "))"),
        };
        let (separator, mut next) =
            (format!("{} ", self.context.settings.list_separator), all.start);
        for hole in holes {
            let before = std::mem::replace(&mut text, separator.clone());
            match next == hole.start {
                true => self.insert(span.start, before),
                false => self.replace(next, hole.start, before),
            }
            next = hole.end;
        }
        if !holes.is_empty() && locals.is_empty() {
            text.clear();
        }
        self.replace(next, all.end, text + &locals.join(&separator) + closers);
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
