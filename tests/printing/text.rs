//! `Display` and `grouped`.

use exprforge::{Backend, Compiler, Dialect, Formula};

use crate::common::generate::{Dice, program};
use crate::common::{DIALECTS, NAMES, VALUES, assert_none, same};

#[test]
fn the_layout_is_the_same_whatever_was_typed() {
    for (source, want) in [
        ("2x-  -y^-2", "2 * x - -y^-2"),
        ("x²y⁻¹ + 0xFF+1.5f", "x^2 * y^-1 + 0xFF + 1.5f"),
        ("if(x)-1;else+2;==3", "if (x) -1; else +2; == 3"),
        ("var v[3]:={1,2};v[0]v[]", "var v[3] := { 1, 2 }; v[0] * v[]"),
        (
            "for(var i:=0;i<3;i+=1){\nx+=i # add\n}",
            "for (var i := 0; i < 3; i += 1) {\n    x += i\n}",
        ),
        ("sum(k x for k in 1..=3)√y", "sum(k * x for k in 1 ..= 3) * √y"),
        ("x\ny", "x * y"),
        ("x**2 <> y", "x**2 <> y"),
    ] {
        let formula = exprforge::compile(source, &NAMES).unwrap();
        assert_eq!(formula.to_string(), want);
    }
    let sheet = Compiler::<f64>::new().dialect(Dialect::TinyExpr);
    assert_eq!(sheet.compile("=SIN-x+0xF", &NAMES).unwrap().to_string(), "= SIN -x + 0xF");
}

#[test]
fn a_system_is_a_return() {
    let system = Compiler::<f64>::new().compile_all(&["2x # a", "var a", "var a := y; a"], &NAMES);
    assert_eq!(system.unwrap().to_string(), "return [2 * x, ~{var a}, ~{var a := y; a}]");
}

#[test]
fn a_models_formula_is_grouped_as_it_displays() {
    let model = Compiler::<f64>::new().model("a = 2 b + x^2\nb = sin(x)");
    assert_eq!(model.formula(&["a"], &["x"]).unwrap().grouped(), "(2 * sin(x)) + (x^2)");
}

#[test]
fn random_programs_keep_their_value() {
    let value = |formula: &Formula| formula.eval(&VALUES).unwrap_or(-12345.0);
    let mut failures = Vec::new();
    for (seed, dialect) in (0..300).zip(DIALECTS.into_iter().cycle()) {
        let source = program(&mut Dice::new(23 << 32 | seed), dialect.name());
        let compiler = Compiler::new().backend(Backend::Interpreter).dialect(dialect);
        let formula = compiler.compile(&source, &NAMES).unwrap();
        for text in [formula.to_string(), formula.grouped()] {
            let again = compiler.compile(&text, &NAMES);
            let agrees = again.is_ok_and(|again| same(value(&again), value(&formula)));
            failures.extend((!agrees).then(|| format!("{source}\n{text}")));
        }
    }
    assert_none(&failures);
}
