//! Whatever makes a derivative large counts against the limit on the source's size.

use exprforge::{Compiler, DiagnosticKind, Dialect, Formula, Limits};

use crate::common::NAMES;

fn untrusted() -> Compiler {
    Compiler::new().limits(Limits::untrusted())
}

/// Differentiates until that is refused, and checks the size of the last that was not.
fn stops_in_time(f: Formula, next: impl Fn(&Formula) -> Result<Formula, exprforge::CompileError>) {
    let mut last = f;
    for _ in 0..200 {
        match next(&last) {
            Ok(derivative) => last = derivative,
            Err(error) => {
                assert_eq!(error.kind(), DiagnosticKind::NotDifferentiable);
                assert!(error.to_string().contains("too long"), "{error}");
                return assert!(last.listing().len() < 4 << 20, "{}", last.source());
            }
        }
    }
    panic!("{} is never refused", last.source());
}

#[test]
fn repeated_derivatives_are_refused_while_they_are_small() {
    for source in [
        "var v[2] := [x]; sum(v^v)",
        "var v[99] := [x]; mul(v) + max(v)",
        "tgamma(x)^x",
        "while (x < 9) { x := x^x }",
    ] {
        stops_in_time(untrusted().compile(source, &["x"]).unwrap(), |f| f.derivative("x"));
    }
    let recursive = untrusted().dialect(Dialect::FParser).compile("eval(x * y, x^y)", &["x", "y"]);
    stops_in_time(recursive.unwrap(), |f| f.derivative("x"));
    stops_in_time(untrusted().compile("x", &NAMES).unwrap(), |f| f.jacobian(&NAMES));
}

#[test]
fn a_wide_jacobian_is_refused_before_it_is_built() {
    let names: Vec<String> = (0..1500).map(|at| format!("p{at}")).collect();
    let (sum, names) = (names.join("+"), names.iter().map(String::as_str).collect::<Vec<_>>());
    for source in [
        "var v[100000] := [p0]; v".into(),
        "var v[9000] := [p0]; v".into(),
        format!("var s := {sum}; while (s < 9) {{ {} }}", "s := sin(s);".repeat(500)),
    ] {
        let error = untrusted().compile(&source, &names).unwrap().jacobian(&names).unwrap_err();
        assert!(error.to_string().contains("too long"), "{error}");
    }
}

#[cfg(feature = "serde")]
#[test]
fn stored_derivatives_count_too() {
    for (source, count) in [("var v[2] := [x]; sum(v^v)", 30), ("x", 100_000)] {
        let mut stored =
            serde_json::to_value(untrusted().compile(source, &["x"]).unwrap()).unwrap();
        stored["derivatives"] = vec!["x"; count].into();
        let error = untrusted().load(stored).unwrap_err();
        assert!(error.to_string().contains("too long"), "{error}");
    }
}
