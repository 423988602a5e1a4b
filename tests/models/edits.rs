//! Editing a model, and what is then computed again.

use exprforge::{Compiler, DiagnosticKind, Dialect, Model, Value};

use crate::{Calls, model};

#[test]
fn only_what_depends_on_an_edit_is_computed_again() {
    let calls = Calls::default();
    let text = "a = seen(1, p)\nb = seen(2, q)\nc = seen(3, a + b)\nd = seen(4, f(1))\nf(x) = x q\np = 1\nq = 2";
    let mut model = calls.compiler().model(text);
    let values = |model: &Model| ["a", "b", "c", "d"].map(|name| model.value(name).unwrap());
    model.check().unwrap();
    assert!(calls.take().is_empty());
    assert_eq!((values(&model), calls.take()), ([1.0, 2.0, 3.0, 2.0], vec![1, 2, 3, 4]));
    assert_eq!((values(&model), calls.take()), ([1.0, 2.0, 3.0, 2.0], vec![]));
    model.set("p", 5.0).unwrap();
    assert_eq!((values(&model), calls.take()), ([5.0, 2.0, 7.0, 2.0], vec![1, 3]));
    model.define("f(x) = x p").unwrap();
    assert_eq!((values(&model), calls.take()), ([5.0, 2.0, 7.0, 5.0], vec![4]));
    model.define("q = 2 p").unwrap();
    model.define("unrelated = 1").unwrap();
    assert_eq!((values(&model), calls.take()), ([5.0, 10.0, 15.0, 5.0], vec![2, 3]));
    assert_eq!((model.uses("c"), model.used_by("p")), (vec!["a", "b"], vec!["a", "f", "q"]));
}

#[test]
fn a_new_name_or_type_changes_how_its_users_are_read() {
    let mut model = model("a = v[1] + e\nv = 3\nb = var t := 1; t");
    assert_eq!(
        (model.value("a").unwrap(), model.value("b").unwrap()),
        (3.0 + std::f64::consts::E, 1.0)
    );
    model.set("e", 0.0).unwrap();
    model.set("v", [5.0, 7.0]).unwrap();
    assert_eq!(model.value("a").unwrap(), 7.0);
    model.set("t", 0.0).unwrap();
    assert!(model.value("b").is_err());
    model.remove("t").unwrap();
    model.remove("e").unwrap();
    assert_eq!(
        (model.value("a").unwrap(), model.value("b").unwrap()),
        (7.0 + std::f64::consts::E, 1.0)
    );
}

#[test]
fn edits_keep_comments_and_line_ends() {
    let mut model = model(
        "# head\r\n  a := 1 # one\r\n\r\nb = (2 +\r\n 3) # five\r\nc = 3 # gone\r\nd = 4\r\nd = 5\r\nz = 0",
    );
    model.set("a", -2.5).unwrap();
    model.define("b = 6 # six").unwrap();
    model.remove("c").unwrap();
    model.define("d(x) = x").unwrap();
    model.define("# new\r\nn = d(b)").unwrap();
    assert_eq!(
        model.to_string(),
        "# head\r\n  a := -2.5 # one\r\n\r\nb = 6 # six\r\nd(x) = x\r\nz = 0\r\n# new\r\nn = d(b)"
    );
    assert!(model.names().eq(["a", "b", "d", "z", "n"]));
    assert_eq!(model.value("n").unwrap(), 6.0);
}

#[test]
fn nothing_is_added_after_an_unfinished_definition() {
    let mut model = model("a = 1\nb = 2 +\n# more\n");
    model.define("c = a").unwrap();
    assert_eq!(model.to_string(), "a = 1\nc = a\nb = 2 +\n# more\n");
    assert_eq!(model.check().unwrap_err().line(), 3);
}

#[test]
fn a_failed_edit_changes_nothing() {
    const TEXT: &str = "a = 2 b # twice\nb = 3\nf(x) = x\n";
    let mut model = model(TEXT);
    for text in [
        "",
        "# only",
        "b",
        "b = ",
        "b = 1 +",
        "b = (1",
        "b = 1 2",
        "b = 1\nc = 2",
        "sin = 1",
        "b(x, x) = 1",
        "b = nope +* 2",
    ] {
        assert!(model.define(text).is_err(), "{text:?}");
    }
    let error = model.define("b = 1 +* 2").unwrap_err();
    assert_eq!((error.definition(), error.range()), (Some("b"), 6..7));
    for name in ["f", "sin", "2x", "", "`b`", "c = 1\nd"] {
        assert!(model.set(name, 1.0).is_err(), "{name:?}");
    }
    assert!(model.set("b", "text").is_err() && model.set("b", Vec::new()).is_err());
    assert_eq!(model.remove("bb").unwrap_err().kind(), DiagnosticKind::UnknownName);
    assert_eq!((model.to_string(), model.value("a").unwrap()), (TEXT.into(), 6.0));
}

