//! A tree as a formula.
//!
//! A tree has no nodes for punctuation. A formula's own tree keeps that of its source, with the line
//! breaks, since either can end a statement. A draft gets the usual.

use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::Printer;
use super::precedence::{is_group, needs_brackets};
use super::spacing::{Gap, Lines};
use crate::collections::{CollectVec, MapEach};
use crate::report::{Span, is_line_break};
use crate::syntax::{Bracket, Keyword, Lexer, Operator, Token, TokenKind, superscript};
use crate::tree::{Id, Items, Syntax, Tree};

/// What is still to be written.
#[derive(Clone, Copy)]
enum Piece {
    Node(Id),
    /// A bracket that the printer adds.
    Open,
    Close,
    Gap(Gap),
    /// What the source has before this offset.
    SourceTo(u32),
    /// A token with only one spelling.
    Token(TokenKind),
    /// The text of a leaf, or the name of a call.
    Word(TokenKind, Id),
    /// What starts a function in a listing.
    Function,
}

const ASSIGN: Piece = Piece::Token(TokenKind::Operator(Operator::Assign));
const COLON: Piece = Piece::Token(TokenKind::Colon);
const SEMICOLON: Piece = Piece::Token(TokenKind::Semicolon);

const fn keyword(keyword: Keyword) -> Piece {
    Piece::Token(TokenKind::Keyword(keyword))
}

impl Printer<'_> {
    pub(super) fn text(self, is_grouped: bool) -> String {
        let mut groups = is_grouped.then_some(0);
        let mut write = |id: Id, span: Span| Writer::new(self, span, &mut groups).write(id);
        if self.tree[Tree::ROOT].syntax != Syntax::System {
            return write(Tree::ROOT, Span::new(0, self.source.len() as u32)).0;
        }
        let members = self.tree.children(Tree::ROOT);
        let is_list = self.grammar.statements && members.clone().count() > 1;
        let texts = members.map(|member| match write(member, self.tree[member].span) {
            (text, true) if is_list => format!("~{{{text}}}"),
            (text, _) => text,
        });
        let texts: Vec<String> = texts.collect_vec();
        match is_list {
            true => {
                format!("return [{}]", texts.join(&format!("{} ", self.settings.list_separator)))
            }
            false => texts.join("\n"),
        }
    }
}

/// Writes one formula.
struct Writer<'a> {
    printer: Printer<'a>,
    lines: Lines,
    /// How many brackets `grouped` has added, if that is asked for.
    groups: &'a mut Option<usize>,
    lexer: Lexer<'a>,
    /// The first token of the source that is not written yet.
    next: Token,
    /// Where the source's text ends so far.
    written: u32,
    /// Whether the text is more than one expression.
    has_statements: bool,
}

impl<'a> Writer<'a> {
    fn new(printer: Printer<'a>, span: Span, groups: &'a mut Option<usize>) -> Self {
        let end = if printer.tree.is_draft { 0 } else { span.end as usize };
        let lexer = Lexer::new(&printer.source[..end], printer.settings);
        let (next, written) = (lexer.token_at(span.start), span.start);
        Self {
            printer,
            lines: Lines::default(),
            groups,
            lexer,
            next,
            written,
            has_statements: false,
        }
    }

    /// The text, and whether it has statements.
    fn write(mut self, root: Id) -> (String, bool) {
        let mut waiting = vec![Piece::SourceTo(u32::MAX), Piece::Node(root)];
        while let Some(piece) = waiting.pop() {
            match piece {
                Piece::Node(id) => {
                    let first = waiting.len();
                    match self.printer.tree.is_draft {
                        true => self.drafted(id, &mut waiting),
                        false => self.parsed(id, &mut waiting),
                    }
                    waiting[first..].reverse();
                }
                Piece::Open => self.lines.open(),
                Piece::Close => self.lines.close(),
                Piece::Gap(gap) => self.lines.gap = gap,
                Piece::SourceTo(offset) => self.copy_to(offset),
                Piece::Token(kind) => self.token(kind),
                Piece::Word(kind, id) => self.lines.token(kind, self.printer.spelling(id)),
                Piece::Function => self.lines.token(TokenKind::Name, "function"),
            }
        }
        (self.lines.text, self.has_statements)
    }

