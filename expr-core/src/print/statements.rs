//! Typesetting what takes several lines: cases, loops and other statements.

use alloc::vec::Vec;

use super::form::{Form, Order};
use super::layout::{Piece, Typesetter};
use super::markup::{self, Frame, keyword};
use crate::collections::{CollectVec, MapEach, sort_by_key};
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
                    let mut cases: Vec<Id> = tree.children(id).collect_vec();
                    sort_by_key(&mut cases, |case| tree[*case].syntax == Syntax::Default);
                    cases.into_iter().flat_map(|case| tree.children(case)).collect_vec()
                }
                _ => tree.children(id).collect_vec(),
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
        let (children, [first, second, third]) =
            (tree.children(id).map(Piece::Node), printer.operands(id));
        let or_zero = |id: Id| if id.is_some() { Piece::Node(id) } else { Piece::Whole(0) };
        match tree[id].syntax {
            Syntax::Opaque(_) => self.output.plain_text(printer.spelling(id)),
            Syntax::Variable { .. } | Syntax::Definition => {
                self.push(Piece::Node(first));
                self.mark(markup::of_operator(Operator::Assign));
                self.push(or_zero(second));
            }
            Syntax::Array { .. } => {
                self.push(Piece::Node(first));
                self.framed(markup::SQUARE, [Piece::Node(second)]);
                self.mark(markup::of_operator(Operator::Assign));
                self.push(or_zero(third));
            }
            Syntax::Filling => {
                self.framed(Frame { between: markup::COLON, ..markup::SQUARE }, children);
            }
            Syntax::Break => {
                self.framed(Frame { open: keyword!("break"), ..markup::NO_FRAME }, children);
            }
            Syntax::Continue => self.mark(keyword!("continue")),
            Syntax::Return | Syntax::ReturnValue => {
                // What a formula ends in is its value anyway.
                let is_last = id == self.last_statement && first.is_some();
                self.mark(if is_last { markup::NOTHING } else { keyword!("return") });
                let frame = if second.is_some() { markup::COLUMN } else { markup::NO_FRAME };
                self.framed(frame, children);
            }
            _ if has_lines(tree[id].syntax) && first.is_some() => {
                self.framed(markup::LINES, [Piece::Line(id, 0)]);
            }
            _ => {}
        }
    }

    /// The lines of a statement, within those around it.
    pub(super) fn line(&mut self, id: Id, depth: u8) {
        const MOST_INDENT: u8 = 16;
        let (printer, tree) = (self.printer, self.printer.tree);
        let (syntax, [first, second, third, fourth]) = (tree[id].syntax, printer.operands(id));
        let has_lines = has_lines(syntax) && matches!(printer.form(id), Form::Statement);
        let list = Frame { between: markup::LINES.between, ..markup::NO_FRAME };
        if has_lines && !has_head(syntax) {
            return self.framed(list, tree.children(id).map(|child| Piece::Line(child, depth)));
        }
        self.indent(depth);
        let body = match syntax {
            _ if !has_lines => return self.push(Piece::Node(id)),
            Syntax::For => {
                let head = Frame { open: keyword!("for"), between: markup::SEMICOLON, ..list };
                self.framed(head, [first, second, third].map_each(Piece::Node));
                fourth
            }
            Syntax::ForIn { is_closed } => {
                self.mark(keyword!("for"));
                self.range([second, first, third], is_closed);
                fourth
            }
            Syntax::Repeat => {
                self.mark(keyword!("repeat"));
                first
            }
            _ => {
                self.mark(if syntax == Syntax::While { keyword!("while") } else { keyword!("if") });
                self.push(Piece::Node(first));
                second
            }
        };
        self.mark(list.between);
        self.push(Piece::Line(body, MOST_INDENT.min(depth + 1)));
        if syntax == Syntax::Repeat {
            self.mark(list.between);
            self.indent(depth);
            self.mark(keyword!("until"));
            self.push(Piece::Node(second));
        }
    }

    fn indent(&mut self, depth: u8) {
        (0..depth).for_each(|_| self.mark(markup::INDENT));
    }
}

/// Whether a statement has a line of its own, and below that a body.
fn has_head(syntax: Syntax) -> bool {
    use Syntax::{Case, For, ForIn, If, Repeat, While};
    matches!(syntax, If | Case | For | ForIn { .. } | While | Repeat)
}

fn has_lines(syntax: Syntax) -> bool {
    use Syntax::{Block, MultiSwitch, Sequence, Statements};
    has_head(syntax) || matches!(syntax, Block | Sequence | Statements | MultiSwitch)
}
