//! A number type of the user's own: 70 decimal digits from `dashu-float`, which are only `Clone`.

use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_float::DBig;
use exprforge::{Backend, Compiler, DiagnosticKind, Input, Real, expr};

const DIGITS: usize = 70;
const PI: &str = "3.14159265358979323846264338327950288419716939937510582";

#[derive(Clone, Debug, PartialEq, PartialOrd)]
struct Wide(DBig);

fn wide(number: DBig) -> Wide {
    Wide(number.with_precision(DIGITS).value())
}

macro_rules! operators {
    ($($op:ident $method:ident),*) => {$(
        impl $op for Wide {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                wide(self.0.$method(other.0))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Wide {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Real for Wide {
    fn from_f64(value: f64) -> Self {
        Self::from_decimal(&format!("{value:.60e}"))
    }
    fn from_decimal(digits: &str) -> Self {
        wide(digits.parse().unwrap())
    }
    fn to_f64(&self) -> f64 {
        self.0.to_f64().value()
    }
    fn sqrt(self) -> Self {
        wide(self.0.sqrt())
    }
    fn floor(self) -> Self {
        wide(self.0.floor())
    }
    fn exp(self) -> Self {
        wide(self.0.exp())
    }
    fn ln(self) -> Self {
        wide(self.0.ln())
    }
    fn sin(self) -> Self {
        wide(self.0.sin())
    }
    fn cos(self) -> Self {
        wide(self.0.cos())
    }
    fn atan(self) -> Self {
        wide(self.0.atan())
    }
}

fn assert_50_digits(got: Wide, want: &str) {
    assert!(
        (got.clone() - Wide::from_decimal(want)).abs() < Wide::from_decimal("1e-51"),
        "{got:?} is not {want}"
    );
}

#[test]
fn the_interpreter_keeps_fifty_digits() {
    for (source, want) in [
        ("0.1", "0.1"),
        ("pi", PI),
        ("acos(-1)", PI),
        ("6 asin(x / 4)", PI),
        ("deg2rad(180)", PI),
        ("x^0.5 * x^1.5 + 1e400 / 1e400", "5"),
        (
            "var v[10] := [0.1]; var t := 0; for (var i := 0; i < v[]; i += 1) { t += v[i] }; t + sum(v * x)",
            "3",
        ),
        (
            "log(e) + sinh(x) - (exp(x) - exp(-x)) / 2 + roundn(0.126, 2) + 7.5 % x + min(x, 3)",
            "4.63",
        ),
        ("var v[3] := {3, 1, x}; if (x > 9) { x := 0 }; max(v) + min(v) + v", "7"),
    ] {
        let f = Compiler::<Wide>::new().compile(source, &["x"]).unwrap();
        let mut out = [Wide::from_f64(0.0)];
        f.eval_batch(&[Input::Scalar(Wide::from_f64(2.0))], &mut out).unwrap();
        assert_eq!(f.eval(&[Wide::from_f64(2.0)]).unwrap(), out[0]);
        assert_50_digits(out[0].clone(), want);
    }
    assert_eq!(
        Compiler::<Wide>::new().backend(Backend::Jit).compile("1", &[]).unwrap_err().kind(),
        DiagnosticKind::JitUnavailable
    );
}

#[test]
fn the_macro_keeps_fifty_digits() {
    let x = Wide::from_f64(2.0);
    assert_50_digits(expr!("0.1 x"), "0.2");
    assert_50_digits(expr!("pi x / 2"), PI);
}

#[test]
fn single_precision_rounds_literals_once() {
    let compile = |source: &str| Compiler::<f32>::new().compile(source, &[]);
    // Through `f64` this would round to a tie, and then down.
    assert_eq!(
        compile("1.00000005960464477539062500001").unwrap().eval(&[]).unwrap(),
        1.0 + f32::EPSILON
    );
    assert_eq!(compile("epsilon").unwrap().eval(&[]).unwrap(), 1e-6);
    assert_eq!(compile("1e39").unwrap_err().kind(), DiagnosticKind::Number);
}
