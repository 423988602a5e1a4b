//! The engines agree with each other, and on real numbers with the real ones.

use exprforge::{Compiler, EvalErrorKind, Input, Limits, Math, Number};
use num_complex::{Complex, Complex32, Complex64};
use serde_json::Value as Json;

use super::{c, compilers, same_bits};
use crate::common::{NAMES, VALUES, assert_none, close};

const SOURCES: &[&str] = &[
    "z w - 3z + w / 4 - 2i",
    "-2z / w",
    "1 / z + z^3 + w^-2",
    "i z real(w) + conj(z) / imag(w)",
    "abs(z) + arg(w)",
    "sqrt(z) + w^0.5",
    "z^w",
    "z^1.5 + 2^w",
    "exp(z) + expm1(w)",
    "log(z) + log1p(w) + log2(w)",
    "sin(z) + cosh(w) + sinc(w)",
    "tan(z) - tanh(w)",
    "asin(z) + acos(w)",
    "acosh(z) + atanh(w)",
    "(z == w) + 2 (z != conj(w)) + 4 (z and w) + 8 (z xor w) + 16 not(z)",
    "z ? w / z : sqrt(w)",
    "var n := 0; var s := z; while (n < 3 and abs(s) < 9) { n += 1; if (s == w) continue; s := s^2 / w }; s + n",
    "if (imag(z) == 0) { z := floor(z) } else if (real(w) > 1) { w /= z }; z + w",
    "var v[3] := {z, w, 1}; dot(v, conj(v))",
];

fn check_bits<F: Copy + Into<f64>>(narrow: fn(f64) -> F, sizes: [f64; 2], math: Math)
where
    Complex<F>: Number,
{
    let parts = [0.0, -0.0, 1.0, -0.75, 3.0, sizes[0], sizes[1], f64::INFINITY, f64::NAN];
    let zs: Vec<_> =
        parts.iter().flat_map(|x| parts.map(|y| Complex::new(narrow(*x), narrow(y)))).collect();
    let zs = zs.repeat(4);
    let ws: Vec<_> = (0..zs.len()).map(|row| zs[(row * 7 + row / 81 * 19) % 81]).collect();
    let wide = |z: Complex<F>| c(z.re.into(), z.im.into());
    for source in SOURCES {
        let compile = |compiler: Compiler<Complex<F>>| {
            let compiler = compiler.math(math).exact_batch(math == Math::Platform);
            compiler.compile(source, &["z", "w"]).unwrap()
        };
        let formulas: Vec<_> = compilers().map(compile).collect();
        assert_eq!(formulas[0].batch_obstacle(), None, "{source}");
        let mut column = zs.clone();
        formulas[0].eval_batch(&[Input::Column(&zs), Input::Column(&ws)], &mut column).unwrap();
        for ((z, w), in_batch) in zs.iter().zip(&ws).zip(column) {
            for formula in &formulas {
                let (got, want) = (wide(formula.eval(&[*z, *w]).unwrap()), wide(in_batch));
                let (z, w, backend) = (wide(*z), wide(*w), formula.backend());
                assert!(
                    same_bits(got, want),
                    "{source} of {z:?}, {w:?}: {got:?} by {backend:?}, {want:?} in a batch"
                );
            }
        }
    }
}

#[test]
fn all_give_the_same_bits() {
    check_bits(|part| part, [1e-200, -1e200], Math::Platform);
    check_bits(|part| part, [1e-200, -1e200], Math::Portable);
    check_bits(|part| part as f32, [1e-25, -1e25], Math::Platform);
}

/// Where a real program is NaN, or passes through one, a complex one may have a value.
#[test]
fn real_programs_keep_their_values() {
    let (mut failures, mut count) = (Vec::new(), 0);
    for line in include_str!("../../cases/programs.jsonl").lines().step_by(6) {
        let case: Json = serde_json::from_str(line).unwrap();
        let (Some(source), Some(want)) = (case["src"].as_str(), case["want"].as_f64()) else {
            continue;
        };
        if Compiler::<f64>::new()
            .checked(true)
            .compile(source, &NAMES)
            .unwrap()
            .eval(&VALUES)
            .is_err()
        {
            continue;
        }
        count += 1;
        let inputs = VALUES.map(Complex64::from);
        for compiler in compilers::<Complex64>() {
            let (formula, mut row) = (compiler.compile(source, &NAMES).unwrap(), [inputs[0]]);
            let columns = inputs.each_ref().map(|input| Input::Column(std::slice::from_ref(input)));
            match (formula.eval(&inputs), formula.eval_batch(&columns, &mut row)) {
                (Ok(got), Ok(()))
                    if close(got.re, want) && got.im == 0.0 && same_bits(got, row[0]) => {}
                outcome => failures.push(format!("{source}\n{outcome:?} and {row:?}, not {want}")),
            }
        }
    }
    assert_none(&failures);
    assert!(count > 50);
}

#[test]
fn a_batch_fills_several_outputs_over_many_stretches() {
    let zs: Vec<_> = (0..2500).map(|row| Complex32::new(row as f32, (row % 3) as f32)).collect();
    let formula = Compiler::new().compile("return [k / z, abs(z)]", &["k", "z"]).unwrap();
    assert_eq!(formula.batch_obstacle(), None);
    let (k, [mut quotients, mut sizes]) = (Complex32::new(1.0, 2.0), [zs.clone(), zs.clone()]);
    let inputs = [Input::Scalar(k), Input::Column(&zs)];
    formula.eval_batch_into(&inputs, &mut [&mut quotients, &mut sizes]).unwrap();
    for row in 0..zs.len() {
        let mut want = [k; 2];
        formula.eval_into(&[k, zs[row]], &mut want).unwrap();
        assert_eq!([quotients[row], sizes[row]], want, "row {row}");
    }
    #[cfg(feature = "rayon")]
    {
        let mut again = [zs.clone(), zs.clone()];
        formula.par_eval_batch_into(&inputs, &mut again.each_mut().map(|it| &mut it[..])).unwrap();
        assert_eq!(again, [quotients.clone(), sizes]);
    }
    let error = formula.eval_batch_into(&inputs, &mut [&mut quotients]).unwrap_err();
    assert!(error.to_string().contains("gives 2 outputs"), "{error}");
}

#[test]
fn a_batch_reports_the_first_row_that_fails() {
    let mut zs = vec![c(1.5, 0.0); 1500];
    (zs[1100], zs[1300]) = (c(1.0, 1.0), c(0.0, 1.0));
    let mut out = zs.clone();
    let formula = Compiler::new().compile("floor(z)", &["z"]).unwrap();
    let error = formula.eval_batch(&[Input::Column(&zs)], &mut out).unwrap_err();
    assert_eq!(
        (error.row(), error.kind(), out[1099]),
        (Some(1100), EvalErrorKind::InvalidArgument, c(1.0, 0.0))
    );

    let compiler = Compiler::new().limits(Limits::default().steps(1000));
    let endless = compiler.compile("while (imag(z)) { z *= 1 }", &["z"]).unwrap();
    let error = endless.eval_batch(&[Input::Column(&zs)], &mut out).unwrap_err();
    assert_eq!((error.row(), error.kind()), (Some(1100), EvalErrorKind::WorkLimit));
}
