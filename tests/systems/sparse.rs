//! Sparse Jacobians.

use exprforge::Input::Column;
use exprforge::{Backend, Compiler, Formula, SparseJacobian};

use crate::common::generate::{Dice, program};
use crate::common::{NAMES, VALUES, close, compilers};
use crate::{borrowed, names, outputs, state};

/// Checks the entries against the dense Jacobian, and that the rest of that is zero.
fn assert_like_dense(f: &Formula, by: &[&str], inputs: &[f64]) -> Option<SparseJacobian> {
    let mut dense = outputs(&f.jacobian(by).ok()?, inputs)?;
    let sparse = f.sparse_jacobian(by).unwrap();
    let mut entries = vec![f64::NAN; sparse.pattern().len()];
    sparse.formula().eval_into(inputs, &mut entries).unwrap();
    assert!(sparse.pattern().is_sorted_by(|a, b| (a.1, a.0) < (b.1, b.0)));
    for (&(row, column), entry) in sparse.pattern().iter().zip(entries) {
        let want = dense.get_mut(row * by.len() + column).map_or(0.0, std::mem::take);
        assert!(close(entry, want), "{entry}, not {want} at ({row}, {column}) of {}", f.source());
    }
    assert!(dense.iter().all(|rest| *rest == 0.0), "{dense:?} of {}", f.source());
    Some(sparse)
}

/// The pattern as one word of variables for each row.
fn picture(slopes: &SparseJacobian, by: &[&str]) -> String {
    let mut rows =
        vec![String::new(); slopes.pattern().iter().map(|it| it.0 + 1).max().unwrap_or(0)];
    slopes.pattern().iter().for_each(|&(row, column)| rows[row] += by[column]);
    rows.join(" ")
}

#[test]
fn the_pattern_has_just_what_each_output_depends_on() {
    for compiler in compilers() {
        let compiler = compiler.define("lag", &["a", "b"], "a < b ? a^2 b : sin(a b)").unwrap();
        for (source, want) in [
            ("3", ""),
            ("x z", "xz"),
            ("[x y, 4, floor(z) w]", "xy  w"),
            ("[x > y ? exp(z) : w, y]", "zw y"),
            ("if (x > 1) return [x, y]; return [z, y w]", "xz yw"),
            ("if (x > 1) return [x y w]; z^3", "xyzw"),
            ("var t := x; var a := t^2; t := y; [a, t, lag(z, w), 1]", "x y zw"),
            (
                "var t; if (x > 1) t := exp(y); else t := z; var a := t; if (y > 1) t := exp(w); else t := 1; [a, t, 0, 0]",
                "yz w",
            ),
            (
                "var t := x; if (y > 1) t := exp(w); var a := t; if (y > 1) t := exp(z) t; else t := 1; [a, t]",
                "xw xzw",
            ),
            ("var s := x; while (abs(s) < 50) { s := 2 s + y^2 }; [s, z, w s]", "xy z xyw"),
            ("var v[4] := {x, y, z, w}; v^2 + v[0]", "x xy xz xw"),
            (
                "var v[4] := {x, y, z, w}; var d[4]; for (var i := 0; i < 4; i += 1) { d[i] := v[i] > 0 ? exp(v[i]) : sin(v[(i + 1) % 4]) }; d",
                "xy yz zw xw",
            ),
        ] {
            let f = compiler.compile(source, &NAMES).unwrap();
            for inputs in [VALUES, [0.3, 1.9, -0.1, 2.5]] {
                assert_eq!(
                    picture(&assert_like_dense(&f, &NAMES, &inputs).unwrap(), &NAMES),
                    want,
                    "{source}"
                );
            }
        }
    }
}

#[test]
fn the_variables_may_be_any_in_any_order() {
    let f = exprforge::compile("[x y, z]", &NAMES).unwrap();
    for (by, want) in [(&["z", "x", "z"][..], "x zz"), (&["w"], ""), (&[], "")] {
        assert_eq!(picture(&assert_like_dense(&f, by, &VALUES).unwrap(), by), want);
    }
    assert!(f.sparse_jacobian(&["q"]).is_err());
}

#[test]
fn random_programs_have_the_entries_of_the_dense_jacobian() {
    let compiler = Compiler::new().backend(Backend::Interpreter);
    let compared = (0..200).filter_map(|seed| {
        let f = compiler.compile(&program(&mut Dice::new(24 << 32 | seed), "ExprTk"), &NAMES);
        assert_like_dense(&f.unwrap(), &NAMES, &[1.37, -2.19, 3.11, 0.53])
    });
    assert!(compared.count() > 80);
}

