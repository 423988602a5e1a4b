//! Formulas of columns, model-written, each also in Python.
//!
//! The peers get a function of the host or of `define` written out, and a condition on a string decided.
//! The macros get those of `define` written out.

use std::hint::black_box;
use std::sync::LazyLock;

use exprforge::{Compiler, Function, Symbols, expr_batch, expr_fn};

use crate::Fallible;

/// The same rows by a scalar loop in Rust.
pub type RustLoop = fn(&[f64], &[f64], &mut [f64]);

/// Code from a macro, for the columns `x`, `y` and `z`.
pub type Expansion = fn([&[f64]; 3], &mut [f64]);

pub struct Entry {
    pub name: &'static str,
    /// The inputs `x`, `y` and `z`, as many as it has, are spread evenly over these ranges.
    pub ranges: &'static [(f64, f64)],
    pub source: &'static str,
    /// Statements and a last expression, as `peers.py` takes them.
    pub python: &'static str,
    pub rust: Option<RustLoop>,
    /// The rows by `expr_batch!`.
    pub expanded: Expansion,
    /// The rows by a loop around the formula as plain scalar Rust.
    pub looped: Expansion,
}

/// An entry. The macros get its source, or else the text after `as`, and the arguments that follow.
macro_rules! entry {
    ($name:tt, $ranges:expr, $source:tt, $python:tt $(, $($argument:tt)*)?) => {
        entry!($name, $ranges, $source, $python as $source $(, $($argument)*)?)
    };
    ($name:tt, $ranges:expr, $source:tt, $python:tt as $text:tt $(, $($argument:tt)*)?) => {
        Entry {
            name: $name,
            ranges: $ranges,
            source: $source,
            python: $python,
            rust: None,
            expanded: |[xs, ys, zs], out| {
                expr_batch!($text, x in xs, y in ys, z in zs $(, $($argument)*)? => out)
            },
            looped: |[xs, ys, zs], out| {
                for (((out, &x), &y), &z) in out.iter_mut().zip(xs).zip(ys).zip(zs) {
                    expr_fn! { #[inline(always)] #[allow(unused_variables)] fn row(x: f64, y: f64, z: f64) -> f64 { $text $(, $($argument)*)? } }
                    *out = row(x, y, z);
                }
            },
        }
    };
}

static CURVE: LazyLock<Vec<f64>> = LazyLock::new(curve);
const CENTRES: [f64; 4] = [-2.0, -0.5, 0.5, 2.0];
const WEIGHTS: [f64; 4] = [0.4, -1.1, 0.9, 0.3];

fn ease(t: f64) -> f64 {
    t * t * (3.0 - 2.0 * t)
}

fn softsign(value: f64) -> f64 {
    value / (1.0 + value.abs())
}

const UNIT: (f64, f64) = (0.0, 1.0);
const SIGNED: (f64, f64) = (-3.0, 3.0);
const LATITUDE: (f64, f64) = (-1.4, 1.4);

/// The rates of a yield curve, by month. `peers.py` has the same.
fn curve() -> Vec<f64> {
    (0..361).map(|month| 0.02 + 0.004 * f64::from(month).sqrt()).collect()
}

/// The variables that the formulas use besides their inputs.
pub fn table() -> Fallible<Symbols> {
    let mut table = Symbols::new();
    table.add("curve", curve())?;
    table.add("centres", CENTRES.to_vec())?;
    table.add("weights", WEIGHTS.to_vec())?;
    table.add("kind", String::from("put"))?;
    Ok(table)
}

pub fn compiler(table: &Symbols) -> Fallible<Compiler> {
    let smoothstep = Function::new(ease).pure();
    let over_slices = Function::over_slices(|[values]: [&[f64]; 1], out: &mut [f64]| {
        out.iter_mut().zip(values).for_each(|(out, value)| *out = softsign(*value));
    });
    let compiler = Compiler::new()
        .symbols(table)
        .function("ease", smoothstep)
        .function("softsign", over_slices);
    Ok(compiler.define("phi", &["d"], "0.5 + 0.5 erf(d * 0.7071067811865476)")?.define(
        "logistic",
        &["t"],
        "1 / (1 + exp(-t))",
    )?)
}

#[rustfmt::skip]
pub const ENTRIES: &[Entry] = &[
    // Physics
    entry!("lennard-jones", &[(0.9, 3.0), (0.5, 2.0)],
        "var s := (1.1 / x)^6; 4 y (s^2 - s)",
        "s = (1.1 / x)**6\n4 * y * (s**2 - s)"),
    entry!("van-der-waals", &[(250.0, 400.0), (0.5, 5.0)],
        "0.08314 x / (y - 0.0427) - 3.64 / y^2",
        "0.08314 * x / (y - 0.0427) - 3.64 / y**2"),
    entry!("kinetic-energy", &[SIGNED, SIGNED, SIGNED],
        "var v[3] := {x, y, z}; v -= [0.5, 0.25, 1]; 1.7 dot(v, v)",
        "1.7 * ((x - 0.5)**2 + (y - 0.25)**2 + (z - 1)**2)"),
    entry!("planck", &[(0.2, 3.0), (3000.0, 9000.0)],
        "1.191e8 / (x^5 * expm1(14388 / (x y)))",
        "1.191e8 / (x**5 * expm1(14388 / (x * y)))"),
    entry!("oscillator", &[(0.0, 10.0), UNIT, (1.0, 20.0)],
        "exp(-y x) * cos(z x + 0.3)",
        "exp(-y * x) * cos(z * x + 0.3)"),
    entry!("catenary", &[SIGNED, (1.0, 4.0), UNIT],
        "y cosh(x / y + asinh(z)) - y",
        "y * cosh(x / y + arcsinh(z)) - y"),
    entry!("refraction", &[LATITUDE, (1.1, 2.4)],
        "x - asin(sin(x) / y)",
        "x - arcsin(sin(x) / y)"),
    Entry { rust: Some(kepler), ..entry!("kepler", &[(0.0, 6.0), (0.0, 0.8)],
        "var a := x; var d := 1; while (abs(d) > 1e-10) { d := (a - y sin(a) - x) / (1 - y cos(a)); a -= d }; a",
        "a = x\nd = 1.0\nwhile abs(d) > 1e-10:\n d = (a - y * sin(a) - x) / (1 - y * cos(a))\n a = a - d\na") },
    Entry { rust: Some(cube_root), ..entry!("newton", &[(1.0, 1000.0), (1.0, 50.0)],
        "var r := y; while (abs(r^3 - x) > 1e-12 x) { r -= (r^3 - x) / (3 r^2) }; r",
        "r = y\nwhile abs(r**3 - x) > 1e-12 * x:\n r = r - (r**3 - x) / (3 * r**2)\nr") },
    Entry { rust: Some(mandelbrot), ..entry!("mandelbrot", &[(-2.0, 0.6), (-1.2, 1.2)],
        "var a := 0; var b := 0; var n := 0; while (a^2 + b^2 <= 4 and n < 100) { var t := a^2 - b^2 + x; b := 2 a b + y; a := t; n += 1 }; n",
        "a = 0.0\nb = 0.0\nn = 0.0\nwhile (a**2 + b**2 <= 4) & (n < 100):\n t = a**2 - b**2 + x\n b = 2 * a * b + y\n a = t\n n = n + 1\nn") },
    // Finance
    entry!("black-scholes", &[(50.0, 150.0), (0.1, 0.5), (0.1, 3.0)],
        "var s := y sqrt(z); var d := (log(x / 100) + 0.03 z) / s + s / 2; x phi(d) - 100 exp(-0.03 z) * phi(d - s)",
        "s = y * sqrt(z)\nd = (log(x / 100) + 0.03 * z) / s + s / 2\nx * (0.5 + 0.5 * erf(d * 0.7071067811865476)) - 100 * exp(-0.03 * z) * (0.5 + 0.5 * erf((d - s) * 0.7071067811865476))"
        as "var s := y sqrt(z); var d := (log(x / 100) + 0.03 z) / s + s / 2; x (0.5 + 0.5 erf(d * 0.7071067811865476)) - 100 exp(-0.03 z) * (0.5 + 0.5 erf((d - s) * 0.7071067811865476))"),
    entry!("annuity", &[(1e4, 1e6), (0.001, 0.01), (12.0, 360.0)],
        "x y / (1 - (1 + y)^(-z))",
        "x * y / (1 - (1 + y)**(-z))"),
    entry!("income-tax", &[(0.0, 2e5)],
        "x < 12000 ? 0 : x < 50000 ? 0.2 (x - 12000) : 7600 + 0.4 (x - 50000)",
        "where(x < 12000, 0.0, where(x < 50000, 0.2 * (x - 12000), 7600 + 0.4 * (x - 50000)))"),
    entry!("yield-curve", &[(0.0, 359.9), (1e3, 1e5)],
        "var m := floor(x); y exp(-(curve[m] + (x - m) * (curve[m + 1] - curve[m])) * x / 12)",
        "m = floor(x)\nlow = take(curve, m)\ny * exp(-(low + (x - m) * (take(curve, m + 1) - low)) * x / 12)",
        curve = &CURVE[..]),
    entry!("price-path", &[(50.0, 150.0), (0.1, 0.5)],
        "x exp(y sqrt(-2 log(1 - rand())) * cos(2 pi * rand()) - y^2 / 2)",
        "x * exp(y * sqrt(-2 * log(1 - rand())) * cos(2 * pi * rand()) - y**2 / 2)"),
    entry!("payoff", &[(50.0, 150.0), (80.0, 120.0), (0.1, 3.0)],
        "exp(-0.03 z) * (kind == 'call' ? max(x - y, 0) : max(y - x, 0))",
        "exp(-0.03 * z) * maximum(y - x, 0.0)",
        kind = black_box("put")),
    entry!("growth-rate", &[(0.5, 4.0), (1.0, 30.0)],
        "100 (root(x, y) - 1)",
        "100 * (x**(1 / y) - 1)"),
    // Geodesy
    entry!("haversine", &[LATITUDE, LATITUDE, SIGNED],
        "12742 asin(sqrt(sin((y - x) / 2)^2 + cos(x) cos(y) sin(z / 2)^2))",
        "12742 * arcsin(sqrt(sin((y - x) / 2)**2 + cos(x) * cos(y) * sin(z / 2)**2))"),
    entry!("bearing", &[LATITUDE, LATITUDE, SIGNED],
        "atan2(sin(z) cos(y), cos(x) sin(y) - sin(x) cos(y) cos(z))",
        "arctan2(sin(z) * cos(y), cos(x) * sin(y) - sin(x) * cos(y) * cos(z))"),
    entry!("wrap-longitude", &[(-1000.0, 1000.0)],
        "((x + 180) % 360 + 360) % 360 - 180",
        "fmod(fmod(x + 180, 360.0) + 360, 360.0) - 180"),
    entry!("mercator", &[LATITUDE],
        "6378.137 (atanh(sin(x)) - 0.0818 atanh(0.0818 sin(x)))",
        "s = sin(x)\n6378.137 * (arctanh(s) - 0.0818 * arctanh(0.0818 * s))"),
    entry!("zenith-angle", &[SIGNED, SIGNED, (0.1, 3.0)],
        "acos(z / hypot(hypot(x, y), z))",
        "arccos(z / hypot(hypot(x, y), z))"),
    // Signal processing
    entry!("blackman", &[UNIT, SIGNED],
        "y (0.42 - 0.5 cos(2 pi x) + 0.08 cos(4 pi x))",
        "y * (0.42 - 0.5 * cos(2 * pi * x) + 0.08 * cos(4 * pi * x))"),
    entry!("decibels", &[SIGNED, SIGNED],
        "10 log10(x^2 + y^2 + 1e-12)",
        "10 * log10(x**2 + y**2 + 1e-12)"),
    entry!("waveshaper", &[(-1.0, 1.0), UNIT],
        "var s := x^2; x (1 - y) + y x (2.1875 + s (-2.1875 + s (1.3125 - 0.3125 s)))",
        "s = x**2\nx * (1 - y) + y * x * (2.1875 + s * (-2.1875 + s * (1.3125 - 0.3125 * s)))"),
    entry!("harmonics", &[(0.0, 6.0)],
        "var s := 0; for (var k := 1; k <= 6; k += 1) { s += sin(k x) / k }; s",
        "sin(x) + sin(2 * x) / 2 + sin(3 * x) / 3 + sin(4 * x) / 4 + sin(5 * x) / 5 + sin(6 * x) / 6"),
    entry!("bit-errors", &[(0.0, 12.0)],
        "0.5 erfc(sqrt(10^(x / 10)))",
        "0.5 * erfc(sqrt(10.0**(x / 10)))"),
    entry!("fade-in", &[(0.0, 2.0), (100.0, 900.0)],
        "(x < 1 ? ease(x) : exp(1 - x)) * sin(y x)",
        "where(x < 1, x * x * (3 - 2 * x), exp(1 - x)) * sin(y * x)"),
    // Machine learning
    entry!("gelu", &[SIGNED],
        "0.5 x (1 + tanh(0.7978845608 (x + 0.044715 x^3)))",
        "0.5 * x * (1 + tanh(0.7978845608 * (x + 0.044715 * x**3)))"),
    entry!("log-loss", &[SIGNED, UNIT],
        "max(x, 0) - x y + log1p(exp(-abs(x)))",
        "maximum(x, 0.0) - x * y + log1p(exp(-abs(x)))"),
    entry!("huber", &[SIGNED, SIGNED],
        "var d := abs(x - y); d < 1.35 ? 0.5 d^2 : 1.35 (d - 0.675)",
        "d = abs(x - y)\nwhere(d < 1.35, 0.5 * d**2, 1.35 * (d - 0.675))"),
    entry!("adam-step", &[SIGNED, SIGNED, UNIT],
        "x - 0.001 y / (sqrt(0.999 z + 0.001 y^2) + 1e-8)",
        "x - 0.001 * y / (sqrt(0.999 * z + 0.001 * y**2) + 1e-8)"),
    entry!("gates", &[SIGNED, SIGNED, SIGNED],
        "z logistic(x) + softsign(y) * logistic(x - y)",
        "z / (1 + exp(-x)) + y / (1 + abs(y)) / (1 + exp(y - x))"
        as "z (1 / (1 + exp(-x))) + softsign(y) * (1 / (1 + exp(-(x - y))))"),
    entry!("radial-basis", &[SIGNED],
        "sum(weights * exp(-(x - centres)^2))",
        "0.4 * exp(-(x + 2)**2) - 1.1 * exp(-(x + 0.5)**2) + 0.9 * exp(-(x - 0.5)**2) + 0.3 * exp(-(x - 2)**2)",
        weights: vector = &WEIGHTS[..], centres: vector = &CENTRES[..]),
    entry!("gamma-density", &[(0.1, 10.0), (0.5, 8.0)],
        "x^(y - 1) * exp(-x) / tgamma(y)",
        "x**(y - 1) * exp(-x) / gamma(y)"),
];

fn each_row(xs: &[f64], ys: &[f64], out: &mut [f64], row: impl Fn(f64, f64) -> f64) {
    for ((out, &x), &y) in out.iter_mut().zip(xs).zip(ys) {
        *out = row(x, y);
    }
}

fn kepler(xs: &[f64], ys: &[f64], out: &mut [f64]) {
    each_row(xs, ys, out, |mean, eccentricity| {
        let (mut angle, mut step) = (mean, 1.0_f64);
        while step.abs() > 1e-10 {
            let (sin, cos) = angle.sin_cos();
            step = (angle - eccentricity * sin - mean) / (1.0 - eccentricity * cos);
            angle -= step;
        }
        angle
    });
}

fn cube_root(xs: &[f64], ys: &[f64], out: &mut [f64]) {
    each_row(xs, ys, out, |cube, mut root| {
        while (root.powi(3) - cube).abs() > 1e-12 * cube {
            root -= (root.powi(3) - cube) / (3.0 * root.powi(2));
        }
        root
    });
}

fn mandelbrot(xs: &[f64], ys: &[f64], out: &mut [f64]) {
    each_row(xs, ys, out, |x, y| {
        let (mut a, mut b, mut rounds) = (0.0, 0.0, 0);
        while a * a + b * b <= 4.0 && rounds < 100 {
            (a, b) = (a * a - b * b + x, 2.0 * a * b + y);
            rounds += 1;
        }
        f64::from(rounds)
    });
}
