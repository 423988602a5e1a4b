//! The choice of engine, threads, and every primitive on awkward numbers.

use expr_core::builtins::Builtin;
use exprforge::{Backend, Compiler, DiagnosticKind, Formula};

use crate::common::agree::{HAS_JIT, engines_agree};
use crate::common::generate::AWKWARD;
use crate::common::{DIALECTS, compilers};

#[test]
fn every_built_in_and_operator_agrees_on_awkward_numbers() {
    let rows: Vec<[f64; 4]> = (0..256)
        .map(|row| {
            [row % 16, row / 16, (row * 7 + row / 16) % 16, (row * 3) % 16].map(|at| AWKWARD[at])
        })
        .collect();
    let halves =
        [0.5, -0.5, 1.5, 2.5, -2.5, 0.499_999_999_999_999_94, 4_503_599_627_370_497.0, 8_388_609.0]
            .map(|x| [x, 1.0, 2.0, 3.0]);
    let rows = [&rows[..], &halves].concat();
    let mut checked = 0;
    for dialect in DIALECTS.into_iter().skip(1) {
        let calls = Builtin::all()
            .filter(|builtin| {
                builtin.is_in(dialect) && !matches!(builtin.names()[0], "rand" | "eval")
            })
            .map(|builtin| {
                let count =
                    builtin.parameters().map_or(0, |parameters| parameters.split(',').count());
                format!(
                    "{}({})",
                    builtin.names()[0],
                    ["x", "y", "z", "w"]
                        .into_iter()
                        .cycle()
                        .take(count)
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            });
        let operators = "+ - * / % ^ < <= > >= = != & | and or xor nand nor xnor << >>"
            .split(' ')
            .map(|operator| format!("x {operator} y"));
        for source in calls
            .chain(operators)
            .chain(["-x", "x^0.5", "2^x", "x^-5", "x / 4", "x^60"].map(String::from))
        {
            if Compiler::<f64>::new()
                .dialect(dialect)
                .compile(&source, &["x", "y", "z", "w"])
                .is_ok()
            {
                engines_agree(&Compiler::<f64>::new().dialect(dialect), &source, &rows);
                engines_agree(&Compiler::<f32>::new().dialect(dialect), &source, &rows);
                checked += 1;
            }
        }
    }
    assert!(checked > 300, "{checked}");
}

/// These would go wrong if a counter were an integer where it must not be.
#[test]
fn integer_counters_change_no_result() {
    for source in [
        "var t := 0; for (var i := 0; i < 3; i += 1) { t := 1 / (i * -1) + 1 / (-i) + 1 / ((i - 2) % 2) }; t",
        "var k := 1; for (var i := 0; i < 70; i += 1) { k := k * 3 + 1 }; k",
        "var k := 1; for (var i := 0; i < 70; i += 1) { k += k + 1 }; k",
        "var k := 16777210; for (var i := 0; i < 20; i += 1) { k += 1 }; k",
        "var k := 9007199254740985; for (var i := 0; i < 20; i += 1) { k += 1 }; k",
        "var t := 0; for (var i := -7; i < 7; i += 2) { t += floor(i / 2) + trunc(i / 4) + i % 3 + min(i, 2) }; t",
        "var t := 0; for (var i := 0; i < 9; i += 1) { if (i == 4) i += x; t += i }; t",
    ] {
        engines_agree(&Compiler::<f64>::new(), source, &[[0.5; 4]]);
        engines_agree(&Compiler::<f32>::new(), source, &[[0.5; 4]]);
    }
}

#[test]
fn copies_keep_the_payload_of_a_nan() {
    let marked = f64::from_bits(0x7FF8_0000_0000_1235);
    for compiler in compilers() {
        let compiler = compiler.constant("c", marked).define("same", &["a"], "a").unwrap();
        for source in [
            "x",
            "c",
            "var a := x; a",
            "x ? x : 0",
            "1 ? c : 0",
            "var v[20] := [x]; var u[20] := v; u[19]",
            "same(x)",
        ] {
            assert_eq!(
                compiler.compile(source, &["x"]).unwrap().eval(&[marked]).unwrap().to_bits(),
                marked.to_bits(),
                "{source}"
            );
        }
    }
}

#[test]
fn auto_moves_to_the_jit_once_it_pays_and_the_others_stay() {
    let moved = if HAS_JIT { Backend::Jit } else { Backend::Interpreter };
    for (source, evaluations) in [
        ("x * 2 + 1", 200_000),
        ("var t := 0; for (var i := 0; i < 1e5; i += 1) { t += 1 }; x * 2 + 1", 5),
    ] {
        for (backend, last) in
            [(Backend::Auto, moved), (Backend::Interpreter, Backend::Interpreter)]
        {
            let f = Compiler::new().backend(backend).compile(source, &["x"]).unwrap();
            assert_eq!(f.backend(), Backend::Interpreter);
            assert!(
                (0..evaluations).all(|x| f.eval(&[f64::from(x)]).unwrap() == f64::from(2 * x + 1))
            );
            assert_eq!(f.backend(), last);
        }
    }
    let forced = Compiler::<f64>::new()
        .backend(Backend::Jit)
        .compile("1", &[])
        .map(|f| f.backend())
        .map_err(|error| error.kind());
    assert_eq!(
        forced,
        if HAS_JIT { Ok(Backend::Jit) } else { Err(DiagnosticKind::JitUnavailable) }
    );
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it needs threads")]
fn threads_share_a_formula_and_keep_their_own_results() {
    fn is_shareable<T: Send + Sync + Clone>() {}
    is_shareable::<(Formula, Compiler, exprforge::Symbols, exprforge::CompileError)>();
    for compiler in compilers().into_iter().chain([Compiler::new()]) {
        let f = compiler.compile("var v[9] := [x]; var s := 'a'; for (var i := 0; i < 9; i += 1) { x += v[i]; s += 'b' }; x + s[]", &["x"]).unwrap();
        std::thread::scope(|scope| {
            for x in [1.0, 2.0, 3.0, 4.0] {
                let f = &f;
                scope.spawn(move || {
                    assert!((0..1500).all(|_| f.eval(&[x]).unwrap() == 10.0 * x + 10.0))
                });
            }
        });
    }
}
