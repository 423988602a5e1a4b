//! Symbol tables, and what is lent to an evaluation.

use exprforge::{
    Compiler, DiagnosticKind, Dialect, EvalErrorKind, Input, SymbolErrorKind, SymbolKind, Symbols,
    Value,
};

use crate::common::compilers;

#[test]
fn a_formula_follows_its_variables() {
    for compiler in compilers() {
        let mut symbols = Symbols::new();
        let (x, y) = (symbols.add("x", 1.0).unwrap(), symbols.add("y", 2.0).unwrap());
        let f = compiler.symbols(&symbols).compile("x * y + 3", &[]).unwrap();
        assert_eq!(f.eval_in(&mut symbols).unwrap(), 5.0);
        symbols.set(x, 4.0).unwrap();
        symbols.set("y", -9.0).unwrap();
        assert_eq!((f.eval_in(&mut symbols).unwrap(), symbols.scalar(y)), (-33.0, Some(-9.0)));
    }
}

#[test]
fn the_first_table_with_a_name_wins() {
    for compiler in compilers() {
        let (mut first, mut second) = (Symbols::new(), Symbols::new());
        first.add("x", 100.0).unwrap();
        second.add("x", 700.0).unwrap();
        second.add("y", 5.0).unwrap();
        let compiler = compiler.symbols(&first).symbols(&second);
        let f = compiler.compile("y += 1; x += y", &[]).unwrap();
        assert_eq!(
            f.evaluation().symbols_mut(&mut second).symbols_mut(&mut first).eval().unwrap(),
            106.0
        );
        assert_eq!(
            [first.scalar("x"), second.scalar("x"), second.scalar("y")],
            [106.0, 700.0, 6.0].map(Some)
        );
        assert_eq!(compiler.compile("x", &["x"]).unwrap().eval(&[1.0]).unwrap(), 1.0);
    }
}

#[test]
fn one_formula_sees_what_another_assigned() {
    for compiler in compilers() {
        let mut symbols = Symbols::new();
        symbols.add("name", "ab").unwrap();
        symbols.add("v", [1.0, 2.0]).unwrap();
        symbols.add("n", 0.0).unwrap();
        let compiler = compiler.symbols(&symbols);
        compiler
            .compile("n := 3; v *= n; name += 'c'", &[])
            .unwrap()
            .eval_in(&mut symbols)
            .unwrap();
        assert_eq!(
            compiler.compile("n + sum(v) + name[]", &[]).unwrap().eval_in(&mut symbols).unwrap(),
            15.0
        );
        assert_eq!(
            (symbols.string("name"), symbols.vector("v")),
            (Some("abc"), Some(&[3.0, 6.0][..]))
        );
    }
}

#[test]
fn what_is_lent_shared_never_changes() {
    for compiler in compilers() {
        let mut symbols = Symbols::new();
        symbols.add("v", [1.0, 2.0]).unwrap();
        symbols.add("s", "a").unwrap();
        symbols.add("n", 1.0).unwrap();
        let f = compiler
            .symbols(&symbols)
            .compile("n += 1; v[0] := 10; s += 'b'; n + sum(v) + s[]", &[])
            .unwrap();
        for _ in 0..2 {
            assert_eq!(f.evaluation().symbols(&symbols).eval().unwrap(), 16.0);
        }
    }
}

#[test]
fn borrowed_vectors_change_length() {
    for compiler in compilers() {
        let mut symbols = Symbols::new();
        let input = symbols.add_read_only("input0.raw", Vec::new()).unwrap();
        symbols.add("out", Vec::new()).unwrap();
        let source = "var twice[input0.raw[]] := 2 * input0.raw; for (var i := 0; i < out[]; i += 1) { out[i] := twice[i] }; sum(twice)";
        let f = compiler.symbols(&symbols).compile(source, &[]).unwrap();
        for len in [3, 0, 1000, 9] {
            let (data, mut out) = (vec![1.5; len], vec![0.0; len]);
            assert_eq!(
                f.evaluation().vector(input, &data).vector_mut("out", &mut out).eval().unwrap(),
                3.0 * len as f64
            );
            assert_eq!(out, vec![3.0; len]);
        }
        let error = f
            .evaluation()
            .vector(input, &[1.0])
            .vector_mut("out", &mut [0.0; 2])
            .eval()
            .unwrap_err();
        assert_eq!(error.kind(), EvalErrorKind::IndexOutOfRange);
    }
}

