//! `const_expr!`, `const fn` and `expr_table!`.

use std::f64::consts::PI;

use exprforge::{const_expr, expr, expr_fn, expr_table};

use crate::type_of;

const R: f64 = 2.5;
const N: usize = 4;
const FAST: bool = true;
const WEIGHTS: [u8; 3] = [1, 2, 4];
const GRID: [[f64; 2]; 2] = [[1.0, 2.0], [3.0, 4.0]];

const fn twice(x: f64) -> f64 {
    2.0 * x
}

#[test]
fn constants_use_rusts_constants() {
    static AREA: f64 = const_expr!("pi R^2");
    const MIXED: [f64; 6] = const_expr!([
        if FAST { N / 8 } else { 0 },
        R(N + 1) + twice(R) + k,
        sum(WEIGHTS) + WEIGHTS[N - 2] + max(WEIGHTS) + WEIGHTS.len(),
        GRID[1][0] * u8::MAX,
        R sqrt(16) + sin(0) + sqrt(k),
        ~{ let t = 1; while t < R^3 { t *= 2 }; t },
    ], k = 9);
    assert_eq!((AREA, MIXED), (PI * 6.25, [0.5, 26.5, 18.0, 765.0, 13.0, 16.0]));
}

#[test]
fn the_context_gives_the_type() {
    const THIRD: f32 = const_expr!("(R + 16777216) - 16777216");
    const STEPS: usize = const_expr!("ceil(R) 2^N_BITS", N_BITS = 3);
    const PAIR: [f32; 2] = const_expr!("R * [1, 0.1]");
    const HUGE: f64 = const_expr!("1e300");
    assert_eq!((THIRD, STEPS, PAIR, HUGE), (2.0, 24, [2.5, 2.5 * 0.1], 1e300));
    assert_eq!((type_of(const_expr!("R")), type_of(const_expr!(#[number = f32] "2"))), ("f64", "f32"));
}

macro_rules! twins {
    ($($float:ident: $constant:ident, $plain:ident;)*) => {$(
        expr_fn! {
            const fn $constant(x: $float, y: &$float, v: &[$float]) -> [$float; 14] {
                "[floor(x), ceil(x), round(x), trunc(x), x % y, min(x, y), max(x, y), x^7, x^-3, sgn(x) frac(x),
                  clamp(-1, x, 1) + (x < y or not(y)), sum(v x), min(v x), avg(v)]"
            }
            fn $plain(x: $float, y: &$float, v: &[$float]) -> [$float; 14] {
                "[floor(x), ceil(x), round(x), trunc(x), x % y, min(x, y), max(x, y), x^7, x^-3, sgn(x) frac(x),
                  clamp(-1, x, 1) + (x < y or not(y)), sum(v x), min(v x), avg(v)]"
            }
        }
    )*};
}

twins! {
    f64: constant_double, plain_double;
    f32: constant_single, plain_single;
}

#[test]
fn a_const_fn_has_the_bits_of_any_other() {
    const _: [f64; 14] = constant_double(1.5, &2.0, &[1.0]);
    let edges = [0.0, 0.3, 0.5, 0.49999999999999994, 1.5, 2.5, 7.0, 8388607.5, 4503599627370495.5, 1e19, f64::INFINITY, f64::NAN];
    let v: Vec<f64> = (1..20).map(|at| 0.1 * f64::from(at * at % 7) - 0.25).collect();
    let narrow: Vec<f32> = v.iter().map(|element| *element as f32).collect();
    for x in edges.into_iter().flat_map(|edge| [edge, -edge]) {
        for y in [0.0, -0.0, 3.0, -0.7, f64::NAN] {
            assert_eq!(format!("{:?}", constant_double(x, &y, &v)), format!("{:?}", plain_double(x, &y, &v)), "{x} {y}");
            let (x, y) = (x as f32, y as f32);
            assert_eq!(format!("{:?}", constant_single(x, &y, &narrow)), format!("{:?}", plain_single(x, &y, &narrow)), "{x} {y}");
        }
    }
}

expr_fn! {
    const fn horner(c: &[f64], x: f64, skip: usize) -> f64 {
        "var t := 0; for (var i := skip; i < c[]; i += 1) { t := t x + c[i] }; assert(t > 0, 'negative {}'); t + c[skip]"
    }
    const fn doubled(v: &mut [f64], total: &mut f64) -> f64 { "v *= 2; total += v[0]" }
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it needs unwinding")]
fn a_const_fn_has_loops_and_checks() {
    const VALUE: f64 = horner(&[9.0, 1.0, 2.0], 10.0, 1);
    const TOTAL: f64 = doubled(&mut [2.0], &mut 1.0);
    assert_eq!((VALUE, TOTAL), (13.0, 5.0));
    let message = |run: fn() -> f64| *std::panic::catch_unwind(run).unwrap_err().downcast::<String>().unwrap();
    assert!(message(|| horner(&[-1.0], 0.0, 0)).starts_with("assertion failed: negative {}\n"));
}

#[test]
fn a_table_has_the_portable_bits() {
    static SINGLE: [f32; 256] = expr_table!("sin(2 pi i / 256)", i in 0..256);
    static DOUBLE: [f64; 256] = expr_table!(exp(-i / n) cos(i)^1.5, i in -128..=127, n = 50);
    for at in 0..256_usize {
        assert_eq!(SINGLE[at].to_bits(), expr!(#[math = Portable, number = f32] "sin(2 pi at / 256)").to_bits());
        let wanted: f64 = expr!(#[math = Portable] "exp(-i / 50) cos(i)^1.5", i = at as i32 - 128);
        assert!(DOUBLE[at].to_bits() == wanted.to_bits() || wanted.is_nan() && DOUBLE[at].to_bits() == f64::NAN.to_bits());
    }
}

#[test]
fn a_table_takes_whole_programs_and_integer_entries() {
    const COLLATZ: [u8; 4] = expr_table!("var n := 0; while (i > 1) { i := i % 2 ? 3i + 1 : i / 2; n += 1 }; n", i in 25..29);
    const MIDDLE: [i16; 3] = expr_table!("var v[3] := {1, -i, 2i}; sort(v); v += 1; v[1] - sum(v^2)", i in 0..3);
    const LIMITS: [i8; 2] = expr_table!("255i - 128", i in 0..1 << 1);
    const NONE: [f64; 0] = expr_table!("i", i in 3..3);
    assert_eq!((COLLATZ, MIDDLE, LIMITS, NONE), ([23, 10, 111, 18], [-5, -11, -28], [-128, 127], []));
    assert_eq!(type_of(expr_table!("i", i in 0..2)), "[f64; 2]");
    assert_eq!(expr_table!(#[number = u32, builtins] "gamma(i)", i in 4..6), [6, 24]);
}

#[test]
fn a_table_uses_rusts_constants() {
    const WAVE: [f32; 3] = expr_table!("R sqrt(i^2) + N", i in 0..3);
    const RAMP: [u16; N] = expr_table!("100 i / N", i in 0..N);
    assert_eq!((WAVE, RAMP), ([4.0, 6.5, 9.0], [0, 25, 50, 75]));
}

#[test]
fn casts_hide_no_literal_and_raise_no_warning() {
    const N: u32 = 3;
    const HALF: f64 = const_expr!(N as f64 / 2 + exp(0 as f64));
    static ROOTS: [f64; 2] = expr_table!(sqrt(i as f64 + 3) + N as f64, i in 0..2);
    assert_eq!((HALF, ROOTS[1]), (2.5, 5.0));
}
