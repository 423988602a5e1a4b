//! Compares the vector maths with the scalar definitions, on every instruction set.

use alloc::vec;
use alloc::vec::Vec;
use core::f64::consts::{FRAC_PI_2, LN_2};

use expr_core::number::{Binary, Cost, Math, Unary, ops};

use crate::simd::isa::Isa;
use crate::simd::kernels::Kernels;
use crate::simd::testing::{Random, Sample, special_values};

const FUNCTIONS: [Unary; 8] = {
    use Unary::*;
    [Sin, Cos, Tan, Exp, Exp2, Log, Log2, Log10]
};

fn every_isa() -> impl Iterator<Item = Kernels> {
    Isa::available().map(|isa| Kernels { isa, exact: false })
}

fn with_kernels() -> impl Iterator<Item = Unary> {
    Unary::ALL.iter().copied().filter(|&op| super::close_unary::<f64>(op).is_some())
}

fn apply<T: Sample>(kernels: Kernels, op: Unary, x: &[T]) -> Vec<T> {
    let mut out = x.to_vec();
    kernels.unary(op, x, &mut out);
    out
}

fn pow<T: Sample>(kernels: Kernels, pairs: &[(T, T)]) -> Vec<T> {
    let (base, exponent): (Vec<T>, Vec<T>) = pairs.iter().copied().unzip();
    let mut out = base.clone();
    kernels.binary(Binary::Pow, &base, &exponent, &mut out);
    out
}

/// Zeros, infinities and NaN must match, and other numbers be within 2 ULP.
fn is_close<T: Sample>(got: T, want: T) -> bool {
    let is_ordinary = want.to_f64().is_finite() && want.to_f64() != 0.0;
    got.same(want) || is_ordinary && got.pattern().abs_diff(want.pattern()) <= 2
}

/// Arguments of every size, and those at which a range reduction changes or cancels.
fn arguments<T: Sample>(each: usize) -> Vec<T> {
    let mut random = Random(1);
    let mut all = special_values::<T>();
    for _ in 0..each {
        let scale = random.between(0.0, 44.0).exp2();
        let quarter_turns = scale.round() * FRAC_PI_2;
        let families = [
            random.between(-8.0, 8.0),
            random.between(-110.0, 110.0),
            random.between(-1100.0, 1100.0),
            random.between(-1.0, 1.0) * scale,
            1.0 + random.between(-1.0, 1.0) / scale,
            quarter_turns,
            quarter_turns + FRAC_PI_2 / 2.0 + random.between(-0.02, 0.02),
            random.between(-200.0, 200.0).round() * LN_2 / 2.0,
        ];
        all.extend(families.map(T::from_f64));
        all.push(T::from_pattern(random.next()));
    }
    all
}

fn check_functions<T: Sample>(each: usize) {
    let x = arguments::<T>(each);
    for kernels in every_isa() {
        for op in FUNCTIONS {
            for (&x, got) in x.iter().zip(apply(kernels, op, &x)) {
                let want = op.function()(x);
                assert!(is_close(got, want), "{kernels:?}: {op:?}({x:?}) = {got:?}, not {want:?}");
            }
        }
    }
}

fn check_powers<T: Sample>(each: usize, largest_log: f64) {
    let mut random = Random(2);
    let special = special_values::<T>();
    let mut pairs: Vec<(T, T)> =
        special.iter().flat_map(|&a| special.iter().map(move |&b| (a, b))).collect();
    for base in arguments::<T>(each) {
        // Results from underflow to overflow, where the error of the logarithm counts most.
        let extreme = random.between(-largest_log, largest_log) / base.to_f64().abs().ln();
        let exponents = [extreme, extreme.round(), random.between(-4.0, 4.0)];
        pairs.extend(exponents.map(|exponent| (base, T::from_f64(exponent))));
    }
    for kernels in every_isa() {
        for (&(a, b), got) in pairs.iter().zip(pow(kernels, &pairs)) {
            let want = ops::pow(a, b);
            assert!(is_close(got, want), "{kernels:?}: {a:?}^{b:?} = {got:?}, not {want:?}");
        }
    }
}

