//! Evaluates a formula in plain Rust, with a bound on the effect of rounding.
//!
//! No fixed tolerance suits formulas like `tan(tan(tan(a) / b))`, which amplify one rounding many
//! million times at some inputs, and engines may reorder or fuse operations.

use crate::{Operator, Row, Tree};

/// How many roundings each operation may be off by.
const ROUNDINGS: f64 = 4.0;

/// A value, and how far from it a correct engine may land.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    /// Infinite where rounding alone can change the result completely.
    pub error: f64,
}

impl Estimate {
    /// Whether rounding explains the difference from `value`.
    pub fn admits(self, value: f64) -> bool {
        self.error == f64::INFINITY || (value - self.value).abs() <= self.error
    }

    /// Whether the bound is narrow enough to expose a wrong result.
    pub fn is_sharp(self) -> bool {
        self.error < 1e-6 * self.value.abs().max(1.0)
    }

    fn ends(self) -> [f64; 2] {
        [self.value - self.error, self.value + self.error]
    }
}

impl Tree {
    /// The value at `row`, for an engine whose numbers have the machine epsilon `epsilon`.
    pub fn estimate(&self, row: &Row, epsilon: f64) -> Estimate {
        let (value, inherited) = match self {
            Self::Number(value) => (*value, 0.0),
            Self::Input(position) => (row[*position], 0.0),
            Self::Negate(operand) => {
                let operand = operand.estimate(row, epsilon);
                (-operand.value, operand.error)
            }
            Self::Call(function, argument) => {
                let argument = argument.estimate(row, epsilon);
                let value = (function.apply)(argument.value);
                // The ends of a wide interval say nothing about a periodic function inside it.
                let is_wide = argument.error > 0.01;
                let moved = spread(value, argument.ends().map(function.apply));
                let spans_pole = function.name == "tan" && argument.error * value.abs() > 0.5;
                (value, if is_wide || spans_pole { f64::INFINITY } else { moved })
            }
            Self::Binary(operator, left, right) => {
                combine(*operator, left.estimate(row, epsilon), right.estimate(row, epsilon))
            }
        };
        let error = inherited + ROUNDINGS * epsilon * value.abs();
        Estimate { value, error: if error.is_nan() { f64::INFINITY } else { error } }
    }
}

fn combine(operator: Operator, left: Estimate, right: Estimate) -> (f64, f64) {
    let value = operator.apply(left.value, right.value);
    if operator == Operator::Divide && right.error >= right.value.abs() {
        return (value, f64::INFINITY);
    }
    // A negative base has powers only at whole exponents, so those are taken as exact.
    let is_whole_power = operator == Operator::Power && right.value.fract() == 0.0;
    let [low, high] = if is_whole_power { [right.value; 2] } else { right.ends() };
    let corners = left.ends().map(|end| [operator.apply(end, low), operator.apply(end, high)]);
    (value, spread(value, corners.into_iter().flatten()))
}

/// The greatest distance from `value` to one of `others`.
fn spread(value: f64, others: impl IntoIterator<Item = f64>) -> f64 {
    let distances = others.into_iter().map(|other| (other - value).abs());
    distances
        .map(|distance| if distance.is_nan() { f64::INFINITY } else { distance })
        .fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use crate::Formula;

    #[test]
    fn admits_rounding_and_nothing_more() {
        let tree = Formula::parse("sin(a) / 3 + a^2").unwrap().tree;
        let estimate = tree.estimate(&[1.1; 7], f64::EPSILON);
        assert!(estimate.admits(1.1_f64.mul_add(1.1, 1.1_f64.sin() * (1.0 / 3.0))));
        assert!(!estimate.admits(estimate.value + 1e-13));
        assert!(!estimate.admits(f64::NAN));
    }
}
