//! The macros. Each passes `$crate` on, so that its code finds this crate under any name.

// rustc names the path of these in its notes.
pub use expr_macros::{
    const_expr, derivative, expr, expr_batch, expr_fn, expr_results, expr_table, formula, gradient,
    include_expr, jacobian, try_expr, try_expr_batch,
};

/// Compiles a formula to Rust, and evaluates it.
///
/// Names in the formula are the Rust variables, fields and functions in scope. A mistake in it is a
/// compiler error, and nothing is parsed or interpreted at run time.
///
/// ```
/// use exprforge::expr;
///
/// let (a, b, x) = (2.0, 1.0, 3.0);
/// assert_eq!(expr!("a x^2 + b"), 19.0);
/// assert_eq!(expr!(a * x^2 + 2b), 20.0); // without quotes, errors underline the very token
/// assert_eq!(expr!("m x^2 / 2", m = a + b), 13.5);
///
/// let samples = [1.0, -4.0, 2.0];
/// let mut peak = 0.0;
/// expr!("for (var i := 0; i < samples[]; i += 1) { peak := max(peak, abs(samples[i])) }");
/// assert_eq!(peak, 4.0);
///
/// assert_eq!(expr!(#[dialect = FParser, number = f32] "-2^2"), 4.0_f32);
/// ```
///
/// The input is any options, the formula as a string or as tokens, and any arguments.
///
/// # Rust in a formula
/// Paths, methods, chains, casts, Rust's literals, `!`, `*r`, `let`, and `if` without brackets work
/// as they do in Rust. A final `[a, b]` gives an array.
///
/// ```
/// use exprforge::expr;
/// use std::f64::consts;
///
/// let (points, t) = (vec![[1.0, 2.0], [3.0, 4.0]], 0.0);
/// assert_eq!(expr!(let n = points.len(); points[n - 1][0] / n), 1.5);
/// assert_eq!(expr!([cos(t), consts::TAU sin(t)]), [1.0, 0.0]);
/// ```
///
/// # Number type
/// It is that of the captured floats or other [`Real`](crate::Real)s, which must agree, and `f64`
/// if there are none. Integers and `bool`s are converted, and references are followed.
///
/// # Arguments
/// | Argument | Meaning |
/// |---|---|
/// | `m = self.mass` | A name for a Rust expression, which is evaluated once, in order |
/// | `v: vector`, `s: string`, `x: scalar` | What a name is, where its uses do not show that |
/// | `f: fn` | A function, also if it is `FnMut` or has the name of a built-in |
/// | `f: fn(scalar, mut vector) -> string` | A function that takes slices, writes, or gives text |
/// | `v: vector = self.samples` | Both at once |
///
/// # Options
/// | In `#[...]` | Meaning |
/// |---|---|
/// | `dialect = FParser` | The [`Dialect`](crate::Dialect) |
/// | `number = f32` | The number type |
/// | `power_from_right` | `^` goes from right to left, and before a sign, in every dialect |
/// | `degrees` | Trigonometry in degrees |
/// | `checked` | Division by zero and domain errors fail |
/// | `separators = (',', ';')` | The decimal and the list separator |
/// | `seed = 7` | The seed of `RAND` |
/// | `math = Portable` | The same bits on every system: see [`Math`](crate::Math) |
/// | `builtins` | `gamma`, `lerp` and the other [`functions`](crate::functions) are not Rust's |
/// | `with_values` | `gradient!` and `jacobian!` give `(values, derivatives)` |
/// | `ignore_assert` | `assert` does nothing |
/// | `allow(chained_comparison)` | No warnings of these kinds |
/// | `operators` | Rust's own operators, for [vectors, matrices and units](crate::manual::macro_types) |
/// | `from_file` | The string is a path, as for [`include_expr!`](crate::include_expr) |
///
/// # Panics
/// If the evaluation fails, as for an index out of range. The message shows the place in the
/// formula. [`try_expr!`](crate::try_expr) gives an error instead.
#[macro_export]
macro_rules! expr {
    ($($input:tt)*) => { $crate::macros::expr!($crate $($input)*) };
}

/// As [`expr!`], but gives an [`EvalError`](crate::EvalError) where that would panic.
///
/// ```
/// use exprforge::{EvalErrorKind, try_expr};
///
/// let samples = vec![1.5, 2.5];
/// assert_eq!(try_expr!("samples[i]", i = 1).unwrap(), 2.5);
/// let error = try_expr!("samples[i]", i = 2).unwrap_err();
/// assert_eq!(error.kind(), EvalErrorKind::IndexOutOfRange);
/// ```
#[macro_export]
macro_rules! try_expr {
    ($($input:tt)*) => { $crate::macros::try_expr!($crate $($input)*) };
}

