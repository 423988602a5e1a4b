//! What formulas mean with complex numbers.

use std::f64::consts::{FRAC_PI_2, LN_2, PI};

use exprforge::{Compiler, Dialect, EvalErrorKind};
use num_complex::Complex64;

use super::{c, compilers, near};

/// `z` and `x`.
const INPUTS: [Complex64; 2] = [c(3.0, 4.0), c(2.0, 0.0)];

#[test]
fn formulas_have_their_values() {
    let cases = [
        ("3 + 4i == z", c(1.0, 0.0)),
        ("z == 3", c(0.0, 0.0)),
        ("i^2 + 2i", c(-1.0, 2.0)),
        ("i(x + 1)", c(0.0, 3.0)),
        ("real(z) - imag(z) + abs(z) i", c(-1.0, 5.0)),
        ("conj(z) z", c(25.0, 0.0)),
        ("polar(abs(z), arg(z))", c(3.0, 4.0)),
        ("sqrt(-4)", c(0.0, 2.0)),
        ("sqrt(-2x) + sqrt(-x^2) + sqrt(-2 - x) + (x * -2)^0.5", c(0.0, 8.0)),
        ("sqrt(conj(-4))", c(0.0, -2.0)),
        ("log(-1)", c(0.0, PI)),
        ("log2(-8)", c(3.0, PI / LN_2)),
        ("(-x)^(x + 1) < 0", c(1.0, 0.0)),
        ("x^imag(3i)", c(8.0, 0.0)),
        ("root(-8, 3) + root(-4, 2) + cbrt(-27)", c(-5.0, 2.0)),
        ("cbrt(z)^3", c(3.0, 4.0)),
        ("sec(asec(z)) + csc(acsc(z)) + cot(acot(z))", c(9.0, 12.0)),
        ("coth(acoth(z)) + sech(asech(z)) + acot(0)", c(6.0 + FRAC_PI_2, 8.0)),
        ("variance(i, -i) + norm(z, 12i)", c(15.0, 0.0)),
        ("(i ? 1 : 2) + not(i) + (i and x) + equal(z, z + 1e-12i)", c(3.0, 0.0)),
        ("floor(x / 3) + max(x, 1) + 5 % x + erf(0 x)", c(3.0, 0.0)),
        ("var s := 0; for (var i := 0; i < 3; i += 1) { s += i }; s i", c(0.0, 3.0)),
        ("var v[40] := [z]; v[x] := i; sum(v) + mul(v / z) z + avg(v - v)", c(117.0, 158.0)),
        ("var v[40]; iota(v, 0, i); reverse(v); axpy(i, v, v); v[x] + sumk(v)", c(-817.0, 817.0)),
        ("var v[3] := {x, 1, z}; sort(v, 0, 1); v[0]", c(1.0, 0.0)),
        ("var s := 'abc'; s[x:x] == 'c' ? z : 0", c(3.0, 4.0)),
    ];
    for compiler in compilers::<Complex64>().chain([Compiler::new().optimise(false)]) {
        for (source, want) in cases {
            let got = compiler.compile(source, &["z", "x"]).unwrap().eval(&INPUTS);
            assert!(got.as_ref().is_ok_and(|got| near(*got, want)), "{source}: {got:?}");
        }
    }
}

#[test]
fn what_needs_an_order_fails_where_it_stands() {
    for compiler in compilers::<Complex64>() {
        for part in [
            "z < 1",
            "x >= z",
            "min(x, z)",
            "floor(z)",
            "z % 2",
            "sgn(z)",
            "clamp(0, z, 1)",
            "erf(z)",
            "atan2(x, z)",
            "polar(z, 1)",
            "copysign(z, 1)",
            "v[z]",
            "(v + 1)[i]",
            "max(v)",
            "floor(v)",
            "sort(v)",
            "median(v)",
            "rol(v, i)",
            "sumk(v, 0, i)",
            "dot(v, v, i, 1)",
            "'abc'[0:i]",
        ] {
            let source = format!("var v[40] := [x]; v[38] := i; v[39] := -i; var r := ({part}); 1");
            let source = source.replace("var r := ('", "var r := 'a' == ('");
            let error = compiler.compile(&source, &["z", "x"]).unwrap().eval(&INPUTS).unwrap_err();
            assert_eq!(error.kind(), EvalErrorKind::InvalidArgument, "{part}");
            assert!(error.to_string().contains("takes real numbers"), "{error}");
            assert_eq!(&source[error.range().unwrap()], part);
        }
    }
}

#[test]
fn i_yields_to_a_name_of_exactly_that_spelling() {
    let compiler = Compiler::<Complex64>::new();
    assert_eq!(compiler.compile("2i", &["i"]).unwrap().eval(&[c(3.0, 0.0)]).unwrap(), c(6.0, 0.0));
    assert_eq!(compiler.compile("I i", &["I"]).unwrap().eval(&[c(3.0, 0.0)]).unwrap(), c(0.0, 3.0));
    let discovered = compiler.discover("I (R + i w L) + real(real)").unwrap();
    assert!(discovered.inputs().eq(["I", "R", "w", "L", "real"]));
    for source in ["i", "conj(1)"] {
        assert!(Compiler::<f64>::new().compile(source, &[]).is_err());
    }
}

