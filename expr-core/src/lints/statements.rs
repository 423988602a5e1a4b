//! Statements that look like assignments, but change nothing.

use alloc::format;

use super::Linter;
use crate::report::{DiagnosticKind::NotAnAssignment, Fix, Span};
use crate::syntax::{Bracket, Level, Operator};
use crate::tree::{Id, Node, Syntax};

/// What becomes of a statement's value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Dropped,
    /// It is that of a branch or a loop, which may be dropped in turn.
    Nested,
    Result,
}

impl Linter<'_, '_> {
    /// Looks at the children of a node that are statements.
    #[inline]
    pub(super) fn check_statements(&mut self, parent: Id) {
        let tree = self.tree;
        for (position, run) in tree.linked(parent).enumerate() {
            let (id, is_last) = (tree.inner(run), !tree[run].next.is_some());
            let level = tree[id].level;
            let may_be_equation = (Level::Conditional..=Level::Comparison).contains(&level);
            if !may_be_equation && level != Level::LooseSign || !self.log.grammar.statements {
                continue;
            }
            let fate = match tree[parent].syntax {
                Syntax::If if position % 2 == 1 || is_last => Fate::Nested,
                Syntax::For if position % 2 == 0 => Fate::Dropped,
                Syntax::If | Syntax::For => continue,
                _ if is_last => Fate::Result,
                _ => Fate::Dropped,
            };
            if may_be_equation {
                self.check_equation(id, fate)
            } else {
                self.check_increment(id, fate)
            }
        }
    }

    /// Whether a statement's value is the result. In a branch or a loop it may be dropped in turn.
    fn settled(&self, id: Id, fate: Fate) -> Fate {
        const MOST_LEVELS: usize = 16;
        let outer =
            core::iter::successors(Some(self.parent(id)), |inner| Some(self.parent(*inner)));
        let is_control = |id: Id| {
            use Syntax::*;
            matches!(
                self.tree[id].syntax,
                Conditional | If | IfCall | Switch | For | ForIn { .. } | While | Repeat | Filling
            )
        };
        if fate == Fate::Result && outer.take(MOST_LEVELS).any(is_control) {
            Fate::Nested
        } else {
            fate
        }
    }

    /// `x = 4; …`, `v[i] = 4; …`, `x <- 4; …`, and `y = 2x + 1` as the whole formula.
    fn check_equation(&mut self, id: Id, fate: Fate) {
        let tree = self.tree;
        let mut first = id;
        while (Level::Conditional..=Level::Comparison).contains(&tree[tree[first].first].level) {
            first = tree[first].first;
        }
        let (sign, [target, value]) = (tree[first].symbol, self.parts(first));
        let is_arrow =
            self.log.source[sign.start as usize..].starts_with("<- ") && fate == Fate::Dropped;
        if self.text(sign) != "=" && !is_arrow {
            return;
        } else if first == id && !is_arrow && self.is_function_head(tree[first].first) {
            let message = "`=` compares, and does not define a function";
            let help = "a `Model` holds definitions such as `f(x) = x^2`; write `==` to compare";
            return self.suspect(NotAnAssignment, sign, message, help, None);
        }
        let is_element = matches!(target.syntax, Syntax::Subscript(_) | Syntax::Product { .. })
            && first == id
            && tree[target.first].is_bare_name()
            && self.text(target.span).ends_with(']');
        if !target.is_bare_name() && !is_element {
            return;
        }
        let is_suspect = match self.settled(id, fate) {
            Fate::Dropped => {
                first == id || !self.has(id, |part| part.syntax == Syntax::Infix(Operator::Assign))
            }
            Fate::Nested => first == id,
            Fate::Result => {
                first == id
                    && value.first.is_some()
                    && self.has(target.next, |part| part.is_named() && part.builtin.is_none())
            }
        };
        if is_suspect {
            let span = Span::new(sign.start, sign.end + u32::from(is_arrow));
            let message = format!("{} compares, and does not assign", self.quoted(span));
            let fix = self.assigning(first, span);
            self.suspect(
                NotAnAssignment,
                span,
                message,
                "write `:=` to assign, or `==` to compare",
                fix,
            );
        }
    }

    /// Whether a node is `f(x)`, read as the product of two variables.
    fn is_function_head(&self, id: Id) -> bool {
        let [name, group] = self.tree.parts(id);
        matches!(self.tree[id].syntax, Syntax::Product { .. })
            && self.tree[name].syntax == Syntax::Name
            && self.tree[group].syntax == Syntax::Group(Bracket::Round)
            && self.parts::<1>(group)[0].syntax == Syntax::Name
    }

    /// Whether one of the first parts of a node is as wanted.
    fn has(&self, id: Id, wanted: impl Fn(&Node) -> bool) -> bool {
        const MOST_NODES: usize = 100;
        self.tree.descendants(id).take(MOST_NODES).any(|part| wanted(&self.tree[part]))
    }

    /// Turns the `sign` of an equation into `:=`, and so the further ones of `x = y = 0`.
    fn assigning(&self, equation: Id, sign: Span) -> Fix {
        const LONGEST_CHAIN: usize = 16;
        let next = |inner: &Id| {
            let outer = self.parent(*inner);
            let is_chained = self.parts::<2>(*inner)[1].is_bare_name()
                && self.text(self.tree[outer].symbol) == "=";
            is_chained.then_some(outer)
        };
        let later = core::iter::successors(next(&equation), next).take(LONGEST_CHAIN);
        later.fold(Fix::NOTHING.replace(sign, ":="), |fix, id| {
            fix.replace(self.tree[id].symbol, ":=")
        })
    }

    /// `++i`, `--i; …`
    fn check_increment(&mut self, id: Id, fate: Fate) {
        let (span, inner) = (self.tree[id].span, &self.tree[self.tree[id].first]);
        let (signs, variable) = (self.slice(span.start, inner.symbol.end), &self.tree[inner.first]);
        let is_increment = signs == "++" || signs == "--" && self.settled(id, fate) != Fate::Result;
        if is_increment && variable.is_bare_name() {
            let operator = if signs == "++" { "+=" } else { "-=" };
            let fix =
                Fix::NOTHING.replace(span, format!("{} {operator} 1", self.text(variable.span)));
            let message = format!("`{signs}` is two signs, and changes nothing");
            self.suspect(NotAnAssignment, span, message, format!("write `{operator} 1`"), fix);
        }
    }
}
