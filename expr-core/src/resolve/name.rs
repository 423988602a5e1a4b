//! Finding what a name means.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::Resolver;
use super::expression::Run;
use super::operand::{Kind, Operand, Target, Text};
use super::valid_name::check_name;
use crate::builtins::{self, Builtin};
use crate::ir::{Literal, Place};
use crate::lower::Num;
use crate::report::{DiagnosticKind, Finding, Span};
use crate::reporter::Step;
use crate::scope::{Symbol, Type};
use crate::settings::Feature;
use crate::syntax::{narrow, unquoted};
use crate::tree::{Id, Syntax};

/// What a local name stands for.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub(super) meaning: Meaning,
    /// Whether the name was used since its declaration.
    pub(super) mentioned: bool,
    /// Whether it is a vector that has its size from a `[a, b]`.
    pub(super) is_listed: bool,
}

impl Binding {
    pub(super) const fn new(meaning: Meaning) -> Self {
        Self { meaning, mentioned: false, is_listed: false }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Variable { kind: Type, place: Place, writable: bool },
    Constant(Num),
    Invalid,
}

/// What is left to do with a name once it is resolved.
enum Resolved {
    /// Its value is on the stack.
    Value,
    Builtin(&'static Builtin),
    Function(u32),
    NumberOrFunction(u32),
    /// Its error is reported, and an invalid value is on the stack.
    Unknown,
}

/// A name where it is used.
#[derive(Clone, Copy)]
struct Mention {
    id: Id,
    span: Span,
    /// Whether what follows it looks like its arguments.
    called: bool,
    /// Whether what follows it could be an operand.
    has_operand: bool,
}

impl Resolver<'_, '_> {
    /// A name, with its arguments if it is a function. It gives false for a call without brackets,
    /// whose operand has yet to follow.
    #[inline]
    pub(super) fn name(&mut self, run: &mut Run, id: Id) -> Step<bool> {
        let next = run.upcoming;
        let called = self.at_arguments(run)
            || self.grammar.spreadsheet && matches!(next, Syntax::Name | Syntax::Number);
        let has_operand = self.grammar.spreadsheet && self.at_operand(run);
        match self.resolve(Mention { id, span: self.tree[id].span, called, has_operand }) {
            Resolved::Value => {}
            Resolved::Builtin(builtin) => return self.builtin(run, id, builtin),
            Resolved::Function(function) => return self.host_function(run, id, function),
            Resolved::NumberOrFunction(symbol) => self.number_or_function(run, id, symbol)?,
            // The arguments of a function that does not exist may have mistakes of their own.
            Resolved::Unknown if self.at_arguments(run) => {
                self.make_call(run, id)?;
                let first = self.list(id)?;
                self.operands.truncate(first);
            }
            Resolved::Unknown => {}
        }
        Ok(true)
    }

    /// The names that differ from this one only in case, if the settings take them for it.
    fn similar(&self, name: &str) -> Vec<String> {
        let mut similar = Vec::new();
        if !self.grammar.case_sensitive && !self.settings.case_sensitive {
            self.local_names.similar(name, &mut similar);
            self.scope.similar(name, &mut similar);
        }
        similar
    }

    /// Whether a local or the host has this name, in any case that the dialect takes for it.
    pub(super) fn is_defined(&self, name: &str) -> bool {
        !self.similar(name).is_empty()
            || self.local_names.find(name).is_some()
            || self.scope.declares(name)
    }

    /// An exact match wins, then one that ignores case, then a built-in.
    #[inline]
    fn resolve(&mut self, mention: Mention) -> Resolved {
        let name = self.log.text(mention.span);
        if let Some(resolved) = self.defined(name, mention) {
            return resolved;
        }
        let resolved = self.inexact(name, mention);
        resolved.or_else(|| self.narrowed(name, mention)).unwrap_or_else(|| {
            self.unknown(unquoted(name), mention.span, mention.called);
            self.invalid(mention.span)
        })
    }

    /// A name with full-width letters, read with the usual ones.
    #[cold]
    fn narrowed(&mut self, name: &str, mention: Mention) -> Option<Resolved> {
        let plain = Some(name.chars().map(narrow).collect::<String>()).filter(|p| p != name)?;
        self.defined(&plain, mention).or_else(|| self.inexact(&plain, mention))
    }