/// As [`try_expr!`], but gives a `Vec` of [`Value`](crate::Value)s: the items of `return [...]`,
/// or else the last statement's number, vector or string.
///
/// ```
/// use exprforge::{Value, expr_results};
///
/// let v = [1.0, 2.0];
/// let results = expr_results!("return [sum(v), 2v, 'done']")?;
/// assert_eq!(
///     results,
///     [Value::Scalar(3.0), Value::Vector(vec![2.0, 4.0]), Value::String("done".into())]
/// );
/// # Ok::<(), exprforge::EvalError>(())
/// ```
#[cfg(feature = "alloc")]
#[macro_export]
macro_rules! expr_results {
    ($($input:tt)*) => { $crate::macros::expr_results!($crate $($input)*) };
}

/// Evaluates a formula for each row of some columns, on the processor's vector instructions.
///
/// `name in values` makes a name stand for a column: a slice, an array or a `Vec`. Every other name
/// is captured as by [`expr!`], and is the same in all rows. The results go to the column after `=>`.
///
/// ```
/// use exprforge::expr_batch;
///
/// let (a, times, phases) = (2.0, vec![0.0, 4.0, 8.0], vec![1.5, 0.5, 0.0]);
/// let mut out = [0.0; 3];
/// expr_batch!("a exp(-t / 4) sin(w)", t in &times, w in &phases => &mut out);
/// assert!((out[1] - 2.0 * (-1.0_f64).exp() * 0.5_f64.sin()).abs() < 1e-15);
///
/// // Without `=>` it gives a `Vec`, or an array of them for several results.
/// let [sums, products] = expr_batch!("[t + a, t a]", t in &times);
/// assert_eq!((sums, products), (vec![2.0, 6.0, 10.0], vec![0.0, 8.0, 16.0]));
/// ```
///
/// The results have the bits of [`Formula::eval_batch`](crate::Formula::eval_batch). The instruction
/// set is chosen when the program runs. The manual has [the details](crate::manual::macro_columns).
///
/// # Panics
/// If the columns differ in length, or if a row fails. [`try_expr_batch!`](crate::try_expr_batch)
/// gives an error instead.
#[macro_export]
macro_rules! expr_batch {
    ($($input:tt)*) => { $crate::macros::expr_batch!($crate $($input)*) };
}

/// As [`expr_batch!`], but gives an [`EvalError`](crate::EvalError) where that would panic.
///
/// The error is that of the first row that fails. The outputs have the results of the rows before it.
///
/// ```
/// let (prices, mut out) = ([2.5, 4.0], [0.0; 3]);
/// let error = exprforge::try_expr_batch!("prices[i]", i in [1.0, 0.0, 2.0] => &mut out).unwrap_err();
/// assert_eq!((error.row(), &out[..2]), (Some(2), &[4.0, 2.5][..]));
/// ```
#[macro_export]
macro_rules! try_expr_batch {
    ($($input:tt)*) => { $crate::macros::try_expr_batch!($crate $($input)*) };
}

/// As [`expr!`], with the formula in a file.
///
/// The path starts from the folder of the crate's `Cargo.toml`, and the crate is rebuilt when the
/// file changes. The file is UTF-8, UTF-16 with a byte-order mark, or else Windows-1252.
///
/// ```
/// let (mass, speed) = (2.0, 3.0);
/// assert_eq!(exprforge::include_expr!("tests/formulas/energy.expr"), 9.0);
/// ```
#[macro_export]
macro_rules! include_expr {
    ($($input:tt)*) => { $crate::macros::include_expr!($crate $($input)*) };
}

/// As [`expr!`], for a `const` or a `static`.
///
/// The formula may use Rust's constants and `const fn`s. Arithmetic, comparisons, conditionals,
/// loops and rounding work on anything, but functions such as `sqrt` and `sin` only on literals.
/// Its type is the one that the context asks for: `f64`, `f32`, or an integer if the value is whole
/// and fits. It is the same whichever machine builds it.
///
/// ```
/// use exprforge::const_expr;
///
/// const R: f64 = 2.0;
/// const AREA: f64 = const_expr!("pi R^2");
/// const DIAGONAL: f32 = const_expr!("R sqrt(2)");
/// const STEPS: usize = const_expr!("ceil(AREA)");
/// assert_eq!((AREA, DIAGONAL, STEPS), (4.0 * std::f64::consts::PI, 8.0_f32.sqrt(), 13));
/// ```
#[macro_export]
macro_rules! const_expr {
    ($($input:tt)*) => { $crate::macros::const_expr!($crate $($input)*) };
}

