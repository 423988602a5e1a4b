//! A formula before it is compiled.

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use expr_core::calculus::Pattern;
use expr_core::names::Names;
use expr_core::parse::{self, check_name};
use expr_core::report::{CompileError, DiagnosticKind, Finding, Span};
use expr_core::settings::Settings;
use expr_core::syntax::{Lexer, TokenKind};

use super::Config;

/// A source and the names of its inputs.
#[derive(Clone, Default)]
pub(crate) struct Text {
    pub(crate) source: String,
    /// For a system, where each of its formulas is in the source.
    pub(crate) members: Vec<Span>,
    pub(crate) inputs: Names,
    /// False if the inputs were discovered.
    pub(crate) lists_names: bool,
    /// Whether a listed input is one only in backticks.
    pub(crate) has_odd_names: bool,
    /// The variables that it is differentiated by, in order.
    pub(crate) derivatives: Vec<String>,
    pub(crate) jacobians: Vec<Jacobian>,
}

/// A step from the outputs of a formula to their derivatives.
#[derive(Clone)]
pub(crate) struct Jacobian {
    /// How many of the text's single derivatives come before it.
    pub(crate) after: usize,
    pub(crate) by: Vec<String>,
    pub(crate) with_values: bool,
    /// For a sparse Jacobian, the row and the column of each entry. The first compilation finds them.
    pub(crate) pattern: Option<Arc<spin::Once<Pattern>>>,
}

impl Text {
    #[inline]
    pub(crate) fn is_derivative(&self) -> bool {
        !self.derivatives.is_empty() || !self.jacobians.is_empty()
    }

    /// The text of several formulas, one after the other with a line break between.
    pub(crate) fn of_system(
        sources: &[&str],
        inputs: &[&str],
        settings: &Settings,
    ) -> Result<Self, CompileError> {
        if sources.is_empty() {
            let finding =
                Finding::general(DiagnosticKind::Arity, "a system needs at least one formula");
            return Err(CompileError::single("", finding));
        }
        let text = Self::new(&sources.join("\n"), inputs, settings)?;
        let place = |start: &mut u32, source: &&str| {
            let span = Span::new(*start, *start + source.len() as u32);
            *start = span.end + 1;
            Some(span)
        };
        Ok(Self { members: sources.iter().scan(0, place).collect(), ..text })
    }

    #[inline]
    pub(crate) fn new(
        source: &str,
        inputs: &[&str],
        settings: &Settings,
    ) -> Result<Self, CompileError> {
        let refuse = |finding: Finding| CompileError::single("", finding);
        parse::check_size(source, settings).map_err(refuse)?;
        let mut names =
            Names::with_capacity(inputs.len(), inputs.iter().map(|name| name.len()).sum());
        let mut quoted = None;
        for name in inputs {
            if let Err(finding) = check_name(name, settings.dialect, false)
                && !quoted.get_or_insert_with(|| in_backticks(source, settings)).contains(name)
            {
                return Err(refuse(finding));
            }
            if names.find(name).is_some() {
                return Err(refuse(Finding::general(
                    DiagnosticKind::InvalidName,
                    format!("`{name}` is listed twice"),
                )));
            }
            names.push(name);
        }
        Ok(Self {
            source: source.into(),
            members: Vec::new(),
            inputs: names,
            lists_names: true,
            has_odd_names: quoted.is_some(),
            derivatives: Vec::new(),
            jacobians: Vec::new(),
        })
    }
}

/// The names that the source has in backticks, which let a column be called `max` or `2020`.
#[cold]
fn in_backticks<'a>(source: &'a str, settings: &Settings) -> BTreeSet<&'a str> {
    let names = Lexer::new(source, settings).tokens().filter(|token| token.kind == TokenKind::Name);
    names
        .filter_map(|name| source[name.span.range()].strip_prefix('`')?.strip_suffix('`'))
        .collect()
}

/// A function that is written as a formula.
pub(crate) struct Definition<T> {
    pub(crate) text: Text,
    pub(crate) settings: Settings,
    /// Where its names are. Without one, they are where the function's own name was found.
    pub(crate) config: Option<Arc<Config<T>>>,
}
