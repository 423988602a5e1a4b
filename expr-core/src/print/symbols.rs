//! Names, numbers and strings, typeset.

use alloc::string::String;

use super::markup::{self, Frame, Markup, Output};
use crate::syntax::{fraction, narrow};

/// The letters that LaTeX has a command for, which is their name.
#[rustfmt::skip]
const GREEK: [(&str, char); 39] = [
    ("alpha", 'α'), ("beta", 'β'), ("gamma", 'γ'), ("delta", 'δ'), ("epsilon", 'ε'), ("zeta", 'ζ'),
    ("eta", 'η'), ("theta", 'θ'), ("iota", 'ι'), ("kappa", 'κ'), ("lambda", 'λ'), ("mu", 'μ'),
    ("nu", 'ν'), ("xi", 'ξ'), ("pi", 'π'), ("rho", 'ρ'), ("sigma", 'σ'), ("tau", 'τ'),
    ("upsilon", 'υ'), ("phi", 'φ'), ("chi", 'χ'), ("psi", 'ψ'), ("omega", 'ω'),
    ("Gamma", 'Γ'), ("Delta", 'Δ'), ("Theta", 'Θ'), ("Lambda", 'Λ'), ("Xi", 'Ξ'), ("Pi", 'Π'),
    ("Sigma", 'Σ'), ("Upsilon", 'Υ'), ("Phi", 'Φ'), ("Psi", 'Ψ'), ("Omega", 'Ω'),
    ("hbar", 'ℏ'), ("ell", 'ℓ'), ("vartheta", 'ϑ'), ("mu", 'µ'), ("phi", 'ϕ'),
];

/// The functions that LaTeX has a command for.
const FUNCTIONS: [&str; 19] = [
    "sin", "cos", "tan", "cot", "sec", "csc", "arcsin", "arccos", "arctan", "sinh", "cosh", "tanh",
    "coth", "exp", "log", "ln", "min", "max", "gcd",
];

/// The one letter that a word is, or is the name of.
fn letter(word: &str) -> Option<char> {
    let only = word.chars().next().filter(|c| c.len_utf8() == word.len() && c.is_alphabetic());
    only.or_else(|| GREEK.iter().find(|(name, _)| *name == word).map(|(_, letter)| *letter))
}

/// Whether a name could be taken for a number or for a piece of a formula.
fn is_misleading(name: &str) -> bool {
    let is_plain = |c: char| unicode_ident::is_xid_continue(c) || matches!(c, '.' | ' ' | '$');
    name.starts_with(|c: char| c.is_numeric() || c == '.') || !name.chars().all(is_plain)
}

/// A name's stem and its subscript: `T_max`, `x1`, `omega0`.
pub(super) fn split(name: &str) -> (&str, Option<&str>) {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    match name.split_once('_') {
        _ if is_misleading(name) || name.contains([' ', '.']) => (name, None),
        Some((stem, rest)) if !stem.is_empty() && !rest.is_empty() => (stem, Some(rest)),
        None if stem.len() < name.len() && letter(stem).is_some() => {
            (stem, Some(&name[stem.len()..]))
        }
        _ => (name, None),
    }
}

/// Whether a name is typeset as one letter, perhaps with a subscript.
pub(super) fn is_letter(name: &str) -> bool {
    letter(split(name).0).is_some()
}

/// A literal, taken apart.
pub(super) enum Numeral {
    Plain(String),
    /// The digits, unless they are just a 1, and the power of ten.
    Scientific(Option<String>, String),
    Fraction([f64; 2]),
    /// In another base.
    Verbatim(String),
    Infinity,
}

impl Numeral {
    /// Reads a number token. A suffix is left out.
    pub(super) fn of(token: &str) -> Self {
        let plain = |c: char| if matches!(c, '−' | '–') { '-' } else { narrow(c) };
        let text: String = token.chars().map(plain).filter(|c| *c != '_').collect();
        match (text.as_bytes(), fraction(&text)) {
            (_, Some(parts)) => return Self::Fraction(parts),
            ([b'0', b'x' | b'X' | b'b' | b'B' | b'o', ..], _) => return Self::Verbatim(text),
            _ if text == "∞" => return Self::Infinity,
            _ => {}
        }
        let end = text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len());
        let (digits, rest) = (text[..end].trim_end_matches('.'), &text[end..]);
        let Some(power) = rest.strip_prefix(['e', 'E']) else { return Self::Plain(digits.into()) };
        let sign = if power.starts_with('-') { "-" } else { "" };
        let size = power.trim_start_matches(['+', '-', '0']);
        let size = size.split(|c: char| !c.is_ascii_digit()).next().filter(|it| !it.is_empty());
        let power = [sign, size.unwrap_or("0")].concat();
        Self::Scientific((digits != "1").then(|| digits.into()), power)
    }
}

