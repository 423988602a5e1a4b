//! A range of numbers, and round ticks along it.
//!
//! The arithmetic is on halves, because the width of a range can overflow where its ends do not.

#[derive(Clone, Copy)]
pub struct Axis {
    low: f64,
    high: f64,
}

pub struct Tick {
    pub value: f64,
    pub label: String,
}

impl Axis {
    /// The error finishes the sentence "the range …".
    pub fn new(low: f64, high: f64) -> Result<Self, &'static str> {
        let axis = Self { low, high };
        if !low.is_finite() || !high.is_finite() {
            Err("is not finite")
        } else if low >= high {
            Err("does not go from a lower number to a higher one")
        } else if axis.half_width() < (axis.magnitude() * 1e-13).max(1e-305) {
            Err("is too narrow for the precision of its ends")
        } else {
            Ok(axis)
        }
    }

    /// An axis with a margin around these finite values, which may be the same.
    pub fn around(low: f64, high: f64) -> Self {
        let margin = match Self::new(low, high) {
            Ok(axis) => axis.half_width() / 10.0,
            Err(_) if high.abs() < 1e-300 => 1.0,
            Err(_) => high.abs() / 2.0,
        };
        Self { low: (low - margin).max(f64::MIN), high: (high + margin).min(f64::MAX) }
    }

    pub fn half_width(self) -> f64 {
        self.high / 2.0 - self.low / 2.0
    }

    fn magnitude(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    /// The number at a fraction of the way along.
    pub fn at(self, fraction: f64) -> f64 {
        (self.low * (1.0 - fraction) + self.high * fraction).clamp(self.low, self.high)
    }

    /// How far along a number is. It is finite however far outside that lies.
    pub fn fraction(self, value: f64) -> f64 {
        ((value / 2.0 - self.low / 2.0) / self.half_width()).clamp(-1e9, 1e9)
    }

    /// Ticks at multiples of 1, 2 or 5 times a power of ten, with at most `steps` steps.
    pub fn ticks(self, steps: u32) -> Vec<Tick> {
        // Parsing gives the number nearest to a decimal, which `3.0 * 0.1` is not.
        let decimal = |digits: i64, exponent: i32| -> f64 {
            format!("{digits}e{exponent}").parse().expect("it is a number")
        };
        let least = self.half_width() / f64::from(steps) * 2.0;
        let exponent = least.log10().floor() as i32;
        let unit =
            [1, 2, 5].into_iter().find(|unit| decimal(*unit, exponent) >= least).unwrap_or(10);
        let step = decimal(unit, exponent);
        let is_plain = (1e-3..1e7).contains(&self.magnitude());
        let label = |value: f64| match value {
            _ if is_plain || value == 0.0 => value.to_string(),
            _ => format!("{value:e}"),
        };
        ((self.low / step).floor() as i64..=(self.high / step).ceil() as i64)
            .map(|count| decimal(count * unit, exponent))
            .filter(|value| (self.low..=self.high).contains(value))
            .map(|value| Tick { value, label: label(value) })
            .collect()
    }
}
