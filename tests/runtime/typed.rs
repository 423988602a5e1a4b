//! Formulas in the habits of school and of other tools: their warnings, and their fixes.

use exprforge::text::FormulaFile;
use exprforge::{CompileError, Compiler, Diagnostic, DiagnosticKind, Dialect, Formula, Limits};
use serde_json::Value as Json;

use crate::common::{DIALECTS, NAMES, VALUES, assert_none, close};

/// Model-written. `meant` is the value after all fixes, `says` a word of a diagnostic, and `want`
/// the value of a formula that only looks like a mistake.
fn cases() -> impl Iterator<Item = Json> {
    let files = [include_str!("../typed/sample.jsonl"), include_str!("../typed/habits.jsonl")];
    files.into_iter().flat_map(str::lines).map(|line| serde_json::from_str(line).unwrap())
}

fn diagnostics(outcome: &Result<Formula, CompileError>) -> Vec<Diagnostic> {
    match outcome {
        Ok(formula) => formula.warnings().to_vec(),
        Err(error) => [error.errors(), error.warnings()].concat(),
    }
}

/// The text after the fix of each first diagnostic, and its value.
fn mended(compiler: &Compiler, source: &str) -> Result<(String, f64), String> {
    let mut text = source.to_owned();
    for _ in 0..12 {
        let outcome = compiler.compile(&text, &NAMES);
        let Some(first) = diagnostics(&outcome).into_iter().next() else {
            return Ok((text, outcome.unwrap().eval(&VALUES).map_err(|error| error.to_string())?));
        };
        text = first.fix().ok_or_else(|| format!("no fix for {first:?}"))?.apply(&text);
    }
    Err(format!("the fixes do not end: {text}"))
}

fn check(case: &Json) -> Result<(), String> {
    let (compiler, source) = (Compiler::new(), case["src"].as_str().unwrap());
    if let Some(word) = case["says"].as_str() {
        let said = format!("{:?}", diagnostics(&compiler.compile(source, &NAMES)));
        return if said.contains(word) { Ok(()) } else { Err(said) };
    }
    let (text, value) = mended(&compiler, source)?;
    let wanted = case["meant"].as_f64().or(case["want"].as_f64().filter(|_| text == source));
    if wanted.is_some_and(|wanted| close(value, wanted)) {
        Ok(())
    } else {
        Err(format!("{text} is {value}"))
    }
}

#[test]
fn nothing_is_silently_misread() {
    let failure = |case: Json| check(&case).err().map(|why| format!("{case}\n  {why}"));
    assert_none(&cases().filter_map(failure).collect::<Vec<_>>());
}

#[test]
fn a_fix_changes_only_what_it_must() {
    for (source, wanted) in [
        ("np.sin( x )  # wave\r\n+ 1", "sin( x )  # wave\r\n+ 1"),
        ("log(x, /* base */ 2)", "logn(x, /* base */ 2)"),
        ("0 < x < 2", "0 < x and x < 2"),
        ("!(x > 1)", "not(x > 1)"),
        ("z // 2", "floor(z / 2)"),
        ("\\frac{x + 1}{z}", "((x + 1) / z)"),
        ("x if x > z else z", "x > z ? x : z"),
    ] {
        assert_eq!(mended(&Compiler::new(), source).map(|(text, _)| text).as_deref(), Ok(wanted));
    }
}

#[test]
fn a_fix_is_ranges_and_replacements() {
    let source = "1 + |π|";
    let error = exprforge::compile(source, &[]).unwrap_err();
    let fix = error.fix().unwrap();
    assert_eq!(fix.edits().collect::<Vec<_>>(), [(4..5, "abs("), (7..8, ")")]);
    assert_eq!(fix.apply("ππ"), "ππ");
    assert!(format!("{:#}", error.errors()[0]).ends_with("\nfix: 1 + abs(π)"));
}

