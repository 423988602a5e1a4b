//! The accuracy of the maths functions, and that every built-in has a vector version.

use expr_core::builtins::Builtin;
use exprforge::{Compiler, Dialect, Formula, Input, Math, Real, expr};

use crate::common::{assert_none, compilers, same};

/// A formula's values at some points, as one batch.
pub fn batch<T: Real>(formula: &Formula<T>, columns: &[Vec<T>]) -> Vec<T> {
    let inputs: Vec<_> = columns.iter().map(|column| Input::Column(column)).collect();
    let mut out = columns[0].clone();
    formula.eval_batch(&inputs, &mut out).unwrap();
    out
}

/// Whether batches use our functions under `Math::Platform` too.
fn has_vector_maths() -> bool {
    std::cfg_select! {
        target_arch = "x86_64" => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
        _ => cfg!(target_arch = "aarch64"),
    }
}

/// The distance from `x` to the next number of a type with so many bits, and that smallest exponent.
fn last_place(x: f64, [digits, lowest]: [i32; 2]) -> f64 {
    let exponent = ((x.to_bits() >> 52 & 0x7ff) as i32 - 1023).max(lowest) - (digits - 1);
    f64::from_bits(if exponent < -1022 {
        1 << (exponent + 1074)
    } else {
        ((exponent + 1023) as u64) << 52
    })
}

