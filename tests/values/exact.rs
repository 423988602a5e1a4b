//! Roots, logarithms and trigonometry in degrees are exact where the result is whole or a half.

use exprforge::{Compiler, Dialect, EvalErrorKind, expr};

use crate::common::{assert_none, same};
use crate::engines::of_pairs;

/// Each row is x, y and the result. `f32` skips those that it cannot hold.
fn check(source: &str, degrees: bool, rows: &[[f64; 3]]) {
    let pairs: Vec<[f64; 2]> = rows.iter().map(|row| [row[0], row[1]]).collect();
    let mut failures = Vec::new();
    for (engine, results) in of_pairs(source, degrees, &pairs) {
        for (row, got) in rows.iter().zip(results) {
            let fits =
                engine.starts_with("f64") || row.iter().all(|it| f64::from(*it as f32) == *it);
            if fits && !same(got, row[2]) {
                failures.push(format!("{source} at {row:?}, {engine}: {got}"));
            }
        }
    }
    assert_none(&failures);
}

/// A base, an exponent, and the power, which an `f64` holds exactly.
fn powers() -> impl Iterator<Item = [f64; 3]> {
    let bases = (2..130_u128).chain([1000, 4097, 65535, 1_000_000]);
    bases.flat_map(|base| {
        let powers = (1..).map_while(move |exponent| Some((exponent, base.checked_pow(exponent)?)));
        let exact = powers.filter(|(_, power)| *power as f64 as u128 == *power);
        exact.map(move |(exponent, power)| [base as f64, f64::from(exponent), power as f64])
    })
}

#[test]
fn whole_roots_and_halves() {
    let rows = powers().flat_map(|[base, n, power]| {
        let sign = if n % 2.0 == 1.0 { -1.0 } else { 1.0 };
        [[power, n, base], [sign * power / n.exp2(), n, sign * base / 2.0]]
    });
    let others = [[0.125, -3.0, 2.0], [3.0, 0.5, 9.0], [27.0, 1.5, 9.0], [1e300, 1.0, 1e300]];
    check("root(x, y)", false, &rows.chain(others).collect::<Vec<_>>());
}

#[test]
fn whole_logarithms_and_halves() {
    let rows =
        powers().flat_map(|[base, n, power]| [[power, base, n], [power, base * base, n / 2.0]]);
    let tens = (-300..300).map(|n| [format!("1e{n}").parse().unwrap(), 10.0, f64::from(n)]);
    let others = [[0.125, 2.0, -3.0], [8.0, 0.5, -3.0], [5e-324, 2.0, -1074.0]];
    check("logn(x, y)", false, &rows.chain(tens).chain(others).collect::<Vec<_>>());
}

#[test]
fn functions_of_degrees() {
    let inf = f64::INFINITY;
    let cases: [(&str, &[(f64, f64)]); 6] = [
        (
            "sin(x)",
            &[
                (0.0, 0.0),
                (30.0, 0.5),
                (90.0, 1.0),
                (150.0, 0.5),
                (180.0, 0.0),
                (210.0, -0.5),
                (270.0, -1.0),
                (330.0, -0.5),
            ],
        ),
        (
            "cos(x)",
            &[
                (0.0, 1.0),
                (60.0, 0.5),
                (90.0, 0.0),
                (120.0, -0.5),
                (180.0, -1.0),
                (240.0, -0.5),
                (270.0, 0.0),
                (300.0, 0.5),
            ],
        ),
        (
            "tan(x)",
            &[
                (0.0, 0.0),
                (45.0, 1.0),
                (90.0, inf),
                (135.0, -1.0),
                (180.0, 0.0),
                (225.0, 1.0),
                (270.0, -inf),
                (315.0, -1.0),
            ],
        ),
        (
            "cot(x)",
            &[(45.0, 1.0), (90.0, 0.0), (135.0, -1.0), (225.0, 1.0), (270.0, 0.0), (315.0, -1.0)],
        ),
        ("sec(x)", &[(0.0, 1.0), (60.0, 2.0), (120.0, -2.0), (180.0, -1.0)]),
        ("csc(x)", &[(30.0, 2.0), (90.0, 1.0), (210.0, -2.0), (270.0, -1.0)]),
    ];
    for (source, angles) in cases {
        let turns = [0.0, 1.0, -1.0, -2.0, 1000.0, -1e4, 1e13];
        let rows = angles.iter().flat_map(|&(x, want)| turns.map(|n| [x + 360.0 * n, 0.0, want]));
        check(source, true, &rows.collect::<Vec<_>>());
    }
    check("sin(x)", true, &[[-0.0, 0.0, -0.0], [inf, 0.0, f64::NAN]]);
    check("sinc(x)", true, &[[0.0, 0.0, 1.0], [180.0, 0.0, 0.0], [-360.0, 0.0, 0.0]]);
}