    /// The pieces of a node that has a source.
    fn parsed(&mut self, id: Id, out: &mut Vec<Piece>) {
        const CROWDED: usize = 100;
        let (tree, node) = (self.printer.tree, &self.printer.tree[id]);
        match node.syntax {
            Syntax::Prefix(_) => {
                out.extend([Piece::SourceTo(node.symbol.end), Piece::Gap(Gap::Nothing)]);
            }
            // With its suffix.
            Syntax::Number if node.symbol != node.span => {
                let [digits, whole] = [node.symbol.end, node.span.end].map_each(Piece::SourceTo);
                out.extend([
                    Piece::SourceTo(node.span.start),
                    digits,
                    Piece::Gap(Gap::Nothing),
                    whole,
                ]);
            }
            _ => {}
        }
        for (position, child) in tree.children(id).enumerate() {
            let span = tree[child].span;
            out.push(Piece::SourceTo(span.start));
            if position == 1 && matches!(node.syntax, Syntax::Product { .. }) {
                out.push(Piece::Gap(Gap::Times));
            }
            match self.groups.as_mut().filter(|count| is_group(tree, id, child, **count > CROWDED))
            {
                Some(count) => {
                    *count += 1;
                    out.extend([Piece::Open, Piece::Node(child)]);
                    out.extend([Piece::SourceTo(span.end), Piece::Close]);
                }
                None => out.push(Piece::Node(child)),
            }
        }
    }

    /// Writes the source's tokens that start before `offset`, each in its usual spelling.
    fn copy_to(&mut self, offset: u32) {
        use TokenKind::*;
        let source = self.printer.source;
        while self.next.span.start < offset && self.next.kind != End {
            let Token { kind, span } = self.next;
            let gap = &source[self.written as usize..span.start as usize];
            if self.lines.gap != Gap::Times && gap.contains(is_line_break) {
                self.lines.gap = Gap::Line;
                self.has_statements |= !self.lines.text.is_empty();
            }
            self.has_statements |= matches!(
                kind,
                Semicolon
                    | Open(Bracket::Curly)
                    | Operator(self::Operator::Assign)
                    | Keyword(self::Keyword::Var)
            );
            (self.next, self.written) = (self.lexer.token_at(span.end), span.end);
            let text = &source[span.range()];
            match kind {
                Operator(operator) if !operator.spellings().contains(&text) => {
                    self.lines.token(kind, operator.spellings()[0]);
                }
                Keyword(keyword) => self.lines.token(kind, keyword.spelling()),
                MultiSwitch => self.lines.token(kind, "[*]"),
                Superscript if superscript(text).is_finite() => self.exponent(superscript(text)),
                _ => self.lines.token(kind, text),
            }
        }
    }

    /// Writes raised digits after a `^`.
    fn exponent(&mut self, value: f64) {
        // A raised sign belongs to its digits, also where they are raised in turn.
        let is_base =
            matches!(self.next.kind, TokenKind::Superscript | TokenKind::Operator(Operator::Pow));
        let digits = match is_base && value.is_sign_negative() {
            true => format!("({value})"),
            false => format!("{value}"),
        };
        self.lines.caret();
        self.lines.token(TokenKind::Number, &digits);
    }

    /// The pieces of a node of a draft.
    fn drafted(&self, id: Id, out: &mut Vec<Piece>) {
        let Printer { tree, grammar, .. } = self.printer;
        let count = tree.children(id).count();
        for (position, child) in tree.children(id).enumerate() {
            match tree[child].syntax {
                Syntax::Definition => out.push(Piece::Gap(Gap::Paragraph)),
                _ => self.punctuation(id, position, count, out),
            }
            match needs_brackets(tree, grammar, id, position, child) {
                true => out.extend([Piece::Open, Piece::Node(child), Piece::Close]),
                false => out.push(Piece::Node(child)),
            }
        }
        self.punctuation(id, count, count, out);
    }

