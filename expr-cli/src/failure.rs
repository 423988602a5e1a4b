//! What went wrong, where, and the exit status for it.

use std::fmt::Display;
use std::io;
use std::ops::Range;

use exprforge::text::{Excerpt, Position};
use exprforge::{Diagnostic, DiagnosticKind, EvalError, Fix};

use crate::arguments::with_limit_options;
use crate::source::{Snippet, Source};

/// The exit status.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// Whoever read the output has seen enough, which is no error.
    OutputClosed = 0,
    Io = 1,
    Usage = 2,
    Compile = 3,
    Evaluation = 4,
}

/// One error or warning.
#[derive(Default)]
pub struct Problem {
    /// The library's name for the class.
    pub kind: Option<String>,
    pub message: String,
    pub file: Option<String>,
    pub position: Option<Position>,
    /// Lines to show under the message, such as the formula with a caret.
    pub detail: String,
    pub help: Vec<String>,
    pub correction: Option<Correction>,
}

/// What a fix makes of a source.
pub struct Correction {
    /// The lines that change, for a terminal.
    pub preview: String,
    /// The whole source.
    pub text: String,
}

impl Correction {
    fn new(fix: &Fix, snippet: Snippet<'_>) -> Self {
        let mut text = snippet.source.text.clone();
        let range = snippet.start..snippet.start + snippet.text().len();
        text.replace_range(range, &fix.apply(snippet.text()));
        Self { preview: fix.preview(snippet.text()), text }
    }
}

impl Problem {
    pub fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), ..Self::default() }
    }

    fn within(message: &str, definition: Option<&str>) -> Self {
        Self::new(
            definition.map_or_else(|| message.into(), |name| format!("{message} (in `{name}`)")),
        )
    }

    pub fn of_diagnostic(diagnostic: &Diagnostic, snippet: Snippet<'_>) -> Self {
        let problem = Self {
            kind: Some(format!("{:?}", diagnostic.kind())),
            help: diagnostic.help().map(with_limit_options).into_iter().collect(),
            correction: diagnostic.fix().map(|fix| Correction::new(fix, snippet)),
            ..Self::within(diagnostic.message(), diagnostic.definition())
        };
        match diagnostic.kind() {
            DiagnosticKind::SourceLimit | DiagnosticKind::JitUnavailable => {
                let file = snippet.source.file.clone();
                let detail = file.as_ref().map(|file| format!(" --> {file}")).unwrap_or_default();
                Self { file, detail, ..problem }
            }
            _ => problem.at(snippet, diagnostic.range()),
        }
    }

    /// The warning that the encoding of a source is a guess.
    pub fn of_encoding(source: &Source) -> Option<Self> {
        source.warning.as_ref().map(|warning| Self::of_diagnostic(warning, source.whole()))
    }

    pub fn of_evaluation(error: &EvalError, snippet: Snippet<'_>) -> Self {
        let message = with_limit_options(&error.message().to_string());
        let kind = Some(format!("{:?}", error.kind()));
        let problem = Self { kind, ..Self::within(&message, error.definition()) };
        match error.range() {
            Some(range) => problem.at(snippet, range),
            None => problem,
        }
    }

    pub fn at(self, snippet: Snippet<'_>, range: Range<usize>) -> Self {
        let (source, start) = (snippet.source, snippet.start + range.start);
        let excerpt = Excerpt::of(&source.text, start..start + range.len());
        Self {
            file: source.file.clone(),
            position: Some(Position::of(&source.text, start)),
            detail: source.file.as_ref().map_or(excerpt, |file| excerpt.in_file(file)).to_string(),
            ..self
        }
    }
}

/// Why the command, or one entry of the REPL, stops.
pub struct Failure {
    pub status: Status,
    /// Those that are yet to be reported.
    pub problems: Vec<Problem>,
    /// Those of a failed compilation.
    pub warnings: Vec<Problem>,
}

impl Failure {
    pub fn new(status: Status, problem: Problem) -> Self {
        Self { problems: vec![problem], ..Self::silent(status) }
    }

    pub fn silent(status: Status) -> Self {
        Self { status, problems: Vec::new(), warnings: Vec::new() }
    }

    pub fn usage(message: impl Display) -> Self {
        Self::new(Status::Usage, Problem::new(message))
    }

    pub fn of_input(name: &str, reason: impl Display) -> Self {
        Self::new(Status::Io, Problem::new(format!("cannot read {name}: {reason}")))
    }

    pub fn of_output(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            return Self::silent(Status::OutputClosed);
        }
        Self::new(Status::Io, Problem::new(format!("cannot write the output: {error}")))
    }

    /// Adds advice after the last problem.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        if let Some(problem) = self.problems.last_mut() {
            problem.help.push(help.into());
        }
        self
    }
}

/// clap quotes arguments as they are, so its text goes through the same filter as every other.
impl From<clap::Error> for Failure {
    fn from(error: clap::Error) -> Self {
        let text = error.render().to_string();
        let text = text.strip_prefix("error: ").unwrap_or(&text);
        let (message, detail) = text.split_once('\n').unwrap_or((text, ""));
        let failure =
            Self::new(Status::Usage, Problem { detail: detail.into(), ..Problem::new(message) });
        if error.kind() == clap::error::ErrorKind::InvalidSubcommand {
            return failure.help("to evaluate a formula, write `exprforge eval FORMULA`");
        }
        failure
    }
}
