//! A formula with everything that it needs to run, ready for any engine.

mod kernel;
mod layout;
pub(crate) mod link;
mod locate;

use alloc::string::String;
use alloc::vec::Vec;
use core::num::NonZero;

use expr_core::Number;
use expr_core::collections::Set;
use expr_core::eval::Random;
use expr_core::eval::text::Comparison;
use expr_core::ir::{self, Argument, Callee, Place, StringOp};
use expr_core::report::{CompileError, Diagnostic};
use expr_core::scope::Type;

use crate::host::{Body, Config, Form, Handle, Limits, SymbolKey, Text};
use crate::storage::Pool;
pub(crate) use kernel::{KernelPlan, Source, Step};
use layout::{Directory, Home};
pub(crate) use locate::{FunctionSource, Site};

pub(crate) struct Program<T> {
    pub(crate) text: Text,
    pub(crate) main: Unit,
    /// Its `return [...]` statements, in the order of the text.
    pub(crate) returns: Vec<expr_core::parse::Return>,
    /// What [`Callee::Function`] refers to.
    pub(crate) functions: Vec<Callable>,
    /// The sources of the functions that may have been inlined, after the first byte of their spans.
    pub(crate) inlined: Vec<(u32, FunctionSource)>,
    /// What [`Callee::Host`] refers to.
    pub(crate) hosts: Vec<Host<T>>,
    /// What [`ir::Op::Constant`] refers to, in every unit.
    pub(crate) constants: Vec<T>,
    /// The variables of symbol tables that it uses, in the order of their places in the tables.
    pub(crate) bindings: Vec<Binding>,
    /// How many inputs the caller passes by position.
    pub(crate) arity: usize,
    /// One more than that, unless it has variables of tables too. One comparison then checks a call.
    alone: Option<NonZero<usize>>,
    /// How many scalar, vector and string inputs there are. The scalars of tables come after those
    /// passed by position.
    pub(crate) input_counts: [usize; 3],
    /// The scalar inputs that it may assign, in order.
    pub(crate) assigned: Set<u32>,
    /// How many places the frame has for the host's vectors and strings.
    pub(crate) store_count: usize,
    pub(crate) home: Home,
    /// The version that its home had when it was compiled.
    pub(crate) home_version: usize,
    pub(crate) directory: Directory,
    /// Whether it runs inside `Machine::with_memory`, in every engine.
    pub(crate) needs_memory: bool,
    /// How much of their allowance its derivatives took.
    pub(crate) derivative_work: usize,
    pub(crate) limits: Limits,
    pub(crate) random: Random,
    pub(crate) pool: Pool<T>,
}

/// The folded and swept code of the formula or of one of its functions.
#[derive(Default)]
pub(crate) struct Unit {
    pub(crate) function: ir::Function,
    /// For each of its calls, how to run the kernel if it has one.
    pub(crate) kernels: Vec<Option<KernelPlan>>,
    /// Whether it has vectors or strings of its own.
    pub(crate) has_locals: bool,
}

pub(crate) struct Callable {
    pub(crate) name: String,
    pub(crate) source: FunctionSource,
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
    /// Its number among the inputs: once laid out, its place in the frame.
    pub(crate) input: u32,
    pub(crate) assigned: bool,
}

impl Unit {
    #[inline]
    fn new(function: ir::Function) -> Self {
        let has_locals = function.vectors.iter().chain(&function.strings).any(|local| local.used);
        Self { kernels: Vec::new(), has_locals, function }
    }

    /// Comes after the layout, which moves the vectors.
    #[inline]
    fn plan_kernels(&mut self) {
        let plan = |call: &ir::Call| match &call.callee {
            Callee::Map { kernel, .. } | Callee::Reduce(_, kernel) => Some(KernelPlan::new(kernel)),
            _ => None,
        };
        self.kernels.extend(self.function.calls.iter().map(plan));
    }
}

