//! A fix gives what the other tool gives, for every input, or there is none.

use exprforge::{CompileError, Compiler, Diagnostic, Formula, Number};

use crate::common::{assert_none, same};

pub fn diagnostics<T: Number>(outcome: &Result<Formula<T>, CompileError>) -> Vec<Diagnostic> {
    match outcome {
        Ok(formula) => formula.warnings().to_vec(),
        Err(error) => [error.errors(), error.warnings()].concat(),
    }
}

/// The text after the fix of each first diagnostic, or else the diagnostic that has none.
pub fn fixed<T: Number>(
    compiler: &Compiler<T>,
    source: &str,
    names: &[&str],
) -> Result<String, String> {
    let mut text = source.to_owned();
    for _ in 0..12 {
        let Some(first) = diagnostics(&compiler.compile(&text, names)).into_iter().next() else {
            return Ok(text);
        };
        text = first.fix().ok_or_else(|| format!("{text}: {first:#}"))?.apply(&text);
    }
    panic!("the fixes of {source} do not end: {text}")
}

const NAMES: [&str; 2] = ["x", "y"];

/// A formula of another tool, and for some x and y what that tool gives.
type Case<'a> = (&'a str, &'a [[f64; 3]]);

fn check(cases: &[Case<'_>]) {
    let (compiler, mut failures) = (Compiler::<f64>::new(), Vec::new());
    for (source, rows) in cases {
        let text = match fixed(&compiler, source, &NAMES) {
            Ok(text) => text,
            Err(why) => {
                failures.push(why);
                continue;
            }
        };
        let formula = compiler.compile(&text, &NAMES).unwrap();
        for &[x, y, want] in *rows {
            let got = formula.eval(&[x, y]).unwrap();
            if !(same(got, want) || (got - want).abs() <= 1e-14 * want.abs()) {
                failures.push(format!("{source} as {text} at {x}, {y}: {got}, not {want}"));
            }
        }
    }
    assert_none(&failures);
}

#[test]
fn roundings_keep_their_halves_and_their_last_digit() {
    check(&[
        ("np.round(x)", &[[2.5, 0.0, 2.0], [3.5, 0.0, 4.0], [-2.5, 0.0, -2.0], [2.6, 0.0, 3.0]]),
        ("Round[x]", &[[0.5, 0.0, 0.0], [1.5, 0.0, 2.0]]),
        ("Math.Round(x)", &[[2.5, 0.0, 2.0]]),
        ("numpy.round(x, y)", &[[0.125, 2.0, 0.12], [250.0, -2.0, 200.0]]),
        ("Math.round(x)", &[[-2.5, 0.0, -2.0], [2.5, 0.0, 3.0], [0.49999999999999994, 0.0, 0.0]]),
        ("x.round()", &[[-2.5, 0.0, -3.0]]),
        (
            "TRUNC(x, y)",
            &[[4.35, 2.0, 4.35], [-0.29, 2.0, -0.29], [1.999, 2.0, 1.99], [199.0, -2.0, 100.0]],
        ),
        ("ROUNDUP(x, y)", &[[1.1, 2.0, 1.1], [-1.101, 2.0, -1.11]]),
        ("ceil(x, y)", &[[3.231, 2.0, 3.24], [-3.239, 2.0, -3.23], [1.1, 2.0, 1.1]]),
        ("ceil(3.231,2)", &[[0.0, 0.0, 3.24]]),
        ("ceil(2,5)", &[[0.0, 0.0, 3.0]]),
        ("FLOOR(x, y)", &[[0.3, 0.1, 0.3], [-2.5, 2.0, -4.0], [-2.5, -2.0, -2.0]]),
        ("CEILING(x, y)", &[[2.1, 0.3, 2.1], [2.5, 0.0, 0.0]]),
        ("MROUND(x, y)", &[[0.15, 0.1, 0.2], [7.0, 0.0, 0.0]]),
        ("mpmath.frac(x)", &[[-1.25, 0.0, 0.75]]),
        ("x.fract()", &[[-1.25, 0.0, -0.25]]),
        ("Quotient[x, y]", &[[-7.0, 2.0, -4.0]]),
        ("QUOTIENT(x, y)", &[[-7.0, 2.0, -3.0]]),
    ]);
}

#[test]
fn counts_go_on_between_whole_numbers() {
    check(&[
        ("x!", &[[2.5, 0.0, 3.323350970447843], [5.0, 0.0, 120.0], [0.0, 0.0, 1.0]]),
        ("(x - y)!", &[[0.0, 0.5, 1.772453850905516]]),
        ("factorial(x)", &[[0.5, 0.0, 0.886226925452758]]),
        ("x! = 1", &[[0.5, 0.0, 0.0], [1.0, 0.0, 1.0]]),
        ("binomial(x, 2)", &[[4.5, 0.0, 7.875], [-3.0, 0.0, 6.0], [1.0, 0.0, 0.0]]),
        ("\\binom{x}{3}", &[[0.5, 0.0, 0.0625]]),
        ("x choose 2", &[[4.5, 0.0, 7.875]]),
        ("math.comb(x, y)", &[[2.0, 5.0, 0.0], [5.0, 2.0, 10.0]]),
        ("math.perm(x, y)", &[[2.0, 5.0, 0.0], [5.0, 2.0, 20.0]]),
    ]);
    assert_eq!(
        fixed(&Compiler::<f64>::new(), "5! + binomial(9, 4)", &[]).unwrap(),
        "fact(5) + combin(9, 4)"
    );
}

#[test]
fn a_function_of_the_same_name_may_be_another() {
    let (nan, inf) = (f64::NAN, f64::INFINITY);
    check(&[
        ("fmax(x, y)", &[[nan, 1.0, 1.0], [1.0, nan, 1.0], [1.0, 2.0, 2.0]]),
        ("fminf(x, y)", &[[nan, 1.0, 1.0], [1.0, nan, 1.0], [1.0, 2.0, 1.0]]),
        ("x.signum()", &[[0.0, 0.0, 1.0], [-0.0, 0.0, -1.0]]),
        ("Math.signum(x)", &[[0.0, 0.0, 0.0]]),
        (
            "math.isclose(x, y)",
            &[[1e-12, 0.0, 0.0], [1.0, 1.0 + 5e-10, 1.0], [inf, 1.0, 0.0], [inf, inf, 1.0]],
        ),
        ("np.isclose(x, y)", &[[1.0, 1.000001, 1.0], [1.0, 1.0001, 0.0], [1.0, inf, 0.0]]),
        ("np.equal(x, y)", &[[1e-12, 0.0, 0.0]]),
        ("sympy.sinc(x)", &[[1.0, 0.0, 0.8414709848078965]]),
        ("torch.std([x, y])", &[[1.0, 3.0, std::f64::consts::SQRT_2]]),
        ("Mathf.Lerp(0, x, y)", &[[10.0, 2.0, 10.0]]),
        ("Mathf.SmoothStep(0, x, y)", &[[10.0, 0.5, 5.0]]),
        ("clampf(x, y, 1)", &[[5.0, 0.0, 1.0]]),
        ("arcctg(x)", &[[-1.0, 0.0, 2.356194490192345]]),
        ("interp1([0, 1], [5, 7], x)", &[[0.5, 0.0, 6.0], [2.0, 0.0, nan]]),
        ("scipy.special.expit(x)", &[[0.0, 0.0, 0.5]]),
        ("f32::EPSILON", &[[0.0, 0.0, f32::EPSILON.into()]]),
    ]);
}

#[test]
fn fractions_series_and_dotted_operators() {
    check(&[
        ("x^(1//3)", &[[8.0, 0.0, 2.0]]),
        ("x^(3//2)", &[[4.0, 0.0, 8.0]]),
        ("x^(-3//2)", &[[4.0, 0.0, 0.125]]),
        ("1//2 * x", &[[4.0, 0.0, 2.0]]),
        ("x**(7//2)", &[[2.0, 0.0, 8.0]]),
        ("x // y", &[[1.0, 0.1, 9.0], [-7.0, 2.0, -4.0], [7.0, -2.0, -4.0]]),
        ("np.floor_divide(x, y)", &[[1.0, 0.1, 9.0]]),
        ("If[x > 1, 6/1.5x10^3, y]", &[[2.0, 0.0, 0.004]]),
        ("2.0.^x + 1.5.*y", &[[3.0, 2.0, 11.0]]),
        ("Sum(k**2, (k, 1, x))", &[[4.0, 0.0, 30.0]]),
        ("Sum[k^2, {k, 1, x + 1}]", &[[3.0, 0.0, 30.0]]),
        ("product(sqrt(k), k, x, y)", &[[4.0, 4.0, 2.0]]),
        ("sum(k^2, k = 1..x)", &[[4.0, 0.0, 30.0]]),
        ("sum(k for k in range(x))", &[[4.0, 0.0, 6.0]]),
        ("sum(k for k in range(y, x))", &[[4.0, 2.0, 5.0]]),
    ]);
}

#[test]
fn advice_takes_the_place_of_a_fix_that_could_be_wrong() {
    let plain = Compiler::<f64>::new;
    for (compiler, source, words) in [
        (plain(), "binomial(x, y)", "`combin(n, k)`"),
        (plain(), "binomial(2, 5)", "`combin(n, k)`"),
        (plain(), "x choose y", "`combin(n, k)`"),
        (plain(), "floor(3.231,2)", "`roundn`"),
        (plain(), "abs(3.231,2)", "`abs(x)`"),
        (plain(), "fract(x)", "`x - floor(x)`"),
        (plain(), "Round[x, 5]", "step"),
        (plain(), "np.max([x, y], 0)", "axis"),
        (plain(), "mean([x, y], 1)", "axis"),
        (plain(), "np.sort([x, y])", "changes a vector"),
        (plain(), "erfcinv(x)", "digits"),
        (plain(), "besseli(1, x)", "no such built-in"),
        (plain(), "fmax(rand(), x)", "in a variable"),
        (plain(), "0 < rand() < x", "`and`"),
        (plain(), "f(x) = x^2; f(3)", "`Model`"),
        (plain(), "3j", "complex"),
        (plain(), "re(x)", "`real`"),
        (plain(), "conjugate(x)", "`conj`"),
        (plain().degrees(true), "np.sin(np.radians(x))", "degrees"),
        (plain().degrees(true), "sinpi(x)", "degrees"),
    ] {
        let first = diagnostics(&compiler.compile(source, &NAMES)).remove(0);
        assert!(
            first.fix().is_none() && first.help().is_some_and(|help| help.contains(words)),
            "{first:#}"
        );
    }
}

#[test]
fn a_comparison_that_lacks_its_left_side() {
    check(&[
        ("1 < x and < 3", &[[2.0, 0.0, 1.0], [4.0, 0.0, 0.0], [0.0, 0.0, 0.0]]),
        ("x + y >= 1 && <= 3", &[[2.0, 1.0, 1.0], [2.0, 2.0, 0.0]]),
        ("x < 1 or > y", &[[2.0, 3.0, 0.0], [4.0, 3.0, 1.0]]),
    ]);
}

#[test]
#[cfg(feature = "complex")]
fn other_notations_of_complex_numbers() {
    let compiler = Compiler::<num_complex::Complex64>::new();
    for (source, wanted) in [
        ("2 + 3j", "2 + 3i"),
        ("1/2j + 3J**2", "1/(2i) + (3i)**2"),
        ("exp(j x)", "exp(i x)"),
        ("re(x) + Im[x]", "real(x) + imag(x)"),
        ("conjugate(x) + np.conj(y)", "conj(x) + conj(y)"),
        ("x.real + y.conjugate()", "real(x) + conj(y)"),
        ("cmath.phase(complex(x, y))", "arg((x + i * y))"),
    ] {
        assert_eq!(fixed(&compiler, source, &NAMES).as_deref(), Ok(wanted));
    }
}
