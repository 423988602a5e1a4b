//! Building a tree for what has no source.

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::precedence::needs_brackets;
use super::{Format, print};
use crate::builtins::Builtin;
use crate::report::Span;
use crate::settings::Settings;
use crate::syntax::{Grammar, Level, Operator};
use crate::tree::{Id, Items, Node, Prefix, Syntax, Tree};

/// A tree that is built from its leaves up. It has no brackets: the printer adds those.
///
/// A node may be a child of several others, so a draft can be much smaller than its text.
#[derive(Debug)]
pub struct Draft {
    /// The text of the leaves.
    words: String,
    tree: Tree,
    /// About how many bytes each node takes as text.
    widths: Vec<u32>,
    settings: Settings,
}

impl Draft {
    /// An empty draft of a formula for these settings.
    pub(crate) fn new(settings: Settings) -> Self {
        let mut tree = Tree::default();
        tree.is_draft = true;
        tree.add(Node::new(Syntax::Statements, Span::default()));
        Self { words: String::new(), tree, widths: vec![0; 2], settings }
    }

    /// Prints it.
    pub fn print(&self, format: Format) -> String {
        print(&self.words, &self.tree, &self.settings, format)
    }

    pub(crate) fn tree(&self) -> &Tree {
        &self.tree
    }

    /// The text of a leaf.
    pub(crate) fn spelling(&self, id: Id) -> &str {
        &self.words[self.tree[id].span.range()]
    }

    /// About how many bytes a node takes as text.
    pub(crate) fn width(&self, id: Id) -> usize {
        self.widths[id.index()] as usize
    }

    /// Makes these the statements of the formula.
    pub(crate) fn finish(&mut self, statements: &[Id]) {
        self.adopt(Tree::ROOT, statements, 2);
    }

    fn add(&mut self, node: Node, width: usize) -> Id {
        self.widths.push(u32::try_from(width).unwrap_or(u32::MAX));
        self.tree.add(node)
    }

    /// Each child is linked through a run of its own, which leaves it free to have other parents.
    fn adopt(&mut self, parent: Id, children: &[Id], gap: usize) {
        let mut width = self.width(parent).saturating_add(gap * children.len().saturating_sub(1));
        for child in children.iter().rev() {
            let (first, next) = (*child, self.tree[parent].first);
            let run = Node { first, next, ..Node::new(Syntax::Run, Span::default()) };
            self.tree[parent].first = self.add(run, 0);
            width = width.saturating_add(self.width(*child));
        }
        let grammar = Grammar::of(self.settings.dialect);
        for (position, child) in children.iter().enumerate() {
            let has_brackets = needs_brackets(&self.tree, grammar, parent, position, *child);
            width = width.saturating_add(2 * usize::from(has_brackets));
        }
        self.widths[parent.index()] = u32::try_from(width).unwrap_or(u32::MAX);
    }

    /// A name, a number or a string, as a formula has it.
    pub(crate) fn leaf(&mut self, syntax: Syntax, text: &str) -> Id {
        let start = self.words.len() as u32;
        self.words += text;
        self.add(Node::new(syntax, Span::new(start, self.words.len() as u32)), text.len())
    }

    /// A node that has no text of its own.
    pub(crate) fn node(&mut self, syntax: Syntax, children: &[Id]) -> Id {
        let (level, width, gap) = match syntax {
            Syntax::Infix(Operator::Pow) => (Level::Power, 0, 1),
            Syntax::Infix(operator) => {
                let level = Grammar::of(self.settings.dialect).level(operator);
                (level, 0, operator.spellings()[0].len() + 2)
            }
            Syntax::Product { .. } => (Level::Product, 0, 1),
            Syntax::Prefix(_) => (Level::LooseSign, 1, 0),
            Syntax::Conditional => (Level::Conditional, 0, 3),
            Syntax::Subscript(_) => (Level::Operand, 2, 0),
            _ => (Level::Operand, 4, 2),
        };
        let id = self.add(Node { level, ..Node::new(syntax, Span::default()) }, width);
        self.adopt(id, children, gap);
        id
    }

    pub(crate) fn infix(&mut self, operator: Operator, left: Id, right: Id) -> Id {
        self.node(Syntax::Infix(operator), &[left, right])
    }

    pub(crate) fn negation(&mut self, operand: Id) -> Id {
        self.node(Syntax::Prefix(Prefix::Minus), &[operand])
    }

    pub(crate) fn element(&mut self, vector: Id, index: Id) -> Id {
        self.node(Syntax::Subscript(Items::One), &[vector, index])
    }

    pub(crate) fn size(&mut self, vector: Id) -> Id {
        self.node(Syntax::Subscript(Items::None), &[vector])
    }

    /// `var name := value`, or without a value `var name`.
    pub(crate) fn variable(&mut self, name: Id, value: Option<Id>) -> Id {
        let children = Vec::from_iter([name].into_iter().chain(value));
        self.node(Syntax::Variable { is_const: false }, &children)
    }

    /// A call of the host's function.
    pub(crate) fn call(&mut self, name: &str, arguments: &[Id]) -> Id {
        let id = self.leaf(Syntax::Call, name);
        self.widths[id.index()] += 2;
        self.adopt(id, arguments, 2);
        id
    }

    /// A built-in function with its arguments, or a built-in constant.
    pub(crate) fn builtin(&mut self, name: &str, arguments: Option<&[Id]>) -> Id {
        let id = match arguments {
            Some(arguments) => self.call(name, arguments),
            None => self.leaf(Syntax::Name, name),
        };
        let builtin = Builtin::find(name, self.settings.dialect);
        self.tree[id].builtin = builtin.or_else(|| Builtin::find_complex(name));
        id
    }
}
