//! What the macros take from the Rust around them: variables, arguments and functions.

#![deny(warnings)]

use std::cell::Cell;

use exprforge::{Real, expr, mvme};

fn type_of<T>(_: T) -> &'static str {
    std::any::type_name::<T>()
}

#[test]
fn the_number_type_follows_the_captures() {
    let (single, double, count) = (1.5_f32, 1.5_f64, 3);
    assert_eq!(type_of(expr!("count * single")), "f32");
    assert_eq!(type_of(expr!("double / count")), "f64");
    assert_eq!(type_of(expr!("count / 2")), "f64");
    assert_eq!(type_of(expr!("1 / 3")), "f64");
    assert_eq!(
        type_of(expr!(
            #[number = f32]
            "count"
        )),
        "f32"
    );
    let from_context: f32 = expr!("count / 10");
    assert_eq!(from_context, 0.3);
    assert_eq!(expr!("-double").abs(), 1.5);
    let square = |x| expr!("-x^2");
    assert_eq!(square(3.0_f32), -9.0);
}

#[test]
fn integers_bools_and_references_convert() {
    let (byte, negative, size, flag) = (200_u8, -3_i64, 7_usize, true);
    let (shared, unique) = (&&2.5, &mut 4);
    assert_eq!(expr!("byte + negative + size + flag + shared + unique"), 211.5);
    // Rounding through `f64` would give 2^60.
    let large = (1_u64 << 60) + (1 << 36) + 1;
    assert_eq!(
        expr!(
            #[number = f32]
            "large"
        ),
        large as f32
    );
}

#[test]
fn literals_are_rounded_once() {
    assert_eq!(
        expr!(
            #[number = f32]
            "1.00000005960464477539062500001"
        ),
        1.000_000_1
    );
    assert_eq!(expr!("1e300 * 0.1"), 1e300 * 0.1);
}

#[test]
fn generic_functions_infer_their_type() {
    fn mean_square<T: Real>(values: &[T], offset: &T, count: usize) -> T {
        expr!("sum((values - offset)^2) / count", values: vector)
    }
    assert_eq!(mean_square(&[1.0_f32, 5.0], &2.0, 2), 5.0);
    assert_eq!(mean_square(&[1.0_f64, 5.0], &2.0, 2), 5.0);
}

#[test]
fn names_differ_by_case_and_e_is_a_variable() {
    #[allow(non_snake_case)]
    let (R, r, e) = (5.0, 3.0, 0.5);
    assert_eq!(expr!("(R - r) e"), 1.0);
    assert_eq!(expr!("2pi"), std::f64::consts::TAU);
    assert_eq!(expr!("2pi", pi = 3), 6.0);
}

