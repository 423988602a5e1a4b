//! Models, their formulas and format 3 through `serde`.

use exprforge::{Compiler, Formula, Limits, Model};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{model, outputs};

fn round_trips<S: Serialize + DeserializeOwned>(item: &S) -> [S; 3] {
    [
        serde_json::from_str(&serde_json::to_string(item).unwrap()).unwrap(),
        toml::from_str(&toml::to_string(item).unwrap()).unwrap(),
        postcard::from_bytes(&postcard::to_allocvec(item).unwrap()).unwrap(),
    ]
}

#[test]
fn a_model_keeps_its_text_and_settings() {
    let mut model =
        Compiler::<f64>::new().degrees(true).model("# angles\r\ny = sin(a) # up\r\nbroken = (\r\n");
    model.set("a", 90.0).unwrap();
    for again in round_trips(&model) {
        assert_eq!((again.to_string(), again.value("y").unwrap()), (model.to_string(), 1.0));
        assert_eq!(again.check(), model.check());
    }
}

#[test]
fn the_hosts_names_and_limits_come_from_the_loader() {
    let compiler = Compiler::<f64>::new().constant("e", 2.0);
    let json = serde_json::to_value(compiler.model("a = 3 e")).unwrap();
    assert!(
        serde_json::from_value::<Model>(json.clone())
            .unwrap_err()
            .to_string()
            .contains("constant e")
    );
    assert_eq!(compiler.load_model(&json).unwrap().value("a").unwrap(), 6.0);
    assert!(compiler.load(&json).unwrap_err().to_string().contains("stored model"));
    assert!(compiler.clone().limits(Limits::default().source_bytes(3)).load_model(&json).is_err());
    let formula =
        serde_json::to_value(compiler.model("a = 1").formula(&["a"], &[]).unwrap()).unwrap();
    assert!(compiler.load_model(&formula).unwrap_err().to_string().contains("stored formula"));
}

#[test]
fn a_models_formula_and_its_derivatives_are_stored() {
    let model = model("`d x` = f(y)\nf(z) = z `max`\n`max` = 2 k\ndy = 3 y\nk = 1\nunused = (");
    let rates = model.formula(&["d x", "dy + 1"], &["y", "k"]).unwrap();
    for again in round_trips(&rates) {
        assert_eq!(outputs(&again, &[2.0, 5.0], 2), [20.0, 7.0]);
    }
    for again in round_trips(rates.sparse_jacobian(&["y", "k"]).unwrap().formula()) {
        assert_eq!(outputs(&again, &[2.0, 5.0], 3), [10.0, 3.0, 4.0]);
    }
    for again in round_trips(&model.formula(&["k"], &["k", "max"]).unwrap()) {
        assert_eq!(again.eval(&[2.0, 5.0]).unwrap(), 2.0);
    }
}

#[test]
fn case_sensitivity_is_stored_and_decided_by_the_formula() {
    let [loose, strict] = [false, true].map(|on| Compiler::<f64>::new().case_sensitive(on));
    let [as_input, as_constant] =
        [&loose, &strict].map(|it| it.compile("floor(e)", &["E"]).unwrap());
    for again in round_trips::<Formula>(&as_constant) {
        assert_eq!(again.eval(&[7.0]).unwrap(), 2.0);
    }
    let [as_input, as_constant] =
        [as_input, as_constant].map(|it| serde_json::to_value(it).unwrap());
    assert_eq!((&as_input["format"], &as_constant["format"]), (&1.into(), &3.into()));
    assert_eq!(strict.load(&as_input).unwrap().eval(&[7.0]).unwrap(), 7.0);
    assert_eq!(loose.load(&as_constant).unwrap().eval(&[7.0]).unwrap(), 2.0);
}

/// What this release stores, every later one must load.
#[test]
fn format_3_stays_as_it_is() {
    const FORMAT_3: &str = r#"{"format":3,"number":"f64","source":"","inputs":["x","y"],"inputs_discovered":false,
        "derivatives":[],"requires":[],"dialect":"ExprTk","power_from_right":false,"decimal_separator":".",
        "list_separator":",","degrees":false,"checked":false,"rewrites":false,"exact_batch":false,"seed":null,
        "switches":[],"backend":"auto","limits":{"source_bytes":1048576,"nesting":1000,"steps":1000000000,
        "recursion":1000,"memory_bytes":268435456},
        "extras":{"math":"platform","jacobians":[{"after":0,"by":["x","y"],"with_values":false}],"system":["a","b"]},
        "additions":{"case_sensitive":true,"patterns":[{"jacobian":0,"places":[[0,0],[1,1]]}],"model":"a = x^2\nb = 3 y"}}"#;
    let rates = model("b = 3 y\na = x^2").formula(&["a", "b"], &["x", "y"]).unwrap();
    let stored =
        serde_json::to_value(rates.sparse_jacobian(&["x", "y"]).unwrap().formula()).unwrap();
    assert_eq!(stored, serde_json::from_str::<serde_json::Value>(FORMAT_3).unwrap());
    assert_eq!(outputs(&serde_json::from_str(FORMAT_3).unwrap(), &[4.0, 1.0], 2), [8.0, 3.0]);
}
