//! What a formula tells about itself.

use exprforge::{Compiler, SymbolKind, Symbols};

#[test]
fn dependencies_and_assignments() {
    let mut symbols = Symbols::new();
    symbols.add("v", [0.0]).unwrap();
    symbols.add("s", "").unwrap();
    symbols.add("hidden", 0.0).unwrap();
    symbols.add("unused", 0.0).unwrap();
    let compiler = Compiler::new()
        .symbols(&symbols)
        .constant("c", 1.0)
        .define("f", &["a"], "hidden += cos(a)")
        .unwrap();
    let f = compiler
        .compile("var k := 1; if (X > f(c), v[0] := abs(pi + k), s := 'text')", &["x", "y"])
        .unwrap();
    let used = f.dependencies();
    let described: Vec<_> = used
        .iter()
        .map(|name| (name.name(), name.kind(), name.is_assigned(), name.is_builtin()))
        .collect();
    use SymbolKind::*;
    let of_host = [
        ("x", Scalar, false),
        ("f", Function, false),
        ("c", Constant, false),
        ("v", Vector, true),
        ("s", String, true),
        ("hidden", Scalar, true),
    ];
    let built_in = [("abs", Function), ("pi", Constant), ("cos", Function)]
        .map(|(name, kind)| (name, kind, false, true));
    assert_eq!(
        described,
        of_host
            .map(|(name, kind, assigned)| (name, kind, assigned, false))
            .into_iter()
            .chain(built_in)
            .collect::<Vec<_>>()
    );
}

#[test]
fn the_listing_shows_what_the_optimiser_did() {
    for (source, listing) in [
        ("5 + x * y - 25 * 4 / 8", "5 + x * y - 12.5"),
        ("var a := 2; var b := a + x; a + b; b := a + 3b; a - b", "2 - (2 + 3 * (2 + x))"),
        (
            "if (1 < 2) { x := sin(y) } else { y := 0 }; var v[9]; 2v; x",
            "var t1_v[9];\nx := sin(y);\nt1_v := 0;\nx",
        ),
        ("(x + y) * (x + y) + 0 * x", "var t1 := x + y;\nt1 * t1 + 0 * x"),
    ] {
        assert_eq!(exprforge::compile(source, &["x", "y"]).unwrap().listing(), listing);
    }
}

#[test]
fn printing_spells_out_what_was_implied() {
    let f =
        exprforge::compile("IF(x > = 1){2x²}ELSE{ 3×π−1.5f } // note\n;y", &["x", "y"]).unwrap();
    assert_eq!(f.to_string(), "if (x >= 1) { 2 * x^2 } else { 3 * π - 1.5f }\n; y");
}

#[test]
fn white_space_changes_no_program() {
    let compiler = Compiler::<f64>::new().checked(true);
    let listing = |source: &str| compiler.compile(source, &["y", "z"]).unwrap().listing();
    let source = "y^y--3z y-y^y--3z";
    for blanks in [10, 100, 10_000] {
        assert_eq!(listing(source), listing(&(" ".repeat(blanks) + source)));
    }
}
