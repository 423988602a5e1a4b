//! Cutting columns in two, so that a loop can take a row of each half at once.

use crate::simd::isa::Isa;
use crate::simd::lanes::Element;

/// The most rows that a vector has.
const WIDEST: usize = 16;

/// A loop over `N` operands and `M` results, each in two parts of the same length. It says whether
/// it met a row that it does not take.
pub type Loop<T, const N: usize, const M: usize> =
    fn(Isa, [(&[T], &[T]); N], [(&mut [T], &mut [T]); M]) -> Option<bool>;

/// Runs `body` on every row: first on whole vectors, then on pairs, and then on an odd one.
#[inline(never)]
pub fn in_halves<T: Element, const N: usize, const M: usize>(
    isa: Isa,
    operands: [&[T]; N],
    mut results: [&mut [T]; M],
    body: Loop<T, N, M>,
) -> Option<bool> {
    let (rows, mut start, mut has_rare) = (results[0].len(), 0, false);
    for grain in [WIDEST, 1] {
        let half = (rows - start) / 2 / grain * grain;
        if half > 0 {
            let operands = operands.map(|column| column[start..][..2 * half].split_at(half));
            let results =
                results.each_mut().map(|column| column[start..][..2 * half].split_at_mut(half));
            has_rare |= body(isa, operands, results)?;
        }
        start += 2 * half;
    }
    if start < rows {
        let mut twice = [[T::from(0.0); 2]; M];
        let last = operands.map(|column| (&column[start..rows], &column[start..rows]));
        has_rare |= body(isa, last, twice.each_mut().map(|both| both.split_at_mut(1)))?;
        for (column, [result, _]) in results.into_iter().zip(twice) {
            column[start] = result;
        }
    }
    Some(has_rare)
}
