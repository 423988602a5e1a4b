//! Where text needs brackets, by the levels of the dialect's grammar.

use crate::syntax::{Grammar, Level};
use crate::tree::{Id, Syntax, Tree};

/// Whether the child at `position` of a draft's node goes in brackets.
///
/// Some are there for the reader, or because dialects differ: `(a < b) < c`, `a * (-b)`, `a^(b^c)`.
pub(super) fn needs_brackets(
    tree: &Tree,
    grammar: &Grammar,
    parent: Id,
    position: usize,
    child: Id,
) -> bool {
    let (outer, inner) = (tree[parent].level, tree[child].level);
    match (tree[parent].syntax, outer) {
        (Syntax::Subscript(_), _) => position == 0 && inner < Level::Operand,
        (_, Level::Operand | Level::Assignment) => false,
        (_, Level::Conditional) => position < 2 && inner <= Level::Conditional,
        (_, Level::Or | Level::And) => inner <= Level::And,
        (_, Level::Equality | Level::Comparison | Level::Shift) => inner < Level::Sum,
        (_, Level::Sum | Level::Product) if position == 0 => inner < outer,
        (_, Level::Sum | Level::Product) => inner <= outer || starts_with_sign(tree, child),
        // In the other dialects `-x^2` may be `(-x)^2`.
        (_, Level::LooseSign) if grammar.statements => inner < Level::Power,
        (_, Level::LooseSign | Level::Power | Level::TightPrefix) => inner < Level::Operand,
    }
}

fn starts_with_sign(tree: &Tree, mut id: Id) -> bool {
    while tree[id].level == Level::Product {
        [id] = tree.parts(id);
    }
    tree[id].level == Level::LooseSign
}

/// Whether precedence alone makes `child` an operand of `parent` in a formula's own tree.
///
/// In a sum the order hardly matters to a reader. With `is_crowded` no other chain is grouped
/// either, since a long one would nest beyond any limit.
pub(super) fn is_group(tree: &Tree, parent: Id, child: Id, is_crowded: bool) -> bool {
    let (outer, inner) = (tree[parent].level, tree[child].level);
    let is_chain =
        inner == outer && (is_crowded || matches!(outer, Level::Sum | Level::Conditional));
    inner != Level::Operand && !is_chain && !matches!(outer, Level::Assignment | Level::Operand)
}
