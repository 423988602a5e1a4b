//! Typesetting expressions. LaTeX and MathML differ only in their [marks](super::markup).

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::Printer;
use super::form::{Form, Index};
use super::markup::{self, Frame, Mark, Markup, Output};
use super::symbols::{Numeral, split};
use crate::syntax::{Level, Operator, superscript, unescape, unquoted};
use crate::tree::{Id, Items, Syntax, Tree};

/// What is still to be typeset.
#[derive(Clone, Copy)]
pub(super) enum Piece<'a> {
    /// A node, as one element of MathML.
    Node(Id),
    /// A node that goes on in the row around it, so that a long sum does not nest.
    Inline(Id),
    /// A statement among others, and how far it is indented.
    Line(Id, u8),
    Mark(Mark),
    Name(&'a str),
    Function(&'a str),
    Whole(u8),
}

/// Turns one node at a time into its pieces.
pub(super) struct Typesetter<'a> {
    pub(super) printer: Printer<'a>,
    pub(super) output: Output,
    pub(super) last_statement: Id,
    /// The pieces of the current node are on top, in the order that they are written.
    waiting: Vec<Piece<'a>>,
}

impl Printer<'_> {
    pub(super) fn typeset(self, markup: Markup) -> String {
        let output = Output { markup, text: String::new() };
        let waiting = vec![Piece::Node(Tree::ROOT)];
        let last_statement = self.tree.children(Tree::ROOT).last().unwrap_or(Id::NONE);
        let mut typesetter = Typesetter { printer: self, output, last_statement, waiting };
        while let Some(piece) = typesetter.waiting.pop() {
            let (first, output) = (typesetter.waiting.len(), &mut typesetter.output);
            match piece {
                Piece::Node(id) => typesetter.expand(self.bare(id), true),
                Piece::Inline(id) => typesetter.expand(self.bare(id), false),
                Piece::Line(id, depth) => typesetter.line(self.bare(id), depth),
                Piece::Mark(mark) => output.mark(mark),
                Piece::Name(name) => output.name(name),
                Piece::Function(name) => output.function(name),
                Piece::Whole(number) => output.whole_number(number.into()),
            }
            typesetter.waiting[first..].reverse();
        }
        typesetter.output.text
    }
}

impl<'a> Typesetter<'a> {
    pub(super) fn mark(&mut self, mark: Mark) {
        self.waiting.push(Piece::Mark(mark));
    }

    pub(super) fn push(&mut self, piece: Piece<'a>) {
        self.waiting.push(piece);
    }

    pub(super) fn framed(&mut self, frame: Frame, parts: impl IntoIterator<Item = Piece<'a>>) {
        self.mark(frame.open);
        for (position, part) in parts.into_iter().enumerate() {
            self.waiting.extend((position > 0).then_some(Piece::Mark(frame.between)));
            self.push(part);
        }
        self.mark(frame.close);
    }

    pub(super) fn operand(&mut self, id: Id, has_brackets: bool) {
        match has_brackets {
            true => self.framed(self.printer.brackets_for([id].into_iter()), [Piece::Node(id)]),
            false => self.push(Piece::Node(id)),
        }
    }

    fn expand(&mut self, id: Id, is_element: bool) {
        let form = self.printer.form(id);
        let is_row = match form {
            Form::Number(level) => level == Level::Product,
            Form::Subscript(items) => items == Items::None,
            Form::Prefix(..) | Form::Infix(_) | Form::Factorial | Form::Logarithm(_) => true,
            Form::Call | Form::Series | Form::Statement => true,
            _ => false,
        };
        if is_row && is_element {
            self.framed(markup::ROW, [Piece::Inline(id)]);
        } else {
            self.expression(id, form);
        }
    }

