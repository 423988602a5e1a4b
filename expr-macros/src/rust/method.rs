//! Telling a method from a field that is a factor or a function, as both are written `a.f(x)`.

use expr_core::builtins;
use expr_core::scope::Type;
use expr_core::syntax::{Bracket, TokenKind};

use super::Translator;
use crate::source::Members;

/// Methods of `std` that are no likely names for a field.
const NEVER_FIELDS: [&str; 8] = [
    "powi",
    "powf",
    "mul_add",
    "rem_euclid",
    "div_euclid",
    "abs_diff",
    "unwrap_or",
    "saturating_sub",
];

/// More of them, besides those that are named as a built-in is, with how many arguments each takes.
const LIKELY_METHODS: [(&str, usize); 9] = [
    ("len", 0),
    ("clone", 0),
    ("unwrap", 0),
    ("ln", 0),
    ("get", 1),
    ("expect", 1),
    ("contains", 1),
    ("starts_with", 1),
    ("ends_with", 1),
];

/// The beginnings of further names.
const METHOD_PREFIXES: [&str; 6] = ["as_", "is_", "to_", "contains_", "saturating_", "wrapping_"];

/// What the `f` of `a.f(...)` is.
#[derive(Clone, Copy, PartialEq)]
pub enum Member {
    /// A number or a function, whose arguments are formulas.
    Field,
    /// A method, whose arguments are Rust.
    Method,
    /// Whichever rustc finds. The arguments mean the same to both, and there are this many.
    Either(usize),
}

impl Translator<'_> {
    /// What follows the last `dot` of a name, given the group of its `arguments`.
    pub(super) fn member(&self, name: &str, dot: usize, at: usize, arguments: usize) -> Member {
        let (tokens, receiver, method) = (&self.tokens, &name[..dot], &name[dot + 1..]);
        let is_used_bare = |name: &str| {
            (0..tokens.len()).any(|other| {
                tokens.text(other) == name
                    && !matches!(
                        tokens.kind(other + 1),
                        TokenKind::Open(Bracket::Round) | TokenKind::Colon
                    )
            })
        };
        if self.declared(name).is_some()
            || self.is_like_local(name, at)
            || method.starts_with(char::is_numeric)
            || is_used_bare(name)
        {
            return Member::Field;
        }
        let Some(count) = self.rust_arguments(arguments) else { return Member::Field };
        let is_method = name.contains(':')
            || NEVER_FIELDS.contains(&method)
            || self.goes_on(tokens.after(arguments))
            || self.find_local(receiver, at).is_some()
            // A formula's variables have no fields.
            || is_used_bare(receiver)
            || self.declared(receiver).is_some_and(|declared| declared.kind == Some(Type::Scalar))
            || self.is_only_rust(arguments);
        // Nobody sets the arguments of a method apart.
        let is_apart = !tokens.touches(arguments) && count > 0 && self.source.has_positions();
        if !is_method
            && !is_apart
            && let Some(member) = self.declared_member(receiver, method, count)
        {
            return member;
        }
        let is_field = is_apart
            || count > 0 && !self.source.has_tokens()
            || count == 1 && self.context.is_differentiated
            || self.has_formula(arguments);
        if is_method {
            Member::Method
        } else if is_field {
            Member::Field
        } else if self.context.is_const
            // Leaving the choice to rustc would hide `counter.next()`, which takes `&mut self`.
            || count == 0 && self.source.has_tokens()
            || receiver != "self" && self.is_well_known(method, count)
            || self.has_rust(arguments)
        {
            Member::Method
        } else if self.has_plain_arguments(arguments) {
            Member::Either(count)
        } else {
            Member::Field
        }
    }

    /// What the declarations in the user's file make of `receiver.name(...)`, if they leave no doubt.
    fn declared_member(&self, receiver: &str, name: &str, arguments: usize) -> Option<Member> {
        let members = self.members.get_or_init(|| Members::around(self.source.span_at(0)));
        let is_field = match arguments {
            0 => members.is_function_field(name),
            // Any type of another crate may have a method of such a name.
            _ => {
                members.is_field(name)
                    && (receiver == "self" || !self.is_well_known(name, arguments))
            }
        };
        if is_field {
            Some(Member::Field)
        } else {
            members.is_method(name, arguments).then_some(Member::Method)
        }
    }

    fn is_well_known(&self, method: &str, arguments: usize) -> bool {
        LIKELY_METHODS.contains(&(method, arguments))
            || METHOD_PREFIXES.iter().any(|prefix| method.starts_with(prefix))
            || builtins::is_reserved(method, self.context.settings.dialect)
    }

    /// Whether a group has a cast, a path, a method, a shift or one of Rust's literals.
    fn has_rust(&self, group: usize) -> bool {
        let tokens = &self.tokens;
        (group + 1..tokens.after(group) - 1).any(|at| {
            self.goes_on(at)
                || tokens.is_path_separator(at)
                || matches!(tokens.text(at), "<<" | ">>")
                || tokens.kind(at) == TokenKind::Number && self.rust_literal(at).is_some()
                || tokens.text(at).contains('.')
                    && tokens.is_group(at + 1, Bracket::Round)
                    && tokens.after(at + 1) == at + 3
        })
    }

    /// Whether each argument is a number, a variable, or an element with a literal index.
    fn has_plain_arguments(&self, group: usize) -> bool {
        let tokens = &self.tokens;
        let is_number = |at: usize| tokens.kind(at) == TokenKind::Number;
        tokens.siblings(group + 1).all(|at| match tokens.text(at) {
            "," | "true" | "false" => true,
            "-" => self.is_prefix(at) && is_number(at + 1),
            "[" => {
                !self.is_prefix(at)
                    && tokens.after(at) == at + 3
                    && tokens.text(at + 1).parse::<u32>().is_ok()
            }
            text if is_number(at) => text.contains(['.', 'e', 'E']) || text.parse::<i32>().is_ok(),
            name => {
                let kind = self.declared(name).and_then(|declared| declared.kind);
                tokens.kind(at) == TokenKind::Name
                    && (tokens.text(at + 1) == "[" || matches!(kind, None | Some(Type::Scalar)))
                    && (self.find_local(name, at).is_some()
                        || !self.is_flat(name, at)
                        || kind.is_some())
            }
        })
    }

    /// Whether a group has what is valid Rust, but far likelier a formula: `sin(x)`, `pi` or `x^2`.
    pub(super) fn has_formula(&self, group: usize) -> bool {
        let (tokens, dialect) = (&self.tokens, self.context.settings.dialect);
        (group + 1..tokens.after(group)).any(|at| match tokens.text(at) {
            "^" => tokens.touches(at) && tokens.touches(at + 1),
            "**" => !self.is_prefix(at),
            "pi" => true,
            name => {
                tokens.is_group(at + 1, Bracket::Round)
                    && !matches!(tokens.text(at - 1), "." | ":")
                    && builtins::is_reserved(name, dialect)
            }
        })
    }
}
