//! The one table of built-in functions and constants.
//!
//! The parser, "did you mean", the command's help and the function reference all read it. An entry
//! is defined by primitives, so no engine knows it by name.

/// A [`Rule`] in terms of named arguments.
macro_rules! rule {
    // A closure would be compiled twice: as itself, and as a function pointer.
    (|$($name:ident),+| $body:expr) => {{
        fn rule<'a>(terms: &[$crate::lower::Term<'a>]) -> $crate::lower::Term<'a> {
            let [$($name),+, ..] = *terms else { $crate::builtins::too_few_arguments() };
            $body
        }
        rule
    }};
}

macro_rules! formula {
    ($($rule:tt)*) => {
        Definition::Formula(rule!($($rule)*))
    };
}

mod added;
mod call;
mod complex;
mod degrees;
pub(crate) mod foreign;
mod fparser;
mod scalar;
mod special;
mod statistics;
mod tinyexpr;
mod vector;

use crate::Dialect;
use crate::ir::Literal;
use crate::lower::Term;
use crate::number::{Binary, Unary};
use crate::settings::Feature;
use crate::syntax::{Grammar, Operator, Reserved};

/// A built-in function or constant.
#[derive(Clone, Copy, Debug)]
pub struct Builtin {
    names: &'static [&'static str],
    parameters: &'static str,
    help: &'static str,
    dialects: Dialects,
    /// Those of its dialects in which formulas were free to use its name for something else.
    added: Dialects,
    pub(crate) shape: Shape,
    pub(crate) definition: Definition,
    /// What a constant's literal is multiplied by, in the number type.
    pub(crate) factor: Option<f64>,
    pub(crate) angle: Angle,
    /// Its definition for real arguments under the degrees setting, if that is more than a conversion.
    in_degrees: Option<Rule>,
    pub(crate) claim: Claim,
    /// The classes that switch it off.
    pub(crate) classes: &'static [Feature],
    /// ExprTk never multiplies by it where a `;` may be missing.
    pub(crate) starts_statement: bool,
    /// It also takes strings, and then tells whether they are in rising order.
    pub(crate) orders_strings: bool,
    /// A wrong number of arguments that another dialect takes, and advice that names it.
    pub(crate) arity_advice: Option<(usize, &'static str)>,
    pub(crate) pitfall: Pitfall,
    /// What joins the values of a `body for k in a..b`, if it takes one.
    pub(crate) fold: Option<Binary>,
    /// What to write for it in the dialects that lack it.
    elsewhere: Option<&'static str>,
}

/// How a call can be valid, and yet mean something else to one who knows other tools.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pitfall {
    None,
    /// The value goes between its bounds, and not before them.
    ValueInMiddle,
    /// It gives one number, where the function of this name works element by element.
    Reduces {
        elementwise: &'static str,
    },
    /// ExprTk 2023 takes the step first.
    StartThenStep,
    DecimalInSpreadsheets,
}

/// How firmly a built-in holds its name against the user's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    /// In ExprTk, no variable may have its first name.
    Reserved,
    /// It yields to the host's names and to locals.
    Ordinary,
    /// A constant only if the host lists its names, or in a spreadsheet with this spelling.
    IfListed { in_spreadsheets: Option<&'static str> },
}

const FUNCTION: &[Feature] = &[Feature::Functions];
const LOGIC: &[Feature] = &[Feature::Logic];
const CONTROL: &[Feature] = &[Feature::ControlStructures];
const WRITING: &[Feature] = &[Feature::Functions, Feature::Assignments];

/// One bit for each dialect.
type Dialects = u8;

const fn only(dialect: Dialect) -> Dialects {
    1 << dialect as u8
}

