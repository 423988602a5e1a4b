//! Rust's statements: conditions without brackets, loops over ranges, `return`, and where they end.

use expr_core::collections::CollectVec;
use expr_core::syntax::{Bracket, Keyword, Operator, Token, TokenKind};

use super::output::implied;
use super::piece::Piece;
use super::translator::Translator;
use crate::error::Error;

impl Translator<'_> {
    /// Whether the token starts a statement that is now translated.
    pub(super) fn statement(&mut self, at: usize) -> Result<bool, Error> {
        match self.tokens.kind(at) {
            TokenKind::Keyword(Keyword::Var) if self.tokens.is_name(at + 1) => {
                let scope = self.scope_of(at + 1);
                self.declare(at + 1, at + 2..scope.start, scope, false);
            }
            TokenKind::Keyword(Keyword::If | Keyword::While) => self.condition(at)?,
            TokenKind::Keyword(Keyword::For) => return Ok(self.for_loop(at)),
            TokenKind::Keyword(Keyword::Return) => self.return_statement(at)?,
            TokenKind::Name if self.is_let(at) => self.binding(at)?,
            TokenKind::Open(Bracket::Curly) if self.starts_statement(at) => {
                if self.has_let() {
                    self.part_if_unit(at, self.tokens.after(at));
                }
                self.note_blocks(at, self.tokens.after(at));
                return Ok(false);
            }
            TokenKind::Open(Bracket::Round) => {
                self.generator(at);
                return Ok(false);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The `..` of the `for k in a..b` that starts here.
    fn range_of(&self, keyword: usize) -> Option<usize> {
        let tokens = &self.tokens;
        let is_loop = tokens.kind(keyword) == TokenKind::Keyword(Keyword::For)
            && tokens.is_name(keyword + 1)
            && tokens.kind(keyword + 2) == TokenKind::Operator(Operator::In);
        let is_in_head = |at: &usize| {
            !matches!(tokens.kind(*at), TokenKind::Semicolon | TokenKind::Open(Bracket::Curly))
        };
        tokens
            .siblings(is_loop.then_some(keyword + 3)?)
            .take_while(is_in_head)
            .find(|at| tokens.is_range(*at))
    }

    /// Whether it is a loop over a range.
    fn for_loop(&mut self, keyword: usize) -> bool {
        let Some(range) = self.range_of(keyword) else {
            let body = self.tokens.after(keyword + 1);
            if self.tokens.is_group(body, Bracket::Curly) {
                self.end_statement(keyword, body, self.has_let());
            }
            return false;
        };
        self.merge(range, range + 1, self.tokens.kind(range));
        if let Some(body) = self.block_from(range) {
            self.declare(keyword + 1, keyword + 3..range, body..self.tokens.after(body), true);
            self.end_statement(keyword, body, true);
            self.unused_blocks.insert(self.tokens.after(body) - 1);
        }
        true
    }

    /// Declares the variable of `(body for k in a..b)`, which the body uses before it is named.
    fn generator(&mut self, open: usize) {
        let found =
            self.tokens.siblings(open + 1).skip(1).find_map(|at| Some((at, self.range_of(at)?)));
        if let Some((keyword, range)) = found.filter(|(_, range)| self.block_from(*range).is_none())
        {
            self.declare(keyword + 1, keyword + 3..range, open..keyword, true);
        }
    }

    /// `return value`, which only a function has. `return [a, b]` is the language's own.
    fn return_statement(&mut self, at: usize) -> Result<(), Error> {
        let (tokens, context) = (&self.tokens, self.context);
        let is_list = tokens.kind(at + 1) == TokenKind::Open(Bracket::Square);
        if !is_list && !context.is_function {
            let message = "a formula cannot return from the function around it";
            let help = "end the formula with its value, or use `expr_fn!`";
            return Err(self.error(tokens.span(at), message, help));
        }
        let is_semicolon = |at: &usize| tokens.kind(*at) == TokenKind::Semicolon;
        let is_last =
            tokens.siblings(at).skip_while(|at| !is_semicolon(at)).all(|at| is_semicolon(&at))
                && tokens.siblings(0).any(|outermost| outermost == at);
        if (!is_list || context.returns_array) && is_last && self.starts_statement(at) {
            self.remove(at, at + 1);
        }
        Ok(())
    }

    /// Leaves out the comma that rustfmt puts after the last argument of a long call.
    pub(super) fn trailing_comma(&mut self, at: usize) {
        if self.source.has_tokens()
            && self.tokens.kind(at + 1) == TokenKind::Close(Bracket::Round)
            && !self.is_prefix(at)
        {
            self.remove(at, at + 1);
        }
    }

    pub(super) fn starts_statement(&self, at: usize) -> bool {
        use TokenKind::{Close, Open, Semicolon};
        at == 0
            || matches!(
                self.tokens.kind(at - 1),
                Semicolon | Open(Bracket::Curly) | Close(Bracket::Curly)
            )
    }

    /// Puts the brackets around the condition after `if` or `while`, unless it has them.
    fn condition(&mut self, keyword: usize) -> Result<(), Error> {
        let (tokens, first) = (&self.tokens, keyword + 1);
        if self.is_word(first, "let") && self.is_let_name(first + 1) {
            return Err(self.unsupported(keyword, first + 1, "a pattern"));
        }
        if tokens.is_group(first, Bracket::Round) {
            // `if (a) -b` and `if (a, b, c) * 2` are formulas, but `if (a + b) > c {` is not.
            let next = tokens.after(first);
            let goes_on = match tokens.kind(next) {
                TokenKind::Operator(Operator::Add | Operator::Sub) => {
                    self.compares_before_block(next)
                }
                TokenKind::Operator(_) | TokenKind::Superscript => true,
                _ => tokens.text(next) == "." || self.is_word(next, "as"),
            };
            if !goes_on
                || tokens.siblings(first + 1).any(|at| tokens.kind(at) == TokenKind::Separator)
            {
                if tokens.is_group(next, Bracket::Curly) {
                    self.end_statement(keyword, next, self.has_let());
                }
                return Ok(());
            }
        }
        let Some(body) = self.body_of(keyword) else { return Ok(()) };
        let (start, end) = (tokens.span(first).start, tokens.span(body - 1).end);
        self.output.insert_after(keyword, implied(TokenKind::Open(Bracket::Round), start));
        self.output.insert_after(body - 1, implied(TokenKind::Close(Bracket::Round), end));
        self.end_statement(keyword, body, true);
        Ok(())
    }

    /// Whether a comparison starts here, and a block follows it directly.
    fn compares_before_block(&self, first: usize) -> bool {
        let tokens = &self.tokens;
        let Some(block) = self.block_from(first).filter(|block| !self.is_prefix(*block)) else {
            return false;
        };
        let before = || tokens.siblings(first).take_while(|at| *at < block);
        before().any(|at| matches!(tokens.text(at), "<" | "<=" | ">" | ">=" | "==" | "!="))
            && before().all(|at| !matches!(tokens.kind(at), TokenKind::Keyword(_)))
    }

    /// Ends an `if` or a loop that is a statement. If it `is_rust`, it needs no `;`.
    fn end_statement(&mut self, keyword: usize, body: usize, is_rust: bool) {
        let end = self.end_of_branches(body);
        if is_rust && self.starts_statement(keyword) {
            match end == self.tokens.after(body) {
                true => self.part(end, true),
                false => self.part_if_unit(body, end),
            }
        }
        self.note_blocks(keyword, end);
    }

    /// Puts a `;` before the token at `end`. After a block with a value, an operator goes on from that.
    fn part_if_unit(&mut self, block: usize, end: usize) {
        let tokens = &self.tokens;
        let inside: Vec<usize> = tokens.siblings(block + 1).collect_vec();
        let mut last =
            inside.iter().rev().take_while(|at| tokens.kind(**at) != TokenKind::Semicolon);
        let assigns = |at: &usize| tokens.assigns(*at) && tokens.text(*at) != "<=>";
        let is_unit = last.clone().next().is_none() || last.any(assigns);
        if is_unit || !self.starts_statement(block) {
            self.part(end, is_unit);
        }
    }

    fn part(&mut self, at: usize, is_after_unit: bool) {
        let tokens = &self.tokens;
        let is_sign = matches!(tokens.text(at), "-" | "*" | "**");
        if (tokens.starts_operand(at) || is_after_unit && is_sign)
            && !matches!(tokens.kind(at), TokenKind::Keyword(Keyword::Else | Keyword::Until))
            && !self.is_word(at, "as")
            && self.parted.insert(at)
        {
            self.output
                .insert_after(at - 1, implied(TokenKind::Semicolon, self.tokens.span(at - 1).end));
        }
    }

    /// The block that follows the condition after a keyword.
    fn body_of(&self, keyword: usize) -> Option<usize> {
        self.block_from(self.tokens.after(keyword + 1))
    }

    /// The first block from here on, within the statement.
    fn block_from(&self, first: usize) -> Option<usize> {
        let tokens = &self.tokens;
        let end = tokens.siblings(first).find(|at| {
            matches!(tokens.kind(*at), TokenKind::Semicolon | TokenKind::Open(Bracket::Curly))
        });
        end.filter(|body| tokens.is_group(*body, Bracket::Curly))
    }

    /// The position after a block and the `else`s that follow it.
    fn end_of_branches(&self, mut body: usize) -> usize {
        let tokens = &self.tokens;
        loop {
            let end = tokens.after(body);
            let next = match (tokens.kind(end), tokens.kind(end + 1)) {
                (TokenKind::Keyword(Keyword::Else), TokenKind::Keyword(Keyword::If)) => {
                    self.body_of(end + 1)
                }
                (TokenKind::Keyword(Keyword::Else), TokenKind::Open(Bracket::Curly)) => {
                    Some(end + 1)
                }
                _ => None,
            };
            match next {
                Some(next) => body = next,
                None => return end,
            }
        }
    }

    /// `!operand`
    pub(super) fn not(&mut self, at: usize) {
        let is_prefix = |at: &usize| matches!(self.tokens.text(*at), "!" | "-" | "*" | "**");
        let first = (at..).find(|at| !is_prefix(at)).unwrap_or(at);
        let Some(end) = self.end_of_operand(first) else { return };
        let token =
            Token { kind: self.add_piece(Piece::Builtin("not")), span: self.tokens.span(at) };
        self.output.replace(at..at + 1, vec![token]);
        self.output.insert_after(
            end - 1,
            implied(TokenKind::Close(Bracket::Round), self.tokens.span(end - 1).end),
        );
    }
}
