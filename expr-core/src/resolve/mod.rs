//! Name resolution and lowering. One walk over the tree finds what each name means, groups the
//! runs by precedence, checks the types and emits IR.
//!
//! Operators wait on one stack and operands on another, so only brackets and statements recurse.
//! A rule that succeeds leaves one more operand on the stack.

mod assign;
mod branches;
mod builtin;
mod conditional;
mod declare;
mod expression;
mod host;
mod lazy;
mod loops;
mod name;
mod number;
mod opaque;
mod operand;
mod operator;
mod primary;
mod statement;
mod subscript;
mod system;
mod unknown;
mod valid_name;
mod vector;

use alloc::vec::Vec;

pub use valid_name::check_name;

use crate::collections::Map;
use crate::lower::Builder;
use crate::names::Names;
use crate::report::Span;
use crate::reporter::{Reporter, Step, Stop};
use crate::scope::Scope;
use crate::settings::{Settings, StackGauge};
use crate::syntax::Grammar;
use crate::tree::{Id, Syntax, Tree};
use operand::Operand;

/// What the source is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A whole formula, whose `return` hands results to the host.
    Formula,
    /// A function with this many parameters, whose `return` gives a number to its caller.
    Function(u32),
}

pub(crate) struct Resolver<'a, 'r> {
    pub(crate) log: &'r mut Reporter<'a>,
    pub(crate) tree: &'r mut Tree,
    pub(crate) scope: &'r mut dyn Scope,
    pub(crate) builder: Builder<'a>,
    pub(crate) has_return: bool,
    role: Role,
    settings: &'a Settings,
    grammar: &'static Grammar,
    stack: StackGauge,

    operands: Vec<Operand>,
    pending: Vec<expression::Pending>,
    /// Factors to multiply by before the next operator. See [`opaque`].
    factors: Vec<Operand>,
    /// The end of a run that has turned out to be a statement of its own.
    rest: Option<expression::Rest>,
    conditionals: Vec<branches::Conditional>,
    loops: Vec<loops::Loop>,

    /// The visible locals.
    local_names: Names,
    /// What each of them stands for.
    locals: Vec<name::Binding>,
    /// The same for the variables that the host has numbered.
    bound: Map<u16, name::Binding>,
    declared_elements: u64,
    /// Where the latest `[a, b]` starts, or a name that has its size from one.
    latest_listed: Option<u32>,
    /// Which kinds of name, like `x1` or `b0`, the source has. It is found when first needed.
    radix_shaped_names: Option<Vec<number::Radix>>,
    /// The latest product that may lack a `;`, and the token after its gap.
    latest_gap: Option<(Id, Span)>,
    /// Where the outermost statement ends.
    statement_end: u32,
}

impl<'a, 'r> Resolver<'a, 'r> {
    #[inline(always)]
    pub(crate) fn new(
        log: &'r mut Reporter<'a>,
        tree: &'r mut Tree,
        scope: &'r mut dyn Scope,
        role: Role,
    ) -> Self {
        let parameters = if let Role::Function(parameters) = role { parameters } else { 0 };
        Self {
            builder: Builder::new(log.source, log.settings, parameters),
            settings: log.settings,
            grammar: log.grammar,
            log,
            tree,
            scope,
            role,
            stack: StackGauge::start(),
            operands: Vec::with_capacity(8),
            pending: Vec::with_capacity(16),
            factors: Vec::new(),
            has_return: false,
            rest: None,
            conditionals: Vec::new(),
            loops: Vec::new(),
            local_names: Names::default(),
            locals: Vec::new(),
            bound: Map::new(),
            declared_elements: 0,
            latest_listed: None,
            radix_shaped_names: None,
            latest_gap: None,
            statement_end: 0,
        }
    }

    /// Resolves the whole tree, and leaves its code in the builder.
    #[inline]
    pub(crate) fn run(&mut self) -> Step {
        if self.tree[Tree::ROOT].syntax == Syntax::System {
            return self.system();
        }
        self.body(Tree::ROOT)?;
        let exit = self.exit();
        self.builder.emit(exit);
        Ok(())
    }

    /// Stops at a node that the parser did not finish. It has reported why.
    #[inline]
    fn require_complete(&self, id: Id) -> Step {
        if self.tree[id].is_complete { Ok(()) } else { Err(Stop) }
    }

    /// Reports a token that the names before it rule out. What the parser made of the rest of the
    /// statement is then beside the point.
    #[cold]
    fn unexpected(&mut self, offset: u32, wanted: &str) -> Stop {
        let skipped = offset..=self.statement_end;
        self.log
            .errors
            .retain(|error| error.span.is_none_or(|span| !skipped.contains(&span.start)));
        self.log.unexpected_at(offset, wanted)
    }

    fn last_character(&self, span: Span) -> u32 {
        self.log.source.floor_char_boundary(span.end as usize - 1) as u32
    }
}
