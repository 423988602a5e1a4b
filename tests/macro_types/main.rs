//! The macros on the types of other crates.

#[cfg(all(feature = "num-traits", feature = "simba", feature = "num-dual"))]
mod generic;
mod indexing;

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