#[test]
fn functions_are_within_two_ulp() {
    check_functions::<f64>(2000);
    check_functions::<f32>(2000);
}

#[test]
fn powers_are_within_two_ulp() {
    check_powers::<f64>(2000, 760.0);
    check_powers::<f32>(2000, 110.0);
}

#[test]
#[ignore = "slow: run it in a release build"]
fn slow_millions_of_arguments_are_within_two_ulp() {
    check_functions::<f64>(2_000_000);
    check_powers::<f64>(1_000_000, 760.0);
    check_powers::<f32>(1_000_000, 110.0);
}

#[test]
#[ignore = "slow: run it in a release build"]
fn slow_every_f32_is_within_two_ulp() {
    let kernels = Kernels { isa: Isa::best(), exact: false };
    for high in 0..=u32::from(u16::MAX) {
        let x: Vec<f32> = (0..1 << 16).map(|low| f32::from_bits(high << 16 | low)).collect();
        for op in FUNCTIONS {
            for (&x, got) in x.iter().zip(apply(kernels, op, &x)) {
                assert!(is_close(got, op.function()(x)), "{op:?}({x:?}) = {got:?}");
            }
        }
    }
}

#[test]
fn results_that_the_type_can_hold_are_exact() {
    fn check<T: Sample>(largest: f64) {
        let (mut pairs, mut powers) = (Vec::new(), Vec::new());
        for base in (2..200).map(f64::from) {
            let products = core::iter::successors(Some(1.0), |power| Some(power * base));
            for (exponent, power) in (0..).zip(products.take_while(|&power| power < largest)) {
                pairs.push((T::from_f64(base), T::from_f64(f64::from(exponent))));
                powers.push(T::from_f64(power));
            }
        }
        for kernels in every_isa() {
            assert_eq!(pow(kernels, &pairs), powers, "{kernels:?}");
            for (&(base, exponent), &power) in pairs.iter().zip(&powers) {
                if base.to_f64() == 2.0 {
                    assert_eq!(apply(kernels, Unary::Exp2, &[exponent]), [power]);
                    assert_eq!(apply(kernels, Unary::Log2, &[power]), [exponent]);
                } else if base.to_f64() == 10.0 {
                    assert_eq!(apply(kernels, Unary::Log10, &[power]), [exponent]);
                }
            }
        }
    }
    check::<f64>(9e15);
    check::<f32>(1.6e7);
}

#[test]
fn a_row_depends_on_nothing_but_its_argument() {
    fn check<T: Sample>() {
        let x = arguments::<T>(50);
        for kernels in every_isa() {
            for op in with_kernels() {
                for (&x, among_others) in x.iter().zip(apply(kernels, op, &x)) {
                    assert!(apply(kernels, op, &[x])[0].same(among_others), "{op:?}({x:?})");
                }
            }
            let (mut sin, mut cos) = (vec![x[0]; x.len()], vec![x[0]; x.len()]);
            kernels.sin_cos(&x, &mut sin, &mut cos);
            for (op, joint) in [(Unary::Sin, sin), (Unary::Cos, cos)] {
                assert!(joint.iter().zip(apply(kernels, op, &x)).all(|(a, b)| a.same(b)), "{op:?}");
            }
        }
    }
    check::<f64>();
    check::<f32>();
}

#[test]
fn the_vector_instruction_sets_agree() {
    let x = arguments::<f64>(200);
    let widest = Kernels { isa: Isa::best(), exact: false };
    for kernels in every_isa().filter(|kernels| kernels.isa.vectorise_fused(|| ()).is_some()) {
        for op in with_kernels() {
            let mut pairs = apply(kernels, op, &x).into_iter().zip(apply(widest, op, &x));
            assert!(pairs.all(|(a, b)| a.same(b)), "{kernels:?}: {op:?}");
        }
    }
}

