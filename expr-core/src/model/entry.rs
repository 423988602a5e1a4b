//! The parts of a model's text: definitions, lines that are none, and what lies between.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;

use crate::Dialect;
use crate::builtins::is_reserved;
use crate::names::Names;
use crate::parse::check_name;
use crate::report::{DiagnosticKind, Finding, Span};
use crate::settings::Settings;
use crate::syntax::{Bracket, Flaw, Lexer, Operator, Token, TokenKind, narrow, unquoted};

/// Whole lines of a model.
#[derive(Clone, Debug, Default)]
pub(super) struct Entry {
    pub(super) text: String,
    pub(super) content: Content,
    /// Whether a line after it would become a part of it.
    pub(super) is_unfinished: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) enum Content {
    /// Blank lines and comments.
    #[default]
    Nothing,
    /// Tokens that do not start as a definition does.
    Malformed(Span),
    Definition(Box<Definition>),
}

/// Its spans are in the text of its entry.
#[derive(Clone, Debug)]
pub(super) struct Definition {
    pub(super) name: Span,
    /// Only a function has them.
    pub(super) parameters: Option<Names>,
    pub(super) body: Span,
    /// What is wrong with the name or the parameters.
    pub(super) fault: Option<Box<Finding>>,
}

impl Entry {
    /// `tokens` reaches from the first token of `text` to the last.
    pub(super) fn new(text: &str, tokens: Span, settings: &Settings) -> Self {
        let content = match Definition::read(text, tokens, settings) {
            Some(definition) => Content::Definition(Box::new(definition)),
            None => Content::Malformed(tokens),
        };
        Self { text: text.into(), content, is_unfinished: false }
    }

    pub(super) fn blank(text: &str) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    pub(super) fn definition(&self) -> Option<&Definition> {
        if let Content::Definition(definition) = &self.content { Some(definition) } else { None }
    }

    /// The name that it defines.
    pub(super) fn name(&self) -> Option<Cow<'_, str>> {
        self.definition().map(|definition| plain_name(&self.text[definition.name.range()]))
    }

    /// What is wrong before its body, if anything.
    pub(super) fn fault(&self, settings: &Settings) -> Option<Finding> {
        match &self.content {
            Content::Nothing => None,
            Content::Definition(definition) => definition.fault.as_deref().cloned(),
            Content::Malformed(span) => Some(self.malformation(*span, settings)),
        }
    }

    fn malformation(&self, tokens: Span, settings: &Settings) -> Finding {
        let lexer = Lexer::new(&self.text[..tokens.end as usize], settings);
        let first = lexer.token_at(tokens.start);
        let second = lexer.token_at(first.span.end);
        let flawed =
            [first, second].into_iter().find(|it| matches!(it.kind, TokenKind::Invalid(_)));
        let stray = flawed.and_then(|it| Some((it, self.text[it.span.range()].chars().next()?)));
        let help = match (stray, first.kind) {
            (Some((_, '\'' | '’' | '′')), TokenKind::Name) => {
                "a name cannot have a prime; call a rate `d_x`, or put the name in backticks"
            }
            (Some((token, c)), _) if token.kind == TokenKind::Invalid(Flaw::Stray) => {
                let message =
                    format!("unexpected character `{}` (U+{:04X})", c.escape_debug(), u32::from(c));
                return Finding::new(DiagnosticKind::Lexical, token.span, message);
            }
            (Some((token, _)), _) if token.kind == TokenKind::Invalid(Flaw::OpenComment) => {
                "this comment is never closed; end it with `*/`"
            }
            (_, TokenKind::Operator(_) | TokenKind::Question | TokenKind::Colon) => {
                "to go on with the definition above, put this operator at the end of its line"
            }
            _ => "write `name = formula` or `name(p, q) = formula`, or start a comment with `#`",
        };
        Finding::new(DiagnosticKind::Syntax, tokens, "this line is not a definition").help(help)
    }

    /// Puts text before its own.
    pub(super) fn prepend(&mut self, text: &str) {
        self.text.insert_str(0, text);
        let shift = |span: &mut Span| {
            *span = Span::new(span.start + text.len() as u32, span.end + text.len() as u32);
        };
        if let Content::Definition(definition) = &mut self.content {
            shift(&mut definition.name);
            shift(&mut definition.body);
        }
    }
}

impl Definition {
    /// `name ("(" names ")")? ("=" | ":=") body`
    pub(super) fn read(text: &str, tokens: Span, settings: &Settings) -> Option<Self> {
        let lexer = Lexer::new(&text[..tokens.end as usize], settings);
        let after = |token: Token| lexer.token_at(token.span.end);
        let is_word = |token: &Token| {
            token.kind == TokenKind::Name
                || text[token.span.range()].starts_with(|c: char| c.is_ascii_alphabetic())
        };
        let invalid = |span: Span| {
            let finding = check_name(&text[span.range()], settings.dialect, false).err()?;
            Some(Finding { span: Some(span), ..finding })
        };
        let name = Some(lexer.token_at(tokens.start)).filter(is_word)?;
        let (mut next, mut parameters, mut fault) = (after(name), None, invalid(name.span));
        if next.kind == TokenKind::Open(Bracket::Round) {
            let parameters: &mut Names = parameters.insert(Names::default());
            next = after(next);
            while next.kind != TokenKind::Close(Bracket::Round) {
                let span = Some(next).filter(is_word)?.span;
                let parameter = plain_name(&text[span.range()]);
                fault = fault.or_else(|| invalid(span));
                if parameters.find(&parameter).is_some() {
                    let message = format!("`{parameter}` is listed twice");
                    fault.get_or_insert(Finding::new(DiagnosticKind::InvalidName, span, message));
                } else {
                    parameters.push(&parameter);
                }
                next = after(next);
                match next.kind {
                    TokenKind::Separator => next = after(next),
                    TokenKind::Close(Bracket::Round) => {}
                    _ => return None,
                }
            }
            next = after(next);
        }
        let defines = match next.kind {
            TokenKind::Operator(Operator::Assign) => true,
            TokenKind::Operator(Operator::Eq) => text[next.span.range()].chars().count() == 1,
            _ => false,
        };
        let body = Span::new(after(next).span.start, tokens.end);
        defines.then(|| Self { name: name.span, parameters, body, fault: fault.map(Box::new) })
    }
}

/// The name that a token stands for: without backticks, or with the usual letters for full-width ones.
pub(super) fn plain_name(token: &str) -> Cow<'_, str> {
    if token.is_ascii() || token.starts_with('`') {
        Cow::Borrowed(unquoted(token))
    } else {
        Cow::Owned(token.chars().map(narrow).collect())
    }
}

/// Whether a token can only be a built-in function, whatever the model defines.
pub(super) fn is_builtin(token: &str, dialect: Dialect) -> bool {
    !token.starts_with('`') && is_reserved(token, dialect)
}

/// A name as a formula writes it: in backticks, unless it is one plain token.
pub(super) fn written_name<'a>(name: &'a str, settings: &Settings) -> Cow<'a, str> {
    let whole = Token { kind: TokenKind::Name, span: Span::new(0, name.len() as u32) };
    let is_plain = Lexer::new(name, settings).token_at(0) == whole
        && plain_name(name) == name
        && !is_builtin(name, settings.dialect);
    if is_plain { Cow::Borrowed(name) } else { Cow::Owned(format!("`{name}`")) }
}