    /// What a node of a draft has before its child at `position`, or after all `count` of them.
    fn punctuation(&self, id: Id, position: usize, count: usize, out: &mut Vec<Piece>) {
        use Bracket::{Curly, Round, Square};
        use Piece::{Gap as Space, Token, Word};
        let (open, close) = (|it| Token(TokenKind::Open(it)), |it| Token(TokenKind::Close(it)));
        let (is_first, is_last) = (position == 0, position == count);
        let mut put = |is_due: bool, pieces: &[Piece]| out.extend(pieces.iter().filter(|_| is_due));
        let syntax = self.printer.tree[id].syntax;
        match syntax {
            Syntax::Number => put(true, &[Word(TokenKind::Number, id)]),
            Syntax::String => put(true, &[Word(TokenKind::String, id)]),
            Syntax::Name => put(true, &[Word(TokenKind::Name, id)]),
            Syntax::Word(word) => put(true, &[keyword(word)]),
            Syntax::Break => put(true, &[keyword(Keyword::Break)]),
            Syntax::Continue => put(true, &[keyword(Keyword::Continue)]),
            Syntax::Prefix(_) => {
                put(is_first, &[Token(TokenKind::Operator(Operator::Sub)), Space(Gap::Nothing)]);
            }
            Syntax::Infix(operator) => put(position == 1, &[Token(TokenKind::Operator(operator))]),
            Syntax::Product { .. } => put(position == 1, &[Space(Gap::Blank)]),
            Syntax::Conditional => {
                put(position == 1, &[Token(TokenKind::Question)]);
                put(position == 2, &[COLON]);
            }
            Syntax::Call | Syntax::Vector | Syntax::Return => {
                let is_call = syntax == Syntax::Call;
                let bracket = if is_call { Round } else { Square };
                put(is_first && is_call, &[Word(TokenKind::Name, id)]);
                put(is_first && syntax == Syntax::Return, &[keyword(Keyword::Return)]);
                put(is_first, &[open(bracket)]);
                put(!is_first && !is_last, &[Token(TokenKind::Separator)]);
                put(is_last, &[close(bracket)]);
            }
            Syntax::Subscript(items) => {
                put(position == 1, &[open(Square)]);
                if let Items::Range { has_first, .. } = items {
                    put(position == 1 + usize::from(has_first), &[COLON]);
                }
                put(is_last, &[close(Square)]);
            }
            Syntax::Filling => put(true, &[[open(Square), COLON, close(Square)][position]]),
            Syntax::Variable { .. } | Syntax::Array { .. } => {
                let is_array = matches!(syntax, Syntax::Array { .. });
                put(is_first, &[keyword(Keyword::Var)]);
                put(is_array && position == 1, &[open(Square)]);
                put(is_array && position == 2, &[close(Square)]);
                put(position == 1 + usize::from(is_array) && !is_last, &[ASSIGN]);
            }
            Syntax::If | Syntax::While => {
                let word = if syntax == Syntax::If { Keyword::If } else { Keyword::While };
                put(is_first, &[keyword(word), open(Round)]);
                put(position == 1, &[close(Round), Space(Gap::Blank)]);
                put(position == 2 && !is_last, &[keyword(Keyword::Else)]);
            }
            Syntax::Block => {
                put(true, &[if is_first { open(Curly) } else { SEMICOLON }, Space(Gap::Line)]);
                put(is_last, &[close(Curly)]);
            }
            Syntax::Statements => put(!is_first && !is_last, &[SEMICOLON, Space(Gap::Line)]),
            Syntax::Definition => put(is_first, &[Piece::Function]),
            _ => {}
        }
    }

    fn token(&mut self, kind: TokenKind) {
        let mut buffer = [0; 4];
        let text = match kind {
            TokenKind::Operator(Operator::Eq) if !self.printer.grammar.statements => "=",
            TokenKind::Operator(operator) => operator.spellings()[0],
            TokenKind::Keyword(keyword) => keyword.spelling(),
            TokenKind::Open(bracket) => bracket.pair().0.encode_utf8(&mut buffer),
            TokenKind::Close(bracket) => bracket.pair().1.encode_utf8(&mut buffer),
            TokenKind::Separator => self.printer.settings.list_separator.encode_utf8(&mut buffer),
            TokenKind::Question => "?",
            TokenKind::Colon => ":",
            _ => ";",
        };
        self.lines.token(kind, text);
    }
}
