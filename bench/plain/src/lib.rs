//! The benchmark's formulas as plain Rust. This is a crate of its own so that a change to
//! exprforge does not compile them again.

use std::hint::black_box;

use corpus::Row;

/// One formula, compiled for each way of calling it.
pub struct Translation {
    text: &'static str,
    /// Evaluates one row.
    pub function: fn(&Row) -> f64,
    /// [`each_row`] with the formula inlined.
    pub inlined: fn(&[Row], &mut [f64]),
    /// A loop over columns, which the compiler may vectorise for this CPU.
    pub columns: fn(&[&[f64]], &mut [f64]),
}

/// The translation of `text`, if its file was there at build time.
pub fn find(text: &str) -> Option<&'static Translation> {
    TRANSLATIONS.iter().find(|translation| translation.text == text)
}

/// The timed loop of every engine that takes one row at a time. Hiding the row from the optimiser
/// keeps it from hoisting work out of the loop or vectorising across rows.
#[inline(always)]
pub fn each_row(rows: &[Row], out: &mut [f64], mut evaluate: impl FnMut(&Row) -> f64) {
    for (row, value) in rows.iter().zip(out) {
        *value = evaluate(black_box(row));
    }
}

// Without formula files there is nothing to use this.
#[allow(unused_macros)]
macro_rules! translation {
    ($text:literal, [$($input:ident)*], $rust:expr) => {{
        #[inline(always)]
        fn function(&[$($input,)* ..]: &Row) -> f64 {
            $rust
        }

        #[inline(always)]
        fn portable(columns: &[&[f64]], out: &mut [f64]) {
            let &[$($input),*] = columns else { panic!("expected one column per input") };
            // With equal lengths, the loop needs no bounds checks.
            $(let $input = &$input[..out.len()];)*
            for row in 0..out.len() {
                $(let $input = $input[row];)*
                out[row] = $rust;
            }
        }

        fn widest(columns: &[&[f64]], out: &mut [f64]) {
            #[cfg(target_arch = "x86_64")]
            {
                #[target_feature(enable = "avx512f")]
                fn avx512(columns: &[&[f64]], out: &mut [f64]) {
                    portable(columns, out);
                }
                #[target_feature(enable = "avx2")]
                fn avx2(columns: &[&[f64]], out: &mut [f64]) {
                    portable(columns, out);
                }
                if is_x86_feature_detected!("avx512f") {
                    // SAFETY: the CPU has the feature.
                    return unsafe { avx512(columns, out) };
                }
                if is_x86_feature_detected!("avx2") {
                    // SAFETY: the CPU has the feature.
                    return unsafe { avx2(columns, out) };
                }
            }
            portable(columns, out);
        }

        Translation {
            text: $text,
            function,
            inlined: |rows, out| each_row(rows, out, function),
            columns: widest,
        }
    }};
}

// The formulas are other people's, with `a - a`, `3.14` and redundant brackets.
#[allow(unused_parens, clippy::all)]
static TRANSLATIONS: &[Translation] = include!(concat!(env!("OUT_DIR"), "/translations.rs"));
