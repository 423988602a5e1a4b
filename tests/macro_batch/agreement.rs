//! The macro gives the bits of `eval_batch`.

use exprforge::{Compiler, Function, Input, Math, Real, Symbols, expr_batch};

/// Ordinary numbers with a few of every special kind among them. No vector's size divides the count.
fn column<T: Real>(seed: u64) -> Vec<T> {
    const SPECIAL: [f64; 10] =
        [0.0, -0.0, 1.0, -1.0, 1e-310, 1e-41, 800.0, -1e15, f64::INFINITY, f64::NAN];
    let mut state = seed;
    let mut number = |row: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let bits = state >> 33;
        match row > 70 && bits.is_multiple_of(4) {
            true => SPECIAL[bits as usize / 4 % SPECIAL.len()],
            false => bits as f64 / f64::from(1_u32 << 31) * 6.0 - 2.0,
        }
    };
    (0..149).map(|row| T::from_f64(number(row))).collect()
}

const TABLE: [f64; 11] = [0.5, -1.25, 2.0, 0.1, 3.5, -0.7, 1.5, 0.25, -2.0, 0.9, 1.1];

fn ease<T: Real>(t: T) -> T {
    t.clone() * t + T::from_f64(0.5)
}

#[track_caller]
fn compare<T: exprforge::Real + Send + Sync>(text: &str, math: Math, got: &[Vec<T>]) {
    let mut symbols = Symbols::<T>::new();
    symbols.add("table", TABLE.map(T::from_f64).to_vec()).unwrap();
    symbols.add("kind", String::from("put")).unwrap();
    let compiler = Compiler::<T>::new().math(math).symbols(&symbols);
    let compiler = compiler.function("ease", Function::new(|t: T| ease(t)).pure());
    let formula = compiler.compile(text, &["a", "x", "y"]).unwrap();
    let (xs, ys, mut wanted) = (column(1), column(2), got.to_vec());
    let inputs = [Input::Scalar(T::from_f64(0.7)), Input::Column(&xs), Input::Column(&ys)];
    let mut outputs: Vec<&mut [T]> = wanted.iter_mut().map(|column| &mut column[..]).collect();
    formula.evaluation().symbols(&symbols).eval_batch_into(&inputs, &mut outputs).unwrap();
    for (output, (got, wanted)) in got.iter().zip(&wanted).enumerate() {
        for (row, (got, wanted)) in got.iter().zip(wanted).enumerate() {
            let [got, wanted, x, y] = [got, wanted, &xs[row], &ys[row]].map(Real::to_f64);
            assert!(
                got.to_bits() == wanted.to_bits() || got.is_nan() && wanted.is_nan(),
                "{text}: {} {math:?}, output {output}, x = {x}, y = {y}: {got}, not {wanted}",
                std::any::type_name::<T>()
            );
        }
    }
}

/// The results of a batch as a list of columns.
trait Columns<T> {
    fn columns(self) -> Vec<Vec<T>>;
}

impl<T> Columns<T> for Vec<T> {
    fn columns(self) -> Vec<Vec<T>> {
        vec![self]
    }
}

impl<T, const N: usize> Columns<T> for [Vec<T>; N] {
    fn columns(self) -> Vec<Vec<T>> {
        self.into()
    }
}

