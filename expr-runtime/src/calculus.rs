//! Exact derivatives of a formula.

use alloc::string::String;
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::report::CompileError;

use crate::formula::Formula;
use crate::host::Jacobian;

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
    /// As for `derivative`.
    pub fn gradient(&self) -> Result<Vec<Self>, CompileError> {
        self.inputs().map(|input| self.derivative(input)).collect()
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
        self.with_jacobian(variables, false)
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
        self.with_jacobian(variables, true)
    }

    fn with_jacobian(&self, variables: &[&str], with_values: bool) -> Result<Self, CompileError> {
        let mut text = self.compiled.program.text.clone();
        let by = variables.iter().copied().map(String::from).collect();
        text.jacobians.push(Jacobian { after: text.derivatives.len(), by, with_values });
        Self::build(text, self.compiled.config.clone())
    }
}
