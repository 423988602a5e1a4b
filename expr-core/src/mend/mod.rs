//! Finding the fixes of a formula's errors and warnings, and trying each before it is offered.
//!
//! Only a formula with something to report comes here, so none of this slows a correct one.

mod progress;

use alloc::vec::Vec;

use crate::parse::{self, Findings, Purpose, Role};
use crate::report::{Finding, Fix, Remedy};
use crate::scope::Scope;
use crate::settings::Settings;

/// Calls its second argument with a new scope for the text that is its first. A host that infers
/// types calls it until they settle.
pub type WithScope<'a> = dyn FnMut(&str, &mut dyn FnMut(&mut dyn Scope)) + 'a;

/// The errors and warnings of a formula, with their fixes.
#[cold]
pub fn review(
    source: &str,
    role: Role,
    settings: &Settings,
    with_scope: &mut WithScope<'_>,
) -> Findings {
    let mut found = Findings::default();
    with_scope(source, &mut |scope| {
        found = parse::examine(source, role, settings, scope, Purpose::Report)
    });
    let mut search = Search {
        source,
        role,
        settings,
        with_scope,
        before: found.clone(),
        budget: Search::ALLOWANCE + Search::ROUNDS * source.len(),
    };
    for finding in found.errors.iter_mut().chain(&mut found.warnings) {
        search.mend(finding);
    }
    found
}

struct Search<'a, 's> {
    source: &'a str,
    role: Role,
    settings: &'a Settings,
    with_scope: &'a mut WithScope<'s>,
    before: Findings,
    /// The bytes that may still be read.
    budget: usize,
}

impl Search<'_, '_> {
    /// The search reads this many bytes, and the source `ROUNDS` times more.
    const ALLOWANCE: usize = 64 << 10;
    const ROUNDS: usize = 4;

    fn mend(&mut self, finding: &mut Finding) {
        let mut candidates = Vec::new();
        if let Remedy::Proposed(fix) = core::mem::replace(&mut finding.remedy, Remedy::None) {
            candidates.push(fix);
        }
        if let Some(fix) = candidates.into_iter().find(|fix| self.helps(fix, finding)) {
            finding.remedy = Remedy::Confirmed(fix);
        }
    }

    /// Takes from the budget what it costs to read `text`, if that much is left.
    fn afford(&mut self, text: &str) -> bool {
        const OVERHEAD: usize = 256;
        self.budget.checked_sub(text.len() + OVERHEAD).inspect(|left| self.budget = *left).is_some()
    }

    fn helps(&mut self, fix: &Fix, finding: &Finding) -> bool {
        let Some(mended) = fix.try_apply(self.source).filter(|text| self.afford(text)) else {
            return false;
        };
        let (role, settings, mut after) = (self.role, self.settings, None);
        (self.with_scope)(&mended, &mut |scope| {
            after = Some(parse::examine(&mended, role, settings, scope, Purpose::Trial));
        });
        after.is_some_and(|after| progress::is_made(finding, fix, &self.before, &after))
    }
}
