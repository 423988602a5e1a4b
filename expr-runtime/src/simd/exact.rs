//! The kernels that give the bits of the definitions, for code that is written for any number type.

use expr_core::number::{Binary, Unary};

use super::isa::Isa;
use super::lanes::Element;
use super::math;

/// Fewer elements than this are done sooner one at a time.
const FEWEST: usize = 8;

/// An operand's values over some elements.
pub enum Block<'a, T> {
    Each(&'a [T]),
    Same(&'a T),
}

impl<T: Clone> Block<'_, T> {
    #[cfg_attr(optimised, inline(always))]
    pub fn get(&self, offset: usize) -> T {
        match self {
            Self::Each(elements) => elements[offset].clone(),
            Self::Same(number) => (*number).clone(),
        }
    }
}

type UnaryRun<T> = fn(Unary, &[T], &mut [T]) -> Option<()>;
type BinaryRun<T> = fn(Binary, [&Block<'_, T>; 2], &mut [T]) -> Option<()>;

/// Fills `out`, unless the operation, the type or the processor has no such kernel.
#[inline]
pub fn unary<T: 'static>(op: Unary, x: &[T], out: &mut [T]) -> Option<()> {
    // Statics, so that the kernels are compiled here and not again in every crate that uses them.
    static DOUBLE: UnaryRun<f64> = |op, x, out| math::exact_unary(op)?(Isa::best(), [x], out);
    static SINGLE: UnaryRun<f32> = |op, x, out| math::exact_unary(op)?(Isa::best(), [x], out);
    (out.len() >= FEWEST).then_some(())?;
    let run: UnaryRun<T> = crate::same_type(DOUBLE).or_else(|| crate::same_type(SINGLE))?;
    run(op, x, out)
}

/// As [`unary`].
#[inline]
pub fn binary<T: 'static>(op: Binary, operands: [&Block<'_, T>; 2], out: &mut [T]) -> Option<()> {
    static DOUBLE: BinaryRun<f64> = run_binary;
    static SINGLE: BinaryRun<f32> = run_binary;
    (out.len() >= FEWEST).then_some(())?;
    let run: BinaryRun<T> = crate::same_type(DOUBLE).or_else(|| crate::same_type(SINGLE))?;
    run(op, operands, out)
}

fn run_binary<T: Element>(op: Binary, operands: [&Block<'_, T>; 2], out: &mut [T]) -> Option<()> {
    /// How many copies of a shared operand stand in for a column.
    const COPIES: usize = 128;

    let kernel = math::exact_binary(op)?;
    let (shared, position, column) = match operands {
        [Block::Each(a), Block::Each(b)] => return kernel(Isa::best(), [a, b], out),
        [Block::Same(a), Block::Each(b)] => (**a, 0, *b),
        [Block::Each(a), Block::Same(b)] => (**b, 1, *a),
        [Block::Same(_), Block::Same(_)] => return None,
    };
    let copies = [shared; COPIES];
    out.chunks_mut(COPIES).zip(column.chunks(COPIES)).try_for_each(|(out, column)| {
        let mut operands = [column; 2];
        operands[position] = &copies[..out.len()];
        kernel(Isa::best(), operands, out)
    })
}
