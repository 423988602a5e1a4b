//! The host's functions, and those that are written as formulas.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use exprforge::{
    Argument, Compiler, DiagnosticKind, Dialect, EvalErrorKind, Function, Input, Symbols, mvme,
};

use crate::common::compilers;

fn value(compiler: &Compiler, source: &str) -> f64 {
    compiler.compile(source, &["x"]).unwrap().eval(&[2.0]).unwrap()
}

fn refusal(compiler: &Compiler, source: &str) -> DiagnosticKind {
    compiler.compile(source, &["x"]).unwrap_err().kind()
}

#[test]
fn closures_of_any_arity() {
    for compiler in compilers() {
        let twenty = |a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t: f64| {
            [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s].iter().sum::<f64>() * t
        };
        let compiler = compiler
            .function("seven", || 7.0)
            .function("blend", |a: f64, b: f64, c: f64| 1.0 + a * b / c)
            .function("twenty", twenty);
        assert_eq!(value(&compiler, "seven + seven() - 2 blend([x], x^2, 4) + (seven - 2)"), 13.0);
        assert_eq!(value(&compiler, &format!("twenty({}10)", "x, ".repeat(19))), 380.0);
        assert_eq!(value(&compiler, "var v[3] := {1, 2, 3}; sum(blend(v, 4, 2v))"), 9.0);
        assert_eq!(
            compiler.compile("blend(1, 2)", &[]).unwrap_err().message(),
            "`blend` takes 3 numbers, but is given 2 numbers"
        );
    }
}

#[test]
fn variadic_functions() {
    for compiler in compilers() {
        let compiler = compiler.function(
            "digits",
            Function::variadic(|all: &[f64]| {
                all.iter().fold(0.0, |number, digit| 10.0 * number + digit)
            }),
        );
        assert_eq!(value(&compiler, "digits + digits() + digits(1) + digits(1, x, 3)"), 124.0);
    }
}

#[test]
fn typed_functions_read_write_and_give_strings() {
    for compiler in compilers() {
        let shout = Function::typed(|text: &str| text.to_uppercase());
        let split = Function::typed(
            |x: f64, whole: &mut f64, from: &[f64], to: &mut [f64], log: &mut String| {
                *whole = x.trunc();
                to.iter_mut().zip(from.iter().rev()).for_each(|(to, from)| *to = *from);
                log.push('!');
                x.fract()
            },
        );
        let compiler = compiler.function("shout", shout).function("split", split);
        assert_eq!(value(&compiler, "shout('aBc') + shout('d' + 'e') == 'ABCDE'"), 1.0);
        let locals = "var v[2] := {1, 2}; var u[2]; var s := 'a';";
        assert_eq!(
            value(
                &compiler,
                &format!("{locals} split(7.5, x, v, v, s) + 10x + 100v[0] + 1000 (s == 'a!')")
            ),
            1270.5
        );
        assert_eq!(
            value(&compiler, &format!("{locals} split(3, u[1], 2v, v, s); u[1] + 10v[0]")),
            43.0
        );
        assert_eq!(
            refusal(&compiler, &format!("{locals} split(1, 2, v, u, s)")),
            DiagnosticKind::ReadOnly
        );
        assert_eq!(refusal(&compiler, "shout(1)"), DiagnosticKind::Arity);
        assert_eq!(refusal(&compiler, "shout('a') + 1"), DiagnosticKind::Type);
    }
}

#[test]
fn signatures_and_overloads_are_checked_at_compile_time() {
    let shape = |arguments: &mut [Argument]| -> String {
        let letter = |argument: &Argument| match argument {
            Argument::Scalar(_) => 'T',
            Argument::Vector(_) => 'V',
            Argument::String(_) => 'S',
            _ => '&',
        };
        arguments.iter().map(letter).collect()
    };
    for compiler in compilers() {
        let either = Function::typed(|_: &str, _: &str| 1.0)
            .overload(|_: f64| 2.0)
            .overload(Function::typed(|_: &[f64]| 3.0));
        let compiler = compiler
            .function("shape", Function::generic("SVT*V?|&V*S|", shape).unwrap())
            .function("either", either);
        let with_v = |rest: &str| format!("var v[2]; var u[3]; {rest}");
        assert_eq!(
            value(
                &compiler,
                &with_v(
                    "shape('abc'[0:1], 2v, 1, x, v, 'z') + shape(v, u, '') + shape == 'SVTTVS&&S'"
                )
            ),
            1.0
        );
        assert_eq!(
            value(&compiler, &with_v("either('a', 'b') + 10 either(x) + 100 either(v)")),
            321.0
        );
        assert_eq!(refusal(&compiler, &with_v("shape('a', v, v, 1)")), DiagnosticKind::Type);
        assert_eq!(refusal(&compiler, &with_v("shape(v, v, '')")), DiagnosticKind::ReadOnly);
    }
    assert!(
        ["X", "*", "T**", "&"].iter().all(|signature| Function::generic(signature, shape).is_err())
    );
}

