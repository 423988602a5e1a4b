//! Whether the factors of a product can be regrouped without an overflow.
//!
//! `(y / x)^12` is not `y^12 / x^12`: both powers may leave the range of the number type where the
//! quotient does not. So each partial result of a regrouped term must lie between 1 and a value that
//! was computed anyway, or its reciprocal.

use alloc::vec::Vec;

use super::algebra::{Id, Node, Nodes, Term};
use crate::collections::CollectVec;
use crate::number::Precision;

/// By how many powers of two a coefficient may move a partial result.
const SLACK: f64 = 10.0;

/// Whether a coefficient can stand anywhere in its product.
pub(super) fn is_modest(coefficient: f64) -> bool {
    libm::log2(coefficient.abs()).abs() <= SLACK
}

/// A value on the way to that of a term.
#[derive(Default, Clone)]
struct Partial {
    /// The binary logarithm of its coefficient.
    scale: f64,
    factors: Vec<(Id, i32)>,
}

impl Partial {
    fn of(term: &Term) -> Self {
        Self { scale: libm::log2(term.coefficient.get().abs()), factors: term.factors.clone() }
    }

    /// Whether `other` is this value to a power from -1 to 1.
    fn bounds(&self, other: &Self) -> bool {
        let (Some(&(_, own)), Some(&(_, its))) = (self.factors.first(), other.factors.first())
        else {
            return false;
        };
        let (own, its) = (i64::from(own), i64::from(its));
        let is_in_proportion = |(a, b): (&(Id, i32), &(Id, i32))| {
            a.0 == b.0 && i64::from(a.1) * its == i64::from(b.1) * own
        };
        its.abs() <= own.abs()
            && self.factors.len() == other.factors.len()
            && self.factors.iter().zip(&other.factors).all(is_in_proportion)
            && (other.scale - self.scale * its as f64 / own as f64).abs() <= SLACK
    }
}

/// What is computed for a term as it is written: each power, the numerator and the denominator from
/// left to right, and then their quotient.
fn partials(term: &Term) -> Vec<Partial> {
    let whole = Partial::of(term);
    let mut sides = [Partial { scale: whole.scale, factors: Vec::new() }, Partial::default()];
    let mut partials = Vec::new();
    for &factor in &term.factors {
        let side = &mut sides[usize::from(factor.1 < 0)];
        side.factors.push(factor);
        partials.extend([Partial { scale: 0.0, factors: [factor].into() }, side.clone()]);
    }
    partials.push(whole);
    partials
}

impl Nodes {
    /// Whether `term` can be evaluated wherever it is in range, and the `operands` that it was
    /// made of can be.
    pub(super) fn stays_in_range(&self, term: &Term, operands: &[&Term]) -> bool {
        let mut known: Vec<Partial> = operands.iter().flat_map(|it| partials(it)).collect_vec();
        known.push(Partial::of(term));
        let is_polynomial = term.factors.iter().all(|(_, exponent)| *exponent > 0);
        partials(term).iter().all(|partial| {
            let degree: i32 = partial.factors.iter().map(|(_, exponent)| exponent.abs()).sum();
            let is_small = partial.scale.abs() <= SLACK
                && (degree == 1 || degree == 2 && is_polynomial && self.are_wide_inputs(partial));
            degree == 0 || is_small || known.iter().any(|known| known.bounds(partial))
        })
    }

    /// An `f64` has room for the product of any two inputs from 1e-150 to 1e150. Taking that for
    /// granted is what gives `2 x y^2` and `a w cos(w x)`.
    fn are_wide_inputs(&self, partial: &Partial) -> bool {
        let is_input = |&(id, _): &(Id, i32)| matches!(self.all[id], Node::Scalar(..));
        self.precision != Precision::Single && partial.factors.iter().all(is_input)
    }
}
