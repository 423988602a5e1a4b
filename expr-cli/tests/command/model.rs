//! `--model` in each command.

use std::fs;

use crate::run::{COMPILE, EVALUATION, IO, Run, USAGE, run_in, utf16};

const CONE: &str =
    "# A cone\nvolume = base h / 3\nbase = disc(r)\ndisc(x) = 3 x^2\nr = 2\nh = v[1]\nv = [1, 5]\n";

/// Runs the command beside a file `m.txt`.
fn with(model: impl AsRef<[u8]>, arguments: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("m.txt"), model).unwrap();
    run_in(folder.path(), &[arguments, &["--model", "m.txt"]].concat())
}

#[test]
fn eval_takes_names_formulas_and_values() {
    with(CONE, &["eval", "volume"]).prints(&["20"]);
    with(CONE, &["eval", "volume + disc(k)", "r=1", "k=2", "v=[0, 7]"]).prints(&["19"]);
    with(CONE, &["eval", "r=1"]).prints(&[
        "volume = 5",
        "base = 3",
        "r = 1",
        "h = 5",
        "v = [1, 5]",
    ]);
    with("z = w^2", &["eval", "--complex", "z", "w=2i"]).prints(&["-4"]);
    let json = r#"{"results":[{"name":"a","type":"scalar","value":1.0}],"warnings":[]}"#;
    with("a = 1", &["eval", "--json"]).prints(&[json]);
    with(CONE, &["eval", "disc=1"]).reports(USAGE, &["`disc` is a function"]);
}

#[test]
fn errors_are_shown_where_they_are() {
    let faulty = "good = 1\nbad = 2 gain\nuser = bad\nv = [1, 2]\nout = v[good + 1]";
    with(faulty, &["eval", "good"]).prints(&["1"]);
    with(faulty, &["eval", "user"]).reports(COMPILE, &["`gain` (in `bad`)", "m.txt:2:9", "gain=1"]);
    with(faulty, &["eval", "1 + god"]).reports(COMPILE, &["1 | 1 + god", "did you mean `good`"]);
    with(faulty, &["eval", "out"]).reports(EVALUATION, &["(in `out`)", "m.txt:5:"]);
    let all = with(faulty, &["eval"]);
    all.reports(COMPILE, &["m.txt:2:9", "m.txt:5:"]);
    assert_eq!(all.out, "good = 1\nv = [1, 2]\n");
}

#[test]
fn files_are_read_as_people_save_them() {
    let windows = format!("\r\n{}\r\n  \r\n", CONE.replace('\n', " \r\n"));
    let latin = [b"# in \xB5m\n", CONE.as_bytes()].concat();
    for bytes in [
        format!("\u{FEFF}{windows}").into_bytes(),
        utf16(&windows),
        CONE.replace('\n', "\r").into(),
        latin,
    ] {
        with(bytes, &["eval", "volume"]).prints(&["20"]);
    }
    with(b"a = 2 \xD7 3", &["eval", "a"]).reports(0, &["Windows-1252"]);
    with(&utf16(CONE)[2..], &["eval", "volume"]).reports(IO, &["UTF-16 without a byte-order mark"]);
    with("a = 1\n + 2", &["eval", "a"]).reports(0, &["m.txt:2:2", "at the end of its line"]);
    with("\x1b[1ma = 1", &["eval"]).reports(COMPILE, &["U+001B"]);
    with("x' = -x", &["check"]).reports(COMPILE, &["cannot have a prime"]);
    with("", &["eval"]).reports(USAGE, &["m.txt defines no value"]);
    with("a = 1,5", &["eval", "a"]).reports(COMPILE, &["decimal separator"]);
}

#[test]
fn check_finds_every_error_and_fixes_the_file() {
    with(CONE, &["check"]).prints(&[]);
    with("a = b\nb = a\nTitle line", &["check"]).reports(COMPILE, &["a -> b -> a", "m.txt:3:1"]);
    let open = "a = lookup(x) + v[0]";
    with(open, &["check"]).reports(COMPILE, &["`x`, list it in `--names`"]);
    with(open, &["check", "--names", "x,lookup,v"]).prints(&[]);

    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("m.txt", "a = 1 # one\r\nf(x) = sqtr(x)\r\n");
    write("good.expr", "f(a) + t");
    write("bad.expr", "f(1, 2)");
    let checked =
        run_in(folder.path(), &["check", "--fix", "--model", "m.txt", "good.expr", "bad.expr"]);
    checked.reports(COMPILE, &["made 1 fix in m.txt", "bad.expr:1:1"]);
    assert!(!checked.err.contains("good.expr"));
    assert_eq!(
        fs::read_to_string(folder.path().join("m.txt")).unwrap(),
        "a = 1 # one\r\nf(x) = sqrt(x)\r\n"
    );
}

#[test]
fn explain_shows_the_order_and_the_uses() {
    let model = "b = 2 a\nunused = 1\na = t + 1";
    let explained = with(model, &["explain", "b"]);
    assert!(
        explained.out.starts_with("In the order of evaluation:\n  a = t + 1\n  b = 2 a\n  b\n"),
        "{explained:?}"
    );
    assert!(explained.out.contains("t: scalar"));
    with(model, &["explain"]).prints(&[
        "Uses:",
        "  b: a",
        "  unused: nothing",
        "  a: nothing",
        "Undefined:",
        "  t",
    ]);
}

#[test]
fn plot_varies_the_undefined_name_or_the_chosen_one() {
    let points = |run: Run| {
        assert_eq!((run.status, run.err.as_str()), (0, ""));
        run.out.lines().filter(|line| !line.contains("<text")).collect::<String>()
    };
    let model = "y = square(t) + k\nsquare(p) = p^2\nk = 1";
    assert_eq!(
        points(with(model, &["plot", "y"])),
        points(with("", &["plot", "(x^2 + 1)"])).replace("(x^2 + 1)", "y")
    );
    let chosen = with(model, &["plot", "y", "t=2", "--variable", "k"]);
    assert!(chosen.out.contains(">k<"), "{chosen:?}");
}
