//! The readings of `a.f(...)` that earlier releases took, where they differ from the plain one.
//!
//! Programs that rely on them keep their values. They rest on blanks, on the look of the arguments
//! and on what the caller's file declares, so each use gets a warning with the explicit spellings.

mod members;

use expr_core::scope::Type;
use expr_core::syntax::{Bracket, TokenKind};

use super::method::{Call, Member};
use super::translator::Translator;
use members::Members;

/// Methods with one argument that were taken for well known.
const LIKELY_METHODS: [&str; 5] = ["get", "expect", "contains", "starts_with", "ends_with"];

impl Translator<'_> {
    /// The reading that released programs rely on. Where there is none, rustc chooses: a method if
    /// the receiver has one, and else a field.
    pub(super) fn older_reading(&self, call: Call) -> Option<Member> {
        let Some(count) = call.count else { return Some(Member::Field) };
        if self.bare_uses(call.name).next().is_some() {
            // A number takes one argument, as a factor. With any other count this never built.
            let is_number = self.is_value(call.name, "(") && !self.is_passed_to_method(call.name);
            return Some(if is_number && count != 1 { Member::Method } else { Member::Field });
        } else if self.is_only_method(call) || self.is_value(call.receiver, ".") {
            return Some(Member::Method);
        }
        let is_apart = !self.tokens.touches(call.open) && count > 0 && self.source.has_positions();
        let members = Members::around(self.source.span_at(self.source.start));
        if self.bare_uses(call.receiver).next().is_some() {
            // Beside `(a).g(x)` this was always a method, and a field did not build.
            let may_be_field =
                (is_apart || !self.source.has_tokens()) && !members.is_method(call.member, count);
            return (!may_be_field || self.context.is_const).then_some(Member::Method);
        } else if is_apart {
            return Some(Member::Field);
        }
        let is_well_known = call.receiver != "self"
            && match count {
                0 => self.is_well_known_getter(call.member),
                _ => {
                    count == 1 && LIKELY_METHODS.contains(&call.member)
                        || self.has_well_known_name(call.member)
                }
            };
        if count == 0 && members.is_function_field(call.member) {
            // The struct may have nothing to do with the receiver.
            return self.context.is_const.then_some(Member::Field);
        } else if count > 0 && !is_well_known && members.is_field(call.member) {
            return Some(Member::Field);
        } else if members.is_method(call.member, count) {
            return Some(Member::Method);
        }
        self.reading_by_arguments(call, count, is_well_known)
    }

    fn reading_by_arguments(
        &self,
        call: Call,
        count: usize,
        is_well_known: bool,
    ) -> Option<Member> {
        let has_tokens = self.source.has_tokens();
        if count > 0 && !has_tokens
            || count == 1 && self.context.is_differentiated()
            || self.has_formula(call.open)
        {
            Some(Member::Field)
        } else if self.context.is_const
            // Leaving the choice to rustc would hide `counter.next()`, which takes `&mut self`.
            || count == 0 && has_tokens
            || is_well_known
            || self.has_rust(call.open)
        {
            Some(Member::Method)
        } else {
            (!self.has_plain_arguments(call.open)).then_some(Member::Field)
        }
    }

    /// Whether a name is all of an argument of some `.method(...)`, and so may be a function.
    fn is_passed_to_method(&self, name: &str) -> bool {
        let tokens = &self.tokens;
        self.bare_uses(name).any(|at| {
            at >= 3
                && tokens.is_group(at - 1, Bracket::Round)
                && tokens.after(at - 1) == at + 2
                && (tokens.text(at - 2).contains('.') || tokens.text(at - 3) == ".")
        })
    }

    /// The warning for a call that is not read plainly, and its help.
    pub(super) fn older_reading_warning(&self, call: Call, taken: Member) -> (String, String) {
        let Call { name, receiver, member, open, .. } = call;
        let arguments =
            &self.source.text[self.tokens.between(open, self.tokens.after(open)).range()];
        let message = match taken {
            Member::Field => {
                format!("`{name}` is read as a field, although in Rust this would call a method")
            }
            Member::Method => {
                format!("`{name}` is read as a method, although in quotes this would be a field")
            }
        };
        let product = if call.count.is_none_or(|count| count == 1) {
            format!(", `{name} * {arguments}` for a product")
        } else {
            String::new()
        };
        let help = format!(
            "write `({name}){arguments}` for the field{product}, or `({receiver}).{member}{arguments}` for the method"
        );
        (message, help)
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
}
