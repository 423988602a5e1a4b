//! The tree of an expression, with no more names than it takes.

use alloc::format;
use alloc::vec;
use alloc::vec::Vec;

use super::algebra::{Id, Node, Nodes};
use super::products::Drafter;
use super::reading::{Outcome, Shape};
use super::{Audience, Vocabulary};
use crate::collections::CollectVec;
use crate::number::Binary;
use crate::print::Draft;
use crate::settings::Settings;
use crate::syntax::{Checks, Grammar, Level, Operator};
use crate::tree::{self, Syntax};

/// What decides whether a node gets a name.
#[derive(Clone, Copy, Default)]
struct Usage {
    count: usize,
    /// It is computed whichever way the choices go.
    is_certain: bool,
    can_fail: bool,
    is_vector: bool,
    depth: usize,
}

/// None if the dialect lacks something, or if the text would be far longer than a listing.
pub(super) fn draft(
    nodes: &Nodes,
    outcome: &Outcome,
    settings: &Settings,
    host: &dyn Vocabulary,
) -> Option<Draft> {
    /// A shorter part is easier to read where it is used.
    const LONG: usize = 40;
    const DEEP: usize = 24;
    const BYTES_FOR_A_NODE: usize = 64;
    let (grammar, draft) = (Grammar::of(settings.dialect), Draft::new(settings.clone()));
    let mut drafter = Drafter { nodes, settings, grammar, host, draft, drafted: Vec::new() };
    let mut usages = usages(nodes, outcome, settings.checked || grammar.checks != Checks::None);
    let (mut statements, mut names) = (Vec::new(), (1..).map(|number| format!("t{number}")));
    let has_names = grammar.statements && settings.allows(&[], |name| name == "var");
    for (id, node) in nodes.all.iter().enumerate() {
        let mut usage = usages[id];
        if usage.count == 0 {
            drafter.drafted.push(tree::Id::NONE);
            continue;
        }
        node.for_each_operand(|operand| usage.depth = usage.depth.max(usages[operand].depth + 1));
        let mut drafted = drafter.node(node)?;
        let needs_name = usage.count > 1 && matches!(node, Node::Call(_, _, Some(_)));
        let is_long = drafter.draft.width(drafted) > LONG;
        let wants_name = usage.count > 1 && is_long || usage.depth >= DEEP;
        let can_have_name = has_names && !usage.is_vector && (usage.is_certain || !usage.can_fail);
        if can_have_name && (needs_name || wants_name) {
            let name = drafter.draft.leaf(Syntax::Name, &names.find(|name| !host.is_taken(name))?);
            statements.push(drafter.draft.variable(name, Some(drafted)));
            (drafted, usage.depth) = (name, 0);
        } else if needs_name && has_names {
            return None;
        }
        usages[id] = usage;
        drafter.drafted.push(drafted);
    }
    let (items, mut draft) = (drafter.list(&outcome.items), drafter.draft);
    statements.push(match (outcome.shape, &items[..]) {
        (Shape::Returned, _) | (_, []) => draft.node(Syntax::Return, &items),
        (_, [only]) => *only,
        _ => draft.node(Syntax::Vector, &items),
    });
    draft.finish(&statements);
    // A part without a name is written out for each use, which can double the text at each step.
    let room =
        settings.source_bytes.clamp(1 << 16, 1 << 20).max(BYTES_FOR_A_NODE * nodes.all.len());
    (draft.width(tree::Tree::ROOT) <= room).then_some(draft)
}

fn usages(nodes: &Nodes, outcome: &Outcome, is_checked: bool) -> Vec<Usage> {
    let mut usages = vec![Usage::default(); nodes.all.len()];
    for item in &outcome.items {
        usages[*item].count += 1;
        usages[*item].is_certain = true;
    }
    for (id, node) in nodes.all.iter().enumerate().rev() {
        let Usage { count, is_certain, .. } = usages[id];
        let mut is_evaluated = is_certain;
        node.for_each_operand(|operand| {
            usages[operand].count += usize::from(count > 0);
            usages[operand].is_certain |= is_evaluated;
            is_evaluated &= !matches!(node, Node::Choice(..));
        });
    }
    for (id, node) in nodes.all.iter().enumerate() {
        let mut can_fail = is_checked || matches!(node, Node::Element(..) | Node::Call(..));
        let mut is_vector = matches!(node, Node::Vector(_));
        node.for_each_operand(|operand| {
            can_fail |= usages[operand].can_fail;
            is_vector |= usages[operand].is_vector && !matches!(node, Node::Reduction(..));
        });
        (usages[id].can_fail, usages[id].is_vector) = (can_fail, is_vector);
    }
    usages
}