#[test]
fn rust_keywords_are_names() {
    let (r#type, r#loop) = (2.0, 3.0);
    assert_eq!(expr!("type * loop"), 6.0);
    assert_eq!(expr!(type * r#loop), 6.0);
    assert_eq!(expr!("fn + crate", fn = 1, crate = 2), 3.0);
}

struct Body {
    mass: f64,
    position: (f64, f64),
    trail: Vec<f64>,
    drag: fn(f64, f64) -> f64,
}

impl Body {
    fn new() -> Self {
        Self { mass: 2.0, position: (3.0, 4.0), trail: vec![0.0; 2], drag: f64::max }
    }

    fn grow(&mut self) -> f64 {
        expr!("self.trail[1] := self.mass; self.mass *= 2")
    }
}

#[test]
fn dotted_names_are_fields() {
    let mut body = Body::new();
    assert_eq!(expr!("body.mass * hypot(body.position.0, body.position.1)"), 10.0);
    assert_eq!(expr!(body.mass * body.position.1), 8.0);
    assert_eq!(expr!("body.drag(1, 7)"), 7.0);
    assert_eq!(body.grow(), 4.0);
    assert_eq!(body.trail, [0.0, 2.0]);
    assert_eq!(expr!("b.mass + input0.size", b = Body::new(), input0.size = 5), 7.0);
    expr!("b.mass := b.position.0", b = body);
    assert_eq!(body.mass, 3.0);
}

#[test]
fn arguments_are_evaluated_once_and_in_order() {
    let calls = Cell::new(0);
    let next = || calls.replace(calls.get() + 1);
    assert_eq!(expr!("100 c + 10 b + b + a", a = next(), b = next(), c = next(),), 211.0);
    assert_eq!(calls.get(), 3);
}

#[test]
fn arguments_see_the_outer_names_and_keep_their_temporaries() {
    let (a, b) = (1.0, 2.0);
    assert_eq!(expr!("a - b", a = b, b = a), 1.0);
    assert_eq!(expr!("v[1]", v = Vec::from([a, b]).as_slice()), 2.0);
    assert_eq!(expr!("a + b", a = expr!("2b"), b = a < b), 5.0);
    let pairs = std::collections::BTreeMap::<u8, u8>::new;
    assert_eq!(
        expr!("m + n", m = pairs().len(), n = Result::<u8, ()>::Ok(1).map_or(0, |n| n)),
        1.0
    );
}

#[test]
fn vectors_of_every_kind_are_read() {
    let (array, vector, boxed) = ([1.0, 2.0], vec![3.0, 4.0], Box::<[f64]>::from([5.0]));
    let slice = &vector[1..];
    assert_eq!(expr!("array[1] + sum(vector) + boxed[] + avg(slice)"), 14.0);
    assert_eq!(expr!("sum(array * vector)", array: vector, vector: vector), 11.0);
    assert_eq!(expr!("dot(array, vector)"), 11.0);
}

#[test]
fn an_aggregate_takes_a_number_too() {
    let (mut x, n) = (2.5, 2);
    assert_eq!(expr!("sum(x) + avg(n) + x"), 7.0);
    expr!("x := 2 max(x)");
    assert_eq!(x, 5.0);
    assert_eq!(expr!("x[2]", x: scalar), 10.0);
}

#[test]
fn strings_of_every_kind_are_read() {
    let (borrowed, owned) = ("naïve", String::from("naïveté"));
    assert_eq!(expr!("borrowed in owned"), 1.0);
    assert_eq!(expr!("owned[] + (owned like 'n*é')"), 8.0);
    assert_eq!(expr!("borrowed < owned", owned: string), 1.0);
    assert_eq!(expr!("borrowed[]", borrowed: string), 5.0);
}

#[test]
fn assignments_write_to_variables_and_through_references() {
    fn update(total: &mut f64, samples: &mut [f64], note: &mut String) -> f64 {
        expr!("samples *= 2; total += sum(samples); note += '!'")
    }
    let (mut total, mut samples, mut note) = (1.0, vec![1.0, 2.0], String::from("ok"));
    assert!(update(&mut total, &mut samples, &mut note).is_nan());
    expr!("total <=> samples[0]; note[0:0] := 'O'");
    assert_eq!((total, samples, note.as_str()), (2.0, vec![7.0, 4.0], "Ok!"));
    expr!("total := before + 1", before = total);
    assert_eq!(total, 3.0);
}

fn cube(x: f64) -> f64 {
    x * x * x
}

#[test]
fn a_name_before_a_bracket_is_a_call_or_a_product() {
    let (x, gain, times) = (2.0, 5.0, 3);
    let offset = |value: f64| value + gain;
    assert_eq!(expr!("1 / cube(x)^2"), 1.0 / 64.0);
    assert_eq!(expr!("20 / gain(x)^2"), 16.0);
    assert_eq!(expr!("times(x + 1) - offset(x)"), 2.0);
    assert_eq!(expr!("gain(x) + gain"), 15.0);
    assert_eq!(type_of(expr!("k(3)", k = 1.0_f32)), "f32");
}

#[test]
fn functions_of_every_kind_are_called() {
    fn twice<T: Real>(x: T) -> T {
        x.clone() + x
    }
    let (blend, answer) = (|a: f64, b, t| a + (b - a) * t, || 42_u8);
    let boxed: Box<dyn Fn(f64) -> f64> = Box::new(f64::sqrt);
    assert_eq!(expr!("blend(0, 10, 0.5) + answer() + twice(1) + boxed(9)"), 52.0);
    assert_eq!(expr!("answer + 1", answer: fn), 43.0);
    assert_eq!(expr!("f(2, 3) + g(4)", f = |a: f64, b: f64| a * b, g = f64::sqrt), 8.0);
    assert_eq!(expr!("sin(2)", sin = cube), 8.0);
    assert_eq!(
        expr!(
            #[dialect = TinyExpr]
            "cube 2 + 1"
        ),
        9.0
    );
}

#[test]
fn functions_with_state_run_in_order() {
    let mut seen = Vec::new();
    let mut note = |x: f64| {
        seen.push(x);
        seen.len()
    };
    assert_eq!(expr!("note(5); note(5) + 10 note(6)", note: fn), 32.0);
    assert_eq!(expr!("0 & f(7); f(8)", f = &mut note), 4.0);
    assert_eq!(seen, [5.0, 5.0, 6.0, 8.0]);
}

#[test]
fn a_function_of_numbers_applies_to_each_element() {
    let v = [1.0, 2.0, 3.0];
    let larger = f64::max;
    assert_eq!(expr!("sum(cube(v)) + sum(larger(v, 2))", v: vector), 43.0);
}

#[test]
fn annotated_functions_take_slices_and_give_strings() {
    fn last(values: &[f64]) -> f64 {
        values[values.len() - 1]
    }
    fn scale(values: &mut [f64], factor: f64) -> usize {
        values.iter_mut().for_each(|value| *value *= factor);
        values.len()
    }
    fn first_word(text: &str) -> &str {
        text.split(' ').next().unwrap()
    }
    let (mut v, title) = ([1.0, 2.0], "two words");
    let total = expr!(
        "var before := last(v); scale(v, 3) + last(v) + last(v + 1) + before",
        last: fn(vector),
        scale: fn(mut vector, scalar),
    );
    assert_eq!((total, v), (17.0, [3.0, 6.0]));
    assert_eq!(expr!("first_word(title) == 'two'", first_word: fn(string) -> string), 1.0);
    assert_eq!(expr!("bytes('é' + 'a')", bytes = str::len), 3.0);
    let push = |text: &mut String| {
        text.push('x');
        true
    };
    assert_eq!(expr!("var s := 'a'; push(s); s == 'ax'", push: fn(mut string)), 1.0);
}

#[test]
fn the_mvme_functions_keep_the_invalid_bits() {
    use mvme::{is_valid, make_invalid, valid_or};
    let mut output = [0.0; 2];
    let input = [make_invalid(), 2.0];
    expr!(
        "for (var i := 0; i < input[]; i += 1) {
            output[i] := is_valid(input[i]) ? 2 * input[i] : make_invalid()
        }"
    );
    assert_eq!(output.map(f64::to_bits), [0x7FF8_0000_0000_0001, 4.0_f64.to_bits()]);
    assert_eq!(expr!("valid_or(output[0], 9)"), 9.0);
}
