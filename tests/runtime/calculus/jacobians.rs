//! All derivatives from one program.

use exprforge::{Compiler, DiagnosticKind, Formula, Symbols};

use crate::common::generate::{Dice, program};
use crate::common::{NAMES, close, compilers};

/// Every number that a formula gives, unless it fails.
pub fn outputs(formula: &Formula, inputs: &[f64]) -> Option<Vec<f64>> {
    let results = formula.evaluation().inputs(inputs).results().ok()?;
    let numbers = results.into_iter().flat_map(|result| match result {
        exprforge::Value::Scalar(number) => vec![number],
        exprforge::Value::Vector(numbers) => numbers,
        _ => Vec::new(),
    });
    Some(numbers.collect())
}

/// The values and the Jacobian, and the same from one derivative after another.
fn both_ways(f: &Formula, inputs: &[f64]) -> Option<[Vec<f64>; 2]> {
    let names: Vec<&str> = f.inputs().collect();
    let all = f.values_and_jacobian(&names).ok()?;
    let mut want = outputs(f, inputs)?;
    let columns = f.gradient().ok()?.into_iter().map(|slope| outputs(&slope, inputs));
    let columns: Vec<Vec<f64>> = columns.collect::<Option<_>>()?;
    want.extend((0..want.len()).flat_map(|row| columns.iter().map(move |column| column[row])));
    Some([outputs(&all, inputs).unwrap(), want])
}

#[test]
fn a_jacobian_has_the_single_derivatives_row_by_row() {
    for compiler in compilers() {
        let compiler = compiler.define("lag", &["a", "b"], "a < b ? a^2 b : sin(a b)").unwrap();
        for source in [
            "x y z w / (1 + exp(x - w)) + y^2",
            "[x y, sin(z), 4, w x]",
            "return [x / y, lag(z, w) lag(x, z)]",
            "var a := x y; if (a < z) { a *= w; if (w > 2) x := a else y := sin(a) } else z := 0; a x y z",
            "if (x > 1) return [x y w]; return [z^3]",
            "var v[4] := {x, y, z, w}; var s := 1; for (var i := 0; i < 3; i += 1) { s *= v[i] + v[i + 1] }",
            "var s := x; while (abs(s) < 50) { s := 2 s + y z + w }; [s, s^2]",
            "var v[40] := [x : y]; v[7] := z; sum(sin(v w))",
            "max(x, y) min(z, w) + abs(y) + (x > w ? z : y)^2",
            "3",
        ] {
            let f = compiler.compile(source, &NAMES).unwrap();
            for inputs in [[1.5, -2.25, 3.0, 0.5], [0.3, 0.9, 0.1, 2.5], [0.3, 0.9, 1.1, 2.5]] {
                let [got, want] = both_ways(&f, &inputs).unwrap_or_else(|| panic!("{source}"));
                let agree =
                    got.len() == want.len() && got.iter().zip(&want).all(|(a, b)| close(*a, *b));
                assert!(agree, "{source} at {inputs:?}: {got:?}, not {want:?}");
            }
        }
    }
}

#[test]
fn random_programs_have_the_same_derivatives_both_ways() {
    let compiler = Compiler::new().backend(exprforge::Backend::Interpreter);
    let (count, mut compared) =
        (std::env::var("PROGRAMS").map_or(300, |it| it.parse().unwrap()), 0);
    for seed in 0..count {
        let source = program(&mut Dice::new(8 << 32 | seed), "ExprTk");
        let inputs = [1.37, -2.19, 3.11, 0.53];
        let both = both_ways(&compiler.compile(&source, &NAMES).unwrap(), &inputs);
        let is_tame = |all: &[f64]| all.iter().all(|it| it.abs() < 1e6);
        let Some([got, want]) = both.filter(|both| both.iter().all(|it| is_tame(it))) else {
            continue;
        };
        let agree =
            got.len() == want.len() && got.iter().zip(&want).all(|(a, b)| (a - b).abs() < 1e-6);
        assert!(agree, "{got:?}, not {want:?}:\n{source}");
        compared += 1;
    }
    assert!(compared > count / 3, "only {compared} were compared");
}

