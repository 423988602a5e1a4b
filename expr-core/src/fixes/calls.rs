//! Calls and lists that are bracketed or separated in another way.

use alloc::format;
use alloc::string::String;

use super::guess::Guess;
use super::names::lowered;
use super::template::Piece;
use super::tokens::{Index, OPEN, Tokens};
use crate::builtins::foreign::{self, Form};
use crate::builtins::{Builtin, Shape};
use crate::report::{Fix, Span};
use crate::settings::Feature;
use crate::syntax::{Bracket, Level, TokenKind, superscript};

/// The function that a name means, here or in another tool.
fn function_named(tokens: &Tokens<'_>, name: &str) -> Option<&'static Builtin> {
    let renamed =
        || foreign::translations(name, Form::Plain).find_map(|ours| tokens.function(ours));
    tokens.function(name).or_else(renamed).filter(|_| !tokens.is_defined(name))
}

/// `sin x`, `sin^2(x)`, `sin⁻¹ x`, `not x > 1`
pub(super) fn without_brackets(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let written = Some(tokens.text(at)).filter(|_| tokens.kind(at) == TokenKind::Name)?;
    let builtin = function_named(tokens, written)
        .filter(|_| !matches!(tokens.kind(at + 1), TokenKind::Open(_)))?;
    let name = if tokens.function(written).is_some() { written } else { builtin.names()[0] };
    let power = match tokens.kind(at + 1) {
        TokenKind::Superscript => Some(at + 1),
        _ if tokens.is(at + 1, "^ **") => {
            let first = at + 2 + Index::from(tokens.is(at + 2, "- −"));
            Some(tokens.partner(first).filter(|closer| *closer > first).unwrap_or(first))
        }
        _ => None,
    };
    let first = power.unwrap_or(at) + 1;
    if builtin.names()[0] == "exp" && tokens.is(at + 1, "^ **") && !tokens.starts_operand(first) {
        let last = tokens.operand_from(at + 2, Level::LooseSign)?;
        return tokens
            .rewrite(Fix::NOTHING, (at, last), "exp($1)", &[tokens.bare((at + 2, last))])
            .guess();
    }
    let last = match builtin.classes {
        [Feature::Logic] => tokens.operand_from(first, Level::Comparison)?,
        _ if matches!(builtin.shape, Shape::Numbers(1, 1)) => argument_from(tokens, first)?,
        _ => return None,
    };
    let argument = [tokens.bare((first, last))];
    let call =
        |name: &str| tokens.rewrite(Fix::NOTHING, (at, last), &format!("{name}($1)"), &argument);
    let Some(power) = power else { return call(name).guess() };
    let exponent = &tokens.source[tokens.spanning(at + 1, power).range()];
    let is_inverse = match tokens.kind(power) {
        TokenKind::Superscript => superscript(exponent) == -1.0,
        _ => exponent.replace('−', "-").trim_matches(['^', '*', ' ', '(', ')', '{', '}']) == "-1",
    };
    if is_inverse {
        let inverse = tokens.function(&format!("a{}", builtin.names()[0]))?.names()[0];
        return call(inverse).because(format!("the inverse function is `{inverse}`"));
    }
    call(name)
        .insert(tokens.span(last).end, exponent)
        .because(format!("write the power after the call, as in `{name}(x){exponent}`"))
}

/// The last token of an argument that may have no brackets, as in `sin 2x cos y` and `sin pi/2`.
fn argument_from(tokens: &Tokens<'_>, first: Index) -> Option<Index> {
    let is_function = |at: Index| {
        tokens.kind(at) == TokenKind::Name && function_named(tokens, tokens.text(at)).is_some()
    };
    let start =
        (first..tokens.len()).find(|at| !is_function(*at) || tokens.kind(at + 1) == OPEN)?;
    if matches!(tokens.kind(start), TokenKind::Open(_)) {
        return tokens.partner(start);
    }
    let last = tokens.factors_from(start, |next| {
        !is_function(next) && (tokens.touches(next) || tokens.kind(next) == TokenKind::Name)
    })?;
    let is_fraction = tokens.is(last + 1, "/")
        && tokens.touches(last + 1)
        && tokens.kind(last + 2) == TokenKind::Number;
    if is_fraction { tokens.operand_from(last + 2, Level::Power) } else { Some(last) }
}

/// `log_2(x)`, `log_{b} x`, `log₂ x`, `log3(x)`
pub(super) fn logarithm(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let word = tokens.text(at);
    let (stem, base, span) = lowered(tokens, at).or_else(|| {
        let (stem, rest) = word.split_at_checked(3)?;
        let is_based =
            rest.starts_with('_') || tokens.kind(at + 1) == OPEN && rest.parse::<u32>().is_ok();
        is_based.then(|| (stem, String::from(rest.trim_start_matches('_')), tokens.span(at)))
    })?;
    if !stem.eq_ignore_ascii_case("log") || base.contains(['$', '#']) || tokens.is_defined(word) {
        return None;
    }
    let first = tokens.index_of(span.end);
    let last = argument_from(tokens, first)?;
    let template = if matches!(&*base, "2" | "10") {
        format!("log{base}($1)")
    } else {
        format!("logn($1, {base})")
    };
    tokens
        .rewrite(Fix::NOTHING, (at, last), &template, &[tokens.bare((first, last))])
        .because("write `logn(x, base)`, `log2(x)` or `log10(x)`")
}

/// `(int) x`, `(double) x`, `x as f64`
pub(super) fn cast(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let help = "every number has one type; `trunc` makes it whole";
    if tokens.is(at, "as") && tokens.is(at + 1, "f64 f32") {
        return Fix::NOTHING
            .replace(Span::new(tokens.span(at - 1).end, tokens.span(at + 1).end), "")
            .because(help);
    }
    if !tokens.is(at, "int long double float")
        || !tokens.is(at - 1, "(")
        || !tokens.is(at + 1, ")")
        || tokens.opens_call(at - 1)
    {
        return None;
    }
    let operand: Piece = (at + 2, tokens.operand_from(at + 2, Level::Operand)?);
    let template = if tokens.is(at, "int long") { "trunc($1)" } else { "#1" };
    tokens
        .rewrite(Fix::NOTHING, (at - 1, operand.1), template, &[tokens.bare(operand)])
        .because(help)
}

/// `max(1; 2)`, `max(1, 2,)`, `{1, 2}`
pub(super) fn lists(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let is_separator = tokens.kind(at) == TokenKind::Separator;
    let opener = tokens.enclosing(Some(at).filter(|at| is_separator || tokens.is(*at, ";"))?)?;
    let (closer, separator) =
        (tokens.partner(opener)?, String::from(tokens.settings.list_separator));
    if is_separator && closer == at + 1 {
        return Fix::NOTHING.replace(tokens.span(at), "").because("remove the last separator");
    }
    if is_separator {
        let fix = Fix::NOTHING.replace(tokens.span(opener), "[").replace(tokens.span(closer), "]");
        // After an operand, they would be arguments.
        return fix
            .because("a vector goes in square brackets")
            .filter(|_| !tokens.ends_operand(opener - 1) && !tokens.opens_call(opener));
    }
    // Where `;` separates, a comma between digits is the decimal separator.
    let fix = tokens.inside(opener).fold(Fix::NOTHING, |fix, at| match tokens.text(at) {
        ";" => fix.replace(tokens.span(at), &*separator),
        "," if tokens.is_between_digits(at) => fix.replace(tokens.span(at), "."),
        _ => fix,
    });
    let is_list =
        tokens.kind(opener) != TokenKind::Open(Bracket::Curly) && !tokens.is(opener - 1, "for");
    fix.because(format!("the list separator is `{separator}`")).filter(|_| is_list)
}
