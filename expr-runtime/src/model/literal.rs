//! A value as the body of a definition.

use alloc::format;
use alloc::string::String;

use expr_core::builtins::Builtin;
use expr_core::collections::CollectVec;
use expr_core::eval::Value;
use expr_core::model::Definitions;
use expr_core::number::Precision;
use expr_core::{Dialect, Number, Real};

/// Text that reads back as the same `f64` or `f32`. The error says what the value is, if it has none.
pub(super) fn of<T: Number>(value: &Value<T>, model: &Definitions) -> Result<String, &'static str> {
    let settings = model.settings();
    let text =
        |it: &T| number(Real::to_f64(it.real_part()), Real::to_f64(&it.imaginary_part()), model);
    match value {
        Value::Scalar(number) => Ok(text(number)),
        Value::Vector(elements) if elements.is_empty() => Err("an empty vector"),
        Value::Vector(elements)
            if matches!(settings.dialect, Dialect::ExprTk | Dialect::ExprTk2025) =>
        {
            Ok(vector(&elements.iter().map(text).collect_vec(), settings.list_separator))
        }
        Value::Vector(_) => Err("a vector in this dialect"),
        _ => Err("a string"),
    }
}

fn vector(elements: &[String], separator: char) -> String {
    match elements {
        [only] => format!("[{only}{separator}]"),
        _ => format!("[{}]", elements.join(&format!("{separator} "))),
    }
}

/// It has no `i`, which many a model defines as a current.
fn number(real: f64, imaginary: f64, model: &Definitions) -> String {
    if imaginary == 0.0 {
        return part(real, model);
    }
    let sign = if imaginary < 0.0 { '-' } else { '+' };
    format!("{} {sign} {} * sqrt(-1)", part(real, model), part(libm::fabs(imaginary), model))
}

fn part(value: f64, model: &Definitions) -> String {
    let settings = model.settings();
    let is_single = settings.precision == Precision::Single;
    let constant = |name: &'static str| {
        let is_free =
            Builtin::find(name, settings.dialect).is_some() && model.find_defined(name).is_none();
        is_free.then_some(name)
    };
    // An overflow is no error in any dialect, as a division by zero is in some.
    let infinity =
        || constant("inf").unwrap_or(if is_single { "(1e38 * 10)" } else { "(1e308 * 10)" });
    let is_plain = value == 0.0 || (1e-5..1e16).contains(&libm::fabs(value));
    let text = match (is_single, is_plain) {
        _ if value.is_nan() => {
            constant("nan").map_or_else(|| format!("0 * {}", infinity()), String::from)
        }
        _ if value.is_infinite() => format!("{}{}", if value < 0.0 { "-" } else { "" }, infinity()),
        (true, true) => format!("{}", value as f32),
        (true, false) => format!("{:e}", value as f32),
        (false, true) => format!("{value}"),
        (false, false) => format!("{value:e}"),
    };
    if settings.decimal_separator == '.' { text } else { text.replace('.', ",") }
}
