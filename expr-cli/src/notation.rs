//! Values as text that the command reads back.

use exprforge::Value;
use exprforge::text::Printable;

#[derive(Clone, Copy)]
pub struct Notation {
    pub decimal_separator: char,
    pub list_separator: char,
}

impl Notation {
    pub const PLAIN: Self = Self { decimal_separator: '.', list_separator: ',' };

    pub fn value(self, value: &Value) -> String {
        match value {
            Value::Scalar(number) => self.number(*number),
            Value::Vector(elements) => {
                let elements: Vec<String> = elements.iter().map(|x| self.number(*x)).collect();
                format!("[{}]", elements.join(&format!("{} ", self.list_separator)))
            }
            Value::String(text) => quoted(text),
            other => format!("{other:?}"),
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
