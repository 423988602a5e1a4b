//! Derivatives and listings, which have no source to print.

use exprforge::{Backend, Compiler, Formula, Real, Symbols};

use crate::common::generate::Dice;
use crate::common::{assert_none, close};
use crate::expression;

/// The derivative by `x`, and what its text compiles to.
fn slopes<T: Real>(source: &str) -> [Formula<T>; 2] {
    let compiler = Compiler::<T>::new().backend(Backend::Interpreter);
    let slope = compiler.compile(source, &["x", "y", "z"]).unwrap().derivative("x").unwrap();
    let again = compiler.compile(&slope.to_string(), &["x", "y", "z"]).unwrap();
    [slope, again]
}

fn agree(got: f64, want: f64) -> bool {
    (got - want).abs() <= 1e-3 * want.abs()
}

#[test]
fn powers_of_a_quotient_stay_in_range() {
    for (source, inputs) in [
        ("(y/x)^12 - (y/x)^6", [3.8e-10, 3.4e-10, 0.0]),
        ("(x y)^5", [1e-20, 1e20, 0.0]),
        ("y / x", [1e-25, 1e-25, 0.0]),
        ("6.67e-11 y z / x^2", [2e13, 1e22, 1e20]),
        ("x / (1 + exp(-x))", [-50.0, 0.0, 0.0]),
        ("(1e-25 x)^2", [1e30, 0.0, 0.0]),
        ("1e-30 x * 1e-30 * y * z", [1.0, 1e30, 1e30]),
    ] {
        let [want, got] = slopes::<f32>(source).map(|it| f64::from(it.eval(&inputs).unwrap()));
        let text = &slopes::<f32>(source)[0];
        assert!(agree(got, want), "{source}: {got}, not {want}, from {text}");
    }
}

#[test]
fn zero_times_an_infinity_is_zero_in_the_text_too() {
    for (source, x) in [
        ("1 / (1 + exp(-x))", -800.0),
        ("y / (1 + z exp((x - 2) / y))", 1e4),
        ("exp(-exp(x))", 800.0),
        ("atan(exp(x)) + tanh(2^x)", 2000.0),
        ("1 / cosh(x)", 800.0),
        ("x sqrt(x)", 0.0),
        ("(x - 1) (x - 1)^0.25", 1.0),
        ("sqrt(max(x, 0))", -1.0),
    ] {
        let [slope, again] = slopes::<f64>(source);
        for (inputs, is_flat) in [([x, 2.0, 3.0], true), ([1.5, 2.0, 3.0], false)] {
            let [want, got] = [&slope, &again].map(|it| it.eval(&inputs).unwrap());
            assert!(close(got, want) && (want == 0.0) == is_flat, "{source}: {got} from {slope}");
        }
    }
    for (source, want) in [
        ("x sqrt(x)", "sqrt(x) + (x == 0 ? 0 : x / (2 sqrt(x)))"),
        ("x log(x)", "log(x) + 1"),
        ("x exp(-x)", "exp(-x) - x exp(-x)"),
        ("log(1 + exp(x))", "exp(x) / (1 + exp(x))"),
    ] {
        assert_eq!(slopes::<f64>(source)[0].to_string(), want);
    }
}

/// Compares at inputs that are up to three `steps` from 1, wherever the derivative is in range.
fn compare_widely<T: Real + Copy>(step: f64, steps: i32) {
    const FORMS: [&str; 12] = [
        "_*_",
        "_*_",
        "_/_",
        "_/_",
        "_^2",
        "_^3",
        "_^-2",
        "_^7",
        "sqrt_",
        "-_",
        "1e-12*_",
        "_/(_^2+1)",
    ];
    let (mut failures, mut compared) = (Vec::new(), 0);
    for seed in 0..400 {
        let dice = &mut Dice::new(26 << 32 | seed);
        let source = expression(dice, &FORMS, 3);
        let [slope, again] = slopes::<T>(&source);
        let function = Compiler::<T>::new().compile(&source, &["x", "y", "z"]).unwrap();
        for _ in 0..24 {
            let inputs = [1.1, 1.3, 0.7].map(|digits: f64| {
                T::from_f64(digits * step.powi(dice.below(2 * steps as usize + 1) as i32 - steps))
            });
            let [want, got, value] =
                [&slope, &again, &function].map(|it| it.eval(&inputs).unwrap().to_f64());
            // A slope that is far below that of a power of `x` has lost its digits to cancellation.
            let is_exact = want.abs() > 1e-2 * (value / inputs[0].to_f64()).abs();
            let range = step.powi(-3)..step.powi(3);
            if is_exact && range.contains(&want.abs()) && range.contains(&value.abs()) {
                compared += 1;
                let shown = inputs.map(|it| it.to_f64());
                let failure = || format!("{source} at {shown:?}: {got:e}, not {want:e}: {slope}");
                failures.extend((!agree(got, want)).then(failure));
            }
        }
    }
    assert_none(&failures);
    assert!(compared > 1500, "only {compared} were compared");
}

#[test]
fn random_derivatives_keep_their_value_over_wide_magnitudes() {
    compare_widely::<f32>(1e12, 2);
    compare_widely::<f64>(1e70, 2);
}

#[test]
fn a_listings_own_words_capture_no_input() {
    let mut table = Symbols::new();
    table.add("t2", 5.0).unwrap();
    let compiler = Compiler::new().symbols(&table);
    for (source, input) in [
        ("var v[40] := [position : x]; sum(v^2)", "position"),
        ("min(x^2, 1 / 0) * inf", "inf"),
        ("var s := sin(x T1); while (s < 9) { s += s^2 + x }", "T1"),
        ("gamma(x) * tgamma", "tgamma"),
        ("max(x^2, `max`) + while (x < 9) { x *= x }", "max"),
    ] {
        let formula = compiler.compile(source, &["x", input]).unwrap();
        let slope = formula.derivative("x").unwrap();
        for (original, text) in [(&formula, formula.listing()), (&slope, slope.to_string())] {
            let again = compiler.compile(&text, &["x", input]).unwrap_or_else(|it| panic!("{it}"));
            let [got, want] = [&again, original].map(|it| it.eval(&[1.5, 3.0]).unwrap());
            assert!(close(got, want), "{got}, not {want}, from {text}");
        }
    }
}

#[test]
#[cfg(feature = "complex")]
fn the_imaginary_unit_captures_no_input() {
    use num_complex::Complex64;
    let compiler = Compiler::<Complex64>::new();
    let formula = compiler.compile("sqrt(-4) i", &["i"]).unwrap();
    let again = compiler.compile(&formula.listing(), &["i"]).unwrap();
    assert_eq!(again.eval(&[3.0.into()]).unwrap(), Complex64::new(0.0, 6.0));
}
