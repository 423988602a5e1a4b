//! Positions in a formula, and what the compiler says about them.

#[cfg(feature = "compiler")]
mod diagnostic;
mod excerpt;
#[cfg(feature = "compiler")]
pub mod suggest;

#[cfg(feature = "compiler")]
pub use diagnostic::{CompileError, Diagnostic, DiagnosticKind, Finding};
#[cfg(feature = "compiler")]
pub(crate) use excerpt::is_invisible;
pub use excerpt::{Excerpt, Position, Printable, Span, is_line_break};
