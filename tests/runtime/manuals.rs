//! For each C++ example in the three libraries' manuals, the same job done here. The names say where
//! the example is.

use std::sync::{Arc, Mutex};

use exprforge::{Argument, Compiler, Dialect, Feature, Function, Symbols, Value};

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn value(compiler: Compiler, source: &str) -> f64 {
    compiler.compile(source, &[]).unwrap().eval(&[]).unwrap()
}

#[test]
fn exprtk_10_variables() -> Outcome {
    let f = exprforge::compile("a * b - 1", &["a", "b"])?;
    for step in 0..100 {
        assert_eq!(f.eval(&[f64::from(step), -2.0])?, f64::from(-2 * step - 1));
    }
    Ok(())
}

#[test]
fn exprtk_10_several_tables() -> Outcome {
    let (mut near, mut far) = (Symbols::new(), Symbols::new());
    near.add("a", 5.0)?;
    far.add("a", 9.0)?;
    assert_eq!(
        Compiler::new().symbols(&near).symbols(&far).compile("a + 1", &[])?.eval_in(&mut near)?,
        6.0
    );
    Ok(())
}

#[test]
fn exprtk_11_options() {
    assert_eq!(
        value(
            Compiler::new().rewrites(true).enable(Feature::ImplicitMultiplication),
            "2(8 / 2 / 2)"
        ),
        4.0
    );
}

#[test]
fn exprtk_15_fixed_variadic_pure_and_zero_parameters() {
    let fixed = Function::new(|a: f64, b: f64, c: f64| a * b - c).pure();
    let any = Function::variadic(|all: &[f64]| all.len() as f64);
    assert_eq!(
        value(
            Compiler::new().function("f", fixed).function("n", any),
            "f(2, 3, 1) + n(7, 7) + n + n()"
        ),
        7.0
    );
}

#[test]
fn exprtk_15_generic_functions() -> Outcome {
    let size = |argument: &Argument| match argument {
        Argument::Vector(elements) => elements.len(),
        Argument::String(text) => text.len(),
        _ => 1,
    };
    for signature in ["?*", "SVTT", "SVT*?", "TT|SVTT"] {
        let total =
            Function::generic(signature, move |all| all.iter().map(size).sum::<usize>() as f64)?;
        assert_eq!(
            value(Compiler::new().function("total", total), "var v[4]; total('ab', v, 0, 0)"),
            8.0
        );
    }
    Ok(())
}

#[test]
fn exprtk_15_string_results_and_overloads() {
    let lower = Function::typed(|text: &str| text.to_lowercase())
        .overload(Function::typed(|x: f64| x.to_string()));
    assert_eq!(
        value(Compiler::new().function("lower", lower), "lower('Ab') + lower(1) == 'ab1'"),
        1.0
    );
}

#[test]
fn exprtk_15_composed_functions() -> Outcome {
    let compiler = Compiler::new().function("half", |x: f64| x / 2.0).define(
        "mid",
        &["a", "b"],
        "half(a + b);",
    )?;
    assert_eq!(value(compiler, "if (half(4) > 1) mid(3, 5); else 0;"), 4.0);
    Ok(())
}

#[test]
fn exprtk_16_dependents() -> Outcome {
    let used = exprforge::compile("a := cos(b)", &["a", "b"])?.dependencies();
    assert!(used.iter().map(|name| (name.name(), name.is_assigned())).eq([
        ("a", true),
        ("b", false),
        ("cos", false)
    ]));
    Ok(())
}

#[test]
fn exprtk_17_switches() {
    use Feature::*;
    let source = "for (var i := 0; i < 2 and 1; i += 1) { abs(i - 3) }";
    let singles = ["abs", "for", "and", "-", "<", "+="].map(Feature::from);
    for feature in [Functions, ControlStructures, Logic, Arithmetic, Comparisons, Assignments]
        .into_iter()
        .chain(singles)
    {
        let off = Compiler::new().disable(feature.clone());
        assert!(off.compile(source, &[]).is_err());
        assert_eq!(value(off.enable(feature), source), 2.0);
    }
}

