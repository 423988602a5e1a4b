//! Finding operands in text that does not parse.

use alloc::vec::Vec;

use crate::builtins::Builtin;
use crate::collections::CollectVec;
use crate::names::Names;
use crate::report::{Span, is_line_break};
use crate::settings::Settings;
use crate::syntax::{
    Bracket, Grammar, Keyword, Level, Lexer, Operator, Token, TokenKind, unquoted,
};

pub(super) const OPEN: TokenKind = TokenKind::Open(Bracket::Round);

/// The tokens of a source, by their index. Beyond either end there are `End` tokens, so a rule may
/// look at `at + 2` or `at - 1` without a check.
pub(super) struct Tokens<'a> {
    pub(super) source: &'a str,
    pub(super) settings: &'a Settings,
    /// The host's names and the formula's own, whatever their scope.
    pub(super) names: &'a Names,
    all: Vec<Token>,
    partners: Vec<Option<Index>>,
}

pub(super) type Index = i32;

/// The names that `var` declares.
pub(super) fn declared<'a>(
    source: &'a str,
    settings: &Settings,
) -> impl Iterator<Item = &'a str> + use<'a> {
    let lexer = Lexer::new(source, settings);
    let keywords = lexer.tokens().filter(|token| token.kind == TokenKind::Keyword(Keyword::Var));
    keywords.map(move |keyword| unquoted(&source[lexer.token_at(keyword.span.end).span.range()]))
}

impl<'a> Tokens<'a> {
    pub(super) fn new(source: &'a str, settings: &'a Settings, names: &'a Names) -> Self {
        let all: Vec<Token> = Lexer::new(source, settings).tokens().collect_vec();
        let (mut partners, mut open) = (alloc::vec![None; all.len()], Vec::new());
        for (at, token) in all.iter().enumerate() {
            match token.kind {
                TokenKind::Open(_) => open.push(at),
                TokenKind::Close(_) if let Some(opener) = open.pop() => {
                    (partners[opener], partners[at]) = (Some(at as Index), Some(opener as Index));
                }
                _ => {}
            }
        }
        Self { source, settings, names, all, partners }
    }

    pub(super) fn len(&self) -> Index {
        self.all.len() as Index
    }

    /// The token that has the byte at `offset`, or else the next one.
    pub(super) fn index_of(&self, offset: u32) -> Index {
        self.all.partition_point(|token| token.span.end <= offset) as Index
    }

    pub(super) fn kind(&self, at: Index) -> TokenKind {
        self.all.get(at as usize).map_or(TokenKind::End, |token| token.kind)
    }

    pub(super) fn span(&self, at: Index) -> Span {
        let end = if at < 0 { 0 } else { self.source.len() as u32 };
        self.all.get(at as usize).map_or(Span::new(end, end), |token| token.span)
    }

    pub(super) fn spanning(&self, first: Index, last: Index) -> Span {
        self.span(first).to(self.span(last))
    }

    /// The tokens from `first` to `last`, with the blanks after them on their line.
    pub(super) fn with_blanks(&self, first: Index, last: Index) -> Span {
        let Span { start, end } = self.spanning(first, last);
        let blanks = self.source[end as usize..].bytes().take_while(|byte| *byte == b' ').count();
        Span::new(start, end + blanks as u32)
    }

