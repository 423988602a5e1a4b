//! The front end's stages in their order: the parser, name resolution with lowering, and the lints.

mod successor;
mod validate;

use alloc::format;
use alloc::vec::Vec;

pub use validate::check_settings;

use crate::builtins::Builtin;
use crate::collections::{CollectVec, sort_by_key};
use crate::ir::Function;
use crate::report::{DiagnosticKind, Finding, Span};
pub(crate) use crate::reporter::Purpose;
use crate::reporter::Reporter;
use crate::resolve::Resolver;
pub use crate::resolve::{Role, check_name};
use crate::scope::Scope;
use crate::settings::Settings;
use crate::tree::{Syntax, Tree};
use crate::{lints, parser};

/// A formula without errors.
#[derive(Debug)]
pub struct Parsed {
    /// Its code, not yet folded or swept.
    pub function: Function,
    /// Its warnings.
    pub warnings: Vec<Finding>,
    /// Its `return [...]` statements.
    pub returns: Vec<Return>,
}

/// A `return [...]`.
#[derive(Clone, Copy, Debug)]
pub struct Return {
    /// Where it is.
    pub span: Span,
    /// Whether the formula ends with it.
    pub is_last: bool,
}

/// How a formula was read, for tools that show it.
#[derive(Debug, Default)]
pub struct Trace {
    /// The built-ins that it uses, once for each use.
    pub builtins: Vec<&'static Builtin>,
    /// Its tree, as far as that was resolved.
    pub tree: Tree,
}

/// What there is to say about a formula, in the order of the source.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// Its errors.
    pub errors: Vec<Finding>,
    /// Its warnings.
    pub warnings: Vec<Finding>,
}

/// Lowers a formula, with settings that are [valid](check_settings). Its findings have no fixes:
/// those come from [`review`](crate::fixes::review).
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
    let mut log = Reporter::new(source, settings, Purpose::Report);
    match read(&mut log, None, role, scope, trace) {
        Some(parsed) => Ok(parsed),
        None => Err(successor::or_newer_dialect(log.errors, source, role, settings, scope)),
    }
}

/// As [`parse`], for the formulas at `members` in `text`. They run in order, each with locals of its
/// own. The values of all but the [intermediates](Scope::intermediates) are the results.
///
/// # Errors
/// The errors, in the order of the text.
pub fn parse_system(
    text: &str,
    members: &[Span],
    role: Role,
    settings: &Settings,
    scope: &mut dyn Scope,
    trace: Option<&mut Trace>,
) -> Result<Parsed, Vec<Finding>> {
    check_size(text, settings).map_err(|finding| alloc::vec![finding])?;
    let mut log = Reporter::new(text, settings, Purpose::Report);
    read(&mut log, Some(members), role, scope, trace).ok_or(log.errors)
}

/// Reads a formula for its findings alone.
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
    let mut log = Reporter::new(source, settings, purpose);
    let parsed = read(&mut log, None, role, scope, None);
    let (mut errors, warnings) =
        (log.errors, parsed.map_or(log.warnings, |parsed| parsed.warnings));
    if purpose == Purpose::Report {
        errors = successor::or_newer_dialect(errors, source, role, settings, scope);
    }
    Findings { errors, warnings }
}

/// Runs the stages, and gives the formula unless there is an error.
fn read(
    log: &mut Reporter<'_>,
    members: Option<&[Span]>,
    role: Role,
    scope: &mut dyn Scope,
    trace: Option<&mut Trace>,
) -> Option<Parsed> {
    let mut tree = match members {
        Some(members) => parser::parse_system(log, members),
        None => parser::parse(log, scope.tokens()),
    };
    let mut resolver = Resolver::new(log, &mut tree, scope, role);
    let is_lowered = resolver.run().is_ok();
    lints::check(resolver.tree, resolver.log, resolver.scope, &mut resolver.builder);
    let function = core::mem::take(&mut resolver.builder.function);
    let returns = if resolver.has_return { returns(&tree) } else { Vec::new() };
    for findings in [&mut log.errors, &mut log.warnings] {
        if findings.len() > 1 {
            sort_by_key(findings, |finding| finding.span.map(|span| span.start));
        }
    }
    if let Some(trace) = trace {
        trace.builtins.extend(tree.nodes().filter_map(|(_, node)| node.builtin));
        trace.tree = tree;
    }
    let is_valid = is_lowered && log.errors.is_empty();
    is_valid.then(|| Parsed { function, warnings: core::mem::take(&mut log.warnings), returns })
}

#[cold]
fn returns(tree: &Tree) -> Vec<Return> {
    let mut ending = core::iter::successors(Some(Tree::ROOT), |id| tree.children(*id).last());
    let last = ending.find(|id| tree[*id].syntax == Syntax::Return);
    let all = tree.resolved().filter(|(_, node)| node.syntax == Syntax::Return);
    all.map(|(id, node)| Return { span: node.span, is_last: last == Some(id) }).collect_vec()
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
