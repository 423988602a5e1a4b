//! Exact derivatives of a formula.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use expr_core::Number;
use expr_core::calculus::{Allowance, Pattern};
use expr_core::collections::CollectVec;
use expr_core::report::CompileError;

use crate::formula::Formula;
use crate::host::{Jacobian, Text};

/// The entries of a Jacobian that are not always zero. See [`Formula::sparse_jacobian`].
pub struct SparseJacobian<T = f64> {
    formula: Formula<T>,
    pattern: Arc<spin::Once<Pattern>>,
}

impl<T> SparseJacobian<T> {
    /// The row and the column of each entry, ordered by column and then by row.
    ///
    /// A row is an output of the formula. A column is a position in the list of variables.
    pub fn pattern(&self) -> &[(usize, usize)] {
        self.pattern.get().map_or(&[], Vec::as_slice)
    }

    /// A formula whose [outputs](Formula::eval_into) are the entries, in the order of the
    /// [`pattern`](Self::pattern). It has the inputs of the formula that was differentiated.
    pub fn formula(&self) -> &Formula<T> {
        &self.formula
    }
}

impl<T> Clone for SparseJacobian<T> {
    fn clone(&self) -> Self {
        Self { formula: self.formula.clone(), pattern: self.pattern.clone() }
    }
}

impl<T> fmt::Debug for SparseJacobian<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SparseJacobian")
            .field("formula", &self.formula)
            .field("pattern", &self.pattern())
            .finish()
    }
}

impl<T: Number> Formula<T> {
    /// The exact derivative by an input or a scalar of a table, as a formula with the same inputs.
    /// If this one has several outputs, it has the derivative of each.
    ///
    /// At a jump or a corner it is that of the branch that the formula takes, and 0 for `abs`. In the
    /// chain rule, zero times an infinity or a NaN is zero.
    ///
    /// ```
    /// let f = exprforge::compile("a x^3 + sin(x)", &["a", "x"])?;
    /// let slope = f.derivative("x")?;
    /// assert_eq!(slope.to_string(), "3 a x^2 + cos(x)");
    /// assert_eq!(slope.derivative("a")?.eval(&[1.0, 2.0])?, 12.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such variable, if it reaches `sort` or a closure
    /// [without a derivative](crate::Function::with_derivative), or if the result would be far longer
    /// than [`Limits::source_bytes`](crate::Limits::source_bytes) lets a formula be.
    pub fn derivative(&self, variable: &str) -> Result<Self, CompileError> {
        let mut text = self.compiled.program.text.clone();
        text.derivatives.push(variable.into());
        Self::build(text, self.compiled.config.clone())
    }

    /// The [`derivative`](Self::derivative) by each of the [`inputs`](Self::inputs), in order.
    /// [`jacobian`](Self::jacobian) gives them all from one formula, which is much faster.
    ///
    /// # Errors
    /// As for `derivative`. The limit on the size also applies to all the formulas together.
    pub fn gradient(&self) -> Result<Vec<Self>, CompileError> {
        let mut allowance = Allowance::for_gradient(self.compiled.config.settings.source_bytes);
        let cost_of_text = cost_of_copy(&self.compiled.program.text);
        let mut slopes = Vec::new();
        for input in self.inputs() {
            let slope = self.derivative(input)?;
            let program = &slope.compiled.program;
            // Its code is kept as instructions, and in an engine, which takes twice as much.
            let kept: usize = program.units().map(|unit| 3 * unit.function.code.len()).sum();
            charge_gradient(&mut allowance, cost_of_text + program.derivative_work + kept)?;
            slopes.push(slope);
        }
        Ok(slopes)
    }

    /// One formula whose [outputs](Self::eval_into) are the derivatives of this one's outputs by each
    /// variable, row by row. For a single output that is the gradient.
    ///
    /// ```
    /// let f = exprforge::compile("[x y, x + y]", &["x", "y"])?;
    /// let slopes = f.jacobian(&["x", "y"])?;
    /// assert_eq!(slopes.to_string(), "[y, x, 1, 1]");
    ///
    /// let mut rows = [[0.0; 2]; 2];
    /// slopes.eval_into(&[2.0, 5.0], rows.as_flattened_mut())?;
    /// assert_eq!(rows, [[5.0, 2.0], [1.0, 1.0]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for [`derivative`](Self::derivative), and if an output is a string or a vector whose size
    /// is not constant.
    pub fn jacobian(&self, variables: &[&str]) -> Result<Self, CompileError> {
        self.with_jacobian(variables, false, None)
    }

    /// As [`jacobian`](Self::jacobian), with this formula's own outputs before the derivatives.
    ///
    /// ```
    /// let f = exprforge::compile("a x^2", &["a", "x"])?.values_and_jacobian(&["a", "x"])?;
    /// let mut out = [0.0; 3];
    /// f.eval_into(&[2.0, 3.0], &mut out)?;
    /// assert_eq!(out, [18.0, 9.0, 12.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for `jacobian`.
    pub fn values_and_jacobian(&self, variables: &[&str]) -> Result<Self, CompileError> {
        self.with_jacobian(variables, true, None)
    }

    /// The entries of the [`jacobian`](Self::jacobian) that are not always zero, and where they are.
    /// For a large system, its time and memory grow with their number alone.
    ///
    /// The pattern holds for every input: it has the entries of all branches. So an entry may be
    /// zero at a given point.
    ///
    /// ```
    /// let rates = exprforge::compile("[-2 x, x y, z^2]", &["x", "y", "z"])?;
    /// let slopes = rates.sparse_jacobian(&["x", "y", "z"])?;
    /// assert_eq!(slopes.pattern(), [(0, 0), (1, 0), (1, 1), (2, 2)]);
    ///
    /// let mut entries = [0.0; 4];
    /// slopes.formula().eval_into(&[3.0, 4.0, 5.0], &mut entries)?;
    /// assert_eq!(entries, [-2.0, 4.0, 3.0, 10.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for `jacobian`.
    pub fn sparse_jacobian(&self, variables: &[&str]) -> Result<SparseJacobian<T>, CompileError> {
        let pattern = Arc::new(spin::Once::new());
        let formula = self.with_jacobian(variables, false, Some(pattern.clone()))?;
        Ok(SparseJacobian { formula, pattern })
    }

    fn with_jacobian(
        &self,
        variables: &[&str],
        with_values: bool,
        pattern: Option<Arc<spin::Once<Pattern>>>,
    ) -> Result<Self, CompileError> {
        let mut text = self.compiled.program.text.clone();
        let by = variables.iter().copied().map(String::from).collect_vec();
        text.jacobians.push(Jacobian { after: text.derivatives.len(), by, with_values, pattern });
        Self::build(text, self.compiled.config.clone())
    }
}

/// What it counts against an [`Allowance`] to parse a text again, and to keep it in a formula.
fn cost_of_copy(text: &Text) -> usize {
    /// The engines, and a page of machine code.
    const FORMULA: usize = 128;
    let variables = text.jacobians.iter().flat_map(|it| &it.by).chain(&text.derivatives);
    let names = text.inputs.iter().chain(variables.map(String::as_str));
    FORMULA + (text.source.len() + names.map(|name| 4 + name.len()).sum::<usize>()) / 24
}

fn charge_gradient(allowance: &mut Allowance, cost: usize) -> Result<(), CompileError> {
    let help = "`jacobian` gives all the derivatives from one short formula";
    allowance.spend(cost).map_err(|finding| CompileError::single("", finding.help(help)))
}
