//! The one table of built-in functions and constants.
//!
//! The parser, "did you mean", the command's help and the function reference all read it. An entry
//! is defined by primitives, so no engine knows it by name.

/// A definition in terms of named arguments.
macro_rules! formula {
    (|$($name:ident),+| $body:expr) => {
        Definition::Formula(|terms| {
            let mut terms = terms.iter().copied();
            $(let $name = terms.next().expect("the shape of the built-in was checked");)+
            $body
        })
    };
}

mod scalar;
mod special;
mod vector;

pub(crate) use scalar::{to_degrees, to_radians};

use crate::Dialect;
use crate::ir::Literal;
use crate::lower::Term;
use crate::number::{Binary, Unary};
use crate::settings::Feature;
use crate::syntax::Grammar;

/// A built-in function or constant.
#[derive(Clone, Copy, Debug)]
pub struct Builtin {
    names: &'static [&'static str],
    parameters: &'static str,
    help: &'static str,
    dialects: Dialects,
    pub(crate) shape: Shape,
    pub(crate) definition: Definition,
    pub(crate) angle: Angle,
}

/// One bit for each family of dialects.
type Dialects = u8;
const EXPRTK: Dialects = 1;
const FPARSER: Dialects = 2;
const TINYEXPR: Dialects = 4;
const ALL: Dialects = EXPRTK | FPARSER | TINYEXPR;
/// TinyExpr++'s, and added to ExprTk's where it clashes with nothing.
const SHARED: Dialects = EXPRTK | TINYEXPR;

/// The arguments that a built-in takes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape {
    /// From the first count to the second. Vectors apply it element by element.
    Numbers(usize, usize),
    /// One or more scalars and vectors, all of whose elements count.
    Aggregate,
    /// Any of these sequences of `T` (scalar), `V` (vector), `W` (vector that is written),
    /// `rr` (range) and `o` (sort order). `T*` is one or more scalars.
    Forms(&'static [&'static str]),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Definition {
    Constant(Literal),
    Unary(Unary),
    Binary(Binary),
    Formula(for<'a> fn(&[Term<'a>]) -> Term<'a>),
    /// The parser handles it, because it is lazy or needs more than the values of its arguments.
    Intrinsic(Intrinsic),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Intrinsic {
    If,
    LazyAnd,
    LazyOr,
    Swap,
    Assert,
    Eval,
    Random,
}

/// What the degrees setting converts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Angle {
    None,
    Argument,
    Result,
    HyperbolicArgument,
    HyperbolicResult,
}

impl Builtin {
    /// A function with one argument for each of its parameters.
    const fn new(
        names: &'static [&'static str],
        parameters: &'static str,
        dialects: Dialects,
        definition: Definition,
        help: &'static str,
    ) -> Self {
        let (mut count, mut at) = (!parameters.is_empty() as usize, 0);
        while at < parameters.len() {
            count += (parameters.as_bytes()[at] == b',') as usize;
            at += 1;
        }
        Self {
            names,
            parameters,
            help,
            dialects,
            shape: Shape::Numbers(count, count),
            definition,
            angle: Angle::None,
        }
    }

    const fn shape(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }

    const fn angle(self, angle: Angle) -> Self {
        Self { angle, ..self }
    }

    /// Every built-in of every dialect, in the order of the reference.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        TABLES.into_iter().flatten()
    }

    /// The built-in that a name means in a dialect.
    #[inline]
    pub fn find(name: &str, dialect: Dialect) -> Option<&'static Self> {
        let case_sensitive = Grammar::of(dialect).case_sensitive;
        let mut slot = hash(name);
        loop {
            let (spelling, builtin) = INDEX[slot]?;
            let same =
                if case_sensitive { spelling == name } else { spelling.eq_ignore_ascii_case(name) };
            if same && builtin.is_in(dialect) {
                return Some(builtin);
            }
            slot = (slot + 1) % SLOTS;
        }
    }

    /// Its names, the usual one first.
    pub fn names(&self) -> &'static [&'static str] {
        self.names
    }

    /// Its parameters, with optional ones in square brackets. A constant has none.
    pub fn parameters(&self) -> Option<&'static str> {
        (!matches!(self.definition, Definition::Constant(_))).then_some(self.parameters)
    }

    /// What it gives, in one line.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// Whether a dialect has it.
    #[inline]
    pub fn is_in(&self, dialect: Dialect) -> bool {
        let family = match dialect {
            Dialect::ExprTk | Dialect::ExprTk2025 => EXPRTK,
            Dialect::FParser => FPARSER,
            Dialect::TinyExpr => TINYEXPR,
        };
        self.dialects & family != 0
    }

    /// The classes that switch it off.
    pub(crate) fn classes(&self) -> &'static [Feature] {
        match (self.names[0], self.shape) {
            _ if self.parameters().is_none() => &[],
            ("if", _) => &[Feature::ControlStructures],
            ("not" | "mand" | "mor" | "and" | "or", _) => &[Feature::Logic],
            ("swap", _) => &[Feature::Functions, Feature::Assignments],
            (_, Shape::Forms(forms)) if forms[0].contains('W') => {
                &[Feature::Functions, Feature::Assignments]
            }
            _ => &[Feature::Functions],
        }
    }
}