impl<T> Program<T> {
    #[inline]
    pub(crate) fn new(arity: usize) -> Self {
        Self {
            main: Unit::default(),
            returns: Vec::new(),
            functions: Vec::new(),
            inlined: Vec::new(),
            hosts: Vec::new(),
            constants: Vec::new(),
            bindings: Vec::new(),
            arity,
            alone: NonZero::new(arity + 1),
            input_counts: [arity, 0, 0],
            assigned: Default::default(),
            text: Text::default(),
            store_count: 0,
            home: Home::default(),
            home_version: layout::NO_VERSION,
            directory: Directory::default(),
            needs_memory: false,
            derivative_work: 0,
            limits: Limits::default(),
            random: Random::new(None),
            pool: Pool::default(),
        }
    }

    /// A program of scalars alone, whose inputs are all passed by position.
    #[cfg(feature = "complex")]
    pub(crate) fn of_function(function: ir::Function, constants: Vec<T>, arity: usize) -> Self {
        let mut main = Unit::new(function);
        main.plan_kernels();
        Self { main, constants, ..Self::new(arity) }
    }

    /// Compiles a formula into this new program, and gives its warnings.
    #[inline]
    pub(crate) fn link(
        &mut self,
        text: Text,
        config: &Config<T>,
    ) -> Result<Vec<Diagnostic>, CompileError>
    where
        T: Number,
    {
        let placed = |said: Vec<Diagnostic>| link::place(said, &text, config);
        let warnings = link::link(&text, config, self).map_err(|error| error.map(placed))?;
        let warnings = match &text.model {
            Some(model) => model.plan.warnings.clone(),
            None => placed(Diagnostic::join(&text.source, warnings)),
        };
        self.lay_out(config);
        self.main.plan_kernels();
        self.functions.iter_mut().for_each(|function| function.unit.plan_kernels());
        (self.text, self.limits, self.random) = (text, config.limits, Random::new(config.seed));
        self.needs_memory = !self.main.function.is_straight
            && self.units().any(|unit| {
                unit.has_locals || unit.function.live_calls().any(|call| self.uses_buffers(call))
            });
        Ok(warnings)
    }

    /// Whether the machine needs its memory to make a call.
    pub(crate) fn uses_buffers(&self, call: &ir::Call) -> bool {
        match call.callee {
            Callee::Host { index, .. } => {
                !matches!(self.hosts[index as usize].form.body, Body::Scalars(_))
            }
            Callee::Results => call.arguments.iter().any(|it| !matches!(it, Argument::Scalar(_))),
            Callee::String(op) => !matches!(op, StringOp::Compare(_) | StringOp::Length),
            Callee::Function(_) | Callee::Random | Callee::Fail => false,
            _ => true,
        }
    }

    /// The variable that a key picks, if the formula uses it.
    #[inline]
    pub(crate) fn binding(&self, key: &impl SymbolKey) -> Option<&Binding> {
        self.bindings.iter().find(|binding| {
            key.key().map_or_else(|name| binding.name == name, |handle| binding.handle == handle)
        })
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

    /// All units, in the order of their numbers.
    pub(crate) fn units(&self) -> impl Iterator<Item = &Unit> {
        core::iter::once(&self.main).chain(self.functions.iter().map(|function| &function.unit))
    }
}

/// If a call tests a string variable for equality with a short literal: the two, and whether it is
/// true when they are equal. Engines make such a test themselves, and count no steps for its bytes.
pub(crate) fn short_text_test<'f>(
    function: &'f ir::Function,
    call: &ir::Call,
) -> Option<(Place, &'f str, bool)> {
    const MOST_BYTES: usize = 64;
    let Callee::String(StringOp::Compare(test @ (Comparison::Eq | Comparison::Ne))) = call.callee
    else {
        return None;
    };
    let ([Argument::String(place), Argument::Literal(literal)]
    | [Argument::Literal(literal), Argument::String(place)]) = call.arguments[..]
    else {
        return None;
    };
    let text = &function.literals[literal as usize];
    (text.len() <= MOST_BYTES).then_some((place, text, test == Comparison::Eq))
}
