//! Recognising what folding has made of `1 / 3` and `2 pi`.

use alloc::format;
use alloc::string::String;
use core::f64::consts::{LN_2, LN_10, PI, SQRT_2};

use crate::number::Precision;

/// The `f64` with the digits that the number has in its own type.
pub(super) fn as_typed(value: f64, precision: Precision) -> f64 {
    match precision {
        Precision::Single => format!("{:?}", value as f32).parse().unwrap_or(value),
        _ => value,
    }
}

/// The fewest digits that give a finite number again.
pub(super) fn digits(value: f64, precision: Precision) -> String {
    let text = format!("{:?}", as_typed(value, precision));
    text.strip_suffix(".0").unwrap_or(&text).into()
}

/// A constant with a name: a built-in function, unless that is empty, of a multiple of a power of pi.
#[derive(Clone, Copy)]
pub(super) struct Unit {
    pub(super) function: &'static str,
    pub(super) multiple: u8,
    pub(super) power_of_pi: u8,
    value: f64,
}

const fn unit(function: &'static str, multiple: u8, power_of_pi: u8, value: f64) -> Unit {
    Unit { function, multiple, power_of_pi, value }
}

const UNITS: [Unit; 10] = [
    unit("", 1, 0, 1.0),
    unit("", 1, 1, PI),
    unit("", 1, 2, PI * PI),
    unit("log", 2, 0, LN_2),
    unit("log", 10, 0, LN_10),
    unit("ln", 2, 0, LN_2),
    unit("ln", 10, 0, LN_10),
    unit("sqrt", 2, 0, SQRT_2),
    unit("sqrt", 1, 1, 1.772_453_850_905_516),
    unit("sqrt", 2, 1, 2.506_628_274_631_000_7),
];

/// `top / bottom`, times or divided by a unit.
pub(super) struct Fraction {
    pub(super) top: f64,
    pub(super) bottom: f64,
    pub(super) unit: Option<(Unit, bool)>,
}

impl Fraction {
    /// A short way to write a positive, finite number: the same one if `is_exact`, and else one
    /// within a few roundings.
    pub(super) fn of(
        value: f64,
        precision: Precision,
        is_exact: bool,
        has: impl Fn(&str) -> bool,
    ) -> Self {
        // The longer the numbers that are tried, the likelier is a match by chance.
        let (short, most, epsilon) = match precision {
            Precision::Single => (4, 400.0, f32::EPSILON.into()),
            _ => (10, 1e5, f64::EPSILON),
        };
        let is_close = |guess: f64| match is_exact {
            true => as_typed(guess, precision) == value,
            false => (guess - value).abs() <= 3.0 * epsilon * value,
        };
        let plain = |top: f64| Self { top, bottom: 1.0, unit: None };
        let rounded = format!("{value:.short$e}").parse().unwrap_or(value);
        if is_close(rounded) {
            return plain(rounded);
        }
        let can_be_written = |unit: &Unit| {
            (unit.function.is_empty() || has(unit.function)) && (unit.power_of_pi == 0 || has("pi"))
        };
        for unit in UNITS.into_iter().filter(can_be_written) {
            for is_above in [true, false] {
                let (above, below) = if is_above { (unit.value, 1.0) } else { (1.0, unit.value) };
                for bottom in (1..=360).map(f64::from) {
                    let top = (value * bottom * below / above + 0.5) as u32 as f64;
                    if top * bottom <= most && is_close(top * above / (bottom * below)) {
                        let unit = (unit.value != 1.0).then_some((unit, is_above));
                        return Self { top, bottom, unit };
                    }
                }
            }
        }
        plain(value)
    }
}