    /// A leaf goes straight to the output, since nothing of its own waits before it.
    fn expression(&mut self, id: Id, form: Form) {
        let (printer, tree) = (self.printer, self.printer.tree);
        let [first, second] = printer.operands(id);
        let children = tree.children(id).map(Piece::Node);
        let index = |index: Index| match index {
            Index::Fixed(number) => Piece::Whole(number),
            Index::SecondArgument => Piece::Node(second),
        };
        match form {
            Form::Leaf => self.leaf(id),
            Form::Number(_) if tree[id].syntax == Syntax::Raised => {
                self.output.whole_number(superscript(printer.spelling(id)));
            }
            Form::Number(_) => self.output.numeral(&Numeral::of(printer.spelling(id))),
            Form::Prefix(mark, level) => {
                self.mark(mark);
                let has_brackets = match level {
                    Level::LooseSign => printer.brackets_term(first),
                    _ => printer.form(first).level() < Level::Power,
                };
                self.operand(first, has_brackets);
            }
            Form::Infix(operator) => self.infix(operator, first, second),
            Form::Fraction => self.framed(markup::FRACTION, children),
            Form::Enclosed(frame) => self.framed(frame, children),
            Form::Column => self.framed(markup::COLUMN, children),
            Form::Tuple => self.arguments(id),
            Form::Power => self.power(first, second),
            Form::Root(Index::Fixed(2)) => self.framed(markup::SQUARE_ROOT, [Piece::Node(first)]),
            Form::Root(degree) => {
                let mut parts = [Piece::Node(first), index(degree)];
                if self.output.markup == Markup::Latex {
                    parts.reverse();
                }
                let is_plain = matches!(degree, Index::Fixed(_))
                    || matches!(printer.form(second), Form::Number(Level::Operand));
                self.framed(if is_plain { markup::PLAIN_ROOT } else { markup::ROOT }, parts);
            }
            Form::Factorial => {
                self.base(first);
                self.mark(markup::FACTORIAL);
            }
            Form::Logarithm(base) => {
                self.framed(markup::SUBSCRIPT, [Piece::Function("log"), index(base)]);
                self.mark(markup::APPLIED);
                self.operand(first, true);
            }
            Form::Call => {
                self.push(self.callee(id));
                self.mark(markup::APPLIED);
                self.arguments(id);
            }
            Form::Series => self.series(id),
            Form::Subscript(items) => self.subscript(id, items),
            Form::Cases(order) => self.cases(id, order),
            Form::Statement => self.statement(id),
        }
    }

    fn leaf(&mut self, id: Id) {
        let (node, text) = (&self.printer.tree[id], self.printer.spelling(id));
        match (node.syntax, node.builtin.map(|builtin| builtin.names()[0])) {
            (Syntax::String, _) => self.output.string(&unescape(text)),
            (Syntax::Word(keyword), _) => self.output.name(keyword.spelling()),
            (Syntax::Opaque(_), _) => self.output.plain_text(text),
            (_, Some("inf")) => self.output.numeral(&Numeral::Infinity),
            (_, Some("nan")) => self.output.name("NaN"),
            (_, Some(name)) => self.output.name(name),
            (_, None) => self.output.name(unquoted(text)),
        }
    }

