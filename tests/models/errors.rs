//! Every error names its definition, and points into it.

use std::error::Error;

use exprforge::{Backend, Compiler, DiagnosticKind, EvalErrorKind, Limits};

use crate::{backends, model};

#[test]
fn check_gives_each_error_with_its_place() {
    let text = "# sheet\ntotal = price * count\nprice = 2 * sqtr(4)\ncount = (1 +* 2)\nok = 1\nok = 2\n\
                s = 'text'\nw = ok := 3\nf(x) = [x, x]\ng = h(1, 2)\nh(x) = x\nl = var h := 1; h\nbad = total + nope\nu = OK\n";
    let error = model(text).check().unwrap_err();
    let found: Vec<_> = error
        .errors()
        .iter()
        .map(|it| (it.definition().unwrap(), it.line(), &text[it.range()]))
        .collect();
    let want = [
        ("price", 3, "sqtr"),
        ("count", 4, "+"),
        ("ok", 6, "ok"),
        ("s", 7, "'text'"),
        ("w", 8, "ok"),
        ("f", 9, "[x, x]"),
        ("g", 10, "h(1, 2)"),
        ("l", 12, "h"),
        ("bad", 13, "nope"),
        ("u", 14, "OK"),
    ];
    assert_eq!(found, want);
    let shown = "unknown function `sqtr` (in `price`)\n --> line 3, column 13\n3 | price = 2 * sqtr(4)\n  |             ^^^^\n";
    assert!(error.to_string().starts_with(shown), "{error}");
    assert_eq!(error.fix().unwrap().apply(text), text.replace("sqtr", "sqrt"));
}

#[test]
fn warnings_are_placed_too() {
    let model = model("a = 1\nb = 0 < a < 2\nc = 5");
    let (warnings, formula) = (model.warnings(), model.formula(&["b"], &["a"]).unwrap());
    for warning in [&warnings[0], &formula.warnings()[0]] {
        assert_eq!(
            (warning.kind(), warning.definition(), warning.line()),
            (DiagnosticKind::ChainedComparison, Some("b"), 2)
        );
    }
    assert!(model.formula(&["c"], &[]).unwrap().warnings().is_empty());
}

#[test]
fn a_cycle_lists_its_names_in_order() {
    for (text, listed) in [
        ("a = c\nb = a\nc = b + d\nd = 1", "a -> c -> b -> a"),
        ("a = a + 1", "a -> a"),
        ("a = f(1)\nf(x) = x + a", "a -> f -> a"),
        ("f(x) = g(x) + a\ng(x) = f(x)\na = g(1)", "a -> g -> f -> a"),
    ] {
        let model = model(&format!("{text}\nuser = a\nother = 2"));
        let error = model.check().unwrap_err();
        assert_eq!((error.errors().len(), error.kind()), (1, DiagnosticKind::Cycle), "{error}");
        assert!(error.message().ends_with(listed), "{error}");
        assert!(model.value("user").unwrap_err().to_string().contains(listed));
        assert!(model.formula(&["user"], &[]).unwrap_err().to_string().contains(listed));
        assert_eq!(model.value("other").unwrap(), 2.0);
        assert_eq!(model.formula(&["user"], &["a"]).unwrap().eval(&[3.0]).unwrap(), 3.0);
    }
}

#[test]
fn a_remembered_error_follows_its_definition() {
    let mut model = Compiler::<f64>::new()
        .checked(true)
        .model("x = 1\nzero = 0\na = 1 / zero\nb = nope\nc = a\nd = b");
    for line in [3, 2] {
        let text = model.to_string();
        let (failed, faulty) = (model.value("c").unwrap_err(), model.value("d").unwrap_err());
        assert_eq!((failed.definition(), faulty.definition()), ("a", "b"));
        assert!(
            failed
                .to_string()
                .starts_with("`c` needs `a`, which has no value: division by zero (in `a`)")
        );
        let (failed, faulty) = (failed.eval_error().unwrap(), faulty.compile_error().unwrap());
        assert_eq!((failed.line(), faulty.line()), (Some(line), line + 1));
        assert!(text[failed.range().unwrap()].contains('/'));
        assert_eq!(&text[faulty.range()], "nope");
        _ = model.remove("x");
    }
    model.set("zero", 2.0).unwrap();
    model.set("nope", 4.0).unwrap();
    assert_eq!([model.value("c").unwrap(), model.value("d").unwrap()], [0.5, 4.0]);
}

