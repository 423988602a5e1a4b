//! Errors and warnings of a compilation.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::{DiagnosticKind, Excerpt, Fix, Member, Origin, Position, Printable, Span};

/// A [`Diagnostic`] that is not yet joined to its source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// The class.
    pub kind: DiagnosticKind,
    /// Where it is, unless the formula's text is not at fault.
    pub span: Option<Span>,
    /// What is wrong.
    pub message: String,
    /// How to put it right.
    pub help: Option<String>,
    /// What the help offers.
    pub help_kind: HelpKind,
    /// The edits that put it right.
    pub remedy: Remedy,
}

/// What a finding's help offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HelpKind {
    /// A change of the text. A fix replaces it with its own explanation.
    Edit,
    /// A dialect that reads the text as it is. It stays beside a fix.
    OtherDialect,
}

/// What is known about the edits that put a finding right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// There are none.
    None,
    /// The parser's guess, which no user sees before it is tried.
    Proposed(Fix),
    /// The result compiles further.
    Confirmed(Fix),
}

impl Finding {
    /// A finding at `span`.
    pub fn new(kind: DiagnosticKind, span: Span, message: impl Into<String>) -> Self {
        Self { span: Some(span), ..Self::general(kind, message) }
    }

    /// A finding about the host's names or settings.
    pub fn general(kind: DiagnosticKind, message: impl Into<String>) -> Self {
        let (message, help_kind) = (message.into(), HelpKind::Edit);
        Self { kind, span: None, message, help: None, help_kind, remedy: Remedy::None }
    }

    /// Adds advice in words.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Adds advice that names a dialect which reads the text as it is.
    pub(crate) fn dialect_help(self, help: impl Into<String>) -> Self {
        Self { help_kind: HelpKind::OtherDialect, ..self.help(help) }
    }

    /// Adds edits that may put it right.
    pub(crate) fn propose(self, fix: impl Into<Option<Fix>>) -> Self {
        Self { remedy: fix.into().map_or(Remedy::None, Remedy::Proposed), ..self }
    }

    /// The edits that are known to help.
    pub fn fix(&self) -> Option<&Fix> {
        if let Remedy::Confirmed(fix) = &self.remedy { Some(fix) } else { None }
    }
}

/// One error or warning.
///
/// It displays as its message, the formula's line with a caret, and advice where there is any.
/// With `{:#}`, the corrected line follows.
#[derive(Clone, PartialEq, Eq)]
pub struct Diagnostic {
    finding: Finding,
    source: Arc<str>,
    member: Option<Member>,
    /// With the fix as it applies to the whole text of the model.
    origin: Option<Box<(Origin, Option<Fix>)>>,
}

impl Diagnostic {
    #[doc(hidden)]
    pub fn join(source: &str, findings: Vec<Finding>) -> Vec<Self> {
        if findings.is_empty() {
            return Vec::new();
        }
        let source: Arc<str> = source.into();
        findings
            .into_iter()
            .map(|finding| Self { finding, source: source.clone(), member: None, origin: None })
            .collect()
    }

    /// The same about one formula of a system, if it is about their joined `text`.
    #[doc(hidden)]
    pub fn within(mut self, text: &str, members: &[Span]) -> Self {
        let span = self.finding.span.filter(|_| *self.source == *text);
        if let Some((member, span)) = span.and_then(|span| Member::at(members, span)) {
            (self.source, self.member) = (text[member.bytes.range()].into(), Some(member));
            (self.finding.span, self.finding.remedy) = (Some(span), Remedy::None);
        }
        self
    }

    /// The same, where its source is one formula among `count`.
    pub(crate) fn in_formula(self, index: usize, count: usize) -> Self {
        Self { member: Some(Member::new(index, count)), ..self }
    }

    /// The same, where its source is the text of a definition or of a function.
    #[doc(hidden)]
    pub fn in_definition(mut self, origin: Origin) -> Self {
        let fix = self.finding.fix().map(|fix| fix.shifted(origin.offset as u32));
        self.origin = Some(Box::new((origin, fix)));
        self
    }

    /// The same about the part of its source at `bytes`. Only the whole source keeps the fix.
    pub(crate) fn narrowed(mut self, bytes: Span) -> Self {
        if bytes.range().len() == self.source.len() {
            return self;
        }
        let inner = |at: u32| at.clamp(bytes.start, bytes.end) - bytes.start;
        self.finding.span = self.finding.span.map(|it| Span::new(inner(it.start), inner(it.end)));
        (self.source, self.finding.remedy) = (self.source[bytes.range()].into(), Remedy::None);
        self
    }

    /// The definition of a model, or the function written as a formula, that it is in. Its range,
    /// line, column and fix are then those in the model's text, or in the function's body.
    pub fn definition(&self) -> Option<&str> {
        self.origin.as_ref()?.0.name.as_deref()
    }

    fn lines_before(&self) -> usize {
        self.origin.as_ref().map_or(0, |it| it.0.lines)
    }

    fn position(&self) -> Position {
        Position::of(&self.source, self.finding.span.map_or(0, |span| span.start as usize))
    }

    /// Takes the fix of the same finding, if the formula gave that by itself.
    #[doc(hidden)]
    pub fn adopt_fix(&mut self, alone: &[Finding]) {
        let is_same = |it: &&Finding| (it.kind, it.span) == (self.finding.kind, self.finding.span);
        if let Some(same) = alone.iter().find(is_same) {
            self.finding = same.clone();
        }
    }