#[test]
fn functions_with_state() {
    for compiler in compilers() {
        let mut total = 0.0;
        let accumulate = Function::stateful(move |x: f64| {
            total += x;
            total
        });
        let f =
            compiler.function("accumulate", accumulate).compile("accumulate(x)", &["x"]).unwrap();
        let mut out = [0.0; 3];
        f.eval_batch(&[Input::Scalar(2.0)], &mut out).unwrap();
        assert_eq!((out, f.eval(&[1.0]).unwrap()), ([2.0, 4.0, 6.0], 7.0));
    }
}

#[test]
fn only_pure_functions_are_folded_merged_or_dropped() {
    for (compiler, pure) in
        compilers().into_iter().flat_map(|compiler| [(compiler.clone(), false), (compiler, true)])
    {
        let calls = Arc::new(AtomicUsize::new(0));
        let counter = calls.clone();
        let counted = Function::new(move |x: f64| {
            counter.fetch_add(1, Ordering::Relaxed);
            x
        });
        let f = compiler
            .function("f", if pure { counted.pure() } else { counted })
            .compile("f(2x); f(3) + f(x) + f(x)", &["x"])
            .unwrap();
        let while_compiling = calls.swap(0, Ordering::Relaxed);
        assert_eq!(f.eval(&[2.0]).unwrap(), 7.0);
        assert_eq!(
            (while_compiling, calls.load(Ordering::Relaxed)),
            if pure { (1, 1) } else { (0, 4) }
        );
    }
}

#[test]
fn the_hosts_own_error_comes_back() {
    for compiler in compilers() {
        let compiler = compiler
            .function("parse", Function::typed(|text: &str| text.parse::<f64>()))
            .function("byte", |x: f64| u8::try_from(x as i64).map(f64::from));
        assert_eq!(value(&compiler, "parse('1.5') + byte(x)"), 3.5);
        let error = compiler.compile("1 + parse('x')", &[]).unwrap().eval(&[]).unwrap_err();
        assert!(error.source().unwrap().is::<std::num::ParseFloatError>());
        assert_eq!((error.kind(), error.range()), (EvalErrorKind::Host, Some(4..14)));
        assert!(
            compiler
                .compile("byte(300)", &[])
                .unwrap()
                .eval(&[])
                .unwrap_err()
                .source()
                .unwrap()
                .is::<std::num::TryFromIntError>()
        );
    }
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it needs unwinding")]
fn a_panic_reaches_the_caller_and_spoils_nothing() {
    for compiler in compilers() {
        let picky = |x: f64| if x < 0.0 { std::panic::resume_unwind(Box::new(7u8)) } else { x };
        let compiler = compiler
            .function("picky", picky)
            .function("first", Function::typed(move |v: &[f64]| picky(v[0])));
        let compiler = compiler
            .define("down", &["n"], "var v[2] := [n]; n > 0 ? down(n - 1) + v[1] : picky(n)")
            .unwrap();
        for source in ["picky(x)", "var v[2] := [x]; first(v)", "down(x + 4) * 0 + x"] {
            let f = compiler.compile(source, &["x"]).unwrap();
            let payload =
                std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| f.eval(&[-0.5])))
                    .unwrap_err();
            assert_eq!((payload.downcast_ref::<u8>(), f.eval(&[1.0]).unwrap()), (Some(&7), 1.0));
        }
    }
}

#[test]
fn a_built_in_can_be_replaced() {
    for compiler in compilers() {
        assert_eq!(
            refusal(&compiler.clone().function("sin", |x: f64| x), "1"),
            DiagnosticKind::InvalidName
        );
        let compiler = compiler
            .disable("sin")
            .replace_builtin("sin", |x: f64| x.to_radians().sin())
            .function("fact", |x: f64| -x);
        assert_eq!(value(&compiler, "SIN(90) + fact(3)"), -2.0);
    }
}

