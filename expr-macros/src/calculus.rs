//! `derivative!`, `gradient!` and `jacobian!`: the derivatives of a formula by the names in the macro's list.

use expr_core::calculus::{Allowance, Calculus, Partials};
use expr_core::collections::CollectVec;
use expr_core::ir::{self, Call, Callee, Function, Place};
use expr_core::passes;
use expr_core::report::{DiagnosticKind, Finding};
use expr_core::scope::Type;
use expr_core::tree::Tree;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::Expr;
use syn::ext::IdentExt;

use crate::array;
use crate::captures::{Capture, Captures};
use crate::emit::Shape;
use crate::error::{Error, Errors, Lint, Warning};
use crate::input::{Annotation, Argument, Input};
use crate::rust::{Chain, Root, Step, overlaps};

/// Functions whose bodies are each other's derivatives would ask for ever higher ones.
const HIGHEST_ORDER: usize = 8;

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
    refuse_unseen_variables(captures)?;
    let own = input.arguments[..input.own_listed.unwrap_or(input.listed)].iter().map(|it| &it.name);
    let mut place = |name: &String| Place::Input(captures.require(name));
    let (by, further): (Vec<Place>, Vec<Place>) =
        (own.map(&mut place).collect_vec(), input.further.iter().map(place).collect_vec());
    let (settings, allowance) =
        (captures.settings(), &mut Allowance::new(options.settings.source_bytes));
    let mut calculus = Calculus::new(&source.text, &settings, captures, allowance);
    let first = match (shape, by.first()) {
        // Without variables, only the values show how many rows there are.
        (Shape::Gradient | Shape::Jacobian, _) => {
            calculus.jacobian(&function, &by, options.with_values || by.is_empty())
        }
        (_, Some(by)) => calculus.derivative(&function, *by),
        (_, None) => Ok(function),
    };
    let last = further.into_iter().fold(first, |function, by| calculus.derivative(&function?, by));
    Ok(last.map_err(|finding| source.error(finding))?)
}

/// A sibling is differentiated by its parameters, so it must have no other way to see a variable.
/// Nor may the arguments of one that is called hold its parameters constant.
fn refuse_unseen_variables(captures: &Captures) -> Result<(), Error> {
    let input = captures.input;
    let is_sibling =
        |capture: &&Capture| capture.sibling.as_ref().is_some_and(|(it, _)| it.number.is_none());
    let is_own = |variable: &&Argument| {
        variable.value.is_some()
            || input.siblings.iter().any(|it| it.parameters.contains(&variable.name))
    };
    let shared = input.arguments[..input.listed].iter().find(|variable| !is_own(variable));
    if let Some((call, variable)) = captures.all.iter().find(is_sibling).zip(shared) {
        let message =
            format!("`{}` may use `{}`, which is none of its parameters", call.name, variable.name);
        return Err(variable.error(message).help("pass it to the function as an argument"));
    }
    let hides = |argument: &&Argument| {
        let used = used_places(argument);
        let is_replaced = argument.value.is_some() && input.model_function.is_none();
        input.further.iter().any(|name| {
            is_replaced && *name == argument.name || used.iter().any(|place| overlaps(name, place))
        })
    };
    match input.arguments.iter().find(hides) {
        Some(argument) => {
            let message = "another function is differentiated through this one, but this argument hides a parameter";
            Err(argument.error(message.into()).help("compute it in the formula, with `let`"))
        }
        None => Ok(()),
    }
}

/// The derivative of a sibling is a further function.
impl Partials for Captures<'_> {
    fn partial(&mut self, call: &Call, by: Place) -> Option<Callee> {
        let (Callee::Host { index, pure, string_result: None }, Place::Local(scalar)) =
            (&call.callee, by)
        else {
            return None;
        };
        let mut scalars = (0..call.arguments.len())
            .filter(|at| matches!(call.arguments[*at], ir::Argument::Scalar(_)));
        let position = scalars.nth(scalar as usize)?;
        let index = self.variant(*index, |sibling, variant| {
            // Their order makes no difference.
            variant.by.insert(variant.by.partition_point(|earlier| *earlier <= position), position);
            (!sibling.parameters[position].is_empty() && variant.by.len() <= HIGHEST_ORDER)
                .then_some(())
        })?;
        Some(Callee::Host { index, pure: *pure, string_result: None })
    }

    fn inputs(&mut self, _: u32) -> Vec<u32> {
        Vec::new()
    }
}

/// A chain that can see one of the listed variables, which would pass for a constant.
fn hidden_use(input: &Input) -> Option<(&Chain, &str)> {
    input.rust.chains().find_map(|chain| {
        let mut places: Vec<String> =
            chain.mentions.iter().map(|name| name.unraw().to_string()).collect_vec();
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
    let warning = |argument: &Argument| {
        let (name, variable) = (&argument.name, seen_variable(input, &used_places(argument))?);
        let error = argument
            .error(format!("`{name}` uses `{variable}`, but the derivative holds it constant"));
        let help = format!("write `let {name} = ...;` in the formula to differentiate it too");
        Some(Warning::of(Lint::HeldConstant, error.help(&help)))
    };
    input.arguments[input.listed..].iter().filter_map(warning).collect_vec()
}

/// The places that the value of an argument uses.
fn used_places(argument: &Argument) -> Vec<String> {
    let mut found = Vec::new();
    places(argument.value.to_token_stream(), &mut found);
    if let Some(Expr::Closure(closure)) = &argument.value {
        let mut own = Vec::new();
        places(closure.inputs.to_token_stream(), &mut own);
        found.retain(|place| !own.iter().any(|parameter| overlaps(parameter, place)));
    }
    found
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