#[test]
fn renaming_changes_only_the_uses() {
    let calls = Calls::default();
    let text = "x = seen(1, 3) # x\na = 2x+1 + ('x' == 'x') + x.y\nx.y = 0x + `x`\nf(x) = x\ng(p) = p x\nbad = x +* x\nb = t";
    let mut model = calls.compiler().model(text);
    assert_eq!((model.value("a").unwrap(), calls.take()), (11.0, vec![1]));
    assert!(model.value("bad").is_err());
    for taken in ["a", "t", "p", "seen", "sin", "2x", "if"] {
        assert_eq!(
            model.rename("x", taken).unwrap_err().kind(),
            DiagnosticKind::InvalidName,
            "{taken}"
        );
    }
    assert!(
        model.rename("seen", "s").is_err()
            && model.rename("p", "q").is_err()
            && model.rename("t", "pi").is_err()
    );
    assert_eq!(model.to_string(), text);

    model.rename("x", "e").unwrap();
    model.rename("t", "flow rate").unwrap();
    let renamed = "e = seen(1, 3) # x\na = 2*e+1 + ('x' == 'x') + x.y\nx.y = 0e + e\nf(x) = x\ng(p) = p e\nbad = e +* e\nb = `flow rate`";
    assert_eq!(model.to_string(), renamed);
    assert_eq!((model.value("a").unwrap(), calls.take()), (11.0, vec![]));
    assert!(model.value("bad").unwrap_err().to_string().contains("bad = e +* e"));
    model.set("e", 1.0).unwrap();
    assert_eq!(model.value("a").unwrap(), 5.0);
}

#[test]
fn loop_variables_are_no_uses() {
    let mut model = model("s = sum(k^2 for k in 1..=n)\nn = 3");
    assert_eq!((model.value("s").unwrap(), model.used_by("k")), (14.0, vec![]));
    assert!(model.rename("n", "k").is_err());
    model.rename("n", "count").unwrap();
    assert_eq!(Compiler::<f64>::new().model(&model.to_string()).value("s").unwrap(), 14.0);
}

#[test]
fn definitions_may_come_before_what_they_use() {
    let mut model = model("");
    model.define("a = (2 v)[] + g(v[0], 1)").unwrap();
    assert_eq!(model.undefined(), ["v", "g"]);
    model.define("g(x, y) = x + y").unwrap();
    model.set("v", [4.0]).unwrap();
    assert_eq!(model.value("a").unwrap(), 6.0);
    assert!(model.undefined().is_empty());
}

#[test]
fn what_is_set_reads_back_the_same() {
    for dialect in Dialect::ALL {
        let compiler = Compiler::<f64>::new().dialect(dialect).checked(true);
        for number in [0.1, -0.0, -1e-300, 5e-324, f64::MAX, 1e16, f64::NEG_INFINITY, f64::NAN] {
            let mut model = compiler.model("");
            model.set("flow rate", number).unwrap();
            let again: f64 = compiler.model(&model.to_string()).value("flow rate").unwrap();
            assert!(
                again.to_bits() == number.to_bits() || again.is_nan() && number.is_nan(),
                "{model}"
            );
        }
    }
    let mut single = Compiler::<f32>::new().model("");
    single.set("v", [0.1]).unwrap();
    assert_eq!(single.to_string(), "v = [0.1,]\n");
    assert_eq!(Compiler::<f32>::new().model("v = [0.1,]").get("v").unwrap(), &Value::from([0.1]));
}

#[cfg(feature = "complex")]
#[test]
fn a_complex_number_is_set_without_naming_i() {
    use num_complex::Complex64;
    let mut model = Compiler::<Complex64>::new().model("i = 25 / z");
    model.set("z", Complex64::new(3.0, -4.0)).unwrap();
    assert_eq!(model.value("i").unwrap(), Complex64::new(3.0, 4.0));
    assert_eq!(model.formula(&["i"], &[]).unwrap().eval(&[]).unwrap(), Complex64::new(3.0, 4.0));
}

#[cfg(feature = "num-dual")]
#[test]
fn a_number_of_another_type_is_kept_whole() {
    use num_dual::Dual64;
    let mut model = Compiler::<Dual64>::new().model("y = f(2)\nf(k) = k x^2");
    model.set("x", Dual64::new(3.0, 1.0)).unwrap();
    assert_eq!(model.clone().value("y").unwrap().eps, 12.0);
    assert_eq!(model.formula(&["y"], &[]).unwrap().eval(&[]).unwrap().eps, 12.0);
}

#[test]
fn threads_share_a_model_and_clones_do_not() {
    let mut model = model("a = b + 1\nb = 1");
    let clone = model.clone();
    model.set("b", 5.0).unwrap();
    std::thread::scope(|scope| {
        (0..4).for_each(|_| _ = scope.spawn(|| assert_eq!(model.value("a").unwrap(), 6.0)));
    });
    assert_eq!(clone.value("a").unwrap(), 2.0);
}
