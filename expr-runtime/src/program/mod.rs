//! A formula with everything that it needs to run, ready for any engine.

pub(crate) mod link;

use alloc::string::String;
use alloc::vec::Vec;

use expr_core::ir::{self, Callee};
use expr_core::report::Span;
use expr_core::scope::Type;

use crate::function::Form;
use crate::machine::KernelPlan;
use crate::symbols::Handle;

pub(crate) struct Program<T> {
    pub(crate) main: Unit,
    /// What [`Callee::Function`] refers to.
    pub(crate) functions: Vec<Callable>,
    /// The sources of the functions that may have been inlined, after the first byte of their spans.
    pub(crate) inlined: Vec<(u32, String)>,
    /// What [`Callee::Host`] refers to.
    pub(crate) hosts: Vec<Host<T>>,
    /// What [`ir::Op::Constant`] refers to, in every unit.
    pub(crate) constants: Vec<T>,
    /// The variables of symbol tables that it uses, in the order of their places in the tables.
    pub(crate) bindings: Vec<Binding>,
    /// How many inputs the caller passes by position.
    pub(crate) arity: usize,
    /// How many scalar, vector and string inputs there are. The scalars of tables come after those
    /// passed by position.
    pub(crate) input_counts: [usize; 3],
    /// The scalar inputs that it may assign, in order.
    pub(crate) assigned: alloc::collections::BTreeSet<u32>,
}

/// The folded and swept code of the formula or of one of its functions.
#[derive(Default)]
pub(crate) struct Unit {
    pub(crate) function: ir::Function,
    /// For each of its calls, how to run the kernel if it has one.
    pub(crate) kernels: Vec<Option<KernelPlan>>,
}

pub(crate) struct Callable {
    pub(crate) name: String,
    pub(crate) source: String,
    pub(crate) unit: Unit,
}

pub(crate) struct Host<T> {
    pub(crate) name: String,
    pub(crate) form: Form<T>,
    /// The positions of the arguments that it may write.
    pub(crate) written: Vec<usize>,
}

/// A variable of a symbol table, as an input of the program.
pub(crate) struct Binding {
    pub(crate) name: String,
    pub(crate) handle: Handle,
    pub(crate) kind: Type,
    /// Its number among the inputs of its type.
    pub(crate) input: u32,
    pub(crate) assigned: bool,
}

impl Unit {
    #[inline]
    fn new(function: ir::Function) -> Self {
        let plan = |call: &ir::Call| match &call.callee {
            Callee::Map { kernel, .. } | Callee::Reduce(_, kernel) => Some(KernelPlan::new(kernel)),
            _ => None,
        };
        Self { kernels: function.calls.iter().map(plan).collect(), function }
    }
}

impl<T> Program<T> {
    #[inline]
    pub(crate) fn new(arity: usize) -> Self {
        Self {
            main: Unit::default(),
            functions: Vec::new(),
            inlined: Vec::new(),
            hosts: Vec::new(),
            constants: Vec::new(),
            bindings: Vec::new(),
            arity,
            input_counts: [arity, 0, 0],
            assigned: Default::default(),
        }
    }

    /// How many scalar inputs there are.
    #[inline]
    pub(crate) fn scalar_count(&self) -> usize {
        self.input_counts[Type::Scalar as usize]
    }

    /// Unit 0 is the formula, and the functions follow it.
    #[inline]
    pub(crate) fn unit(&self, unit: u32) -> &Unit {
        unit.checked_sub(1).map_or(&self.main, |function| &self.functions[function as usize].unit)
    }

    /// The source and the span in it, if `span` is that of an inlined instruction.
    pub(crate) fn inlined_at(&self, span: Span) -> Option<(&String, Span)> {
        let (first, source) = self.inlined.iter().rfind(|(first, _)| *first <= span.start)?;
        Some((source, Span::new(span.start - first, span.end - first)))
    }

    /// All units, in the order of their numbers.
    pub(crate) fn units(&self) -> impl Iterator<Item = &Unit> {
        core::iter::once(&self.main).chain(self.functions.iter().map(|function| &function.unit))
    }
}
