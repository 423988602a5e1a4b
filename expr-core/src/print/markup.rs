//! The two languages that a formula is typeset in, side by side.

use alloc::string::String;

use crate::report::Printable;
use crate::syntax::Operator;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Markup {
    Latex,
    MathMl,
}

/// Fixed text, in LaTeX and in MathML.
pub(super) type Mark = [&'static str; 2];

/// The marks before, between and after the parts of a construct.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) open: Mark,
    pub(super) between: Mark,
    pub(super) close: Mark,
}

pub(super) const NOTHING: Mark = ["", ""];

const fn frame(open: Mark, between: Mark, close: Mark) -> Frame {
    Frame { open, between, close }
}

/// A pair of brackets that grow with what they hold.
macro_rules! fence {
    ($left:literal $open:literal, $right:literal $close:literal) => {
        frame(
            [concat!("\\left", $left), concat!("<mrow><mo stretchy=\"true\">", $open, "</mo>")],
            NOTHING,
            [concat!("\\right", $right), concat!("<mo stretchy=\"true\">", $close, "</mo></mrow>")],
        )
    };
}

/// An operator, with the space that LaTeX's source is easier to read with.
macro_rules! operator {
    ($latex:literal, $mathml:literal) => {
        [concat!(" ", $latex, " "), concat!("<mo>", $mathml, "</mo>")]
    };
    ($class:literal $word:literal) => {
        [
            concat!(" \\math", $class, "{\\mathrm{", $word, "}} "),
            concat!("<mo lspace=\"0.278em\" rspace=\"0.278em\">", $word, "</mo>"),
        ]
    };
}

/// A keyword, and the space after it.
macro_rules! keyword {
    ($word:literal) => {
        [
            concat!("\\textbf{", $word, "}\\ "),
            concat!("<mtext style=\"font-weight:bold\">", $word, "&#160;</mtext>"),
        ]
    };
}
pub(super) use keyword;

macro_rules! cell {
    () => {
        "<mtd columnalign=\"left\" style=\"text-align:left;text-align:-webkit-left\">"
    };
}

pub(super) const NO_FRAME: Frame = frame(NOTHING, NOTHING, NOTHING);
/// Makes one element of several.
pub(super) const ROW: Frame = frame(["", "<mrow>"], NOTHING, ["", "</mrow>"]);
pub(super) const BRACES: Frame = frame(["{", ""], NOTHING, ["}", ""]);
pub(super) const ROUND: Frame = fence!("(" "(", ")" ")");
/// Brackets for what is one line high. Those that grow take more room.
pub(super) const SMALL_ROUND: Frame = frame(
    ["(", "<mrow><mo stretchy=\"false\">(</mo>"],
    NOTHING,
    [")", "<mo stretchy=\"false\">)</mo></mrow>"],
);
pub(super) const SQUARE: Frame = fence!("[" "[", "]" "]");
pub(super) const BARS: Frame = fence!("|" "|", "|" "|");
pub(super) const FLOOR: Frame = fence!("\\lfloor " "⌊", "\\rfloor " "⌋");
pub(super) const CEILING: Frame = fence!("\\lceil " "⌈", "\\rceil " "⌉");
pub(super) const FRACTION: Frame = frame(["\\frac{", "<mfrac>"], ["}{", ""], ["}", "</mfrac>"]);
pub(super) const BINOMIAL: Frame = frame(
    ["\\binom{", "<mrow><mo>(</mo><mfrac linethickness=\"0\">"],
    ["}{", ""],
    ["}", "</mfrac><mo>)</mo></mrow>"],
);
pub(super) const SQUARE_ROOT: Frame = frame(["\\sqrt{", "<msqrt>"], NOTHING, ["}", "</msqrt>"]);
/// LaTeX has the index first, and MathML last.
pub(super) const ROOT: Frame = frame(["\\sqrt[{", "<mroot>"], ["}]{", ""], ["}", "</mroot>"]);
/// The same for an index that cannot have a `]` in it.
pub(super) const PLAIN_ROOT: Frame = frame(["\\sqrt[", "<mroot>"], ["]{", ""], ["}", "</mroot>"]);
pub(super) const SUPERSCRIPT: Frame = frame(["", "<msup>"], ["^{", ""], ["}", "</msup>"]);
pub(super) const SUBSCRIPT: Frame = frame(["", "<msub>"], ["_{", ""], ["}", "</msub>"]);
/// A subscript, and after [`THEN_OVER`] an exponent above it.
pub(super) const BOTH_SCRIPTS: Frame = frame(["", "<msubsup>"], ["_{", ""], ["}", "</msubsup>"]);
pub(super) const OVERLINE: Frame = frame(
    ["\\overline{", "<mover accent=\"true\">"],
    NOTHING,
    ["}", "<mo stretchy=\"true\">‾</mo></mover>"],
);
pub(super) const UNDER: Frame = frame(["", "<munder>"], ["_{", ""], ["}", "</munder>"]);
pub(super) const UNDER_OVER: Frame =
    frame(["", "<munderover>"], ["_{", ""], ["}", "</munderover>"]);
