//! The values of Python's `cmath`, and those that it cannot give.

use std::collections::BTreeMap;

use exprforge::{Compiler, Input, Math};
use num_complex::{Complex32, Complex64};

use super::{c, compilers, near};
use crate::common::assert_none;

/// For each formula, its `z`, `w` and result.
fn recorded() -> BTreeMap<&'static str, Vec<[Complex64; 3]>> {
    let mut cases = BTreeMap::<_, Vec<_>>::new();
    for line in include_str!("../../recorded/cmath.txt").lines() {
        let (formula, parts) = line.split_once(' ').unwrap();
        let parts: Vec<f64> = parts.split(' ').map(|part| part.parse().unwrap()).collect();
        cases.entry(formula).or_default().push([0, 2, 4].map(|at| c(parts[at], parts[at + 1])));
    }
    cases
}

/// Each part by itself, with the sign of a zero. C99 leaves some signs open where `z` is not finite.
fn agrees(z: Complex64, got: Complex64, want: Complex64) -> bool {
    [(got.re, want.re), (got.im, want.im)].into_iter().all(|(got, want)| {
        let has_sign = z.is_finite() || want.is_finite() && want != 0.0 && !z.is_nan();
        let (size, wanted) = (got.abs(), want.abs());
        got.is_nan() && want.is_nan()
            || (size == wanted
                || wanted.is_finite() && (size - wanted).abs() <= 2e-15 * wanted + 1e-320)
                && (!has_sign || got.is_sign_negative() == want.is_sign_negative())
    })
}

#[test]
fn functions_agree_with_cmath_on_both_sides_of_their_cuts() {
    let (cases, mut failures) = (recorded(), Vec::new());
    assert_eq!(cases.len(), 21);
    let others = [Compiler::new().math(Math::Portable), Compiler::new()];
    for compiler in compilers::<Complex64>().chain(others) {
        for (source, rows) in &cases {
            let formula = compiler.compile(source, &["z", "w"]).unwrap();
            let [zs, ws] = [0, 1].map(|at| rows.iter().map(|row| row[at]).collect::<Vec<_>>());
            let mut column = zs.clone();
            formula.eval_batch(&[Input::Column(&zs), Input::Column(&ws)], &mut column).unwrap();
            for (&[z, w, want], in_batch) in rows.iter().zip(column) {
                for got in [formula.eval(&[z, w]).unwrap(), in_batch] {
                    if !(agrees(z, got, want) || source.contains('w') && near(got, want)) {
                        failures.push(format!("{source} of {z:?}, {w:?}: {got:?}, not {want:?}"));
                    }
                }
            }
        }
    }
    assert_none(&failures);
}

#[test]
fn single_precision_agrees_with_cmath() {
    let narrow = |z: Complex64| Complex32::new(z.re as f32, z.im as f32);
    let mut checked = 0;
    for compiler in compilers::<Complex32>() {
        for (source, rows) in recorded() {
            let formula = compiler.compile(source, &["z", "w"]).unwrap();
            let fits = |part: f64| part == 0.0 || (0.1..1e3).contains(&part.abs());
            for [z, w, want] in rows.into_iter().filter(|[z, ..]| fits(z.re) && fits(z.im)) {
                let (got, want) = (formula.eval(&[narrow(z), narrow(w)]).unwrap(), narrow(want));
                let is_near = (got - want).l1_norm() <= 3e-6 * want.l1_norm();
                assert!(got == want || is_near, "{source} of {z}, {w}: {got}, not {want}");
                checked += 1;
            }
        }
    }
    assert!(checked > 1500);
}

#[test]
fn nothing_overflows_or_underflows_on_the_way() {
    let (most, least) = (f64::MAX, f64::from_bits(1));
    for compiler in compilers::<Complex64>() {
        for (source, z, w, want) in [
            ("z / w", c(most, most), c(most, most), c(1.0, 0.0)),
            ("z / w", c(least, least), c(0.0, least), c(1.0, -1.0)),
            ("z / w", c(1e300, 2e300), c(1e10, 1e10), c(1.5e290, 0.5e290)),
            ("z / w", c(1e-300, 2e-300), c(1e-100, 1e-100), c(1.5e-200, 0.5e-200)),
            ("z / w", c(1.0, 1.0), c(1e200, 1e200), c(1e-200, 0.0)),
            ("z / w", c(1.0, 1.0), c(f64::INFINITY, 1.0), c(0.0, 0.0)),
            ("z / w", c(0.0, 0.0), c(1.0, 1.0), c(0.0, 0.0)),
            ("abs(z)", c(3e300, 4e300), c(0.0, 0.0), c(5e300, 0.0)),
            ("abs(z)", c(3.0 * least, 4.0 * least), c(0.0, 0.0), c(5.0 * least, 0.0)),
            ("norm(z, w)", c(3e300, 4e300), c(0.0, 12e300), c(13e300, 0.0)),
            ("expm1(z)", c(1e-20, 1e-20), c(0.0, 0.0), c(1e-20, 1e-20)),
            ("log1p(z)", c(1e-20, 1e-20), c(0.0, 0.0), c(1e-20, 1e-20)),
            ("z^w", c(0.0, 0.0), c(2.5, 1.0), c(0.0, 0.0)),
            ("z^w", c(0.0, 0.0), c(0.0, 0.0), c(1.0, 0.0)),
        ] {
            let formula = compiler.compile(source, &["z", "w"]).unwrap();
            let mut out = [z; 9];
            formula
                .eval_batch(&[Input::Column(&[z; 9]), Input::Column(&[w; 9])], &mut out)
                .unwrap();
            for got in [formula.eval(&[z, w]).unwrap(), out[8]] {
                assert!(near(got, want), "{source} of {z:?}, {w:?}: {got:?}");
            }
        }
    }
    for compiler in compilers::<Complex32>() {
        let formula = compiler.compile("z / conj(z) + abs(z) / 5e37", &["z"]).unwrap();
        let got = formula.eval(&[Complex32::new(3e37, 4e37)]).unwrap();
        assert!((got - Complex32::new(0.72, 0.96)).l1_norm() < 1e-6, "{got}");
    }
}