impl Drafter<'_> {
    fn list(&self, items: &[Id]) -> Vec<tree::Id> {
        items.iter().map(|item| self.drafted[*item]).collect_vec()
    }

    fn node(&mut self, node: &Node) -> Option<tree::Id> {
        let mut operands = Vec::new();
        node.for_each_operand(|operand| operands.push(self.drafted[operand]));
        let draft = &mut self.draft;
        Some(match node {
            Node::Number(number) => self.number(number.get()),
            Node::Scalar(_, name) | Node::Vector(name) => draft.leaf(Syntax::Name, name),
            Node::Length(name) => {
                let vector = draft.leaf(Syntax::Name, name);
                draft.size(vector)
            }
            Node::Element(name, _) => {
                let vector = draft.leaf(Syntax::Name, name);
                draft.element(vector, operands[0])
            }
            Node::Reduction("", _) => {
                let first = draft.leaf(Syntax::Number, "0");
                draft.element(operands[0], first)
            }
            Node::Builtin(name, _) | Node::Reduction(name, _) => {
                draft.builtin(name, Some(&operands))
            }
            Node::Call(name, ..) => draft.call(name, &operands),
            Node::Negated(_) => self.negated(operands[0]),
            Node::Infix(op, a, b) => self.infix(Binary::ALL[*op], *a, *b)?,
            Node::Power(..) => draft.infix(Operator::Pow, operands[0], operands[1]),
            Node::Hypot(a, b) => {
                if self.has("hypot") {
                    return Some(self.draft.builtin("hypot", Some(&operands)));
                }
                let squares = self.sum_of_squares([*a, *b]);
                self.has("sqrt").then(|| self.draft.builtin("sqrt", Some(&[squares])))?
            }
            Node::Choice(..) => {
                let has_operator =
                    self.grammar.statements && self.settings.allows(&[], |name| name == "?:");
                match has_operator || self.nodes.audience == Audience::Reader {
                    true => draft.node(Syntax::Conditional, &operands),
                    false if self.host.is_taken("if") => return None,
                    false => draft.builtin("if", Some(&operands)),
                }
            }
            Node::Sum(terms) => self.sum(terms)?,
        })
    }

    /// A number goes before what it multiplies, and after what it is compared with.
    fn infix(&mut self, op: Binary, mut a: Id, mut b: Id) -> Option<tree::Id> {
        let is_swapped = match op {
            Binary::Lt | Binary::Le => self.nodes.value(a).is_some(),
            Binary::Mul => self.nodes.value(b).is_some(),
            _ => false,
        };
        if is_swapped {
            (a, b) = (b, a);
        }
        let (left, right, has_words) = (self.drafted[a], self.drafted[b], self.grammar.statements);
        let operator = match op {
            Binary::Mul if self.nodes.value(a) == Some(0.5) => {
                let two = self.literal(2.0);
                return Some(self.draft.infix(Operator::Div, right, two));
            }
            Binary::Mul
                if is_swapped && matches!(self.level(right), Level::Product | Level::LooseSign) =>
            {
                return Some(self.product(right, left));
            }
            Binary::Mul => return Some(self.product(left, right)),
            Binary::Lt if is_swapped => Operator::Gt,
            Binary::Le if is_swapped => Operator::Ge,
            Binary::And if !has_words => Operator::Ampersand,
            Binary::Or if !has_words => Operator::Bar,
            Binary::Xor if !has_words => Operator::Ne,
            _ => super::operations::operator(op)?,
        };
        Some(self.draft.infix(operator, left, right))
    }
}
