use std::fs;

use crate::run::{COMPILE, IO, USAGE, pipe, run_in, utf16};

#[test]
fn reports_every_problem_of_every_file() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("bad", "x +* 2;\r\n\tsinn(x)"), ("good", "a + b"), ("odd", "x\ny")] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let check = |files: &[&str]| run_in(folder.path(), &[&["check"], files].concat());
    check(&["good"]).prints(&[]);
    check(&["odd"]).reports(0, &["warning:", "odd:2:1"]);
    check(&["bad", "good", "odd"]).reports(COMPILE, &["bad:1:3", "bad:2:2", "odd:2:1"]);
    check(&["absent", "bad"]).reports(IO, &["absent", "bad:1:3"]);
}

#[test]
fn unknown_names_are_inputs_of_the_type_that_their_use_shows() {
    pipe(&["check", "-"], "e := v[9] + sum(w) + a(x + 1); name like 'a*'").prints(&[]);
}

#[test]
fn listed_names_are_the_only_ones() {
    let formula = "gain * V[3] + lookup('key', 2) + clock()";
    pipe(&["check", "-", "--names", "gain,v,lookup,clock,unused"], formula).prints(&[]);
    pipe(&["check", "-", "--names", "gian,v,lookup,clock"], formula)
        .reports(COMPILE, &["<stdin>:1:1", "unknown name `gain`", "--names"]);
    pipe(&["check", "-", "--names="], "x").reports(COMPILE, &["unknown name `x`"]);
}

#[test]
fn fix_keeps_the_encoding_and_the_line_ends() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("f");
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{FEFF}{text}").into(),
        utf16,
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    for encode in encodings {
        fs::write(&path, encode("# µm\r\nvar a = np.sin(x);\n|a| + b!\r\n")).unwrap();
        run_in(folder.path(), &["check", "--fix", "f"]).reports(0, &["made 4 fixes in f"]);
        assert_eq!(
            fs::read(&path).unwrap(),
            encode("# µm\r\nvar a := sin(x);\nabs(a) + tgamma(b + 1)\r\n")
        );
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn the_fix_of_a_warning_is_shown_and_applied_only_on_request() {
    let shown = pipe(&["check", "-", "--fix"], "0 < x < 2");
    shown.reports(0, &["warning:", "fix: 0 < x and x < 2"]);
    assert_eq!(shown.out, "0 < x < 2");
    pipe(&["check", "-", "--fix", "--fix-warnings"], "0 < x < 2").prints(&["0 < x and x < 2"]);
    pipe(&["check", "-", "--fix-warnings", "--allow", "chained-comparison"], "0 < x < 2")
        .prints(&["0 < x < 2"]);
    pipe(&["check", "-", "--allow", "syntax"], "").reports(USAGE, &["ChainedComparison"]);
}

#[test]
fn fix_reports_what_is_left() {
    let outcome = pipe(&["check", "-", "--fix"], "sqtr(x); 0 < x < 2; x +* 2");
    outcome.reports(COMPILE, &["<stdin>:1:23", "warning:"]);
    assert_eq!(outcome.out, "sqrt(x); 0 < x < 2; x +* 2");
}

#[cfg(unix)]
#[test]
fn fix_keeps_links_and_permissions_and_spares_read_only_files() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file"), folder.path().join("link"));
    fs::write(&file, "|x|").unwrap();
    symlink(&file, &link).unwrap();
    for (mode, status, text) in [(0o444, IO, "|x|"), (0o640, 0, "abs(x)")] {
        fs::set_permissions(&file, fs::Permissions::from_mode(mode)).unwrap();
        run_in(folder.path(), &["check", "--fix", "link"]).reports(status, &["link"]);
        assert_eq!(fs::read_to_string(&file).unwrap(), text);
        assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, mode);
    }
    assert!(link.is_symlink());
}
