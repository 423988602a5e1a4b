//! Giving the search for fixes the host's names.

use alloc::vec::Vec;

use expr_core::collections::CollectVec;
use expr_core::parse::{Findings, Parsed, Role};
use expr_core::report::{CompileError, Diagnostic, Finding};
use expr_core::{Number, fixes};

use super::scope::{Advice, UnitScope};
use super::{Linker, Reading};
use crate::host::{Config, Text};
use crate::program::Program;

/// The outcome of a parse, with the fixes of its errors and warnings.
#[cold]
pub(super) fn with_fixes<T: Number>(
    outcome: Result<Parsed, Vec<Finding>>,
    reading: Reading<'_, T>,
    role: Role,
) -> Result<Parsed, CompileError> {
    let source = &reading.text.source;
    let advice = if outcome.is_ok() { Advice::NamesInUse } else { Advice::AllNames };
    let Findings { errors, warnings } = review(source, reading, role, advice);
    match outcome {
        Ok(parsed) => Ok(Parsed { warnings, ..parsed }),
        // The stack limit depends on the caller's frames, so only one of the parses may reach it.
        Err(first) => {
            let errors = if errors.is_empty() { first } else { errors };
            Err(CompileError::new(source, errors).with_warnings(warnings))
        }
    }
}

fn review<T: Number>(
    source: &str,
    reading: Reading<'_, T>,
    role: Role,
    advice: Advice,
) -> Findings {
    fixes::review(source, role, reading.settings, &mut |_, run| {
        let mut program = Program::new(reading.text.inputs.len());
        let linker = &mut Linker { advice, ..Linker::new(&mut program, None) };
        run(&mut UnitScope { linker, reading, role });
    })
}

/// What was said of a formula's source, as about the part of a system or a model that it is in.
#[inline]
pub(crate) fn place<T: Number>(
    said: Vec<Diagnostic>,
    text: &Text,
    config: &Config<T>,
) -> Vec<Diagnostic> {
    match &text.model {
        Some(model) => said.into_iter().map(|it| model.plan.units[0].place(it)).collect_vec(),
        None if text.members.is_empty() => said,
        None => by_member(said, text, config),
    }
}

/// What was said of a system's text, as about its formulas, and with the fixes of the first few.
#[cold]
fn by_member<T: Number>(said: Vec<Diagnostic>, text: &Text, config: &Config<T>) -> Vec<Diagnostic> {
    const MOST_REVIEWED: usize = 30;
    let mut said: Vec<Diagnostic> =
        said.into_iter().map(|it| it.within(&text.source, &text.members)).collect_vec();
    for about_one in said.chunk_by_mut(|a, b| a.formula() == b.formula()).take(MOST_REVIEWED) {
        let Some(index) = about_one[0].formula() else { continue };
        let source = &text.source[text.members[index].range()];
        let Findings { mut errors, warnings } =
            review(source, Reading::of(text, config), Role::Formula, Advice::AllNames);
        errors.extend(warnings);
        about_one.iter_mut().for_each(|diagnostic| diagnostic.adopt_fix(&errors));
    }
    said
}
