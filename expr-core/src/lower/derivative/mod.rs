//! Symbolic derivatives, of functions that [`fold`](crate::passes::fold) has not seen yet. They keep
//! the function's checks and effects.

mod activity;
mod chain;
mod forward;
mod outputs;
mod reverse;
mod rules;
mod vectors;

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::vec::Vec;

use crate::Dialect;
use crate::ir::{Call, Callee, Function, Literal, Op, Place};
use crate::number::Precision;
use crate::passes::{self, Literals, Options};
use crate::report::{DiagnosticKind, Finding, Span};
use crate::settings::Settings;
use chain::Chain;
use outputs::Layout;

/// What the host knows about the derivatives of the functions that a formula calls.
pub trait Partials {
    /// What to call, with the same arguments, for the derivative of `call` by a scalar argument
    /// ([`Place::Local`], counting only scalars) or by one of its [`inputs`](Self::inputs). None if it has no derivative.
    fn partial(&mut self, call: &Call, by: Place) -> Option<Callee>;
    /// The scalar inputs that a [`Callee::Function`] reads or sets, also through its calls.
    fn inputs(&mut self, function: u32) -> Vec<u32>;
}

/// No function has a derivative.
impl Partials for () {
    fn partial(&mut self, _: &Call, _: Place) -> Option<Callee> {
        None
    }

    fn inputs(&mut self, _: u32) -> Vec<u32> {
        Vec::new()
    }
}

/// How much more all the derivatives of a program may take: an instruction, an argument, a step of
/// a vector expression and a variable count one each. Each further derivative multiplies them.
#[derive(Clone, Copy, Debug)]
pub struct Allowance(usize);

impl Allowance {
    /// A few times what the longest source that is allowed compiles to.
    pub fn new(source_bytes: usize) -> Self {
        Self(source_bytes.saturating_mul(8).clamp(1 << 16, 1 << 25))
    }

    /// # Errors
    /// If less is left.
    pub fn spend(&mut self, size: usize) -> Result<(), Finding> {
        self.0 = self.0.checked_sub(size).ok_or_else(|| {
            Finding::general(DiagnosticKind::NotDifferentiable, "the derivative would be too long")
                .help("`Limits::source_bytes` also bounds the size of derivatives")
        })?;
        Ok(())
    }
}

/// Makes the derivatives of functions that were parsed from one source.
pub struct Calculus<'a> {
    source: &'a str,
    settings: Settings,
    partials: &'a mut dyn Partials,
    allowance: &'a mut Allowance,
}

impl<'a> Calculus<'a> {
    /// For functions that were parsed from `source` with `settings`.
    pub fn new(
        source: &'a str,
        settings: &Settings,
        partials: &'a mut dyn Partials,
        allowance: &'a mut Allowance,
    ) -> Self {
        // The functions have their checks already.
        let dialect = Dialect::ExprTk;
        let settings = Settings { dialect, checked: false, rewrites: false, ..settings.clone() };
        Self { source, settings, partials, allowance }
    }

    /// The derivative by a scalar input or parameter. Its results have the shape of the function's.
    ///
    /// # Errors
    /// Where the variable reaches something without a derivative, and beyond the allowance.
    pub fn derivative(&mut self, function: &Function, by: Place) -> Result<Function, Finding> {
        let function = self.swept(function)?;
        forward::run(self.chain(&function), &[by], None)
    }

    /// A function that hands to [`Callee::Results`], as scalars, the derivative of each output by
    /// each variable, row by row, after the outputs themselves if `with_values`. It returns the first.
    ///
    /// The outputs are the numbers in the function's own results, or else the one that it returns.
    ///
    /// # Errors
    /// As for [`derivative`](Self::derivative), and for a result that is a string or whose size is
    /// not constant.
    pub fn jacobian(
        &mut self,
        function: &Function,
        by: &[Place],
        with_values: bool,
    ) -> Result<Function, Finding> {
        /// Up to this many variables, going forward costs no more than going back.
        const FEW: usize = 3;
        let mut function = self.swept(function)?;
        let outputs = outputs::spread(&mut function, self.allowance)?;
        self.reveal_constants(&mut function);
        // Loops and vectors over the variables or the outputs hide which entries are zero.
        let options = Options::new(&function, true);
        let longest = options.longest.max(2 * by.len().max(outputs));
        let room = longest.saturating_mul(512).saturating_add(options.room);
        let options = Options {
            room: room.min(self.allowance.0 / 16),
            longest,
            is_complex: self.settings.complex,
            ..options
        };
        // Attempts that it takes back cost time too.
        self.allowance.spend(if passes::has_prospects(&function) {
            options.room / 4
        } else {
            0
        })?;
        let added = passes::optimise(&mut function, &mut Literals, options);
        self.allowance.spend(added)?;

        let (mut variables, mut directions) = (Vec::new(), BTreeMap::new());
        let direction = |place: &Place| {
            *directions.entry(*place).or_insert_with(|| {
                variables.push(*place);
                variables.len() as u32 - 1
            })
        };
        let columns: Vec<u32> = by.iter().map(direction).collect();
        let layout = Layout { columns: &columns, with_values, is_single: outputs == 1 };
        // Going back needs rules that are linear over complex numbers, which that of `conj` is not.
        if variables.len() > outputs.max(FEW)
            && !self.settings.complex
            && let Some(found) = reverse::run(self.chain(&function), &variables, layout)?
        {
            return Ok(found);
        }
        forward::run(self.chain(&function), &variables, Some(layout))
    }

    /// Lets the optimiser see the host's constants, where `f64` holds them, to count loops by them.
    fn reveal_constants(&self, function: &mut Function) {
        if self.settings.precision != Precision::Custom && !self.settings.complex {
            for instruction in &mut function.code {
                if let Op::Literal(Literal::Host(value, _)) = instruction.op
                    && value.is_finite()
                {
                    instruction.op = Op::Literal(Literal::Exact(value));
                }
            }
        }
    }

    fn swept(&mut self, function: &Function) -> Result<Function, Finding> {
        let Function { code, calls, scalars, vectors, strings, literals, .. } = function;
        let text: usize = literals.iter().map(|literal| 1 + literal.len() / 32).sum();
        self.allowance.spend(
            code.len() / 4 + calls.len() + scalars.len() + vectors.len() + strings.len() + text,
        )?;
        let mut function = function.clone();
        passes::sweep(&mut function, true);
        Ok(function)
    }

    fn chain<'c>(&'c mut self, function: &'c Function) -> Chain<'c> {
        Chain::new(function, self.source, &self.settings, self.partials, self.allowance)
    }
}

fn refuse(span: Span, what: &str) -> Finding {
    let message = format!("{what} has no symbolic derivative");
    Finding::new(DiagnosticKind::NotDifferentiable, span, message)
        .help("a numerical derivative works on any formula")
}
