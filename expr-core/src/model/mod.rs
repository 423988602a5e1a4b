//! Models: named formulas in any order. This is all of them that needs no engine, so that the macros
//! and the run-time API read a model alike.
//!
//! ```text
//! text ─ split ─ entries ─ survey ─ Definitions ─ order ─ check ─ Plan ─ parse ─ IR
//! ```
//!
//! [`Definitions`] holds the text and knows which definition mentions which name. A [`Plan`] holds
//! the definitions that some outputs need, as one system and its functions.

#[cfg(feature = "runtime")]
mod check;
mod definitions;
mod document;
#[cfg(feature = "runtime")]
mod edit;
mod entry;
mod order;
mod outline;
#[cfg(feature = "runtime")]
mod plan;
#[cfg(feature = "runtime")]
mod rename;
mod scope;
mod split;
mod survey;

#[cfg(feature = "runtime")]
pub use check::{Checked, Detail, Report};
pub use definitions::{Definitions, Id};
pub use order::Order;
#[cfg(feature = "runtime")]
pub use plan::{Plan, Regions, Unit};
pub use scope::Host;
