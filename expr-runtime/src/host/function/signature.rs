//! The arguments that a function takes.

use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use expr_core::collections::CollectVec;
use expr_core::scope::Type;

use crate::host::{SymbolError, SymbolErrorKind};

#[derive(Clone, Debug)]
pub struct Signature(pub(super) Vec<Slot>);

/// A parameter.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    /// None for any.
    kind: Option<Type>,
    written: bool,
    /// It takes one or more arguments.
    repeats: bool,
}

impl Slot {
    pub(super) const fn new(kind: Type, written: bool) -> Self {
        Self { kind: Some(kind), written, repeats: false }
    }
}

impl Signature {
    pub(super) fn scalars(count: usize) -> Self {
        Self(vec![Slot::new(Type::Scalar, false); count])
    }

    /// Of one type, or of any.
    pub(super) fn one_or_more(kind: Option<Type>) -> Self {
        Self(vec![Slot { kind, written: false, repeats: true }])
    }

    /// One alternative of a pattern, and whether it returns a string. `is_string` says that of the
    /// closure, if its type does.
    pub(super) fn parse(text: &str, is_string: Option<bool>) -> Result<(Self, bool), SymbolError> {
        let refuse = |reason: &str| SymbolError {
            kind: SymbolErrorKind::Signature,
            message: format!("`{text}` is not a signature: {reason}"),
        };
        let (stated, parameters) =
            text.split_once(':').map_or((None, text), |(a, b)| (Some(a.trim()), b));
        let returns_string = match (stated, is_string) {
            (None, _) => is_string == Some(true),
            (Some("T"), None | Some(false)) => false,
            (Some("S"), None | Some(true)) => true,
            (Some("T" | "S"), _) => {
                return Err(refuse("the closure returns another type; let it return a `Value`"));
            }
            _ => return Err(refuse("the result before `:` is `T` or `S`")),
        };
        let parameters = if parameters.trim() == "Z" { "" } else { parameters };
        let mut letters = parameters.chars().filter(|c| !c.is_whitespace()).peekable();
        let mut slots = Vec::new();
        while letters.peek().is_some() {
            let written = letters.next_if_eq(&'&').is_some();
            let kind = match letters.next() {
                Some('T') => Some(Type::Scalar),
                Some('V') => Some(Type::Vector),
                Some('S') => Some(Type::String),
                Some('?') => None,
                Some('Z') => return Err(refuse("`Z`, for no arguments, stands alone")),
                _ => {
                    return Err(refuse(
                        "each parameter is `T`, `V`, `S` or `?`, with an optional `&` before it and `*` after it",
                    ));
                }
            };
            slots.push(Slot { kind, written, repeats: letters.next_if_eq(&'*').is_some() });
        }
        Ok((Self(slots), returns_string))
    }

    /// The positions of the arguments that may be written, if they all fit.
    pub(crate) fn fit(&self, arguments: &[Type]) -> Option<Vec<usize>> {
        let (slots, width) = (self.0.len(), self.0.len() + 1);
        // Whether the arguments from one on fit the slots from one on, filled from the end.
        let mut fits = vec![false; (arguments.len() + 1) * width];
        fits[arguments.len() * width + slots] = true;
        for (position, argument) in arguments.iter().enumerate().rev() {
            for (index, slot) in self.0.iter().enumerate() {
                let rest = &fits[(position + 1) * width + index..];
                fits[position * width + index] = slot.kind.is_none_or(|kind| kind == *argument)
                    && (rest[1] || slot.repeats && rest[0]);
            }
        }
        let mut index = 0;
        let is_written = |position: &usize| {
            let slot = self.0[index];
            index += usize::from(!(slot.repeats && fits[(position + 1) * width + index]));
            slot.written
        };
        fits[0].then(|| (0..arguments.len()).filter(is_written).collect_vec())
    }

    /// Whether it is a fixed number of numbers, none of which is written.
    pub(super) fn is_plain(&self) -> bool {
        self.0.iter().all(|slot| slot.kind == Some(Type::Scalar) && !slot.repeats && !slot.written)
    }

    /// Finishes the sentence "`f` takes …".
    pub(crate) fn describe(&self) -> String {
        match self.0.len() {
            0 => return "no arguments".into(),
            count @ 2.. if self.is_plain() => return format!("{count} numbers"),
            _ => {}
        }
        let describe = |slot: &Slot| {
            let (written, repeats) = (
                if slot.written { " to write" } else { "" },
                if slot.repeats { " or more" } else { "" },
            );
            format!("{}{written}{repeats}", slot.kind.map_or("a value", Type::described))
        };
        let listed = self.0.iter().map(describe).collect_vec().join(", ");
        if self.0.len() == 1 { listed } else { format!("({listed})") }
    }
}
