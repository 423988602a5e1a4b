//! Formulas that end in `[a, b, c]`, which give an array.

use expr_core::ir::{Argument, Call, Callee, Function, Literal, Op, Place, Value};
use expr_core::report::{DiagnosticKind, Finding, Span};
use expr_core::syntax::{Bracket, Keyword, Lexer, TokenKind};

use crate::error::{Error, Warning};
use crate::input::Input;

/// The size of the array that a formula gives, if it gives one.
///
/// Any other final vector stands for its first element, so it takes a literal, a return type or
/// `cross` to ask for an array.
pub fn len(function: &Function, input: &Input) -> Result<Option<u32>, Error> {
    let Some((_, call)) = final_results(function) else { return Ok(None) };
    let [Argument::Vector(vector)] = call.arguments[..] else { return Ok(None) };
    if !input.options.returns_array && !has_literal(input) && !is_cross_product(call, input) {
        return Ok(None);
    }
    let refuse = |call: &Call, message: String, help: &str| {
        input.source.error(Finding::new(DiagnosticKind::Type, call.span, message).help(help))
    };
    let Some(len) = function.fixed_len(vector) else {
        let message = "this gives an array, but its size is not known while building".into();
        return Err(refuse(call, message, "list its elements, or use `expr_results!`"));
    };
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
            elements.into_iter().map(|(_, element)| Argument::Scalar(element)).collect();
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

fn is_cross_product(call: &Call, input: &Input) -> bool {
    let text = input.source.text.get(call.span.range()).unwrap_or_default();
    input.options.builtins && text.contains("cross(")
}

fn has_literal(input: &Input) -> bool {
    let (mut open, mut previous) = (Vec::new(), TokenKind::End);
    Lexer::new(&input.source.text, &input.options.settings).tokens().any(|token| {
        let is_returned = previous == TokenKind::Keyword(Keyword::Return);
        previous = token.kind;
        match token.kind {
            TokenKind::Open(bracket) => open.push(bracket == Bracket::Square && !is_returned),
            TokenKind::Close(_) => drop(open.pop()),
            _ => {}
        }
        token.kind == TokenKind::Separator && open.last() == Some(&true)
    })
}

/// The `return [...]`s.
fn explicit_returns<'a>(function: &'a Function, input: &Input) -> impl Iterator<Item = &'a Call> {
    returns(function).filter(|call| {
        let word = input.source.text[call.span.range()].get(..6).unwrap_or_default();
        let is_last = || final_results(function).is_some_and(|(_, last)| std::ptr::eq(last, *call));
        word.eq_ignore_ascii_case("return") && !is_last()
    })
}

/// Where a formula gives an array or a list, if it does.
pub fn several_results(function: &Function, input: &Input) -> Result<Option<Span>, Error> {
    let array = len(function, input)?.and(final_results(function)).map(|(_, call)| call);
    Ok(array.or_else(|| explicit_returns(function, input).next()).map(|call| call.span))
}

/// A warning for each `return [...]` whose values a macro that gives one number would lose.
pub fn lost_results(function: &Function, input: &Input) -> Vec<Warning> {
    let warning = |call: &Call| {
        let is_lone = call.arguments.len() == 1;
        let help = match is_lone {
            true => "end the formula with the value itself, or use `expr_results!`",
            false => "end the formula with `[a, b]` to get an array, or use `expr_results!`",
        };
        let message = "this macro drops the values of `return [...]`, and gives NaN";
        let finding = Finding::new(DiagnosticKind::Type, call.span, message).help(help);
        // Scripts written for ExprTk leave early in this way, and must keep building.
        Warning {
            kind: "LostResults".into(),
            message: input.source.error(finding),
            is_mild: is_lone,
        }
    };
    let is_lost = |call: &&Call| !call.arguments.is_empty() && !input.options.allows_lost_results;
    explicit_returns(function, input).filter(is_lost).map(warning).collect()
}
