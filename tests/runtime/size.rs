//! Long and deep formulas, on the 2 MiB stack of an ordinary thread.

use exprforge::{Backend, Compiler, DiagnosticKind, Dialect, Input, Limits};

use crate::common::compilers;

fn on_ordinary_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

/// Takes the formula through every pass and engine, at `x = 2`.
fn works(compiler: &Compiler, source: &str, want: f64) {
    let start = &source[..40];
    let f = compiler.compile(source, &["x"]).unwrap_or_else(|error| panic!("{start}: {error}"));
    assert_eq!(f.eval(&[2.0]).unwrap(), want, "{start}");
    if f.backend() == Backend::Interpreter {
        let mut out = [0.0; 20];
        f.eval_batch(&[Input::Column(&[2.0; 20])], &mut out).unwrap();
        assert_eq!(out, [want; 20], "{start}");
        assert!(
            !f.to_string().is_empty() && !f.listing().is_empty() && !f.dependencies().is_empty()
        );
        assert!(f.derivative("x").map_or_else(
            |error| error.kind() == DiagnosticKind::NotDifferentiable,
            |slope| slope.eval(&[2.0]).is_ok()
        ));
    }
}

fn nest(open: &str, close: &str, depth: usize) -> String {
    format!("{}x{}", open.repeat(depth), close.repeat(depth))
}

