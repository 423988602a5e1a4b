//! The text of a formula, and the way back from its bytes to the user's tokens.

mod file;
mod tokens;

use std::rc::Rc;

use expr_core::Dialect;
use expr_core::collections::CollectVec;
use expr_core::report::{self, Diagnostic, DiagnosticKind, Finding, Printable};
use proc_macro2::{Group, Span, TokenStream, TokenTree};

use crate::error::{Error, Errors};
pub use file::File;
pub use tokens::Hygiene;
use tokens::Spelt;

/// A formula.
pub struct Source {
    /// What the user wrote. For tokens it is their spelling, which messages quote.
    pub text: String,
    /// Where the formula starts in the text. Before it is the model, if there is one.
    pub start: u32,
    model: Option<Rc<File>>,
    origin: Origin,
}

enum Origin {
    String(Span),
    File(File),
    Tokens(Vec<Spelt>),
    Edited { has_tokens: bool },
}

impl Source {
    fn new(text: String, origin: Origin) -> Self {
        Self { text, start: 0, model: None, origin }
    }

    /// No formula, for a function of a model.
    pub fn empty(span: Span) -> Self {
        Self::new(String::new(), Origin::String(span))
    }

    /// Puts the text of a model first, so that its lines keep their numbers.
    pub fn add_model(&mut self, file: Rc<File>) {
        self.text = format!("{}\n{}", file.contents.text(), self.text);
        self.start = file.contents.text().len() as u32 + 1;
        self.model = Some(file);
    }

    /// The model's file, if the byte at `offset` is in it.
    pub fn model_at(&self, offset: u32) -> Option<&File> {
        self.model.as_deref().filter(|_| offset < self.start)
    }

    /// A part of the text, counted from the start of the formula.
    fn in_formula(&self, part: report::Span) -> report::Span {
        report::Span::new(
            part.start.saturating_sub(self.start),
            part.end.saturating_sub(self.start),
        )
    }

    /// The formula after a fix, which is only tried and never expanded.
    pub fn edited(&self, text: &str) -> Self {
        Self::new(text.into(), Origin::Edited { has_tokens: self.has_tokens() })
    }

    /// A formula that is one string literal, or else any tokens.
    pub fn inline(tokens: &[TokenTree]) -> Self {
        match tokens::lone_string(tokens) {
            Some((text, span)) => Self::new(text, Origin::String(span)),
            None => {
                let (text, spelt) = tokens::spell(tokens);
                Self::new(text, Origin::Tokens(spelt))
            }
        }
    }

    /// A formula in the file that `tokens` name.
    pub fn from_file(tokens: &[TokenTree]) -> Result<Self, Error> {
        let (name, span) = tokens::lone_string(tokens).ok_or_else(|| {
            Error::about(tokens, "expected the path of a formula file, as a string literal")
        })?;
        let file = File::read(name, span)?;
        Ok(Self::new(file.contents.text().into(), Origin::File(file)))
    }

    /// A part of what the user wrote as Rust's tokens, if it is that.
    pub fn rust(&self, part: report::Span) -> Option<TokenStream> {
        if let Origin::Tokens(spelt) = &self.origin
            && let Some(tokens) = tokens::exactly(spelt, self.in_formula(part))
        {
            return Some(tokens);
        }
        Some(respanned(self.text[part.range()].parse().ok()?, self.span_at(part.start)))
    }

    /// Whether it is written as tokens, so that each name has a span of its own.
    pub fn has_tokens(&self) -> bool {
        matches!(self.origin, Origin::Tokens(_) | Origin::Edited { has_tokens: true })
    }

    /// Whether the text has spaces only where the user wrote some. Tools may not tell where that is.
    pub fn has_positions(&self) -> bool {
        let Origin::Tokens(spelt) = &self.origin else { return true };
        proc_macro::is_available()
            && spelt.windows(2).any(|pair| tokens::differ_in_place(pair[0].span, pair[1].span))
    }

    /// Whether the user wrote a name there as `r#name`.
    pub fn is_raw_name(&self, name: report::Span) -> bool {
        self.has_tokens() && self.rust(name).is_some_and(|name| name.to_string().starts_with("r#"))
    }