macro_rules! agree {
    ($($name:ident $math:ident [$($captured:ident)*] $text:tt;)*) => {$(
        #[test]
        fn $name() {
            fn check<T: Real + Send + Sync>() {
                $(let $captured = agree!(@$captured);)*
                let (xs, ys) = (column::<T>(1), column::<T>(2));
                let got = expr_batch!(#[math = $math, builtins] $text, x in &xs, y in &ys);
                compare($text, Math::$math, &got.columns());
            }
            check::<f64>();
            check::<f32>();
        }
    )*};
    (@a) => { T::from_f64(0.7) };
    (@table) => { TABLE.map(T::from_f64) };
    (@kind) => { "put" };
}

agree! {
    arithmetic Platform [a] "[a x^3 - y / x + 0.1, min(x, y), max(x, y), abs(x)^0.5, x^0.5, x^-2, (x < y) + (x and y) + (x xor y)]";
    rounding Platform [] "[floor(x), ceil(x), round(x), trunc(x), x % y, roundn(x, y), shl(x, 2), sgn(x), frac(y)]";
    exponentials Platform [a] "[a exp(-x / 4), log(x), x^y, log10(y), expm1(x), tanh(y), root(x, y), hypot(x, y)]";
    trigonometry Platform [] "[sin(x), cos(x), cos(y), tan(x), atan2(x, y), asin(y), erf(x), gamma(y), lgamma(x)]";
    portable Portable [a] "[a exp(x) + exp(a), log(x), x^y, sin(x) cos(x), gamma(y)]";
    shared_operands Platform [a] "[exp(a) x, sin(a)^a + y, exp(0.3) sin(2) x, log(a)]";
    branches Platform [a] "var s := 1; if (x > 0) { s := log(x); if (y > 1) s += 2; else s -= y; } else if (a > 1) { s := 7 }; s";
    switch Platform [] "switch { case x < -1 : exp(y); case x < 1 : 2; case y < 0 : sin(x); default : x y; }";
    early_returns Platform [] "if (x > 2) return [1, y]; for (var i := 0; i < min(y, 20); i += 1) { if (i > x) return [i, 2] }; return [x, 3]";
    loops Platform [] "var n := 0; var p := x; var s := 0; while (abs(p) < 50 and n < 30) { n += 1; p := p^2 + y; if (p < 0) continue; s += exp(-p); if (s > 2) break; }; [n, s]";
    nested_loops Platform [] "var s := 0; var k := 0; for (var i := 0; i < min(3x, 20); i += 1) { var j := 0; repeat j += 1; k += 1; s += cos(k) until (j > y or j > 20 or y != y) }; s";
    values_of_loops Platform [] "var s := 0; for (var i := 0; i < min(2x, 9); i += 1) { var j := 0; s += repeat j += 1; 2j until (j > y or j > 9 or y != y) }; s";
    assigned_columns Platform [] "if (x < 0) x := -x; y += x; x y";
    lookup Platform [table] "var t[3] := {4, 5, 6}; x >= 0 and x < 3 ? table[3x] + t[x] + table[2] : table[]";
    reductions Platform [table a] "[sum(table * exp(-(x - table)^2)), max(table * y), sum(exp(table * a)) + x table[]]";
    local_vectors Platform [] "var v[3] := {x, y, 1}; v -= [0.5, 0.25, 2]; dot(v, v) + sum(exp(v))";
    long_local_vectors Platform [] "var v[40] := [x]; v[3] := y; sum(exp(v))";
    sorting Platform [] "var v[3] := {exp(x), exp(y), 1}; sort(v); v[1]";
    strings Platform [kind] "kind == 'call' ? exp(x) : sin(y)";
    rust_functions Platform [] "x < 1 ? ease(x) : exp(ease(2)) y";
    products_with_brackets Platform [a] "exp(a (1 + 0.5)) + a (x + 1)";
}

#[test]
fn a_seed_gives_the_rows_their_numbers_in_order() {
    let xs = column::<f64>(1);
    let got = expr_batch!(#[seed = 7] "rand() - 2 rand()", x in &xs);
    let formula = Compiler::new().seed(7).compile("rand() - 2 rand()", &["x"]).unwrap();
    let mut wanted = vec![0.0; xs.len()];
    formula.eval_batch(&[Input::Column(&xs)], &mut wanted).unwrap();
    assert_eq!(got, wanted);
}

#[test]
fn rows_draw_numbers_of_their_own_in_a_branch() {
    let mut drawn = expr_batch!("x > 0 ? rand() : 2", x in [1.0_f64; 100]);
    drawn.sort_by(f64::total_cmp);
    assert!(drawn.is_sorted_by(|a, b| a < b) && drawn[0] >= 0.0 && drawn[99] < 1.0);
}
