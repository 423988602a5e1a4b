//! The compiler's settings.

use exprforge::{Compiler, DiagnosticKind, Dialect, EvalErrorKind, Feature};

use crate::common::{close, compilers};

fn value(compiler: &Compiler, source: &str) -> f64 {
    compiler.compile(source, &["x"]).unwrap().eval(&[2.0]).unwrap()
}

#[test]
fn features_switch_off_singly_and_by_class() {
    let rows = [
        (Feature::Functions, "abs", "2 * ABS(x - 3)"),
        (Feature::Functions, "nequal", "not_equal(x, 1)"),
        (Feature::Functions, "$f01", "$f01(x, 1, 2)"),
        (Feature::ControlStructures, "if", "if (x, 1, 2)"),
        (Feature::ControlStructures, "?:", "x ? 1 : 2"),
        (Feature::ControlStructures, "switch", "switch { default: 1 }"),
        (Feature::ControlStructures, "[*]", "[*] { case x: 1 }"),
        (Feature::ControlStructures, "return", "return [1]"),
        (Feature::Loops, "for", "for (var i := 0; i < 2; i += 1) { i }"),
        (Feature::Loops, "break", "while (x) { break }"),
        (Feature::Loops, "repeat", "repeat x until (x)"),
        (Feature::Logic, "and", "x and 1"),
        (Feature::Logic, "not", "not(x)"),
        (Feature::Logic, "&", "x && 1"),
        (Feature::Arithmetic, "+", "1 + x"),
        (Feature::Arithmetic, "^", "x ** 2"),
        (Feature::Arithmetic, "^", "x²"),
        (Feature::Arithmetic, "*", "2x"),
        (Feature::Comparisons, "==", "x = 1"),
        (Feature::Comparisons, "like", "'a' like 'b'"),
        (Feature::Assignments, "+=", "x += 1"),
        (Feature::Assignments, "<=>", "var y; swap(x, y)"),
        (Feature::Assignments, "sort", "var v[2]; sort(v)"),
    ];
    let classes = [
        (Feature::Comments, "x # note"),
        (Feature::Comments, "x /* note */"),
        (Feature::Strings, "'a' == 'b'"),
        (Feature::ImplicitMultiplication, "2x"),
    ];
    let rows =
        rows.into_iter().flat_map(|(class, name, source)| [(class, source), (name.into(), source)]);
    for (feature, source) in rows.chain(classes) {
        let off = Compiler::<f64>::new().disable(feature.clone());
        let error = off.compile(source, &["x"]).unwrap_err();
        assert!(
            error.kind() == DiagnosticKind::Disabled && error.message().contains("disabled"),
            "{feature:?}: {error}"
        );
        assert!(
            off.compile("x", &["x"]).is_ok() && off.enable(feature).compile(source, &["x"]).is_ok(),
            "{source}"
        );
    }
    let only_sin = Compiler::<f64>::new().disable(Feature::Functions).enable("sin");
    assert!(only_sin.compile("sin(pi)", &[]).is_ok() && only_sin.compile("cos(1)", &[]).is_err());
    assert_eq!(
        Compiler::<f64>::new().disable("sine").compile("1", &[]).unwrap_err().kind(),
        DiagnosticKind::Settings
    );
}

#[test]
fn degrees() {
    for compiler in compilers() {
        let compiler = compiler.degrees(true);
        assert!(close(
            value(&compiler, "sin(15x) + atan2(x, x) + cot(45) + sinh(1)"),
            46.5 + 1f64.sinh()
        ));
        assert!(close(
            value(&compiler.dialect(Dialect::FParser), "sinh(x) + acosh(x)"),
            2f64.to_radians().sinh() + 2f64.acosh().to_degrees()
        ));
    }
}

