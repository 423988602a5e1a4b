//! `derivative!`, `gradient!` and `jacobian!`: the derivatives of a formula by the names in the macro's list.

use expr_core::calculus::{Allowance, Calculus};
use expr_core::ir::{Function, Place};
use expr_core::passes;
use expr_core::report::{DiagnosticKind, Finding};
use expr_core::scope::Type;
use expr_core::tree::Tree;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::Expr;
use syn::ext::IdentExt;

use crate::array;
use crate::captures::Captures;
use crate::emit::Shape;
use crate::error::{Errors, Lint, Warning};
use crate::input::{Annotation, Input};
use crate::rust::{Chain, Root, Step, overlaps};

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
    tree: &Tree,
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
            .error(finding.help("write it with the formula's own operators and functions"))
            .into());
    }
    if let Shape::Number | Shape::Gradient = shape {
        if let Some(span) = array::several_results(&function, tree, input)? {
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
    input.rust.chains().find_map(|chain| {
        let mut places: Vec<String> =
            chain.mentions.iter().map(|name| name.unraw().to_string()).collect();
        if let Root::Name(root) = chain.root {
            let mut place = String::from(&input.source.text[root.range()]);
            for step in &chain.steps {
                match step {
                    Step::Index(so_far) => {
                        place = input.source.text[root.to(*so_far).range()]
                            .trim_start_matches(['*', '-', '(', ' '])
                            .into()
                    }
                    Step::Place(fields) => place += &fields.to_string(),
                    // The size does not change with the elements.
                    Step::Method(call) if call.to_string().replace(' ', "") == ".len()" => {
                        place += ".len"
                    }
                    _ => break,
                }
            }
            places.push(place);
        }
        Some((chain, seen_variable(input, &places)?))
    })
}

/// The variable of the derivative that one of these places may be, or be a part of.
fn seen_variable<'a>(input: &'a Input, places: &[String]) -> Option<&'a str> {
    let mut variables =
        input.arguments[..input.listed].iter().map(|variable| variable.name.as_str());
    variables.find(|variable| places.iter().any(|place| overlaps(variable, place)))
}

/// A warning for each argument whose value uses a variable of the derivative.
pub fn held_constant(input: &Input) -> Vec<Warning> {
    let warning = |argument: &crate::input::Argument| {
        let mut found = Vec::new();
        places(argument.value.to_token_stream(), &mut found);
        if let Some(Expr::Closure(closure)) = &argument.value {
            let mut own = Vec::new();
            places(closure.inputs.to_token_stream(), &mut own);
            found.retain(|place| !own.iter().any(|parameter| overlaps(parameter, place)));
        }
        let (name, variable) = (&argument.name, seen_variable(input, &found)?);
        let error = argument
            .error(format!("`{name}` uses `{variable}`, but the derivative holds it constant"));
        let help = format!("write `let {name} = ...;` in the formula to differentiate it too");
        Some(Warning::of(Lint::HeldConstant, error.help(&help)))
    };
    input.arguments[input.listed..].iter().filter_map(warning).collect()
}

/// Adds the variables that Rust code names, each with the fields and indices that follow it.
fn places(tokens: TokenStream, found: &mut Vec<String>) {
    let (mut place, mut dots) = (None::<usize>, 0);
    for token in tokens {
        let is_dot = matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '.');
        match (&token, place) {
            (TokenTree::Ident(_) | TokenTree::Literal(_), Some(at)) if dots == 1 => {
                found[at] += &format!(".{token}")
            }
            (TokenTree::Ident(name), _) if dots != 1 => {
                place = Some(found.len());
                found.push(name.unraw().to_string());
            }
            (TokenTree::Group(group), _) => {
                match (group.delimiter(), place) {
                    (proc_macro2::Delimiter::Bracket, Some(at)) => found[at] += &token.to_string(),
                    // The last name was that of a method, which sees all of its receiver.
                    (_, Some(at)) if !found[at].ends_with(".len") => {
                        let len = found[at].rfind('.').unwrap_or(found[at].len());
                        found[at].truncate(len);
                        place = None;
                    }
                    _ => place = None,
                }
                places(group.stream(), found);
            }
            _ if !is_dot => place = None,
            _ => {}
        }
        dots = if is_dot { dots + 1 } else { 0 };
    }
}
