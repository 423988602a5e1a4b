//! Grouping the operands and operators of a run by precedence.

use super::Resolver;
use super::operand::Kind;
use crate::builtins::Builtin;
use crate::report::{DiagnosticKind, Finding, Span};
use crate::reporter::{Step, Stop};
use crate::syntax::{Bracket, Level, Operator, superscript};
use crate::tree::{Id, Node, Prefix, Syntax};

/// A place in a [`Syntax::Run`].
pub(super) struct Run {
    /// The next item.
    pub(super) next: Id,
    /// What that is.
    pub(super) upcoming: Syntax,
    /// The item before it.
    last: Id,
    /// Where that ends.
    pub(super) end: u32,
    /// The node of the top operand.
    pub(super) operand: Id,
    /// How many of the waiting operators are those of outer expressions.
    base: usize,
}

/// The items of a run from a `[` on that follows a statement, and is no subscript.
#[derive(Clone, Copy)]
pub(super) struct Rest {
    pub(super) first: Id,
    pub(super) previous_end: u32,
}

/// An operator that waits for its last operand.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    action: Action,
    level: Level,
    /// Its node. The product with one of the [`factors`](Resolver::factors) has none.
    node: Id,
    /// The node of its left operand, if it has one.
    left: Id,
}

#[derive(Clone, Copy)]
pub(super) enum Action {
    Infix(Operator),
    /// `&` or `|`, whose conditional is already open.
    Lazy(Operator),
    Prefix(Prefix),
    /// A call without brackets.
    Builtin(&'static Builtin),
    Host(u32),
}

impl Resolver<'_, '_> {
    /// A run that must be one expression.
    #[inline]
    pub(super) fn expression(&mut self, id: Id) -> Step {
        self.open_expression(id)?;
        match self.rest.take() {
            None => Ok(()),
            Some(rest) => Err(self.unexpected(self.tree[rest.first].span.start, "an operator")),
        }
    }

    /// A run that a statement may end in, and so may leave a [`Rest`].
    pub(super) fn open_expression(&mut self, id: Id) -> Step {
        let (next, base) = (self.tree[id].first, self.pending.len());
        let run = &mut Run {
            next,
            upcoming: self.tree[next].syntax,
            last: Id::NONE,
            end: 0,
            operand: Id::NONE,
            base,
        };
        self.items(run, Level::Assignment)?;
        self.require_complete(id)?;
        self.tree[run.operand].next = Id::NONE;
        self.tree[id].first = run.operand;
        Ok(())
    }

    /// Takes operands, and the operators between them that are at least as tight as `reach`.
    fn items(&mut self, run: &mut Run, reach: Level) -> Step {
        if self.log.abandoned || self.stack.used() > self.settings.stack_bytes {
            return Err(self.log.too_deep(self.tree[run.next].symbol, false));
        }
        loop {
            while !self.primary(run)? {}
            while let Syntax::Brackets(Bracket::Square, items) = run.upcoming
                && self.is_subscript(items)
            {
                self.subscript(run, items)?;
            }
            if !self.operator(run, reach)? {
                break;
            }
        }
        if reach < Level::Power && run.upcoming == Syntax::Conditional {
            self.reduce(run, Level::Or);
            self.ternary(run)?;
        }
        self.reduce(run, Level::Assignment);
        Ok(())
    }

    /// Takes the next item.
    #[inline]
    pub(super) fn take(&mut self, run: &mut Run) -> Id {
        let node = &self.tree[run.next];
        (run.last, run.end, run.next) = (run.next, node.span.end, node.next);
        run.upcoming = self.tree[run.next].syntax;
        run.last
    }

    #[inline]
    pub(super) fn at_arguments(&self, run: &Run) -> bool {
        matches!(run.upcoming, Syntax::Brackets(Bracket::Round, _))
    }