#[test]
fn a_formula_fails_in_the_models_lines() {
    let text = "unused = 0\nv = [1, 2]\n\nb = v[i]\nf(k) = v[k]\ng(k) = k > 9 ? g(k - 9) : v[k]\nc = f(i)\nd = g(i)";
    for backend in backends() {
        let model = Compiler::<f64>::new().backend(backend).model(text);
        for (output, definition, line) in [("b", "b", 4), ("c", "f", 5), ("d", "g", 6)] {
            let formula = model.formula(&[output], &["i"]).unwrap();
            let error = formula.eval(&[5.0]).unwrap_err();
            assert_eq!(
                (error.definition(), error.line()),
                (Some(definition), Some(line)),
                "{error}"
            );
            assert!(text[error.range().unwrap()].contains('['), "{error}");
        }
        let error =
            model.formula(&["b", "1 + v[i + 2]"], &["i"]).unwrap().eval(&[0.0]).unwrap_err();
        assert_eq!((error.definition(), error.formula()), (None, Some(1)));
    }
    let error = model(text).formula(&["v", "vv + 1"], &[]).unwrap_err();
    assert_eq!((error.definition(), error.formula(), error.range()), (None, Some(1), 0..2));
}

#[test]
fn a_hosts_error_is_the_source() {
    let compiler = Compiler::<f64>::new().function("read", |_: f64| "x".parse::<f64>());
    let error = compiler.model("a = read(1)\nb = a").value("b").unwrap_err();
    assert!(error.source().unwrap().is::<std::num::ParseFloatError>());
}

#[test]
fn the_limits_apply() {
    let compiler = Compiler::<f64>::new().limits(Limits::untrusted());
    let kind =
        |text: &str| compiler.model(text).value("a").unwrap_err().eval_error().unwrap().kind();
    assert_eq!(kind("a = while (true) { 1 }"), EvalErrorKind::WorkLimit);
    assert_eq!(kind("a = f(1)\nf(x) = f(x + 1)"), EvalErrorKind::RecursionLimit);
    let large = "var t[50000] := [1]; t";
    assert_eq!(
        kind(&format!("a = sum(u) + sum(v) + sum(w)\nu = {large}\nv = {large}\nw = {large}")),
        EvalErrorKind::MemoryLimit
    );

    let deep = compiler.model(&format!("a = {}1{}\nb = 1", "(".repeat(100), ")".repeat(100)));
    assert_eq!(deep.check().unwrap_err().kind(), DiagnosticKind::NestingLimit);
    assert_eq!(deep.value("b").unwrap(), 1.0);

    let long: String = (0..3000).map(|n| format!("a{n} = 1\n")).collect();
    let mut model = compiler.model(&long);
    assert_eq!(model.check().unwrap_err().kind(), DiagnosticKind::SourceLimit);
    assert!(model.value("a1").is_err() && model.define("b = 1").is_err());
    assert_eq!(model.to_string(), long);

    let mut model = compiler.model("");
    let refusal = (0..3000).find_map(|n| model.define(&format!("a{n} = 1")).err()).unwrap();
    assert_eq!(refusal.kind(), DiagnosticKind::SourceLimit);
    assert!((16_370..=16_384).contains(&model.to_string().len()));
}

#[test]
fn an_error_in_a_defined_function_names_it() {
    const BODY: &str = "var v[2] := {1, 2};\n100 + 200 + v[n]";
    let recursive = format!("n > 9 ? pick(n - 9) : ~{{ {BODY} }}");
    for backend in backends().into_iter().chain([Backend::Auto]) {
        for body in [BODY, &recursive] {
            let compiler =
                Compiler::<f64>::new().backend(backend).define("pick", &["n"], body).unwrap();
            let compiler = compiler.define("outer", &["n"], "2 pick(n)").unwrap();
            let formula = compiler.compile("outer(x)", &["x"]).unwrap();
            let error = formula.eval(&[5.0]).unwrap_err();
            assert_eq!((error.definition(), error.line()), (Some("pick"), Some(2)));
            assert!(body[error.range().unwrap()].ends_with("[n]"), "{error}");
            assert!(error.to_string().contains("(in `pick`)"));
        }
    }
    let compiler =
        Compiler::<f64>::new().define_ahead("scaled", &["x"], "1 + 2 + gain * x").unwrap();
    for error in
        [compiler.compile("scaled(1)", &[]), compiler.compile_all(&["1", "scaled(1)"], &[])]
    {
        let error = error.unwrap_err();
        assert_eq!(
            (error.definition(), error.range(), error.formula()),
            (Some("scaled"), 8..12, None)
        );
    }
}
