//! The output of `--json`.

use exprforge::Value;
use serde_json::{Value as Json, json};

use crate::failure::{Failure, Problem, Status};
use crate::notation::{Notation, Scalar};

pub fn success<T: Scalar>(results: &[Value<T>], warnings: &[Problem]) -> String {
    let results: Json = results.iter().map(value).collect();
    ascii(&json!({ "results": results, "warnings": problems(warnings) }))
}

/// As [`success`], with the name of each result.
pub fn named<T: Scalar>(results: &[(&str, &Value<T>)], warnings: &[Problem]) -> String {
    let named = |(name, result): &(&str, &Value<T>)| {
        let mut object = value(result);
        object["name"] = (*name).into();
        object
    };
    let results: Json = results.iter().map(named).collect();
    ascii(&json!({ "results": results, "warnings": problems(warnings) }))
}

pub fn failure(failure: &Failure) -> String {
    let stage = match failure.status {
        Status::Io | Status::OutputClosed => "io",
        Status::Usage => "usage",
        Status::Compile => "compile",
        Status::Evaluation => "evaluation",
    };
    let mut object = json!({ "stage": stage, "errors": problems(&failure.problems) });
    if !failure.warnings.is_empty() {
        object["warnings"] = problems(&failure.warnings);
    }
    ascii(&object)
}

fn value<T: Scalar>(value: &Value<T>) -> Json {
    let (kind, value) = match value {
        Value::Scalar(number) => ("scalar", scalar(*number)),
        Value::Vector(elements) => ("vector", elements.iter().copied().map(scalar).collect()),
        Value::String(text) => ("string", text.as_str().into()),
        other => ("other", format!("{other:?}").into()),
    };
    json!({ "type": kind, "value": value })
}

fn scalar(scalar: impl Scalar) -> Json {
    match scalar.parts() {
        (real, None) => number(real),
        (real, Some(imaginary)) => json!({ "re": number(real), "im": number(imaginary) }),
    }
}

/// JSON has no number for NaN or infinity, so they are strings.
fn number(number: f64) -> Json {
    if number.is_finite() { number.into() } else { Notation::PLAIN.number(number).into() }
}

fn problems(problems: &[Problem]) -> Json {
    let object = |problem: &Problem| {
        let mut object = json!({
            "kind": problem.kind,
            "message": problem.message,
            "file": problem.file,
            "line": problem.position.map(|position| position.line),
            "column": problem.position.map(|position| position.column),
            "help": problem.help,
        });
        if let Some(correction) = &problem.correction {
            object["fix"] = correction.text.as_str().into();
        }
        object
    };
    problems.iter().map(object).collect()
}

/// JSON lets DEL, the C1 controls and the direction marks through, which a terminal would obey.
fn ascii(json: &Json) -> String {
    let mut text = String::new();
    for unit in json.to_string().encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ ..0x7F) => text.push(byte.into()),
            _ => text += &format!("\\u{unit:04x}"),
        }
    }
    text
}