/// Whole numbers of every size and both signs, among other arguments.
fn with_whole_numbers<T: Sample>(seed: u64) -> Vec<T> {
    let mut random = Random(seed);
    let mut all = arguments::<T>(30);
    for _ in 0..100 {
        let wide = random.between(-1.0, 1.0) * random.between(0.0, 60.0).exp2();
        let wholes = [random.between(-25.0, 25.0), random.between(0.0, 200.0), wide];
        all.extend(wholes.map(|x| T::from_f64(x.round())));
    }
    all
}

#[test]
fn exact_kernels_have_the_bits_of_the_definitions() {
    fn check<T: Sample>() {
        let (a, b) = (with_whole_numbers::<T>(3), with_whole_numbers::<T>(4));
        let mut out = a.clone();
        for &op in Unary::ALL.iter().filter(|&&op| super::exact_unary::<T>(op).is_some()) {
            let wanted: Vec<T> = a.iter().map(|&x| op.function()(x)).collect();
            for kernels in every_isa() {
                kernels.unary(op, &a, &mut out);
                let wrong = (0..a.len()).find(|&row| !out[row].same(wanted[row]));
                assert!(wrong.is_none(), "{kernels:?}: {op:?}({:?})", wrong.map(|row| a[row]));
            }
        }
        for &op in Binary::ALL.iter().filter(|&&op| super::exact_binary::<T>(op).is_some()) {
            for (shift, kernels) in (0..3).flat_map(|shift| every_isa().map(move |it| (shift, it)))
            {
                let (a, out) = (&a[shift..], &mut out[shift..]);
                kernels.binary(op, a, &b[..a.len()], out);
                for ((&a, &b), got) in a.iter().zip(&b).zip(out) {
                    assert!(got.same(op.function()(a, b)), "{kernels:?}: {op:?}({a:?}, {b:?})");
                }
            }
        }
    }
    check::<f64>();
    check::<f32>();
}

#[test]
fn a_special_row_changes_no_other_power() {
    fn check<T: Sample>() {
        let mut random = Random(5);
        let mut draw = |low: f64, high: f64| T::from_f64(random.between(low, high));
        let mut pairs: Vec<(T, T)> =
            (0..300).map(|_| (draw(0.01, 99.0), draw(-9.0, 9.0))).collect();
        let ordinary: Vec<_> = every_isa().map(|kernels| pow(kernels, &pairs)).collect();
        pairs.push((T::from(-2.0), T::from(3.0)));
        for (kernels, mut wanted) in every_isa().zip(ordinary) {
            wanted.push(T::from(-8.0));
            assert_eq!(pow(kernels, &pairs), wanted);
        }
    }
    check::<f64>();
    check::<f32>();
}

#[test]
fn every_length_covers_every_row() {
    let x: Vec<f64> = (0..70).map(f64::from).collect();
    for kernels in every_isa() {
        let whole = apply(kernels, Unary::Atan, &x);
        for rows in 0..x.len() {
            assert_eq!(apply(kernels, Unary::Atan, &x[..rows]), whole[..rows]);
        }
    }
}

#[test]
fn a_primitive_has_an_exact_kernel_or_a_portable_twin() {
    for &op in Unary::ALL.iter().filter(|op| op.cost() == Cost::Library) {
        let twin = op.with_math(Math::Portable);
        assert_eq!(super::close_unary::<f64>(op).is_some(), twin != op, "{op:?}");
        assert_eq!(super::exact_unary::<f64>(twin).is_none(), op == Unary::Lgamma, "{op:?}");
    }
    for &op in Binary::ALL.iter().filter(|op| op.cost() == Cost::Library) {
        let twin = op.with_math(Math::Portable);
        let is_by_row = matches!(op, Binary::Beta | Binary::BesselJ | Binary::BesselY);
        assert_eq!(super::close_binary::<f64>(op).is_some(), twin != op, "{op:?}");
        assert_eq!(super::exact_binary::<f64>(twin).is_none(), is_by_row, "{op:?}");
    }
}