#[test]
fn no_fix_is_offered_that_would_not_help_or_could_mislead() {
    let plain = Compiler::<f64>::new;
    for (compiler, source) in [
        (plain().disable("abs"), "|y|"),
        (plain().constant("fact", 2.0), "3!"),
        (plain().degrees(true), "sind(30)"),
        (plain().dialect(Dialect::FParser), "mean(x, y)"),
        (plain().constant("vel_x", 1.0), "vel_y"),
        (plain(), "z!!"),
        (plain(), "z %% 2"),
        (plain(), "if(x > 1,2)"),
        (plain(), "len(x)"),
        (plain(), "erfcx(x)"),
        (plain(), "x if x > z /* why */ else z"),
        (plain(), "f(x) = x^2; f(3)"),
    ] {
        let error = compiler.compile(source, &NAMES).unwrap_err();
        assert_eq!(error.fix(), None, "{source}");
    }
}

#[test]
fn another_tools_name_is_no_misspelling() {
    for (source, words) in [
        ("log(x, 2)", "`logn("),
        ("atan(y, x)", "`atan2("),
        ("arctan2(y, x)", "`atan2`"),
        ("arcsinh(x)", "`asinh`"),
        ("lg(x)", "`log10`"),
        ("INT(x)", "`floor`"),
        ("var v[2]; len(v)", "`x[]`"),
        ("sin^2(x)", "`sin(x)^2`"),
        ("2xy", "`x y`"),
    ] {
        let error = exprforge::compile(source, &NAMES).unwrap_err();
        assert!(error.help().is_some_and(|help| help.contains(words)), "{error}");
    }
}

#[test]
fn fixes_follow_the_settings() {
    let plain = Compiler::<f64>::new;
    for (compiler, source, wanted) in [
        (plain().degrees(true), "sin(30°)", "sin(30)"),
        (plain().separators(',', '\\'), "z << 2", "shl(z\\ 2)"),
        (plain().separators(',', '\\'), "1.5 + x", "1,5 + x"),
        (plain().dialect(Dialect::FParser), "0 < z < 2", "0 < z & z < 2"),
        (plain().dialect(Dialect::FParser), "SIN(x)", "sin(x)"),
        (plain().dialect(Dialect::TinyExpr), "FACTORIAL(z)", "fact(z)"),
    ] {
        assert_eq!(mended(&compiler, source).map(|(text, _)| text).as_deref(), Ok(wanted));
    }
}

#[test]
fn each_kind_of_warning_keeps_the_value_and_can_be_allowed() {
    use DiagnosticKind::*;
    let cases = [
        (MissingSemicolon, "x\nz", 4.5),
        (ChainedComparison, "0 < z < 2", 1.0),
        (AmbiguousProduct, "z/2x", 2.25),
        (AbsoluteBars, "2|y|+1", 1.0),
        (NumberAsTruth, "z & 4", 1.0),
        (TildeAsNot, "~(x > 1)", 1.0),
        (FloorDivision, "z//2", 3.0),
        (NotAnAssignment, "x = 4; x^2", 2.25),
        (SplitNumber, "max(1,000, 2)", 2.0),
        (Percentage, "200*10%+5", 0.0),
        (ArgumentOrder, "clamp(z, 0, 1)", 3.0),
        (OtherMeaning, "LOG(1)", 0.0),
        (NotAVector, "x[0]", 0.0),
        (NotElementwise, "max([1, 2], 0)", 2.0),
        (NullComparison, "x == null", 1.0),
        (OtherCase, "X - x", 0.0),
    ];
    let kinds = DiagnosticKind::WARNINGS;
    let is_tested = |kind: &DiagnosticKind| cases.iter().any(|case| case.0 == *kind);
    assert!(kinds.iter().all(|kind| *kind == Encoding || is_tested(kind)));
    let page = include_str!("../../docs/mistakes.md");
    for (kind, source, value) in cases {
        let others = kinds.iter().copied().filter(|other| *other != kind);
        let formula =
            others.fold(Compiler::new(), Compiler::allow).compile(source, &NAMES).unwrap();
        let found: Vec<_> = formula.warnings().iter().map(Diagnostic::kind).collect();
        assert_eq!((found, formula.eval(&VALUES).unwrap()), (vec![kind], value), "{source}");
        assert_eq!(diagnostics(&Compiler::new().allow(kind).compile(source, &NAMES)), []);
        assert!(page.contains(&format!("`{kind:?}`")));
    }
}

#[test]
fn a_failed_compilation_keeps_its_warnings() {
    let error = exprforge::compile("0 < z < 2; oops", &NAMES).unwrap_err();
    let [warning] = error.warnings() else { panic!("{error}") };
    assert_eq!((error.errors().len(), warning.kind()), (1, DiagnosticKind::ChainedComparison));
    assert!(warning.fix().is_some());
}

