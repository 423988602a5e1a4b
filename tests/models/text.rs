//! Where definitions start and end, and what bodies mean.

use exprforge::{Compiler, Dialect, Feature, Value};

use crate::{backends, model};

/// Each text defines `a`.
const VALUES: &[(&str, f64)] = &[
    ("a = b + 1\nb = 2", 3.0),
    ("a := b + 1\nb:=2", 3.0),
    ("\u{FEFF}a = b\r\n\r\n# two\r\nb = 2 // yes\r\n", 2.0),
    ("a = b\rb = 2\r", 2.0),
    ("a\u{A0}= b −\u{A0}1\u{2028}b ＝ 3", 2.0),
    ("a = 1 +\n\n  # between\n  2\nb = 9", 3.0),
    ("a =\n 4", 4.0),
    ("a = max(1,\n b = 2,\n 0.5) + 1\nb = 2", 2.0),
    ("a = b > 1 ?\n 5 :\n 6\nb = 2", 5.0),
    ("a = 1 /* b = 5\n + b */ + 2\nb = 7", 3.0),
    ("/* one\n a = 5\n*/ a = 1", 1.0),
    ("a = 2 # (it's b\nb = a", 2.0),
    ("a = 'b (' == 'b ('\nb = a", 1.0),
    ("a = 2e3 + 2e\ne3 = a\ne = 0.5", 2001.0),
    ("a = 0x1 + 2f\nx1 = 5\nf = 4", 8.0),
    ("a = 0x1F", 31.0),
    ("a = log(e) + floor(pi)", 4.0),
    ("a = pi + gamma\npi = 3\ngamma = 1", 4.0),
    ("a = R - r\nR = 5\nr = 2", 3.0),
    ("a = E / e > 1\nE = 3", 1.0),
    ("a = `flow rate` * max(`max`, 1)\n`flow rate` = 2\n`max` = 3", 6.0),
    ("a = cell.K_o(2)\ncell.K_o = 4", 8.0),
    ("a = f(1, 2) + g\nf(b, a) = 10 b + a\ng() = b\nb = 100", 112.0),
    ("a = f(2)\nf(x) = g(3) + x\ng(y) = x y\nx = 10", 32.0),
    ("a = fib(n)\nfib(n) = n < 2 ? n * one : fib(n - 1) + fib(n - 2)\nn = 10\none = 1", 55.0),
    (
        "a = even(7)\neven(n) = n ? odd(n - 1) : yes\nodd(n) = n ? even(n - 1) : no\nyes = 1\nno = -1",
        -1.0,
    ),
    ("a = f(-1)\nf(x) = if (x < 0) { return [7] }; x", 7.0),
    ("a = var t := b; t += 1; t\nb = var t := 2; t", 3.0),
    (
        "a = ~{\n var s := 0;\n for (var i := 0; i < v[]; i += 1) { s += v[i] };\n s\n}\nv = [1, 2, n]\nn = 3",
        6.0,
    ),
    ("a = k\nk = sum(v[k] for k in 0..(2 v)[])\nv = [1, 2]", 3.0),
    ("a = v[1]^2\nv = 2 w\nw = [1, 2, 3]", 16.0),
    ("a = (2 v)[] + b\nv = [1, 2]\nb = 1", 3.0),
    ("a = f(1)\nf(i) = w[i] + g(i)\nw = k v\nv = [1, g(2)]\ng(x) = k x\nk = 3", 21.0),
    ("a = f(0)\nf(k) = v[k]\nv = [k, 1]\nk = 8", 8.0),
    ("a = sum(f(v))\nf(x) = k x\nv = [1, 2]\nk = 2", 6.0),
];

#[test]
fn values_and_formulas_agree_with_the_rules() {
    for backend in backends() {
        for (text, want) in VALUES {
            let model = Compiler::<f64>::new().backend(backend).model(text);
            model.check().unwrap_or_else(|error| panic!("{text:?}: {error}"));
            assert_eq!(model.to_string(), *text);
            assert_eq!(model.value("a").unwrap(), *want, "{text:?}");
            assert_eq!(model.formula(&["a"], &[]).unwrap().eval(&[]).unwrap(), *want, "{text:?}");
        }
    }
}

#[test]
fn a_broken_line_spoils_only_itself() {
    for broken in [
        "b = (1 + 2",
        "b = max(1,",
        "b = 1)",
        "b' = 1",
        "b = 'x",
        "b = 1 /* x",
        "My model",
        "= 2",
        "b == 1",
        "b(1) = 2",
        "sin = 3",
        "if = 1",
        "b(x, x) = 1",
        "b = $",
    ] {
        let text = format!("a = sin(0) + c\n{broken}\nc = (2) # it's fine\n");
        let model = model(&text);
        assert_eq!(model.value("a").unwrap(), 2.0, "{broken}");
        let error = model.check().unwrap_err();
        assert!(error.errors().iter().all(|error| error.line() == 2), "{broken}: {error}");
        assert_eq!(model.to_string(), text);
    }
}

#[test]
fn vectors_are_values() {
    let model = model("w = v / sum(v)\nv = [1, 3]\nf(x) = x");
    assert_eq!(model.get("w").unwrap(), &Value::from([0.25, 0.75]));
    assert!(model.value("w").unwrap_err().to_string().contains("`w` is a vector"));
    assert!(model.value("f").unwrap_err().to_string().contains("`f` is a function"));
}

#[test]
fn every_dialect_and_setting_has_models() {
    for dialect in Dialect::ALL {
        let compiler = Compiler::<f64>::new().dialect(dialect).separators(',', '@');
        let mut model = compiler.model("# sums\na = f(b@ 0,5) # half\nf(p@ q) = p * q + b\nb = 1");
        model.set("b", 2.5).unwrap();
        assert_eq!(model.value("a").unwrap(), 3.75, "{dialect}");
        assert_eq!(compiler.model(&model.to_string()).value("a").unwrap(), 3.75);
        assert_eq!(model.formula(&["a"], &["b"]).unwrap().eval(&[4.0]).unwrap(), 6.0);
    }
    let plain = Compiler::<f64>::new().disable(Feature::Assignments).disable("var");
    assert_eq!(
        plain.model("a = b b\nb = x + 1").formula(&["a"], &["x"]).unwrap().eval(&[2.0]).unwrap(),
        9.0
    );
}

#[test]
fn the_models_names_come_before_the_compilers() {
    let compiler = Compiler::<f64>::new()
        .constant("g", 10.0)
        .constant("v", 1.0)
        .function("twice", |x: f64| x + x);
    let compiler = compiler.define("weight", &["m"], "m g").unwrap();
    let model = compiler.model("g = 2\nv = [3, 4]\na = twice(g) + weight(1) + v[1]");
    assert_eq!(model.value("a").unwrap(), 18.0);
    assert_eq!(model.formula(&["a"], &[]).unwrap().eval(&[]).unwrap(), 18.0);
}

#[test]
fn definitions_draw_their_own_random_numbers_once() {
    let model = Compiler::<f64>::new().seed(1).model("a = rand()\nb = rand()\nc = a - a");
    assert_ne!(model.value("a").unwrap(), model.value("b").unwrap());
    assert_eq!(model.value("c").unwrap(), 0.0);
    assert_eq!(model.formula(&["c"], &[]).unwrap().eval(&[]).unwrap(), 0.0);
}
