//! What a host declares: its variables and functions, its limits and its settings.

mod chunks;
mod config;
mod declarations;
mod error;
mod function;
mod key;
mod limits;
mod symbols;
mod text;

pub use config::Backend;
pub(crate) use config::{Config, stand_in_name};
pub use declarations::SymbolKind;
pub(crate) use declarations::{Declarations, Entry, Meaning};
pub use error::{SymbolError, SymbolErrorKind};
pub(crate) use function::Stop;
pub use function::{Argument, Function, IntoFunction};
pub(crate) use function::{Body, Caller, Form, ScalarBody, State, host_failure};
pub use key::{Handle, SymbolKey};
pub use limits::{CancelToken, Limits};
pub use symbols::Symbols;
pub(crate) use text::{Assembly, Definition, Jacobian, Text, input_names};