#[test]
fn functions_written_as_formulas() {
    for compiler in compilers() {
        let compiler =
            compiler.constant("k", 3.0).define("scaled", &["a", "b"], "a += 1; k * a * b").unwrap();
        let compiler =
            compiler.define("gcd", &["a", "b"], "if (b == 0) return [a]; gcd(b, a % b)").unwrap();
        let compiler = compiler.define("nest", &["n"], "var v[20] := [n]; var s := 'ab'; if (n > 0) { s += 'c'; v[0] += nest(n - 1) }; v[0] + v[19] + s[]").unwrap();
        assert_eq!(value(&compiler, "scaled(x, gcd(84, 36)) + x"), 110.0);
        assert_eq!(value(&compiler, "nest(3)"), 23.0);
        assert_eq!(value(&compiler, "var v[3] := [1:1]; sum(scaled(v, 1))"), 27.0);
        assert_eq!(compiler.clone().define("bad", &["a"], "a + x").unwrap_err().range(), 4..5);
        assert_eq!(value(&compiler.disable("%"), "gcd(8, 6)"), 2.0);
    }
}

#[test]
fn a_function_shares_the_tables_variables_with_its_caller() {
    for compiler in compilers() {
        let mut symbols = Symbols::new();
        symbols.add("n", 1.0).unwrap();
        symbols.add("v", [1.0, 1.0]).unwrap();
        let compiler = compiler.symbols(&symbols).define("bump", &[], "v[0] += 1; n *= 2").unwrap();
        let f = compiler.compile("var t := 0; for (var i := 0; i < 3; i += 1) { t += n + v[0] + bump + n + v[0] }; t", &[]).unwrap();
        assert_eq!((f.eval_in(&mut symbols).unwrap(), symbols.scalar("n")), (50.0, Some(8.0)));
    }
}

#[test]
fn a_formula_is_a_function_of_another() {
    for compiler in compilers() {
        let fparser = Compiler::new().dialect(Dialect::FParser).function("one", || 1.0);
        let factorial = fparser.compile("if(n > 1, n * eval(n - 1), one)", &["n"]).unwrap();
        let compiler = compiler
            .function("factorial", &factorial)
            .function("ratio", fparser.compile("-a^2 / b", &["a", "b"]).unwrap());
        assert_eq!(value(&compiler, "factorial(5) + ratio(x, 2)"), 122.0);
        let error = compiler.compile("ratio(1, 0)", &[]).unwrap().eval(&[]).unwrap_err();
        assert!(
            error.kind() == EvalErrorKind::DivisionByZero && error.to_string().contains("-a^2 / b")
        );
    }
}

#[test]
fn tinyexpr_calls_the_hosts_functions_without_brackets() {
    for compiler in compilers() {
        let cells = [6.0, 7.0, 8.0];
        let compiler = compiler
            .dialect(Dialect::TinyExpr)
            .function("cell", move |at: f64| cells[at as usize])
            .function("top", move || cells[2]);
        assert_eq!(value(&compiler, "SUM(CELL 0, CELL 1, cell x) + Top() + top - 1"), 36.0);
    }
}

#[test]
fn the_mvme_package_keeps_the_invalid_mark() {
    for compiler in compilers() {
        let compiler = compiler.mvme();
        let copied = value(
            &compiler,
            "var v[2] := [make_invalid()]; var p := x > 1 ? v[1] : 0; valid_or(p, p)",
        );
        assert_eq!(copied.to_bits(), mvme::make_invalid().to_bits());
        assert_eq!(
            value(
                &compiler,
                "is_valid(0 / 0) + is_invalid(make_invalid) + is_nan(make_invalid) + valid_or(make_invalid, 10)"
            ),
            13.0
        );
        assert_eq!(value(&compiler, "if (x > 1) { x := 5 } x + 1"), 6.0);
    }
}

#[test]
fn a_function_whose_only_call_is_folded_away_does_no_harm() {
    for compiler in compilers() {
        let compiler = compiler
            .function("third", Function::new(f64::cbrt).pure())
            .function("noisy", |x: f64| x)
            .define("down", &["n"], "var v[2] := [n]; if(n > 1, down(n - 1), sum(v))")
            .unwrap();
        assert_eq!(value(&compiler, "(third(0) & down(6)) + x"), 2.0);
        assert_eq!(value(&compiler, "if(third(0), down(x), noisy(x))"), 2.0);
    }
}
