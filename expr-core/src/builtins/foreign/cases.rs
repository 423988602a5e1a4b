//! Other tools' functions for which the right text depends on the arguments, or there is none.

use super::Answer::{self, Advise, Write};

/// Tests the arguments of a call. Each is its value if it is written as a whole number.
type Test = fn(&[Option<u64>]) -> bool;

const ALWAYS: Test = |_| true;
const TWO: Test = |arguments| arguments.len() == 2;
const SEVERAL: Test = |arguments| arguments.len() > 1;
const WHOLE_STEP: Test = |arguments| matches!(arguments, [_, Some(1..)]);
const COUNTS: Test = |arguments| matches!(arguments, [Some(n), Some(k)] if k <= n);

const NO_AXIS: Answer = Advise("there is no argument for an axis, since a vector has only one");

const BINOMIAL: &str = "binomial binom choose";

/// Spellings, the calls that the row is for, and the answer. The first row that fits wins.
#[rustfmt::skip]
pub(super) const CASES: &[(&str, Test, Answer)] = &[
    ("factorial", |n| matches!(n, [Some(_)]), Write("fact($1)")),
    ("binomial binom choose comb", COUNTS, Write("combin($1, $2)")),
    ("perm", COUNTS, Write("permut($1, $2)")),
    ("special.comb special.perm", TWO, Advise("write `combin(n, k)` or `permut(n, k)` for whole numbers with k <= n")),
    (BINOMIAL, |nk| matches!(nk, [_, Some(2)]), Write("(#1 * (#1 - 1) / 2)")),
    (BINOMIAL, |nk| matches!(nk, [_, Some(3)]), Write("(#1 * (#1 - 1) * (#1 - 2) / 6)")),
    (BINOMIAL, TWO, Advise("write `combin(n, k)` for whole numbers with 0 <= k <= n; it rounds others down, or gives NaN")),

    ("FLOOR Floor[]", WHOLE_STEP, Write("(floor(#1 / #2) * #2)")),
    ("ceiling", WHOLE_STEP, Write("(ceil(#1 / #2) * #2)")),
    ("mround", WHOLE_STEP, Write("(round(#1 / #2) * #2)")),
    // In `ceil(2,5)` the comma is more likely a decimal one.
    ("ceil", |arguments| matches!(arguments, [None, _]), Write("roundn(roundn($1, $2) + (roundn($1, $2) < #1) / 10^#2, $2)")),
    ("Round[]", TWO, Advise("write `round(x / step) * step`, which rounds a half away from zero")),

    ("np.sum np.prod np.mean np.average np.median np.std np.var np.min np.max np.amin np.amax np.any np.all \
      np.argmin np.argmax np.count_nonzero torch.sum torch.prod torch.mean torch.min torch.max \
      math.fsum self.sum self.prod self.mean self.std self.var self.any self.all",
        SEVERAL, NO_AXIS),
    ("mean prod total any all amin amax", |arguments| matches!(arguments, [None, Some(0..=2)]), NO_AXIS),
    (".sort .reverse .diff .copy .select .assign Sort[] Reverse[] Select[]",
        ALWAYS, Advise("here this function changes a vector and gives 1, so call it in a statement of its own")),
    ("self.count Count[]", TWO, Advise("write `count(v == x)`")),
    ("Sqr", ALWAYS, Advise("write `sqrt(x)` for a root, or `x^2` for a square")),
    ("Root[] Mathf.Epsilon", ALWAYS, Advise("there is nothing here with this meaning")),
    ("erfcinv", ALWAYS, Advise("`erfinv(1 - x)` is the same, but loses the digits of a small x")),
    ("erfi erfcx besseli besselk betaln betainc gammainc digamma expm logm sqrtm cumprod",
        ALWAYS, Advise("there is no such built-in; the host can define it, with `Compiler::function`")),
    ("print println", ALWAYS, Advise("the host can define it, with `Compiler::print_to`")),
];

/// A name and a number of arguments whose meaning differs between tools, and advice.
#[rustfmt::skip]
pub(super) const DOUBTS: &[(&str, usize, &str)] = &[
    ("floor", 2, "write `floor(x / step) * step` for a multiple, or use `roundn` for decimal places"),
    ("fract", 1, "write `frac(x)` for a fraction with the sign of x, or `x - floor(x)` for one that is never negative"),
    ("rint", 1, "write `round(x)`, which rounds a half away from zero"),
];
