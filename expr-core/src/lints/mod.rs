//! Warnings for valid text that probably means something else. None changes what it computes.
//!
//! They read the resolved tree, and look at the source only for its layout. Each starts with a test
//! that costs a correct formula next to nothing.

mod calls;
mod comments;
mod names;
mod numbers;
mod operators;
mod products;
mod statements;

use alloc::string::String;
use alloc::vec::Vec;
use core::cell::OnceCell;

use crate::lower::{Builder, Num, Varies};
use crate::names::Names;
use crate::report::{DiagnosticKind, Finding, Fix, Span};
use crate::reporter::Reporter;
use crate::scope::Scope;
use crate::syntax::{Bracket, Level};
use crate::tree::{Id, Node, Outcome, Prefix, Syntax, Tree};

/// Adds the warnings about a tree, whose constants are in `builder`.
#[inline]
pub(crate) fn check<'a>(
    tree: &Tree,
    log: &mut Reporter<'a>,
    scope: &dyn Scope,
    builder: &mut Builder<'a>,
) {
    let mut linter = Linter {
        tree,
        log,
        scope,
        builder,
        parents: OnceCell::new(),
        locals: OnceCell::new(),
        closing_bar: Id::NONE,
        summaries: Vec::new(),
    };
    for (id, node) in tree.resolved() {
        match node.syntax {
            Syntax::Name => {}
            Syntax::Number => linter.check_number(id),
            Syntax::Infix(operator) => linter.check_operation(id, operator),
            Syntax::Product { is_plain: true } => linter.check_product(id),
            Syntax::Call => linter.check_call(id),
            Syntax::Group(Bracket::Square) => linter.check_parameter(id),
            Syntax::Conditional | Syntax::IfCall => linter.check_choice(id),
            Syntax::Sequence => linter.check_sequence(id),
            Syntax::Statements | Syntax::Block | Syntax::If | Syntax::For => {
                linter.check_statements(id)
            }
            _ => {}
        }
    }
    if !(linter.summaries.is_empty() && tree.comments.is_empty() && tree.inexact_names.is_empty()) {
        linter.check_summaries();
        tree.comments.iter().for_each(|gap| linter.check_comment(*gap));
        linter.check_cases();
    }
}

struct Linter<'t, 'a> {
    tree: &'t Tree,
    log: &'t mut Reporter<'a>,
    scope: &'t dyn Scope,
    builder: &'t mut Builder<'a>,
    parents: OnceCell<Vec<Id>>,
    /// The names that the formula declares, in any block.
    locals: OnceCell<Names>,
    /// The latest `|` that closes an absolute value.
    closing_bar: Id,
    /// The calls that sum up one number. They wait, since a warning inside one may explain it.
    summaries: Vec<Id>,
}

impl Node {
    #[inline]
    fn is_constant(&self) -> bool {
        self.outcome == Outcome::Constant
    }

    /// Whether it is a number or a vector.
    fn is_numeric(&self) -> bool {
        matches!(self.outcome, Outcome::Constant | Outcome::Number | Outcome::Vector)
    }

    /// Whether its outermost operator gives a truth value.
    #[inline]
    fn is_condition(&self) -> bool {
        (Level::Or..=Level::Comparison).contains(&self.level)
    }

    fn is_bare_name(&self) -> bool {
        matches!(self.syntax, Syntax::Name | Syntax::Bound(_))
    }

    /// Whether its first token is a name.
    fn is_named(&self) -> bool {
        self.is_bare_name() || matches!(self.syntax, Syntax::Call | Syntax::Reduction { .. })
    }
}

impl<'t, 'a> Linter<'t, 'a> {
    fn suspect(
        &mut self,
        kind: DiagnosticKind,
        span: Span,
        message: impl Into<String>,
        help: impl Into<String>,
        fix: impl Into<Option<Fix>>,
    ) {
        self.log.warn(Finding::new(kind, span, message).help(help).propose(fix));
    }

    #[inline]
    fn parts<const N: usize>(&self, id: Id) -> [&'t Node; N] {
        self.tree.parts(id).map(|part| &self.tree[part])
    }

