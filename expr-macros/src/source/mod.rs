//! The text of a formula, and the way back from its bytes to the user's tokens.

mod file;
mod tokens;

use expr_core::Dialect;
use expr_core::report::{self, Diagnostic, DiagnosticKind, Finding, Printable};
use proc_macro2::{Group, Span, TokenStream, TokenTree};

use crate::error::{Error, Errors};
pub use tokens::Hygiene;
use tokens::Spelt;

/// A formula.
pub struct Source {
    /// What the user wrote. For tokens it is their spelling, which messages quote.
    pub text: String,
    origin: Origin,
}

enum Origin {
    String(Span),
    File(file::File),
    Tokens(Vec<Spelt>),
    Edited { has_tokens: bool },
}

impl Source {
    fn new(text: String, origin: Origin) -> Self {
        Self { text, origin }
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
        let file = file::File::read(name, span)?;
        Ok(Self::new(file.contents.text().into(), Origin::File(file)))
    }

    /// A part of what the user wrote as Rust's tokens, if it is that.
    pub fn rust(&self, part: report::Span) -> Option<TokenStream> {
        if let Origin::Tokens(spelt) = &self.origin
            && let Some(tokens) = tokens::exactly(spelt, part)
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

    fn file(&self) -> Option<&file::File> {
        match &self.origin {
            Origin::File(file) => Some(file),
            _ => None,
        }
    }

    /// The file's name as the user gave it.
    pub fn file_name(&self) -> Option<&str> {
        self.file().map(|file| file.name.as_str())
    }

    /// A statement that has Cargo rebuild when the file changes.
    pub fn dependency(&self) -> Option<TokenStream> {
        self.file().map(file::File::dependency)
    }

    /// The warning that the file's encoding had to be guessed.
    pub fn encoding_warning(&self, dialect: Dialect) -> Option<Error> {
        self.file()?.contents.finding(dialect).map(|finding| self.error(finding))
    }

    /// The token that holds the byte at `offset` of what the user wrote. A name resolves as though
    /// it were written there.
    pub fn span_at(&self, offset: u32) -> Span {
        match &self.origin {
            Origin::String(span) | Origin::File(file::File { span, .. }) => *span,
            Origin::Edited { .. } => Span::call_site(),
            Origin::Tokens(spelt) => {
                let after = spelt.partition_point(|token| token.start <= offset);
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
        findings.into_iter().map(|finding| self.error(finding)).collect()
    }

    /// A finding. A span cannot point into a literal, so there the message does.
    pub fn error(&self, mut finding: Finding) -> Error {
        if matches!(finding.kind, DiagnosticKind::NestingLimit | DiagnosticKind::MemoryLimit) {
            // It names a setting of the run-time compiler.
            finding.help = None;
        }
        let whole = report::Span::new(0, self.text.len() as u32);
        let report::Span { start, end } = finding.span.unwrap_or(whole);
        let (first, last) = (self.span_at(start), self.span_at(end.saturating_sub(1).max(start)));
        if self.has_tokens() {
            let help = finding.help.iter().map(|help| format!("\nhelp: {}", Printable(help)));
            let fix = finding.fix().map(|fix| format!("\nfix: {}", fix.preview(&self.text)));
            let advice: String = help.chain(fix).collect();
            return Error::between(first, last, format!("{}{advice}", Printable(&finding.message)));
        }
        let diagnostic = Diagnostic::join(&self.text, vec![finding]).remove(0);
        match self.file_name() {
            Some(name) => Error::new(first, format!("{:#}", diagnostic.in_file(name))),
            None => Error::new(first, format!("{diagnostic:#}")),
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
