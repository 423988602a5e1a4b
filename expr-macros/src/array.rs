//! Formulas that end in `[a, b, c]`, which give an array.

use expr_core::collections::CollectVec;
use expr_core::ir::{Argument, Call, Callee, Function, Literal, Op, Place, Value};
use expr_core::report::{DiagnosticKind, Finding, Span};
use expr_core::tree::{Id, Node, Outcome, Syntax, Tree};

use crate::error::{Error, Lint, Warning};
use crate::input::Input;

/// The size of the array that a formula gives, if it gives one.
///
/// Any other final vector stands for its first element, so it takes a literal, a return type or
/// `cross` to ask for an array.
pub fn len(function: &Function, tree: &Tree, input: &Input) -> Result<Option<u32>, Error> {
    let Some((_, call)) = final_results(function) else { return Ok(None) };
    let [Argument::Vector(vector)] = call.arguments[..] else { return Ok(None) };
    if !input.options.returns_array && !has_literal(tree) && !is_cross_product(tree, input) {
        return Ok(None);
    }
    let refuse = |call: &Call, message: String, help: &str| {
        input.source.error(Finding::new(DiagnosticKind::Type, call.span, message).help(help))
    };
    let Some(len) = function.fixed_len(vector) else {
        let message = "this gives an array, but its size is not known while building".into();
        return Err(refuse(call, message, "list its elements, or use `expr_results!`"));
    };
    let is_lone_return = |(id, node): &(Id, &Node)| {
        node.syntax == Syntax::ReturnValue
            && tree.children(*id).any(|value| tree[value].outcome != Outcome::Vector)
    };
    if let Some((_, node)) = tree.resolved().find(is_lone_return) {
        let message = format!("the formula ends in {len} numbers, but this returns one");
        return Err(input.source.error(Finding::new(DiagnosticKind::Type, node.span, message)));
    }
    let fits = |call: &&Call| match call.arguments[..] {
        [Argument::Vector(vector)] => function.fixed_len(vector) == Some(len),
        _ => call.arguments.len() == len as usize && call.scalars().count() == len as usize,
    };
    match returns(function).find(|call| !fits(call)) {
        Some(call) => {
            let message =
                format!("the formula ends in {len} numbers, but this returns another shape");
            Err(refuse(call, message, "return as many, or use `expr_results!`"))
        }
        None => Ok(Some(len)),
    }
}

/// Makes the final vector the last thing that the function computes. If it is a literal, its
/// elements take its place.
pub fn end_in_elements(function: &mut Function) {
    let Some((at, call)) = final_results(function) else { return };
    let elements = match call.arguments[..] {
        [Argument::Vector(vector)] => literal_elements(function, vector),
        _ => None,
    };
    if let (Some(elements), Op::Call(call)) = (elements, function.op(at)) {
        elements.iter().for_each(|(store, _)| function.code[store.index()].op = Op::Nop);
        function.calls[call as usize].arguments =
            elements.into_iter().map(|(_, element)| Argument::Scalar(element)).collect_vec();
    }
    function.code.truncate(at.index() + 1);
    function.code.push(Op::Return(at).into());
}

/// For each element of a vector that is only written out, the store and what it stores.
fn literal_elements(function: &Function, vector: Place) -> Option<Vec<(Value, Value)>> {
    let (mut elements, mut depth, mut mentions) = (Vec::new(), 0, 0);
    for (at, instruction) in function.live() {
        match instruction.op {
            Op::If(_) | Op::Loop(..) => depth += 1,
            Op::EndIf | Op::EndLoop => depth -= 1,
            Op::SetElement(place, index, element, _) if place == vector => {
                let next = Op::Literal(Literal::Exact(elements.len() as f64));
                (depth == 0 && function.op(index) == next).then(|| elements.push((at, element)))?;
            }
            Op::Element(place, ..) if place == vector => return None,
            Op::Call(call) => {
                let call = &function.calls[call as usize];
                call.for_each_reference(|argument| {
                    mentions += u32::from(matches!(argument,
                        Argument::Vector(place) | Argument::VectorMut(place) if place == vector));
                });
                if Some(at) == final_results(function).map(|(at, _)| at) {
                    break;
                }
            }
            _ => {}
        }
    }
    (mentions == 1 && function.fixed_len(vector) == Some(elements.len() as u32)).then_some(elements)
}

/// The call that hands over the value of the last statement.
fn final_results(function: &Function) -> Option<(Value, &Call)> {
    let mut ending =
        function.live().rev().skip(1).map_while(|(at, instruction)| match instruction.op {
            Op::Return(_) | Op::EndIf | Op::EndLoop => None,
            Op::Call(call) => Some(Some((at, &function.calls[call as usize]))),
            _ => Some(None),
        });
    ending.find_map(|call| call.filter(|(_, call)| call.callee == Callee::Results))
}

