//! The parser. It resolves names, checks types and emits IR in one pass.
//!
//! There is no syntax tree, because the grammar depends on types: `a[2]^2` squares an element if
//! `a` is a vector and is `a * 4` if it is a scalar.
//!
//! Operators wait on a stack of their own and operands on another, so only brackets and statements
//! recurse, with small frames. A rule that succeeds leaves one more operand on the stack.

mod assign;
mod branches;
mod builtin;
mod conditional;
mod cursor;
mod declare;
mod definition;
mod errors;
mod expression;
mod host;
mod lints;
mod loops;
mod name;
mod number;
mod operand;
mod operator;
mod primary;
mod statement;
mod subscript;
mod successor;
mod system;
mod validate;
mod vector;

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::format;
use alloc::vec::Vec;

pub use name::check_name;
pub use system::parse_system;
pub use validate::check_settings;

use crate::builtins::Builtin;
use crate::ir::{Function, Op};
use crate::lower::Builder;
use crate::names::Names;
use crate::report::{DiagnosticKind, Finding, Span};
use crate::scope::Scope;
use crate::settings::{Settings, StackGauge};
use crate::syntax::{Grammar, Lexer, Token};
use operand::Operand;

/// What the source is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A whole formula, whose `return` hands results to the host.
    Formula,
    /// A function with this many parameters, whose `return` gives a number to its caller.
    Function(u32),
}

/// A formula without errors.
#[derive(Debug)]
pub struct Parsed {
    /// Its code, not yet folded or swept.
    pub function: Function,
    /// Its warnings.
    pub warnings: Vec<Finding>,
}

/// How the parser read a formula, for tools that show it.
#[derive(Debug, Default)]
pub struct Trace {
    /// The built-ins that it uses, once for each use.
    pub builtins: Vec<&'static Builtin>,
    /// The offsets of the tokens that an implicit multiplication comes before.
    pub products: Vec<u32>,
    /// The operations that precedence alone makes an operand of another.
    pub groups: Vec<Span>,
}

/// Parses a formula, with settings that are [valid](check_settings). Its findings have no fixes:
/// those come from [`review`](crate::mend::review).
///
/// # Errors
/// The errors, in the order of the source. The list may be empty if [`Scope::infer`] said yes.
pub fn parse(
    source: &str,
    role: Role,
    settings: &Settings,
    scope: &mut dyn Scope,
    trace: Option<&mut Trace>,
) -> Result<Parsed, Vec<Finding>> {
    check_size(source, settings).map_err(|finding| alloc::vec![finding])?;
    read(source, role, settings, scope, trace)
        .map_err(|errors| successor::or_newer_dialect(errors, source, role, settings, scope))
}

fn read(
    source: &str,
    role: Role,
    settings: &Settings,
    scope: &mut dyn Scope,
    trace: Option<&mut Trace>,
) -> Result<Parsed, Vec<Finding>> {
    let mut parser = Parser::new(source, role, settings, scope, trace);
    if parser.program().is_ok() && parser.errors.is_empty() {
        return Ok(Parsed { function: parser.builder.function, warnings: parser.warnings });
    }
    parser.errors.sort_by_key(|finding| finding.span.map(|span| span.start));
    Err(parser.errors)
}

/// What there is to say about a formula, in the order of the source.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// Its errors.
    pub errors: Vec<Finding>,
    /// Its warnings.
    pub warnings: Vec<Finding>,
}

/// Who reads the findings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Report,
    /// Only their kinds and places matter, so no advice is searched for.
    Trial,
}

/// Parses a formula for its findings alone.
#[cold]
pub(crate) fn examine(
    source: &str,
    role: Role,
    settings: &Settings,
    scope: &mut dyn Scope,
    purpose: Purpose,
) -> Findings {
    if let Err(finding) = check_size(source, settings) {
        return Findings { errors: alloc::vec![finding], warnings: Vec::new() };
    }
    let mut parser = Parser { purpose, ..Parser::new(source, role, settings, scope, None) };
    // Why it stopped is among the errors.
    let _ = parser.program();
    let Parser { mut errors, mut warnings, .. } = parser;
    for findings in [&mut errors, &mut warnings] {
        findings.sort_by_key(|finding| finding.span.map(|span| span.start));
    }
    if purpose == Purpose::Report {
        errors = successor::or_newer_dialect(errors, source, role, settings, scope);
    }
    Findings { errors, warnings }
}