    fn file(&self) -> Option<&File> {
        match &self.origin {
            Origin::File(file) => Some(file),
            _ => None,
        }
    }

    /// The file's name as the user gave it.
    pub fn file_name(&self) -> Option<&str> {
        self.model.as_deref().or(self.file()).map(|file| file.name.as_str())
    }

    /// A statement that has Cargo rebuild when the file changes.
    pub fn dependency(&self) -> Option<TokenStream> {
        self.model
            .as_deref()
            .into_iter()
            .chain(self.file())
            .map(File::dependency)
            .reduce(|a, b| quote::quote!(#a #b))
    }

    /// The warning that the file's encoding had to be guessed.
    pub fn encoding_warning(&self, dialect: Dialect) -> Option<Error> {
        let file = self.model.as_deref().or(self.file())?;
        file.contents.finding(dialect).map(|finding| file.error(finding))
    }

    /// The token that holds the byte at `offset` of what the user wrote. A name resolves as though
    /// it were written there.
    pub fn span_at(&self, offset: u32) -> Span {
        match &self.origin {
            _ if let Some(model) = self.model_at(offset) => model.span,
            Origin::String(span) | Origin::File(File { span, .. }) => *span,
            Origin::Edited { .. } => Span::call_site(),
            Origin::Tokens(spelt) => {
                let after = spelt.partition_point(|token| token.start <= offset - self.start);
                spelt.get(after.saturating_sub(1)).map_or_else(Span::call_site, |token| token.span)
            }
        }
    }

    /// What tells the name there from one that another macro spelt the same.
    pub fn hygiene_of(&self, name: report::Span) -> Hygiene {
        self.hygiene(self.span_at(name.start))
    }

    /// The same for one of the formula's tokens.
    pub fn hygiene(&self, token: Span) -> Hygiene {
        if matches!(self.origin, Origin::Tokens(_)) {
            Hygiene::of(token)
        } else {
            Hygiene::default()
        }
    }

    /// Whether one macro wrote all the tokens.
    pub fn has_one_author(&self) -> bool {
        let Origin::Tokens(spelt) = &self.origin else { return true };
        spelt.windows(2).all(|pair| Hygiene::of(pair[0].span) == Hygiene::of(pair[1].span))
    }

    /// The findings of the parser.
    pub fn errors(&self, findings: Vec<Finding>) -> Errors {
        findings.into_iter().map(|finding| self.error(finding)).collect_vec()
    }

    /// A finding. A span cannot point into a literal, so there the message does.
    pub fn error(&self, mut finding: Finding) -> Error {
        if matches!(finding.kind, DiagnosticKind::NestingLimit | DiagnosticKind::MemoryLimit) {
            // It names a setting of the run-time compiler.
            finding.help = None;
        }
        let whole = report::Span::new(self.start, self.text.len() as u32);
        let span @ report::Span { start, end } = finding.span.unwrap_or(whole);
        if let Some(model) = self.model_at(start) {
            finding.span = Some(report::Span::new(start, end.min(self.start - 1).max(start)));
            return model.error(finding);
        }
        let (first, last) = (self.span_at(start), self.span_at(end.saturating_sub(1).max(start)));
        let formula = &self.text[whole.range()];
        finding.span = finding.span.map(|_| self.in_formula(span));
        match &self.origin {
            Origin::File(file) => file.error(finding),
            _ if self.has_tokens() => {
                let help = finding.help.iter().map(|help| format!("\nhelp: {}", Printable(help)));
                let fix = finding.fix().map(|fix| format!("\nfix: {}", fix.preview(formula)));
                let advice: String = help.chain(fix).collect();
                Error::between(first, last, format!("{}{advice}", Printable(&finding.message)))
            }
            _ => Error::new(
                first,
                format!("{:#}", Diagnostic::join(formula, vec![finding]).remove(0)),
            ),
        }
    }
}

fn respanned(tokens: TokenStream, span: Span) -> TokenStream {
    let moved = |mut token: TokenTree| {
        if let TokenTree::Group(group) = &token {
            token = Group::new(group.delimiter(), respanned(group.stream(), span)).into();
        }
        token.set_span(span);
        token
    };
    tokens.into_iter().map(moved).collect()
}
