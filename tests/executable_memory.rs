//! What the JIT asks of the system. This has a binary of its own, since it counts and forbids that.

#![cfg(all(feature = "jit", target_os = "linux"))]

use std::sync::atomic::{AtomicBool, Ordering};

use exprforge::{Backend, Compiler, DiagnosticKind, Formula};

/// Makes this thread's `mprotect` fail whenever it asks for execution, as hardened systems do.
fn refuse_executable_memory() {
    let step = |code: u32, k: u32, jt, jf| libc::sock_filter { code: code as u16, jt, jf, k };
    let (load, give) = (libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, libc::BPF_RET | libc::BPF_K);
    let third_argument = std::mem::offset_of!(libc::seccomp_data, args) as u32 + 16;
    let mut filter = [
        step(load, 0, 0, 0),
        step(libc::BPF_JMP | libc::BPF_JEQ, libc::SYS_mprotect as u32, 0, 3),
        step(load, third_argument, 0, 0),
        step(libc::BPF_JMP | libc::BPF_JSET, libc::PROT_EXEC as u32, 0, 1),
        step(give, libc::SECCOMP_RET_ERRNO | libc::EACCES as u32, 0, 0),
        step(give, libc::SECCOMP_RET_ALLOW, 0, 0),
    ];
    let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
    // SAFETY: the kernel copies the program, which is valid for the length of the call.
    unsafe {
        assert_eq!(libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), 0);
        assert_eq!(
            libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER, &raw const program),
            0
        );
    }
}

#[test]
fn auto_stays_in_the_interpreter_and_jit_is_an_error() {
    let compile = |backend| Compiler::new().backend(backend).compile("2x", &["x"]);
    assert!(compile(Backend::Jit).is_ok());
    refuse_executable_memory();
    let error = compile(Backend::Jit).unwrap_err();
    assert!(
        error.kind() == DiagnosticKind::JitUnavailable
            && error.message().contains("executable memory"),
        "{error}"
    );
    let f = compile(Backend::Auto).unwrap();
    assert!((0..200_000).all(|_| f.eval(&[2.0]).unwrap() == 4.0));
    assert_eq!(f.backend(), Backend::Interpreter);
}

fn adding(number: u32) -> Formula {
    Compiler::new().backend(Backend::Jit).compile(&format!("x + {number}"), &["x"]).unwrap()
}

/// The permissions of each mapping that is executable and not of a file.
fn code_mappings() -> Vec<String> {
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    let fields = maps.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    let code = fields.filter(|fields| fields.len() == 5 && fields[1].contains('x'));
    code.map(|fields| fields[1].to_string()).collect()
}

#[test]
fn dropping_every_second_formula_leaves_few_mappings_and_none_writable() {
    let all: Vec<_> = (0..600).map(|number| (number, adding(number))).collect();
    let kept: Vec<_> = all.into_iter().step_by(2).collect();
    let mappings = code_mappings();
    assert!((1..80).contains(&mappings.len()), "{} mappings", mappings.len());
    assert!(mappings.iter().all(|permissions| !permissions.contains('w')), "{mappings:?}");
    assert!(kept.iter().all(|(number, f)| f.eval(&[1.0]).unwrap() == f64::from(number + 1)));
}

#[test]
fn code_runs_on_while_its_neighbours_come_and_go() {
    let (running, is_done) = (adding(7), AtomicBool::new(false));
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(Ordering::Relaxed) {
                assert_eq!(running.eval(&[1.0]).unwrap(), 8.0);
            }
        });
        let values: Vec<_> = (0..300).map(|number| adding(number).eval(&[0.0]).ok()).collect();
        is_done.store(true, Ordering::Relaxed);
        assert!(values.into_iter().eq((0..300).map(|number| Some(f64::from(number)))));
    });
}
