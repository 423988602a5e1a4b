//! Promises that depend on the processor, the system or the size of a type.

use std::ops::{Add, Div, Mul, Neg, Sub};

use exprforge::{Backend, Compiler, DiagnosticKind, Dialect, EvalErrorKind, Limits, Real};

use crate::common::agree::HAS_JIT;

/// A number of no size, so that a slice of it can have any length.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
struct Nothing;

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl $name for Nothing {
            type Output = Self;
            fn $method(self, _: Self) -> Self {
                self
            }
        }
    )*};
}

macro_rules! identities {
    ($($method:ident)*) => {$(
        fn $method(self) -> Self {
            self
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Nothing {
    type Output = Self;
    identities!(neg);
}

impl Real for Nothing {
    fn from_f64(_: f64) -> Self {
        Self
    }
    fn to_f64(&self) -> f64 {
        0.0
    }
    identities!(sqrt floor exp ln sin cos atan);
}

#[test]
fn no_number_of_inputs_is_taken_for_something_else() {
    let most = &mut [Nothing; usize::MAX];
    for source in ["x + 1", "x := 2", "var v[2] := [x]; sum(v)"] {
        let f = Compiler::<Nothing>::new().compile(source, &["x"]).unwrap();
        for len in [0, 2, usize::MAX / 2, usize::MAX / 2 + 1, usize::MAX - 1, usize::MAX] {
            let inputs = &mut most[..len];
            for outcome in
                [f.eval(inputs), f.eval_mut(inputs), f.evaluation().inputs(inputs).eval()]
            {
                assert_eq!(outcome.unwrap_err().kind(), EvalErrorKind::InputCount, "{len}");
            }
        }
        assert_eq!(f.eval(&[Nothing]).unwrap(), Nothing);
    }
}

/// Evaluates until `Auto` has switched, or has had ample cause to.
fn heat(compiler: &Compiler) -> Backend {
    let source = "var s := 0; for (var i := 0; i < x; i += 1) { s += i % 3 }; s";
    let f = compiler.compile(source, &["x"]).unwrap();
    (0..100).for_each(|_| assert_eq!(f.eval(&[3000.0]).unwrap(), 3000.0));
    f.backend()
}

#[test]
fn auto_interprets_where_there_is_no_jit() {
    let compiler = Compiler::new();
    assert_eq!(heat(&compiler), if HAS_JIT { Backend::Jit } else { Backend::Interpreter });
    let refusal = compiler.backend(Backend::Jit).compile("1", &[]).err().map(|error| error.kind());
    assert_eq!(refusal, (!HAS_JIT).then_some(DiagnosticKind::JitUnavailable));
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it needs threads")]
fn the_jit_keeps_to_the_stack_limit() {
    let compiler = Compiler::new().limits(Limits::default().stack_bytes(64 << 10));
    let run = move || {
        assert_eq!(heat(&compiler) == Backend::Jit, HAS_JIT);
        if HAS_JIT {
            assert_eq!(heat(&compiler.backend(Backend::Jit)), Backend::Jit);
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn unseeded_random_numbers_differ_between_formulas() {
    let draw = || {
        let f = Compiler::<f64>::new().dialect(Dialect::TinyExpr).compile("rand()", &[]).unwrap();
        f.eval(&[]).unwrap()
    };
    assert_ne!(draw(), draw());
}