/// Random pieces of the cases, joined. `TYPED_ROUNDS` sets how many.
#[test]
fn the_search_for_fixes_survives_broken_text() {
    let sources: Vec<Vec<char>> =
        cases().map(|case| case["src"].as_str().unwrap().chars().collect()).collect();
    let mut state = 16_u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    let rounds = std::env::var("TYPED_ROUNDS").map_or(1500, |rounds| rounds.parse().unwrap());
    for round in 0..rounds {
        let mut source = String::new();
        for _ in 0..=below(3) {
            let text = &sources[below(sources.len())];
            let start = below(text.len()) * below(2);
            source.extend(&text[start..=start + below(text.len() - start)]);
        }
        let compiler = match round % 8 {
            0 => Compiler::new().dialect(DIALECTS[below(DIALECTS.len())]),
            1 => Compiler::new().separators(',', '\\'),
            _ => Compiler::new(),
        };
        let outcome = compiler.compile(&source, &NAMES);
        for diagnostic in diagnostics(&outcome) {
            let Some(fix) = diagnostic.fix() else { continue };
            let text = fix.apply(&source);
            assert!(text != source && !fix.preview(&source).contains('\n'), "{source}");
            assert!(outcome.is_err() || compiler.compile(&text, &NAMES).is_ok(), "{source}");
        }
    }
}

#[test]
fn the_search_for_fixes_is_bounded() {
    let source = "np.sin(x) + ".repeat(6000) + "1";
    let error =
        Compiler::<f64>::new().limits(Limits::unlimited()).compile(&source, &NAMES).unwrap_err();
    let fixes = error.errors().iter().filter(|error| error.fix().is_some()).count();
    assert!(error.fix().is_some() && fixes <= 3 && error.errors().len() > 3, "{fixes}");
}

#[test]
fn discovery_reads_literals_and_quoted_names() {
    let formula = Compiler::new().discover("0xFF + 0b11 + `flow rate`").unwrap();
    assert!(formula.inputs().eq(["flow rate"]));
    assert_eq!(formula.eval(&[1.0]).unwrap(), 259.0);
}

#[test]
fn raised_digits_print_as_the_same_program() {
    for (source, grouped) in
        [("x²^3", "x^(2^3)"), ("x⁻²^2", "x^((-2)^2)"), ("x³⁻¹ √z", "(x^2) * (√z)")]
    {
        let formula = exprforge::compile(source, &NAMES).unwrap();
        assert_eq!(formula.grouped(), grouped);
        let again = exprforge::compile(&formula.to_string(), &NAMES).unwrap();
        assert_eq!(again.eval(&VALUES).unwrap(), formula.eval(&VALUES).unwrap());
    }
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it needs threads")]
fn a_bracketed_conditional_is_one_level() {
    let source = "(x < 0 ? 1 : ".repeat(990) + "2" + &")".repeat(990);
    let compile = move || {
        let compiler = Compiler::new().limits(Limits::default().stack_bytes(24 << 20));
        compiler.compile(&source, &NAMES).map(|formula| formula.eval(&VALUES).unwrap())
    };
    let thread = std::thread::Builder::new().stack_size(32 << 20).spawn(compile).unwrap();
    assert_eq!(thread.join().unwrap(), Ok(2.0));
}

#[test]
fn a_file_that_is_not_unicode_is_windows_1252() {
    let all: Vec<u8> = (1..=255).collect();
    let file = FormulaFile::decode(&all).unwrap();
    assert_eq!((file.encode(file.text()), file.encode("π")), (Some(all), None));
    let warning = |bytes: &[u8]| {
        FormulaFile::decode(bytes).unwrap().warning(Dialect::ExprTk).map(|warning| warning.column())
    };
    assert_eq!(FormulaFile::decode(b"2 \x96 x\xB2").unwrap().text(), "2 – x²");
    assert_eq!(warning(b"x /* \xB5m */ + 1 # \x80"), None);
    assert_eq!(warning(b"/* \xB5 */ x\xA0+ 1"), Some(10));
    assert_eq!(warning(b"'# \xB5'"), Some(4));
    assert_eq!(warning("2 × x".as_bytes()), None);
}
