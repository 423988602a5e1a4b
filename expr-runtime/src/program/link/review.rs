//! Giving the search for fixes the host's names.

use alloc::vec::Vec;

use expr_core::parse::{Findings, Parsed, Role};
use expr_core::report::{CompileError, Finding};
use expr_core::{Number, mend};

use super::scope::UnitScope;
use super::{Linker, Reading};
use crate::program::Program;

/// The outcome of a parse, with the fixes of its errors and warnings.
#[cold]
pub(super) fn with_fixes<T: Number>(
    outcome: Result<Parsed, Vec<Finding>>,
    reading: Reading<'_, T>,
    role: Role,
) -> Result<Parsed, CompileError> {
    let source = &reading.text.source;
    let Findings { errors, warnings } =
        mend::review(source, role, reading.settings, &mut |_, run| {
            let mut program = Program::new(reading.text.inputs.len());
            run(&mut UnitScope { linker: &mut Linker::new(&mut program, None), reading, role });
        });
    match outcome {
        Ok(parsed) => Ok(Parsed { warnings, ..parsed }),
        // The stack limit depends on the caller's frames, so only one of the parses may reach it.
        Err(first) => {
            let errors = if errors.is_empty() { first } else { errors };
            Err(CompileError::new(source, errors).with_warnings(warnings))
        }
    }
}