const EXPRTK: Dialects = only(Dialect::ExprTk) | only(Dialect::ExprTk2025);
const FPARSER_2: Dialects = only(Dialect::FParser);
const FPARSER_4: Dialects = only(Dialect::FParser4);
const FPARSER: Dialects = FPARSER_2 | FPARSER_4;
const TINYEXPR_2023: Dialects = only(Dialect::TinyExpr);
const TINYEXPR_2024: Dialects = only(Dialect::TinyExpr2024);
const TINYEXPR: Dialects = TINYEXPR_2023 | TINYEXPR_2024;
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
    /// `3` (vector of three), `E` (scalar, or each element in turn), `rr` (range) and `o` (sort
    /// order). `T*` is one or more scalars and vectors, and `N*` one or more scalars.
    Forms(&'static [&'static str]),
}

impl Shape {
    /// Whether it sums up a vector, or as many numbers as it is given.
    pub(crate) fn summarises(self) -> bool {
        matches!(self, Self::Aggregate | Self::Forms([_, "N*"]))
    }
}

#[cold]
fn too_few_arguments() -> ! {
    unreachable!("the shape of the built-in was checked")
}

/// Emits a result from the arguments.
pub(crate) type Rule = for<'a> fn(&[Term<'a>]) -> Term<'a>;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Definition {
    Constant(Literal),
    Unary(Unary),
    Binary(Binary),
    Formula(Rule),
    /// The parser handles it, because it is lazy or needs more than the values of its arguments.
    Intrinsic(Intrinsic),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Intrinsic {
    If,
    Cases,
    Piecewise,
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
        let count = !parameters.is_empty() as usize + occurrences(parameters, b',');
        let is_constant = matches!(definition, Definition::Constant(_));
        Self {
            names,
            parameters,
            help,
            dialects,
            added: 0,
            shape: Shape::Numbers(count, count),
            definition,
            factor: None,
            angle: Angle::None,
            in_degrees: None,
            claim: Claim::Ordinary,
            classes: if is_constant { &[] } else { FUNCTION },
            starts_statement: false,
            orders_strings: false,
            arity_advice: None,
            pitfall: Pitfall::None,
            fold: None,
            elsewhere: None,
        }
    }

    const fn added_to(self, dialects: Dialects) -> Self {
        Self { dialects: self.dialects | dialects, added: dialects, ..self }
    }

    const fn also_in(self, dialects: Dialects) -> Self {
        Self { dialects: self.dialects | dialects, ..self }
    }

    const fn shape(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }

    const fn times(self, factor: f64) -> Self {
        Self { factor: Some(factor), ..self }
    }

    const fn angle(self, angle: Angle) -> Self {
        Self { angle, ..self }
    }

    const fn in_degrees(self, rule: Rule) -> Self {
        Self { in_degrees: Some(rule), ..self }
    }

    /// A function of an angle.
    const fn circular(self, in_degrees: Rule) -> Self {
        self.angle(Angle::Argument).in_degrees(in_degrees)
    }

    const fn claim(self, claim: Claim) -> Self {
        Self { claim, ..self }
    }

    const fn reserved(self) -> Self {
        self.claim(Claim::Reserved)
    }

    const fn classes(self, classes: &'static [Feature]) -> Self {
        Self { classes, ..self }
    }

    const fn starts_statement(self) -> Self {
        Self { starts_statement: true, ..self }
    }

    const fn orders_strings(self) -> Self {
        Self { orders_strings: true, ..self }
    }

    const fn if_given(self, count: usize, advice: &'static str) -> Self {
        Self { arity_advice: Some((count, advice)), ..self }
    }

    const fn pitfall(self, pitfall: Pitfall) -> Self {
        Self { pitfall, ..self }
    }

    const fn folds(self, op: Binary) -> Self {
        Self { fold: Some(op), ..self }
    }

    const fn elsewhere(self, advice: &'static str) -> Self {
        Self { elsewhere: Some(advice), ..self }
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

    /// The built-in that a dialect also spells `~`.
    pub(crate) fn of_tilde(dialect: Dialect) -> Option<&'static Self> {
        Self::find(Grammar::of(dialect).tilde?, dialect)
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
        self.dialects & only(dialect) != 0
    }

    /// Whether it is an addition to the dialect. Then whatever else its name can be read as wins,
    /// even an input that is taken from the text.
    #[inline]
    #[doc(hidden)]
    pub fn is_added_in(&self, dialect: Dialect) -> bool {
        self.added & only(dialect) != 0
    }

    /// Whether a second call with the same arguments may differ from the first.
    pub(crate) fn has_effect(&self) -> bool {
        self.classes == WRITING
            || matches!(self.definition, Definition::Intrinsic(Intrinsic::Random))
    }

    /// Whether ExprTk's rules forbid a variable of this name, which is one of the built-in's.
    fn reserves(&self, name: &str) -> bool {
        self.claim == Claim::Reserved && self.names[0].eq_ignore_ascii_case(name)
    }

    /// Whether a constant that is written as `name` gives way to an input taken from the text.
    pub(crate) fn is_shy(&self, name: &str, grammar: &Grammar) -> bool {
        matches!(self.claim, Claim::IfListed { in_spreadsheets }
            if !(grammar.spreadsheet && in_spreadsheets == Some(name)))
    }

    /// What to write for `name` in a dialect that lacks it, if another dialect's row says.
    #[cold]
    pub(crate) fn substitute(name: &str, dialect: Dialect) -> Option<&'static str> {
        let rows = Dialect::ALL.into_iter().filter_map(|other| Self::find(name, other));
        rows.filter(|row| !row.is_in(dialect)).find_map(|row| row.elsewhere)
    }
}

