//! Long and deep formulas, and the memory that printing takes.

use exprforge::{Compiler, Dialect, Formula, Limits, Symbols};

use crate::heap::measure;

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it needs threads")]
fn long_chains_and_deep_nests_need_no_more_stack() {
    let chain = |link: &str, count: usize| format!("x{}", link.repeat(count));
    let nest = |open: &str, close: &str| format!("{}x{}", open.repeat(900), close.repeat(900));
    let sources = [
        chain("+x", 100_000),
        chain(" x", 10_000),
        chain("/x", 10_000),
        chain("^x", 10_000),
        chain("%x", 10_000),
        chain("?1:x", 2_000),
        format!("{}x", "-".repeat(10_000)),
        nest("(", ")"),
        nest("sqrt(", ")"),
        nest("if (x) {", "}"),
    ];
    let test = move || {
        for source in sources {
            let formula = exprforge::compile(&source, &["x"]).unwrap();
            let count = source.matches('x').count();
            assert_eq!(formula.grouped().matches('x').count(), count);
            assert_eq!(formula.to_mathml().matches("<mi>x").count(), count);
            if count <= 10_001 {
                assert_eq!(formula.to_string().matches('x').count(), count);
                assert_eq!(formula.rename("x", "y").unwrap(), source.replace('x', "y"));
            }
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn a_long_sum_does_not_nest_in_mathml() {
    let sum = exprforge::compile(&["x"; 1000].join("+"), &["x"]).unwrap();
    assert_eq!(sum.to_mathml().matches("<mrow>").count(), 1);
}

#[test]
fn printing_a_derivative_takes_memory_in_proportion_to_its_text() {
    let mut table = Symbols::new();
    table.add("v", [1.0; 40]).unwrap();
    let compiler = Compiler::new().limits(Limits::unlimited()).symbols(&table);
    let nest = |open: &str, close: &str, depth: usize| {
        format!("{}x{}", open.repeat(depth), close.repeat(depth))
    };
    let doubling = "t := sin(t) + cos(t * y);".repeat(400);
    let fparser = compiler.clone().dialect(Dialect::FParser4);
    let cases = [
        // Parts that cannot have a name: in this dialect, in a vector, and under a condition.
        (&fparser, format!("t := x; {doubling} t")),
        (&fparser, nest("sin(y * ", ")", 400)),
        (&compiler, format!("sum({})", nest("sin(v * ", ")", 300))),
        (&compiler.clone().checked(true), format!("var t := x; if (y) {{ {doubling} }}; t")),
        (&compiler, format!("var t := x; {doubling} t")),
        (&compiler, (1..2000).map(|k| format!("sin({k} x y)")).collect::<Vec<_>>().join("*")),
    ];
    for (compiler, source) in cases {
        let slope = compiler.compile(&source, &["x", "y"]).unwrap().derivative("x").unwrap();
        for print in [Formula::to_string, Formula::to_latex] {
            let (text, usage) = measure(|| print(&slope));
            let (len, start) = (text.len(), &source[..40]);
            assert!(usage.peak < 100 * len as isize, "{start}: {usage:?} for {len} bytes");
            assert!(usage.total < 1000 * len, "{start}: {usage:?} for {len} bytes");
        }
    }
}
