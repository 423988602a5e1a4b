//! `to_latex` and `to_mathml`.

use exprforge::{Compiler, Dialect, Formula, Symbols};

use crate::common::generate::{Dice, program};
use crate::common::{DIALECTS, NAMES, assert_none};
use crate::expression;

fn formula(source: &str) -> Formula {
    let mut table = Symbols::new();
    table.add("v", [1.0, 2.0]).and(table.add("u_1", [1.0])).unwrap();
    Compiler::new().symbols(&table).discover(source).unwrap_or_else(|error| panic!("{error}"))
}

/// Compares without `\left` and `\right`.
fn expect(cases: &[(&str, &str)]) {
    let failure = |(source, want): &(&str, &str)| {
        let formula = formula(source);
        assert_well_formed(&formula);
        let got = formula.to_latex().replace("\\left(", "(").replace("\\right)", ")");
        (got != *want).then(|| format!("{source}: {got}"))
    };
    assert_none(&cases.iter().filter_map(failure).collect::<Vec<_>>());
}

/// Checks that braces and tags are balanced, and that each element has as many children as it takes.
fn assert_well_formed(formula: &Formula) {
    let (latex, mathml) = (formula.to_latex(), formula.to_mathml());
    let plain = latex.replace("\\\\", "").replace("\\{", "").replace("\\}", "");
    for [open, close] in [["{", "}"], ["\\left", "\\right"], ["\\begin", "\\end"]] {
        let count = |word: &str| plain.replace("\\leftrightarrow", "").matches(word).count();
        assert_eq!(count(open), count(close), "{latex}");
    }
    let mut open = vec![("", 0)];
    for tag in mathml.split('<').skip(1).map(|rest| rest.split(['>', ' ']).next().unwrap()) {
        let Some(name) = tag.strip_prefix('/') else {
            assert!(tag.starts_with('m'), "{mathml}");
            open.last_mut().unwrap().1 += 1;
            open.push((tag, 0));
            continue;
        };
        let (own, children) = open.pop().unwrap();
        let wanted = match name {
            "mfrac" | "mroot" | "msup" | "msub" | "munder" | "mover" => 2,
            "munderover" | "msubsup" => 3,
            "mi" | "mn" | "mo" | "mtext" => 0,
            _ => children,
        };
        assert_eq!((own, children), (name, wanted), "{mathml}");
    }
    assert_eq!(open, [("", 1)], "{mathml}");
}

#[test]
fn arithmetic_has_its_usual_symbols() {
    expect(&[
        ("(-b + sqrt(b^2 - 4 a c)) / (2 a)", r"\frac{-b + \sqrt{b^{2} - 4 a c}}{2 a}"),
        ("root(x, 3) + root(x, v[0]) + √y", r"\sqrt[3]{x} + \sqrt[{v_{0}}]{x} + \sqrt{y}"),
        ("abs(x - 1) + floor(x)", r"\left|x - 1\right| + \left\lfloor x\right\rfloor "),
        ("pow(x + 1, y + 1) + x⁻²", r"(x + 1)^{y + 1} + x^{-2}"),
        ("SIN(x)^2 + asin(x) + erf(x)", r"\sin(x)^{2} + \arcsin(x) + \operatorname{erf}(x)"),
        ("log10(x) + logn(x, b)", r"\log_{10}(x) + \log_{b}(x)"),
        ("1.5e-03 + 1e3 + 2½ + inf", r"1.5 \times 10^{-3} + 10^{3} + \frac{5}{2} + \infty"),
        ("x <= 1 and not(y != 2)", r"x \le 1 \land \lnot (y \ne 2)"),
        ("u_1[0] + v[x + 1]^2 + v[]", r"{u_{1}}_{0} + v_{x + 1}^{2} + \operatorname{size}(v)"),
    ]);
}

#[test]
fn an_exponent_stands_above_the_subscript_of_a_name() {
    let formula = exprforge::compile("omega_0^(n + 1)", &["omega_0", "n"]).unwrap();
    assert_well_formed(&formula);
    assert_eq!(formula.to_latex(), r"\omega_{0}^{n + 1}");
    assert!(formula.to_mathml().contains("<msubsup><mi>ω</mi><mn>0</mn><mrow><mi>n</mi>"));
}