    /// A name that nothing has in exactly this spelling.
    fn inexact(&mut self, written: &str, mention: Mention) -> Option<Resolved> {
        let (name, Mention { span, called, .. }) = (unquoted(written), mention);
        let is_quoted = name.len() < written.len();
        if is_quoted && let Some(resolved) = self.defined(name, mention) {
            return Some(resolved);
        }
        // A lower-case `i` is the imaginary unit, even if there is a variable `I`.
        if written == "i" && self.has_complex_names() {
            let unit = self.builder.imaginary_unit();
            self.constant(Kind::Number(unit), span);
            return Some(Resolved::Value);
        }
        let mut similar = Vec::new();
        if !self.grammar.case_sensitive && !self.settings.case_sensitive {
            self.local_names.similar(name, &mut similar);
            self.scope.similar(name, &mut similar);
        }
        match &similar[..] {
            [] if is_quoted => {
                self.scope.discover(name, span, called).map(|symbol| self.symbol(symbol, span))
            }
            [] => self.predefined(name, mention),
            [only] => {
                self.tree.inexact_names.push((mention.id, only.clone()));
                self.defined(only, mention)
            }
            [first, second, ..] => {
                let message = format!("`{name}` could be `{first}` or `{second}`");
                self.log.report(
                    Finding::new(DiagnosticKind::UnknownName, span, message)
                        .help("write it in the same case as the one that you mean"),
                );
                Some(self.invalid(span))
            }
        }
    }

    fn has_complex_names(&self) -> bool {
        self.settings.complex && self.scope.has_complex_names()
    }

    fn invalid(&mut self, span: Span) -> Resolved {
        self.push(Kind::Invalid, span);
        Resolved::Unknown
    }

    #[inline]
    fn defined(&mut self, name: &str, mention: Mention) -> Option<Resolved> {
        let Some(local) = self.local_names.find(name) else {
            let symbol = self.scope.exact(name, mention.span, mention.called)?;
            return Some(self.symbol(symbol, mention.span));
        };
        self.locals[local].mentioned = true;
        self.local(self.locals[local], mention.id);
        Some(Resolved::Value)
    }

    /// Pushes the value of one of the formula's own variables.
    pub(super) fn local(&mut self, binding: Binding, id: Id) {
        let span = self.tree[id].span;
        self.tree[id].is_local = true;
        if binding.is_listed {
            self.latest_listed = Some(span.start);
        }
        match binding.meaning {
            Meaning::Variable { kind, place, writable } => {
                self.variable(kind, place, writable, span)
            }
            Meaning::Constant(num) => self.constant(Kind::Number(num), span),
            Meaning::Invalid => self.push(Kind::Invalid, span),
        }
    }

    /// A built-in, or else an input that the host discovers.
    fn predefined(&mut self, name: &str, mention: Mention) -> Option<Resolved> {
        let Mention { span, called, has_operand, .. } = mention;
        if called
            && self.has_complex_names()
            && let Some(builtin) = Builtin::find_complex(name)
        {
            return Some(Resolved::Builtin(builtin));
        }
        let dialect = self.settings.dialect;
        let is_applied = called || has_operand;
        let builtin = Builtin::find(name, dialect)
            .filter(|builtin| is_applied || !builtin.is_added_in(dialect));
        // Unless the host lists its names, what could be its variable is taken for one.
        let yields = |builtin: &Builtin| match builtin.parameters() {
            _ if builtin.is_added_in(dialect) => true,
            None => builtin.is_shy(name, self.grammar),
            Some(parameters) if self.grammar.spreadsheet => {
                !called && !parameters.is_empty() && !has_operand
            }
            Some(_) => !called && !builtins::is_reserved(name, dialect),
        };
        let hidden = !self.scope.lists_names() && builtin.is_some_and(yields);
        if let Some(builtin) = builtin.filter(|_| !hidden) {
            return Some(Resolved::Builtin(builtin));
        }
        let is_name = check_name(name, dialect, false).is_ok();
        let symbol = is_name.then(|| self.scope.discover(name, span, called)).flatten();
        symbol.map(|symbol| self.symbol(symbol, span)).or(builtin.map(Resolved::Builtin))
    }

    #[inline]
    fn symbol(&mut self, symbol: Symbol, span: Span) -> Resolved {
        match symbol {
            Symbol::Variable { kind, place, writable } => {
                self.variable(kind, place, writable, span)
            }
            Symbol::Computed(value) => self.constant(Kind::Number(Num::variable(value)), span),
            Symbol::Constant(value, index) => {
                let num = self.builder.literal(Literal::Host(value, index));
                self.constant(Kind::Number(num), span);
            }
            Symbol::StringConstant(text) => {
                let text = self.string_literal(String::from(&*text), span);
                self.constant(text, span);
            }
            Symbol::Function(function) => return Resolved::Function(function),
            Symbol::NumberOrFunction(symbol) => return Resolved::NumberOrFunction(symbol),
        }
        Resolved::Value
    }

    pub(super) fn constant(&mut self, kind: Kind, span: Span) {
        self.operands.push(Operand::new(kind, span).with_target(Target::ReadOnly));
    }

    #[inline]
    pub(super) fn variable(&mut self, kind: Type, place: Place, writable: bool, span: Span) {
        let value = match kind {
            Type::Scalar => Kind::Number(self.builder.load(place)),
            Type::Vector => Kind::Number(self.builder.vector(place)),
            Type::String => {
                self.log.permit(&[Feature::Strings], &[], span);
                Kind::String(Text::Variable(place))
            }
        };
        let target = if writable { Target::Whole(kind, place) } else { Target::ReadOnly };
        self.operands.push(Operand::new(value, span).with_target(target));
    }
}
