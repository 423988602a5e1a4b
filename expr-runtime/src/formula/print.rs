//! A formula as text, as LaTeX and as MathML.

use alloc::string::String;
use core::fmt;

use expr_core::Number;
use expr_core::notation::Audience;
use expr_core::print::{Format, print};

use super::{Formula, notation};
use crate::host::Text;
use crate::precompiled::precompiled;
use crate::program::link;

/// The source in one layout, with every product spelt out and without comments. The compiler that
/// made the formula reads it as the same program. A derivative, or a formula that is made from a
/// model, displays as a simplified formula with the same value, up to rounding. A system displays as
/// a `return` of its formulas, or in a dialect without that, as one on each line.
impl<T: Number> fmt::Display for Formula<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.print(Format::Text))
    }
}

impl<T: Number> Formula<T> {
    /// The source, with brackets around each operation that precedence makes part of another.
    ///
    /// ```
    /// let f = exprforge::compile("1/2x - -y^2", &["x", "y"])?;
    /// assert_eq!(f.to_string(), "1 / 2 * x - -y^2");
    /// assert_eq!(f.grouped(), "((1 / 2) * x) - (-(y^2))");
    /// # Ok::<(), exprforge::CompileError>(())
    /// ```
    pub fn grouped(&self) -> String {
        self.print(Format::Grouped)
    }

    /// The formula as LaTeX, for math mode with `amsmath`, KaTeX or MathJax. It has no `$` around it.
    ///
    /// Names and strings are escaped, so a stranger's formula cannot run a command.
    ///
    /// ```
    /// let f = exprforge::compile("sqrt(x_0^2 + 1) / (2 alpha)", &["x_0", "alpha"])?;
    /// assert_eq!(f.to_latex(), r"\frac{\sqrt{x_{0}^{2} + 1}}{2 \alpha}");
    /// # Ok::<(), exprforge::CompileError>(())
    /// ```
    pub fn to_latex(&self) -> String {
        self.print(Format::Latex)
    }

    /// The formula as one `<math>` element, which a browser shows without any script.
    ///
    /// Names and strings are escaped, so the result is safe to put in a page.
    ///
    /// ```
    /// let f = exprforge::compile("x^2", &["x"])?;
    /// assert!(f.to_mathml().ends_with("<msup><mi>x</mi><mn>2</mn></msup></math>"));
    /// # Ok::<(), exprforge::CompileError>(())
    /// ```
    pub fn to_mathml(&self) -> String {
        self.print(Format::MathMl)
    }

    /// The program as it runs: folded, merged, and without dead code.
    ///
    /// It is written in the ExprTk dialect, and for a formula of scalars without functions of its own
    /// it compiles as that. The rest is for people, and may change between releases.
    ///
    /// ```
    /// let f = exprforge::compile("x + 1; sin(x) / (2 + 3 + sin(x))", &["x"])?;
    /// assert_eq!(f.listing(), "var t1 := sin(x);\nt1 / (5 + t1)");
    /// # Ok::<(), exprforge::CompileError>(())
    /// ```
    pub fn listing(&self) -> String {
        fn list<T: Number>(formula: &Formula<T>) -> String {
            notation::listing(formula).print(Format::Text)
        }
        precompiled!(list::<T> as fn(&Formula<T>) -> String)(self)
    }

    fn print(&self, format: Format) -> String {
        precompiled!(printed::<T> as fn(&Formula<T>, Format) -> String)(self, format)
    }
}

fn printed<T: Number>(formula: &Formula<T>, format: Format) -> String {
    let (text, config) = (&formula.compiled.program.text, &*formula.compiled.config);
    let from_source = |text: &Text| {
        print(&text.source, &link::inspect(text, config).trace.tree, &config.settings, format)
    };
    let audience = match format {
        Format::Grouped if text.model.is_some() => return from_source(&displayed(formula, "")),
        _ if format == Format::Grouped || !text.prints_from_code() => return from_source(text),
        Format::Text => Audience::Compiler,
        _ => Audience::Reader,
    };
    notation::written_out(formula, audience, "").print(format)
}

/// What a formula that is printed from its code displays as, with no local called `avoided`.
pub(super) fn displayed<T: Number>(formula: &Formula<T>, avoided: &str) -> Text {
    let source = notation::written_out(formula, Audience::Compiler, avoided).print(Format::Text);
    Text { source, ..Text::of_inputs(formula.compiled.program.text.inputs.clone()) }
}
