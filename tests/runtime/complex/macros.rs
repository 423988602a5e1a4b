//! The macros, which must give the interpreter's bits.

use exprforge::{
    Compiler, EvalErrorKind, Number, Value, derivative, expr, expr_fn, expr_results, formula,
    try_expr,
};
use num_complex::{Complex, Complex32, Complex64};

use super::{c, same_bits};

macro_rules! agree {
    ($z:ident $w:ident, $options:tt: $($source:tt)*) => {$(
        let formula = Compiler::new().compile($source, &["z", "w"]).unwrap();
        let parts = [0.0, -0.0, 1.0, -2.5, 1e200, f64::INFINITY];
        let numbers: Vec<Complex64> = parts.iter().flat_map(|x| parts.map(|y| c(*x, y))).collect();
        for (row, z) in numbers.iter().copied().cycle().take(108).enumerate() {
            let w = numbers[(row * 5 + row / 36) % 36];
            match (try_expr!(#$options $source, $z = z, $w = w), formula.eval(&[z, w])) {
                (Ok(got), Ok(want)) => assert!(same_bits(got, want), "{} of {z:?}, {w:?}: {got:?}", $source),
                (got, want) => assert_eq!(got.unwrap_err().range(), want.unwrap_err().range()),
            }
        }
    )*};
}

#[test]
fn they_agree_with_the_interpreter() {
    agree!(z w, [builtins]:
        "-2z / w + 0.1 z^3 - w^-2"
        "sqrt(-z) + exp(w) + z^w + log(-1) + sin(1)"
        "z < w ? floor(z) : max(z, w)"
        "var s := z; for (var k := 0; k < 40; k += 1) { s := s / 2 + k w }; s"
        "var v[40] := [z]; v[3] := w; sum(v * v) + norm(v) + v[w == z] + max(abs(v))"
    );
    agree!(z w, [complex]: "i z + 3 - 4i + real(w) conj(z) / imag(w) + polar(abs(w), arg(z))");
}

#[test]
fn the_type_comes_from_the_captures() {
    let (z, n, i) = (Complex32::new(0.0, 2.0), 3, Complex32::I);
    assert_eq!(expr!("z^2 + n i + 0.1"), Complex32::new(-3.9, 3.0));
    assert_eq!(expr!([z, 1 / z]), [z, Complex32::new(0.0, -0.5)]);
    assert_eq!(try_expr!("z < 1").unwrap_err().kind(), EvalErrorKind::InvalidArgument);

    use exprforge::functions::{conj, lerp, polar};
    let (mut v, twice) = ([c(1.0, 1.0), c(0.0, 2.0)], |z: Complex64| z + z);
    expr!("v[0] := twice(conj(v[1])) + lerp(0, v[0], 2) + polar(1, 0)");
    assert_eq!(expr_results!("v", v: vector).unwrap(), [Value::from([c(3.0, -2.0), c(0.0, 2.0)])]);
}

#[test]
fn a_named_complex_type_brings_the_complex_names() {
    type Phasor = Complex64;
    expr_fn! {
        fn impedance(r: Complex<f64>, w: Complex<f64>) -> Complex<f64> { "r + i w" }
        fn square<T: Number>(x: T) -> T { "x^2 / 2" }
    }
    assert_eq!(impedance(c(1.0, 0.0), c(2.0, 0.0)), c(1.0, 2.0));
    assert_eq!((square(c(1.0, 1.0)), square(2.0)), (c(0.0, 1.0), 2.0));
    assert_eq!(
        expr!(
            #[number = Complex64]
            "sqrt(-4) + 3 + 4i"
        ),
        c(3.0, 6.0)
    );
    assert_eq!(
        expr!(
            #[number = Phasor]
            "sqrt(-4)"
        ),
        c(0.0, 2.0)
    );
    assert_eq!(expr!(#[number = Phasor, complex] "conj(2i)"), c(0.0, -2.0));
    assert_eq!(
        expr!(
            #[number = Complex32]
            "2i",
            i = 4
        ),
        Complex32::new(8.0, 0.0)
    );
    assert_eq!(
        formula!(
            #[number = Complex64]
            "i z",
            [z]
        )
        .eval(&[c(0.0, 1.0)])
        .unwrap(),
        c(-1.0, 0.0)
    );
}

#[test]
fn a_formula_that_is_known_to_be_complex_takes_real_captures() {
    let (r, w, n, z) = (3.0, &2.0, 2, c(0.0, 1.0));
    assert_eq!(
        expr!(
            #[complex]
            "r + i w n"
        ),
        c(3.0, 4.0)
    );
    assert_eq!(
        expr!(
            #[complex]
            "r z"
        ),
        c(0.0, 3.0)
    );
    let single: Complex32 = expr!(
        #[complex]
        "2i"
    );
    assert_eq!(single, Complex32::new(0.0, 2.0));
}

#[test]
#[rustfmt::skip]
fn it_takes_real_casts_results_and_literals() {
    let (z, n, single) = (c(3.0, 4.0), 2_usize, Complex32::new(0.0, 1.0));
    assert_eq!(expr!(#[complex] z * n as f64 + z.norm()), c(11.0, 8.0));
    assert_eq!(expr!(#[complex] let t = z + 1; t.re), c(4.0, 0.0));
    assert_eq!(expr!(#[complex] single + 2f32), Complex32::new(2.0, 1.0));
}

#[test]
fn derivatives_and_rust_forms_work() {
    let (z, mut m) = (c(1.0, 2.0), [[c(0.0, 1.0); 2]; 2]);
    assert_eq!(derivative!("z^3 / 3 + abs(z - 1)", z), c(-3.0, 4.0));
    expr!("m[1][0] := m[0][1] * z");
    assert_eq!(m[1][0], c(-2.0, 1.0));
}
