//! Deciding which neighbouring samples a line may join.
//!
//! A steep stretch and a jump look alike between two samples. Halving the interval tells them
//! apart: the rise of the first shrinks with it, and that of the second stays or grows.

use super::axis::Axis;
use super::curve::{Curve, Point};
use crate::failure::Failure;

/// More would follow `(1 - cos(x)) / x^2` so near to 0 that its rounding errors were drawn.
const HALVINGS: u32 = 14;
/// A rise of less than this share of the axis, about a pixel, is joined without a second look.
const UNNOTICED: f64 = 1.0 / 400.0;
/// A rise that shrinks to this share of what it was is continuous.
const SHRUNK: f64 = 1.0 / 8.0;

/// An interval that may hold a jump, a pole or an end of the domain.
struct Suspect {
    /// The sample before it.
    index: usize,
    left: Point,
    right: Point,
    /// A rise below which it is cleared.
    harmless: f64,
}

impl Suspect {
    fn halve(&mut self, middle: Point) {
        let is_defined = |point: Point| point.y.is_finite();
        let is_in_left_half = match (is_defined(self.left), is_defined(self.right)) {
            (true, true) => {
                !is_defined(middle) || rise(self.left, middle) > rise(middle, self.right)
            }
            (left, _) => left != is_defined(middle),
        };
        *(if is_in_left_half { &mut self.right } else { &mut self.left }) = middle;
    }

    fn is_cleared(&self) -> bool {
        rise(self.left, self.right) < self.harmless
    }
}

/// Half the difference, which cannot overflow. It is not finite unless both points are.
fn rise(a: Point, b: Point) -> f64 {
    (a.y / 2.0 - b.y / 2.0).abs()
}

/// The stretches of the curve that are finite and continuous, each followed up to its very ends.
pub fn unbroken_runs(curve: &Curve<'_>, y_axis: Axis) -> Result<Vec<Vec<Point>>, Failure> {
    let mut suspects = suspects(&curve.samples, y_axis);
    for _ in 0..HALVINGS {
        let middles: Vec<f64> =
            suspects.iter().map(|suspect| suspect.left.x.midpoint(suspect.right.x)).collect();
        for (suspect, middle) in suspects.iter_mut().zip(curve.points(&middles)?) {
            suspect.halve(middle);
        }
        suspects.retain(|suspect| !suspect.is_cleared());
    }

    let mut breaks = suspects.into_iter().peekable();
    let (mut runs, mut run) = (Vec::new(), Vec::new());
    for (index, sample) in curve.samples.iter().enumerate() {
        run.push(*sample);
        if let Some(gap) = breaks.next_if(|gap| gap.index == index) {
            run.push(gap.left);
            runs.push(std::mem::replace(&mut run, vec![gap.right]));
        }
    }
    runs.push(run);
    runs.iter_mut().for_each(|run| run.retain(|point| point.y.is_finite()));
    runs.retain(|run| !run.is_empty());
    Ok(runs)
}

fn suspects(samples: &[Point], y_axis: Axis) -> Vec<Suspect> {
    let suspect = |(index, &[left, right]): (usize, &[Point; 2])| {
        let harmless = match (left.y.is_finite(), right.y.is_finite()) {
            (false, false) => return None,
            (true, true) => {
                let shown = |point: Point| y_axis.fraction(point.y).clamp(0.0, 1.0);
                if (shown(left) - shown(right)).abs() < UNNOTICED {
                    return None;
                }
                // A sample right beside a pole would make any later rise seem small.
                rise(left, right).min(y_axis.half_width()) * SHRUNK
            }
            _ => 0.0,
        };
        Some(Suspect { index, left, right, harmless })
    };
    samples.array_windows().enumerate().filter_map(suspect).collect()
}
