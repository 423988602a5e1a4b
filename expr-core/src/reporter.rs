//! Collecting a formula's errors and warnings, and wording those that several stages can meet.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use crate::Dialect;
use crate::report::{DiagnosticKind, Finding, Fix, Position, Span, is_line_break};
use crate::settings::{Feature, Settings};
use crate::syntax::{Bracket, Flaw, Grammar, Keyword, Lexer, Operator, Token, TokenKind, unquoted};

/// More than this helps nobody, and would let a hostile formula take a long time to refuse.
const MOST_FINDINGS: usize = 30;

pub(crate) const IF_ARITY: &str =
    "the function `if` takes 3 arguments: a condition and two branches";

/// A rule cannot go on. The reason is already among the errors.
pub(crate) struct Stop;

/// The outcome of a rule.
pub(crate) type Step<T = ()> = Result<T, Stop>;

/// Who reads the findings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Report,
    /// Only their kinds and places matter, so no advice is searched for.
    Trial,
}

/// The findings about one source.
pub(crate) struct Reporter<'a> {
    pub(crate) source: &'a str,
    pub(crate) settings: &'a Settings,
    pub(crate) grammar: &'static Grammar,
    pub(crate) purpose: Purpose,
    pub(crate) errors: Vec<Finding>,
    pub(crate) warnings: Vec<Finding>,
    /// A limit was reached, so nothing more is worth reading.
    pub(crate) abandoned: bool,
}

impl<'a> Reporter<'a> {
    #[inline]
    pub(crate) fn new(source: &'a str, settings: &'a Settings, purpose: Purpose) -> Self {
        let grammar = Grammar::of(settings.dialect);
        Self {
            source,
            settings,
            grammar,
            purpose,
            errors: Vec::new(),
            warnings: Vec::new(),
            abandoned: false,
        }
    }

