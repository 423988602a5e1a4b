//! What other tools call our built-ins. None of this compiles: it is the data behind the fixes.

use crate::syntax::Level;

/// Names, and what to write for them.
///
/// A name with a capital matches only as spelt, one after a `.` only behind a namespace or as a
/// method, and one with `[]` only before square brackets. What to write is the name of a built-in,
/// a constant, or a text in which `$1` is the first argument and `#1` is that in brackets if it
/// needs them. The first row that fits wins.
#[rustfmt::skip]
const NAMES: &[(&str, &str)] = &[
    ("ArcTan[]", "atan2($2, $1)"),
    ("Log[]", "logn($2, $1)"),
    ("log logb", "logn($1, $2)"),
    ("atan arctan", "atan2($1, $2)"),
    ("round", "roundn($1, $2)"),
    ("trunc rounddown", "(trunc(#1 * 10^#2) / 10^#2)"),
    ("roundup", "(sgn($1) * ceil(abs($1) * 10^#2) / 10^#2)"),
    ("floor", "(floor(#1 / #2) * #2)"),
    ("ceiling", "(ceil(#1 / #2) * #2)"),
    ("mround", "(round(#1 / #2) * #2)"),
    ("hypot", "norm($1, $2, $3)"),
    (".clamp", "clip"),
    (".mod Mod[] modulo pmod", "floormod($1, $2)"),
    (".std stdevp stdev.p std_pop", "pstddev"),
    (".var varp var.p", "pvariance"),
    (".sinc", "sinc(pi * #1)"),

    ("arctan2 atn2", "atan2"),
    ("arctg atn atg", "atan"),
    ("arcsinh arsinh argsh arsh", "asinh"),
    ("arccosh arcosh argch arch", "acosh"),
    ("arctanh artanh argth arth", "atanh"),
    ("arccoth arcoth", "acoth"),
    ("arcsech arsech", "asech"),
    ("arccsch arcsch", "acsch"),
    ("arccot arcctg", "acot"),
    ("arcsec", "asec"),
    ("arccsc arccosec", "acsc"),
    ("sine sen", "sin"),
    ("cosine", "cos"),
    ("tg tangent", "tan"),
    ("ctg cotg cotan", "cot"),
    ("cosec", "csc"),
    ("sh", "sinh"),
    ("ch", "cosh"),
    ("th tgh", "tanh"),
    ("cth ctgh", "coth"),
    ("cosech", "csch"),
    ("sind", "sin(deg2rad($1))"),
    ("cosd", "cos(deg2rad($1))"),
    ("tand", "tan(deg2rad($1))"),
    ("cotd", "cot(deg2rad($1))"),
    ("asind", "rad2deg(asin($1))"),
    ("acosd", "rad2deg(acos($1))"),
    ("atand", "rad2deg(atan($1))"),
    ("atan2d", "rad2deg(atan2($1, $2))"),
    ("sinpi", "sin(pi * #1)"),
    ("cospi", "cos(pi * #1)"),
    ("radians rad toradians to_radians torad degtorad", "deg2rad"),
    ("degrees deg todegrees to_degrees todeg radtodeg", "rad2deg"),

    ("lg alog10", "log10"),
    ("ld lb", "log2"),
    ("ln loge alog", "log"),
    ("ln_1p logp1", "log1p"),
    ("exp_m1", "expm1"),
    ("pow10", "exp10"),
    ("pow2", "exp2"),
    ("powi powf float_power", "pow"),
    ("sqr square sq", "(#1^2)"),
    ("cube", "(#1^3)"),
    ("squareroot realsqrt", "sqrt"),
    ("cuberoot", "cbrt"),
    ("nthroot surd", "root"),
    ("isqrt", "floor(sqrt($1))"),
    ("rsqrt inversesqrt", "(1 / sqrt($1))"),
    ("recip reciprocal", "(1 / #1)"),
    ("ldexp scalbn", "shl"),
    ("fma mul_add", "(#1 * #2 + #3)"),
    ("add plus", "(#1 + #2)"),
    ("subtract minus", "(#1 - #2)"),
    ("multiply times", "(#1 * #2)"),
    ("divide", "(#1 / #2)"),
    ("neg negative", "(-#1)"),

    ("INT Int", "floor"),
    ("int fix truncate integerpart", "trunc"),
    ("float double float64 number", "#1"),
    ("ceiling", "ceil"),
    ("nint lround llround", "round"),
    ("fract fractionalpart", "frac"),
    ("fabs absolute", "abs"),
    ("signum", "sgn"),
    ("fmod rem", "(#1 % #2)"),
    ("rem_euclid", "floormod($1, abs($2))"),
    ("quotient", "trunc(#1 / #2)"),
    ("floordiv floor_divide", "floor(#1 / #2)"),
    ("fmin pmin", "minimum"),
    ("fmax pmax", "maximum"),
    ("constrain", "clip"),
    ("saturate clamp01", "clip($1, 0, 1)"),
    ("mix", "lerp"),
    ("step unitstep", "heaviside($1, 1)"),
    ("heavisidetheta heavyside", "heaviside"),
    ("relu", "maximum($1, 0)"),
    ("sigmoid expit logistic", "(1 / (1 + exp(-#1)))"),
    ("iif iff ifelse", "if($1, $2, $3)"),
    ("isclose", "equal"),
    ("is_nan", "isnan"),
    ("is_finite finite", "isfinite"),
    ("is_infinite isinfinite", "isinf"),
    ("and", "mand"),
    ("or", "mor"),
    ("xor logical_xor", "(#1 xor #2)"),
    ("logical_and", "(#1 and #2)"),
    ("logical_or", "(#1 or #2)"),
    ("logical_not", "(#1 == 0)"),
    ("bitwise_and iand", "bitand"),
    ("bitwise_or ior", "bitor"),
    ("bitwise_xor ieor", "bitxor"),
    ("bitshift", "bitlshift"),

    ("factorial", "fact"),
    ("comb choose nchoosek binom binomial", "combin"),
    ("perm", "permut"),
    ("gammaln loggamma lngamma", "lgamma"),
    ("inverseerf", "erfinv"),
    ("erfcinv", "erfinv(1 - #1)"),
    ("normcdf normsdist ndtr pnorm norm.cdf", "ncdf($1)"),
    ("j0", "besselj(0, $1)"),
    ("j1", "besselj(1, $1)"),
    ("y0", "bessely(0, $1)"),
    ("y1", "bessely(1, $1)"),
    ("jv", "besselj"),
    ("yv", "bessely"),
    ("random random.random rnd", "rand"),

    ("mean", "avg"),
    ("prod product", "mul"),
    ("total fsum", "sum"),
    ("amin", "min"),
    ("amax", "max"),
    ("std sd stdev.s", "stddev"),
    ("var var.s", "variance"),
    ("sumproduct inner vdot", "dot"),
    ("sumsq", "sum(#1^2)"),
    ("len length size numel", "#1[]"),
    ("any", "any_true"),
    ("all", "all_true"),
    ("count_nonzero nnz", "count"),
    ("array asarray", "#1"),
    ("interp1", "interp($3, $1, $2)"),

    (".e", "exp(1)"),
    ("tau τ twopi .2pi", "(2 * pi)"),
    (".pi_2 frac_pi_2 half_pi", "(pi / 2)"),
    (".pi_4 frac_pi_4", "(pi / 4)"),
    (".1_pi frac_1_pi", "(1 / pi)"),
    (".2_pi frac_2_pi", "(2 / pi)"),
    (".sqrt2 sqrt_2", "sqrt(2)"),
    (".sqrt1_2 frac_1_sqrt_2", "sqrt(1 / 2)"),
    (".ln2 .ln_2", "log(2)"),
    (".ln10 .ln_10", "log(10)"),
    (".log2e .log2_e", "(1 / log(2))"),
    (".log10e .log10_e", "(1 / log(10))"),
    ("infinity infty oo huge_val positive_infinity", "inf"),
    ("negative_infinity neg_infinity", "(-inf)"),
    ("None nil", "null"),
    ("nan NA", "(0 / 0)"),
    ("eps dbl_epsilon .epsilon", "(2^-52)"),
];