#[test]
fn checked_arithmetic_names_each_failure() {
    use EvalErrorKind::*;
    for compiler in compilers() {
        for (source, kind) in [
            ("1 / (x - 2)", DivisionByZero),
            ("x %= 0", DivisionByZero),
            ("(x - 2)^-1", DivisionByZero),
            ("var v[20] := [-5:1]; sum(1 / v)", DivisionByZero),
            ("sqrt(-x)", SqrtDomain),
            ("log(x - 2)", LogDomain),
            ("log1p(-1)", LogDomain),
            ("acos(x)", TrigDomain),
            ("atanh(1)", TrigDomain),
            ("(-x)^0.5", PowerDomain),
            ("root(-x, 2)", PowerDomain),
        ] {
            assert!(compiler.compile(source, &["x"]).unwrap().eval(&[2.0]).is_ok());
            assert_eq!(
                compiler
                    .clone()
                    .checked(true)
                    .compile(source, &["x"])
                    .unwrap()
                    .eval(&[2.0])
                    .unwrap_err()
                    .kind(),
                kind,
                "{source}"
            );
        }
        assert_eq!(
            value(
                &compiler.clone().checked(true),
                "(x > 2 ? 1 / 0 : (-x)^3) + root(-8, 3) + sinc(0)"
            ),
            -9.0
        );
        for (source, kind) in [
            ("1/0", DivisionByZero),
            ("sqrt(-x)", SqrtDomain),
            ("log10(-x)", LogDomain),
            ("asin(x)", TrigDomain),
        ] {
            assert_eq!(
                compiler
                    .clone()
                    .dialect(Dialect::FParser)
                    .compile(source, &["x"])
                    .unwrap()
                    .eval(&[2.0])
                    .unwrap_err()
                    .kind(),
                kind
            );
        }
    }
}

#[test]
fn rewrites_are_opt_in() {
    let names = ["x", "y", "z", "w"];
    for (source, rewritten) in [
        ("(x / y) / z", "x / (y * z)"),
        ("(x / y) / (z / w)", "x * w / (y * z)"),
        ("(3 * x) - (y * 3)", "3 * (x - y)"),
        ("(2 / x) / (3 / y)", "2 * y / (x * 3)"),
        ("(2 * x) * (3 * y)", "6 * (x * y)"),
    ] {
        let [plain, changed] =
            [false, true].map(|on| Compiler::new().rewrites(on).compile(source, &names).unwrap());
        assert_eq!(changed.listing(), rewritten);
        assert!(
            plain.listing() != rewritten
                && close(
                    plain.eval(&[2.0, 3.0, 5.0, 7.0]).unwrap(),
                    changed.eval(&[2.0, 3.0, 5.0, 7.0]).unwrap()
                )
        );
    }
}

#[test]
fn power_from_right() {
    for (compiler, dialect) in compilers()
        .into_iter()
        .flat_map(|compiler| [(compiler.clone(), Dialect::FParser), (compiler, Dialect::TinyExpr)])
    {
        for (on, want) in [(false, [4.0, 64.0, 0.25]), (true, [-4.0, 512.0, 0.5])] {
            let compiler = compiler.clone().dialect(dialect).power_from_right(on);
            assert_eq!(["-x^2", "x^3^2", "x^-1^2"].map(|source| value(&compiler, source)), want);
        }
    }
}

#[test]
fn separators() {
    for compiler in compilers() {
        assert_eq!(
            value(
                &compiler.clone().dialect(Dialect::TinyExpr).separators(',', ';'),
                "POW(2,5; x) + ,5 + 1,5e1"
            ),
            21.75
        );
        assert_eq!(
            value(&compiler.clone().dialect(Dialect::FParser).separators('.', ';'), "max(1.5; x)"),
            2.0
        );
        assert_eq!(
            value(&compiler.separators(',', '\\'), "var v[2] := {0,5 \\ 1}; max(v[0] \\ 0,25)"),
            0.5
        );
    }
    let german = Compiler::<f64>::new().dialect(Dialect::TinyExpr).separators(',', ';');
    assert!(["1.5", "max(1, 2)"].iter().all(|source| {
        german.compile(source, &[]).unwrap_err().help().unwrap().contains("separator is set")
    }));
    for (dialect, decimal, list) in [
        (Dialect::TinyExpr, ',', ','),
        (Dialect::FParser, ';', ','),
        (Dialect::TinyExpr, '.', '+'),
        (Dialect::ExprTk, ',', ';'),
    ] {
        assert_eq!(
            Compiler::<f64>::new()
                .dialect(dialect)
                .separators(decimal, list)
                .compile("1", &[])
                .unwrap_err()
                .kind(),
            DiagnosticKind::Settings
        );
    }
}

#[test]
fn a_seed_repeats_the_random_numbers_in_every_engine() {
    let draw = |compiler: Compiler| {
        let f = compiler.dialect(Dialect::TinyExpr).compile("RAND() - 0 * RAND", &[]).unwrap();
        [(); 50].map(|()| f.eval(&[]).unwrap())
    };
    let first = draw(Compiler::new().seed(7));
    assert!(first.iter().all(|number| (0.0..1.0).contains(number)) && first[0] != first[1]);
    assert!(compilers().into_iter().all(|compiler| draw(compiler.seed(7)) == first));
    assert!(
        draw(Compiler::new().seed(8)) != first && draw(Compiler::new()) != draw(Compiler::new())
    );
}
