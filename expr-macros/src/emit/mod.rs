//! From IR to Rust.
//!
//! An expansion has two parts. The `bindings` take what the formula needs from Rust, with the
//! user's spans, and the `body` computes with them. `expr!("m v^2 / 2", m = self.mass)` is:
//!
//! ```text
//! match (&(self.mass),) { (_argument0,) => {
//!     let _number = unknown_type();
//!     let (_number, m_) = UsableAsNumber::read({ struct m; m }, _number, &(*_argument0));
//!     let (_number, v_) = UsableAsNumber::read({ struct v; v }, _number, &v);
//!     let _number = _number.or(0.0);
//!     _number.get(&m_) * (_number.get(&v_) * _number.get(&v_)) * _number.exact(0.5)
//! } }
//! ```
//!
//! Each file uses only those on later lines of this list:
//!
//! ```text
//! batch
//! expansion
//! bindings, instruction
//! call
//! chain, constant
//! kernel, member
//! body, bridge
//! variables, control, flat, folding
//! formula, expression
//! style, path, names, vector
//! decoy
//! tokens
//! ```

mod batch;
mod bindings;
mod body;
mod bridge;
mod call;
mod chain;
mod constant;
mod control;
mod decoy;
mod expansion;
mod expression;
mod flat;
pub mod folding;
mod formula;
mod instruction;
mod kernel;
mod member;
mod names;
mod path;
mod style;
mod tokens;
mod variables;
mod vector;

pub use expansion::refusal;
pub use flat::jump_targets;
pub use formula::{Formula, Output, Shape};
pub use names::ValueNames;
pub use style::{double, value_of};
pub use tokens::{raw, variant};
