//! Random formulas, as trees that print with few brackets.

use std::fmt;

use fastrand::Rng;

use crate::run::Context;

const INPUTS: [&str; 4] = ["x", "y", "z", "w"];
const LITERALS: &str =
    "0 1 2 3 4 7 10 0.5 .25 1.5 0.1 0.3 2. 1e-3 2.5E1 1e-13 0x1F 0x1.8p1 0x.4P-1";
const UNARY: &str = "abs acos acosh asin asinh atan atanh cbrt ceil cos cosh cot csc exp exp2 floor \
    int log log2 log10 sec sin sinh sqrt tan tanh trunc";
/// By level, loosest first. A sign comes between the last two.
const OPERATORS: [&str; 6] = ["|", "&", "= != < <= > >=", "+ -", "* / %", "^"];
const SIGN: usize = 5;
const POWER: usize = 6;
const OPERAND: usize = 7;

#[derive(Clone)]
pub struct Node {
    /// A literal, a name, an operator or a function.
    pub symbol: String,
    pub operands: Vec<Node>,
    level: usize,
}

impl Node {
    pub fn leaf(symbol: impl Into<String>) -> Self {
        Self { symbol: symbol.into(), operands: Vec::new(), level: OPERAND }
    }

    fn at_least(&self, level: usize) -> String {
        if self.level < level { format!("({self})") } else { self.to_string() }
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let symbol = &self.symbol;
        match (self.level, &self.operands[..]) {
            (_, []) => f.write_str(symbol),
            (SIGN, [only]) => write!(f, "{symbol}{}", only.at_least(SIGN)),
            (POWER, [a, b]) => write!(f, "{}^{}", a.at_least(OPERAND), b.at_least(SIGN)),
            (..SIGN, [a, b]) => {
                write!(f, "{} {symbol} {}", a.at_least(self.level), b.at_least(self.level + 1))
            }
            (_, all) => {
                let all: Vec<String> = all.iter().map(Node::to_string).collect();
                write!(f, "{symbol}({})", all.join(", "))
            }
        }
    }
}

/// Definitions of variables, and then the expression, which has no name.
pub struct Formula(pub Vec<(Option<&'static str>, Node)>);

impl Formula {
    pub fn new(rng: &mut Rng) -> Self {
        let (mut names, mut parts) = (INPUTS.to_vec(), Vec::new());
        while rng.u8(..6) == 0 {
            let name = word(rng, "t u");
            parts.push((Some(name), tree(rng, &names, 2)));
            names.push(name);
        }
        let depth = rng.usize(1..=4);
        parts.push((None, tree(rng, &names, depth)));
        Self(parts)
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(name, node)| match name {
            Some(name) => write!(f, "{name} := {node}; "),
            None => write!(f, "{node}"),
        })
    }
}

pub fn context(rng: &mut Rng) -> Context {
    let value = |_| match rng.u8(..40) {
        0 => [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1e300, -0.0][rng.usize(..5)],
        1..10 => f64::from(rng.i8(-8..=8)) / 2.0,
        10..20 => rng.f64(),
        _ => rng.f64() * 12.0 - 4.0,
    };
    let values = INPUTS.map(value).into();
    Context { names: INPUTS.map(String::from).into(), values, degrees: rng.u8(..10) == 0 }
}

/// The text with one piece of it replaced, which mostly makes it wrong.
pub fn damaged(rng: &mut Rng, text: &str) -> String {
    const SPLINTERS: &str =
        "( ) , ; := + - ! ^ * = == <> && || ** [ ] ? : . e x t 0x 2 sin eval X //";
    let at = rng.usize(..text.len());
    let splinter = if rng.bool() { word(rng, SPLINTERS) } else { "" };
    format!("{}{splinter}{}", &text[..at], &text[at + rng.usize(..2)..])
}

fn word(rng: &mut Rng, words: &'static str) -> &'static str {
    let words: Vec<&str> = words.split(' ').collect();
    words[rng.usize(..words.len())]
}

fn tree(rng: &mut Rng, names: &[&str], depth: usize) -> Node {
    let (symbol, count, level) = match if depth == 0 { 0 } else { rng.u8(..20) } {
        0 if rng.u8(..3) == 0 => return Node::leaf(word(rng, LITERALS)),
        0 => return Node::leaf(names[rng.usize(..names.len())]),
        1..6 => (word(rng, UNARY), 1, OPERAND),
        6..8 => (word(rng, "atan2 hypot min max pow"), 2, OPERAND),
        8 => ("if", 3, OPERAND),
        9..11 => (word(rng, "- - !"), 1, SIGN),
        _ => {
            let level = [0, 1, 2, 2, 3, 3, 4, 4, 5][rng.usize(..9)];
            (word(rng, OPERATORS[level]), 2, if level == SIGN { POWER } else { level })
        }
    };
    let operand = |_| {
        let depth = if rng.bool() { depth - 1 } else { rng.usize(..depth) };
        tree(rng, names, depth)
    };
    Node { symbol: symbol.into(), operands: (0..count).map(operand).collect(), level }
}
