//! Whether a fix makes a formula compile further.

use crate::parse::Findings;
use crate::report::{DiagnosticKind, Finding, Fix};

/// Whether `fix` removes `finding`, and brings no error before it or in its own text. The sources
/// and the findings are those before and after it.
pub(super) fn is_made(
    finding: &Finding,
    fix: &Fix,
    [source, fixed]: [&str; 2],
    [before, after]: [&Findings; 2],
) -> bool {
    let Some(at) = start(finding) else { return false };
    let mut errors = alloc::vec::Vec::new();
    for error in &after.errors {
        let Some(span) = error.span else { return false };
        let Some(((old, _), _)) =
            fix.edits().zip(fix.written()).find(|(_, new)| new.contains(&span.range().start))
        else {
            errors.push(error.clone());
            continue;
        };
        // A name that the fix only moves from beyond the mistake had not been reached.
        let unread =
            source.get(finding.span.map_or(at, |span| span.range().end).max(old.start)..old.end);
        let was_unread = unread.is_some_and(|unread| unread.contains(&fixed[span.range()]));
        if !(was_unread
            && finding.kind == DiagnosticKind::Syntax
            && error.kind == DiagnosticKind::UnknownName)
        {
            return false;
        }
    }
    let passed = past(fix, at);
    // `len(x)` is no better as `x[]`, unless `x` is a vector.
    if errors.iter().any(|error| error.kind == DiagnosticKind::Type && start(error) == Some(passed))
    {
        return false;
    }
    let is_fewer = |before: &[Finding], after: &[Finding], counts: &dyn Fn(&Finding) -> bool| {
        let count = |all: &[Finding], end: usize| {
            all.iter().filter(|other| counts(other) && start(other) < Some(end)).count()
        };
        count(after, passed) < count(before, at + 1)
    };
    if finding.kind.is_warning() {
        errors.len() <= before.errors.len()
            && is_fewer(&before.warnings, &after.warnings, &|other| other.kind == finding.kind)
    } else {
        is_fewer(&before.errors, &errors, &|_| true)
    }
}

fn start(finding: &Finding) -> Option<usize> {
    finding.span.map(|span| span.start as usize)
}

/// The offset in the corrected text after the byte at `offset`, or after what replaces it.
fn past(fix: &Fix, offset: usize) -> usize {
    let edits = fix.edits().zip(fix.written()).take_while(|((old, _), _)| old.start <= offset);
    edits
        .last()
        .map_or(offset + 1, |((old, _), new)| new.end + (offset + 1).saturating_sub(old.end))
}