#[test]
fn flat_ground_has_no_slope_on_the_way_back_either() {
    for compiler in compilers() {
        let source = "sqrt(max(x, 0)) + 1 / (1 + exp(-y)) + z sqrt(z) + (w > 0 ? log(w) : 0)";
        let gradient = compiler.compile(source, &NAMES).unwrap().jacobian(&NAMES).unwrap();
        assert_eq!(outputs(&gradient, &[-1.0, -800.0, 0.0, 0.0]).unwrap(), [0.0; 4]);
    }
}

#[test]
fn jacobians_and_derivatives_follow_each_other() {
    let f = exprforge::compile("x^3 y^2", &["x", "y"]).unwrap();
    let gradient = f.jacobian(&["x", "y"]).unwrap();
    for (formula, want) in [
        (gradient.jacobian(&["x", "y"]), &[108.0, 72.0, 72.0, 16.0][..]),
        (gradient.derivative("y"), &[72.0, 16.0]),
        (f.derivative("y").unwrap().jacobian(&["y", "x", "y"]), &[16.0, 72.0, 16.0]),
        (f.values_and_jacobian(&[]), &[72.0]),
        (f.jacobian(&[]), &[]),
        (Compiler::new().function("g", &gradient).compile("g(x, y) + 1", &["x", "y"]), &[109.0]),
    ] {
        assert_eq!(outputs(&formula.unwrap(), &[2.0, 3.0]).unwrap(), want);
    }
}

#[cfg(feature = "serde")]
#[test]
fn a_jacobian_can_be_stored() {
    let f = exprforge::compile("[x^3 y^2, x y]", &["x", "y"]).unwrap().derivative("x").unwrap();
    let f = f.values_and_jacobian(&["y", "x"]).unwrap().derivative("y").unwrap();
    let loaded: Formula = serde_json::from_str(&serde_json::to_string(&f).unwrap()).unwrap();
    assert_eq!(outputs(&loaded, &[2.0, 3.0]).unwrap(), [72.0, 1.0, 24.0, 72.0, 0.0, 0.0]);
}

#[test]
fn the_variables_may_be_a_tables_and_the_data_its_vectors() {
    let mut table = Symbols::new();
    for (name, value) in [("a", 2.0), ("b", 1.0)] {
        table.add(name, value).unwrap();
    }
    table.add("t", vec![1.0, 2.0, 3.0]).unwrap();
    for compiler in compilers() {
        let compiler = compiler.symbols(&table).define("line", &["at"], "a at + b").unwrap();
        let fit = compiler.compile("sum(line(t)^2)", &[]).unwrap().jacobian(&["a", "b"]).unwrap();
        let mut out = [0.0; 2];
        fit.evaluation().symbols(&table).eval_into(&mut out).unwrap();
        assert_eq!(out, [68.0, 30.0]);
        for (source, by, kind) in [
            ("a t", "a", DiagnosticKind::NotDifferentiable),
            ("return [a, 'label']", "a", DiagnosticKind::NotDifferentiable),
            ("a", "t", DiagnosticKind::UnknownName),
        ] {
            let error = compiler.compile(source, &[]).unwrap().jacobian(&[by]).unwrap_err();
            assert_eq!(error.kind(), kind, "{source}");
        }
    }
}

/// How many operations a listing has.
fn operations(formula: &Formula) -> usize {
    formula.listing().matches(['+', '-', '*', '/', '(']).count()
}