pub(super) const THEN_OVER: Mark = ["}^{", ""];

pub(super) const COLUMN: Frame = frame(
    ["\\begin{bmatrix} ", "<mrow><mo>[</mo><mtable displaystyle=\"true\"><mtr><mtd>"],
    [" \\\\ ", "</mtd></mtr><mtr><mtd>"],
    [" \\end{bmatrix}", "</mtd></mtr></mtable><mo>]</mo></mrow>"],
);
const NEXT_LINE: Mark = [" \\\\ ", concat!("</mtd></mtr><mtr>", cell!())];
pub(super) const LINES: Frame = frame(
    ["\\begin{array}{l} ", concat!("<mtable displaystyle=\"true\"><mtr>", cell!())],
    NEXT_LINE,
    [" \\end{array}", "</mtd></mtr></mtable>"],
);
pub(super) const CASES: Frame = frame(
    ["\\begin{cases} ", concat!("<mrow><mo>{</mo><mtable><mtr>", cell!())],
    NEXT_LINE,
    [" \\end{cases}", "</mtd></mtr></mtable></mrow>"],
);
pub(super) const IF: Mark =
    [" & \\text{if } ", concat!("</mtd>", cell!(), "<mtext>if&#160;</mtext>")];
pub(super) const OTHERWISE: Mark =
    [" & \\text{otherwise}", concat!("</mtd>", cell!(), "<mtext>otherwise</mtext>")];
pub(super) const INDENT: Mark = ["\\quad ", "<mspace width=\"1em\"></mspace>"];

pub(super) const SUM: Mark = ["\\sum", "<mo>∑</mo>"];
pub(super) const PRODUCT: Mark = ["\\prod", "<mo>∏</mo>"];
pub(super) const PLUS: Mark = ["+", "<mo>+</mo>"];
pub(super) const MINUS: Mark = ["-", "<mo>−</mo>"];
pub(super) const NOT: Mark = ["\\lnot ", "<mo>¬</mo>"];
pub(super) const TILDE: Mark = ["{\\sim}", "<mo rspace=\"0\">∼</mo>"];
pub(super) const FACTORIAL: Mark = ["!", "<mo>!</mo>"];
pub(super) const BLANK: Mark = [" ", ""];
pub(super) const SIDE_BY_SIDE: Mark = [" ", "<mo>&#8290;</mo>"];
pub(super) const APART: Mark = ["\\,", "<mo rspace=\"0.167em\">&#8290;</mo>"];
pub(super) const APPLIED: Mark = ["", "<mo>&#8289;</mo>"];
pub(super) const COMMA: Mark = [", ", "<mo>,</mo>"];
pub(super) const SEMICOLON: Mark = [";\\ ", "<mo>;</mo>"];
pub(super) const COLON: Mark = operator!(":", ":");
pub(super) const CROSS: Mark = operator!("\\times", "×");