    fn callee(&self, id: Id) -> Piece<'a> {
        let written = self.printer.spelling(id);
        match self.printer.tree[id].builtin.map(|builtin| builtin.names()[0]) {
            None => Piece::Name(unquoted(written)),
            Some("gamma" | "tgamma") => Piece::Name("Gamma"),
            Some("asin") => Piece::Function("arcsin"),
            Some("acos") => Piece::Function("arccos"),
            Some("atan") => Piece::Function("arctan"),
            Some(name) => Piece::Function(name),
        }
    }

    fn infix(&mut self, operator: Operator, left: Id, right: Id) {
        let printer = self.printer;
        match printer.brackets_left(operator, left) {
            true => self.operand(left, true),
            false => self.push(Piece::Inline(left)),
        }
        self.mark(match operator {
            Operator::Mul => printer.times(left, right),
            _ => markup::of_operator(operator),
        });
        self.operand(right, printer.brackets_right(operator, right));
    }

    fn power(&mut self, base: Id, exponent: Id) {
        let (printer, node) = (self.printer, &self.printer.tree[base]);
        let is_name = node.syntax == Syntax::Name && node.builtin.is_none();
        let frame = match is_name.then(|| split(unquoted(printer.spelling(base)))) {
            Some((stem, Some(subscript))) => {
                self.output.mark(markup::BOTH_SCRIPTS.open);
                self.output.word(stem);
                self.output.mark(markup::BOTH_SCRIPTS.between);
                self.output.word(subscript);
                Frame { between: markup::THEN_OVER, ..markup::BOTH_SCRIPTS }
            }
            _ => {
                self.mark(markup::SUPERSCRIPT.open);
                self.base(base);
                markup::SUPERSCRIPT
            }
        };
        self.mark(frame.between);
        self.push(Piece::Node(exponent));
        self.mark(frame.close);
    }

    /// What an exponent, a subscript or a `!` follows.
    fn base(&mut self, id: Id) {
        self.operand(id, self.printer.form(id).level() < Level::Operand);
    }

    /// The children of a node, in brackets.
    fn arguments(&mut self, id: Id) {
        let has_commas = self.printer.settings.decimal_separator != ',';
        let between = if has_commas { markup::COMMA } else { markup::SEMICOLON };
        let children = self.printer.tree.children(id).map(Piece::Node);
        let brackets = self.printer.brackets_for(self.printer.tree.children(id));
        self.framed(Frame { between, ..brackets }, children);
    }

    fn subscript(&mut self, id: Id, items: Items) {
        let (printer, [subject, first, second]) = (self.printer, self.printer.operands(id));
        if items == Items::None {
            self.push(Piece::Function("size"));
            self.mark(markup::APPLIED);
            return self.operand(subject, true);
        }
        // LaTeX refuses a second subscript.
        let is_plain = printer.tree[subject].syntax == Syntax::Name
            && split(unquoted(printer.spelling(subject))).1.is_none();
        let braces = if is_plain { markup::NO_FRAME } else { markup::BRACES };
        self.mark(markup::SUBSCRIPT.open);
        self.mark(braces.open);
        self.base(subject);
        self.mark(braces.close);
        self.mark(markup::SUBSCRIPT.between);
        if let Items::Range { has_first, has_last } = items {
            let last = if has_first { second } else { first };
            let start = has_first.then_some(Piece::Node(first));
            let end = has_last.then_some(Piece::Node(last));
            self.framed(
                markup::ROW,
                start.into_iter().chain([Piece::Mark(markup::COLON)]).chain(end),
            );
        } else {
            self.push(Piece::Node(first));
        }
        self.mark(markup::SUBSCRIPT.close);
    }

    fn series(&mut self, id: Id) {
        let (printer, node) = (self.printer, &self.printer.tree[id]);
        let [term, variable, start, end] = printer.operands(id);
        let is_sum = node.builtin.is_some_and(|builtin| builtin.names()[0] == "sum");
        let is_closed = node.syntax == Syntax::Reduction { is_closed: true };
        let frame = if is_closed { markup::UNDER_OVER } else { markup::UNDER };
        self.mark(frame.open);
        self.mark(if is_sum { markup::SUM } else { markup::PRODUCT });
        self.mark(frame.between);
        self.mark(markup::ROW.open);
        if is_closed {
            self.infix(Operator::Eq, variable, start);
            self.mark(markup::ROW.close);
            self.mark(markup::THEN_OVER);
            self.push(Piece::Node(end));
        } else {
            self.range([start, variable, end], false);
            self.mark(markup::ROW.close);
        }
        self.mark(frame.close);
        self.mark(markup::BLANK);
        self.operand(term, printer.brackets_term(term));
    }

    /// `start ≤ variable < end`
    pub(super) fn range(&mut self, [start, variable, end]: [Id; 3], is_closed: bool) {
        self.infix(Operator::Le, start, variable);
        let operator = if is_closed { Operator::Le } else { Operator::Lt };
        self.mark(markup::of_operator(operator));
        self.operand(end, self.printer.brackets_right(operator, end));
    }
}
