//! A loop over the elements of a vector, for what a kernel cannot do.
//!
//! Its counter is a number of the formula's type, and `f32` counts no further than 2^24. Where that
//! could matter it counts within pages of that size, and routines reach the pages after the first.

use alloc::vec;

use super::{Builder, Num};
use crate::eval::vector::{PAGE, Routine};
use crate::ir::{Argument, Callee, Op, Place, Value};
use crate::number::{Binary, Precision};
use crate::report::Span;

/// An open loop that sets each element of a vector.
#[derive(Clone, Copy)]
pub(crate) struct ElementLoop {
    target: Place,
    counter: Place,
    index: Value,
    pages: Option<Pages>,
}

/// The variables that hold the number of the page, and how many elements it has.
#[derive(Clone, Copy)]
struct Pages {
    number: Place,
    len: Place,
}

impl Builder<'_> {
    pub(crate) fn open_element_loop(&mut self, target: Place, span: Span) -> ElementLoop {
        let (counter, zero) = (self.new_scalar(Some(span)), self.exact(0.0));
        let elements = self.vector(target);
        let len = self.length(elements);
        self.store(counter, zero);
        let counts_far = self.settings.precision == Precision::Double && !self.settings.infers_type;
        let is_short = self.function.fixed_len(target).is_some_and(|len| len <= PAGE);
        let pages = (!counts_far && !is_short).then(|| {
            let pages =
                Pages { number: self.new_scalar(Some(span)), len: self.new_scalar(Some(span)) };
            let first_len = self.against(len, Binary::Min, PAGE.into());
            self.store(pages.number, zero);
            self.store(pages.len, first_len);
            pages
        });
        self.control(Op::Loop(0, span));
        let (index, len) = (self.load(counter), pages.map_or(len, |pages| self.load(pages.len)));
        let in_range = self.binary(Binary::Lt, index, len);
        let exit = Op::BreakIf(self.value(in_range), false);
        self.control(exit);
        ElementLoop { target, counter, index: self.value(index), pages }
    }

    /// The element of this round, of a vector that is no shorter than the target.
    pub(crate) fn current_element(&mut self, open: ElementLoop, vector: Place) -> Num {
        let Some(pages) = open.pages else { return self.element(vector, open.index) };
        let (result, page) = (self.new_scalar(None), self.open_later_page(pages));
        let arguments = vec![Argument::Vector(vector), page, Argument::Scalar(open.index)];
        let element = self.call(Callee::Routine(Routine::GetOnPage), arguments);
        self.store(result, element);
        self.control(Op::Else);
        let element = self.element(vector, open.index);
        self.store(result, element);
        self.control(Op::EndIf);
        self.load(result)
    }

    /// Sets the element of this round, and ends the loop.
    pub(crate) fn close_element_loop(&mut self, open: ElementLoop, element: Num) {
        let element = self.value(element);
        if let Some(pages) = open.pages {
            let (target, page) = (Argument::VectorMut(open.target), self.open_later_page(pages));
            let arguments =
                vec![target, page, Argument::Scalar(open.index), Argument::Scalar(element)];
            self.call(Callee::Routine(Routine::SetOnPage), arguments);
            self.control(Op::Else);
        }
        self.set_element(open.target, open.index, Num::variable(element));
        open.pages.into_iter().for_each(|_| self.control(Op::EndIf));
        let next = self.against(Num::variable(open.index), Binary::Add, 1.0);
        self.store(open.counter, next);
        if let Some(pages) = open.pages {
            self.turn_page(open, pages, next);
        }
        self.control(Op::EndLoop);
    }

    /// Starts a branch for the pages after the first, and gives the page's number.
    fn open_later_page(&mut self, pages: Pages) -> Argument {
        let page = self.load(pages.number);
        let page = self.value(page);
        self.control(Op::If(page));
        Argument::Scalar(page)
    }

    fn turn_page(&mut self, open: ElementLoop, pages: Pages, next: Num) {
        let is_full = self.against(next, Binary::Eq, PAGE.into());
        let marker = Op::If(self.value(is_full));
        self.control(marker);
        let (page, zero) = (self.load(pages.number), self.exact(0.0));
        let page = self.against(page, Binary::Add, 1.0);
        let arguments = vec![Argument::Vector(open.target), Argument::Scalar(self.value(page))];
        let len = self.call(Callee::Routine(Routine::PageLength), arguments);
        self.store(open.counter, zero);
        self.store(pages.number, page);
        self.store(pages.len, len);
        self.control(Op::EndIf);
    }
}
