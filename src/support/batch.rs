//! Columns: those of `expr_batch!`, and the vectors of a vector expression.

use core::ops::Range;

use expr_core::eval::vector::{PARTIALS, Reduction};
use expr_core::eval::{EvalError, EvalErrorKind, Fault};
use expr_core::simd::isa::Isa;
use expr_core::simd::kernels::Kernel;
use expr_core::simd::{
    Batch, Element, Host, Program, Shared, is_same, one_row, recast, recast_mut,
};

use super::family::Family;
use super::number::Number;

/// The random numbers of a batch.
#[cfg(target_has_atomic = "32")]
pub type Draws = expr_core::eval::Draws;

/// A target without atomics has no random numbers.
#[cfg(not(target_has_atomic = "32"))]
pub type Draws = ();

/// For fewer elements than this, a vector expression is done sooner one at a time.
const FEWEST: usize = 8;
/// How many elements of a vector expression are computed before they are put in their place.
const BLOCK: usize = 256;

/// The number of rows, if all columns agree on it. Each comes with the words for it.
#[inline]
pub fn rows(columns: &[(&'static str, usize)]) -> Result<usize, EvalError> {
    match columns.iter().find(|column| column.1 != columns[0].1) {
        Some(&other) => Err(uneven(columns[0], other)),
        None => Ok(columns[0].1),
    }
}

#[cold]
#[cfg_attr(not(feature = "alloc"), expect(unused_variables))]
fn uneven((first, rows): (&str, usize), (other, len): (&str, usize)) -> EvalError {
    let error = EvalError::new(Fault::Plain(EvalErrorKind::ColumnLength));
    #[cfg(feature = "alloc")]
    let error =
        error.with_message(alloc::format!("{other} has {len} rows, but {first} has {rows}"));
    error
}

/// The value, or a panic with the error's message.
#[inline]
#[track_caller]
pub fn expect<R>(outcome: Result<R, EvalError>) -> R {
    match outcome {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

/// The results of one row, or its error with the row's number.
#[inline(always)]
pub fn in_row<R>(outcome: Result<R, EvalError>, row: usize) -> Result<R, EvalError> {
    outcome.map_err(|error| error.in_row(row))
}

/// The [`Host`] of a program that has no parts for one row at a time.
#[inline]
pub fn no_host(_: usize, _: usize, _: &[f64]) -> Option<f64> {
    None
}

/// The error of a row that ends without a `return`, where the others give several results.
#[cold]
pub fn no_results<R>() -> Result<R, EvalError> {
    let error = EvalError::new(Fault::Plain(EvalErrorKind::OutputCount));
    Err(error.with_message("the formula ends in one number, but elsewhere returns a list"))
}

impl<T: Clone, F: Family<T>> Number<T, F> {
    /// A new column.
    #[cfg(feature = "alloc")]
    pub fn column(self, rows: usize) -> alloc::vec::Vec<T> {
        alloc::vec![F::from_f64(0.0); rows]
    }

    /// Whether the number type and the processor have vectors.
    #[inline]
    pub fn has_vectors(self) -> bool {
        (is_same::<T, f64>() || is_same::<T, f32>()) && Isa::best().has_fused()
    }

    /// The primitive `OP` as a batch computes it, by the kernel `K`.
    #[inline]
    pub fn unary_kernel<K: Kernel<1>, const OP: usize>(self, x: T) -> T {
        self.by_kernel::<K, 1>([&x]).unwrap_or_else(|| F::unary::<OP>(x))
    }

    /// As [`unary_kernel`](Self::unary_kernel).
    #[inline]
    pub fn binary_kernel<K: Kernel<2>, const OP: usize>(self, a: T, b: T) -> T {
        self.by_kernel::<K, 2>([&a, &b]).unwrap_or_else(|| F::binary::<OP>(a, b))
    }

    #[inline]
    fn by_kernel<K: Kernel<N>, const N: usize>(self, operands: [&T; N]) -> Option<T> {
        if const { size_of::<T>() == 8 } && is_same::<T, f64>() {
            Some(F::from_f64(one_row::<f64, K, N>(operands.map(F::to_f64))))
        } else if const { size_of::<T>() == 4 } && is_same::<T, f32>() {
            Some(F::from_f64(one_row::<f32, K, N>(operands.map(|x| F::to_f64(x) as f32)).into()))
        } else {
            None
        }
    }

    /// Runs `P` on vectors over `rows`, up to some of which one may fail. Gives those, which have to
    /// be done one at a time. The shared `numbers` and `vectors` are as `P` counts them.
    #[inline(always)]
    pub fn run_program<
        P: Program<INPUTS, OUTPUTS>,
        const INPUTS: usize,
        const OUTPUTS: usize,
        const VECTORS: usize,
    >(
        self,
        (inputs, outputs, rows): ([&[T]; INPUTS], [&mut [T]; OUTPUTS], Range<usize>),
        (numbers, vectors, draws): (&[f64], [&[T]; VECTORS], Draws),
        host: impl FnMut(usize, usize, &[f64]) -> Option<f64>,
    ) -> Range<usize> {
        // The sizes keep rustc from compiling the program for the other type.
        let (columns, shared) = ((inputs, outputs, rows.clone()), (numbers, vectors, draws));
        let left = if const { size_of::<T>() == 8 } {
            run_in::<T, f64, P, _, _, _>(columns, shared, host)
        } else if const { size_of::<T>() == 4 } {
            run_in::<T, f32, P, _, _, _>(columns, shared, host)
        } else {
            None
        };
        left.map_or(rows, |(start, end)| start..end)
    }

    /// Does what [`map`](Self::map) does with the element `P`, whose first input is the target's
    /// old element. Gives `false`, and does nothing, where vectors do not serve.
    #[inline]
    pub fn map_by<P: Program<INPUTS, 1>, const INPUTS: usize, const SOURCES: usize>(
        self,
        target: &mut [T],
        sources: [&[T]; SOURCES],
        range: Range<usize>,
        numbers: &[f64],
    ) -> bool {
        self.in_blocks(range, |skipped, part, block| {
            let inputs = core::array::from_fn(|at| match at.checked_sub(1) {
                Some(source) => &sources[source][part.clone()],
                None => &target[part.clone()],
            });
            self.run_block::<P, INPUTS>(inputs, block, numbers, skipped);
            target[part].clone_from_slice(block);
        })
    }

    /// The same for [`reduce`](Self::reduce).
    #[inline]
    pub fn reduce_by<P: Program<INPUTS, 1>, const INPUTS: usize>(
        self,
        reduction: Reduction,
        sources: [&[T]; INPUTS],
        range: Range<usize>,
        numbers: &[f64],
    ) -> Option<T> {
        let (mut doubles, mut singles) = (None, None);
        self.in_blocks(range, |skipped, part, block| {
            self.run_block::<P, INPUTS>(
                sources.map(|source| &source[part.clone()]),
                block,
                numbers,
                skipped,
            );
            accumulate::<T, f64>(reduction, &mut doubles, block);
            accumulate::<T, f32>(reduction, &mut singles, block);
        });
        let single = || singles.map(|partials| reduction.finish(partials).into());
        doubles.map(|partials| reduction.finish(partials)).or_else(single).map(F::from_f64)
    }

    /// Hands `run` each block's distance from the start, its positions, and room for its elements.
    #[inline(always)]
    fn in_blocks(
        self,
        range: Range<usize>,
        mut run: impl FnMut(usize, Range<usize>, &mut [T]),
    ) -> bool {
        if const { size_of::<T>() > 8 } || range.len() < FEWEST || !self.has_vectors() {
            return false;
        }
        let mut block = self.array::<BLOCK>();
        for start in range.clone().step_by(BLOCK) {
            let len = BLOCK.min(range.end - start);
            run(start - range.start, start..start + len, &mut block[..len]);
        }
        true
    }

    #[inline(always)]
    fn run_block<P: Program<INPUTS, 1>, const INPUTS: usize>(
        self,
        inputs: [&[T]; INPUTS],
        block: &mut [T],
        numbers: &[f64],
        skipped: usize,
    ) {
        let rows = 0..block.len();
        // Its one part gives each element's position.
        let host = move |_: usize, row: usize, _: &[f64]| Some((skipped + row) as f64);
        self.run_program::<P, INPUTS, 1, 0>(
            (inputs, [block], rows),
            (numbers, [], Draws::default()),
            host,
        );
    }
}

/// Adds a block to the partial results, if `T` is `E`.
#[inline(always)]
fn accumulate<T, E: Element>(
    reduction: Reduction,
    partials: &mut Option<[E; PARTIALS]>,
    block: &[T],
) {
    if let Some(block) = recast::<T, E>(block) {
        let partials = partials.get_or_insert_with(|| reduction.start(|| block[0]));
        reduction.accumulate(partials, block.len(), |at| block[at]);
    }
}

/// Runs a program if `T` is `E`.
#[inline]
fn run_in<
    T,
    E: Element,
    P: Program<INPUTS, OUTPUTS>,
    const INPUTS: usize,
    const OUTPUTS: usize,
    const VECTORS: usize,
>(
    (inputs, outputs, rows): ([&[T]; INPUTS], [&mut [T]; OUTPUTS], Range<usize>),
    (numbers, vectors, _draws): (&[f64], [&[T]; VECTORS], Draws),
    host: impl Host,
) -> Option<(usize, usize)> {
    is_same::<T, E>().then_some(())?;
    let vectors = vectors.map(|vector| recast(vector).unwrap_or_default());
    let batch = Batch::<E, _, INPUTS, OUTPUTS> {
        inputs: inputs.map(|column| recast(column).unwrap_or_default()),
        outputs: outputs.map(|column| recast_mut(column).unwrap_or_default()),
        start: rows.start,
        rows: rows.end,
        shared: Shared {
            numbers,
            vectors: &vectors,
            #[cfg(target_has_atomic = "32")]
            draws: _draws,
        },
        host,
    };
    batch.run::<P>(Isa::best())
}