#[test]
fn angles_in_degrees() {
    let cases: [(&str, &[(f64, f64)]); 6] = [
        ("asin(x)", &[(0.0, 0.0), (0.5, 30.0), (1.0, 90.0), (-0.5, -30.0), (-1.0, -90.0)]),
        ("acos(x)", &[(1.0, 0.0), (0.5, 60.0), (0.0, 90.0), (-0.5, 120.0), (-1.0, 180.0)]),
        ("atan(x)", &[(1.0, 45.0), (-1.0, -45.0), (f64::INFINITY, 90.0)]),
        ("acot(x)", &[(1.0, 45.0), (-1.0, -45.0), (0.0, 90.0)]),
        ("asec(x)", &[(1.0, 0.0), (2.0, 60.0), (-2.0, 120.0), (-1.0, 180.0)]),
        ("acsc(x)", &[(1.0, 90.0), (2.0, 30.0), (-2.0, -30.0)]),
    ];
    for (source, values) in cases {
        check(source, true, &values.iter().map(|&(x, want)| [x, 0.0, want]).collect::<Vec<_>>());
    }
    let points = [[7.0, 7.0, 45.0], [3.0, -3.0, 135.0], [0.0, -2.0, 180.0], [-5.0, 0.0, -90.0]];
    check("atan2(x, y)", true, &points);
}

#[test]
fn constants_macros_and_dialects_are_exact_too() {
    let (right, cube): (f64, f32) = (90.0, 64.0);
    assert_eq!(
        expr!(
            #[degrees]
            "cos(right) + sin(right / 3) + asin(0.5)"
        ),
        30.5
    );
    assert_eq!(expr!("root(cube, 3) + logn(1000, 10)"), 7.0);
    for dialect in Dialect::ALL {
        let compiler = Compiler::<f64>::new().dialect(dialect).degrees(true);
        let formula = compiler.compile("cos(90) + sin(30) + acos(0.5)", &[]).unwrap();
        assert_eq!(formula.eval(&[]).unwrap(), 60.5, "{dialect}");
    }
}

#[test]
fn a_derivative_in_degrees_prints_with_its_value() {
    let compiler = Compiler::<f64>::new().degrees(true);
    for source in ["sin(x)", "cos(2x)", "tan(x)", "cot(x)", "x asin(x / 100)", "sinc(x)"] {
        let slope = compiler.compile(source, &["x"]).unwrap().derivative("x").unwrap();
        for (reader, text) in [(&compiler, slope.to_string()), (&Compiler::new(), slope.listing())]
        {
            let [got, want] = [reader.compile(&text, &["x"]).unwrap(), slope.clone()]
                .map(|formula| formula.eval(&[20.0]).unwrap());
            assert!((got / want - 1.0).abs() < 1e-13, "{source}: {text}");
        }
    }
}

#[test]
fn a_checked_logarithm_keeps_its_errors() {
    use EvalErrorKind::{DivisionByZero, LogDomain};
    let formula = Compiler::new().checked(true).compile("logn(x, y)", &["x", "y"]).unwrap();
    for (inputs, kind) in
        [([0.0, 2.0], LogDomain), ([2.0, -2.0], LogDomain), ([2.0, 1.0], DivisionByZero)]
    {
        assert_eq!(formula.eval(&inputs).unwrap_err().kind(), kind);
    }
}