/// Refuses a source that is over the limit.
#[inline]
pub fn check_size(source: &str, settings: &Settings) -> Result<(), Finding> {
    /// Offsets and instruction numbers have 32 bits, and a byte can become several instructions.
    const CEILING: usize = 1 << 27;
    let limit = settings.source_bytes.min(CEILING);
    if source.len() <= limit {
        return Ok(());
    }
    let message =
        format!("the formula has {} bytes, but the source size limit is {limit}", source.len());
    Err(Finding::general(DiagnosticKind::SourceLimit, message)
        .help("raise it with `Limits::source_bytes`"))
}

/// The rule cannot go on. The reason is already among the errors.
struct Stop;

type Parse<T = ()> = Result<T, Stop>;

struct Parser<'a> {
    source: &'a str,
    role: Role,
    settings: &'a Settings,
    grammar: &'static Grammar,
    scope: &'a mut dyn Scope,
    trace: Option<&'a mut Trace>,
    purpose: Purpose,

    lexer: Lexer<'a>,
    /// The next token.
    token: Token,
    /// The span of the token before it.
    previous: Span,
    /// Where long bracketed parts end, by their start, so that none is skipped twice.
    closers: BTreeMap<u32, u32>,

    builder: Builder<'a>,
    operands: Vec<Operand>,
    pending: Vec<expression::Pending>,
    /// Factors to multiply by before the next operator. See [`host`].
    factors: Vec<Operand>,
    conditionals: Vec<branches::Conditional>,
    loops: Vec<loops::Loop>,

    /// The visible locals.
    local_names: Names,
    /// What each of them stands for.
    locals: Vec<name::Binding>,
    declared_elements: u64,
    latest_vector_literal: Option<Span>,
    /// Where the latest such literal starts, or a name that has its size from one.
    latest_listed: Option<u32>,
    /// Which kinds of name, like `x1` or `b0`, the source has. It is found when first needed.
    radix_shaped_names: Option<Vec<number::Radix>>,
    /// Where the latest statement that needs no `;` ends.
    statement_end: u32,
    /// Where the latest `var` ends.
    declaration_end: u32,
    /// A `;` that no `if` goes on after, so that nested ones need not each look past it.
    plain_semicolon: u32,
    /// The latest token that a `;` may be missing before.
    latest_gap: Option<Span>,
    /// The latest `|` that closes an absolute value.
    latest_bar: u32,
    /// The latest comment that was looked at.
    latest_comment: u32,
    /// The warning about the latest vector that chose between numbers, in case elements are wanted.
    latest_choice: Option<Box<Finding>>,

    depth: usize,
    stack: StackGauge,
    errors: Vec<Finding>,
    warnings: Vec<Finding>,
    /// A limit was reached, so nothing more is worth parsing.
    abandoned: bool,
}

impl<'a> Parser<'a> {
    #[inline(always)]
    fn new(
        source: &'a str,
        role: Role,
        settings: &'a Settings,
        scope: &'a mut dyn Scope,
        trace: Option<&'a mut Trace>,
    ) -> Self {
        let lexer = Lexer::new(source, settings);
        let parameters = if let Role::Function(parameters) = role { parameters } else { 0 };
        Self {
            source,
            role,
            settings,
            grammar: Grammar::of(settings.dialect),
            scope,
            trace,
            purpose: Purpose::Report,
            lexer,
            token: lexer.token_at(0),
            previous: Span::default(),
            closers: BTreeMap::new(),
            builder: Builder::new(source, settings, parameters),
            operands: Vec::with_capacity(8),
            pending: Vec::with_capacity(16),
            factors: Vec::new(),
            conditionals: Vec::new(),
            loops: Vec::new(),
            local_names: Names::default(),
            locals: Vec::new(),
            declared_elements: 0,
            latest_vector_literal: None,
            latest_listed: None,
            radix_shaped_names: None,
            statement_end: u32::MAX,
            declaration_end: u32::MAX,
            plain_semicolon: u32::MAX,
            latest_gap: None,
            latest_bar: u32::MAX,
            latest_comment: u32::MAX,
            latest_choice: None,
            depth: 0,
            stack: StackGauge::start(),
            errors: Vec::new(),
            warnings: Vec::new(),
            abandoned: false,
        }
    }

    /// `program = statements`, or in the dialects without them, one expression.
    fn program(&mut self) -> Parse {
        self.body()?;
        let result = self.pop();
        if self.role == Role::Formula {
            self.hand_over(result);
        }
        let number = self.statement_value(result);
        let value = self.builder.value(number);
        self.builder.emit(Op::Return(value));
        Ok(())
    }
}