/// The largest error in ULP, and its row: x, y, the nearest `f64` to the value, and the rest in ULP.
fn worst<T: Real>(
    source: &str,
    rows: &[[f64; 4]],
    math: Math,
    format: [i32; 2],
) -> (f64, [f64; 4]) {
    let fits = |x: f64| T::from_f64(x).to_f64() == x;
    let rows: Vec<_> = rows.iter().filter(|row| fits(row[0]) && fits(row[1])).collect();
    let columns = [0, 1].map(|at| rows.iter().map(|row| T::from_f64(row[at])).collect());
    let formula = Compiler::<T>::new().math(math).compile(source, &["x", "y"]).unwrap();
    let errors = batch(&formula, &columns).into_iter().zip(rows).map(|(got, &row)| {
        let (nearest, place) = (row[2], last_place(row[2], format));
        let rest = row[3] * (last_place(nearest, [53, -1022]) / place);
        let overflows = got.to_f64().is_infinite() && got == T::from_f64(nearest);
        (if overflows { 0.0 } else { ((got.to_f64() - nearest) / place - rest).abs() }, row)
    });
    errors.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

/// `MATHS_REFERENCE` may name a longer table from `recorded/maths.py`.
#[test]
fn our_functions_are_within_two_ulp_of_mpmath() {
    let longer =
        std::env::var("MATHS_REFERENCE").map(|path| std::fs::read_to_string(path).unwrap());
    let table = longer.as_deref().unwrap_or(include_str!("../recorded/maths.tsv"));
    let lines: Vec<Vec<&str>> = table.lines().map(|line| line.split('\t').collect()).collect();
    let mut failures = Vec::new();
    for lines in lines.chunk_by(|a, b| a[0] == b[0]) {
        let source = lines[0][0];
        let rows: Vec<[f64; 4]> =
            lines.iter().map(|line| [1, 2, 3, 4].map(|at| line[at].parse().unwrap())).collect();
        for math in [Math::Portable].into_iter().chain(has_vector_maths().then_some(Math::Platform))
        {
            let double = worst::<f64>(source, &rows, math, [53, -1022]);
            let single = worst::<f32>(source, &rows, math, [24, -126]);
            println!("{source}, {math:?}: {:.2} ULP in f64, {:.2} in f32", double.0, single.0);
            for (error, row) in [double, single] {
                if !(0.0..=2.0).contains(&error) {
                    failures.push(format!("{source}, {math:?}: {error} ULP at {row:?}"));
                }
            }
        }
    }
    assert_none(&failures);
}

#[test]
fn a_portable_result_that_the_type_can_hold_is_exact() {
    let cases = [
        ("exp(x)", 0.0, 1.0),
        ("cos(x)", 1e-9, 1.0),
        ("sin(x)", -0.0, -0.0),
        ("sin(pi / x)", 2.0, 1.0),
        ("log(x)", 1.0, 0.0),
        ("log2(x)", 5e-324, -1074.0),
        ("log10(x)", 1e22, 22.0),
        ("x^(x + 10)", -3.0, -2187.0),
        ("10^x", 22.0, 1e22),
        ("root(x, 3)", -1000.0, -10.0),
        ("cbrt(x)", 1e15, 1e5),
        ("hypot(x, 12)", 5.0, 13.0),
        ("tgamma(x)", 11.0, 3628800.0),
        ("tanh(x)", 1e300, 1.0),
    ];
    for (source, x, want) in cases {
        let formula = Compiler::new().math(Math::Portable).compile(source, &["x"]).unwrap();
        assert!(same(formula.eval(&[x]).unwrap(), want), "{source}");
    }
}

/// Calls of every built-in on scalars, with the first few numbers of arguments that it takes.
fn scalar_calls(compiler: &Compiler) -> impl Iterator<Item = (&'static str, Formula)> {
    const INPUTS: [&str; 3] = ["x", "y", "z"];
    /// These do more than compute, or make a vector of their arguments and sort it.
    const OTHERS: [&str; 4] = ["swap", "eval", "rand", "median"];

    let functions = Builtin::all().filter(|builtin| builtin.parameters().is_some());
    functions.filter(|builtin| !OTHERS.contains(&builtin.names()[0])).flat_map(move |builtin| {
        let dialect = Dialect::ALL.into_iter().find(|&dialect| builtin.is_in(dialect)).unwrap();
        let (name, compiler) = (builtin.names()[0], compiler.clone().dialect(dialect));
        let calls = (1..=14).filter_map(move |count| {
            let arguments: Vec<_> = INPUTS.into_iter().cycle().take(count).collect();
            compiler.compile(&format!("{name}({})", arguments.join(", ")), &INPUTS).ok()
        });
        calls.take(2).map(move |formula| (name, formula))
    })
}

#[test]
fn every_scalar_builtin_has_a_vector_version() {
    let allowed = ["lgamma", "beta", "besselj", "bessely"];
    for math in [Math::Platform, Math::Portable] {
        let calls: Vec<_> = scalar_calls(&Compiler::new().math(math)).collect();
        assert!(calls.len() > 250, "{}", calls.len());
        let stopped = calls.iter().filter(|(_, formula)| formula.batch_obstacle().is_some());
        assert_eq!(stopped.map(|(name, _)| *name).collect::<Vec<_>>(), allowed, "{math:?}");
    }
}

#[test]
fn no_builtin_uses_the_platforms_maths_when_portable() {
    let column = |step: f64| (1..40).map(|row| f64::from(row) * step).collect();
    let columns: [Vec<f64>; 3] = [0.0731, 0.313, 0.97].map(column);
    for (_, formula) in scalar_calls(&Compiler::new().math(Math::Portable)) {
        let row = |row: usize| [0, 1, 2].map(|at| columns[at][row]);
        let valid =
            (0..columns[0].len()).filter_map(|at| Some((row(at), formula.eval(&row(at)).ok()?)));
        let (rows, wanted): (Vec<_>, Vec<_>) = valid.unzip();
        let got = batch(&formula, &[0, 1, 2].map(|at| rows.iter().map(|row| row[at]).collect()));
        assert!(got.into_iter().zip(wanted).all(|(got, want)| same(got, want)), "{formula}");
    }
}

/// Cases that some C library gets wrong, or that a careless rounding would.
#[test]
fn exactly_defined_operations_are_exact_in_every_engine() {
    const ODD: f64 = 4503599627370497.0;
    macro_rules! cases {
        ($x:ident: $($source:tt at $point:expr => $want:expr,)*) => {
            [$(($source, $point, $want, (|$x| expr!($source)) as fn(f64) -> f64)),*]
        };
    }
    let cases = cases! { x:
        "round(x)" at 0.49999999999999994 => 0.0,
        "round(x)" at -0.49999999999999994 => -0.0,
        "round(x)" at -2.5 => -3.0,
        "round(x)" at ODD => ODD,
        "round(x)" at 4503599627370495.5 => ODD - 1.0,
        "floor(x)" at -5e-324 => -1.0,
        "floor(x)" at -ODD => -ODD,
        "ceil(x)" at -0.7 => -0.0,
        "trunc(x)" at -0.9999999999999999 => -0.0,
        "frac(x)" at -4503599627370495.5 => -0.5,
        "roundn(x, 0)" at 0.49999999999999994 => 0.0,
        "roundn(x, -22)" at 3.4e22 => 3e22,
        "roundn(x, -210)" at 1.1e210 => 1e210,
        "x % 0.1" at 1.0 => 0.09999999999999995,
        "x % 3.5" at -7.0 => -0.0,
        "x % 7" at 1e300 => 1.0,
        "x % inf" at -1.5 => -1.5,
        "shl(x, 1074)" at 5e-324 => 1.0,
        "shr(x, 1074)" at 1.0 => 5e-324,
        "shl(x, 1023)" at 1.0 => 8.98846567431158e307,
    };
    for (source, x, want, expanded) in cases {
        assert!(same(expanded(x), want), "{source} at {x:e}, in a macro");
        for compiler in compilers() {
            let formula = compiler.compile(source, &["x"]).unwrap();
            let folded = compiler.constant("x", x).compile(source, &[]).unwrap().eval(&[]).unwrap();
            let results = batch(&formula, &[vec![x; 33]]).into_iter();
            for got in results.chain([formula.eval(&[x]).unwrap(), folded]) {
                assert!(same(got, want), "{source} at {x:e}: {got:e}, not {want:e}");
            }
        }
    }
}
