//! Statements in the habits of other languages, and what is left over from pasting.

use alloc::format;
use alloc::string::String;

use super::guess::Guess;
use super::tokens::{Index, OPEN, Tokens};
use crate::report::{Fix, Span};
use crate::syntax::{Level, TokenKind};

/// `f(x) = …`, `def f(x): return …`, `lambda x: …`, `@(x) …`, `x -> …`
pub(super) fn function_header(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let after_names = |first: Index| {
        (first..).find(|at| !matches!(tokens.kind(*at), TokenKind::Name | TokenKind::Separator))
    };
    let parameters = |opener: Index| {
        after_names(opener + 1)
            .filter(|end| tokens.kind(opener) == OPEN && tokens.partner(opener) == Some(*end))
    };
    let is_arrow =
        |at: Index| tokens.is(at, "-") && tokens.is(at + 1, ">") && tokens.touches(at + 1);
    let (first, last) = if is_arrow(at) {
        let first = tokens.partner(at - 1).unwrap_or(at - 1);
        (
            Some(first).filter(|_| {
                tokens.kind(at - 1) == TokenKind::Name || parameters(first).is_some()
            })?,
            at + 1,
        )
    } else if tokens.is(at, "@") {
        (at, parameters(at + 1)?)
    } else if tokens.is(at, "lambda") {
        (at, after_names(at + 1).filter(|colon| tokens.is(*colon, ":"))?)
    } else {
        let name = at + Index::from(tokens.is(at, "def function"));
        let is_new =
            tokens.kind(name) == TokenKind::Name && tokens.function(tokens.text(name)).is_none();
        let sign =
            Some(parameters(name + 1)? + 1).filter(|sign| is_new && tokens.is(*sign, "= := :"))?;
        (at, sign + Index::from(tokens.is(sign + 1, "return")))
    };
    // With more statements, the function is probably called.
    let is_whole = first == 0 && !(last..tokens.len() - 1).any(|at| tokens.is(at, ";"));
    let help =
        "a formula is only the body of a function; a `Model` can define functions and call them";
    if first == 0 && !is_whole && !is_arrow(at) && tokens.is(last, "= :=") {
        return Guess::advice(help).filter(|_| !tokens.is_defined(tokens.text(at)));
    }
    Fix::NOTHING.replace(tokens.with_blanks(first, last), "").because(help).filter(|_| is_whole)
}

/// `let a = 1`, `double a = 1`, `const a = 1`, `var a = 1`
pub(super) fn typed_declaration(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    const TYPES: &str = "let mut const double float int long auto real local val dim";
    if tokens.is(at, "=") {
        let name = tokens.partner(at - 1).unwrap_or(at) - 1;
        return Fix::NOTHING
            .replace(tokens.span(at), ":=")
            .guess()
            .filter(|_| tokens.is(name - 1, "var"));
    }
    let name = (at..)
        .find(|at| !tokens.is(*at, TYPES))
        .filter(|name| *name > at && tokens.starts_statement(at))?;
    if tokens.kind(name) != TokenKind::Name || !tokens.is(name + 1, "= :=") {
        return None;
    }
    let fix = Fix::NOTHING
        .replace(tokens.spanning(at, name - 1), "var")
        .replace(tokens.span(name + 1), ":=");
    ended_before(tokens, at, fix).because("declare a variable as in `var a := 1`")
}

/// `a = 1`, `a := 1` and `a <- 1`, at the first mention of `a`.
pub(super) fn declaration(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let name = tokens.text(at);
    let is_arrow = tokens.is(at + 1, "<") && tokens.is(at + 2, "-") && tokens.touches(at + 2);
    let is_set = tokens.kind(at) == TokenKind::Name
        && tokens.starts_statement(at)
        && (is_arrow || tokens.is(at + 1, "= :="));
    if !is_set || tokens.is_defined(name) || (0..at).any(|earlier| tokens.text(earlier) == name) {
        return None;
    }
    let sign = tokens.spanning(at + 1, at + 1 + Index::from(is_arrow));
    let fix = Fix::NOTHING.replace(tokens.span(at), format!("var {name}")).replace(sign, ":=");
    ended_before(tokens, at, fix).because(format!("declare it first, as in `var {name} := 1`"))
}

/// Adds the `;` before a statement that only a line break sets off.
fn ended_before(tokens: &Tokens<'_>, at: Index, fix: Fix) -> Fix {
    if tokens.ends_operand(at - 1) { fix.insert(tokens.span(at - 1).end, ";") } else { fix }
}

