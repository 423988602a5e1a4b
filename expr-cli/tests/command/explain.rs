use crate::run::{COMPILE, run};

#[test]
fn shows_grouping_dependencies_and_the_optimised_form() {
    let explained = run(&["explain", "y := -x^2 + 2 * 3 * sum(v)"]);
    let (head, optimised) = explained.out.split_once("Optimised:\n").unwrap();
    let expected = [
        "Grouped:",
        "  y := (-(x^2)) + ((2 * 3) * sum(v))",
        "Depends on:",
        "  y: scalar, assigned",
        "  x: scalar",
        "  v: vector",
        "  sum: built-in function",
    ];
    assert_eq!(head.lines().collect::<Vec<_>>(), expected);
    assert!(optimised.contains("6 * "), "{optimised}");
}

#[test]
fn follows_the_dialect_and_the_values() {
    assert!(run(&["explain", "-x^2", "--dialect", "fparser"]).out.contains("(-x)^2"));
    assert!(run(&["explain", "e"]).out.contains("e: built-in constant"));
    assert!(run(&["explain", "e", "e=[1]"]).out.contains("e: vector"));
    run(&["explain", "(x"]).reports(COMPILE, &["never closed"]);
}

#[test]
fn says_what_keeps_a_batch_off_the_vectors() {
    let last =
        |source| run(&["explain", source]).out.split_once("In a batch:\n").unwrap().1.to_owned();
    assert_eq!(last("while (x < 9) { x += tanh(t[x]) }"), "  it runs on vectors\n");
    assert!(
        last("var v[2] := {x, 1}; sort(v); v[0]").contains("a vector `v` in memory at `sort(v)`")
    );
}