pub(super) const fn of_operator(operator: Operator) -> Mark {
    use Operator::*;
    match operator {
        Add => operator!("+", "+"),
        Sub => operator!("-", "−"),
        Mul => operator!("\\cdot", "⋅"),
        Div => operator!("/", "/"),
        Rem => [" \\bmod ", "<mo lspace=\"0.278em\" rspace=\"0.278em\">mod</mo>"],
        Pow => operator!("\\uparrow", "↑"),
        Shl => operator!("\\ll", "≪"),
        Shr => operator!("\\gg", "≫"),
        RotateLeft => operator!("bin" "rotl"),
        RotateRight => operator!("bin" "rotr"),
        Lt => operator!("<", "&lt;"),
        Le => operator!("\\le", "≤"),
        Gt => operator!(">", "&gt;"),
        Ge => operator!("\\ge", "≥"),
        Eq => operator!("=", "="),
        Ne => operator!("\\ne", "≠"),
        In => operator!("rel" "in"),
        Like => operator!("rel" "like"),
        ILike => operator!("rel" "ilike"),
        And | Ampersand => operator!("\\land", "∧"),
        Or | Bar => operator!("\\lor", "∨"),
        Xor => operator!("\\oplus", "⊕"),
        Nand => operator!("bin" "nand"),
        Nor => operator!("bin" "nor"),
        Xnor => operator!("bin" "xnor"),
        Assign => operator!(":=", ":="),
        AddAssign => operator!("\\mathrel{{+}{=}}", "+="),
        SubAssign => operator!("\\mathrel{{-}{=}}", "-="),
        MulAssign => operator!("\\mathrel{{*}{=}}", "*="),
        DivAssign => operator!("\\mathrel{{/}{=}}", "/="),
        RemAssign => [" \\mathrel{{\\%}{=}} ", "<mo lspace=\"0.278em\" rspace=\"0.278em\">%=</mo>"],
        Swap => operator!("\\leftrightarrow", "↔"),
    }
}

/// The typeset formula so far.
pub(super) struct Output {
    pub(super) markup: Markup,
    pub(super) text: String,
}

impl Output {
    pub(super) fn mark(&mut self, mark: Mark) {
        self.text += mark[self.markup as usize];
    }

    /// Writes a user's text, so that nothing in it is markup. LaTeX must be in text mode.
    pub(super) fn escaped(&mut self, text: &str) {
        for c in alloc::format!("{}", Printable(text)).chars() {
            let mark = match c {
                '\\' => ["\\textbackslash{}", "\\"],
                '{' => ["\\{", "{"],
                '}' => ["\\}", "}"],
                '$' => ["\\$", "$"],
                '#' => ["\\#", "#"],
                '%' => ["\\%", "%"],
                '_' => ["\\_", "_"],
                '^' => ["\\textasciicircum{}", "^"],
                '~' => ["\\textasciitilde{}", "~"],
                '|' => ["\\textbar{}", "|"],
                '&' => ["\\&", "&amp;"],
                '<' => ["\\textless{}", "&lt;"],
                '>' => ["\\textgreater{}", "&gt;"],
                // The braces keep TeX from joining two into a dash or a quotation mark.
                '"' => ["{\"}", "&quot;"],
                '\'' => ["{'}", "&#39;"],
                '`' => ["{`}", "&#96;"],
                '-' => ["{-}", "-"],
                // Blanks would collapse.
                ' ' if !self.text.ends_with(char::is_alphanumeric) => ["\\ ", "&#160;"],
                // XML has no such characters.
                '\u{FFFE}' | '\u{FFFF}' => ["\u{FFFD}"; 2],
                _ => {
                    self.text.push(c);
                    continue;
                }
            };
            self.mark(mark);
        }
    }
}
