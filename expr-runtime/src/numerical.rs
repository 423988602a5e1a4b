//! Numerical derivatives and integrals of a formula.

use alloc::format;
use alloc::vec::Vec;

use expr_core::Real;
use expr_core::collections::MapEach;
use expr_core::eval::{EvalError, EvalErrorKind};
use expr_core::number::Precision;
use expr_core::scope::Type;

use crate::evaluation::Evaluation;
use crate::machine::Results;

/// The result of a numerical method, which computes in `f64` whatever the number type is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The result.
    pub value: f64,
    /// How far it probably is from the truth, at most. NaN or large if the method did not converge.
    pub error: f64,
}

type Curve<'c> = dyn FnMut(f64) -> Result<f64, EvalError> + 'c;

impl<T: Real> Evaluation<'_, T> {
    /// The integral over an input or a scalar of a table, by adaptive Gauss–Kronrod quadrature. The
    /// bounds may be infinite, and the formula is never evaluated at them.
    ///
    /// ```
    /// let f = exprforge::compile("a sin(x)", &["a", "x"])?;
    /// let area = f.evaluation().inputs(&[3.0, 0.0]).integrate("x", 0.0, std::f64::consts::PI)?;
    /// assert!((area.value - 6.0).abs() <= area.error && area.error < 1e-12);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such variable, and as for [`eval`](Self::eval).
    pub fn integrate(self, variable: &str, from: f64, to: f64) -> Result<Estimate, EvalError> {
        self.along(variable, |curve, _| {
            if from.is_nan() || to.is_nan() {
                return Ok(Estimate { value: f64::NAN, error: f64::NAN });
            }
            if from.is_finite() && to.is_finite() {
                return integrate(curve, from, to, precision::<T>());
            }
            // t / (1 - t^2) maps the range from -1 to 1 onto all numbers.
            let origin = [from, to].into_iter().find(|bound| !bound.is_infinite()).unwrap_or(0.0);
            let [from, to] =
                [from, to].map_each(|bound| if bound.is_infinite() { bound.signum() } else { 0.0 });
            let mut mapped = |t: f64| {
                let gap = (1.0 - t) * (1.0 + t);
                Ok(curve(origin + t / gap)? * (1.0 + t * t) / (gap * gap))
            };
            integrate(&mut mapped, from, to, precision::<T>())
        })
    }

    /// The first, second or third derivative by an input or a scalar of a table, at the value that was
    /// lent for it, from central differences with Richardson extrapolation.
    ///
    /// ```
    /// let f = exprforge::compile("x^4", &["x"])?;
    /// let curvature = f.evaluation().inputs(&[2.0]).differentiate("x", 2)?;
    /// assert!((curvature.value - 48.0).abs() <= curvature.error && curvature.error < 1e-9);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such variable or order, and as for [`eval`](Self::eval).
    pub fn differentiate(self, variable: &str, order: u32) -> Result<Estimate, EvalError> {
        let stencil: &[(f64, f64)] = match order {
            1 => &[(1.0, 0.5), (-1.0, -0.5)],
            2 => &[(1.0, 1.0), (0.0, -2.0), (-1.0, 1.0)],
            3 => &[(2.0, 0.5), (1.0, -1.0), (-1.0, 1.0), (-2.0, -0.5)],
            _ => {
                return Err(EvalError::described(
                    EvalErrorKind::InvalidArgument,
                    format!("the order must be 1, 2 or 3, not {order}"),
                ));
            }
        };
        self.along(variable, |curve, at| differentiate(curve, at, order, stencil, precision::<T>()))
    }

    /// Gives `method` the formula as a function of one variable, and that variable's value. Every
    /// sample starts from the scalars that were lent, and none is written back.
    fn along(
        mut self,
        variable: &str,
        method: impl FnOnce(&mut Curve<'_>, f64) -> Result<Estimate, EvalError>,
    ) -> Result<Estimate, EvalError> {
        let compiled = self.compiled;
        self.complete()?;
        let start = self.scalars().to_vec();
        let binding = compiled
            .program
            .bindings
            .iter()
            .find(|binding| binding.kind == Type::Scalar && binding.name == variable);
        let input = compiled
            .program
            .text
            .inputs
            .find(variable)
            .or(binding.map(|binding| binding.input as usize));
        if input.is_none() && !compiled.config.has_scalar(variable) {
            return Err(EvalError::described(
                EvalErrorKind::Symbol,
                format!("the formula has no scalar variable `{variable}`"),
            ));
        }
        let mut curve = |x: f64| {
            let scalars = self.scalars();
            scalars.clone_from_slice(&start);
            if let Some(input) = input {
                scalars[input] = T::from_f64(x);
            }
            self.run(Results::Ignored).map(|y| y.to_f64())
        };
        method(&mut curve, input.map_or(0.0, |input| start[input].to_f64()))
    }
}

