//! Wording the mistakes that several rules can meet.

use alloc::format;
use alloc::string::String;

use super::{Parser, Stop};
use crate::Dialect;
use crate::report::{DiagnosticKind, Finding, Fix, Position, Span, is_line_break};
use crate::settings::Feature;
use crate::syntax::{Bracket, Flaw, Grammar, Keyword, Operator, Token, TokenKind, unquoted};

/// More than this helps nobody, and would let a hostile formula take a long time to refuse.
const MOST_FINDINGS: usize = 30;

impl Parser<'_> {
    /// Records an error, unless there is one at the same place.
    #[cold]
    pub(super) fn report(&mut self, finding: Finding) -> Stop {
        let start = |finding: &Finding| finding.span.map(|span| span.start);
        if !self.abandoned && !self.errors.iter().any(|known| start(known) == start(&finding)) {
            self.errors.push(finding);
        }
        self.abandoned |= self.errors.len() >= MOST_FINDINGS;
        Stop
    }

    #[cold]
    pub(super) fn error(
        &mut self,
        kind: DiagnosticKind,
        span: Span,
        message: impl Into<String>,
    ) -> Stop {
        self.report(Finding::new(kind, span, message))
    }

    /// Whether a warning of this kind would be recorded, and so is worth looking for.
    pub(super) fn warns_of(&self, kind: DiagnosticKind) -> bool {
        self.warnings.len() < MOST_FINDINGS && !self.settings.silenced.contains(kind)
    }

    #[cold]
    pub(super) fn warn(&mut self, finding: Finding) {
        if self.warns_of(finding.kind) {
            self.warnings.push(finding);
        }
    }

    /// Warns that a `;` may be missing before the next token.
    #[cold]
    pub(super) fn warn_of_semicolon(&mut self, consequence: &str) {
        self.latest_gap = Some(self.token.span);
        let message = format!("there is no `;` before this, so {consequence}");
        self.warn(
            Finding::new(DiagnosticKind::MissingSemicolon, self.token.span, message)
                .help("end the statement before it with `;`, or write `*` for a product")
                .propose(Fix::NOTHING.insert(self.previous.end, ";")),
        );
    }

    pub(super) fn on_new_line(&self) -> bool {
        self.source[self.previous.end as usize..self.token.span.start as usize]
            .contains(is_line_break)
    }

    /// The source at `span` in backticks, shortened if it is long.
    pub(super) fn quoted(&self, span: Span) -> String {
        const LONGEST: usize = 40;
        let text = unquoted(self.text(span));
        let shown = &text[..text.floor_char_boundary(LONGEST)];
        format!("`{shown}{}`", if shown.len() < text.len() { "..." } else { "" })
    }

    /// Reports that something at `span` is off, and says whether it is on.
    #[inline]
    pub(super) fn permit(&mut self, classes: &[Feature], spellings: &[&str], span: Span) -> bool {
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
    pub(super) fn foreign(&mut self, span: Span, owner: &str) -> Stop {
        let message = format!(
            "{} is not in the {} dialect; {owner} has it",
            self.quoted(span),
            self.settings.dialect
        );
        self.error(DiagnosticKind::OtherDialect, span, message)
    }

    #[cold]
    pub(super) fn too_deep(&mut self) -> Stop {
        let (message, help) = if self.depth > self.settings.nesting {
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
        let finding = Finding::new(DiagnosticKind::NestingLimit, self.previous, message);
        self.report(finding.help(format!("raise it with `Limits::{help}`")));
        self.abandoned = true;
        Stop
    }

    /// Reports that the next token is not the partner of the bracket at `opener`.
    #[cold]
    pub(super) fn unclosed(&mut self, bracket: Bracket, opener: Span) -> Stop {
        let (open, close) = bracket.pair();
        let finding = match self.token.kind {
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
                Finding::new(DiagnosticKind::Bracket, self.token.span, message)
                    .help(format!("close it with `{close}`"))
            }
            _ => return self.unexpected(&format!("an operator or `{close}`")),
        };
        self.report(finding)
    }

    /// Reports the next token, where `wanted` had to come.
    #[cold]
    pub(super) fn unexpected(&mut self, wanted: &str) -> Stop {
        let Token { kind, span } = self.token;
        let found = self.quoted(span);
        let plain =
            Finding::new(DiagnosticKind::Syntax, span, format!("expected {wanted}, found {found}"));
        let is_exprtk_word =
            kind == TokenKind::Name && TokenKind::of_word(self.text(span)) != TokenKind::Name;
        let finding = match kind {
            TokenKind::Invalid(flaw) => self.flawed(flaw, span),
            TokenKind::End if self.previous == Span::default() => {
                Finding::new(DiagnosticKind::Syntax, span, "the formula is empty")
            }
            TokenKind::End => {
                let message = format!("expected {wanted} after {}", self.quoted(self.previous));
                Finding::new(DiagnosticKind::Syntax, self.previous, message)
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
                Finding::new(DiagnosticKind::OtherDialect, span, message)
                    .help("write `not(x)` to negate, or `fact(n)` for a factorial")
            }
            TokenKind::Keyword(Keyword::Else) => {
                plain.help("`else` must follow the branch of an `if`")
            }
            TokenKind::Operator(Operator::Eq) if self.previous == Span::default() => {
                plain.help("only the TinyExpr dialect skips a leading `=`")
            }
            TokenKind::Operator(Operator::And | Operator::Or)
                if self.peek().kind == TokenKind::Open(Bracket::Round) =>
            {
                plain.help(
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
                .help(format!(
                    "write `*` for a product: the {} dialect has no implicit multiplication, \
                 as ExprTk has",
                    self.settings.dialect
                )),
            _ => plain,
        };
        self.report(finding)
    }

    /// Whether `span` is a comma with a digit on either side.
    pub(super) fn is_decimal_comma(&self, span: Span) -> bool {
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
    pub(super) fn permit_operator(&mut self, operator: Operator, span: Span) {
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