#[test]
fn names_get_greek_letters_and_subscripts() {
    expect(&[
        ("alpha + Omega + θ + π", r"\alpha + \Omega + \theta + \pi"),
        ("x1 + omega_0 + T_max + k_beta", r"x_{1} + \omega_{0} + T_{\mathrm{max}} + k_{\beta}"),
        (
            "speed + Δt + a_b_c + _a",
            r"\mathrm{speed} + \mathrm{\Delta t} + a_{\text{b\_c}} + \text{\_a}",
        ),
        ("`flow rate` + `a+b` + `2020`", r"\text{flow rate} + \text{`a+b'} + \text{`2020'}"),
    ]);
}

#[test]
fn there_are_no_more_brackets_than_needed_and_never_fewer() {
    expect(&[
        ("((a + b)) + (c * d) - [e / f]", r"a + b + c d - \frac{e}{f}"),
        ("a - (b - c) - (-d)", r"a - (b - c) - (-d)"),
        ("-(a b) - -(c + d)", r"-a b - (-(c + d))"),
        ("(-a)^2 + -a^2", r"(-a)^{2} + (-a^{2})"),
        ("(a^b)^c + a^(b^c) + (a / b)^c", r"(a^{b})^{c} + a^{b^{c}} + (\frac{a}{b})^{c}"),
        ("1e3^2 + 2e3^2", r"(10^{3})^{2} + (2 \times 10^{3})^{2}"),
        (
            "2 * 3 + x * 2 + 2 (1 / 2) + 2 * 3^x",
            r"2 \cdot 3 + x \cdot 2 + 2 \cdot \frac{1}{2} + 2 \cdot 3^{x}",
        ),
        ("a * (b + c) + 2 (b + c) (b - c)", r"a \cdot (b + c) + 2 (b + c) (b - c)"),
        ("2 rate * time", r"2\,\mathrm{rate} \cdot \mathrm{time}"),
        ("a + b % c", r"a + (b \bmod c)"),
        ("a or b nand c", r"a \lor (b \mathbin{\mathrm{nand}} c)"),
        ("(a < b) < c", r"(a < b) < c"),
        ("(a or b) and c or (d and e)", r"(a \lor b) \land c \lor d \land e"),
        ("fact(n + 1) + fact(n)^2", r"(n + 1)! + (n!)^{2}"),
    ]);
    let latex = |dialect: Dialect, source: &str| {
        let formula = Compiler::<f64>::new().dialect(dialect).compile(source, &NAMES).unwrap();
        formula.to_latex().replace("\\left", "").replace("\\right", "")
    };
    assert_eq!(latex(Dialect::FParser, "-x^y^z"), "((-x)^{y})^{z}");
    assert_eq!(latex(Dialect::TinyExpr, "x | y & SQRT z"), r"(x \lor y) \land \sqrt{z}");
}

#[test]
fn choices_ranges_vectors_and_statements_take_several_lines() {
    let cases =
        r"\begin{cases} 1 & \text{if } a \\ 2 & \text{if } b \\ 3 & \text{otherwise} \end{cases}";
    expect(&[
        ("a ? 1 : b ? 2 : 3", cases),
        ("if(a, 1, if(b, 2, 3))", cases),
        ("if (a) { 1 } else if (b) 2; else { 3 }", cases),
        ("switch { default: 3; case a: 1; case b: 2 }", cases),
        (
            "2 + (a ? 1 : 0)",
            r"2 + (\begin{cases} 1 & \text{if } a \\ 0 & \text{otherwise} \end{cases})",
        ),
        ("sum(k + 1 for k in 1..=n)", r"\sum_{k = 1}^{n} (k + 1)"),
        ("mul(k for k in 1..n) x", r"(\prod_{1 \le k < n} k) x"),
        ("return [x, y]", r"\begin{bmatrix} x \\ y \end{bmatrix}"),
        ("x; if (x) x := 1", r"\begin{array}{l} x \\ \textbf{if}\ x \\ \quad x := 1 \end{array}"),
        ("var t := x; t", r"\begin{array}{l} t := x \\ t \end{array}"),
        ("while (x) { x := 0 }", r"\begin{array}{l} \textbf{while}\ x \\ \quad x := 0 \end{array}"),
    ]);
    let piecewise = exprforge::compile("piecewise(1, a, 2, b, 3)", &["a", "b"]).unwrap();
    assert_eq!(piecewise.to_latex(), cases);
}

