//! `derivative!` and `gradient!`: the derivatives of a formula by the names in the macro's list.

use expr_core::calculus::{Allowance, Calculus};
use expr_core::ir::{Function, Place};
use expr_core::report::{DiagnosticKind, Finding};
use expr_core::scope::Type;

use crate::captures::Captures;
use crate::error::Errors;
use crate::input::{Annotation, Input};

/// Declares the listed names as numbers, which the formula need not use.
pub fn declare_variables(mut input: Input) -> Result<Input, Errors> {
    for variable in &mut input.arguments[..input.listed] {
        if !matches!(variable.annotation, None | Some(Annotation::Variable(Type::Scalar))) {
            let message = format!("`{}` must be a number, to differentiate by it", variable.name);
            return Err(variable.error(message).into());
        }
        variable.annotation = Some(Annotation::Variable(Type::Scalar));
        variable.is_optional = true;
    }
    Ok(input)
}

/// One function for each listed name.
pub fn differentiate(
    function: &Function,
    input: &Input,
    captures: &mut Captures,
) -> Result<Vec<Function>, Errors> {
    let Input { source, options, .. } = input;
    // Each derivative would make the assignment again, and see those of the ones before it.
    if let Some(span) = captures.all.iter().find_map(|capture| capture.assigned) {
        let message = "a formula that is differentiated cannot assign to a Rust variable";
        let finding = Finding::new(DiagnosticKind::NotDifferentiable, span, message);
        return Err(source.error(finding.help("assign to a `var` instead")).into());
    }
    let derivatives = input.arguments[..input.listed].iter().map(|variable| {
        let by = Place::Input(captures.require(&variable.name));
        let allowance = &mut Allowance::new(options.settings.source_bytes);
        Calculus::new(&source.text, &options.settings, &mut (), allowance).derivative(function, by)
    });
    derivatives.collect::<Result<_, _>>().map_err(|finding| source.error(finding).into())
}
