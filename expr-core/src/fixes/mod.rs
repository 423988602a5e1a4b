//! Finding the fixes of a formula's errors and warnings, and trying each before it is offered.
//!
//! Text with a mistake has no parse, so `rules` guess from its tokens. Only a formula with
//! something to report comes here, and none of this slows a correct one.

mod calls;
mod guess;
mod latex;
mod names;
mod numbers;
mod operators;
mod progress;
mod rules;
mod series;
mod statements;
mod template;
mod tokens;
mod translate;

use crate::builtins::{self, Builtin};
use crate::names::Names;
use crate::parse::{self, Findings, Purpose, Role};
use crate::report::{DiagnosticKind, Finding, Fix, HelpKind, Remedy};
use crate::scope::Scope;
use crate::settings::Settings;
use guess::Guess;
use rules::Rule;
use tokens::{Index, Tokens};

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
    let (mut found, mut names) = (Findings::default(), Names::default());
    let mut note = |name: &str| {
        if names.find(name).is_none() {
            names.push(name);
        }
    };
    with_scope(source, &mut |scope| {
        found = parse::examine(source, role, settings, scope, Purpose::Report);
        scope.for_each_name(&mut note);
    });
    // With a limit reached, another attempt would only reach it again.
    let is_limit = |error: &Finding| {
        matches!(error.kind, DiagnosticKind::SourceLimit | DiagnosticKind::NestingLimit)
    };
    if found.errors.iter().any(is_limit) {
        return found;
    }
    tokens::declared(source, settings).for_each(note);
    let mut search = Search {
        tokens: &Tokens::new(source, settings, &names),
        role,
        with_scope,
        before: found.clone(),
        budget: Search::ALLOWANCE + Search::ROUNDS * source.len(),
    };
    for error in &mut found.errors {
        search.find_fix(error);
    }
    for warning in &mut found.warnings {
        search.find_fix(warning);
    }
    found
}

struct Search<'a, 's> {
    tokens: &'a Tokens<'a>,
    role: Role,
    with_scope: &'a mut WithScope<'s>,
    before: Findings,
    /// The bytes that may still be read.
    budget: usize,
}

impl<'a> Search<'a, '_> {
    /// The search reads this many bytes, and the source `ROUNDS` times more.
    const ALLOWANCE: usize = 64 << 10;
    const ROUNDS: usize = 5;

    fn find_fix(&mut self, finding: &mut Finding) {
        if !self.charge_budget(self.tokens.source) {
            return;
        }
        let tokens = self.tokens;
        let cause = self.cause_of(finding);
        let mut guesses = cause
            .iter()
            .flat_map(|cause| {
                guesses(tokens, cause).map(|guess| Guess { help: cause.help.clone(), ..guess })
            })
            .chain(guesses(tokens, finding));
        let found =
            guesses.find(|guess| guess.fix.as_ref().is_none_or(|fix| self.helps(fix, finding)));
        drop(guesses);
        let Some(Guess { fix, help }) = found else { return };
        finding.remedy = fix.map_or(Remedy::None, Remedy::Confirmed);
        // That another dialect reads the text as it is may be the better way out.
        if help.is_some() && finding.help_kind != HelpKind::OtherDialect {
            finding.help = help;
        }
    }

    /// The warning that explains an error: a comment that hides a bracket, or a missing `;`.
    fn cause_of(&self, error: &Finding) -> Option<Finding> {
        let start = error.span.filter(|_| !error.kind.is_warning())?.start;
        let is_cause = |warning: &&Finding| match (warning.kind, warning.span) {
            (DiagnosticKind::FloorDivision, Some(span)) => {
                span.start > start && error.kind != DiagnosticKind::UnknownName
            }
            (DiagnosticKind::MissingSemicolon, Some(span)) => span.start <= start,
            _ => false,
        };
        self.before.warnings.iter().rfind(is_cause).cloned()
    }

    /// Takes from the budget what it costs to read `text`, if that much is left.
    fn charge_budget(&mut self, text: &str) -> bool {
        const OVERHEAD: usize = 256;
        self.budget.checked_sub(text.len() + OVERHEAD).inspect(|left| self.budget = *left).is_some()
    }

    fn helps(&mut self, fix: &Fix, finding: &Finding) -> bool {
        let Tokens { source, settings, .. } = *self.tokens;
        let Some(fixed) =
            fix.try_apply(source).filter(|text| self.charge_budget(text) && self.is_sound(fix))
        else {
            return false;
        };
        let (role, mut after) = (self.role, None);
        (self.with_scope)(&fixed, &mut |scope| {
            after = Some(parse::examine(&fixed, role, settings, scope, Purpose::Trial));
        });
        after.is_some_and(|after| {
            progress::is_made(finding, fix, [source, &fixed], [&self.before, &after])
        })
    }

    /// Whether the fix keeps every comment, and calls no built-in whose name the user has taken.
    fn is_sound(&self, fix: &Fix) -> bool {
        let Tokens { source, settings, .. } = *self.tokens;
        let is_taken = |word: &str| {
            Builtin::find(word, settings.dialect)
                .is_some_and(|builtin| builtin.parameters().is_some())
                && !builtins::is_reserved(word, settings.dialect)
                && self.tokens.is_defined(word)
        };
        fix.edits().all(|(range, new)| {
            let old = &source[range];
            let is_lost = |mark: &str| old.matches(mark).count() > new.matches(mark).count();
            (old == "//" || !["#", "//", "/*"].into_iter().any(is_lost))
                && !new.split(|c: char| !c.is_alphanumeric() && c != '_').any(is_taken)
        })
    }
}

/// What may put a finding right, best first.
fn guesses<'a>(tokens: &'a Tokens<'a>, finding: &'a Finding) -> impl Iterator<Item = Guess> {
    let at = finding.span.map(|span| tokens.index_of(span.start));
    let offsets: &[Index] = if finding.kind.is_warning() { &[0] } else { &[0, 1, -1, -2] };
    let by = move |rules: &'static [Rule]| {
        rules.iter().flat_map(move |rule| {
            offsets.iter().filter_map(move |offset| {
                let at = Some(at? + offset).filter(|at| (0..=tokens.len()).contains(at))?;
                // Advice cannot be tried, so it counts only at the finding itself.
                rule(tokens, at).filter(|guess| guess.fix.is_some() || *offset == 0)
            })
        })
    };
    let proposed =
        if let Remedy::Proposed(fix) = &finding.remedy { fix.clone().guess() } else { None };
    let (first, last) = rules::rules_for(finding.kind);
    by(first).chain(proposed).chain(by(last))
}
