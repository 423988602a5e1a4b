//! A row's bits depend on that row alone.

use exprforge::Input::{Column, Scalar};
use exprforge::{Compiler, Formula, Input, Limits, Symbols, compile};

use super::{batch, ramp};

fn arguments(rows: u32) -> Vec<f64> {
    ramp(rows).iter().map(|row| 0.013 + row * 0.0371).collect()
}

#[test]
fn a_scalar_gives_the_bits_of_a_column() {
    let mut table = Symbols::new();
    table.add("long", arguments(600)).unwrap();
    let compiler = Compiler::new().symbols(&table).seed(1);
    let x = arguments(150);
    for source in [
        "exp(x)",
        "sin(x) + cos(x) tanh(x)",
        "x^y + atan2(x, y) + log(x)",
        "var s := 0; for (var i := 0; i < 3y; i += 1) { s += sinh(x + i) }; s",
        // With a scalar the vector is shared, and with a column it is spread.
        "var v[300] := [x : 0.01]; v := exp(v); v[7] + v[200]^x",
        "var v[300] := [x : 0.01]; v := v^y + y^v; v[299]",
        "max(sinh(long x))",
        // With a column these run row by row.
        "var v[3] := {x, 9, 8}; sort(v); sinh(v[0])",
        "sinh(x) + (x > 0 ? 0 rand() : 0)",
        // With a scalar the bad index is met ahead, although no row reaches it.
        "y < 0 ? long[x + 999] : sinh(x)",
        // Here it is met ahead with a column, and skipped with a scalar.
        "y < 0 ? long[999] + sum(long, 5, 999) : sinh(x)",
        "for (var i := 0; i < y - 1; i += 1) { x += long[999] }; sinh(x)",
    ] {
        let formula = compiler.compile(source, &["x", "y"]).unwrap();
        let run = |inputs: &[Input], rows: usize| {
            let mut out = vec![0.0; rows];
            formula.evaluation().symbols(&table).eval_batch(inputs, &mut out).unwrap();
            out
        };
        let columns = run(&[Column(&x), Column(&[0.7; 150])], 150);
        assert_eq!(run(&[Column(&x), Scalar(0.7)], 150), columns, "{source}");
        for y in [Scalar(0.7), Column(&[0.7])] {
            let scalars: Vec<f64> = x.iter().flat_map(|&x| run(&[Scalar(x), y], 1)).collect();
            assert_eq!(scalars, columns, "{source}");
        }
    }
}

#[test]
fn the_length_and_the_position_do_not_matter() {
    let source = "sinh(x) + sin(x) cos(x) + x^0.3";
    let (double, x) = (compile(source, &["x"]).unwrap(), arguments(200));
    let single: Formula<f32> = Compiler::new().compile(source, &["x"]).unwrap();
    let narrow: Vec<f32> = x.iter().map(|x| *x as f32).collect();
    let singles = |x: &[f32]| {
        let mut out = vec![0.0; x.len()];
        single.eval_batch(&[Column(x)], &mut out).map(|()| out).unwrap()
    };
    let (all_doubles, all_singles) = (batch(&double, &x), singles(&narrow));
    for rows in (1..100).map(|len| len..2 * len) {
        assert_eq!(batch(&double, &x[rows.clone()]), all_doubles[rows.clone()]);
        assert_eq!(singles(&narrow[rows.clone()]), all_singles[rows]);
    }
}

#[test]
fn a_neighbour_that_fails_does_not_matter() {
    let formula = compile("assert(x > 0); sinh(x)", &["x"]).unwrap();
    let (mut x, mut out) = (arguments(300), [0.0; 300]);
    let wanted = batch(&formula, &x);
    x[250] = -1.0;
    assert_eq!(formula.eval_batch(&[Column(&x)], &mut out).unwrap_err().row(), Some(250));
    assert_eq!(out[..250], wanted[..250]);
}

#[test]
fn neighbours_with_long_loops_do_not_matter() {
    // One row takes each loop, and together they exceed what a single row may do.
    let source = "var n := 0; while (n < a) { n += 1 }; while (n < b) { n += 1 }; sinh(x) + n";
    let compiler = Compiler::new().limits(Limits::default().steps(3000));
    let formula = compiler.compile(source, &["a", "b", "x"]).unwrap();
    let is_allowed = |rounds: &f64| formula.eval(&[*rounds, 0.0, 0.0]).is_ok();
    let most = ramp(3000).into_iter().step_by(50).take_while(is_allowed).last().unwrap();
    let (x, mut out) = (arguments(200), [0.0; 200]);
    let (mut a, mut b) = ([0.0; 200], [0.0; 200]);
    (a[198], b[199]) = (0.8 * most, 0.8 * most);
    formula.eval_batch(&[Column(&a), Column(&b), Column(&x)], &mut out).unwrap();
    assert_eq!(out[..198], batch(&compile("sinh(x)", &["x"]).unwrap(), &x[..198]));
}

/// Otherwise the tests above would show nothing.
#[test]
#[cfg(all(target_os = "linux", target_env = "gnu", target_arch = "x86_64"))]
fn the_vector_functions_do_differ_from_the_platforms() {
    let (formula, x) = (compile("sinh(x)", &["x"]).unwrap(), arguments(150));
    let has_vectors = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    assert_eq!(batch(&formula, &x) != super::one_by_one(&formula, &x), has_vectors);
}

#[cfg(feature = "complex")]
#[test]
fn a_complex_neighbour_that_fails_does_not_matter() {
    use num_complex::Complex64;

    let formula =
        Compiler::<Complex64>::new().checked(true).compile("sinh(z) / z", &["z"]).unwrap();
    assert_eq!(formula.batch_obstacle(), None);
    let mut z: Vec<_> = arguments(200).iter().map(|&x| Complex64::new(x, 0.3)).collect();
    let (mut wanted, mut out) = (z.clone(), z.clone());
    formula.eval_batch(&[Column(&z)], &mut wanted).unwrap();
    z[150] = Complex64::ZERO;
    assert_eq!(formula.eval_batch(&[Column(&z)], &mut out).unwrap_err().row(), Some(150));
    assert_eq!(out[..150], wanted[..150]);
}