#[test]
fn borrowed_strings_are_read_and_written() {
    for compiler in compilers() {
        let mut symbols = Symbols::new();
        symbols.add("note", "").unwrap();
        symbols.add("word", "").unwrap();
        let f = compiler.symbols(&symbols).compile("note += word[0:1]", &[]).unwrap();
        let mut log = String::from("ü:");
        let results =
            f.evaluation().string("word", "été").string_mut("note", &mut log).results().unwrap();
        assert_eq!((results, log.as_str()), (vec![Value::from("ü:ét")], "ü:ét"));
    }
}

#[test]
fn constants_are_compiled_in() {
    let mut symbols = Symbols::new();
    symbols.add_constant("pi", 3.0).unwrap();
    symbols.add_constant("unit", "m").unwrap();
    let compile = |symbols: &Symbols| {
        Compiler::new()
            .symbols(symbols)
            .compile("var v[pi]; x * pi + (unit == 'm') + v[]", &["x"])
            .unwrap()
    };
    let before = compile(&symbols);
    symbols.set("pi", 4.0).unwrap();
    assert_eq!(
        (before.eval(&[2.0]).unwrap(), compile(&symbols).eval(&[2.0]).unwrap()),
        (10.0, 13.0)
    );
}

#[test]
fn read_only_symbols_cannot_be_assigned() {
    let mut symbols = Symbols::new();
    symbols.add_read_only("x", 1.0).unwrap();
    symbols.add_read_only("v", [1.0]).unwrap();
    symbols.add_read_only("s", "a").unwrap();
    symbols.add_constant("c", 1.0).unwrap();
    let compiler = Compiler::new().symbols(&symbols);
    for source in [
        "x := 1",
        "v += 1",
        "v[0] := 1",
        "sort(v)",
        "s += 'a'",
        "s[0:0] := 'b'",
        "c := 2",
        "var y; y <=> x",
    ] {
        assert_eq!(
            compiler.compile(source, &[]).unwrap_err().kind(),
            DiagnosticKind::ReadOnly,
            "{source}"
        );
    }
}

#[test]
fn a_bad_name_is_an_error_that_names_the_clash() {
    let mut symbols = Symbols::new();
    symbols.add("rate", 1.0).unwrap();
    for (name, kind, words) in [
        ("2x", SymbolErrorKind::InvalidName, "`2x` is not a valid name"),
        ("", SymbolErrorKind::InvalidName, "not a valid name"),
        ("a..b", SymbolErrorKind::InvalidName, "not a valid name"),
        ("SIN", SymbolErrorKind::Reserved, "built-in function"),
        ("while", SymbolErrorKind::Reserved, "keyword"),
        ("rate", SymbolErrorKind::Duplicate, "already defined, as a scalar"),
    ] {
        let error = symbols.add(name, 0.0).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
        assert!(
            exprforge::compile("1", &["rate", name])
                .is_err_and(|error| error.kind() == DiagnosticKind::InvalidName)
        );
    }
    assert!(["Rate", "count", "θ", "_1"].iter().all(|name| symbols.add(name, 0.0).is_ok()));
    assert!(Symbols::for_dialect(Dialect::TinyExpr).add("root", 1.0).is_ok());
    assert_eq!(symbols.set("rate", "text").unwrap_err().kind(), SymbolErrorKind::WrongType);
    assert_eq!(symbols.set("absent", 1.0).unwrap_err().kind(), SymbolErrorKind::Unknown);
}

#[test]
fn a_handle_fits_only_its_table_and_clones() {
    let (mut first, mut second) = (Symbols::new(), Symbols::new());
    let x = first.add("x", 1.0).unwrap();
    second.add("x", 2.0).unwrap();
    assert_eq!((second.scalar(x), first.clone().scalar(x)), (None, Some(1.0)));
    let f = Compiler::new().symbols(&first).compile("x", &[]).unwrap();
    for error in [
        f.eval_in(&mut second),
        f.eval(&[]),
        f.evaluation().symbols(&first).vector("x", &[]).eval(),
        f.evaluation().symbols(&first).vector("typo", &[]).eval(),
    ] {
        assert_eq!(error.unwrap_err().kind(), EvalErrorKind::Symbol);
    }
}

#[test]
fn names_match_exactly_before_they_ignore_case() {
    let many: Vec<String> = (0..40)
        .map(|number| format!("in{number}"))
        .chain(["Ab", "aB", "Gain"].map(String::from))
        .collect();
    for names in [vec!["Ab", "aB", "Gain"], many.iter().map(String::as_str).collect()] {
        let values: Vec<f64> = (0..names.len()).rev().map(|value| value as f64).collect();
        assert_eq!(
            exprforge::compile("Ab * 10 + aB + GAIN", &names).unwrap().eval(&values).unwrap(),
            21.0
        );
        assert!(exprforge::compile("ab", &names).unwrap_err().message().contains("could be"));
    }
}

