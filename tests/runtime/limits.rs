//! Each limit, and stopping an evaluation from outside.

use std::time::{Duration, Instant};

use exprforge::{CancelToken, Compiler, DiagnosticKind, Dialect, EvalErrorKind, Input, Limits};

use crate::common::compilers;

fn failure(compiler: &Compiler, source: &str) -> exprforge::EvalError {
    compiler.compile(source, &["x"]).unwrap().eval(&[1.0]).unwrap_err()
}

#[test]
fn a_compile_time_limit_names_itself_and_how_to_raise_it() {
    let nested = format!("{}1{}", "(".repeat(1001), ")".repeat(1001));
    for (source, kind, setting, raised) in [
        (
            format!("1{}", " ".repeat(1 << 20)),
            DiagnosticKind::SourceLimit,
            "source_bytes",
            Limits::default().source_bytes(2 << 20),
        ),
        (nested, DiagnosticKind::NestingLimit, "nesting", Limits::default().nesting(1001)),
        (
            "var v[2e7]; var u[2e7]".into(),
            DiagnosticKind::MemoryLimit,
            "memory_bytes",
            Limits::default().memory_bytes(1 << 30),
        ),
    ] {
        let error = exprforge::compile(&source, &[]).unwrap_err();
        assert!(error.kind() == kind && error.help().unwrap().contains(setting), "{error}");
        assert!(Compiler::<f64>::new().limits(raised).compile(&source, &[]).is_ok());
    }
    assert_eq!(
        exprforge::compile("var v[1e15]", &[]).unwrap_err().kind(),
        DiagnosticKind::MemoryLimit
    );
    assert_eq!(
        Compiler::<f64>::new()
            .limits(Limits::untrusted())
            .compile("var v[1e6]", &[])
            .unwrap_err()
            .kind(),
        DiagnosticKind::MemoryLimit
    );
}

#[test]
fn every_kind_of_work_counts() {
    for compiler in compilers() {
        let compiler = compiler
            .limits(Limits::default().steps(200_000))
            .define("tree", &["n"], "n < 60 ? tree(n + 1) + tree(n + 1) : 0")
            .unwrap();
        for source in [
            "while (true) {}",
            "repeat continue; until (false)",
            "for (;;) { for (var i := 0; i < 1; i += 1) { break } }",
            "tree(0)",
            "var v[5e4] := [x]; v += v; v *= v; v -= x; sum(v)",
            "var v[5e4] := [x]; sum(sin(v))",
            "var v[5e4] := [x : -1]; sort(v)",
            "var s := 'a'; for (var i := 0; i < 20; i += 1) { s += s }",
            "var s := 'a'; for (var i := 0; i < 10; i += 1) { s += s }; s + s like '*' + s + 'b'",
        ] {
            let error = failure(&compiler, source);
            assert!(
                error.kind() == EvalErrorKind::WorkLimit
                    && error.to_string().contains("Limits::steps"),
                "{source}: {error}"
            );
        }
        let f = compiler.compile("for (var i := 0; i < x; i += 1) { i }", &["x"]).unwrap();
        let mut out = [0.0; 4];
        assert_eq!(
            f.eval_batch(&[Input::Column(&[5e4, 5e4, 5e4, 1e9])], &mut out).unwrap_err().row(),
            Some(3)
        );
        assert_eq!((out[2], f.eval(&[3.0]).unwrap()), (49_999.0, 2.0));
    }
}