#[test]
fn settings_apply() {
    let eval = |compiler: &Compiler<Complex64>, source| {
        compiler.compile(source, &["z", "x"]).unwrap().eval(&INPUTS)
    };
    let degrees = Compiler::new().degrees(true);
    assert!(near(eval(&degrees, "polar(x, 90) + arg(i)").unwrap(), c(90.0, 2.0)));
    for dialect in [Dialect::FParser, Dialect::FParser4, Dialect::TinyExpr] {
        assert_eq!(
            eval(&Compiler::new().dialect(dialect), "sqrt(-4) * i + z^2").unwrap(),
            c(-9.0, 24.0)
        );
    }
    let checked = Compiler::new().checked(true);
    assert!(eval(&checked, "sqrt(-x) + log(-x) + asin(x) + (-x)^0.3 + z^z / z").is_ok());
    for (source, kind) in [
        ("1 / (z - z)", EvalErrorKind::DivisionByZero),
        ("(z - z)^(-z)", EvalErrorKind::DivisionByZero),
        ("log(z - z)", EvalErrorKind::LogDomain),
        ("atan(i)", EvalErrorKind::TrigDomain),
    ] {
        assert_eq!(eval(&checked, source).unwrap_err().kind(), kind, "{source}");
    }
}

#[test]
fn a_listing_shows_both_parts() {
    let formula = Compiler::<Complex64>::new().compile("(1 - 2i) * real(z) + 3z", &["z"]).unwrap();
    assert!(formula.listing().contains("(1 - 2 * i) * real(z)"), "{}", formula.listing());
}

#[test]
fn derivatives_agree_with_differences_along_the_real_axis() {
    for source in [
        "z^3 / (1 + 2i z) - 3z + z^z + sqrt(z) log(z)",
        "sin(z) + tanh(z) + asin(z) + acos(z) + atan(z) + asinh(z) + acosh(z) + atanh(z) + sinc(z)",
        "abs(z^2) + conj(i z) + real(z^2) imag(z^2) + polar(2, arg(z)) + floor(abs(z))",
        "var v[40] := [z]; var s := 0; for (var k := 0; k < 40; k += 1) { s := s / 2 + z v[k] }; s + sum(v^2)",
    ] {
        let formula = Compiler::<Complex64>::new().compile(source, &["z", "a", "b", "c"]).unwrap();
        let (slope, slopes) =
            (formula.derivative("z").unwrap(), formula.jacobian(&["a", "b", "c", "z"]).unwrap());
        for z in [c(0.7, 0.4), c(-1.5, -0.6)] {
            let want = (formula.eval(&[z + 1e-6; 4]).unwrap()
                - formula.eval(&[z - 1e-6; 4]).unwrap())
                / 2e-6;
            let mut row = [z; 4];
            slopes.eval_into(&[z; 4], &mut row).unwrap();
            for got in [slope.eval(&[z; 4]).unwrap(), row[3]] {
                assert!(
                    (got - want).norm() < 1e-7 * want.norm(),
                    "{source} at {z}: {got}, not {want}"
                );
            }
        }
    }
}

#[test]
fn the_optimiser_keeps_the_side_of_a_cut() {
    for source in [
        "var a := 1; var b := -3; (-b + sqrt(b^2 - 20 a)) / (2a)",
        "var a := -4; sqrt(1 / a)",
        "var a := real(z); a *= z; sqrt(a - 9)",
        "sqrt(mul([z, z]) - 9)",
        "var v[10] := [z]; sqrt(mul(v) - 2000)",
    ] {
        let [on, off] = [true, false].map(|on| {
            let formula =
                Compiler::<Complex64>::new().optimise(on).compile(source, &["z"]).unwrap();
            formula.eval(&[c(-2.0, 0.0)]).unwrap()
        });
        assert!(super::same_bits(on, off), "{source}: {on}, but {off} without the optimiser");
    }
}

fn slope(compiler: &Compiler<Complex64>, source: &str, z: Complex64) -> Complex64 {
    compiler.compile(source, &["z"]).unwrap().derivative("z").unwrap().eval(&[z]).unwrap()
}

#[test]
fn a_derivative_on_a_cut_is_that_of_its_side() {
    let along_reals = [c(2.0, 0.0), c(2.0, -0.0), c(-2.0, 0.0), c(-2.0, -0.0)];
    for (source, z, turn) in along_reals.into_iter().flat_map(|z| {
        [
            ("asin(z)", z, false),
            ("acos(z)", z, false),
            ("acosh(z)", z, false),
            ("asinh(z)", z, true),
        ]
    }) {
        let at = |step: f64| if turn { c(z.im, z.re + step) } else { c(z.re + step, z.im) };
        let formula = Compiler::<Complex64>::new().compile(source, &["z"]).unwrap();
        let rise = formula.eval(&[at(1e-6)]).unwrap() - formula.eval(&[at(-1e-6)]).unwrap();
        let (got, want) = (slope(&Compiler::new(), source, at(0.0)), rise / (at(1e-6) - at(-1e-6)));
        assert!((got - want).norm() < 1e-7, "{source} at {}: {got}, not {want}", at(0.0));
    }
}

#[test]
fn flat_ground_has_no_slope() {
    for (source, z) in
        [("sqrt(max(z, 0))", -1.0), ("1 / (1 + exp(-z))", -800.0), ("z sqrt(z)", 0.0)]
    {
        for compiler in compilers() {
            assert_eq!(slope(&compiler, source, c(z, 0.0)), c(0.0, 0.0), "{source}");
        }
    }
}

#[test]
fn the_text_of_a_derivative_in_degrees_has_its_value() {
    let (compiler, z) = (Compiler::<Complex64>::new().degrees(true), c(60.0, 0.0));
    for source in ["sin(z)", "z asin(z / 100)"] {
        let text = compiler.compile(source, &["z"]).unwrap().derivative("z").unwrap().to_string();
        let again = compiler.compile(&text, &["z"]).unwrap().eval(&[z]).unwrap();
        assert!(near(again, slope(&compiler, source, z)), "{text}");
    }
}
