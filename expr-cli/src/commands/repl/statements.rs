//! Finding where an entry ends, and the statements in it that make variables.
//!
//! A `var` is local to its formula. For it to last, it is run as a formula of its own, whose result
//! the session keeps.

use expr_core::report::is_line_break;
use expr_core::syntax::{Bracket, Flaw, Keyword, Operator, Token, TokenKind};

use crate::language::Language;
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
        let is_empty = tokens.iter().all(|token| token.kind == TokenKind::Semicolon);
        (!is_empty).then(|| Piece::Code(covering(entry, tokens)))
    };
    while at < tokens.len() {
        let end = at + statement_length(entry.text(), &tokens[at..]);
        let statement = &tokens[at..end];
        // What follows a `return` must be able to be skipped, so it stays in the same formula.
        if statement.iter().any(|token| token.kind == TokenKind::Keyword(Keyword::Return)) {
            break;
        }
        let has_semicolon = tokens.get(end).is_some_and(|next| next.kind == TokenKind::Semicolon);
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
    entry.part(tokens[0].span.to(tokens[tokens.len() - 1].span).range())
}

fn binding<'a>(entry: Snippet<'a>, statement: &[Token]) -> Option<Piece<'a>> {
    const VAR: TokenKind = TokenKind::Keyword(Keyword::Var);
    let text = |token: &Token| entry.part(token.span.range()).text();
    let declaration = |name: &Token, is_constant: bool| {
        Some(Piece::Declaration {
            name: text(name),
            is_constant,
            whole: covering(entry, statement),
        })
    };
    match statement {
        [first, name, ..] if first.kind == VAR => declaration(name, false),
        [first, second, name, ..]
            if second.kind == VAR && text(first).eq_ignore_ascii_case("const") =>
        {
            declaration(name, true)
        }
        [name, operator, value @ ..]
            if (name.kind, operator.kind)
                == (TokenKind::Name, TokenKind::Operator(Operator::Assign))
                && !value.is_empty() =>
        {
            let (value, whole) = (covering(entry, value), covering(entry, statement));
            Some(Piece::Assignment { name: text(name), value, whole })
        }
        _ => None,
    }
}

/// The number of tokens before the `;` of the first statement, or before the next statement where
/// the language lets the `;` be left out.
fn statement_length(text: &str, tokens: &[Token]) -> usize {
    use Keyword::{Else, For, If, Repeat, Return, Switch, Var, While};
    let is_compound = matches!(tokens[0].kind, TokenKind::Keyword(For | If | Switch | While));
    let mut depth = 0;
    for (at, token) in tokens.iter().enumerate() {
        let next = tokens.get(at + 1);
        let is_before_else = next.is_some_and(|next| next.kind == TokenKind::Keyword(Else));
        if depth <= 0 && token.kind == TokenKind::Semicolon && !is_before_else {
            return at;
        }
        depth += nesting(token.kind);
        let Some(next) = next.filter(|_| depth <= 0) else { continue };
        let is_after_block = token.kind == TokenKind::Close(Bracket::Curly);
        let is_after_line = text[token.span.range().end..next.span.range().start]
            .contains(is_line_break)
            && !needs_more(&tokens[..=at]);
        let starts_statement = match next.kind {
            TokenKind::Keyword(Var) => is_after_block || is_after_line,
            TokenKind::Keyword(For | If | Repeat | Return | Switch | While) => is_after_line,
            TokenKind::Name => {
                let is_assigned = tokens.get(at + 2).map(|token| token.kind)
                    == Some(TokenKind::Operator(Operator::Assign));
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
    let depth: isize = tokens.iter().map(|token| nesting(token.kind)).sum();
    !text.trim_start().starts_with(':') && (depth > 0 || depth == 0 && needs_more(&tokens))
}

fn nesting(kind: TokenKind) -> isize {
    match kind {
        TokenKind::Open(_) | TokenKind::Keyword(Keyword::Repeat) => 1,
        TokenKind::Close(_) | TokenKind::Keyword(Keyword::Until) => -1,
        _ => 0,
    }
}

/// Whether the last token cannot end a statement.
fn needs_more(tokens: &[Token]) -> bool {
    match tokens.last().map(|token| token.kind) {
        Some(TokenKind::Close(Bracket::Round)) => ends_with_header(tokens),
        Some(
            TokenKind::Operator(_)
            | TokenKind::Question
            | TokenKind::Colon
            | TokenKind::Keyword(Keyword::Else | Keyword::Switch | Keyword::Until)
            | TokenKind::Invalid(Flaw::OpenComment),
        ) => true,
        _ => false,
    }
}

/// Whether the last bracket closes the head of a loop or an `if`, and not the call `if(c, a, b)`.
fn ends_with_header(tokens: &[Token]) -> bool {
    use Keyword::{For, If, While};
    let mut depth = 0;
    for (at, token) in tokens.iter().enumerate().rev() {
        depth -= nesting(token.kind);
        if depth == 1 && token.kind == TokenKind::Separator {
            return false;
        }
        if depth == 0 {
            let before = tokens[..at].last().map(|token| token.kind);
            return matches!(before, Some(TokenKind::Keyword(For | If | While)));
        }
    }
    false
}
