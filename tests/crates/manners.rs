//! Every kind of expansion, in a crate that renames the dependency and forgives nothing.

#![forbid(unsafe_code)]
#![deny(warnings)]
#![deny(clippy::pedantic, clippy::nursery, unused, rust_2018_idioms, unused_qualifications)]
#![deny(trivial_casts, trivial_numeric_casts, unused_results, missing_docs)]

use formulas::{EvalError, Real, expr, expr_fn, expr_results, include_expr, try_expr};

struct Body {
    mass: f64,
    trail: Vec<f64>,
}

fn half(x: f64) -> f64 {
    x / 2.0
}

fn first(values: &[f64]) -> f64 {
    values[0]
}

expr_fn! {
    /// A generic function.
    fn logistic<T: Real>(x: T) -> T { "1 / (1 + exp(-x))" }

    fn clear(v: &mut [f64], total: &mut f64) -> Result<f64, EvalError> { "total := v[1]; v := 0" }
}

const SCALE: f64 = 2.0;
static TABLE: [u8; 3] = formulas::expr_table!("SCALE floor(sqrt(i))", i in 0..3);

expr_fn! {
    const fn plain(x: f64, v: &[f64]) -> [f64; 2] { [x == 3.14159 || x != x, sum(v) + v[x] - -1] }
}

fn rust(bodies: &mut [Body], m: &[[f64; 2]], single: f32) -> [f64; 3] {
    let r = &single;
    let [first, second] = plain(formulas::const_expr!("SCALE - 2"), &[1.0]);
    expr!(let t = *r as f64; bodies[0].mass += m[0][t]; [first + t.abs(), second, bodies.len() + TABLE[1].pow(2)])
}

fn scalars(x: f64, n: u8, flag: bool) -> [f64; 6] {
    let body = Body { mass: 2.0, trail: vec![1.0] };
    [
        expr!("x"),
        expr!(3.14159 * x^2 / n + flag + 1e300 * 0 - 3.14159),
        expr!("(x == x) + (x != 1) + (x < 2 and x > 0) + (x > 1 ? 1 : 0) + sin(0) + x % 1"),
        expr!("m + body.trail[0] + half(x) + n(x)", m = body.mass),
        expr!(#[dialect = TinyExpr, seed = 1] "RAND() < 1"),
        include_expr!("model.expr"),
    ]
}

fn scripts(v: &mut [f64], text: &mut String) -> Result<[f64; 5], EvalError> {
    let mut total = 0.0;
    let results = expr_results!("return [1, 'a', v + v[0]]")?;
    Ok([
        expr!(
            "for (var i := 0; i < v[]; i += 1) {
                if (v[i] < 0) { continue } else if (v[i] > 9) { break } else { total += v[i] }
            };
            var unused := 1; unused := 2;
            while (true) { return [total] }; total := -1"
        )
        .max(total),
        try_expr!("var w[2000] := [1]; sort(v); assert(w[0] > 0, 'positive'); sum(w + v)")?,
        expr!("text += 'b'; text[0:0] := 'c'; text like 'c*'"),
        expr!("first(v) + f(1, 2) + count", first: fn(vector), f = |a: f64, b: f64| a - b, count = results.len()),
        clear(v, &mut total)? + logistic(0.0),
    ])
}

/// Items with names that an expansion could want.
#[expect(dead_code, nonstandard_style, reason = "they are here to be in the way")]
mod crowded {
    mod core {}
    mod exprforge {}
    mod support {}
    struct Ok;
    struct Err;
    struct Some;
    struct Option;
    struct Result;
    struct String;
    struct str;
    struct usize;
    const number: () = ();
    const value0: () = ();
    const input0: () = ();
    const range: () = ();
    const fn __exprforge_value0() {}
    macro_rules! panic {
        () => {};
    }
    panic!();

    pub fn total(x: f64) -> f64 {
        let (__exprforge_number, __exprforge_input0, __exprforge) = (10.0, 20.0, |_: &_| 30.0);
        formulas::try_expr!(
            "var v[2] := {x, __exprforge_input0}; v[x] + sum(v) + __exprforge_number + __exprforge('')",
            __exprforge = |text: &::core::primitive::str| __exprforge(&text.len())
        )
        .unwrap()
    }
}

fn main() -> Result<(), EvalError> {
    println!("{:?}", scalars(1.0, 1, false));
    println!("{:?}", scripts(&mut [3.0, -1.0, 2.0], &mut "a".into())?);
    println!("{:?}", crowded::total(1.0));
    assert!(rust(&mut [Body { mass: 1.0, trail: Vec::new() }], &[[0.0; 2]], 1.0)[2] > 4.5);
    Ok(())
}
