//! Formulas of any size, one family for each thing that a limit bounds.

/// The value of every input.
pub const X: f64 = 1.5;

/// A family of formulas over the input `x`.
pub struct Shape {
    pub name: &'static str,
    /// The size at 100 ×.
    pub largest: usize,
    pub source: fn(usize) -> String,
    /// How many more inputs it has: `v0`, `v1` and so on.
    pub more_inputs: fn(usize) -> usize,
    pub value: fn(f64) -> f64,
}

impl Shape {
    const fn new(
        name: &'static str,
        largest: usize,
        source: fn(usize) -> String,
        value: fn(f64) -> f64,
    ) -> Self {
        Self { name, largest, source, more_inputs: |_| 0, value }
    }
}

/// The function that the recursion shape calls: its name, parameter and body.
pub const DEPTH: (&str, &str, &str) = ("depth", "n", "n < 1 ? 0 : 1 + depth(n - 1)");

pub const SHAPES: &[Shape] = &[
    Shape::new("Flat sum", 100_000, flat_sum, |n| n * X),
    Shape::new("`else if` chain", 10_000, else_ifs, |_| -1.0),
    Shape::new(
        "Statements",
        10_000,
        |n| each(n, "; ", |i| format!("x := {i} - x")),
        |n| X + n / 2.0,
    ),
    Shape::new("Local variables", 10_000, locals, |n| n * X + n * (n - 1.0) / 2.0),
    Shape {
        more_inputs: |n| n,
        ..Shape::new("Inputs", 10_000, |n| each(n, "+", |i| format!("v{i}")), |n| n * X)
    },
    Shape::new("Nested brackets", 900, nested_brackets, |n| (n + 1.0) * X),
    Shape::new("Nested calls", 900, nested_calls, |n| X + n),
    Shape::new("Nested `?:`", 900, nested_conditionals, |_| X),
    Shape::new("Loop", 1_000_000, counted_loop, |n| n * X),
    Shape::new("Recursion", 900, |n| format!("depth({n} + x - {X})"), |n| n),
    Shape::new("Local vector", 1_000_000, |n| format!("var v[{n}] := [x]; sum(v)"), |n| n * X),
    Shape::new("Growing string", 100_000, growing_string, |n| n),
];

fn each(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<String>>().join(separator)
}

pub fn flat_sum(terms: usize) -> String {
    each(terms, "+", |_| "x".into())
}

/// No condition holds, so every one is tested.
fn else_ifs(branches: usize) -> String {
    each(branches, " else ", |i| format!("if (x == {i}) {{ x * {i} }}")) + " else { -1 }"
}

/// All are alive at once.
fn locals(count: usize) -> String {
    each(count, "", |i| format!("var t{i} := x + {i}; ")) + &each(count, "+", |i| format!("t{i}"))
}

pub fn nested_brackets(depth: usize) -> String {
    format!("{}x{}", "(x+".repeat(depth), ")".repeat(depth))
}

pub fn nested_calls(depth: usize) -> String {
    format!("{}x{}", "abs(1+".repeat(depth), ")".repeat(depth))
}

/// Each is in the first branch of the one before, and every condition holds.
pub fn nested_conditionals(depth: usize) -> String {
    each(depth, "", |i| format!("x > -{i} ? ")) + "x" + &" : 0".repeat(depth)
}

fn counted_loop(turns: usize) -> String {
    format!("var total := 0; for (var i := 0; i < {turns}; i += 1) {{ total += x }}; total")
}

fn growing_string(length: usize) -> String {
    format!("var s := ''; for (var i := 0; i < {length}; i += 1) {{ s += 'a' }}; s[]")
}
