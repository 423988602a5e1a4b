//! Several formulas as one program, which shares what they have in common.

use alloc::format;
use alloc::vec::Vec;

use super::operand::{Kind, Operand};
use super::{Parsed, Parser, Role, Trace, check_size};
use crate::ir::{Argument, Callee, Op, Place};
use crate::lower::Num;
use crate::report::{DiagnosticKind, Finding, Span};
use crate::scope::{Scope, Type};
use crate::settings::Settings;
use crate::syntax::Lexer;

/// As [`parse`](super::parse), for the formulas at `members` in `text`. They run in order, each with
/// locals of its own. The values of all but the [intermediates](Scope::intermediates) are the results.
///
/// # Errors
/// The errors, in the order of the text.
pub fn parse_system(
    text: &str,
    members: &[Span],
    role: Role,
    settings: &Settings,
    scope: &mut dyn Scope,
    trace: Option<&mut Trace>,
) -> Result<Parsed, Vec<Finding>> {
    check_size(text, settings).map_err(|finding| alloc::vec![finding])?;
    let intermediates = scope.intermediates();
    let mut parser = Parser::new(text, role, settings, scope, trace);
    let mut outputs = Vec::with_capacity(members.len());
    let mut is_whole = true;
    for (index, member) in members.iter().enumerate() {
        let (text, is_intermediate) = (&text[..member.end as usize], index < intermediates);
        let value = match parser.abandoned {
            true => None,
            false => parser.member(text, member.start, is_intermediate),
        };
        is_whole &= value.is_some();
        match is_intermediate {
            true => parser.scope.computed(value),
            false => outputs.extend(value),
        }
    }
    if !parser.errors.is_empty() || !is_whole {
        parser.errors.sort_by_key(|finding| finding.span.map(|span| span.start));
        return Err(parser.errors);
    }
    parser.give(outputs);
    Ok(Parsed { function: parser.builder.function, warnings: parser.warnings })
}

impl<'a> Parser<'a> {
    /// Reads the formula from `start` to the end of `text`, and gives its value.
    fn member(&mut self, text: &'a str, start: u32, is_intermediate: bool) -> Option<Argument> {
        (self.source, self.lexer) = (text, Lexer::new(text, self.settings));
        (self.previous, self.token) = (Span::new(start, start), self.lexer.token_at(start));
        self.end_scope(0);
        self.operands.clear();
        let first = self.builder.function.code.len();
        self.body().ok()?;
        let last = self.pop();
        let returns = self.role == Role::Formula
            && self.builder.function.code[first..].iter().any(|it| matches!(it.op, Op::Return(_)));
        if !returns && last.kind_of() != Type::String {
            return Some(self.output(last, is_intermediate));
        }
        let subject = if is_intermediate { "a definition" } else { "a formula of a system" };
        let (span, message) = match returns {
            true => (Span::new(start, text.len() as u32), format!("{subject} cannot `return`")),
            false => (last.span, format!("{subject} must give numbers, not a string")),
        };
        let help = "end it with its value, or with a vector such as `[a, b]` for several outputs";
        self.report(Finding::new(DiagnosticKind::Type, span, message).help(help));
        None
    }

    fn output(&mut self, last: Operand, is_intermediate: bool) -> Argument {
        self.builder.site = last.span;
        match last.kind {
            Kind::Number(vector @ Num::Vector(_))
                if (self.role == Role::Formula || is_intermediate)
                    && !self.builder.is_comparison(vector) =>
            {
                // A later formula may assign the host's vector.
                let own = self.builder.place_of(vector).filter(|it| matches!(it, Place::Local(_)));
                Argument::Vector(own.unwrap_or_else(|| self.builder.copy(vector)))
            }
            _ => {
                let number = self.statement_value(last);
                Argument::Scalar(self.builder.value(number))
            }
        }
    }

    /// Ends the program. A function gives only the first output.
    fn give(&mut self, outputs: Vec<Argument>) {
        let value = match outputs[..] {
            [Argument::Scalar(first), ref rest @ ..]
                if rest.is_empty() || self.role != Role::Formula =>
            {
                first
            }
            _ => {
                self.builder.call(Callee::Results, outputs);
                let nan = self.nan();
                self.builder.value(nan)
            }
        };
        self.builder.emit(Op::Return(value));
    }
}
