//! Deciding whether an operand is a name of the formula, or a chain that rustc has to evaluate.

use expr_core::report::Span;
use expr_core::syntax::{Bracket, Operator, TokenKind};

use super::operand::{Head, Link, Operand};
use super::piece::Use;
use super::translator::Translator;
use crate::error::{Error, Lint};

impl Translator<'_> {
    /// Whether a path or a chain starts here, which is now translated.
    pub(super) fn chain(&mut self, at: usize) -> Result<bool, Error> {
        let operand = loop {
            let Some(operand) = self.operand(at, false) else {
                return Ok(self.bracketed_field(at));
            };
            if !self.float_method(at, &operand)? {
                break operand;
            } else if self.output.is_done(at) {
                return Ok(true);
            }
        };
        if self.listed_element(at, &operand) {
            return Ok(true);
        }
        self.warn_of_older_reading(at);
        let count =
            |wanted: fn(&Link) -> bool| operand.links.iter().filter(|link| wanted(link)).count();
        let indices = count(|link| matches!(link, Link::Index(_)));
        let stars = count(|link| matches!(link, Link::Prefix('*')));
        let is_indexed_only = indices == operand.links.len();
        let usage = match operand.head {
            Head::Name(name) => {
                let text = &self.source.text[name.range()];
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
                    if matches!(&self.source.text[part.range()], ".1" | ".2" | ".3" | ".4"));
                let is_ambiguous = (may_be_tenths
                    || is_indexed_only && (indices == 2 || indices == 3 && self.starts_term(at))
                    || matches!(operand.links[..], [Link::MethodOrField(_, 1, _)]))
                    && self.tokens.has_statements
                    && !self.context.is_const;
                if is_ambiguous && !text.contains(':') { Use::ReadOrMultiply } else { Use::Read }
            }
            Head::Rust(_) if self.is_plain_cast_literal(at, operand.end) => {
                self.remove(at + 1, operand.end);
                return Ok(true);
            }
            _ => Use::Read,
        };
        let is_swapped = at > 0 && self.tokens.kind(at - 1) == TokenKind::Operator(Operator::Swap);
        let is_assigned = is_swapped
            || matches!(self.tokens.kind(operand.end), TokenKind::Operator(operator) if operator.assigns());
        self.embed(at, &operand, if is_assigned { Use::Assign } else { usage })?;
        Ok(true)
    }

    /// Warns if the `a.f(...)` that starts here is not read plainly.
    fn warn_of_older_reading(&mut self, at: usize) {
        let Some(call) = self.member_call(at) else { return };
        let span = self.tokens.between(at, self.tokens.after(call.open));
        if let (Some(taken), Some(plain)) = self.readings(call)
            && taken != plain
        {
            let (message, help) = self.older_reading_warning(call, taken);
            self.warn(Lint::OlderReading, span, message, &help);
        }
    }

    /// `i as f64`, for a name that the macro computes with, and so must not hide from itself.
    fn converts_listed(&mut self, at: usize, end: usize, name: &str, cast: Span) -> bool {
        let is_listed = self.declared(name).is_some_and(|declared| declared.is_listed)
            && self.find_local(name, at).is_none();
        let is_converted =
            is_listed && end == at + 3 && matches!(self.tokens.text(at + 2), "f64" | "f32");
        if is_converted {
            self.remove(at + 1, end);
            if self.context.is_differentiated()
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
        root.is_some_and(|local| local.is_let()) && self.find_local(name, at).is_none()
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
            && !self.context.is_differentiated()
            && !self.is_flat(name, at)
            && (0..tokens.len()).all(|at| tokens.text(at) != name || is_whole_index(at))
    }

    /// Whether the `[x]` of `v[i][x]` has a variable of the derivative, which no index can have.
    fn is_differentiated_factor(&self, operand: &Operand) -> bool {
        let (tokens, Some(&Link::Index(open))) = (&self.tokens, operand.links.last()) else {
            return false;
        };
        let is_listed = |at: usize| self.declared(tokens.text(at)).is_some_and(|it| it.is_listed);
        self.context.is_differentiated() && (open..tokens.after(open)).any(is_listed)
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
                || tokens.kind(at - 1) == TokenKind::Number
                || self.is_prefix(at)
                    && !matches!(tokens.kind(at - 1), TokenKind::Keyword(_) | TokenKind::Tilde));
        if is_field {
            self.remove(at, at + 3);
            self.merge(at + 1, at + 2, TokenKind::Name);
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
        self.remove(at, first);
        self.found.dereferenced.insert(name.split_whitespace().collect(), stars);
        true
    }

    /// Makes one name of a path.
    fn path(&mut self, at: usize, name: Span) -> bool {
        let text = &self.source.text[name.range()];
        let is_path = text.contains(':') && self.tokens.span(at).start == name.start;
        if is_path {
            let end = (at..).find(|end| self.tokens.span(*end).start >= name.end).unwrap_or(at);
            self.merge(at, end, TokenKind::Name);
        }
        is_path
    }
}
