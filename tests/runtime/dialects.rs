//! The versions of each library, beyond the values in `tests/cases`.

use exprforge::{Compiler, DiagnosticKind, Dialect, Feature, Symbols, expr};

use crate::common::{NAMES, VALUES, compilers};

fn speaking(dialect: Dialect) -> Compiler {
    Compiler::new().dialect(dialect)
}

#[test]
fn an_older_dialect_names_the_newer_one() {
    let fparser = ["pow(x, 2)", "cbrt(x)", "0x1F", "0x1.8p1", "t := x; t", "hypot(x, q)"];
    let tinyexpr = ["~z", "1 <<< z", "z >>> 1", "BITAND(z, 1)", "IFS(x, 1)", "MAXINT()", "ODD z"];
    for (older, newer, sources) in [
        (Dialect::FParser, "FParser4", &fparser[..]),
        (Dialect::TinyExpr, "TinyExpr2024", &tinyexpr[..]),
    ] {
        for source in sources {
            let error = speaking(older).compile(source, &NAMES).unwrap_err();
            assert_eq!(error.kind(), DiagnosticKind::OtherDialect, "{error}");
            assert!(error.errors()[0].message().contains(newer), "{error}");
        }
    }
    let error = speaking(Dialect::FParser).compile("x +", &NAMES).unwrap_err();
    assert!(!error.to_string().contains("FParser4"), "{error}");
    let error = speaking(Dialect::FParser4).compile("eval(x)", &["x"]).unwrap_err();
    assert!(error.to_string().contains("FParser has it"), "{error}");
}

#[test]
fn hexadecimal_fractions_are_correctly_rounded() {
    let value = |source| speaking(Dialect::FParser4).compile(source, &[]).unwrap().eval(&[]);
    assert_eq!(value("0x1.00000000000008p0").unwrap(), 1.0);
    assert_eq!(value("0x1.00000000000008000001p0").unwrap(), 1.0 + f64::EPSILON);
    assert_eq!(value("0x1.fffffffffffffp1023").unwrap(), f64::MAX);
    assert_eq!(value("0x0.0000000000000000000001p88").unwrap(), 1.0);
    assert!(Compiler::<f32>::new().dialect(Dialect::FParser4).compile("0x1p128", &[]).is_err());
}

#[test]
fn definitions_are_no_inputs_and_have_derivatives() {
    let formula = speaking(Dialect::FParser4).discover("t := x^2; t := t * y; t^(1/3)").unwrap();
    assert_eq!(formula.to_string(), "t := x^2; t := t * y; t^(1 / 3)");
    let slope = formula.derivative("y").unwrap().eval(&[1.0, -8.0]).unwrap();
    assert!((slope - 1.0 / 12.0).abs() < 1e-15, "{slope}");

    let german = speaking(Dialect::FParser4).separators(',', ';');
    assert_eq!(german.compile("t := max(1; 2,5); 2 * t", &[]).unwrap().eval(&[]).unwrap(), 5.0);
}

#[test]
fn the_macros_speak_both() {
    let (x, z) = (1.5, 3.0);
    assert_eq!(
        expr!(
            #[dialect = FParser4]
            "t := -z^2; pow(t * z, 1/3) * (x = x + 1e-13)"
        ),
        -3.0
    );
    assert_eq!(
        expr!(
            #[dialect = TinyExpr2024]
            "IFS(x > z, 0, 1 | 0 & 0, ~z <<< 30) + EVEN(x)"
        ),
        1073741825.0
    );
}

#[test]
fn what_tinyexpr_gained_takes_over_no_name() {
    let compiler = speaking(Dialect::TinyExpr);
    assert_eq!(compiler.discover("sqr - tanh").unwrap().eval(&[5.0, 2.0]).unwrap(), 3.0);
    let own = compiler.function("sqr", |x: f64| x.sqrt());
    assert_eq!(own.compile("SQR(9)", &[]).unwrap().eval(&[]).unwrap(), 3.0);
}

#[test]
fn tinyexpr_aggregates_the_hosts_vectors() {
    let mut symbols = Symbols::new();
    symbols.add("v", [1.0, f64::NAN, 5.0]).unwrap();
    let compiler = speaking(Dialect::TinyExpr).symbols(&symbols);
    for (source, want) in [("SUM(v)", 6.0), ("AVERAGE(v, 6)", 4.0), ("MAX(2, v)", 5.0)] {
        assert_eq!(compiler.compile(source, &[]).unwrap().eval_in(&mut symbols).unwrap(), want);
    }
}

#[test]
fn assertions_can_be_ignored() {
    let source = "assert((x := 7) < 0, 'negative') + x";
    for compiler in compilers() {
        assert!(compiler.compile(source, &NAMES).unwrap().eval(&VALUES).is_err());
        let lenient = compiler.disable(Feature::Assertions);
        assert_eq!(lenient.compile(source, &NAMES).unwrap().eval(&VALUES).unwrap(), 2.5);
        assert!(lenient.compile("assert(q)", &NAMES).is_err());
    }
}

#[cfg(feature = "serde")]
#[test]
fn stored_formulas_keep_their_dialect_and_ignored_assertions() {
    for (compiler, source, want) in [
        (speaking(Dialect::FParser4), "t := z; -t^2", -9.0),
        (speaking(Dialect::TinyExpr2024), "MOD(y, 2)", -0.25),
        (Compiler::new().disable(Feature::Assertions), "assert(x < 0); z", 3.0),
    ] {
        let stored = serde_json::to_string(&compiler.compile(source, &NAMES).unwrap()).unwrap();
        let loaded: exprforge::Formula = serde_json::from_str(&stored).unwrap();
        assert_eq!(loaded.eval(&VALUES).unwrap(), want, "{source}");
    }
}
