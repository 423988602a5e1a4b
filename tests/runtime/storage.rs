//! Formulas through serde.

use exprforge::{Backend, Compiler, Dialect, EvalErrorKind, Feature, Formula, Limits};

/// Written by the first release. It must load, unchanged, in every later one.
const FORMAT_1: &str = r#"{"format":1,"number":"f64","source":"-x^2 + sin(y) + max(0,5; 1 / y)","inputs":["x","y"],
"inputs_discovered":true,"derivatives":["x"],"requires":[],"dialect":"TinyExpr","power_from_right":true,"decimal_separator":",",
"list_separator":";","degrees":true,"checked":true,"rewrites":true,"exact_batch":true,"seed":7,
"switches":[{"feature":"class comments","enabled":false},{"feature":"tan","enabled":false}],"backend":"interpreter",
"limits":{"source_bytes":16384,"nesting":64,"steps":1000000,"recursion":64,"memory_bytes":1048576}}"#;

#[test]
fn format_1_loads_whole_and_is_what_is_written() {
    let loaded: Formula = serde_json::from_str(FORMAT_1).unwrap();
    assert_eq!(loaded.eval(&[3.0, 1.0]).unwrap(), -6.0);
    assert_eq!(loaded.eval(&[3.0, 0.0]).unwrap_err().kind(), EvalErrorKind::DivisionByZero);
    let compiler = Compiler::<f64>::new()
        .dialect(Dialect::TinyExpr)
        .power_from_right(true)
        .separators(',', ';')
        .degrees(true)
        .checked(true)
        .rewrites(true);
    let compiler = compiler
        .exact_batch(true)
        .seed(7)
        .disable(Feature::Comments)
        .disable("tan")
        .backend(Backend::Interpreter)
        .limits(Limits::untrusted());
    for formula in [compiler.discover(loaded.source()).unwrap().derivative("x").unwrap(), loaded] {
        assert_eq!(serde_json::to_string(&formula).unwrap(), FORMAT_1.replace('\n', ""));
    }
}

#[test]
fn what_is_loaded_is_checked() {
    for (from, to, words) in [
        (r#""format":1"#, r#""format":2"#, "format 2"),
        ("sin(y)", "sin(q", "never closed"),
        ("sin(y)", "tan(y)", "disabled"),
        (r#""f64""#, r#""f32""#, "number type"),
        (r#""TinyExpr""#, r#""Basic""#, "not a dialect"),
        (r#"["x","y"]"#, r#"["x","x"]"#, "twice"),
    ] {
        let error =
            serde_json::from_str::<Formula>(&FORMAT_1.replace(from, to)).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn the_hosts_names_must_be_there_again() {
    let compiler = Compiler::new().constant("pi", 3.0).function("half", |x: f64| x / 2.0);
    let load = |compiler: &Compiler, json: &str| {
        compiler.load(&mut serde_json::Deserializer::from_str(json))
    };
    for source in ["half(x) + 1", "x * 0 + pi"] {
        let json = serde_json::to_string(&compiler.compile(source, &["x"]).unwrap()).unwrap();
        assert_eq!(load(&compiler, &json).unwrap().eval(&[4.0]).unwrap(), 3.0);
        assert!(
            serde_json::from_str::<Formula>(&json)
                .unwrap_err()
                .to_string()
                .contains("Compiler::load")
        );
    }
    let json = serde_json::to_string(
        &Compiler::<f64>::new()
            .limits(Limits::unlimited())
            .enable("while")
            .compile("while (1) {}", &[])
            .unwrap(),
    )
    .unwrap();
    assert_eq!(
        load(&Compiler::new().limits(Limits::untrusted()), &json)
            .unwrap()
            .eval(&[])
            .unwrap_err()
            .kind(),
        EvalErrorKind::WorkLimit
    );
    assert!(load(&Compiler::new().disable(Feature::Loops), &json).is_err());
}
