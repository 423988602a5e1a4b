//! The macros with a number type that is only `Clone`, and wider than `f64`.

#![deny(warnings)]

use std::ops::{Add, Div, Mul, Neg, Sub};

use exprforge::{Real, Value, derivative, expr, expr_fn, expr_results};

/// Fixed point with 18 decimal places, on the heap.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
struct Fixed(Box<i128>);

const ONE: i128 = 10_i128.pow(18);

fn fixed(digits: &str) -> Fixed {
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    Fixed(Box::new(format!("{whole}{fraction:0<18}").parse().unwrap()))
}

macro_rules! operators {
    ($($operator:ident $method:ident($a:ident, $b:ident) = $body:expr;)*) => {$(
        impl $operator for Fixed {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (*self.0, *other.0);
                Self(Box::new($body))
            }
        }
    )*};
}

operators! {
    Add add(a, b) = a + b;
    Sub sub(a, b) = a - b;
    Mul mul(a, b) = a / ONE * b + a % ONE * b / ONE;
    Div div(a, b) = a * ONE / b;
}

impl Neg for Fixed {
    type Output = Self;
    fn neg(self) -> Self {
        Self(Box::new(-*self.0))
    }
}

macro_rules! through_f64 {
    ($($method:ident)*) => {$(
        fn $method(self) -> Self {
            Self::from_f64(self.to_f64().$method())
        }
    )*};
}

impl Real for Fixed {
    fn from_f64(value: f64) -> Self {
        fixed(&format!("{value:.18}"))
    }
    fn from_decimal(digits: &str) -> Self {
        fixed(digits)
    }
    fn to_f64(&self) -> f64 {
        *self.0 as f64 / ONE as f64
    }
    through_f64!(sqrt floor exp ln sin cos atan);
}

#[test]
fn literals_and_integers_keep_all_their_digits() {
    assert_eq!(
        expr!(
            #[number = Fixed]
            "0.1 + 0.2"
        ),
        fixed("0.3")
    );
    let (zero, large, negative) = (fixed("0"), u64::MAX, -9_007_199_254_740_993_i64);
    assert_eq!(expr!("zero + large"), fixed("18446744073709551615"));
    assert_eq!(expr!("zero + negative"), fixed("-9007199254740993"));
    // The macro's own constant, which it computes in `f64`, must not be used.
    assert_eq!(expr!("zero + 10.3 % 1"), fixed("0.3"));
}

#[test]
fn scripts_run_without_moving_their_captures() {
    let (rate, mut balances) = (fixed("0.1"), vec![fixed("100"), fixed("0.3")]);
    let interest = |balance: Fixed| balance * rate.clone();
    let total = expr!(
        "for (var year := 0; year < 2; year += 1) { balances += interest(balances) };
         var last[2] := {balances[1], rate}; sum(balances) + last[0] * last[1]"
    );
    assert_eq!((total, &balances[0]), (fixed("121.3993"), &fixed("121")));
    assert_eq!(expr_results!("rate^2").unwrap(), [Value::Scalar(fixed("0.01"))]);
    assert_eq!(derivative!("rate^3", rate), fixed("0.03"));
}

#[test]
fn a_generic_function_takes_the_type() {
    expr_fn! {
        fn blend<T: Real>(a: &T, b: &T) -> T { "0.1 a + 0.9 b" }
    }
    assert_eq!(blend(&fixed("3"), &fixed("1")), fixed("1.2"));
}
