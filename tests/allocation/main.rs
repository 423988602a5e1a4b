//! What evaluation allocates. This has a binary of its own for the sake of its allocator.

#[path = "../common/mod.rs"]
mod common;
mod limits;
mod real_time;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use common::{NAMES, VALUES, compilers};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
    /// The bytes that this thread has allocated less those that it has freed, now and at most.
    static BYTES: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

fn add_bytes(change: isize) {
    let (now, peak) = BYTES.get();
    BYTES.set((now + change, peak.max(now + change)));
}

struct Counting;

// SAFETY: it leaves all the work to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        add_bytes(layout.size() as isize);
        // SAFETY: the layout's size is not zero, as this method requires too.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        add_bytes(-(layout.size() as isize));
        // SAFETY: `alloc` had the pointer from the system's allocator, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn allocations_of(action: impl FnOnce()) -> usize {
    let before = ALLOCATIONS.get();
    action();
    ALLOCATIONS.get() - before
}

/// The most bytes that `action` holds at once.
fn peak_of(action: impl FnOnce()) -> usize {
    BYTES.set((0, 0));
    action();
    BYTES.get().1 as usize
}

#[test]
fn a_formula_of_scalars_never_allocates() {
    let many: String = (0..100)
        .map(|at| format!("var a{at} := x + {at}; "))
        .chain((0..100).map(|at| format!("a{at} * ")))
        .collect();
    for compiler in compilers() {
        let compiler = compiler.function("half", |x: f64| x / 2.0);
        for source in [
            "x y + sin(z) / (w + sin(z))",
            "x > 1 ? log(z) : half(y)",
            "for (var i := 0; i < 9; i += 1) { x += i }",
            &format!("{many}1"),
        ] {
            let f = compiler.compile(source, &NAMES).unwrap();
            assert_eq!(
                allocations_of(|| assert!(
                    f.eval(&VALUES).is_ok() && f.eval_mut(&mut VALUES.clone()).is_ok()
                )),
                0,
                "{source}"
            );
        }
    }
}

#[test]
fn vectors_and_strings_keep_their_buffers() {
    for compiler in compilers() {
        let f = compiler
            .compile(
                "var v[5000] := [x : y]; var s := 'ab'; s += s[0:0]; sum(sin(v) * v + z) + s[]",
                &NAMES,
            )
            .unwrap();
        assert!(allocations_of(|| assert!(f.eval(&VALUES).is_ok())) > 0);
        assert_eq!(allocations_of(|| assert!(f.eval(&VALUES).is_ok())), 0);
    }
}

#[test]
fn no_shape_that_hosts_run_allocates_after_its_first_evaluation() {
    for (compiler, shape) in
        compilers().iter().flat_map(|it| common::hosts::SHAPES.iter().map(move |shape| (it, shape)))
    {
        let (f, mut symbols, x) = shape.build(compiler.clone());
        let mut out = vec![0.0; shape.outputs()];
        let mut run_every_way = |input: f64| {
            symbols.set(x, input).unwrap();
            f.eval_in(&mut symbols).unwrap();
            f.evaluation().symbols_mut(&mut symbols).eval_into(&mut out).unwrap();
            let mut prepared = f.evaluation().symbols_mut(&mut symbols).prepare().unwrap();
            prepared.set(x, input).unwrap();
            prepared.eval_into(&mut out).unwrap();
        };
        run_every_way(0.1);
        let allocations = allocations_of(|| [0.3, 0.6, 0.9].into_iter().for_each(run_every_way));
        assert_eq!(allocations, 0, "{}", shape.name);
    }
}

#[test]
fn a_function_with_a_state_allocates_nothing() {
    let count = exprforge::Function::with_state(|total: &mut f64, v: &[f64], unit: &str| {
        *total += v[0] + unit.len() as f64;
        *total
    });
    for compiler in compilers() {
        let f = compiler.function("count", count.clone()).compile("count([x, 1], 'm')", &["x"]);
        let (f, mut total) = (f.unwrap(), 0.0_f64);
        let mut run = || assert!(f.evaluation().inputs(&[1.0]).state(&mut total).eval().is_ok());
        run();
        assert_eq!(allocations_of(run), 0);
        assert_eq!(total, 4.0);
    }
}

/// Compiling allocates, so this shows that `Backend::Jit` has left none of it to an evaluation.
#[test]
fn a_cancel_token_makes_no_engine_compile() {
    let token = exprforge::CancelToken::new();
    for compiler in compilers() {
        let compiler = compiler.limits(exprforge::Limits::unlimited());
        let f = compiler.compile("while (x < 9) { x += 1 }", &["x"]).unwrap();
        assert_eq!(f.evaluation().inputs(&[0.0]).eval().unwrap(), 9.0);
        let watched = || f.evaluation().inputs(&[0.0]).cancel_on(&token).eval().unwrap();
        assert_eq!(allocations_of(|| assert_eq!(watched(), 9.0)), 0);
    }
}

#[test]
fn only_the_first_batch_allocates() {
    let (x, mut a, mut b) = (vec![2.0; 2000], vec![0.0; 2000], vec![0.0; 2000]);
    for compiler in compilers() {
        let compiler = compiler.function("half", |x: f64| x / 2.0);
        for source in
            ["return [sin(x) + 1, x]", "while (x < 50) { x *= x }; [x, 1]", "[half(x), x]"]
        {
            let f = compiler.compile(source, &["x"]).unwrap();
            let mut run = || {
                f.eval_batch_into(&[exprforge::Input::Column(&x)], &mut [&mut a, &mut b]).unwrap()
            };
            run();
            assert_eq!(allocations_of(run), 0, "{source}");
        }
    }
}

#[cfg(feature = "ndarray")]
#[test]
fn only_arrays_with_gaps_are_copied() {
    use ndarray::{Array2, ArrayView2, ShapeBuilder, s};

    let f = exprforge::compile("x + y", &["x", "y"]).unwrap();
    let allocations = |x: ArrayView2<f64>, y: ArrayView2<f64>| {
        let run = || assert!(f.eval_arrays(&[&x, &y]).is_ok());
        run();
        allocations_of(run)
    };
    let (rows, columns) = (Array2::zeros((8, 300)), Array2::zeros((8, 300).f()));
    let in_place = allocations(rows.view(), rows.view());
    assert_eq!(allocations(columns.view(), columns.view()), in_place);
    assert_eq!(allocations(rows.view(), rows.slice(s![..1, ..])), in_place);
    assert_eq!(allocations(rows.view(), rows.slice(s![.., ..1])), in_place);
    assert_eq!(allocations(rows.view(), columns.view()), in_place + 1);
}
