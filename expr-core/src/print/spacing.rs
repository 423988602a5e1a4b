//! Joining tokens into lines of text.

use alloc::string::String;
use core::iter::repeat_n;

use crate::syntax::{Bracket, Operator, TokenKind};

/// What goes before the next token.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Gap {
    /// A blank, unless the two tokens belong together.
    #[default]
    Usual,
    Nothing,
    Blank,
    /// The `*` of a product that was written without one.
    Times,
    Line,
    /// An empty line.
    Paragraph,
}

#[derive(Default)]
pub(super) struct Lines {
    pub(super) text: String,
    pub(super) gap: Gap,
    previous: Option<TokenKind>,
    /// How many added brackets open before the next token.
    openers: usize,
    /// How many braces are open.
    depth: usize,
}

impl Lines {
    /// Opens a bracket after the next gap.
    pub(super) fn open(&mut self) {
        self.openers += 1;
    }

    pub(super) fn close(&mut self) {
        self.text.push(')');
        self.previous = Some(TokenKind::Close(Bracket::Round));
    }

    pub(super) fn token(&mut self, kind: TokenKind, text: &str) {
        const MOST_INDENT: usize = 16;
        if kind == TokenKind::Close(Bracket::Curly) {
            self.depth = self.depth.saturating_sub(1);
        }
        match (self.previous.replace(kind), core::mem::take(&mut self.gap)) {
            (None, _) | (_, Gap::Nothing) => {}
            (Some(previous), Gap::Usual) if are_attached(previous, kind) => {}
            (_, Gap::Usual | Gap::Blank) => self.text.push(' '),
            (_, Gap::Times) => self.text += " * ",
            (_, gap) => {
                self.text += if gap == Gap::Line { "\n" } else { "\n\n" };
                self.text.extend(repeat_n("    ", self.depth.min(MOST_INDENT)));
            }
        }
        self.text.extend(repeat_n('(', core::mem::take(&mut self.openers)));
        self.text += text;
        self.depth += usize::from(kind == TokenKind::Open(Bracket::Curly));
    }

    /// Writes the `^` that raised digits stand for. Brackets that wait go after it.
    pub(super) fn caret(&mut self) {
        let openers = core::mem::take(&mut self.openers);
        self.token(TokenKind::Operator(Operator::Pow), "^");
        self.openers = openers;
    }
}

fn are_attached(previous: TokenKind, next: TokenKind) -> bool {
    use Bracket::{Round, Square};
    use TokenKind::*;
    const POWER: TokenKind = Operator(self::Operator::Pow);
    matches!(
        (previous, next),
        (_, Close(Round | Square) | Separator | Semicolon | Superscript | POWER)
            | (Open(Round | Square) | POWER | Root | Tilde | Bang, _)
            | (Name | String | Close(_), Open(Square))
            | (Name, Open(Round))
            | (Open(_), Close(_))
    )
}