/// The built-in functions of ExprTk that no variable may be named after. The others yield.
const RESERVED_IN_EXPRTK: &[&str] = &[
    "abs",
    "acos",
    "acosh",
    "asin",
    "asinh",
    "atan",
    "atan2",
    "atanh",
    "avg",
    "ceil",
    "clamp",
    "cos",
    "cosh",
    "cot",
    "csc",
    "deg2grad",
    "deg2rad",
    "equal",
    "erf",
    "erfc",
    "exp",
    "expm1",
    "floor",
    "frac",
    "grad2deg",
    "hypot",
    "iclamp",
    "inrange",
    "log",
    "log10",
    "log1p",
    "log2",
    "logn",
    "mand",
    "max",
    "min",
    "mod",
    "mor",
    "mul",
    "ncdf",
    "not",
    "not_equal",
    "pow",
    "rad2deg",
    "root",
    "round",
    "roundn",
    "sec",
    "sgn",
    "shl",
    "shr",
    "sin",
    "sinc",
    "sinh",
    "sqrt",
    "sum",
    "swap",
    "tan",
    "tanh",
    "trunc",
];

/// Whether `name` is a built-in function that the dialect allows no variable to be named after.
#[inline]
pub fn is_reserved(name: &str, dialect: Dialect) -> bool {
    if name.len() < 2 {
        return false;
    }
    let Some(builtin) = Builtin::find(name, dialect) else { return false };
    match dialect {
        Dialect::ExprTk | Dialect::ExprTk2025 => {
            name.starts_with('$')
                || RESERVED_IN_EXPRTK.iter().any(|word| word.eq_ignore_ascii_case(name))
        }
        Dialect::FParser => builtin.parameters().is_some(),
        Dialect::TinyExpr => false,
    }
}

const TABLES: [&[Builtin]; 3] = [scalar::TABLE, vector::TABLE, special::TABLE];
const SLOTS: usize = 1024;

/// Every name, in an open-addressed hash table.
static INDEX: [Option<(&str, &Builtin)>; SLOTS] = {
    let mut index = [None; SLOTS];
    let (mut table, mut entry, mut alias) = (0, 0, 0);
    while table < TABLES.len() {
        if entry == TABLES[table].len() {
            (table, entry) = (table + 1, 0);
        } else if alias == TABLES[table][entry].names.len() {
            (entry, alias) = (entry + 1, 0);
        } else {
            let builtin = &TABLES[table][entry];
            let mut slot = hash(builtin.names[alias]);
            while index[slot].is_some() {
                slot = (slot + 1) % SLOTS;
            }
            index[slot] = Some((builtin.names[alias], builtin));
            alias += 1;
        }
    }
    index
};

#[inline]
const fn hash(name: &str) -> usize {
    let (mut hash, mut at) = (0u32, 0);
    while at < name.len() {
        hash = (hash ^ (name.as_bytes()[at] | 0x20) as u32).wrapping_mul(0x9E37_79B1);
        at += 1;
    }
    (hash >> 22) as usize % SLOTS
}
