//! The text of a formula, and the way back from its bytes to the user's tokens.

mod file;
mod tokens;

use expr_core::report::{self, Diagnostic, DiagnosticKind, Finding, Printable};
use proc_macro2::{Span, TokenStream, TokenTree};

use crate::error::{Error, Errors};

/// A formula.
pub struct Source {
    /// What the parser reads.
    pub text: String,
    origin: Origin,
}

enum Origin {
    String(Span),
    File(file::File),
    /// Where each token starts in the text.
    Tokens(Vec<(u32, Span)>),
}

impl Source {
    /// A formula that is one string literal, or else any tokens.
    pub fn inline(tokens: &[TokenTree]) -> Self {
        match tokens::lone_string(tokens) {
            Some((text, span)) => Self { text, origin: Origin::String(span) },
            None => {
                let (text, starts) = tokens::spell(tokens);
                Self { text, origin: Origin::Tokens(starts) }
            }
        }
    }

    /// A formula in the file that `tokens` name.
    pub fn from_file(tokens: &[TokenTree]) -> Result<Self, Error> {
        let (name, span) = tokens::lone_string(tokens).ok_or_else(|| {
            Error::about(tokens, "expected the path of a formula file, as a string literal")
        })?;
        let (text, file) = file::File::read(name, span)?;
        Ok(Self { text, origin: Origin::File(file) })
    }

    /// The file's name as the user gave it.
    pub fn file_name(&self) -> Option<&str> {
        match &self.origin {
            Origin::File(file) => Some(&file.name),
            _ => None,
        }
    }

    /// A statement that has Cargo rebuild when the file changes.
    pub fn dependency(&self) -> Option<TokenStream> {
        match &self.origin {
            Origin::File(file) => Some(file.dependency()),
            _ => None,
        }
    }

    /// The token that holds the byte at `offset`. A name resolves as though it were written there.
    pub fn span_at(&self, offset: u32) -> Span {
        match &self.origin {
            Origin::String(span) | Origin::File(file::File { span, .. }) => *span,
            Origin::Tokens(starts) => {
                let after = starts.partition_point(|(start, _)| *start <= offset);
                starts.get(after.saturating_sub(1)).map_or_else(Span::call_site, |(_, span)| *span)
            }
        }
    }

    /// What tells the name at `offset` from one that another macro spelt the same.
    pub fn hygiene_at(&self, offset: u32) -> Option<String> {
        matches!(self.origin, Origin::Tokens(_)).then(|| tokens::expansion(self.span_at(offset)))?
    }

    /// The findings of the parser.
    pub fn errors(&self, findings: Vec<Finding>) -> Errors {
        findings.into_iter().map(|finding| self.error(finding)).collect()
    }

    /// A finding of the parser. A span cannot point into a literal, so there the message does.
    pub fn error(&self, mut finding: Finding) -> Error {
        if matches!(finding.kind, DiagnosticKind::NestingLimit | DiagnosticKind::MemoryLimit) {
            // It names a setting of the run-time compiler.
            finding.help = None;
        }
        let whole = report::Span::new(0, self.text.len() as u32);
        let report::Span { start, end } = finding.span.unwrap_or(whole);
        let (first, last) = (self.span_at(start), self.span_at(end.saturating_sub(1).max(start)));
        if let Origin::Tokens(_) = self.origin {
            let error = Error::between(first, last, Printable(&finding.message).to_string());
            return match finding.help {
                Some(help) => error.help(&Printable(&help).to_string()),
                None => error,
            };
        }
        let diagnostic = Diagnostic::join(&self.text, vec![finding]).remove(0);
        match self.file_name() {
            Some(name) => Error::new(first, diagnostic.in_file(name).to_string()),
            None => Error::new(first, diagnostic.to_string()),
        }
    }
}
