//! Symbolic derivatives, of functions that [`fold`](crate::passes::fold) has not seen yet. They keep
//! the function's checks and effects.

mod activity;
mod allowance;
mod chain;
mod forward;
mod outputs;
mod reverse;
mod rules;
mod tape;
mod vectors;

use alloc::format;
use alloc::vec::Vec;

use crate::Dialect;
use crate::collections::{CollectVec, Map};
use crate::ir::{Call, Callee, Function, Literal, Op, Place};
use crate::number::{Cost, Precision};
use crate::passes::{self, Literals, Numbers, Options, WideLiterals};
use crate::report::{DiagnosticKind, Finding, Span};
use crate::settings::Settings;
pub use allowance::Allowance;
use chain::Chain;
pub use outputs::Pattern;
use outputs::{Derived, Entries, Layout};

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
        Ok(forward::run(self.chain(&function), &[by], None)?.function)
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
        Ok(self.entries(function, by, Entries::Dense { with_values })?.function)
    }

    /// As [`jacobian`](Self::jacobian), with only the entries at the places in `pattern`. Without
    /// one, those are the entries that are not always zero, column by column. It gives the places too.
    ///
    /// # Errors
    /// As for `jacobian`.
    pub fn sparse_jacobian(
        &mut self,
        function: &Function,
        by: &[Place],
        pattern: Option<&[(usize, usize)]>,
    ) -> Result<(Function, Pattern), Finding> {
        let derived = self.entries(function, by, Entries::Sparse(pattern))?;
        Ok((derived.function, derived.pattern))
    }

    fn entries(
        &mut self,
        function: &Function,
        by: &[Place],
        entries: Entries<'_>,
    ) -> Result<Derived, Finding> {
        /// Up to this many variables, going forward costs no more than going back.
        const FEW: usize = 3;
        let mut function = self.swept(function)?;
        let outputs = outputs::spread(&mut function, self.allowance)?;
        let is_sparse = matches!(entries, Entries::Sparse(_));
        let most_added = self.allowance.left() / if is_sparse { 6 } else { 16 };
        self.write_out(&mut function, 2 * by.len().max(outputs), most_added)?;

        let (mut variables, mut directions) = (Vec::new(), Map::new());
        let direction = |place: &Place| {
            *directions.get_or_insert_with(*place, || {
                variables.push(*place);
                variables.len() as u32 - 1
            })
        };
        let columns: Vec<u32> = by.iter().map(direction).collect_vec();
        let layout = Layout { columns: &columns, entries, is_single: outputs == 1 };
        // Going back needs rules that are linear over complex numbers, which that of `conj` is not.
        let can_go_back = !self.settings.complex;
        if can_go_back && variables.len() > outputs.max(FEW) {
            if let Some(found) = reverse::run(self.chain(&function), &variables, layout)? {
                return Ok(self.forward_if_as_short(&function, &variables, layout, found));
            }
        } else if can_go_back && is_sparse {
            // One output at the end of a long chain has few entries, but takes too long going forward.
            let share = self.allowance.left() / 4 * 3;
            return self.forward_within(share, &function, &variables, layout).or_else(|refusal| {
                reverse::run(self.chain(&function), &variables, layout)?.ok_or(refusal)
            });
        }
        forward::run(self.chain(&function), &variables, Some(layout))
    }

    /// Writes out the loops and vectors of up to `longest` rounds or elements, and follows each value
    /// through the variables that hold it. Both would hide which entries are zero.
    fn write_out(
        &mut self,
        function: &mut Function,
        longest: usize,
        most_added: usize,
    ) -> Result<(), Finding> {
        if function.is_straight {
            return Ok(());
        }
        self.reveal_constants(function);
        let options = Options::new(function, true);
        let longest = options.longest.max(longest);
        let options = Options {
            room: longest.saturating_mul(512).saturating_add(options.room).min(most_added),
            longest,
            is_complex: self.settings.complex,
            shares_ties: true,
            ..options
        };
        if passes::has_prospects(function) {
            // Attempts that it takes back cost time too.
            self.allowance.spend(options.room / 4)?;
        }
        let is_machine_type =
            self.settings.precision != Precision::Custom && !self.settings.infers_type;
        let numbers: &mut dyn Numbers = match is_machine_type {
            true => &mut WideLiterals(f64::from(1 << f32::MANTISSA_DIGITS)),
            false => &mut Literals,
        };
        self.allowance.spend(passes::optimise_always(function, numbers, options))?;
        passes::separate_variables(function);
        passes::sweep(function, true);
        Ok(())
    }

    /// The two modes add in different orders, which shows where a slope is infinite. So a short
    /// function that can have such a slope goes forward, as a single derivative does, if that costs
    /// little more than `going_back`.
    fn forward_if_as_short(
        &mut self,
        function: &Function,
        variables: &[Place],
        layout: Layout<'_>,
        going_back: Derived,
    ) -> Derived {
        const SHORT: usize = 512;
        let has_bounded_slopes = |op: Op| match op {
            Op::Unary(op, _) => op.cost() == Cost::Cheap,
            Op::Binary(op, ..) => op.cost() == Cost::Cheap,
            Op::Power(_, exponent) => exponent > 0,
            Op::Call(call) => function.calls[call as usize].callee == Callee::Results,
            _ => true,
        };
        if function.code.len() > SHORT || function.code.iter().all(|it| has_bounded_slopes(it.op)) {
            return going_back;
        }
        let most = going_back.function.live().count() * 3 / 2 + 8;
        let share = (8 * most).min(self.allowance.left() / 2);
        let Ok(mut going_forward) = self.forward_within(share, function, variables, layout) else {
            return going_back;
        };
        passes::sweep(&mut going_forward.function, true);
        if going_forward.function.live().count() <= most { going_forward } else { going_back }
    }

    /// Goes forward with a `share` of the allowance.
    fn forward_within(
        &mut self,
        share: usize,
        function: &Function,
        variables: &[Place],
        layout: Layout<'_>,
    ) -> Result<Derived, Finding> {
        let mut lent = self.allowance.lend(share);
        let chain = Chain::new(function, self.source, &self.settings, self.partials, &mut lent);
        let outcome = forward::run(chain, variables, Some(layout));
        self.allowance.refund(lent);
        outcome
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
