//! Formulas that the JIT compiles in parts, and the ways that it speeds up models.

use exprforge::{Backend, Compiler, EvalErrorKind, Formula, Limits, Math, Real};

use crate::common::agree::HAS_JIT;
use crate::common::generate::{AWKWARD, Dice, program};
use crate::common::{NAMES, VALUES};
use crate::heap::measure;
use crate::{borrowed, names, state};

const BACKENDS: [Backend; 2] = [Backend::Interpreter, Backend::Jit];

/// The results and the inputs afterwards, or the error. Any two NaNs look alike.
fn outcome<T: exprforge::Number + std::fmt::Debug>(f: &Formula<T>, inputs: &[T]) -> String {
    let mut assigned = inputs.to_vec();
    let results = f.evaluation().inputs(inputs).results().map_err(|error| error.to_string());
    format!("{results:?} {:?} {assigned:?}", f.eval_mut(&mut assigned).ok())
}

/// Statements of about eight instructions each, which no pass can shorten.
fn filler(count: usize) -> String {
    (0..count).map(|at| format!("s := s * 0.5 + sin(y + {at}.5);")).collect()
}

#[test]
fn jumps_failures_and_variables_pass_between_parts() {
    let (short, long) = (filler(200), filler(3600));
    let sources = [
        format!("var a := x y; if (x > 1) {{ {short} z += a }} else {{ {short} {short} return [s, a] }}; {short} s + a"),
        format!(
            "var t := 0; var a := x^3;
             for (var i := 0; i < z; i += 1) {{ {short} if (i == 1) continue; t += s a; {long} if (t > 9 w) break; w += v[i] }}
             [s, t, a]"
        ),
        format!("{short} v[x] := s; {short} assert(s < 9 x); v[z] + sum(v) + (name == 'ab')"),
        format!("{short} {short} long(s, x) + long(y, 2)"),
        format!("if (x > 1) {{ while (true) {{ {long} }} }}; s"),
    ];
    for source in sources.iter().filter(|_| HAS_JIT) {
        let source = format!("var s := x; var name := 'ab'; var v[3] := {{x, y, 1}}; {source}");
        let [want, got] = BACKENDS.map(|backend| {
            let body = format!("var s := a; {short} {short} if (y > 1) s += long(s, y - 1); s + a");
            let compiler =
                Compiler::new().backend(backend).limits(Limits::default().steps(2_000_000));
            let compiler = compiler.define_ahead("long", &["a", "y"], &body).unwrap();
            let f = compiler.compile(&source, &NAMES).unwrap();
            [VALUES, [0.5, 1.0, 2.0, 9.0], [1.25, 2.5, 4.0, -9.0]].map(|inputs| {
                let is_endless =
                    f.eval(&inputs).is_err_and(|it| it.kind() == EvalErrorKind::WorkLimit);
                if is_endless { "endless".into() } else { outcome(&f, &inputs) }
            })
        });
        assert_eq!(got, want, "{source:.200}");
    }
}

#[test]
fn random_programs_agree_when_they_are_cut_anywhere() {
    for seed in (0..4).filter(|_| HAS_JIT) {
        let dice = &mut Dice::new(25 << 32 | seed);
        let interpreter = Compiler::new().backend(Backend::Interpreter);
        let runs = |source: &String| {
            !["return", "for", "while", "repeat"].iter().any(|word| source.contains(word))
                && interpreter.compile(source, &NAMES).is_ok_and(|f| f.eval(&VALUES).is_ok())
        };
        let blocks = std::iter::repeat_with(|| format!("~{{{}}}", program(dice, "ExprTk")));
        let reset = "x := 1.5; y := -2.25; z := 3; w := 0.5";
        let blocks: Vec<String> =
            blocks.filter(runs).map(|it| format!("~{{{reset}; {it}}}")).take(80).collect();
        let source = format!("return [{}]", blocks.join(", "));
        let [want, got] = BACKENDS.map(|backend| {
            outcome(&Compiler::new().backend(backend).compile(&source, &NAMES).unwrap(), &VALUES)
        });
        assert_eq!(got, want, "seed {seed}");
    }
}