    pub(super) fn text(&self, at: Index) -> &'a str {
        &self.source[self.span(at).range()]
    }

    /// Whether the token is one of `words`, which blanks separate, in any case.
    pub(super) fn is(&self, at: Index, words: &str) -> bool {
        words.split(' ').any(|word| word.eq_ignore_ascii_case(self.text(at)))
    }

    /// Whether nothing is between the token and the one before it.
    pub(super) fn touches(&self, at: Index) -> bool {
        0 < at && at < self.len() && self.span(at - 1).end == self.span(at).start
    }

    pub(super) fn is_between_digits(&self, at: Index) -> bool {
        let is_number = |at: Index| self.kind(at) == TokenKind::Number;
        is_number(at - 1) && is_number(at + 1) && self.touches(at) && self.touches(at + 1)
    }

    /// How tightly an operator binds in the dialect.
    pub(super) fn level(&self, operator: Operator) -> Level {
        Grammar::of(self.settings.dialect).level(operator)
    }

    pub(super) fn starts_line(&self, at: Index) -> bool {
        self.source[self.span(at - 1).end as usize..self.span(at).start as usize]
            .contains(is_line_break)
    }

    pub(super) fn partner(&self, at: Index) -> Option<Index> {
        *self.partners.get(at as usize)?
    }

    pub(super) fn is_defined(&self, name: &str) -> bool {
        let mut similar = Vec::new();
        if !Grammar::of(self.settings.dialect).case_sensitive && !self.settings.case_sensitive {
            self.names.similar(name, &mut similar);
        }
        !similar.is_empty() || self.names.find(name).is_some()
    }

    /// The built-in function of this name, unless something else has the name.
    pub(super) fn function(&self, name: &str) -> Option<&'static Builtin> {
        Builtin::find(name, self.settings.dialect)
            .filter(|builtin| builtin.parameters().is_some() && !self.is_defined(name))
    }

    /// Whether the token is a bracket around arguments or a condition. `x(y)` is taken for a product.
    pub(super) fn opens_call(&self, at: Index) -> bool {
        let name = self.text(at - 1);
        let is_constant = Builtin::find(name, self.settings.dialect)
            .is_some_and(|builtin| builtin.parameters().is_none());
        self.kind(at) == OPEN
            && matches!(self.kind(at - 1), TokenKind::Name | TokenKind::Keyword(Keyword::If))
            && name.chars().nth(1).is_some()
            && !is_constant
    }

    pub(super) fn starts_operand(&self, at: Index) -> bool {
        match self.kind(at) {
            TokenKind::Number | TokenKind::String | TokenKind::Open(_) | TokenKind::Root => true,
            TokenKind::Name => !self.is(at, "then mod div of"),
            TokenKind::Keyword(Keyword::If) => !self.ends_operand(at - 1),
            _ => self.is(at, "true false null"),
        }
    }

    pub(super) fn ends_operand(&self, at: Index) -> bool {
        match self.kind(at) {
            TokenKind::Number | TokenKind::String | TokenKind::Superscript => true,
            TokenKind::Close(_) => !self.closes_header(at),
            TokenKind::Name => !self.is(at, "then mod div of"),
            TokenKind::Bang => {
                self.touches(at)
                    && matches!(
                        self.kind(at - 1),
                        TokenKind::Number | TokenKind::Name | TokenKind::Close(_)
                    )
            }
            _ => self.is(at, "true false null °"),
        }
    }

    /// Whether the token ends the condition of a statement, which the function `if` is not.
    fn closes_header(&self, at: Index) -> bool {
        self.partner(at).is_some_and(|opener| {
            self.is(opener - 1, "if while for")
                && self.items(opener).is_some_and(|items| items.len() == 1)
        })
    }

    pub(super) fn starts_statement(&self, at: Index) -> bool {
        at == 0
            || self.is(at - 1, "; { }")
            || self.is(at - 2, "for")
            || self.starts_line(at) && self.ends_operand(at - 1)
    }

    /// How tightly the token binds to what is before it, unless it ends every operand.
    fn binding(&self, at: Index) -> Option<Level> {
        let follows_operand = self.ends_operand(at - 1);
        Some(match self.kind(at) {
            TokenKind::Operator(Operator::Add | Operator::Sub)
            | TokenKind::Bang
            | TokenKind::Tilde
                if !follows_operand =>
            {
                Level::Operand
            }
            TokenKind::Operator(operator) => self.level(operator),
            TokenKind::Superscript => self.level(Operator::Pow),
            TokenKind::Bang => Level::Operand,
            TokenKind::Open(Bracket::Square)
                if self.touches(at) && self.kind(at - 1) == TokenKind::Name =>
            {
                Level::Operand
            }
            _ if self.opens_call(at) || self.is(at, "°") => Level::Operand,
            _ if !self.starts_operand(at) || follows_operand && self.starts_line(at) => {
                return None;
            }
            _ if follows_operand => self.level(Operator::Mul),
            _ => Level::Operand,
        })
    }

    /// The last token of the operand that starts at `first` and has no operator looser than `level`.
    pub(super) fn operand_from(&self, first: Index, level: Level) -> Option<Index> {
        self.operand_while(first, &|binding| binding >= level)
    }

    /// The last token of the right operand of the token at `at`, which binds as `operator` does.
    pub(super) fn right_operand(&self, at: Index, operator: Operator) -> Option<Index> {
        self.operand_while(at + 1, &|binding| binding > self.level(operator))
    }

    fn operand_while(&self, first: Index, goes_on: &dyn Fn(Level) -> bool) -> Option<Index> {
        let mut next = first;
        while self.binding(next).is_some_and(goes_on) || next == first && self.starts_operand(next)
        {
            next = 1 + if matches!(self.kind(next), TokenKind::Open(_)) {
                self.partner(next)?
            } else {
                next
            };
        }
        (next > first && self.ends_operand(next - 1)).then_some(next - 1)
    }

    /// The first token of the operand that ends at `last` and has no operator looser than `level`.
    pub(super) fn operand_to(&self, last: Index, level: Level) -> Option<Index> {
        let mut at = Some(last).filter(|last| self.ends_operand(*last))?;
        loop {
            if matches!(self.kind(at), TokenKind::Close(_)) {
                at = self.partner(at)?;
            }
            let is_joined = self.binding(at).is_some_and(|binding| binding >= level);
            let takes_previous = self.opens_call(at)
                || self.ends_operand(at - 1)
                || match self.binding(at - 1) {
                    _ if matches!(self.kind(at - 1), TokenKind::Open(_)) => false,
                    Some(Level::Operand) => level <= Level::LooseSign,
                    binding => binding.is_some_and(|binding| binding >= level),
                };
            if !is_joined || !takes_previous {
                return Some(at);
            }
            at -= 1;
        }
    }

    /// The last token of the factors from `first` on that have no `*` between them.
    pub(super) fn factors_from(
        &self,
        first: Index,
        goes_on: impl Fn(Index) -> bool,
    ) -> Option<Index> {
        let mut last = self.operand_from(first, Level::LooseSign)?;
        while self.starts_operand(last + 1) && !self.starts_line(last + 1) && goes_on(last + 1) {
            last = self.operand_from(last + 1, Level::LooseSign)?;
        }
        Some(last)
    }

    /// The tokens directly inside the bracket at `opener`, where a nested bracket counts as its first.
    pub(super) fn inside(&self, opener: Index) -> impl Iterator<Item = Index> {
        let next =
            |at: &Index| Some(1 + self.partner(*at).filter(|partner| partner > at).unwrap_or(*at));
        let end = self.partner(opener).unwrap_or(self.len());
        core::iter::successors(Some(opener + 1), next).take_while(move |at| *at < end)
    }

    /// The first and last token of each item in the list that starts at `opener`.
    pub(super) fn items(&self, opener: Index) -> Option<Vec<(Index, Index)>> {
        let (closer, mut first) =
            (self.partner(opener).filter(|closer| *closer > opener)?, opener + 1);
        let separators = self.inside(opener).filter(|at| self.kind(*at) == TokenKind::Separator);
        let ends = separators.chain((closer > first).then_some(closer));
        let items =
            ends.map(|end| (core::mem::replace(&mut first, end + 1), end - 1)).collect_vec();
        items.iter().all(|(first, last)| first <= last).then_some(items)
    }

    /// The opening bracket that the token is directly inside.
    pub(super) fn enclosing(&self, mut at: Index) -> Option<Index> {
        while at > 0 {
            at -= 1;
            match self.kind(at) {
                TokenKind::Open(_) => return Some(at),
                TokenKind::Close(_) => at = self.partner(at)?,
                _ => {}
            }
        }
        None
    }
}
