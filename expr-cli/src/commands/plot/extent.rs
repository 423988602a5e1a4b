//! Choosing the vertical range: all of a peak, but only the foot of a pole.

use super::axis::Axis;
use super::curve::{Curve, Point};
use crate::failure::Failure;

/// Beside a pole, one in this many samples may lie beyond the part that sets the range.
const TAIL: usize = 20;
/// A closer look at a pole finds values this many times further out than the samples span.
const POLE_GROWTH: f64 = 100.0;
const ZOOMS: u32 = 8;
const INTERVALS_PER_ZOOM: u32 = 16;

pub fn fitting(curves: &[Curve<'_>]) -> Result<Axis, Failure> {
    let extents: Vec<Option<(f64, f64)>> = curves.iter().map(extent).collect::<Result<_, _>>()?;
    let union = extents.into_iter().flatten().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let (low, high) = union.unwrap_or_default();
    Ok(Axis::around(low, high))
}

/// The lowest and the highest value worth showing, if any is finite.
fn extent(curve: &Curve<'_>) -> Result<Option<(f64, f64)>, Failure> {
    let mut ys: Vec<f64> =
        curve.samples.iter().map(|point| point.y).filter(|y| y.is_finite()).collect();
    ys.sort_unstable_by(f64::total_cmp);
    let (Some(&(mut low)), Some(&(mut high))) = (ys.first(), ys.last()) else { return Ok(None) };
    let tail = ys.len() / TAIL;
    let (bulk_low, bulk_high) = (ys[tail], ys[ys.len() - 1 - tail]);
    let (margin, far) = (bulk_high / 2.0 - bulk_low / 2.0, (high - low) * POLE_GROWTH);
    if margin > 0.0 {
        if has_pole(curve, 1.0, bulk_high + margin, far)? {
            high = high.min(bulk_high + margin);
        }
        if has_pole(curve, -1.0, bulk_low - margin, far)? {
            low = low.max(bulk_low - margin);
        }
    }
    Ok(Some((low, high)))
}

/// Whether the curve's extreme in the direction of `sign` lies past `bound` and belongs to a pole.
fn has_pole(curve: &Curve<'_>, sign: f64, bound: f64, far: f64) -> Result<bool, Failure> {
    let mut points = curve.samples.clone();
    let mut heights = Vec::new();
    for _ in 0..ZOOMS {
        let Some(top) = extreme(&points, sign) else { break };
        heights.push(sign * points[top].y);
        if heights[0] <= sign * bound {
            return Ok(false);
        }
        let (left, right) =
            (points[top.saturating_sub(1)].x, points[(top + 1).min(points.len() - 1)].x);
        let x = |i: u32| left + (right - left) * f64::from(i) / f64::from(INTERVALS_PER_ZOOM);
        points = curve.points(&(0..=INTERVALS_PER_ZOOM).map(x).collect::<Vec<f64>>())?;
    }
    // A sample can land as near to a pole as rounding allows, like `tan(pi / 2)`. Then nothing is
    // further out, but the samples beside it are vastly smaller.
    let Some(top) = extreme(&curve.samples, sign) else { return Ok(false) };
    let beside = [top.wrapping_sub(1), top + 1].map(|index| curve.samples.get(index));
    let is_hit = beside.into_iter().flatten().all(|point| {
        point.y.abs() > bound.abs() && heights[0] > point.y.abs() * POLE_GROWTH.powi(4)
    });
    Ok(is_hit || heights.iter().any(|height| height - heights[0] > far))
}

fn extreme(points: &[Point], sign: f64) -> Option<usize> {
    (0..points.len())
        .filter(|index| points[*index].y.is_finite())
        .max_by(|a, b| (sign * points[*a].y).total_cmp(&(sign * points[*b].y)))
}