#[test]
fn the_engines_count_a_loop_alike() {
    let most_rounds = |compiler: Compiler| {
        let f = compiler
            .limits(Limits::default().steps(10_000))
            .compile("while (true) { x += sin(x) * 0 + 1 }", &["x"])
            .unwrap();
        let mut inputs = [0.0];
        f.eval_mut(&mut inputs).unwrap_err();
        inputs[0]
    };
    assert!(compilers().into_iter().all(|compiler| most_rounds(compiler) == 770.0));
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it needs threads")]
fn recursion_stops_before_the_stack_does() {
    let run = || {
        for compiler in compilers().into_iter().chain([Compiler::new()]) {
            let compiler = compiler.define("down", &["n"], "n > 0 ? 1 + down(n - 1) : 0").unwrap();
            let f = compiler.compile("down(x)", &["x"]).unwrap();
            assert_eq!(f.eval(&[999.0]).unwrap(), 999.0);
            assert!(f.eval(&[1000.0]).unwrap_err().to_string().contains("Limits::recursion"));
            let boundless =
                compiler.limits(Limits::default().recursion(usize::MAX).memory_bytes(8 << 20));
            for error in [
                failure(&boundless, "down(inf)"),
                failure(&boundless.dialect(Dialect::FParser), "eval(x)"),
            ] {
                assert!(
                    matches!(
                        error.kind(),
                        EvalErrorKind::RecursionLimit | EvalErrorKind::MemoryLimit
                    ),
                    "{error}"
                );
            }
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
}

#[test]
fn memory_is_refused_before_it_is_allocated() {
    for compiler in compilers() {
        let compiler = compiler
            .limits(Limits::default().memory_bytes(1 << 20))
            .define("hoard", &["n"], "var v[1e4]; v[0] + hoard(n)")
            .unwrap();
        for source in [
            "var s := 'ab'; while (true) { s += s }",
            "hoard(1)",
            "var v[1e5]; dotk(v, v)",
            "var v[1]; var u[(x ? v : v + 1)[] * 1e6]",
        ] {
            match compiler.compile(source, &["x"]).map(|f| f.eval(&[1.0]).unwrap_err()) {
                Ok(error) => assert!(
                    error.kind() == EvalErrorKind::MemoryLimit
                        && error.to_string().contains("Limits::memory_bytes"),
                    "{error}"
                ),
                Err(error) => assert_eq!(error.kind(), DiagnosticKind::MemoryLimit),
            }
        }
        let compiler = compiler.define("brief", &["n"], "var v[1e5] := [n]; v[7]").unwrap();
        assert_eq!(
            compiler
                .compile("for (var i := 0; i < 5; i += 1) { brief(i) }", &[])
                .unwrap()
                .eval(&[])
                .unwrap(),
            4.0
        );
    }
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it needs threads")]
fn another_thread_or_a_deadline_stops_an_evaluation() {
    for (compiler, limits) in compilers().into_iter().flat_map(|compiler| {
        [(compiler.clone(), Limits::default().steps(1 << 60)), (compiler, Limits::unlimited())]
    }) {
        let f = compiler.limits(limits).compile("while (x > 0) { x += 1 }; 7", &["x"]).unwrap();
        let token = CancelToken::new();
        std::thread::scope(|scope| {
            let running = scope.spawn(|| f.evaluation().inputs(&[1.0]).cancel_on(&token).eval());
            std::thread::sleep(Duration::from_millis(20));
            token.cancel();
            assert_eq!(running.join().unwrap().unwrap_err().kind(), EvalErrorKind::Cancelled);
        });
        assert_eq!(
            f.evaluation()
                .cancel_on(&token)
                .eval_batch(&[Input::Scalar(0.0)], &mut [0.0])
                .unwrap_err()
                .kind(),
            EvalErrorKind::Cancelled
        );
        let late = f
            .evaluation()
            .inputs(&[1.0])
            .deadline(Instant::now() + Duration::from_millis(20))
            .eval();
        token.reset();
        assert_eq!(
            (
                late.unwrap_err().kind(),
                f.evaluation().inputs(&[0.0]).cancel_on(&token).eval().unwrap()
            ),
            (EvalErrorKind::DeadlineExceeded, 7.0)
        );
    }
}

#[test]
fn hard_patterns_and_counts_finish() {
    let source = format!("'{}' like '{}b'", "a".repeat(3000), "*a".repeat(300));
    assert_eq!(exprforge::compile(&source, &[]).unwrap().eval(&[]).unwrap(), 0.0);
    assert_eq!(
        exprforge::compile("fact(1e300) + combin(1e18, 1e17) + permut(inf, 1e9)", &[])
            .unwrap()
            .eval(&[])
            .unwrap(),
        f64::INFINITY
    );
}