    #[inline]
    pub(crate) fn text(&self, span: Span) -> &'a str {
        &self.source[span.range()]
    }

    /// The first token from `offset` on, for a message about it.
    pub(crate) fn token_at(&self, offset: u32) -> Token {
        Lexer::new(self.source, self.settings).token_at(offset)
    }

    /// Records an error, unless there is one at the same place.
    #[cold]
    pub(crate) fn report(&mut self, finding: Finding) -> Stop {
        let start = |finding: &Finding| finding.span.map(|span| span.start);
        if !self.abandoned && !self.errors.iter().any(|known| start(known) == start(&finding)) {
            self.errors.push(finding);
        }
        self.abandoned |= self.errors.len() >= MOST_FINDINGS;
        Stop
    }

    #[cold]
    pub(crate) fn error(
        &mut self,
        kind: DiagnosticKind,
        span: Span,
        message: impl Into<String>,
    ) -> Stop {
        self.report(Finding::new(kind, span, message))
    }

    /// Whether a warning of this kind would be recorded, and so is worth looking for.
    pub(crate) fn warns_of(&self, kind: DiagnosticKind) -> bool {
        self.warnings.len() < MOST_FINDINGS && !self.settings.silenced.contains(kind)
    }

    #[cold]
    pub(crate) fn warn(&mut self, finding: Finding) {
        if self.warns_of(finding.kind) {
            self.warnings.push(finding);
        }
    }

    /// Warns that a `;` may be missing at `offset`, which is before `token`.
    #[cold]
    pub(crate) fn warn_of_semicolon(&mut self, offset: u32, token: Span, consequence: &str) {
        let message = format!("there is no `;` before this, so {consequence}");
        self.warn(
            Finding::new(DiagnosticKind::MissingSemicolon, token, message)
                .help("end the statement before it with `;`, or write `*` for a product")
                .propose(Fix::NOTHING.insert(offset, ";")),
        );
    }

    pub(crate) fn warn_of_new_statement(&mut self, offset: u32, token: Span) {
        self.warn_of_semicolon(offset, token, "it is read as the start of a new statement");
    }

    #[inline]
    pub(crate) fn has_line_break(&self, gap: Span) -> bool {
        gap.start < gap.end && self.text(gap).contains(is_line_break)
    }

    /// The source at `span` in backticks, shortened if it is long.
    pub(crate) fn quoted(&self, span: Span) -> String {
        const LONGEST: usize = 40;
        let text = unquoted(self.text(span));
        let shown = &text[..text.floor_char_boundary(LONGEST)];
        format!("`{shown}{}`", if shown.len() < text.len() { "..." } else { "" })
    }

    /// Reports that something at `span` is off, and says whether it is on.
    #[inline]
    pub(crate) fn permit(&mut self, classes: &[Feature], spellings: &[&str], span: Span) -> bool {
        self.settings.switches.is_empty() || self.check_switches(classes, spellings, span)
    }

    fn check_switches(&mut self, classes: &[Feature], spellings: &[&str], span: Span) -> bool {
        let is_named =
            |name: &str| spellings.iter().any(|spelling| spelling.eq_ignore_ascii_case(name));
        let allowed = self.settings.allows(classes, is_named);
        if !allowed {
            let message = match classes {
                [Feature::Strings] => "strings are disabled".into(),
                _ => format!("{} is disabled", self.quoted(span)),
            };
            self.error(DiagnosticKind::Disabled, span, message);
        }
        allowed
    }

    /// Reports that only `owner` has what is at `span`.
    #[cold]
    pub(crate) fn foreign(&mut self, span: Span, owner: &str) -> Stop {
        let message = format!(
            "{} is not in the {} dialect; {owner} has it",
            self.quoted(span),
            self.settings.dialect
        );
        self.error(DiagnosticKind::OtherDialect, span, message)
    }

    /// Reports that the nesting limit is reached at `span`, or else the stack limit.
    #[cold]
    pub(crate) fn too_deep(&mut self, span: Span, is_nesting: bool) -> Stop {
        let (message, help) = if is_nesting {
            (
                format!(
                    "the formula nests deeper than the nesting limit of {}",
                    self.settings.nesting
                ),
                "nesting",
            )
        } else {
            (
                format!(
                    "the formula nests too deep for the stack limit of {} bytes",
                    self.settings.stack_bytes
                ),
                "stack_bytes",
            )
        };
        let finding = Finding::new(DiagnosticKind::NestingLimit, span, message);
        self.report(finding.help(format!("raise it with `Limits::{help}`")));
        self.abandoned = true;
        Stop
    }

    /// Reports that `token` is not the partner of the bracket at `opener`.
    #[cold]
    pub(crate) fn unclosed(&mut self, bracket: Bracket, opener: Span, token: Token) -> Stop {
        let (open, close) = bracket.pair();
        let finding = match token.kind {
            TokenKind::End => Finding::new(
                DiagnosticKind::Bracket,
                opener,
                format!("this `{open}` is never closed"),
            )
            .help(format!("add the missing `{close}`")),
            TokenKind::Close(other) => {
                let Position { line, column } = Position::of(self.source, opener.start as usize);
                let message = format!(
                    "`{}` does not match the `{open}` at line {line}, column {column}",
                    other.pair().1
                );
                Finding::new(DiagnosticKind::Bracket, token.span, message)
                    .help(format!("close it with `{close}`"))
            }
            _ => return self.unexpected(token, Some(opener), &format!("an operator or `{close}`")),
        };
        self.report(finding)
    }

    /// Reports the token at `offset`, which is not the first, where `wanted` had to come.
    #[cold]
    pub(crate) fn unexpected_at(&mut self, offset: u32, wanted: &str) -> Stop {
        let token = self.token_at(offset);
        self.unexpected(token, Some(token.span), wanted)
    }

    /// Reports `token`, where `wanted` had to come after `previous`.
    #[cold]
    pub(crate) fn unexpected(
        &mut self,
        token: Token,
        previous: Option<Span>,
        wanted: &str,
    ) -> Stop {
        let Token { kind, span } = token;
        let found = self.quoted(span);
        let plain =
            Finding::new(DiagnosticKind::Syntax, span, format!("expected {wanted}, found {found}"));
        let is_exprtk_word =
            kind == TokenKind::Name && TokenKind::of_word(self.text(span)) != TokenKind::Name;
        let finding = match kind {
            TokenKind::Invalid(flaw) => self.flawed(flaw, span),
            TokenKind::End if let Some(previous) = previous => {
                let message = format!("expected {wanted} after {}", self.quoted(previous));
                Finding::new(DiagnosticKind::Syntax, previous, message)
            }
            TokenKind::End => Finding::new(DiagnosticKind::Syntax, span, "the formula is empty"),
            TokenKind::Range { .. } => {
                plain.help("a range goes in `sum(x for k in a..b)` or `for k in a..b { }`")
            }
            TokenKind::Separator if self.is_decimal_comma(span) => Finding::new(
                DiagnosticKind::Syntax,
                span,
                "a comma between digits is not a decimal separator here",
            )
            .help("write a point, or change the decimal separator setting"),
            TokenKind::Bang if !self.grammar.bang => {
                let message =
                    format!("`!` is not in the {} dialect; FParser has it", self.settings.dialect);
                Finding::new(DiagnosticKind::OtherDialect, span, message).help(
                    "write `not(x)` to negate, or `fact(n)` for the factorial of a whole number",
                )
            }
            TokenKind::Keyword(Keyword::Else) => {
                plain.help("`else` must follow the branch of an `if`")
            }
            TokenKind::Operator(Operator::Eq) if previous.is_none() => {
                plain.dialect_help("only the TinyExpr dialect skips a leading `=`")
            }
            TokenKind::Operator(Operator::And | Operator::Or)
                if self.token_at(span.end).kind == TokenKind::Open(Bracket::Round) =>
            {
                plain.dialect_help(
                    "write it between its operands; \
                     only the TinyExpr dialect has it as a function",
                )
            }
            _ if self.grammar.statements => plain,
            _ if is_exprtk_word => return self.foreign(span, "ExprTk"),
            TokenKind::Open(Bracket::Square | Bracket::Curly)
            | TokenKind::String
            | TokenKind::Question
            | TokenKind::Semicolon
            | TokenKind::Tilde
            | TokenKind::MultiSwitch => return self.foreign(span, "ExprTk"),
            TokenKind::Name | TokenKind::Number | TokenKind::Root | TokenKind::Open(_) => plain
                .dialect_help(format!(
                    "write `*` for a product: the {} dialect has no implicit multiplication, \
                 as ExprTk has",
                    self.settings.dialect
                )),
            _ => plain,
        };
        self.report(finding)
    }

    /// Whether `span` is a comma with a digit on either side.
    pub(crate) fn is_decimal_comma(&self, span: Span) -> bool {
        let around = (span.start as usize).saturating_sub(1)..span.end as usize + 1;
        matches!(self.source.as_bytes().get(around), Some([b'0'..=b'9', b',', b'0'..=b'9']))
    }

    fn flawed(&self, flaw: Flaw, span: Span) -> Finding {
        let first = self.text(span).chars().next().unwrap_or_default();
        let opening = Span::new(span.start, span.start + first.len_utf8() as u32);
        let lexical =
            |span: Span, message: String| Finding::new(DiagnosticKind::Lexical, span, message);
        let decimal_comma = "the decimal separator is set to `,`";
        match flaw {
            Flaw::Number => {
                let finding = Finding::new(
                    DiagnosticKind::Number,
                    span,
                    format!("{} is not a number", self.quoted(span)),
                );
                finding.help(match self.settings.decimal_separator {
                    _ if self.text(span).contains('_') => "a `_` goes between two digits",
                    ',' if self.text(span).contains('.') => decimal_comma,
                    _ => "a number has one decimal separator at most, and none in its exponent",
                })
            }
            Flaw::OpenString => lexical(opening, "this string is never closed".into())
                .help(if first == '‘' { "end it with `’`" } else { "end it with `'`" }),
            Flaw::OpenName => lexical(opening, "this backtick starts no name".into())
                .help("a name goes between two backticks on one line"),
            Flaw::Escape => {
                lexical(span, "this string has a `\\0x` without two hexadecimal digits".into())
                    .help("write it as in `\\0x41`")
            }
            Flaw::OpenComment => {
                lexical(opening, "this comment is never closed".into()).help("end it with `*/`")
            }
            Flaw::Comment if self.settings.allows(&[Feature::Comments], |_| false) => {
                let message = format!(
                    "the {} dialect has no such comments; ExprTk has",
                    self.settings.dialect
                );
                Finding::new(DiagnosticKind::OtherDialect, opening, message)
            }
            Flaw::Comment => {
                Finding::new(DiagnosticKind::Disabled, opening, "comments are disabled")
            }
            Flaw::Stray => {
                let shown = if first.is_control() {
                    first.escape_default().collect()
                } else {
                    String::from(first)
                };
                let finding = lexical(
                    span,
                    format!("unexpected character `{shown}` (U+{:04X})", u32::from(first)),
                );
                match first {
                    '"' | '“' | '”' | '’' => {
                        finding.help("a string goes between single quotes: 'abc'")
                    }
                    ',' => finding.help(format!(
                        "the list separator is set to `{}`, \
                         and a comma in a number needs the decimal separator setting",
                        self.settings.list_separator
                    )),
                    '.' if self.settings.decimal_separator == ',' => finding.help(decimal_comma),
                    '°' => finding.help("write `deg2rad(x)`, or use the degrees setting"),
                    '—' | '‐' | '‑' => finding.help("write `-` for a minus"),
                    _ => finding,
                }
            }
        }
    }

    /// Reports an operator that is not in the dialect, or is off.
    #[inline]
    pub(crate) fn permit_operator(&mut self, operator: Operator, span: Span) {
        if !self.grammar.has(operator) {
            let owner = Dialect::ALL.into_iter().find(|other| Grammar::of(*other).has(operator));
            self.foreign(span, owner.unwrap_or_default().name());
        } else if !self.grammar.aliases
            && matches!(self.text(span), "==" | "<>" | "&&" | "||" | "**")
        {
            self.foreign(span, "ExprTk");
        }
        if !self.settings.switches.is_empty() {
            self.check_switches(operator.classes(), operator.spellings(), span);
        }
    }
}