#[test]
fn a_derivative_is_typeset_as_in_a_textbook() {
    let slope = |source: &str| formula(source).derivative("x").unwrap();
    assert_eq!(slope("y / x").to_latex(), r"\frac{-y}{x^{2}}");
    assert_eq!(slope("sqrt(x)").to_latex(), r"\frac{1}{2 \sqrt{x}}");
    assert_well_formed(&slope("while (x < 9) { x *= 1 + y }"));
}

#[test]
fn names_and_strings_stay_text() {
    let text = r#"</mtext><script>\input{a}$&#%_^~"x"#;
    let formula =
        formula(&format!("`{text}` + ('{}\\n\u{202E}' == '')", text.replace('\\', "\\\\")));
    assert_well_formed(&formula);
    let escaped = r#"\textless{}/mtext\textgreater{}\textless{}script\textgreater{}\textbackslash{}input\{a\}\$\&\#\%\_\textasciicircum{}\textasciitilde{}{"}x"#;
    assert_eq!(formula.to_latex().matches(escaped).count(), 2, "{}", formula.to_latex());
    let escaped = r"&lt;/mtext&gt;&lt;script&gt;\input{a}$&amp;#%_^~&quot;x";
    assert_eq!(formula.to_mathml().matches(escaped).count(), 2, "{}", formula.to_mathml());
    assert!(!(formula.to_latex() + &formula.to_mathml()).contains(['\n', '\u{202E}']));
}

/// Reads LaTeX as a formula: braces group, and factors that touch are multiplied.
fn as_formula(latex: &str) -> String {
    let (mut text, mut rest, mut closers) = (String::new(), latex, Vec::new());
    let words = [
        ("\\frac{", "((", Some("))")),
        ("\\sqrt{", "sqrt(", Some(")")),
        ("^{", "^(", Some(")")),
        ("}{", ")/(", None),
        ("\\left(", "(", None),
        ("\\left|", "abs(", None),
        ("\\right)", ")", None),
        ("\\right|", ")", None),
        ("\\sin", "sin", None),
        ("\\cdot", "*", None),
        ("\\bmod", "%", None),
        ("\\land", "and", None),
        ("\\lor", "or", None),
        ("\\,", " ", None),
    ];
    while let Some(c) = rest.chars().next() {
        match words.iter().find(|(word, ..)| rest.starts_with(word)) {
            Some((word, meaning, closer)) => {
                text += meaning;
                closers.extend(*closer);
                rest = &rest[word.len()..];
            }
            None => {
                text += if c == '}' { closers.pop().unwrap() } else { &rest[..1] };
                rest = &rest[1..];
            }
        }
    }
    text
}

#[test]
fn random_latex_reads_back_with_the_same_value() {
    const FORMS: [&str; 14] = [
        "_+_", "_-_", "_*_", "_ _", "_/_", "_^_", "-_", "sqrt_", "abs_", "sin_", "_%_", "_<_",
        "_and_", "_or_",
    ];
    let (mut failures, mut numbers) = (Vec::new(), 0);
    for seed in 0..1500 {
        let source = expression(&mut Dice::new(24 << 32 | seed), &FORMS, 3);
        let formula = exprforge::compile(&source, &NAMES).unwrap();
        let text = as_formula(&formula.to_latex());
        let again = exprforge::compile(&text, &NAMES).unwrap_or_else(|error| panic!("{error}"));
        let [got, want] = [again, formula].map(|it| it.eval(&[1.3, 0.7, 2.9, 0.0]).unwrap());
        numbers += usize::from(want.is_finite());
        let differs = want.is_finite() && !crate::common::close(got, want);
        failures.extend(differs.then(|| format!("{source}\n{text}")));
    }
    assert_none(&failures);
    assert!(numbers > 1000, "only {numbers} were compared");
}

#[test]
fn random_programs_are_well_formed() {
    for (seed, dialect) in (0..200).zip(DIALECTS.into_iter().cycle()) {
        let source = program(&mut Dice::new(25 << 32 | seed), dialect.name());
        let formula = Compiler::new().dialect(dialect).compile(&source, &NAMES).unwrap();
        assert_well_formed(&formula);
        formula.derivative("x").iter().for_each(assert_well_formed);
    }
}
