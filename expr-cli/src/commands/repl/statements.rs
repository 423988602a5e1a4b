//! Finding where an entry ends, and the statements in it that make variables.
//!
//! A `var` is local to its formula. For it to last, it is run as a formula of its own, whose result
//! the session keeps.

use exprforge::text::{Position, Token, TokenKind};

use crate::language::{Language, unquoted};
use crate::source::Snippet;

pub enum Piece<'a> {
    /// Any number of other statements.
    Code(Snippet<'a>),
    /// `var name ...`
    Declaration { name: &'a str, is_constant: bool, whole: Snippet<'a> },
    /// `name := value`
    Assignment { name: &'a str, value: Snippet<'a>, whole: Snippet<'a> },
}

/// Cuts an entry around its outermost declarations and assignments.
pub fn split<'a>(language: &Language, entry: Snippet<'a>) -> Vec<Piece<'a>> {
    let tokens = language.tokens(entry.text());
    let (mut pieces, mut code_start, mut at) = (Vec::new(), 0, 0);
    let code = |tokens: &[Token]| {
        let is_empty = tokens.iter().all(|token| token.symbol() == ";");
        (!is_empty).then(|| Piece::Code(covering(entry, tokens)))
    };
    while at < tokens.len() {
        let end = at + statement_length(entry.text(), &tokens[at..]);
        let statement = &tokens[at..end];
        // What follows a `return` must be able to be skipped, so it stays in the same formula.
        if statement.iter().any(|token| token.symbol() == "return") {
            break;
        }
        let has_semicolon = tokens.get(end).is_some_and(|next| next.symbol() == ";");
        let next = end + usize::from(has_semicolon);
        if let Some(piece) = binding(entry, statement) {
            pieces.extend(code(&tokens[code_start..at]));
            pieces.push(piece);
            code_start = next;
        }
        at = next;
    }
    pieces.extend(code(&tokens[code_start..]));
    pieces
}

fn covering<'a>(entry: Snippet<'a>, tokens: &[Token]) -> Snippet<'a> {
    entry.part(tokens[0].range().start..tokens[tokens.len() - 1].range().end)
}

fn binding<'a>(entry: Snippet<'a>, statement: &[Token]) -> Option<Piece<'a>> {
    let text = |token: &Token| entry.part(token.range()).text();
    let declaration = |name: &Token, is_constant: bool| {
        Some(Piece::Declaration {
            name: unquoted(text(name)),
            is_constant,
            whole: covering(entry, statement),
        })
    };
    match statement {
        [first, name, ..] if first.symbol() == "var" => declaration(name, false),
        [first, second, name, ..]
            if second.symbol() == "var" && text(first).eq_ignore_ascii_case("const") =>
        {
            declaration(name, true)
        }
        [name, operator, value @ ..]
            if (name.kind(), operator.symbol()) == (TokenKind::Name, ":=") && !value.is_empty() =>
        {
            let (value, whole) = (covering(entry, value), covering(entry, statement));
            Some(Piece::Assignment { name: unquoted(text(name)), value, whole })
        }
        _ => None,
    }
}

/// The number of tokens before the `;` of the first statement, or before the next statement where
/// the language lets the `;` be left out.
fn statement_length(text: &str, tokens: &[Token]) -> usize {
    let is_compound = matches!(tokens[0].symbol(), "for" | "if" | "switch" | "while");
    let mut depth = 0;
    for (at, token) in tokens.iter().enumerate() {
        let next = tokens.get(at + 1);
        let is_before_else = next.is_some_and(|next| next.symbol() == "else");
        if depth <= 0 && token.symbol() == ";" && !is_before_else {
            return at;
        }
        depth += nesting(token.symbol());
        let Some(next) = next.filter(|_| depth <= 0) else { continue };
        let is_after_block = token.symbol() == "}";
        let gap = &text[token.range().end..next.range().start];
        let is_after_line = Position::of(gap, gap.len()).line > 1 && !needs_more(&tokens[..=at]);
        let starts_statement = match next.symbol() {
            "var" => is_after_block || is_after_line,
            "for" | "if" | "repeat" | "return" | "switch" | "while" => is_after_line,
            _ if next.kind() == TokenKind::Name => {
                let is_assigned = tokens.get(at + 2).map(Token::symbol) == Some(":=");
                is_assigned && (is_after_line || is_after_block && is_compound)
            }
            _ => false,
        };
        if starts_statement {
            return at + 1;
        }
    }
    tokens.len()
}

/// Whether an entry goes on in the next line.
pub fn is_unfinished(language: &Language, text: &str) -> bool {
    let tokens = language.tokens(text);
    let depth: isize = tokens.iter().map(|token| nesting(token.symbol())).sum();
    !text.trim_start().starts_with(':') && (depth > 0 || depth == 0 && needs_more(&tokens))
}

fn nesting(symbol: &str) -> isize {
    match symbol {
        "(" | "[" | "{" | "repeat" => 1,
        ")" | "]" | "}" | "until" => -1,
        _ => 0,
    }
}

/// Whether the last token cannot end a statement.
fn needs_more(tokens: &[Token]) -> bool {
    tokens.last().is_some_and(|last| match last.symbol() {
        ")" => ends_with_header(tokens),
        "else" | "switch" | "until" | "/*" => true,
        "!" | "~" => false,
        _ => last.kind() == TokenKind::Operator,
    })
}

/// Whether the last bracket closes the head of a loop or an `if`, and not the call `if(c, a, b)`.
fn ends_with_header(tokens: &[Token]) -> bool {
    let mut depth = 0;
    for (at, token) in tokens.iter().enumerate().rev() {
        depth -= nesting(token.symbol());
        if depth == 1 && token.symbol() == "," {
            return false;
        }
        if depth == 0 {
            let before = tokens[..at].last().map(Token::symbol);
            return matches!(before, Some("for" | "if" | "while"));
        }
    }
    false
}