#[test]
fn exprtk_17_replacing_a_function() {
    assert_eq!(
        value(Compiler::new().replace_builtin("cos", |x: f64| x.to_radians().cos()), "cos(180)"),
        -1.0
    );
}

#[test]
fn exprtk_18_results() -> Outcome {
    let f = exprforge::compile("if (a < 0) return [-a, 'flipped']; return [a]", &["a"])?;
    assert_eq!(
        f.evaluation().inputs(&[-2.0]).results()?,
        [Value::Scalar(2.0), Value::from("flipped")]
    );
    Ok(())
}

#[test]
fn exprtk_19_errors() {
    let failure = exprforge::compile("1 +\n* q", &[]).unwrap_err();
    let described = failure
        .errors()
        .iter()
        .map(|error| format!("{:?} {}:{}", error.kind(), error.line(), error.column()));
    assert!(described.eq(["Syntax 1:3", "UnknownName 2:3"]));
}

#[test]
fn exprtk_21_a_whole_program() -> Outcome {
    let f = Compiler::new()
        .function("area", |w: f64, h: f64| w * h)
        .compile("c := 2 area([a + 1], b^2)", &["a", "b", "c"])?;
    let mut inputs = [1.0, 3.0, 0.0];
    assert_eq!((f.eval_mut(&mut inputs)?, inputs[2]), (36.0, 36.0));
    Ok(())
}

#[test]
fn fparser_constants_functions_and_other_parsers() -> Outcome {
    let compiler = Compiler::new()
        .dialect(Dialect::FParser)
        .constant("k", 2.5)
        .function("cube", |x: f64| x * x * x);
    let compiler = compiler.clone().function("twice", compiler.compile("n + n", &["n"])?);
    assert_eq!(compiler.compile("cube(a) + twice(b) * k", &["a", "b"])?.eval(&[2.0, 1.0])?, 13.0);
    assert_eq!(compiler.compile("a + * 1", &["a"]).unwrap_err().column(), 3);
    Ok(())
}

#[test]
fn tinyexpr_8_and_9_evaluating_binding_and_errors() -> Outcome {
    let compiler =
        Compiler::new().dialect(Dialect::TinyExpr).function("plus", |a: f64, b: f64| a + b);
    let f = compiler.compile("SQRT(plus(a^2, b^2))", &["a", "b"])?;
    assert_eq!((f.eval(&[6.0, 8.0])?, f.eval(&[8.0, 15.0])?), (10.0, 17.0));
    assert_eq!(compiler.compile("(1 + 2", &[]).unwrap_err().range(), 0..1);
    Ok(())
}

#[test]
fn tinyexpr_9_and_11_separators() {
    assert_eq!(
        value(Compiler::new().dialect(Dialect::TinyExpr).separators(',', ';'), "POW(1,5; 2)"),
        2.25
    );
}

#[test]
fn tinyexpr_9_and_10_functions_with_a_context() {
    let sheet = Arc::new(Mutex::new([0.0; 2]));
    let cells = sheet.clone();
    let compiler = Compiler::new()
        .dialect(Dialect::TinyExpr)
        .function("cell", move |at: f64| cells.lock().unwrap()[at as usize]);
    *sheet.lock().unwrap() = [4.0, 7.0];
    assert_eq!(value(compiler, "MAX(CELL 0, CELL 1)"), 7.0);
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it needs threads")]
fn tinyexpr_14_shared_with_another_context() -> Outcome {
    let f = Compiler::new()
        .dialect(Dialect::TinyExpr)
        .constant("LOAD", 8.0)
        .compile("LOAD / 2", &[])?;
    assert_eq!(std::thread::spawn(move || f.eval(&[])).join().unwrap()?, 4.0);
    Ok(())
}
