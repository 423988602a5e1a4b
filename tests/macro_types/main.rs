//! The macros on the types of other crates.

#[macro_use]
extern crate uom;

#[cfg(all(feature = "num-traits", feature = "simba", feature = "num-dual"))]
mod generic;
mod indexing;
mod operators;

#[cfg(feature = "complex")]
#[test]
fn a_stated_complex_type_divides_and_compares_as_formulas_do() {
    let z = num_complex::Complex64::new(1e200, 1e200);
    assert_eq!(
        exprforge::expr!(
            #[complex]
            "z / z + (real(z) < 1)"
        )
        .re,
        1.0
    );
}

#[test]
fn a_large_integer_constant_builds_if_no_rounding_changes_it() {
    use exprforge::const_expr;

    const N: u64 = (1 << 53) + 1;
    const EXACT: [u64; 3] =
        [const_expr!("2^60"), const_expr!("10^18"), const_expr!("floor(N / 1e9)")];
    const FLOAT: f64 = const_expr!(N + 0);
    assert_eq!((EXACT, FLOAT), ([1 << 60, 10_u64.pow(18), N / 1_000_000_000], N as f64));
}
