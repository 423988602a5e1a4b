//! How long a refusal takes at compile time, in a child process with little memory.

use std::env;
use std::process::Command;

use exprforge::{Backend, Compiler};

use super::shapes::{flat_sum, nested_brackets, nested_calls, nested_conditionals};
use crate::Fallible;
use crate::report::{Bound, print_table, row};
use crate::timing::time;

/// Makes this program try one formula and print the outcome.
pub const CHILD_COMMAND: &str = "refuse";

/// In milliseconds.
const TARGET: Bound = Bound::Below(1000.0);
/// 1 GiB of address space, and 20 s of processor time in case of a hang.
const CAPPED: &str = r#"ulimit -v 1048576 && ulimit -t 20 && exec "$@""#;

type Excess = (&'static str, fn() -> String);

/// The deep ones are below the limit on source size, so that they reach the one on nesting.
const EXCESSES: &[Excess] = &[
    ("64 MiB of source", || "x+".repeat(32 << 20) + "x"),
    ("A sum just over 1 MiB", || flat_sum((1 << 19) + 1)),
    ("200,000 nested brackets", || nested_brackets(200_000)),
    ("100,000 nested calls", || nested_calls(100_000)),
    ("50,000 nested `?:`", || nested_conditionals(50_000)),
    ("1,000,000 unclosed brackets", || "(".repeat(1_000_000)),
    ("`var v[1e15]`", || "var v[1e15]; v[x]".into()),
    ("1,000 vectors of 80 MB", || {
        (0..1000).map(|i| format!("var v{i}[1e7] := [x]; x += sum(v{i});")).collect()
    }),
];

pub fn run() -> Fallible {
    println!("## Refusals under a 1 GiB cap\n");
    let mut rows = vec![row(&["Formula", "Outcome", &format!("Time, ms, {TARGET}")], [])];
    for (name, _) in EXCESSES {
        let mut shell = Command::new("sh");
        shell.args(["-c", CAPPED, "sh"]).arg(env::current_exe()?).args([CHILD_COMMAND, name]);
        let output = shell.output()?;
        let cells = match String::from_utf8(output.stdout)?.trim().split_once(' ') {
            Some((_, "accepted")) => ["accepted".into(), "**missed**".into()],
            Some((millis, kind)) => [kind.into(), TARGET.judge(Some(millis.parse()?))],
            None => [output.status.to_string(), "**missed**".into()],
        };
        rows.push(row(&[name], cells));
    }
    print_table(&rows);
    Ok(())
}

/// Prints the milliseconds to refuse the formula and to word the error, and the error's class.
pub fn run_child(mut arguments: impl Iterator<Item = String>) -> Fallible {
    let wanted = arguments.next().unwrap_or_default();
    let (_, source) = EXCESSES.iter().find(|(name, _)| *name == wanted).ok_or("no such formula")?;
    let (source, compiler) = (source(), Compiler::<f64>::new().backend(Backend::Jit));
    let mut outcome = String::from("accepted");
    let seconds = time(|| {
        if let Err(error) = compiler.compile(&source, &["x"]) {
            std::hint::black_box(error.to_string());
            outcome = format!("{:?}", error.kind());
        }
    });
    println!("{} {outcome}", seconds * 1e3);
    Ok(())
}