/// What may come before a name, with a `.` or `::` after each.
const NAMESPACES: &str = "math maths mathf np numpy jnp cmath scipy sp special stats statistics \
    linalg sympy mpmath mp torch tf std core numbers f64 f32 consts libm system double number";

/// The same without a mark after them, as in `M_PI` and muparser's `_pi`.
const PREFIXES: [&str; 2] = ["M_", "_"];

/// The things to write for `name`, best first.
pub(crate) fn translations(name: &str, is_qualified: bool) -> impl Iterator<Item = &'static str> {
    let is_it = move |spelling: &str| {
        let spelling = spelling.strip_prefix('.').filter(|_| is_qualified).unwrap_or(spelling);
        if spelling.contains(char::is_uppercase) {
            spelling == name && !is_qualified
        } else {
            spelling.eq_ignore_ascii_case(name)
        }
    };
    NAMES.iter().filter(move |(names, _)| names.split(' ').any(is_it)).map(|(_, text)| *text)
}

/// Advice about a name that no fix can replace.
pub(crate) fn advice(name: &str) -> Option<&'static str> {
    let is_print = ["print", "println"].iter().any(|known| known.eq_ignore_ascii_case(name));
    is_print.then_some("the host can define it, with `Compiler::print_to`")
}

pub(crate) fn is_namespace(word: &str) -> bool {
    NAMESPACES.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

/// `name` without its namespaces and prefix.
pub(crate) fn unqualified(mut name: &str) -> &str {
    while let Some((_, rest)) = name.split_once('.').filter(|(first, _)| is_namespace(first)) {
        name = rest;
    }
    PREFIXES.iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(name)
}

/// Operators and punctuation that are only spelt differently. A longer one precedes its start.
#[rustfmt::skip]
pub(crate) const SPELLINGS: &[(&str, &str)] = &[
    ("===", "=="), ("!==", "!="), ("=/=", "!="), ("~=", "!="), ("><", "!="),
    ("=>", ">="), ("=<", "<="), ("⩾", ">="), ("⩽", "<="), ("≧", ">="), ("≦", "<="), ("≡", "=="),
    (".**", "^"), (".^", "^"), (".*", "*"), ("./", "/"), ("ˆ", "^"), ("↑", "^"),
    (".and.", " and "), (".or.", " or "), (".not.", "not "), (".true.", "true"), (".false.", "false"),
    (".gt.", ">"), (".ge.", ">="), (".lt.", "<"), (".le.", "<="), (".eq.", "=="), (".ne.", "!="),
    ("∧", " and "), ("∨", " or "), ("⊕", " xor "), ("≔", ":="), ("←", ":="),
    ("—", "-"), ("‐", "-"), ("‑", "-"), ("‒", "-"), ("﹣", "-"),
    ("∗", "*"), ("∙", "*"), ("•", "*"), ("✕", "*"), ("⨯", "*"), ("∕", "/"), ("⁄", "/"),
    ("⌊", " floor("), ("⌋", ")"), ("⌈", " ceil("), ("⌉", ")"), ("、", ","),
    ("%pi", "pi"), ("%e", "exp(1)"),
];

/// Operators between two operands that are functions here, with how tightly they bind.
pub(crate) const INFIXES: &[(&str, Level, &str)] = &[
    ("<<", Level::Shift, "shl($1, $2)"),
    (">>", Level::Shift, "floor(shr($1, $2))"),
    ("≈", Level::Shift, "equal($1, $2)"),
    ("mod", Level::Product, "floormod($1, $2)"),
    ("div", Level::Product, "floor($1 / $2)"),
    ("choose", Level::Product, "combin($1, $2)"),
];

/// LaTeX's commands, where `$1` and `$2` are the groups in braces that follow. Any other command
/// is taken for a name, as `\sin` and `\alpha` are.
#[rustfmt::skip]
pub(crate) const LATEX: &[(&str, &str)] = &[
    ("frac dfrac tfrac cfrac", "(#1 / #2)"),
    ("binom dbinom tbinom", "combin($1, $2)"),
    ("mathrm mathit text operatorname", "$1"),
    ("cdot times ast", "*"), ("div", "/"),
    ("le leq leqslant", "<="), ("ge geq geqslant", ">="), ("ne neq", "!="), ("lt", "<"), ("gt", ">"),
    ("land wedge", " and "), ("lor vee", " or "),
    ("infty", "inf"), ("Gamma", "gamma"),
    ("lvert", "abs("), ("lfloor", "floor("), ("lceil", "ceil("), ("rvert rfloor rceil", ")"),
    ("{", "("), ("}", ")"),
    (", ; : ! quad qquad", " "),
    ("left right big Big bigl bigr Bigl Bigr displaystyle ( ) [ ]", ""),
];