#[test]
fn a_gradient_is_a_few_times_as_long_as_its_formula() {
    let names: Vec<String> = (0..200).map(|at| format!("p{at}")).collect();
    let (list, names) = (names.join(", "), names.iter().map(String::as_str).collect::<Vec<_>>());
    let nested = names.iter().map(|name| format!("s := sin(s) {name};")).collect::<String>();
    let written_out = exprforge::compile(&format!("var s := 1; {nested} s"), &names).unwrap();
    let looped = format!(
        "var p[200] := {{{list}}}; var s := 1; for (var i := 0; i < 200; i += 1) {{ s := sin(s) p[i] }}"
    );
    let counted =
        Compiler::new().constant("n", 200.0).compile(&looped.replace("< 200", "< n"), &names);
    for f in [&written_out, &exprforge::compile(&looped, &names).unwrap(), &counted.unwrap()] {
        assert!(operations(&f.values_and_jacobian(&names).unwrap()) < 4 * operations(&written_out));
    }
}

#[test]
fn entries_that_are_always_zero_are_not_computed() {
    let names: Vec<String> = (0..60).map(|at| format!("u{at}")).collect();
    let rates: Vec<String> = (0..60).map(|at| format!("u{at} * sin(u{})", (at + 1) % 60)).collect();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    for compiler in compilers() {
        let f = compiler.compile(&format!("return [{}]", rates.join(", ")), &names).unwrap();
        let (slopes, mut entries) = (f.jacobian(&names).unwrap(), vec![1.0; 60 * 60]);
        assert!(operations(&slopes) <= 2 * operations(&f));
        slopes.eval_into(&[f64::NAN; 60], &mut entries).unwrap();
        for (at, entry) in entries.into_iter().enumerate() {
            let is_used = [at / 60, (at / 60 + 1) % 60].contains(&(at % 60));
            assert!(if is_used { entry.is_nan() } else { entry == 0.0 }, "{at}");
        }
    }
}

/// Machine code pairs up outputs that are computed alike, and keeps far values on the stack.
#[cfg(feature = "jit")]
#[test]
fn long_systems_and_gradients_have_the_same_bits_in_both_engines() {
    if !crate::common::agree::HAS_JIT {
        return;
    }
    fn bits<T: exprforge::Real + Copy>(backend: exprforge::Backend, last: &str) -> Vec<u64> {
        let names: Vec<String> = (0..23).map(|at| format!("u{at}")).collect();
        let rate = |at: usize| {
            let [a, b, c] = [1, 0, 7 * at].map(|step| &names[(at + step) % 23]);
            match at {
                0..11 => format!("({a} - {b}) * {c} / u3 + {at}.1"),
                11..19 => format!("sin({a}) * {b} - ({c} > 1 ? exp({b}) : 2) / {a}"),
                _ => last.into(),
            }
        };
        let rates: Vec<String> = (0..23).map(rate).collect();
        let [names, rates] =
            [&names, &rates].map(|all| all.iter().map(String::as_str).collect::<Vec<_>>());
        let compiler = Compiler::<T>::new().backend(backend);
        let system = compiler.compile_all(&rates, &names).unwrap();
        let total = compiler.compile(&format!("sqrt(abs({}))", rates.join(" + ")), &names).unwrap();
        let inputs: Vec<T> = (0..23).map(|at| T::from_f64(0.3 + 0.07 * f64::from(at))).collect();
        let mut out = [T::from_f64(9.0); 23 + 23 * 23 + 24];
        let (values, rest) = out.split_at_mut(23);
        let (slopes, gradient) = rest.split_at_mut(23 * 23);
        system.eval_into(&inputs, values).unwrap();
        system.jacobian(&names).unwrap().eval_into(&inputs, slopes).unwrap();
        total.values_and_jacobian(&names).unwrap().eval_into(&inputs, gradient).unwrap();
        out.iter().map(|number| number.to_f64().to_bits()).collect()
    }
    use exprforge::Backend::{Interpreter, Jit};
    for last in ["3", "(u5 += 1)"] {
        assert_eq!(bits::<f64>(Jit, last), bits::<f64>(Interpreter, last));
        assert_eq!(bits::<f32>(Jit, last), bits::<f32>(Interpreter, last));
    }
}
