//! Formulas without `std` or `alloc`. As a static library, it only links if neither is there.

#![no_std]
#![deny(warnings)]

use exprforge::{EvalErrorKind, const_expr, expr, expr_batch, expr_table, try_expr};

#[cfg(not(test))]
#[panic_handler]
fn halt(_: &core::panic::PanicInfo) -> ! {
    loop {}
}

pub static SINE: [f32; 256] = expr_table!("sin(2 pi i / 256)", i in 0..256);
pub const STEP: u16 = const_expr!("floor(u16::MAX / SINE.len())");

pub fn polar(r: f32, t: f32) -> [f32; 2] {
    expr!([r cos(t), r sin(t)])
}

pub fn wave(t: f32) -> f32 {
    expr!("2 sin(pi t) + sqrt(t^3 / t) + exp(0) + 4^t")
}

pub fn median(samples: &mut [f64], unit: &str) -> f64 {
    expr!("var gain[2000] := [2]; sort(samples); samples *= gain; samples[samples[] / 2] * (unit == 'V')")
}

pub fn decay(times: &[f32], out: &mut [f32]) {
    expr_batch!("2 exp(-t)", t in times => out);
}

pub fn failure(samples: &[f64], i: usize) -> Option<EvalErrorKind> {
    try_expr!("assert(i < 9, 'too far'); samples[i]").err().map(|error| error.kind())
}

#[test]
fn formulas_have_their_values() {
    assert_eq!((SINE[64], STEP, polar(2.0, 0.0)), (1.0, 255, [2.0, 0.0]));
    assert_eq!(wave(0.5), 5.5);
    let mut out = [0.0; 3];
    decay(&[0.0; 3], &mut out);
    assert_eq!(out, [2.0; 3]);
    assert_eq!(median(&mut [9.0, 1.0, 4.0], "V"), 8.0);
    assert_eq!(failure(&[1.0], 1), Some(EvalErrorKind::IndexOutOfRange));
    assert_eq!(failure(&[1.0], 9), Some(EvalErrorKind::AssertionFailed));
}
