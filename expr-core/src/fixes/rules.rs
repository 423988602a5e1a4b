//! Which guesses are made for a finding.

use super::guess::Guess;
use super::tokens::{Index, Tokens};
use super::{calls, latex, names, numbers, operators, series, statements, translate};
use crate::report::DiagnosticKind;

/// Recognises one habit, by a token that it has.
pub(super) type Rule = fn(&Tokens<'_>, Index) -> Option<Guess>;

/// The rules that know better than the parser's own proposal, and then the others.
///
/// The parser notices a habit at its token or at a neighbour, so an error tries each rule around it.
pub(super) fn rules_for(kind: DiagnosticKind) -> (&'static [Rule], &'static [Rule]) {
    use DiagnosticKind::*;
    match kind {
        Lexical | Number | Bracket | Syntax | UnknownName | Arity | OtherDialect | Type => (
            &[
                latex::commands,
                statements::function_header,
                statements::typed_declaration,
                statements::conditional,
                operators::elided_operand,
                operators::spelling,
                operators::infix,
                operators::negation,
                operators::postfix,
                operators::percentage,
                operators::bars,
                numbers::suffix,
                numbers::imaginary,
                series::with_limits,
                series::python_range,
                calls::logarithm,
                calls::cast,
                translate::foreign,
                calls::without_brackets,
            ],
            &[
                statements::declaration,
                names::run_together,
                names::raised_letter,
                names::subscript,
                numbers::digit_groups,
                numbers::decimal_comma,
                numbers::neighbours,
                calls::lists,
                statements::increment,
                statements::leftovers,
                statements::quotes,
                statements::brackets,
            ],
        ),
        AbsoluteBars => (&[operators::bars], &[]),
        AmbiguousProduct => (&[], &[operators::tight_product]),
        FloorDivision => (&[operators::floor_division], &[]),
        Percentage => (&[operators::percentage], &[]),
        SplitNumber => (&[], &[numbers::digit_groups]),
        _ => (&[], &[]),
    }
}
