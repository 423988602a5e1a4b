//! A model's formula is an ordinary one.

use exprforge::{Compiler, DiagnosticKind, Formula, Input, Symbols};

use crate::{Calls, backends, model, outputs};

const PREY: &str = "dx = birth x - eaten\ndy = gain(eaten) - y\neaten = x y / (1 + x)\n\
                    gain(z) = share z x\nshare = 1 / 2\nbirth = 2\nx = broken +* 1\nunused = (";

fn by_hand() -> Formula {
    let rates = ["2 x - x y / (1 + x)", "1 / 2 * (x y / (1 + x)) x - y"];
    Compiler::<f64>::new().compile_all(&rates, &["x", "y"]).unwrap()
}

#[test]
fn it_runs_and_differentiates_in_every_engine() {
    let at = [3.0, 4.0];
    for backend in backends() {
        let rates = Compiler::<f64>::new()
            .backend(backend)
            .model(PREY)
            .formula(&["dx", "dy"], &["x", "y"])
            .unwrap();
        assert_eq!(outputs(&rates, &at, 2), outputs(&by_hand(), &at, 2));
        let want = outputs(&by_hand().jacobian(&["x", "y"]).unwrap(), &at, 4);
        assert_eq!(outputs(&rates.jacobian(&["x", "y"]).unwrap(), &at, 4), want);
        assert_eq!(outputs(&rates.derivative("x").unwrap(), &at, 2), [want[0], want[2]]);
        let sparse = rates.sparse_jacobian(&["x", "y"]).unwrap();
        assert_eq!(outputs(sparse.formula(), &at, 4), [want[0], want[2], want[1], want[3]]);
    }
    let dy = model(PREY).formula(&["dy"], &["x", "y"]).unwrap();
    let (xs, mut out) = ([3.0, 1.0, 0.0], [0.0; 3]);
    dy.eval_batch(&[Input::Column(&xs), Input::Scalar(4.0)], &mut out).unwrap();
    assert_eq!(out, [0.5, -3.0, -4.0]);
}

#[test]
fn derivatives_pass_through_recursion_and_vectors() {
    let model = model(
        "y = power(3) + f(1)\npower(n) = n < 1 ? 1 : u power(n - 1)\nu = 2 x\nf(i) = v[i]\nv = [1, u^2]",
    );
    let y = model.formula(&["y"], &["x"]).unwrap();
    assert_eq!(y.eval(&[1.5]).unwrap(), 36.0);
    assert_eq!(y.derivative("x").unwrap().eval(&[1.5]).unwrap(), 66.0);
    let v = model.formula(&["v", "u"], &["x"]).unwrap();
    assert_eq!(outputs(&v.jacobian(&["x"]).unwrap(), &[1.5], 3), [0.0, 12.0, 2.0]);
}

#[test]
fn intermediates_are_computed_once() {
    let calls = Calls::default();
    let model = calls
        .compiler()
        .model("a = s + f(1)\nb = s f(2)\nf(k) = k s\ns = seen(1, x)\nother = seen(2, x)");
    let formula = model.formula(&["a", "b", "s", "x"], &["x"]).unwrap();
    assert_eq!((outputs(&formula, &[3.0], 4), calls.take()), (vec![6.0, 18.0, 3.0, 3.0], vec![1]));
    assert!(formula.dependencies().iter().map(|it| it.name()).eq(["seen", "x"]));
}

#[test]
fn it_prints_as_a_formula_with_the_same_value() {
    let rates = model(PREY).formula(&["dx", "dy"], &["x", "y"]).unwrap();
    let again = exprforge::compile(&rates.to_string(), &["x", "y"]).unwrap();
    assert_eq!(outputs(&again, &[3.0, 4.0], 2), [3.0, 0.5]);
}

#[test]
fn it_is_a_function_of_other_formulas() {
    let dy = model(PREY).formula(&["dy"], &["x", "y"]).unwrap();
    let twice = Compiler::<f64>::new().function("dy", dy).compile("2 dy(t, 4)", &["t"]).unwrap();
    assert_eq!(twice.eval(&[3.0]).unwrap(), 1.0);
    assert_eq!(twice.derivative("t").unwrap().eval(&[3.0]).unwrap(), 3.75);
}

#[test]
fn inputs_replace_definitions_and_constants() {
    let model = model("a = f(1) + `max`\nf(x) = e x + v[2]\nv = [1, 2, 3]\nw = x := 1");
    assert_eq!(
        model.formula(&["a"], &["e", "v", "max"]).unwrap().eval(&[5.0, 10.0, 1.0]).unwrap(),
        26.0
    );
    let kind =
        |outputs: &[&str], inputs: &[&str]| model.formula(outputs, inputs).unwrap_err().kind();
    assert_eq!(kind(&["w"], &["x"]), DiagnosticKind::ReadOnly);
    assert_eq!(kind(&["v"], &["x", "x"]), DiagnosticKind::InvalidName);
    assert_eq!(kind(&["f"], &[]), DiagnosticKind::Arity);
    assert_eq!(kind(&[], &[]), DiagnosticKind::Arity);
    assert_eq!(kind(&["nope"], &[]), DiagnosticKind::UnknownName);
}

#[test]
fn it_reads_the_compilers_tables() {
    let mut symbols = Symbols::new();
    symbols.add("data", [1.0, 2.0]).unwrap();
    symbols.add("gain", 3.0).unwrap();
    let model = Compiler::<f64>::new()
        .symbols(&symbols)
        .model("a = f(1)\nf(i) = gain scaled[i]\nscaled = 2 data\nb = gain += 1");
    assert_eq!(model.formula(&["a"], &[]).unwrap().eval_in(&mut symbols).unwrap(), 12.0);
    assert_eq!(model.check().unwrap_err().kind(), DiagnosticKind::ReadOnly);
    assert!(model.value("a").unwrap_err().to_string().contains("symbol table"));
}

#[test]
#[ignore = "reads ../shared/corpora"]
fn published_models_have_their_recorded_rates() {
    for name in ["lr-1991", "tentusscher-2006"] {
        let read = |extension: &str| {
            let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/corpora/models");
            std::fs::read_to_string(format!("{folder}/{name}.{extension}")).unwrap()
        };
        let facts: serde_json::Value = serde_json::from_str(&read("json")).unwrap();
        let list = |key: &str| facts[key].as_array().unwrap().iter();
        let states: Vec<&str> = list("states").map(|it| it.as_str().unwrap()).collect();
        let at: Vec<f64> = list("at").map(|it| it.as_f64().unwrap()).collect();
        let rates: Vec<String> = states.iter().map(|state| format!("d_{state}")).collect();
        let rates: Vec<&str> = rates.iter().map(String::as_str).collect();
        let mut model = model(&read("txt"));
        let got = outputs(&model.formula(&rates, &states).unwrap(), &at, rates.len());
        states.iter().zip(&at).for_each(|(state, value)| model.set(state, *value).unwrap());
        for ((rate, got), want) in rates.iter().zip(got).zip(list("rates")) {
            assert!((got / want.as_f64().unwrap() - 1.0).abs() < 1e-9, "{rate}: {got} for {want}");
            assert_eq!(model.value(rate).unwrap(), got);
        }
    }
}
