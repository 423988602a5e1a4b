//! Values as text that the command reads back.

use exprforge::text::Printable;
use exprforge::{Number, Value};
use num_complex::Complex64;

/// A number type of the command.
pub trait Scalar: Number + Copy + From<f64> + std::fmt::Debug {
    /// The real part, and the imaginary one if the type has it.
    fn parts(self) -> (f64, Option<f64>);
}

impl Scalar for f64 {
    fn parts(self) -> (f64, Option<f64>) {
        (self, None)
    }
}

impl Scalar for Complex64 {
    fn parts(self) -> (f64, Option<f64>) {
        (self.re, Some(self.im))
    }
}

#[derive(Clone, Copy)]
pub struct Notation {
    pub decimal_separator: char,
    pub list_separator: char,
}

impl Notation {
    pub const PLAIN: Self = Self { decimal_separator: '.', list_separator: ',' };

    pub fn value<T: Scalar>(self, value: &Value<T>) -> String {
        match value {
            Value::Scalar(number) => self.scalar(*number),
            Value::Vector(elements) => {
                let elements: Vec<String> = elements.iter().map(|x| self.scalar(*x)).collect();
                format!("[{}]", elements.join(&format!("{} ", self.list_separator)))
            }
            Value::String(text) => quoted(text),
            other => format!("{other:?}"),
        }
    }

    /// As `3`, `4i` or `3 - 4i`. A zero is left out, whatever its sign.
    fn scalar(self, number: impl Scalar) -> String {
        let (real, imaginary) = number.parts();
        let Some(imaginary) = imaginary.filter(|part| *part != 0.0) else {
            return self.number(real);
        };
        let unit = if imaginary.is_finite() { "i" } else { " i" };
        let size = self.number(imaginary.abs());
        match (real == 0.0, imaginary < 0.0) {
            (true, false) => format!("{size}{unit}"),
            (true, true) => format!("-{size}{unit}"),
            (false, false) => format!("{} + {size}{unit}", self.number(real)),
            (false, true) => format!("{} - {size}{unit}", self.number(real)),
        }
    }

    /// The fewest digits that give the same number, with an exponent in place of many zeros.
    pub fn number(self, number: f64) -> String {
        let text = if number.is_nan() {
            "nan".into()
        } else if number == 0.0 || (1e-5..1e16).contains(&number.abs()) {
            number.to_string()
        } else {
            format!("{number:e}")
        };
        text.replace('.', &self.decimal_separator.to_string())
    }

    /// Reads the words that `number` prints, which not every dialect has as constants.
    pub fn non_finite(text: &str) -> Option<f64> {
        let has_digits = text.contains(|c: char| c.is_ascii_digit());
        text.trim().parse().ok().filter(|_| !has_digits)
    }
}

fn quoted(text: &str) -> String {
    let mut literal = String::new();
    for c in text.chars() {
        match c {
            '\'' | '\\' => literal.extend(['\\', c]),
            '\n' | '\r' | '\t' => literal.extend(c.escape_default()),
            c if c.is_control() => literal += &format!("\\0x{:02X}", u32::from(c)),
            c => literal.push(c),
        }
    }
    format!("'{}'", Printable(&literal))
}
