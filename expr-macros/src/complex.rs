//! Formulas whose number type may turn out to be complex.
//!
//! A macro cannot see that, so it reads the formula a second time, and the expansion has both versions.

use expr_core::ir::Function;

use crate::captures::Captures;
use crate::check::check;

/// Whether code that was read as real also has to build for a complex type.
pub fn is_possible(captures: &Captures) -> bool {
    let options = &captures.input.options;
    let is_literal_type = options.number.is_none() && captures.all.is_empty();
    cfg!(feature = "complex")
        && !(options.settings.complex || is_literal_type || options.float().is_some())
}

/// What `prepare` makes of the formula for complex numbers, if that takes the same from Rust as the
/// `real` one.
pub fn reading(
    real: &Captures,
    prepare: impl FnOnce(Function, &mut Captures) -> Option<Function>,
) -> Option<Function> {
    let mut captures = Captures::new(real.input);
    captures.is_complex = true;
    let function = prepare(check(real.input, &mut captures).ok()?.function, &mut captures)?;
    let is_same = captures.forms == real.forms
        && captures.all.len() == real.all.len()
        && captures.all.iter().zip(&real.all).all(|(a, b)| (a.span, a.usage) == (b.span, b.usage));
    is_same.then_some(function)
}
