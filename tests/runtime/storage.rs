//! Formulas through serde.

use exprforge::{Backend, Compiler, Dialect, EvalErrorKind, Feature, Formula, Limits, Math};
use serde_json::Value as Json;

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

#[test]
fn what_the_first_release_stored_gives_the_same_values() {
    for line in include_str!("../recorded/stored-1.jsonl").lines() {
        let case: Json = serde_json::from_str(line).unwrap();
        let inputs: Vec<f64> = serde_json::from_value(case["inputs"].clone()).unwrap();
        for stored in [case["stored"].clone(), through_javascript(case["stored"].clone())] {
            let loaded: Formula = serde_json::from_value(stored).unwrap();
            assert_eq!(Some(loaded.eval(&inputs).unwrap()), case["want"].as_f64(), "{line}");
        }
    }
}

/// Rounds every number to an `f64` and writes it as an integer where that fits, as JavaScript does.
fn through_javascript(json: Json) -> Json {
    match json {
        Json::Number(number) => {
            let rounded = number.as_f64().unwrap();
            serde_json::from_str(&rounded.to_string()).unwrap()
        }
        Json::Array(items) => items.into_iter().map(through_javascript).collect(),
        Json::Object(fields) => {
            fields.into_iter().map(|(name, value)| (name, through_javascript(value))).collect()
        }
        other => other,
    }
}

#[test]
fn every_limit_and_seed_survives_toml_javascript_and_binary_encodings() {
    let edges = [7, (1 << 53) - 1, (1 << 53) + 1, (1 << 63) + 1, u64::MAX - 1, u64::MAX];
    let limits = edges.map(|steps| Limits::default().steps(steps));
    let compilers = (edges.map(|seed| Compiler::<f64>::new().seed(seed)).into_iter())
        .chain(limits.map(|limits| Compiler::new().seed(1).limits(limits)))
        .chain([Compiler::new().seed(1).limits(Limits::unlimited())])
        .chain([Compiler::new().seed(1).math(Math::Portable)]);
    for compiler in compilers {
        let formula = compiler.dialect(Dialect::TinyExpr).compile("rand() + x", &["x"]).unwrap();
        let json = serde_json::to_value(&formula).unwrap();
        let table = toml::Value::try_from(&formula).unwrap();
        // What follows the formula shows whether it was read to its end and no further.
        let bytes = postcard::to_allocvec(&(&formula, 1u8)).unwrap();
        let (from_bytes, 1): (Formula, u8) = postcard::from_bytes(&bytes).unwrap() else {
            panic!()
        };
        let want = formula.eval(&[0.0]).unwrap();
        for loaded in [
            serde_json::from_value(through_javascript(json.clone())).unwrap(),
            toml::from_str(&toml::to_string(&table).unwrap()).unwrap(),
            table.try_into().unwrap(),
            from_bytes,
        ] {
            assert_eq!(serde_json::to_value(&loaded).unwrap(), json);
            assert_eq!(loaded.eval(&[0.0]).unwrap(), want);
        }
    }
}

/// It must load, unchanged, in every later release.
const FORMAT_2: &str = r#"{"format":2,"number":"f64","source":"sin(x)","inputs":["x"],"inputs_discovered":false,
"derivatives":[],"requires":[],"dialect":"ExprTk","power_from_right":false,"decimal_separator":".","list_separator":",",
"degrees":false,"checked":false,"rewrites":false,"exact_batch":false,"seed":"18446744073709551615","switches":[],
"backend":"auto","limits":{"source_bytes":"unlimited","nesting":"unlimited","steps":"9007199254740993","recursion":8,
"memory_bytes":"unlimited"},"extras":{"math":"portable"}}"#;

#[test]
fn format_2_holds_large_numbers_and_the_choice_of_maths() {
    let limits = Limits::unlimited().steps((1 << 53) + 1).recursion(8);
    let compiler = Compiler::<f64>::new().limits(limits).seed(u64::MAX);
    for (stored, math) in [
        (FORMAT_2.to_string(), Math::Portable),
        (FORMAT_2.replace(r#""math":"portable""#, ""), Math::Platform),
    ] {
        let loaded: Formula = serde_json::from_str(&stored).unwrap();
        let made = compiler.clone().math(math).compile("sin(x)", &["x"]).unwrap();
        let written = serde_json::to_value(&made).unwrap();
        assert_eq!(serde_json::to_value(&loaded).unwrap(), written);
        assert_eq!(written["extras"]["math"], format!("{math:?}").to_lowercase());
        assert_eq!(written["limits"], serde_json::from_str::<Json>(FORMAT_2).unwrap()["limits"]);
    }
}

#[test]
fn a_damaged_number_or_format_is_named() {
    let switches = vec![r#"{"feature":"a","enabled":true}"#; 5000].join(",");
    for (from, to, words) in [
        (r#""format":2"#, r#""format":3"#, "format 3"),
        (r#""format":2"#, r#""format":1"#, "no field `extras`"),
        (r#""18446744073709551615""#, "18446744073709552000", "not been rounded"),
        (r#""18446744073709551615""#, r#""unlimited""#, "a seed"),
        (r#""recursion":8"#, r#""recursion":-8"#, "a limit"),
        (r#""recursion":8"#, r#""recursion":8.5"#, "a limit"),
        ("portable", "fast", "`platform` or `portable`"),
        (r#""switches":[]"#, &format!(r#""switches":[{switches}]"#), "4096 switches"),
    ] {
        let error = serde_json::from_str::<Formula>(&FORMAT_2.replace(from, to)).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_discovered_input_with_a_reserved_name_loads() {
    let f = exprforge::Compiler::<f64>::new().discover("`max` + max(`2nd`, 1)").unwrap();
    let loaded: exprforge::Formula =
        serde_json::from_str(&serde_json::to_string(&f).unwrap()).unwrap();
    assert_eq!(loaded.eval(&[2.0, 3.0]).unwrap(), 5.0);
}
