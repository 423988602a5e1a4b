//! The plain reading of `a.f(...)`, which depends on nothing but the formula's own tokens.

use expr_core::builtins;
use expr_core::scope::Type;
use expr_core::syntax::{Bracket, TokenKind};

use super::translator::Translator;

/// The methods that are well known with any arguments.
const WELL_KNOWN: [&str; 8] = [
    "powi",
    "powf",
    "mul_add",
    "rem_euclid",
    "div_euclid",
    "abs_diff",
    "unwrap_or",
    "saturating_sub",
];

/// Those that are well known without arguments, besides the names of built-ins.
const WELL_KNOWN_GETTERS: [&str; 4] = ["len", "clone", "unwrap", "ln"];

/// The beginnings of further ones.
const WELL_KNOWN_PREFIXES: [&str; 6] =
    ["as_", "is_", "to_", "contains_", "saturating_", "wrapping_"];

/// What the `f` of `a.f(...)` is.
#[derive(Clone, Copy, PartialEq)]
pub enum Member {
    /// A number or a function, whose arguments are formulas.
    Field,
    /// A method, whose arguments are Rust.
    Method,
}

/// `receiver.member(...)`
#[derive(Clone, Copy)]
pub struct Call<'a> {
    /// The receiver and the member.
    pub name: &'a str,
    pub receiver: &'a str,
    pub member: &'a str,
    /// The position of its first token.
    pub at: usize,
    /// The position of its `(`.
    pub open: usize,
    /// How many arguments it has, if they are valid Rust.
    pub count: Option<usize>,
}

impl Translator<'_> {
    /// Whether the formula or the macro's arguments make `a.f` one name, or it is a tuple's field.
    pub(super) fn is_declared_field(&self, call: Call) -> bool {
        self.declared(call.name).is_some()
            || self.is_like_local(call.name, call.at)
            || call.member.starts_with(char::is_numeric)
    }

    pub(super) fn plain_reading(&self, call: Call) -> Member {
        let is_method = self.source.has_tokens()
            || call.count.is_some()
                && (self.is_only_method(call) || self.is_value(call.receiver, "."))
            || call.count.is_some_and(|count| count != 1) && self.is_value(call.name, "(")
            || call.count == Some(0)
                && call.receiver != "self"
                && self.is_well_known_getter(call.member);
        if is_method { Member::Method } else { Member::Field }
    }

    /// Whether it can only be a method, by its own tokens or by what its receiver is declared as.
    pub(super) fn is_only_method(&self, call: Call) -> bool {
        call.name.contains(':')
            || WELL_KNOWN.contains(&call.member)
            || self.goes_on(self.tokens.after(call.open))
            // A formula's variables have no fields.
            || self.find_local(call.receiver, call.at).is_some()
            || self.declared(call.receiver).is_some_and(|declared| declared.kind == Some(Type::Scalar))
            || self.is_only_rust(call.open)
    }

    pub(super) fn is_well_known_getter(&self, method: &str) -> bool {
        WELL_KNOWN_GETTERS.contains(&method) || self.has_well_known_name(method)
    }

    pub(super) fn has_well_known_name(&self, method: &str) -> bool {
        WELL_KNOWN_PREFIXES.iter().any(|prefix| method.starts_with(prefix))
            || builtins::is_reserved(method, self.context.settings.dialect)
    }

    /// The positions where a name stands without arguments.
    pub(super) fn bare_uses(&self, name: &str) -> impl Iterator<Item = usize> {
        let tokens = &self.tokens;
        (0..tokens.len()).filter(move |at| {
            tokens.text(*at) == name
                && !matches!(
                    tokens.kind(at + 1),
                    TokenKind::Open(Bracket::Round) | TokenKind::Colon
                )
        })
    }

    /// Whether the formula computes with a name. It does not in `(name)` before `next`, which is how
    /// `(a).f(x)` and `(a.f)(x)` are written.
    pub(super) fn is_value(&self, name: &str, next: &str) -> bool {
        let tokens = &self.tokens;
        self.bare_uses(name).any(|at| {
            let is_bracketed =
                at > 0 && tokens.is_group(at - 1, Bracket::Round) && tokens.after(at - 1) == at + 2;
            !(is_bracketed && self.is_prefix(at - 1) && tokens.text(at + 2) == next)
        })
    }
}
