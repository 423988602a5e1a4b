//! The scripts, and the data that they work on.

use super::rust;
use crate::formulas::inputs::Noise;

/// What every script may use. None reads what an earlier run wrote.
#[derive(Clone)]
pub struct Data {
    pub n: f64,
    pub a: Vec<f64>,
    pub b: Vec<f64>,
    pub c: Vec<f64>,
    pub out: Vec<f64>,
}

pub struct Script {
    pub name: &'static str,
    pub source: &'static str,
    pub rust: fn(&mut Data) -> f64,
    #[cfg(feature = "macro")]
    pub expanded: fn(&mut Data) -> f64,
    n: u32,
    /// The length of each vector.
    length: usize,
}

impl Script {
    pub fn data(&self) -> Data {
        let mut noise = Noise::default();
        let [a, b, c] = [(); 3].map(|()| (0..self.length).map(|_| noise.fraction()).collect());
        Data { n: self.n.into(), a, b, c, out: vec![0.0; self.length] }
    }
}

macro_rules! script {
    ($name:ident, n = $n:expr, length = $length:expr, $expanded:expr) => {
        Script {
            name: stringify!($name),
            source: include_str!(concat!("../../scripts/", stringify!($name), ".expr")),
            rust: rust::$name,
            #[cfg(feature = "macro")]
            expanded: $expanded,
            n: $n,
            length: $length,
        }
    };
}

pub const SCRIPTS: &[Script] = &[
    script!(sieve, n = 0, length = 1, |_| exprforge::include_expr!("scripts/sieve.expr")),
    script!(mandelbrot, n = 64, length = 1, |&mut Data { n, .. }| {
        exprforge::include_expr!("scripts/mandelbrot.expr")
    }),
    script!(sort, n = 600, length = 600, |Data { n, a, out, .. }| {
        exprforge::include_expr!("scripts/sort.expr")
    }),
    script!(nbody, n = 200, length = 200, |Data { n, a, b, c, out }| {
        exprforge::include_expr!("scripts/nbody.expr")
    }),
    script!(fir, n = 4096, length = 4096, |Data { n, a, b, out, .. }| {
        exprforge::include_expr!("scripts/fir.expr")
    }),
    script!(matrix, n = 48, length = 48 * 48, |Data { n, a, b, out, .. }| {
        exprforge::include_expr!("scripts/matrix.expr")
    }),
    script!(integral, n = 10_000, length = 1, |&mut Data { n, .. }| {
        exprforge::include_expr!("scripts/integral.expr")
    }),
    script!(fused, n = 0, length = 100_000, |Data { a, b, c, .. }| {
        exprforge::include_expr!("scripts/fused.expr", a: vector, b: vector, c: vector)
    }),
];
