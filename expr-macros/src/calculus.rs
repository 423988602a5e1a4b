//! `derivative!`, `gradient!` and `jacobian!`: the derivatives of a formula by the names in the macro's list.

use expr_core::calculus::{Allowance, Calculus};
use expr_core::ir::{Function, Place};
use expr_core::passes;
use expr_core::report::{DiagnosticKind, Finding};
use expr_core::scope::Type;

use crate::array;
use crate::captures::Captures;
use crate::emit::Shape;
use crate::error::Errors;
use crate::input::{Annotation, Input};
use crate::rust::{Chain, Root};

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

/// The function that gives the derivatives in this shape.
pub fn differentiate(
    mut function: Function,
    captures: &mut Captures,
    shape: Shape,
) -> Result<Function, Errors> {
    let input @ Input { source, options, .. } = captures.input;
    if let Some(span) = captures.all.iter().find_map(|capture| capture.assigned) {
        let message = "a formula that is differentiated cannot assign to a Rust variable";
        let finding = Finding::new(DiagnosticKind::NotDifferentiable, span, message);
        return Err(source.error(finding.help("assign to a `var` instead")).into());
    }
    if let Some((chain, name)) = hidden_use(input) {
        let message = format!("this uses `{name}` in Rust code, which cannot be differentiated");
        let finding = Finding::new(DiagnosticKind::NotDifferentiable, chain.span, message);
        return Err(source
            .written_error(finding.help("write it with the formula's own operators and functions"))
            .into());
    }
    if let Shape::Number | Shape::Gradient = shape {
        if let Some(span) = array::several_results(&function, input)? {
            let finding = Finding::new(
                DiagnosticKind::NotDifferentiable,
                span,
                "this macro differentiates one number",
            );
            return Err(source
                .error(finding.help("use `jacobian!` for `[...]` and `return [...]`"))
                .into());
        }
        passes::sweep(&mut function, false);
    }
    let variables = input.arguments[..input.listed].iter();
    let by: Vec<Place> =
        variables.map(|variable| Place::Input(captures.require(&variable.name))).collect();
    let (partials, allowance) = (&mut (), &mut Allowance::new(options.settings.source_bytes));
    let mut calculus = Calculus::new(&source.text, &captures.settings(), partials, allowance);
    let derivatives = match shape {
        // Without variables, only the values show how many rows there are.
        Shape::Gradient | Shape::Jacobian => {
            calculus.jacobian(&function, &by, options.with_values || by.is_empty())
        }
        _ => calculus.derivative(&function, by[0]),
    };
    Ok(derivatives.map_err(|finding| source.error(finding))?)
}

/// A chain that can see one of the listed variables, which would pass for a constant.
fn hidden_use(input: &Input) -> Option<(&Chain, &str)> {
    let is_within = |inner: &str, outer: &str| {
        inner.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    input.rust.chains.iter().find_map(|chain| {
        let mut names: Vec<String> =
            chain.mentions.iter().map(|name| name.to_string().replace("r#", "")).collect();
        if let Root::Name(root) = chain.root {
            names.push(input.source.written[root.range()].into());
        }
        let mut variables =
            input.arguments[..input.listed].iter().map(|variable| variable.name.as_str());
        let seen = variables.find(|variable| {
            names.iter().any(|name| is_within(variable, name) || is_within(name, variable))
        });
        Some((chain, seen?))
    })
}
