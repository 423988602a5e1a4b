//! Names that match only as spelt, and tables that grow between compilations.

use exprforge::{Compiler, DiagnosticKind, Symbols};

#[test]
fn case_sensitive_names_match_only_as_spelt() {
    let mut symbols = Symbols::new();
    symbols.add_constant("Gain", 2.0).unwrap();
    let loose = Compiler::<f64>::new().symbols(&symbols).define("f", &["x"], "x^2").unwrap();
    let strict = loose.clone().case_sensitive(true);
    for source in ["X", "gain", "F(x)", "var t := 1; T"] {
        assert!(loose.compile(source, &["x"]).is_ok(), "{source}");
        assert_eq!(strict.compile(source, &["x"]).unwrap_err().kind(), DiagnosticKind::UnknownName);
    }
    assert_eq!(
        strict.compile("ABS(-Gain) + f_d1(x)", &["x", "F_D1"]).unwrap().eval(&[3.0, 0.0]).unwrap(),
        8.0
    );
    assert!(strict.discover("Gain gain").unwrap().inputs().eq(["gain"]));
}

#[test]
fn formulas_keep_the_table_as_it_was() {
    let (mut symbols, mut formulas) = (Symbols::new(), Vec::new());
    symbols.add_constant("k", 0.0).unwrap();
    for n in 0..300 {
        symbols.add(&format!("x{n}"), f64::from(n)).unwrap();
        symbols.set("k", f64::from(n)).unwrap();
        let compiler = Compiler::<f64>::new().symbols(&symbols);
        assert!(compiler.compile(&format!("x{}", n + 1), &[]).is_err());
        formulas.push(compiler.compile(&format!("k + x{n} + X{}", n / 2), &[]).unwrap());
    }
    assert!(symbols.add("x7", 0.0).is_err());
    assert!(symbols.iter().skip(1).map(|it| it.0.to_owned()).eq((0..300).map(|n| format!("x{n}"))));
    for (n, formula) in (0..).zip(&formulas) {
        assert_eq!(formula.eval_in(&mut symbols).unwrap(), f64::from(2 * n + n / 2));
        assert_eq!(
            formula.derivative(&format!("x{n}")).unwrap().eval_in(&mut symbols).unwrap(),
            if n == 0 { 2.0 } else { 1.0 }
        );
    }
}