    /// Whether the next item could start an operand.
    pub(super) fn at_operand(&self, run: &Run) -> bool {
        match run.upcoming {
            Syntax::Infix(operator) => matches!(operator, Operator::Add | Operator::Sub),
            Syntax::Absent | Syntax::Raised | Syntax::Conditional => false,
            _ => true,
        }
    }

    pub(super) fn prefix(&mut self, run: &Run, node: Id, prefix: Prefix) {
        // In `sin -x^2`, the sign is part of the argument.
        let in_call =
            self.pending[run.base..].last().is_some_and(|last| last.level == Level::TightPrefix);
        // `√` reaches as far as a sign does in ExprTk.
        let is_loose = prefix == Prefix::Root || self.power_from_right() && !in_call;
        let level = if is_loose { Level::LooseSign } else { Level::TightPrefix };
        let builtin = Builtin::of_tilde(self.settings.dialect).filter(|_| prefix == Prefix::Tilde);
        self.tree[node].syntax = Syntax::Prefix(prefix);
        let action = builtin.map_or(Action::Prefix(prefix), Action::Builtin);
        self.pending.push(Pending { action, level, node, left: Id::NONE });
    }

    /// Makes a name a call of the operand that follows, as in `sin x`.
    pub(super) fn bare_call(&mut self, node: Id, action: Action) {
        self.tree[node].syntax = Syntax::Call;
        self.pending.push(Pending { action, level: Level::TightPrefix, node, left: Id::NONE });
    }

    #[inline]
    fn power_from_right(&self) -> bool {
        self.grammar.power_from_right || self.settings.power_from_right
    }

    /// Takes the operator that follows an operand, if there is one.
    #[inline]
    fn operator(&mut self, run: &mut Run, reach: Level) -> Step<bool> {
        if !self.factors.is_empty() || run.upcoming == Syntax::Raised {
            self.ready_operands(run, reach);
        }
        match run.upcoming {
            Syntax::Infix(operator) if reach < Level::Power || operator == Operator::Pow => {
                let node = self.take(run);
                self.infix(run, operator, node);
                Ok(true)
            }
            Syntax::Absent | Syntax::Conditional => Ok(false),
            _ if reach == Level::Power => Ok(false),
            _ => self.implicit_product(run),
        }
    }

    /// Applies the operators whose right operand is already at hand.
    #[cold]
    fn ready_operands(&mut self, run: &mut Run, reach: Level) {
        while reach < Level::Power
            && let Some(factor) = self.factors.pop()
        {
            self.infix(run, Operator::Mul, Id::NONE);
            self.operands.push(factor);
        }
        while run.upcoming == Syntax::Raised {
            let node = self.raising(run);
            self.infix(run, Operator::Pow, node);
            self.raised_digits(run);
        }
    }

    /// A node for the power that the raised digits which come next stand for.
    fn raising(&mut self, run: &Run) -> Id {
        self.tree.add(Node::new(Syntax::Infix(Operator::Pow), self.tree[run.next].span))
    }

    fn raised_digits(&mut self, run: &mut Run) {
        run.operand = self.take(run);
        let span = self.tree[run.operand].span;
        let exponent = self.builder.exact(superscript(self.log.text(span)));
        self.push(Kind::Number(exponent), span);
        self.note(run.operand);
    }

    /// Raises the top operand to the exponents that follow it, whatever waits before it.
    pub(super) fn exponents(&mut self, run: &mut Run) -> Step {
        let base = core::mem::replace(&mut run.base, self.pending.len());
        loop {
            let left = run.operand;
            let node = match run.upcoming {
                Syntax::Raised => {
                    let node = self.raising(run);
                    self.raised_digits(run);
                    node
                }
                Syntax::Infix(Operator::Pow) => {
                    self.hold();
                    let node = self.take(run);
                    self.items(run, Level::Power)?;
                    node
                }
                _ => break,
            };
            self.join(
                run,
                Pending { action: Action::Infix(Operator::Pow), level: Level::Power, node, left },
            );
        }
        run.base = base;
        Ok(())
    }

