//! Finding where a path, or a chain of fields, methods, indices and casts, starts and ends.

use expr_core::builtins::{self, Builtin};
use expr_core::report::Span;
use expr_core::scope::Type;
use expr_core::syntax::{Bracket, Flaw, Operator, TokenKind};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Expr, Token, parenthesized};

use super::method::{Call, Member};
use super::translator::Translator;

/// The start of an operand.
#[derive(Clone, Copy)]
pub enum Head {
    /// A name or a path, which may have fields.
    Name(Span),
    /// A literal, or a call with Rust's arguments.
    Rust(Span),
    /// A formula, from this token up to that one.
    Formula(usize, usize),
}

/// What is applied to it.
#[derive(Clone, Copy)]
pub enum Link {
    /// Fields, or an index that only Rust can read.
    Place(Span),
    /// A method call, perhaps after fields.
    Method(Span),
    /// The same or a field, with this many arguments. The receiver starts at this token.
    MethodOrField(Span, usize, usize),
    /// An index that is a formula, by its opening bracket.
    Index(usize),
    /// `as type`
    Cast(Span),
    /// `*` or `-`, before all of it.
    Prefix(char),
}

/// A primary expression of Rust.
pub struct Operand {
    pub head: Head,
    pub links: Vec<Link>,
    /// The position after its last token.
    pub end: usize,
}

impl<'a> Translator<'a> {
    /// The operand that starts here, with the `*`s before it and the casts after it.
    pub(super) fn operand(&self, at: usize, is_nested: bool) -> Option<Operand> {
        let tokens = &self.tokens;
        let is_sign = |at: &usize| matches!(tokens.text(*at), "*" | "**" | "-");
        let first = match tokens.kind(at) {
            TokenKind::Operator(_) if self.is_prefix(at) => (at..at + 4).find(|at| !is_sign(at))?,
            _ => at,
        };
        if first > at && !self.source.has_tokens() && !tokens.touches(first) {
            // `a + * b` is a slip.
            return None;
        }
        let mut operand = self.head(first, is_nested)?;
        while let Some((link, end)) = self.link(&operand) {
            operand.links.push(link);
            operand.end = end;
        }
        let signs: String = (at..first).map(|at| tokens.text(at)).collect();
        // Elsewhere a minus is the formula's. Before a cast to an integer, the order matters.
        let is_truncated =
            self.is_cast(operand.end) && !tokens.text(operand.end + 1).starts_with('f');
        if signs.contains('-') && (!is_truncated || matches!(operand.head, Head::Formula(..))) {
            return None;
        }
        operand.links.extend(signs.chars().rev().map(Link::Prefix));
        while self.is_cast(operand.end) {
            let end = tokens.after_segments(operand.end + 2);
            operand.links.push(Link::Cast(tokens.between(operand.end, end)));
            operand.end = end;
        }
        Some(operand)
    }

    /// The position after the operand that starts here, with the call that it may be.
    pub(super) fn end_of_operand(&self, at: usize) -> Option<usize> {
        let end = match self.operand(at, false) {
            Some(Operand { head: Head::Name(_), links, end }) if links.is_empty() => end,
            Some(operand) => return Some(operand.end),
            None if self.tokens.text(at) == "true" || self.tokens.text(at) == "false" => at + 1,
            None if matches!(self.tokens.kind(at), TokenKind::Keyword(_)) => return None,
            None => return self.tokens.starts_operand(at).then(|| self.tokens.after(at)),
        };
        Some(if self.tokens.is_group(end, Bracket::Round) { self.tokens.after(end) } else { end })
    }

    fn is_cast(&self, at: usize) -> bool {
        self.tokens.kind(at) == TokenKind::Name
            && self.is_word(at, "as")
            && self.tokens.kind(at + 1) == TokenKind::Name
            && self.tokens.text(at + 1) != "_"
    }

