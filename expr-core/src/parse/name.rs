//! Finding what a name means.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::operand::{Kind, Operand, Target, Text};
use super::{Parse, Parser, Purpose};
use crate::Dialect;
use crate::builtins::{self, Builtin, foreign};
use crate::ir::{Literal, Place};
use crate::lower::Num;
use crate::report::suggest::{Nearest, is_slip};
use crate::report::{DiagnosticKind, Finding, Fix, Position, Span, is_line_break};
use crate::scope::{Symbol, Type};
use crate::settings::{Feature, Settings};
use crate::syntax::{Bracket, Grammar, Keyword, Lexer, Token, TokenKind, narrow, unquoted};

/// What a local name stands for.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub(super) meaning: Meaning,
    /// Whether the name was used since its declaration.
    pub(super) mentioned: bool,
    /// Whether it is a vector that has its size from a `[a, b]`.
    pub(super) is_listed: bool,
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
    UnknownFunction,
}

/// Checks that a host may define `name`. With `replaces`, it may be that of a built-in.
#[inline]
pub fn check_name(name: &str, dialect: Dialect, replaces: bool) -> Result<(), Finding> {
    if matches!(name.as_bytes(), [letter] if letter.is_ascii_alphabetic()) {
        return Ok(());
    }
    check_longer_name(name, dialect, replaces)
}

fn check_longer_name(name: &str, dialect: Dialect, replaces: bool) -> Result<(), Finding> {
    let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && name.starts_with(|c: char| !c.is_ascii_digit());
    let is_word = is_plain || {
        let settings = Settings { dialect: Dialect::FParser, ..Settings::DEFAULT };
        let whole = Token { kind: TokenKind::Name, span: Span::new(0, name.len() as u32) };
        Lexer::new(name, &settings).token_at(0) == whole && (replaces || !name.starts_with('$'))
    };
    let invalid = |problem: &str| {
        Finding::general(DiagnosticKind::InvalidName, format!("`{name}` {problem}"))
    };
    if !is_word && !is_label(name) {
        Err(invalid("is not a valid name")
            .help("a name has letters, digits, `_` and single inner dots, and does not start with a digit"))
    } else if Grammar::of(dialect).statements && TokenKind::of_word(name) != TokenKind::Name {
        Err(invalid("is reserved: it is a keyword").help("choose another name"))
    } else if !replaces && builtins::is_reserved(name, dialect) {
        Err(invalid("is reserved: it is a built-in function").help("choose another name"))
    } else {
        Ok(())
    }
}

/// Whether `name` is a heading such as `flow rate`, which a formula writes in backticks. What only
/// just fails to be a plain name, as `2x` does, is more likely a mistake.
fn is_label(name: &str) -> bool {
    name.trim() == name
        && name.contains(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '_' | '.' | '$'))
        && !name.contains(|c: char| c == '`' || c.is_control() || is_line_break(c))
}

