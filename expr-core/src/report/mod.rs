//! Positions in a formula, and what the compiler says about them.

#[cfg(feature = "compiler")]
mod diagnostic;
mod excerpt;
#[cfg(feature = "compiler")]
mod fix;
#[cfg(feature = "compiler")]
mod kind;
mod member;
#[cfg(feature = "alloc")]
mod origin;
#[cfg(feature = "compiler")]
pub mod suggest;

#[cfg(feature = "compiler")]
pub use diagnostic::{CompileError, Diagnostic, Finding, HelpKind, Remedy};
#[cfg(feature = "compiler")]
pub(crate) use excerpt::is_invisible;
pub use excerpt::{Excerpt, Position, Printable, Span, is_line_break};
#[cfg(feature = "compiler")]
pub use fix::Fix;
#[cfg(feature = "compiler")]
pub use kind::{DiagnosticKind, Kinds};
pub use member::Member;
#[cfg(feature = "alloc")]
pub use origin::Origin;
