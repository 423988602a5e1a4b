//! Pointing from a dialect to its newer version.

use alloc::format;
use alloc::vec;
use alloc::vec::Vec;

use super::{Role, read};
use crate::Dialect;
use crate::report::{DiagnosticKind, Finding};
use crate::scope::Scope;
use crate::settings::Settings;
use crate::syntax::Grammar;

/// The errors of a formula, or one that names the newer dialect if that accepts it.
#[cold]
pub(super) fn or_newer_dialect(
    mut errors: Vec<Finding>,
    source: &str,
    role: Role,
    settings: &Settings,
    scope: &mut dyn Scope,
) -> Vec<Finding> {
    let older = settings.dialect;
    let Some(newer) = Grammar::of(older).successor.filter(|_| !errors.is_empty()) else {
        return errors;
    };
    if read(source, role, &Settings { dialect: newer, ..settings.clone() }, scope, None).is_err() {
        return errors;
    }
    let foreign = errors.iter().position(|error| error.kind == DiagnosticKind::OtherDialect);
    let error = errors.swap_remove(foreign.unwrap_or(0));
    let message = match error.span.filter(|_| foreign.is_some()) {
        Some(span) => {
            format!("`{}` is not in the {older} dialect; {newer} has it", &source[span.range()])
        }
        None => format!("{}, but the {newer} dialect accepts this", error.message),
    };
    let finding = Finding::general(DiagnosticKind::OtherDialect, message);
    vec![Finding { span: error.span, ..finding }]
}

/// The dialects to name for something that `dialect` lacks: its newer version if that has it, or
/// else the oldest version of each library that does.
pub(super) fn owners(dialect: Dialect, has_it: impl Fn(Dialect) -> bool) -> Vec<&'static str> {
    let newer = |older: Dialect| Grammar::of(older).successor.filter(|newer| has_it(*newer));
    if let Some(newer) = newer(dialect) {
        return vec![newer.name()];
    }
    [Dialect::ExprTk, Dialect::FParser, Dialect::TinyExpr]
        .into_iter()
        .filter_map(|oldest| if has_it(oldest) { Some(oldest) } else { newer(oldest) })
        .map(Dialect::name)
        .collect()
}
