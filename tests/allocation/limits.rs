//! A batch's graph, plans and columns stay within the memory limit.

use exprforge::Input::{Column, Scalar};
use exprforge::{Compiler, Formula, Input, Limits};

use super::common::close;
use super::peak_of;

const LIMIT: usize = 1 << 20;

fn limited() -> Compiler {
    Compiler::new().limits(Limits::default().memory_bytes(LIMIT))
}

fn compile(source: &str, names: &[&str]) -> Formula {
    limited().compile(source, names).unwrap()
}

fn each(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

/// Ways to make a large plan from a short text, by a count.
const GROWTHS: [fn(usize) -> String; 9] = [
    |n| format!("var v[512] := [x:1]; {} sum(v)", "v += v*x;".repeat(n)),
    |n| format!("var v[512] := [x:1]; while (x < 1) {{ x += 1; {} }}; sum(v)", "v += x;".repeat(n)),
    |n| format!("var v[64] := [x:1]; {} sum(v)", "v[x > 0] += v[x < 0];".repeat(n)),
    |n| format!("var v[500] := [x]; sum({} v)", "v^13 / 9 + ".repeat(n)),
    |n| {
        format!(
            "var v[100] := [x]; while (x < 1) {{ v += 1; x += 1; {} }}; v[0]",
            each(n, |at| format!("if (x == {at}.7) break;"))
        )
    },
    |n| format!("{} x", "x := sin(x);".repeat(n)),
    |n| format!("{} x", each(n, |at| format!("x := atan2(x, {at}.5);"))),
    |n| format!("{} x", each(n, |at| format!("x := x < {at} ? x / 3 : x - 1;"))),
    |n| {
        each(n, |at| format!("var a{at} := round(x + {at});"))
            + &each(n, |at| format!("a{at} + "))
            + "1"
    },
];

#[test]
fn no_plan_outgrows_the_limit() {
    let (x, mut out) = ([0.001; 800], [0.0; 800]);
    for (number, growth) in GROWTHS.iter().enumerate() {
        // The largest plan that is still made is the one that comes nearest to the limit.
        let (mut count, mut refusals) = (1, 0);
        while refusals == 0 {
            let f = compile(&growth(count), &["x"]);
            let peak = peak_of(|| refusals += f.batch_obstacle().iter().count());
            assert!(peak <= LIMIT, "planning {count} of growth {number} takes {peak} bytes");
            count += count.div_ceil(4);
        }
        for (count, rows) in [(count / 2, 800), (900, 2)] {
            let f = compile(&growth(count), &["x"]);
            let peak = peak_of(|| f.eval_batch(&[Column(&x[..rows])], &mut out[..rows]).unwrap());
            assert!(peak <= LIMIT, "a batch of {count} of growth {number} takes {peak} bytes");
            assert!(close(out[1], f.eval(&[x[1]]).unwrap()), "{count} of growth {number}");
        }
    }
}

#[test]
fn rows_that_run_one_at_a_time_start_no_compilation_that_outgrows_the_limit() {
    let f = compile(&GROWTHS[0](900), &["x"]);
    let peak = peak_of(|| f.eval_batch(&[Column(&[0.001; 12])], &mut [0.0; 12]).unwrap());
    assert!(peak <= LIMIT, "{peak}");
}

#[cfg(feature = "jit")]
#[test]
fn auto_compiles_only_what_fits() {
    for statement in [
        "x := x*x + 3;",
        "if (x < y) { x := sin(y); y := cos(x) };",
        "v[x] += v[y];",
        "while (x < y) { x += 1 };",
        "v += v*x;",
        "x += max(v*x);",
        "u += u*x;",
    ] {
        let (mut count, mut is_compiled) = (1, true);
        while is_compiled {
            let source = format!(
                "var v[512] := [x]; var u[8] := [x]; {} x + v[y] + u[y]",
                statement.repeat(count)
            );
            // The call keeps the formula off the vectors, so only the JIT takes any memory.
            let compiler = limited().function("note", |x: f64| x);
            let f = compiler.compile(&format!("note(x); {source}"), &["x", "y"]).unwrap();
            // Preparing a batch makes the switch at once.
            let peak = peak_of(|| drop(f.prepare_batch(&[Column(&[]); 2], 1, &[]).unwrap()));
            assert!(peak <= LIMIT + LIMIT / 4, "{count} of {statement} take {peak} bytes");
            is_compiled = f.backend() == exprforge::Backend::Jit;
            assert!(is_compiled || count > 1 || !super::common::agree::HAS_JIT, "{statement}");
            count += count.div_ceil(2);
        }
    }
}

#[cfg(feature = "jit")]
#[test]
fn a_long_chain_of_else_ifs_is_compiled_within_the_limit() {
    const LIMIT: usize = 20 << 20;
    let source = each(1200, |at| format!("if (x == {at}) x * {at}; else ")) + "-1";
    let compiler = Compiler::new().limits(Limits::default().memory_bytes(LIMIT));
    let f = compiler.function("note", |x: f64| x).compile(&format!("note(x); {source}"), &["x"]);
    let f = f.unwrap();
    let peak = peak_of(|| drop(f.prepare_batch(&[Column(&[])], 1, &[]).unwrap()));
    assert!(peak <= LIMIT + LIMIT / 4, "{peak}");
    assert_eq!(f.backend() == exprforge::Backend::Jit, super::common::agree::HAS_JIT);
    assert_eq!([3.0, 1199.0, 0.5].map(|x| f.eval(&[x]).unwrap()), [9.0, 1199.0 * 1199.0, -1.0]);
}

#[test]
fn the_obstacle_names_the_limit() {
    let obstacle = compile(&GROWTHS[0](900), &["x"]).batch_obstacle().unwrap();
    assert!(obstacle.contains("Limits::memory_bytes"), "{obstacle}");
    let tiny = Compiler::<f64>::new().limits(Limits::default().memory_bytes(0));
    assert_eq!(tiny.compile("sin(x) + 1", &["x"]).unwrap().batch_obstacle(), None);
}

#[test]
fn a_long_list_of_results_is_not_written_out() {
    let f = compile(&format!("var v[512] := [x:1]; return [{}v]", "v, ".repeat(3000)), &["x"]);
    let peak =
        peak_of(|| assert!(f.eval_batch_into(&[Column(&[1.0])], &mut [&mut [0.0]]).is_err()));
    assert!(peak <= LIMIT, "{peak}");
}

#[test]
fn the_plans_of_many_shapes_share_the_limit() {
    let names = ["a", "b", "c", "d", "x"];
    let f = compile(&format!("{} x", "x := sin(x + a) b + c / d;".repeat(400)), &names);
    let peak = peak_of(|| {
        for shape in 0..16 {
            let input =
                |bit: usize| if shape >> bit & 1 == 1 { Scalar(0.5) } else { Column(&[0.5]) };
            let inputs: [Input; 5] = std::array::from_fn(input);
            f.eval_batch(&inputs, &mut [0.0]).unwrap();
        }
    });
    assert!(peak <= LIMIT, "{peak}");
}

#[cfg(any(feature = "complex", feature = "ndarray"))]
fn many_names() -> Vec<String> {
    (0..300).map(|at| format!("x{at}")).collect()
}

#[cfg(feature = "complex")]
#[test]
fn the_parts_of_many_complex_columns_fit() {
    use num_complex::Complex64;

    let names = many_names();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let compiler = Compiler::<Complex64>::new().limits(Limits::default().memory_bytes(LIMIT));
    let f = compiler.compile(&names.join("+"), &names).unwrap();
    let (column, mut out) = ([Complex64::I; 600], [Complex64::ZERO; 600]);
    let peak = peak_of(|| f.eval_batch(&[Column(&column); 300], &mut out).unwrap());
    assert!(peak <= LIMIT, "{peak}");
    assert_eq!(out, [300.0 * Complex64::I; 600]);
}

#[cfg(feature = "ndarray")]
#[test]
fn the_copies_of_many_arrays_fit() {
    let names = many_names();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let (f, table) = (compile(&names.join("+"), &names), ndarray::Array2::ones((2100, 2)));
    let column = table.column(0);
    let inputs: [&dyn exprforge::ArrayInput<f64>; 300] = [&column; 300];
    let peak = peak_of(|| assert!(f.eval_arrays(&inputs).unwrap().iter().all(|sum| *sum == 300.0)));
    assert!(peak <= LIMIT, "{peak}");
}
