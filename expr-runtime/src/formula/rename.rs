//! A formula's text with one name changed.

use alloc::string::String;

use expr_core::Number;
use expr_core::parse::Role;
use expr_core::rename::{self, Source};
use expr_core::report::CompileError;

use super::Formula;
use super::print::displayed;
use crate::host::{Config, Text};
use crate::precompiled::precompiled;
use crate::program::link;

impl<T: Number> Formula<T> {
    /// The [source](Self::source) with `new` in place of the name `old`, and with its comments and
    /// layout. Once the host has renamed its own `old`, the text compiles to the same program.
    ///
    /// `old` may be an input, a variable, constant or function of the host, or a local. A derivative,
    /// or a formula that is made from a model, gives the text that it displays as.
    ///
    /// ```
    /// let f = exprforge::compile("2x + X  # twice x, and once more", &["x", "y"])?;
    /// assert_eq!(f.rename("x", "speed")?, "2speed + speed  # twice x, and once more");
    /// assert_eq!(f.rename("x", "e1")?, "2*e1 + e1  # twice x, and once more");
    /// assert!(f.rename("x", "y").is_err());
    /// # Ok::<(), exprforge::CompileError>(())
    /// ```
    ///
    /// # Errors
    /// If nothing is called `old`. If `new` is not a valid name, or is taken by the host, a local or
    /// a built-in that the formula uses. If `new` would change how the rest of the text is read, as
    /// `f` does `1.5f`.
    pub fn rename(&self, old: &str, new: &str) -> Result<String, CompileError> {
        type Outcome = Result<String, CompileError>;
        precompiled!(renamed::<T> as fn(&Formula<T>, &str, &str) -> Outcome)(self, old, new)
    }
}

fn renamed<T: Number>(formula: &Formula<T>, old: &str, new: &str) -> Result<String, CompileError> {
    let (text, config) = (&formula.compiled.program.text, &*formula.compiled.config);
    if !text.prints_from_code() {
        return in_text(text, config, old, new);
    }
    in_text(&displayed(formula, new), config, old, new)
}

fn in_text<T: Number>(
    text: &Text,
    config: &Config<T>,
    old: &str,
    new: &str,
) -> Result<String, CompileError> {
    let (members, settings) = (&text.members[..], &config.settings);
    let source = Source { text: &text.source, members, role: Role::Formula, settings };
    let mut outcome = Ok(String::new());
    link::with_host(text, config, &mut |host| outcome = rename::rename(source, old, new, host));
    outcome.map_err(|finding| CompileError::single(&text.source, finding))
}