    fn parent(&self, id: Id) -> Id {
        self.parents.get_or_init(|| self.tree.parents())[id.index()]
    }

    /// The smallest node that starts where this one does.
    #[inline]
    fn leftmost(&self, mut id: Id) -> Id {
        while let Syntax::Infix(_)
        | Syntax::Product { .. }
        | Syntax::Conditional
        | Syntax::Subscript(_) = self.tree[id].syntax
        {
            id = self.tree[id].first;
        }
        id
    }

    /// The last operand of a node's operator, if it has one.
    #[inline]
    fn last_operand(&self, id: Id) -> Option<Id> {
        match self.tree[id].syntax {
            Syntax::Infix(_) | Syntax::Product { .. } => Some(self.tree[self.tree[id].first].next),
            Syntax::Prefix(_) => Some(self.tree[id].first),
            _ => None,
        }
    }

    /// The operand that a node ends in.
    #[inline]
    fn rightmost(&self, mut id: Id) -> Id {
        while let Some(last) = self.last_operand(id) {
            id = last;
        }
        id
    }

    /// The operation whose operator directly follows a node, or [`Id::NONE`].
    fn operation_after(&self, mut id: Id) -> Id {
        loop {
            let parent = self.parent(id);
            match self.last_operand(parent) {
                Some(last) if last == id => id = parent,
                Some(_) => return parent,
                None => return Id::NONE,
            }
        }
    }

    /// The source between two offsets. A missing operand can put them in the wrong order.
    fn slice(&self, start: u32, end: u32) -> &'a str {
        self.log.source.get(start as usize..end as usize).unwrap_or_default()
    }

    /// The byte at `offset`, or a blank beyond the ends.
    #[inline]
    fn byte(&self, offset: u32) -> u8 {
        self.log.source.as_bytes().get(offset as usize).copied().unwrap_or(b' ')
    }

    fn text(&self, span: Span) -> &'a str {
        self.log.text(span)
    }

    fn quoted(&self, span: Span) -> String {
        self.log.quoted(span)
    }

    fn value_of(&mut self, node: &Node) -> Option<f64> {
        let constant = node.is_constant().then_some(Num::Scalar(node.constant, Varies::Never));
        self.builder.constant(constant?)
    }

    /// The value of a node that is written as one number, perhaps with a sign.
    fn literal(&mut self, node: &Node) -> Option<f64> {
        let mut unsigned = node;
        while (unsigned.syntax, unsigned.level) == (Syntax::Prefix(Prefix::Minus), Level::LooseSign)
        {
            unsigned = &self.tree[unsigned.first];
        }
        self.value_of(Some(node).filter(|_| unsigned.syntax == Syntax::Number)?)
    }

    /// Whether a node is a number that is written as digits alone.
    fn is_digits(&self, node: &Node) -> bool {
        node.syntax == Syntax::Number
            && self.text(node.span).bytes().all(|byte| byte.is_ascii_digit())
    }

    /// Whether a name's type was stated where it would otherwise be inferred, as `x: scalar` does in
    /// a macro. Whoever writes that knows what it is.
    fn has_stated_type(&self, node: &Node) -> bool {
        !self.scope.lists_names() && self.scope.declares(self.text(node.span))
    }

    /// Whether the formula or the host has this name, in any case that the dialect takes for it.
    fn is_defined(&self, name: &str) -> bool {
        let locals = self.locals.get_or_init(|| {
            let mut names = Names::default();
            for (_, node) in self.tree.nodes().filter(|(_, node)| node.syntax == Syntax::Binding) {
                if names.find(self.text(node.span)).is_none() {
                    names.push(self.text(node.span));
                }
            }
            names
        });
        let mut similar = Vec::new();
        if !self.log.grammar.case_sensitive && !self.log.settings.case_sensitive {
            self.scope.similar(name, &mut similar);
            locals.similar(name, &mut similar);
        }
        !similar.is_empty() || self.scope.declares(name) || locals.find(name).is_some()
    }

    /// What goes between two arguments.
    fn comma(&self) -> String {
        alloc::format!("{} ", self.log.settings.list_separator)
    }
}