const NESTINGS: [(&str, &str); 18] = [
    ("(", ")"),
    ("{", "}"),
    ("abs(", ")"),
    ("max(0, ", ")"),
    ("same(", ")"),
    ("x > 0 ? ", " : 0"),
    ("x < 0 ? sin(x) : ", ""),
    ("if(x, ", ", 0)"),
    ("if (x) {", "}"),
    ("if (x) ", ";"),
    ("switch { case x: ", "}"),
    ("[*] { case x: ", "}"),
    ("~(0, ", ")"),
    ("for (;;) { break[0]; }; repeat ", " until (1)"),
    ("2 * (0 or 1 and 0 < 1 + 1 * -1^(", "))^0"),
    ("2 * mand(1, ", ")"),
    ("$f04(", ", x, x)"),
    ("2 * assert(", ")"),
];

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it needs threads")]
fn nine_hundred_levels_work() {
    on_ordinary_stack(|| {
        for compiler in compilers() {
            let compiler = compiler.function("same", |x: f64| x);
            for (open, close) in NESTINGS {
                let depth = if close == "))^0" { 450 } else { 900 };
                works(&compiler, &nest(open, close, depth), 2.0);
            }
            works(&compiler, &format!("var v[3] := [0:1]; {}", nest("v[", "]", 900)), 2.0);
            works(&compiler.dialect(Dialect::TinyExpr), &nest("ABS(IF(1, ", ", 0))", 450), 2.0);
        }
    });
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it needs threads")]
fn any_depth_is_refused_in_time_whatever_the_limit() {
    on_ordinary_stack(|| {
        for limits in [Limits::default(), Limits::unlimited()] {
            let compiler = Compiler::new().limits(limits).function("same", |x: f64| x);
            let others = [
                ("var v[", "]"),
                ("var v[1] := [", "]"),
                ("var v[1] := {", "}"),
                ("for (;;", ") {}"),
                ("while (", ") {}"),
                ("switch { default: ", "}"),
                ("return [", "]"),
                ("'a'[0:", "]"),
                ("unknown(", ")"),
            ];
            for (open, close) in
                NESTINGS.into_iter().filter(|(_, close)| !close.is_empty()).chain(others)
            {
                let error = compiler.compile(&nest(open, close, 20_000), &["x"]).unwrap_err();
                let is_refused =
                    error.errors().iter().any(|error| error.kind() == DiagnosticKind::NestingLimit)
                        || error.errors().len() >= 30;
                assert!(is_refused, "{open}: {error}");
            }
        }
    });
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it needs threads")]
fn long_is_not_deep() {
    on_ordinary_stack(|| {
        for compiler in compilers() {
            // Cranelift is slow in a debug build. The benchmarks take it to the full size.
            let scale = if compiler.compile("1", &[]).unwrap().backend() == Backend::Jit {
                1000
            } else {
                10_000
            };
            let each = |part: &dyn Fn(usize) -> String| (0..scale).map(part).collect::<String>();
            works(&compiler, &format!("{}0", "x + ".repeat(10 * scale)), 20.0 * scale as f64);
            works(
                &compiler,
                &format!("{}7", each(&|at| format!("if (x == {}) {at}; else ", at + 3))),
                7.0,
            );
            works(&compiler, &format!("{}x", "x += 1; ".repeat(scale)), 2.0 + scale as f64);
            works(
                &compiler,
                &format!(
                    "{}{}0",
                    each(&|at| format!("var v{at} := x + {at}; ")),
                    each(&|at| format!("v{at} - {at} + "))
                ),
                2.0 * scale as f64,
            );
            works(&compiler, &format!("{}x", "- ".repeat(scale)), 2.0);
            works(&compiler, &format!("{}x", "(x - 1)^".repeat(scale)), 1.0);
            works(&compiler, &format!("{}x", "x & ".repeat(scale)), 1.0);
            works(
                &compiler,
                &format!("var v[9] := [x]; sum({}v)", "v + ".repeat(scale - 1)),
                18.0 * scale as f64,
            );
            works(&compiler, &format!("x * ({}'')[]", "'a' + ".repeat(scale)), 2.0 * scale as f64);
        }
    });
}

/// Each of these would take minutes if every level looked through the rest again.
#[test]
#[cfg_attr(target_family = "wasm", ignore = "it needs threads")]
fn looking_ahead_stays_linear() {
    on_ordinary_stack(|| {
        let (sum, gap) = ("1+".repeat(100_000), ";".repeat(200_000));
        assert!(exprforge::compile(&format!("var v[1]; {}{sum}", "v[".repeat(900)), &[]).is_err());
        assert!(
            exprforge::compile(&format!("{}{sum}1{}", "sin(1,".repeat(900), ")".repeat(900)), &[])
                .is_err()
        );
        for source in [
            format!("{}2{gap}", "if (1) ".repeat(900)),
            nest("switch { default: ", "}", 900).replace('x', &format!("2 + 0 * ({sum}1)")),
        ] {
            assert_eq!(exprforge::compile(&source, &[]).unwrap().eval(&[]).unwrap(), 2.0);
        }
    });
}

#[test]
fn no_lowering_grows_exponentially() {
    for (open, close) in [
        ("$f91(1, ", ", 0, 0)"),
        ("(", ")^60"),
        ("clamp(0, ", ", 9)"),
        ("poly03(", ", 0, 0, 1, 0)"),
        ("hypot(0, frac(", ") + 1)"),
    ] {
        for source in [
            nest(open, close, 200),
            format!("var v[2] := [x]; sum({})", nest(open, close, 200).replace('x', "v")),
        ] {
            let f = Compiler::<f64>::new().checked(true).compile(&source, &["x"]).unwrap();
            let lengths = [f.listing().len(), f.derivative("x").unwrap().listing().len()];
            assert!(
                f.eval(&[1.0]).is_ok() && lengths.iter().all(|length| *length < 1000 * 200),
                "{open}: {lengths:?}"
            );
        }
    }
}

#[test]
fn a_huge_program_stays_in_the_interpreter_under_auto() {
    let f = exprforge::compile(
        &format!("for (var i := 0; i < 2000; i += 1) {{ x := {}0 }}", "0 * x + ".repeat(12_000)),
        &["x"],
    )
    .unwrap();
    assert_eq!((f.eval(&[1.0]).unwrap(), f.backend()), (0.0, Backend::Interpreter));
}
