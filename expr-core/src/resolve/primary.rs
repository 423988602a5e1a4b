//! The simplest operands, and the choice of rule for the others.

use alloc::format;
use alloc::string::String;

use super::Resolver;
use super::expression::Run;
use super::name::{Binding, Meaning};
use super::operand::{Kind, Text};
use crate::report::Span;
use crate::reporter::{Step, Stop};
use crate::settings::Feature;
use crate::syntax::{self, Bracket, Keyword, Operator};
use crate::tree::{Id, Items, Node, Prefix, Syntax};

impl Resolver<'_, '_> {
    /// Takes an operand. It gives false for a prefix, which the operand has yet to follow.
    #[inline]
    pub(super) fn primary(&mut self, run: &mut Run) -> Step<bool> {
        let (syntax, id) = (run.upcoming, self.take(run));
        run.operand = id;
        match syntax {
            Syntax::Number => self.number_literal(run, id),
            Syntax::Name => {
                if !self.name(run, id)? {
                    return Ok(false);
                }
            }
            Syntax::Brackets(bracket, items) => self.group(id, bracket, items)?,
            // After a function without brackets, the parser took a sign for an operator.
            Syntax::Prefix(_) | Syntax::Infix(_) => {
                let prefix = match syntax {
                    Syntax::Prefix(prefix) => prefix,
                    Syntax::Infix(Operator::Add) => Prefix::Plus,
                    _ => Prefix::Minus,
                };
                self.prefix(run, id, prefix);
                return Ok(false);
            }
            _ => self.rare_primary(run, id)?,
        }
        self.require_complete(id)?;
        self.note(run.operand);
        Ok(true)
    }

    #[inline(never)]
    fn rare_primary(&mut self, run: &mut Run, id: Id) -> Step {
        let Node { syntax, span, .. } = self.tree[id];
        match syntax {
            Syntax::String => {
                let text = self.string_literal(syntax::unescape(self.log.text(span)), span);
                self.push(text, span);
            }
            Syntax::Word(Keyword::Null) => self.push(Kind::Null, span),
            Syntax::Word(keyword) => {
                let value = self.builder.exact(if keyword == Keyword::True { 1.0 } else { 0.0 });
                self.push(Kind::Number(value), span);
                self.top().is_truth_word = true;
            }
            Syntax::Invalid => self.push(Kind::Invalid, span),
            Syntax::Bound(number) => {
                let binding = self.bound.get(&number).copied();
                self.local(binding.unwrap_or(Binding::new(Meaning::Invalid)), id);
            }
            Syntax::Opaque(number) => return self.opaque(run, id, number),
            Syntax::Block => return self.block(id),
            Syntax::Sequence => return self.sequence(id),
            Syntax::If | Syntax::IfCall => return self.if_statement(id),
            Syntax::Switch => return self.switch(id),
            Syntax::MultiSwitch => return self.multi_switch(id),
            Syntax::For => return self.for_loop(id),
            Syntax::ForIn { is_closed } => return self.range_loop(id, is_closed),
            Syntax::While => return self.while_loop(id),
            Syntax::Repeat => return self.repeat_loop(id),
            Syntax::Break | Syntax::Continue => return self.jump(id),
            Syntax::Return => return self.return_statement(id),
            Syntax::ReturnValue => return self.return_value(id),
            Syntax::Variable { is_const } | Syntax::Array { is_const } => {
                return self.declaration(id, is_const);
            }
            _ => return Err(Stop),
        }
        Ok(())
    }

    pub(super) fn string_literal(&mut self, text: String, span: Span) -> Kind {
        self.log.permit(&[Feature::Strings], &[], span);
        let literals = &mut self.builder.function.literals;
        literals.push(text);
        Kind::String(Text::Literal(literals.len() as u32 - 1))
    }

    /// Brackets that are neither arguments nor a subscript.
    fn group(&mut self, id: Id, bracket: Bracket, items: Items) -> Step {
        match items {
            Items::One => self.expression(self.tree[id].first)?,
            Items::List if bracket == Bracket::Square => return self.vector_literal(id),
            Items::List if self.grammar.spreadsheet => self.last_of(id)?,
            _ => return Err(self.misplaced_items(id, bracket, items)),
        }
        self.tree[id].syntax = Syntax::Group(bracket);
        self.top().span = self.tree[id].span;
        Ok(())
    }

    /// Reports brackets that hold more or less than they can in their place.
    #[cold]
    fn misplaced_items(&mut self, id: Id, bracket: Bracket, items: Items) -> Stop {
        let Node { symbol: mark, first, .. } = self.tree[id];
        match items {
            Items::None | Items::Range { has_first: false, .. } => {
                self.unexpected(mark.start, "a number, a name or `(`")
            }
            // Its first item has a variable that is not declared yet.
            Items::Generator { .. } => self.misplaced_generator(mark),
            _ if self.expression(first).is_err() => Stop,
            _ => self.unexpected(mark.start, &format!("an operator or `{}`", bracket.pair().1)),
        }
    }

    fn misplaced_generator(&mut self, keyword: Span) -> Stop {
        let message = "only the built-ins `sum` and `mul` take a `for`";
        self.log.error(crate::report::DiagnosticKind::Syntax, keyword, message)
    }

    /// Makes the brackets that come next the arguments of a name.
    #[inline]
    pub(super) fn make_call(&mut self, run: &mut Run, name: Id) -> Step {
        let Node { syntax, symbol, .. } = self.tree[run.next];
        if let Syntax::Brackets(_, Items::Generator { .. }) = syntax {
            return Err(self.misplaced_generator(symbol));
        }
        self.adopt_brackets(run, name, Syntax::Call);
        Ok(())
    }

    #[inline]
    pub(super) fn adopt_brackets(&mut self, run: &mut Run, name: Id, syntax: Syntax) {
        let brackets = self.take(run);
        let Node { first, is_complete, .. } = self.tree[brackets];
        let call = &mut self.tree[name];
        (call.syntax, call.first, call.is_complete) = (syntax, first, is_complete);
        call.span.end = run.end;
    }

    /// Leaves the children of a node on the stack, and gives the index of the first.
    pub(super) fn list(&mut self, parent: Id) -> Step<usize> {
        let (first, mut item) = (self.operands.len(), self.tree[parent].first);
        while item.is_some() {
            self.expression(item)?;
            item = self.tree[item].next;
            if item.is_some() {
                self.hold();
            }
        }
        self.require_complete(parent)?;
        Ok(first)
    }

    /// Evaluates the children of a node, and keeps the last.
    pub(super) fn last_of(&mut self, parent: Id) -> Step {
        let mut item = self.tree[parent].first;
        loop {
            self.expression(item)?;
            item = self.tree[item].next;
            if !item.is_some() {
                return Ok(());
            }
            self.operands.pop();
        }
    }
}