#[test]
fn the_formula_is_like_any_other() {
    let f = exprforge::compile("[x^2 y, z^3]", &["x", "y", "z"]).unwrap();
    let slopes = f.sparse_jacobian(&["x", "y", "z"]).unwrap();
    let slopes = slopes.formula();
    assert_eq!(slopes.to_string(), "[2 x y, x^2, 3 z^2]");
    assert_eq!(slopes.eval(&[2.0, 3.0, 4.0]).unwrap(), 12.0);
    assert_eq!(
        outputs(&slopes.derivative("x").unwrap(), &[2.0, 3.0, 4.0]).unwrap(),
        [6.0, 4.0, 0.0]
    );
    assert_eq!(slopes.sparse_jacobian(&["y", "z"]).unwrap().pattern(), [(0, 0), (2, 1)]);
}

#[test]
fn a_batch_gives_a_column_for_each_entry() {
    let f = exprforge::compile("[x^2 y, y > 0 ? y^3 : x]", &["x", "y"]).unwrap();
    let slopes = f.sparse_jacobian(&["x", "y"]).unwrap();
    let mut entries = [[0.0; 2]; 4];
    let mut columns = entries.each_mut().map(|column| &mut column[..]);
    let inputs = [Column(&[2.0, 3.0]), Column(&[5.0, -1.0])];
    slopes.formula().evaluation().eval_batch_into(&inputs, &mut columns).unwrap();
    assert_eq!(entries, [[20.0, -6.0], [0.0, 1.0], [4.0, 9.0], [75.0, 0.0]]);
    assert_eq!(slopes.formula().batch_obstacle(), None);
}

#[test]
fn the_interpreter_keeps_the_zero_rule_in_a_long_jacobian() {
    let names = names(12);
    let rates: Vec<String> = names.iter().map(|it| format!("sqrt(max({it}, 0)) u0")).collect();
    let compiler = Compiler::new().backend(Backend::Interpreter);
    let f = compiler.compile_all(&borrowed(&rates), &borrowed(&names)).unwrap();
    let slopes = f.sparse_jacobian(&borrowed(&names)).unwrap();
    assert_eq!(outputs(slopes.formula(), &[-1.0; 12]).unwrap(), [0.0; 23]);
    let above_zero = outputs(slopes.formula(), &[4.0; 12]).unwrap();
    assert_eq!(above_zero, [&[3.0][..], &[2.0; 11], &[1.0; 11]].concat());
}

fn assert_is_ring(f: &Formula, names: &[String]) {
    let (count, slopes) = (names.len(), f.sparse_jacobian(&borrowed(names)).unwrap());
    let (u, mut entries) = (state(count), vec![0.0; 3 * count]);
    assert_eq!(slopes.pattern().len(), entries.len());
    slopes.formula().eval_into(&u, &mut entries).unwrap();
    for (&(row, column), entry) in slopes.pattern().iter().zip(entries) {
        let want = match (column + count - row) % count {
            0 => -3.0 * u[row].powi(2),
            1 => u[(row + count - 1) % count],
            _ => u[(row + 1) % count],
        };
        assert!(close(entry, want), "{entry}, not {want} at ({row}, {column})");
    }
}

#[test]
fn a_ring_of_20000_states_is_within_the_default_limits() {
    const COUNT: usize = 20_000;
    let names = names(COUNT);
    let rate =
        |at: usize| format!("u{} * u{} - u{at}^3", (at + COUNT - 1) % COUNT, (at + 1) % COUNT);
    let rates: Vec<String> = (0..COUNT).map(rate).collect();
    assert_is_ring(
        &Compiler::new().compile_all(&borrowed(&rates), &borrowed(&names)).unwrap(),
        &names,
    );

    let looped = format!(
        "const var n := {COUNT}; var u[n] := {{{}}}; var d[n];
         for (var i := 0; i < n; i += 1) {{ d[i] := u[(i + n - 1) % n] * u[(i + 1) % n] - u[i]^3 }}; d",
        names.join(",")
    );
    assert_is_ring(&exprforge::compile(&looped, &borrowed(&names)).unwrap(), &names);
}

#[test]
fn one_full_row_takes_linear_work() {
    let names = names(3000);
    let compiler = Compiler::new().limits(exprforge::Limits::default().source_bytes(40_000));
    for operator in ["+", "*"] {
        let source = format!("return [{}, {}]", names.join(operator), names.join(","));
        let f: Formula = compiler.compile(&source, &borrowed(&names)).unwrap();
        let slopes = f.sparse_jacobian(&borrowed(&names)).unwrap();
        assert_eq!(outputs(slopes.formula(), &[1.0; 3000]).unwrap(), [1.0; 6000]);
    }
}
