//! The token form: spelling tokens out again, for the one lexer that reads every formula.

use expr_core::report;
use expr_core::syntax::TokenKind;
use proc_macro2::{Delimiter, Literal, Spacing, Span, TokenStream, TokenTree};
use syn::Lit;
use syn::ext::IdentExt;

/// The value and span of `tokens`, if they are one string literal.
pub fn lone_string(tokens: &[TokenTree]) -> Option<(String, Span)> {
    let [only] = tokens else { return None };
    let TokenTree::Literal(literal) = unwrapped(only) else { return None };
    Some((string_value(&literal)?, literal.span()))
}

fn string_value(literal: &Literal) -> Option<String> {
    match Lit::new(literal.clone()) {
        Lit::Str(string) if string.suffix().is_empty() => Some(string.value()),
        _ => None,
    }
}

/// The token inside the invisible brackets that `macro_rules!` puts around a fragment.
fn unwrapped(token: &TokenTree) -> TokenTree {
    if let TokenTree::Group(group) = token
        && group.delimiter() == Delimiter::None
    {
        let mut inside = group.stream().into_iter();
        if let (Some(only), None) = (inside.next(), inside.next()) {
            return unwrapped(&only);
        }
    }
    token.clone()
}

/// A token or a bracket in the text.
pub struct Spelt {
    /// Where it starts.
    pub start: u32,
    /// Where the user wrote it.
    pub span: Span,
    /// The token or the group that it starts, and where that ends.
    tree: Option<(TokenTree, u32)>,
}

/// The tokens that make up a part of the text, unless that starts or ends inside one.
pub fn exactly(spelt: &[Spelt], part: report::Span) -> Option<TokenStream> {
    let first = spelt.binary_search_by_key(&part.start, |token| token.start).ok()?;
    let (mut trees, mut reached) = (TokenStream::new(), part.start);
    for token in spelt[first..].iter().take_while(|token| token.start < part.end) {
        if token.start >= reached {
            let (tree, end) = token.tree.clone()?;
            trees.extend([tree]);
            reached = end;
        }
    }
    (reached == part.end).then_some(trees)
}

/// The text of the tokens, and where in it each one is.
pub fn spell(tokens: &[TokenTree]) -> (String, Vec<Spelt>) {
    let mut speller = Speller::default();
    tokens.iter().for_each(|token| speller.token(token));
    (speller.text, speller.starts)
}

/// What a token lets the next one touch.
#[derive(Clone, Copy, Default, PartialEq)]
enum Glue {
    /// An opening bracket, a `$`, a `.`, or the first part of an operator.
    #[default]
    Anything,
    /// A name or a number.
    Dot,
    Nothing,
}

#[derive(Default)]
struct Speller {
    text: String,
    starts: Vec<Spelt>,
    glue: Glue,
}

impl Speller {
    fn token(&mut self, token: &TokenTree) {
        let (first, tree) = (self.starts.len(), unwrapped(token));
        match &tree {
            TokenTree::Group(group) => {
                let (open, close) = match group.delimiter() {
                    // A fragment of `macro_rules!` is one operand, as it is in Rust.
                    Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Brace => ("{", "}"),
                };
                self.write(open, group.span_open(), Glue::Anything);
                group.stream().into_iter().for_each(|inner| self.token(&inner));
                self.glue = Glue::Anything;
                self.write(close, group.span_close(), Glue::Nothing);
            }
            TokenTree::Ident(ident) => {
                let name = ident.unraw().to_string();
                let is_name = TokenKind::of_word(&name) == TokenKind::Name;
                self.write(&name, ident.span(), if is_name { Glue::Dot } else { Glue::Nothing });
            }
            TokenTree::Punct(punct) => {
                let symbol = punct.as_char();
                let joins = punct.spacing() == Spacing::Joint || matches!(symbol, '.' | '$');
                let glue = if joins { Glue::Anything } else { Glue::Nothing };
                self.write(symbol.encode_utf8(&mut [0; 4]), punct.span(), glue);
            }
            TokenTree::Literal(literal) => match string_value(literal) {
                Some(value) => {
                    let escaped = value.replace('\\', r"\\").replace('\'', r"\'");
                    self.write(&format!("'{escaped}'"), literal.span(), Glue::Nothing);
                }
                None => self.write(&literal.to_string(), literal.span(), Glue::Dot),
            },
        }
        self.starts[first].tree = Some((tree, self.text.len() as u32));
    }

    fn write(&mut self, spelling: &str, span: Span, glue: Glue) {
        let is_glued = self.glue == Glue::Anything || self.glue == Glue::Dot && spelling == ".";
        match self.starts.last().map(|previous| gap(previous.span, span)) {
            Some(Gap::LineBreak) if spelling != "." => self.text.push('\n'),
            Some(Gap::Space) if !is_glued => self.text.push(' '),
            _ => {}
        }
        self.starts.push(Spelt { start: self.text.len() as u32, span, tree: None });
        self.text.push_str(spelling);
        self.glue = glue;
    }
}

enum Gap {
    None,
    Space,
    LineBreak,
}

/// What is between two tokens in the user's file. Line breaks decide the warning of a missing `;`.
fn gap(previous: Span, next: Span) -> Gap {
    if !proc_macro::is_available() {
        return Gap::Space;
    }
    let is_same_macro = || Hygiene::of(previous) == Hygiene::of(next);
    let (previous, next) = (previous.unwrap(), next.unwrap());
    let end = previous.end();
    let (line, next_line) = (end.line(), next.line());
    if line == next_line {
        // Tools that have no positions give every token the same one.
        let column = end.column();
        let touches = column == next.column() && column != previous.column();
        if touches { Gap::None } else { Gap::Space }
    } else if line < next_line && is_same_macro() {
        Gap::LineBreak
    } else {
        Gap::Space
    }
}

/// Tells tokens that a `macro_rules!` wrote from those that were passed to it, which see other variables.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hygiene(String);

impl Hygiene {
    /// Stable Rust cannot compare spans. But two that are moved to one place differ only in who wrote
    /// them, so they print alike just if that is the same. The text is never looked into.
    pub fn of(span: Span) -> Self {
        Self(format!("{:?}", span.located_at(Span::call_site())))
    }
}

/// Whether two tokens are known to be in different places.
pub fn differ_in_place(a: Span, b: Span) -> bool {
    let place = |span: Span| (span.unwrap().line(), span.unwrap().column());
    place(a) != place(b)
}