    /// Whether what comes next can only be Rust's, after a closing bracket.
    pub(super) fn goes_on(&self, at: usize) -> bool {
        (self.tokens.text(at) == "." && self.tokens.is_name(at + 1) || self.is_cast(at))
            && !self.output.is_done(at)
    }

    /// The position after the name or path that starts here.
    fn end_of_path(&self, at: usize) -> Option<usize> {
        let tokens = &self.tokens;
        match tokens.kind(at) {
            TokenKind::Name if tokens.is_name(at) => Some(tokens.after_segments(at + 1)),
            TokenKind::Keyword(_) if tokens.is_path_separator(at + 1) && tokens.touches(at + 1) => {
                Some(tokens.after_segments(at + 1))
            }
            TokenKind::Colon if self.is_prefix(at) => {
                Some(tokens.after_segments(at)).filter(|end| *end > at)
            }
            TokenKind::Operator(Operator::Lt) if self.is_prefix(at) => {
                let end = tokens.after_generics(at).filter(|end| tokens.is_path_separator(*end))?;
                Some(tokens.after_segments(end))
            }
            _ => None,
        }
    }

    /// The `a.f(...)` that starts here.
    pub(super) fn member_call(&self, at: usize) -> Option<Call<'a>> {
        let open = self.end_of_path(at).filter(|end| self.tokens.is_group(*end, Bracket::Round))?;
        let name = &self.source.text[self.tokens.between(at, open).range()];
        let (receiver, member) = name.rsplit_once('.')?;
        Some(Call { name, receiver, member, at, open, count: self.rust_arguments(open) })
    }

    /// How such a call is read, unless rustc chooses, and how it is read plainly, unless it is declared.
    pub(super) fn readings(&self, call: Call) -> (Option<Member>, Option<Member>) {
        if self.is_declared_field(call) {
            return (Some(Member::Field), None);
        }
        let plain = Some(self.plain_reading(call));
        (if self.context.has_older_readings { self.older_reading(call) } else { plain }, plain)
    }

    fn head(&self, at: usize, is_nested: bool) -> Option<Operand> {
        let tokens = &self.tokens;
        let alone = |head: Head, end: usize| Some(Operand { head, links: Vec::new(), end });
        let end = match tokens.kind(at) {
            _ if let Some(end) = self.end_of_path(at) => end,
            TokenKind::Number => {
                let end = at + 1 + usize::from(self.rust_literal(at).is_some());
                if end == at + 1 || !tokens.text(at + 1).contains('.') {
                    return self
                        .is_cast(end)
                        .then(|| alone(Head::Rust(tokens.between(at, end)), end))?;
                }
                let end = tokens.is_group(end, Bracket::Round).then(|| tokens.after(end))?;
                return alone(Head::Rust(tokens.between(at, end)), end);
            }
            TokenKind::Open(Bracket::Round)
                if !is_nested && tokens.is_group(at, Bracket::Round) =>
            {
                let end = tokens.after(at);
                // Not the arguments of a call, or a condition.
                let is_operand = self.is_prefix(at)
                    && (at == 0 || !matches!(tokens.kind(at - 1), TokenKind::Keyword(_)));
                (self.goes_on(end) || is_operand && tokens.is_group(end, Bracket::Square))
                    .then_some(())?;
                return match self.operand(at + 1, true).filter(|inner| inner.end + 1 == end) {
                    Some(inner) if !matches!(inner.head, Head::Formula(..)) => {
                        Some(Operand { end, ..inner })
                    }
                    _ if self.is_cast_rust(at) => alone(Head::Rust(tokens.between(at, end)), end),
                    _ => self.goes_on(end).then(|| alone(Head::Formula(at, end), end))?,
                };
            }
            _ => return None,
        };
        let name = tokens.between(at, end);
        if !tokens.is_group(end, Bracket::Round) {
            return alone(Head::Name(name), end);
        }
        let (text, after) = (&self.source.text[name.range()], tokens.after(end));
        match self.member_call(at).map(|call| (call, self.readings(call).0)) {
            Some((call, member)) if member != Some(Member::Field) => {
                let dot = name.start + call.receiver.len() as u32;
                let span = Span::new(dot, tokens.span(after - 1).end);
                let method = match (member, call.count) {
                    (None, Some(count)) => Link::MethodOrField(span, count, at),
                    _ => Link::Method(span),
                };
                Some(Operand {
                    head: Head::Name(Span::new(name.start, dot)),
                    links: vec![method],
                    end: after,
                })
            }
            // A conversion is of no use on what is already the number type.
            None if matches!(text, "f64::from" | "f32::from")
                && self.rust_arguments(end).is_some() =>
            {
                alone(Head::Rust(tokens.between(at, after)), after)
            }
            None if self.goes_on(after) && self.is_formula_call(text, at, end) => {
                (end == at + 1).then(|| alone(Head::Formula(at, after), after))?
            }
            None if self.goes_on(after) => alone(Head::Rust(tokens.between(at, after)), after),
            _ => alone(Head::Name(name), end),
        }
    }

    /// Whether a group has what is valid Rust, but far likelier a formula: `sin(x)`, `pi` or `x^2`.
    pub(super) fn has_formula(&self, group: usize) -> bool {
        let (tokens, dialect) = (&self.tokens, self.context.settings.dialect);
        (group + 1..tokens.after(group)).any(|at| match tokens.text(at) {
            "^" => tokens.touches(at) && tokens.touches(at + 1),
            "**" => !self.is_prefix(at),
            "pi" => true,
            name => {
                tokens.is_group(at + 1, Bracket::Round)
                    && !matches!(tokens.text(at - 1), "." | ":")
                    && builtins::is_reserved(name, dialect)
            }
        })
    }

    /// Whether a group is cast to a float, and is plain Rust. A formula's value would need no such cast.
    fn is_cast_rust(&self, group: usize) -> bool {
        let (tokens, end) = (&self.tokens, self.tokens.after(group));
        let is_formula = |at: usize| {
            let text = tokens.text(at);
            text == "^"
                || matches!(tokens.kind(at), TokenKind::Keyword(_))
                || self.is_like_local(text, at)
                || self.declared(text).is_some_and(|declared| declared.is_listed)
        };
        self.is_cast(end)
            && matches!(tokens.text(end + 1), "f64" | "f32")
            && self.rust_arguments(group) == Some(1)
            && !self.has_formula(group)
            && !(group..end).any(is_formula)
    }

    fn is_formula_call(&self, name: &str, at: usize, arguments: usize) -> bool {
        let dialect = self.context.settings.dialect;
        Builtin::find(name, dialect).is_some_and(|builtin| !builtin.is_added_in(dialect))
            || self.declared(name).is_some()
            || self.find_local(name, at).is_some()
            || self.rust_arguments(arguments).is_none()
    }

    /// How many arguments a group has, if they are Rust expressions.
    pub(super) fn rust_arguments(&self, group: usize) -> Option<usize> {
        let parser = |tokens: ParseStream| {
            let inside;
            parenthesized!(inside in tokens);
            Punctuated::<Expr, Token![,]>::parse_terminated(&inside)
        };
        let tokens = &self.tokens;
        // Rust's lexer takes `2x` for a literal with a suffix.
        let is_product = |at: usize| {
            tokens.kind(at) == TokenKind::Number
                && tokens.kind(at + 1) == TokenKind::Name
                && !tokens.text(at).ends_with('.')
                && !(tokens.text(at) == "0" && tokens.text(at + 1).starts_with(['x', 'b']))
                && self.rust_literal(at).is_none()
                && !self.is_cast(at + 1)
        };
        let end = tokens.after(group);
        let rust = self
            .source
            .rust(tokens.between(group, end))
            .filter(|_| !(group..end).any(is_product))?;
        parser.parse2(rust).ok().map(|arguments| arguments.len())
    }

    /// Whether a group holds a reference, a closure, a range or one of Rust's strings.
    pub(super) fn is_only_rust(&self, group: usize) -> bool {
        let tokens = &self.tokens;
        tokens.siblings(group + 1).any(|at| match tokens.kind(at) {
            TokenKind::Operator(Operator::Ampersand | Operator::Bar) => self.is_prefix(at),
            TokenKind::Invalid(_) => tokens.text(at).starts_with('"'),
            _ => tokens.is_range(at),
        })
    }

    /// The link that comes next, and the position after it.
    fn link(&self, operand: &Operand) -> Option<(Link, usize)> {
        let (tokens, at) = (&self.tokens, operand.end);
        if tokens.is_group(at, Bracket::Square) {
            return Some((self.index(at)?, tokens.after(at)));
        }
        let text = tokens.text(at);
        let name_end = match tokens.kind(at) {
            _ if !text.starts_with('.') || text.contains("..") || self.output.is_done(at) => {
                return None;
            }
            TokenKind::Invalid(Flaw::Stray | Flaw::Number) if text.ends_with('.') => {
                tokens.is_name(at + 1).then(|| tokens.after_segments(at + 2))?
            }
            TokenKind::Invalid(Flaw::Number) => at + 1,
            TokenKind::Number if self.is_position(operand) => at + 1,
            _ => return None,
        };
        if name_end > at + 1 && tokens.is_group(name_end, Bracket::Round) {
            let end = self.rust_arguments(name_end).map(|_| tokens.after(name_end))?;
            return Some((Link::Method(tokens.between(at, end)), end));
        }
        Some((Link::Place(tokens.between(at, name_end)), name_end))
    }

    /// Whether the likes of `.1` are a field of a tuple. After `v[i]` they could be a factor.
    fn is_position(&self, operand: &Operand) -> bool {
        let (tokens, at) = (&self.tokens, operand.end);
        let is_chain = operand.links.iter().any(|link| !matches!(link, Link::Index(_)))
            || matches!(operand.head, Head::Rust(_));
        tokens.touches(at)
            && tokens.text(at).len() == 2
            && (is_chain
                || self.source.has_tokens() && tokens.text(at) < ".5"
                || self.is_first_position_used()
                || self.is_cast(at + 1))
    }

    fn is_first_position_used(&self) -> bool {
        (0..self.tokens.len()).any(|at| {
            self.tokens.text(at) == ".0"
                && self.tokens.touches(at)
                && self.tokens.text(at - 1) == "]"
        })
    }

    fn index(&self, at: usize) -> Option<Link> {
        let (tokens, end) = (&self.tokens, self.tokens.after(at));
        let is_key =
            end == at + 3 && tokens.kind(at + 1) == TokenKind::String && self.source.has_tokens();
        if is_key || self.is_only_rust(at) {
            return Some(Link::Place(tokens.between(at, end)));
        }
        // Not the size, a range of a string, or a vector that is written out.
        let count =
            |kind: TokenKind| tokens.siblings(at + 1).filter(|at| tokens.kind(*at) == kind).count();
        let paths = tokens.siblings(at + 1).filter(|at| tokens.is_path_separator(*at)).count();
        let is_range = count(TokenKind::Colon) > count(TokenKind::Question) + 2 * paths;
        (end > at + 2 && !is_range && count(TokenKind::Separator) == 0).then_some(Link::Index(at))
    }

    /// Whether `name[i][j]` is sure to be a product, since `name` cannot have rows.
    pub(super) fn is_flat(&self, name: &str, at: usize) -> bool {
        match self.declared(name) {
            Some(declared) => matches!(declared.kind, Some(Type::Scalar | Type::String)),
            None => {
                self.is_like_local(name, at)
                    || builtins::is_reserved(name, self.context.settings.dialect)
                    || ["pi", "π", "inf"].iter().any(|constant| constant.eq_ignore_ascii_case(name))
            }
        }
    }
}