/// `a if c else b`, `if c then a else b`, `if c: a`, `if c { a }`, `elif`
pub(super) fn conditional(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let is_inline = |colon: Index| tokens.is(colon, ":") && !tokens.starts_line(colon + 1);
    if tokens.is(at, "else") && is_inline(at + 1) {
        return Fix::NOTHING.replace(tokens.span(at + 1), "").because("no `:` follows `else`");
    }
    if tokens.is(at, "then :")
        && tokens.is(at - 1, ")")
        && !tokens.ends_operand(at - 1)
        && !tokens.starts_line(at + 1)
    {
        return Fix::NOTHING
            .replace(tokens.with_blanks(at, at), "")
            .because("the branch directly follows the condition");
    }
    if tokens.is(at, "if") && tokens.ends_operand(at - 1) && !tokens.starts_line(at) {
        let first = tokens.operand_to(at - 1, Level::Or)?;
        let last =
            tokens.operand_from(at + 1, Level::Or).filter(|last| tokens.is(last + 1, "else"))?;
        let operands = [(first, at - 1), (at + 1, last)];
        return tokens
            .rewrite(Fix::NOTHING, (first, last + 1), "$2 ? $1 :", &operands)
            .because("write `condition ? a : b`");
    }
    let keyword = Some(if tokens.is(at, "if while") { tokens.text(at) } else { "else if" })
        .filter(|_| tokens.is(at, "if while elif elseif elsif"))?;
    let end = tokens
        .inside(at)
        .find(|end| tokens.is(*end, "then : { ; else"))
        .filter(|end| *end > at + 1);
    let is_mark = |end: &Index| {
        is_inline(*end)
            || tokens.is(*end, "{")
            || tokens.is(*end, "then") && !tokens.starts_line(end + 1)
    };
    let help = format!("write `{keyword} (condition)`");
    let Some(end) = end.filter(is_mark) else {
        return Fix::NOTHING
            .replace(tokens.span(at), keyword)
            .because(help)
            .filter(|_| keyword != tokens.text(at));
    };
    let last = if tokens.is(end, "{") { end - 1 } else { end };
    tokens
        .rewrite(
            Fix::NOTHING,
            (at, last),
            &format!("{keyword} ($1)"),
            &[tokens.bare((at + 1, end - 1))],
        )
        .because(help)
}

/// `i++`, where its value is not used.
pub(super) fn increment(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let sign = tokens.text(at);
    let is_doubled = tokens.is(at, "+ -") && tokens.text(at - 1) == sign && tokens.touches(at);
    let first = tokens.operand_to(at - 2, Level::Operand).filter(|_| is_doubled)?;
    Fix::NOTHING
        .replace(tokens.spanning(at - 1, at), format!(" {sign}= 1"))
        .guess()
        .filter(|_| tokens.starts_statement(first) || tokens.is(first - 1, ") else"))
}

/// `=x + 1`, `x + 1 =`, `x + 1 = ?`, `return x`, `TRUE()`, `a := 1, a + 1`
pub(super) fn leftovers(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let last = tokens.len() - 1;
    if tokens.is(at, "=") && at > 0 && (at == last || at + 1 == last && tokens.is(last, "?")) {
        return Fix::NOTHING
            .replace(Span::new(tokens.span(at - 1).end, tokens.span(last).end), "")
            .because("remove the `=`");
    }
    if tokens.is(at, "true false") && tokens.is(at + 1, "(") && tokens.is(at + 2, ")") {
        return Fix::NOTHING
            .replace(tokens.spanning(at + 1, at + 2), "")
            .because("it needs no brackets");
    }
    if tokens.is(at, ",")
        && tokens.enclosing(at).is_none()
        && (0..at).any(|at| tokens.is(at, "= :="))
    {
        return Fix::NOTHING.replace(tokens.span(at), ";").because("`;` separates statements");
    }
    if at == last
        && tokens.is(at, "end endif fi")
        && !(0..at).any(|at| tokens.is(at, ";"))
        && tokens.is(0, "if")
    {
        return Fix::NOTHING
            .replace(Span::new(tokens.span(at - 1).end, tokens.span(at).end), "")
            .because("no word ends an `if`");
    }
    let is_last_statement =
        || tokens.enclosing(at).is_none() && !(at..last).any(|at| tokens.is(at, ";"));
    if tokens.is(at, "return")
        && !tokens.is(at + 1, "[")
        && (at == 0 || tokens.is(at - 1, ";"))
        && is_last_statement()
    {
        return Fix::NOTHING
            .replace(tokens.with_blanks(at, at), "")
            .because("the last statement is the result, without `return`");
    }
    Fix::NOTHING
        .replace(tokens.with_blanks(at, at), "")
        .guess()
        .filter(|_| at == 0 && tokens.is(at, "="))
}

/// `"abc"`, `“abc”`
pub(super) fn quotes(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let opener = Some(tokens.span(at)).filter(|_| tokens.is(at, "\" “ ” „"))?;
    let rest = &tokens.source[opener.end as usize..];
    let (len, quote) =
        rest.match_indices(['"', '“', '”']).find(|(len, _)| !rest[..*len].ends_with('\\'))?;
    let span = Span::new(opener.start, opener.end + (len + quote.len()) as u32);
    Fix::NOTHING
        .replace(span, format!("'{}'", rest[..len].replace("\\'", "'").replace('\'', "\\'")))
        .guess()
}

/// Brackets that are missing or too many at the end, and one of the wrong shape.
pub(super) fn brackets(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    match (tokens.kind(at), tokens.partner(at).map(|partner| tokens.kind(partner))) {
        (TokenKind::Open(_), None) => {
            let closer = |at: Index| match tokens.kind(at) {
                TokenKind::Open(bracket) if tokens.partner(at).is_none() => Some(bracket.pair().1),
                _ => None,
            };
            let closers: String = (0..tokens.len()).rev().filter_map(closer).collect();
            Fix::NOTHING.insert(tokens.span(tokens.len() - 1).end, closers).guess()
        }
        (TokenKind::Close(_), None) if at + 1 == tokens.len() => {
            Fix::NOTHING.replace(tokens.span(at), "").guess()
        }
        (TokenKind::Close(found), Some(TokenKind::Open(wanted))) if found != wanted => {
            Fix::NOTHING.replace(tokens.span(at), wanted.pair().1).guess()
        }
        _ => None,
    }
}