#[cfg(feature = "complex")]
#[test]
fn both_halves_of_complex_numbers_pass_between_parts() {
    let source = format!("var s := x; var a := x y; if (z) {{ {} }}; s + a", filler(400));
    let inputs = VALUES.map(|it| num_complex::Complex::new(it, 0.25));
    if HAS_JIT {
        let [want, got] = BACKENDS.map(|backend| {
            outcome(&Compiler::new().backend(backend).compile(&source, &NAMES).unwrap(), &inputs)
        });
        assert_eq!(got, want);
    }
}

/// Rates like those of a cell model, and their Jacobians, at ordinary and awkward points.
fn model_outcomes<T: Real + std::fmt::Debug>(backend: Backend, count: usize) -> Vec<String> {
    let rate = |at: usize| {
        let template = [
            "exp(A / 3) / (1 + exp(B - log(A))) + log(B) log(A + B)",
            "(A < 1 ? exp(-B) : sin(A) cos(B)) - tanh(A B) + sqrt(max(A - 1, 0)) B",
            "~{var t := A; if (B > 1) t := exp(t) A; exp(t) + A^B + (B + 1)^1.5}",
            "A B - A / B",
            "A B - A / B",
        ];
        template[at % 5]
            .replace('A', &format!("u{at}"))
            .replace('B', &format!("u{}", at * 7 % count))
    };
    let (names, rates): (_, Vec<String>) = (names(count), (0..count).map(rate).collect());
    let (names, compiler) =
        (borrowed(&names), Compiler::<T>::new().math(Math::Portable).backend(backend));
    let system = compiler.compile_all(&borrowed(&rates), &names).unwrap();
    let total = compiler.compile(&rates.join(" + "), &names).unwrap();
    let formulas = [
        system.sparse_jacobian(&names).unwrap().formula().clone(),
        total.values_and_jacobian(&names).unwrap(),
        total.derivative("u0").unwrap(),
        system,
    ];
    let ordinary = state(count);
    let above_one = ordinary.iter().map(|it| it + 0.6).collect();
    let awkward = (0..count).map(|at| AWKWARD[at % 16]).collect();
    let at = |point: Vec<f64>| {
        let point: Vec<T> = point.into_iter().map(T::from_f64).collect();
        formulas.each_ref().map(|f| outcome(f, &point))
    };
    [ordinary, above_one, awkward].into_iter().flat_map(at).collect()
}

#[test]
fn gathered_calls_and_ordinary_products_keep_every_bit() {
    for count in [16, 160].into_iter().filter(|_| HAS_JIT) {
        assert_eq!(
            model_outcomes::<f64>(Backend::Jit, count),
            model_outcomes::<f64>(Backend::Interpreter, count)
        );
    }
    if HAS_JIT {
        assert_eq!(
            model_outcomes::<f32>(Backend::Jit, 31),
            model_outcomes::<f32>(Backend::Interpreter, 31)
        );
    }
}

#[test]
fn auto_compiles_a_long_formula_but_not_under_a_deadline() {
    let source = format!("var s := x; {} s", filler(2400));
    let f = exprforge::compile(&source, &NAMES).unwrap();
    let (want, token) = (f.eval(&VALUES).unwrap(), exprforge::CancelToken::new());
    for _ in 0..1500 {
        f.evaluation().inputs(&VALUES).cancel_on(&token).eval().unwrap();
    }
    assert_eq!(f.backend(), Backend::Interpreter);
    assert_eq!([f.eval(&VALUES).unwrap(), f.eval(&VALUES).unwrap()], [want; 2]);
    assert_eq!(f.backend() == Backend::Jit, HAS_JIT);
}

#[test]
#[ignore = "an unoptimised Cranelift takes a minute"]
fn slow_the_gradient_of_100000_operations_is_built_in_200_mb() {
    let names = names(10_000);
    let step = |pair: &[String]| {
        format!("s := {0} s / (1 + s^2) + cos({1} - {0}) exp(-{1});", pair[0], pair[1])
    };
    let source = format!("var s := 0; {} s", names.windows(2).map(step).collect::<String>());
    for backend in crate::common::backends() {
        let f: Formula =
            Compiler::new().backend(backend).compile(&source, &borrowed(&names)).unwrap();
        let (gradient, usage) = measure(|| f.jacobian(&borrowed(&names)).unwrap());
        assert!(usage.peak < 200_000_000, "{usage:?}");
        gradient.eval_into(&state(10_000), &mut vec![0.0; 10_000]).unwrap();
    }
}
