//! Checking the settings, before any formula is read by them.

use alloc::format;
use alloc::string::String;

use crate::builtins::Builtin;
use crate::report::{DiagnosticKind, Finding};
use crate::settings::{Feature, Settings};
use crate::syntax::{Grammar, Keyword, Operator};

/// Refuses separators that would make a formula ambiguous, and switches that name nothing.
#[inline]
pub fn check_settings(settings: &Settings) -> Result<(), Finding> {
    let is_plain = (settings.decimal_separator, settings.list_separator) == ('.', ',');
    if is_plain && settings.switches.is_empty() {
        return Ok(());
    }
    problem(settings)
        .map_or(Ok(()), |problem| Err(Finding::general(DiagnosticKind::Settings, problem)))
}

fn problem(settings: &Settings) -> Option<String> {
    let (decimal, list) = (settings.decimal_separator, settings.list_separator);
    let has_statements = Grammar::of(settings.dialect).statements;
    let unknown = settings.switches.iter().find_map(|(feature, _)| match feature {
        Feature::Named(name) if !is_switchable(name) => Some(name),
        _ => None,
    });
    Some(if decimal == list {
        format!(
            "{list:?} cannot be both the decimal and the list separator: `f(1{list}5)` would be ambiguous"
        )
    } else if !matches!(decimal, '.' | ',') {
        format!(
            "{decimal:?} cannot be the decimal separator: only '.' and ',' mean nothing else in a number"
        )
    } else if list == ';' && has_statements {
        format!(
            "';' cannot be the list separator in the {} dialect, where it also ends statements \
                 and so would be ambiguous: use '\\', or the TinyExpr or FParser dialect",
            settings.dialect
        )
    } else if !matches!(list, ',' | ';' | '\\' | '@') {
        format!(
            "{list:?} cannot be the list separator: only ',', ';', '\\' and '@' are not ambiguous in a formula"
        )
    } else {
        format!(
            "`{}` cannot be switched: it is not a built-in function, keyword or operator",
            unknown?
        )
    })
}

/// Whether [`Feature::Named`] means anything with this name.
fn is_switchable(name: &str) -> bool {
    let keywords = Keyword::ALL.iter().map(|keyword| keyword.spelling());
    let operators = Operator::ALL.iter().flat_map(|operator| operator.spellings());
    let builtins = Builtin::all().flat_map(Builtin::names);
    let mut all =
        keywords.chain(operators.chain(builtins).copied()).chain(["?:", "[*]", "~", "!", "const"]);
    all.any(|spelling| spelling.eq_ignore_ascii_case(name))
}
