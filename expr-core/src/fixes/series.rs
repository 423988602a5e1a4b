//! Sums and products over a range, as other tools write them.

use alloc::format;

use super::guess::Guess;
use super::template::Piece;
use super::tokens::{Index, OPEN, Tokens};
use crate::report::Fix;
use crate::syntax::TokenKind;

/// `Sum(k**2, (k, 1, 4))`, `Sum[k^2, {k, 1, 4}]`, `sum(k^2, k, 1, 4)`, `sum(k^2, k = 1..4)`, at the
/// function's name or anywhere in its brackets.
pub(super) fn with_limits(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    const MOST_LEVELS: usize = 8;
    let outer = core::iter::successors(tokens.enclosing(at), |opener| tokens.enclosing(*opener));
    [at + 1].into_iter().chain(outer.take(MOST_LEVELS)).find_map(|opener| series(tokens, opener))
}

fn series(tokens: &Tokens<'_>, opener: Index) -> Option<Guess> {
    let function = match opener - 1 {
        name if tokens.is(name, "sum summation symsum sympy.sum sp.sum") => "sum",
        name if tokens.is(name, "mul prod product symprod sympy.product sp.product") => "mul",
        _ => return None,
    };
    let items = tokens.items(opener).filter(|_| !tokens.is_defined(tokens.text(opener - 1)))?;
    let [body, variable, first, last] = match items[..] {
        [body, variable, first, last] => [body, variable, first, last],
        [body, limits] => {
            let [variable, first, last] = limits_in(tokens, limits)?;
            [body, variable, first, last]
        }
        _ => return None,
    };
    let name = tokens.text(variable.0);
    let is_name = variable.0 == variable.1 && tokens.kind(variable.0) == TokenKind::Name;
    // Four numbers are a valid sum, unless the second is unknown and stands in the first.
    let is_series = items.len() == 2
        || !tokens.is_defined(name) && (body.0..=body.1).any(|at| tokens.text(at) == name);
    let (whole, template) =
        ((opener - 1, tokens.partner(opener)?), format!("{function}($1 for $2 in $3..=$4)"));
    tokens
        .rewrite(Fix::NOTHING, whole, &template, &[body, variable, first, last])
        .because(format!("write `{function}(term for {name} in first..=last)`"))
        .filter(|_| is_name && is_series)
}

/// The variable and both ends, from `(k, 1, 4)`, `{k, 1, 4}` or `k = 1..4`.
fn limits_in(tokens: &Tokens<'_>, (start, end): Piece) -> Option<[Piece; 3]> {
    if tokens.is(start, "( {") && tokens.partner(start) == Some(end) {
        return tokens.items(start)?.try_into().ok();
    }
    let dots =
        (start + 3..end).find(|at| tokens.is(*at, "..")).filter(|_| tokens.is(start + 1, "="))?;
    Some([(start, start), (start + 2, dots - 1), (dots + 1, end)])
}

/// `for k in range(1, 5)`, at `range` or at the bracket after its arguments.
pub(super) fn python_range(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let name = tokens.partner(at).filter(|opener| *opener < at).map_or(at, |opener| opener - 1);
    let is_range =
        tokens.is(name - 1, "in") && tokens.is(name, "range") && tokens.kind(name + 1) == OPEN;
    let ends = tokens.items(name + 1).filter(|_| is_range && !tokens.is_defined("range"))?;
    let template = *["0..$1", "$1..$2"].get(ends.len().checked_sub(1)?)?;
    tokens
        .rewrite(Fix::NOTHING, (name, tokens.partner(name + 1)?), template, &ends)
        .because("write a range as `first..end`")
}