impl Output {
    fn framed(
        &mut self,
        frame: Frame,
        first: impl FnOnce(&mut Self),
        second: impl FnOnce(&mut Self),
    ) {
        self.mark(frame.open);
        first(self);
        self.mark(frame.between);
        second(self);
        self.mark(frame.close);
    }

    /// The name of a variable, or of the host's function.
    pub(super) fn name(&mut self, name: &str) {
        match split(name) {
            (stem, Some(subscript)) => {
                self.framed(markup::SUBSCRIPT, |it| it.word(stem), |it| it.word(subscript));
            }
            _ if is_misleading(name) => {
                self.mark(["\\text{`", "<mtext>‘"]);
                self.escaped(name);
                self.mark(["'}", "’</mtext>"]);
            }
            _ => self.word(name),
        }
    }

    pub(super) fn word(&mut self, word: &str) {
        if word.bytes().all(|byte| byte.is_ascii_digit()) {
            return self.digits(word);
        }
        let letter = letter(word);
        if self.markup == Markup::MathMl {
            let is_upright = letter.is_some_and(|c| matches!(c, 'Α'..='Ω'));
            self.text += if is_upright { "<mi mathvariant=\"normal\">" } else { "<mi>" };
            self.escaped(&letter.map_or(word.into(), String::from));
            return self.text += "</mi>";
        }
        let command = |c: char| GREEK.iter().find(|(_, own)| *own == c).map(|(name, _)| *name);
        match letter {
            Some(c) if c.is_ascii() => self.text.push(c),
            Some(c) if let Some(name) = command(c) => self.text.extend(["\\", name]),
            _ if word.chars().all(|c| c.is_ascii_alphanumeric() || command(c).is_some()) => {
                self.text += "\\mathrm{";
                for c in word.chars() {
                    match command(c) {
                        Some(name) => self.text.extend(["\\", name, " "]),
                        None => self.text.push(c),
                    }
                }
                self.text.push('}');
            }
            _ => self.plain_text(word),
        }
    }

    /// The name of a built-in function, in lower case.
    pub(super) fn function(&mut self, name: &str) {
        let name = name.to_ascii_lowercase();
        let is_word = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let latex = match FUNCTIONS.contains(&&*name) {
            true => ["\\", ""],
            false if is_word => ["\\operatorname{", "}"],
            false => ["\\text{", "}"],
        };
        self.mark([latex[0], "<mi>"]);
        self.escaped(&name);
        self.mark([latex[1], "</mi>"]);
    }

    /// Text that is no mathematics, such as a piece of Rust.
    pub(super) fn plain_text(&mut self, text: &str) {
        self.mark(["\\text{", "<mtext>"]);
        self.escaped(text);
        self.mark(["}", "</mtext>"]);
    }

    pub(super) fn string(&mut self, text: &str) {
        self.mark(["\\text{``", "<mtext>“"]);
        self.escaped(text);
        self.mark(["''}", "”</mtext>"]);
    }

    /// Decimal digits, perhaps with a sign and a separator.
    pub(super) fn digits(&mut self, digits: &str) {
        if let Some(size) = digits.strip_prefix('-') {
            return self.framed(markup::ROW, |it| it.mark(markup::MINUS), |it| it.digits(size));
        }
        self.mark(["", "<mn>"]);
        for c in digits.chars() {
            match c {
                ',' => self.mark(["{,}", ","]),
                _ => self.text.push(c),
            }
        }
        self.mark(["", "</mn>"]);
    }

    pub(super) fn whole_number(&mut self, value: f64) {
        self.digits(&alloc::format!("{value}"));
    }

    pub(super) fn numeral(&mut self, numeral: &Numeral) {
        match numeral {
            Numeral::Plain(digits) => self.digits(digits),
            Numeral::Scientific(digits, power) => {
                if let Some(digits) = digits {
                    self.digits(digits);
                    self.mark(markup::CROSS);
                }
                self.framed(markup::SUPERSCRIPT, |it| it.digits("10"), |it| it.digits(power));
            }
            &Numeral::Fraction([top, bottom]) => {
                self.framed(
                    markup::FRACTION,
                    |it| it.whole_number(top),
                    |it| it.whole_number(bottom),
                );
            }
            Numeral::Verbatim(text) => {
                self.mark(["\\texttt{", "<mn>"]);
                self.escaped(text);
                self.mark(["}", "</mn>"]);
            }
            Numeral::Infinity => self.mark(["\\infty", "<mi mathvariant=\"normal\">∞</mi>"]),
        }
    }
}