fn precision<T: Real>() -> f64 {
    if T::PRECISION == Precision::Single { f32::EPSILON.into() } else { f64::EPSILON }
}

struct Panel {
    from: f64,
    to: f64,
    estimate: Estimate,
    /// The integral of the absolute value, which sets the size of rounding errors.
    mass: f64,
    /// The mass that its parent had, which tells how fast a singularity fades.
    parent_mass: f64,
}

impl Panel {
    /// At a singularity, both rules miss most of the mass. If each halving keeps the same share of
    /// it, what they miss is a geometric series.
    fn error(&self) -> f64 {
        let (error, share) = (self.estimate.error, self.mass / self.parent_mass);
        if error > 1e-3 * self.mass && share > 0.75 {
            // A jump can keep all of it too, but then the panel is tiny and so is this.
            error + self.mass / (1.0 - share).max(1e-3)
        } else {
            error
        }
    }
}

/// The 15-point Kronrod rule on one panel, with its distance from the 7-point Gauss rule in it.
fn panel(curve: &mut Curve<'_>, from: f64, to: f64) -> Result<Panel, EvalError> {
    /// Each node that is not negative, its Kronrod weight, and its Gauss weight.
    const RULE: [(f64, f64, f64); 8] = [
        (0.0, 0.209_482_141_084_727_82, 0.417_959_183_673_469_4),
        (0.207_784_955_007_898_48, 0.204_432_940_075_298_89, 0.0),
        (0.405_845_151_377_397_2, 0.190_350_578_064_785_42, 0.381_830_050_505_118_9),
        (0.586_087_235_467_691_1, 0.169_004_726_639_267_9, 0.0),
        (0.741_531_185_599_394_5, 0.140_653_259_715_525_92, 0.279_705_391_489_276_64),
        (0.864_864_423_359_769_1, 0.104_790_010_322_250_19, 0.0),
        (0.949_107_912_342_758_5, 0.063_092_092_629_978_56, 0.129_484_966_168_869_7),
        (0.991_455_371_120_812_6, 0.022_935_322_010_529_224, 0.0),
    ];
    let (middle, half) = (from / 2.0 + to / 2.0, to / 2.0 - from / 2.0);
    let (mut kronrod, mut gauss, mut mass) = (0.0, 0.0, 0.0);
    for (node, kronrod_weight, gauss_weight) in RULE {
        for offset in [node, -node].into_iter().take(if node == 0.0 { 1 } else { 2 }) {
            let y = curve(middle + half * offset)? * half;
            kronrod += kronrod_weight * y;
            gauss += gauss_weight * y;
            mass += kronrod_weight * y.abs();
        }
    }
    Ok(Panel {
        from,
        to,
        estimate: Estimate { value: kronrod, error: (kronrod - gauss).abs() },
        mass,
        parent_mass: f64::INFINITY,
    })
}