impl Parser<'_> {
    /// `name | call`. It gives false for a call without brackets, whose operand has yet to follow.
    pub(super) fn name(&mut self) -> Parse<bool> {
        if self.at_const() {
            return self.declaration(true).map(|()| true);
        }
        match self.resolve() {
            Resolved::Value => Ok(true),
            Resolved::Builtin(builtin) => self.builtin(builtin),
            Resolved::Function(function) => self.host_function(function),
            Resolved::NumberOrFunction(symbol) => self.number_or_function(symbol).map(|()| true),
            Resolved::UnknownFunction => self.unknown_call().map(|()| true),
        }
    }

    /// `const` is a keyword only before `var`.
    #[inline]
    pub(super) fn at_const(&self) -> bool {
        self.token.span.end - self.token.span.start == 5
            && self.text(self.token.span).eq_ignore_ascii_case("const")
            && self.peek().kind == TokenKind::Keyword(Keyword::Var)
    }

    /// Whether a local or the host has this name, in any case that the dialect takes for it.
    pub(super) fn is_defined(&self, name: &str) -> bool {
        let mut similar = Vec::new();
        if !self.grammar.case_sensitive && !self.settings.case_sensitive {
            self.local_names.similar(name, &mut similar);
            self.scope.similar(name, &mut similar);
        }
        !similar.is_empty() || self.local_names.find(name).is_some() || self.scope.declares(name)
    }

    /// Takes a name. An exact match wins, then one that ignores case, then a built-in.
    fn resolve(&mut self) -> Resolved {
        let span = self.advance();
        let name = self.text(span);
        let called = self.at(TokenKind::Open(Bracket::Round))
            || self.grammar.spreadsheet
                && matches!(self.token.kind, TokenKind::Name | TokenKind::Number);
        if let Some(resolved) = self.defined(name, span, called) {
            return resolved;
        }
        let resolved = self.inexact(name, span, called);
        resolved.or_else(|| self.narrowed(name, span, called)).unwrap_or_else(|| {
            self.unknown(unquoted(name), span, called);
            self.invalid(span)
        })
    }

    /// A name with full-width letters, read with the usual ones.
    #[cold]
    fn narrowed(&mut self, name: &str, span: Span, called: bool) -> Option<Resolved> {
        let plain = Some(name.chars().map(narrow).collect::<String>()).filter(|p| p != name)?;
        self.defined(&plain, span, called).or_else(|| self.inexact(&plain, span, called))
    }

    /// A name that nothing has in exactly this spelling.
    fn inexact(&mut self, written: &str, span: Span, called: bool) -> Option<Resolved> {
        let name = unquoted(written);
        let is_quoted = name.len() < written.len();
        if is_quoted && let Some(resolved) = self.defined(name, span, called) {
            return Some(resolved);
        }
        // It wins over a current `I`, as an exact match does.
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
            [] => self.predefined(name, span, called),
            [only] => self.defined(only, span, called),
            [first, second, ..] => {
                let message = format!("`{name}` could be `{first}` or `{second}`");
                self.report(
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
        if self.at(TokenKind::Open(Bracket::Round)) {
            Resolved::UnknownFunction
        } else {
            Resolved::Value
        }
    }

    /// The arguments of a function that does not exist may have mistakes of their own.
    fn unknown_call(&mut self) -> Parse {
        self.advance();
        let first = self.list(Bracket::Round)?;
        self.operands.truncate(first);
        Ok(())
    }

    #[inline]
    fn defined(&mut self, name: &str, span: Span, called: bool) -> Option<Resolved> {
        let Some(local) = self.local_names.find(name) else {
            let symbol = self.scope.exact(name, span, called)?;
            return Some(self.symbol(symbol, span));
        };
        self.locals[local].mentioned = true;
        if self.locals[local].is_listed {
            self.latest_listed = Some(span.start);
        }
        match self.locals[local].meaning {
            Meaning::Variable { kind, place, writable } => {
                self.variable(kind, place, writable, span)
            }
            Meaning::Constant(num) => self.constant(Kind::Number(num), span),
            Meaning::Invalid => self.push(Kind::Invalid, span),
        }
        Some(Resolved::Value)
    }

    /// A built-in, or else an input that the host discovers.
    fn predefined(&mut self, name: &str, span: Span, called: bool) -> Option<Resolved> {
        if called
            && self.has_complex_names()
            && let Some(builtin) = Builtin::find_complex(name)
        {
            return Some(Resolved::Builtin(builtin));
        }
        let dialect = self.settings.dialect;
        let is_applied =
            called || self.grammar.spreadsheet && Self::starts_expression(self.token.kind);
        let builtin = Builtin::find(name, dialect)
            .filter(|builtin| is_applied || !builtin.is_added_in(dialect));
        // Unless the host lists its names, what could be its variable is taken for one.
        let yields = |builtin: &Builtin| match builtin.parameters() {
            _ if builtin.is_added_in(dialect) => true,
            None => builtin.is_shy(name, self.grammar),
            Some(parameters) if self.grammar.spreadsheet => {
                !called && !parameters.is_empty() && !Self::starts_expression(self.token.kind)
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
    fn variable(&mut self, kind: Type, place: Place, writable: bool, span: Span) {
        let value = match kind {
            Type::Scalar => Kind::Number(self.builder.load(place)),
            Type::Vector => Kind::Number(self.builder.vector(place)),
            Type::String => {
                self.permit(&[Feature::Strings], &[], span);
                Kind::String(Text::Variable(place))
            }
        };
        let target = if writable { Target::Whole(kind, place) } else { Target::ReadOnly };
        self.operands.push(Operand::new(value, span).with_target(target));
    }

    /// Where `name` is declared in brackets that close before `mention`.
    fn ended_declaration(&self, name: &str, mention: Span) -> Option<Span> {
        let (mut depth, mut declaration) = (0_i32, None);
        for token in self.lexer.tokens().take_while(|token| token.span.start < mention.start) {
            match (token.kind, declaration) {
                (TokenKind::Open(_), _) => depth += 1,
                (TokenKind::Close(_), Some((span, level))) if depth == level => return Some(span),
                (TokenKind::Close(_), _) => depth -= 1,
                (TokenKind::Keyword(Keyword::Var), None)
                    if unquoted(self.text(self.lexer.token_at(token.span.end).span)) == name =>
                {
                    declaration = Some((token.span, depth));
                }
                _ => {}
            }
        }
        None
    }

    #[cold]
    fn unknown(&mut self, name: &str, span: Span, called: bool) {
        if self.abandoned || self.purpose == Purpose::Trial {
            self.error(DiagnosticKind::UnknownName, span, "");
            return;
        }
        if let Some(declaration) = self.ended_declaration(name, span) {
            let Position { line, column } = Position::of(self.source, declaration.start as usize);
            let message = format!("{} is out of scope here", self.quoted(span));
            let help = format!(
                "its `var` at line {line}, column {column} lasts only to the end of its block; declare it before the block"
            );
            self.report(Finding::new(DiagnosticKind::UnknownName, span, message).help(help));
            return;
        }
        let dialect = self.settings.dialect;
        // A bare `beta` is meant as a variable.
        let fits = |builtin: &Builtin, dialect: Dialect| called || !builtin.is_added_in(dialect);
        let owners = super::successor::owners(dialect, |other| {
            Grammar::of(other).statements && TokenKind::of_word(name) != TokenKind::Name
                || Builtin::find(name, other).is_some_and(|builtin| fits(builtin, other))
        });
        let mut nearest = Nearest::to(name);
        self.local_names.iter().for_each(|local| nearest.consider(local));
        self.scope.for_each_name(&mut |known| nearest.consider(known));
        let builtins =
            Builtin::all().filter(|builtin| builtin.is_in(dialect) && fits(builtin, dialect));
        builtins.flat_map(Builtin::names).for_each(|known| nearest.consider(known));
        if self.grammar.statements {
            // A short call such as `foo(1)` is near `for` by chance; a loop has a `;` in its brackets.
            let may_be_loop = !called || self.source[span.end as usize..].contains(';');
            let keywords = Keyword::ALL.iter().filter(|it| may_be_loop || **it != Keyword::For);
            keywords.for_each(|keyword| nearest.consider(keyword.spelling()));
        }
        // What another tool calls a function is no misspelling.
        let is_foreign = called && foreign::translations(name, false).next().is_some();
        let nearest =
            nearest.finish().filter(|nearest| !is_foreign || nearest.eq_ignore_ascii_case(name));

        let shown = self.quoted(span);
        let differs_in_case =
            nearest.as_ref().is_some_and(|nearest| nearest.eq_ignore_ascii_case(name));
        let mut finding = match &owners[..] {
            [_, ..] if !differs_in_case => {
                let verb = if owners.len() == 1 { "has" } else { "have" };
                let message = format!(
                    "{shown} is not in the {dialect} dialect; {} {verb} it",
                    owners.join(" and ")
                );
                Finding::new(DiagnosticKind::OtherDialect, span, message)
            }
            _ => {
                let what = if called { "function" } else { "name" };
                Finding::new(DiagnosticKind::UnknownName, span, format!("unknown {what} {shown}"))
            }
        };
        let slip =
            nearest.as_deref().filter(|nearest| is_slip(name, nearest) && self.text(span) == name);
        finding = finding.propose(slip.map(|meant| Fix::NOTHING.replace(span, meant)));
        finding.help = match Builtin::substitute(name, dialect).or_else(|| foreign::advice(name)) {
            Some(advice) => Some(advice.into()),
            _ if finding.kind == DiagnosticKind::OtherDialect => None,
            _ => nearest.map(|nearest| format!("did you mean `{nearest}`?")),
        };
        self.report(finding);
    }
}
