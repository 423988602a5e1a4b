//! Tracing a difference back to the operations that cause it.
//!
//! From the leaves up, each part on which the libraries differ is given a cause, and then replaced
//! by an input. So one difference can neither spread nor hide another.

use exprforge::EvalErrorKind::{DivisionByZero, LogDomain};

use crate::generate::{Formula, Node};
use crate::run::{Context, Outcome};

/// What fparser loses in `exp(log(x) * y)` for a result near the largest number.
const ROUNDING: f64 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    Unexplained,
    NegativeBase,
    Shortcut,
    NaiveFormula,
    NotFinite,
    ErrorCode,
    SignOfZero,
    Rounding,
    Constant,
    Malformed,
}

impl Cause {
    pub fn description(self) -> &'static str {
        match self {
            Self::Unexplained => "Unexplained",
            Self::NegativeBase => "fparser has no power of a negative base for a multiple of 1/16",
            Self::Shortcut => "fparser's algebra changes the result that its own operations give",
            Self::NaiveFormula => "fparser's formula for a function overflows or loses digits",
            Self::NotFinite => {
                "`cbrt` or a logarithm of NaN, or a negative base to an infinite power"
            }
            Self::Constant => "Damaged text that uses the constant `e`",
            Self::Malformed => "Damaged text that fparser accepts: no formula after `:=`, or `0x.`",
            Self::ErrorCode => "fparser calls zero to a negative power an error of `log`",
            Self::SignOfZero => "A zero has the other sign, and that matters later",
            Self::Rounding => "The last digits differ, and that matters later",
        }
    }
}

pub struct Finding {
    pub cause: Cause,
    pub example: String,
}

pub fn explain(formula: Formula, context: Context) -> Vec<Finding> {
    let mut tracer = Tracer { context, definitions: String::new(), findings: Vec::new() };
    for (name, mut node) in formula.0 {
        let outcome = tracer.settle(&mut node);
        if let Some(name) = name {
            // A definition that fails would hide all that follows it.
            let node = if outcome.value().is_some() { node } else { Node::leaf("1") };
            tracer.definitions += &format!("{name} := {node}; ");
        }
    }
    tracer.findings
}

/// Why only one of the libraries refuses a text.
pub fn refusal(text: &str, mut context: Context) -> Cause {
    if context.ours(text) != Outcome::Refused {
        context.names.push("e".into());
        context.values.push(std::f64::consts::E);
        let is_accepted = context.theirs(text) != Outcome::Refused;
        return if is_accepted { Cause::Constant } else { Cause::Unexplained };
    }
    let mended = [text.replace("0x.", "0x0."), format!("{text}; 1")];
    let is_malformed = mended.iter().any(|text| context.ours(text) != Outcome::Refused);
    if is_malformed { Cause::Malformed } else { Cause::Unexplained }
}

struct Tracer {
    context: Context,
    definitions: String,
    findings: Vec<Finding>,
}

impl Tracer {
    /// Ours, and fparser's.
    fn both(&self, node: &Node) -> [Outcome; 2] {
        let text = format!("{}{node}", self.definitions);
        [self.context.ours(&text), self.context.theirs(&text)]
    }

    /// Changes the node until the libraries agree on it, and gives what they agree on.
    fn settle(&mut self, node: &mut Node) -> Outcome {
        let operands: Vec<Outcome> = node.operands.iter_mut().map(|it| self.settle(it)).collect();
        let [ours, theirs] = self.both(node);
        if ours.is_identical(theirs) {
            return ours;
        }
        let cause = self.cause(node, &operands, ours, theirs);
        let example = format!(
            "{}{node} on {operands:?}: {ours:?}, and in fparser {theirs:?}",
            self.definitions
        );
        self.findings.push(Finding { cause, example });
        let value = ours.value().or(theirs.value()).unwrap_or(1.0);
        *node = Node::leaf(self.context.add(value));
        Outcome::Value(value)
    }

    fn cause(
        &mut self,
        node: &Node,
        operands: &[Outcome],
        ours: Outcome,
        theirs: Outcome,
    ) -> Cause {
        if ours.is_near(theirs, 0.0) {
            return Cause::SignOfZero;
        } else if ours.is_near(theirs, ROUNDING) {
            return Cause::Rounding;
        }
        let values: Vec<f64> = operands.iter().filter_map(|it| it.value()).collect();
        let is_sixteenths = |exponent: f64| {
            let count = exponent * 16.0;
            exponent.fract() != 0.0 && (count - count.round()).abs() <= ROUNDING
        };
        // For minus infinity, it falls back on C's `pow`.
        let has_no_value =
            theirs.value().is_none_or(|value| value.is_nan() || value == f64::INFINITY);
        match (&*node.symbol, &values[..]) {
            ("^" | "pow", &[base, exponent])
                if base < 0.0 && is_sixteenths(exponent) && has_no_value =>
            {
                return Cause::NegativeBase;
            }
            ("^" | "pow", &[0.0, ..0.0])
                if [ours, theirs] == [DivisionByZero, LogDomain].map(Outcome::Failed) =>
            {
                return Cause::ErrorCode;
            }
            ("^" | "pow", &[..0.0, exponent]) if exponent.is_infinite() => return Cause::NotFinite,
            ("cbrt" | "log" | "log2" | "log10", &[x])
                if x.is_nan() && ours.value().is_some_and(f64::is_nan) =>
            {
                return Cause::NotFinite;
            }
            // An operand fails in both, and fparser has rewritten that away.
            (symbol, _) if symbol != "if" && ours.value().is_none() && operands.contains(&ours) => {
                return Cause::Shortcut;
            }
            _ => {}
        }
        if let Some(value) = self.naive(&node.symbol, &values)
            && theirs.is_near(Outcome::Value(value), ROUNDING)
        {
            return Cause::NaiveFormula;
        }
        // With inputs for operands, fparser has nothing to rewrite.
        let mut plain = node.clone();
        for (operand, outcome) in plain.operands.iter_mut().zip(operands) {
            if let Some(value) = outcome.value() {
                *operand = Node::leaf(self.context.add(value));
            }
        }
        let [ours_plain, theirs_plain] = self.both(&plain);
        let is_rewritten =
            ours_plain.is_near(ours, ROUNDING) && theirs_plain.is_near(ours, ROUNDING);
        if is_rewritten { Cause::Shortcut } else { Cause::Unexplained }
    }

    /// What the textbook's formula for a function gives.
    fn naive(&self, function: &str, arguments: &[f64]) -> Option<f64> {
        let angle =
            |radians: f64| if self.context.degrees { radians.to_degrees() } else { radians };
        Some(match (function, arguments) {
            ("asinh", &[x]) => angle((x + (x * x + 1.0).sqrt()).ln()),
            ("acosh", &[x]) => angle((x + (x * x - 1.0).sqrt()).ln()),
            ("atanh", &[x]) => ((1.0 + x) / (1.0 - x)).ln() * 0.5,
            ("hypot", &[x, y]) => (x * x + y * y).sqrt(),
            _ => return None,
        })
    }
}
