//! Comments that were meant as part of the formula.

use super::Linter;
use crate::builtins::Builtin;
use crate::report::{DiagnosticKind::FloorDivision, Span, is_line_break};
use crate::syntax::{Lexer, Operator, Token, TokenKind};

impl Linter<'_, '_> {
    /// `x // 2`, where a comment that is a formula directly follows an operand.
    pub(super) fn check_comment(&mut self, gap: Span) {
        const LONGEST: usize = 60;
        let Some(comment) = self.text(gap).trim_start_matches([' ', '\t']).strip_prefix("//")
        else {
            return;
        };
        let start = gap.end - comment.len() as u32;
        let end = start + comment.find(is_line_break).unwrap_or(comment.len()) as u32;
        let is_tight = gap.start + 2 == start && self.byte(start) != b' ';
        let lexer = Lexer::new(self.slice(start, end), self.log.settings);
        let (mut previous, mut has_quantity) = (None::<Token>, false);
        for token in lexer.tokens().take(LONGEST) {
            let text = &comment[token.span.range()];
            let before = previous.map(|previous| previous.kind);
            let follows_operand =
                matches!(before, Some(TokenKind::Name | TokenKind::Number | TokenKind::Close(_)));
            let is_apart = previous.is_some_and(|previous| previous.span.end < token.span.start);
            let is_formula = match token.kind {
                TokenKind::Name | TokenKind::Number | TokenKind::Open(_)
                    if follows_operand && is_apart =>
                {
                    false
                }
                TokenKind::Name
                    if Builtin::find(text, self.log.settings.dialect).is_some()
                        && !self.is_defined(text) =>
                {
                    true
                }
                TokenKind::Name | TokenKind::Number => {
                    has_quantity = true;
                    token.kind == TokenKind::Number
                        || self.is_defined(text)
                        || !self.scope.lists_names() && is_tight && text.len() <= 2
                }
                TokenKind::Operator(Operator::Sub) if previous.is_none() => {
                    comment[token.span.end as usize..].starts_with(char::is_alphanumeric)
                }
                TokenKind::Operator(operator) => {
                    previous.is_some()
                        && text != "="
                        && (!operator.assigns() || self.byte(start) != b' ')
                }
                TokenKind::Invalid(_) | TokenKind::String => false,
                kind => previous.is_some() || matches!(kind, TokenKind::Open(_)),
            };
            if !is_formula {
                return;
            }
            previous = Some(token);
        }
        let is_complete = previous.is_some_and(|last| {
            !matches!(last.kind, TokenKind::Operator(_) | TokenKind::Colon | TokenKind::Question)
        });
        if (has_quantity || is_tight) && is_complete {
            let help = "write `floor(a / b)` to divide, or start a comment with `#`";
            self.suspect(
                FloorDivision,
                Span::new(start - 2, end),
                "`//` starts a comment, and does not divide",
                help,
                None,
            );
        }
    }
}
