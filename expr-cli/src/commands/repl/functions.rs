//! Telling the definition of a function from a formula.

use exprforge::text::{Builtin, Token, TokenKind};

use crate::definitions::Function;
use crate::language::{Language, unquoted};
use crate::source::Snippet;
use crate::variables::Variables;

/// The function, if the entry is `name(p, q) := formula`.
///
/// `=` does as well, unless the entry can be a comparison because the name is a variable or a built-in.
pub fn definition(
    language: &Language,
    variables: &Variables,
    entry: Snippet<'_>,
) -> Option<Function> {
    let tokens = language.tokens(entry.text());
    let text = |token: &Token| entry.part(token.range()).text();
    let name_of =
        |token: &Token| (token.kind() == TokenKind::Name).then(|| unquoted(text(token)).to_owned());
    let close = tokens.iter().position(|token| token.symbol() == ")")?;
    let ([name, open, listed @ ..], [_, operator, first, ..]) = tokens.split_at(close) else {
        return None;
    };
    let name = name_of(name).filter(|_| open.symbol() == "(")?;
    let parameter = |tokens: &[Token]| if let [only] = tokens { name_of(only) } else { None };
    let parameters = match listed {
        [] => Vec::new(),
        _ => listed.split(|token| token.symbol() == ",").map(parameter).collect::<Option<_>>()?,
    };
    let has_meaning = Builtin::find(&name, language.dialect).is_some()
        || variables.iter().any(|variable| variable.name.to_lowercase() == name.to_lowercase());
    let defines = operator.symbol() == ":=" || text(operator) == "=" && !has_meaning;
    let body =
        entry.start + first.range().start..entry.start + tokens[tokens.len() - 1].range().end;
    defines.then(|| Function { name, parameters, source: entry.source.clone(), body })
}
