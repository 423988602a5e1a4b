//! Typesetting what takes several lines: cases, loops and other statements.

use alloc::vec::Vec;

use super::form::{Form, Order};
use super::layout::{Piece, Typesetter};
use super::markup::{self, Frame, keyword};
use crate::syntax::Operator;
use crate::tree::{Id, Syntax};

impl Typesetter<'_> {
    /// One line for each value and its condition. A choice in the last branch adds its own lines.
    pub(super) fn cases(&mut self, mut id: Id, mut order: Order) {
        let (printer, tree) = (self.printer, self.printer.tree);
        let mut lines: Vec<(Id, Option<Id>)> = Vec::new();
        loop {
            let children: Vec<Id> = match tree[id].syntax {
                Syntax::Switch => {
                    // The default may come anywhere, but is tried last.
                    let mut cases: Vec<Id> = tree.children(id).collect();
                    cases.sort_by_key(|case| tree[*case].syntax == Syntax::Default);
                    cases.into_iter().flat_map(|case| tree.children(case)).collect()
                }
                _ => tree.children(id).collect(),
            };
            let (pairs, otherwise) = children.as_chunks();
            lines.extend(pairs.iter().map(|&[first, second]| match order {
                Order::Condition => (second, Some(first)),
                Order::Value => (first, Some(second)),
            }));
            let Some(otherwise) = otherwise.first().map(|last| printer.bare(*last)) else { break };
            let Form::Cases(inner) = printer.form(otherwise) else {
                lines.push((otherwise, None));
                break;
            };
            (id, order) = (otherwise, inner);
        }
        self.mark(markup::CASES.open);
        for (position, (value, condition)) in lines.into_iter().enumerate() {
            self.mark(if position == 0 { markup::NOTHING } else { markup::CASES.between });
            self.push(Piece::Node(value));
            self.mark(if condition.is_some() { markup::IF } else { markup::OTHERWISE });
            condition.into_iter().for_each(|condition| self.push(Piece::Node(condition)));
        }
        self.mark(markup::CASES.close);
    }

    pub(super) fn statement(&mut self, id: Id) {
        let (printer, tree) = (self.printer, self.printer.tree);
        let (children, parts) = (tree.children(id).map(Piece::Node), printer.operands::<4>(id));
        let [first, second, third, fourth] = parts;
        let assign = markup::of_operator(Operator::Assign);
        match tree[id].syntax {
            Syntax::Opaque(_) => self.output.plain_text(printer.spelling(id)),
            Syntax::Variable { .. } | Syntax::Definition => {
                let value = if second.is_some() { Piece::Node(second) } else { Piece::Whole(0) };
                self.framed(
                    Frame { between: assign, ..markup::NO_FRAME },
                    [Piece::Node(first), value],
                );
            }
            Syntax::Array { .. } => {
                self.push(Piece::Node(first));
                self.framed(markup::SQUARE, [Piece::Node(second)]);
                self.mark(assign);
                self.push(if third.is_some() { Piece::Node(third) } else { Piece::Whole(0) });
            }
            Syntax::Filling => {
                self.framed(Frame { between: markup::COLON, ..markup::SQUARE }, children)
            }
            Syntax::While => self.headed(second, |it| {
                it.mark(keyword!("while"));
                it.push(Piece::Node(first));
            }),
            Syntax::For => self.headed(fourth, |it| {
                it.mark(keyword!("for"));
                it.framed(
                    Frame { between: markup::SEMICOLON, ..markup::NO_FRAME },
                    children.take(3),
                );
            }),
            Syntax::ForIn { is_closed } => self.headed(fourth, |it| {
                it.mark(keyword!("for"));
                it.range([second, first, third], is_closed);
            }),
            Syntax::Case => self.headed(second, |it| {
                it.mark(keyword!("if"));
                it.push(Piece::Node(first));
            }),
            Syntax::Repeat => {
                let Frame { open, between, close } = markup::LINES;
                [open, keyword!("repeat"), between, markup::INDENT]
                    .into_iter()
                    .for_each(|it| self.mark(it));
                self.push(Piece::Node(first));
                [between, keyword!("until")].into_iter().for_each(|it| self.mark(it));
                self.push(Piece::Node(second));
                self.mark(close);
            }
            Syntax::Break => {
                self.framed(Frame { open: keyword!("break"), ..markup::NO_FRAME }, children)
            }
            Syntax::Continue => self.mark(keyword!("continue")),
            Syntax::Return | Syntax::ReturnValue => {
                // What a formula ends in is its value anyway.
                let is_last = id == self.last_statement && first.is_some();
                self.mark(if is_last { markup::NOTHING } else { keyword!("return") });
                self.framed(
                    if second.is_some() { markup::COLUMN } else { markup::NO_FRAME },
                    children,
                );
            }
            _ if first.is_some() => self.framed(markup::LINES, children),
            _ => {}
        }
    }

    /// A line, and below it a body that is indented.
    fn headed(&mut self, body: Id, head: impl FnOnce(&mut Self)) {
        self.mark(markup::LINES.open);
        head(self);
        self.mark(markup::LINES.between);
        self.mark(markup::INDENT);
        self.push(Piece::Node(body));
        self.mark(markup::LINES.close);
    }
}
