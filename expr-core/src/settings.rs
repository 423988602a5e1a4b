//! Everything besides names that decides how a formula is read.

use alloc::string::String;
use alloc::vec::Vec;

use crate::Dialect;
use crate::number::{Math, Precision};
use crate::report::Kinds;

/// A part of the language that the host can switch off.
///
/// A string converts to [`Named`](Self::Named), so `"sin"`, `"while"` and `"+="` are features.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Feature {
    /// One built-in function, keyword or operator, with its other spellings. `"?:"` is the
    /// conditional operator.
    Named(String),
    /// Every built-in function but `not`, `mand` and `mor`.
    Functions,
    /// `if`, `?:`, `switch`, `[*]`, the loops, `break`, `continue` and `return`.
    ControlStructures,
    /// `for`, `while` and `repeat`.
    Loops,
    /// `+`, `-`, `*`, `/`, `%`, `^`, the shifts and the rotations.
    Arithmetic,
    /// `<`, `<=`, `>`, `>=`, `==`, `!=`, `in`, `like` and `ilike`.
    Comparisons,
    /// `and`, `or`, `nand`, `nor`, `xor`, `xnor`, `not`, `mand`, `mor`, `&` and `|`.
    Logic,
    /// `:=`, `+=`, `-=`, `*=`, `/=`, `%=` and `<=>`, and the built-ins that write to an argument.
    Assignments,
    /// Comments of every style.
    Comments,
    /// String literals, variables and results.
    Strings,
    /// Products without a `*`, such as `2x`.
    ImplicitMultiplication,
    /// What `assert` does. Off, it still compiles, but evaluates nothing and gives 1, as ExprTk
    /// ignores it without a handler. To refuse it instead, switch off `"assert"`.
    Assertions,
}

impl From<&str> for Feature {
    fn from(name: &str) -> Self {
        Self::Named(name.into())
    }
}

/// How to read and lower a formula.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// The language.
    pub dialect: Dialect,
    /// `^` goes from right to left and binds tighter than a sign, in every dialect.
    pub power_from_right: bool,
    /// The names of the host and of the formula match only as spelt, in every dialect.
    pub case_sensitive: bool,
    /// What separates the whole part of a number from its fraction.
    pub decimal_separator: char,
    /// What separates arguments.
    pub list_separator: char,
    /// Trigonometric functions take and give degrees.
    pub degrees: bool,
    /// Division by zero and domain errors fail the evaluation.
    pub checked: bool,
    /// Algebraic rewrites that may change the rounding.
    pub rewrites: bool,
    /// Whose maths functions are used.
    pub math: Math,
    /// Off, nothing is merged or simplified. It is there to test that the optimiser changes nothing.
    pub optimise: bool,
    /// Features switched on or off. The last rule that applies wins.
    pub switches: Vec<(Feature, bool)>,
    /// The warnings that are not given.
    pub silenced: Kinds,
    /// The number type, which decides what literals overflow and what a vector takes in memory.
    pub precision: Precision,
    /// The numbers are complex, with parts of that precision.
    pub complex: bool,
    /// Only the Rust compiler will know the number type, so it may be less precise than that.
    pub infers_type: bool,
    /// The most bytes of source.
    pub source_bytes: usize,
    /// The most levels of brackets, calls and statements.
    pub nesting: usize,
    /// The most bytes of native stack that parsing may use.
    pub stack_bytes: usize,
    /// The most bytes that declared vectors may take.
    pub memory_bytes: usize,
}

impl Settings {
    /// The defaults, as a constant.
    pub const DEFAULT: Self = Self {
        dialect: Dialect::ExprTk,
        power_from_right: false,
        case_sensitive: false,
        decimal_separator: '.',
        list_separator: ',',
        degrees: false,
        checked: false,
        rewrites: false,
        math: Math::Platform,
        optimise: true,
        switches: Vec::new(),
        silenced: Kinds::NONE,
        precision: Precision::Double,
        complex: false,
        infers_type: false,
        source_bytes: 1 << 20,
        nesting: 1000,
        stack_bytes: 1536 << 10,
        memory_bytes: 256 << 20,
    };

    /// Whether something is on that belongs to `classes` and is spelt in one of the ways that
    /// `is_named` accepts.
    #[inline]
    pub(crate) fn allows(&self, classes: &[Feature], is_named: impl Fn(&str) -> bool) -> bool {
        let rule = self.switches.iter().rev().find(|(feature, _)| match feature {
            Feature::Named(name) => is_named(name),
            class => classes.contains(class),
        });
        rule.is_none_or(|(_, enabled)| *enabled)
    }

    #[inline]
    pub(crate) fn allows_implicit_products(&self) -> bool {
        self.allows(&[Feature::ImplicitMultiplication, Feature::Arithmetic], |name| name == "*")
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// Measures the native stack in use, from where it was made.
#[derive(Clone, Copy, Debug)]
pub struct StackGauge(usize);

impl StackGauge {
    /// Starts to measure here.
    #[inline(always)]
    pub fn start() -> Self {
        let marker = 0u8;
        Self(core::hint::black_box(&raw const marker).addr())
    }

    /// The bytes used since the start.
    #[inline(always)]
    pub fn used(self) -> usize {
        self.0.abs_diff(Self::start().0)
    }
}
