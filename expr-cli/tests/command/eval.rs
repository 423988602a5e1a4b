use std::fs;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::run::{COMPILE, EVALUATION, IO, USAGE, command, pipe, run, run_in, utf16};

#[test]
fn takes_values_of_every_type() {
    run(&["eval", "a x^2 + b", "a=2", "x=3", "b=1"]).prints(&["19"]);
    run(&["eval", "2v", "v=[1, max(2, 3), -inf]"]).prints(&["[2, 6, -inf]"]);
    run(&["eval", "s + t", "s='a=b'", r#"t="it's""#]).prints(&[r"'a=bit\'s'"]);
    run(&["eval", "sin(x)", "x=pi/2"]).prints(&["1"]);
    run(&["eval", "return [1, v, 'a']", "v={2, 3}"]).prints(&["1", "[2, 3]", "'a'"]);
}

#[test]
fn results_are_short_and_read_back() {
    let numbers = ["0.30000000000000004", "1e21", "5e-324", "1.7976931348623157e308", "-0", "100"];
    for value in numbers.into_iter().chain(["nan", "-inf", "[0.1, nan]", r"'\\ \n \0x1B é'"]) {
        run(&["eval", "x", &format!("x={value}")]).prints(&[value]);
    }
}

#[test]
fn a_formula_may_start_with_a_minus() {
    run(&["eval", "-x^2", "x=3"]).prints(&["-9"]);
    run(&["eval", "--x", "x=3"]).prints(&["3"]);
    run(&["eval", "--x-y", "x=3", "y=1"]).prints(&["2"]);
    run(&["eval", "-f*h", "f=2", "h=3"]).prints(&["-6"]);
    run(&["eval", "--", "-h", "h=3"]).prints(&["-3"]);
    run(&["eval", "-2^2", "--dialect", "fparser"]).prints(&["4"]);
    run(&["eval", "--dialect=fparser", "-2^2"]).prints(&["4"]);
    run(&["--dialect", "fparser", "eval", "-2^2", "--power-from-right"]).prints(&["-4"]);
    run(&["eval", "1", "--jsno"]).reports(USAGE, &["--json"]);
}

#[test]
fn options_change_the_language() {
    let german = ["--dialect", "tinyexpr", "--decimal-separator", ",", "--list-separator", ";"];
    run(&[&["eval", "POW(x; 2)", "x=2,5"], &german[..]].concat()).prints(&["6,25"]);
    run(&["eval", "1", "--decimal-separator", ","]).reports(USAGE, &["ambiguous"]);
    run(&["eval", "sin(90)", "--degrees"]).prints(&["1"]);
    run(&["eval", "root(x, 3)", "x=1000", "--math", "portable"]).prints(&["10"]);
    run(&["eval", "1", "--math", "fast"]).reports(USAGE, &["platform, portable"]);
    run(&["eval", "1/0", "--checked"]).reports(EVALUATION, &["division by zero"]);
    run(&["eval", "if(n < 2, 1, n * eval(n - 1))", "n=5", "--dialect", "fparser"]).prints(&["120"]);
    for backend in ["auto", "interpreter", "jit"] {
        run(&["eval", "sum(v) x", "v=[1, 2]", "x=2", "--backend", backend]).prints(&["6"]);
    }
    let random = |seed: &str| run(&["eval", "rand()", "--seed", seed]).out;
    assert_eq!(random("1"), random("1"));
    assert_ne!(random("1"), random("2"));
}

#[test]
fn limits_are_options_that_their_errors_name() {
    run(&["eval", "while (1) {}", "--limit", "steps=1e3,none"])
        .reports(EVALUATION, &["1000 steps", "--limit steps=N"]);
    run(&["eval", "var v[1e6]", "--limit", "untrusted"])
        .reports(COMPILE, &["--limit memory-bytes"]);
    run(&["eval", "1", "--limit", "steps=-1"]).reports(USAGE, &["whole number"]);
    let deep = format!("{}1{}", "(".repeat(3000), ")".repeat(3000));
    run(&["eval", &deep]).reports(COMPILE, &["--limit nesting=N"]);
    run(&["eval", &deep, "--limit", "nesting=4000"]).prints(&["1"]);
}

#[test]
fn e_and_epsilon_are_constants_unless_given() {
    run(&["eval", "return [e, epsilon]"]).prints(&["2.718281828459045", "1e-10"]);
    run(&["eval", "e + epsilon", "e=1", "epsilon=2"]).prints(&["3"]);
}

#[test]
fn says_how_to_give_a_missing_value() {
    let failed = run(&["eval", "x + v[1] + (s == 'a')"]);
    failed.reports(COMPILE, &["x=1", "v=[1, 2]", "s='text'"]);
    assert_eq!(failed.out, "");
}

#[test]
fn refuses_values_that_could_be_misread() {
    for value in ["x=1,5", "x=1 000", "x=", "x=hello", "x=[1, 'a']", "x", "2x=1", "sin=1"] {
        run(&["eval", "1", value]).reports(USAGE, &["error:", "help:"]);
    }
    for value in ["v=[1 -2]", "v=[1; 2]", "v=1;2", "v=1, 2"] {
        run(&["eval", "v", value]).reports(USAGE, &["several values"]);
    }
    run(&["eval", "v", "v=[1 - 2, 1-2, -1]"]).prints(&["[-1, -1, -1]"]);
    run(&["eval", "x", "x=1", "x=2"]).reports(USAGE, &["twice"]);
}

#[test]
fn reads_files_and_standard_input() {
    let folder = tempfile::tempdir().unwrap();
    let eval = |bytes: &[u8]| {
        fs::write(folder.path().join("f.expr"), bytes).unwrap();
        run_in(folder.path(), &["eval", "x=2", "-f", "f.expr"])
    };
    eval("\u{FEFF}var k := 3;\r\nk × x²\r\n".as_bytes()).prints(&["12"]);
    eval(&utf16("3 × x")).prints(&["6"]);
    eval(b"3 \xD7 x").reports(0, &["warning:", "f.expr:1:3", "Windows-1252"]);
    eval(b"3 * x # \xB5m").prints(&["6"]);
    eval(b"\xEF\xBB\xBF3 \xD7 x").reports(IO, &["f.expr", "not UTF-8"]);
    eval(b"var v[2];\nv[x]").reports(EVALUATION, &["f.expr:2:1"]);
    run_in(folder.path(), &["eval", "f.expr"]).reports(COMPILE, &["--file f.expr"]);
    run_in(folder.path(), &["eval", "--file", "absent"]).reports(IO, &["absent"]);
    pipe(&["eval"], "1 +\n2").prints(&["3"]);
    pipe(&["eval", "-", "x=4"], utf16("2x")).prints(&["8"]);
}

#[test]
fn assertions_can_be_ignored() {
    run(&["eval", "assert(0); 2", "--ignore-assert"]).prints(&["2"]);
}

#[test]
fn warnings_go_to_standard_error() {
    let warned = run(&["eval", "x\ny", "x=2", "y=3"]);
    warned.reports(0, &["warning:", "`;`"]);
    assert_eq!(warned.out, "6\n");
}

fn json_of(arguments: &[&str]) -> (i32, Value) {
    let outcome = run(&[&["eval", "--json"], arguments].concat());
    (outcome.status, serde_json::from_str(&outcome.out).unwrap())
}

#[test]
fn json_has_every_result() {
    let results = json!([
        { "type": "scalar", "value": "nan" },
        { "type": "vector", "value": [0.1, "-inf"] },
        { "type": "string", "value": "\"😀\u{9B}" },
    ]);
    assert_eq!(
        json_of(&[r#"return [0/0, v, '"😀\0x9B']"#, "v=[0.1, -1/0]"]),
        (0, json!({ "results": results, "warnings": [] }))
    );
    assert_eq!(json_of(&["x\nx", "x=1"]).1["warnings"][0]["kind"], "MissingSemicolon");
}

#[test]
fn json_has_every_failure() {
    let cases: [(&[&str], i32, &str); 4] = [
        (&["-f", "absent"], IO, "io"),
        (&["1", "--seed", "x"], USAGE, "usage"),
        (&["1 + y"], COMPILE, "compile"),
        (&["assert(0)"], EVALUATION, "evaluation"),
    ];
    for (arguments, status, stage) in cases {
        let (found, json) = json_of(arguments);
        assert_eq!((found, json["stage"].as_str()), (status, Some(stage)));
        assert!(json["errors"][0]["message"].is_string());
    }
    let error = &json_of(&["1 + y"]).1["errors"][0];
    assert_eq!([&error["kind"], &error["column"]], [&json!("UnknownName"), &json!(5)]);
}

#[test]
fn a_fix_shows_the_corrected_text() {
    assert_eq!(json_of(&["1 +\n|x|", "x=1"]).1["errors"][0]["fix"], "1 +\nabs(x)");
    assert_eq!(json_of(&["x//2", "x=1"]).1["warnings"][0]["fix"], "floor(x/2)");
    assert_eq!(json_of(&["x & 4; q", "x=1"]).1["warnings"][0]["kind"], "NumberAsTruth");
    pipe(&[], "n := 3\n2 n!").reports(COMPILE, &["fix: 2 tgamma(n + 1)"]);
}

#[test]
fn a_value_can_have_a_name_in_backticks() {
    run(&["eval", "2 `flow rate`", "`flow rate`=4"]).prints(&["8"]);
}

#[test]
fn formulas_print_text_that_stays_text() {
    run(&["eval", r"println('a\tb', x); print('\0x1B[2J\r'); 2", "x=1"]).prints(&[
        "a\tb   1.00000",
        "\u{FFFD}[2J ",
        "2",
    ]);
    pipe(&[], "print('a'); 1\n2").prints(&["a", "1", "2"]);
    let json = run(&["eval", "--json", "println('a'); 1"]);
    assert_eq!((json.err.as_str(), json.out.starts_with('{')), ("a\n", true));
    pipe(&["check", "-", "--names", "print,x"], "print('a', x)").prints(&[]);
}

#[test]
fn print_is_still_free_as_a_name() {
    run(&["eval", "print(2)", "print=3"]).prints(&["6"]);
    run(&["eval", "var println := 3; println(2)"]).prints(&["6"]);
}

#[test]
fn users_text_cannot_steer_the_terminal() {
    let text = "\x1B[2J\x07\u{9B}\u{202E}";
    let literal = format!("'{text}'");
    let cases: [&[&str]; 8] = [
        &["eval", text],
        &["eval", &literal],
        &["eval", &literal, "--json"],
        &["eval", &format!("assert(0, {literal})")],
        &["eval", "1", text],
        &["eval", "1", "--dialect", text],
        &["explain", &literal],
        &["check", text],
    ];
    for arguments in cases {
        let outcome = run(arguments);
        let shown = outcome.out + &outcome.err;
        assert!(!shown.is_empty() && !shown.contains(['\x1B', '\x07', '\u{9B}', '\u{202E}']));
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    for arguments in [&["eval", "1"][..], &["explain", "x"], &["plot", "x"], &["--help"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command(arguments).stdin(Stdio::null()).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
    }
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(command(&["eval", "y"]).stderr(writer).status().unwrap().code(), Some(COMPILE));
}

#[test]
fn complex_numbers_print_as_they_are_typed() {
    let complex = |words: &[&str]| run(&[&["eval", "--complex"], words].concat());
    complex(&["return [sqrt(-4), z, conj(z), -i, abs(z), i v]", "z=3+4i", "v=[1, 0.5i]"])
        .prints(&["2i", "3 + 4i", "3 - 4i", "-1i", "5", "[1i, -0.5]"]);
    complex(&["z", "z=-1e-7 - inf i"]).prints(&["-1e-7 - inf i"]);
    complex(&["--json", "1 - 2i"])
        .prints(&[r#"{"results":[{"type":"scalar","value":{"im":-2.0,"re":1.0}}],"warnings":[]}"#]);
    complex(&["i < 1"]).reports(EVALUATION, &["takes real numbers", "i < 1"]);
    complex(&["i z"]).reports(COMPILE, &["give `z` a value"]);
}
