//! The REPL on piped input.

use crate::run::{COMPILE, EVALUATION, USAGE, pipe, utf16};

#[test]
fn variables_of_every_type_persist() {
    let script = "x := 2\nvar y := x + 1\nvar v[3] := {1, 2, 3}\nw := 2v\nu := [x, nan]\n\
                  var s := 'a'\nt := s + 'b'\nconst var n := 2; var z[n] := [5]\n\
                  x += 1; v[1] := 7; s += 'c'\n:vars";
    let session = pipe(&[], script);
    let listing: Vec<&str> = session.out.lines().filter(|line| line.contains(":=")).collect();
    let expected = "x := 3; y := 3; v := [1, 7, 3]; w := [2, 4, 6]; u := [2, nan]; s := 'ac'; \
                    t := 'ab'; n := 2; z := [5, 5]";
    assert_eq!((listing.join("; ").as_str(), session.err.as_str()), (expected, ""));
}

#[test]
fn var_replaces_a_variable_unless_it_fails() {
    pipe(&[], "x := 1\nvar x := 'text'\nx").prints(&["1", "'text'", "'text'"]);
    let session = pipe(&[], "x := 1\nvar x := (2 3)\nvar x := x + 1\nx");
    session.reports(COMPILE, &["<stdin>:2:", "already defined"]);
    assert_eq!(session.out, "1\n1\n");
}

#[test]
fn statements_keep_their_meaning() {
    pipe(&[], "k := if (0) 1; else 2; k + 1").prints(&["3"]);
    pipe(&[], "n := 0; repeat var j := 2; n += j; until (n > 4); var m := n; m").prints(&["6"]);
    pipe(&[], "y := 1; if (y) { return [7] }; y := 2\ny").prints(&["7", "1"]);
    pipe(&[], "a := b := 4\na + b").prints(&["4", "8"]);
    pipe(&[], "R := 2; r := 3; e := 4; R r e").prints(&["24"]);
    pipe(&[], "for (var i := 0; i < 2; i += 1) {}\ni").reports(COMPILE, &["`i := 1`"]);
}

#[test]
fn an_entry_may_span_lines() {
    let script =
        "t := 0\r\n// sum\r\nfor (var i := 1; i < 4; i += 1)\r\n{\r\n t += i;\r\n}\r\nt *\r\n2\r\n";
    pipe(&[], script).prints(&["0", "6", "12"]);
    pipe(&[], utf16(script)).prints(&["0", "6", "12"]);
    pipe(&[], "if (1, 2, 3)\n4").prints(&["2", "4"]);
    pipe(&[], "(1 + 2").reports(COMPILE, &["never closed"]);
}

#[test]
fn goes_on_after_an_error_and_ends_with_its_status() {
    let session = pipe(&[], "x := 1\nx += 1; assert(0)\nq := q + 1\nx\n:quit\n5");
    session.reports(EVALUATION, &["<stdin>:2:9", "<stdin>:3:6"]);
    assert_eq!(session.out, "1\n2\n");
}

#[test]
fn dialects_without_assignment_have_variables_too() {
    pipe(&["--dialect", "fparser"], "x := 2\nx := -x^2\nx").prints(&["2", "4", "4"]);
}

#[test]
fn a_seed_repeats_the_run_but_not_each_entry() {
    let numbers = || pipe(&["--seed", "1"], "rand()\nrand()").out;
    let first = numbers();
    assert_ne!(first.lines().next(), first.lines().nth(1));
    assert_eq!(first, numbers());
}

#[test]
fn help_comes_from_the_table_of_the_dialect() {
    assert!(pipe(&[], ":help CLAMP").out.starts_with("clamp(low, x, high)\n"));
    assert!(pipe(&[], "help").out.contains("rotate_left"));
    assert!(!pipe(&["--dialect", "fparser"], ":help").out.contains("rotate_left"));
    pipe(&[], ":help clmap").reports(USAGE, &["did you mean `clamp`"]);
    pipe(&[], ":nonsense").reports(USAGE, &[":vars"]);
}

#[test]
fn functions_are_defined_and_see_the_variables() {
    let script = "f(x) = a g(x, 1)\ng(x, y) := x + y\na := 2\nf(3)\na := 10; f(3)\ng(x, y) = x y\nf(3)\nf(3) = 30\n:vars";
    pipe(&[], script).prints(&[
        "2",
        "8",
        "40",
        "30",
        "1",
        "a := 10",
        "f(x) := a g(x, 1)",
        "g(x, y) := x y",
    ]);
    pipe(&["--dialect", "fparser"], "f(n) = if(n < 2, 1, n * f(n - 1))\nf(5)\nf := 1\nf")
        .prints(&["120", "1", "1"]);
    assert_eq!(
        pipe(&[], "k := 2; x := 2\nk(x) = 4\nabs(x) = 3\nk(x) := 9\nk(1)").out,
        "2\n1\n0\n9\n"
    );
}

#[test]
fn an_error_in_a_function_is_shown_in_its_body() {
    pipe(&[], "1\nf(x) = x + gain\nf(1)").reports(COMPILE, &["(in `f`)", "<stdin>:2:12"]);
    pipe(&["--checked"], "f(x) = 100 + 1 / x\nf(0)")
        .reports(EVALUATION, &["(in `f`)", "1 | f(x) = 100 + 1 / x"]);
    let session = pipe(&[], "f(x) = 1\nf(x) = 2 3\nsin(x) := 1\nf(0)");
    session.reports(COMPILE, &["<stdin>:2:10", "reserved"]);
    assert_eq!(session.out, "1\n");
}

#[test]
fn names_may_be_case_sensitive() {
    pipe(&["--case-sensitive"], "E := 5\nfloor(e)").prints(&["5", "2"]);
}
