//! Evaluating the same text with both libraries.

use std::ffi::{CString, c_char, c_int};

use exprforge::{Compiler, Dialect, EvalErrorKind};

unsafe extern "C" {
    fn fparser_run(
        text: *const c_char,
        names: *const c_char,
        inputs: *const f64,
        degrees: bool,
        value: &mut f64,
    ) -> c_int;
}

/// In the order of fparser's codes, from 1.
const FAILURES: [EvalErrorKind; 4] = [
    EvalErrorKind::DivisionByZero,
    EvalErrorKind::SqrtDomain,
    EvalErrorKind::LogDomain,
    EvalErrorKind::TrigDomain,
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    Value(f64),
    Failed(EvalErrorKind),
    Refused,
}

impl Outcome {
    pub fn value(self) -> Option<f64> {
        if let Self::Value(value) = self { Some(value) } else { None }
    }

    /// Whether both are the same failure, or numbers within a relative tolerance.
    pub fn is_near(self, other: Self, tolerance: f64) -> bool {
        let (Self::Value(a), Self::Value(b)) = (self, other) else { return self == other };
        let size = a.abs().min(b.abs());
        a == b || a.is_nan() && b.is_nan() || size.is_finite() && (a - b).abs() <= tolerance * size
    }

    pub fn is_identical(self, other: Self) -> bool {
        let is_negative =
            |it: Self| it.value().is_some_and(|v| !v.is_nan() && v.is_sign_negative());
        self.is_near(other, 0.0) && is_negative(self) == is_negative(other)
    }
}

/// All that a text is evaluated with.
#[derive(Clone, Debug)]
pub struct Context {
    pub names: Vec<String>,
    pub values: Vec<f64>,
    pub degrees: bool,
}

impl Context {
    /// The name of a new input.
    pub fn add(&mut self, value: f64) -> String {
        let name = format!("v{}", self.names.len());
        self.names.push(name.clone());
        self.values.push(value);
        name
    }

    pub fn ours(&self, text: &str) -> Outcome {
        let names: Vec<&str> = self.names.iter().map(String::as_str).collect();
        let compiler = Compiler::new().dialect(Dialect::FParser4).degrees(self.degrees);
        let Ok(formula) = compiler.compile(text, &names) else { return Outcome::Refused };
        formula
            .eval(&self.values)
            .map_or_else(|error| Outcome::Failed(error.kind()), Outcome::Value)
    }

    pub fn theirs(&self, text: &str) -> Outcome {
        let [text, names] = [text, &self.names.join(",")]
            .map(|text| CString::new(text).expect("the generator writes no NUL"));
        let mut value = 0.0;
        // SAFETY: both strings are live, and there is a value for each name.
        let code = unsafe {
            fparser_run(
                text.as_ptr(),
                names.as_ptr(),
                self.values.as_ptr(),
                self.degrees,
                &mut value,
            )
        };
        match code {
            ..0 => Outcome::Refused,
            0 => Outcome::Value(value),
            _ => Outcome::Failed(FAILURES[code as usize - 1]),
        }
    }
}
