//! What ExprTk's hosts expect besides the language: printing, signatures and redefinition.

use std::sync::{Arc, Mutex};

use exprforge::{Argument, Compiler, DiagnosticKind, EvalErrorKind, Function, Input, Limits};
use exprforge::{SymbolErrorKind, Symbols, Value};

use crate::common::compilers;

fn printing(compiler: Compiler) -> (Compiler, impl Fn() -> String) {
    let text = Arc::new(Mutex::new(String::new()));
    let sink = text.clone();
    let compiler = compiler.print_to(move |piece| sink.lock().unwrap().push_str(piece));
    (compiler, move || std::mem::take(&mut *text.lock().unwrap()))
}

#[test]
fn print_takes_any_arguments_and_writes_numbers_as_exprtk_does() {
    for compiler in compilers() {
        assert_eq!(
            compiler.compile("println(1)", &[]).unwrap_err().kind(),
            DiagnosticKind::UnknownName
        );
        let (compiler, printed) = printing(compiler);
        let source =
            "print('a', x, [1, -2] * x); println(); println(0 / 0, -1 / 0, 123456.789); println";
        assert_eq!(compiler.compile(source, &["x"]).unwrap().eval(&[1.5]).unwrap(), 0.0);
        assert_eq!(
            printed(),
            "a   1.50000   1.50000   -3.00000\n       nan      -inf123456.78900\n\n"
        );

        let f = compiler.compile("if (x > 1) print(x); x", &["x"]).unwrap();
        f.eval_batch(&[Input::Column(&[3.0, 1.0, 2.0])], &mut [0.0; 3]).unwrap();
        assert_eq!(printed(), "   3.00000   2.00000");

        let f = compiler.compile("var v[1000] := [1]; print('<', v, '>')", &[]).unwrap();
        f.eval(&[]).unwrap();
        assert_eq!(printed(), format!("<{}>", ["   1.00000"; 1000].join(" ")));
    }
}

#[test]
fn every_printed_byte_counts_against_the_work_limit() {
    for compiler in compilers() {
        let (compiler, printed) = printing(compiler.limits(Limits::default().steps(10_000)));
        for item in ["1", "-1e308", "'0123456789'", "[1e100, 1e200]", ""] {
            let f = compiler.compile(&format!("while (true) {{ println({item}) }}"), &[]).unwrap();
            assert_eq!(f.eval(&[]).unwrap_err().kind(), EvalErrorKind::WorkLimit);
            assert!((1..10_100).contains(&printed().len()), "{item}");
        }
    }
}

#[test]
fn a_signature_may_say_no_arguments_and_what_it_returns() {
    let echo = |arguments: &mut [Argument]| match arguments {
        [Argument::Scalar(number)] => Value::from(*number),
        [Argument::String(text)] => Value::from(*text),
        _ => Value::from(7.0),
    };
    for compiler in compilers() {
        let compiler =
            compiler.function("echo", Function::generic("T:T|S:S|T:Z|S:V", echo).unwrap());
        let results = |source: &str| compiler.compile(source, &[]).unwrap().evaluation().results();
        let want = [Value::from(3.0), Value::from("ab"), Value::from(7.0)];
        assert_eq!(results("return [echo(2) + 1, echo('a') + 'b', echo()]").unwrap(), want);
        let wrong = results("echo([1, 2])").unwrap_err().to_string();
        assert!(wrong.starts_with("`echo` did not return a string"), "{wrong}");
    }
    assert!(Function::generic("Z|T:S*", |all: &mut [Argument]| all.len() as f64).is_ok());
    for signature in ["S:T", "V:T", "TZ", "Z*", "T:T:T"] {
        let refused = Function::generic(signature, |_: &mut [Argument]| 0.0).unwrap_err();
        assert_eq!(refused.kind(), SymbolErrorKind::Signature, "{signature}");
    }
}

#[test]
fn a_defined_function_can_be_replaced() {
    for compiler in compilers() {
        let compiler = compiler.define("f", &["a"], "a + 1").unwrap();
        let compiler = compiler.define("g", &["a"], "10 f(a)").unwrap();
        let old = compiler.compile("g(1)", &[]).unwrap();
        let compiler = compiler.define("f", &["a"], "a + 2").unwrap();
        assert_eq!(compiler.compile("g(1)", &[]).unwrap().eval(&[]).unwrap(), 30.0);
        assert_eq!(old.eval(&[]).unwrap(), 20.0);

        let compiler = compiler.function("f", |a: f64| -a);
        assert_eq!(compiler.compile("g(1)", &[]).unwrap().eval(&[]).unwrap(), -10.0);
        assert_eq!(compiler.define("f", &[], "1").unwrap_err().kind(), DiagnosticKind::InvalidName);
    }
}

#[test]
fn a_function_can_be_defined_before_the_tables_and_functions_that_it_uses() {
    for compiler in compilers() {
        let mut symbols = Symbols::new();
        symbols.add("v", [5.0, 6.0]).unwrap();
        let compiler = compiler.define("half", &["v"], "v / 2").unwrap();
        let compiler = compiler.define_ahead("even", &["n"], "n == 0 ? v[0] : odd(n - 1)").unwrap();
        let compiler = compiler.define_ahead("odd", &["n"], "n == 0 ? v[1] : even(n - 1)").unwrap();
        let early = compiler.compile("even(1)", &[]).unwrap_err();
        assert_eq!((early.kind(), early.range()), (DiagnosticKind::UnknownName, 9..10));
        let f = compiler.clone().symbols(&symbols).compile("half(even(7))", &[]).unwrap();
        assert_eq!(f.eval_in(&mut symbols).unwrap(), 3.0);
        assert_eq!(
            compiler.define_ahead("bad", &[], "(1 + 2").unwrap_err().kind(),
            DiagnosticKind::Bracket
        );
    }
}