#[test]
fn inputs_are_discovered_in_order() {
    for compiler in compilers() {
        let compiler = compiler.constant("c", 10.0);
        let f = compiler.discover("var k := 2f; a(1 - e^2) + k + c + count + pi * 0").unwrap();
        assert_eq!(f.inputs().collect::<Vec<_>>(), ["f", "a", "e", "count"]);
        assert_eq!(f.eval(&[1.0, 2.0, 3.0, 4.0]).unwrap(), 0.0);
        assert_eq!(compiler.discover("sinn(x)").unwrap_err().help(), Some("did you mean `sin`?"));
        let product = compiler.discover("price(1 + tax)").unwrap_err();
        assert_eq!(product.help(), Some("if `price` is a number, write `*` after it"));
        assert_eq!(compiler.compile("price(1 + tax)", &["tax"]).unwrap_err().help(), None);
    }
}

#[test]
fn a_callback_resolves_names_by_their_use() {
    for compiler in compilers() {
        let (mut symbols, mut asked) = (Symbols::new(), Vec::new());
        let f = compiler.resolve(
            "gain * v[1] + (tag like 'a*') + half(8) + e",
            &mut symbols,
            |name, kind, symbols| {
                asked.push(name.to_owned());
                match kind {
                    SymbolKind::Scalar if name != "e" => drop(symbols.add(name, 3.0)),
                    SymbolKind::Vector => drop(symbols.add(name, [0.0, 2.0])),
                    SymbolKind::String => drop(symbols.add(name, "abc")),
                    SymbolKind::Function => drop(symbols.add_function(name, |x| x / 2.0)),
                    _ => {}
                }
            },
        );
        assert_eq!(f.unwrap().eval_in(&mut symbols).unwrap(), 11.0 + std::f64::consts::E);
        assert_eq!(asked, ["gain", "v", "tag", "half", "e"]);
    }
}

#[test]
fn a_batch_carries_a_tables_state_from_row_to_row() {
    for compiler in compilers() {
        let mut symbols = Symbols::new();
        symbols.add("total", 0.0).unwrap();
        let f = compiler.symbols(&symbols).compile("total += x", &["x"]).unwrap();
        let mut out = [0.0; 3];
        f.evaluation()
            .symbols_mut(&mut symbols)
            .eval_batch(&[Input::Column(&[1.0, 2.0, 3.0])], &mut out)
            .unwrap();
        assert_eq!((out, symbols.scalar("total")), ([1.0, 3.0, 6.0], Some(6.0)));
    }
}

#[test]
fn results_have_their_types() {
    for compiler in compilers() {
        let f = compiler.compile("var v[2] := {1, 2}; if (x < 0) return [x + 1, 'low', 2v]; else if (x == 0) return []; x > 5 ? 'high' : x", &["x"]).unwrap();
        let results = |x: f64| f.evaluation().inputs(&[x]).results().unwrap();
        assert_eq!(results(-3.0), [Value::from(-2.0), Value::from("low"), Value::from([2.0, 4.0])]);
        assert_eq!(
            [results(0.0), results(1.0), results(9.0)],
            [vec![], vec![Value::from(1.0)], vec![Value::from("high")]]
        );
        assert!(f.eval(&[-3.0]).unwrap().is_nan() && f.eval(&[9.0]).unwrap().is_nan());
        assert_eq!(
            compiler
                .compile("var v[2] := [3]; v + 1", &[])
                .unwrap()
                .evaluation()
                .results()
                .unwrap(),
            [Value::from([4.0, 4.0])]
        );
    }
}

#[test]
fn backticks_let_an_input_have_any_name() {
    let names = ["max", "in", "2020"];
    let f = exprforge::compile("`max` + MAX(`in`, 1) + max(`2020`^2, 2)", &names).unwrap();
    assert_eq!(f.eval(&[1.0, 10.0, 20.0]).unwrap(), 411.0);
    let slopes = f.derivative("2020").unwrap().to_string();
    assert_eq!(exprforge::compile(&slopes, &["2020"]).unwrap().eval(&[20.0]).unwrap(), 40.0);
    assert!(exprforge::compile("max(1, 2) // `max`", &["max"]).is_err());
}