    /// For formulas that were compiled together, the position of the one that it is about, from 0.
    /// Its range, line, column and fix are then those in that formula's source.
    pub fn formula(&self) -> Option<usize> {
        self.member.map(|member| member.index)
    }

    /// The class.
    pub fn kind(&self) -> DiagnosticKind {
        self.finding.kind
    }

    /// What is wrong, in one line without the position.
    pub fn message(&self) -> &str {
        &self.finding.message
    }

    /// How to put it right, where that is known.
    pub fn help(&self) -> Option<&str> {
        self.finding.help.as_deref()
    }

    /// Edits that put it right, where the text shows what was meant.
    ///
    /// An error's fix makes the formula compile further. A warning's fix changes what a valid
    /// formula computes. Apply one fix, and compile again before the next.
    pub fn fix(&self) -> Option<&Fix> {
        self.origin.as_ref().map_or(self.finding.fix(), |it| it.1.as_ref())
    }

    /// The bytes of the source that it is about. It is `0..0` where the host's names or settings
    /// are at fault.
    pub fn range(&self) -> Range<usize> {
        let offset = self.origin.as_ref().map_or(0, |it| it.0.offset);
        self.finding.span.map_or(0..0, |it| offset + it.start as usize..offset + it.end as usize)
    }

    /// The line of [`range`](Self::range), from 1.
    pub fn line(&self) -> usize {
        self.lines_before() + self.position().line
    }

    /// The column of [`range`](Self::range), in characters from 1.
    pub fn column(&self) -> usize {
        self.position().column
    }

    /// Displays the diagnostic with its position given as `file:line:column`.
    pub fn in_file(&self, file: &str) -> impl fmt::Display {
        fmt::from_fn(move |f| self.write(f, Some(file)))
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, file: Option<&str>) -> fmt::Result {
        write!(f, "{}", Printable(self.message()))?;
        self.member.map_or(Ok(()), |member| write!(f, "{member}"))?;
        self.origin.as_ref().map_or(Ok(()), |it| write!(f, "{}", it.0))?;
        if let Some(span) = self.finding.span {
            let excerpt = Excerpt::new(&self.source, span).after_lines(self.lines_before());
            write!(f, "\n{}", file.map_or(excerpt, |file| excerpt.in_file(file)))?;
        }
        self.help().map_or(Ok(()), |help| write!(f, "\nhelp: {}", Printable(help)))?;
        self.finding
            .fix()
            .filter(|_| f.alternate())
            .map_or(Ok(()), |fix| write!(f, "\nfix: {}", fix.preview(&self.source)))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, None)
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

/// A failed compilation: one or more errors, in the order of the source.
///
/// It displays them all. Its accessors describe the first.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}", paragraphs(.errors))]
pub struct CompileError {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl CompileError {
    /// `findings` must not be empty.
    #[doc(hidden)]
    pub fn new(source: &str, findings: Vec<Finding>) -> Self {
        Self { errors: Diagnostic::join(source, findings), warnings: Vec::new() }
    }

    /// `errors` must not be empty.
    #[doc(hidden)]
    pub fn of(errors: Vec<Diagnostic>, warnings: Vec<Diagnostic>) -> Self {
        Self { errors, warnings }
    }

    #[doc(hidden)]
    pub fn with_warnings(self, warnings: Vec<Finding>) -> Self {
        Self { warnings: Diagnostic::join(&self.errors[0].source, warnings), ..self }
    }

    #[doc(hidden)]
    pub fn single(source: &str, finding: Finding) -> Self {
        Self::new(source, alloc::vec![finding])
    }

    #[doc(hidden)]
    pub fn map(self, mut change: impl FnMut(Vec<Diagnostic>) -> Vec<Diagnostic>) -> Self {
        Self { errors: change(self.errors), warnings: change(self.warnings) }
    }

    /// Every error. There is at least one.
    pub fn errors(&self) -> &[Diagnostic] {
        &self.errors
    }

    /// The warnings about the text that could be read. They often explain an error.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// See [`Diagnostic::kind`].
    pub fn kind(&self) -> DiagnosticKind {
        self.errors[0].kind()
    }

    /// See [`Diagnostic::message`].
    pub fn message(&self) -> &str {
        self.errors[0].message()
    }

    /// See [`Diagnostic::help`].
    pub fn help(&self) -> Option<&str> {
        self.errors[0].help()
    }

    /// See [`Diagnostic::fix`].
    pub fn fix(&self) -> Option<&Fix> {
        self.errors[0].fix()
    }

    /// See [`Diagnostic::formula`].
    pub fn formula(&self) -> Option<usize> {
        self.errors[0].formula()
    }

    /// See [`Diagnostic::definition`].
    pub fn definition(&self) -> Option<&str> {
        self.errors[0].definition()
    }

    /// See [`Diagnostic::range`].
    pub fn range(&self) -> Range<usize> {
        self.errors[0].range()
    }

    /// See [`Diagnostic::line`].
    pub fn line(&self) -> usize {
        self.errors[0].line()
    }

    /// See [`Diagnostic::column`].
    pub fn column(&self) -> usize {
        self.errors[0].column()
    }
}

fn paragraphs(errors: &[Diagnostic]) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        let mut gap = "";
        errors
            .iter()
            .try_for_each(|error| write!(f, "{}{error}", core::mem::replace(&mut gap, "\n\n")))
    })
}

impl fmt::Debug for CompileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CompileError({:?}): {self}", self.kind())
    }
}
