use std::fs;

use crate::run::{COMPILE, IO, pipe, run_in};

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
