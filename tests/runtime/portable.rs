//! The bits of `Math::Portable`. They are a promise: a change that moves one breaks users' replays.

use exprforge::{Compiler, Math, Real, Symbols, expr};

use crate::common::{assert_none, backends};
use crate::maths::batch;

const POINTS: usize = 120;

/// A formula, the digests of its results in `f64` and `f32`, and the same formula from the macro.
type Pin = (&'static str, [u64; 2], fn(f64, f64) -> f64, fn(f32, f32) -> f32);

macro_rules! pins {
    ($x:ident, $y:ident: $($source:tt $double:literal $single:literal,)*) => {
        #[allow(unused_variables, reason = "most take one argument")]
        const PINS: &[Pin] = &[$((
            $source,
            [$double, $single],
            |$x, $y| expr!(#[math = Portable, builtins, number = f64] $source),
            |$x, $y| expr!(#[math = Portable, builtins, number = f32] $source),
        )),*];
    };
}

pins! { x, y:
    "exp(x)" 0x2ff396e8f11df27a 0x13ca210daf265f5c,
    "exp2(x)" 0x0d80cd0e0f8c5ebc 0x48f3573f1855e1e7,
    "expm1(x)" 0x2e72f82e2ab42d07 0x5218e9cca4c545e6,
    "log(x)" 0x7881d89a0948e871 0x1afe10e901fe2c66,
    "log1p(x)" 0x8de910e7e4b70df4 0x8bbc2fbe35811447,
    "log2(x)" 0x4cfa83ce399f3d0d 0x47825f29542109a3,
    "log10(x)" 0x0ab85382cf5ad1ff 0xdf24ff28b1211dab,
    "sin(x)" 0xb3941784bf6a33cb 0x73252dc24fc608b5,
    "cos(x)" 0x609dffa48d1408be 0x55abee477c95a3b9,
    "tan(x)" 0x93d1b241f7ec4559 0x8b173942da43a362,
    "sinc(x)" 0x0917e13030063782 0xe088e42c7005d425,
    "asin(x)" 0x1e9dd657b7afdc5f 0xeaeffec757ee645a,
    "acos(x)" 0x55ecac6cb474ba60 0x3b288881b74c34f5,
    "atan(x)" 0xe8e9e40494302536 0xabe0a708440ecef7,
    "sinh(x)" 0xb7e73e791e04f0bb 0xf24d0434b1521595,
    "cosh(x)" 0xadb168ddfb6263ba 0x3223191d1b6a8d1b,
    "tanh(x)" 0xd25b2d9452b43606 0xe3a0856a92438ac8,
    "asinh(x)" 0x81f02809f0347b0c 0x46d2ca2b42686037,
    "acosh(x)" 0x577dc80e897642f6 0x1d4f1cce9ffda9ef,
    "atanh(x)" 0x925139a0a9d44d5e 0xbc70e1a807ba643b,
    "erf(x)" 0x1f55c4803839222a 0xf45351598c9b951b,
    "erfc(x)" 0x2f46a519c4f9f40e 0xab7b47f9bddd1b1c,
    "erfinv(x)" 0xf02d10ba2d644223 0x61583fca26c7020a,
    "tgamma(x)" 0x679f98635b6b55fc 0xd58a7c67277c727d,
    "lgamma(x)" 0xf76b9529a657a12e 0xda33c139c9f134a3,
    "cbrt(x)" 0x9c94ba69a62e4bf7 0x86fac1c90f00c235,
    "ncdf(x)" 0x9206c8cc561d4bc6 0xaea6411823854caf,
    "x^y" 0xd412e621f1286868 0xfa85012913cb3cbf,
    "abs(x)^2.5" 0xe00b3be1321c9c17 0x5a80a2ef9160e180,
    "10^x" 0x6233bdaff3409790 0xfc7ff089dd8c97bb,
    "root(x, y)" 0x78015f4ac967deb4 0x6dfda23694a22e4a,
    "atan2(x, y)" 0xf30665d3e271851a 0xa05639891f97db97,
    "hypot(x, y)" 0x6c8a7a6d45958fee 0x1cbcdf1b0be1ef77,
    "x % y" 0xdad057795e4400ef 0x8355025db81a42cb,
    "roundn(x, y)" 0x281582dd8c39336c 0xe4bec93deeb8d590,
    "beta(x, y)" 0x15078a418c9921f9 0x531d12c515ff9948,
    "besselj(2, x)" 0xa72a7c909470a817 0xce9ff9e689278d86,
    "bessely(1, x)" 0x66cb7ad12df6fb27 0x6b3c27f58dbbe595,
}

/// Two columns with numbers of every kind, made without any maths function.
fn points<T: Real>() -> [Vec<T>; 2] {
    let mut state = 1_u64;
    let mut next = |row: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let unit = (state as i64 >> 10) as f64 / (1_u64 << 53) as f64;
        let special = [0.0, -0.0, 1.0, -1.0, f64::INFINITY, f64::NAN, 1e-310, f64::MAX];
        T::from_f64(match row % 10 {
            0 | 1 => unit,
            2 | 3 => 4.0 * unit,
            4 => 30.0 * unit.abs(),
            5 => 750.0 * unit,
            6 => 3e6 * unit,
            7 => f64::from_bits(state),
            8 => (9.0 * unit) as i32 as f64,
            _ => special[row / 10 % special.len()],
        })
    };
    let x = (0..POINTS).map(&mut next).collect();
    [x, (0..POINTS).map(|row| next(row + row / 10)).collect()]
}

/// All NaNs count as one.
fn digest<T: Real>(results: impl IntoIterator<Item = T>) -> u64 {
    results.into_iter().map(|result| result.to_f64()).fold(0, |digest: u64, result| {
        let bits = if result.is_nan() { u64::MAX } else { result.to_bits() };
        (digest ^ bits).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
    })
}

/// The digest of a formula's results by each way to evaluate it.
fn digests<T: Real + Copy>(source: &str, expanded: fn(T, T) -> T) -> Vec<(String, u64)> {
    let (columns, portable) = (points::<T>(), Compiler::<T>::new().math(Math::Portable));
    let rows = || columns[0].iter().zip(&columns[1]).map(|(&x, &y)| [x, y]);
    let mut found = vec![("macro".into(), digest(rows().map(|[x, y]| expanded(x, y))))];
    for backend in backends() {
        let formula = portable.clone().backend(backend).compile(source, &["x", "y"]).unwrap();
        found.push((format!("{backend:?}"), digest(rows().map(|row| formula.eval(&row).unwrap()))));
    }
    let formula = portable.compile(source, &["x", "y"]).unwrap();
    found.push(("batch".into(), digest(batch(&formula, &columns))));

    let folded = rows().map(|[x, y]| {
        let compiler = portable.clone().constant("x", x).constant("y", y);
        compiler.compile(source, &[]).unwrap().eval(&[]).unwrap()
    });
    // A constant whole exponent means multiplications, by the rules of the language.
    if source != "x^y" {
        found.push(("folding".into(), digest(folded)));
    }

    let mut symbols = Symbols::<T>::default();
    for (name, column) in ["x", "y", "out"].into_iter().zip([&columns[0], &columns[1], &columns[0]])
    {
        symbols.add(name, column.clone()).unwrap();
    }
    let script = portable.clone().symbols(&symbols).compile(&format!("out := {source}"), &[]);
    script.unwrap().eval_in(&mut symbols).unwrap();
    found.push(("vector".into(), digest(symbols.vector("out").unwrap().iter().copied())));
    found
}

#[test]
fn every_engine_gives_the_recorded_bits() {
    let mut failures = Vec::new();
    for &(source, wanted, double, single) in PINS {
        for (found, want) in [digests(source, double), digests(source, single)].iter().zip(wanted) {
            for (way, got) in found.iter().filter(|(_, got)| *got != want) {
                failures.push(format!("{source} by {way}: {got:#018x}, not {want:#018x}"));
            }
        }
    }
    assert_none(&failures);
}

#[test]
fn it_reaches_derivatives_and_the_functions_that_a_formula_calls() {
    let (source, [recorded, _], ..) = *PINS.iter().find(|pin| pin.0 == "sinh(x)").unwrap();
    let inner = Compiler::<f64>::new().compile(source, &["x"]).unwrap();
    let compiler = Compiler::new().define("defined", &["x"], source).unwrap();
    let compiler = compiler.function("compiled", inner).math(Math::Portable);
    for call in ["defined(x)", "compiled(x)"] {
        let (formula, [x, _]) = (compiler.compile(call, &["x"]).unwrap(), points::<f64>());
        assert_eq!(digest(x.iter().map(|&x| formula.eval(&[x]).unwrap())), recorded, "{call}");
    }

    let portable = Compiler::new().math(Math::Portable);
    let slope = portable.compile("sin(x)", &["x"]).unwrap().derivative("x").unwrap();
    let cosine = portable.compile("cos(x)", &["x"]).unwrap();
    let [x, _] = points::<f64>();
    assert_eq!(digest(x.iter().map(|&x| slope.eval(&[x]).unwrap())), digest(batch(&cosine, &[x])));
}