    #[inline]
    fn infix(&mut self, run: &mut Run, operator: Operator, node: Id) {
        let level = self.grammar.level(operator);
        let loosest_reduced = match level {
            Level::Assignment => Level::Conditional,
            Level::Power if self.power_from_right() => Level::TightPrefix,
            level => level,
        };
        self.reduce(run, loosest_reduced);
        let is_lazy =
            matches!(operator, Operator::Ampersand | Operator::Bar) && self.grammar.statements;
        let action = if is_lazy && self.open_lazy(operator) {
            Action::Lazy(operator)
        } else {
            Action::Infix(operator)
        };
        if level != Level::Assignment {
            self.hold();
        }
        self.pending.push(Pending { action, level, node, left: run.operand });
    }

    /// Applies the run's waiting operators that bind at least as tightly as `level`.
    #[inline]
    fn reduce(&mut self, run: &mut Run, level: Level) {
        while self.pending.len() > run.base
            && let Some(pending) = self.pending.pop_if(|pending| pending.level >= level)
        {
            self.join(run, pending);
        }
    }

    /// Applies an operator, and makes its operands its children.
    #[inline]
    fn join(&mut self, run: &mut Run, pending: Pending) {
        let Pending { action, level, node, left } = pending;
        if !node.is_some() {
            let symbol = self.top().span;
            run.operand = left;
            return self.apply(action, symbol);
        }
        self.apply(action, self.tree[node].symbol);
        let right = core::mem::replace(&mut run.operand, node);
        self.tree[right].next = Id::NONE;
        if left.is_some() {
            self.tree[left].next = right;
        }
        let span = self.top().span;
        let joined = &mut self.tree[node];
        joined.first = if left.is_some() { left } else { right };
        joined.span = span;
        if !matches!(action, Action::Builtin(_) | Action::Host(_)) {
            joined.level = level;
        }
        self.note(node);
    }

    /// Starts the product with the operand that comes next. Says whether there is one.
    fn implicit_product(&mut self, run: &mut Run) -> Step<bool> {
        let Node { syntax, span, follows_statement, .. } = self.tree[run.next];
        if !self.grammar.statements {
            return Err(self.unexpected(span.start, "an operator"));
        } else if follows_statement && matches!(syntax, Syntax::Brackets(..)) {
            self.rest = Some(Rest { first: run.next, previous_end: run.end });
            (run.next, run.upcoming) = (Id::NONE, Syntax::Absent);
            return Ok(false);
        }
        let gap = Span::new(run.end.min(span.start), span.start);
        let node = self.tree.add(Node::new(Syntax::Product { is_plain: true }, gap));
        let has_two_numbers =
            syntax == Syntax::Number && self.tree[run.last].syntax == Syntax::Number;
        let is_detached = follows_statement || self.log.has_line_break(gap);
        if has_two_numbers || is_detached || !self.settings.allows_implicit_products() {
            self.doubtful_product(node, has_two_numbers);
        }
        self.infix(run, Operator::Mul, node);
        Ok(true)
    }

    #[cold]
    fn doubtful_product(&mut self, node: Id, has_two_numbers: bool) {
        self.tree[node].syntax = Syntax::Product { is_plain: false };
        let gap = self.tree[node].symbol;
        let token = self.log.token_at(gap.end).span;
        let finding = if !self.settings.allows_implicit_products() {
            Finding::new(DiagnosticKind::Disabled, token, "implicit multiplication is disabled")
                .help("write `*` for a product, or `;` between statements")
        } else if has_two_numbers {
            Finding::new(DiagnosticKind::Syntax, token, "two numbers follow each other")
                .help("put an operator between them")
        } else {
            self.latest_gap = Some((node, token));
            return self.log.warn_of_semicolon(
                gap.start,
                token,
                "it multiplies what comes before it",
            );
        };
        let Stop = self.log.report(finding);
    }
}