/// An array with the value of a formula for each index of a range, computed while building.
///
/// The formula and the type of the entries are as for [`const_expr!`](crate::const_expr), and the
/// index counts as a literal.
///
/// ```
/// use exprforge::expr_table;
///
/// static SINE: [f32; 256] = expr_table!("sin(2 pi i / 256)", i in 0..256);
/// static GAMMA: [u8; 256] = expr_table!("round(255 (level / 255)^2.2)", level in 0..=255);
/// assert_eq!((SINE[64], GAMMA[128]), (1.0, 56));
/// ```
#[macro_export]
macro_rules! expr_table {
    ($($input:tt)*) => { $crate::macros::expr_table!($crate $($input)*) };
}

/// Defines Rust functions whose bodies are formulas.
///
/// A signature is plain Rust. Its return type is the number type, or a `Result` of that to get
/// errors instead of panics. The braces hold what [`expr!`] takes, or in a `const fn` what
/// [`const_expr!`](crate::const_expr) does.
///
/// ```
/// use exprforge::{EvalError, Real, expr_fn};
///
/// expr_fn! {
///     /// The logistic curve.
///     pub fn sigmoid<T: Real>(x: T) -> T { "1 / (1 + exp(-x))" }
///
///     fn rms(samples: &[f64]) -> f64 { sqrt(avg(samples^2)) }
///
///     fn ratio(a: f64, b: f64) -> Result<f64, EvalError> { #[checked] "a / b" }
/// }
///
/// assert_eq!([0.0_f32].map(sigmoid), [0.5]);
/// assert_eq!(rms(&[1.0, 7.0]), 5.0);
/// assert!(ratio(1.0, 0.0).is_err());
/// ```
#[macro_export]
macro_rules! expr_fn {
    ($($input:tt)*) => { $crate::macros::expr_fn! { $crate $($input)* } };
}

/// Checks a formula at build time, and gives it as a run-time [`Formula`](crate::Formula).
///
/// It suits a default that users may replace. The formula means what it does to
/// [`compile`](crate::compile) with the listed inputs, and captures nothing. The options are those
/// of [`expr!`].
///
/// ```
/// use exprforge::{compile, formula};
///
/// let setting: Option<&str> = None;
/// let gain = match setting {
///     Some(text) => compile(text, &["a", "x"])?,
///     None => formula!("a x^2", [a, x]),
/// };
/// assert_eq!(gain.eval(&[2.0, 3.0])?, 18.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[cfg(feature = "runtime")]
#[macro_export]
macro_rules! formula {
    ($($input:tt)*) => { $crate::macros::formula!($crate $($input)*) };
}

/// Evaluates the exact derivative of a formula by one variable.
///
/// The formula is differentiated at build time. It may have conditionals, loops, locals and
/// vectors, but may not assign to a Rust variable. The rest of the input is as for [`expr!`].
///
/// ```
/// use exprforge::derivative;
///
/// let (a, x) = (2.0, 3.0);
/// assert_eq!(derivative!("a x^3", x), 54.0);
/// assert_eq!(derivative!(a * sin(t), t = 0.0), 2.0);
/// ```
#[macro_export]
macro_rules! derivative {
    ($($input:tt)*) => { $crate::macros::derivative!($crate $($input)*) };
}

/// As [`derivative!`], by each of several variables. It gives an array.
///
/// ```
/// let (x, y) = (3.0, 4.0);
/// assert_eq!(exprforge::gradient!("k x^2 y", [x, y], k = 2), [48.0, 18.0]);
/// ```
#[macro_export]
macro_rules! gradient {
    ($($input:tt)*) => { $crate::macros::gradient!($crate $($input)*) };
}

/// As [`gradient!`], for each result of a formula that ends in `[...]`. It gives an array of rows.
///
/// What the derivatives share is computed once, and so are the values with the option `with_values`.
///
/// ```
/// use exprforge::jacobian;
///
/// let (x, y) = (3.0, 4.0);
/// assert_eq!(jacobian!([x y, x + y], [x, y]), [[4.0, 3.0], [1.0, 1.0]]);
/// let (values, slopes) = jacobian!(#[with_values] [x y, x^2], [x]);
/// assert_eq!((values, slopes), ([12.0, 9.0], [[4.0], [6.0]]));
/// ```
#[macro_export]
macro_rules! jacobian {
    ($($input:tt)*) => { $crate::macros::jacobian!($crate $($input)*) };
}