/// Whether `name` is a built-in function that the dialect allows no variable to be named after.
#[inline]
pub fn is_reserved(name: &str, dialect: Dialect) -> bool {
    if name.len() < 2 {
        return false;
    }
    let Some(builtin) = Builtin::find(name, dialect) else { return false };
    match Grammar::of(dialect).reserved {
        Reserved::Marked => builtin.reserves(name),
        Reserved::Functions => builtin.parameters().is_some(),
        Reserved::Nothing => false,
    }
}

/// The operators that some dialects define in their own way. The four basic ones and `%` never are.
const OPERATORS: [(Dialects, &[(Operator, Rule)]); 2] =
    [(FPARSER_4, fparser::OPERATORS), (TINYEXPR_2024, tinyexpr::OPERATORS)];

/// What an operator does to numbers in a dialect, if that is not the usual.
#[inline]
pub(crate) fn operator_rule(operator: Operator, dialect: Dialect) -> Option<Rule> {
    let (_, rows) = OPERATORS.iter().find(|(dialects, _)| dialects & only(dialect) != 0)?;
    rows.iter().find(|(known, _)| *known == operator).map(|(_, rule)| *rule)
}

/// Whether the parser should have a call of `name` in a macro, where any name may be Rust's.
///
/// With `prefers_added`, the user asked for the additions. Otherwise it gets only what Rust's
/// lower-case functions are unlikely to be: a built-in, or a mistake that it explains best.
pub fn claims_call(name: &str, dialect: Dialect, prefers_added: bool) -> bool {
    let has_capital = name.len() > 1 && name.contains(char::is_uppercase);
    if Builtin::find(name, dialect).is_some_and(|builtin| builtin.is_added_in(dialect)) {
        // Where there are products, it could be a constant.
        return prefers_added || has_capital && !Grammar::of(dialect).statements;
    }
    [Dialect::ExprTk, Dialect::FParser, Dialect::TinyExpr].into_iter().any(|other| {
        Builtin::find(name, other)
            .is_some_and(|builtin| !builtin.is_added_in(other) && (has_capital || name == "log"))
    })
}

const fn occurrences(text: &str, byte: u8) -> usize {
    let (mut count, mut at) = (0, 0);
    while at < text.len() {
        count += (text.as_bytes()[at] == byte) as usize;
        at += 1;
    }
    count
}

/// Statics, since each use of a constant would compile its closures again.
static TABLES: [&[Builtin]; 7] = [
    scalar::TABLE,
    vector::TABLE,
    added::TABLE,
    statistics::TABLE,
    fparser::TABLE,
    tinyexpr::TABLE,
    special::TABLE,
];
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
