//! The batch kernels where the processor flushes subnormal numbers to zero, as audio hosts have it.

use std::arch::asm;

use exprforge::{Compiler, Math, Real};

use crate::common::{assert_none, same};
use crate::engines::batch;
use crate::sweep::{TABLE, sections};

/// Runs `action` with subnormal operands and results taken for zero.
fn flushing<R>(action: impl FnOnce() -> R) -> R {
    std::cfg_select! {
        target_arch = "x86_64" => {
            const FLUSH: u32 = 1 << 15 | 1 << 6;
            let mut usual = 0_u32;
            // SAFETY: it writes the four bytes of `usual`.
            unsafe { asm!("stmxcsr [{}]", in(reg) &mut usual) };
            // SAFETY: it reads the four bytes of `mode`, which has no reserved bit set.
            let set = |mode: u32| unsafe { asm!("ldmxcsr [{}]", in(reg) &mode) };
        }
        _ => {
            const FLUSH: u64 = 1 << 24;
            let usual: u64;
            // SAFETY: any program may read this register.
            unsafe { asm!("mrs {}, fpcr", out(reg) usual) };
            // SAFETY: any program may write this register, and `mode` has no reserved bit set.
            let set = |mode: u64| unsafe { asm!("msr fpcr, {}", in(reg) mode) };
        }
    }
    set(usual | FLUSH);
    let result = std::hint::black_box(action)();
    set(usual);
    result
}

/// A result must be the usual one, or that for zeros in the place of the subnormal arguments.
fn check<T: Real + Copy>(source: &str, least: f64, math: Math) -> Vec<String> {
    let sizes = [least * 1.5e-7, least * 0.75, least * 1.25, least * 1.75, least * 300.0, 0.5, 3.0];
    let numbers: Vec<f64> = sizes.iter().flat_map(|size| [*size, -size]).collect();
    let ys = if source.ends_with("(x)") { &[0.0] } else { &numbers[..] };
    let pairs = numbers.iter().flat_map(|x| ys.iter().map(|y| [*x, *y]));
    let flushed = |x: f64| if x.abs() < least { 0.0_f64.copysign(x) } else { x };
    let rows = |flushes: [bool; 2]| -> Vec<Vec<T>> {
        let number = |x: f64, flushes: bool| T::from_f64(if flushes { flushed(x) } else { x });
        pairs.clone().map(|[x, y]| vec![number(x, flushes[0]), number(y, flushes[1])]).collect()
    };
    let formula = Compiler::<T>::new().math(math).compile(source, &["x", "y"]).unwrap();
    let readings = [[false, false], [true, false], [false, true], [true, true]].map(rows);
    let usual = readings.each_ref().map(|rows| batch(&formula, rows));
    let got = flushing(|| batch(&formula, &readings[0]));
    let is_near = |got: f64, want: f64| {
        same(got, want) || (got - want).abs() <= least.max(1e-5 * want.abs().min(f64::MAX))
    };
    let failure = |(at, pair): (usize, [f64; 2])| {
        let is_right = usual.iter().any(|usual| is_near(got[at], usual[at]));
        (!is_right).then(|| {
            format!("{source} at {pair:?}, {math:?}: {:e}, not {:e}", got[at], usual[0][at])
        })
    };
    pairs.clone().enumerate().filter_map(failure).collect()
}

#[test]
fn a_subnormal_argument_is_itself_or_zero() {
    let mut failures = Vec::new();
    // `beta` adds its arguments, and a subnormal sum is rightly taken for a pole.
    for section in sections(TABLE).iter().filter(|it| !it.degrees && it.source != "beta(x, y)") {
        for math in [Math::Platform, Math::Portable] {
            failures.extend(check::<f64>(section.source, f64::MIN_POSITIVE, math));
            failures.extend(check::<f32>(section.source, f32::MIN_POSITIVE.into(), math));
        }
    }
    failures.iter().for_each(|failure| println!("{failure}"));
    assert_none(&failures);
}

#[test]
fn a_logarithm_reads_a_subnormal_argument() {
    let formula = Compiler::new().math(Math::Portable).compile("log2(x)", &["x"]).unwrap();
    let rows = vec![vec![5e-324]; 20];
    assert_eq!(flushing(|| batch(&formula, &rows)), [-1074.0; 20]);
}
