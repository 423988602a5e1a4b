//! What errors and warnings say, and where they point.

use exprforge::{Compiler, DiagnosticKind, Dialect, EvalErrorKind};

use crate::common::{NAMES, compilers};

#[test]
fn each_mistake_is_one_error_at_its_place() {
    use DiagnosticKind::*;
    for (source, kind, marked, words) in [
        ("2 * (x + 1", Bracket, "(", "never closed"),
        ("(x + 1]", Bracket, "]", "does not match"),
        ("x + 1)", Bracket, ")", "closes nothing"),
        ("x * ", Syntax, "*", "no operand"),
        ("1.2.3 + x", Number, "1.2.3", "not a number"),
        ("1e999", Number, "1e999", "too large"),
        ("x € 2", Lexical, "€", "U+20AC"),
        ("x + 'ab", Lexical, "'", "never closed"),
        ("1,5+2", Syntax, ",", "decimal separator"),
        ("sqtr(x)", UnknownName, "sqtr", "did you mean `sqrt`"),
        ("var speed := 1; sped", UnknownName, "sped", "did you mean `speed`"),
        ("hypot(x)", Arity, "hypot(x)", "takes 2 arguments"),
        ("if(x, 1)", Arity, "if(x, 1)", "takes 3 arguments"),
        ("sin('a')", Type, "'a'", "expected a number"),
        ("sort(x)", Type, "x", "expected a vector"),
        ("1 + (x ? 'a' : 2)", Type, "(x ? 'a' : 2)", "one branch"),
        ("var v[2]; v[2]", OutOfRange, "[2]", "from 0 to 1"),
        ("var x", InvalidName, "x", "already defined"),
        ("pi := 3", ReadOnly, "pi", "constant"),
        ("break", Syntax, "break", "outside"),
        ("if (x) { y := 1 } z := 2", Syntax, "z", "`;` is missing"),
        ("int(x)", OtherDialect, "int", "FParser has it"),
        ("1 << 2", OtherDialect, "<<", "TinyExpr has it"),
        ("and(1, 1)", Syntax, "and", "TinyExpr"),
        ("=1", Syntax, "=", "TinyExpr"),
        ("sin x", Syntax, "sin", "TinyExpr"),
        ("round(x, 1)", Arity, "round(x, 1)", "`roundn`"),
        ("count()", Arity, "count()", "no form with 0 arguments"),
        ("var v[2]; v['a']", Type, "'a'", "expected a number"),
    ] {
        let error = exprforge::compile(source, &NAMES).unwrap_err();
        assert_eq!(
            (error.errors().len(), error.kind(), &source[error.range()]),
            (1, kind, marked),
            "{error}"
        );
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn other_dialects_say_who_has_what_they_lack() {
    for (dialect, source, words) in [
        (Dialect::FParser, "clamp(0, x, 1)", "ExprTk and TinyExpr have it"),
        (Dialect::FParser, "x := 1", "ExprTk has it"),
        (Dialect::FParser, "x && y", "ExprTk has it"),
        (Dialect::FParser, "SIN(x)", "did you mean `sin`"),
        (Dialect::TinyExpr, "x and y", "ExprTk has it"),
        (Dialect::TinyExpr, "LOG(x)", "`LN`"),
        (Dialect::TinyExpr, "2x", "no implicit multiplication"),
        (Dialect::TinyExpr, "1,5+2", "decimal separator"),
    ] {
        let error = Compiler::<f64>::new().dialect(dialect).compile(source, &NAMES).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn independent_mistakes_are_reported_together() {
    let source = "var a := q + sin(1, 2);\nx + (2 3;) ) ;\nvar s := 'a'; s * a; a + r";
    let error = exprforge::compile(source, &NAMES).unwrap_err();
    let marked: Vec<_> =
        error.errors().iter().map(|error| (error.line(), &source[error.range()])).collect();
    assert_eq!(marked, [(1, "q"), (1, "sin(1, 2)"), (2, "3"), (2, ")"), (3, "r")]);
}

#[test]
fn the_caret_stays_under_pasted_text() {
    let error =
        exprforge::compile("\u{FEFF}x +\r\n\ty × '日本'[] −\u{200B} oops", &NAMES).unwrap_err();
    assert_eq!((error.line(), error.column()), (2, 16));
    assert_eq!(
        error.to_string(),
        "unknown name `oops`\n --> line 2, column 16\n2 |  y × '日本'[] − oops\n  |                 ^^^^"
    );
}

#[test]
fn a_message_cannot_steer_a_terminal_or_flood_it() {
    let compile = exprforge::compile(
        &format!("{}'\x1b[2J\u{202E}' + 1 {}", "x + ".repeat(1000), "+ x ".repeat(1000)),
        &NAMES,
    )
    .unwrap_err();
    let eval = exprforge::compile("assert(0, '\\0x1B[2J')", &[]).unwrap().eval(&[]).unwrap_err();
    for text in [compile.to_string(), eval.to_string()] {
        assert!(!text.contains(['\x1b', '\u{202E}']) && text.len() < 600, "{text}");
    }
}

#[test]
fn a_missing_semicolon_warns_and_keeps_the_value() {
    for (source, value, warnings) in [
        ("x + 1\ny * 2", -3.0, 1),
        ("if (x) { 2 } z", 6.0, 1),
        ("if (x) { 2 } (z)", 3.0, 1),
        ("if (x) { 2 } if (y) { 4 }", 4.0, 0),
        ("2x +\n1", 4.0, 0),
    ] {
        let f = exprforge::compile(source, &NAMES).unwrap();
        assert_eq!(
            (f.eval(&[1.5, -2.25, 3.0, 0.5]).unwrap(), f.warnings().len()),
            (value, warnings),
            "{source}"
        );
        assert!(
            f.warnings().iter().all(|warning| warning.kind() == DiagnosticKind::MissingSemicolon
                && warning.help().unwrap().contains(';'))
        );
    }
}

#[test]
fn a_failed_evaluation_points_at_its_cause() {
    for compiler in compilers() {
        let f = compiler.compile("var v[3];\nx := 7; 1 + v[y]", &["x", "y"]).unwrap();
        let mut inputs = [0.0, 3.5];
        let error = f.eval_mut(&mut inputs).unwrap_err();
        assert_eq!(
            error.to_string(),
            "index 3.5 is out of range for a vector of size 3\n --> line 2, column 13\n2 | x := 7; 1 + v[y]\n  |             ^^^^"
        );
        assert_eq!((inputs[0], f.eval(&[0.0, 2.0]).unwrap()), (7.0, 1.0));
        for inputs in [&[][..], &[1.0], &[1.0; 3]] {
            assert_eq!(
                compiler.compile("x + y", &["x", "y"]).unwrap().eval(inputs).unwrap_err().kind(),
                EvalErrorKind::InputCount
            );
        }
    }
}

#[test]
fn formula_files_decode_or_name_their_encoding() {
    use expr_core::encoding::decode;
    let text = "2π × x\r\n";
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{text}").encode_utf16().flat_map(order).collect::<Vec<_>>()
    };
    for bytes in [
        text.into(),
        format!("\u{FEFF}{text}").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        assert_eq!(decode(&bytes).as_deref(), Ok(text));
    }
    assert!(decode(b"2 \xD7 x").unwrap_err().contains("Windows-1252"));
    assert!(decode(&utf16(u16::to_le_bytes)[2..]).unwrap_err().contains("UTF-16"));
}
