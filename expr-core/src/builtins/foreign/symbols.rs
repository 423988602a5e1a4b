//! Other tools' operators and punctuation, and LaTeX's commands.

use crate::syntax::Operator;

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

/// Operators between two operands that are functions here, each with an operator that binds as tightly.
pub(crate) const INFIXES: &[(&str, Operator, &str)] = &[
    ("<<", Operator::Shl, "shl($1, $2)"),
    (">>", Operator::Shr, "floor(shr($1, $2))"),
    ("≈", Operator::Shl, "equal($1, $2)"),
    ("mod", Operator::Rem, "floormod($1, $2)"),
    ("div", Operator::Div, "floor($1 / $2)"),
];

/// LaTeX's commands, where `$1` and `$2` are the groups in braces that follow. Any other command
/// is taken for a name, as `\sin` and `\alpha` are.
#[rustfmt::skip]
pub(crate) const LATEX: &[(&str, &str)] = &[
    ("frac dfrac tfrac cfrac", "(#1 / #2)"),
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