/// Halves the worst panel until only rounding errors are left.
fn integrate(
    curve: &mut Curve<'_>,
    from: f64,
    to: f64,
    precision: f64,
) -> Result<Estimate, EvalError> {
    /// An even count keeps the first nodes off the middle, where poles like to be.
    const FIRST_PANELS: u32 = 8;
    const MOST_PANELS: usize = 2000;
    if from == to {
        return Ok(Estimate { value: 0.0, error: 0.0 });
    }
    let edge = |step: u32| {
        f64::from(step) / f64::from(FIRST_PANELS) * to
            + f64::from(FIRST_PANELS - step) / f64::from(FIRST_PANELS) * from
    };
    let mut panels = (0..FIRST_PANELS)
        .map(|step| panel(curve, edge(step), edge(step + 1)))
        .collect::<Result<Vec<_>, _>>()?;
    loop {
        let sum = |part: fn(&Panel) -> f64| panels.iter().map(part).sum::<f64>();
        let (error, rounding) =
            (sum(|panel| panel.estimate.error), 20.0 * precision * sum(|panel| panel.mass));
        let is_divisible = |panel: &Panel| {
            (panel.to - panel.from).abs()
                > 1000.0 * precision * panel.from.abs().max(panel.to.abs()).max(1e-200)
        };
        let divisible = panels.iter().enumerate().filter(|(_, panel)| is_divisible(panel));
        let worst = divisible
            .max_by(|(_, a), (_, b)| a.estimate.error.abs().total_cmp(&b.estimate.error.abs()))
            .map(|(worst, _)| worst);
        let Some(worst) =
            worst.filter(|_| (error > rounding || error.is_nan()) && panels.len() < MOST_PANELS)
        else {
            return Ok(Estimate {
                value: sum(|panel| panel.estimate.value),
                error: sum(Panel::error) + rounding,
            });
        };
        let Panel { from, to, mass: parent_mass, .. } = panels.swap_remove(worst);
        let middle = from / 2.0 + to / 2.0;
        let halves = [panel(curve, from, middle)?, panel(curve, middle, to)?];
        panels.extend(halves.map_each(|half| Panel { parent_mass, ..half }));
    }
}

/// Tries ever smaller steps, since the scale on which the curve is smooth is not known.
fn differentiate(
    curve: &mut Curve<'_>,
    at: f64,
    order: u32,
    stencil: &[(f64, f64)],
    precision: f64,
) -> Result<Estimate, EvalError> {
    const SHRINK: f64 = 1.7;
    const MOST_EXTRAPOLATIONS: usize = 6;
    const MOST_STEPS: usize = 100;
    curve(at)?;
    let smallest =
        (1e-6 * if at == 0.0 { 1.0 } else { at.abs().min(1.0) }).max(64.0 * precision * at.abs());
    let steps = core::iter::successors(Some(at.abs().max(1.0) / 4.0), |step| Some(step / SHRINK));
    let (mut previous, mut candidates) = (Vec::<f64>::new(), Vec::new());
    for step in steps.take_while(|step| *step >= smallest).take(MOST_STEPS) {
        let (mut difference, mut lowest, mut highest) = (0.0, f64::INFINITY, f64::NEG_INFINITY);
        for (offset, weight) in stencil {
            // A long step may leave the formula's domain, but a limit or a cancellation is final.
            let y = curve(at + offset * step)
                .or_else(|error| if is_domain_error(&error) { Ok(f64::NAN) } else { Err(error) })?;
            (difference, lowest, highest) =
                (difference + weight * y, lowest.min(y), highest.max(y));
        }
        let scale = (0..order).fold(1.0, |scale, _| scale * step);
        // From rounding the values, and the points that they are taken at.
        let noise = 8.0
            * precision
            * (highest.abs().max(lowest.abs()) + at.abs() * (highest - lowest) / step)
            / scale;
        let (mut row, mut factor) = (alloc::vec![difference / scale], 1.0);
        for coarser in previous.iter().take(MOST_EXTRAPOLATIONS) {
            factor *= SHRINK * SHRINK;
            let finer = row[row.len() - 1];
            let value = finer + (finer - coarser) / (factor - 1.0);
            candidates.push(Estimate { value, error: (value - coarser).abs() + noise });
            row.push(value);
        }
        previous = row;
    }
    // A long step can look accurate by chance, so it counts only if the shorter ones agree with it.
    let improves = |best: &Estimate, next: &Estimate| {
        next.error < best.error && (next.value - best.value).abs() <= best.error + next.error
    };
    let finite = candidates.into_iter().rev().filter(|candidate| candidate.error.is_finite());
    Ok(finite
        .reduce(|best, next| if improves(&best, &next) { next } else { best })
        .unwrap_or(Estimate { value: f64::NAN, error: f64::NAN }))
}

fn is_domain_error(error: &EvalError) -> bool {
    use EvalErrorKind::*;
    !matches!(error.kind(), WorkLimit | RecursionLimit | MemoryLimit | Cancelled | DeadlineExceeded)
}
