//! The parser. It builds a [`Tree`] from tokens, and knows nothing of names or types.
//!
//! Only brackets and statements recurse. A node joins the tree before its children are read, so
//! after an error the tree still has all that came before it.

mod brackets;
mod control;
mod cursor;
mod declaration;
mod expression;
mod statement;

pub(crate) use cursor::Cursor;

use crate::report::Span;
use crate::reporter::{Reporter, Step};
use crate::settings::StackGauge;
use crate::syntax::{Grammar, Lexer, Token};
use crate::tree::{Id, Node, Syntax, Tree};

/// The tree of a formula. `tokens` are the host's, if it has cut up the source itself.
#[inline]
pub(crate) fn parse<'a>(log: &mut Reporter<'a>, tokens: Option<&[Token]>) -> Tree {
    let cursor = match tokens {
        Some(tokens) => Cursor::of_tokens(tokens, log.source.len() as u32),
        None => Cursor::of_text(Lexer::new(log.source, log.settings), 0),
    };
    let mut parser = Parser::new(log, cursor);
    parser.program();
    parser.tree
}

/// The tree of the formulas at `members` in the source.
pub(crate) fn parse_system(log: &mut Reporter<'_>, members: &[Span]) -> Tree {
    let (text, settings) = (log.source, log.settings);
    let mut parser = Parser::new(log, Cursor::of_tokens(&[], 0));
    let system = parser.open(Syntax::System);
    for member in members {
        let lexer = Lexer::new(&text[..member.end as usize], settings);
        let position = parser.cursor.position + 1;
        parser.cursor = Cursor::of_text(lexer, member.start);
        parser.cursor.position = position;
        if !parser.log.abandoned {
            let program = parser.program();
            parser.tree[program].span = *member;
        }
    }
    parser.close(system);
    parser.tree
}

struct Parser<'a, 'r> {
    log: &'r mut Reporter<'a>,
    grammar: &'static Grammar,
    cursor: Cursor<'r>,
    tree: Tree,
    /// Where the next node goes.
    link: Link,
    /// The position after the latest statement that needs no `;`.
    statement_end: Option<u32>,
    /// The position after the latest `var`.
    declaration_end: Option<u32>,
    /// The position of a `;` that no `if` goes on after, so that nested ones need not each look past it.
    plain_semicolon: Option<u32>,
    depth: usize,
    stack: StackGauge,
}

#[derive(Clone, Copy)]
enum Link {
    Root,
    FirstChildOf(Id),
    After(Id),
}

impl<'a, 'r> Parser<'a, 'r> {
    #[inline]
    fn new(log: &'r mut Reporter<'a>, cursor: Cursor<'r>) -> Self {
        Self {
            grammar: log.grammar,
            tree: Tree::with_capacity(log.source.len().min(1024) + 4),
            log,
            cursor,
            link: Link::Root,
            statement_end: None,
            declaration_end: None,
            plain_semicolon: None,
            depth: 0,
            stack: StackGauge::start(),
        }
    }

    #[inline]
    fn attach(&mut self, id: Id) {
        match self.link {
            Link::Root => {}
            Link::FirstChildOf(parent) => self.tree[parent].first = id,
            Link::After(sibling) => self.tree[sibling].next = id,
        }
        self.link = Link::After(id);
    }

    /// Starts a node at the next token. The nodes that follow are its children, until it is closed.
    #[inline]
    fn open(&mut self, syntax: Syntax) -> Id {
        self.open_at(syntax, self.cursor.token.span)
    }

    #[inline]
    fn open_at(&mut self, syntax: Syntax, start: Span) -> Id {
        let id = self.tree.add(Node::new(syntax, start));
        self.attach(id);
        self.link = Link::FirstChildOf(id);
        id
    }

    /// Ends a node with the last token taken.
    #[inline]
    fn close(&mut self, id: Id) {
        let node = &mut self.tree[id];
        node.span.end = self.cursor.previous.span.end.max(node.span.start);
        node.is_complete = true;
        self.link = Link::After(id);
    }

    #[inline(always)]
    fn leaf_at(&mut self, syntax: Syntax, span: Span) -> Id {
        let id = self.tree.add(Node { is_complete: true, ..Node::new(syntax, span) });
        self.attach(id);
        id
    }

    /// Takes the next token as a node.
    #[inline(always)]
    fn leaf(&mut self, syntax: Syntax) -> Id {
        let span = self.cursor.advance();
        self.leaf_at(syntax, span)
    }

    /// Goes one level deeper. The caller comes back up unless it stops.
    #[inline]
    fn descend(&mut self) -> Step {
        let is_too_deep = self.depth > self.log.settings.nesting;
        if self.log.abandoned || is_too_deep || self.stack.used() > self.log.settings.stack_bytes {
            return Err(self.log.too_deep(self.cursor.previous.span, is_too_deep));
        }
        self.depth += 1;
        Ok(())
    }
}
