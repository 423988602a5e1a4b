//! The printer. It shows a tree as text, as LaTeX or as MathML.
//!
//! The tree is a formula's own, or a [`Draft`] of what has no source, as a derivative has none. What
//! is still to be written waits on a stack, so nothing here recurses.

#[cfg(feature = "runtime")]
mod draft;
mod form;
mod layout;
mod markup;
mod precedence;
mod spacing;
mod statements;
mod symbols;
mod text;

use alloc::format;
use alloc::string::String;

#[cfg(feature = "runtime")]
pub use draft::Draft;

use crate::settings::Settings;
use crate::syntax::Grammar;
use crate::tree::{Id, Syntax, Tree};
use markup::Markup;

/// What a tree is printed as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// A formula with the same program, in one layout and without comments.
    Text,
    /// The same, with brackets around each operation that precedence makes part of another.
    Grouped,
    /// LaTeX for math mode, with `amsmath`.
    Latex,
    /// One `<math>` element, on one line.
    MathMl,
}

/// Prints the resolved tree of a source that has no errors.
pub fn print(source: &str, tree: &Tree, settings: &Settings, format: Format) -> String {
    let printer = Printer::new(source, tree, settings);
    match format {
        Format::Text => printer.text(false),
        Format::Grouped => printer.text(true),
        Format::Latex => printer.typeset(Markup::Latex),
        Format::MathMl => {
            format!("<math {MATH_ATTRIBUTES}>{}</math>", printer.typeset(Markup::MathMl))
        }
    }
}

/// The attributes of a formula's `<math>` element.
pub const MATH_ATTRIBUTES: &str = r#"xmlns="http://www.w3.org/1998/Math/MathML" display="block""#;

/// What [`Format::MathMl`] has inside its `<math>` element.
pub fn mathml_content(source: &str, tree: &Tree, settings: &Settings) -> String {
    Printer::new(source, tree, settings).typeset(Markup::MathMl)
}

/// A tree, and what it takes to read it.
#[derive(Clone, Copy)]
struct Printer<'a> {
    /// What the tree's spans are in.
    source: &'a str,
    tree: &'a Tree,
    settings: &'a Settings,
    grammar: &'static Grammar,
}

impl<'a> Printer<'a> {
    fn new(source: &'a str, tree: &'a Tree, settings: &'a Settings) -> Self {
        Self { source, tree, settings, grammar: Grammar::of(settings.dialect) }
    }

    /// The text of a leaf, or the name of a call.
    fn spelling(&self, id: Id) -> &'a str {
        let node = &self.tree[id];
        let is_call = matches!(node.syntax, Syntax::Call | Syntax::Reduction { .. });
        &self.source[if is_call { node.symbol } else { node.span }.range()]
    }
}
