//! Several formulas as one program.

use exprforge::{Compiler, DiagnosticKind, Dialect, EvalErrorKind, Formula, Symbols};

use crate::common::{NAMES, VALUES, compilers};

fn outputs<const N: usize>(f: &Formula) -> [f64; N] {
    let mut out = [0.0; N];
    f.eval_into(&VALUES, &mut out).unwrap();
    out
}

#[test]
fn each_formula_keeps_its_own_text_and_locals() {
    let sources = [
        "var t := x; t += 1; t // two and a half",
        "-y",
        "var t[2] := {z, w}; 2t",
        "if (x > 1) 3;",
        "(w)",
    ];
    for compiler in compilers() {
        let f = compiler.compile_all(&sources, &NAMES).unwrap();
        assert_eq!(outputs(&f), [2.5, 2.25, 6.0, 1.0, 3.0, 0.5]);
        assert_eq!(outputs::<6>(&compiler.compile(&f.to_string(), &NAMES).unwrap()), outputs(&f));
        assert!(f.warnings().is_empty());
        assert_eq!(compiler.compile_all(&["2x"], &NAMES).unwrap().eval(&VALUES).unwrap(), 3.0);
        let f = compiler.dialect(Dialect::TinyExpr).compile_all(&["=MAX(x, y)", "=-z^2"], &NAMES);
        assert_eq!(outputs(&f.unwrap()), [1.5, 9.0]);
    }
}

#[test]
fn common_parts_are_computed_once() {
    let f = Compiler::<f64>::new().compile_all(&["sin(x y) + z", "w sin(x y)"], &NAMES).unwrap();
    assert_eq!(f.listing().matches("sin").count(), 1);
}

#[test]
fn a_formula_sees_earlier_assignments_and_not_later_ones() {
    for compiler in compilers() {
        let mut symbols = Symbols::new();
        symbols.add("a", 1.0).unwrap();
        symbols.add("v", [2.0, 3.0]).unwrap();
        let f =
            compiler.symbols(&symbols).compile_all(&["a", "v", "v *= 10; a += 1", "a + v[1]"], &[]);
        let mut out = [0.0; 5];
        f.unwrap().evaluation().symbols_mut(&mut symbols).eval_into(&mut out).unwrap();
        assert_eq!(out, [1.0, 2.0, 3.0, 2.0, 32.0]);
    }
}

#[test]
fn a_diagnostic_says_which_formula_it_is_in() {
    let compiler = Compiler::<f64>::new();
    let error =
        compiler.compile_all(&["var t := 1; t", "2 * sqtr(x)", "(x", "t", ""], &NAMES).unwrap_err();
    let places: Vec<_> = error.errors().iter().map(|it| it.formula().unwrap()).collect();
    assert_eq!(places, [1, 2, 3, 4]);
    assert_eq!((error.range(), error.line()), (4..8, 1));
    assert!(
        error.to_string().starts_with("unknown function `sqtr` (in formula 2 of 5)"),
        "{error}"
    );
    assert_eq!(error.fix().unwrap().apply("2 * sqtr(x)"), "2 * sqrt(x)");

    let f = compiler.compile_all(&["x", "0 < z < 2"], &NAMES).unwrap();
    assert_eq!((f.warnings()[0].formula(), f.warnings()[0].line()), (Some(1), 1));
    for refused in ["return [x]", "'text'"] {
        let error = compiler.compile_all(&["x", refused], &NAMES).unwrap_err();
        assert_eq!((error.kind(), error.formula()), (DiagnosticKind::Type, Some(1)));
    }
    assert_eq!(compiler.compile_all(&[], &[]).unwrap_err().kind(), DiagnosticKind::Arity);
    assert_eq!(compiler.compile("(", &[]).unwrap_err().formula(), None);
}

#[test]
fn a_failure_says_which_formula_it_is_in() {
    for compiler in compilers() {
        let f = compiler.compile_all(&["x", "var v[2];\nv[z]", "y"], &NAMES).unwrap();
        let error = f.eval_into(&VALUES, &mut [0.0; 3]).unwrap_err();
        assert_eq!(
            (error.kind(), error.formula(), error.line()),
            (EvalErrorKind::IndexOutOfRange, Some(1), Some(2))
        );
        assert!(error.to_string().contains("(in formula 2 of 3)"));
    }
}

#[test]
fn a_system_has_a_jacobian() {
    for compiler in compilers() {
        let f = compiler.compile_all(&["x y", "[z, 2x]"], &NAMES).unwrap();
        assert_eq!(outputs(&f.jacobian(&["x", "z"]).unwrap()), [-2.25, 0.0, 0.0, 1.0, 2.0, 0.0]);
    }
}

#[cfg(feature = "serde")]
#[test]
fn a_system_is_stored_whole() {
    let f = Compiler::<f64>::new().compile_all(&["x # one\n+ 1", "-y"], &NAMES).unwrap();
    let loaded: Formula = serde_json::from_str(&serde_json::to_string(&f).unwrap()).unwrap();
    assert_eq!((outputs(&loaded), loaded.source()), ([2.5, 2.25], f.source()));
    let slopes = toml::to_string(&f.jacobian(&["y"]).unwrap()).unwrap();
    assert_eq!(outputs(&toml::from_str(&slopes).unwrap()), [0.0, -1.0]);
}
