//! Large models and tables, measured by what they allocate.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use exprforge::{Compiler, DiagnosticKind, Limits, Symbols};

use crate::model;

thread_local! {
    static ALLOCATED: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call goes to `System` with its arguments unchanged, and counting allocates nothing.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.set(ALLOCATED.get().wrapping_add(layout.size()));
        // SAFETY: the caller guarantees that `layout` is not of size zero.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: `pointer` came from `System.alloc` above, with this `layout`.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn allocated(work: impl FnOnce()) -> usize {
    let before = ALLOCATED.get();
    work();
    ALLOCATED.get().wrapping_sub(before)
}

/// Ten times the size may take 15 times the memory.
fn assert_scales(small: usize, work: impl Fn(usize)) {
    let [less, more] = [small, 10 * small].map(|count| allocated(|| work(count)));
    assert!(more <= 15 * less, "{less} bytes for {small}, and {more} for ten times as many");
}

/// The last definition comes first.
fn chain(count: usize) -> String {
    (1..=count).rev().map(|n| format!("a{n} = a{} + 1\n", n - 1)).collect()
}

#[test]
fn a_long_chain_needs_no_stack() {
    let test = || {
        let mut model = model(&chain(20_000));
        assert_eq!(model.value("a20000").unwrap_err().definition(), "a1");
        assert_eq!(model.formula(&["a20000"], &["a0"]).unwrap().eval(&[0.5]).unwrap(), 20_000.5);
        model.set("a0", 1.0).unwrap();
        assert_eq!(model.value("a20000").unwrap(), 20_001.0);
        model.define("a0 = a20000").unwrap();
        assert_eq!(model.check().unwrap_err().kind(), DiagnosticKind::Cycle);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn models_grow_linearly() {
    assert_scales(200, |count| {
        let model = model(&format!("{}a0 = 0", chain(count)));
        let last = format!("a{count}");
        model.check().unwrap();
        assert_eq!(
            model.value(&last).unwrap(),
            model.formula(&[&last], &[]).unwrap().eval(&[]).unwrap()
        );
    });
    assert_scales(100, |count| {
        let line = |n| format!("f{n}(x) = x k{n}\nk{n} = {n}\ny{n} = f{n}(t)\n");
        let names: Vec<String> = (0..count).map(|n| format!("y{n}")).collect();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        model(&(0..count).map(line).collect::<String>()).formula(&names, &["t"]).unwrap();
    });
    assert_scales(300, |count| {
        let text: String = (0..count).map(|n| format!("a{n} = missing{n}\n")).collect();
        assert_eq!(model(&text).check().unwrap_err().errors().len(), count);
    });
}

#[test]
fn an_edit_costs_what_it_touches() {
    let [small, large] = [100, 3000].map(|count| {
        let mut model = model(&format!("{}a0 = 0\np = 1\nq = p + a{count}\n", chain(count)));
        model.value("q").unwrap();
        allocated(|| {
            model.set("p", 2.0).unwrap();
            model.value("q").unwrap();
            model.define("p = a1").unwrap();
            model.value("q").unwrap();
            model.remove("q").unwrap();
        })
    });
    assert!(large <= small + small / 10, "{small} and {large} bytes");
}

#[test]
fn functions_that_capture_too_much_are_refused() {
    let values: String = (0..400).map(|n| format!("k{n}=1\n")).collect();
    let sum: String = (0..400).map(|n| format!("+k{n}")).collect();
    let text = format!("{values}f(x)=x{sum}\na=0{}", "+f(1)".repeat(1000));
    let model = Compiler::<f64>::new().limits(Limits::untrusted()).model(&text);
    assert_eq!(model.formula(&["a"], &[]).unwrap_err().kind(), DiagnosticKind::SourceLimit);
}

#[test]
fn growing_tables_and_compilers_grow_linearly() {
    assert_scales(200, |count| {
        let (compiler, mut symbols) = (Compiler::<f64>::new(), Symbols::new());
        let add = |name: &str, _, symbols: &mut Symbols| _ = symbols.add(name, 1.0);
        let resolve = |n| compiler.resolve(&format!("x{n} + 1"), &mut symbols, add).unwrap();
        assert_eq!((0..count).map(resolve).collect::<Vec<_>>().len(), count);
    });
    assert_scales(300, |count| {
        let (mut symbols, mut formulas) = (Symbols::new(), Vec::new());
        symbols.add_constant("k", 0.0).unwrap();
        for n in 0..count {
            symbols.add(&format!("v{n}"), [1.0, 2.0]).unwrap();
            symbols.set("k", n as f64).unwrap();
            formulas.push(
                Compiler::new().symbols(&symbols).compile(&format!("k v{n}[0]"), &[]).unwrap(),
            );
        }
    });
    assert_scales(50, |count| {
        let define = |compiler: Compiler, n| {
            compiler.define_ahead(&format!("f{n}"), &["x"], &format!("f{}(x)", n + 1)).unwrap()
        };
        drop((0..count).fold(Compiler::new(), define));
    });
}