fn returns(function: &Function) -> impl Iterator<Item = &Call> {
    function.live_calls().filter(|call| call.callee == Callee::Results)
}

fn last_statement(tree: &Tree) -> Id {
    tree.children(Tree::ROOT).last().unwrap_or(Id::NONE)
}

fn is_cross_product(tree: &Tree, input: &Input) -> bool {
    let is_cross = |id: Id| tree[id].builtin.is_some_and(|builtin| builtin.names()[0] == "cross");
    input.options.builtins && tree.descendants(last_statement(tree)).any(is_cross)
}

fn has_literal(tree: &Tree) -> bool {
    tree.resolved().any(|(_, node)| node.syntax == Syntax::Vector)
}

/// Whether the last value has elements from a `[a, b]`, directly or through variables.
fn ends_in_literal(tree: &Tree, text: &str) -> bool {
    let name = |id: Id| text[tree[id].span.range()].to_lowercase();
    let (mut waiting, mut seen) = (vec![last_statement(tree)], Vec::new());
    while let Some(id) = waiting.pop() {
        let node = &tree[id];
        if node.syntax == Syntax::Vector {
            return true;
        } else if !node.is_local {
            let has_elements =
                |part: &Id| matches!(tree[*part].outcome, Outcome::Vector | Outcome::Other);
            waiting.extend(tree.children(id).filter(has_elements));
        } else if !seen.contains(&name(id)) {
            seen.push(name(id));
            let sets = |node: &Node| match node.syntax {
                Syntax::Infix(operator) => operator.assigns(),
                syntax => matches!(syntax, Syntax::Variable { .. } | Syntax::Array { .. }),
            };
            let writes = tree
                .resolved()
                .filter(|(write, node)| sets(node) && name(tree.parts::<1>(*write)[0]) == name(id));
            waiting.extend(writes.map(|(write, _)| write));
        }
    }
    false
}

/// A warning for a last value that is a vector, if a `[a, b]` anywhere else decides its type.
pub fn doubtful_type(
    function: &Function,
    tree: &Tree,
    input: &Input,
    is_array: bool,
) -> Option<Warning> {
    let (_, call) = final_results(function)?;
    let [Argument::Vector(vector)] = call.arguments[..] else { return None };
    let last = &tree[last_statement(tree)];
    let is_statement = match last.syntax {
        Syntax::Infix(operator) => operator.assigns(),
        syntax => matches!(syntax, Syntax::Variable { .. } | Syntax::Array { .. }),
    };
    let message = match is_array {
        _ if input.options.returns_array || input.function.is_some() && !is_array => return None,
        true if is_cross_product(tree, input) || ends_in_literal(tree, &input.source.text) => {
            return None;
        }
        true => "this gives an array only because the formula has a `[a, b]` elsewhere",
        false if is_statement || function.fixed_len(vector).is_none() => return None,
        false => {
            "this gives only its first element, but a `[a, b]` anywhere in the formula would make it an array"
        }
    };
    let help = "end the formula with `[v[0], v[1]]` for an array, or with `v[0]` for one number";
    let finding = Finding::new(DiagnosticKind::Type, last.span, message).help(help);
    Some(Warning::of(Lint::FinalVector, input.source.error(finding)))
}

/// The `return [...]`s.
fn explicit_returns<'a>(function: &'a Function, tree: &'a Tree) -> impl Iterator<Item = &'a Call> {
    returns(function).filter(|call| {
        let is_last = || final_results(function).is_some_and(|(_, last)| std::ptr::eq(last, *call));
        tree.resolved().any(|(_, node)| node.syntax == Syntax::Return && node.span == call.span)
            && !is_last()
    })
}

/// Where a formula gives an array or a list, if it does.
pub fn several_results(
    function: &Function,
    tree: &Tree,
    input: &Input,
) -> Result<Option<Span>, Error> {
    let array = len(function, tree, input)?.and(final_results(function)).map(|(_, call)| call);
    Ok(array.or_else(|| explicit_returns(function, tree).next()).map(|call| call.span))
}

/// A warning for each `return [...]` whose values a macro that gives one number would lose.
pub fn lost_results(function: &Function, tree: &Tree, input: &Input) -> Vec<Warning> {
    let warning = |call: &Call| {
        let is_lone = call.arguments.len() == 1;
        let help = match is_lone {
            true => "end the formula with the value itself, or use `expr_results!`",
            false => "end the formula with `[a, b]` to get an array, or use `expr_results!`",
        };
        let message = "this macro drops the values of `return [...]`, and gives NaN";
        let finding = Finding::new(DiagnosticKind::Type, call.span, message).help(help);
        // Scripts written for ExprTk leave early in this way, and must keep building.
        Warning { is_mild: is_lone, ..Warning::of(Lint::LostResults, input.source.error(finding)) }
    };
    let is_lost = |call: &&Call| !call.arguments.is_empty();
    explicit_returns(function, tree).filter(is_lost).map(warning).collect_vec()
}
