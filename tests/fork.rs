//! Forked children. This has a binary of its own, so that no other test holds a lock at a `fork`.

#![cfg(all(feature = "runtime", target_os = "linux"))]

use std::io::{Read, Write};

use exprforge::Input;

/// The numbers that `work` gives in a child process. One that hangs is killed, and gives none.
fn in_child(work: impl FnOnce() -> Vec<f64>) -> Vec<f64> {
    let (mut reader, mut writer) = std::io::pipe().unwrap();
    // SAFETY: the child uses only the allocator, which the C library keeps usable, and the library
    // under test. It exits without returning to the test harness.
    unsafe {
        let child = libc::fork();
        assert!(child >= 0);
        if child == 0 {
            libc::alarm(30);
            let numbers = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
            let bytes: Vec<u8> = numbers.iter().flatten().flat_map(|it| it.to_ne_bytes()).collect();
            libc::_exit(writer.write_all(&bytes).is_err().into());
        }
        libc::waitpid(child, std::ptr::null_mut(), 0);
    }
    drop(writer);
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect()
}

#[test]
fn children_draw_their_own_numbers_unless_there_is_a_seed() {
    let formula = exprforge::compile("rand()", &[]).unwrap();
    let draw = || {
        let mut out = [0.0; 2];
        formula.eval_batch(&[] as &[Input], &mut out).unwrap();
        vec![out[0], out[1], formula.eval(&[]).unwrap(), exprforge::expr!("rand()")]
    };
    let mut all =
        [draw(), in_child(draw), in_child(draw), in_child(|| in_child(draw)), draw()].concat();
    all.sort_by(f64::total_cmp);
    all.dedup();
    assert_eq!(all.len(), 20);

    let seeded = exprforge::Compiler::new().seed(1).compile("rand()", &[]).unwrap();
    let draw = || vec![seeded.eval(&[]).unwrap()];
    assert_eq!(in_child(draw), draw());
}

#[cfg(feature = "jit")]
#[test]
fn a_child_compiles_and_drops_code_whatever_other_threads_were_doing() {
    use std::sync::atomic::{AtomicBool, Ordering};

    let compiler = exprforge::Compiler::new().backend(exprforge::Backend::Jit);
    let compile = || compiler.compile("x + 1", &["x"]).unwrap();
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        // A batch's code takes little time to make, so these threads are often in the system calls.
        let churn = || {
            while !is_done.load(Ordering::Relaxed) {
                let formula = exprforge::compile("2x", &["x"]).unwrap();
                formula.eval_batch(&[Input::Column(&[])], &mut []).unwrap();
            }
        };
        scope.spawn(churn);
        scope.spawn(churn);
        let is_served = |_| {
            let inherited = compile();
            let work = || {
                let before = inherited.eval(&[1.0]).unwrap();
                let own = compile();
                drop(inherited);
                vec![before, own.eval(&[2.0]).unwrap()]
            };
            in_child(work) == [2.0, 3.0]
        };
        let all_served = (0..60).all(is_served);
        is_done.store(true, Ordering::Relaxed);
        assert!(all_served);
    });
}
