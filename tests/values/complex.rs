//! The built-ins of complex formulas, where a real argument is at a pole or a corner.

use expr_core::builtins::Builtin;
use exprforge::{Compiler, Dialect, Input, expr};
use num_complex::Complex64;

use crate::common::{assert_none, backends};

const NAMES: [&str; 3] = ["x", "y", "z"];

fn is_near(got: Complex64, want: Complex64) -> bool {
    got == want || want.is_finite() && (got - want).norm() <= 1e-12 * want.norm() + 1e-300
}

/// The value in each engine.
fn values(
    compiler: &Compiler<Complex64>,
    source: &str,
    by: &[&str],
    at: Complex64,
) -> Vec<Complex64> {
    let compile = |compiler: Compiler<Complex64>| {
        let formula = compiler.compile(source, &["z"]).unwrap();
        by.iter().fold(formula, |formula, name| formula.derivative(name).unwrap())
    };
    let mut rows = vec![at; 9];
    compile(compiler.clone()).eval_batch(&[Input::Column(&[at; 9])], &mut rows).unwrap();
    let scalar = |backend| compile(compiler.clone().backend(backend)).eval(&[at]).unwrap();
    rows.extend(backends().into_iter().map(scalar));
    rows
}

#[test]
fn a_finite_real_argument_gives_what_a_real_formula_gives() {
    const OTHERS: [&str; 3] = ["swap", "rand", "assert"];
    const NUMBERS: [f64; 6] = [0.0, 1.0, -1.0, 0.5, 2.0, -3.0];
    let mut failures = Vec::new();
    let builtins =
        Builtin::all().filter(|it| it.is_in(Dialect::ExprTk) && it.parameters().is_some());
    let names = builtins.map(|builtin| builtin.names()[0]);
    for name in names.filter(|name| !OTHERS.contains(name) && !name.starts_with('$')) {
        for count in 1..=NAMES.len() {
            let source = format!("{name}({})", NAMES[..count].join(", "));
            let Ok(real) = exprforge::compile(&source, &NAMES) else { continue };
            let complex = Compiler::<Complex64>::new().compile(&source, &NAMES).unwrap();
            for choice in 0..NUMBERS.len().pow(count as u32) {
                let row =
                    [0, 1, 2].map(|at| NUMBERS[choice / NUMBERS.len().pow(at) % NUMBERS.len()]);
                let Some(want) = real.eval(&row).ok().filter(|want| !want.is_nan()) else {
                    continue;
                };
                match complex.eval(&row.map(Complex64::from)) {
                    Ok(got) if is_near(got, want.into()) => {}
                    got => failures.push(format!("{source} at {row:?}: {got:?}, not {want}")),
                }
            }
        }
    }
    failures.iter().for_each(|failure| println!("{failure}"));
    assert_none(&failures);
}

#[test]
fn values_and_slopes_at_zero() {
    let (real, imaginary) = (Complex64::from, |y: f64| Complex64::new(0.0, y));
    let ln_10 = std::f64::consts::LN_10;
    for (source, by, want) in [
        ("sinc(z)", &[][..], real(1.0)),
        ("sinc(z)", &["z"], real(0.0)),
        ("acoth(z)", &[], imaginary(std::f64::consts::FRAC_PI_2)),
        ("acoth(z)", &["z"], real(1.0)),
        ("copysign(2, z)", &[], real(2.0)),
        ("smoothstep(z, z, 1)", &[], real(1.0)),
        ("root(8 + i z, 3)", &["z"], imaginary(1.0 / 12.0)),
        ("cbrt(i z - 8)", &["z"], imaginary(1.0 / 12.0)),
        ("root(8 + i z, 3)", &["z", "z"], real(1.0 / 144.0)),
        ("root(z, 1)", &["z"], real(1.0)),
        ("logn(1 + i z, 10)", &["z"], imaginary(1.0 / ln_10)),
        ("logn(1 + i z, 10)", &["z", "z"], real(1.0 / ln_10)),
    ] {
        for got in values(&Compiler::new(), source, by, real(0.0)) {
            assert!(is_near(got, want), "{source} by {by:?}: {got}, not {want}");
        }
    }
    let z = real(0.0);
    assert_eq!(
        expr!(
            #[builtins]
            "sinc(z) + copysign(2, z) + smoothstep(z, z, 1)"
        ),
        real(4.0)
    );
}

#[test]
fn exact_results_stay_exact() {
    let compiler = Compiler::new().degrees(true);
    for (source, at, want) in [
        ("root(z, 3)", -64.0, Complex64::from(-4.0)),
        ("logn(z, 10)", 1000.0, 3.0.into()),
        ("sin(z)", 30.0, 0.5.into()),
        ("cos(z)", 90.0, 0.0.into()),
        ("tan(z)", 45.0, 1.0.into()),
        ("asin(z)", 0.5, 30.0.into()),
        ("acos(z)", -0.5, 120.0.into()),
        ("polar(2, z)", 90.0, Complex64::new(0.0, 2.0)),
        ("arg(z + i)", 1.0, 45.0.into()),
    ] {
        for got in values(&compiler, source, &[], at.into()) {
            assert_eq!(got, want, "{source}");
        }
    }
}

#[test]
fn an_angle_in_degrees_may_be_complex() {
    let (compiler, z) = (Compiler::new().degrees(true), Complex64::new(30.0, 40.0));
    let degree = 1_f64.to_radians();
    for (source, by, at, want) in [
        ("sin(z)", &[][..], z, (z * degree).sin()),
        ("asin(z)", &[], z, z.asin() / degree),
        ("sin(60 + i z)", &["z"], 0.0.into(), Complex64::new(0.0, 0.5 * degree)),
    ] {
        for got in values(&compiler, source, by, at) {
            assert!(is_near(got, want), "{source}: {got}, not {want}");
        }
    }
}
