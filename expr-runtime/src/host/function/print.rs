//! ExprTk's `print` and `println`.

use alloc::string::String;
use alloc::sync::Arc;
use core::fmt::Write;

use expr_core::eval::Value;
use expr_core::{Number, Real};

use super::{Argument, Body, Function, Signature};

/// A long vector is written in pieces of about this size, so that it takes no memory.
const PIECE_BYTES: usize = 4096;

impl<T: Number> Function<T> {
    /// A function that passes its arguments to `write` as text, with `end` after them.
    pub(crate) fn printing(write: Arc<dyn Fn(&str) + Send + Sync>, end: &'static str) -> Self {
        let body = Body::General(Arc::new(move |_, arguments: &mut [Argument<'_, T>]| {
            let mut text = String::new();
            let mut add = |gap: &str, number: Option<&T>| {
                if text.len() + gap.len() > PIECE_BYTES {
                    write(&text);
                    text.clear();
                }
                if gap.len() > PIECE_BYTES {
                    write(gap)
                } else {
                    text.push_str(gap)
                }
                number.into_iter().for_each(|number| write_number(&mut text, number));
            };
            for argument in &*arguments {
                match argument {
                    Argument::Scalar(number) => add("", Some(number)),
                    Argument::Vector(elements) => {
                        let gaps = core::iter::once("").chain(core::iter::repeat(" "));
                        gaps.zip(*elements).for_each(|(gap, number)| add(gap, Some(number)));
                    }
                    Argument::String(string) => add(string, None),
                    _ => {}
                }
            }
            add(end, None);
            if !text.is_empty() {
                write(&text);
            }
            Ok(Value::Scalar(T::from_f64(0.0)))
        }));
        let form = |signature: Signature| Self::of_form(signature, false, body.clone());
        let mut function = form(Signature::scalars(0)).overload(form(Signature::one_or_more(None)));
        function.forms.iter_mut().for_each(|form| form.weigh = Some(most_bytes));
        function
    }
}

fn parts<T: Number>(number: &T) -> (f64, Option<f64>) {
    let imaginary = T::IS_COMPLEX.then(|| Real::to_f64(&number.imaginary_part()));
    (Real::to_f64(number.real_part()), imaginary)
}

/// As C's `%10.5f`.
fn write_number<T: Number>(text: &mut String, number: &T) {
    let written = match parts(number) {
        (real, None) if real.is_nan() => write!(text, "{:>10}", "nan"),
        (real, None) => write!(text, "{real:10.5}"),
        (real, Some(imaginary)) => write!(text, "{real:10.5}{imaginary:+.5}i"),
    };
    written.expect("a string takes any text");
}

/// At least the bytes that a number prints as, with the blank after it.
fn most_bytes<T: Number>(number: &T) -> usize {
    let bytes = |part: f64| {
        let binary_digits = if part.is_finite() { libm::ilogb(part).max(0) } else { 0 };
        11 + binary_digits as usize / 3
    };
    let (real, imaginary) = parts(number);
    bytes(real) + imaginary.map_or(0, bytes)
}
