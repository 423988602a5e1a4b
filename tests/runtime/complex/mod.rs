//! Complex numbers, through each engine.

mod engines;
mod hosts;
mod language;
mod macros;
mod recorded;

use exprforge::{Compiler, Number};
use num_complex::Complex64;

use crate::common::{backends, same};

const fn c(re: f64, im: f64) -> Complex64 {
    Complex64::new(re, im)
}

fn compilers<T: Number>() -> impl Iterator<Item = Compiler<T>> {
    backends().into_iter().map(|backend| Compiler::new().backend(backend).exact_batch(true))
}

fn same_bits(a: Complex64, b: Complex64) -> bool {
    same(a.re, b.re) && same(a.im, b.im)
}

/// Within a few roundings of the size of the whole number.
fn near(got: Complex64, want: Complex64) -> bool {
    got == want || (got - want).l1_norm() <= 4e-15 * want.l1_norm()
}
