//! The host's names, and the built-ins that they leave free.

use crate::Dialect;
use crate::builtins::{Builtin, Definition};
use crate::ir::Callee;
use crate::scope::Type;

/// What the numbers in a folded function stand for.
pub trait Vocabulary {
    /// The real and the imaginary part of an [`Op::Constant`](crate::ir::Op::Constant).
    fn constant(&self, index: u32) -> [f64; 2];
    /// The name of a variable of the host.
    fn input(&self, kind: Type, input: u32) -> &str;
    /// The name of a [`Callee::Host`] or a [`Callee::Function`].
    fn callee(&self, callee: &Callee) -> &str;
    /// Whether this word, which is in lower case, would mean something of the host's.
    fn is_taken(&self, name: &str) -> bool;
}

/// A name for the dialect's built-in with this definition, or else of this name, that the host has
/// not taken.
pub(super) fn free_builtin(
    name: &str,
    is_it: impl Fn(Definition) -> bool,
    dialect: Dialect,
    host: &dyn Vocabulary,
) -> Option<(&'static str, &'static Builtin)> {
    let defined = Builtin::all().filter(|it| it.is_in(dialect) && is_it(it.definition));
    let builtins = defined.chain(Builtin::find(name, dialect));
    let mut names = builtins.flat_map(|it| it.names().iter().map(move |name| (*name, it)));
    names.find(|(name, _)| !host.is_taken(name))
}
