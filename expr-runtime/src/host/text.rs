//! A formula before it is compiled.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::sync::Arc;
use alloc::vec::Vec;

use expr_core::calculus::Pattern;
use expr_core::collections::{CollectVec, Set};
use expr_core::model::{Plan, Unit};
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
    /// For a formula that is made of a model's definitions, how to read the source.
    pub(crate) model: Option<Arc<Assembly>>,
}

/// The plan of a formula that is made of a model's definitions.
pub(crate) struct Assembly {
    pub(crate) plan: Plan,
    /// The texts of the plan's units after the first.
    pub(crate) functions: Vec<Text>,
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

    /// Whether the source is no formula with its value, so that it is printed from its code.
    pub(crate) fn prints_from_code(&self) -> bool {
        self.is_derivative() || self.model.is_some()
    }

    /// The inputs of a formula that is made of a model's definitions, which may have names in backticks.
    pub(crate) fn of_inputs(inputs: Names) -> Self {
        Self { inputs, lists_names: true, has_odd_names: true, ..Self::default() }
    }

    pub(crate) fn with_plan(self, plan: Plan) -> Self {
        let function = |unit: &Unit| {
            // The plan knows the arguments by name, and nothing else needs more than their number.
            let mut inputs = Names::default();
            (0..unit.argument_count()).for_each(|number| _ = inputs.push(&number.to_string()));
            Self { source: unit.source.clone(), ..Self::of_inputs(inputs) }
        };
        let functions = plan.units[1..].iter().map(function).collect_vec();
        let source = plan.units[0].source.clone();
        Self { source, model: Some(Arc::new(Assembly { plan, functions })), ..self }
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
        Ok(Self { members: sources.iter().scan(0, place).collect_vec(), ..text })
    }

    pub(crate) fn new(
        source: &str,
        inputs: &[&str],
        settings: &Settings,
    ) -> Result<Self, CompileError> {
        parse::check_size(source, settings).map_err(|it| CompileError::single("", it))?;
        let mut quoted = None;
        let inputs = input_names(inputs, settings, &mut |name| {
            quoted.get_or_insert_with(|| in_backticks(source, settings)).contains(name)
        })?;
        Ok(Self {
            source: source.into(),
            has_odd_names: quoted.is_some(),
            ..Self::of_inputs(inputs)
        })
    }
}

/// Checks the names of inputs. One that is no plain name must be one that `is_quoted` in the source.
#[inline]
pub(crate) fn input_names(
    inputs: &[&str],
    settings: &Settings,
    is_quoted: &mut dyn FnMut(&str) -> bool,
) -> Result<Names, CompileError> {
    let refuse = |finding: Finding| Err(CompileError::single("", finding));
    let mut names = Names::with_capacity(inputs.len(), inputs.iter().map(|name| name.len()).sum());
    for name in inputs {
        if let Err(finding) = check_name(name, settings.dialect, false)
            && !is_quoted(name)
        {
            return refuse(finding);
        }
        if names.find(name).is_some() {
            let message = format!("`{name}` is listed twice");
            return refuse(Finding::general(DiagnosticKind::InvalidName, message));
        }
        names.push(name);
    }
    Ok(names)
}

/// The names that the source has in backticks, which let a column be called `max` or `2020`.
#[cold]
fn in_backticks<'a>(source: &'a str, settings: &Settings) -> Set<&'a str> {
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
