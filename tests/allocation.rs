//! Evaluation allocates nothing. This has a binary of its own for the sake of its allocator.

mod common;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use common::{NAMES, VALUES, compilers};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: it leaves all the work to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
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
