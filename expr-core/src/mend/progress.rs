//! Whether a fix makes a formula compile further.

use crate::parse::Findings;
use crate::report::{DiagnosticKind, Finding, Fix};

/// Whether `fix` removes `finding`, and brings no error before it or in its own text.
pub(super) fn is_made(finding: &Finding, fix: &Fix, before: &Findings, after: &Findings) -> bool {
    let Some(at) = start(finding) else { return false };
    let is_ours = |error: &Finding| {
        start(error).is_none_or(|start| fix.written().any(|range| range.contains(&start)))
    };
    if after.errors.iter().any(is_ours) {
        return false;
    }
    let passed = past(fix, at);
    let is_fewer = |before: &[Finding], after: &[Finding], counts: &dyn Fn(&Finding) -> bool| {
        let count = |all: &[Finding], end: usize| {
            all.iter().filter(|other| counts(other) && start(other) < Some(end)).count()
        };
        count(after, passed) < count(before, at + 1)
    };
    if !DiagnosticKind::WARNINGS.contains(&finding.kind) {
        is_fewer(&before.errors, &after.errors, &|_| true)
    } else {
        after.errors.len() <= before.errors.len()
            && is_fewer(&before.warnings, &after.warnings, &|other| other.kind == finding.kind)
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
