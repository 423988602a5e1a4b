//! The macros, the two ways to write a formula, and the options.

#![deny(warnings)]

use std::panic::catch_unwind;

use exprforge::{
    EvalError, EvalErrorKind, Real, Value, expr, expr_fn, expr_results, include_expr, try_expr,
};

/// Asserts that tokens, and the same text in quotes, have the given value.
macro_rules! both_forms {
    ($want:expr, $text:literal, $($token:tt)*) => {
        assert_eq!((expr!($text), expr!($($token)*)), ($want, $want))
    };
}

#[test]
#[rustfmt::skip]
fn tokens_mean_what_the_string_does() {
    let (a, x, y, v) = (2.0, 3.0, 0.5, [1.0, 2.0, 4.0]);
    both_forms!(19.0, "a * x^2 + 2y", a * x^2 + 2y);
    both_forms!(-9.0, "-x**2", #[allow(rust_meaning)] -x**2);
    both_forms!(6.75, "a x + .5 + 2.5e-1", a x + .5 + 2.5e-1);
    both_forms!(0.5, "if (x < -1) 1; else .5", if (x<-1) 1; else .5);
    both_forms!(1.0, "x <> y and a >= 2", x <> y and a >= 2);
    both_forms!(7.0, "v[2] + v[]", v[2] + v[]);
    both_forms!(2.0, "var p := 1; var q := 2; p <=> q; p", var p := 1; var q := 2; p <=> q; p);
    both_forms!(4.0, "[*] { case x > 1: 3; case a > 1: 4; }", [*] { case x > 1: 3; case a > 1: 4; });
    both_forms!(1.0, r"'it\'s \\'[0:3] == 'it\'s'", "it's \\"[0:3] == "it's");
    assert_eq!(expr!($f00(a, x, y)), expr!("$f00(a, x, y)"));
}

#[test]
fn a_macro_of_the_user_can_write_and_pass_formulas() {
    macro_rules! scaled {
        ($name:ident, $fragment:expr, $text:expr) => {{
            let x = 100.0;
            [expr!(2 $name + x), expr!($fragment * 2), expr!("k + x", k = $fragment), expr!($text)]
        }};
    }
    let x = 3.0;
    assert_eq!(scaled!(x, x + 1.0, "x^2"), [106.0, 8.0, 104.0, 9.0]);

    macro_rules! define {
        ($name:ident($parameter:ident: $kind:ty) = $text:literal) => {
            expr_fn! { fn $name($parameter: $kind) -> $kind { $text } }
        };
    }
    define!(half(t: f32) = "t / 2");
    assert_eq!(half(3.0), 1.5);
}

#[test]
fn escapes_raw_strings_and_pasted_text_are_read() {
    let (r, größe) = (2.0, 3.0);
    assert_eq!(
        expr!(
            "\u{FEFF}r\x2a\tgr\u{f6}ße \
                      + 1\r\n"
        ),
        7.0
    );
    assert_eq!(expr!(r#"'"\n'[] + r # a comment"#), 4.0);
    assert_eq!(expr!("πr² − größe × 2 ÷ 3"), std::f64::consts::PI * 4.0 - 2.0);
}

#[test]
fn options_choose_how_the_text_is_read() {
    assert_eq!(expr!("-2^2 + 2^3^2"), 508.0);
    assert_eq!(
        expr!(
            #[dialect = FParser]
            "-2^2 + 2^3^2"
        ),
        68.0
    );
    assert_eq!(
        expr!(
            #[dialect = exprforge::Dialect::TinyExpr]
            #[power_from_right]
            -2 ^ 2 + 2
                ^ 3
                ^ 2
        ),
        508.0
    );
    assert_eq!(
        expr!(
            #[dialect = ExprTk2025]
            "'abc'[0:2][]"
        ),
        2.0
    );
    assert_eq!(
        expr!(
            #[degrees]
            "asin(1)"
        ),
        90.0
    );
    assert_eq!(expr!(#[dialect = TinyExpr, separators = (',', ';')] "POW(2,5; 2)"), 6.25);
    assert_eq!(
        expr!(
            #[separators = (',', '\\')]
            r"max(1,5\ 0,5)"
        ),
        1.5
    );
    let zero = 0.0;
    assert_eq!(expr!("1 / zero"), f64::INFINITY);
    assert_eq!(
        try_expr!(
            #[checked]
            "1 / zero"
        )
        .unwrap_err()
        .kind(),
        EvalErrorKind::DivisionByZero
    );
}

#[test]
fn a_seed_gives_each_call_site_its_own_repeatable_sequence() {
    let first = [(); 3].map(|()| expr!(#[dialect = TinyExpr, seed = 7] "RAND()"));
    assert_eq!(first, [(); 3].map(|()| expr!(#[dialect = TinyExpr, seed = 0x7] "RAND()")));
    assert_ne!(first, [(); 3].map(|()| expr!(#[dialect = TinyExpr, seed = 8] "RAND()")));
    assert!(first[0] != first[1] && first.iter().all(|value| (0.0..1.0).contains(value)));
}

fn panic_message(action: fn() -> f64) -> String {
    *catch_unwind(action).unwrap_err().downcast().unwrap()
}

#[test]
fn a_failure_shows_the_formula() {
    let shown = "index 2 is out of range for a vector of size 2\n \
                 --> line 2, column 5\n2 | 1 + v[i]\n  |     ^^^^";
    assert_eq!(panic_message(|| expr!("0;\n1 + v[i]", v = [0.0; 2], i = 2)), shown);
    assert_eq!(try_expr!("0;\n1 + v[i]", v = [0.0; 2], i = 2).unwrap_err().to_string(), shown);
    assert!(panic_message(|| expr!(2 * v[i + 1], v = [0.0], i = 0)).contains("1 | 2 * v[i + 1]"));
    assert!(
        panic_message(|| expr!("assert(0, 'a{}' + 'b')")).starts_with("assertion failed: a{}b\n")
    );
    let in_file =
        panic_message(|| include_expr!("tests/formulas/lookup.expr", table = [1.0], i = 1));
    assert!(in_file.contains("--> tests/formulas/lookup.expr:2:1\n"), "{in_file}");
}

#[test]
fn assignments_before_a_failure_stay() {
    let (mut x, v) = (0.0, [1.0]);
    assert!(try_expr!("x := 1; x := v[x]").is_err());
    assert_eq!(x, 1.0);
}

#[test]
fn results_have_their_types() -> Result<(), EvalError> {
    let (x, v) = (2.0_f32, [1.0, 2.0]);
    assert_eq!(expr_results!("x + 1")?, [Value::Scalar(3.0)]);
    assert_eq!(expr_results!("v[0] + v")?, [Value::Vector(vec![2.0, 3.0])]);
    assert_eq!(expr_results!("x > 1 ? 'big' : 0")?, [Value::String("big".into())]);
    assert_eq!(expr_results!("if (x > 1) { return [] }; 5")?, []);
    assert_eq!(
        expr_results!("while (true) { return [x, 'a' + 'b'] }")?,
        [Value::Scalar(2.0), Value::String("ab".into())]
    );
    assert!(
        expr!(
            #[allow(lost_results)]
            "return [x]"
        )
        .is_nan()
    );
    Ok(())
}

#[test]
fn files_are_formulas_too() {
    let speed = 4.0;
    assert_eq!(include_expr!("tests/formulas/energy.expr", mass = 0.5), 4.0);
    let table = [7.0];
    assert!(
        try_expr!(
            #[from_file]
            "tests/formulas/lookup.expr",
            i = 1
        )
        .is_err()
    );
    assert_eq!(include_expr!("tests/formulas/lookup.expr", i = 0), 7.0);
}

#[test]
fn large_local_vectors_leave_the_stack_alone() {
    let run =
        || expr!("var v[2000000] := [1]; var w[1000] := [2]; var u[v[]] := v; sum(u) + sum(w)");
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap();
    assert_eq!(thread.join().unwrap(), 2_002_000.0);
}

#[test]
fn counters_round_as_the_number_type_does() {
    // In `f32` the counter stalls at 2^24, and in either type a product can be -0.
    let stalled = expr!(
        #[number = f32]
        "var n := 16777214; for (var i := 0; i < 5; i += 1) { n += 1 }; n"
    );
    assert_eq!(stalled, 16_777_216.0);
    assert_eq!(expr!("for (var i := 0; i < 1; i += 1) { 1 / (i * (i - 1)) }"), f64::NEG_INFINITY);
    assert_eq!(expr!("for (var i := 0; i < 1; i += 1) { 1 / -i }"), f64::NEG_INFINITY);
    let doubled = expr!("var n := 1; for (var i := 0; i < 70; i += 1) { n += n + 1 }; n");
    assert_eq!(doubled, 2.0_f64.powi(71));
    assert_eq!(expr!("var n := 1; while (n < 1e20) { n *= 10 }; n"), 1e20);
}

#[test]
fn a_captured_size_need_not_be_a_small_integer() {
    let v: Vec<f64> = (0..9).map(f64::from).collect();
    let trace = |n: f64| {
        try_expr!("var t := 0; for (var i := 0; i < n; i += 1) { t += v[i * n + i] }; t + 1 / n")
            .ok()
    };
    assert_eq!(trace(2.0), Some(3.5));
    assert_eq!(trace(2.5), Some(10.4));
    assert_eq!([0.0, -0.0, -1.0].map(trace), [f64::INFINITY, f64::NEG_INFINITY, -1.0].map(Some));
    assert_eq!([4.0, 1e9, 1e300].map(trace), [None; 3]);
    assert!(trace(f64::NAN).unwrap().is_nan());
}

mod shapes {
    exprforge::expr_fn! {
        /// Public, documented and generic.
        #[inline]
        pub fn area<T>(radius: &T) -> T where T: exprforge::Real { "pi radius^2" }
    }
}

const GRAVITY: f64 = 10.0;

struct Spring {
    stiffness: f64,
}

impl Spring {
    expr_fn! {
        fn force(&self, stretch: f64) -> f64 { -self.stiffness * stretch }
    }
}

expr_fn! {
    fn weight(mass: f64) -> f64 { "mass * GRAVITY" }
    fn fib(n: f64) -> f64 { "n < 2 ? n : fib(n - 1) + fib(n - 2)" }
    fn factorial(n: f64) -> f64 { #[dialect = FParser] "if(n > 1, n * eval(n - 1), 1)" }
    fn normalise(v: &mut [f32], w: Vec<f32>, count: usize) -> f32 { "v /= w; count" }
    fn is_same(a: &str, b: String) -> f64 { a == b }
    fn twice<T: Real, F: Fn(T) -> T>(f: F, mut x: T) -> T { "x := f(x); f(x)" }
    fn pick(v: &[f64], i: i32) -> Result<f64, EvalError> { "k v[i]", k = 2 }
}

#[test]
fn functions_are_ordinary_rust() {
    let pointer: fn(f64) -> f64 = weight;
    assert_eq!(pointer(2.0), 20.0);
    assert_eq!(shapes::area(&1.0_f32), std::f32::consts::PI);
    assert_eq!(Spring { stiffness: 2.0 }.force(3.0), -6.0);
    assert_eq!((fib(10.0), factorial(5.0)), (55.0, 120.0));
    let mut v = [2.0, 9.0];
    assert_eq!((normalise(&mut v, vec![2.0, 3.0], 4), v), (4.0, [1.0, 3.0]));
    assert_eq!(is_same("a", "a".into()), 1.0);
    assert_eq!(twice(weight, 1.0), 100.0);
    assert_eq!((pick(&[4.0], 0).ok(), pick(&[4.0], 1).ok()), (Some(8.0), None));
}

#[cfg(feature = "runtime")]
#[test]
fn a_checked_formula_means_what_it_does_at_run_time() {
    use exprforge::formula;
    let plain = formula!("A x + e", [a, x]);
    assert_eq!(plain.inputs().collect::<Vec<_>>(), ["a", "x"]);
    assert_eq!(plain.eval(&[2.0, 0.0]).unwrap(), std::f64::consts::E);
    assert_eq!(formula!(1 + 2, []).eval(&[]).unwrap(), 3.0);
    let recursive =
        formula!(#[dialect = FParser, number = f32] "if(n > 1, n * eval(n - 1), -2^2)", [n]);
    assert_eq!(recursive.eval(&[3.0]).unwrap(), 24.0_f32);
    let with_options =
        formula!(#[degrees, checked, separators = (',', '@')] "max(asin(x)@ 0,5)", [x]);
    assert_eq!(
        (with_options.eval(&[1.0]).ok(), with_options.eval(&[2.0]).ok()),
        (Some(90.0), None)
    );
    let from_file = formula!(
        #[from_file]
        "tests/formulas/energy.expr",
        [mass, speed]
    );
    assert_eq!(from_file.eval(&[2.0, 3.0]).unwrap(), 9.0);
}
