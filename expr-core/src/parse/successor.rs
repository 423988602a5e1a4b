//! Pointing from a dialect to its newer version.

use alloc::format;
use alloc::vec;
use alloc::vec::Vec;

use super::{Role, read};
use crate::report::{DiagnosticKind, Finding};
use crate::reporter::{Purpose, Reporter};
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
    let settings = Settings { dialect: newer, ..settings.clone() };
    if read(&mut Reporter::new(source, &settings, Purpose::Trial), None, role, scope, None)
        .is_none()
    {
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
