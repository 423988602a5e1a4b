//! The primitives that count. In a loop, a group of rows goes round together until the last of them is done.

use expr_core::number::maths::{self, Lane};
use expr_core::number::{Precision, ops};

use crate::simd::isa::Isa;
use crate::simd::lanes::Element;

/// Few enough that one long row holds up few others, and enough to keep the divider busy.
const GROUP: usize = 64;

/// The factorial, from a table.
pub fn factorials<T: Element>(isa: Isa, [n]: [&[T]; 1], out: &mut [T]) -> Option<()> {
    /// The first whose factorial overflows both types.
    const LAST: usize = 171;
    /// The running products in `f64` and in `f32`.
    static PRODUCTS: [[f64; LAST + 1]; 2] = {
        let (mut products, mut n) = ([[1.0; LAST + 1]; 2], 1);
        while n <= LAST {
            products[0][n] = products[0][n - 1] * n as f64;
            products[1][n] = (products[1][n - 1] as f32 * n as f32) as f64;
            n += 1;
        }
        products
    };

    let products = &PRODUCTS[usize::from(T::PRECISION == Precision::Single)];
    isa.vectorise_fused(
        #[cfg_attr(optimised, inline(always))]
        || {
            for (out, n) in out.iter_mut().zip(n) {
                let product = products[(n.to_f64() as u8 as usize).min(LAST)];
                *out = T::from_f64(if n.to_f64() >= 0.0 { product } else { f64::NAN });
            }
        },
    )
}

/// The ways to pick k of n things, by the steps of [`ops::combin`] or [`ops::permut`].
pub fn selections<T: Element, const ORDERED: bool>(
    isa: Isa,
    [n, k]: [&[T]; 2],
    out: &mut [T],
) -> Option<()> {
    let (zero, infinity) = (T::from(0.0), T::from(f32::INFINITY));
    isa.vectorise_fused(
        #[cfg_attr(optimised, inline(always))]
        || {
            for ((out, n), k) in out.chunks_mut(GROUP).zip(n.chunks(GROUP)).zip(k.chunks(GROUP)) {
                let (mut firsts, mut counts) = ([zero; GROUP], [zero; GROUP]);
                for (row, ((out, &n), &k)) in out.iter_mut().zip(n).zip(k).enumerate() {
                    let is_valid = (k >= zero) & (n >= k);
                    let (n, k) = (maths::floor::<T>(Lane(n)).0, maths::floor::<T>(Lane(k)).0);
                    let count = if ORDERED { k } else { ops::min(k, n - k) };
                    let start = if count <= T::from_f64(ops::MOST_FACTORS) {
                        T::from(1.0)
                    } else {
                        infinity
                    };
                    *out = if is_valid { start } else { T::from(f32::NAN) };
                    (firsts[row % GROUP], counts[row % GROUP]) = (n - count, count);
                }
                let (mut step, mut goes_on) = (zero, true);
                while goes_on {
                    (step, goes_on) = (step + T::from(1.0), false);
                    for ((out, &first), &count) in out.iter_mut().zip(&firsts).zip(&counts) {
                        let is_active = (step <= count) & (*out < infinity);
                        let next = ops::next_count(*out, first + step, step, ORDERED);
                        *out = if is_active { next } else { *out };
                        goes_on |= is_active;
                    }
                }
                for out in out {
                    *out = maths::round::<T>(Lane(*out)).0;
                }
            }
        },
    )
}

/// The greatest common divisor, by Euclid's algorithm.
pub fn gcd<T: Element>(isa: Isa, [a, b]: [&[T]; 2], out: &mut [T]) -> Option<()> {
    /// Up to here, no quotient of whole numbers is too large for [`maths::rem`].
    const LARGEST: f64 = (1_u64 << 53) as f64;

    let has_refused = isa.vectorise_fused(
        #[cfg_attr(optimised, inline(always))]
        || {
            let mut has_refused = false;
            for ((out, a), b) in out.chunks_mut(GROUP).zip(a.chunks(GROUP)).zip(b.chunks(GROUP)) {
                let (mut divisors, mut rests) = ([0.0; GROUP], [0.0; GROUP]);
                for (((divisor, rest), a), b) in divisors.iter_mut().zip(&mut rests).zip(a).zip(b) {
                    let (a, b) = (a.to_f64().abs(), b.to_f64().abs());
                    let are_whole = (maths::floor::<f64>(Lane(a)).0 == a)
                        & (maths::floor::<f64>(Lane(b)).0 == b);
                    let is_taken = are_whole & (a <= LARGEST) & (b <= LARGEST);
                    (*divisor, *rest) = if is_taken { (a, b) } else { (f64::NAN, 0.0) };
                    has_refused |= !is_taken;
                }
                let mut goes_on = true;
                while goes_on {
                    goes_on = false;
                    for (divisor, rest) in divisors.iter_mut().zip(&mut rests).take(out.len()) {
                        let next = (*rest, maths::rem::<f64>(Lane(*divisor), Lane(*rest)).0);
                        (*divisor, *rest) = if *rest == 0.0 { (*divisor, 0.0) } else { next };
                        goes_on |= *rest != 0.0;
                    }
                }
                for (out, divisor) in out.iter_mut().zip(divisors) {
                    *out = T::from_f64(divisor);
                }
            }
            has_refused
        },
    )?;
    if has_refused {
        for ((out, &a), &b) in
            out.iter_mut().zip(a).zip(b).filter(|((out, _), _)| ops::is_nan(*out))
        {
            *out = ops::gcd(a, b);
        }
    }
    Some(())
}
